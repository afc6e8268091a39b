"""From whatever a caller names to a linkage that is ready to move."""

import os
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from synth._base.errors import InputError
from synth._base.notes import note
from synth.api.planar.load_tables import with_table
from synth.api.spatial import load_tables as spatial_loads
from synth.api.spatial.solvers import with_default_inputs
from synth.formats.structures.reader import read_one
from synth.formats.text import Source
from synth.model.inputs import InputNames, named_inputs, slot_remark
from synth.model.linkage import SLOT, Linkage, real_number
from synth.model.spatial_linkage import SpatialLinkage
from synth.planar.branch import Branch
from synth.planar.dimensioning.choices import SPHERE, Choices, ContactNames
from synth.planar.dimensions import find_dimensions
from synth.planar.geometry import Array
from synth.spatial.dimensioning import search
from synth.structure.model import Structure, as_structure
from synth.structure.names import is_id_or_name
from synth.structure.pair_names import SPATIAL_FAMILIES

LinkageSource: TypeAlias = Linkage | Structure | Mapping[str, Any] | Source
Values: TypeAlias = float | str | Sequence[float]


class Resolved(NamedTuple):
    """What a source stands for."""

    linkage: Linkage
    entry: Structure | None
    """The structure that the linkage was dimensioned for, if any."""
    parameters: Mapping[str, Any]
    """What was chosen for those dimensions."""

    @property
    def structure(self) -> Structure:
        for drive in () if self.entry else self.linkage.inputs:
            if self.linkage.joint[drive.joint].type == SLOT:
                note(slot_remark(drive.joint))
        return self.entry or self.linkage.structure.named


def named_structure(source: LinkageSource) -> Structure | None:
    """The structure, if the source is one or an id. A file of the same name comes first."""
    is_id = isinstance(source, str) and is_id_or_name(source) and not os.path.exists(source)
    return (
        as_structure(source)
        if isinstance(source, Structure) or (isinstance(source, str) and is_id)
        else None
    )


def dimensioned(structure: Structure, choices: Choices) -> Branch:
    """Dimensions with which a structure moves, found by the method for its family."""
    choices.check(structure)
    if structure.family in SPATIAL_FAMILIES or choices.space == SPHERE:
        return search.find_dimensions(structure, choices)
    return find_dimensions(structure, choices)


def marked(structure: Structure, frame: int | str | None, inputs: InputNames) -> Structure:
    """The structure with the frame and inputs that a user names."""
    if frame is None and not inputs:
        return structure
    return read_one(structure, frame=frame, inputs=inputs)


def _names_links(structure: Structure, input: InputNames) -> bool:
    """Whether the inputs are pairs of the structure, and not joints of its linkage."""
    if structure.names:
        return structure.frame is None or structure.dof < 1
    return not re.search(r"[^\W\d]", str(input))


def resolve(
    source: LinkageSource,
    *,
    seed: int = 0,
    input: InputNames | None = None,
    loads: Source | None = None,
    tolerance: float | None = None,
    frame: int | str | None = None,
    contacts: ContactNames | None = None,
    space: str | None = None,
    planar_only: str = "",
) -> Resolved:
    """Read or dimension the source, and give it its inputs and further loads.

    `planar_only` is the name of a verb that takes no spatial linkage.
    """
    entry, parameters = named_structure(source), {}
    if entry is not None:
        choices = Choices.of(seed, contacts, space)
        pairs, input = (input, None) if input and _names_links(entry, input) else ((), input)
        chosen = marked(entry, frame, pairs)
        linkage, parameters = dimensioned(chosen, choices).geometry.linkage, choices.parameters()
        if entry.frame is None:
            parameters |= {} if frame is None else {"frame": str(frame)}
        elif chosen.frame != entry.frame or entry.inputs:
            entry = chosen
    elif frame is not None or contacts or space:
        raise InputError(
            "frame, contacts and space choose how an id is dimensioned; "
            "a linkage has its dimensions already"
        )
    elif isinstance(source, Linkage):
        linkage = source
    elif isinstance(source, Mapping):
        linkage = Linkage.from_dict(source)
    else:
        assert not isinstance(source, Structure)
        linkage = Linkage.load(source)
    if planar_only and isinstance(linkage, SpatialLinkage):
        raise InputError(
            f"{planar_only} is for planar linkages, and this one is spatial; "
            "analyze and cycle move it"
        )
    if tolerance is not None:
        linkage = replace(linkage, tolerance=real_number(tolerance, "tolerance"))
        if float(linkage.tolerance or 0) < 0:
            raise InputError(f"tolerance cannot be negative, as {tolerance} is")
    if input:
        linkage = replace(linkage, inputs=named_inputs(linkage, input))
        entry, parameters = None, {}
    elif not linkage.inputs:
        linkage = with_default_inputs(linkage)
    if loads is not None and isinstance(linkage, SpatialLinkage):
        return Resolved(spatial_loads.with_table(linkage, loads), entry, parameters)
    return Resolved(linkage if loads is None else with_table(linkage, loads), entry, parameters)


def input_values(values: Values | None, name: str, linkage: Linkage) -> Array | None:
    """The first input's value, or one for each input."""
    if values is None:
        return None
    count = len(linkage.inputs)
    items: Iterable[Any] = values if isinstance(values, Iterable) else [values]
    items = values.split(",") if isinstance(values, str) else items
    found = np.array([real_number(item, name) for item in items])
    if not count and found.any():
        raise InputError(f"{name} is a value of the input, but the linkage has none")
    if len(found) not in (1, count):
        raise InputError(
            f"{name} has {len(found)} values, but the linkage has {count} input{'s' * (count != 1)}"
        )
    return found if count else None
