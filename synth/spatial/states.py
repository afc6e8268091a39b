"""Poses and rates in some rows of a run, and the quantities that have a name."""

from collections.abc import Callable
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np

from synth._base.checks import did_you_mean, excerpt
from synth._base.errors import InputError
from synth.model.linkage import GROUND
from synth.model.spatial_linkage import pivots
from synth.spatial.branch import SpatialBranch
from synth.spatial.geometry import Array, JointPair, SpatialGeometry, cross, placed, poses_of
from synth.spatial.plan import motions_of
from synth.structure.pair_types import SCREW


def input_rates(geometry: SpatialGeometry) -> Array:
    """The speeds of the inputs, and their accelerations."""
    rates = [(drive.speed, drive.acceleration) for drive in geometry.linkage.inputs]
    return np.array(rates, float).reshape(-1, 2).T.copy()


class Coordinate(NamedTuple):
    """An angle or a travel of a pair: the motion that it belongs to, and its unit."""

    pair: JointPair
    motion: int
    factor: float  # to radians, or to the file's lengths
    is_angle: bool


def coordinates(geometry: SpatialGeometry) -> dict[str, Coordinate]:
    """The angles and travels of the joints, and the angles of the links on a fixed axis."""
    found = {}
    for pair in geometry.pairs:
        joint, count = pair.joint, len(motions_of(pair.joint.type))
        angles = [measure for measure in joint.measures if measure != "travel"]
        for motion, measure in enumerate(angles, count - len(angles)):
            found[f"{joint.name}.{measure}"] = Coordinate(pair, motion, 1.0, True)
        if "travel" in joint.measures:
            factor = geometry.size * (geometry.pitch(pair) if joint.type == SCREW else 1)
            found[f"{joint.name}.travel"] = Coordinate(pair, 0, factor, False)
    for link, joint in pivots(geometry.linkage.joints).items():
        sense = 1.0 if joint.links[0] == GROUND else -1.0
        found.setdefault(f"{link}.angle", found[f"{joint.name}.angle"]._replace(factor=sense))
    return found


class States:
    """A branch at goals within its reach, with the inputs at some rates.

    Arrays go by row and link, and are in the solver's units unless they are a quantity's.
    """

    def __init__(self, branch: SpatialBranch, goals: Array, rates: Array) -> None:
        self.branch, self.geometry, self.goals, self.rates = branch, branch.geometry, goals, rates

    @cached_property
    def _numbers(self) -> Array:
        return self.branch.states(self.goals, self.rates)

    @cached_property
    def poses(self) -> Array:
        return poses_of(self._numbers)

    @property
    def twists(self) -> Array:
        """The angular velocity, and the velocity of the point that passes the origin."""
        return self._numbers[..., 12:18]

    @property
    def changes(self) -> Array:
        """The derivatives of the twists."""
        return self._numbers[..., 18:24]

    def point(self, link: int, point: Array) -> tuple[Array, Array, Array]:
        """The place, velocity and acceleration of a point of a link."""
        at, twist = placed(self.poses[:, link], point), self.twists[:, link]
        velocity, change = twist[:, 3:] + cross(twist[:, :3], at), self.changes[:, link]
        return (
            at,
            velocity,
            change[:, 3:] + cross(change[:, :3], at) + cross(twist[:, :3], velocity),
        )

    def of_point(self, link: int, point: Array) -> Array:
        """The same in the file's units, by derivative, row and axis."""
        at, *rates = self.point(link, point)
        scaled = (self.geometry.size * rate + 0.0 for rate in rates)
        return np.array([self.geometry.outside(at), *scaled])

    @cached_property
    def _coordinate_nodes(self) -> Array:
        return np.unique(self.branch.plan.coordinate_nodes)

    @cached_property
    def _values(self) -> Array:
        tracers = self.branch.of_nodes(self._coordinate_nodes, 1)
        return self.branch.sample(self.goals, tracers).values[..., 0]

    @cached_property
    def _value_rates(self) -> Array:
        tracers = self.branch.of_nodes(self._coordinate_nodes, 3)
        return self.branch.sample(self.goals, tracers, self.rates).values[..., 25:].copy()

    def of_coordinate(self, coordinate: Coordinate, order: int) -> Array:
        """A coordinate in degrees or the file's lengths, or a rate of it in radians or lengths."""
        place = coordinate.pair.number, coordinate.motion
        at = np.searchsorted(self._coordinate_nodes, self.branch.plan.coordinate_nodes[place])
        if order:
            return np.asarray(self._value_rates[:, at, order - 1] * coordinate.factor + 0.0)
        values = (self._values[:, at] + self.geometry.offsets[place]) * coordinate.factor + 0.0
        return np.asarray(np.degrees(values) if coordinate.is_angle else values)

    def rotation(self, link: int) -> Array:
        """The axis times the angle, in degrees, that turns a link from its sketch."""
        m = self.poses[:, link, :, :3] @ self.geometry.drawn[link, :, :3]
        trace = np.trace(m, axis1=1, axis2=2)
        # Four times the outer product of the quaternion with itself; its longest row is the best.
        outer = np.empty((len(m), 4, 4))
        outer[:, 1:, 1:] = m + m.swapaxes(1, 2) + (1 - trace)[:, None, None] * np.eye(3)
        outer[:, 0, 1:] = outer[:, 1:, 0] = (m - m.swapaxes(1, 2))[:, [2, 0, 1], [1, 2, 0]]
        outer[:, 0, 0] = 1 + trace
        best = outer[np.arange(len(m)), np.einsum("rkk->rk", outer).argmax(axis=1)]
        best *= np.where(best[:, :1] < 0, -1, 1)
        sine = np.linalg.norm(best[:, 1:], axis=1, keepdims=True)
        angle = 2 * np.degrees(np.arctan2(sine, best[:, :1]))
        return np.asarray(best[:, 1:] * angle / (sine + 1e-300) + 0.0)


class Quantity(NamedTuple):
    """A coordinate of a point, or an angle or travel."""

    name: str
    part: str
    link: int
    curve_in: Callable[[States], Array]
    """By row: its value and its two rates, with an angle and its rates in degrees."""

    def curve(self, geometry: SpatialGeometry, values: Array) -> Array:
        """The samples of a spatial cycle hold the curve itself."""
        return values


def _coordinate_curve(states: States, coordinate: Coordinate) -> Array:
    curve = np.column_stack([states.of_coordinate(coordinate, order) for order in range(3)])
    curve[:, 1:] *= np.degrees(1) if coordinate.is_angle else 1
    return curve


def _point_curve(states: States, mark: tuple[int, Array], axis: int) -> Array:
    return states.of_point(*mark)[:, :, axis].T.copy()


def _default_output(branch: SpatialBranch) -> str:
    """The last joint on the ground that no input drives, or else the height of the last point."""
    geometry = branch.geometry
    pairs = [pair for group in branch.assembly.groups for pair in group.pairs]
    followers = [p.joint for p in pairs if 0 in (p.a, p.b) and p.input < 0 and p.joint.measures]
    tracers = [joint for joint in geometry.linkage.joints if len(joint.links) == 1]
    if followers and (len(geometry.input_pairs) == 1 or not tracers):
        return f"{followers[-1].name}.{followers[-1].measures[0]}"
    moving = [name for name, (link, _) in geometry.marks().items() if link]
    if tracers or not pairs[-1].joint.measures:
        return f"{tracers[-1].name if tracers else (moving or [pairs[-1].joint.name])[-1]}.z"
    return f"{pairs[-1].joint.name}.{pairs[-1].joint.measures[0]}"


def find_quantity(branch: SpatialBranch, name: str | None) -> Quantity:
    """The quantity of a name; the default output for None."""
    geometry, name = branch.geometry, _default_output(branch) if name is None else name
    named, marks = coordinates(geometry), geometry.marks()
    for key in (name, f"{name}.angle", f"{name}.travel"):
        if key in named:
            pair, part = named[key].pair, "angle" if named[key].is_angle else "travel"
            curve = partial(_coordinate_curve, coordinate=named[key])
            return Quantity(key, part, pair.b or pair.a, curve)
    joint, _, part = str(name).rpartition(".")
    if joint in marks and part in ("x", "y", "z"):
        curve = partial(_point_curve, mark=marks[joint], axis="xyz".index(part))
        return Quantity(name, part, marks[joint][0], curve)
    names = [*named, *(f"{joint}.{axis}" for joint in marks for axis in "xyz")]
    raise InputError(
        f"there is no output {excerpt(name)}{did_you_mean(name, names, listing='choose from')}"
    )
