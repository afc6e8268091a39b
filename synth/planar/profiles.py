"""The profile of a cam as a closed chain of quintics, which the kernel finds contacts on.

A circle or a spline gives the cam's own outline. A law of lift gives, by kinematic inversion, the
path of the roller's centre round the cam, or for a flat face the support function of the cam. So
the follower obeys its law even where the cam would be undercut, and that can be reported.
"""

import cmath
import math
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np

from synth._base.errors import InputError
from synth._ext.touches import touches
from synth.model.cams import FLAT, Cam
from synth.model.linkage import LinkageJoint
from synth.planar.lift_laws import lift_of, subdivided
from synth.planar.plane import Array, cross, dot

ON_ROLLER, ON_FACE, ON_SUPPORT = range(3)  # as in the kernel
PIECES = 180
CORNER = 1e-6  # radians by which the tangents of two pieces must differ


class FollowerMount(NamedTuple):
    """How a follower is guided, as drawn. Points are measured from the axis of the cam."""

    point: complex
    pivot: complex | None  # None if it slides
    direction: complex  # of its guide


class Contact(NamedTuple):
    """Points of the chain, the outward normals there, and the curvatures."""

    point: Array
    normal: Array
    curvature: Array


def _quintics(value: Array, slope: Array, bend: Array, width: Array) -> Array:
    """The kernel's rows for pieces of which both ends are known to the second derivative."""
    start, rise = value[:, 0], value[:, 1] - value[:, 0]
    (v0, v1), (a0, a1) = slope.T * width, bend.T * width**2 / 2
    columns = [
        *(start, v0, a0),
        10 * rise - 6 * v0 - 4 * v1 - 3 * a0 + a1,
        -15 * rise + 8 * v0 + 7 * v1 + 3 * a0 - 2 * a1,
        6 * rise - 3 * v0 - 3 * v1 - a0 + a1,
        v1,
    ]
    return np.ascontiguousarray(np.array(columns, complex).T)


def _turns(directions: Array) -> int:
    """How often a closed run of directions goes round."""
    return round(float(np.angle(np.roll(directions, -1) * directions.conj()).sum()) / math.tau)


class CamProfile:
    """A chain that runs anticlockwise, in axes that are parallel to the ground's in the sketch.

    Attributes:
        offset: How far the follower's point stands off the chain.
        inset: How far the cam's outline lies inside it.
        facing: The normal that points into a flat face, as drawn.
        angles: For a law of lift, the cam's angle at each piece, in degrees.
    """

    def __init__(
        self, joint: LinkageJoint, pieces: Array, facing: complex, angles: Array | None = None
    ) -> None:
        self.pieces, self.facing, self.angles = pieces, facing, angles
        is_flat, by_lift = joint.cam is not None and joint.cam.follower == FLAT, angles is not None
        self.follower = ON_ROLLER if not is_flat else ON_SUPPORT if by_lift else ON_FACE
        self.offset, self.inset = (0.0, joint.radius) if by_lift else (joint.radius, 0.0)

    def touched(self, targets: Array) -> Contact:
        """The contact with rollers at these centres, or with flat faces of these normals."""
        flat = np.ascontiguousarray(targets, complex).ravel()
        found = Contact(np.empty_like(flat), np.empty_like(flat), np.empty(len(flat)))
        touches(self.pieces, self.follower, flat, *found)
        return Contact(*(part.reshape(np.shape(targets)) for part in found))

    @cached_property
    def _samples(self) -> Contact:
        """The start, the middle and the end of each piece."""
        u, powers = np.array([[0.0], [0.5], [1.0]]), np.arange(6)
        value, slope, bend = (
            self.pieces[:, :6] @ (factor * u ** (powers - order).clip(0)).T
            for order, factor in enumerate([1, powers, powers * (powers - 1)])
        )
        if self.follower != ON_SUPPORT:
            return Contact(value, -1j * slope / abs(slope), cross(slope, bend) / abs(slope) ** 3)
        normal, radius = np.exp(1j * value.real), value.imag + bend.imag / slope.real**2
        point = normal * (value.imag + 1j * slope.imag / slope.real)
        return Contact(point, normal, 1 / np.where(radius, radius, 1e-300))

    @property
    def outline(self) -> Array:
        """Points round the cam; the last is the first again."""
        points = (self._samples.point - self.inset * self._samples.normal)[:, :2].ravel()
        points = points[:: max(1, len(points) // 720)]
        return np.append(points, points[0])

    @cached_property
    def undercut(self) -> Array:
        """The pieces that cannot be cut to the law, or that the follower cannot reach."""
        point, normal, curvature = self._samples
        before, size = np.roll(normal[:, 2], 1), np.ptp(point.real)
        if self.follower == ON_SUPPORT:
            step = cross(before, point[:, 0] - np.roll(point[:, 2], 1))
            return np.flatnonzero((curvature < 0).any(axis=1) | (step < -CORNER * size))
        if self.follower == ON_FACE:
            return np.flatnonzero((curvature * size < -CORNER).any(axis=1))
        sharp = (curvature * (self.inset - self.offset) > 1).any(axis=1)
        return np.flatnonzero(sharp | (cross(before, normal[:, 0]) * bool(self.inset) > CORNER))


def _facing(joint: LinkageJoint, outwards: complex) -> complex:
    normal = 1j * cmath.rect(1, math.radians(joint.axis))
    return normal if dot(normal, outwards) >= 0 else -normal


@lru_cache(maxsize=64)
def drawn_profile(joint: LinkageJoint, origin: complex) -> CamProfile:
    """The profile of a circle or a spline, about this point of the sketch."""
    assert joint.cam is not None
    if joint.cam.circle:
        middle, radius = joint.cam.circle
        knots = np.linspace(0, math.tau, PIECES + 1)
        arm = radius * np.exp(1j * np.column_stack([knots[:-1], knots[1:]]))
        pieces = _quintics(middle - origin + arm, 1j * arm, -arm, np.diff(knots))
    else:
        middle = complex(np.mean(joint.cam.points))
        pieces = _spline(joint.name, np.array(joint.cam.points) - origin)
    return CamProfile(joint, pieces, _facing(joint, joint.at - middle))


def _spline(name: str, points: Array) -> Array:
    """The periodic cubic spline whose parameter is the length of the chords."""
    from scipy.interpolate import CubicSpline

    points = np.append(points, points[0])
    area = cross(points[:-1] - points[0], np.diff(points)).sum()
    points = points if area > 0 else points[::-1]
    lengths = np.concatenate([[0], np.cumsum(abs(np.diff(points)))])
    spline = CubicSpline(lengths, points, bc_type="periodic")
    knots = subdivided(lengths, lengths[-1] / PIECES)
    if abs(area) < 1e-9 * lengths[-1] ** 2 or _turns(spline(knots[:-1], 1)) != 1:
        raise InputError(
            f"joints.{name}.points: the curve through them crosses itself or encloses nothing; "
            "list them in order round the cam"
        )
    at = np.column_stack([knots[:-1], knots[1:]])
    return _quintics(spline(at), spline(at, 1), spline(at, 2), np.diff(knots))


def _follower_motion(
    joint: LinkageJoint, cam: Cam, mount: FollowerMount, outwards: complex
) -> tuple[Array, Array, Array]:
    """The cam's angles, then the follower's point and its turn, each with two derivatives."""
    angle, *parts = lift_of(cam)
    if mount.pivot is None:
        heading = mount.direction
    else:  # a flat face touches at the foot of the normal through the cam's axis
        heading = 1j * ((0 if cam.follower == FLAT else mount.point) - mount.pivot)
    away = dot(outwards, heading)
    if abs(away) <= 1e-6 * abs(outwards * heading):
        raise InputError(
            f"joints.{joint.name}.lift: as it is drawn, the follower moves neither towards the "
            "axis of the cam nor away from it"
        )
    lift = math.copysign(1, away) * np.array(parts)
    if mount.pivot is None:
        point = lift * mount.direction
        point[0] += mount.point
        return angle, point, 0 * lift
    turn = np.radians(lift)
    arm = (mount.point - mount.pivot) * np.exp(1j * turn[0])
    point = np.array([mount.pivot + arm, 1j * turn[1] * arm, (1j * turn[2] - turn[1] ** 2) * arm])
    return angle, point, turn


@lru_cache(maxsize=64)
def lifting_profile(joint: LinkageJoint, mount: FollowerMount) -> CamProfile:
    """The profile that gives a follower its lift, about the axis of the cam."""
    assert joint.cam is not None
    is_flat, sense = joint.cam.follower == FLAT, 1 if joint.cam.clockwise else -1
    facing = _facing(joint, mount.point)
    angle, point, turn = _follower_motion(
        joint, joint.cam, mount, facing if is_flat else mount.point
    )
    if is_flat:
        along, value, slope, bend = _support(joint.name, sense * angle, sense, facing, point, turn)
        encloses = value.imag.min() > 0
    else:
        along, back = sense * angle, np.exp(1j * sense * angle)
        value, slope = point[0] * back, (sense * point[1] + 1j * point[0]) * back
        bend = (point[2] + 2j * sense * point[1] - point[0]) * back
        outside = dot(point[0], mount.point).min() > 0 or mount.pivot is not None
        encloses = outside and abs(value).min() > joint.radius and _turns(value[:, 0]) == sense
    if not encloses:
        raise InputError(
            f"joints.{joint.name}.lift: the follower would reach the axis of the cam; "
            "draw it further out"
        )
    along, value, slope, bend, angle = (
        part[::sense, ::sense] for part in (along, value, slope, bend, angle)
    )
    pieces = _quintics(value, slope, bend, along[:, 1] - along[:, 0])
    return CamProfile(joint, pieces, facing, np.degrees(angle[:, 0]) % 360)


def _support(
    name: str, back: Array, sense: int, facing: complex, point: Array, turn: Array
) -> tuple[Array, Array, Array, Array]:
    """The direction ψ of the face's normal in the cam, then ψ + ih with two derivatives by ψ."""
    along, pace = cmath.phase(facing) + turn[0] + back, turn[1] + sense
    if (pace * sense).min() < 1e-3:
        raise InputError(
            f"joints.{name}.lift: the face would turn as fast as the cam, and no cam can do that; "
            "spread the stroke over a greater angle"
        )
    own = point / (facing * np.exp(1j * turn[0]))  # h is the real part of own[0]
    slope = (own[1] - 1j * turn[1] * own[0]).real / pace
    bend = (own[2] - 2j * turn[1] * own[1] - (1j * turn[2] + turn[1] ** 2) * own[0]).real
    return along, along + 1j * own[0].real, 1 + 1j * slope, 1j * (bend - slope * turn[2]) / pace**2
