"""The structure of a dimensioned linkage: our linkage file, or another program's."""

import os
import shlex
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

from synth._base.errors import InputError
from synth._base.notes import note
from synth.formats.linkages import joint_table, pyslvs, reader, tables
from synth.formats.linkages.draft import DraftJoint, LinkageDraft
from synth.formats.structures.draft import Draft, Pair, Reading
from synth.formats.table import Row
from synth.formats.text import parse_toml
from synth.model.inputs import slot_remark
from synth.model.linkage import GROUND, JOINT_TYPES, SLOT, LinkageJoint, are_wedges
from synth.structure.joint import WEDGE_FAMILY


def _by_name(joints: Iterable[DraftJoint | LinkageJoint]) -> dict[str, Sequence[str]]:
    """The two links that each joint drives if it is named as an input; none for a slot."""
    return {
        joint.name: () if joint.type == SLOT else joint.links[:2]
        for joint in joints
        if len(joint.links) > 1
    }


def _structure(linkage: LinkageDraft, line: int = 1) -> Draft:
    """A tracer point is no pair, and a slot's travel is no input of a structure."""
    joints = linkage.joints
    types = {name: kind.pair_type for name, kind in JOINT_TYPES.items() if not linkage.in_space}
    pairs: list[Pair] = [
        (line, tuple(joint.links), types.get(joint.type, joint.type))
        for joint in joints.values()
        if len(joint.links) > 1
    ]
    links = list(dict.fromkeys(link for joint in joints.values() for link in joint.links))
    is_wedge = not linkage.in_space and are_wedges([kind for *_, kind in pairs], len(links))
    frame = GROUND if GROUND in links else None
    inputs = [drive.links for drive in linkage.inputs if joints[drive.joint].type != SLOT]
    for drive in linkage.inputs:
        if joints[drive.joint].type == SLOT:
            linkage.note(slot_remark(drive.joint))
    if frame and not linkage.has_coordinates:
        options = " ".join(
            [f"--frame {frame}", *(f"--input {shlex.quote(f'{a},{b}')}" for a, b in inputs)]
        )
        linkage.note(f"a graph without coordinates is read as a chain; {options} gives its marks")
        frame, inputs = None, []
    return Draft(
        line,
        pairs,
        links=links,
        frame=frame,
        inputs=inputs,
        family=WEDGE_FAMILY if is_wedge else linkage.family,
        title=linkage.title or None,
        joints=_by_name(joints.values()),
    )


def from_foreign(read: reader.Reader, text: str, reading: Reading) -> Iterator[Draft]:
    return map(_structure, read(text, reading.name))


def from_pyslvs(text: str, reading: Reading) -> Iterator[Draft]:
    return (_structure(draft, line) for line, draft in pyslvs.expressions(text, reading.name))


def from_joint_table(rows: Iterable[Row], reading: Reading) -> Iterator[Draft]:
    yield _structure(joint_table.read(rows, reading.name))


def from_toml(text: str, reading: Reading) -> Iterator[Draft]:
    # Its tables of loads lie beside it.
    folder = Path(reading.name).parent if os.path.isfile(reading.name) else None
    linkage = tables.from_tables(parse_toml(text, reading.name), reading.name, folder)
    for drive in linkage.inputs:
        if linkage.joint[drive.joint].type == SLOT:
            note(f"{reading.name}: {slot_remark(drive.joint)}")
    try:
        yield Draft(
            1,
            [],
            title=linkage.name or None,
            ready=linkage.structure,
            joints=_by_name(linkage.joints),
        )
    except InputError as error:
        raise InputError(f"{reading.name}: {error}") from None
