"""Checking one joint of a linkage file."""

import math
from pathlib import Path
from typing import Any

from synth._base.checks import did_you_mean, excerpt
from synth._base.errors import InputError
from synth.formats.linkages.keys import KeyTable
from synth.formats.linkages.load_table import read_points
from synth.model.cams import DWELL, FLAT, FOLLOWERS, LAWS, ROLLER, Cam, CamStroke
from synth.model.linkage import CAM, GEAR, GROUND, JOINT_TYPES, RACK, LinkageJoint
from synth.structure.pair_types import HINGE, SCREW, SLIDER

RESERVED = (GROUND, "shaking")
"""Columns of forces start with these."""
MAX_CAM_POINTS = 10_000
MAX_STROKES = 100

_KEYS = list(dict.fromkeys(key for kind in JOINT_TYPES.values() for key in kind.keys))
_TYPE_WORDS = {word: name for name, kind in JOINT_TYPES.items() for word in kind.words}
_PROFILES = ("circle", "points", "lift")


def type_of(table: KeyTable) -> str:
    """The type that a joint's table names, in any case of letters."""
    word = table.text("type", HINGE)
    kind = next((kind for kind in JOINT_TYPES if kind.lower() == word.lower()), None)
    if kind is None:
        hint = did_you_mean(word, JOINT_TYPES, listing="the types are")
        if meant := _TYPE_WORDS.get(word.lower()):
            hint = f"; did you mean {meant!r}?"
        table.fail("type", f"there is no type {excerpt(word)}{hint}")
    return kind


def joint_table(joints: KeyTable, name: str) -> KeyTable:
    if name in RESERVED:
        joints.fail(name, "columns of forces have this name; call the joint something else")
    return joints.table(name, ["links", "type", *_KEYS])


def read_joint(
    table: KeyTable, name: str, folder: Path | None, unit: str | None, coaxial: bool
) -> LinkageJoint:
    """`folder` holds the tables that the file names, and `unit` is its unit of length."""
    kind = type_of(table)
    for key in table.values:
        if key not in ("links", "type", *JOINT_TYPES[kind].keys):
            types = " or ".join(repr(other) for other, of in JOINT_TYPES.items() if key in of.keys)
            table.fail(key, f"goes with type = {types}, but this joint is of type {kind!r}")
    links = table.names("links")
    if kind != HINGE and len(links) != 2:
        table.fail("links", f"a joint of type {kind!r} joins two links, not {len(links)}")
    joint = LinkageJoint(name, links, kind)
    joint = _mesh(table, joint) if kind == GEAR else joint._replace(at=table.point("at"))
    if kind == CAM:
        joint = _cam(table, joint, folder, unit)
    elif "axis" in JOINT_TYPES[kind].keys:
        joint = joint._replace(axis=table.number("axis", 0 if coaxial else None))
    if kind == RACK:
        joint = _rack(table, joint)
    elif kind == SCREW:
        joint = _screw(table, joint)
    return _with_friction(table, joint, coaxial)


def _positive(table: KeyTable, key: str) -> float:
    value = table.number(key)
    if value <= 0:
        table.fail(key, f"must be above 0, not {value:g}")
    return value


def _with_friction(table: KeyTable, joint: LinkageJoint, coaxial: bool) -> LinkageJoint:
    friction = table.number("friction", 0, signed=False)
    sizes: dict[str, Any] = {
        key: _positive(table, key) for key in ("radius", "length") if key in table.values
    }
    joint = joint._replace(friction=friction, **sizes)
    if not friction:
        return joint
    if len(joint.links) == 1:
        table.fail("friction", "a point of one link has nothing to rub against")
    if joint.type in (HINGE, SCREW) and not joint.radius:
        of = "thread" if joint.type == SCREW else "collar" if coaxial else "pin"
        table.fail("friction", f"needs the key radius too, which is that of the {of}")
    if joint.type == RACK and not joint.teeth:
        table.fail("friction", "needs the key teeth too, which counts those of the pinion")
    if joint.type == SLIDER and coaxial and not joint.length:
        table.fail(
            "friction",
            "a slider among screws carries only a torque, so its friction needs the key length "
            "too, which is the distance between the faces that take the torque",
        )
    return joint


def _flanks(table: KeyTable, joint: LinkageJoint) -> LinkageJoint:
    angle, flank = table.number("pressure_angle", 20), table.number("flank", 1)
    if not 0 <= angle <= 45:
        table.fail("pressure_angle", f"must lie between 0 and 45 degrees, not at {angle:g}")
    if abs(flank) != 1:
        table.fail("flank", "must be 1 or -1")
    return joint._replace(pressure_angle=angle, flank=int(flank))


def _mesh(table: KeyTable, joint: LinkageJoint) -> LinkageJoint:
    centres, teeth = table.names("centres"), table.two("teeth", "one for each link")
    if len(centres) != 2:
        table.fail("centres", "name two points, one of each link")
    if 0 in teeth or max(teeth) < 0 or (min(teeth) < 0 and sum(teeth) >= 0):
        table.fail(
            "teeth",
            "a wheel needs teeth; one of the two may be internal (negative), and then has more",
        )
    return _flanks(table, joint._replace(centres=centres, teeth=teeth))


def _rack(table: KeyTable, joint: LinkageJoint) -> LinkageJoint:
    teeth = (_positive(table, "teeth"),) if "teeth" in table.values else ()
    return _flanks(table, joint._replace(centres=(joint.name, table.text("centre")), teeth=teeth))


def _screw(table: KeyTable, joint: LinkageJoint) -> LinkageJoint:
    lead, angle = table.number("lead"), table.number("thread_angle", 0, signed=False)
    if not lead:
        table.fail("lead", f"cannot be 0; a screw without a lead is a hinge, of type {HINGE!r}")
    if angle > 120:
        table.fail("thread_angle", f"must lie between 0 and 120 degrees, not at {angle:g}")
    return joint._replace(lead=lead, thread_angle=angle)


def _cam(
    table: KeyTable, joint: LinkageJoint, folder: Path | None, unit: str | None
) -> LinkageJoint:
    usual = ROLLER if "radius" in table.values else FLAT if "axis" in table.values else None
    follower = table.known("follower", table.text("follower", usual), "follower", FOLLOWERS)
    for key, owner in (("radius", ROLLER), ("axis", FLAT)):
        if follower == owner:
            table.get(key)
        elif key in table.values:
            table.fail(key, f"goes with follower = {owner!r}, but this one is {follower!r}")
    given = [key for key in _PROFILES if key in table.values]
    if len(given) != 1:
        raise InputError(f"{table.place}: a cam needs exactly one of circle, points and lift")
    clockwise = table.get("clockwise", False)
    if not isinstance(clockwise, bool):
        table.fail("clockwise", f"expected true or false, found {excerpt(clockwise)}")
    if clockwise and given != ["lift"]:
        table.fail("clockwise", "goes with lift, whose angles it counts the other way")
    cam, value = Cam(follower, clockwise=clockwise), table.get(given[0])
    if given == ["circle"]:
        circle = table.table("circle", ("centre", "radius"))
        cam = cam._replace(circle=(circle.point("centre"), _positive(circle, "radius")))
    elif given == ["points"]:
        cam = cam._replace(points=_points(table, folder, unit))
    elif isinstance(value, list | tuple) and value and hasattr(value[0], "keys"):
        cam = cam._replace(strokes=_strokes(table))
    else:
        cam = cam._replace(table=_lifts(table, folder, unit))
    return joint._replace(cam=cam, axis=table.number("axis", 0))


def _check_count(table: KeyTable, key: str, count: int, least: int, most: int, what: str) -> None:
    if not least <= count <= most:
        table.fail(key, f"a cam takes from {least} to {most:,} {what}, not {count:,}")


def _points(table: KeyTable, folder: Path | None, unit: str | None) -> tuple[complex, ...]:
    rows = table.rows("points", "[x, y]", lambda name: read_points(Path(folder or "", name), unit))
    points = [complex(*row) for row in rows]
    # A list that a CAD program closes has its first point again at the end, perhaps rounded anew.
    near = 1e-9 * max(abs(point - points[0]) for point in points)
    following = [*points[1:], points[0]]
    points = [at for at, after in zip(points, following, strict=True) if abs(after - at) > near]
    _check_count(table, "points", len(points), 3, MAX_CAM_POINTS, "different points")
    return tuple(points)


def _lifts(
    table: KeyTable, folder: Path | None, unit: str | None
) -> tuple[tuple[float, float], ...]:
    rows = table.curve("lift", folder, "deg", "[angle, lift]")
    _check_count(table, "lift", len(rows), 2, MAX_CAM_POINTS, "rows")
    (start, first), (end, last) = rows[0], rows[-1]
    if len({angle for angle, _ in rows}) < len(rows):
        table.fail("lift", "an angle is given twice, but a follower cannot jump")
    if end - start > 360 + 1e-9:
        table.fail("lift", f"the angles span {end - start:g} degrees, which is more than a turn")
    if end - start > 360 - 1e-9 and abs(last - first) > 1e-9 * max(abs(y) for _, y in rows):
        table.fail("lift", f"after a whole turn the lift must be {first:g} again, not {last:g}")
    return rows


def _strokes(table: KeyTable) -> tuple[CamStroke, ...]:
    _check_count(table, "lift", len(table.get("lift")), 1, MAX_STROKES, "strokes")
    strokes = []
    for entry in table.tables("lift", CamStroke._fields):
        rise = entry.number("rise", 0)
        law = entry.text("law", None if rise else DWELL).lower().replace(" ", "-")
        entry.known("law", law, "law", LAWS)
        if rise and law == DWELL:
            entry.fail("rise", "the follower stands still in a dwell")
        strokes.append(CamStroke(law, _positive(entry, "angle"), rise))
    turn, left = math.fsum(s.angle for s in strokes), math.fsum(s.rise for s in strokes)
    if turn > 360 + 1e-6:
        table.fail("lift", f"the angles add up to {turn:g} degrees, which is more than a turn")
    if abs(left) > 1e-9 * max(abs(stroke.rise) for stroke in strokes):
        table.fail("lift", f"the rises must add up to 0, not to {left:g}; a fall is negative")
    return tuple(strokes)
