"""One value as the text of a cell."""

import json
import math
import re
import unicodedata
from collections.abc import Mapping, Sequence
from typing import Any

from synth.structure.fields import CYCLE, FIELDS, NUMBERS

Record = Mapping[str, Any]
SAMPLE = 200  # rows read ahead to set a table's widths and alignment
TOTAL = "total"  # heads the column and the rows of sums
_FORMULA = re.compile(r"[=@\t\r]|[+-](?![0-9./]+(e[+-]?[0-9]+)?$)(?!$)")


def to_json(value: object) -> str:
    """Strict JSON: what is not a finite number becomes null."""
    try:
        return _ENCODER.encode(value)
    except ValueError:
        return _ENCODER.encode(_finite(value))


def _unusual(value: Any) -> object:
    return value.tolist() if hasattr(value, "tolist") else str(value)


_ENCODER = json.JSONEncoder(ensure_ascii=False, allow_nan=False, default=_unusual)


def _finite(value: Any) -> object:
    value = value.tolist() if hasattr(value, "tolist") else value
    if isinstance(value, Mapping):
        return {key: _finite(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return list(map(_finite, value))
    return None if isinstance(value, float) and not math.isfinite(value) else value


def _field_text(name: str, value: object) -> str | None:
    """A list of numbers as its selector spells it, such as 5,2,1."""
    field = FIELDS.get(name)
    if field is None or field.form not in (NUMBERS, CYCLE) or not isinstance(value, list | tuple):
        return None
    return str(field.cell(value))


def inert(text: str) -> str:
    """Keep a spreadsheet from running a user's text as a formula."""
    return "'" + text if _FORMULA.match(text) else text


def flat(name: str, value: object) -> object:
    """A value as a number or text, with nothing rounded."""
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, list | tuple | Mapping):
        text = _field_text(name, value)
        return to_json(value) if text is None else text
    return value


def csv_text(name: str, value: object) -> object:
    if type(value) is float or type(value) is int:
        return value
    return inert(value) if isinstance(value, str) else flat(name, value)


def printable(text: str) -> str:
    if text.isprintable():
        return text
    return "".join(char if char.isprintable() else ascii(char)[1:-1] for char in text)


def shown(name: str, value: object) -> str:
    """A value as a table for people shows it."""
    if value is None:
        return "-"
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float):
        return f"{value:.6g}"
    if isinstance(value, Mapping):
        return ", ".join(f"{shown('', key)}: {shown(key, item)}" for key, item in value.items())
    if isinstance(value, list | tuple):
        return _field_text(name, value) or _shown_items(name, value) or "-"
    return printable(str(value))


def _shown_items(name: str, items: Sequence[Any]) -> str:
    if str(name).endswith("teeth") and all(isinstance(item, list | tuple) for item in items):
        # As `gears analyze --teeth` reads them.
        return ",".join(":".join(map(str, item)) for item in items)
    groups = (item if isinstance(item, list | tuple) else [item] for item in items)
    separator = "; " if items and isinstance(items[0], Mapping) else " "
    return separator.join("-".join(shown("", part) for part in group) for group in groups)


def width_of(text: str) -> int:
    """The columns that a text takes on a terminal."""
    if text.isascii():
        return len(text)
    spacing = (char for char in text if not unicodedata.combining(char))
    return sum(1 + (unicodedata.east_asian_width(char) in "WF") for char in spacing)


def padded(text: str, width: int, right: bool) -> str:
    gap = " " * (width - width_of(text))
    return gap + text if right else text + gap


def numeric_columns(head: Sequence[Record], columns: Sequence[str]) -> list[bool]:
    """Which columns hold numbers, and so are aligned on the right."""

    def is_number(value: object) -> bool:
        return isinstance(value, int | float) and not isinstance(value, bool)

    return [any(is_number(row.get(name)) for row in head) for name in columns]
