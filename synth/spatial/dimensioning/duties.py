"""The loads, masses and speeds that `dimension` and `survey` give a spatial linkage."""

import math
from dataclasses import replace

import numpy as np

from synth._base.errors import InputError
from synth.model.linkage import DIRECTIONS, GROUND
from synth.model.spatial_linkage import (
    ZERO,
    SpatialJoint,
    SpatialLinkage,
    SpatialLoad,
    SpatialMass,
    Vector,
    unit,
)
from synth.planar.dimensioning.duties import LinkageDuty
from synth.planar.dimensioning.sketches import BAR
from synth.structure.pair_types import SLIDER


def _triple(numbers: object) -> Vector:
    x, y, z = (float(f"{number:.6g}") + 0.0 for number in np.asarray(numbers))
    return x, y, z


def output_joint(linkage: SpatialLinkage) -> SpatialJoint:
    """The last pair on the ground that has an angle or a travel, and that is not driven."""
    driven = {drive.joint for drive in linkage.inputs}
    grounded = [joint for joint in linkage.joints if joint.links[0] == GROUND and joint.measures]
    free = [joint for joint in grounded if joint.name not in driven]
    if not free:
        raise InputError(
            "a force or torque needs an output on the ground that turns about an axis or slides "
            "along one, and this linkage has none; --mass loads it"
        )
    return free[-1]


def _resistance(linkage: SpatialLinkage, duty: LinkageDuty) -> tuple[SpatialLoad, ...]:
    """A load on the output that opposes its motion, whichever way that goes."""
    joint, arm = output_joint(linkage), BAR * linkage.metre
    part = joint.measures[0]
    if part == "travel":
        size = (duty.torque or 0) / arm if duty.force is None else duty.force
    else:
        size = (duty.force or 0) * arm if duty.torque is None else duty.torque
    loads = []
    for way, sign in DIRECTIONS.items():
        effort = _triple(-sign * size * np.array(unit(joint.axis)))
        force, torque = (effort, ZERO) if part == "travel" else (ZERO, effort)
        cells = (joint.links[1], joint.at, force, torque, (), f"{joint.name}.{part}", way)
        loads.append(SpatialLoad._make(cells))
    return tuple(loads)


def _mass(linkage: SpatialLinkage, link: str, mass: float) -> SpatialMass:
    """The centre is the mean of the link's joints. The link is a uniform bar, if it has two."""
    points = np.array([joint.at for joint in linkage.joints if link in joint.links])
    arms = (points - points.mean(axis=0)) * linkage.metre
    spread = arms.T @ arms / len(arms) / 3 + np.eye(3) * (BAR / 20 * linkage.metre) ** 2
    x, y, z = map(_triple, mass * (np.trace(spread) * np.eye(3) - spread))
    return SpatialMass(link, mass, (x, y, z), _triple(points.mean(axis=0)))


def on_duty(linkage: SpatialLinkage, duty: LinkageDuty) -> SpatialLinkage:
    """The linkage with the duty's loads, masses and speeds. Gravity acts along −z."""
    if duty.friction:
        raise InputError("friction is for planar linkages and coaxial screws")
    if duty.has_forces:
        linkage = replace(linkage, in_ground_axes=linkage.links[1:])
    if duty.force or duty.torque:
        linkage = replace(linkage, loads=linkage.loads + _resistance(linkage, duty))
    if duty.mass:
        masses = tuple(_mass(linkage, link, duty.mass) for link in linkage.links[1:])
        linkage = replace(linkage, masses=masses, gravity=(0.0, 0.0, 0.0 - (duty.gravity or 0)))
    first = linkage.inputs[0]
    slides = linkage.joint[first.joint].type == SLIDER
    if speed := duty.speed if slides else duty.rpm and duty.rpm * math.tau / 60:
        scale = speed / (first.speed or 1)
        inputs = (drive._replace(speed=drive.speed * scale) for drive in linkage.inputs)
        linkage = replace(linkage, inputs=tuple(inputs))
    return linkage
