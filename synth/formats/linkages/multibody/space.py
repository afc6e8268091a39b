"""From bodies and joints to the tables of a spatial linkage file.

Formats build the pairs that they lack from several joints with massless bodies between them. Such a
series is made one pair again.
"""

import math
from collections.abc import Iterator, Sequence
from itertools import combinations
from typing import Any, NamedTuple

import numpy as np

from synth.formats.linkages.draft import unused_name
from synth.formats.linkages.joints import RESERVED
from synth.formats.linkages.multibody.description import (
    BLOCK,
    WORLD,
    Array,
    BodyJoint,
    JointKind,
    Multibody,
    combined,
)
from synth.model.linkage import GROUND
from synth.structure import pair_types as types
from synth.structure.pair_types import BALL, CYLINDER, HINGE, HOOKE, PLANE, SCREW, SLIDER

_LETTERS = {
    JointKind.REVOLUTE: HINGE,
    JointKind.PRISMATIC: SLIDER,
    JointKind.SCREW: SCREW,
    JointKind.CYLINDRICAL: CYLINDER,
    JointKind.UNIVERSAL: HOOKE,
    JointKind.BALL: BALL,
    JointKind.PLANAR: PLANE,
}
_SERIES = {
    HINGE * 2: HOOKE,
    HINGE * 3: BALL,
    SLIDER + HINGE: CYLINDER,
    SLIDER + BALL: types.BALL_IN_GROOVE,
    SLIDER * 2 + HINGE: PLANE,
    SLIDER * 2 + HINGE * 2: types.CYLINDER_ON_PLANE,
    SLIDER * 2 + BALL: types.BALL_ON_PLANE,
}
_ALIGNED = 1e-9


class FoundPair(NamedTuple):
    """A pair, and the joints that it was made of, from its first link to its second."""

    name: str
    letter: str
    joints: Sequence[BodyJoint]
    axis: Array
    axis2: Array | None

    @property
    def ends(self) -> tuple[str, str]:
        return self.joints[0].parent, self.joints[-1].child


def _as_pair(series: Sequence[BodyJoint], model: Multibody) -> FoundPair | None:
    """The one pair that some joints in series are, if they are one."""
    letter = _SERIES.get("".join(_LETTERS[joint.kind] for joint in series))
    slides = [joint.axis for joint in series if joint.kind == JointKind.PRISMATIC]
    turns = series[len(slides) :]
    if letter is None or any(joint.gap.any() for joint in series[:-1]):
        return None
    axis = np.cross(slides[0], slides[1]) if len(slides) == 2 else (slides or [turns[0].axis])[0]
    hinges = [joint.axis for joint in turns if joint.kind == JointKind.REVOLUTE]
    if letter == CYLINDER and turns[0].advances == series[0].name:
        letter = SCREW
    driven = [joint.name for joint in series if joint.name in model.motors]
    fits = (
        driven in ([], [turns[0].name] * (letter == SCREW))
        and math.hypot(*axis) > 1e-3
        and all(math.dist(joint.at, turns[0].at) <= _ALIGNED * model.size for joint in turns)
        and all(math.hypot(*np.cross(a, b)) > 1e-3 for a, b in combinations(hinges, 2))
        and not (slides and hinges and math.hypot(*np.cross(axis, hinges[0])) > _ALIGNED)
        and not (slides and hinges[1:] and abs(axis @ hinges[1]) > _ALIGNED)
    )
    if not fits:
        return None
    name = min((joint.name for joint in series), key=len)
    axis2 = hinges[1] if len(hinges) == 2 else None
    return FoundPair(name, letter, series, hinges[0] if hinges else axis, axis2)


def _chains(model: Multibody) -> Iterator[list[BodyJoint]]:
    """The joints in series: each ends at bodies that are links in their own right."""
    at_body: dict[str, list[BodyJoint]] = {name: [] for name in model.bodies}
    for joint in model.joints.values():
        at_body[joint.parent].append(joint)
        at_body[joint.child].append(joint.reversed())
    has_masses, carriers = (
        any(b.masses for b in model.bodies.values()),
        {p.body for p in model.points},
    )

    def is_between(name: str) -> bool:
        if len(at_body[name]) != 2 or name == WORLD or name in carriers:
            return False
        first, second = at_body[name]
        is_gimbal = (first.at == second.at).all() and abs(first.axis @ second.axis) < _ALIGNED
        is_dummy = name.endswith(BLOCK) or (has_masses and is_gimbal)
        return bool(is_dummy and not model.bodies[name].masses)

    taken = set[str]()
    for joint in [*model.joints.values(), *(j.reversed() for j in model.joints.values())]:
        if joint.name not in taken and not is_between(joint.parent):
            chain = [joint]
            while is_between(chain[-1].child):
                chain += [next(j for j in at_body[chain[-1].child] if j.name != chain[-1].name)]
            taken.update(own.name for own in chain)
            yield chain


def pairs_of(model: Multibody) -> list[FoundPair]:
    """The pairs of a model that has no fixed joints."""
    pairs = []
    for chain in _chains(model):
        found = None
        if len(chain) > 1:
            found = _as_pair(chain, model) or _as_pair([j.reversed() for j in chain[::-1]], model)
        for joint in () if found else (model.joints[own.name] for own in chain):
            pairs.append(
                FoundPair(joint.name, _LETTERS[joint.kind], [joint], joint.axis, joint.second_axis)
            )
        pairs += [found] if found else []
    return pairs


def _tidy(values: Array, size: float = 1.0) -> Any:
    """Numbers without the noise of arithmetic, which lies 14 digits below `size`."""
    digits = 14 - math.floor(math.log10(size)) if 1e-200 < size < 1e200 else 14
    return (np.round(values, digits) + 0.0).tolist()


def _joint_table(pair: FoundPair, links: list[str], size: float) -> dict[str, Any]:
    last = pair.joints[-1]
    table = {"type": pair.letter, "links": links, "at": _tidy(last.at, size)}
    for key, axis in (("axis", pair.axis), ("axis2", pair.axis2)):
        table |= {} if axis is None or pair.letter == BALL else {key: _tidy(axis)}
    if pair.letter == SCREW:
        table["lead"] = last.pitch
    if abs(last.gap).max() > 1e-13 * size:
        table["at2"] = _tidy(last.at + last.gap, size)
    return table


def to_tables(model: Multibody) -> dict[str, Any]:
    """The linkage file of a model that has no fixed joints. What it leaves out joins `unused`."""
    names = {name: name for name in model.bodies}
    names |= {GROUND: unused_name(GROUND, {GROUND, *model.bodies}), WORLD: GROUND}
    joints: dict[str, dict[str, Any]] = {}
    pairs, inputs = pairs_of(model), {}
    size = max(model.size, *(float(abs(pair.joints[-1].at).max()) for pair in pairs))
    is_open = not model.motors and len(model.joints) < len(model.bodies)
    for pair in pairs:
        name, last = unused_name(pair.name, {*joints, *RESERVED}), pair.joints[-1]
        joints[name] = _joint_table(pair, [names[end] for end in pair.ends], size)
        can_drive = pair.letter in (HINGE, SLIDER, SCREW)
        if can_drive and (is_open or last.name in model.motors):
            inputs[last.name] = {"joint": name, "speed": model.motors.get(last.name, 1.0)}
            if last.limits:
                ends = np.array(last.limits) if pair.letter == SLIDER else np.degrees(last.limits)
                inputs[last.name]["range"] = ends.round(10).tolist()
            continue
        model.unused += [f"the limits of {own.name}" for own in pair.joints if own.limits]
        model.unused += [f"the motor of {last.name}"] * (last.name in model.motors)
        model.unused += [f"the coupling of {last.name}"] * bool(last.advances and not can_drive)
    for name, body, at in model.points:
        point = {"links": [names[body]], "at": _tidy(at, size)}
        joints[unused_name(name, {*joints, *RESERVED})] = point
    links = {}
    for name, own in model.bodies.items():
        if own.masses and name != WORLD:
            mass, centre, tensor = combined(own.masses)
            inertia = _tidy((tensor + tensor.T) / 2, abs(tensor).max())
            keys = {"mass": mass, "inertia": inertia, "centre": _tidy(centre, size)}
            links[names[name]] = keys | {"axes": GROUND}
    tables = {
        "name": model.title,
        "length_unit": "m",
        "gravity": model.gravity.tolist() if links or model.order else None,
        "joints": {name: joints[name] for name in model.order if name in joints} | joints,
        "links": links,
        "inputs": [
            inputs[name] for name in dict.fromkeys([*model.motors, *inputs]) if name in inputs
        ],
        # Rotation hides how few digits were given.
        "tolerance": 0 < model.decimals < 12 and min(2 * 10.0**-model.decimals, 2e-3 * model.size),
    }
    return {key: value for key, value in tables.items() if value}
