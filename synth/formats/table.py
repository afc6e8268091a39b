"""Tables as spreadsheets save them: any separator, decimal commas, titles, empty rows, or a
workbook.
"""

import csv
import io
import itertools
import math
import re
import unicodedata
from collections.abc import Iterable, Iterator, Sequence
from typing import IO, Any, NamedTuple

from synth._base.checks import excerpt
from synth._base.errors import InputError
from synth.formats.text import (
    Source,
    byte_chunks,
    decode,
    gather,
    narrowed,
    source_name,
    split_lines,
)

MAX_WORKBOOK = 64 << 20
MAX_UNPACKED = 512 << 20

ZIP = b"PK\x03\x04"
OLD_EXCEL = b"\xd0\xcf\x11\xe0"
UNCALCULATED = "<a formula with no stored value>"
"""The text of a workbook's cell that a program wrote and no spreadsheet has calculated."""

_NUMBER = re.compile(r"[+-]?(\d+[.,]?\d*|[.,]\d+)([eE][+-]?\d+)?", re.ASCII)
_ERRORS = (
    r"#(N/A|Н/Д|NV|DIV/0!|ДЕЛ/0!|VALUE!|ЗНАЧ!|WERT!|REF!|ССЫЛКА!|BEZUG!|NAME\?|ИМЯ\?|NUM!|ЧИСЛО!"
    r"|NULL!|ПУСТО!|SPILL!|CALC!|ERROR!)"
)
_MISSING = re.compile(rf"{_ERRORS}|N/A|<NA>|NaN|nan|Err:5\d\d")
_QUOTED = re.compile(r'"[^"]*"')
_SPACED = re.compile(r'"([^"]*)"|(\S+)')
_COMMENT = re.compile(rf"\s*((?!{_ERRORS})#(?![\w/]+[!?]?\s*[,;\t])|%|//)")
_LATEX = re.compile(r"\\(begin|end)\{.*|\\(\\|hline|\w+rule|left.|right.|[][])|\$")
_FORMULA_TAG = re.compile(rb"[<:]f[ >/]")
_RULE = re.compile(r"[\s|:+=─━┼-]{3,}")


class Row(NamedTuple):
    """The trimmed cells of a row, without the empty ones at its end. An empty row has none."""

    line: int
    cells: list[str]

    def cell(self, column: int | None) -> str:
        """The text in a column; empty if the row ends before it, or there is no such column."""
        return self.cells[column] if column is not None and column < len(self.cells) else ""


def cell_fault(cell: str) -> str | None:
    """Why a cell holds no value, as in "is empty"; None if it may hold one."""
    if not cell:
        return "is empty"
    if cell == UNCALCULATED:
        return "is a formula with no stored value (open the workbook in a spreadsheet, and save it)"
    return f"is {cell}, the mark of a missing value" if _MISSING.fullmatch(cell) else None


def number(cell: str) -> float | None:
    """The finite number in a cell, with a decimal point or comma; None for anything else."""
    if not cell.isascii():
        cell = unicodedata.normalize("NFKC", cell).replace("−", "-")
    if len(cell) > 64 or not _NUMBER.fullmatch(cell):
        return None
    value = float(cell.replace(",", "."))
    return value if math.isfinite(value) else None


def is_comment(line: str) -> bool:
    """Whether a line starts with ``#``, ``%`` or ``//``; a first cell such as ``#1`` does not
    count.
    """
    return _COMMENT.match(line) is not None


def find_separator(lines: Sequence[str]) -> str:
    """The separator that most lines have; a space stands for any run of blanks."""
    lines = [_QUOTED.sub("q", line) for line in lines if line.strip() and not is_comment(line)]
    # A comma comes last, since it may be a decimal one. A semicolon that only ends the line is
    # MATLAB's.
    for separator in "&\t;|,":
        inner = sum(separator in line.strip().rstrip(separator) for line in lines)
        bare = sum(not line.strip(separator + " ") for line in lines)
        if separator == "&" and not any(line.rstrip().endswith("\\\\") for line in lines):
            continue
        if inner and 2 * inner >= len(lines) - bare:
            if separator == "," and _has_decimal_commas(lines):
                break
            if separator == "\t" and any(re.search(r"\d +\d+ +\d", line) for line in lines):
                break
            return separator
    return " "


def _has_decimal_commas(lines: Sequence[str]) -> bool:
    return any(re.search(r"\d,\d+ +\d+(,\d| +\d)", line) for line in lines)


def text_rows(lines: Iterable[tuple[int, str]], name: str) -> Iterator[Row]:
    """Rows of numbered lines.

    Comments are left out; empty rows stay, since they may part two tables.
    """
    lines = ((at, narrowed(line)) for at, line in lines)
    head = list(itertools.islice(lines, 200))
    if (
        head
        and (hint := re.fullmatch(r'"?sep=(.)"?\s*', head[0][1], re.IGNORECASE))
        and hint[1] != '"'
    ):
        separator, head = hint[1], head[1:]
    else:
        separator = find_separator([line for _, line in head])
    lines = itertools.chain(head, lines)
    for at, line in lines:
        if separator == "&":
            line = _LATEX.sub("", line)
        if is_comment(line) or (line.strip() and _RULE.fullmatch(line)):
            continue
        if separator == " ":
            line = re.split(r"\s[#%](?:\s|$)", line, maxsplit=1)[0].rstrip("; \t")
            cells = [a or b for a, b in _SPACED.findall(line)] if '"' in line else line.split()
        elif '"' in line:
            cells = _quoted_cells(line, lines, separator, f"{name}, line {at}")
        else:
            cells = line.split(separator)
        yield Row(at, _trim(cells))


def _quoted_cells(
    line: str, rest: Iterator[tuple[int, str]], separator: str, place: str
) -> list[str]:
    # A quoted cell may hold line breaks; the reader draws only the lines it needs.
    more = (text + "\n" for _, text in itertools.islice(rest, 20))
    source = itertools.chain([line + "\n"], more, ["\0"])
    try:
        cells = next(csv.reader(source, delimiter=separator, skipinitialspace=True))
    except csv.Error as error:
        raise InputError(f"{place}: {error}") from None
    if any("\0" in cell for cell in cells):
        raise InputError(f"{place}: a quote is not closed in {excerpt(line)}")
    # Undo the guard against formulas.
    return [cell[1:] if re.match(r"'+[=+@-]", cell) else cell for cell in cells]


def _trim(cells: Iterable[str]) -> list[str]:
    trimmed = [" ".join(cell.split()) for cell in cells]
    while trimmed and not trimmed[-1]:
        trimmed.pop()
    return trimmed


def sheets(data: bytes, name: str) -> Iterator[tuple[str, Iterator[Row]]]:
    """The title and rows of each visible sheet of an xlsx workbook."""
    import zipfile

    # A damaged workbook fails in the zip, XML or openpyxl layer with an exception of any type.
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            unpacked = sum(member.file_size for member in archive.infolist())
            if unpacked <= MAX_UNPACKED:
                parts = (part for part in archive.namelist() if "worksheets/" in part)
                has_formulas = any(_holds_formula(archive.open(part)) for part in parts)
                valued = _visible_sheets(data, values=True)
                written = _visible_sheets(data, values=False) if has_formulas else []
    except Exception:
        raise InputError(
            f"{name} is a zip archive, but not a readable xlsx workbook; save it as xlsx or CSV"
        ) from None
    if unpacked > MAX_UNPACKED:
        raise InputError(
            f"{name} unpacks to more than {MAX_UNPACKED >> 20} MB, the limit for a workbook"
        )
    for sheet, formulas in itertools.zip_longest(valued, written):
        rows = sheet.iter_rows(values_only=True) if formulas is None else _values(sheet, formulas)
        yield sheet.title, _sheet_rows(rows, f"{name}, sheet {sheet.title}")


def _holds_formula(xml: IO[bytes]) -> bool:
    with xml:
        tail = b""
        while chunk := xml.read(1 << 20):
            if _FORMULA_TAG.search(tail + chunk):
                return True
            tail = chunk[-3:]
    return False


def _visible_sheets(data: bytes, *, values: bool) -> list[Any]:
    import openpyxl

    book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=values)
    visible = [sheet for sheet in book.worksheets if sheet.sheet_state == "visible"]
    for sheet in visible:
        sheet.reset_dimensions()  # some writers record a wrong size
    return visible


def _values(sheet: Any, formulas: Any) -> Iterator[Sequence[object]]:
    """A sheet's values. A formula whose result is empty text has the type "str", and is no gap."""
    for cells, written in zip(sheet.iter_rows(), formulas.iter_rows(), strict=True):
        yield [
            UNCALCULATED
            if cell.value is None and source.data_type == "f" and cell.data_type != "str"
            else cell.value
            for cell, source in zip(cells, written, strict=True)
        ]


def _sheet_rows(rows: Iterator[Sequence[object]], name: str) -> Iterator[Row]:
    for at in range(1, (1 << 20) + 1):
        try:
            values = next(rows, None)
        except Exception:
            raise InputError(f"{name}, line {at}: the workbook is damaged") from None
        if values is None:
            return
        cells = _trim(_cell_text(value) for value in values)
        if not (cells and is_comment(cells[0] + ";")):
            yield Row(at, cells)


def _cell_text(value: object) -> str:
    if isinstance(value, bool) or (isinstance(value, float) and value.is_integer()):
        value = int(value)
    return "" if value is None else unicodedata.normalize("NFC", str(value))


def refuse_old_excel(head: bytes, name: str) -> None:
    """Name the cause, which would otherwise be reported as binary data."""
    if head.startswith(OLD_EXCEL):
        raise InputError(
            f"{name} is an old or password-protected Office file; save it as xlsx or CSV"
        )


def read_table(source: Source, *, encoding: str | None = None) -> list[Row]:
    """The non-empty rows of a text table, or of the fullest sheet of a workbook.

    Titles and headers are rows too.
    """
    name = source_name(source)
    data = gather(byte_chunks(source), name)
    refuse_old_excel(data, name)
    if data.startswith(ZIP):
        tables = [[row for row in rows if row.cells] for _, rows in sheets(data, name)]
        return max(tables, key=len, default=[])
    rows = text_rows(split_lines(decode(byte_chunks(data), name, encoding), name), name)
    return [row for row in rows if row.cells]
