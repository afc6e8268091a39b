"""A drawing as plain shapes that every output format renders alike.

A bar is about 1 long, and y points up.
"""

import cmath
import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

BLACK, WHITE, SHADE = "#000000", "#ffffff", "#dcdcdc"
THICK, MEDIUM, THIN = 0.042, 0.024, 0.013
TEXT = 0.22
BASELINE = 0.36  # from the middle of a digit down to its foot, in font sizes
MARGIN = 0.1
UNIT = 42.0  # in points; it makes labels 9 pt


class Ink(NamedTuple):
    """How a shape is painted.

    `role` becomes its class in SVG, so that users can restyle a drawing.
    """

    role: str
    stroke: str | None = BLACK
    width: float = MEDIUM
    fill: str | None = None
    dashes: tuple[float, ...] = ()


class Path(NamedTuple):
    points: Sequence[complex]
    ink: Ink
    closed: bool = False


class Disc(NamedTuple):
    centre: complex
    radius: float
    ink: Ink


class Text(NamedTuple):
    centre: complex
    text: str
    size: float = TEXT
    colour: str = BLACK
    role: str = "label"

    @property
    def half(self) -> complex:
        """Half the width and height, with room for a wide font."""
        return (
            complex(sum(map(_advance, self.text)), 0.8 if self.text.isdigit() else 1.1)
            * self.size
            / 2
        )


Shape = Path | Disc | Text


def _advance(character: str) -> float:
    if character in "ijlI.,:;!|'() ":
        return 0.36
    if character in "mwMW%@жмшщыюЖМШЩЫЮ" or unicodedata.east_asian_width(character) in "WF":
        return 1.05
    return 0.84 if character.isupper() or not (character.isalnum() or character == "_") else 0.65


def printable(text: str) -> str:
    """One line of characters that XML, PDF and TeX all accept."""
    return "".join(c if c.isprintable() else "\ufffd" for c in " ".join(text.split()))


@dataclass
class Figure:
    """Shapes from back to front."""

    shapes: list[Shape] = field(default_factory=list)
    title: str = ""

    def bounds(self) -> tuple[complex, complex]:
        """The lower left and the upper right corner, margin included."""
        points: list[complex] = []
        for shape in self.shapes:
            if isinstance(shape, Path):
                points += shape.points
            else:
                half = (
                    shape.half if isinstance(shape, Text) else complex(shape.radius, shape.radius)
                )
                points += shape.centre - half, shape.centre + half
        xs, ys = [point.real for point in points], [point.imag for point in points]
        return complex(min(xs) - MARGIN, min(ys) - MARGIN), complex(
            max(xs) + MARGIN, max(ys) + MARGIN
        )


def unit(vector: complex) -> complex:
    return vector / abs(vector) if vector else 1


def mean(points: Sequence[complex]) -> complex:
    return sum(points) / len(points)


def placed(origin: complex, axis: complex, points: Iterable[complex]) -> list[complex]:
    """Points given in a symbol's own axes."""
    return [origin + axis * point for point in points]


def arc(centre: complex, radius: float, start: float, end: float) -> list[complex]:
    steps = 2 + int(abs(end - start) / 0.17)
    return [
        centre + cmath.rect(radius, start + (end - start) * k / steps) for k in range(steps + 1)
    ]
