"""Tables as aligned text.

In a file or a pipe a row is one line, however long. On a terminal long texts are wrapped, and
columns that still do not fit follow in further panels, each led by the columns that name the rows.
Nothing is left out, and an id or a number is never broken.
"""

from collections.abc import Iterator, Sequence
from itertools import islice, zip_longest
from typing import TextIO

from synth.formats.tabular.cells import padded, width_of
from synth.formats.tabular.layout import TableStream

GAP = "  "
_PAGE = 1000  # rows that are fitted together
_NARROWEST = 24  # to which a column is wrapped


def write_aligned(table: TableStream, stream: TextIO, room: int | None) -> None:
    """`room` is the terminal's width, if there is one."""
    if room is not None:
        stream.writelines(_fitted(table, room))
        return
    widths, numeric = _widths([table.headings, *map(table.texts, table.head)]), table.numeric
    stream.write(_line(table.headings, widths, numeric))
    stream.writelines(_line(table.texts(row), widths, numeric) for row in table.rows)


def wrapped(text: str, width: int) -> list[str]:
    """Lines of at most `width`, broken at spaces; a longer word stays whole."""
    if width_of(text) <= width:
        return [text]
    first, *words = text.split(" ")
    lines = [first]
    for word in words:
        if width_of(lines[-1]) + 1 + width_of(word) <= width:
            lines[-1] += " " + word
        else:
            lines.append(word)
    return lines


def _widths(rows: Sequence[Sequence[str]]) -> list[int]:
    return [max(map(width_of, column)) for column in zip(*rows, strict=True)]


def _span(widths: Sequence[int]) -> int:
    return sum(widths) + len(GAP) * (len(widths) - 1)


def _line(cells: Sequence[str], widths: Sequence[int], numeric: Sequence[bool]) -> str:
    return GAP.join(map(padded, cells, widths, numeric)).rstrip() + "\n"


def _fitted(table: TableStream, room: int) -> Iterator[str]:
    numeric, previous = table.numeric, None
    page = list(map(table.texts, islice(table.rows, _PAGE)))
    while page or previous is None:
        rows = [table.headings, *page]
        widths = _narrowed(rows, room)
        if previous is not None and _span(wider := list(map(max, widths, previous))) <= room:
            widths = wider
        panels = _panels(widths, table.keys, room)
        goes_on = widths == previous and len(panels) == 1
        for number, panel in enumerate(panels):
            if number or (previous is not None and not goes_on):
                yield "\n"
            own_widths, own_numeric = [widths[at] for at in panel], [numeric[at] for at in panel]
            for row in page if goes_on else rows:
                lines = [wrapped(row[at], widths[at]) for at in panel]
                for cells in zip_longest(*lines, fillvalue=""):
                    yield _line(cells, own_widths, own_numeric)
        page, previous = list(map(table.texts, islice(table.rows, _PAGE))), widths


def _narrowed(rows: Sequence[Sequence[str]], room: int) -> list[int]:
    """The widths of the columns, the widest of them wrapped as far as is needed and possible."""
    widths = _widths(rows)
    if _span(widths) <= room:
        return widths
    words = [[max(cell.split(" "), key=len) for cell in row] for row in rows]
    least = _widths(words)
    for most in range(min(max(widths), room), min(_NARROWEST, room // 2) - 1, -1):
        widths = [max(word, min(width, most)) for word, width in zip(least, widths, strict=True)]
        if _span(widths) <= room:
            break
    return widths


def _panels(widths: Sequence[int], keys: int, room: int) -> list[list[int]]:
    """The columns of each panel."""
    if _span(widths) <= room:
        return [list(range(len(widths)))]
    while keys and _span([*widths[:keys], max(widths[keys:], default=0)]) > room:
        keys -= 1
    panels = [list(range(keys))]
    for column in range(keys, len(widths)):
        grown = [*panels[-1], column]
        if len(panels[-1]) > keys and _span([widths[at] for at in grown]) > room:
            panels.append(list(range(keys)))
        panels[-1].append(column)
    return panels
