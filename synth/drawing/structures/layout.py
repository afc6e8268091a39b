"""Give a plan coordinates: try its embeddings and outer faces, relax each, keep the tidiest, and
square it up.
"""

import math
import random
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import lru_cache, partial
from typing import NamedTuple

import numpy as np

from synth.drawing.structures import tangles
from synth.drawing.structures.energy import LEG, Energy, Style
from synth.drawing.structures.plane import Dart, Plane
from synth.drawing.structures.rotations import (
    Rotation,
    embeddings,
    incidence,
    opened_out,
    planar_part,
    reachable,
)

# What a candidate pays, in units of energy.
OFF_BASE = 1.3
SPRAWL = 1.5
ASYMMETRY = 0.8
DEAD_POINT = 2.0
CROSSING = 6.0
BURIED_POINT = 12.0
INNER_SUPPORT = 4.0

STRAINED = 1.2  # the energy a point above which a drawing looks forced
LARGE = 60  # points; past this, few options are tried


@dataclass(frozen=True)
class LayoutProblem:
    """Bodies that meet at points 0, 1, 2…; no two share more than one, unless one of them is the
    frame.
    """

    bodies: tuple[tuple[int, ...], ...]
    style: Style
    frame: int | None = None  # this body is not drawn: each of its points gets a leg
    around: tuple[tuple[int, ...], ...] | None = (
        None  # with it, this and `bodies` are in cyclic order
    )
    outside: int | None = None  # a point that must lie on the outer face


class Layout(NamedTuple):
    points: tuple[complex, ...]
    bodies: tuple[tuple[int, ...], ...]  # anticlockwise
    legs: dict[int, complex]  # the direction of the support at each point of the frame


class EmbeddingChoice(NamedTuple):
    """An embedding with its outer face, and the points that each body lacks to keep the embedding
    plane.
    """

    promise: float
    plane: "partial[tuple[Plane, Dart]]"
    lifted: tuple[tuple[int, int], ...]


class RelaxedLayout(NamedTuple):
    energy: Energy
    handicap: float
    mirrors: list[float]

    def cost(self) -> float:
        xy = self.energy.xy
        width, height = xy.max(axis=0) - xy.min(axis=0)
        extent = (
            max(width / 1.3, height)
            if len(self.energy.plane.base) > 1
            else max(width, height) / 1.3
        )
        sprawl = max(0.0, float(extent) - 0.85 * math.sqrt(len(xy)))
        base = self.energy.plane.base
        sunk = max(0.0, float(xy[base[0], 1] - xy[:, 1].min()) - LEG) if len(base) > 1 else 0
        return self.energy.value + self.handicap + SPRAWL * (sprawl + sunk)


@lru_cache(maxsize=4096)
def lay_out(plan: LayoutProblem) -> Layout:
    size = 1 + max(map(max, plan.bodies))
    if plan.frame is None and len(plan.bodies) == 1 and size == 2:
        return Layout((0j, 1 + 0j), plan.bodies, {})
    steps = 60 + min(size * size // 8, 400)
    best = _tidiest(plan, _options(plan, size), size, steps)
    if (
        plan.frame is not None
        and plan.around is None
        and size <= LARGE
        and best.cost() > STRAINED * size
    ):
        # Links that had to be squeezed inside a contour can come out, if a support goes in instead.
        other = _tidiest(plan, _with_inner_support(plan, size), size, steps, best)
        best = other if other.cost() + INNER_SUPPORT < best.cost() else best
    if best.energy.crossings() > 2 or not math.isfinite(best.cost()):
        plane = Plane.from_rotation(incidence(plan.bodies), len(plan.bodies), size)
        if plan.frame is not None:
            plane.stand(plan.frame, 0, 0)
        other = _tangle(tangles.unfold(plane, plan.style, steps), OFF_BASE * len(plane.feet))
        best = best if best.cost() <= other.cost() else other
    energy, plane = best.energy, best.energy.plane
    if len(plane.base) < 2:
        energy.turn(_best_turn(plan, best))
    _square_up(plan, energy, 4 * steps)
    points = [complex(x, y) for x, y in energy.xy.tolist()]
    legs = {
        point: (points[foot] - points[point]) / abs(points[foot] - points[point])
        for point, foot in plane.feet.items()
    }
    return Layout(tuple(points[:size]), tuple(map(tuple, plane.bodies[: len(plan.bodies)])), legs)


def _tidiest(
    plan: LayoutProblem,
    options: Iterable[EmbeddingChoice],
    size: int,
    steps: int,
    *rivals: RelaxedLayout,
) -> RelaxedLayout:
    """Relax the most promising options a little, and the best three of those fully."""
    options = sorted(options, key=lambda option: -option.promise)
    tries = 2 if size > LARGE else 40 if any(option.lifted for option in options) else 20
    candidates = [
        *rivals,
        *(candidate for option in options[:tries] for candidate in _start(plan, option, steps)),
    ]
    candidates.sort(key=RelaxedLayout.cost)
    candidates = [
        candidate for candidate in candidates[:3] if candidate.cost() <= candidates[0].cost() + 1.5
    ]
    for candidate in candidates:
        candidate.energy.relax(4 * steps, 1e-4)
    # Rounding keeps a tie from being settled by the last digits.
    return min(candidates, key=lambda candidate: round(candidate.cost(), 2))


def _with_inner_support(plan: LayoutProblem, size: int) -> Iterator[EmbeddingChoice]:
    assert plan.frame is not None
    for point in plan.bodies[plan.frame]:
        graph = incidence(plan.bodies)
        graph[point].remove(~plan.frame)
        graph[~plan.frame].remove(point)
        if len(reachable(graph, point)) == len(graph):
            for rotation in embeddings(graph, 16):
                yield from _outer_faces(plan, size, rotation, ((plan.frame, point),))


def _options(plan: LayoutProblem, size: int) -> Iterator[EmbeddingChoice]:
    graph = incidence(plan.bodies)
    if plan.around is not None:
        rotation = graph | {
            point: [~body for body in star] for point, star in enumerate(plan.around)
        }
        yield from _outer_faces(plan, size, rotation, ())
        return
    rotations = _rotations(plan, graph, 1 if size > LARGE else 16)
    for rotation in rotations:
        yield from _outer_faces(plan, size, rotation, ())
    if not rotations:
        for part, dropped in _planar_parts(plan, 1 if size > LARGE else 8):
            for rotation in _rotations(plan, part, 1 if size > LARGE else 8):
                yield from _outer_faces(plan, size, rotation, dropped)


def _rotations(plan: LayoutProblem, graph: Rotation, limit: int) -> list[Rotation]:
    """Where embeddings are too many to try, a promising one joins the first few."""
    found = embeddings(graph, limit)
    if len(found) == limit or (found and len(graph) > LARGE):
        found.append(opened_out(graph, plan.outside if plan.frame is None else ~plan.frame))
    return found


def _planar_parts(
    plan: LayoutProblem, tries: int
) -> list[tuple[Rotation, tuple[tuple[int, int], ...]]]:
    """Ways to make the plan planar.

    Best leave out a pair of the frame, which can stand anywhere; else a bar's end.
    """
    rng = random.Random(0)
    edges = [(~body, point) for body, points in enumerate(plan.bodies) for point in points]

    def price(body: int) -> float:
        return 0.1 if body == plan.frame else 1 if len(plan.bodies[body]) == 2 else 2

    parts = {}
    for _ in range(tries):
        part = planar_part(sorted(edges, key=lambda edge: rng.random() * 1.2 - price(~edge[0])))
        parts[tuple((~body, point) for body, point in edges if point not in part[body])] = part
    prices = {dropped: sum(price(body) for body, _ in dropped) for dropped in parts}
    return [
        (part, dropped)
        for dropped, part in parts.items()
        if prices[dropped] < min(prices.values()) + 0.5
    ]


def _outer_faces(
    plan: LayoutProblem, size: int, rotation: Rotation, dropped: tuple[tuple[int, int], ...]
) -> Iterator[EmbeddingChoice]:
    """The ways to turn an embedding inside out.

    A long outer face leaves least to be squeezed inside it.
    """
    lifted = tuple(drop for drop in dropped if drop[0] != plan.frame)

    def build(outer: Dart | None, first: int = 0, count: int = 0) -> tuple[Plane, Dart]:
        plane = Plane.from_rotation(rotation, len(plan.bodies), size)
        for body, point in dropped:
            if body == plan.frame:
                plane.add_leg(point, 0)
        return plane, outer or plane.stand(plan.frame or 0, first, count)

    faces = Plane.from_rotation(rotation, len(plan.bodies), size).faces
    if plan.frame is None:
        for face in faces:
            if plan.outside is None or any(point == plan.outside for _, point in face):
                yield EmbeddingChoice(len(face), partial(build, face[0]), lifted)
        return
    pairs = rotation[~plan.frame]
    # The face under the base line is the one beside the frame's side from the last pair to the
    # first.
    sides = {dart: len(face) for face in faces for dart in face}
    beside = [sides.get((plan.frame, pairs[first - 1]), 0) for first in range(len(pairs))]
    whole = len(reachable(rotation, pairs[0], ~plan.frame)) == len(rotation) - 1
    if whole and len(pairs) == 1:
        yield EmbeddingChoice(sum(beside), partial(build, None), lifted)
        return
    for count in range(2, len(pairs) + 1) if whole and len(pairs) < 8 else [len(pairs)]:
        for first in range(len(pairs)):
            outer = sum(beside) - sum(beside[(first + k) % len(pairs)] for k in range(1, count))
            yield EmbeddingChoice(
                outer - 2.5 * (len(pairs) - count), partial(build, None, first, count), lifted
            )


def _start(plan: LayoutProblem, option: EmbeddingChoice, steps: int) -> Iterator[RelaxedLayout]:
    plane, dart = option.plane()
    outer = next(face for face in plane.faces if dart in face)
    phase = 0.0
    if len(plane.base) > 1:
        left = next(
            k
            for k, (body, _) in enumerate(outer)
            if body == plane.around[plane.feet[plane.base[-1]]][0]
        )
        phase = -math.pi / 2 - 2 * math.pi * (left + (len(plane.base) - 1) / 2) / len(outer)
    energy = Energy(plane, plan.style, plane.barycentric(outer, phase))
    energy.open_faces(outer)
    handicap = OFF_BASE * (len(plane.feet) - len(plane.base))
    if option.lifted:
        yield _tangle(tangles.lower(energy, option.lifted, steps), handicap)
        return
    symmetries = plane.symmetries(outer, ())
    energy.keep(symmetries, len(outer), phase)
    energy.relax(steps, 1e-3)
    mirrors = [
        phase + math.pi * place / len(outer) for place, mirrored, _ in symmetries if mirrored
    ]
    straight = energy.straight_dyads() if symmetries and math.isfinite(energy.value) else []
    plainness = ASYMMETRY * (1 if not symmetries else 0 if mirrors else 0.5)
    yield RelaxedLayout(energy, handicap + plainness + DEAD_POINT * len(straight), mirrors)
    if straight:
        # A dyad on the mirror line cannot bend. A nudge lets it, at the price of the symmetry.
        loose = Energy(plane, plan.style, energy.xy.copy())
        loose.xy[straight] += 0.03, 0.02
        loose.open_faces(outer)
        loose.relax(steps, 1e-3)
        yield RelaxedLayout(loose, handicap + ASYMMETRY, [])


def _tangle(energy: Energy, handicap: float) -> RelaxedLayout:
    return RelaxedLayout(
        energy, handicap + CROSSING * energy.crossings() + BURIED_POINT * tangles.buried(energy), []
    )


def _best_turn(plan: LayoutProblem, candidate: RelaxedLayout) -> float:
    """Stand a mirror line upright; otherwise level as many sides as can be. Prefer wide to tall,
    and legs below.
    """
    plane = candidate.energy.plane
    points = candidate.energy.xy @ np.array([1, 1j])
    points -= points.mean()
    sides = np.array([points[b] - points[a] for a, b in plane.sides()])
    if candidate.mirrors:
        turns = np.add.outer(
            -np.array(candidate.mirrors), [np.pi / 2, -np.pi / 2, 0, np.pi]
        ).ravel()
        merit = np.tile([0.7, 0.7, 0, 0], len(candidate.mirrors))
    else:
        turns = np.add.outer(-np.angle(sides[:40]), [0, np.pi / 2, np.pi, -np.pi / 2]).ravel()
        merit = np.zeros(len(turns))
    turned = np.outer(np.exp(1j * turns), points)
    slopes = np.add.outer(turns, np.angle(sides))
    merit += 2 * (
        np.exp(-((np.sin(slopes) / 0.15) ** 2)) + 0.8 * np.exp(-((np.cos(slopes) / 0.15) ** 2))
    ).mean(axis=1)
    width, height = np.ptp(turned.real, axis=1) + 0.3, np.ptp(turned.imag, axis=1) + 0.3
    merit += 1.5 * np.minimum(np.log(width / height), 0.4)
    merit += 0.5 * (turned.imag.max(axis=1) + turned.imag.min(axis=1)) / height
    if plane.feet:
        legs = (
            np.array([points[foot] - points[point] for point, foot in plane.feet.items()]).mean()
            / LEG
        )
        merit -= 4 * (legs * np.exp(1j * turns)).imag
    if plan.outside is not None:
        merit -= 3 * turned[:, plan.outside].imag / height
    return float(turns[np.argmax(merit.round(3))])


def _square_up(plan: LayoutProblem, energy: Energy, steps: int) -> None:
    """Make exact what is nearly so: sides that are almost level or upright, the base line, the
    supports.
    """
    plane = energy.plane
    mirrors_upright = all(
        abs(energy.symmetries[row] * energy.symmetries[row + 1]) < 1e-6
        for row in range(0, len(energy.symmetries), 4 + len(energy.xy))
    )
    if not mirrors_upright:
        return
    for row in range(3, len(energy.offsets), 4):
        energy.offsets[row] = 400
    xy = energy.xy.tolist()
    for point, foot in plane.feet.items():
        if point not in plane.base:
            dx, dy = xy[foot][0] - xy[point][0], xy[foot][1] - xy[point][1]
            energy.align(
                point,
                foot,
                int(abs(dx) > (2.5 * -dy if dy < 0 and not energy.symmetries else abs(dy))),
                100,
            )
    for a, b in plane.sides():
        dx, dy = abs(xy[a][0] - xy[b][0]), abs(xy[a][1] - xy[b][1])
        if min(dx, dy) < 0.14 * max(dx, dy):
            energy.align(a, b, int(dx > dy), 100)
    energy.relax(steps)
    # A line that is off by a hair looks worse than one that is plainly slanted.
    for row in range(3, len(energy.offsets), 4):
        energy.offsets[row] = 5000
    energy.relax(steps)
