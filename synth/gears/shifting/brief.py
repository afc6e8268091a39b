"""What a search for transmissions is asked for, and the rating of a design against it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from synth._base.notes import withheld
from synth.gears.models import RatedModel
from synth.gears.rated import report
from synth.gears.rated.loading import SizingRules
from synth.gears.shifting import masses
from synth.gears.shifting.arrangement import AxialRow
from synth.gears.shifting.planet_sets import PlacedSet
from synth.gears.shifting.proposals import MOST_CIRCULATING, Proposal, SetTeeth
from synth.gears.shifting.shift_table import Gear, Transmission
from synth.model.train import Record


@dataclass(frozen=True)
class Brief:
    """The ratios descend, and the torque is that of the input."""

    ratios: tuple[float, ...]
    tolerance: float
    torque: float
    sets: tuple[int, ...]
    elements: tuple[int, ...]
    teeth: range
    planets: tuple[int, ...]
    transverse: bool
    helix: float
    rules: SizingRules
    effort: float
    limit: int
    jobs: int


def surcharge(error: float, slip: float, parts: int, loss: float = 0.0) -> float:
    """The factor on the mass by which designs are ranked.

    Slip drags on open plates. ``parts`` counts the links, which need bearings, and the clutches,
    which need oil fed through a turning shaft.
    """
    return (1 + 10 * error + 5 * loss + 0.1 * slip) * 1.05**parts


def rated(
    proposal: Proposal,
    sets: Sequence[PlacedSet],
    teeth: Sequence[SetTeeth],
    arrangement: AxialRow,
    brief: Brief,
) -> Record | None:
    """A design with its figures, and under "train" as it is cut. None if it is unfit."""
    design = proposal.design(sets, teeth)
    design = replace(design, train=design.train.with_helix(brief.helix))
    gearset = report.gearset_of(design, brief.rules)
    if not gearset.toothing.sound[0]:
        return None
    transmission, meshes = Transmission.of(design), RatedModel(design, gearset).equations
    outcomes = [
        transmission.gear(tuple(sorted(map(proposal.element_order.index, engaged))))
        for engaged in proposal.schedule
    ]
    gears = [gear for gear in outcomes if isinstance(gear, Gear)]
    if len(gears) < len(outcomes):
        return None
    box, parts = masses.sized(transmission, gears, gearset, meshes, brief.torque, arrangement)
    if not all(all(met.values()) for met in report.conditions(box.loading)):
        return None
    with withheld():
        safety = report.verdict(report.wheel_loads(box.loading), brief.rules)
    rows: list[Record] = [
        row | {"target": target, "error": row["ratio"] / target - 1}
        for row, target in zip(transmission.rows(gears, meshes), brief.ratios, strict=True)
    ]
    error, controls = max(abs(row["error"]) for row in rows), transmission.controls
    forward = [row for row in rows if row["ratio"] > 0] or rows
    shafts = {one.name: [controls.shafts[s] for s in one.shafts] for one in controls.elements}
    duty = replace(design.duty, torque=round(brief.torque * max(map(abs, brief.ratios)), 6))
    found: Record = {
        "id": design.train.structure.id,
        "ratios": [row["ratio"] for row in rows],
        "error": error,
        "within_tolerance": error <= brief.tolerance + 1e-11,
        "sets": len(proposal.levers),
        "forms": [placed.form for placed in sets],
        "elements": len(shafts),
        "brakes": {name: own[0] for name, own in shafts.items() if len(own) == 1},
        "clutches": {name: own for name, own in shafts.items() if len(own) == 2},
        "extra_changes": proposal.extra_changes,
        "mass": sum(parts.values()),
        "diameter": float(box.diameter[0]),
        "efficiency": min(row["efficiency"] for row in forward),
        "circulating": max(row["circulating"] for row in forward),
        "slip": max((slip for row in rows for slip in row["slips"].values()), default=0.0),
        "planet_speed": max(row["planet_speed"] for row in rows),
        "torque": brief.torque,
        **safety,
        "teeth": {wheel.name: wheel.teeth for wheel in design.train.wheels},
        "planets": [own.planets for own in teeth],
        "parts": parts,
        "gears": rows,
        "train": replace(design, train=report.as_cut(box.loading), duty=duty),
    }
    if found["circulating"] > MOST_CIRCULATING:
        return None
    count = len(design.train.links) + len(found["clutches"])
    factor = surcharge(error, found["slip"], count, 1 - found["efficiency"])
    return found | {"score": found["mass"] * factor}
