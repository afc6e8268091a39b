"""The lightest train for a ratio and a torque, among the gear-train structures and their series."""

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction

from synth._base.errors import WorkError
from synth._base.notes import note
from synth.formats.gears import train_file
from synth.gears.equations import Equations
from synth.gears.geometry import planet_sets
from synth.gears.search.families import Family, joined
from synth.gears.search.gearboxes import gearboxes
from synth.gears.search.goal import Goal
from synth.gears.search.series import ROLES, Search, stage_table
from synth.generate.listing import structures
from synth.model.train import Array, Record
from synth.model.train_design import Design, Duty, of_structure
from synth.structure import epicyclic

DIRECTIONS = {"any": (1, -1), "same": (1,), "opposite": (-1,)}
MOST_LINKS = 6
_WASTEFUL = 0.8


def search(goal: Goal, sizes: list[int], limit: int, wanted: Fraction) -> list[Record]:
    families, rows = gearboxes(structures("gear-trains", links=sizes, jobs=1), goal)
    if not families:
        raise WorkError(
            "a train of 3 links has no fixed, input and output link on one axis; allow 4 or more links"
        )
    search = Search(stage_table(families, rows, goal), goal)
    search.run()
    reached = len(search.found) > 0
    designs: dict[object, Record] = {}
    for series in search.found if reached else search.nearest:
        parts = search.table[series["stages"][series["stages"] >= 0]]
        design = _design(families, rows[parts["row"]], parts["kind"], goal)
        key = design.train.structure.id if reached else len(designs)
        if key not in designs:
            designs[key] = _record(design, goal, wanted, reached, len(parts))
        if len(designs) == limit:
            break
    if not designs:
        raise WorkError(
            "no train of any ratio meets the conditions on teeth and the limits on efficiency and diameter"
        )
    return list(designs.values())


def _design(families: Sequence[Family], rows: Array, kinds: Array, goal: Goal) -> Design:
    """The stages, given from the output, as one train that is numbered as in its id."""
    parts = []
    for place, (row, kind) in enumerate(zip(rows[:, None], kinds, strict=True)):
        family = families[row["family"][0]]
        fixed, source, output = (
            family.terminals[terminal] for terminal in ROLES[kind % len(ROLES)]
        )
        parts.append(
            (family.design(family.genes(row)), {fixed: 0, output: place + 1, source: place + 2})
        )
    series = joined(len(parts) + 2, parts)
    train = series.train
    canonical = train.structure.canonical()
    old = [int(name) for name in canonical.names or ()]
    teeth = {}
    for (a, b), path in zip(train.meshes, train.paths, strict=True):
        teeth[path.a, path.b] = train.teeth[[a, b], 0].tolist()
        teeth[path.b, path.a] = teeth[path.a, path.b][::-1]
    duty = Duty((old.index(0),), (old.index(len(parts) + 1),), (old.index(1),), torque=goal.torque)
    pairs = [teeth[old[mesh.a], old[mesh.b]] for mesh in epicyclic.meshes(canonical)]
    design = of_structure(canonical.replace(names=None), duty, pairs)
    return replace(
        design, counts=tuple(series.planets[old[one.own[0]]] for one in planet_sets(design.train))
    )


def _record(design: Design, goal: Goal, wanted: Fraction, reached: bool, stages: int) -> Record:
    from synth.gears.operation import operate  # SymPy is slow to load

    train, duty = design.train, design.duty
    work = operate(
        design,
        Equations.of(train, train.teeth, goal.friction.of(train)),
        goal.torque,
        goal.material,
    )
    ratio = Fraction(work["exact"])
    error = (
        abs(ratio) if len(goal.ratios) == 2 else ratio if goal.ratios[0] > 0 else -ratio
    ) / wanted - 1
    return {
        "id": train.structure.id,
        **{
            key: work[key]
            for key in ("ratio", "mass", "efficiency", "diameter", "circulating", "exact")
        },
        "error": float(error),
        "within_tolerance": reached,
        "exhaustive": not goal.gaps,
        "stages": stages,
        "links": len(train.links),
        "roles": {"fixed": duty.fixed[0], "input": duty.inputs[0], "output": duty.outputs[0]},
        "teeth": [train.teeth[list(mesh), 0].tolist() for mesh in train.meshes],
        "planets": list(design.counts),
        "train": train_file.describe(design),
    }


def notes(results: Sequence[Record], goal: Goal) -> None:
    if goal.gaps:
        note(f"the search was not exhaustive: {'; '.join(sorted(goal.gaps))}")
    if not goal.min_efficiency and results[0]["efficiency"] < _WASTEFUL:
        message = f"the first design is only {results[0]['efficiency']:.0%} efficient; consider a limit on efficiency"
        note(message)
    if not results[0]["within_tolerance"]:
        nearest = " and ".join(f"{result['ratio']:.10g}" for result in results)
        message = (
            f"no design is within the tolerance and the limits; the nearest reachable: {nearest}"
        )
        note(message)


def parameters(goal: Goal, direction: str, sizes: list[int]) -> Record:
    """Everything that decides the result, under the names of the arguments."""
    same = (
        "tolerance",
        "torque",
        "stages",
        "planets",
        "stepped",
        "min_efficiency",
        "max_diameter",
        "effort",
    )
    return {
        "ratio": abs(goal.ratios[0]),
        "direction": direction,
        "links": sizes,
        **{name: getattr(goal, name) for name in same},
        "min_teeth": goal.teeth[0],
        "max_teeth": goal.teeth[-1],
        "external_efficiency": goal.friction.external,
        "internal_efficiency": goal.friction.internal,
        **vars(goal.material),
    }
