"""Checking and writing the tables of a linkage file with three coordinates."""

import math
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

from synth._base.checks import did_you_mean, excerpt
from synth._base.errors import InputError
from synth.formats.linkages import linkage_file
from synth.formats.linkages.dh_rows import joints_of_rows
from synth.formats.linkages.joints import RESERVED
from synth.formats.linkages.keys import KeyTable
from synth.model.joints import TURNING
from synth.model.linkage import DIRECTIONS, GROUND, METRES, Load, is_number
from synth.model.spatial_linkage import (
    ZERO,
    DenavitHartenberg,
    SpatialJoint,
    SpatialLinkage,
    SpatialLoad,
    SpatialMass,
    Vector,
    cross,
    spatial_quantities,
    unit,
)
from synth.structure.pair_types import BALL, HINGE, NAMED_PAIRS, PAIR_LETTERS, SCREW

_TOP_KEYS = (
    *("name", "gravity", "length_unit", "tolerance", "family"),
    *("dh", "joints", "lengths", "links", "loads", "inputs", "springs", "dampers"),
)
_JOINT_KEYS = ("links", "type", "at", "axis", "axis2", "lead", "at2")
_PARALLEL = 1e-6


def is_spatial(tables: object, name: str) -> bool:
    """Whether the joints have three coordinates. A mix of two and three is refused."""
    if not isinstance(tables, Mapping):
        return False
    joints = tables.get("joints")
    by_count: dict[int, list[str]] = {2: [], 3: []}
    for joint, keys in joints.items() if isinstance(joints, Mapping) else ():
        at = keys.get("at") if isinstance(keys, Mapping) else None
        at = at.tolist() if at is not None and hasattr(at, "tolist") else at
        if isinstance(at, list | tuple) and len(at) in by_count:
            by_count[len(at)].append(joint)
    if by_count[2] and by_count[3]:
        odd, usual = sorted(by_count, key=lambda count: len(by_count[count]))
        raise InputError(
            f"{name}: joints.{by_count[odd][0]}.at: has {odd} coordinates, but joint "
            f"{by_count[usual][0]} has {usual}; give every point two for a planar linkage, "
            "or three for a spatial one"
        )
    return bool(by_count[3]) or "dh" in tables


def from_tables(tables: object, name: str, folder: Path | None) -> SpatialLinkage:
    """Check the tables of a file, and name the key at fault."""
    top = KeyTable(tables, name.replace(": ", ":"), _TOP_KEYS)
    length_unit = None
    if "length_unit" in top.values:
        length_unit = top.known("length_unit", top.text("length_unit"), "unit", list(METRES))
    rows = tuple(_rows(top))
    joints: dict[str, Any] = _joints(top, rows)
    links = dict.fromkeys(link for joint in joints.values() for link in joint.links)
    moving = [link for link in links if link != GROUND]
    inputs = linkage_file.read_inputs(top, joints)
    units = {
        name: "deg" if ".angle" in name else length_unit
        for name in spatial_quantities(joints.values())
    }
    units["input"] = "deg" if inputs and joints[inputs[0].joint].type in TURNING else length_unit
    masses, in_ground_axes = _links(top.table("links", default={}), moving)
    family = top.number("family") if "family" in top.values else None
    if family not in (None, *range(5)):
        top.fail("family", f"families run from 0 to 4, not to {family:g}")
    return SpatialLinkage(
        joints=tuple(joints.values()),
        lengths=linkage_file.read_lengths(top.table("lengths", default={}), joints),
        masses=tuple(masses),
        loads=tuple(_load(own, moving, folder, units) for own in top.tables("loads", Load._fields)),
        inputs=inputs,
        name=top.text("name", ""),
        gravity=_vector(top, "gravity", ZERO),
        length_unit=length_unit,
        tolerance=top.number("tolerance", signed=False) if "tolerance" in top.values else None,
        springs=tuple(linkage_file.read_springs(top, joints)),
        dh=rows,
        family=None if family is None else int(family),
        in_ground_axes=tuple(in_ground_axes),
    )


def _numbers(value: Any, count: int) -> bool:
    return isinstance(value, list | tuple) and len(value) == count and all(map(is_number, value))


def _vector(table: KeyTable, key: str, default: Vector | None = None) -> Vector:
    value = table.get(key, default)
    if not _numbers(value, 3):
        table.fail(key, f"expected three numbers, [x, y, z], found {excerpt(value)}")
    return float(value[0]), float(value[1]), float(value[2])


def _direction(table: KeyTable, key: str) -> Vector:
    vector = _vector(table, key)
    if math.hypot(*vector) < 1e-12:
        table.fail(key, "an axis cannot be zero; give its direction, such as [0, 0, 1]")
    return vector


def _type(table: KeyTable) -> str:
    word = table.text("type", HINGE)
    if word.casefold() not in PAIR_LETTERS:
        hint = did_you_mean(word, NAMED_PAIRS, listing="in space the types are")
        table.fail("type", f"there is no type {excerpt(word)}{hint}")
    return PAIR_LETTERS[word.casefold()]


def _lead(table: KeyTable, kind: str) -> float:
    if kind != SCREW and "lead" in table.values:
        table.fail("lead", f"goes with type = {SCREW!r}, but this joint is of type {kind!r}")
    if kind == SCREW and not table.number("lead"):
        table.fail("lead", f"cannot be zero; a screw with no lead is of type {HINGE!r}")
    return table.number("lead", 0)


def _rows(top: KeyTable) -> Iterator[DenavitHartenberg]:
    """The rows are a list, or a table by the names of their joints."""
    if "dh" not in top.values:
        return
    keys = DenavitHartenberg._fields
    if isinstance(top.get("dh"), Mapping):
        named = top.table("dh")
        tables = [(name, named.table(name, keys[1:])) for name in named.values]
    else:
        tables = [(f"J{at}", table) for at, table in enumerate(top.tables("dh", keys), 1)]
    if not 2 <= len(tables) <= linkage_file.MAX_JOINTS:
        top.fail("dh", f"a loop has 2 to {linkage_file.MAX_JOINTS} rows, not {len(tables)}")
    links, names = {GROUND}, set(RESERVED)
    for number, (name, table) in enumerate(tables, 1):
        is_last, kind, name = number == len(tables), _type(table), table.text("joint", name)
        link = table.text("link", GROUND if is_last else f"link{number}")
        if is_last and link != GROUND:
            table.fail("link", f"the last row closes the loop, so its link is {GROUND!r}")
        if not name or name in names or not link or (link in links and not is_last):
            table.fail("link" if name and name not in names else "joint", "give another name")
        if NAMED_PAIRS[kind].turns == "zx":
            table.fail("type", f"a row has one axis, so give {kind!r} under [joints] instead")
        links.add(link)
        names.add(name)
        sizes = (table.number(key, 0) for key in ("a", "alpha", "d", "theta"))
        yield DenavitHartenberg._make((name, link, kind, *sizes, _lead(table, kind)))


def _joints(top: KeyTable, rows: Sequence[DenavitHartenberg]) -> dict[str, SpatialJoint]:
    table = top.table("joints", default={} if rows else None)
    joints = {joint.name: joint for joint in joints_of_rows(rows)}
    if (count := len(joints) + len(table.values)) > linkage_file.MAX_JOINTS:
        top.fail("joints", f"{count} joints are more than the limit of {linkage_file.MAX_JOINTS}")
    for name in table.values:
        if name in RESERVED or name in joints:
            table.fail(name, "this name is taken; call the joint something else")
        if "friction" in table.table(name).values:
            table.fail(
                f"{name}.friction",
                "pairs in space have none; it is for planar linkages and coaxial screws, "
                "whose files have two coordinates",
            )
        joints[name] = _joint(table.table(name, _JOINT_KEYS), name)
    linkage_file.check_grounded(table, joints)
    return joints


def _joint(table: KeyTable, name: str) -> SpatialJoint:
    kind, links = _type(table), table.names("links")
    if len(links) != 2 and kind not in (HINGE, BALL):
        table.fail("links", f"a joint of type {kind!r} joins two links, not {len(links)}")
    joint = SpatialJoint(name, links, kind, _vector(table, "at"), lead=_lead(table, kind))
    if len(links) > 1 and kind != BALL:
        if "axis" not in table.values:
            raise InputError(
                f"{table.place}: the key 'axis' is missing; in space a joint of type {kind!r} "
                "needs one, such as axis = [0, 0, 1]"
            )
        joint = joint._replace(axis=_direction(table, "axis"))
    elif "axis" in table.values:
        _direction(table, "axis")  # a ball or a point has no use for it
    if NAMED_PAIRS[kind].turns == "zx":
        joint = joint._replace(axis2=_direction(table, "axis2"))
        if math.hypot(*cross(unit(joint.axis), unit(joint.axis2))) < _PARALLEL:
            table.fail("axis2", "cannot be parallel to axis")
        slant = sum(a * b for a, b in zip(unit(joint.axis), unit(joint.axis2), strict=True))
        if NAMED_PAIRS[kind].slides and abs(slant) > 0.01:
            table.fail("axis2", "the cylinder lies on the plane, so at right angles to its normal")
    elif "axis2" in table.values:
        table.fail("axis2", f"a joint of type {kind!r} has no second axis")
    if "at2" in table.values:
        if len(links) != 2:
            table.fail("at2", "goes with a joint of two links")
        joint = joint._replace(at2=_vector(table, "at2"))
    return joint


def _links(links: KeyTable, moving: Sequence[str]) -> tuple[list[SpatialMass], list[str]]:
    masses, in_ground_axes = [], []
    for link in links.values:
        links.known(link, link, "moving link", moving)
        table = links.table(link, (*SpatialMass._fields[1:], "axes"))
        if table.known("axes", table.text("axes", "own"), "choice", ("own", GROUND)) == GROUND:
            in_ground_axes.append(link)
        if list(table.values) != ["axes"]:
            mass = table.number("mass", 0, signed=False)
            masses.append(SpatialMass(link, mass, _tensor(table), _vector(table, "centre", ZERO)))
    return masses, in_ground_axes


def _tensor(table: KeyTable) -> tuple[Vector, Vector, Vector]:
    """One moment for every axis, three principal ones, six entries, or three rows."""
    value = table.get("inertia", 0)
    entries = [value] * 3 if is_number(value) else value
    if isinstance(value, list | tuple) and len(value) == 3 and all(_numbers(r, 3) for r in value):
        (xx, xy, xz), (yx, yy, yz), (zx, zy, zz) = value
        if max(abs(xy - yx), abs(xz - zx), abs(yz - zy)) > 1e-9 * abs(xx + yy + zz):
            table.fail("inertia", "the tensor must be symmetric")
        entries = [xx, yy, zz, xy, xz, yz]
    if not (_numbers(entries, 3) or _numbers(entries, 6)):
        table.fail(
            "inertia",
            "expected three rows of three numbers, [xx, yy, zz] or [xx, yy, zz, xy, xz, yz], "
            f"found {excerpt(value)}",
        )
    xx, yy, zz, xy, xz, yz = map(float, [*entries, 0, 0, 0][:6])
    # A thin rod's least moment is zero, so rounded entries may put it a little below.
    x, y, z = (moment + 1e-4 * (xx + yy + zz) for moment in (xx, yy, zz))
    minors = x, y, z, x * y - xy**2, x * z - xz**2, y * z - yz**2
    determinant = x * y * z + 2 * xy * xz * yz - x * yz**2 - y * xz**2 - z * xy**2
    if min(*minors, determinant) < 0:
        table.fail("inertia", "no body has this tensor, as a principal moment is negative")
    return (xx, xy, xz), (xy, yy, yz), (xz, yz, zz)


def _load(
    table: KeyTable, moving: Sequence[str], folder: Path | None, units: Mapping[str, str | None]
) -> SpatialLoad:
    link = table.known("link", table.text("link"), "moving link", moving)
    if not {"force", "torque"} & table.values.keys():
        raise InputError(f"{table.place}: a load needs a force or a torque")
    by = table.known("by", table.text("by", "input"), "coordinate, angle or travel", units)
    direction = table.text("direction", "")
    return SpatialLoad._make(
        (
            link,
            *(_vector(table, key, ZERO) for key in ("at", "force", "torque")),
            table.curve("scale", folder, units[by]),
            "" if by == "input" else by,
            direction and table.known("direction", direction, "direction", DIRECTIONS),
        )
    )
