"""A linkage in its assembled pose and over its cycle, in the terms that other formats need."""

import math
from dataclasses import replace

import numpy as np

from synth._base.errors import SynthError
from synth._base.notes import note, withheld
from synth.api.planar.analysis import analyze
from synth.api.planar.source import resolve
from synth.formats.linkages.draft import (
    DraftInput,
    DraftJoint,
    DraftMass,
    LinkageDraft,
    heading,
    tidy,
)
from synth.formats.linkages.dxf import Traces
from synth.model.linkage import GEAR, GUIDES, Linkage
from synth.planar.branch import branch_of
from synth.planar.geometry import Array, Geometry, placed
from synth.planar.tolerances import reconciled
from synth.structure.pair_types import HINGE


def _is_rough(linkage: Linkage) -> bool:
    """Without lengths or a tolerance the drawn pose is exact, and stays digit for digit."""
    return bool(linkage.lengths or linkage.tolerance)


def _assembled(linkage: Linkage) -> tuple[Geometry, Array]:
    if not _is_rough(linkage):
        geometry = Geometry(linkage)
        return geometry, geometry.sketch
    with withheld():
        driven = resolve(linkage).linkage
    branch = branch_of(reconciled(driven))
    return branch.geometry, branch.assembly.poses


def posed(linkage: Linkage) -> LinkageDraft:
    """The linkage with every joint where it truly stands at the drawn inputs."""
    geometry, poses = _assembled(linkage)
    draft = LinkageDraft("the linkage", linkage.name, linkage.length_unit, linkage.gravity)
    marks, size = geometry.marks(), max(abs(joint.at) for joint in linkage.joints)
    for name, links, kind, at, axis, centres, teeth, *_ in linkage.joints:
        if _is_rough(linkage) and kind != GEAR:
            at = tidy(complex(placed(poses, *marks[name])), size)
        if _is_rough(linkage) and kind in GUIDES:
            guide = geometry.number[links[0]]
            turned = geometry.direction(linkage.joint[name], guide) * np.exp(1j * poses[guide, 2])
            axis = heading(complex(turned))
        draft.joints[name] = DraftJoint(name, list(links), at, kind, axis, centres, teeth)
    for link, mass, inertia, centre in linkage.masses:
        at = complex(placed(poses, geometry.number[link], centre))
        draft.masses[link] = DraftMass(mass, at, inertia)
    for drive in linkage.inputs:
        first, second = drive.links
        drawn = 0.0
        if drive.range and linkage.joint[drive.joint].type == HINGE:
            drawn = math.degrees(
                poses[geometry.number[second], 2] - poses[geometry.number[first], 2]
            )
            drawn -= 360 * round((drawn - sum(drive.range) / 2) / 360)
        travel = tuple(end - drawn for end in drive.range)
        draft.inputs.append(DraftInput(drive.joint, (first, second), drive.speed, travel))
    return draft


def traces(linkage: Linkage, draft: LinkageDraft) -> Traces:
    """The paths of the tracer points, or else of all joints, and each guide's travel."""
    try:
        with withheld():
            motion = analyze(replace(linkage, masses=(), loads=(), springs=()))
    except SynthError as error:
        note(f"no paths are drawn and the slots have guessed lengths, since {error}")
        return Traces({}, {})
    geometry, poses = _assembled(linkage)
    joints = [joint for joint in draft.joints.values() if joint.type != GEAR]
    paths = {
        joint.name: motion[f"{joint.name}.x"] + 1j * motion[f"{joint.name}.y"] for joint in joints
    }
    on_link, travels = draft.joints_by_link(), {}
    for joint in (joint for joint in joints if joint.type in GUIDES):
        guide, path = joint.links[0], paths[joint.name]
        if number := geometry.number[guide]:
            carried = [own for own in on_link[guide] if own.type == HINGE or own.links[1] == guide]
            if not carried:
                note(f"the slot of {joint.name} has a guessed length, as {guide} has no point")
                continue
            back = np.exp(1j * (poses[number, 2] - np.radians(motion[f"{guide}.angle"])))
            path = carried[0].at + (path - paths[carried[0].name]) * back
        along = ((path - joint.at) / joint.direction).real
        travels[joint.name] = min(0.0, float(along.min())), max(0.0, float(along.max()))
    moving = [j for j in joints if np.abs(paths[j.name] - j.at).max() > 1e-9 * draft.size]
    traced = [joint for joint in moving if len(joint.links) == 1] or moving
    return Traces({joint.name: paths[joint.name].tolist() for joint in traced}, travels)
