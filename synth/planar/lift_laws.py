"""The lift of a follower over one turn of its cam, from standard laws or from a table."""

import math
from collections.abc import Callable, Iterator, Sequence
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from numpy.polynomial import Polynomial

from synth.model.cams import DWELL, Cam, CamStroke
from synth.planar.plane import Array

PIECES = 64  # of a stroke, at the least; the laws change formula at eighths of it
WIDEST = 2.0  # degrees in one piece
PI = math.pi

Law = Callable[[Array], tuple[Any, Any, Any]]
"""The lift and its two derivatives, for a rise of 1 while the argument runs from 0 to 1."""


class Lift(NamedTuple):
    """A turn cut into pieces, in each of which the lift is smooth.

    Each array has a row for each piece, with a value for its start and one for its end. Angles are
    in radians.
    """

    angle: Array
    value: Array
    slope: Array
    bend: Array


def _polynomial(*coefficients: float) -> Law:
    lift = Polynomial(coefficients)
    return lambda x: (lift(x), lift.deriv()(x), lift.deriv(2)(x))


def _wave(constant: float, slope: float, height: float, pace: float, phase: float = 0) -> Law:
    """A straight line less a sine."""

    def law(x: Array) -> tuple[Any, Any, Any]:
        sine, cosine = height * np.sin(pace * x + phase), height * np.cos(pace * x + phase)
        return constant + slope * x - sine, slope - pace * cosine, pace**2 * sine

    return law


_SINE, _TRAPEZOID = 1 / (4 + PI), 1 / (2 + PI)
_HALVES: dict[str, dict[float, Law]] = {
    DWELL: {0: _polynomial(0, 1)},
    "uniform": {0: _polynomial(0, 1)},
    "parabolic": {0: _polynomial(0, 0, 2)},
    "harmonic": {0: _wave(1 / 2, 0, 1 / 2, PI, PI / 2)},
    "cycloidal": {0: _wave(0, 1, 1 / (2 * PI), 2 * PI)},
    "3-4-5": {0: _polynomial(0, 0, 0, 10, -15, 6)},
    "4-5-6-7": {0: _polynomial(0, 0, 0, 0, 35, -84, 70, -20)},
    "modified-sine": {
        0: _wave(0, PI * _SINE, _SINE / 4, 4 * PI),
        1 / 8: _wave(2 * _SINE, PI * _SINE, 9 * _SINE / 4, 4 * PI / 3, PI / 3),
    },
    "modified-trapezoid": {
        0: _wave(0, 2 * _TRAPEZOID, _TRAPEZOID / (2 * PI), 4 * PI),
        1 / 8: _polynomial(*_TRAPEZOID * np.array([PI / 16 - 1 / (2 * PI), 2 - PI, 4 * PI])),
        3 / 8: _wave(-1 / 2 + _TRAPEZOID, 2 - 2 * _TRAPEZOID, _TRAPEZOID / (2 * PI), 4 * PI, -PI),
    },
}
"""The first half of each law, by where each formula starts. The second half mirrors it."""


def _pieces(knots: Array) -> Array:
    return np.column_stack([knots[:-1], knots[1:]])


def _of_strokes(strokes: Sequence[CamStroke]) -> Iterator[Lift]:
    turn = math.fsum(stroke.angle for stroke in strokes)
    if turn < 360 - 1e-6:
        strokes, turn = [*strokes, CamStroke(DWELL, 360 - turn)], 360
    start, level = 0.0, 0.0
    for law, degrees, rise in strokes:
        count = 8 * math.ceil(max(degrees / WIDEST, PIECES * bool(rise)) / 8)
        x, width = _pieces(np.linspace(0, 1, count + 1)), math.tau * degrees / turn
        first = x[: count // 2]
        half = np.empty((3, *first.shape))
        for since, formula in _HALVES[law].items():
            later = first.mean(axis=1) > since
            half[:, later] = formula(first[later])
        value, slope, bend = half[:, ::-1, ::-1]
        value, slope, bend = rise * np.concatenate([half, [1 - value, slope, -bend]], axis=1)
        yield Lift(start + width * x, level + value, slope / width, bend / width**2)
        start, level = start + width, level + rise


def _of_table(table: Sequence[tuple[float, float]]) -> tuple[list[Lift], float]:
    """A cubic spline, and its value at the angle 0. Equal neighbours make a dwell."""
    from scipy.interpolate import CubicSpline

    rows = [row for row in table if row[0] < table[0][0] + 360 - 1e-9]
    dwells = [at for at, row in enumerate(rows) if row[1] == rows[at - 1][1]]
    first = dwells[0] if dwells else 0  # start where a dwell ends, so that no spline wraps round
    rows = rows[first:] + [(angle + 360, lift) for angle, lift in rows[: first + 1]]
    angles, lifts = np.radians([row[0] for row in rows]), np.array([row[1] for row in rows])
    flat = np.flatnonzero(np.diff(lifts) == 0)
    zero, parts, drawn = angles[0] + -angles[0] % math.tau, [], 0.0
    for start, end in pairwise(np.unique([0, *flat, *flat + 1, len(rows) - 1])):
        own = slice(start, end + 1)
        spline = CubicSpline(angles[own], lifts[own], bc_type="clamped" if dwells else "periodic")
        at = _pieces(subdivided(angles[own], math.radians(WIDEST) / 2))
        parts.append(Lift(at, spline(at), spline(at, 1), spline(at, 2)))
        if angles[start] <= zero <= angles[end]:
            drawn = float(spline(zero))
    return parts, drawn


def subdivided(knots: Array, widest: float) -> Array:
    """The knots, and others evenly between them, so that no gap is wider than `widest`."""
    counts = np.ceil(np.diff(knots) / widest - 1e-9).clip(1)
    places = np.concatenate([[0], np.cumsum(counts)])
    return np.array(np.interp(np.arange(places[-1] + 1), places, knots))


def lift_of(cam: Cam) -> Lift:
    """The lift of a cam's table or strokes, measured from that at the angle 0."""
    parts, drawn = _of_table(cam.table) if cam.table else (list(_of_strokes(cam.strokes)), 0.0)
    angle, value, slope, bend = np.concatenate(parts, axis=1)
    return Lift(angle, value - drawn, slope, bend)
