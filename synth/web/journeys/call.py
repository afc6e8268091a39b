"""One request of the page: its checked arguments, and the ways to answer."""

import base64
import binascii
import shlex
import tempfile
import time
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from io import StringIO
from pathlib import Path
from typing import Any, TypeVar

from synth._base.checks import excerpt
from synth._base.errors import InputError
from synth.formats.tabular.writer import Destination, write_rows
from synth.model.linkage import real_number
from synth.structure.model import Structure

Value = TypeVar("Value")
Answer = dict[str, Any]
_PROGRESS_SECONDS = 0.2


class Call:
    """Nothing from the page is passed on unchecked: the API takes a text for a file's name."""

    def __init__(self, arguments: object, db: str | None, send: Callable[[Answer], None]) -> None:
        if not isinstance(arguments, dict):
            raise InputError("the arguments must be an object")
        self.arguments: dict[str, Any] = arguments
        self.db, self._send, self._reported = db, send, time.monotonic()

    def has(self, name: str) -> bool:
        return self.arguments.get(name) not in (None, "")

    def get(self, name: str, kind: type[Value], default: Value | None = None) -> Value:
        value = self.arguments[name] if self.has(name) else default
        if not isinstance(value, kind):
            raise InputError(f"{name} must be of the type {kind.__name__}, not {excerpt(value)}")
        return value

    def number(self, name: str, low: float, high: float) -> float:
        value = real_number(self.arguments.get(name), name)
        if not low <= value <= high:
            raise InputError(f"{name} must be from {low:g} to {high:g}, not {value:g}")
        return value

    def choice(self, name: str, choices: Collection[str]) -> str:
        if (value := self.get(name, str)) not in choices:
            raise InputError(f"{name} must be one of {', '.join(choices)}, not {excerpt(value)}")
        return value

    def structure(self) -> Structure:
        return Structure.from_id(self.get("id", str))

    def upload(self) -> bytes:
        try:
            return base64.b64decode(self.get("content", str, ""), validate=True)
        except (binascii.Error, ValueError):
            raise InputError("the content must be in base 64") from None

    def emit(self, **event: Any) -> None:
        """Give the page a part of the result at once."""
        self._send({"event": event})

    def progress(self, description: str, done: float, total: float | None) -> None:
        if time.monotonic() - self._reported > _PROGRESS_SECONDS:
            self._reported = time.monotonic()
            self._send({"progress": [done, total]})


def command(*words: str, **options: Any) -> str:
    """A command line. Options that are None or False are left out."""
    line = ["synth", *words]
    for name, value in options.items():
        if value is not None and value is not False:
            line.append(f"--{name.replace('_', '-')}")
            if value is not True:
                line.append(str(value).removesuffix(".0" if isinstance(value, float) else ""))
    return shlex.join(line)


def download(name: str, text: str, line: str) -> Answer:
    """A file for the browser to save, and the command that writes it."""
    return {"name": name, "text": text, "command": line}


def written(name: str, write: Callable[[Path], object]) -> str:
    """The text of a file that the API can only write to disk."""
    with tempfile.TemporaryDirectory() as folder:
        write(Path(folder, name))
        return Path(folder, name).read_text(encoding="utf-8")


def csv_text(rows: Iterable[Mapping[str, Any]], columns: Sequence[str]) -> str:
    stream = StringIO()
    write_rows(rows, Destination("csv", stream), columns)
    return stream.getvalue()
