"""Adjacency matrices, with or without link names above and beside them."""

import itertools
import re
from collections.abc import Iterable, Iterator, Sequence

from synth._base.checks import excerpt
from synth.formats.structures import words
from synth.formats.structures.draft import Draft, Pair, Reading
from synth.formats.structures.entries import entry_value, refuse_entry, without_gaps
from synth.formats.table import Row
from synth.structure.checks import MAX_LINKS
from synth.structure.link_names import shown_name
from synth.structure.pair_types import HINGE, SLIDER

_TRIANGLE = "; if only one half is filled in on purpose, use --read-as triangle"
_INCIDENCE = "; if the columns are joints, use --read-as links-by-joints"
_COLUMNS = re.compile(r"Columns? (\d+)( (through|and) \d+)?:?")


def _indent(row: Row) -> int:
    return next(at for at, cell in enumerate(row.cells) if cell)


def _filled(row: Row) -> list[str]:
    return [cell for cell in row.cells if cell]


def _is_body(row: Row) -> bool:
    first, *rest = _filled(row)
    known = sum(entry_value(cell) is not None for cell in rest)
    return 2 * known >= len(rest) > 1 or (entry_value(first) is not None and known == len(rest))


def _only_marks(row: Row) -> bool:
    return all(entry_value(cell) == "1" for cell in _filled(row))


def _labelled(rows: Sequence[Row]) -> list[str]:
    """The names that start the rows below the first, if that one is their heading."""
    heading = [words.link_name(cell) for cell in _filled(rows[0])]
    unused = set(heading)
    if len(unused) < len(heading) or (heading[0] == "0" and all(map(words.pair_type, heading[1:]))):
        return []
    names = []
    for row in rows[1:]:
        name = words.link_name(row.cells[_indent(row)])
        if name not in unused:
            break
        unused.remove(name)
        names.append(name)
    return (
        names
        if len(names) > 2 or (len(names) == 2 and len(rows[1].cells) == 3 >= len(heading))
        else []
    )


def looks_like(rows: Sequence[Row]) -> bool:
    """Whether the first rows of a table are those of a matrix rather than a list of pairs."""
    rows = [row for row in rows if row.cells]
    for at in range(min(len(rows), 20)):
        if _COLUMNS.fullmatch(" ".join(rows[at].cells)):
            return True
        below = rows[at + 1 : at + 1 + len(_labelled(rows[at:]))]
        entries = [entry_value(cell) for row in below for cell in row.cells[_indent(row) + 1 :]]
        if (
            sum(entry in ("0", "1", HINGE, SLIDER) for entry in entries) > 0.8 * len(entries)
            and "0" in entries
        ):
            return True
    marked = [row for row in rows if _only_marks(row)]
    if 2 * len(marked) > len(rows) > 2 and any("" in row.cells for row in marked):
        return True
    body = [
        [entry_value(cell) for cell in _filled(row)]
        for row in rows
        if _is_body(row) and len(row.cells) > 1
    ]
    if (
        body == [["0", "1"], ["1", "0"]]
        or [row[at : at + 1] * (len(row) == 3) for at, row in enumerate(body)] == [["0"]] * 3
    ):
        return True
    # A pair names two different links, but a row of a matrix repeats its values.
    known = [[value for value in row if value is not None] for row in body]
    repeats = sum(
        len(set(row)) < len(row) and (len(row) > 3 or (len(row) == 3 and "0" in row))
        for row in known
    )
    return repeats > 1 and 2 * repeats > len(body) and 4 * repeats > len(rows)


class _Lookahead:
    """Rows that can be looked at before they are taken."""

    def __init__(self, rows: Iterator[Row]) -> None:
        self._rest = rows
        self._held: list[Row] = []

    def peek(self, count: int) -> list[Row]:
        self._held += itertools.islice(self._rest, max(0, count - len(self._held)))
        return self._held[:count]

    def take(self, count: int) -> list[Row]:
        taken = self.peek(count)
        del self._held[:count]
        return taken


def drafts(rows: Iterable[Row], reading: Reading) -> Iterator[Draft]:
    """The matrices of a table. Empty rows mean nothing, since a matrix ends when it is square."""
    ahead = _Lookahead(
        without_gaps(_rejoined((row for row in rows if row.cells), reading), reading)
    )
    title = None
    while first := ahead.peek(1):
        reading.check_size(first[0].line, links=len(_filled(first[0])) - 2)
        found = _take_relabelled(ahead, reading) or _take_labelled(ahead, reading)
        found = found or _take_marks(ahead, reading) or _take_plain(ahead, reading)
        if found is None:
            title = " ".join(_filled(ahead.take(1)[0])).rstrip(" =:")
        else:
            found.title, title = title, None
            yield found


def _take_relabelled(ahead: _Lookahead, reading: Reading) -> Draft | None:
    """A matrix under an empty corner whose rows and columns are named differently, as R's 1, 2, …
    and V1, V2, …
    """
    top = ahead.peek(1)[0]
    heading = [words.link_name(cell) for cell in top.cells[1:]]
    if top.cells[0] or not all(heading) or len(set(heading)) < max(3, len(heading)):
        return None
    body = ahead.peek(len(heading) + 1)[1:]
    names = [words.link_name(row.cells[0]) for row in body]
    odd = [row for row, name in zip(body, names, strict=True) if name not in heading]
    if len(body) < len(heading) or any(len(row.cells) != len(top.cells) for row in body) or not odd:
        return None
    if len(odd) < len(body) and [row.cells[0] for row in body] != list(map(str, range(len(body)))):
        if len(odd) == 1 and words.is_total(heading[-1]):
            return None
        reading.fail(
            odd[0].line, f"this row starts with {excerpt(odd[0].cells[0])}, which heads no column"
        )
    ahead.take(len(body) + 1)
    # Row numbers from 0 are those that pandas adds; the heading then has the names.
    return draft(
        [Row(row.line, row.cells[1:]) for row in body],
        reading,
        heading if names[0] == "0" else names,
    )


def _take_labelled(ahead: _Lookahead, reading: Reading) -> Draft | None:
    top = ahead.peek(1)[0]
    names = _labelled(ahead.peek(len(top.cells) + 1))
    if not names:
        return None
    body = ahead.take(len(names) + 1)[1:]
    heading = [words.link_name(cell) for cell in _filled(top)]
    if (
        heading[0] not in names
        and _indent(top) == _indent(body[0])
        and len(body[0].cells) <= len(top.cells)
    ):
        del heading[0]  # the corner
    width, column = len(heading), {name: at for at, name in enumerate(heading)}
    for name in heading:
        if name not in names and words.column_role(name) != "other" and not words.is_total(name):
            line = (ahead.peek(1) or body)[-1].line
            reading.fail(
                line,
                f"the matrix has a column for link {excerpt(name)}, but no row that starts with it",
            )
    rows = []
    for row in body:
        cells = row.cells[_indent(row) + 1 :]
        if len(cells) > width:
            reading.fail(
                row.line, f"this row has {len(cells)} entries, but the heading names {width} links"
            )
        cells += [""] * (width - len(cells))
        rows.append(Row(row.line, [cells[column[name]] for name in names]))
    for row in ahead.peek(1):
        if words.is_total(_filled(row)[0]):
            ahead.take(1)
        elif (
            _is_body(row)
            and len(row.cells) == len(body[-1].cells)
            and len(set(row.cells)) < len(row.cells)
        ):
            reading.fail(
                row.line, f"the matrix has a row for link {excerpt(_filled(row)[0])}, but no column"
            )
    return draft(rows, reading, names)


def _take_marks(ahead: _Lookahead, reading: Reading) -> Draft | None:
    """A matrix without names whose zeros are blank.

    Its last column has a pair, and so tells where the first is.
    """
    if reading.read_as == "triangle" or not all(map(_only_marks, ahead.peek(3))):
        return None
    body = list(itertools.takewhile(_only_marks, ahead.peek(MAX_LINKS + 1)))
    width = max(len(row.cells) for row in body)
    indent = min(max(0, width - len(body)), *map(_indent, body))
    if (
        all(all(row.cells[_indent(row) :]) for row in body)
        and len({len(row.cells) for row in body}) == 1
    ):
        return None  # no blank stands among the marks
    ahead.take(len(body))
    rows = [
        Row(
            row.line, [cell or "0" for cell in row.cells + [""] * (width - len(row.cells))][indent:]
        )
        for row in body
    ]
    return draft(rows, reading)


def _take_plain(ahead: _Lookahead, reading: Reading) -> Draft | None:
    """A matrix with names on one side or none; None if the next row is a title."""
    first, *more = ahead.peek(2)
    cells = _filled(first)
    alike = bool(more) and _is_body(more[0]) and len(more[0].cells) == len(first.cells)
    names = None
    if len(first.cells) == 1 and more and len(more[0].cells) > 2:
        return None  # a title, or the number of links
    numbers = all(map(_is_number, cells)) and (len(cells) > 2 or entry_value(cells[0]) != "0")
    if alike and len(set(cells)) == len(cells) and (numbers or not _is_body(first)):
        names = [words.link_name(cell) for cell in _filled(ahead.take(1)[0])]
        first = more[0]
    if names is None and not (
        _is_body(first) and (alike or all(entry_value(cell) is not None for cell in cells[1:]))
    ):
        return None
    indent = min(_indent(row) for row in ahead.peek(2))
    size = len(first.cells) - indent
    starts = [words.link_name(_filled(row)[0]) for row in ahead.peek(size - 1)]
    beside = (
        names is None
        and len(set(starts)) == len(starts)
        and (size > 3 or entry_value(cells[0]) is None)
    )
    if beside:
        names, indent, size = starts, indent + 1, size - 1
    rows = [Row(row.line, row.cells[indent:]) for row in ahead.take(size)]
    # What follows at once and is too short for a matrix of its own belongs to this one.
    after = list(
        itertools.takewhile(
            lambda row: len(row.cells) == len(first.cells) and _is_body(row), ahead.peek(size)
        )
    )
    if after and len(after) < size and after[0].line == rows[-1].line + 1:
        rows += [Row(row.line, row.cells[indent:]) for row in after]
    if len(rows) == size and len(rows[-1].cells) == size - 1 and not rows[0].cells[0]:
        rows[-1].cells.append("")  # a blank diagonal
    return draft(rows, reading, names)


def _is_number(cell: str) -> bool:
    return words.whole(cell) is not None


def _rejoined(rows: Iterator[Row], reading: Reading) -> Iterator[Row]:
    """Undo the blocks headed "Columns 1 through 13" in which MATLAB prints a wide matrix."""
    whole: list[Row] = []
    at, starting = 0, False
    for row in rows:
        match = (
            _COLUMNS.fullmatch(" ".join(row.cells)) if row.cells[0].startswith("Column") else None
        )
        if match:
            at, starting = 0, match[1] == "1"
            if starting:
                yield from whole
                whole = []
        elif starting and _is_body(row):
            whole.append(row)
            reading.check_size(row.line, links=len(whole))
        elif at < len(whole) and _is_body(row):
            whole[at].cells.extend(row.cells)
            at += 1
        else:
            yield from whole
            yield row
            whole, starting = [], False
    yield from whole


def draft(rows: Sequence[Row], reading: Reading, names: Sequence[str] | None = None) -> Draft:
    """The structure of a matrix without its headings."""
    size, line = len(rows), rows[0].line
    reading.check_size(line, links=size)
    width = len(rows[0].cells)
    for row in rows:
        if "..." in row.cells:
            reading.fail(
                row.line,
                "the matrix was printed with '...' for most of it; save it with numpy.savetxt",
            )
        if len(row.cells) != width:
            reading.fail(
                row.line,
                f"this row of the matrix has {len(row.cells)} entries, but the first has {width}",
            )
    if width != size:
        reading.fail(
            line, f"an adjacency matrix is square, but this one has {size} rows of {width} entries"
        )
    if names is not None and len(names) != size:
        reading.fail(line, f"the matrix has {size} rows, but {len(names)} names of links")
    links: Sequence[str | int] = names or range(size)
    shown = (
        [shown_name(name) for name in names] if names else range(reading.number_from or 0, size + 1)
    )
    found: dict[tuple[int, int], str] = {}
    for a, row in enumerate(rows):
        for b in [b for b, cell in enumerate(row.cells) if cell != "0"]:
            cell = row.cells[b]
            value = (
                "1"
                if words.plain(cell) in reading.pair_codes and entry_value(cell) is None
                else entry_value(cell)
            )
            if value is None:
                refuse_entry(cell, row.line, b, reading)
            if value != "0" and not (a == b and cell.casefold() in "xх×*"):
                if a == b:
                    reading.fail(
                        row.line,
                        f"link {shown[a]} is paired with itself: "
                        f"the diagonal must be 0{_INCIDENCE}",
                    )
                found[a, b] = cell
        reading.check_size(row.line, pairs=len(found) // 2)
    kinds = _kinds(found, rows, reading)
    # Half a matrix is enough where the other half is blank rather than 0.
    half = reading.read_as == "triangle" or all(not rows[b].cells[a] for a, b in found)
    one_sided = len({a < b for a, b in found}) == 1
    pairs: list[Pair] = []
    for (a, b), cell in found.items():
        mirror = found.get((b, a))
        if mirror is None and half and one_sided:
            pairs.append((rows[a].line, (links[a], links[b]), kinds[cell]))
        elif mirror is None or kinds[mirror] != kinds[cell]:
            reading.fail(
                rows[a].line,
                f"the matrix is not symmetric: row {shown[a]} has {cell} for link {shown[b]}, "
                f"but row {shown[b]} (line {rows[b].line}) has {rows[b].cells[a] or 'nothing'} "
                f"for link {shown[a]}{_TRIANGLE if one_sided else _INCIDENCE}",
            )
        elif a < b:
            pairs.append((rows[a].line, (links[a], links[b]), kinds[cell]))
    return Draft(line, pairs, links=links)


def _kinds(
    found: dict[tuple[int, int], str], rows: Sequence[Row], reading: Reading
) -> dict[str, str]:
    first = {cell: place for place, cell in reversed(found.items())}
    values = {cell: entry_value(cell) or cell for cell in first}
    kinds = {}
    for cell, (a, b) in reversed(first.items()):
        kind = reading.pair_codes.get(words.plain(cell)) or reading.code_type(
            values[cell], set(values.values())
        )
        if kind is None:
            reading.fail(
                rows[a].line,
                f"entry {b + 1} is {cell}, which may be a pair's class, its freedoms or a code; "
                f"say what each stands for, as in {reading.codes_option(values.values())}",
            )
        kinds[cell] = kind
    return kinds
