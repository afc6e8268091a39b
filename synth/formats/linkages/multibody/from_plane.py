"""A planar linkage as bodies and joints in the plane z = 0."""

import math

import numpy as np

from synth._base.notes import note
from synth.formats.linkages.draft import (
    DraftJoint,
    LinkageDraft,
    safe_names,
    tidy,
    unused_name,
)
from synth.formats.linkages.multibody.description import (
    BLOCK,
    WORLD,
    Array,
    BodyJoint,
    BodyPoint,
    Inertia,
    JointKind,
    Multibody,
    Partition,
)
from synth.model.linkage import GROUND, GUIDES, METRES, SLOT

_UNSAFE = r"::|[\x00-\x1f]"
_RESERVED = rf"{WORLD}|__.*__|.*\{BLOCK}|.*\.\d+"
_NORMAL = np.eye(3)[2]


def _vector(point: complex, scale: float = 1.0) -> Array:
    return np.array([point.real * scale, point.imag * scale, 0.0])


def names_in(
    format: str, moving: list[str], joint_names: list[str]
) -> tuple[dict[str, str], dict[str, str]]:
    """What the format can call the moving links, and the joints."""
    links = safe_names(moving, _UNSAFE, format, _RESERVED)
    joints = safe_names(joint_names, _UNSAFE, format, _RESERVED)
    for link in moving:
        if format == "sdf" and links[link] in joints.values():
            links[link] = unused_name(f"{links[link]}_link", {*links.values(), *joints.values()})
            note(f"in SDF a link cannot have a joint's name, so {link} is called {links[link]}")
    return links, joints


def _pairs(draft: LinkageDraft, joint: DraftJoint) -> list[tuple[str, str]]:
    """A compound hinge as a tree of simple ones, with its inputs among them."""
    driven = [drive.links for drive in draft.inputs if drive.joint == joint.name]
    groups = Partition(joint.links)
    star = [(joint.links[0], link) for link in joint.links[1:]]
    return [pair for pair in driven + star if groups.join(*pair)]


def to_multibody(draft: LinkageDraft, format: str) -> Multibody:
    """The linkage in metres; lengths without a unit are taken as metres.

    The parts of a compound hinge A are A, A.2 and so on. A slot is a slider, a block and a hinge.
    """
    metre = METRES[draft.unit or "m"]
    moving = [link for link in draft.joints_by_link() if link != GROUND]
    links, joint_names = names_in(format, moving, list(draft.joints))
    model = Multibody(draft.source, draft.title, _vector(draft.gravity))
    axes, bodies, parts = draft.own_axes(), links | {GROUND: WORLD}, {}
    for link, name in links.items():
        body = model.add_body(name, _vector(axes[link][0], metre))
        mass, centre, moment = draft.masses.get(link, (0, 0j, 0))
        if mass or moment:
            body.masses.append(Inertia(mass, _vector(centre, metre), moment * np.eye(3)))
    for joint in draft.joints.values():
        name, at = joint_names[joint.name], _vector(joint.at, metre)
        model.order[name] = [links.get(link, GROUND) for link in joint.links]
        if len(joint.links) == 1:
            model.points.append(BodyPoint(name, bodies[joint.links[0]], at))
        for number, pair in enumerate(_pairs(draft, joint), 1):
            parent, child = (bodies[link] for link in pair)
            part = name if number == 1 else f"{name}.{number}"
            made = model.add_joint(BodyJoint(part, JointKind.REVOLUTE, parent, child, at, _NORMAL))
            parts[joint.name, pair] = made
            if joint.type in GUIDES:
                made.kind, made.axis = JointKind.PRISMATIC, _vector(tidy(joint.direction, 0.01))
            if joint.type == SLOT:
                made.child = model.add_body(name + BLOCK, at).name
                pin = BodyJoint(f"{name}.2", JointKind.REVOLUTE, made.child, child, at, _NORMAL)
                model.add_joint(pin)
    for drive in draft.inputs:
        made = parts[drive.joint, drive.links]
        slides = made.kind == JointKind.PRISMATIC
        model.motors[made.name] = drive.speed * (metre if slides else 1)
        made.limits = tuple(end * (metre if slides else math.pi / 180) for end in drive.travel)
    return model
