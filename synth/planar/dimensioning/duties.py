"""One duty for linkages of any structure: a load on the output, masses, a speed and friction."""

import cmath
import math
from dataclasses import replace
from typing import Any, NamedTuple

from synth._base.errors import InputError
from synth.model.linkage import (
    DIRECTIONS,
    GROUND,
    SLOT,
    TURNING,
    Linkage,
    LinkageJoint,
    Load,
    Mass,
    real_number,
)
from synth.planar.branch import Branch
from synth.planar.dimensioning.sketches import BAR, rounded
from synth.planar.geometry import Geometry
from synth.planar.outputs import find_output
from synth.structure.pair_types import HINGE, SCREW, SLIDER

RADII = {HINGE: 4.0, SCREW: 6.0}  # of a pin and of a thread, for friction


class LinkageDuty(NamedTuple):
    """In N, N·m, kg, m/s², rev/min and mm/s. None is what was not stated."""

    force: float | None = None
    torque: float | None = None
    mass: float | None = None
    gravity: float | None = None
    rpm: float | None = None
    speed: float | None = None
    friction: float | None = None

    @staticmethod
    def of(**given: Any) -> "LinkageDuty":
        """Check a user's arguments."""
        known = {n: real_number(value, n) for n, value in given.items() if value is not None}
        for name, value in known.items():
            if value < 0 or (not value and name in ("rpm", "speed")):
                least = "above 0" if name in ("rpm", "speed") else "0 or more"
                raise InputError(f"{name} is a magnitude, so it must be {least}, not {value:g}")
        if known.get("gravity") and not known.get("mass"):
            raise InputError("gravity needs a mass to act on; give --mass too")
        return LinkageDuty(**known)

    @property
    def has_forces(self) -> bool:
        return bool(self.force or self.torque or self.mass)

    def parameters(self) -> dict[str, float]:
        return {name: value for name, value in self._asdict().items() if value is not None}


def output_link(branch: Branch) -> str:
    return branch.geometry.names[find_output(branch, None).link]


def _resistance(branch: Branch, duty: LinkageDuty) -> tuple[Load, ...]:
    """A load on the output that opposes its motion, whichever way that goes."""
    geometry, output = branch.geometry, find_output(branch, None)
    name, arm = geometry.names[output.link], BAR * geometry.linkage.metre
    guides = (
        joint
        for joint in geometry.joints_of[output.link]
        if (joint.type in (SLIDER, SCREW) and GROUND in joint.links)
        or (joint.type == SLOT and joint is output.joint and joint.links[0] == GROUND)
    )
    if guide := next(guides, None):
        force = (duty.torque or 0) / arm if duty.force is None else duty.force
        along = cmath.rect(force, math.radians(guide.axis)) * (
            1 if guide.links[0] == GROUND else -1
        )
        at = geometry.point(guide, output.link)
        load = Load(name, rounded(at), rounded(along), by=f"{guide.name}.travel")
    else:
        torque = (duty.force or 0) * arm if duty.torque is None else duty.torque
        load = Load(name, torque=torque, by=f"{name}.angle")
    return tuple(
        load._replace(force=0j - sign * load.force, torque=0 - sign * load.torque, direction=way)
        for way, sign in DIRECTIONS.items()
        if load.force or load.torque
    )


def _mass(geometry: Geometry, link: int, mass: float) -> Mass:
    """The centre is the mean of the link's joints. The inertia is that of a uniform bar, if it has
    two.
    """
    points = list(geometry.shapes[link].points.values())
    centre = sum(points) / len(points)
    square = sum(abs(point - centre) ** 2 for point in points) / len(points) / 3 or (BAR / 4) ** 2
    inertia = float(f"{mass * square * geometry.linkage.metre**2:.6g}")
    return Mass(geometry.names[link], mass, inertia, rounded(centre))


def _rough(joint: LinkageJoint, friction: float) -> LinkageJoint:
    if len(joint.links) < 2:
        return joint
    return joint._replace(friction=friction, radius=joint.radius or RADII.get(joint.type, 0.0))


def on_duty(branch: Branch, duty: LinkageDuty) -> Linkage:
    """The linkage with the duty's loads, masses, speeds and friction."""
    geometry, linkage = branch.geometry, branch.geometry.linkage
    if duty.force or duty.torque:
        linkage = replace(linkage, loads=linkage.loads + _resistance(branch, duty))
    if duty.mass:
        masses = (_mass(geometry, link, duty.mass) for link in range(1, len(geometry.names)))
        linkage = replace(linkage, masses=tuple(masses), gravity=complex(0, -(duty.gravity or 0)))
    if duty.friction:
        linkage = replace(linkage, joints=tuple(_rough(j, duty.friction) for j in linkage.joints))
    first = linkage.inputs[0]
    turns = linkage.joint[first.joint].type in TURNING
    if speed := (duty.rpm and duty.rpm * math.tau / 60) if turns else duty.speed:
        # The inputs keep their proportions, and so the linkage keeps its path.
        scale = speed / (first.speed or 1)
        inputs = (drive._replace(speed=drive.speed * scale) for drive in linkage.inputs)
        linkage = replace(linkage, inputs=tuple(inputs))
    return linkage
