"""Lay out any connected bodies, also those that the layout proper cannot take."""

import itertools
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from synth.drawing.structures.energy import Style
from synth.drawing.structures.layout import LayoutProblem, lay_out


class Pieces(NamedTuple):
    points: tuple[complex, ...]  # those asked for, then the free ends and elbows
    # Each body as a bar or an anticlockwise polygon, then its arms.
    of: dict[int, list[tuple[int, ...]]]
    legs: dict[int, complex]


def arrange(
    bodies: Mapping[int, Sequence[int]],
    style: Style,
    *,
    frame: int | None = None,
    around: Sequence[Sequence[int]] | None = None,
    outside: int | None = None,
) -> Pieces:
    """A body with one point gets a free end.

    Of two that share several points, one reaches round with an arm.
    """
    fresh = itertools.count(1 + max(map(max, bodies.values())))
    owners, shapes = list(bodies), [list(points) for points in bodies.values()]
    stars = [[owners.index(body) for body in star] for star in around or ()]
    spanned: set[tuple[int, int]] = set()
    for place, body in enumerate(bodies):
        if body == frame:
            continue
        points = shapes[place]
        for k, point in enumerate(points):
            if any((other, point) in spanned for other in points[:k]):
                points[k] = next(fresh)
                owners.append(body)
                shapes.append([points[k], point])
                around = None
        if len(points) == 1:
            points.append(next(fresh))
            stars.append([place])
        spanned.update(itertools.permutations(points, 2))
    layout = lay_out(
        LayoutProblem(
            tuple(map(tuple, shapes)),
            style,
            None if frame is None else owners.index(frame),
            None if around is None else tuple(map(tuple, stars)),
            outside,
        )
    )
    pieces: dict[int, list[tuple[int, ...]]] = {}
    for body, piece in zip(owners, layout.bodies, strict=True):
        if body != frame:
            pieces.setdefault(body, []).append(piece)
    return Pieces(layout.points, pieces, layout.legs)
