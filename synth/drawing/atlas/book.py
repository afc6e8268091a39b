"""The atlas as A4 pages: a summary table, then the drawings of each class."""

import itertools
import statistics
import textwrap
from collections.abc import Iterator, Sequence
from pathlib import Path as FilePath
from typing import NamedTuple

from synth import __version__
from synth._base import progress
from synth.drawing.atlas.contents import Contents, Heading, heading, heading_text
from synth.drawing.canvas import Page
from synth.drawing.figure import UNIT, Figure, Ink, Path, printable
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
SOFT = "#555555"


class Row(NamedTuple):
    top: float
    heading: Heading | None  # written above it
    entries: Sequence[int]


def plate(structure: Structure, view: str | None, look: Look) -> Figure:
    """The drawing of an entry. A train without a half-section falls back on its graph."""
    return (figure_of(structure, view, look) if view else None) or picture(structure, None, look)


def write(contents: Contents, figures: Sequence[Figure], path: FilePath) -> None:
    title = printable(contents.title)
    # One scale for all but the largest, so that links are of a size from page to page.
    fits = [_fit(figure) for figure in figures]
    scale = min(
        UNIT, statistics.quantiles(fits, n=4, method="inclusive")[0] if len(fits) > 1 else UNIT
    )
    metadata = {"Title": title, "Creator": f"mechsynth {__version__}", "CreationDate": None}
    with pdf_backend().PdfPages(path, metadata=metadata) as pdf:
        page = Page(WIDTH, HEIGHT)
        pages = _paginate(contents, _summary(page, contents))
        with progress.task("Writing pages", len(pages)) as advance:
            for number, rows in enumerate(pages, 1):
                for row in rows:
                    _write_row(page, row, contents, figures, scale)
                page.write(
                    complex(MARGIN, 28), textwrap.shorten(title, 90), 8, align=0, colour=SOFT
                )
                page.write(
                    complex(WIDTH - MARGIN, 28), f"{number} / {len(pages)}", 8, align=1, colour=SOFT
                )
                write_figure(page.sheet, pdf, ".pdf", {})
                page = Page(WIDTH, HEIGHT)
                advance(1)


def _fit(figure: Figure) -> float:
    low, high = figure.bounds()
    return min((CELL - 8) / (high - low).real, PICTURE / (high - low).imag)


def _rule(page: Page, left: float, right: float, y: float) -> None:
    page.place(Figure([Path((complex(left, y), complex(right, y)), Ink("rule", width=0.5))]))


def _summary(page: Page, contents: Contents) -> float:
    """Write the title and the counts by τ and contour class. Returns the height at which they end."""
    y = HEIGHT - MARGIN
    for line in textwrap.wrap(printable(contents.title), 46, max_lines=4):
        y -= 22
        page.write(complex(MARGIN, y), line, 18, align=0, bold=True)
    for line in textwrap.wrap(printable(contents.origin), 90, max_lines=4):
        y -= LINE
        page.write(complex(MARGIN, y), line, 9, align=0, mono=True, colour=SOFT)
    counts = contents.counts
    taus, contours = (sorted({key[place] for key in counts}) for place in (0, 1))
    table = [["Contour class", *(str(contour or "none") for contour in contours), "all"]]
    for name, chosen in [*((f"τ = {tau}", [tau]) for tau in taus), ("all", taus)]:
        sums = [sum(counts[tau, contour] for tau in chosen) for contour in contours]
        table.append([name, *(f"{number:,}" if number else "–" for number in (*sums, sum(sums)))])
    step = min(46, (WIDTH - 2 * MARGIN - 70) / (len(contours) + 1))
    height = min(LINE, 500 / len(table))
    size = min(10, step / 2.5, height / 1.3)
    y -= 14
    for place, (name, *cells) in enumerate(table):
        if place in (0, 1, len(table) - 1):
            _rule(page, MARGIN, MARGIN + 70 + step * len(cells), y - 0.27 * height)
        y -= height
        page.write(complex(MARGIN, y), name, size, align=0)
        for column, cell in enumerate(cells, 1):
            page.write(complex(MARGIN + 70 + step * column, y), cell, size, align=1)
    return y - 12


def _rows(contents: Contents) -> Iterator[tuple[Heading, bool, list[int]]]:
    for key, run in itertools.groupby(
        enumerate(contents.structures), lambda entry: heading(entry[1])
    ):
        places = [place for place, _ in run]
        for start in range(0, len(places), COLUMNS):
            yield key, start == 0, places[start : start + COLUMNS]


def _id_lines(structure: Structure) -> list[str]:
    return [structure.id[start : start + ID_LINE] for start in range(0, len(structure.id), ID_LINE)]


def _paginate(contents: Contents, top: float) -> list[list[Row]]:
    pages: list[list[Row]] = [[]]
    for key, first, places in _rows(contents):
        height = (
            PICTURE
            + CAPTION
            + 7 * (max(len(_id_lines(contents.structures[place])) for place in places) - 1)
        )
        if top - height - HEADING * first < MARGIN - 8:
            pages.append([])
            top = HEIGHT - MARGIN + 12
        headed = first or not pages[-1]
        top -= HEADING * headed
        pages[-1].append(Row(top, key if headed else None, places))
        top -= height
    return pages


def _write_row(
    page: Page, row: Row, contents: Contents, figures: Sequence[Figure], common: float
) -> None:
    if row.heading:
        page.write(complex(MARGIN, row.top + 11), heading_text(row.heading), 11, align=0, bold=True)
        page.write(
            complex(WIDTH - MARGIN, row.top + 11),
            f"{contents.counts[row.heading]:,} in all",
            9,
            align=1,
        )
        _rule(page, MARGIN, WIDTH - MARGIN, row.top + 6)
    for column, place in enumerate(row.entries):
        figure, structure = figures[place], contents.structures[place]
        low, high = figure.bounds()
        scale, foot = (
            min(common, _fit(figure)),
            complex(MARGIN + CELL * (column + 0.5), row.top - PICTURE),
        )
        page.place(figure, foot - scale * complex((low + high).real / 2, low.imag), scale)
        page.write(foot - 12j, f"{place + 1}.  {structure.code}", 8.5)
        for line, text in enumerate(_id_lines(structure)):
            page.write(
                foot - (22 + 7 * line) * 1j,
                text,
                7 if len(structure.id) < 37 else 6,
                mono=True,
                colour=SOFT,
            )
