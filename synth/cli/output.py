"""Rows and records on standard output, as a table, JSON or CSV."""

import csv
import json
import math
import re
import sys
import unicodedata
from collections.abc import Collection, Iterable, Mapping, Sequence
from itertools import chain, islice
from typing import Any

from synth.structure.fields import CYCLE, FIELDS, NUMBERS, fields_of

Row = Mapping[str, Any]
SAMPLE = 200  # rows read ahead to set a table's widths
_FORMULA = re.compile(r"[=@\t\r]|[+-](?![0-9./]+(e[+-]?[0-9]+)?$)(?!$)")


def print_rows(rows: Iterable[Row], format: str, columns: Sequence[str] | None = None) -> None:
    """Stream rows. `columns` fixes those of a table or CSV; without it they are the keys of the first rows."""
    if format == "jsonl":
        sys.stdout.writelines(to_json(row) + "\n" for row in rows)
        return
    rows = iter(rows)
    head = list(islice(rows, SAMPLE))
    rows = chain(head, rows)
    if format == "json":
        sys.stdout.write("[")
        sys.stdout.writelines(
            (",\n" if place else "\n") + to_json(row) for place, row in enumerate(rows)
        )
        sys.stdout.write("\n]\n" if head else "]\n")
        return
    columns = columns or list(dict.fromkeys(key for row in head for key in row))
    if not columns:
        return
    if format == "csv":
        writer = csv.writer(sys.stdout, lineterminator="\n")
        writer.writerow(map(_inert, columns))
        writer.writerows([csv_text(name, row.get(name)) for name in columns] for row in rows)
    else:
        _print_table(head, rows, columns)


def print_record(record: Row, format: str) -> None:
    """Print one result: as a table it has a line for each key, and JSON is one object."""
    if format in ("json", "jsonl"):
        print(to_json(record))
    elif format == "csv":
        print_rows([record], format)
    else:
        width = max(map(len, record), default=0)
        for name, value in record.items():
            nested = isinstance(value, list | tuple) and value and isinstance(value[0], Mapping)
            for place, item in enumerate(value if nested else [value]):
                print(f"{'' if place else _printable(name):{width}}  {shown(name, item)}".rstrip())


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
    field = FIELDS.get(name)
    joined = (
        field is not None and field.form in (NUMBERS, CYCLE) and isinstance(value, list | tuple)
    )
    return field.cell(value) if field is not None and joined else None


def _inert(text: str) -> str:
    """Keep a spreadsheet from running a user's text as a formula."""
    return "'" + text if _FORMULA.match(text) else text


def csv_text(name: str, value: object) -> object:
    if isinstance(value, str):
        return _inert(value)
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, list | tuple | Mapping):
        text = _field_text(name, value)
        return to_json(value) if text is None else text
    return value


def _printable(text: str) -> str:
    return (
        text
        if text.isprintable()
        else "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text)
    )


def shown(name: str, value: object) -> str:
    """A value as a table shows it."""
    if value is None:
        return "-"
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float):
        return f"{value:.6g}"
    if isinstance(value, Mapping):
        return ", ".join(f"{shown('', key)}: {shown(key, item)}" for key, item in value.items())
    if isinstance(value, list | tuple):
        if name.endswith("teeth") and all(isinstance(item, list | tuple) for item in value):
            return ",".join(
                ":".join(map(str, item)) for item in value
            )  # as `gears analyze --teeth` reads them
        items = (
            "-".join(shown("", x) for x in item)
            if isinstance(item, list | tuple)
            else shown("", item)
            for item in value
        )
        separator = "; " if value and isinstance(value[0], Mapping) else " "
        return _field_text(name, value) or separator.join(items) or "-"
    return _printable(str(value))


def _width(text: str) -> int:
    if text.isascii():
        return len(text)
    return sum(
        0 if unicodedata.combining(c) else 1 + (unicodedata.east_asian_width(c) in "WF")
        for c in text
    )


def _print_table(head: Sequence[Row], rows: Iterable[Row], columns: Sequence[str]) -> None:
    """Plain aligned text, one line a row whatever the terminal's width, so that it streams and no id is cut."""
    widths = [
        max(map(_width, [name, *(shown(name, row.get(name)) for row in head)])) for name in columns
    ]
    numeric = [
        any(
            isinstance(row.get(name), int | float) and not isinstance(row.get(name), bool)
            for row in head
        )
        for name in columns
    ]

    def line(cells: Iterable[str]) -> str:
        padded = []
        for cell, width, right in zip(cells, widths, numeric, strict=True):
            gap = " " * (width - _width(cell))
            padded.append(gap + cell if right else cell + gap)
        return "  ".join(padded).rstrip() + "\n"

    sys.stdout.write(line(map(_printable, columns)))
    sys.stdout.writelines(line(shown(name, row.get(name)) for name in columns) for row in rows)


def table_columns(kind: str, conditions: Mapping[str, Collection[object]]) -> list[str]:
    """The fields that a table of structures shows: the main ones, and those that the selection leaves open."""
    main = (
        "id",
        "links",
        "dof",
        "tau",
        "outputs",
        "contours",
        "assur_class",
        "formula",
        "assortment",
        "planar",
        "code",
    )
    shown = {
        *main,
        *(
            name
            for name in ("family", "sliders", "compound")
            if len(conditions.get(name, "any")) > 1
        ),
    }
    if kind == "gear-trains":
        shown.remove("sliders")
    elif any(conditions.get(f"p{pair_class}") != {0} for pair_class in range(1, 5)):
        shown.add("subfamily")
    return [name for name in fields_of(kind) if name in shown]
