"""An assembled linkage that can be moved along a straight line in the space of its inputs."""

import math
from collections.abc import Iterable, Sequence
from functools import cached_property, lru_cache
from typing import Any, NamedTuple

import numpy as np

from synth._base.errors import InputError, WorkError
from synth._ext.continuation import Continuation
from synth.model.linkage import Linkage
from synth.planar.assembly import Assembly, cannot_assemble, from_sketch, inputs_text
from synth.planar.coaxial import unit_motions
from synth.planar.geometry import Array, Geometry
from synth.planar.groups import Group
from synth.planar.plan import Plan

MAX_TURNS = 10_000
CYCLE_TURNS = 12
BRIDGE = 0.005  # rows this near a crossing, in radians or sizes, are bridged
# Shares of a range by which to stay inside its limits, where rates are unbounded.
INSETS = np.logspace(-6, -1, 11)


class Tracers(NamedTuple):
    """Points of links to follow."""

    links: Array
    points: Array

    @staticmethod
    def of(marks: Iterable[tuple[int, complex]]) -> "Tracers":
        marks = list(marks)
        return Tracers(
            np.array([link for link, _ in marks], np.intc),
            np.array([at for _, at in marks], complex),
        )


class Singularity(NamedTuple):
    """A limit position or a crossing of branches, and the number of the group that meets it."""

    at: float
    group: int


class Samples(NamedTuple):
    rows: slice
    """The goals that could be reached."""
    values: Array
    """By row and probe: x and y; or with rates x, y, angle, their velocities and their
    accelerations.
    """
    cosines: Array
    limits: list[Singularity]
    crossings: list[Singularity]


class Cycle(NamedTuple):
    start: float
    end: float
    full_turn: bool
    closed: bool
    limits: list[Singularity]

    @property
    def middle(self) -> float:
        return (self.start + self.end) / 2


def whole_turns(degrees: Any) -> Any:
    """The nearest multiple of 360."""
    return 360 * np.round(degrees / 360)


class Branch:
    """A linkage on one assembly mode, with a parameter t along it.

    The inputs are `assembly.inputs + slopes * (t - origin)`. By default t is the first input, in
    its own units. A value of t that is asked for is a goal.
    """

    def __init__(self, geometry: Geometry, assembly: Assembly, slopes: Array | None = None) -> None:
        self.geometry, self.assembly = geometry, assembly
        self.origin = 0.0
        if slopes is None and len(geometry.units):
            slopes = geometry.pace() * geometry.units[0]
            self.origin = float(assembly.inputs[0] / geometry.units[0])
        elif slopes is None:
            slopes = np.zeros(0)
        self.slopes: Array = slopes
        # The change of t that moves the fastest input by a radian, or by the linkage's size.
        fastest = np.max(abs(slopes) / np.where(geometry.turning, 1, geometry.size), initial=0)
        self.unit = 1 / (float(fastest) or 1)
        self.link_origins = Tracers.of((link, 0j) for link in range(len(geometry.names)))

    @cached_property
    def plan(self) -> Plan:
        return Plan(self.geometry, self.assembly.groups)

    @cached_property
    def vectors(self) -> Array:
        return self.plan.vectors(self.geometry)

    @cached_property
    def poses(self) -> Array:
        return self.plan.all_poses(self.geometry, self.assembly.poses)

    def _excess(self, group: Group) -> int:
        """Among screws, each loop repeats that its links keep to the axis; that does not count."""
        loops = len(group.pairs) - len(group.links)
        return group.redundant - loops * self.geometry.linkage.is_coaxial

    @property
    def redundant(self) -> int:
        """The number of redundant constraints."""
        return sum(map(self._excess, self.assembly.groups))

    @cached_property
    def _screw_motions(self) -> Array:
        """How far each link of coaxial screws goes for a unit of each input."""
        geometry, none = self.geometry, 0 * self.assembly.inputs
        pairs = [pair for group in self.assembly.groups for pair in group.pairs]
        rows = geometry.all_rows(pairs, geometry.sketch, none)
        drives = np.zeros((len(rows), len(none)))
        for at, row in enumerate(rows):
            if row.drives and row.pair.input >= 0:
                drives[at, row.pair.input] = row.couple_b or 1
        jacobian = geometry.jacobian(rows, geometry.sketch, range(1, len(geometry.names)))
        motions = unit_motions(jacobian, drives, geometry.radii)
        if motions is None:
            excess = [self._excess(group) for group in self.assembly.groups]
            raise self.locked(Singularity(self.origin, excess.index(max(excess))))
        return motions

    def _screw_samples(self, goals: Array, tracers: Tracers, rates: Array | None) -> Samples:
        motions = self._screw_motions[:, tracers.links]
        values = np.tensordot(self.inputs_at(goals), motions, 1)
        if rates is None:
            values = values[..., :2]
        else:
            steady = np.concatenate(np.tensordot(rates, motions, 1), axis=-1)
            values = np.concatenate([values, np.repeat(steady[None], len(goals), 0)], axis=-1)
        return Samples(slice(0, len(goals)), values, np.full(len(goals), np.nan), [], [])

    @property
    def is_one_hinge(self) -> bool:
        """Whether one hinge is the only input."""
        return len(self.slopes) == 1 and bool(self.geometry.turning[0])

    @property
    def rocks(self) -> bool:
        """Whether that hinge makes less than a turn, so that any name of an angle means the same
        pose.
        """
        return (
            self.is_one_hinge
            and not self.cycle.full_turn
            and self.cycle.end - self.cycle.start < 360
        )

    def inputs_at(self, goals: Array | float) -> Array:
        return np.array(
            self.assembly.inputs + np.multiply.outer(np.asarray(goals) - self.origin, self.slopes)
        )

    def text(self, goal: float) -> str:
        return inputs_text(self.geometry, self.inputs_at(goal))

    def group_text(self, event: Singularity) -> str:
        return self.geometry.listed(self.assembly.groups[event.group].links)

    def begin(self) -> Continuation:
        continuation = self.plan.continuation()
        if not continuation.begin(self.vectors, self.poses, self.assembly.inputs):
            raise cannot_assemble(
                self.geometry,
                self.assembly.groups[continuation.stopping_group],
                self.assembly.inputs,
            )
        return continuation

    def unit_rates(self) -> Array:
        """The speeds and accelerations that make rates into derivatives by t."""
        return np.array([self.slopes, 0 * self.slopes])

    def sample(
        self,
        goals: Array,
        tracers: Tracers,
        rates: Array | None = None,
        *,
        watched: int = 0,
    ) -> Samples:
        """Follow the tracers over rising or falling goals.

        `watched` is a link whose pressure angle is wanted.
        """
        if (
            max(abs(goals[0] - self.origin), abs(goals[-1] - self.origin))
            > MAX_TURNS * math.tau * self.unit
        ):
            raise InputError(
                "an input is too far from its drawn value; "
                f"the limit is as much as {MAX_TURNS} turns"
            )
        if self.geometry.linkage.is_coaxial:
            return self._screw_samples(goals, tracers, rates)
        continuation = self.begin()
        samples = self._outwards(continuation, goals, tracers, rates, watched)
        for crossing in samples.crossings:
            self._bridge(continuation, crossing.at, goals[samples.rows], samples, tracers, rates)
        return samples

    def _outwards(
        self,
        continuation: Continuation,
        goals: Array,
        tracers: Tracers,
        rates: Array | None,
        watched: int,
    ) -> Samples:
        """Continuation from the assembled pose in each sense."""
        count = len(goals)
        values = np.empty((count, len(tracers.links), 2 if rates is None else 9))
        cosines = np.empty(count * bool(watched))
        rising = slice(None, None, 1 if goals[0] <= goals[-1] else -1)
        split = int(np.searchsorted(goals[rising], self.origin))
        sides = (1, slice(split, None), count - split), (-1, slice(split - 1, None, -1), split)
        done, limits, crossings = {1: 0, -1: 0}, [], []
        for sense, side, wanted in sides:
            if wanted:
                done[sense], reached, crossed = continuation.run(
                    self.slopes * self.unit,
                    goals[rising][side],
                    self.origin,
                    self.unit,
                    sense * 1.1 * BRIDGE,
                    *tracers,
                    values[rising][side],
                    rates,
                    watched,
                    cosines[rising][side] if watched else None,
                )
                crossings += [Singularity(*crossing) for crossing in crossed]
                if done[sense] < wanted:
                    limits.append(Singularity(reached, continuation.stopping_group))
        low, high = split - done[-1], split + done[1]
        rows = slice(low, high) if rising.step > 0 else slice(count - high, count - low)
        return Samples(rows, values[rows], cosines[rows], sorted(limits), sorted(crossings))

    def _bridge(
        self,
        continuation: Continuation,
        at: float,
        goals: Array,
        samples: Samples,
        tracers: Tracers,
        rates: Array | None,
    ) -> None:
        """Where branches cross the Jacobian is singular but the motion smooth: interpolate it from
        both sides.
        """
        nodes = np.array([-3.0, -2, -1, 1, 2, 3])
        for width in (BRIDGE * self.unit, BRIDGE * self.unit / 20):
            near = np.flatnonzero(abs(goals - at) < width)
            if not len(near):
                return
            beside = self._outwards(continuation, at + width * nodes, tracers, rates, 0)
            if not beside.limits:
                weights = np.vander((goals[near] - at) / width, 6) @ np.linalg.inv(np.vander(nodes))
                samples.values[near] = np.tensordot(weights, beside.values, 1)
                return

    def positions(self, goals: Array) -> Samples:
        """Follow every joint and point."""
        return self.sample(goals, Tracers.of(self.geometry.marks().values()))

    def states(self, goals: Array, rates: Array) -> Array:
        """Every link's pose and rates at goals that are known to be within reach."""
        return self.sample(goals, self.link_origins, rates).values

    def towards(self, inputs: Array) -> "Branch":
        """The branch that comes to these inputs at t = 1."""
        return Branch(self.geometry, self.assembly, inputs - self.assembly.inputs)

    def moved(self, inputs: Array, slopes: Array | None = None) -> "Branch":
        """The branch that starts at other inputs, reached along a straight line."""
        leg = self.towards(inputs)
        samples = leg.sample(np.ones(1), leg.link_origins, leg.unit_rates())
        if samples.limits:
            raise leg.out_of_reach(1, samples.limits)
        return Branch(
            self.geometry,
            self.assembly._replace(poses=samples.values[0, :, :3], inputs=inputs),
            slopes,
        )

    def with_dimensions(self, geometry: Geometry, vectors: Array, poses: Array) -> "Branch":
        """The same plan with other dimensions, which close at these poses."""
        other = Branch.__new__(Branch)
        vars(other).update(vars(self), geometry=geometry, vectors=vectors, poses=poses)
        vars(other).pop("cycle", None)
        return other

    def out_of_reach(self, goal: float, limits: Sequence[Singularity]) -> WorkError:
        stops = " and ".join(
            f"{self.text(limit.at)} (group {self.group_text(limit)})" for limit in limits
        )
        return WorkError(
            f"input {self.text(goal)} is out of reach: this assembly mode ends at "
            f"{'a limit position' if len(limits) == 1 else 'the limit positions'} {stops}"
        )

    def _returning(self) -> Tracers:
        """The points that must all come back for a cycle to close."""
        linkage, geometry = self.geometry.linkage, self.geometry
        centres = [(geometry.number[mass.link], mass.centre) for mass in linkage.masses]
        centres += [(geometry.number[load.link], load.at) for load in linkage.loads]
        cams = (linkage.joint[name].links[0] for name in geometry.profiles)
        centres += [(geometry.number[cam], at) for cam in cams for at in (0j, geometry.size + 0j)]
        return Tracers.of([*geometry.marks().values(), *centres])

    @cached_property
    def cycle(self) -> Cycle:
        """The turns that bring every point back, or the way between the limit positions."""
        linkage, geometry, tracers = self.geometry.linkage, self.geometry, self._returning()
        closed, full_turn, start, end = False, bool(geometry.turning[0]), 0.0, 360.0
        if full_turn:
            for turns in (1, CYCLE_TURNS):
                samples = self.sample(self.origin + 360.0 * np.arange(turns + 1), tracers)
                away = abs(samples.values[1:] - samples.values[0]).max(axis=(1, 2))
                if (back := away < 1e-7 * geometry.size).any():
                    periods = (load.turns for load in linkage.loads if load.is_by_angle)
                    closed, end = True, 360.0 * math.lcm(1 + int(back.argmax()), *periods)
                    break
        reach = 360.0 * CYCLE_TURNS if full_turn else 50 * geometry.size
        limits = (
            []
            if closed
            else self.sample(self.origin + reach * np.array([-1.0, 1.0]), tracers).limits
        )
        if limits or not full_turn:
            free = 360 if full_turn else geometry.size
            start = min(
                [limit.at for limit in limits if limit.at <= self.origin] or [self.origin - free]
            )
            end = max(
                [limit.at for limit in limits[-1:] if limit.at >= self.origin]
                or [self.origin + free]
            )
            # Constraints that agree to the first order only leave some play within the tolerance.
            shaky = all(self.assembly.groups[limit.group].redundant for limit in limits)
            if end - start < (1e-2 if shaky else 1e-4) * self.unit:
                raise self.locked(limits[0])
            start, end = self._inside(start, end, tracers), self._inside(end, start, tracers)
            full_turn = False
        if span := linkage.inputs[0].range:
            if limits and self.is_one_hinge and end - start < 360:  # 190 and -170 are one angle
                span = tuple(
                    side + float(whole_turns((start + end - sum(span)) / 2)) for side in span
                )
            closed = closed and span[1] - span[0] == end
            start, end = span if not limits else (max(start, span[0]), min(end, span[1]))
            if start >= end:
                raise self.out_of_reach(span[0], limits)
            limits = [limit for limit in limits if span[0] <= limit.at <= span[1]]
        return Cycle(start, end, full_turn, closed, limits)

    def _inside(self, limit: float, other: float, tracers: Tracers) -> float:
        """A goal just short of a limit position; further in if a slider runs to infinity."""
        goals = limit + (other - limit) * INSETS
        samples = self.sample(goals, tracers)
        near = (
            abs(samples.values - self.assembly.poses[1, :2]).max(axis=(1, 2))
            < 100 * self.geometry.size
        )
        return float(goals[samples.rows][near.argmax()] if len(near) else goals[0])

    def ends(self, cycle: Cycle) -> tuple[float, float]:
        """The ends of a cycle, all but on the limit positions that it stops short of."""
        inset = 2 * INSETS[0] * (cycle.end - cycle.start)

        def end(side: float) -> float:
            limit = next((at for at, _ in cycle.limits if abs(side - at) < inset), None)
            return side if limit is None else limit + (side - limit) * 1e-5

        return end(cycle.start), end(cycle.end)

    def locked(self, limit: Singularity) -> WorkError:
        group = self.assembly.groups[limit.group]
        cause = (
            "it has an input too many, or redundant constraints that disagree"
            if group.redundant
            else "it is at a dead point"
        )
        return WorkError(
            f"the linkage cannot move: the group {self.group_text(limit)} locks it, as {cause}"
        )


@lru_cache(maxsize=32)
def branch_of(linkage: Linkage) -> Branch:
    """The linkage assembled as it is drawn."""
    geometry = Geometry(linkage)
    return Branch(geometry, from_sketch(geometry))
