"""Writing a linkage file, a joint to a line as one would type it."""

from typing import Any

from synth.formats.toml_writer import toml_text
from synth.model.linkage import GEAR, Linkage, LinkageJoint
from synth.structure.pair_types import HINGE


def _plain(value: Any) -> Any:
    if isinstance(value, complex):
        value = (value.real, value.imag)
    if isinstance(value, tuple):
        return [_plain(item) for item in value]
    return int(value) if isinstance(value, float) and value.is_integer() else value


def _given(**values: Any) -> dict[str, Any]:
    return {key: _plain(value) for key, value in values.items() if value}


def _joint(joint: LinkageJoint) -> dict[str, Any]:
    keys = {
        HINGE: ["at"],
        GEAR: ["type", "centres", "teeth", "pressure_angle"] + ["flank"] * (joint.flank < 0),
    }
    return {
        key: _plain(getattr(joint, key))
        for key in ("links", *keys.get(joint.type, ["type", "at", "axis"]))
    }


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


def to_tables(linkage: Linkage) -> dict[str, Any]:
    """The keys of the linkage file, without those that have their default values."""
    exactness = {} if linkage.tolerance is None else {"tolerance": _plain(linkage.tolerance)}
    return exactness | _given(
        name=linkage.name,
        length_unit=linkage.length_unit,
        gravity=linkage.gravity,
        joints={joint.name: _joint(joint) for joint in linkage.joints},
        lengths={f"{first}-{second}": _plain(value) for first, second, value in linkage.lengths},
        links=_links(linkage),
        loads=[
            _given(**load._asdict()) | ({} if load.force or load.torque else {"torque": 0})
            for load in linkage.loads
        ],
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
