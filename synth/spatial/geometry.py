"""A spatial linkage in one pose, the reference, from which the solver measures every motion.

Points are measured from the middle of the linkage in units of its size. A pose is a 3 × 4 matrix:
a rotation, and then a shift.
"""

import copy
import math
from collections.abc import Iterable
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from synth._base.errors import WorkError
from synth.model.joints import TURNING
from synth.model.linkage import GROUND
from synth.model.spatial_linkage import SpatialJoint, SpatialLinkage, unit
from synth.structure.pair_types import NAMED_PAIRS, SCREW

Array: TypeAlias = NDArray[Any]
AT, AXIS, AXIS2 = range(3)
"""The vectors of a pair."""
_NEXT, _LAST = [1, 2, 0], [2, 0, 1]


class JointPair(NamedTuple):
    """A joint between the links `a` and `b`, and the number of the input that drives it, or -1."""

    number: int
    joint: SpatialJoint
    a: int
    b: int
    input: int


def cross(a: Array, b: Array) -> Array:
    """As `np.cross`, which is slow for single vectors."""
    return np.asarray(a[..., _NEXT] * b[..., _LAST] - a[..., _LAST] * b[..., _NEXT])


def directions(vectors: Array) -> Array:
    """Each vector at unit length; zero stays zero."""
    return np.asarray(vectors / (np.sqrt((vectors * vectors).sum(-1, keepdims=True)) + 1e-300))


def axes_about(axis: Array) -> tuple[Array, Array]:
    """An x and a y for each unit z."""
    other = np.where(abs(axis[..., 1:2]) < 0.7, [0.0, 1.0, 0.0], [1.0, 0.0, 0.0])
    x = directions(cross(other, axis))
    return x, cross(axis, x)


def turned(poses: Array, vector: Array) -> Array:
    return np.asarray((poses[..., :3] @ vector[..., None])[..., 0])


def placed(poses: Array, point: Array) -> Array:
    return np.asarray(turned(poses, point) + poses[..., 3])


def composed(outer: Array, inner: Array) -> Array:
    result = outer[..., :3] @ inner
    result[..., 3] += outer[..., 3]
    return np.asarray(result)


def poses_of(numbers: Array) -> Array:
    """The poses that the kernel writes as twelve numbers each."""
    rotations = numbers[..., :9].reshape(*numbers.shape[:-1], 3, 3)
    return np.concatenate([rotations, numbers[..., 9:12, None]], axis=-1)


class SpatialGeometry:
    """The dimensions of a linkage in its reference pose.

    Attributes:
        vectors: The point and the two unit axes of each pair.
        misfits: By pair, where a loop is open: the point on the second link, and its skew.
        drawn: The pose that takes each link from its sketch to the reference.
        offsets: The coordinates of each pair in the reference, from the sketch.
    """

    def __init__(self, linkage: SpatialLinkage) -> None:
        self.linkage, self.names, self.size = linkage, linkage.links, linkage.size
        self.number = {name: at for at, name in enumerate(self.names)}
        places = np.array([joint.at for joint in linkage.joints])
        self.middle = (places.min(axis=0) + places.max(axis=0)) / 2
        driven = {(drive.joint, drive.links): at for at, drive in enumerate(linkage.inputs)}
        self.pairs = [
            JointPair(
                at, joint, self.number[a], self.number[b], driven.get((joint.name, (a, b)), -1)
            )
            for at, (joint, a, b) in enumerate(linkage.pairs)
        ]
        self.input_pairs = sorted((p for p in self.pairs if p.input >= 0), key=lambda p: p.input)
        self.pairs_of: list[list[JointPair]] = [[] for _ in self.names]
        for pair in self.pairs:
            self.pairs_of[pair.a].append(pair)
            self.pairs_of[pair.b].append(pair)
        self.turning = np.array([pair.joint.type in TURNING for pair in self.input_pairs], bool)
        self.units = np.where(self.turning, math.pi / 180, 1.0)
        self.shapes = self._shapes()
        self.vectors = np.zeros((len(self.pairs), 3, 3))
        self.misfits: dict[int, tuple[Array, Array]] = {}
        for at, joint, a, b, _ in self.pairs:
            on_a, on_b = self.shapes[a][joint.name], self.shapes[b][joint.name]
            self.vectors[at] = on_a, unit(joint.axis), unit(joint.axis2)
            if (on_a != on_b).any() or any(joint.skew):
                self.misfits[at] = on_b, np.array(joint.skew)
        self.drawn = np.tile(np.eye(3, 4), (len(self.names), 1, 1))
        self.offsets = np.zeros((len(self.pairs), 4))

    def inside(self, point: Iterable[float]) -> Array:
        """A point of the file in the solver's units."""
        return np.asarray((np.array(point) - self.middle) / self.size)

    def outside(self, points: Array) -> Array:
        """Points of the solver in the file's units."""
        return np.asarray(self.middle + self.size * points)

    def _shapes(self) -> list[dict[str, Array]]:
        """The points of each link in its sketch, moved as little as the stated lengths allow."""
        shapes: list[dict[str, Array]] = [{} for _ in self.names]
        for joint in self.linkage.joints:
            for number, link in enumerate(joint.links):
                at = joint.at2 if number and joint.at2 else joint.at
                shapes[self.number[link]][joint.name] = self.inside(at)
        stated: dict[str, list[tuple[str, str, float]]] = {}
        for first, second, value in self.linkage.lengths:
            others = self.linkage.joint[second].holders
            for link in (name for name in self.linkage.joint[first].holders if name in others):
                stated.setdefault(link, []).append((first, second, value / self.size))
        for link, lengths in stated.items():
            _stretch(shapes[self.number[link]], lengths, link)
        return shapes

    def pace(self) -> Array:
        """How far each input moves for a unit of the first."""
        speeds = np.array([drive.speed for drive in self.linkage.inputs], dtype=float)
        return np.asarray(speeds / speeds[0] if speeds[0] else np.eye(len(speeds))[0])

    @property
    def input_scales(self) -> Array:
        """What takes an input in radians, or in the file's lengths, to the solver's units."""
        return np.where(self.turning, 1.0, 1 / self.size)

    @property
    def inputs(self) -> Array:
        """The inputs in the reference pose, in radians or the file's lengths."""
        return self.offsets[[pair.number for pair in self.input_pairs], 0] / self.input_scales

    def pitch(self, pair: JointPair) -> float:
        return pair.joint.lead / math.tau / self.size

    def listed(self, links: Iterable[int]) -> str:
        names = [self.names[link] for link in sorted(links)]
        return "{" + ", ".join(names[:12] + ["…"] * (len(names) > 12)) + "}"

    def marks(self) -> dict[str, tuple[int, Array]]:
        """The link and the point of each joint. A pair that slides goes with its second link."""
        marks = {}
        for at, joint, a, b, _ in self.pairs:
            slides = NAMED_PAIRS[joint.type].slides or joint.type == SCREW
            marks[joint.name] = b if slides else min(a, b), self.vectors[at, AT]
        for joint in self.linkage.joints:
            if len(joint.links) == 1:
                link = self.number[joint.links[0]]
                marks[joint.name] = link, placed(self.drawn[link], self.shapes[link][joint.name])
        return {joint.name: marks[joint.name] for joint in self.linkage.joints}

    def own_axes(self, link: int) -> Array:
        """The pose of a link's own axes.

        They start at its first point and x aims at its second, with z as near to the ground's as
        can be.
        """
        name, shape = self.names[link], self.shapes[link]
        own = np.eye(3, 4)
        if name in self.linkage.in_ground_axes:
            own[:, 3] = self.inside((0, 0, 0))
            return composed(self.drawn[link], own)
        points = [at for key, at in shape.items() if name in self.linkage.joint[key].holders]
        own[:, 3], *others = points or list(shape.values())[:1]
        aims = [at - own[:, 3] for at in others if abs(at - own[:, 3]).max() > 1e-12]
        if aims:
            x = directions(aims[0])
            y = directions(np.array([-x[1], x[0], 0])) if math.hypot(*x[:2]) > 1e-9 else own[:, 1]
            own[:, :3] = np.column_stack([x, y, cross(x, y)])
        return composed(self.drawn[link], own)

    def point(self, link: int, local: Iterable[float]) -> Array:
        """A point that the file gives in a link's own axes."""
        return placed(self.own_axes(link), np.array(local) / self.size)

    def changed(self, **attributes: Any) -> "SpatialGeometry":
        other = copy.copy(self)
        vars(other).update(attributes)
        return other

    def redrawn(self, poses: Array, coordinates: Array) -> "SpatialGeometry":
        """The same linkage with another reference, in which it closes."""
        vectors = np.empty_like(self.vectors)
        for at, joint, a, b, _ in self.pairs:
            point, axis, axis2 = self.vectors[at]
            on_b = self.misfits[at][0] if at in self.misfits else point
            is_fixed = a == 0 and not NAMED_PAIRS[joint.type].slides and joint.type != SCREW
            point = point if is_fixed else placed(poses[b], on_b)
            vectors[at] = point, turned(poses[a], axis), turned(poses[b], axis2)
        drawn, offsets = composed(poses, self.drawn), self.offsets + coordinates
        return self.changed(vectors=vectors, misfits={}, drawn=drawn, offsets=offsets)


def _stretch(shape: dict[str, Array], lengths: list[tuple[str, str, float]], link: str) -> None:
    """Move the points of a link until they have the stated lengths."""
    names = list(dict.fromkeys(name for length in lengths for name in length[:2]))
    ends = np.array([[names.index(name) for name in length[:2]] for length in lengths])
    points, rows = np.array([shape[name] for name in names]), np.arange(len(lengths))
    for _ in range(100):
        spans = points[ends[:, 1]] - points[ends[:, 0]]
        errors = np.linalg.norm(spans, axis=1) - [length[2] for length in lengths]
        if abs(errors).max() < 1e-14 or link == GROUND:
            break
        slopes = np.zeros((len(lengths), len(names), 3))
        slopes[rows, ends[:, 1]], slopes[rows, ends[:, 0]] = directions(spans), -directions(spans)
        slopes[:, 0] = 0  # the first point stays
        change = np.linalg.lstsq(slopes.reshape(len(lengths), -1), errors, rcond=1e-10)[0]
        points -= change.reshape(-1, 3)
    if not abs(errors).max() < 1e-9:
        first, second, _ = lengths[int(abs(errors).argmax())]
        why = "ground points are exact" if link == GROUND else f"no shape of {link} has them all"
        raise WorkError(f"the length {first}-{second} does not fit the others: {why}")
    shape.update(zip(names, points, strict=True))


def wrenches(
    geometry: SpatialGeometry, pair: JointPair, on_a: Array, on_b: Array
) -> tuple[Array, Array]:
    """The forces at a pair's point, and the couples, that it can put on its second link.

    `on_a` and `on_b` are the poses of its links. The last axis but one counts the constraints, of
    which the drive of an input is the last.
    """
    named, (_, axis, axis2) = NAMED_PAIRS[pair.joint.type], geometry.vectors[pair.number]
    axis = axis if axis.any() else np.array([0.0, 0.0, 1.0])
    x, y, z = np.moveaxis(on_a[..., :3] @ np.array([*axes_about(axis), axis]).T, -1, 0)
    axes, none = {"x": x, "y": y, "z": z}, np.zeros_like(z)
    rows = [
        (axes[name], -geometry.pitch(pair) * z if name == "z" else none)
        for name in "xyz"
        if name not in named.slides
    ]
    if named.turns == "zx":
        rows.append((none, directions(cross(z, turned(on_b, axis2)))))
    else:
        rows += [(none, axes[name]) for name in "xyz" if name not in named.turns]
    if pair.input >= 0:
        rows.append((none, z) if named.turns else (z, none))
    forces, couples = np.moveaxis(np.array(rows), 0, -2)
    return forces, couples
