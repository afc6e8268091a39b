"""Rows that hold the cells of fields. They come out as their records would, only faster."""

from collections.abc import Callable, Iterable, Sequence
from functools import partial
from itertools import chain, islice
from operator import call
from typing import Any

from synth.formats.tabular.cells import SAMPLE, csv_text, shown, to_json
from synth.formats.tabular.writer import Destination, write_objects, write_rows, write_source
from synth.structure.fields import FIELDS, JSON, NUMBER, TEXT, record_of

Spell = Callable[[Any], str]
_MOST_REMEMBERED = 10_000


class _Remembered(dict[Any, str]):
    """The texts of a column that has few distinct cells."""

    def __init__(self, spell: Spell) -> None:
        self.spell = spell

    def __missing__(self, cell: Any) -> str:
        if len(self) >= _MOST_REMEMBERED:
            self.clear()
        self[cell] = text = self.spell(cell)
        return text


def write_cells(rows: Iterable[Sequence[Any]], to: Destination, names: Sequence[str]) -> None:
    """Stream rows that hold the cells of the fields `names`."""
    if to.format == "parquet":
        from synth.formats.tabular import parquet

        with to.binary() as binary:
            parquet.write_cells(rows, names, binary, to.made_by)
        return
    rest = iter(rows)
    head = list(islice(rest, SAMPLE))
    rows = chain(head, rest)
    plain_table = to.format == "table" and to.room is None
    if not head or not (plain_table or to.format in ("csv", "json", "jsonl")):
        write_rows(map(partial(record_of, names), rows), to, names)
        return
    with to.text() as stream:
        if plain_table:
            columns = zip(names, zip(*head, strict=True), strict=True)
            widths = [_width(name, cells) for name, cells in columns]
            stream.write("".join(map(_padded, names, names, widths)).rstrip() + "\n")
            spells = [partial(_in_table, *column) for column in zip(names, widths, strict=True)]
            stream.writelines(line.rstrip() + "\n" for line in _lines(rows, names, spells))
            write_source(to, stream)
        elif to.format == "csv":
            write_source(to, stream)
            stream.write(",".join(names) + "\n")
            lines = _lines(rows, names, [partial(_in_csv, name) for name in names])
            stream.writelines(line[1:] + "\n" for line in lines)
        else:
            lines = _lines(rows, names, [partial(_in_json, name) for name in names])
            write_objects((f"{{{line[2:]}}}" for line in lines), to, stream)


def _lines(
    rows: Iterable[Sequence[Any]], names: Sequence[str], spells: Sequence[Spell]
) -> Iterable[str]:
    spells = [
        _Remembered(spell).__getitem__ if FIELDS[name].fact else spell
        for name, spell in zip(names, spells, strict=True)
    ]
    return ("".join(map(call, spells, row)) for row in rows)


def _width(name: str, cells: Iterable[Any]) -> int:
    return max(len(name), *(len(_shown(name, cell)) for cell in cells))


def _shown(name: str, cell: Any) -> str:
    form = FIELDS[name].form
    if cell is None:
        return "-"
    return str(cell) if form is TEXT else shown(name, form.value(cell))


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
