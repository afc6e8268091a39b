"""The lightest train for a ratio and a torque, among the gear-train structures and their series."""

import os
from collections.abc import Iterable, Sequence
from contextlib import closing, nullcontext
from dataclasses import replace
from fractions import Fraction

from synth._base.checks import whole
from synth._base.errors import InputError, WorkError
from synth._base.files import replacing
from synth._base.notes import note
from synth.catalog.catalog import Catalog
from synth.catalog.store import Store
from synth.drawing.gears.plots import FileName
from synth.formats.gears import train_file
from synth.gears import arguments
from synth.gears.arguments import (
    MAX_TEETH,
    MIN_TEETH,
    MOST_PLANETS,
    TOLERANCE,
    TORQUE,
    Ratio,
    Record,
)
from synth.gears.design import Design, Duty, of_structure
from synth.gears.equations import EXTERNAL_EFFICIENCY, INTERNAL_EFFICIENCY, Equations, Friction
from synth.gears.geometry import planet_sets
from synth.gears.search.families import Family, joined
from synth.gears.search.gearboxes import gearboxes
from synth.gears.search.goal import Goal
from synth.gears.search.series import MOST_STAGES, ROLES, Search, stage_table
from synth.gears.sizing import DENSITY, LOAD_FACTOR, WIDTH_RATIO, Material
from synth.generate.listing import structures
from synth.model.train import Array
from synth.structure import epicyclic

DIRECTIONS = {"any": (1, -1), "same": (1,), "opposite": (-1,)}
MOST_LINKS = 6
_WASTEFUL = 0.8


def lightest(
    ratio: Ratio,
    *,
    tolerance: float = TOLERANCE,
    torque: float = TORQUE,
    direction: str = "any",
    links: int | Iterable[int] = (3, 4, 5, 6),
    stages: int = 3,
    planets: int | Iterable[int] = 3,
    stepped: bool = True,
    min_efficiency: float = 0.0,
    max_diameter: float | None = None,
    min_teeth: int = MIN_TEETH,
    max_teeth: int = MAX_TEETH,
    external_efficiency: float = EXTERNAL_EFFICIENCY,
    internal_efficiency: float = INTERNAL_EFFICIENCY,
    load_factor: float = LOAD_FACTOR,
    density: float = DENSITY,
    width_ratio: float = WIDTH_RATIO,
    effort: float = 1.0,
    limit: int = 10,
    db: str | os.PathLike[str] | None = None,
    save: FileName | None = None,
) -> list[Record]:
    """The lightest design found for each structure, lightest first, with ``torque`` N·m at the output.

    Up to ``stages`` stages are joined in series, each a structure with a number of ``links``. ``ratio`` is a magnitude
    unless it is negative or a ``direction`` is given. "exhaustive" says whether the first design is proved lightest.
    If the ratio cannot be reached the nearest designs are returned, with "within_tolerance" false.
    The designs are attached to the catalogue ``db``, and the first is written to the train file ``save``.

    >>> lightest(5, tolerance=0, links=4, stages=1, stepped=False, direction="same")[0]["teeth"]
    [[27, -72], [27, 18]]
    """
    wanted = arguments.exact("ratio", ratio)
    direction = arguments.choice("direction", direction, DIRECTIONS)
    if wanted < 0:
        if direction == "same":
            raise InputError("a negative ratio turns the output the opposite way, not the same")
        direction = "opposite"
    sizes = sorted(set(arguments.wholes("links", links, 3, MOST_LINKS)))
    goal = Goal(
        ratios=[sign * float(abs(wanted)) for sign in DIRECTIONS[direction]],
        tolerance=float(arguments.relative(tolerance)),
        torque=arguments.positive("torque", torque),
        stages=whole(stages, "stages", 1, MOST_STAGES),
        teeth=arguments.tooth_range(min_teeth, max_teeth, 250),
        planets=sorted(set(arguments.wholes("planets", planets, 1, MOST_PLANETS))),
        stepped=bool(stepped),
        min_efficiency=arguments.number("min_efficiency", min_efficiency, 0, 1),
        max_diameter=None
        if max_diameter is None
        else arguments.positive("max_diameter", max_diameter),
        friction=Friction(external_efficiency, internal_efficiency),
        material=Material(load_factor, density, width_ratio),
        effort=arguments.number("effort", effort, 0.01, 20),
    )
    limit = whole(limit, "limit", 1, 1000)

    # Both files are opened first, so that a wrong name does not cost a search.
    if db is not None:
        with closing(Store(db)) as store:
            store.prepare()
    with nullcontext() if save is None else replacing(save) as temporary:
        results = _search(goal, sizes, limit, abs(wanted))
        if temporary is not None:
            temporary.write_text(train_file.to_toml(results[0]["train"]), encoding="utf-8")
    _notes(results, goal)
    if db is not None and results[0]["within_tolerance"]:
        _attach(results, db, _parameters(goal, direction, sizes))
    return results


def _search(goal: Goal, sizes: list[int], limit: int, wanted: Fraction) -> list[Record]:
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


def _notes(results: Sequence[Record], goal: Goal) -> None:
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


def _parameters(goal: Goal, direction: str, sizes: list[int]) -> Record:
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


def _attach(results: Sequence[Record], db: str | os.PathLike[str], parameters: Record) -> None:
    with Catalog(db) as catalog:
        for result in results:
            catalog.attach(
                result["id"],
                "lightest",
                parameters,
                {key: result[key] for key in result if key != "id"},
            )
