"""Edge lists with one pair a row, under any title and heading."""

import itertools
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence

from synth._base.checks import excerpt
from synth.formats.structures import pair_columns, pair_rows, words
from synth.formats.structures.draft import Draft, Reading
from synth.formats.table import Row
from synth.structure.pair_types import HINGE, SLIDER

_LETTER_HEADINGS = ({"a", "b"}, {"i", "j"}, {"u", "v"}, {"x", "y"})
_LEAD = 30


def drafts(rows: Iterable[Row], reading: Reading) -> Iterator[Draft]:
    """The structures of a table: one, unless a column tells them apart or each row lists all its
    pairs.
    """
    rest = iter(rows)
    spaced = list(itertools.islice(_squeezed(rest), 400))
    if not any(row.cells and heads_types(row) for row in spaced[:5]):
        spaced = list(map(_undashed, spaced))
        rest = map(_undashed, rest)
    head = [row for row in spaced if row.cells]
    filled = (row for row in rest if row.cells)
    if any(pair_rows.dashed(row) for row in head[:_LEAD]):
        yield from _one_a_row(itertools.chain(head, filled), reading)
        return
    if not head:
        return
    if _has_blocks(spaced):
        for block in _blocks(itertools.chain(spaced, rest)):
            kept = _bounded(block, reading)
            # A lone row of words is a title that stands apart.
            if len(kept) > 1 or words.whole(kept[0].cells[0]) is not None:
                yield from _table(kept, iter(()), reading)
    else:
        yield from _table(head, filled, reading)


def _squeezed(rows: Iterable[Row]) -> Iterator[Row]:
    """Rows with no two empty ones together."""
    after_empty = True
    for row in rows:
        if row.cells or not after_empty:
            yield row
        after_empty = not row.cells


def _blocks(rows: Iterable[Row]) -> Iterator[Iterator[Row]]:
    return (
        block
        for is_filled, block in itertools.groupby(rows, lambda row: bool(row.cells))
        if is_filled
    )


def _has_blocks(rows: Sequence[Row]) -> bool:
    """Whether empty rows part structures.

    One chain has no pair twice, and is not made of closed chains that do.
    """
    closed = []
    for block in _blocks(rows):
        pairs = [frozenset(row.cells[:2]) for row in block if len(row.cells) > 1]
        uses = Counter(link for pair in pairs for link in pair)
        if len(pairs) > 2:
            closed.append({pair for pair in pairs if all(uses[link] > 1 for link in pair)})
            if len(closed[-1]) < max(3, len(set(pairs)) - 2):
                return False
            if len(closed) == 2:
                return len(closed[0] & closed[1]) > 0
    return False


def _table(head: Sequence[Row], rest: Iterator[Row], reading: Reading) -> Iterator[Draft]:
    if _is_indexed(head):
        head, rest = list(map(_unindexed, head[1:])), map(_unindexed, rest)
    start, heading = _lead(head, reading)
    if start == len(head):
        reading.fail(head[-1].line, "no pairs follow the heading" if heading else _NO_PAIRS)
    body = itertools.chain(head[start:], rest)
    columns = pair_columns.find(heading, head[start:], reading) if heading else None
    if columns is None or columns.structure is None:
        kept = _bounded(body, reading)
        label = next(filter(None, kept[-1].cells))
        if words.is_total(label) and sum(label in row.cells for row in kept) == 1 < len(kept):
            kept.pop()
        found = (
            pair_rows.from_table(kept, reading)
            if columns is None
            else pair_columns.draft(kept, columns, reading)
        )
        found.title = (
            " ".join(head[0].cells).strip(" :") if start and head[0] is not heading else None
        )
        yield found
    else:
        for title, part in _parts(body, columns.structure, reading):
            found = pair_columns.draft(_bounded(part, reading), columns, reading)
            found.title = title
            yield found


def _is_indexed(rows: Sequence[Row]) -> bool:
    """Whether rows and columns are numbered from 0, as pandas saves a table that has no names for
    them.
    """
    numbered = all(row.cells[0] == str(at) for at, row in enumerate(rows[1:]))
    return len(rows) > 1 and numbered and rows[0].cells in (["", "0", "1"], ["", "0", "1", "2"])


def _unindexed(row: Row) -> Row:
    return Row(row.line, row.cells[1:] if any(row.cells[1:]) else row.cells)


_NO_PAIRS = (
    "no structure found; expected an edge list, a matrix, graph6, GraphML, DOT, ids or a linkage"
)


def _bounded(rows: Iterable[Row], reading: Reading) -> list[Row]:
    kept = []
    for row in rows:
        kept.append(row)
        # A pair may be listed from both its links.
        reading.check_size(row.line, pairs=len(kept) // 2)
    return kept


def _parts(
    rows: Iterable[Row], column: int, reading: Reading
) -> Iterator[tuple[str, Iterator[Row]]]:
    current = ""

    def title(row: Row) -> str:
        nonlocal current
        current = row.cell(column) or current  # merged cells fill their first row only
        return current

    seen = set()
    for name, part in itertools.groupby(rows, title):
        first = next(part)
        if name in seen:
            reading.fail(
                first.line,
                f"the rows of structure {excerpt(name)} are not together; sort the table",
            )
        seen.add(name)
        yield name, itertools.chain([first], part)  # noqa: B031


def _undashed(row: Row) -> Row:
    return Row(row.line, _plain_cells(row.cells))


def _plain_cells(cells: list[str]) -> list[str]:
    """Turn ``a-b``, ``a - b`` and networkx's ``a b {}`` into plain cells."""
    if len(cells) > 2 and cells[2].startswith("{") and cells[-1].endswith("}"):
        return cells[:2] + re.findall(r"""['"]type['"]: ?['"](\w+)""", " ".join(cells[2:]))
    if len(cells) > 2 and pair_rows.DASH.fullmatch(cells[1]):
        return [cells[0], *cells[2:]]
    if len(cells) == 1 or (len(cells) == 2 and words.pair_type(cells[1])):
        ends = pair_rows.DASH.split(cells[0])
        if all(ends) and (len(ends) == 2 or (len(ends) == 3 and words.pair_type(ends[2]))):
            return [*ends, *cells[1:]]
    return cells


def _one_a_row(rows: Iterable[Row], reading: Reading) -> Iterator[Draft]:
    started = False
    for row in rows:
        if found := pair_rows.dashed(row):
            started = True
            yield found
        elif started or words.whole(next(filter(None, row.cells))) is not None:
            reading.fail(
                row.line,
                "expected a whole structure such as 1-2 2-3 3-4 4-1, as on the other lines",
            )


def _lead(rows: Sequence[Row], reading: Reading) -> tuple[int, Row | None]:
    """Where the pairs start, and the heading above them.

    A title is known by naming no link of the rows below.
    """
    heading = None
    for at, row in enumerate(rows[:_LEAD]):
        cells = [cell for cell in row.cells if cell]
        below = Counter(cell for other in rows[at + 1 :] for cell in other.cells if cell)
        if heads_types(row):
            return at + 1, row
        if len(cells) == 1:
            if words.whole(cells[0]) is not None and heading:
                return at, heading
        elif _is_heading(cells, below):
            heading = row
        elif heading is not None or not _is_title(cells, below, rows[at + 1 :]):
            if all(cell == "-" for cell in cells):
                continue
            return at, heading
        elif len(cells) < 4 and not words.is_title(" ".join(cells)):
            reading.note(
                row.line,
                "title",
                f"{excerpt(' '.join(cells))} was taken for a title, not for a pair",
            )
    return min(len(rows), _LEAD), heading


def heads_types(row: Row) -> bool:
    """Whether a row names two columns of links and one of types, as no matrix does."""
    roles = [words.column_role(cell) for cell in row.cells[:20]]
    return bool(row.cells[0]) and roles.count("link") >= 2 and "type" in roles


def _is_heading(cells: Sequence[str], below: Counter[str]) -> bool:
    roles = [words.column_role(cell) for cell in cells]
    if roles.count("link") >= 2 and {"type", "class"} & set(roles):
        return True
    if any(
        cell in below or words.whole(cell) is not None or words.pair_type(cell) in (HINGE, SLIDER)
        for cell in cells
    ):
        return False
    stems = {re.sub(r"\d+", "#", name) for name in below}
    if any(re.sub(r"\d+", "#", cell) in stems for cell in cells):
        return False  # link1 link2, above link3 link4
    if roles.count("link") >= 2 or (len(cells) > 2 and {"type", "class", "pair"} & set(roles)):
        return True
    letters = {words.plain(cell) for cell in cells}
    return any(pair <= letters for pair in _LETTER_HEADINGS) and not any(
        len(name) == 1 and name.isalpha() and not words.pair_type(name) for name in below
    )


def _is_title(cells: Sequence[str], below: Counter[str], rows: Sequence[Row]) -> bool:
    numeric = [words.whole(cell) is not None for cell in cells]
    if all(numeric) or (cells[0].endswith(":") and all(numeric[1:])):
        return False
    typed = len(cells) > 2 and any(map(words.pair_type, (cells[0], cells[-1])))
    known = [cell in below for cell in cells]
    if (typed and len(cells) == 3) or all(known[:2]) or (cells[0].endswith(":") and any(known)):
        return False
    if not rows:
        return len(cells) > 2 or any(len(cell.split()) > 2 for cell in cells)
    if words.is_title(" ".join(cell for cell in cells if cell not in below)) and len(cells[0]) > 2:
        stems = {re.sub(r"\d+", "#", name) for name in below}
        return not any(re.sub(r"\d+", "#", cell) in stems for cell in cells if cell not in below)
    if all(words.whole(name) is not None or words.pair_type(name) for name in below):
        return not any(words.plain(cell) in words.FRAME_NAMES for cell in cells)
    if any(known):
        return len(cells) > 2 and 2 * sum(known) < len(cells) and not typed
    following = rows[0]
    next_cells = [cell for cell in following.cells if cell]
    rest = Counter(cell for other in rows[1:] for cell in other.cells if cell)
    all_typed = all(len(row.cells) > 2 for row in rows)
    return len(cells) > 2 or all_typed or len(next_cells) == 1 or _is_heading(next_cells, rest)
