"""Results that hold tables within them."""

from collections.abc import Iterator, Mapping
from typing import Any

from synth.cli.output import Row, print_record, print_rows


def print_report(record: Row, format: str) -> None:
    """As a table, the single values come first and each list of rows follows under its name."""
    if format != "table":
        print_record(record, format)
        return
    flat = dict(flattened(record))
    tables = {
        name: rows
        for name, rows in flat.items()
        if isinstance(rows, list) and rows and isinstance(rows[0], Mapping)
    }
    print_record({name: value for name, value in flat.items() if name not in tables}, format)
    for name, rows in tables.items():
        print(f"\n{name}")
        print_rows([dict(flattened(row)) for row in rows], format)


def flattened(record: Row, prefix: str = "") -> Iterator[tuple[str, Any]]:
    for name, value in record.items():
        if isinstance(value, Mapping):
            yield from flattened(value, f"{prefix}{name}.")
        elif value is not None:
            yield prefix + name, value
