"""Poses of a spatial structure: a point and two axes for each joint.

A pose is drawn closed, whatever its numbers are, so the search may change them freely. It must
only keep to its space: parallel axes in family 2, and one centre on the sphere.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from synth.model.linkage import Input
from synth.model.spatial_linkage import ZERO, SpatialJoint, SpatialLinkage, Vector
from synth.planar.dimensioning.sketches import joint_between, joints_at, link_names
from synth.spatial.geometry import Array
from synth.structure.model import Structure
from synth.structure.pair_names import SCHOENFLIES
from synth.structure.pair_types import BALL, CLASS_OF, HOOKE, NAMED_PAIRS, SCREW, SLIDER
from synth.structure.rank import PLANAR_FAMILY

SIZE = 100.0  # in mm: the side of the box round the joints, and the radius of the sphere
LEAD = 12.0
_UP = np.array([0.0, 0.0, 1.0])


class JointPoses(NamedTuple):
    """A row for each joint. Points are in units of SIZE; the axes need not have unit length."""

    points: Array
    axes: Array
    seconds: Array  # what is left of it across the axis becomes axis2

    def nudged(self, size: float, random: np.random.Generator) -> "JointPoses":
        return JointPoses(*(own + random.normal(0, size, own.shape) for own in self))


def normalised(vectors: Array) -> Array:
    return np.asarray(vectors / np.linalg.norm(vectors, axis=-1, keepdims=True))


def scattered(count: int, random: np.random.Generator) -> JointPoses:
    """Random axes, at points that each stand as clear of the earlier ones as a few tries allow."""
    points = np.zeros((0, 3))
    for _ in range(count):
        tries = random.uniform(-0.5, 0.5, (4, 3))
        gaps = np.linalg.norm(tries[:, None] - points, axis=2).min(axis=1, initial=1)
        points = np.vstack([points, tries[gaps.argmax()]])
    return JointPoses(points, *normalised(random.normal(size=(2, count, 3))))


def with_cranks(poses: JointPoses, drive: Structure, throw: float) -> JointPoses:
    """Bring the other pairs of each driven link to within `throw` of the input's axis.

    Turning the input then disturbs the rest but little, so it is likely to turn fully. A slider
    passes the turn on, so the link beyond it is treated in the same way.
    """
    points, axes, seconds = (own.copy() for own in poses)
    joints, done = drive.named_joints, set[int]()
    for pair in drive.inputs:
        hub = joint_between(drive, pair)
        if joints[hub].type == SLIDER:
            continue
        along = _UP if drive.family == SCHOENFLIES else normalised(axes[hub])
        done.add(hub)
        turning = [max(pair, key=lambda link: (link != drive.frame, link))]
        for link in turning:
            for at, (links, kind) in enumerate(joints):
                if link not in links or at in done:
                    continue
                done.add(at)
                arm = points[at] - points[hub]
                height = arm @ along * along
                points[at] = points[hub] + height + 0.6 * throw * normalised(arm - height)
                axes[at] = along + throw * normalised(np.cross(along, axes[at]))
                if kind == SLIDER:
                    turning += [other for other in links if other not in (*turning, drive.frame)]
                elif kind == HOOKE and link != _ends(drive, links)[0]:
                    axes[at], seconds[at] = np.cross(axes[at], seconds[at]), axes[at].copy()
    return JointPoses(points, axes, seconds)


def _ends(drive: Structure, links: Sequence[int]) -> list[int]:
    """The links of a joint in the order of the linkage file."""
    return sorted(links, key=lambda link: (link != drive.frame, link))


def _vector(numbers: Array, digits: int) -> Vector:
    x, y, z = (round(float(number), digits) + 0.0 for number in numbers)
    return x, y, z


def linkage_of(drive: Structure, letters: Sequence[str], poses: JointPoses) -> SpatialLinkage:
    """The linkage, with short numbers. Rounding keeps equal axes equal, and so keeps the space."""
    blank = np.zeros(len(letters))
    axes = normalised(poses.axes)
    joints: list[SpatialJoint] = []
    for named, letter, point, axis, second in zip(
        joints_at(drive, blank, blank), letters, poses.points, axes, poses.seconds, strict=True
    ):
        pair, at = NAMED_PAIRS[letter], _vector(SIZE * point, 1)
        axis = _UP if drive.family == SCHOENFLIES and pair.turns == "z" else axis
        direction = ZERO if letter == BALL else _vector(axis, 3)
        if drive.family == PLANAR_FAMILY:
            at = ZERO if letter == HOOKE else _vector(SIZE * np.array(direction), 1)
        across = ZERO
        if pair.turns == "zx":
            across = _vector(normalised(second - second @ axis * axis), 3)
        lead = LEAD * (1 + len(joints) / 4) * (letter == SCREW)  # equal leads would be special
        joints.append(SpatialJoint(named.name, named.links, letter, at, direction, across, lead))
    return SpatialLinkage(
        tuple(joints),
        inputs=_inputs(drive, joints),
        name=drive.id,
        length_unit="mm",
        family=drive.family if min(map(CLASS_OF.__getitem__, letters)) > drive.family else None,
    )


def _inputs(drive: Structure, joints: Sequence[SpatialJoint]) -> tuple[Input, ...]:
    """Those that slide come first, since their travel ends the cycle. All turn at one speed."""
    names, drives = link_names(drive), []
    for pair in drive.inputs:
        joint, ends = joints[joint_between(drive, pair)], {names[link] for link in pair}
        links = tuple(link for link in joint.links if link in ends)
        drives.append(Input(joint.name, links, SIZE / 4 if joint.type == SLIDER else 1.0))
    return tuple(sorted(drives, key=lambda drive: -drive.speed))
