"""A planar linkage with dimensions, as its file describes it.

Points and vectors are complex numbers.
"""

import math
import os
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from numbers import Real
from typing import IO, Any, NamedTuple

from synth._base import providers
from synth._base.calls import public_call
from synth._base.checks import did_you_mean, excerpt
from synth._base.errors import InputError
from synth.model.joints import CAM as CAM
from synth.model.joints import GEAR as GEAR
from synth.model.joints import GUIDES as GUIDES
from synth.model.joints import JOINT_TYPES as JOINT_TYPES
from synth.model.joints import LOWER_PAIRS as LOWER_PAIRS
from synth.model.joints import RACK as RACK
from synth.model.joints import SLOT as SLOT
from synth.model.joints import TOOTHED as TOOTHED
from synth.model.joints import TURNING as TURNING
from synth.model.joints import LinkageJoint as LinkageJoint
from synth.structure.model import Structure
from synth.structure.pair_types import HINGE, SCREW, SLIDER

GROUND = "ground"
METRES = {"mm": 1e-3, "cm": 1e-2, "m": 1.0}
LARGEST = 1e15
"""No number in a linkage is larger, so that no product of them overflows."""
DIRECTIONS = {"rising": 1, "falling": -1}


class Length(NamedTuple):
    """An exact distance between two joints of one link."""

    first: str
    second: str
    value: float


class LinkAxis(NamedTuple):
    """The x axis of a link: it starts at the joint `first` and aims at `second`."""

    link: str
    first: str
    second: str


class Mass(NamedTuple):
    """The mass of a link, and its inertia about its centre."""

    link: str
    mass: float
    inertia: float
    centre: complex


class Load(NamedTuple):
    """A force and a torque, times a factor that `scale` gives against the quantity `by`.

    Without `by` that is the first input. With a `direction` the load acts only while the quantity
    is rising, or falling.
    """

    link: str
    at: complex = 0j
    force: complex = 0j
    torque: float = 0.0
    scale: tuple[tuple[float, float], ...] = ()
    by: str = ""
    direction: str = ""

    @property
    def is_by_angle(self) -> bool:
        """Whether the scale follows the input or an angle, so that it may span several turns."""
        return not self.by or self.by.endswith(".angle")

    @property
    def turns(self) -> int:
        """The turns of a crank after which the load repeats."""
        span = self.scale[-1][0] - self.scale[0][0] if self.scale else 0
        return max(1, math.ceil(span / 360 - 1e-9))


class Spring(NamedTuple):
    """A spring or damper along or about one joint, or between two points.

    It pulls with `preload` where its travel, angle or length is `free`; None means as drawn.
    """

    joints: tuple[str, ...]
    stiffness: float = 0.0
    damping: float = 0.0
    preload: float = 0.0
    free: float | None = None


class Input(NamedTuple):
    """A driven joint. Its value is the angle or travel of its second link against its first."""

    joint: str
    links: tuple[str, ...]
    speed: float = 1.0
    acceleration: float = 0.0
    range: tuple[float, ...] = ()


@dataclass(frozen=True, repr=False)
class Linkage:
    """A planar linkage with its dimensions, masses, loads and inputs.

    Make one with `load` or `from_dict`, which check it. It never changes.

    Attributes:
        joints: The pairs and tracer points, in file order.
        lengths: The exact distances within links.
        masses: The masses and inertias of links.
        loads: The forces and torques on links.
        inputs: The driven joints.
        name: A title for plots.
        gravity: The acceleration of gravity, as x + iy.
        length_unit: "mm", "cm", "m", or None for any consistent units.
        axes: The links that name their own x axis.
        tolerance: How far a coordinate may be off; None if its digits tell.
        springs: The springs and dampers.

    Example:
        >>> import synth
        >>> synth.Linkage.load("examples/press.toml").links
        ('ground', 'crank', 'rod', 'ram')
    """

    joints: tuple[LinkageJoint, ...]
    lengths: tuple[Length, ...] = ()
    masses: tuple[Mass, ...] = ()
    loads: tuple[Load, ...] = ()
    inputs: tuple[Input, ...] = ()
    name: str = ""
    gravity: complex = 0j
    length_unit: str | None = None
    axes: tuple[LinkAxis, ...] = ()
    tolerance: float | None = None
    springs: tuple[Spring, ...] = ()

    @staticmethod
    @public_call
    def load(source: str | os.PathLike[str] | bytes | IO[Any]) -> "Linkage":
        """Read a linkage file, or a linkage that another program saved.

        Args:
            source: A path, "-" for standard input, bytes, or an open file.

        Returns:
            The linkage.

        Raises:
            InputError: The file cannot be read. The message names the key or line at fault.

        Example:
            >>> import synth
            >>> synth.Linkage.load("examples/press.toml").length_unit
            'mm'
        """
        linkage: Linkage = providers.provider("read_linkage")(source)
        return linkage

    @staticmethod
    @public_call
    def from_dict(tables: Mapping[str, Any]) -> "Linkage":
        """Make a linkage from a dictionary.

        Args:
            tables: The keys of the linkage file, in lists and dictionaries.

        Returns:
            The linkage.

        Raises:
            InputError: A key is missing, unknown or has a wrong value.

        Example:
            >>> import synth
            >>> hinge = {"links": ["ground", "arm"], "at": [0, 0]}
            >>> synth.Linkage.from_dict({"joints": {"A": hinge}}).links
            ('ground', 'arm')
        """
        linkage: Linkage = providers.provider("linkage_from_tables")(tables, "the linkage", None)
        return linkage

    def to_dict(self) -> dict[str, Any]:
        """Return the keys of the linkage file, in plain lists and dictionaries.

        Example:
            >>> import synth
            >>> synth.Linkage.load("examples/press.toml").to_dict()["joints"]["A"]
            {'links': ['ground', 'crank'], 'at': [0, 0]}
        """
        tables: dict[str, Any] = providers.provider("linkage_to_tables")(self)
        return tables

    def to_toml(self) -> str:
        """Return the text of the linkage file.

        Example:
            >>> import synth
            >>> "[joints]" in synth.Linkage.load("examples/press.toml").to_toml()
            True
        """
        text: str = providers.provider("linkage_to_toml")(self)
        return text

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the linkage file.

        Args:
            path: The file. An old one is replaced only when the new one is whole.

        Raises:
            InputError: The file cannot be written.

        Example:
            >>> import synth
            >>> synth.Linkage.load("examples/press.toml").save("my-press.toml")
        """
        from synth._base.files import replacing

        with replacing(path) as temporary:
            temporary.write_text(self.to_toml(), encoding="utf-8")

    def adjusted(self, dimensions: Mapping[str, float]) -> "Linkage":
        """Return a copy with other dimensions.

        Args:
            dimensions: Values by name. `A-B` is a length, `A.x` and `A.y` are the coordinates of a
                drawn point, and `S.axis` is the direction of a guide.

        Raises:
            InputError: A name is no dimension, or a value is no number or a negative length.

        Example:
            >>> import synth
            >>> press = synth.Linkage.load("examples/press.toml").adjusted({"A-B": 80})
            >>> press.to_dict()["lengths"]["A-B"]
            80
        """
        joints, lengths = dict(self.joint), list(self.lengths)
        for name, value in dimensions.items():
            if not is_number(value):
                raise InputError(f"{name} must be a number, not {excerpt(value)}")
            first, second = self.dimension(name)
            if name == f"{first}.{second}":
                joints[first] = joints[first].moved(second, float(value))
            elif value < 0:
                raise InputError(f"the length {name} cannot be negative, as {value:g} is")
            else:
                lengths = [
                    length for length in lengths if {length.first, length.second} != {first, second}
                ]
                lengths.append(Length(first, second, float(value)))
        return replace(self, joints=tuple(joints.values()), lengths=tuple(lengths))

    def dimension(self, name: str) -> tuple[str, str]:
        """Split the name of a dimension into the two joints of a length, or a joint and its key.

        Args:
            name: Such as `A-B`, `D.x` or `S.axis`.

        Raises:
            InputError: The linkage has no such dimension.

        Example:
            >>> import synth
            >>> synth.Linkage.load("examples/press.toml").dimension("S.axis")
            ('S', 'axis')
        """
        joint, _, key = name.rpartition(".")
        if joint in self.joint:
            kind = self.joint[joint].type
            keys = ("x", "y") * (kind not in TOOTHED) + ("axis",) * (
                kind not in (HINGE, CAM, *TOOTHED)
            )
            if key not in keys:
                raise InputError(
                    f"{name} is no dimension; joint {joint} has {', '.join(keys) or 'none'}"
                )
            return joint, key
        try:
            return length_ends(name, self.joint)
        except InputError as error:
            raise InputError(
                f"{excerpt(name)} is no dimension, such as A-B, D.x or S.axis: {error}"
            ) from None

    @cached_property
    def joint(self) -> Mapping[str, LinkageJoint]:
        """The joints by name."""
        return {joint.name: joint for joint in self.joints}

    @cached_property
    def links(self) -> tuple[str, ...]:
        """The names of the links: the ground, then the others in file order."""
        return tuple(
            dict.fromkeys([GROUND, *(link for joint in self.joints for link in joint.links)])
        )

    @cached_property
    def structure(self) -> Structure:
        """The structure, with the ground as its frame. Slots, teeth and cams are pairs of class 4.

        Coaxial screws, and loops of sliders alone, belong to family 4.
        """
        kinds = [joint.type for joint in self.joints if len(joint.links) > 1]
        family = 4 if are_wedges(kinds, len(self.links)) or self.is_coaxial else 3
        number = {link: place for place, link in enumerate(self.links)}
        hubs = {drive.joint: drive.links[0] for drive in self.inputs}
        joints: list[list[int | str]] = []
        for joint in (joint for joint in self.joints if len(joint.links) > 1):
            if family == 3:
                joints.append(
                    [*map(number.__getitem__, joint.links), JOINT_TYPES[joint.type].pair_type]
                )
            else:  # it has one type of pair, and no compound hinges
                hub = hubs.get(joint.name, joint.links[0])
                joints += [[number[hub], number[link]] for link in joint.links if link != hub]
        inputs = [[number[link] for link in drive.links] for drive in self.inputs]
        if any(self.joint[drive.joint].type == SLOT for drive in self.inputs):
            inputs = []  # the inputs of a structure are pairs of class 5
        return Structure(joints, family=family, frame=0, inputs=inputs, names=self.links)

    @cached_property
    def is_coaxial(self) -> bool:
        """Whether it has a screw. Every link then turns about the x axis and slides along it."""
        return any(joint.type == SCREW for joint in self.joints)

    @property
    def is_loaded(self) -> bool:
        """Whether it has masses, loads, springs or dampers, and so forces."""
        return bool(self.masses or self.loads or self.springs)

    @property
    def metre(self) -> float:
        """The factor that takes a length to the units of the forces."""
        return METRES[self.length_unit or "m"]

    def __repr__(self) -> str:
        return f"<Linkage {self.name!r}: {len(self.links)} links>"


def length_ends(key: str, joints: Mapping[str, LinkageJoint]) -> tuple[str, str]:
    """The joints that a key such as `A-B` names. Their own names may hold dashes."""
    cuts = [
        (key[:at].strip(), key[at + 1 :].strip())
        for at, sign in enumerate(key[:200])
        if sign in "-–—−"
    ]
    found = [cut for cut in cuts if cut[0] in joints and cut[1] in joints]
    if not cuts:
        raise InputError("name two joints with a dash between them")
    if len(found) > 1:
        raise InputError("its dashes can be read in two ways; rename a joint")
    if not found:
        unknown = next(name for name in cuts[0] if name not in joints)
        raise InputError(
            "there is no joint "
            f"{excerpt(unknown)}{did_you_mean(unknown, joints, listing='the joints are')}"
        )
    first, second = (joints[name] for name in found[0])
    if first is second or GEAR in (first.type, second.type):
        raise InputError("a length joins two different points")
    if not set(first.holders) & set(second.holders):
        raise InputError(f"{first.name} and {second.name} are not on one link")
    return first.name, second.name


def quantity_names(joints: Iterable[LinkageJoint], moving: Iterable[str]) -> list[str]:
    """The coordinates, angles and travels that can be an output, or that a load can depend on."""
    names = [f"{link}.angle" for link in moving]
    for joint in joints:
        if joint.type != GEAR:
            names += [f"{joint.name}.{part}" for part in (*joint.measures, "x", "y")]
    return list(dict.fromkeys(names))


def is_number(value: Any) -> bool:
    """Whether a value is a real number of a size that can be worked with."""
    real = isinstance(value, Real) and not isinstance(value, bool)
    return real and bool(abs(value) <= LARGEST)


def real_number(value: Any, name: str) -> float:
    """An argument as a float. Text may have a decimal comma. `name` is for the message."""
    found = value
    if isinstance(value, str) and "_" not in value:
        with suppress(ValueError):
            found = float(value.replace(",", ".").replace("−", "-"))
    if not is_number(found):
        raise InputError(f"{name} must be a number, not {excerpt(value)}")
    return float(found)


def are_wedges(kinds: Sequence[str], links: int) -> bool:
    """Whether pairs of these types, between so many links, make loops of sliders alone."""
    return set(kinds) == {SLIDER} and len(kinds) >= links
