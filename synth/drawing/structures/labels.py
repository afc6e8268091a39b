"""Put each label where it touches nothing and plainly belongs to its link; write the key under a
drawing.
"""

import itertools
from array import array
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import NamedTuple

from synth._ext import relax
from synth.drawing.figure import THIN, Disc, Figure, Ink, Path, Shape, Text, mean, unit

GAP = 0.075
CLEAR = 0.025
SPREADS = (1.0, 1.15, 1.35, 1.6, 2.0)
KEY_TEXT = 0.18
ROLE_RING = 0.15


class Spot(NamedTuple):
    """A label may stand beside `at`, towards `away`; or right on it if `away` is 0."""

    at: complex
    away: complex
    merit: float = 0


class Room:
    """The ink laid down so far, as round-ended strokes."""

    def __init__(self, shapes: Iterable[Shape]) -> None:
        self.strokes = array("d")
        self.crowded = 0  # labels that found no clear spot
        self.take(shapes)

    def take(self, shapes: Iterable[Shape]) -> None:
        for shape in shapes:
            if isinstance(shape, Path):
                ends = itertools.pairwise(
                    [*shape.points, shape.points[0]] if shape.closed else shape.points
                )
                for a, b in ends:
                    self.strokes.extend((a.real, a.imag, b.real, b.imag, shape.ink.width / 2))
            else:
                x, y = shape.centre.real, shape.centre.imag
                if isinstance(shape, Disc):
                    self.strokes.extend((x, y, x, y, shape.radius + shape.ink.width / 2))
                else:
                    half = shape.half
                    self.strokes.extend((x - half.real, y, x + half.real, y, half.imag))

    def clearances(self, centres: Iterable[complex], half: complex = 0) -> list[float]:
        boxes = array("d")
        for centre in centres:
            boxes.extend((centre.real, centre.imag, half.real, half.imag))
        return relax.clearances(boxes, self.strokes)

    def write(self, label: Text, spots: Sequence[Spot]) -> Text:
        half = label.half
        centres = [
            spot.at
            + spot.away * (GAP + abs(spot.away.real) * half.real + abs(spot.away.imag) * half.imag)
            for spot in spots
        ]
        # Room beyond the label and to either side keeps it from being read as that of another link.
        clear, beyond, *sides = (
            self.clearances(
                (centre + shift * spot.away for centre, spot in zip(centres, spots, strict=True)),
                half,
            )
            for shift in (0, 0.2, 0.1j, -0.1j)
        )
        scores = [
            (
                min(here, CLEAR),
                round(
                    spot.merit + 4 * min(here, GAP / 2) + 6 * min(*flanks, 0.04) + min(far, 0.22), 3
                ),
            )
            for spot, here, far, *flanks in zip(spots, clear, beyond, *sides, strict=True)
        ]
        best = scores.index(max(scores))
        self.crowded += scores[best][0] < CLEAR
        label = label._replace(centre=centres[best])
        self.take([label])
        return label


def beside(corners: Sequence[complex], middle: complex) -> list[Spot]:
    """Spots for the label of a bar, or of a polygon with anticlockwise corners.

    Best is away from `middle`.
    """
    spots = [Spot(mean(corners), 0, 1)] if len(corners) > 2 else []
    for a, b in itertools.pairwise([*corners, corners[0]]):
        away = unit(b - a) * -1j
        outward = 0.02 * (away.conjugate() * unit((a + b) / 2 - middle)).real + 0.004 * away.imag
        spots += [
            Spot(a + (b - a) * t, away, outward - 0.7 * abs(t - 0.5))
            for t in (0.5, 0.63, 0.37, 0.76, 0.24)
        ]
    return spots


def around(centre: complex, radius: float) -> list[Spot]:
    ways = (
        1j,
        -1j,
        1,
        -1,
        1 + 1j,
        -1 + 1j,
        1 - 1j,
        -1 - 1j,
        2 + 1j,
        -2 + 1j,
        1 + 2j,
        -1 + 2j,
        1 - 2j,
        -1 - 2j,
    )
    return [Spot(centre + radius * unit(way), unit(way)) for way in ways]


def write_role(room: Room, role: str, at: complex) -> list[Shape]:
    """A ring round the pair at this point, with its role beside it."""
    ring = Disc(at, ROLE_RING, Ink("role", dashes=(0.03, 0.04), width=THIN * 1.4))
    room.take([ring])
    spots = [
        spot._replace(merit=-2 * gap)
        for gap in (0, 0.12, 0.3)
        for spot in around(at, ROLE_RING + gap)
    ]
    return [ring, room.write(Text(0, role, KEY_TEXT, role="role"), spots)]


Painter = Callable[[Sequence[str], float], tuple[Figure, int]]
"""Draws with the given labels and spread of the layout; also returns how many labels are crowded.
"""


def fit(paint: Painter, labels: Sequence[str]) -> tuple[Figure, int]:
    """Spread the drawing until its labels fit, or else as far as helps."""
    tries = []
    for spread in SPREADS:
        tries.append(paint(labels, spread))
        if not tries[-1][1]:
            break
    return min(tries, key=lambda attempt: attempt[1])


def add_key(figure: Figure, entries: Sequence[tuple[str, Ink | None]]) -> None:
    """Centred rows of text under the drawing, each with its swatch if it has one."""
    low, high = figure.bounds()
    rows: list[list[Shape]] = []
    widths: list[float] = []
    for words, ink in entries:
        text = Text(0, words, KEY_TEXT, role="key")
        swatch = 0.24 if ink else 0
        width = swatch + 2 * text.half.real
        if not rows or widths[-1] + 0.16 + width > max(high.real - low.real, 3.2):
            rows.append([])
            widths.append(-0.16)
        start = complex(widths[-1] + 0.16, low.imag + 0.12 - 0.29 * len(rows))
        if ink:
            corners = [start + corner for corner in (-0.07j, 0.18 - 0.07j, 0.18 + 0.07j, 0.07j)]
            rows[-1].append(Path(corners, ink._replace(role="key"), closed=True))
        rows[-1].append(text._replace(centre=start + swatch + text.half.real))
        widths[-1] = start.real + width
    for row, width in zip(rows, widths, strict=True):
        figure.shapes += _shifted(row, (low.real + high.real - width) / 2)


def _shifted(shapes: Iterable[Shape], by: complex) -> Iterator[Shape]:
    for shape in shapes:
        if isinstance(shape, Path):
            yield shape._replace(points=[point + by for point in shape.points])
        else:
            yield shape._replace(centre=shape.centre + by)
