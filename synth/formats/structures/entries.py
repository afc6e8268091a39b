"""The entries of adjacency and incidence matrices, and the cells that lack one."""

import itertools
from collections.abc import Iterable, Iterator, Sequence
from functools import lru_cache
from typing import NoReturn

from synth._base.checks import excerpt
from synth.formats.structures import words
from synth.formats.structures.draft import Reading
from synth.formats.table import Row, cell_fault
from synth.structure.checks import MAX_LINKS
from synth.structure.pair_types import HINGE, SLIDER

_NO_PAIR = frozenset(("", "0", "-", "–", "—", ".", "·", "false", "ложь"))
_ZERO_AND_ONE = frozenset("01")
_A_PAIR = frozenset(("1", "x", "х", "×", "+", "*", "true", "истина"))


@lru_cache(maxsize=1024)
def entry_value(cell: str) -> str | None:
    """An entry as ``0``, ``1``, another whole number or a pair type; None for anything else."""
    text = cell.casefold()
    if text in _NO_PAIR or text in _A_PAIR:
        return "0" if text in _NO_PAIR else "1"
    value = words.whole(cell)
    return words.pair_type(cell) if value is None else str(value)


def refuse_entry(cell: str, line: int, column: int, reading: Reading) -> NoReturn:
    """Name a cell that holds no entry. Columns count from 0 here, and from 1 in the message."""
    fault = cell_fault(cell) or f"is {excerpt(cell)}"
    reading.fail(line, f"entry {column + 1} {fault}; expected 0, 1 or a pair type")


def without_gaps(rows: Iterable[Row], reading: Reading) -> Iterator[Row]:
    """The rows of adjacency matrices, checked for a stray empty or ``#N/A`` cell.

    Such a cell would upset the search for names and headings, whose error would then mislead.
    """
    for is_matrix, run in itertools.groupby(rows, _holds_entries):
        if is_matrix:
            yield from _checked(run, reading)
        else:
            yield from run


def _checked(rows: Iterator[Row], reading: Reading) -> Iterator[Row]:
    """Matrices may follow each other with nothing between; each ends where it is square."""
    while part := list(itertools.islice(rows, 3)):
        start, width = _columns_of_entries(part)
        part += itertools.islice(rows, max(0, min(width - start, MAX_LINKS) - len(part)))
        _fill_gaps(part, start, width, reading)
        yield from part


def _holds_entries(row: Row) -> bool:
    """Whether a row is entries, but for a name and one odd cell. A heading repeats no cell."""
    cells = [cell for cell in row.cells if cell]
    odd = [cell for cell in cells if entry_value(cell) not in ("0", "1", HINGE, SLIDER)]
    is_heading = bool(odd) and len(set(cells)) == len(cells) and not any(map(cell_fault, odd))
    return len(odd) <= 2 <= len(cells) - len(odd) and not is_heading


def _columns_of_entries(rows: Sequence[Row]) -> tuple[int, int]:
    """Where the entries of most rows start, after any margin and names, and where they end."""
    width = sorted(len(row.cells) for row in rows)[len(rows) // 2]
    for start in range(width):
        cells = [row.cell(start) for row in rows]
        numbered = len({cell for cell in cells if words.whole(cell) is not None}) == 3
        if not numbered and 2 * sum(bool(cell and entry_value(cell)) for cell in cells) > len(rows):
            return start, width
    return width, width


def _fill_gaps(rows: Sequence[Row], start: int, width: int, reading: Reading) -> None:
    """Name the cell that lacks its entry. An empty one is 0 if its mirror image is."""
    size = width - start
    if len(rows) != size or not any("0" in row.cells[start:] for row in rows):
        return
    gaps = [
        (a, b)
        for a, row in enumerate(rows)
        if len(row.cells) < width or not _ZERO_AND_ONE.issuperset(row.cells[start:])
        for b in range(size)
        if cell_fault(row.cell(start + b))
    ]
    empty = [(a, b) for a, b in gaps if not rows[a].cell(start + b)]
    on_purpose = len(empty) >= min(size - 1, 4)  # the diagonal, or one half
    for a, b in gaps:
        line, cells = rows[a]
        if rows[a].cell(start + b):
            refuse_entry(cells[start + b], line, b, reading)
        if on_purpose:
            continue
        if len(cells) < width and not any(cells[:start]) and a != b:
            reading.fail(
                line,
                f"this row of the matrix has {len(cells) - start} entries, but the others have "
                f"{size}: entry {b + 1} is empty, or an earlier one is missing",
            )
        if a != b and entry_value(rows[b].cell(start + a)) != "0":
            refuse_entry("", line, b, reading)
        reading.note(line, "gap", f"entry {b + 1} is empty, and was read as 0")
        cells += [""] * (start + b + 1 - len(cells))
        cells[start + b] = "0"
