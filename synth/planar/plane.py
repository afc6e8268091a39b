"""Poses in the plane, and the form of a pair's equations.

Poses are arrays whose last two axes are (link, [x, y, angle]). Link 0 is the ground. Angles are in
radians.
"""

import math
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from synth.model.linkage import LinkageJoint

Array: TypeAlias = NDArray[Any]
FREE, HELD = -1, -2  # in place of the number of an input


class LinkPair(NamedTuple):
    """Two links of a joint, and the number of the input between them.

    That is FREE for most pairs, and HELD for the hinge of an idle roller, which is kept at 0.
    """

    joint: LinkageJoint
    a: int
    b: int
    input: int = FREE

    @property
    def driven(self) -> bool:
        return self.input != FREE

    def value(self, inputs: Array | None) -> Any:
        """The angle or travel that the pair must have; None if it is free."""
        if self.input == HELD:
            return 0.0
        return None if inputs is None or self.input == FREE else inputs[self.input]


class Constraint(NamedTuple):
    """An equation of a pair.

    Its gradient is `force` on b at `at_b`, the opposite force on a at `at_a`, and two couples.
    """

    pair: LinkPair
    error: Any
    force: Any
    at_a: Any
    at_b: Any
    couple_a: Any = 0.0
    couple_b: Any = 0.0
    drives: bool = False

    @property
    def ends(self) -> tuple[tuple[int, Any, Any, Any], ...]:
        """The link, force, point and couple of each side."""
        return (
            (self.pair.a, -self.force, self.at_a, self.couple_a),
            (self.pair.b, self.force, self.at_b, self.couple_b),
        )


def dot(u: Any, v: Any) -> Any:
    return u.real * v.real + u.imag * v.imag


def cross(u: Any, v: Any) -> Any:
    return u.real * v.imag - u.imag * v.real


def wrapped(angle: Any) -> Any:
    """The same direction within (-π, π]."""
    return math.pi - (math.pi - angle) % math.tau


def turned(vector: complex | Array, angle: Array) -> Any:
    """Most points are the origins of their links, which need no sine and cosine."""
    return 0j if isinstance(vector, complex) and not vector else np.exp(1j * angle) * vector


def placed(poses: Array, link: int, point: complex | Array = 0j) -> Any:
    """Where a point in a link's own axes is."""
    pose = poses[..., link, :]
    return pose[..., 0] + 1j * pose[..., 1] + turned(point, pose[..., 2])


def point_rates(states: Array, link: int, point: complex) -> tuple[Any, Any]:
    """The velocity and acceleration of a point.

    States are poses with six more columns: three velocities, then three accelerations.
    """
    _, _, angle, vx, vy, omega, ax, ay, alpha = np.moveaxis(states[..., link, :], -1, 0)
    arm = turned(point, angle)
    return vx + 1j * (vy + omega * arm), ax + 1j * ay + (1j * alpha - omega**2) * arm


def rate_of(row: Constraint, states: Array) -> Any:
    """The rate at which an equation's error changes: the power of a unit of its reaction."""
    rate = 0.0
    for link, force, point, couple in row.ends:
        x, y, _, vx, vy, omega = np.moveaxis(states[..., link, :6], -1, 0)
        rate = rate + dot(force, vx + 1j * vy) + (cross(point - x - 1j * y, force) + couple) * omega
    return rate
