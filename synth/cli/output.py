"""Rows and records on standard output, and the options that say where a table goes."""

import functools
import shlex
import sys
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

import click

from synth._base.errors import InputError
from synth.formats.tabular import writer
from synth.formats.tabular.aligned import GAP, wrapped
from synth.formats.tabular.cells import Record, printable
from synth.formats.tabular.cells import csv_text as csv_text
from synth.formats.tabular.cells import shown as shown
from synth.formats.tabular.cells import to_json as to_json
from synth.formats.tabular.writer import Destination
from synth.structure.fields import fields_of

Row = Record
Command = Callable[..., Any]
_MAIN_FIELDS = frozenset(
    "id links dof tau outputs contours assur_class formula assortment planar code".split()  # noqa: SIM905
)

pivot_option = click.option(
    "--pivot", metavar="FIELD", help="Give each value of this a column, and add totals."
)


def where_option(meaning: str) -> Callable[[Command], Command]:
    """--where, which may be repeated. The command gets one condition, or None."""

    def join(_: click.Context, __: click.Parameter, parts: tuple[str, ...]) -> str | None:
        if len(parts) < 2:
            return parts[0] if parts else None
        return " AND ".join(f"({part}\n)" for part in parts)  # a part may end in a comment

    return click.option("--where", metavar="SQL", multiple=True, help=meaning, callback=join)


def table_options(*more_formats: str) -> Callable[[Command], Command]:
    """--format, --out and --provenance. The command gets them as one argument, `to`."""
    formats = click.Choice([*writer.FORMATS, *more_formats], case_sensitive=False)

    def decorate(command: Command) -> Command:
        @click.option(
            "--format", type=formats, help="How to write it.  [default: table, or as --out ends]"
        )
        @click.option("--out", metavar="FILE", help="Write to this file.")
        @click.option("--provenance", is_flag=True, help="Say which command and version made it.")
        @functools.wraps(command)
        def call(format: str | None, out: str | None, provenance: bool, **others: Any) -> Any:
            if provenance and format in more_formats:
                raise InputError(f"--provenance has no place in the format {format}")
            return command(to=_destination(format, out, provenance), **others)

        return call

    return decorate


def _destination(format: str | None, out: str | None, provenance: bool) -> Destination:
    """Whatever can be wrong with it is found now, before a long count."""
    arguments = click.get_current_context().obj or sys.argv[1:]
    command = shlex.join(["synth", *arguments]) if provenance else None
    if out in (None, "-"):
        to = Destination(format or "table", sys.stdout, command, _room())
    else:
        to = Destination(format or writer.format_for(out), Path(out), command)
    to.check()
    return to


def _room() -> int | None:
    if not sys.stdout.isatty():
        return None
    import shutil  # it loads the archive formats, which a pipe need not wait for

    return shutil.get_terminal_size().columns


def _as_destination(to: str | Destination) -> Destination:
    """A format alone stands for standard output."""
    return Destination(to, sys.stdout, room=_room()) if isinstance(to, str) else to


def print_rows(
    rows: Iterable[Record], to: str | Destination, columns: Sequence[str] | None = None
) -> None:
    """Stream rows. Without `columns`, those of a table are the keys of the first rows."""
    writer.write_rows(rows, _as_destination(to), columns)


def print_count(total: int, to: Destination) -> None:
    """One bare number, or a table of one cell where the format or a source line needs it."""
    if to.format in ("markdown", "latex", *writer.BINARY) or to.command:
        writer.write_rows([{"count": total}], to, ["count"])
    else:
        with to.text() as stream:
            print(total, file=stream)


def print_record(record: Record, to: str | Destination) -> None:
    """Print one result: for people it has a line for each key, and JSON is one object."""
    to = _as_destination(to)
    lines = [
        {"field": "" if place else printable(name), "value": shown(name, item)}
        for name, value in record.items()
        for place, item in enumerate(_lines_of(name, value))
    ]
    if to.format in ("json", "jsonl") and not to.command:
        with to.text() as stream:
            print(to_json(record), file=stream)
    elif to.format not in writer.FOR_PEOPLE:
        print_rows([record], to)
    elif to.format != "table":
        print_rows(lines, to)
    else:
        width = max((len(line["field"]) for line in lines), default=0)
        room = sys.maxsize if to.room is None else to.room - width - len(GAP)
        with to.text() as stream:
            for line in lines:
                for place, text in enumerate(wrapped(line["value"], room)):
                    name = "" if place else line["field"]
                    print(f"{name:{width}}{GAP}{text}".rstrip(), file=stream)
            writer.write_source(to, stream)


def _lines_of(name: str, value: Any) -> Sequence[Any]:
    """A matrix, and a list of records, take a line for each member."""
    listed = isinstance(value, list | tuple) and bool(value)
    return (
        value if listed and (name == "connectivity" or isinstance(value[0], Mapping)) else [value]
    )


def table_columns(kind: str, conditions: Mapping[str, Collection[object]]) -> list[str]:
    """The fields of a table for people: the main ones, and those that the selection leaves open."""
    optional = ("family", "sliders", "compound")
    wanted = {*_MAIN_FIELDS, *(name for name in optional if len(conditions.get(name, "any")) > 1)}
    if kind == "gear-trains":
        wanted.discard("sliders")
    elif any(conditions.get(f"p{pair_class}") != {0} for pair_class in range(1, 5)):
        wanted.add("subfamily")
    return [name for name in fields_of(kind) if name in wanted]
