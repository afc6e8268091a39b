"""From whatever a caller names to a linkage that is ready to move."""

import os
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from synth._base.checks import did_you_mean, excerpt, whole
from synth._base.errors import InputError, SynthError, WorkError
from synth._base.notes import note
from synth.formats.table import number
from synth.formats.text import Source
from synth.model.linkage import GROUND, Input, Linkage, is_number
from synth.planar import assembly
from synth.planar.geometry import Array, Geometry
from synth.planar.groups import decompose_in_general
from synth.planar.loads import with_table
from synth.planar.mover import Mover, mover_of
from synth.structure.model import Structure, as_structure
from synth.structure.names import is_id_or_name
from synth.structure.pair_types import HINGE

LinkageSource: TypeAlias = Linkage | Structure | Mapping[str, Any] | Source
Values: TypeAlias = float | str | Sequence[float]


class Subject(NamedTuple):
    linkage: Linkage
    entry: Structure | None
    """The structure that the linkage was dimensioned for, if any."""

    @property
    def structure(self) -> Structure:
        return self.entry or self.linkage.structure


def named_structure(source: LinkageSource) -> Structure | None:
    """The structure, if the source is one or an id. A file of the same name comes first."""
    is_id = isinstance(source, str) and is_id_or_name(source) and not os.path.exists(source)
    return (
        as_structure(source)
        if isinstance(source, Structure) or (isinstance(source, str) and is_id)
        else None
    )


def subject_of(
    source: LinkageSource,
    *,
    seed: int = 0,
    input: str | Sequence[str] | None = None,
    loads: Source | None = None,
) -> Subject:
    entry = named_structure(source)
    if isinstance(source, Linkage):
        linkage = source
    elif isinstance(source, Mapping):
        linkage = Linkage.from_dict(source)
    elif entry is None and not isinstance(source, Structure):
        linkage = Linkage.load(source)
    else:
        from synth.planar.dimensions import dimension

        linkage = dimension(entry or str(source), seed=seed)
    if input:
        linkage, entry = _driven_at(linkage, [input] if isinstance(input, str) else input), None
    elif not linkage.inputs:
        linkage = _with_default_inputs(linkage)
    return Subject(linkage if loads is None else with_table(linkage, loads), entry)


def _driven_at(linkage: Linkage, names: Iterable[str]) -> Linkage:
    known = {drive.joint: drive for drive in linkage.inputs}
    choices = [
        joint.name for joint in linkage.joints if joint.type in "RP" and len(joint.links) > 1
    ]
    inputs = []
    words = (
        word
        for name in map(str, names)
        for word in ([name] if name in choices else name.split(","))
    )
    for name in dict.fromkeys(word.strip() for word in words):
        if name not in choices:
            hint = did_you_mean(name, choices, listing="choose from")
            raise InputError(
                f"input: there is no hinge or slider {excerpt(name)} between two links{hint}"
            )
        inputs.append(known.get(name) or Input(name, linkage.joint[name].links[:2]))
    return replace(linkage, inputs=tuple(inputs))


def _with_default_inputs(linkage: Linkage) -> Linkage:
    """A linkage that names no input, as no Pyslvs expression does, is driven at its first joints on the ground."""
    loose = decompose_in_general(Geometry(linkage))[1]
    driven = linkage
    for joint in sorted(linkage.joints, key=lambda joint: joint.type != HINGE):
        others = [
            link for link in joint.links if link != GROUND and linkage.links.index(link) in loose
        ]
        if joint.type in "RP" and GROUND in joint.links and others:
            links = joint.links if len(joint.links) == 2 else (GROUND, others[0])
            driven = replace(driven, inputs=(*driven.inputs, Input(joint.name, links)))
            loose = decompose_in_general(Geometry(driven))[1]
    if loose or not driven.inputs:
        return linkage
    names = " and ".join(drive.joint for drive in driven.inputs)
    note(
        f"no input is named, so {names} drives the linkage at unit speed; choose another with --input"
    )
    return driven


def real_number(value: Any, name: str) -> float:
    found = number(value.strip()) if isinstance(value, str) else value
    if found is None or not is_number(found):
        raise InputError(f"{name} must be a number, not {excerpt(value)}")
    return float(found)


def input_values(values: Values | None, name: str, linkage: Linkage) -> Array | None:
    """The first input's value, or one for each input."""
    if values is None:
        return None
    count = len(linkage.inputs)
    items = (
        values.split(",")
        if isinstance(values, str)
        else values
        if isinstance(values, Iterable)
        else [values]
    )
    found = np.array([real_number(item, name) for item in items])
    if not count and found.any():
        raise InputError(f"{name} is a value of the input, but the linkage has none")
    if len(found) not in (1, count):
        raise InputError(
            f"{name} has {len(found)} values, but the linkage has {count} input{'s' * (count != 1)}"
        )
    return found if count else None


def all_inputs(geometry: Geometry, values: Array | None) -> Array:
    """Every input in the kernel's units. Those that are not given keep pace with the first, from the drawn pose."""
    drawn = geometry.input_values(geometry.sketch)
    if values is None or len(values) == len(drawn):
        return drawn if values is None else values * geometry.units
    return np.array(drawn + geometry.pace() * (values[0] * geometry.units[0] - drawn[0]))


def modes_at(linkage: Linkage, values: Array | None) -> tuple[Geometry, Array, list[Array]]:
    """The inputs and every real mode there, the nearest to the sketch first."""
    geometry = Geometry(linkage)
    inputs, near = all_inputs(geometry, values), geometry.sketch
    try:
        mover = mover_of(linkage)
        geometry, groups = mover.geometry, mover.assembly.groups
    except SynthError:
        groups = assembly.general_groups(geometry)
    else:
        # The mode that the sketch moves on to comes first, and tells the phases of the wheels.
        with suppress(WorkError):
            near = (mover if values is None else mover.moved(inputs)).assembly.poses
    for group in groups:
        if group.meshed and sum(pair.joint.type != "gear" for pair in group.pairs) > len(
            group.links
        ):
            note(
                f"the group {geometry.listed(group.links)} has gear meshes, so only the mode of its sketch is found"
            )
    return geometry, inputs, assembly.all_modes(geometry, groups, near, inputs)


def mover_for(linkage: Linkage, mode: int | None, values: Array | None = None) -> Mover:
    """The linkage on the mode of its sketch, or on one of those that `assemble` lists at the values."""
    if mode is None:
        mover = mover_of(linkage)
    else:
        mode = whole(mode, "mode", 1)
        geometry, inputs, modes = modes_at(linkage, values)
        if mode > len(modes):
            where = f" at input {assembly.inputs_text(geometry, inputs)}" if len(inputs) else ""
            raise InputError(f"there is no mode {mode}: the linkage has {len(modes)}{where}")
        geometry = Geometry(linkage)
        mover = Mover(geometry, assembly.regular(geometry, modes[mode - 1], inputs))
    if linkage.inputs and any(group.redundant for group in mover.assembly.groups):
        _ = mover.cycle  # refuses a linkage that is locked, even for a single row
    for text in mover.assembly.notes:
        note(text)
    return mover
