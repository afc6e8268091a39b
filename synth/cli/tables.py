"""Rows of structures on standard output. They look as output.py prints records, several times faster."""

import sys
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from itertools import chain, islice
from operator import call
from typing import Any

from synth.cli.output import SAMPLE, csv_text, print_rows, shown, to_json
from synth.structure.fields import FIELDS, JSON, NUMBER, TEXT

Spell = Callable[[Any], str]


class _Remembered(dict[Any, str]):
    """The texts of a column that has few distinct cells."""

    def __init__(self, spell: Spell) -> None:
        self.spell = spell

    def __missing__(self, cell: Any) -> str:
        self[cell] = self.spell(cell)
        return self[cell]


def print_cells(rows: Iterable[Sequence[Any]], format: str, names: Sequence[str]) -> None:
    """Stream rows that hold the cells of the fields `names`, the id first."""
    rows = iter(rows)
    head = list(islice(rows, SAMPLE))
    if not head:
        print_rows([], format, names)
        return
    spells: list[Spell]
    if format == "table":
        widths = [
            max(len(name), *(len(_shown(name, row[at])) for row in head))
            for at, name in enumerate(names)
        ]
        print("".join(map(_padded, names, names, widths)).rstrip())
        spells = [
            partial(_in_table, name, width) for name, width in zip(names, widths, strict=True)
        ]
    elif format == "csv":
        print(",".join(names))
        spells = [partial(_in_csv, name) for name in names]
    else:
        spells = [partial(_in_json, name) for name in names]
    spells = [
        _Remembered(spell).__getitem__ if FIELDS[name].groups else spell
        for name, spell in zip(names, spells, strict=True)
    ]
    lines = ("".join(map(call, spells, row)) for row in chain(head, rows))
    if format == "json":
        sys.stdout.writelines(
            f"{',' if place else '['}\n{{{line[2:]}}}" for place, line in enumerate(lines)
        )
        print("\n]")
    elif format == "jsonl":
        sys.stdout.writelines(f"{{{line[2:]}}}\n" for line in lines)
    else:
        sys.stdout.writelines(line[format == "csv" :].rstrip() + "\n" for line in lines)


def _shown(name: str, cell: Any) -> str:
    return (
        "-"
        if cell is None
        else cell
        if FIELDS[name].form is TEXT
        else shown(name, FIELDS[name].form.value(cell))
    )


def _padded(name: str, text: str, width: int) -> str:
    return (text.rjust(width) if FIELDS[name].form is NUMBER else text.ljust(width)) + "  "


def _in_table(name: str, width: int, cell: Any) -> str:
    return _padded(name, _shown(name, cell), width)


def _in_csv(name: str, cell: Any) -> str:
    if cell is None:
        return ","
    text = cell if isinstance(cell, str) else str(csv_text(name, FIELDS[name].form.value(cell)))
    return ',"' + text.replace('"', '""') + '"' if "," in text or '"' in text else "," + text


def _in_json(name: str, cell: Any) -> str:
    if cell is None:
        return ""
    form = FIELDS[name].form
    return f', "{name}": {cell if form is JSON or form is NUMBER else to_json(form.value(cell))}'
