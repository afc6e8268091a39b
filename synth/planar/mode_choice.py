"""Choosing the assembly mode on which a linkage moves."""

from contextlib import suppress

import numpy as np

from synth._base.checks import whole
from synth._base.errors import InputError, SynthError, WorkError
from synth._base.notes import note
from synth.model.linkage import Linkage
from synth.planar import assembly
from synth.planar.branch import Branch, branch_of
from synth.planar.geometry import Array, Geometry
from synth.planar.modes import loops_of
from synth.planar.remarks import sketch_remarks
from synth.planar.tolerances import Mismatch, reconciled


def all_inputs(geometry: Geometry, values: Array | None) -> Array:
    """Every input in the kernel's units.

    Those that are not given keep pace with the first, from the drawn pose.
    """
    drawn = geometry.input_values(geometry.sketch)
    if values is None or len(values) == len(drawn):
        return drawn if values is None else values * geometry.units
    return np.array(drawn + geometry.pace() * (values[0] * geometry.units[0] - drawn[0]))


def modes_at(linkage: Linkage, values: Array | None) -> tuple[Geometry, Array, list[Array]]:
    """The inputs and every real mode there, the nearest to the sketch first."""
    with suppress(Mismatch):  # a linkage that is locked still has modes
        linkage = reconciled(linkage)
    geometry = Geometry(linkage)
    inputs, near = all_inputs(geometry, values), geometry.sketch
    try:
        branch = branch_of(linkage)
        geometry, groups = branch.geometry, branch.assembly.groups
    except SynthError:
        groups = assembly.general_groups(geometry)
    else:
        # The mode that the sketch moves on to comes first, and tells the phases of the wheels.
        with suppress(WorkError):
            near = (branch if values is None else branch.moved(inputs)).assembly.poses
    for group in groups:
        if group.has_cam or (group.meshed and loops_of(group) > 0):
            has = "a cam" if group.has_cam else "gear meshes"
            note(
                f"the group {geometry.listed(group.links)} has {has}, "
                "so only the mode of its sketch is found"
            )
    return geometry, inputs, assembly.all_modes(geometry, groups, near, inputs)


def branch_for(linkage: Linkage, mode: int | None, values: Array | None = None) -> Branch:
    """The linkage on the mode of its sketch, or on one of those that `assemble` lists at the
    values.
    """
    linkage = reconciled(linkage)
    if mode is None:
        branch = branch_of(linkage)
    else:
        mode = whole(mode, "mode", 1)
        geometry, inputs, modes = modes_at(linkage, values)
        if mode > len(modes):
            where = f" at input {assembly.inputs_text(geometry, inputs)}" if len(inputs) else ""
            raise InputError(f"there is no mode {mode}: the linkage has {len(modes)}{where}")
        geometry = Geometry(linkage)
        branch = Branch(geometry, assembly.regular(geometry, modes[mode - 1], inputs))
    if linkage.inputs and any(group.redundant for group in branch.assembly.groups):
        _ = branch.cycle  # refuses a linkage that is locked, even for a single row
    for text in (*branch.assembly.notes, *sketch_remarks(branch.geometry)):
        note(text)
    return branch
