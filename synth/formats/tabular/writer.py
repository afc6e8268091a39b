"""Rows on their way to a stream or a file, in any format."""

import csv
import os
import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import BinaryIO, TextIO

from synth._base.checks import did_you_mean
from synth._base.errors import InputError
from synth._base.version import VERSION
from synth.formats.tabular.aligned import wrapped, write_aligned
from synth.formats.tabular.cells import Record, csv_text, inert, printable, to_json
from synth.formats.tabular.layout import TableStream

SUFFIXES = {
    ".txt": "table",
    ".json": "json",
    ".jsonl": "jsonl",
    ".csv": "csv",
    ".md": "markdown",
    ".tex": "latex",
    ".xlsx": "xlsx",
    ".parquet": "parquet",
}
FORMATS = tuple(SUFFIXES.values())
FOR_PEOPLE = ("table", "markdown", "latex", "xlsx")  # the others are read by programs
BINARY = ("xlsx", "parquet")


@dataclass(frozen=True)
class Destination:
    """A format, and the open stream or the file that gets it."""

    format: str
    target: TextIO | Path
    command: str | None = None  # given if the table is to say what made it
    room: int | None = None  # the width of a terminal

    @property
    def made_by(self) -> str | None:
        if self.command is None:
            return None
        return printable(f"Made by mechsynth {VERSION}: {self.command}")

    def check(self) -> None:
        """Refuse now what would fail once the rows are found."""
        if isinstance(self.target, Path):
            from synth._base.files import check_target

            check_target(self.target)
        elif self.format in BINARY and self.target.isatty():
            raise InputError(f"{self.format} is no text; add --out table.{self.format}")
        if self.format == "parquet":
            from synth.formats.tabular.parquet import require_pyarrow

            require_pyarrow()

    def refuse_to_replace(self, catalogue: Path) -> None:
        if isinstance(self.target, Path) and Path(os.path.realpath(self.target)) == catalogue:
            raise InputError(f"--out {self.target} would replace the catalogue")

    @contextmanager
    def text(self) -> Iterator[TextIO]:
        """Yield the stream. A file takes its place only if the block ends well."""
        if not isinstance(self.target, Path):
            yield self.target
            return
        from synth._base.files import replacing

        with (
            replacing(self.target) as temporary,
            temporary.open("w", encoding="utf-8", errors="backslashreplace", newline="") as stream,
        ):
            yield stream

    @contextmanager
    def binary(self) -> Iterator[BinaryIO]:
        with self.text() as stream:
            stream.flush()
            yield stream.buffer
            stream.buffer.flush()


def format_for(path: str | os.PathLike[str]) -> str:
    """The format that a file's suffix stands for."""
    if (format := SUFFIXES.get(Path(path).suffix.lower())) is None:
        raise InputError(
            f"cannot tell the format of {os.fspath(path)} from its name; "
            f"end it in one of {', '.join(SUFFIXES)}, or give the format"
        )
    return format


def check_format(format: str) -> str:
    if format not in FORMATS:
        hint = did_you_mean(format, FORMATS, listing="the formats are")
        raise InputError(f"there is no format {format!r}{hint}")
    return format


def write_rows(rows: Iterable[Record], to: Destination, columns: Sequence[str] | None) -> None:
    """Stream rows. Without `columns`, those are the keys of the first rows."""
    if to.format == "jsonl":  # it needs no rows read ahead
        write_table(TableStream((), (), iter(rows)), to)
    else:
        write_table(TableStream.of(rows, columns), to)


def write_table(table: TableStream, to: Destination) -> None:
    if to.format in BINARY:
        from synth.formats.tabular import parquet, workbook

        write = workbook.write_workbook if to.format == "xlsx" else parquet.write_records
        with to.binary() as binary:
            write(table, binary, to.made_by)
        return
    with to.text() as stream:
        if to.format in ("json", "jsonl"):
            write_objects(map(to_json, table.rows), to, stream)
        elif not table.columns:
            return
        elif to.format == "csv":
            _write_csv(table, to, stream)
        elif to.format == "table":
            write_aligned(table, stream, to.room)
            write_source(to, stream)
        else:
            from synth.formats.tabular import markup

            mark_up = markup.write_latex if to.format == "latex" else markup.write_markdown
            mark_up(table, stream, to.made_by)


def write_objects(objects: Iterable[str], to: Destination, stream: TextIO) -> None:
    """Write rows that are JSON already, as json or jsonl."""
    source = to_json({"command": to.command, "version": VERSION})
    if to.format == "jsonl":
        stream.write(f"{source}\n" if to.command else "")
        stream.writelines(text + "\n" for text in objects)
        return
    stream.write(f'{source[:-1]}, "rows": [' if to.command else "[")
    rest = iter(objects)
    if (first := next(rest, None)) is not None:
        stream.write("\n" + first)
        stream.writelines(",\n" + text for text in rest)
        stream.write("\n")
    stream.write("]}\n" if to.command else "]\n")


def write_source(to: Destination, stream: TextIO) -> None:
    """The line that says what made a table: above CSV as a comment, and below aligned text."""
    if to.made_by and to.format == "csv":
        # After a comma, a spreadsheet would take a part of the command for a formula.
        stream.write("# " + re.sub(r"(?<=[,;])(?=[-=+@\"])", " ", to.made_by) + "\n")
    elif to.made_by:
        stream.write("\n" + "\n".join(wrapped(to.made_by, to.room or len(to.made_by))) + "\n")


def _write_csv(table: TableStream, to: Destination, stream: TextIO) -> None:
    write_source(to, stream)
    writer, columns = csv.writer(stream, lineterminator="\n"), table.columns
    writer.writerow(map(inert, columns))
    writer.writerows([csv_text(name, row.get(name)) for name in columns] for row in table.rows)
