"""Where lines must cross, break or dash the lower one, so that no one reads a joint there."""

import itertools
from collections.abc import Sequence

from synth.drawing.figure import THIN, WHITE, Ink, Path, Shape, unit

HALF_LENGTH = 0.1
HALF_GAP = 0.04


def _crossing(a: complex, b: complex, c: complex, d: complex) -> complex | None:
    if a in (c, d) or b in (c, d):
        return None
    c, d = (c - a) / (b - a), (d - a) / (b - a)
    if c.imag * d.imag >= 0:
        return None
    along = c.real + (d.real - c.real) * c.imag / (c.imag - d.imag)
    return a + along * (b - a) if 0 < along < 1 else None


def bridges(paths: Sequence[Path]) -> list[Shape]:
    """The paths in order.

    A line gets a white bed where it passes over another; under a plate, an outline is dashed.
    """
    shapes: list[Shape] = []
    below: list[tuple[complex, complex, Ink]] = []
    for path in paths:
        sides = list(
            itertools.pairwise([*path.points, path.points[0]] if path.closed else path.points)
        )
        if path.closed:
            shapes.append(path)
            shapes += (
                Path(part, Ink("hidden", ink.stroke, THIN, dashes=(0.06, 0.06)))
                for a, b, ink in below
                if (part := _covered(a, b, sides))
            )
        else:
            a, b = path.points
            crossings = [at for c, d, _ in below if (at := _crossing(a, b, c, d)) is not None]
            if crossings:
                crossings.sort(key=lambda at: abs(at - a))
                step = HALF_LENGTH * unit(b - a)
                bed = Ink("bridge", WHITE, path.ink.width + 2 * HALF_GAP)
                shapes.append(Path((crossings[0] - step, crossings[-1] + step), bed))
            shapes.append(path)
        below += ((a, b, path.ink) for a, b in sides)
    return shapes


def _covered(
    a: complex, b: complex, sides: Sequence[tuple[complex, complex]]
) -> tuple[complex, complex] | None:
    """The part of a line inside a convex, anticlockwise polygon."""
    start, end = 0.0, 1.0
    for c, d in sides:
        first, last = (((point - c) * (d - c).conjugate()).imag for point in (a, b))
        if first <= 0 and last <= 0:
            return None
        if first < 0:
            start = max(start, first / (first - last))
        elif last < 0:
            end = min(end, first / (first - last))
    return (a + start * (b - a), a + end * (b - a)) if end - start > 1e-6 else None
