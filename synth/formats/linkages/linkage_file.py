"""Checking the tables of a linkage file."""

import math
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

from synth._base.checks import did_you_mean, excerpt
from synth._base.errors import InputError
from synth.formats.linkages.joints import joint_table, read_joint, type_of
from synth.formats.linkages.keys import KeyTable
from synth.model.inputs import can_drive, closes_a_ring
from synth.model.linkage import (
    DIRECTIONS,
    GROUND,
    METRES,
    RACK,
    TURNING,
    Input,
    Length,
    Linkage,
    LinkageJoint,
    LinkAxis,
    Load,
    Mass,
    Spring,
    length_ends,
    quantity_names,
)
from synth.structure.pair_types import HINGE, SCREW, SLIDER

MAX_JOINTS = 2000

_TOP_KEYS = (
    *("name", "gravity", "length_unit", "tolerance"),
    *("joints", "lengths", "links", "loads", "springs", "dampers", "inputs"),
)


def looks_like(text: str) -> bool:
    """Whether clean text is a linkage's TOML file."""
    return (
        re.search(
            r"^[ \t]*(\[\[?[ \t]*(joints|dh)[ \t]*[\].]|joints[ \t]*[=.]|dh[ \t]*=[ \t]*[\[{])",
            text,
            re.MULTILINE | re.IGNORECASE,
        )
        is not None
    )


def from_tables(tables: object, name: str, folder: Path | None) -> Linkage:
    """Check the tables of a file, and name the key at fault."""
    top = KeyTable(tables, name.replace(": ", ":"), _TOP_KEYS)
    unit = (
        top.known("length_unit", top.text("length_unit"), "unit", list(METRES))
        if "length_unit" in top.values
        else None
    )
    joints = _joints(top.table("joints"), folder, unit)
    moving = list(
        dict.fromkeys(link for joint in joints.values() for link in joint.links if link != GROUND)
    )
    inputs = read_inputs(top, joints)
    along = None if not inputs else "deg" if joints[inputs[0].joint].type in TURNING else unit
    masses, axes = _links(top.table("links", default={}), moving, joints)
    quantities = _quantities(joints, moving, unit) | {"input": along}
    tolerance = top.number("tolerance", signed=False) if "tolerance" in top.values else None
    linkage = Linkage(
        joints=tuple(joints.values()),
        lengths=read_lengths(top.table("lengths", default={}), joints),
        masses=tuple(masses),
        loads=tuple(
            _load(table, moving, folder, quantities) for table in top.tables("loads", Load._fields)
        ),
        axes=tuple(axes),
        tolerance=tolerance,
        inputs=inputs,
        name=top.text("name", ""),
        gravity=top.point("gravity", (0, 0)),
        length_unit=unit,
        springs=tuple(read_springs(top, joints)),
    )
    if linkage.is_coaxial:
        _check_coaxial(top, linkage)
    return linkage


def _check_coaxial(top: KeyTable, linkage: Linkage) -> None:
    """A screw makes the file a side view, in which nothing may lie off the x axis."""
    why = "a linkage with a screw lies along the x axis"
    other = "for any other, give every point three coordinates"
    for joint in linkage.joints:
        if joint.type not in (HINGE, SLIDER, SCREW):
            top.fail(f"joints.{joint.name}.type", f"{why} and has only R, P and H; {other}")
        if joint.at.imag or joint.axis % 360:
            key = "at" if joint.at.imag else "axis"
            top.fail(f"joints.{joint.name}.{key}", f"{why}, with y = 0 and axis = 0; {other}")
    if linkage.lengths or linkage.axes:
        key = "lengths" if linkage.lengths else f"links.{linkage.axes[0].link}.axis"
        top.fail(key, f"{why}, and its motion follows from the leads alone; leave this out")
    for mass in linkage.masses:
        if mass.centre.imag:
            top.fail(f"links.{mass.link}.centre", f"{why}, with y = 0")
    for number, load in enumerate(linkage.loads, 1):
        if load.at.imag or load.force.imag:
            top.fail(f"loads[{number}]", f"{why}, so its force and its point need y = 0")


def read_springs(top: KeyTable, joints: Mapping[str, LinkageJoint]) -> Iterator[Spring]:
    for name, needed in (("springs", "stiffness"), ("dampers", "damping")):
        for table in top.tables(name, ("joint", "between", *Spring._fields[1:])):
            table.get(needed)
            if "free" in table.values and "preload" in table.values:
                table.fail("preload", "give free or preload, not both")
            yield Spring(
                _spring_ends(table, joints),
                table.number("stiffness", 0, signed=False),
                table.number("damping", 0, signed=False),
                table.number("preload", 0),
                table.number("free") if "free" in table.values else None,
            )


def _spring_ends(table: KeyTable, joints: Mapping[str, LinkageJoint]) -> tuple[str, ...]:
    if ("joint" in table.values) == ("between" in table.values):
        raise InputError(f"{table.place}: give either its joint, or the two points it is between")
    if "joint" in table.values:
        choices = [name for name, joint in joints.items() if joint.measures]
        what = "hinge, slider, slot or screw of two links called"
        return (table.known("joint", table.text("joint"), what, choices),)
    ends = table.names("between")
    if len(ends) != 2:
        table.fail("between", "name two joints or points")
    for end in ends:
        table.known("between", end, "point", [n for n, joint in joints.items() if joint.holders])
    if joints[ends[0]].at == joints[ends[1]].at:
        table.fail("between", f"{ends[0]} and {ends[1]} are drawn in one place")
    return ends


def _joints(table: KeyTable, folder: Path | None, unit: str | None) -> dict[str, LinkageJoint]:
    if len(table.values) > MAX_JOINTS:
        raise InputError(
            f"{table.place}: {len(table.values)} joints are more than the limit of {MAX_JOINTS}"
        )
    tables = {name: joint_table(table, name) for name in table.values}
    coaxial = SCREW in map(type_of, tables.values())
    joints = {name: read_joint(own, name, folder, unit, coaxial) for name, own in tables.items()}
    check_grounded(table, joints)
    for joint in joints.values():
        key, first = ("centre", 1) if joint.type == RACK else ("centres", 0)
        for centre, link in zip(joint.centres[first:], joint.links[first:], strict=False):
            points = [other.name for other in joints.values() if other.is_point_of(link)]
            table.known(f"{joint.name}.{key}", centre, f"hinge or point of {link} called", points)
    return joints


def check_grounded(table: KeyTable, joints: Mapping[str, Any]) -> None:
    """Refuse a linkage with no frame, with nothing else, or with a link that is apart from it."""
    links = list(dict.fromkeys(link for joint in joints.values() for link in joint.links))
    if GROUND not in links:
        slips = [link for link in links if did_you_mean(link, [GROUND, "frame", "base"])]
        hint = f"; should {excerpt(slips[0])} be called so?" if slips else ""
        raise InputError(
            f"{table.place}: no joint is on the link {GROUND!r}, which is the frame{hint}"
        )
    reached = _joined_to_ground(joints.values())
    for joint in joints.values():
        if joint.links[0] not in reached:
            hint = did_you_mean(joint.links[0], [link for link in links if link in reached])
            table.fail(
                f"{joint.name}.links",
                f"nothing joins link {excerpt(joint.links[0])} to the ground{hint}",
            )
    if len(links) == 1:
        raise InputError(f"{table.place}: there is no link but the ground")


def _joined_to_ground(joints: Iterable[LinkageJoint]) -> set[str]:
    joints_of: dict[str, list[LinkageJoint]] = {}
    for joint in joints:
        for link in joint.links:
            joints_of.setdefault(link, []).append(joint)
    reached, waiting, passed = {GROUND}, [GROUND], set()
    while waiting:
        for joint in joints_of[waiting.pop()]:
            if joint.name not in passed:
                passed.add(joint.name)
                waiting += [link for link in joint.links if link not in reached]
                reached.update(joint.links)
    return reached


def read_lengths(table: KeyTable, joints: Mapping[str, LinkageJoint]) -> tuple[Length, ...]:
    lengths: dict[frozenset[str], Length] = {}
    for key in table.values:
        try:
            ends = length_ends(key, joints)
        except InputError as error:
            table.fail(key, str(error))
        length = Length(*ends, table.number(key, signed=False))
        if lengths.setdefault(frozenset(ends), length).value != length.value:
            table.fail(key, "this length is given twice, with two values")
    return tuple(lengths.values())


def _links(
    links: KeyTable, moving: Sequence[str], joints: Mapping[str, LinkageJoint]
) -> tuple[list[Mass], list[LinkAxis]]:
    masses, axes = [], []
    for link in links.values:
        links.known(link, link, "moving link", moving)
        table = links.table(link, (*Mass._fields[1:], "axis"))
        if "axis" in table.values:
            axes.append(_axis(table, link, joints))
        if list(table.values) != ["axis"]:
            mass, inertia = (table.number(key, 0, signed=False) for key in ("mass", "inertia"))
            masses.append(Mass(link, mass, inertia, table.point("centre", (0, 0))))
    return masses, axes


def _axis(table: KeyTable, link: str, joints: Mapping[str, LinkageJoint]) -> LinkAxis:
    """An axis is written ["D", "C"] or "D-C"."""
    value = table.get("axis")
    try:
        ends = length_ends(value, joints) if isinstance(value, str) else None
    except InputError as error:
        table.fail("axis", str(error))
    names = ends or table.names("axis")
    if len(names) != 2:
        table.fail("axis", "name two joints: the axis starts at the first and aims at the second")
    points = [joint.name for joint in joints.values() if joint.is_point_of(link)]
    for name in names:
        table.known("axis", name, f"hinge or point of {link} called", points)
    if joints[names[0]].at == joints[names[1]].at:
        table.fail("axis", f"{names[0]} and {names[1]} are drawn in one place")
    return LinkAxis(link, *names)


def _quantities(
    joints: Mapping[str, LinkageJoint], moving: Sequence[str], unit: str | None
) -> dict[str, str | None]:
    """What a load may depend on, each with its unit."""
    names = quantity_names(joints.values(), moving)
    return {name: "deg" if name.endswith(".angle") else unit for name in names}


def _load(
    table: KeyTable, moving: Sequence[str], folder: Path | None, units: Mapping[str, str | None]
) -> Load:
    link = table.known("link", table.text("link"), "moving link", moving)
    if "force" not in table.values and "torque" not in table.values:
        raise InputError(f"{table.place}: a load needs a force or a torque")
    by = table.known("by", table.text("by", "input"), "coordinate, angle or travel", units)
    direction = table.text("direction", "")
    if direction:
        table.known("direction", direction, "direction", DIRECTIONS)
    return Load(
        link,
        table.point("at", (0, 0)),
        table.point("force", (0, 0)),
        table.number("torque", 0),
        table.curve("scale", folder, units[by]),
        "" if by == "input" else by,
        direction,
    )


def read_inputs(top: KeyTable, joints: Mapping[str, LinkageJoint]) -> tuple[Input, ...]:
    inputs: list[Input] = []
    for table in top.tables("inputs", (*Input._fields, "rpm")):
        joint = joints[table.known("joint", table.text("joint"), "joint", joints)]
        if not can_drive(joint):
            table.fail(
                "joint",
                f"{joint.name} is no hinge or slider or slot between two links, "
                "so it cannot be an input",
            )
        links = table.names("links", joint.links)
        if (
            len(links) != 2
            or not set(links) <= set(joint.links)
            or (len(joint.links) == 2 and links != joint.links)
        ):
            choice = f'links = ["{joint.links[0]}", "{joint.links[1]}"]'
            table.fail(
                "links",
                f"{joint.name} joins {', '.join(joint.links)}; name the two it drives, "
                f"as in {choice}",
            )
        if closes_a_ring(inputs, Input(joint.name, links)):
            between = f" between {' and '.join(links)}" * (len(joint.links) > 2)
            table.fail("joint", f"{joint.name} is an input already{between}")
        speed = table.number("speed", 1)
        if "rpm" in table.values:
            if joint.type not in TURNING:
                table.fail("rpm", "a slider takes speed, and so does a slot")
            if "speed" in table.values:
                table.fail("rpm", "give speed or rpm, not both")
            speed = table.number("rpm") * math.pi / 30
        span = table.two("range", "[from, to]") if "range" in table.values else ()
        if span and span[0] >= span[1]:
            table.fail("range", "the lower end comes first")
        inputs.append(Input(joint.name, links, speed, table.number("acceleration", 0), span))
    return tuple(inputs)
