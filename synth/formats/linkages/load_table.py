"""Tables of numbers as spreadsheets save them: loads, and motor curves."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from synth._base.checks import excerpt
from synth._base.errors import InputError
from synth._base.notes import note
from synth.formats.table import Row, cell_fault, number, read_table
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
DIRECTION_WORDS = {
    **dict.fromkeys(("+", "rising", "increasing", "forward", "up", "прямой", "вперёд"), 1),
    **dict.fromkeys(("-", "falling", "decreasing", "return", "back", "backward", "down"), -1),
    **dict.fromkeys(("reverse", "обратный", "назад"), -1),
}
_IN_THOUSANDS = r"[+−-]?[1-9]\d{0,2}(%s\d{3})+"


class NumberTable(NamedTuple):
    header: list[str]
    """The titles without their units; empty if the table has none."""
    units: list[str]
    """What follows each title in brackets or after a comma."""
    rows: list[list[float]]
    lines: list[int]
    """The line of each row in the file."""


def _number(cell: str) -> float | None:
    if re.fullmatch(r"[+−-]?\d{1,3}(\.\d{3})+,\d+", cell):
        cell = cell.replace(".", "")
    value = number(re.sub(r"(?<=\d)[ '’](?=\d{3}(?!\d))", "", cell.rstrip("°")))
    return value if is_number(value) else None


def read_numbers(source: Source) -> NumberTable:
    """Titles above, empty columns to the left and remarks to the right are passed over."""
    name, rows = source_name(source), _directions_as_signs(read_table(source))
    start = _first_row(rows, name)
    body = rows[start:]
    while not _has_number(body[-1]):
        body.pop()  # a note under the table
    margin = min(next(at for at, cell in enumerate(row.cells) if cell) for row in body)
    # Columns of remarks on the right hold no digits.
    width = 1 + max(
        at
        for row in body
        for at, cell in enumerate(row.cells[margin:])
        if re.match(r"\W*\d", cell) or _number(cell) is not None or (cell and cell_fault(cell))
    )
    header, units = _titles(rows[:start], margin, width)
    for title in header[width:]:
        if re.search(r"\.\w", title):
            raise InputError(f"{name}: the column {excerpt(title)} has no numbers")
    columns = slice(margin, margin + width)
    thousands = _thousands_mark([cell for row in body for cell in row.cells[columns]])
    numbers = [_row(row, columns, header, name, thousands) for row in body]
    _doubt_thousands(body, name)
    return NumberTable(header[:width], units[:width], numbers, [row.line for row in body])


def _directions_as_signs(rows: list[Row]) -> list[Row]:
    """In a row of numbers, a word under the title `direction` becomes 1 or -1."""
    column, found = None, []
    for row in rows:
        cells = [cell.casefold() for cell in row.cells]
        if column is None and "direction" in cells:
            column = cells.index("direction")
        elif column is not None and column < len(cells) and cells[column] in DIRECTION_WORDS:
            sign = str(DIRECTION_WORDS[cells[column]])
            row = row._replace(cells=[*row.cells[:column], sign, *row.cells[column + 1 :]])
        found.append(row)
    return found


def _has_number(row: Row) -> bool:
    return any(_number(cell) is not None for cell in row.cells)


def _first_row(rows: Sequence[Row], name: str) -> int:
    """Where the numbers start. A row with a gap or a fault in it is a row of numbers too."""
    full = (at for at, row in enumerate(rows) if _starts_with_number(row) and len(row.cells) > 1)
    start = next(full, None)
    if start is None:
        raise InputError(f"{name} has no rows of two or more numbers")
    while start and _is_data(rows[start - 1], rows[start - 2] if start > 1 else None):
        start -= 1
    return start


def _is_data(row: Row, above: Row | None) -> bool:
    """A row with both words and numbers holds data if one as wide stands above it."""
    if all(_number(cell) is not None or cell_fault(cell) for cell in row.cells):
        return True
    return _has_number(row) and above is not None and len(above.cells) >= len(row.cells) > 1


def _titles(above: Sequence[Row], margin: int, width: int) -> tuple[list[str], list[str]]:
    """The titles and their units, which may stand in a row of their own."""
    lines = [[_title(cell) for cell in row.cells[margin:]] for row in reversed(above)]
    lines = [line for line in lines if len(line) >= width]
    if not lines:
        return [], []
    only_units = all(
        unit_of(bare or unit) or not bare.strip("-–—") for bare, unit in lines[0][:width]
    )
    dotted = (line for line in lines if any("." in title for title, _ in line))
    titles = next(dotted, lines[only_units and len(lines) > 1])
    header, units = [title for title, _ in titles], [unit for _, unit in titles]
    if titles is not lines[0]:
        units = [
            unit or below or bare
            for unit, (bare, below) in zip(units[:width], lines[0], strict=False)
        ]
    return header, units


def rising(
    rows: list[list[float]], lines: list[int], name: str, column: int = 0
) -> list[list[float]]:
    """The rows in the order in which a column rises."""
    if rows[0][column] > rows[-1][column]:
        rows, lines = rows[::-1], lines[::-1]
    for line, before, after in zip(lines[1:], rows, rows[1:], strict=False):
        if after[column] < before[column]:
            which = f"column {column + 1}" if column else "the first column"
            raise InputError(
                f"{name}, line {line}: {which} must rise or fall throughout, "
                f"but has {after[column]:g}"
            )
    return rows


def unit_of(text: str) -> str | None:
    """The unit that a text spells, if it is a known one."""
    return _UNITS.get(re.sub(r"[\s·⋅*.×-]", "", text).lower())


def _title(cell: str) -> tuple[str, str]:
    """A title and its unit."""
    title, *unit = re.split(r"[,(\[]", cell, maxsplit=1)
    return title.strip(), "".join(unit).strip(")] ")


def check_unit(name: str, units: Sequence[str], column: int, wanted: str | None) -> None:
    """Refuse a column whose title names another unit, since its numbers would be taken as they
    stand.
    """
    given = units[column] if column < len(units) else ""
    if wanted and unit_of(given) not in (None, wanted):
        raise InputError(
            f"{name}: column {column + 1} is in {given}, but must be in {wanted}; "
            "convert its numbers"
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


def _row(row: Row, columns: slice, header: Sequence[str], name: str, thousands: str) -> list[float]:
    cells, width = row.cells[columns], columns.stop - columns.start
    values = []
    for at, cell in enumerate([*cells, ""][:width]):
        if fault := cell_fault(cell):
            title = f" ({excerpt(header[at])})" if at < len(header) and header[at] else ""
            expected = f"{width} numbers, found {len(cells)}" if at == len(cells) else "a number"
            raise InputError(
                f"{name}, line {row.line}: expected {expected}; "
                f"the cell in column {columns.start + at + 1}{title} {fault}"
            )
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
            f"{name}, line {line}: the comma in {cell} may mark decimals or thousands; "
            "save it without"
        )
    # A spreadsheet that keeps the zeros of 3.000 as decimals writes 0.000 as well.
    zeros = [(line, cell) for line, cell in marked if cell.endswith("0")]
    if zeros and all(re.fullmatch(_IN_THOUSANDS % r"\.", cell) for _, cell in marked):
        line, cell = zeros[0]
        text = (
            f"{name}, line {line}: the point in {cell} is read as a decimal one; "
            "if it marks thousands, leave it out"
        )
        note(text)


def _two_columns(source: Source, wanted: Sequence[str | None]) -> NumberTable:
    _, units, rows, _ = table = read_numbers(source)
    for column, unit in enumerate(wanted):
        check_unit(source_name(source), units, column, unit)
    if len(rows[0]) != 2:
        raise InputError(f"{source_name(source)} must have two columns, not {len(rows[0])}")
    return table


def read_curve(source: Source, *wanted: str | None) -> list[list[float]]:
    """The rows of a table of two columns. `wanted` are their units, where those are known."""
    _, _, rows, lines = _two_columns(source, wanted)
    return rising(rows, lines, source_name(source))


def read_points(source: Source, unit: str | None) -> list[list[float]]:
    """The rows of a table of x and y, in the order given."""
    return _two_columns(source, (unit, unit)).rows
