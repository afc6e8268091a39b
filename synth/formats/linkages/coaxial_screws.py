"""Coaxial screws with friction in a file with three coordinates, as the side view that has it."""

import math
from collections.abc import Mapping
from typing import Any, NoReturn

from synth._base.errors import InputError
from synth.model.spatial_linkage import SpatialLinkage, Vector, cross, unit
from synth.structure.pair_types import HINGE, SCREW, SLIDER

FRICTION_KEYS = ("friction", "radius", "length", "thread_angle")
_IN_LINE = 1e-6


def without_friction(tables: Mapping[str, Any]) -> Mapping[str, Any]:
    """The tables without the keys of friction; the same object if they have none."""
    joints = tables.get("joints")
    if not isinstance(joints, Mapping) or not all(isinstance(j, Mapping) for j in joints.values()):
        return tables
    if not any("friction" in joint for joint in joints.values()):
        return tables
    dry = {
        name: {key: value for key, value in joint.items() if key not in FRICTION_KEYS}
        for name, joint in joints.items()
    }
    return {**tables, "joints": dry}


class _Axis:
    """The axis of the first screw."""

    def __init__(self, linkage: SpatialLinkage, name: str) -> None:
        self.name = name
        screws = [joint for joint in linkage.joints if joint.type == SCREW]
        if not screws or linkage.dh:
            self.refuse("joints", "this linkage has no screw under [joints]")
        self.direction, self.through = unit(screws[0].axis), screws[0].at

    def refuse(self, key: str, fault: str) -> NoReturn:
        raise InputError(
            f"{self.name}: {key}: with three coordinates, friction is for screws, hinges and "
            f"sliders on one axis only, but {fault}"
        )

    def along(self, vector: Vector) -> float:
        return math.fsum(a * b for a, b in zip(vector, self.direction, strict=True))

    def part(self, key: str, vector: Vector, size: float = 0.0) -> float:
        """The length of a vector that must lie along the axis."""
        if math.hypot(*cross(vector, self.direction)) > _IN_LINE * (size or math.hypot(*vector)):
            self.refuse(key, "this is off the axis")
        return self.along(vector)


def side_view(tables: Mapping[str, Any], linkage: SpatialLinkage, name: str) -> dict[str, Any]:
    """The tables with two coordinates. `linkage` is what they say without their friction."""
    axis, joints = _Axis(linkage, name), {}
    size = max(math.dist(joint.at, axis.through) for joint in linkage.joints) or 1.0
    for joint in linkage.joints:
        key, given = f"joints.{joint.name}", tables["joints"][joint.name]
        if joint.type not in (HINGE, SLIDER, SCREW):
            axis.refuse(f"{key}.type", f"this is of type {joint.type!r}")
        if len(joint.links) > 1 and axis.part(f"{key}.axis", joint.axis) < 0:
            axis.refuse(f"{key}.axis", "this points the other way; give all axes one direction")
        if joint.type != SLIDER:  # a guide may stand anywhere
            x, y, z = (own - first for own, first in zip(joint.at, axis.through, strict=True))
            axis.part(f"{key}.at", (x, y, z), size)
        kept = {own: given[own] for own in ("links", "lead", *FRICTION_KEYS) if own in given}
        joints[joint.name] = kept | {"type": joint.type, "at": [axis.along(joint.at), 0]}
    links = {}
    for mass in linkage.masses:
        moment = mass.inertia[0][0]
        if any(mass.centre) or mass.inertia != ((moment, 0, 0), (0, moment, 0), (0, 0, moment)):
            axis.refuse(f"links.{mass.link}", "it needs no centre, and one number as its inertia")
        links[mass.link] = {"mass": mass.mass, "inertia": moment}
    loads = []
    for number, load in enumerate(linkage.loads, 1):
        key = f"loads[{number}]"
        if any(load.at):
            axis.refuse(f"{key}.at", "a load on the axis needs no point")
        force, torque = (
            axis.part(f"{key}.force", load.force),
            axis.part(f"{key}.torque", load.torque),
        )
        scaling = {"scale": load.scale, "by": load.by, "direction": load.direction}
        loads.append(
            {"link": load.link, "force": [force, 0], "torque": torque}
            | {own: value for own, value in scaling.items() if value}
        )
    others = {key: value for key, value in tables.items() if key != "family"}
    gravity = [axis.along(linkage.gravity), 0]
    return others | {"joints": joints, "links": links, "loads": loads, "gravity": gravity}
