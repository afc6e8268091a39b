"""The cycle figures and the peak rates of a spatial linkage."""

from typing import Any

import numpy as np

from synth.planar.branch import Branch, Samples, Tracers
from synth.planar.figures import CycleAnalysis
from synth.planar.peaks import NAMES, working_range
from synth.spatial.branch import SpatialBranch
from synth.spatial.forces import SELF_STRESS, SpatialEquilibrium
from synth.spatial.geometry import AT, Array, directions
from synth.spatial.states import Quantity, States, find_quantity, input_rates
from synth.structure.pair_types import NAMED_PAIRS

_MOST_PRESSURE_ROWS = 1500


class SpatialCycle(CycleAnalysis):
    """Measures the cycle of one output of a spatial linkage."""

    output: Quantity  # type: ignore[assignment]

    def _choose(self, branch: Branch, output: str | None) -> tuple[Any, int]:
        assert isinstance(branch, SpatialBranch)
        quantity = find_quantity(branch, output)
        return quantity, quantity.link

    def _sample(self, branch: Branch, goals: Array) -> Samples:
        assert isinstance(branch, SpatialBranch)
        samples = branch.sample(goals, Tracers.of([]))
        if samples.limits:
            return samples
        curve = self.output.curve_in(States(branch, goals, branch.unit_rates()))
        few = goals[:: 1 + len(goals) // _MOST_PRESSURE_ROWS]
        cosines = _pressure_cosines(branch, few, self.watched, bool(samples.crossings))
        return samples._replace(values=curve, cosines=cosines)

    def kind(self, branch: Branch) -> None:
        """Grashof's rule is for the plane."""


def _pressure_cosines(branch: SpatialBranch, goals: Array, link: int, crosses: bool) -> Array:
    """The cosines between the force on a link that the ground guides and the velocity of its point.

    They are NaN unless one pair drives the link, with a force that statics can tell and no couple.
    """
    geometry, unknown = branch.geometry, np.full(1, np.nan)
    guides = [p for p in geometry.pairs_of[link] if 0 in (p.a, p.b) and p.input < 0]
    drivers = [p for p in geometry.pairs_of[link] if 0 not in (p.a, p.b)]
    if crosses or len(guides) != 1 or len(drivers) != 1:
        return unknown
    if NAMED_PAIRS[guides[0].joint.type].freedoms != 1:
        return unknown
    states = States(branch, goals, branch.unit_rates())
    given = np.zeros_like(states.twists)
    twist = states.twists[int(abs(states.twists[:, link]).max(axis=1).argmax()), link]
    given[:, link] = directions(twist)  # its guide leaves it one twist, which this wrench resists
    singular = np.zeros(len(goals), bool)
    cases = SpatialEquilibrium(branch, states.poses, given, singular).reactions[drivers[0].number]
    couple, force = cases[:, :3, 0], cases[:, 3:, 0]
    is_force = abs(couple).max(axis=1) <= SELF_STRESS * abs(force).max(axis=1)
    if abs(cases[..., 1:]).max(initial=0) > SELF_STRESS or not is_force.all():
        return unknown
    at = states.point(link, geometry.vectors[drivers[0].number, AT])[0]
    way = directions(twist[3:] + np.cross(twist[:3], at))
    return np.asarray(abs((directions(force) * way).sum(axis=1)))


def peak_rates(branch: SpatialBranch) -> dict[str, float]:
    """The peaks of the joints and points, and of the links, at the inputs' own speeds."""
    geometry, goals = branch.geometry, np.linspace(*working_range(branch), 361)
    states = States(branch, goals, input_rates(geometry))
    points = np.array([states.of_point(*mark) for mark in geometry.marks().values()])
    vectors = points[:, 1], points[:, 2], states.twists[..., :3], states.changes[..., :3]
    sizes = (float(np.linalg.norm(own, axis=-1).max()) for own in vectors)
    return dict(zip(NAMES, sizes, strict=True))
