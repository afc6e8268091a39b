"""Pairs with no heading to say what each cell is: ``a b``, ``a b P``, a hinge ``a b c R``, or ``a:
b c``.
"""

import re
from collections import Counter
from collections.abc import Sequence

from synth._base.checks import excerpt
from synth.formats.structures import words
from synth.formats.structures.draft import Draft, Pair, Reading
from synth.formats.table import Row
from synth.structure.pair_types import HINGE, MESH, SLIDER

DASH = re.compile(r"\s*(?:<->|->|--|[-–—→↔])\s*")
_DASHED = re.compile(rf"(\w+){DASH.pattern}(\w+)")


def dashed(row: Row) -> Draft | None:
    """The structure of a row such as ``1-2 2-3 3-4 4-1``.

    Two or three names with dashes in them are not that.
    """
    found = [_DASHED.fullmatch(part) for part in " ".join(row.cells).split()]
    pairs = [(match[1], match[2]) for match in found if match]
    if len(pairs) < max(2, len(found)):
        return None
    starts, ends = map(set, zip(*pairs, strict=True))
    if not all(name.isdigit() for name in starts | ends) and (
        len(pairs) < 3 or starts.isdisjoint(ends)
    ):
        return None
    return Draft(row.line, [(row.line, links, HINGE) for links in pairs])


def transposed(rows: Sequence[Row]) -> Draft | None:
    """The structure of two rows of numbers with a pair in each column."""
    if len(rows) != 2 or not 3 < len(rows[0].cells) == len(rows[1].cells):
        return None
    above, below = (set(map(words.whole, row.cells)) for row in rows)
    if None in above | below or len(above & below) < 2 or above | below == {0, 1}:
        return None
    line = rows[0].line
    return Draft(
        line, [(line, links, HINGE) for links in zip(rows[0].cells, rows[1].cells, strict=True)]
    )


def from_neighbours(rows: Sequence[Row]) -> Draft | None:
    """The structure of lists that give each link's neighbours in turn, known by their naming each
    other.
    """
    if all(len(row.cells) == 2 for row in rows):
        return None
    start = int(all("0" not in row.cells for row in rows))
    arcs = {
        (str(link), near): row.line for link, row in enumerate(rows, start) for near in row.cells
    }
    if len(arcs) < sum(len(row.cells) for row in rows) or any(
        a == b or (b, a) not in arcs for a, b in arcs
    ):
        return None
    return Draft(rows[0].line, [(line, (a, b), HINGE) for (a, b), line in arcs.items() if a < b])


def from_table(rows: Sequence[Row], reading: Reading) -> Draft:
    """The rows of a table, in which the type may also come first."""
    rows = [Row(row.line, [cell for cell in row.cells if cell]) for row in rows]
    if all(row.cells[0].endswith(":") for row in rows):
        return from_lists(
            [Row(row.line, [row.cells[0][:-1], *" ".join(row.cells[1:]).split()]) for row in rows],
            reading,
        )
    if all(
        len(row.cells) > 2 and words.pair_type(row.cells[0]) in (HINGE, SLIDER, MESH)
        for row in rows
    ) and not all(words.pair_type(row.cells[-1]) for row in rows):
        rows = [Row(row.line, [*row.cells[1:], row.cells[0]]) for row in rows]
    _refuse_counts(rows, reading)
    return from_rows(rows, reading)


def _refuse_counts(rows: Sequence[Row], reading: Reading) -> None:
    first = rows[0]
    links = {cell for row in rows[1:] for cell in row.cells[:2]}
    counts = [str(len(links)), str(len(rows) - 1)]
    if (
        first.cells == counts
        and len(links) > 3
        and counts[1] not in links
        and reading.read_as is None
    ):
        reading.fail(
            first.line,
            f"{' '.join(counts)} may be a pair, or the numbers of links and pairs; "
            "start the line with # if it is no pair, or use --read-as edges",
        )


def from_lists(rows: Sequence[Row], reading: Reading) -> Draft:
    """Rows headed either by a link, followed by its neighbours, or by a joint, followed by its
    links.
    """
    if {row.cells[0] for row in rows}.isdisjoint(
        cell for row in rows for cell in row.cells[1:]
    ) and len(rows) > 1:
        return from_rows([Row(row.line, row.cells[1:]) for row in rows], reading, hinges=True)
    pairs: dict[frozenset[str], Pair] = {}
    for line, (link, *neighbours) in rows:
        for other in neighbours:
            pairs.setdefault(frozenset((link, other)), (line, (link, other), HINGE))
    return Draft(rows[0].line, list(pairs.values()), links=[row.cells[0] for row in rows])


def from_rows(rows: Sequence[Row], reading: Reading, *, hinges: bool = False) -> Draft:
    """Rows of two or more links and perhaps a type.

    With ``hinges``, three links need no type to be a hinge.
    """
    for row in rows:
        if len(row.cells) < 2:
            reading.fail(
                row.line,
                f"a pair needs two links, but this has only {excerpt(' '.join(row.cells))}",
            )
    uses = Counter(
        words.link_name(cell) for row in rows for cell in row.cells[:2] + row.cells[2:-1]
    )
    codes = {row.cells[-1] for row in rows if len(row.cells) > 2}
    column = all(len(row.cells) > 2 for row in rows)
    pairs: list[Pair] = []
    for line, cells in rows:
        if len(cells) > 3 and reading.read_as != "joints":
            _refuse_extras(line, cells, uses, reading)
        if len(cells) == 2 or not _ends_with_type(
            line, cells, codes, uses, column, hinges, reading
        ):
            pairs.append((line, tuple(cells), HINGE))
        else:
            pairs.append((line, tuple(cells[:-1]), reading.pair_type(line, cells[-1], codes)))
    return Draft(rows[0].line, pairs)


def _refuse_extras(line: int, cells: Sequence[str], uses: Counter[str], reading: Reading) -> None:
    if (
        words.pair_type(cells[2])
        and not words.pair_type(cells[-1])
        and words.link_name(cells[-1]) not in uses
    ):
        reading.fail(
            line,
            f"{excerpt(cells[3])} follows the pair type; head the columns (link1, link2, "
            "type) to add others",
        )


def _ends_with_type(
    line: int,
    cells: Sequence[str],
    codes: set[str],
    uses: Counter[str],
    column: bool,
    hinges: bool,
    reading: Reading,
) -> bool:
    last = cells[-1]
    is_link = words.link_name(last) in uses
    is_number = words.whole(last) is not None
    if words.plain(words.link_name(last)) in reading.pair_codes or reading.read_as == "edges":
        return True
    if words.pair_type(last) and (not is_link or (column and all(map(words.pair_type, codes)))):
        return True
    if reading.read_as == "joints":
        return False
    if column and is_number and all(reading.code_type(code, codes) for code in codes):
        return True
    if is_number and not any(words.whole(name) is not None for name in uses):
        return True
    if hinges and not (is_number and not is_link and words.whole(last) in (4, 5)):
        return False
    if not is_link and not is_number:
        return True  # and so an unknown type
    if words.pair_type(last) or (
        is_number and len(cells) == 3 and (column or not is_link or codes <= {"4", "5"})
    ):
        option = reading.codes_option(codes) if is_number else "--read-as edges"
        reading.fail(
            line,
            f"{excerpt(last)} may be the type of a pair or one more link of a compound hinge; "
            "use --read-as joints for a link, "
            f"or {option} for a type",
        )
    reading.note(
        line,
        "hinge",
        f"{excerpt(' '.join(cells))} was read as one hinge that joins {len(cells)} links",
    )
    return False
