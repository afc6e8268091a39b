"""The conventional signs of a kinematic sketch.

Each is drawn about a point, along a unit vector.
"""

import cmath
import math
from collections.abc import Iterator

from synth.drawing.figure import (
    BLACK,
    MEDIUM,
    THIN,
    WHITE,
    Disc,
    Ink,
    Path,
    Shape,
    Text,
    arc,
    placed,
    unit,
)
from synth.structure.assur import roman

HINGE = 0.07
BLOCK = 0.15 + 0.09j  # half the length and half the height of a slider
ROD = 0.25  # half the length of its guide
LOBE = 0.17
LOBE_DEPTH = 0.11
SEAL = 0.13

PAIR = Ink("pair", fill=WHITE)
SUPPORT = Ink("frame", fill=WHITE)
HATCH = Ink("frame", width=THIN)
OUTER = Ink("outer", dashes=(0.05, 0.055))
ARROW = Ink("input", width=0.018)
ARROWHEAD = Ink("input", None, fill=BLACK)


def hinge(at: complex, links: int) -> Iterator[Disc]:
    """A compound hinge has a second ring, and a third for four links or more."""
    rings = min(links - 1, 3)
    if rings < 2:
        yield Disc(at, HINGE, PAIR)
        return
    for ring in range(rings, 0, -1):
        yield Disc(at, 0.005 + 0.047 * ring, PAIR._replace(width=0.02))


def ground(at: complex, down: complex, half: float) -> Iterator[Shape]:
    """A line across `down`, hatched on that side."""
    yield Path(placed(at, down, (-half * 1j, half * 1j)), SUPPORT._replace(fill=None))
    strokes = round(half / 0.04)
    for k in range(strokes):
        start = (2 * half * (k + 1) / strokes - half) * 1j
        yield Path(placed(at, down, (start, start + 0.08 - 0.08j)), HATCH)


def pedestal(at: complex, down: complex) -> Iterator[Shape]:
    yield Path(placed(at, down, (0, 0.25 + 0.125j, 0.25 - 0.125j)), SUPPORT, closed=True)
    yield from ground(at + 0.25 * down, down, 0.2)


def outer_stub(at: complex, down: complex) -> Shape:
    """Stands for whichever link a group will be joined to."""
    return Path((at + 0.4 * down, at), OUTER)


def block(at: complex, axis: complex, ink: Ink) -> Shape:
    return Path(
        placed(at, axis, (BLOCK, -BLOCK.conjugate(), -BLOCK, BLOCK.conjugate())), ink, closed=True
    )


def lobe(at: complex, back: complex, ink: Ink) -> Path:
    """One of two profiles that touch at `at`. Its flat side lies `LOBE_DEPTH` along `back`."""
    middle, spread = cmath.phase(-back), math.acos(1 - LOBE_DEPTH / LOBE)
    return Path(arc(at + LOBE * back, LOBE, middle - spread, middle + spread), ink, closed=True)


def seal(at: complex, pair_class: int) -> Iterator[Shape]:
    """A spatial pair of which only the class is known."""
    yield Disc(at, SEAL, PAIR._replace(width=MEDIUM * 0.8))
    yield Text(at, roman(pair_class), 0.135, role="class")


def arrow(points: list[complex]) -> Iterator[Shape]:
    tip = points[-1]
    shaft = [point for point in points if abs(point - tip) > 0.1]
    direction = unit(tip - shaft[-1])
    yield Path([*shaft, tip - 0.1 * direction], ARROW)
    yield Path(placed(tip, direction, (0, -0.13 + 0.042j, -0.13 - 0.042j)), ARROWHEAD, closed=True)
