"""Writing a linkage file, a joint to a line as one would type it."""

from typing import Any

from synth.formats.toml_writer import toml_text
from synth.model.cams import FLAT, Cam
from synth.model.linkage import GEAR, GROUND, GUIDES, RACK, TOOTHED, Linkage, LinkageJoint, Spring
from synth.model.spatial_linkage import ZERO, SpatialJoint, SpatialLinkage
from synth.structure.pair_types import HINGE


def _plain(value: Any) -> Any:
    if isinstance(value, complex):
        value = (value.real, value.imag)
    if isinstance(value, tuple):
        return [_plain(item) for item in value]
    return int(value) if isinstance(value, float) and value.is_integer() else value


def _given(**values: Any) -> dict[str, Any]:
    return {key: _plain(value) for key, value in values.items() if value and value != ZERO}


def _cam(cam: Cam) -> dict[str, Any]:
    keys = _given(follower=cam.follower, points=cam.points, lift=cam.table, clockwise=cam.clockwise)
    if cam.circle:
        keys["circle"] = dict(zip(("centre", "radius"), _plain(cam.circle), strict=True))
    if cam.strokes:
        keys["lift"] = [_given(**stroke._asdict()) for stroke in cam.strokes]
    return keys


def _joint(joint: LinkageJoint) -> dict[str, Any]:
    kind, keys = joint.type, ["links"]
    keys += ["type"] * (kind != HINGE) + (["centres", "teeth"] if kind == GEAR else ["at"])
    if kind in (*GUIDES, RACK) or joint.axis or (joint.cam and joint.cam.follower == FLAT):
        keys.append("axis")
    table = {key: _plain(getattr(joint, key)) for key in keys}
    if kind == RACK:
        table |= _given(centre=joint.centres[1], teeth=sum(joint.teeth))
    if kind in TOOTHED:
        table["pressure_angle"] = _plain(joint.pressure_angle)
        table |= _given(flank=min(joint.flank, 0))
    optional = ("lead", "thread_angle", "radius", "length", "friction")
    table |= _given(**{key: getattr(joint, key) for key in optional})
    return table | (_cam(joint.cam) if joint.cam else {})


def _is_damper(spring: Spring) -> bool:
    return bool(spring.damping) and not spring.stiffness and not spring.preload


def _spring(spring: Spring) -> dict[str, Any]:
    ends = spring.joints
    table = _given(joint=ends[0]) if len(ends) == 1 else _given(between=ends)
    if not _is_damper(spring):
        table["stiffness"] = _plain(spring.stiffness)
    table |= _given(damping=spring.damping, preload=spring.preload)
    return table | ({} if spring.free is None else {"free": _plain(spring.free)})


def _links(linkage: Linkage) -> dict[str, Any]:
    links = {
        link: _given(mass=mass, inertia=inertia, centre=at)
        for link, mass, inertia, at in linkage.masses
    }
    for link, *ends in linkage.axes:
        # A link that has a table of zeros must keep a key of it, to be read as having a mass.
        links[link] = (links.get(link, {}) or ({"mass": 0} if link in links else {})) | {
            "axis": ends
        }
    return links


def _joint_in_space(joint: SpatialJoint) -> dict[str, Any]:
    table = _given(type=joint.type != HINGE and joint.type, links=joint.links)
    table |= {"at": _plain(joint.at)} | _given(axis=joint.axis, axis2=joint.axis2, lead=joint.lead)
    return table | ({} if joint.at2 is None else {"at2": _plain(joint.at2)})


def _shape_in_space(linkage: SpatialLinkage) -> dict[str, Any]:
    links = {}
    for link, mass, (x, y, z), centre in linkage.masses:
        inertia = (x, y, z) if x[1] or x[2] or y[2] else (x[0], y[1], z[2])
        links[link] = {"mass": _plain(mass)} | _given(inertia=inertia, centre=centre)
    for link in linkage.in_ground_axes:
        links[link] = links.get(link, {}) | {"axes": GROUND}
    rows = {row.joint: _given(**row._replace(joint="")._asdict()) for row in linkage.dh}
    joints = {joint.name: _joint_in_space(joint) for joint in linkage.joints[len(rows) :]}
    return {"dh": rows, "joints": joints, "links": links}


def to_tables(linkage: Linkage) -> dict[str, Any]:
    """The keys of the linkage file, without those that have their default values."""
    exactness = {} if linkage.tolerance is None else {"tolerance": _plain(linkage.tolerance)}
    if isinstance(linkage, SpatialLinkage):
        shape, no_torque = _shape_in_space(linkage), _plain(ZERO)
        exactness |= {} if linkage.family is None else {"family": linkage.family}
    else:
        joints, no_torque = {joint.name: _joint(joint) for joint in linkage.joints}, 0
        shape = {"dh": {}, "joints": joints, "links": _links(linkage)}
    loads = [_given(**load._asdict()) for load in linkage.loads]
    return exactness | _given(
        name=linkage.name,
        length_unit=linkage.length_unit,
        gravity=linkage.gravity,
        dh=shape["dh"],
        joints=shape["joints"],
        lengths={f"{first}-{second}": _plain(value) for first, second, value in linkage.lengths},
        links=shape["links"],
        loads=[
            load if load.keys() & {"force", "torque"} else load | {"torque": no_torque}
            for load in loads
        ],
        springs=[_spring(spring) for spring in linkage.springs if not _is_damper(spring)],
        dampers=[_spring(spring) for spring in linkage.springs if _is_damper(spring)],
        inputs=[
            _given(
                joint=drive.joint,
                links=drive.links != linkage.joint[drive.joint].links and drive.links,
            )
            | {"speed": _plain(drive.speed)}
            | _given(acceleration=drive.acceleration, range=drive.range)
            for drive in linkage.inputs
        ],
    )


def to_toml(linkage: Linkage) -> str:
    return toml_text(to_tables(linkage))
