"""Bodies and joints in space, whatever format they came from.

Everything stands in world axes in one pose, in metres, kilograms and radians. A joint's value is
its child's motion against its parent, about or along its axis, and is zero in this pose.
"""

import json
import math
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from enum import StrEnum
from typing import NamedTuple, NoReturn, TypeAlias

import numpy as np
from numpy.typing import NDArray

from synth._base.checks import excerpt
from synth._base.errors import InputError
from synth.formats.linkages.documents import parse_json
from synth.formats.linkages.linkage_file import MAX_JOINTS

Array: TypeAlias = NDArray[np.float64]
WORLD = "world"
BLOCK = ".block"
"""Ends the name of a body that only stands between the two halves of one joint."""


class JointKind(StrEnum):
    FIXED = "fixed"
    REVOLUTE = "revolute"
    PRISMATIC = "prismatic"
    SCREW = "screw"
    CYLINDRICAL = "cylindrical"
    UNIVERSAL = "universal"
    BALL = "ball"
    PLANAR = "planar"


class Inertia(NamedTuple):
    mass: float
    centre: Array
    tensor: Array
    """About the centre."""


@dataclass
class Body:
    name: str
    origin: Array
    masses: list[Inertia] = field(default_factory=list)


@dataclass
class BodyJoint:
    name: str
    kind: JointKind
    parent: str
    child: str
    at: Array
    axis: Array
    limits: tuple[float, ...] = ()
    gap: Array = field(default_factory=lambda: np.zeros(3))
    """From the point on the parent to that on the child, where a loop is drawn open."""
    second_axis: Array | None = None
    """Of a universal joint, fixed in the child."""
    pitch: float = 0.0
    """Of a screw, in metres a turn."""
    advances: str = ""
    """The slider that a hinge moves by its pitch, where a format has no screw."""

    def reversed(self) -> "BodyJoint":
        """The same joint with the same values, seen from the child."""
        first, second = self.axis, self.second_axis
        if second is not None:
            first, second = second, -first
        turned = replace(self, parent=self.child, child=self.parent, at=self.at + self.gap)
        turned.gap, turned.axis, turned.second_axis = -self.gap, -first, second
        return turned

    def skew(self, normal: Array) -> float:
        """How far the joint leads out of a plane, as the sine of an angle."""
        if self.kind == JointKind.REVOLUTE:
            return math.hypot(*np.cross(self.axis, normal))
        if self.kind == JointKind.PRISMATIC:
            return abs(float(self.axis @ normal))
        return float(self.kind != JointKind.FIXED)


class BodyPoint(NamedTuple):
    name: str
    body: str
    at: Array


@dataclass
class Multibody:
    """A mechanism in space. `source` is what messages call its file."""

    source: str
    title: str = ""
    gravity: Array = field(default_factory=lambda: np.zeros(3))
    bodies: dict[str, Body] = field(default_factory=lambda: {WORLD: Body(WORLD, np.zeros(3))})
    joints: dict[str, BodyJoint] = field(default_factory=dict)
    points: list[BodyPoint] = field(default_factory=list)
    motors: dict[str, float] = field(default_factory=dict)
    """The speed of each driven joint. The first is the linkage's first input."""
    order: dict[str, list[str]] = field(default_factory=dict)
    """Our joints and points with their links, in the order that fixes each link's own axes."""
    unused: list[str] = field(default_factory=list)
    """What the file holds besides."""
    decimals: int = 0
    """The most digits after the point that the file gives to a position."""

    def fail(self, cause: str) -> NoReturn:
        raise InputError(f"{self.source}: {cause}") from None

    def add_body(self, name: str, origin: Array) -> Body:
        if name in self.bodies:
            self.fail(f"two links are called {excerpt(name)}")
        if len(self.bodies) > MAX_JOINTS:
            self.fail(f"more than {MAX_JOINTS} links, the limit for this format")
        self.bodies[name] = Body(name, origin)
        return self.bodies[name]

    def add_joint(self, joint: BodyJoint) -> BodyJoint:
        if joint.name in self.joints:
            self.fail(f"two joints are called {excerpt(joint.name)}")
        if len(self.joints) >= MAX_JOINTS:
            self.fail(f"more than {MAX_JOINTS} joints, the limit for a linkage")
        for end in (joint.parent, joint.child):
            if end not in self.bodies:
                self.fail(f"joint {excerpt(joint.name)} names a missing link, {excerpt(end)}")
        self.joints[joint.name] = joint
        return joint

    def drive(self, name: str, speed: float = 1.0) -> None:
        if name in self.joints:
            self.motors[name] = speed or 1.0
        else:
            self.unused.append(f"the motor of {name}")

    @property
    def size(self) -> float:
        """The longest side of the box round the joints and points."""
        places = [joint.at for joint in self.joints.values()] + [point.at for point in self.points]
        return float(np.ptp(places, axis=0).max() if places else 0) or 1.0

    def bars(self) -> dict[str, list[Array]]:
        """For a picture of each body: the way from its origin to each of its joints and points."""
        places = [(point.body, point.at) for point in self.points]
        for joint in self.joints.values():
            places += [(joint.child, joint.at)]
            places += [(joint.parent, joint.at)] * (joint.kind != JointKind.PRISMATIC)
        bars: dict[str, list[Array]] = {name: [] for name in self.bodies}
        least = 1e-3 * self.size
        for name, at in places:
            if math.dist(at, self.bodies[name].origin) > least:
                bars[name].append(at - self.bodies[name].origin)
        return bars

    def inertias(self) -> dict[str, Inertia]:
        """One inertia for each moving body. One that has none gets a little, for simulators."""
        given = {name: combined(body.masses) for name, body in self.bodies.items() if body.masses}
        light = min((each.mass / 100 for each in given.values() if each.mass), default=0.1)
        found, size = {}, self.size
        for name, body in self.bodies.items():
            mass, centre, tensor = given.get(name, (0.0, body.origin, np.zeros((3, 3))))
            least = (1e-12 if mass else 1e-2) * (mass or light) * size**2
            if np.linalg.eigvalsh(tensor)[0] < least:
                tensor = tensor + least * np.eye(3)
            found[name] = Inertia(mass or light, centre, tensor)
        del found[WORLD]
        return found

    def remark(self, reversed_joints: Iterable[str] = ()) -> str:
        """What a simulator ignores and we need, to read our file back as it was."""
        massless = [name for name, body in self.bodies.items() if not body.masses and name != WORLD]
        remark = {"order": self.order, "massless": massless, "reversed": list(reversed_joints)}
        return json.dumps(remark, ensure_ascii=False)

    def apply_remark(self, text: str) -> None:
        remark = parse_json(text, f"{self.source}, the remark of mechsynth")
        order = remark["order"]
        self.order = {name: [link.name() for link in order[name]] for name in order.table()}
        for name in {entry.name() for entry in remark["massless"]} & self.bodies.keys():
            self.bodies[name].masses = []
        for name in {entry.name() for entry in remark["reversed"]} & self.joints.keys():
            self.joints[name] = self.joints[name].reversed()


def combined(parts: list[Inertia]) -> Inertia:
    """Several masses as one, by the theorem of parallel axes."""
    mass = sum(part.mass for part in parts)
    centre = parts[0].centre
    if mass and len(parts) > 1:
        centre = np.sum([part.mass / mass * part.centre for part in parts], axis=0)
    tensor = np.zeros((3, 3))
    for part in parts:
        arm = part.centre - centre
        tensor += part.tensor + part.mass * (arm @ arm * np.eye(3) - np.outer(arm, arm))
    return Inertia(mass, centre, tensor)


class Partition:
    """Bodies in groups that can be joined. A group is known by its earliest body."""

    def __init__(self, names: Iterable[str]) -> None:
        self._leader = {name: name for name in names}
        self._rank = {name: at for at, name in enumerate(self._leader)}

    def __getitem__(self, name: str) -> str:
        while self._leader[name] != name:
            self._leader[name] = self._leader[self._leader[name]]
            name = self._leader[name]
        return name

    def join(self, first: str, second: str) -> bool:
        """Join two groups, and say whether they were apart."""
        kept, lost = sorted((self[first], self[second]), key=self._rank.__getitem__)
        self._leader[lost] = kept
        return kept != lost
