"""A seeded search for a sketch that turns fully, runs smoothly and is easy to read."""

import cmath
import math
from collections.abc import Sequence
from contextlib import suppress
from itertools import combinations
from typing import NamedTuple

import numpy as np

from synth._base.errors import InputError, WorkError
from synth._base.progress import check_cancelled
from synth._ext.designs import SketchSearch
from synth.model.linkage import GEAR, GROUND, Linkage
from synth.planar.assembly import Assembly
from synth.planar.branch import Branch, branch_of
from synth.planar.dimensioning import schemes
from synth.planar.dimensioning.contacts import PINION, Construction, with_blocks
from synth.planar.dimensioning.sketches import BAR, CRANK, distances, link_names, spread
from synth.planar.geometry import Array, Geometry, LinkPair
from synth.planar.groups import Group, decompose, groups_of_parts
from synth.planar.plan import Plan
from synth.structure.assur import solving_order
from synth.structure.pair_types import HINGE

TRIES = 150  # changes to a start
STARTS = 12
REACHES = BAR / np.array([20, 6, 2])  # of a change
GOOD, BEST = 1.7, 1.9  # of the 2 points that a linkage can score


class HillClimb:
    """The search for a sketch of one construction. If `embedded`, it keeps a scheme's embedding."""

    def __init__(
        self, built: Construction, random: np.random.Generator, embedded: bool = False
    ) -> None:
        self.built, self.structure = built, built.structure
        self.random, self.embedded, self.count = random, embedded, len(built.structure.joints)
        linkage = built.with_slots(BAR * self._normal(), random.uniform(0, 180, self.count))
        geometry = Geometry(with_blocks(linkage) if built.contacts else linkage)
        self.groups, self.turning = self._groups(geometry), bool(geometry.turning[0])
        number = {joint.name: at for at, joint in enumerate(linkage.joints)}
        joints_of = {
            link: [at for at, joint in enumerate(linkage.joints) if link in joint.links]
            for link in linkage.links
        }
        self.cranks = []  # each is a pivot, and the other joints of the link that turns about it
        for drive in linkage.inputs:
            if linkage.joint[drive.joint].type == HINGE:
                ends = (joints_of[link] for link in sorted(set(drive.links) - {GROUND}))
                pivot = number[drive.joint]
                self.cranks.append((pivot, [at for at in min(ends, key=len) if at != pivot]))
        bars = [bar for joints in joints_of.values() for bar in combinations(joints, 2)]
        self.apart = distances(self.count, np.array(bars, int).reshape(-1, 2))
        self.kernel = self._kernel(linkage, geometry, number, bars)

    def _kernel(
        self,
        linkage: Linkage,
        geometry: Geometry,
        number: dict[str, int],
        bars: Sequence[tuple[int, int]],
    ) -> SketchSearch:
        toothed, plan = self.built.toothed, Plan(geometry, self.groups)
        bars = [bar for bar in bars if toothed.keys().isdisjoint(bar)]
        short = [{pivot, *others} for pivot, others in self.cranks]
        least = [CRANK if any({*bar} <= crank for crank in short) else BAR / 2 for bar in bars]
        sources, radii = [], []
        for pair in plan.pairs.values():
            at = number[pair.joint.name.removesuffix("\t")]
            if at not in toothed:
                sources.append((at, at, at))
                radii.append(0j)
                continue
            type, _, (first, second), teeth = toothed[at]
            slant = math.radians(pair.joint.pressure_angle)
            sources.append((first, second, -1 if type == GEAR else first))
            radii.append(
                complex(*teeth) * math.cos(slant) / sum(teeth)
                if type == GEAR
                else cmath.rect(PINION, slant)
            )
        marks = geometry.marks()
        # A slot's point is that of its pin.
        held = (marks.get(f"{name}\t") or marks.get(name) for name in number)
        links = [mark[0] if mark and at not in toothed else 0 for at, mark in enumerate(held)]
        turns = 2 if any(contact.type == GEAR for contact in toothed.values()) else 1
        return SketchSearch(
            plan.continuation(),
            np.array(sources, np.intc),
            np.array(radii, complex),
            np.array(links, np.intc),
            np.array(bars, np.intc).reshape(-1, 2),
            np.array(least, float),
            schemes.polygons(self.structure) if self.embedded else np.zeros((0, 4), np.intc),
            geometry.pace() * (1 if self.turning else geometry.size),
            math.tau if self.turning else 2 * BAR / geometry.size,
            turns,
            CRANK,
            self.turning and len(self.cranks) == len(linkage.inputs) and not toothed,
        )

    def _groups(self, geometry: Geometry) -> list[Group]:
        structure = self.structure
        is_simple = all(j.type == HINGE and len(j.links) == 2 for j in structure.joints)
        if is_simple and structure.inputs and all(structure.frame in p for p in structure.inputs):
            with suppress(InputError):  # the Jacobian tells what is wrong
                number = [geometry.number[name] for name in link_names(structure)]
                parts = [[number[link] for link in part.links] for part in solving_order(structure)]
                return groups_of_parts(geometry, parts)
        groups, loose = decompose(geometry, geometry.sketch)
        if loose:
            real = [link for link in loose if not geometry.names[link].endswith("\t")]
            raise WorkError(
                f"with the inputs of {structure.id} held, "
                f"the links {geometry.listed(real)} can still move"
            )
        return groups

    def _normal(self, *shape: int) -> Array:
        """Random points, one for each joint along the last axis."""
        return self.random.normal(size=(*shape, 2 * self.count)).view(complex)

    def _starts(self, crank: float) -> tuple[Array, Array]:
        """Rows of joints that are well spread, with short cranks, and rows of guides."""
        if self.embedded:
            drawings = schemes.tutte_drawings(self.structure, self.random, 4)[1]
            points = schemes.evened(drawings, self.apart)
            points += BAR / 20 * self._normal(len(points))
        else:
            points = spread(BAR * self._normal(4), self.apart) + BAR / 5 * self._normal(4)
        for pivot, others in self.cranks:
            arms = points[:, others] - points[:, pivot, None]
            arms *= crank / abs(arms)
            if self.embedded and len(others) == 1:  # this way nothing comes to cross
                points[:, pivot] = points[:, others[0]] - arms[:, 0]
            else:
                rows = slice(None, None, 1 + self.embedded)
                points[rows, others] = (points[:, pivot, None] + arms)[rows]
        return points.round(1), self.random.integers(0, 36, points.shape) * 5.0

    def climb(self, crank: float) -> "ScoredSketch":
        """The best of a few starts, after random changes."""
        points, axes = self._starts(crank)
        scores = self.kernel.scores(points, axes)
        best = scores.index(max(scores))
        if scores[best] > BEST:
            return ScoredSketch(scores[best], self, points[best], axes[best])
        tries = TRIES * (1 + 2 * self.embedded)  # most changes make links cross, and cost little
        moved = self.random.random((tries, self.count)) < 2 / self.count
        reach = (REACHES[self.random.integers(0, 3, (tries, 1))] * moved)[moved.any(axis=1)]
        has_guides = self.structure.sliders or self.built.contacts
        turns = 2 * reach * self.random.normal(size=reach.shape) if has_guides else 0 * reach
        moves = reach * self._normal(len(reach))
        score = self.kernel.climb(points[best], axes[best], moves, turns, BEST)
        return ScoredSketch(score, self, points[best], axes[best])


class ScoredSketch(NamedTuple):
    """What a search has found."""

    score: float
    search: HillClimb
    points: Array
    axes: Array

    def branch(self) -> Branch:
        """Its linkage. That is closed as it is drawn, and has the groups of any other sketch."""
        linkage = self.search.built.linkage(self.points, self.axes)
        if self.search.built.contacts:
            return branch_of(linkage)
        geometry, joints = Geometry(linkage), linkage.joint
        groups = [
            Group(links, tuple(LinkPair(joints[joint.name], *ends) for joint, *ends in pairs))
            for links, pairs in self.search.groups
        ]
        inputs = geometry.input_values(geometry.sketch)
        return Branch(geometry, Assembly(geometry.sketch, inputs, groups))


def best_sketch(searches: Sequence[HillClimb]) -> ScoredSketch | None:
    """The best sketch that moves. The first search is tried first and most."""
    best, score = None, 0.0
    for start in range(STARTS):
        check_cancelled()
        search = searches[0 if start < 2 else start % len(searches)]
        # A short enough crank turns fully in any pose that is not singular.
        found = search.climb(1.2 * CRANK * 0.8 ** (start if score < 1 else 0))
        # A slider's stroke is second best to a crank's full turn.
        merit = found.score / (2.1 if searches[0].turning and not search.turning else 1)
        if merit > score:
            best, score = found, merit
        if score > GOOD or (score > 1 and start >= 2):
            break
    return best
