"""The shift table of a design, with the losses of either model."""

from synth._base.errors import InputError
from synth._base.notes import note
from synth.gears.equations import Equations, Friction
from synth.gears.models import ClassicModel, RatedModel
from synth.gears.rated import report
from synth.gears.rated.loading import SizingRules
from synth.gears.shifting import masses
from synth.gears.shifting.arrangement import arrange
from synth.gears.shifting.shift_table import Gear, Transmission
from synth.gears.sizing import Material
from synth.model.train import Record
from synth.model.train_design import Design

_MOST_NAMED = 30
_BRIEFLY = ("gear", "engaged", "ratio", "exact", "step", "efficiency", "circulating")


def drives(transmission: Transmission) -> list[Gear]:
    """The gears, with a note on the combinations that give none."""
    gears, refused = transmission.gears()
    by_reason: dict[str, list[str]] = {}
    short = all(len(element.name) == 1 for element in transmission.controls.elements)
    for engaged, reason in refused.items():
        names = ("" if short else "+").join(transmission.names(engaged))
        by_reason.setdefault(reason, []).append(names or "no element")
    reasons = "; ".join(
        f"{', '.join(own[:_MOST_NAMED])}{', …' * (len(own) > _MOST_NAMED)} ({reason})"
        for reason, own in by_reason.items()
    )
    if not gears:
        raise InputError(f"no combination of the brakes and clutches gives a drive: {reasons}")
    if refused:
        note(f"no drive with {reasons}")
    return gears


def mesh_equations(design: Design, model: str, friction: Friction, rules: SizingRules) -> Equations:
    """With the efficiency of each mesh by a model; the classic one if the teeth cannot mesh."""
    if model == "rated":
        gearset = report.gearset_of(design, rules)
        if gearset.toothing.meshing[0]:
            return RatedModel(design, gearset).equations
        note("no shifts bring these teeth into mesh, so the losses are those of the classic model")
    return ClassicModel(design, friction, Material()).equations


def can_shift(design: Design) -> bool:
    """Whether a design has brakes or clutches, an input and an output."""
    controls = design.controls
    return controls is not None and None not in (controls.input, controls.output)


def in_all_gears(
    design: Design, model: ClassicModel | RatedModel, torque: float
) -> tuple[list[Record], Record]:
    """The gears, and in the rated model the sizes that the worst gear of each wheel needs.

    ``torque`` is that of the output in the gear that gives the most.
    """
    transmission = Transmission.of(design)
    gears, meshes = drives(transmission), model.equations
    rows = [{key: row[key] for key in _BRIEFLY} for row in transmission.rows(gears, meshes)]
    torque /= float(max(abs(gear.ratio) for gear in gears))
    sizes: Record = {"input_torque": torque}
    if isinstance(model, RatedModel):
        arrangement = arrange(design) or arrange(design, transverse=True)
        box, parts = masses.sized(transmission, gears, model.gears, meshes, torque, arrangement)
        model.loading, wheels = box.loading, report.wheel_loads(box.loading)
        sizes |= {"mass": sum(parts.values()), "diameter": float(box.diameter[0])}
        sizes |= report.verdict(wheels, model.gears.rules) | {"parts": parts}
        sizes |= {"wheels": wheels, "meshes": report.mesh_loads(box.loading)}
    return rows, sizes
