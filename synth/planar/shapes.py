"""The exact shape of each link, from the stated lengths and the sketch."""

import cmath
import math
from collections.abc import Mapping, Sequence
from itertools import combinations
from typing import NamedTuple

from synth._base.errors import InputError
from synth.model.linkage import GROUND, Length, LinkageJoint
from synth.structure.pair_types import HINGE

SAME = 1e-9


class Shape(NamedTuple):
    """A link's joints in its own axes, and where those axes stand in the sketch."""

    points: dict[str, complex]
    origin: complex
    angle: float


def lengths_of(
    link: str, lengths: Sequence[Length], joints: Mapping[str, LinkageJoint]
) -> list[Length]:
    """The lengths within a link.

    One that fits either link of a guide belongs to the pin or block.
    """
    found = []
    for length in lengths:
        first, second = joints[length.first], joints[length.second]
        if link in first.holders and link in second.holders:
            shared = [other for other in first.holders if other in second.holders]
            pinned = [
                other
                for other in shared
                if all(end.type == HINGE or other == end.links[1] for end in (first, second))
            ]
            if link in (pinned or shared):
                found.append(length)
    return found


def shape_of(link: str, joints: Sequence[LinkageJoint], lengths: Sequence[Length]) -> Shape:
    """`joints` are the link's own, without meshes, and `lengths` those within it."""
    drawn = {joint.name: joint.at for joint in joints}
    if link == GROUND:
        for first, second, value in lengths:
            if abs(abs(drawn[first] - drawn[second]) - value) > 1e-6 * value:
                raise InputError(
                    f"lengths.{first}-{second} is {value:g}, "
                    "but ground points are exact and these stand "
                    f"{abs(drawn[first] - drawn[second]):.10g} apart; "
                    "move a point or leave the length out"
                )
        return Shape(drawn, 0j, 0.0)
    if not drawn:
        return Shape({}, 0j, 0.0)
    stated = {(first, second): value for first, second, value in lengths}
    stated |= {(second, first): value for (first, second), value in stated.items()}
    own = [joint.name for joint in joints if joint.is_point_of(link)] or [joints[0].name]
    measured = list(dict.fromkeys([*own, *(first for first, _ in stated)]))
    exact = _construct({name: drawn[name] for name in measured}, stated, link) if stated else drawn
    start, origin = exact[own[0]], drawn[own[0]]
    aim = next((name for name in own if abs(exact[name] - start) > 0), None)
    axis = 1 if aim is None else _unit(exact[aim] - start)
    turn = axis if aim is None or drawn[aim] == origin else _unit(drawn[aim] - origin)
    points = {name: (exact[name] - start) / axis for name in measured}
    for name, at in drawn.items():
        if name not in points:  # a guide stays on the point that it is drawn through
            twin = next((other for other in measured if drawn[other] == at), None)
            points[name] = (at - origin) / turn if twin is None else points[twin]
    return Shape(points, origin, cmath.phase(turn))


def with_axis(shape: Shape, first: str, second: str) -> Shape:
    """The same shape in axes that start at one of its points and aim at another."""
    start = shape.points[first]
    axis = _unit(shape.points[second] - start)
    turn = cmath.rect(1, shape.angle)
    points = {name: (point - start) / axis for name, point in shape.points.items()}
    return Shape(points, shape.origin + turn * start, cmath.phase(turn * axis))


def _unit(vector: complex) -> complex:
    return vector / abs(vector) if vector else 1


def _construct(
    drawn: dict[str, complex], stated: Mapping[tuple[str, str], float], link: str
) -> dict[str, complex]:
    """Place the points one by one, by their stated lengths first and their drawn distances next."""
    first = next(iter(stated))[0]
    placed = {first: drawn[first]}
    while len(placed) < len(drawn):
        ties = {
            name: [other for other in placed if (name, other) in stated]
            for name in drawn
            if name not in placed
        }
        name = max(ties, key=lambda name: len(ties[name]))
        placed[name] = _place(name, ties[name], placed, drawn, stated)
    if _misfit(placed, stated) <= SAME:
        return placed
    if len(placed) > 3:
        placed = _fit(placed, stated)
    if _misfit(placed, stated) > SAME:
        names = ", ".join(
            f"{a}-{b} = {value:g}" for (a, b), value in list(stated.items())[: len(stated) // 2]
        )
        raise InputError(f"lengths: link {link} cannot have all of {names}")
    return placed


def _place(
    name: str,
    ties: list[str],
    placed: Mapping[str, complex],
    drawn: Mapping[str, complex],
    stated: Mapping[tuple[str, str], float],
) -> complex:
    twins = [other for other in placed if drawn[other] == drawn[name]]
    if twins and not ties:
        return placed[twins[0]]
    known = [*ties, *(other for other in drawn if other in placed and other not in ties)]
    a = known[0]
    b = next((other for other in known if placed[other] != placed[a]), None)
    reach = stated.get((name, a), abs(drawn[name] - drawn[a]))
    if b is None:
        return placed[a] + reach * _unit(drawn[name] - drawn[a])
    base = placed[b] - placed[a]
    sketch = (drawn[name] - drawn[a]) / (drawn[b] - drawn[a] or base)
    other = stated.get((name, b), abs(drawn[name] - drawn[b]))
    x = (abs(base) ** 2 + reach**2 - other**2) / (2 * abs(base))
    square = reach**2 - x**2
    if len(ties) >= 2 or (square > 0 and abs(sketch.imag) > SAME):
        y = math.sqrt(square) if square > 1e-14 * max(reach, other) ** 2 else 0.0
        return placed[a] + _unit(base) * complex(x, y if sketch.imag > -SAME else -y)
    # Points drawn on one line stay on it, as do those whose drawn distances no longer make a
    # triangle.
    between = not ties and 0 < sketch.real < 1
    return placed[a] + (base * sketch if between else reach * _unit(base * sketch))


def _misfit(points: Mapping[str, complex], stated: Mapping[tuple[str, str], float]) -> float:
    return max(abs(abs(points[a] - points[b]) - value) for (a, b), value in stated.items()) / (
        max(stated.values()) or 1
    )


def _fit(points: dict[str, complex], stated: Mapping[tuple[str, str], float]) -> dict[str, complex]:
    """For lengths that no order of triangles can meet, such as the four sides of a plate."""
    import numpy as np
    from scipy.optimize import least_squares

    names, scale = list(points), max(stated.values())
    ends = [(i, j) for i, j in combinations(range(len(names)), 2) if (names[i], names[j]) in stated]
    wanted = np.array([stated[names[i], names[j]] for i, j in ends]) / scale
    first, second = np.array(ends).T
    start = (np.array(list(points.values())) - points[names[0]]) / scale
    fit = least_squares(
        lambda xy: abs(xy.view(complex)[first] - xy.view(complex)[second]) - wanted,
        start.view(float) + 1e-3 * np.sin(np.arange(2 * len(names))),
        ftol=1e-15,
        xtol=1e-15,
        gtol=1e-15,
    )
    return dict(zip(names, (fit.x.view(complex) * scale + points[names[0]]).tolist(), strict=True))
