"""The atlas as A4 pages: a table of counts, then the drawings of each section."""

import statistics
import textwrap
from collections.abc import Iterator, Sequence
from pathlib import Path as FilePath
from typing import NamedTuple

from synth._base import progress
from synth._base.version import VERSION
from synth.drawing.atlas.contents import AtlasSection, Contents
from synth.drawing.canvas import Page
from synth.drawing.figure import UNIT, Figure, Ink, Path, Text, printable
from synth.drawing.structures.look import Look
from synth.drawing.structures.views import figure_of, picture
from synth.drawing.style import pdf_backend, write_figure
from synth.structure.model import Structure

WIDTH, HEIGHT, MARGIN = 595.28, 841.89, 48.0
COLUMNS = 3
CELL = (WIDTH - 2 * MARGIN) / COLUMNS
PICTURE, CAPTION, HEADING = 132.0, 42.0, 30.0
LINE = 15.0
ID_LINE = 44  # characters
MOST_TABLE_ROWS = 60  # a longer table of counts would only repeat the sections' titles
SOFT = "#555555"


class PlateRow(NamedTuple):
    """A row of drawings on a page."""

    top: float
    section: AtlasSection | None  # whose title is written above it
    entries: range
    depth: float  # from its top to the foot of its drawings


def plate(structure: Structure, view: str | None, look: Look) -> Figure:
    """The drawing of an entry. A train without a half-section falls back on its graph."""
    return (figure_of(structure, view, look) if view else None) or picture(structure, None, look)


def write(contents: Contents, figures: Sequence[Figure], path: FilePath) -> None:
    title = printable(contents.title)
    # One scale for all but the largest, so that links are of a size from page to page.
    fits = [_fit(figure) for figure in figures]
    quartile = statistics.quantiles(fits, n=4, method="inclusive")[0] if len(fits) > 1 else UNIT
    scale = min(UNIT, quartile)
    metadata = {"Title": title, "Creator": f"mechsynth {VERSION}", "CreationDate": None}
    with pdf_backend().PdfPages(path, metadata=metadata) as pdf:
        page = Page(WIDTH, HEIGHT)
        below_table = _write_table(page, _count_rows(contents), _write_title(page, contents))
        pages = _paginate(contents, [_height(one, scale) for one in figures], below_table)
        with progress.task("Writing pages", len(pages)) as advance:
            for number, rows in enumerate(pages, 1):
                for row in rows:
                    _write_row(page, row, contents, figures, scale)
                _write_foot(page, textwrap.shorten(title, 90), f"{number} / {len(pages)}")
                write_figure(page.sheet, pdf, ".pdf", {})
                page = Page(WIDTH, HEIGHT)
                advance(1)


def _fit(figure: Figure) -> float:
    low, high = figure.bounds()
    return min((CELL - 8) / (high - low).real, PICTURE / (high - low).imag)


def _height(figure: Figure, common: float) -> float:
    low, high = figure.bounds()
    return min(common, _fit(figure)) * (high - low).imag


def _rule(page: Page, left: float, right: float, y: float) -> None:
    page.place(Figure([Path((complex(left, y), complex(right, y)), Ink("rule", width=0.5))]))


def _cut(text: str, width: int) -> str:
    text = printable(text)
    return text if len(text) <= width else text[: width - 1] + "…"


def _write_foot(page: Page, left: str, right: str) -> None:
    page.write(complex(MARGIN, 28), left, 8, align=0, colour=SOFT)
    page.write(complex(WIDTH - MARGIN, 28), right, 8, align=1, colour=SOFT)


def _write_title(page: Page, contents: Contents) -> float:
    """Returns the height at which it ends."""
    y = HEIGHT - MARGIN
    for line in textwrap.wrap(printable(contents.title), 46, max_lines=4):
        y -= 22
        page.write(complex(MARGIN, y), line, 18, align=0, bold=True)
    for line in textwrap.wrap(printable(contents.origin), 90, max_lines=4):
        y -= LINE
        page.write(complex(MARGIN, y), line, 9, align=0, mono=True, colour=SOFT)
    return y - 14


def _count_rows(contents: Contents) -> list[list[str]]:
    """The cells of the table of counts, with totals."""
    corner, columns, rows = contents.table
    counts = [(name, [*map(contents.size_of, sections)]) for name, sections in rows]
    totals = [sum(column) for column in zip(*(numbers for _, numbers in counts), strict=True)]
    table = [[_cut(corner, 40), *(_cut(column, 12) for column in columns), "all"]]
    for name, numbers in [*(counts if len(counts) <= MOST_TABLE_ROWS else ()), ("all", totals)]:
        shown = [*(numbers if columns else ()), sum(numbers)]
        table.append([_cut(name, 40), *(f"{number:,}" if number else "–" for number in shown)])
    return table


def _write_table(page: Page, table: list[list[str]], y: float) -> float:
    """Write a table downwards from the height y, and return the height at which it ends."""
    # Widths are in font sizes.
    widths = [
        1 + 2 * max(Text(0, cell, 1).half.real for cell in column)
        for column in zip(*table, strict=True)
    ]
    widths = [max(width, 3.4) for width in widths]
    height = min(LINE, 500 / len(table))
    size = min(10, (WIDTH - 2 * MARGIN) / sum(widths), height / 1.3)
    for place, (name, *cells) in enumerate(table):
        if place in (0, 1, len(table) - 1):
            _rule(page, MARGIN, MARGIN + size * sum(widths), y - 0.27 * height)
        y -= height
        page.write(complex(MARGIN, y), name, size, align=0)
        for column, cell in enumerate(cells, 2):
            page.write(complex(MARGIN + size * sum(widths[:column]), y), cell, size, align=1)
    return y - 12


def _rows(contents: Contents) -> Iterator[tuple[AtlasSection, bool, range]]:
    """Each row's section, whether it is the first of that section, and its entries."""
    for section in contents.sections:
        for start in range(0, len(section.entries), COLUMNS):
            yield section, start == 0, section.entries[start : start + COLUMNS]


def _id_lines(structure: Structure) -> list[str]:
    return [structure.id[start : start + ID_LINE] for start in range(0, len(structure.id), ID_LINE)]


def _paginate(contents: Contents, heights: Sequence[float], top: float) -> list[list[PlateRow]]:
    pages: list[list[PlateRow]] = [[]]
    for section, first, places in _rows(contents):
        id_lines = max(len(_id_lines(contents.structures[place])) for place in places)
        depth = min(PICTURE, 4 + max(heights[place] for place in places))
        height = depth + CAPTION + 7 * (id_lines - 1)
        if top - height - HEADING * first < MARGIN - 8:
            pages.append([])
            top = HEIGHT - MARGIN + 12
        headed = first or not pages[-1]
        top -= HEADING * headed
        pages[-1].append(PlateRow(top, section if headed else None, places, depth))
        top -= height
    return pages


def _write_row(
    page: Page, row: PlateRow, contents: Contents, figures: Sequence[Figure], common: float
) -> None:
    if row.section:
        title, total = _cut(row.section.title, 72), f"{len(row.section.entries):,} in all"
        page.write(complex(MARGIN, row.top + 11), title, 11, align=0, bold=True)
        page.write(complex(WIDTH - MARGIN, row.top + 11), total, 9, align=1)
        _rule(page, MARGIN, WIDTH - MARGIN, row.top + 6)
    for column, place in enumerate(row.entries):
        figure, structure = figures[place], contents.structures[place]
        low, high = figure.bounds()
        scale = min(common, _fit(figure))
        foot = complex(MARGIN + CELL * (column + 0.5), row.top - row.depth)
        page.place(figure, foot - scale * complex((low + high).real / 2, low.imag), scale)
        name = f"  {structure.name}" if structure.name else ""
        page.write(foot - 12j, f"{place + 1}.  {contents.arrangement.label(structure)}{name}", 8.5)
        size = 7 if len(structure.id) < 37 else 6
        for line, text in enumerate(_id_lines(structure)):
            page.write(foot - (22 + 7 * line) * 1j, text, size, mono=True, colour=SOFT)
