"""A planar linkage with dimensions, as its file describes it. Points and vectors are complex numbers."""

import math
import os
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from numbers import Real
from typing import Any, NamedTuple

from synth._base.checks import did_you_mean, excerpt
from synth._base.errors import InputError
from synth.formats.text import Source
from synth.structure.model import Structure
from synth.structure.pair_types import HIGHER, HINGE, SLIDER

GROUND = "ground"
METRES = {"mm": 1e-3, "cm": 1e-2, "m": 1.0}
LARGEST = 1e15
"""No number in a linkage is larger, so that no product of them overflows."""


class LinkageJoint(NamedTuple):
    """A hinge or tracer point (R), a slider (P), a slot or a gear mesh."""

    name: str
    links: tuple[str, ...]
    type: str = HINGE
    at: complex = 0j
    axis: float = 0.0
    centres: tuple[str, ...] = ()
    teeth: tuple[float, ...] = ()
    pressure_angle: float = 20.0
    flank: int = 1

    def moved(self, key: str, value: float) -> "LinkageJoint":
        """The joint with another x, y or axis."""
        if key == "axis":
            return self._replace(axis=value)
        return self._replace(
            at=complex(value, self.at.imag) if key == "x" else complex(self.at.real, value)
        )

    def is_point_of(self, link: str) -> bool:
        """Whether the joint is a hinge, a tracer point or a pin of the link, rather than a guide or a mesh."""
        return link in self.links and (
            self.type == HINGE or (self.type == "slot" and link == self.links[1])
        )


class Length(NamedTuple):
    first: str
    second: str
    value: float


class Mass(NamedTuple):
    link: str
    mass: float
    inertia: float
    centre: complex


class Load(NamedTuple):
    link: str
    at: complex = 0j
    force: complex = 0j
    torque: float = 0.0
    scale: tuple[tuple[float, float], ...] = ()

    @property
    def turns(self) -> int:
        """The turns of a crank after which the load repeats."""
        return (
            max(1, math.ceil((self.scale[-1][0] - self.scale[0][0]) / 360 - 1e-9))
            if self.scale
            else 1
        )


class Input(NamedTuple):
    joint: str
    links: tuple[str, ...]
    speed: float = 1.0
    acceleration: float = 0.0
    range: tuple[float, ...] = ()


@dataclass(frozen=True, repr=False)
class Linkage:
    """A planar linkage with its dimensions, masses, loads and inputs. Make one with `load` or `from_dict`.

    Its public members are those two, `to_dict`, `to_toml`, `save`, `adjusted`, `name`, `links` and `structure`.
    """

    joints: tuple[LinkageJoint, ...]
    lengths: tuple[Length, ...] = ()
    masses: tuple[Mass, ...] = ()
    loads: tuple[Load, ...] = ()
    inputs: tuple[Input, ...] = ()
    name: str = ""
    gravity: complex = 0j
    length_unit: str | None = None

    @staticmethod
    def load(source: Source) -> "Linkage":
        """Read a linkage file or a Pyslvs expression: a path, "-", bytes or an open file."""
        from synth.formats.linkages.linkage_file import load

        return load(source)

    @staticmethod
    def from_dict(tables: Mapping[str, Any]) -> "Linkage":
        """The linkage of a dictionary with the keys of the file."""
        from synth.formats.linkages.linkage_file import from_tables

        return from_tables(tables, "the linkage", None)

    def to_dict(self) -> dict[str, Any]:
        """The keys of the file, in plain lists and dictionaries."""
        from synth.formats.linkages.linkage_writer import to_tables

        return to_tables(self)

    def to_toml(self) -> str:
        """The text of the linkage file."""
        from synth.formats.linkages.linkage_writer import to_toml

        return to_toml(self)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the linkage file."""
        from synth._base.files import replacing

        with replacing(path) as temporary:
            temporary.write_text(self.to_toml(), encoding="utf-8")

    def adjusted(self, dimensions: Mapping[str, float]) -> "Linkage":
        """A copy with other dimensions: `A-B` is a length, `A.x` and `A.y` a drawn point, `S.axis` a guide."""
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
        """The two joints of a length, or a joint and its key."""
        joint, _, key = name.rpartition(".")
        if joint in self.joint:
            keys = {HINGE: ("x", "y"), "gear": ()}.get(self.joint[joint].type, ("x", "y", "axis"))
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
        return {joint.name: joint for joint in self.joints}

    @cached_property
    def links(self) -> tuple[str, ...]:
        """The names of the links: the ground, then the others in file order."""
        return tuple(
            dict.fromkeys([GROUND, *(link for joint in self.joints for link in joint.links)])
        )

    @cached_property
    def structure(self) -> Structure:
        """The structure, with the ground as its frame. Slots and meshes are pairs of class 4."""
        number = {link: place for place, link in enumerate(self.links)}
        joints = [
            [
                *(number[link] for link in joint.links),
                joint.type if joint.type in (HINGE, SLIDER) else HIGHER,
            ]
            for joint in self.joints
            if len(joint.links) > 1
        ]
        inputs = [[number[link] for link in drive.links] for drive in self.inputs]
        return Structure(joints, frame=0, inputs=inputs, names=self.links)  # type: ignore[arg-type]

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
            f"there is no joint {excerpt(unknown)}{did_you_mean(unknown, joints, listing='the joints are')}"
        )
    first, second = (joints[name] for name in found[0])
    if first is second or "gear" in (first.type, second.type):
        raise InputError("a length joins two different points")
    if not set(first.links) & set(second.links):
        raise InputError(f"{first.name} and {second.name} are not on one link")
    return first.name, second.name


def is_number(value: Any) -> bool:
    """Whether a value is a real number of a size that can be worked with."""
    real = isinstance(value, Real) and not isinstance(value, bool)
    return real and bool(abs(value) <= LARGEST)
