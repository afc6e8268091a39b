"""Building the pairs of class 4 as slots, cams, gears or racks."""

import cmath
import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from synth._base.checks import excerpt
from synth._base.errors import InputError
from synth.model.cams import FLAT, Cam
from synth.model.linkage import CAM, GEAR, GROUND, RACK, SLOT, Linkage, LinkageJoint
from synth.planar.dimensioning.choices import Choices
from synth.planar.dimensioning.sketches import (
    BAR,
    driven,
    joint_between,
    joints_at,
    link_names,
    pair_text,
    rounded,
)
from synth.planar.geometry import Array, cross
from synth.structure.joint import Joint, Pair
from synth.structure.model import Structure
from synth.structure.pair_types import HINGE, MESH, PAIR_CLASS, SLIDER

PINION = 15.0  # its pitch radius
RIM = 10.0  # of a cam, beyond its pivot
LOBE = 12.0  # the radius of a cam that does not hold a pivot
_NEEDS = {
    GEAR: "a link that carries the hinges of both wheels",
    RACK: "a link that carries both the pinion and the guide of the rack",
}


class BuiltPair(NamedTuple):
    """How a pair of class 4 is built. The first link has the slot, the flat face or the rack."""

    type: str
    links: Pair
    carried_by: tuple[int, ...] = ()  # for teeth: the joint of each link with their carrier
    teeth: tuple[int, ...] = ()


class Construction(NamedTuple):
    """A structure with its inputs and the build of its contacts: a linkage but for its points."""

    structure: Structure
    inputs: tuple[Pair, ...]
    contacts: dict[int, BuiltPair]  # by joint
    remarks: tuple[str, ...] = ()

    @property
    def toothed(self) -> dict[int, BuiltPair]:
        return {at: one for at, one in self.contacts.items() if one.carried_by}

    def with_slots(self, points: Array, axes: Array) -> Linkage:
        """The linkage of a sketch, with a pin in a slot in place of each cam."""
        joints, names = joints_at(self.structure, points, axes), link_names(self.structure)
        for at, (type, links, carried_by, teeth) in self.contacts.items():
            joint = joints[at]._replace(links=tuple(names[link] for link in links), type=SLOT)
            held = [joints[number] for number in carried_by]
            if type == GEAR:
                centres = tuple(hinge.name for hinge in held)
                joint = LinkageJoint(joint.name, joint.links, GEAR, centres=centres, teeth=teeth)
            elif type == RACK:
                guide, hinge = held
                joint = joint._replace(
                    type=RACK,
                    at=rounded(hinge.at - 1j * cmath.rect(PINION, math.radians(guide.axis))),
                    axis=guide.axis,
                    centres=(joint.name, hinge.name),
                )
            joints[at] = joint
        return driven(self.structure, joints, self.inputs)

    def linkage(self, points: Array, axes: Array) -> Linkage:
        """The linkage of a sketch."""
        slotted = self.with_slots(points, axes)
        cams = {at for at, contact in self.contacts.items() if contact.type == CAM}
        joints = (_cam(slotted, j) if at in cams else j for at, j in enumerate(slotted.joints))
        return replace(slotted, joints=tuple(joints)) if cams else slotted

    def turned_about(self, random: np.random.Generator) -> "Construction":
        """The same with some slots and pins changed over."""
        driving = {joint_between(self.structure, pair) for pair in self.inputs}
        contacts = {
            at: one._replace(links=(one.links[1], one.links[0]))
            if not one.carried_by and at not in driving and random.random() < 0.4
            else one
            for at, one in self.contacts.items()
        }
        return self._replace(contacts=contacts)


def _cam(linkage: Linkage, slot: LinkageJoint) -> LinkageJoint:
    """A pin that is grown into a disc, against one face of its slot, moves just as it did."""
    follower, cam = slot.links
    pivots = [abs(j.at - slot.at) for j in linkage.joints if j.type == HINGE and cam in j.links]
    throw = min(pivots, default=BAR)
    radius = float(round(throw + RIM)) if throw < 0.7 * BAR and cam != GROUND else LOBE
    along = cmath.rect(1, math.radians(slot.axis))
    # The face is on the side of the follower's own body.
    others = [j.at for j in linkage.joints if follower in j.links and j.type != GEAR]
    side = 1 if sum(cross(along, at - slot.at) for at in others) >= 0 else -1
    return slot._replace(
        links=(cam, follower),
        type=CAM,
        at=rounded(slot.at + 1j * side * radius * along),
        cam=Cam(FLAT, circle=(slot.at, radius)),
    )


def with_blocks(linkage: Linkage) -> Linkage:
    """The same motion from a block in each slot, hinged on its pin; so more groups are dyads.

    The hinge has the slot's name and a tab after it.
    """
    joints = []
    for joint in linkage.joints:
        if joint.type == SLOT:
            block = f"{joint.name}\t"
            joints.append(joint._replace(type=SLIDER, links=(joint.links[0], block)))
            joint = LinkageJoint(block, (block, joint.links[1]), HINGE, joint.at)
        joints.append(joint)
    inputs = tuple(
        drive._replace(links=(drive.links[0], f"{drive.joint}\t"))
        if linkage.joint[drive.joint].type == SLOT
        else drive
        for drive in linkage.inputs
    )
    return replace(linkage, joints=tuple(joints), inputs=inputs)


def _asked(structure: Structure, choices: Choices) -> dict[int, str]:
    """The types that single pairs are to have, by joint."""
    higher = {
        pair_text(structure, ends).casefold(): at
        for at, (links, type) in enumerate(structure.joints)
        if PAIR_CLASS[type] == 4
        for ends in (links, links[::-1])
    }
    for pair, _ in choices.contacts:
        if pair and pair.casefold() not in higher:
            known = [pair_text(structure, structure.joints[at].links) for at in {*higher.values()}]
            hint = f"those are {', '.join(known)}" if known else "it has none"
            raise InputError(f"contacts: {excerpt(pair)} is no class-4 pair of it; {hint}")
    return {higher[pair.casefold()]: type for pair, type in choices.contacts if pair}


def _depths(structure: Structure, inputs: Sequence[Pair]) -> list[float]:
    """How many pairs lie between each link and a driven one. The frame is the farthest."""
    depths = [math.inf] * structure.size
    reached, depth = {link for pair in inputs for link in pair} - {structure.frame}, 0
    while reached:
        for link in reached:
            depths[link] = depth
        near = {n for links, _ in structure.joints if reached.intersection(links) for n in links}
        reached = {link for link in near if depths[link] == math.inf and link != structure.frame}
        depth += 1
    return depths


def _carriers(joints: Sequence[Joint], a: int, b: int) -> Iterator[tuple[int, int]]:
    """The pairs of class 5 by which one link carries both a and b."""
    lower = [(at, set(links)) for at, (links, type) in enumerate(joints) if PAIR_CLASS[type] == 5]
    for first, of_a in lower:
        for second, of_b in lower:
            if a in of_a - of_b and b in of_b - of_a and of_a & of_b:
                yield first, second


def _toothed(
    type: str, links: Pair, joints: Sequence[Joint], kept: set[int], is_first: bool
) -> BuiltPair | None:
    """Gears or a rack, if the links have a carrier. The `kept` hinges must stay hinges."""
    found = []
    for a, b in (links, (links[1], links[0])):
        for of_a, of_b in _carriers(joints, a, b):
            slides = joints[of_a].type == SLIDER
            if joints[of_b].type != HINGE:
                continue
            if type == GEAR and not slides:
                # One reduction leaves the cycle at two turns.
                return BuiltPair(GEAR, (b, a), (of_b, of_a), (18, 36) if is_first else (24, 24))
            if type == RACK and (slides or (len(joints[of_a].links) == 2 and of_a not in kept)):
                found.append((not slides, BuiltPair(RACK, (a, b), (of_a, of_b))))
    return min(found, key=lambda entry: entry[0])[1] if found else None


def construction(structure: Structure, inputs: tuple[Pair, ...], choices: Choices) -> Construction:
    """Build each pair of class 4 as was asked. Teeth that have no carrier give way to a slot."""
    asked, usual = _asked(structure, choices), dict(choices.contacts).get("")
    joints = list(structure.joints)
    higher = [at for at, joint in enumerate(joints) if PAIR_CLASS[joint.type] == 4]
    if not higher:
        return Construction(structure, inputs, {})
    depths = _depths(structure, inputs)
    driving = {joint_between(structure, pair) for pair in inputs}
    contacts: dict[int, BuiltPair] = {}
    remarks, missed = [], {GEAR: list[str](), RACK: list[str]()}
    for at in sorted(higher, key=lambda at: at not in asked):
        type = asked.get(at) or usual or (GEAR if joints[at].type == MESH else SLOT)
        a, b = sorted(joints[at].links, key=lambda link: -depths[link])
        shown, contact = pair_text(structure, joints[at].links), BuiltPair(type, (a, b))
        if at in driving:
            if asked.get(at, SLOT) != SLOT:
                raise InputError(f"contacts: {shown} is an input, and only a slot can be driven")
            contact = BuiltPair(SLOT, (a, b))
        elif type in _NEEDS:
            kept = driving.union(*(one.carried_by for one in contacts.values()))
            is_first = all(one.type != GEAR for one in contacts.values())
            if found := _toothed(type, (a, b), joints, kept, is_first):
                contact, guide = found, joints[found.carried_by[0]]
                if type == RACK and guide.type == HINGE:
                    joints[found.carried_by[0]] = Joint(guide.links, SLIDER)
                    turned = pair_text(structure, guide.links)
                    remarks.append(f"a rack slides, so the hinge {turned} is built as a slider")
            elif at in asked:
                raise InputError(f"contacts: {shown} as a {type} needs {_NEEDS[type]}; it has none")
            else:
                missed[type].append(shown)
                contact = BuiltPair(SLOT, (a, b))
        contacts[at] = contact
    remarks += [
        f"a {type} needs {_NEEDS[type]}; for lack of one, a slot is built for {', '.join(pairs)}"
        for type, pairs in missed.items()
        if pairs
    ]
    if joints != list(structure.joints):
        structure = structure.replace(joints=joints, roles=None)
    return Construction(structure, inputs, contacts, tuple(remarks))
