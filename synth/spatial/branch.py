"""An assembled spatial linkage that can be moved along a straight line in the space of its inputs.

What a run, a cycle, a limit position and a crossing are is the same as in the plane, so only the
poses are found differently. A tracer here names a node of the plan in place of a link.
"""

from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from synth._base.errors import InputError, WorkError
from synth._ext import marching
from synth.planar.branch import INSETS, Branch, Samples, Singularity, Tracers
from synth.spatial.geometry import Array, SpatialGeometry
from synth.spatial.groups import SpatialGroup
from synth.spatial.plan import SpatialPlan

MAX_KNOT_NUMBERS = 20_000_000  # of the way out in one sense
STATE_WIDTH = 27
_ON_LIMIT = 1e-11  # a goal so little past a limit position is on it


class SpatialAssembly(NamedTuple):
    """The groups, the inputs in the reference pose, and what the user should be told."""

    groups: Sequence[SpatialGroup]
    inputs: Array
    notes: tuple[str, ...] = ()


class Jammed(WorkError):
    """Redundant constraints stop the motion."""

    group = 0


class _Way(NamedTuple):
    """The march out from the reference pose in one sense."""

    knots: Array
    ending: str
    group: int
    crossings: list[tuple[float, int]]

    @property
    def end(self) -> float:
        return float(self.knots[-1, 0])


class SpatialBranch(Branch):
    geometry: SpatialGeometry  # type: ignore[assignment]
    assembly: SpatialAssembly  # type: ignore[assignment]

    def __init__(
        self, geometry: SpatialGeometry, assembly: SpatialAssembly, slopes: Array | None = None
    ) -> None:
        super().__init__(geometry, assembly, slopes)  # type: ignore[arg-type]
        self.link_origins = self.of_nodes(self.plan.link_nodes, 3)
        self._ways: dict[float, _Way] = {}

    @cached_property
    def plan(self) -> SpatialPlan:  # type: ignore[override]
        return SpatialPlan(self.geometry, self.assembly.groups)

    @cached_property
    def redundant(self) -> int:
        return sum(group.redundant for group in self.assembly.groups)

    @staticmethod
    def of_nodes(nodes: Iterable[int], width: int) -> Tracers:
        """Tracers that follow the coordinates of nodes, or with a width of 3 their origins."""
        numbers = np.array(nodes, np.intc)
        return Tracers(numbers, np.zeros((len(numbers), width)))

    def of_points(self, marks: Iterable[tuple[int, Array]]) -> Tracers:
        links, points = zip(*marks, strict=True)
        return Tracers(self.plan.link_nodes[list(links)], np.array(points))

    @cached_property
    def marks(self) -> Tracers:
        return self.of_points(self.geometry.marks().values())

    def begin(self) -> Any:
        return self.plan.march(self.slopes * self.unit)

    def _way(self, kernel: marching.March, goal: float, sense: float) -> _Way:
        """The march that comes to a goal if any does. Its steps are the same for every goal."""
        way = self._ways.get(sense)
        if way is None or (way.ending == marching.ARRIVED and (way.end - goal) * sense < 0.05):
            length = 2 + 3 * len(self.plan.start)
            knots, ending, group, crossings = kernel.march(goal, MAX_KNOT_NUMBERS // length)
            way = _Way(np.frombuffer(knots).reshape(-1, length), ending, group, crossings)
            self._ways[sense] = way
        if len(way.knots) and (way.end - goal) * sense >= 0:
            return way
        if way.ending == marching.FULL:
            farthest = self.text(self.origin + self.unit * way.end)
            raise InputError(f"an input is too far from its drawn value; the limit is {farthest}")
        if way.ending == marching.JAM or not len(way.knots):
            error = Jammed(str(self.locked(Singularity(0, way.group))))
            error.group = way.group
            raise error
        return way

    def _outwards(
        self, continuation: Any, goals: Array, tracers: Tracers, rates: Array | None, watched: int
    ) -> Samples:
        ends = sorted((float(goal) - self.origin) / self.unit for goal in goals[[0, -1]])
        knots, limits, crossings, reach = [], [], [], []
        for sense, goal in ((-1.0, min(ends[0], -0.0)), (1.0, max(ends[1], 0.0))):
            way = self._way(continuation, sense * abs(goal), sense)
            knots.append(way.knots[:0:-1] if sense < 0 else way.knots)
            reach.append(self.origin + self.unit * (way.end + sense * _ON_LIMIT))
            if (goal - way.end) * sense > _ON_LIMIT:
                limits.append(Singularity(self.origin + self.unit * way.end, way.group))
            for at, group in way.crossings:
                if (at - goal) * sense < 0.006:
                    crossings.append(Singularity(self.origin + self.unit * at, group))
        rows = slice(0, len(goals))
        if limits:
            within = np.flatnonzero((reach[0] <= goals) & (goals <= reach[1]))
            rows = slice(within[0], within[-1] + 1) if len(within) else slice(0, 0)
        points = tracers.points if len(tracers.links) else np.zeros((0, 3))
        width = points.shape[1] if rates is None else STATE_WIDTH
        values = np.empty((rows.stop - rows.start, len(points), width))
        continuation.rows(
            np.concatenate(knots),
            goals[rows],
            self.origin,
            self.unit,
            tracers.links,
            points,
            np.append(self.geometry.middle, self.geometry.size),
            values,
            None if rates is None else self.plan.for_inputs(rates),
        )
        return Samples(rows, values, np.zeros(0), limits, sorted(crossings))

    def positions(self, goals: Array) -> Samples:
        return self.sample(goals, self.marks)

    def towards(self, inputs: Array) -> "SpatialBranch":
        return SpatialBranch(self.geometry, self.assembly, inputs - self.assembly.inputs)

    def moved(self, inputs: Array, slopes: Array | None = None) -> "SpatialBranch":
        leg = self.towards(inputs)
        every = self.of_nodes(range(len(leg.plan.nodes)), 3)
        samples = leg.sample(np.ones(1), every, leg.unit_rates())
        if samples.limits:
            raise leg.out_of_reach(1, samples.limits)
        geometry = leg.plan.redrawn(samples.values[0], samples.values[0, :, 24])
        return SpatialBranch(geometry, self.assembly._replace(inputs=inputs), slopes)

    def _returning(self) -> Tracers:
        """Joints may all lie in one place, so each link that is not idle adds two points."""
        geometry = self.geometry
        idle = {link for g in self.assembly.groups for hold in g.holds for link in hold.together}
        marks = [mark for mark in geometry.marks().values() if mark[0] not in idle]
        busy = [link for link in range(len(geometry.names)) if link not in idle]
        return self.of_points(marks + [(link, axis) for link in busy for axis in np.eye(3)])

    def _inside(self, limit: float, other: float, tracers: Tracers) -> float:
        goals = limit + (other - limit) * INSETS
        samples = self.sample(goals, tracers)
        near = abs(self.geometry.inside(samples.values)).max(axis=(1, 2), initial=0) < 100
        return float(goals[samples.rows][near.argmax()] if len(near) else goals[0])
