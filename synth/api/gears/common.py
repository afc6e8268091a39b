"""What the gear verbs share: the source of a train, the rules of sizing, and pictures of teeth."""

import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, TypeAlias

from synth._base import arguments
from synth._base.errors import InputError, WorkError
from synth._base.notes import note
from synth.api.gears.storing import FileName
from synth.formats.gears import train_file
from synth.formats.text import Source, load_toml, source_name
from synth.gears.models import MODELS
from synth.gears.rated.loading import Loading, SizingRules
from synth.model.materials import material_of
from synth.model.train import Record
from synth.model.train_design import (
    Design,
    Duty,
    check_structure,
    link_names,
    of_structure,
    with_bevels,
)
from synth.structure.model import Structure, as_structure
from synth.structure.names import is_id_or_name

TrainSource: TypeAlias = Structure | Mapping[str, Any] | Source
MaterialName: TypeAlias = str | Mapping[str, float]
NO_DUTY = dict.fromkeys(("fixed", "input", "output", "speeds", "torque"))


def is_structure(train: TrainSource) -> bool:
    """Whether the source is a structure, its id or its name, and so has no teeth of its own."""
    if isinstance(train, str):
        return is_id_or_name(train) and not os.path.exists(train)
    return isinstance(train, Structure)


def load(train: Any, teeth: str | Iterable[Sequence[int]] | None, duty: Record) -> Design:
    """The design of a source, with the parts of its duty replaced that are not None."""
    if is_structure(train):
        structure = as_structure(train)
        check_structure(structure)
        design = of_structure(structure, Duty().amended(link_names(structure), **duty), teeth)
        return replace(design, train=with_bevels(design.train))
    if teeth is not None:
        raise InputError(
            "teeth go with an id or a structure; a train file has its own under [wheels]"
        )
    if isinstance(train, Mapping):
        design = train_file.parse(train, "the train")
    else:
        design = train_file.parse(load_toml(train, limit=train_file.MAX_BYTES), source_name(train))
    return replace(design, duty=design.duty.amended(design.train.links, **duty))


def rules_of(material: MaterialName, friction: float, **factors: float) -> SizingRules:
    """The rules of the rated model, checked."""
    return SizingRules(
        material_of(material),
        arguments.number("friction", friction, 0, 0.5),
        **{name: arguments.positive(name, value, 1e6) for name, value in factors.items()},
    )


def model_of(model: str | None, **classic: bool) -> str:
    """The rated model, unless the classic one is named or one of its options is changed."""
    changed = [name for name, differs in classic.items() if differs]
    if model is None:
        if changed:
            note(f"{changed[0]} belongs to the classic model, so that is used")
        return "classic" if changed else "rated"
    model = arguments.choice("model", model, MODELS)
    if changed and model == "rated":
        note(f"{changed[0]} belongs to the classic model, and has no effect here")
    return model


@dataclass(frozen=True)
class Pictures:
    """The files that are to show a train's teeth, and their backlash in mm."""

    dxf: FileName | None
    svg: FileName | None
    animate: FileName | None
    backlash: float | None

    def __post_init__(self) -> None:
        if self.backlash is not None:
            arguments.number("backlash", self.backlash, 0, 1000)
        if self.animate is not None:
            from synth.drawing.gears.wheels import check_animation

            check_animation(self.animate)

    @property
    def wanted(self) -> bool:
        return (self.dxf, self.svg, self.animate) != (None, None, None)

    def draw(self, design: Design, loading: Loading | None) -> None:
        """Write each file that is wanted."""
        if not self.wanted:
            return
        from synth.drawing.gears import wheels
        from synth.gears.rated.outlines import gearwork
        from synth.gears.roles import some_speeds

        if loading is None:
            raise WorkError(
                "there are no teeth to draw: that needs counts that mesh, and the rated model"
            )
        work = gearwork(loading, some_speeds(design), self.backlash)
        title = design.name or "Gear train"
        if self.dxf is not None:
            wheels.write_dxf(work, self.dxf)
        if self.svg is not None:
            wheels.write_svg(work, self.svg, title)
        if self.animate is not None:
            wheels.animate(work, self.animate, title)
