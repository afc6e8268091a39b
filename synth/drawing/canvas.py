"""Figures on matplotlib pages, for PDF and PNG."""

import itertools
from functools import cache
from pathlib import Path as FilePath
from typing import Any

import matplotlib
import matplotlib.figure
import matplotlib.path
import numpy as np
from matplotlib.artist import Artist
from matplotlib.backend_bases import RendererBase
from matplotlib.colors import to_rgba
from matplotlib.font_manager import FontProperties
from matplotlib.transforms import Affine2D

from synth._base.errors import InputError
from synth.drawing.figure import BASELINE, BLACK, UNIT, WHITE, Disc, Figure, Ink, Path, Text
from synth.drawing.style import drawable, installed_fonts, write_figure

Outline = matplotlib.path.Path
MAX_MEGAPIXELS = 100


def _families(mono: bool) -> tuple[str, ...]:
    return ("DejaVu Sans Mono", *installed_fonts()) if mono else installed_fonts()


@cache
def _font(size: float, bold: bool, mono: bool) -> FontProperties:
    weight = "bold" if bold else "normal"
    upright: dict[str, Any] = dict.fromkeys(("style", "variant", "stretch"), "normal")
    return FontProperties(family=list(_families(mono)), size=size, weight=weight, **upright)


class Page(Artist):
    """Measured in points from the lower left.

    It calls the renderer itself: an artist for each shape is slow.
    """

    def __init__(self, width: float, height: float) -> None:
        super().__init__()
        self.sheet = matplotlib.figure.Figure(
            (width / 72, height / 72), 72, facecolor=WHITE, frameon=True
        )
        self.sheet.set_layout_engine("none")
        self.sheet.add_artist(self)
        self.outlines: list[tuple[Outline, Ink, Affine2D, float]] = []
        self.texts: list[tuple[complex, str, FontProperties, str, float]] = []

    def write(
        self,
        at: complex,
        text: str,
        size: float,
        *,
        align: float = 0.5,
        colour: str = BLACK,
        bold: bool = False,
        mono: bool = False,
    ) -> None:
        """`at` is on the baseline; `align` is the share of the text that lies to its left."""
        text = drawable(text, _families(mono))
        self.texts.append((at, text, _font(round(size, 1), bold, mono), colour, align))

    def place(self, figure: Figure, origin: complex = 0, scale: float = 1) -> None:
        transform = Affine2D().scale(scale).translate(origin.real, origin.imag)
        painted = [shape for shape in figure.shapes if not isinstance(shape, Text)]
        for ink, shapes in itertools.groupby(painted, lambda shape: shape.ink):
            outlines = [_outline(shape) for shape in shapes]
            # Shapes that are filled may hide one another, so only lines can share a path.
            for outline in outlines if ink.fill else [Outline.make_compound_path(*outlines)]:
                self.outlines.append((outline, ink, transform, scale))
        for shape in figure.shapes:
            if isinstance(shape, Text):
                at = origin + scale * (shape.centre - 1j * BASELINE * shape.size)
                self.write(at, shape.text, scale * shape.size, colour=shape.colour)

    def draw(self, renderer: RendererBase) -> None:
        dots = self.sheet.dpi / 72
        to_dots = Affine2D().scale(dots).get_matrix()
        pen = renderer.new_gc()
        pen.set_capstyle("round")
        pen.set_joinstyle("round")
        pen.set_snap(False)
        for outline, ink, transform, scale in self.outlines:
            pen.set_foreground(ink.stroke or BLACK)
            pen.set_linewidth(ink.width * scale if ink.stroke else 0)
            pen.set_dashes(0, [dash * scale for dash in ink.dashes] or None)
            fill = to_rgba(ink.fill) if ink.fill else None
            renderer.draw_path(pen, outline, Affine2D(to_dots @ transform.get_matrix()), fill)
        top = renderer.get_canvas_width_height()[1]
        measure = cache(renderer.get_text_width_height_descent)  # the same few labels fill a page
        for at, text, font, colour, align in self.texts:
            pen.set_foreground(colour)
            width = measure(text, font, False)[0] if align else 0
            y = at.imag * dots
            renderer.draw_text(
                pen,
                at.real * dots - align * width,
                top - y if renderer.flipy() else y,
                text,
                font,
                0,
            )
        pen.restore()


def _outline(shape: Path | Disc) -> Outline:
    if isinstance(shape, Disc):
        return Outline.circle((shape.centre.real, shape.centre.imag), shape.radius)
    points = [*shape.points, shape.points[0]] if shape.closed else shape.points
    return Outline(np.array([(point.real, point.imag) for point in points]), closed=shape.closed)


def save(figure: Figure, path: FilePath, suffix: str, dpi: int) -> None:
    low, high = figure.bounds()
    pixels = (high - low).real * (high - low).imag * (UNIT * dpi / 72) ** 2
    if suffix == ".png" and pixels > MAX_MEGAPIXELS * 1e6:
        raise InputError(
            f"at {dpi} dpi this drawing has more than {MAX_MEGAPIXELS} megapixels; lower the dpi"
        )
    page = Page((high - low).real * UNIT, (high - low).imag * UNIT)
    page.place(figure, -low * UNIT, UNIT)
    undated = {"CreationDate": None} if suffix == ".pdf" else {}
    page.sheet.set_dpi(dpi)
    write_figure(page.sheet, path, suffix, {"Title": figure.title, **undated})
