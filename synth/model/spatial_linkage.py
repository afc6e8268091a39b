"""A linkage in space, as its file describes it. Points and vectors are triples in ground axes."""

import math
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple, TypeAlias

from synth._base.calls import public_call
from synth._base.checks import did_you_mean, excerpt
from synth._base.errors import InputError
from synth.model.linkage import GROUND, Length, Linkage, Load, is_number
from synth.structure.model import Structure
from synth.structure.pair_types import BALL, HINGE, NAMED_PAIRS, SCREW, SLIDER

Vector: TypeAlias = tuple[float, float, float]
ZERO: Vector = (0.0, 0.0, 0.0)
_NEGLIGIBLE = 1e-4  # a twist that adds so little to the others is the rounding of a coordinate


class SpatialJoint(NamedTuple):
    """A pair, or a tracer point if it has one link. Its axes need not have unit length.

    Where a loop is drawn open, the second link's half of the pair lies at `at2`, and the rotation
    vector `skew`, in radians, would turn it to fit.
    """

    name: str
    links: tuple[str, ...]
    type: str = HINGE
    at: Vector = ZERO
    axis: Vector = ZERO
    axis2: Vector = ZERO
    lead: float = 0.0
    at2: Vector | None = None
    skew: Vector = ZERO

    @property
    def measures(self) -> tuple[str, ...]:
        """What tells how far its two links have moved against each other."""
        if len(self.links) != 2:
            return ()
        pair = NAMED_PAIRS[self.type]
        angles = {"z": ("angle",), "zx": ("angle", "angle2")}.get(pair.turns, ())
        return angles + ("travel",) * (pair.slides == "z" or self.type == SCREW)

    @property
    def friction(self) -> float:
        """Pairs in space are ideal."""
        return 0.0

    @property
    def holders(self) -> tuple[str, ...]:
        """The links that have its point. Of a slider's two, only the second has."""
        return self.links[1:] if self.type == SLIDER else self.links


class DenavitHartenberg(NamedTuple):
    """A joint about z and the link after it: turn by theta, go d along z and a along x, and turn by
    alpha about x. Angles are in degrees.
    """

    joint: str
    link: str
    type: str
    a: float
    alpha: float
    d: float
    theta: float
    lead: float


class SpatialMass(NamedTuple):
    """The mass of a link, and its inertia tensor about its centre."""

    link: str
    mass: float
    inertia: tuple[Vector, Vector, Vector]
    centre: Vector


class SpatialLoad(Load):
    """A load whose `at`, `force` and `torque` are triples."""

    at: Any
    force: Any
    torque: Any


@dataclass(frozen=True, repr=False)
class SpatialLinkage(Linkage):
    """A linkage in space. `Linkage.load` and `Linkage.from_dict` make one from three coordinates.

    It has the attributes of a Linkage, with triples for its points and vectors, and these.

    Attributes:
        dh: The Denavit-Hartenberg rows that its first joints were made from, if any.
        family: The family of its structure; None if its axes tell.
        in_ground_axes: The links whose own axes are the ground's in the drawn pose.

    Example:
        >>> import synth
        >>> synth.Linkage.load("examples/spatial/rssr.toml").joint["A"].axis
        (0.0, 0.0, 1.0)
    """

    joints: tuple[SpatialJoint, ...]  # type: ignore[assignment]
    masses: tuple[SpatialMass, ...] = ()  # type: ignore[assignment]
    loads: tuple[SpatialLoad, ...] = ()
    gravity: Vector = ZERO  # type: ignore[assignment]
    dh: tuple[DenavitHartenberg, ...] = ()
    family: int | None = None
    in_ground_axes: tuple[str, ...] = ()

    @cached_property
    def joint(self) -> Mapping[str, SpatialJoint]:  # type: ignore[override]
        """The joints by name."""
        return {joint.name: joint for joint in self.joints}

    @cached_property
    def is_coaxial(self) -> bool:
        """False: a screw in space may lie anywhere."""
        return False

    @cached_property
    def size(self) -> float:
        """The longest side of the box round its points, or 1 if they coincide."""
        places = zip(*(joint.at for joint in self.joints), strict=True)
        return max(max(side) - min(side) for side in places) or 1.0

    @cached_property
    def pairs(self) -> tuple[tuple[SpatialJoint, str, str], ...]:
        """Each pair with its two links. A compound joint is a tree that holds its inputs."""
        found = []
        for joint in self.joints:
            driven = [drive.links for drive in self.inputs if drive.joint == joint.name]
            part = {link: {link} for link in joint.links}
            for first, second in (*driven, *((joint.links[0], link) for link in joint.links[1:])):
                if second not in part[first]:
                    joined = part[first] | part[second]
                    part |= dict.fromkeys(joined, joined)
                    found.append((joint, first, second))
        return tuple(found)

    @cached_property
    def structure(self) -> Structure:
        """The structure, with the ground as its frame.

        Unless the file names its family, that is 0 if the formula of space lets it move, and else
        the number of constraints that are common to all its links.
        """
        number = {link: place for place, link in enumerate(self.links)}
        inputs = [[number[link] for link in drive.links] for drive in self.inputs]

        def in_family(family: int) -> Structure:
            pairs = [
                (number[a], number[b], _pair_type(joint, family)) for joint, a, b in self.pairs
            ]
            return Structure.by_class(
                pairs, family=family, frame=0, inputs=inputs, names=self.links
            )

        if self.family is not None:
            return in_family(self.family)
        taken = sum(NAMED_PAIRS[joint.type].pair_class for joint, _, _ in self.pairs)
        if 6 * (len(self.links) - 1) - taken < max(1, len(inputs)):
            family = 6 - _rank(twist for joint in self.joints for twist in self._twists(joint))
            if family <= 4 and all(
                NAMED_PAIRS[j.type].pair_class > family for j, _, _ in self.pairs
            ):
                return in_family(family)
        return in_family(0)

    def _twists(self, joint: SpatialJoint) -> Iterator[tuple[float, ...]]:
        if len(joint.links) < 2:
            return
        pair, home = NAMED_PAIRS[joint.type], self.joints[0].at
        at = [(own - other) / self.size for own, other in zip(joint.at, home, strict=True)]
        z = unit(joint.axis) if joint.type != BALL else (0.0, 0.0, 1.0)
        x = unit(joint.axis2 if pair.turns == "zx" else across(z))
        axes = {"x": x, "y": unit(cross(z, x)), "z": z}
        pitch = joint.lead / math.tau / self.size
        for axis in map(axes.__getitem__, pair.turns):
            yield (*axis, *(a + pitch * b for a, b in zip(cross(at, axis), axis, strict=True)))
        for name in pair.slides:
            yield (*ZERO, *axes[name])

    @public_call
    def adjusted(self, dimensions: Mapping[str, float]) -> "SpatialLinkage":
        """Return a copy with other dimensions.

        Args:
            dimensions: Values by name. `A-B` is a length, and `A.x`, `A.y` and `A.z` are the
                coordinates of a drawn point.

        Returns:
            The changed linkage.

        Raises:
            InputError: A name is no dimension, or a value is no number or a negative length.

        Example:
            >>> import synth
            >>> rssr = synth.Linkage.load("examples/spatial/rssr.toml")
            >>> rssr.adjusted({"B.z": 5}).joint["B"].at
            (20.0, 0.0, 5.0)
        """
        joints, lengths = dict(self.joint), list(self.lengths)
        for name, value in dimensions.items():
            first, second = self.dimension(name)
            is_length = name != f"{first}.{second}"
            if not is_number(value) or (is_length and value < 0):
                wanted = "a length" if is_length else "a number"
                raise InputError(f"{name} must be {wanted}, not {excerpt(value)}")
            if is_length:
                lengths = [old for old in lengths if set(old[:2]) != {first, second}]
                lengths.append(Length(first, second, float(value)))
            else:
                at = dict(zip("xyz", joints[first].at, strict=True)) | {second: float(value)}
                joints[first] = joints[first]._replace(at=(at["x"], at["y"], at["z"]))
        return replace(self, joints=tuple(joints.values()), lengths=tuple(lengths))

    @public_call
    def dimension(self, name: str) -> tuple[str, str]:
        """Split the name of a dimension into the two joints of a length, or a joint and its key.

        Args:
            name: Such as `A-B` or `D.z`.

        Returns:
            The two parts.

        Raises:
            InputError: The linkage has no such dimension.

        Example:
            >>> import synth
            >>> synth.Linkage.load("examples/spatial/rssr.toml").dimension("D.z")
            ('D', 'z')
        """
        joint, _, key = name.rpartition(".")
        if joint not in self.joint:
            return super().dimension(name)
        if any(row.joint == joint for row in self.dh):
            raise InputError(f"{name} follows from the Denavit-Hartenberg rows; change those")
        if key not in ("x", "y", "z"):
            raise InputError(f"{name} is no dimension{did_you_mean(key, 'xyz', listing='give')}")
        return joint, key

    def __repr__(self) -> str:
        return f"<Linkage {self.name!r} in space: {len(self.links)} links>"


def _pair_type(joint: SpatialJoint, family: int) -> str:
    return joint.type if family < 4 else HINGE


def pivots(joints: Iterable[SpatialJoint]) -> dict[str, SpatialJoint]:
    """The links that turn about a fixed axis, each with its joint."""
    return {
        joint.links[joint.links[0] == GROUND]: joint
        for joint in joints
        if GROUND in joint.links
        and "angle" in joint.measures
        and NAMED_PAIRS[joint.type].freedoms == 1 + (NAMED_PAIRS[joint.type].slides == "z")
    }


def spatial_quantities(joints: Iterable[SpatialJoint]) -> list[str]:
    """The coordinates, angles and travels that can be an output, or that a load can depend on."""
    joints = list(joints)
    names = [f"{joint.name}.{part}" for joint in joints for part in (*joint.measures, *"xyz")]
    return list(dict.fromkeys(names + [f"{link}.angle" for link in pivots(joints)]))


def cross(a: Iterable[float], b: Iterable[float]) -> Vector:
    (ax, ay, az), (bx, by, bz) = a, b
    return ay * bz - az * by, az * bx - ax * bz, ax * by - ay * bx


def unit(vector: Vector) -> Vector:
    """The direction of a vector; zero for none."""
    x, y, z = vector
    length = math.hypot(x, y, z) or 1.0
    return x / length, y / length, z / length


def across(axis: Vector) -> Vector:
    """A unit vector at right angles to a unit axis."""
    return unit(cross((0, 1, 0) if abs(axis[1]) < 0.7 else (1, 0, 0), axis))


def _rank(vectors: Iterable[tuple[float, ...]]) -> int:
    """By Gram-Schmidt, always taking the longest vector that is left."""
    left, rank = [list(vector) for vector in vectors], 0
    while left and rank < 6:
        longest = max(left, key=lambda vector: math.hypot(*vector))
        if (length := math.hypot(*longest)) < _NEGLIGIBLE:
            break
        direction, rank = [part / length for part in longest], rank + 1
        for vector in left:
            share = sum(a * b for a, b in zip(vector, direction, strict=True))
            vector[:] = [a - share * b for a, b in zip(vector, direction, strict=True)]
    return rank
