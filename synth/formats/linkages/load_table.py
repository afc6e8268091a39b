"""Tables of numbers against a rising first column, as spreadsheets save them: loads, and motor curves."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from synth._base.checks import excerpt
from synth._base.errors import InputError
from synth._base.notes import note
from synth.formats.table import Row, number, read_table
from synth.formats.text import Source, source_name
from synth.model.linkage import is_number

# Units that a title may name, each with its other spellings in lower case and without signs.
_SPELLINGS = {
    "deg": "° degree degrees grad град",
    "rad": "radian radians рад",
    "rpm": "1/min r/min u/min об/мин",
    "rad/s": "рад/с",
    "s": "sec с",
    "ms": "мс",
    "mm": "мм",
    "cm": "см",
    "m": "м",
    "in": "inch",
    "N": "н",
    "daN": "",
    "kN": "кн",
    "MN": "мн",
    "kgf": "кгс",
    "lbf": "lb lbs",
    "N·m": "нм",
    "N·cm": "нсм",
    "N·mm": "нмм",
    "kN·m": "кнм",
    "kgf·m": "кгсм",
    "lbf·ft": "lbft ftlb ftlbf",
    "lbf·in": "lbin inlb inlbf",
}
_UNITS = {
    word: unit
    for unit, words in _SPELLINGS.items()
    for word in [unit.replace("·", "").lower(), *words.split()]
}
_IN_THOUSANDS = r"[+−-]?[1-9]\d{0,2}(%s\d{3})+"


class NumberTable(NamedTuple):
    header: list[str]
    """The titles without their units; empty if the table has none."""
    units: list[str]
    """What follows each title in brackets or after a comma."""
    rows: list[list[float]]


def _number(cell: str) -> float | None:
    if re.fullmatch(r"[+−-]?\d{1,3}(\.\d{3})+,\d+", cell):
        cell = cell.replace(".", "")
    value = number(re.sub(r"(?<=\d)[ '’](?=\d{3}(?!\d))", "", cell.rstrip("°")))
    return value if is_number(value) else None


def read_numbers(source: Source) -> NumberTable:
    """Titles above, empty columns to the left and remarks to the right are passed over. The rows come out rising."""
    name, rows = source_name(source), read_table(source)
    start = next(
        (at for at, row in enumerate(rows) if _starts_with_number(row) and len(row.cells) > 1), None
    )
    if start is None:
        raise InputError(f"{name} has no rows of two or more numbers")
    margin = next(at for at, cell in enumerate(rows[start].cells) if cell)
    body = rows[start:]
    while all(_number(cell) is None for cell in body[-1].cells):
        body.pop()  # a note under the table
    # Columns of remarks on the right hold no digits.
    width = 1 + max(
        at for row in body for at, cell in enumerate(row.cells[margin:]) if re.match(r"\W*\d", cell)
    )
    lines = [[_title(cell) for cell in row.cells[margin:]] for row in reversed(rows[:start])]
    lines = [line for line in lines if len(line) >= width]
    titles = next(
        (line for line in lines if any("." in title for title, _ in line[1:])),
        lines[0] if lines else [],
    )
    header, units = [title for title, _ in titles], [unit for _, unit in titles]
    if titles and titles is not lines[0]:  # units in a row of their own
        units = [
            unit or below or bare
            for unit, (bare, below) in zip(units[:width], lines[0], strict=False)
        ]
    for title in header[width:]:
        if re.search(r"\.\w", title):
            raise InputError(f"{name}: the column {excerpt(title)} has no numbers")
    thousands = _thousands_mark(
        [cell for row in body for cell in row.cells[margin : margin + width]]
    )
    numbers = [_row(row, margin, width, name, thousands) for row in body]
    if numbers[0][0] > numbers[-1][0]:
        body, numbers = body[::-1], numbers[::-1]
    for row, before, after in zip(body[1:], numbers, numbers[1:], strict=False):
        if after[0] < before[0]:
            raise InputError(
                f"{name}, line {row.line}: the first column must rise or fall throughout, but has {after[0]:g}"
            )
    _doubt_thousands(body, name)
    return NumberTable(header[:width], units[:width], numbers)


def _title(cell: str) -> tuple[str, str]:
    """A title and its unit."""
    title, *unit = re.split(r"\s*[,(\[]\s*", cell, maxsplit=1)
    return title, "".join(unit).rstrip(")] ")


def check_unit(name: str, units: Sequence[str], column: int, wanted: str | None) -> None:
    """Refuse a column whose title names another unit, since its numbers would be taken as they stand."""
    given = units[column] if column < len(units) else ""
    if wanted and _UNITS.get(re.sub(r"[\s·⋅*.×-]", "", given).lower(), wanted) != wanted:
        raise InputError(
            f"{name}: column {column + 1} is in {given}, but must be in {wanted}; convert its numbers"
        )


def _thousands_mark(cells: Sequence[str]) -> str:
    """A point or comma that can only be a decimal mark makes the other one a mark of thousands."""
    for decimal, other in ((r"\.", ","), (",", r"\.")):
        for cell in cells:
            if re.search(rf"{decimal}\d+°?$", cell) and not re.fullmatch(
                _IN_THOUSANDS % decimal, cell
            ):
                return other
    return "," if any("." in cell for cell in cells) else ""


def _starts_with_number(row: Row) -> bool:
    return _number(next(cell for cell in row.cells if cell)) is not None


def _row(row: Row, margin: int, width: int, name: str, thousands: str) -> list[float]:
    cells = row.cells[margin : margin + width]
    if len(cells) != width:
        raise InputError(f"{name}, line {row.line}: expected {width} numbers, found {len(cells)}")
    values = []
    for cell in cells:
        mark = "," if re.search(r",\d{3}\.", cell) else thousands
        grouped = mark and re.match(_IN_THOUSANDS % mark + r"(?!\d)", cell)
        value = _number(re.sub(mark, "", cell) if grouped else cell)
        if value is None:
            raise InputError(f"{name}, line {row.line}: expected a number, found {excerpt(cell)}")
        values.append(value)
    return values


def _doubt_thousands(body: list[Row], name: str) -> None:
    """3,000 is three or three thousand; only another number of the table can tell which."""
    marked = [(row.line, cell) for row in body for cell in row.cells if "," in cell or "." in cell]
    if marked and all(re.fullmatch(r"[+−-]?[1-9]\d{0,2},\d{3}", cell) for _, cell in marked):
        line, cell = marked[0]
        raise InputError(
            f"{name}, line {line}: the comma in {cell} may mark decimals or thousands; save it without"
        )
    # A spreadsheet that keeps the zeros of 3.000 as decimals writes 0.000 as well.
    zeros = [(line, cell) for line, cell in marked if cell.endswith("0")]
    if zeros and all(re.fullmatch(_IN_THOUSANDS % r"\.", cell) for _, cell in marked):
        line, cell = zeros[0]
        text = f"{name}, line {line}: the point in {cell} is read as a decimal one; if it marks thousands, leave it out"
        note(text)


def read_curve(source: Source, *wanted: str | None) -> list[list[float]]:
    """The rows of a table of two columns. `wanted` are their units, where those are known."""
    _, units, rows = read_numbers(source)
    for column, unit in enumerate(wanted):
        check_unit(source_name(source), units, column, unit)
    if len(rows[0]) != 2:
        raise InputError(f"{source_name(source)} must have two columns, not {len(rows[0])}")
    return rows
