"""The plates of docs/drawing.md, and `plate`, which lays out captioned structures for any page."""

from collections.abc import Sequence
from pathlib import Path

import synth
from synth import Structure
from synth.drawing.canvas import Page
from synth.drawing.figure import Figure
from synth.drawing.structures.look import Look
from synth.drawing.structures.views import picture
from synth.drawing.style import write_figure

Entry = tuple[str, Structure | Figure, str | None]  # a caption, its subject, and the view
CELL = 150 + 150j
LINE = 11  # from one line of a caption to the next


def plate(path: Path, columns: int, entries: Sequence[Entry], scale: float) -> None:
    below = LINE * (1 + max(len(caption.splitlines()) for caption, _, _ in entries))
    rows = -(-len(entries) // columns)
    page = Page(columns * CELL.real, rows * CELL.imag)
    for place, (caption, structure, view) in enumerate(entries):
        foot = complex(
            (place % columns + 0.5) * CELL.real,
            (rows - 1 - place // columns) * CELL.imag + below,
        )
        figure = structure if isinstance(structure, Figure) else picture(structure, view, Look())
        low, high = figure.bounds()
        fit = min(
            scale,
            (CELL.real - 12) / (high - low).real,
            (CELL.imag - below - 8) / (high - low).imag,
        )
        page.place(figure, foot - fit * complex((low + high).real / 2, low.imag), fit)
        for number, line in enumerate(caption.splitlines()):
            page.write(foot - 1j * (12 + LINE * number), line, 9, colour="#444444")
    page.sheet.set_dpi(170)
    write_figure(page.sheet, path, ".png", {})


def first(kind: str, **selectors: object) -> Structure:
    return min(synth.structures(kind, **selectors), key=lambda structure: structure.id)


def main(images: Path) -> None:
    drive = first("drives", links=8, assur_class=3, contour=4, outputs=3)
    train = Structure(
        [(0, 1, 2, 3), (1, 4), (2, 5), (0, 4, "G"), (2, 4, "G"), (0, 5, "G"), (3, 5, "G")]
    )
    kinds: list[Entry] = [
        ("A chain", first("chains", links=8, assortment="6,0,2"), None),
        ("A mechanism", first("mechanisms", links=8, contour=7), None),
        ("A drive and its Assur groups", drive, None),
        ("Its graph", drive, "graph"),
        ("An Assur group", first("groups", links=6, outputs=3, assur_class=4), None),
        ("A Baranov truss", first("trusses", links=7, tau=4), None),
        ("A wedge scheme", first("schemes", family=4, moving=5, tau=3, contour=5), None),
        ("A gear train", train, None),
    ]
    plate(images / "atlas.png", 4, kinds, 38)
    crank = [(0, 1), (1, 2), (2, 3)]
    signs: list[Entry] = [
        ("Slider and input", Structure([*crank, (3, 0, "P")], frame=0, inputs=[(0, 1)]), None),
        (
            "Block on a moving guide",
            Structure([(0, 1), (1, 2), (2, 3, "P"), (3, 0)], frame=0),
            None,
        ),
        ("Cam or gear pair", Structure([(0, 1), (1, 2, "p4"), (2, 0)], frame=0), None),
        (
            "Compound hinge",
            Structure([(0, 1), (1, 2, 4), (2, 3), (3, 0), (4, 5), (5, 0)], frame=0),
            None,
        ),
        (
            "Spatial pairs",
            Structure([(0, 1), (1, 2, "p3"), (2, 3, "p4"), (3, 0)], frame=0, family=0),
            None,
        ),
        ("Outer pairs", first("groups", links=4, outputs=3), None),
        ("A crossing", first("chains", links=10, planar=False), None),
        ("Axes and meshes", train, "graph"),
    ]
    plate(images / "signs.png", 4, signs, 44)
