"""Checking the tables of a linkage file."""

import math
import re
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from itertools import pairwise
from pathlib import Path
from typing import Any, NoReturn

from synth._base.checks import did_you_mean, excerpt
from synth._base.errors import InputError
from synth.formats.linkages.load_table import read_curve
from synth.model.inputs import can_drive, closes_a_ring
from synth.model.linkage import (
    DIRECTIONS,
    GEAR,
    GROUND,
    JOINT_TYPES,
    METRES,
    Input,
    Length,
    Linkage,
    LinkageJoint,
    LinkAxis,
    Load,
    Mass,
    is_number,
    length_ends,
    quantity_names,
)
from synth.structure.pair_types import HINGE

MAX_JOINTS = 2000
RESERVED = (GROUND, "shaking")
"""Columns of forces start with these."""

_TOP_KEYS = (
    *("name", "gravity", "length_unit", "tolerance"),
    *("joints", "lengths", "links", "loads", "inputs"),
)
_TYPE_WORDS = {word: name for name, kind in JOINT_TYPES.items() for word in kind.words}


class _Table:
    """A table of the file, which knows its own place for messages."""

    def __init__(self, values: object, place: str, keys: Sequence[str] | None = None) -> None:
        if not isinstance(values, Mapping):
            raise InputError(
                f"{place}: expected a table of keys and values, found {excerpt(values)}"
            )
        self.values: Mapping[str, Any] = values
        self.place = place
        for key in values:
            if not isinstance(key, str) or not key.strip():
                raise InputError(f"{place}: {key!r} is no name")
            if keys is not None and key not in keys:
                hint = did_you_mean(key, list(keys), listing="the keys are")
                if key in _TOP_KEYS[:4]:
                    hint = "; it belongs at the top of the file, above the first [table]"
                raise InputError(f"{place}: unknown key {excerpt(key)}{hint}")

    def at(self, key: str) -> str:
        return f"{self.place}{'.' if ': ' in self.place else ': '}{key}"

    def fail(self, key: str, problem: str) -> NoReturn:
        raise InputError(f"{self.at(key)}: {problem}")

    def get(self, key: str, default: Any = None) -> Any:
        if key not in self.values and default is None:
            raise InputError(f"{self.place}: the key {key!r} is missing")
        value = self.values.get(key, default)
        return value.tolist() if hasattr(value, "tolist") else value

    def number(self, key: str, default: float | None = None, *, signed: bool = True) -> float:
        value = self.get(key, default)
        if not is_number(value):
            quotes = ", without quotes" if isinstance(value, str) else " below 1e15"
            self.fail(key, f"expected a number{quotes}, found {excerpt(value)}")
        if value < 0 and not signed:
            self.fail(key, f"cannot be negative, as {value:g} is")
        return float(value)

    def two(self, key: str, form: str, default: Any = None) -> tuple[float, float]:
        return self._two(key, self.get(key, default), form)

    def _two(self, key: str, value: Any, form: str) -> tuple[float, float]:
        if not isinstance(value, list | tuple) or len(value) != 2 or not all(map(is_number, value)):
            self.fail(key, f"expected two numbers, {form}, found {excerpt(value)}")
        return float(value[0]), float(value[1])

    def point(self, key: str, default: Any = None) -> complex:
        return complex(*self.two(key, "[x, y]", default))

    def curve(
        self, key: str, folder: Path | None, unit: str | None
    ) -> tuple[tuple[float, float], ...]:
        value = self.get(key, ())
        if isinstance(value, str):
            try:
                value = read_curve(Path(folder or "", value), unit)
            except InputError as error:
                self.fail(key, str(error))
        if not isinstance(value, list | tuple) or (key in self.values and not value):
            self.fail(
                key,
                "expected a list of [input, factor] or the name of a table, "
                f"found {excerpt(value)}",
            )
        points = tuple(self._two(key, point, "[input, factor]") for point in value)
        for (before, _), (after, _) in pairwise(points):
            if after < before:
                self.fail(key, f"the inputs must rise, but {after:g} follows {before:g}")
        return points

    def text(self, key: str, default: str | None = None) -> str:
        value = self.get(key, default)
        if not isinstance(value, str):
            self.fail(key, f"expected text in quotes, found {excerpt(value)}")
        return value.strip()

    def names(self, key: str, default: Sequence[str] | None = None) -> tuple[str, ...]:
        value = self.get(key, default)
        if (
            not isinstance(value, list | tuple)
            or not value
            or not all(isinstance(x, str) and x.strip() for x in value)
        ):
            self.fail(key, f"expected a list of names in quotes, found {excerpt(value)}")
        names = tuple(name.strip() for name in value)
        if len(set(names)) < len(names):
            self.fail(key, f"a name is given twice in {excerpt(value)}")
        return names

    def known(self, key: str, name: str, what: str, names: Collection[str]) -> str:
        if name not in names:
            self.fail(
                key,
                f"there is no {what} "
                f"{excerpt(name)}{did_you_mean(name, list(names), listing='choose from')}",
            )
        return name

    def table(self, key: str, keys: Sequence[str] | None = None, default: Any = None) -> "_Table":
        return _Table(self.get(key, default), self.at(key), keys)

    def tables(self, key: str, keys: Sequence[str]) -> Iterator["_Table"]:
        entries = self.get(key, ())
        for number, entry in enumerate(
            entries if isinstance(entries, list | tuple) else [entries], 1
        ):
            yield _Table(entry, f"{self.at(key)}[{number}]", keys)


def looks_like(text: str) -> bool:
    """Whether clean text is a linkage's TOML file."""
    return (
        re.search(
            r"^[ \t]*(\[[ \t]*joints[ \t]*[\].]|joints[ \t]*[=.])",
            text,
            re.MULTILINE | re.IGNORECASE,
        )
        is not None
    )


def from_tables(tables: object, name: str, folder: Path | None) -> Linkage:
    """Check the tables of a file, and name the key at fault."""
    top = _Table(tables, name.replace(": ", ":"), _TOP_KEYS)
    joints = _joints(top.table("joints"))
    moving = list(
        dict.fromkeys(link for joint in joints.values() for link in joint.links if link != GROUND)
    )
    unit = (
        top.known("length_unit", top.text("length_unit"), "unit", list(METRES))
        if "length_unit" in top.values
        else None
    )
    inputs = _inputs(top, joints)
    along = None if not inputs else "deg" if joints[inputs[0].joint].type == HINGE else unit
    masses, axes = _links(top.table("links", default={}), moving, joints)
    quantities = _quantities(joints, moving, unit) | {"input": along}
    tolerance = top.number("tolerance", signed=False) if "tolerance" in top.values else None
    return Linkage(
        joints=tuple(joints.values()),
        lengths=_lengths(top.table("lengths", default={}), joints),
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
    )


def _joints(table: _Table) -> dict[str, LinkageJoint]:
    if len(table.values) > MAX_JOINTS:
        raise InputError(
            f"{table.place}: {len(table.values)} joints are more than the limit of {MAX_JOINTS}"
        )
    joints = {name: _joint(table, name) for name in table.values}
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
        for centre, link in zip(joint.centres, joint.links, strict=False):
            points = [other.name for other in joints.values() if other.is_point_of(link)]
            table.known(f"{joint.name}.centres", centre, f"hinge or point of {link} called", points)
    if len(links) == 1:
        raise InputError(f"{table.place}: there is no link but the ground")
    return joints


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


def _joint(joints: _Table, name: str) -> LinkageJoint:
    if name in RESERVED:
        joints.fail(name, "columns of forces have this name; call the joint something else")
    table = joints.table(name, list(LinkageJoint._fields[1:]))
    word = table.text("type", HINGE)
    kind = next((kind for kind in JOINT_TYPES if kind.lower() == word.lower()), None)
    if kind is None:
        meant = _TYPE_WORDS.get(word.lower())
        hint = (
            f"; did you mean {meant!r}?"
            if meant
            else did_you_mean(word, JOINT_TYPES, listing="the types are")
        )
        table.fail("type", f"there is no type {excerpt(word)}{hint}")
    for key in table.values:
        if key not in ("links", "type", *JOINT_TYPES[kind].keys):
            types = " or ".join(
                repr(other) for other, keys in JOINT_TYPES.items() if key in keys.keys
            )
            table.fail(key, f"goes with type = {types}, but this joint is of type {kind!r}")
    links = table.names("links")
    if kind != HINGE and len(links) != 2:
        table.fail("links", f"a joint of type {kind!r} joins two links, not {len(links)}")
    if kind != GEAR:
        return LinkageJoint(
            name, links, kind, table.point("at"), 0.0 if kind == HINGE else table.number("axis")
        )
    centres, teeth = table.names("centres"), table.two("teeth", "one for each link")
    if len(centres) != 2:
        table.fail("centres", "name two points, one of each link")
    if 0 in teeth or max(teeth) < 0 or (min(teeth) < 0 and sum(teeth) >= 0):
        table.fail(
            "teeth",
            "a wheel needs teeth; one of the two may be internal (negative), and then has more",
        )
    angle, flank = table.number("pressure_angle", 20), table.number("flank", 1)
    if not 0 <= angle <= 45:
        table.fail("pressure_angle", f"must lie between 0 and 45 degrees, not at {angle:g}")
    if abs(flank) != 1:
        table.fail("flank", "must be 1 or -1")
    return LinkageJoint(
        name, links, kind, centres=centres, teeth=teeth, pressure_angle=angle, flank=int(flank)
    )


def _lengths(table: _Table, joints: Mapping[str, LinkageJoint]) -> tuple[Length, ...]:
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
    links: _Table, moving: Sequence[str], joints: Mapping[str, LinkageJoint]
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


def _axis(table: _Table, link: str, joints: Mapping[str, LinkageJoint]) -> LinkAxis:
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
    table: _Table, moving: Sequence[str], folder: Path | None, units: Mapping[str, str | None]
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


def _inputs(top: _Table, joints: Mapping[str, LinkageJoint]) -> tuple[Input, ...]:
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
            if joint.type != HINGE:
                table.fail("rpm", "a slider takes speed, and so does a slot")
            if "speed" in table.values:
                table.fail("rpm", "give speed or rpm, not both")
            speed = table.number("rpm") * math.pi / 30
        span = table.two("range", "[from, to]") if "range" in table.values else ()
        if span and span[0] >= span[1]:
            table.fail("range", "the lower end comes first")
        inputs.append(Input(joint.name, links, speed, table.number("acceleration", 0), span))
    return tuple(inputs)
