"""The signs of the named pairs in space, in the manner of ISO 3952 and GOST 2.770.

A sign has axes of its own: x leads from the *holder*, which has the socket, sleeve or plane, to the
*rider*, which has the ball or rod.
"""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from synth.drawing.figure import MEDIUM, WHITE, Disc, Ink, Path, Shape, arc, placed

_BALL, _SOCKET = 0.075, 0.125
_GAP, _SLEEVE, _ROD, _PLANE = 0.065, 0.13, 0.24, 0.2


class Sign(NamedTuple):
    """The strokes of each of the two links, and the points at which the links join them."""

    holder_end: complex
    rider_end: complex
    holder: Sequence[Sequence[complex]]
    rider: Sequence[Sequence[complex]] = ()
    ball: float = 0.0  # the radius of a disc about the origin


def _across(x: float, half: float) -> tuple[complex, complex]:
    return x - half * 1j, x + half * 1j


_CHEEKS = _across(-_GAP, _SLEEVE), _across(_GAP, _SLEEVE)
_THREAD = [0.034 * (-1) ** step + 0.04j * step for step in range(-3, 4)]
_ARM = 0.11 * math.sqrt(0.5) * (1 + 1j)

SIGNS = {
    "screw": Sign(-_GAP, _ROD * 1j, _CHEEKS, [(-_ROD * 1j, -0.15j, *_THREAD, 0.15j, _ROD * 1j)]),
    "sleeve": Sign(-_GAP, _ROD * 1j, _CHEEKS, [_across(0, _ROD)]),
    "cross": Sign(-0.11, 0.11, [(-_ARM, _ARM)], [(-_ARM * 1j, _ARM * 1j)], 0.11),
    "ball": Sign(-_SOCKET, _BALL, [arc(0, _SOCKET, 1.2, math.tau - 1.2)], ball=_BALL),
    "plate": Sign(-0.035, 0.035, [_across(-0.035, _PLANE)], [_across(0.035, _SLEEVE)]),
    "groove": Sign(
        -0.1, _BALL, [(0.05 - 0.1j, *_across(-0.1, 0.1), 0.05 + 0.1j)], ball=_BALL
    ),
    "roller": Sign(
        -0.08,
        0.06,
        [_across(-0.08, _PLANE)],
        [(*_across(0.06, 0.12), *_across(-0.05, 0.12)[::-1], 0.06 - 0.12j)],
    ),
    "point": Sign(-0.095, _BALL, [_across(-0.095, _PLANE)], ball=_BALL),
}  # fmt: skip


def drawn(sign: Sign, at: complex, axis: complex, holder: str, rider: str) -> Iterator[Shape]:
    """The shapes of a sign, in the colours of its two links."""
    if sign.ball:
        yield Disc(at, sign.ball, Ink("pair", rider, MEDIUM, WHITE))
    for strokes, colour in ((sign.holder, holder), (sign.rider, rider)):
        for stroke in strokes:
            yield Path(placed(at, axis, stroke), Ink("pair", colour, MEDIUM))
