"""The JSON model of Stefan Gössner's mec2: nodes, and constraints between two of them.

A constraint is a vector whose length and orientation are each free, constant or driven. One of
constant length is a bar. Any other is a lever at one node with a slot for the other node.
"""

import math

from synth.formats.linkages.documents import DocumentValue, parse_json
from synth.formats.linkages.draft import DraftMass, LinkageDraft, heading
from synth.formats.linkages.frameworks import Framework
from synth.model.linkage import GROUND, METRES

_UNIT = "cm"
_GRAVITY = -10j
_MODES = ("free", "const", "ref", "drive")


class _Constraint:
    def __init__(self, entry: DocumentValue, number: int) -> None:
        self.name = entry["id"].name(f"c{number}")
        self.ends = [entry["p1"].name(), entry["p2"].name()]
        self.length, self.turn = entry["len"], entry["ori"]
        for part in (self.length, self.turn):
            if part["type"].name("free") not in _MODES:
                part["type"].expected("free, const or drive")
        self.length_mode = self.length["type"].name("free")
        self.turn_mode = self.turn["type"].name("free")
        self.reference = self.turn["ref"].name("") if self.turn_mode != "free" else ""
        self.part = ""

    @property
    def is_coupled(self) -> bool:
        """Whether it follows another constraint as a gear, a rack or a rope does."""
        geared = self.turn["ratio"].number(1) != 1 or self.turn["reftype"].name("ori") != "ori"
        return bool(self.reference and geared) or bool(self.length["ref"])


def read(text: str, name: str) -> list[LinkageDraft]:
    model = parse_json(text, name)
    draft = LinkageDraft(name, model["id"].name(""), _UNIT)
    framework = Framework(draft)
    for node in model["nodes"]:
        at = complex(node["x"].number(0), node["y"].number(0))
        framework.add_node(node["id"].name(), at, bool(node["base"]))
    constraints = [_Constraint(entry, at) for at, entry in enumerate(model["constraints"])]
    referred = {constraint.reference for constraint in constraints}
    idle = dict.fromkeys(
        constraint.name
        for constraint in constraints
        if constraint.length_mode == constraint.turn_mode == "free"
        and constraint.name not in referred
    )
    acting = {each.name: each for each in constraints if each.name not in idle}
    if len(acting) + len(idle) < len(constraints):
        draft.fail("two constraints have the same id")
    for constraint in acting.values():
        _add_part(framework, constraint, acting)
    for constraint in acting.values():
        _hold_orientation(framework, constraint, acting)
    framework.weld_rigid()
    framework.finish()
    for constraint in acting.values():
        _drive(framework, constraint, acting)
    _add_masses(framework, model)
    unused = [key for key in ("loads", "shapes", "views") if model[key]]
    draft.note_unused(unused + [f"the free constraint {name}" for name in idle] + _laws(acting))
    return [draft]


def _carrier(constraint: _Constraint, acting: dict[str, _Constraint]) -> _Constraint | None:
    """The constraint against which this one's orientation is given; None for the ground."""
    if constraint.reference and constraint.reference not in acting:
        constraint.turn["ref"].expected("the id of a constraint")
    return acting.get(constraint.reference)


def _add_part(
    framework: Framework, constraint: _Constraint, acting: dict[str, _Constraint]
) -> None:
    ends, carrier = constraint.ends, _carrier(constraint, acting)
    if unknown := [end for end in ends if end not in framework.points]:
        framework.draft.fail(f"constraint {constraint.name} names a missing node, {unknown[0]}")
    on_carrier = [
        end in carrier.ends if carrier else GROUND in framework.links_at(end) for end in ends
    ]
    if on_carrier == [False, True]:
        ends.reverse()
    if constraint.is_coupled:
        framework.draft.cannot_move(
            f"constraint {constraint.name} follows another by a ratio, which cannot be moved"
        )
    if constraint.length_mode == "const":
        constraint.part = framework.add_part(constraint.name, ends)
        if constraint.length["r0"]:
            framework.draft.lengths["-".join(ends)] = constraint.length["r0"].number()
    else:
        constraint.part = framework.add_part(constraint.name, ends[:1])
        axis = heading(framework.points[ends[1]] - framework.points[ends[0]])
        framework.add_slot(f"{constraint.part}_slot", constraint.part, ends[1], axis)


def _hold_orientation(
    framework: Framework, constraint: _Constraint, acting: dict[str, _Constraint]
) -> None:
    if constraint.turn_mode == "free":
        return
    carrier = _carrier(constraint, acting)
    host = carrier.part if carrier else GROUND
    if framework.link(host) not in framework.links_at(constraint.ends[0]):
        framework.draft.cannot_move(
            f"constraint {constraint.name} takes its orientation from {host}, "
            "with which it shares no node; no joint of a linkage does that"
        )
    elif constraint.turn_mode != "drive" and not constraint.is_coupled:
        framework.weld(host, constraint.part)


def _drive(framework: Framework, constraint: _Constraint, acting: dict[str, _Constraint]) -> None:
    if constraint.turn_mode == "drive":
        carrier = _carrier(constraint, acting)
        swing = constraint.turn["Dw"].number(math.tau)
        speed = swing / (constraint.turn["Dt"].number(1) or 1)
        travel = sorted((0, math.degrees(swing))) if abs(swing) < 0.99 * math.tau else ()
        host = carrier.part if carrier else GROUND
        framework.drive_hinge(constraint.ends[0], constraint.part, host, speed or 1, tuple(travel))
    if constraint.length_mode == "drive":
        stroke = constraint.length["Dr"].number(100)
        speed = stroke / (constraint.length["Dt"].number(1) or 1)
        framework.drive_slot(f"{constraint.part}_slot", speed or 1, tuple(sorted((0, stroke))))


def _laws(acting: dict[str, _Constraint]) -> list[str]:
    """The laws of motion and starting angles; a linkage runs evenly from its drawn pose."""
    unused = []
    for name, constraint in acting.items():
        if any(
            part["func"].name("linear") != "linear" for part in (constraint.turn, constraint.length)
        ):
            unused.append(f"the law of motion of {name}")
        if constraint.turn["w0"].given:
            unused.append(f"the starting angle of {name}")
    return unused


def _add_masses(framework: Framework, model: DocumentValue) -> None:
    """A node's mass goes to its first link. The 1 kg that mec2 gives to every other is left out."""
    draft = framework.draft
    for node in model["nodes"]:
        name, mass = node["id"].name(), node.first_of("m", "mass")
        links = framework.links_at(name)
        if mass and links and links[0] != GROUND:
            point = DraftMass(mass.number(), framework.points[name])
            draft.masses[links[0]] = point.joined(
                draft.masses.get(links[0], DraftMass(0, 0j)), METRES[_UNIT]
            )
    gravity = model["gravity"]
    if isinstance(gravity.value, dict) and gravity["active"].value is not False:
        draft.gravity = complex(gravity["x"].number(0), gravity["y"].number(_GRAVITY.imag))
    elif gravity.value is True:
        draft.gravity = _GRAVITY
