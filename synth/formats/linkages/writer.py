"""The formats that a linkage is written in, and what each of them leaves out."""

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING, NamedTuple

from synth._base.errors import InputError
from synth._base.notes import note
from synth.formats.linkages import pmks, pylinkage_json, pyslvs
from synth.formats.linkages.draft import LinkageDraft
from synth.model.linkage import CAM, GEAR, RACK, Linkage
from synth.structure.pair_types import SCREW

if TYPE_CHECKING:
    from synth.formats.linkages.multibody.description import Multibody

TOML, DXF = "toml", "dxf"

_FEATURES: dict[str, Callable[[Linkage], object]] = {
    "the joints' names": lambda linkage: any(
        joint.name != f"P{at}" for at, joint in enumerate(linkage.joints)
    ),
    "the unit of length": lambda linkage: linkage.length_unit,
    "masses": lambda linkage: linkage.masses,
    "gravity": lambda linkage: linkage.gravity,
    "speeds": lambda linkage: any(drive.speed != 1 for drive in linkage.inputs),
    "working ranges": lambda linkage: any(drive.range for drive in linkage.inputs),
    "loads": lambda linkage: linkage.loads,
    "friction": lambda linkage: any(joint.friction for joint in linkage.joints),
    "springs and dampers": lambda linkage: linkage.springs,
    "accelerations": lambda linkage: any(drive.acceleration for drive in linkage.inputs),
    "the links' own axes": lambda linkage: linkage.axes,
    "pressure angles": lambda linkage: any(joint.pressure_angle != 20 for joint in linkage.joints),
}
_DYNAMICS = ("the unit of length", "masses", "gravity", "speeds", "working ranges")


def robot_text(model: "Multibody", unit: str | None, format: str) -> str:
    """The MJCF or SDF of a linkage whose lengths were in `unit`."""
    from synth.formats.linkages.multibody import mjcf_writer, sdf
    from synth.formats.linkages.multibody.description import BLOCK, WORLD

    if not unit:
        note(f"the linkage has no length_unit, and {format} takes its lengths as metres")
    links = (body for name, body in model.bodies.items() if not name.endswith(BLOCK))
    if any(not body.masses and body.name != WORLD for body in links):
        note("a simulator needs masses, so the links that have none were given small ones")
    return (sdf if format == "sdf" else mjcf_writer).write(model)  # type: ignore[no-any-return]


def _write_robot(format: str, draft: LinkageDraft) -> str:
    from synth.formats.linkages.multibody import from_plane

    return robot_text(from_plane.to_multibody(draft, format), draft.unit, format)


class LinkageFormat(NamedTuple):
    """`keeps` names the features that it holds, beyond links, joints, coordinates and inputs."""

    suffix: str | None
    write: Callable[[LinkageDraft], str] | None = None
    keeps: tuple[str, ...] = ()
    has_gears: bool = False


FORMATS = {
    TOML: LinkageFormat(".toml"),
    "pyslvs": LinkageFormat(None, pyslvs.write_expression),
    "pyslvs-project": LinkageFormat(".pyslvs", pyslvs.write_project),
    "pmks": LinkageFormat(None, pmks.write_table, has_gears=True),
    "pmks-json": LinkageFormat(".pmks", pmks.write_json, ("speeds",), has_gears=True),
    "pylinkage": LinkageFormat(None, pylinkage_json.write, ("the joints' names", "speeds")),
    "mjcf": LinkageFormat(
        ".mjcf", partial(_write_robot, "mjcf"), ("the joints' names", *_DYNAMICS)
    ),
    "sdf": LinkageFormat(".sdf", partial(_write_robot, "sdf"), ("the joints' names", *_DYNAMICS)),
    DXF: LinkageFormat(".dxf"),
}
"""TOML is written from the linkage itself, and DXF needs its motion too."""


def check_pairs(linkage: Linkage, format: str) -> None:
    """Refuse the pairs that only our own file holds."""
    words = {CAM: "cam", RACK: "rack", SCREW: "screw"}
    for joint in linkage.joints:
        if joint.type in words:
            raise InputError(
                f"the format {format} cannot hold the {words[joint.type]} {joint.name}; use toml"
            )


def foreign_text(linkage: Linkage, draft: LinkageDraft, format: str) -> str:
    """Another program's text for a linkage, given in its assembled pose as `draft`."""
    _, write, keeps, has_gears = FORMATS[format]
    assert write is not None
    meshes = [joint.name for joint in linkage.joints if joint.type == GEAR]
    if meshes and not has_gears:
        raise InputError(
            f"the format {format} cannot hold the gear mesh {meshes[0]}; use toml or pmks"
        )
    written = write(draft)
    if lost := [name for name, has in _FEATURES.items() if name not in keeps and has(linkage)]:
        note(f"the format {format} leaves out {', '.join(lost)}")
    return written
