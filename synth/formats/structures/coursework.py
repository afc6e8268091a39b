"""Tables of pairs as coursework lays them out, brought to the shape of one link a cell.

Such a table names both links of a pair in one cell, as ``0-1``, and often gives each pair a column
instead of a row. What the other cells mean is left to the reader of ordinary tables.
"""

import itertools
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from synth._base.checks import excerpt
from synth.formats.structures import words
from synth.formats.structures.draft import Reading
from synth.formats.table import Row, cell_fault
from synth.structure.checks import MAX_PAIRS

_NUMBERS_WITH_DASHES = re.compile(r"[(\[]?\d+( ?[-‐‑‒–—−] ?\d+)+[)\]]?")
# In the order tried, so that a name may hold a dash or a space where a comma parts the names.
_BETWEEN_LINKS = [
    re.compile(pattern)
    for pattern in (
        r" ?[,;] ?(?:and |и )?| (?:and|и|to|&) ",
        r" [-‐‑‒–—−/+] | ?(?:<->|->|--|[→↔]) ?",
        r"[‒–—−]",
        r"[-‐‑]",
        r"[/+:]",
        r" ",
    )
]
_MONTH = (
    "(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec"
    "|янв|фев|мар|апр|май|июн|июл|авг|сен|окт|ноя|дек)"
)
_DATE = re.compile(
    rf"\d{{4}}-\d\d-\d\d.*|\d\d?[./]\d\d?[./]\d{{4}}|\d\d?[-. ]{_MONTH}\.?|{_MONTH}[-. ]\d\d",
    re.IGNORECASE,
)
_DITTO = re.compile(r"то же|ditto|[-–—]? ?(//|\|\||[\"»“”〃]) ?[-–—]?", re.IGNORECASE)
_NUMBER_AND_NAME = re.compile(r"(\d+) ?\([^()]*\)|[^()\d]*\((\d+)\)")
_MOST_LINKS_IN_A_CELL = 12
_MOST_COLUMNS = 30


class _Layout(NamedTuple):
    column: int  # of the joined links
    heading: list[str]
    start: int  # the number of rows above the pairs


def reshaped(head: Sequence[Row], rows: Iterator[Row], reading: Reading) -> Iterator[Row] | None:
    """All the rows of a coursework table in the ordinary shape; None for any other table.

    `head` is the first rows that are not empty, and `rows` is all of them.
    """
    filled: Iterator[Row] = (row for row in rows if row.cells)
    if across := _lies_across(head):
        turned = _turned(itertools.islice(filled, MAX_PAIRS), reading)
        head, filled = turned[:50], iter(turned)
    if (layout := _layout(head)) is not None:
        return _one_link_a_cell(filled, layout, reading)
    return filled if across else None


def _links_of(cell: str) -> list[str]:
    """The links that one cell names."""
    if cell[:1] in "([" and cell[-1:] in ")]" and cell.count(cell[:1]) == 1:
        cell = cell[1:-1]
    for between in _BETWEEN_LINKS:
        names = [name.strip() for name in between.split(cell, _MOST_LINKS_IN_A_CELL)]
        if len(names) > 1 and all(names):
            return [_number_or_name(name) for name in names]
    return [cell]


def _number_or_name(link: str) -> str:
    """Both ``1 (crank)`` and ``crank (1)`` are link 1."""
    match = _NUMBER_AND_NAME.fullmatch(link)
    return (match[1] or match[2]) if match else link


def _are_pairs(cells: Sequence[str]) -> bool:
    """Whether the cells name two links each, most of them named in another cell too.

    Names such as "Link 1" fail this: only their first word comes again.
    """
    cells = [cell for cell in cells if cell]
    if any(map(_DATE.fullmatch, cells)):
        return True  # so that the error names the cause
    pairs = [links for links in map(_links_of, set(cells)) if len(links) > 1]
    uses = Counter(link for links in pairs for link in links)
    firsts, lasts = ({links[end] for links in pairs} for end in (0, -1))
    enough = 2 * sum(len(_links_of(cell)) > 1 for cell in cells) > len(cells) > 1
    return enough and not firsts.isdisjoint(lasts) and max(uses.values()) > 1


def _width(row: Row) -> int:
    return sum(map(bool, row.cells))


def _unindented(row: Row) -> list[str]:
    return list(itertools.dropwhile(lambda cell: not cell, row.cells))


def _lies_across(head: Sequence[Row]) -> bool:
    """Whether the headings stand at the left: of a row of joined links, or of two rows of links."""
    wide = [_unindented(row) for row in head if _width(row) > 3]
    links = [cells[1:] for cells in wide if words.column_role(cells[0]) == "link"]
    if links and _are_pairs(links[0][:50]):
        return True
    if len(links) != 2 or len(wide) > 8:
        return False
    above, below = map(set, links)
    return len(above & below) > 1 and len(above | below) > 2


def _turned(rows: Iterable[Row], reading: Reading) -> list[Row]:
    """The columns as rows. A long table may go on below, under the same headings."""
    parts: dict[str, list[Row]] = {}
    for row in rows:
        heading, *cells = _unindented(row)
        if cells and (heading in parts or len(parts) < _MOST_COLUMNS):
            parts.setdefault(heading, []).append(Row(row.line, cells))
    links = max(
        (part for heading, part in parts.items() if words.column_role(heading) == "link"),
        key=len,
        default=[Row(1, [])],
    )
    for heading, part in parts.items():
        if len(part) != len(links) and words.column_role(heading) in ("link", "type", "class"):
            reading.fail(part[-1].line, f"a part of the table lacks the row {excerpt(heading)}")
    parts = {heading: part for heading, part in parts.items() if len(part) == len(links)}
    turned = [Row(links[0].line, list(parts))]
    for at, (line, _) in enumerate(links):
        columns = itertools.zip_longest(*(part[at].cells for part in parts.values()), fillvalue="")
        for column in filter(any, columns):
            turned.append(Row(line, list(column)))
            reading.check_size(line, pairs=len(turned) - 1)
    return turned


def _layout(head: Sequence[Row]) -> _Layout | None:
    """Find the one column of joined links, by its heading or else by its dashes."""
    wide = [row for row in head if _width(row) > 1]
    if not wide or max(len(row.cells) for row in wide) > _MOST_COLUMNS:
        return None
    for at, row in enumerate(wide[:10]):
        headed = [at for at, cell in enumerate(row.cells) if words.column_role(cell) == "link"]
        joined = [
            column for column in headed if _are_pairs([r.cell(column) for r in wide[at + 1 :]])
        ]
        # A column of numbers may have one of names beside it, but link1 and link2 are two links.
        if joined and not any(re.search(r"\d", row.cells[column]) for column in headed):
            return _Layout(joined[0], row.cells, head.index(row) + 1)
    dashed = Counter(
        column
        for row in wide
        for column, cell in enumerate(row.cells)
        if _NUMBERS_WITH_DASHES.fullmatch(cell)
    )
    if len(dashed) != 1 or 2 * dashed.total() <= len(wide):
        return None
    [column] = dashed
    body = [row for row in wide if _NUMBERS_WITH_DASHES.fullmatch(row.cell(column))]
    if column == 0 or not _are_pairs([row.cell(column) for row in body]):
        return None  # "1-2 R" is an ordinary list of pairs
    width, start = max(len(row.cells) for row in body), head.index(body[0])
    above = head[start - 1].cells if start else []
    return _Layout(column, above if len(above) == width else [""] * width, start)


def _one_link_a_cell(rows: Iterator[Row], layout: _Layout, reading: Reading) -> Iterator[Row]:
    """The titles, a heading of our own, and the pairs with their links in the first columns."""
    lead = list(itertools.islice(rows, layout.start))
    yield from (row for row in lead[:1] if _width(row) == 1)
    others = [at for at in range(len(layout.heading)) if at != layout.column]
    heading = [f"link{number}" for number in range(1, _MOST_LINKS_IN_A_CELL + 2)]
    for at in others:
        known = words.column_role(layout.heading[at]) not in (None, "link")
        heading.append(layout.heading[at] if known else "name")
    yield Row(lead[-1].line if lead else 1, [*heading, "type"])
    above = Row(0, [])
    for row in rows:
        cell = row.cell(layout.column)
        if _is_aside(row, cell, layout):
            continue
        cells = [
            above.cell(at) if _DITTO.fullmatch(text) else text for at, text in enumerate(row.cells)
        ]
        above = Row(row.line, cells)
        links = _checked_links(cell, row, reading)
        padding = [""] * (_MOST_LINKS_IN_A_CELL + 1 - len(links))
        yield Row(row.line, [*links, *padding, *map(above.cell, others)])


def _is_aside(row: Row, cell: str, layout: _Layout) -> bool:
    """Whether a row is the heading again, the numbers of the columns, a total or a remark."""
    cells = _unindented(row)
    if row.cells == layout.heading or words.is_total(cells[0]) or set(cells) <= {"-", ""}:
        return True
    if cells == [str(number) for number in range(1, len(cells) + 1)] and len(cells) > 1:
        return True
    return len(cells) == 1 and (not cell or " " in cell) and len(cells[0]) > 8


def _checked_links(cell: str, row: Row, reading: Reading) -> list[str]:
    if _DATE.fullmatch(cell):
        reading.fail(
            row.line,
            f"{excerpt(cell)} is a date, which a spreadsheet makes of links such as 1-2; "
            "format the cells as text and type the links again",
        )
    if fault := cell_fault(cell):
        reading.fail(row.line, f"the cell of the links of {excerpt(' '.join(row.cells))} {fault}")
    links = _links_of(cell)
    if not 1 < len(links) <= _MOST_LINKS_IN_A_CELL:
        reading.fail(row.line, f"expected the links of a pair, such as 1-2, not {excerpt(cell)}")
    return links
