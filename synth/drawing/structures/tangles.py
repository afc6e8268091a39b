"""Drawings in which links must cross."""

import cmath
import math
from collections.abc import Iterator

import numpy as np

from synth.drawing.structures.energy import Energy, Style
from synth.drawing.structures.plane import Plane


def lower(energy: Energy, lifted: tuple[tuple[int, int], ...], steps: int) -> Energy:
    """Lay the lifted bodies over the plane part, and relax the whole with the crossings that this
    makes.
    """
    plane = energy.plane
    for body, point in lifted:
        for other in plane.bodies[body]:
            energy.springs.extend(
                (point, other, 1.3, energy.style.stretch / len(plane.bodies[body]))
            )
        plane.bodies[body].append(point)
        plane.around[point].append(body)
    energy.relax(2 * steps, 1e-3)
    points = [complex(x, y) for x, y in energy.xy.tolist()]
    for body in sorted({body for body, _ in lifted}):
        _make_convex(plane.bodies[body], points)
    whole = _as_they_lie(plane, energy.style, points)
    whole.relax(2 * steps, 1e-3)
    return whole


def unfold(plane: Plane, style: Style, steps: int) -> Energy:
    """A start that always works: on a circle every body is convex.

    Parts first pass through one another freely.
    """
    import networkx as nx

    graph = nx.Graph([*plane.sides(), *plane.feet.items()])
    order = [
        point
        for part in nx.connected_components(graph)
        for point in nx.dfs_preorder_nodes(graph, min(part))
    ]
    points = [0j] * len(order)
    for place, point in enumerate(order):
        points[point] = cmath.rect(math.sqrt(len(order)), 2 * math.pi * place / len(order))
    for body in plane.bodies:
        body.sort(key=order.index)
    loose = Energy(plane, style, np.array([(point.real, point.imag) for point in points]))
    loose.pass_through()
    loose.relax(2 * steps, 1e-3)
    whole = _as_they_lie(plane, style, [1.5 * complex(x, y) for x, y in loose.xy.tolist()])
    whole.relax(2 * steps, 1e-3)
    return whole


def _as_they_lie(plane: Plane, style: Style, points: list[complex]) -> Energy:
    centres = [sum(points[point] for point in body) / max(len(body), 1) for body in plane.bodies]
    for point, star in enumerate(plane.around):
        star.sort(key=lambda body: cmath.phase(centres[body] - points[point]))
    energy = Energy(plane, style, np.array([(point.real, point.imag) for point in points]))
    energy.open_gaps()
    return energy


def _make_convex(body: list[int], points: list[complex]) -> None:
    """Order a body's corners anticlockwise.

    If one is dented, none of its neighbours can stay: move all to a circle.
    """
    centre = sum(points[point] for point in body) / len(body)
    body.sort(key=lambda point: cmath.phase(points[point] - centre))
    if len(body) > 3 and min(_turns(body, points)) < 1e-3:
        radius = sum(abs(points[point] - centre) for point in body) / len(body)
        for point in body:
            points[point] = centre + cmath.rect(radius, cmath.phase(points[point] - centre))


def _turns(body: list[int], points: list[complex]) -> Iterator[float]:
    for k, point in enumerate(body):
        yield (
            (points[body[k - 1]] - points[body[k - 2]]).conjugate()
            * (points[point] - points[body[k - 1]])
        ).imag


def buried(energy: Energy) -> int:
    """How many points lie inside a polygon, and how many sides start into one from its corner."""
    points = [complex(x, y) for x, y in energy.xy.tolist()]
    probes = points + [
        points[a] + 0.01 * (points[b] - points[a])
        for side in energy.plane.sides()
        for a, b in (side, side[::-1])
    ]
    at = np.array(probes)
    found = 0
    for body in energy.plane.bodies:
        if len(body) > 2:
            corners = at[body]
            sides = np.roll(corners, -1) - corners
            found += int(
                ((sides.conjugate() * (at[:, None] - corners)).imag > 1e-9).all(axis=1).sum()
            )
    return found
