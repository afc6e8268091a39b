"""A fitted design, and how a catalogue keeps it."""

import hashlib
import os
from collections.abc import Mapping
from typing import Any, TypeAlias

from synth._base.calls import public_call
from synth._base.notes import withheld
from synth._base.progress import Cancel, Progress
from synth.api.planar.analysis import Motion, analyze
from synth.fitting.designing import Record
from synth.model.linkage import Linkage
from synth.model.target import Target

File: TypeAlias = str | os.PathLike[str]


class Fit(dict[str, Any]):
    """One design that `fit` found: a dictionary of its figures, which can save and show itself.

    The keys are `id`, `links`, `error`, `worst`, `transmission`, `ratio`, `full_turn`, `binds` and
    `linkage`, with more for each task. `linkage` holds the tables of a linkage file, which
    `analyze` and `Linkage.from_dict` take. Its tracer is the point `T`.

    Example:
        >>> import synth
        >>> (design,) = synth.fit("points", "examples/fit/line6.csv", links=4, effort=0.05)
        >>> "T.x" in synth.analyze(design["linkage"])
        True
    """

    def __init__(self, record: Mapping[str, Any] = (), target: Target | None = None) -> None:  # type: ignore[assignment]
        super().__init__(record)
        self._target = target

    def _motion(self) -> Motion:
        with withheld():
            return analyze(self["linkage"])

    @public_call
    def save(self, path: File) -> None:
        """Write the linkage file.

        Args:
            path: The file.

        Raises:
            InputError: The file cannot be written.

        Example:
            >>> import synth
            >>> (design,) = synth.fit("points", "examples/fit/line6.csv", links=4, effort=0.05)
            >>> design.save("line.toml")
        """
        Linkage.from_dict(self["linkage"]).save(path)

    @public_call
    def plot(self, path: File) -> None:
        """Draw the linkage with its path and the target, and beside it how near the two are.

        Args:
            path: A .png, .svg or .pdf file.

        Raises:
            InputError: The file cannot be written.

        Example:
            >>> import synth
            >>> synth.fit("points", "examples/fit/line6.csv", links=4, effort=0.05)[0].plot("a.svg")
        """
        from synth.drawing.fits import plot_fit

        plot_fit(self._motion(), self, self._target, path)

    @public_call
    def animate(
        self, path: File, *, progress: Progress | None = None, cancel: Cancel | None = None
    ) -> None:
        """Write an animation of the linkage over its target.

        Args:
            path: A .gif, or an .html page that needs no network.
            progress: A function that is called with (description, done, total).
            cancel: An object such as a threading.Event, which stops the work once it is set.

        Raises:
            InputError: The name has another ending, or the file cannot be written.

        Example:
            >>> import synth
            >>> (design,) = synth.fit("points", "examples/fit/line6.csv", links=4, effort=0.05)
            >>> design.animate("line.html")
        """
        from synth.drawing.fits import target_pieces
        from synth.drawing.linkages.animation import animate

        animate(self._motion(), path, target_pieces(self._target))


def digest(value: object) -> str:
    """A short mark of a plain value, by which a catalogue knows the same job again."""
    return hashlib.sha256(repr(value).encode()).hexdigest()[:16]


def keep_best(db: File, job: str, parameters: dict[str, Any], records: list[Record]) -> None:
    """Attach each design, unless its drive has a better one for the same job."""
    from synth.catalog.catalog import Catalog

    key = digest(sorted(parameters.items()))
    with Catalog(db) as catalog:
        earlier = {
            result["id"]: result["values"]
            for result in (catalog.results(None, job) if os.path.exists(db) else ())
            if result["parameters"].get("key") == key
        }
        with catalog._store.long_write():
            for record in records:
                best = min(earlier.get(record["id"], record), record, key=lambda r: r["error"])
                catalog.attach(record["id"], job, parameters | {"key": key}, best)
