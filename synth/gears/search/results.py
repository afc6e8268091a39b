"""The designs that a search returns, and the search under the classic model."""

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction

import numpy as np

from synth._base.errors import WorkError
from synth._base.notes import note
from synth.gears.geometry import planet_sets
from synth.gears.models import ClassicModel
from synth.gears.operation import operate
from synth.gears.search.families import Family, joined
from synth.gears.search.gearboxes import gearboxes
from synth.gears.search.goal import Goal
from synth.gears.search.series import Search, duty_in, stage_table
from synth.generate.listing import structures
from synth.model.train import Array, Record
from synth.model.train_design import Design, Duty, of_structure
from synth.structure import epicyclic

_WASTEFUL = 0.8
_SUMMARY = ("ratio", "mass", "efficiency", "diameter", "circulating", "exact")


def gearbox_table(goal: Goal, sizes: list[int]) -> tuple[list[Family], Array]:
    """The families of all structures with these numbers of links, and light rows of them."""
    families, rows = gearboxes(structures("gear-trains", links=sizes, jobs=1), goal)
    if not families:
        raise WorkError(
            "a train of 3 links has no fixed, input and output link on one axis; "
            "allow 4 or more links"
        )
    return families, rows


def classic_search(goal: Goal, sizes: list[int], limit: int, wanted: Fraction) -> list[Record]:
    """The lightest design of each structure, or the nearest if none has the ratio."""
    families, rows = gearbox_table(goal, sizes)
    search = Search(stage_table(families, rows, goal), goal)
    search.run()
    reached = len(search.found) > 0
    designs: dict[object, Record] = {}
    for series in search.found if reached else search.nearest:
        parts = []
        for stage in search.table[series["stages"][series["stages"] >= 0]]:
            row = rows[[stage["row"]]]
            family = families[row["family"][0]]
            duty = duty_in(family.terminals, stage["kind"])
            parts.append(replace(family.design(family.genes(row)), duty=duty))
        design = in_series(parts, goal.torque)
        key = design.train.structure.id if reached else len(designs)
        if key not in designs:
            work = operate(design, ClassicModel(design, goal.friction, goal.material), goal.torque)
            more = {"within_tolerance": reached, "stages": len(parts)}
            designs[key] = record_of(design, work, goal, wanted) | more
        if len(designs) == limit:
            break
    if not designs:
        raise WorkError(unmet(goal))
    return list(designs.values())


def in_series(stages: Sequence[Design], torque: float) -> Design:
    """The stages, given from the output, as one train that is numbered as in its id."""
    parts = [
        (one, {one.duty.fixed[0]: 0, one.duty.outputs[0]: place + 1, one.duty.inputs[0]: place + 2})
        for place, one in enumerate(stages)
    ]
    series = joined(len(parts) + 2, parts)
    train = series.train
    canonical = train.structure.canonical()
    old = [int(name) for name in canonical.names or ()]
    teeth = {}
    for (a, b), path in zip(train.meshes, train.paths, strict=True):
        teeth[path.a, path.b] = train.teeth[[a, b], 0].tolist()
        teeth[path.b, path.a] = teeth[path.a, path.b][::-1]
    duty = Duty((old.index(0),), (old.index(len(parts) + 1),), (old.index(1),), torque=torque)
    pairs = [teeth[old[mesh.a], old[mesh.b]] for mesh in epicyclic.meshes(canonical)]
    design = of_structure(canonical.replace(names=None), duty, pairs)
    counts = (series.planets[old[one.own[0]]] for one in planet_sets(design.train))
    return replace(design, counts=tuple(counts))


def record_of(design: Design, work: Record, goal: Goal, wanted: Fraction) -> Record:
    """A design as a search lists it, with the figures in ``work``. "train" is the design itself."""
    train, duty = design.train, design.duty
    ratio = Fraction(work["exact"])
    along = abs(ratio) if len(goal.ratios) == 2 else ratio * int(np.sign(goal.ratios[0]))
    fixed = duty.fixed[0] if len(duty.fixed) == 1 else list(duty.fixed)
    return {
        "id": train.structure.id,
        **{key: work[key] for key in _SUMMARY},
        "error": float(along / wanted - 1),
        "within_tolerance": bool(goal.hits(np.array(float(ratio)))),
        "exhaustive": not goal.gaps,
        "stages": 1,
        "links": len(train.links),
        "roles": {"fixed": fixed, "input": duty.inputs[0], "output": duty.outputs[0]},
        "teeth": [train.teeth[list(mesh), 0].tolist() for mesh in train.meshes],
        "planets": list(design.counts),
        "train": design,
    }


def _limits(goal: Goal) -> str:
    limits = [
        f"{goal.teeth[0]} to {goal.teeth[-1]} teeth",
        f"{' or '.join(map(str, goal.planets))} planets",
        f"at most {goal.stages} stage{'s' * (goal.stages > 1)}",
    ]
    if goal.min_efficiency:
        limits.append(f"an efficiency of at least {goal.min_efficiency:g}")
    if goal.max_diameter:
        limits.append(f"a diameter of at most {goal.max_diameter:g} mm")
    return f"{', '.join(limits[:-1])} and {limits[-1]}"


def unmet(goal: Goal) -> str:
    """The message for a search that finds nothing at all."""
    return f"no train near this ratio has {_limits(goal)}; relax one of these limits"


def make_notes(results: Sequence[Record], goal: Goal) -> None:
    """Say where the search or its first design falls short."""
    if goal.gaps:
        note(f"the search was not exhaustive: {'; '.join(sorted(goal.gaps))}")
    if not goal.min_efficiency and (efficiency := results[0]["efficiency"]) < _WASTEFUL:
        note(f"the first design is only {efficiency:.0%} efficient; consider a limit on efficiency")
    if not results[0]["within_tolerance"]:
        nearest = " and ".join(f"{result['ratio']:.10g}" for result in results)
        note(
            f"no design with {_limits(goal)} is within the tolerance; "
            f"the nearest reachable: {nearest}"
        )
