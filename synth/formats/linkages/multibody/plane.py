"""From a mechanism in space to the planar linkage that it is, in whatever plane it lies."""

import math
from dataclasses import replace

import numpy as np

from synth._base.notes import note
from synth.formats.linkages.draft import (
    DraftJoint,
    DraftMass,
    LinkageDraft,
    heading,
    tidy,
    unused_name,
)
from synth.formats.linkages.multibody import space
from synth.formats.linkages.multibody.description import (
    BLOCK,
    WORLD,
    Array,
    Body,
    BodyJoint,
    BodyPoint,
    JointKind,
    Multibody,
    Partition,
    combined,
)
from synth.model.linkage import GROUND, SLOT
from synth.structure.pair_types import HINGE, SLIDER

MAX_SKEW = 5e-3
"""In radians. Files give a right angle as 1.57 and a half turn as 3.14."""
_X, _Y, _Z = np.eye(3)


def as_links(model: Multibody) -> Multibody:
    """The model without fixed joints, standing on the world, and without what is apart from it.

    A massless body at the end of a fixed joint, such as a tool's tip, becomes a point.
    """
    links = Partition(sorted(model.bodies, key=lambda name: name.endswith(BLOCK)))
    moving = [joint for joint in model.joints.values() if joint.kind != JointKind.FIXED]
    for joint in model.joints.values():
        if joint.kind == JointKind.FIXED:
            links.join(joint.parent, joint.child)
    if not moving:
        included = [what for what in model.unused if what.startswith("the included")]
        model.fail(
            "it holds no joint that moves" + "; included files are never opened" * bool(included)
        )
    if all(WORLD not in (links[joint.parent], links[joint.child]) for joint in moving):
        base = links[moving[0].parent]
        note(f"{model.source}: nothing is joined to the world, so {base} was taken as the ground")
        links.join(WORLD, base)
    reached = Partition(model.bodies)
    for joint in moving:
        reached.join(links[joint.parent], links[joint.child])
    kept = {name for name in model.bodies if reached[links[name]] == WORLD}
    result = replace(model, bodies={}, joints={}, points=[], unused=list(model.unused))
    parents = {joint.parent for joint in model.joints.values()} | {j.child for j in moving}
    for name, body in model.bodies.items():
        if name not in kept:
            result.unused.append(f"the loose link {name}")
            continue
        link = links[name]
        result.bodies.setdefault(link, Body(link, model.bodies[link].origin)).masses += body.masses
        if link not in (name, WORLD) and name not in parents and not body.masses:
            result.points.append(BodyPoint(name, link, body.origin))
    for joint in (joint for joint in moving if joint.parent in kept):
        if links[joint.parent] == links[joint.child]:
            result.unused.append(f"the joint {joint.name}, which is locked")
        else:
            ends = links[joint.parent], links[joint.child]
            result.joints[joint.name] = replace(joint, parent=ends[0], child=ends[1])
    result.points += [p._replace(body=links[p.body]) for p in model.points if p.body in kept]
    return result


def plane_of(model: Multibody) -> Array:
    """The x, y and normal of the plane of motion, as rows.

    The world's own axes are kept as far as can be: the planes are xy, xz and yz, never mirrored.
    """
    hinges = [joint.axis for joint in model.joints.values() if joint.kind == JointKind.REVOLUTE]
    slides = [joint.axis for joint in model.joints.values() if joint.kind == JointKind.PRISMATIC]
    across = [np.cross(slides[0], other) for other in (*slides, _Y, _X)] if slides else []
    normal = next(vector for vector in (*hinges, *across, _Z) if math.hypot(*vector) > 0.02)
    normal = normal / math.hypot(*normal)
    upright = max((_Z, -_Y, _X), key=lambda axis: abs(float(axis @ normal)))
    normal = normal * math.copysign(1, normal @ upright)
    if math.dist(normal, upright) < 1e-5:  # a right angle given as 1.5708
        normal = upright
    x = _Y if upright is _X else _X
    x = x - (x @ normal) * normal
    x /= math.hypot(*x)
    return np.array([x, np.cross(normal, x), normal]) + 0.0


def _out_of_plane(model: Multibody, normal: Array) -> list[BodyJoint]:
    """The joints that are not planar. A ball is, if others hold both its links in the plane."""
    held = Partition(model.bodies)
    for joint in model.joints.values():
        if joint.skew(normal) <= MAX_SKEW:
            held.join(joint.parent, joint.child)
    return [
        joint
        for joint in model.joints.values()
        if joint.skew(normal) > MAX_SKEW
        and (joint.kind != JointKind.BALL or held[joint.parent] != held[joint.child])
    ]


class _Projection:
    """A model that has only links, seen along the normal of its plane."""

    def __init__(self, model: Multibody) -> None:
        self.model, self.axes = model, plane_of(model)
        self.draft = LinkageDraft(model.source, model.title, "m")
        self.size = max([model.size, *(abs(joint.at).max() for joint in model.joints.values())])
        self.names = {name: name for name in model.bodies}
        self.names |= {GROUND: unused_name(GROUND, {GROUND, *model.bodies}), WORLD: GROUND}

    def flat(self, vector: Array, size: float | None = None) -> complex:
        return tidy(complex(*self.axes[:2] @ vector), size or self.size)

    def links(self, joint: BodyJoint) -> list[str]:
        return [self.names[joint.parent], self.names[joint.child]]

    def spatial(self) -> LinkageDraft:
        """The structure, and the tables of the linkage in space."""
        draft = self.draft
        draft.family, draft.in_space = 0, space.to_tables(self.model)
        for name, table in draft.in_space["joints"].items():
            draft.add(DraftJoint(name, table["links"], type=table.get("type", HINGE)))
        for table in draft.in_space.get("inputs", ()):
            joint = draft.joints[table["joint"]]
            draft.drive(joint, joint.links[1], joint.links[0])
        return draft

    def planar(self) -> LinkageDraft:
        model, draft = self.model, self.draft
        parts = self._add_joints()
        for name, carrier, at in model.points:
            draft.add(DraftJoint(name, [self.names[carrier]], self.flat(at)))
        self._restore_order()
        self._add_inputs(parts)
        for name, body in model.bodies.items():
            if body.masses and name != WORLD:
                mass, centre, tensor = combined(body.masses)
                moment = float(f"{self.axes[2] @ tensor @ self.axes[2]:.13g}")
                moment = moment if moment > 2e-12 * mass * self.size**2 else 0.0
                draft.masses[self.names[name]] = DraftMass(mass, self.flat(centre), moment)
        draft.gravity = self.flat(model.gravity, 10) if draft.masses or model.order else 0j
        if draft.masses and abs(model.gravity @ self.axes[2]) > 1e-6:
            model.unused.append("gravity across the plane")
        self._tell_plane()
        return draft

    def _tell_plane(self) -> None:
        if not np.allclose(self.axes, np.eye(3)):
            x, y = (
                " ".join(f"{part:.4g}" for part in row.round(12) + 0.0) for row in self.axes[:2]
            )
            self.draft.note(f"x and y lie along ({x}) and ({y}) of the file, the plane of motion")
        joints = [joint for joint in self.model.joints.values() if joint.kind != JointKind.BALL]
        skew = max((joint.skew(self.axes[2]) for joint in joints), default=0)
        if skew > 1e-6:
            self.draft.note(f"axes that lean by up to {math.degrees(skew):.2g}° were set straight")
        decimals = max(4, self.model.decimals)
        places = [part for j in self.draft.joints.values() for part in (j.at.real, j.at.imag)]
        if decimals < 12 and any(round(part, decimals) != part for part in places):
            self.draft.tolerance = 10.0**-decimals  # rotation hides how few digits were given

    def _slots(self) -> dict[str, tuple[BodyJoint, BodyJoint]]:
        """Each massless block with one slider and one hinge: together they are a pin in a slot."""
        at_block: dict[str, list[BodyJoint]] = {}
        for joint in self.model.joints.values():
            for seen in (joint, joint.reversed()):
                if seen.child.endswith(BLOCK) and not self.model.bodies[seen.child].masses:
                    at_block.setdefault(seen.child, []).append(seen)
        slots, taken = {}, set[str]()
        for joints in (joints for joints in at_block.values() if len(joints) == 2):
            pin, guide = sorted(joints, key=lambda joint: joint.kind == JointKind.PRISMATIC)
            is_slot = guide.kind == JointKind.PRISMATIC != pin.kind
            is_slot = is_slot and pin.name not in self.model.motors
            if is_slot and pin.parent != guide.parent and taken.isdisjoint((guide.name, pin.name)):
                slots[guide.name] = guide, pin
                taken |= {guide.name, pin.name}
        return slots

    def _add_joints(self) -> list[tuple[BodyJoint, DraftJoint]]:
        """Add the joints, and return what each became. Hinges A and A.2 at a point are one."""
        slots, parts = self._slots(), []
        pins = {pin.name for _, pin in slots.values()}
        for joint in sorted(self.model.joints.values(), key=self._is_further_part):
            if joint.name in pins:
                continue
            if joint.name in slots:
                guide, pin = slots[joint.name]
                joint = replace(guide, child=pin.parent, at=pin.at + pin.gap)
            added = DraftJoint(joint.name, self.links(joint), self.flat(joint.at))
            if joint.kind == JointKind.PRISMATIC:
                added.type = SLOT if joint.name in slots else SLIDER
                added.axis = heading(self.flat(joint.axis, 0.1))
            else:
                added.gap = self.flat(joint.gap)
            whole = self.draft.joints.get(joint.name.rpartition(".")[0])
            compound = whole and self._is_further_part(joint) and whole.type == added.type == HINGE
            if whole and compound and abs(whole.at - added.at) < 1e-9 * self.size:
                whole.links, added = list(dict.fromkeys(whole.links + added.links)), whole
            else:
                self.draft.add(added)
            parts.append((joint, added))
        return parts

    def _is_further_part(self, joint: BodyJoint) -> bool:
        first, _, number = joint.name.rpartition(".")
        return number.isdigit() and first in self.model.joints

    def _restore_order(self) -> None:
        joints = self.draft.joints
        for name, links in self.model.order.items():
            if name in joints and len(links) > 2 and sorted(links) == sorted(joints[name].links):
                joints[name].links = links
        self.draft.joints = {name: joints[name] for name in self.model.order if name in joints}
        self.draft.joints |= joints

    def _add_inputs(self, parts: list[tuple[BodyJoint, DraftJoint]]) -> None:
        model = self.model
        driven = model.motors
        if not driven and len(parts) > 1 and len(model.joints) < len(model.bodies):
            self.draft.note("the chain is open and names no motor, so every joint is an input")
            driven = {joint.name: 1.0 for joint, _ in parts}
        place = {name: at for at, name in enumerate(driven)}
        for joint, added in sorted(parts, key=lambda part: place.get(part[0].name, 0)):
            if joint.name not in driven:
                model.unused += [f"the limits of {joint.name}"] * bool(joint.limits)
                continue
            sense, ends = 1.0, joint.limits
            if added.type == HINGE:
                sense = math.copysign(1, joint.axis @ self.axes[2])
                ends = tuple(sorted(math.degrees(sense * end) for end in ends))
            parent, child = self.links(joint)
            self.draft.drive(added, child, parent, sense * driven[joint.name], ends)


def to_draft(model: Multibody) -> LinkageDraft:
    """The linkage of a model: a planar one if it can be."""
    projection = _Projection(as_links(model))
    askew = _out_of_plane(projection.model, projection.axes[2])
    draft = projection.spatial() if askew else projection.planar()
    draft.note_unused(projection.model.unused)
    return draft
