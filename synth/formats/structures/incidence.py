"""Incidence matrices: a row for each link and a column for each joint, or the other way round."""

import itertools
import re
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from synth.formats.structures import words
from synth.formats.structures.draft import Draft, Pair, Reading
from synth.formats.structures.entries import entry_value, refuse_entry
from synth.formats.table import Row, cell_fault
from synth.structure.checks import MAX_LINKS, MAX_PAIRS
from synth.structure.pair_types import HINGE

LINKS_IN_ROWS, JOINTS_IN_ROWS = "links-by-joints", "joints-by-links"
READ_AS = (LINKS_IN_ROWS, JOINTS_IN_ROWS)
_SURELY_WHOLE = 20  # a longer matrix may go on below the rows that are looked at
_LINK_NAME = re.compile(r"(l|link|body|звено) ?_?\d+", re.IGNORECASE)
_JOINT_NAME = re.compile(r"(j|p|e|joint|pair|пара) ?_?\d+", re.IGNORECASE)

Marks = dict[int, str]
"""The entries of a row or column that are not 0, by place: ``1`` or a pair type."""


class _Grid(NamedTuple):
    lines: list[int]
    rows: list[Marks]
    columns: list[Marks]
    beside: list[str] | None  # the names of the rows
    above: list[str] | None
    corner: str


def looks_like(head: Sequence[Row]) -> bool:
    """Whether a table starts with an incidence matrix, as opposed to an adjacency matrix."""
    block = next(_blocks(head), None)
    if block is None or len(block[1]) < 3:
        return False
    grid = _grid(*block[:2], None)
    rows, columns = grid.rows, grid.columns
    size = min(len(rows), len(columns))
    if size < 3 or (grid.beside and grid.above and _same_names(grid.beside, grid.above)):
        return False
    one_sided = sum(a not in rows[b] for a in range(size) for b in rows[a] if b < size)
    if not one_sided or _lacks_a_row(rows, columns) or _lacks_a_row(columns, rows):
        return False  # an adjacency matrix, though perhaps cut short
    if len(rows) > _SURELY_WHOLE:
        upper_half = all(b > a for a in range(size) for b in rows[a])
        return all(rows) and one_sided > size and not upper_half
    if len(rows) == len(columns):  # most likely a mistyped adjacency matrix
        one_loop = all(len(marks) == 2 for marks in rows + columns) and one_sided > 2
        named = bool(grid.beside and grid.above) and _named_links_in_rows(grid) is not None
        return one_loop or named
    simple = any(all(len(joint) == 2 for joint in side) for side in (rows, columns))
    return simple or (all(rows + columns) and one_sided > size // 2)


def _lacks_a_row(rows: Sequence[Marks], columns: Sequence[Marks]) -> bool:
    """Whether one more row, somewhere, would make an adjacency matrix."""
    if len(columns) != len(rows) + 1 or len(rows) > _SURELY_WHOLE:
        return False
    for missing in range(len(columns)):
        arcs = {(a + (a >= missing), b) for a, row in enumerate(rows) for b in row if b != missing}
        if all(a != b and (b, a) in arcs for a, b in arcs):
            return True
    return False


def _same_names(beside: Sequence[str], above: Sequence[str]) -> bool:
    numbered = all(name.isdigit() for name in beside)
    return not set(beside).isdisjoint(above) and not numbered


def drafts(rows: Iterable[Row], reading: Reading) -> Iterator[Draft]:
    """The incidence matrices of a table, which empty rows or titles part."""
    for heading, body, title in _blocks(rows):
        if len(body) > MAX_LINKS:
            reading.check_size(body[-1].line, links=len(body[0].cells) - 1, pairs=len(body))
        found = _draft(_grid(heading, body, reading), reading)
        found.title = title
        yield found


def draft(rows: Sequence[Row], reading: Reading) -> Draft:
    """The structure of an incidence matrix that has no heading."""
    if not all(any(row.cells) for row in rows):
        reading.fail(rows[0].line, "a row of the incidence matrix is empty")
    return _draft(_grid(None, rows, reading), reading)


def _value(cell: str) -> str | None:
    """As an entry of an adjacency matrix, but a directed graph has −1 at one end of an edge."""
    value = entry_value(cell)
    return "1" if value == "-1" else None if value and value.isdigit() and value > "1" else value


def _is_body(row: Row) -> bool:
    """Whether all but the name of a row are entries, or cells that lack one."""
    first, *cells = itertools.dropwhile(lambda cell: not cell, row.cells)
    if not cells:
        return False
    known = sum(_value(cell) is not None or cell_fault(cell) is not None for cell in cells)
    return known == len(cells) and not words.is_total(first)


def _blocks(rows: Iterable[Row]) -> Iterator[tuple[Row | None, list[Row], str | None]]:
    """The heading, rows and title of each matrix."""
    lead: list[Row] = []
    body: list[Row] = []
    width = 0
    for row in itertools.chain(rows, [None]):
        too_large = len(body) > (MAX_LINKS if width > MAX_LINKS else MAX_PAIRS)
        if row and any(row.cells) and _is_body(row) and not too_large:
            body.append(row)
            width = max(width, len(row.cells) - 1)
            continue
        if row and not row.cells and (len(body) < 2 or body[1].line > body[0].line + 1):
            continue  # an empty row after every row parts nothing
        if body:
            heading = lead.pop() if lead and sum(map(bool, lead[-1].cells)) >= width > 1 else None
            yield heading, body, " ".join(lead[-1].cells).strip(" =:") if lead else None
            lead, body, width = [], [], 0
        if row and row.cells:
            lead = [*lead[-1:], row]


def _grid(heading: Row | None, body: Sequence[Row], reading: Reading | None) -> _Grid:
    """The entries and names. With a reading, a cell that lacks its entry is an error."""
    indent = min(len(list(itertools.takewhile(lambda c: not c, row.cells))) for row in body)
    table = [row.cells[indent:] for row in body]
    starts = [cells[0] for cells in table]
    named = all(starts) and len(set(starts)) == len(starts) > 2
    table = [cells[named:] for cells in table]
    width = max(map(len, table))
    above = [cell for cell in heading.cells if cell] if heading else []
    if above and words.is_total(above[-1]):
        above.pop()
    has_zeros = any("0" in cells for cells in table)
    rows: list[Marks] = []
    columns: list[Marks] = [{} for _ in range(width)]
    for at, (row, cells) in enumerate(zip(body, table, strict=True)):
        rows.append({})
        for column, cell in enumerate(cells + [""] * (width - len(cells))):
            value = None if has_zeros and not cell else _value(cell)
            if value is None and reading:
                refuse_entry(cell, row.line, column, reading)
            if value not in ("0", None):
                rows[at][column] = columns[column][at] = str(value)
    corner = above[0] if len(above) > width else ""
    lines = [row.line for row in body]
    return _Grid(lines, rows, columns, starts if named else None, above[-width:] or None, corner)


def _draft(grid: _Grid, reading: Reading) -> Draft:
    in_rows = _links_in_rows(grid, reading)
    joints, names = (grid.columns, grid.beside) if in_rows else (grid.rows, grid.above)
    size = len(grid.rows if in_rows else grid.columns)
    reading.check_size(grid.lines[0], links=size, pairs=len(joints))
    links: Sequence[str | int] = names or range(size)
    pairs: list[Pair] = []
    for at, marks in enumerate(joints):
        line = grid.lines[0 if in_rows else at]
        place = f"{'column' if in_rows else 'row'} {at + 1}"
        kinds = set(marks.values()) - {"1"}
        if len(kinds) > 1:
            reading.fail(line, f"the joint in {place} has the types {' and '.join(sorted(kinds))}")
        if len(marks) < 2:
            reading.note(line, "point", f"{place} joins no two links, and was taken for a point")
        else:
            pairs.append((line, tuple(links[link] for link in marks), min(kinds, default=HINGE)))
    return Draft(grid.lines[0], pairs, links=links)


def _named_links_in_rows(grid: _Grid) -> bool | None:
    """Whether the names are those of links beside and joints above; None if they do not tell."""
    for names, in_rows in ((grid.beside, True), (grid.above, False)):
        if names and sum(map(bool, map(_LINK_NAME.fullmatch, names))) > len(names) // 2:
            return in_rows
        if names and all(map(_JOINT_NAME.fullmatch, names)):
            return not in_rows
        if names and not words.FRAME_NAMES.isdisjoint(map(words.plain, names)):
            return in_rows
    role = words.column_role(re.split(r"[\\/]", grid.corner)[0])
    return role == "link" if role in ("link", "pair") else None


def _links_in_rows(grid: _Grid, reading: Reading) -> bool:
    """Tell the links from the joints: by the user's word, the names, or the sums of entries."""
    if reading.read_as in READ_AS:
        return reading.read_as == LINKS_IN_ROWS
    if (by_names := _named_links_in_rows(grid)) is not None:
        return by_names
    for joints, in_rows in ((grid.columns, True), (grid.rows, False)):
        if all(len(marks) == 2 for marks in joints):
            return in_rows
    in_rows = len(grid.rows) <= len(grid.columns)  # a chain seldom has fewer joints than links
    reading.note(
        grid.lines[0],
        "incidence",
        f"the {'rows' if in_rows else 'columns'} were taken for links and the rest for joints; "
        f"if it is the other way round, use --read-as {READ_AS[in_rows]}",
    )
    return in_rows
