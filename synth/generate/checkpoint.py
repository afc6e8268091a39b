"""The finished part of a count, kept in a JSON file."""

import json
import os
import time
from collections import Counter
from pathlib import Path
from typing import Any

from synth._base.errors import InputError, WorkError
from synth._base.notes import note
from synth.generate.selection import Selection
from synth.generate.work import PLAN_VERSION

FORMAT = "mechsynth checkpoint 1"
INTERVAL = 10.0  # seconds between saves


class Automatic(os.PathLike[str]):
    """A checkpoint that nobody asked for: it lives in the user's cache, and only while its count is
    unfinished.
    """

    def __init__(self, selection: Selection, fields: tuple[str, ...]) -> None:
        from zlib import crc32

        cache = (
            os.environ.get("XDG_CACHE_HOME")
            or os.environ.get("LOCALAPPDATA")
            or os.path.expanduser("~/.cache")
        )
        self.path = os.path.join(
            cache, "mechsynth", f"count-{crc32(f'{selection} {fields}'.encode()):08x}.json"
        )

    def __fspath__(self) -> str:
        return self.path


class Checkpoint:
    """The counts of the first `done` units. Without a path they are only kept in memory."""

    def __init__(
        self,
        path: str | os.PathLike[str] | None,
        selection: Selection,
        fields: tuple[str, ...],
        units: int,
    ) -> None:
        self.path, self.automatic = (
            None if path is None else Path(path),
            isinstance(path, Automatic),
        )
        self.work = {
            "format": FORMAT,
            "plan": PLAN_VERSION,
            "count": str(selection),
            "by": list(fields),
            "units": units,
        }
        self.units = units
        self._state: tuple[int, Counter[tuple[Any, ...]]] = 0, Counter()
        self._started = self._saved = time.monotonic()

    @property
    def done(self) -> int:
        return self._state[0]

    @property
    def counts(self) -> Counter[tuple[Any, ...]]:
        return self._state[1]

    def __enter__(self) -> "Checkpoint":
        if self.path is not None and os.path.exists(self.path):
            try:
                self._load(self.path)
            except InputError:
                if not self.automatic:
                    raise
        elif not self.automatic:
            self._save()  # find out now, not after hours, whether it can be written
        return self

    def add(self, counts: Counter[tuple[Any, ...]]) -> None:
        """Take in the next unit."""
        total = self.counts.copy()
        total.update(counts)
        self._state = self.done + 1, total  # one assignment, so that Ctrl-C cannot part the two
        if time.monotonic() - self._saved > INTERVAL:
            self._save()

    def __exit__(self, *_: object) -> None:
        if not self.automatic or (
            self.done < self.units and time.monotonic() - self._started > INTERVAL
        ):
            self._save()
        elif self.done == self.units and self.path is not None and os.path.exists(self.path):
            self.path.unlink(missing_ok=True)

    def _load(self, path: Path) -> None:
        try:
            saved = json.loads(path.read_bytes())
            seal = saved.pop("check")
            work = {key: saved[key] for key in self.work}
            counts = {
                tuple(tuple(x) if isinstance(x, list) else x for x in key): count
                for key, count in saved["counts"]
            }
        except (OSError, ValueError, KeyError, TypeError, AttributeError, RecursionError):
            raise InputError(
                f"{path} is not a checkpoint of a count; it is left as it is"
            ) from None
        if seal != _seal(saved):
            raise InputError(
                f"the checkpoint {path} has been changed or damaged; remove it to start again"
            )
        if (work["count"], work["by"]) != (self.work["count"], self.work["by"]):
            by = f" --by {','.join(work['by'])}" if work["by"] else ""
            raise InputError(
                f"the checkpoint {path} belongs to another count: synth count {work['count']}{by}"
            )
        if work != self.work:
            raise InputError(
                f"the checkpoint {path} is from a version that divides the work differently"
            )
        self._state = saved["done"], Counter(counts)
        if self.done:
            note(f"resuming from {path}: {self.done} of {self.units} units are done")

    def _save(self) -> None:
        from synth._base.files import replacing

        self._saved = time.monotonic()
        if self.path is None:
            return
        done, counts = self._state
        saved = {**self.work, "done": done, "counts": list(counts.items())}
        try:
            if self.automatic:
                self.path.parent.mkdir(parents=True, exist_ok=True)
            with replacing(self.path) as temporary, temporary.open("w") as file:
                json.dump({**saved, "check": _seal(saved)}, file)
                file.flush()
                os.fsync(file.fileno())
        except (OSError, InputError, WorkError) as error:
            if done == 0 and not self.automatic:
                raise
            note(f"the count goes on without a checkpoint: {error}")
            self.path = None


def _seal(saved: object) -> str:
    from hashlib import sha256

    return sha256(json.dumps(saved).encode()).hexdigest()[:16]
