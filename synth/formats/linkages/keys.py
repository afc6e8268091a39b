"""A table of a linkage file, whose values are checked as they are taken."""

from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from itertools import pairwise
from pathlib import Path
from typing import Any, NoReturn

from synth._base.checks import did_you_mean, excerpt
from synth._base.errors import InputError
from synth.formats.linkages.load_table import read_curve
from synth.model.linkage import is_number

_HEAD_KEYS = ("name", "gravity", "length_unit", "tolerance")


class KeyTable:
    """A table of the file, which knows its own place for messages."""

    def __init__(self, values: object, place: str, keys: Sequence[str] | None = None) -> None:
        if not isinstance(values, Mapping):
            raise InputError(
                f"{place}: expected a table of keys and values, found {excerpt(values)}"
            )
        self.values: Mapping[str, Any] = values
        self.place = place
        for key in values:
            if not isinstance(key, str) or not key.strip():
                raise InputError(f"{place}: {key!r} is no name")
            if keys is not None and key not in keys:
                hint = did_you_mean(key, list(keys), listing="the keys are")
                if key in _HEAD_KEYS:
                    hint = "; it belongs at the top of the file, above the first [table]"
                elif key in ("stiffness", "damping") and "between" not in keys:
                    hint = "; it belongs in a table [[springs]] or [[dampers]]"
                raise InputError(f"{place}: unknown key {excerpt(key)}{hint}")

    def at(self, key: str) -> str:
        return f"{self.place}{'.' if ': ' in self.place else ': '}{key}"

    def fail(self, key: str, problem: str) -> NoReturn:
        raise InputError(f"{self.at(key)}: {problem}")

    def get(self, key: str, default: Any = None) -> Any:
        if key not in self.values and default is None:
            raise InputError(f"{self.place}: the key {key!r} is missing")
        value = self.values.get(key, default)
        return value.tolist() if hasattr(value, "tolist") else value

    def number(self, key: str, default: float | None = None, *, signed: bool = True) -> float:
        value = self.get(key, default)
        if not is_number(value):
            quotes = ", without quotes" if isinstance(value, str) else " below 1e15"
            self.fail(key, f"expected a number{quotes}, found {excerpt(value)}")
        if value < 0 and not signed:
            self.fail(key, f"cannot be negative, as {value:g} is")
        return float(value)

    def two(self, key: str, form: str, default: Any = None) -> tuple[float, float]:
        return self._two(key, self.get(key, default), form)

    def _two(self, key: str, value: Any, form: str) -> tuple[float, float]:
        if not isinstance(value, list | tuple) or len(value) != 2 or not all(map(is_number, value)):
            self.fail(key, f"expected two numbers, {form}, found {excerpt(value)}")
        return float(value[0]), float(value[1])

    def point(self, key: str, default: Any = None) -> complex:
        return complex(*self.two(key, "[x, y]", default))

    def rows(
        self, key: str, form: str, read: Callable[[str], Sequence[Sequence[float]]]
    ) -> tuple[tuple[float, float], ...]:
        """A list of rows of two numbers, or what `read` finds in the table that the key names."""
        value = self.get(key, ())
        if isinstance(value, str):
            try:
                value = read(value)
            except InputError as error:
                self.fail(key, str(error))
        if not isinstance(value, list | tuple) or (key in self.values and not value):
            self.fail(
                key, f"expected a list of {form} or the name of a table, found {excerpt(value)}"
            )
        return tuple(self._two(key, point, form) for point in value)

    def curve(
        self, key: str, folder: Path | None, unit: str | None, form: str = "[input, factor]"
    ) -> tuple[tuple[float, float], ...]:
        """Such rows, whose first numbers rise and are in `unit`."""
        points = self.rows(key, form, lambda name: read_curve(Path(folder or "", name), unit))
        for (before, _), (after, _) in pairwise(points):
            if after < before:
                self.fail(key, f"the inputs must rise, but {after:g} follows {before:g}")
        return points

    def text(self, key: str, default: str | None = None) -> str:
        value = self.get(key, default)
        if not isinstance(value, str):
            self.fail(key, f"expected text in quotes, found {excerpt(value)}")
        return value.strip()

    def names(self, key: str, default: Sequence[str] | None = None) -> tuple[str, ...]:
        value = self.get(key, default)
        if (
            not isinstance(value, list | tuple)
            or not value
            or not all(isinstance(x, str) and x.strip() for x in value)
        ):
            self.fail(key, f"expected a list of names in quotes, found {excerpt(value)}")
        names = tuple(name.strip() for name in value)
        if len(set(names)) < len(names):
            self.fail(key, f"a name is given twice in {excerpt(value)}")
        return names

    def known(self, key: str, name: str, what: str, names: Collection[str]) -> str:
        if name not in names:
            self.fail(
                key,
                f"there is no {what} "
                f"{excerpt(name)}{did_you_mean(name, list(names), listing='choose from')}",
            )
        return name

    def table(self, key: str, keys: Sequence[str] | None = None, default: Any = None) -> "KeyTable":
        return KeyTable(self.get(key, default), self.at(key), keys)

    def tables(self, key: str, keys: Sequence[str]) -> Iterator["KeyTable"]:
        entries = self.get(key, ())
        for number, entry in enumerate(
            entries if isinstance(entries, list | tuple) else [entries], 1
        ):
            yield KeyTable(entry, f"{self.at(key)}[{number}]", keys)
