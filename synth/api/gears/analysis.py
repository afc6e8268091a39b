"""The analysis of a train."""

import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any, TypeAlias

from synth._base.calls import public_call
from synth._base.errors import InputError
from synth._base.notes import note
from synth._base.progress import Cancel, Progress
from synth.api.gears.storing import FileName, attaching
from synth.formats.gears import train_file
from synth.formats.text import Source, load_toml, source_name
from synth.gears.equations import EXTERNAL_EFFICIENCY, INTERNAL_EFFICIENCY, Friction
from synth.gears.sizing import DENSITY, LOAD_FACTOR, WIDTH_RATIO, Material
from synth.model.train import Record
from synth.model.train_design import (
    Design,
    Duty,
    check_structure,
    link_names,
    mesh_order,
    of_structure,
)
from synth.structure.model import Structure, as_structure
from synth.structure.names import is_id_or_name

Links: TypeAlias = str | int | Iterable[str | int] | None


@public_call
@attaching("analyze", lambda _, result: [(result["id"], result)])
def analyze(
    train: Structure | Mapping[str, Any] | Source,
    *,
    teeth: str | Iterable[Sequence[int]] | None = None,
    planets: int | Iterable[int] | None = None,
    fixed: Links = None,
    input: Links = None,
    output: Links = None,
    speeds: Mapping[str, float] | None = None,
    torque: float | None = None,
    external_efficiency: float = EXTERNAL_EFFICIENCY,
    internal_efficiency: float = INTERNAL_EFFICIENCY,
    load_factor: float = LOAD_FACTOR,
    density: float = DENSITY,
    width_ratio: float = WIDTH_RATIO,
    db: FileName | None = None,
    progress: Progress | None = None,
    cancel: Cancel | None = None,
) -> Record:
    """Ratios, torques, efficiency and mass of a train: an id, a structure, a train file, or that file's tables.

    "ratios" has a row for each choice of fixed, input and output links. If inputs and outputs are named, here or in the
    file, the train is also solved at work; with nothing fixed it is a differential. A structure takes its ``teeth`` as
    two counts for each mesh, negative if internal. Without teeth the ratios are formulas only.

    >>> simple = {"axes": [["s", "r", "c"], ["c", "p"]], "meshes": [["s", "p"], ["p", "r"]],
    ...           "wheels": {"s": 18, "p": 27, "r": -72}}
    >>> analyze(simple, fixed="r", input="s", output="c")["exact"]
    '5'
    """
    from synth.gears.analysis import analysis  # SymPy is slow to load

    friction, material = (
        Friction(external_efficiency, internal_efficiency),
        Material(load_factor, density, width_ratio),
    )
    design = _load(
        train,
        teeth,
        {"fixed": fixed, "input": input, "output": output, "speeds": speeds, "torque": torque},
    )
    if planets is not None:
        design = design.with_planets(planets)
    return analysis(design, friction, material)


def _load(
    train: Structure | Mapping[str, Any] | Source,
    teeth: str | Iterable[Sequence[int]] | None,
    duty: Record,
) -> Design:
    if isinstance(train, Structure) or (
        isinstance(train, str) and is_id_or_name(train) and not os.path.exists(train)
    ):
        structure = as_structure(train)
        check_structure(structure)
        design = of_structure(structure, Duty().amended(link_names(structure), **duty), teeth)
        if teeth is None:
            message = f"internal teeth count as negative; for figures give the teeth of links {mesh_order(structure)}"
            note(message)
        return design
    if teeth is not None:
        raise InputError(
            "teeth go with an id or a structure; a train file has its own under [wheels]"
        )
    if isinstance(train, Mapping):
        design = train_file.parse(train, "the train")
    else:
        design = train_file.parse(load_toml(train, limit=train_file.MAX_BYTES), source_name(train))
    return replace(design, duty=design.duty.amended(design.train.links, **duty))
