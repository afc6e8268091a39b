"""A spatial linkage as bodies and joints."""

import math

import numpy as np

from synth.formats.linkages.multibody.description import (
    BLOCK,
    WORLD,
    Array,
    BodyJoint,
    BodyPoint,
    Inertia,
    JointKind,
    Multibody,
)
from synth.formats.linkages.multibody.from_plane import names_in
from synth.model.linkage import GROUND
from synth.model.spatial_linkage import SpatialJoint, SpatialLinkage, across, cross, unit
from synth.structure.pair_types import HOOKE, NAMED_PAIRS, SCREW, SLIDER


def _series(joint: SpatialJoint, format: str) -> list[tuple[JointKind, Array]]:
    """The joints of the format that make up a pair, each with its axis."""
    named, z = NAMED_PAIRS[joint.type], unit(joint.axis if any(joint.axis) else (0, 0, 1))
    if format == "sdf" and joint.type in (HOOKE, SCREW):
        return [(JointKind.SCREW if joint.type == SCREW else JointKind.UNIVERSAL, np.array(z))]
    axes = {"x": across(z), "y": cross(z, across(z)), "z": z}
    slides = "z" if joint.type == SCREW else named.slides
    series = [(JointKind.PRISMATIC, axes[name]) for name in slides]
    if named.turns == "xyz":
        series.append((JointKind.BALL, z))
    else:
        series += [
            (JointKind.REVOLUTE, axis) for axis in (z, unit(joint.axis2))[: len(named.turns)]
        ]
    return [(kind, np.array(axis)) for kind, axis in series]


def to_multibody(linkage: SpatialLinkage, format: str) -> Multibody:
    """A closed linkage, whose masses are in ground axes, in metres.

    A pair A that the format lacks becomes joints A, A.2 and so on, with blocks between them.
    """
    metre = linkage.metre
    links, names = names_in(format, list(linkage.links[1:]), list(linkage.joint))
    model = Multibody("the linkage", linkage.name, np.array(linkage.gravity))
    bodies = links | {GROUND: WORLD}
    for joint in linkage.joints:
        at = np.array(joint.at) * metre
        model.order[names[joint.name]] = [links.get(link, GROUND) for link in joint.links]
        for link in (link for link in joint.links if bodies[link] not in model.bodies):
            model.add_body(bodies[link], at)
        if len(joint.links) == 1:
            model.points.append(BodyPoint(names[joint.name], bodies[joint.links[0]], at))
    for link, mass, inertia, centre in linkage.masses:
        if mass or np.any(inertia):
            own = Inertia(mass, np.array(centre) * metre, np.array(inertia))
            model.bodies[bodies[link]].masses.append(own)
    counts, last = dict.fromkeys(linkage.joint, 0), {}
    for joint, first, second in linkage.pairs:
        series, at, parent = _series(joint, format), np.array(joint.at) * metre, bodies[first]
        for left, (kind, axis) in zip(range(len(series), 0, -1), series, strict=True):
            counts[joint.name] += 1
            name = names[joint.name] + f".{counts[joint.name]}" * (counts[joint.name] > 1)
            child = bodies[second] if left == 1 else model.add_body(name + BLOCK, at).name
            made, parent = model.add_joint(BodyJoint(name, kind, parent, child, at, axis)), child
        made.pitch = joint.lead * metre
        if made.kind == JointKind.UNIVERSAL:
            made.second_axis = np.array(unit(joint.axis2))
        if made.pitch and made.kind == JointKind.REVOLUTE:
            made.advances = names[joint.name]
        last[joint.name, first, second] = made
    for drive in linkage.inputs:
        made, slides = (
            last[drive.joint, drive.links[0], drive.links[1]],
            linkage.joint[drive.joint].type == SLIDER,
        )
        model.motors[made.name] = drive.speed * (metre if slides else 1)
        made.limits = tuple(end * (metre if slides else math.pi / 180) for end in drive.range)
    return model
