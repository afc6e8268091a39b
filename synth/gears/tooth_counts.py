"""Whole tooth counts of one planetary stage for a wanted ratio."""

import itertools
from collections.abc import Iterator
from fractions import Fraction

import numpy as np

from synth._base import progress
from synth._base.errors import WorkError
from synth._base.notes import note
from synth.gears.equations import Equations, Friction
from synth.gears.geometry import CONDITIONS, LEAST_DIFFERENCE, planet_sets, tips_clear
from synth.gears.rated.loading import Gearset, Loading, SizingRules
from synth.gears.rated.parts import Gearbox
from synth.gears.rated.toothing import toothing
from synth.gears.sizing import Material, Sizing
from synth.gears.stage_forms import Stage
from synth.model.train import Array, Record, Teeth

ORDERS = ("error", "mass", "size")

_RULES = {
    "coaxiality": "the centre distances of the meshes do not close",
    "assembly": "{} planets cannot be spaced equally",
    "neighbour": "the tips of {} planets would touch",
}


def tooth_counts(
    stages: list[Stage],
    wanted: Fraction,
    allowed: float,
    counts: range,
    copies: list[int],
    torque: float,
    sizing: Material | SizingRules,
    order: str,
    limit: int,
) -> list[Record]:
    """The first designs in the given order: under the rated model if ``sizing`` has its rules."""
    task = stages, wanted, allowed, counts, copies, torque
    if isinstance(sizing, Material):
        rows = _shortlist(*task, sizing, order, limit)
        if not all(row["tips_clear"] for row in rows):
            note(
                f"some internal meshes differ by fewer than {LEAST_DIFFERENCE} teeth: "
                "check them for tip interference"
            )
    else:
        # The classic figures pick a shortlist, which grows if too few of it are sound.
        for size in (3 * limit + (500 if order == "mass" else 50), 10 * limit + 3000):
            listed = _shortlist(*task, Material(), order, size)
            rows = [row for stage in stages for row in _rated(stage, listed, torque, sizing)]
            if len(rows) >= limit or len(listed) < size:
                break
        if not rows:
            raise WorkError(
                f"the {len(listed)} sets of teeth nearest to the ratio {float(wanted):g} are all "
                "undercut, pointed or interfering, whatever their shifts; raise min_teeth"
            )
    rows.sort(
        key=lambda row: _rank(order, abs(row["error"]), row["mass"], row["size"], row["misfit"])
    )
    return [{key: row[key] for key in row if key != "misfit"} for row in rows[:limit]]


def _rated(
    stage: Stage, listed: list[Record], torque: float, rules: SizingRules
) -> Iterator[Record]:
    """Those rows of a stage that can be cut, with their shifts, sizes and rated figures."""
    rows = [row for row in listed if row["central"] == stage.central]
    if not rows:
        return
    train, (fixed, source, output) = stage.train, stage.roles
    z = train.signs * np.array([row["teeth"] for row in rows]).T
    gears = Gearset(
        train, z, [np.array([row["planets"] for row in rows])], toothing(train, z), rules
    )
    with np.errstate(all="ignore"):  # unsound designs are dropped
        equations = Equations.of(train, z, gears.efficiencies)
        forces = torque * equations.forces(equations.loads([fixed], source, output))
        loading = Loading(gears, list(forces))
        box = Gearbox(loading, [fixed], [source], [output])
        columns = {
            "efficiency": equations.drive([fixed], source, output)[1],
            "mass": box.mass,
            "diameter": box.diameter,
            "module": loading.modules[0],
            "width": np.transpose([loading.widths[plane[0]] for plane in train.planes]),
            "shift": np.round([gears.toothing.flanks[n].shift for n in range(len(z))], 4).T + 0.0,
        }
        sound = gears.toothing.sound & loading.neighbours_clear()
    for n in np.flatnonzero(sound):
        yield (
            rows[n] | {key: own[n].tolist() for key, own in columns.items()} | {"tips_clear": True}
        )


def _shortlist(
    stages: list[Stage],
    wanted: Fraction,
    allowed: float,
    counts: range,
    copies: list[int],
    torque: float,
    material: Material,
    order: str,
    limit: int,
) -> list[Record]:
    work = [
        (stage, ends[:, abs(stage.error(ends, wanted)) <= allowed])
        for stage in stages
        for ends in stage.ends(counts)
    ]
    work = [(stage, ends) for stage, ends in work if ends.size]
    if stages[0].form == "paired":
        work = [
            (stage, ends[:, [column]]) for stage, ends in work for column in range(ends.shape[1])
        ]
    work.sort(key=lambda item: abs(item[0].error(item[1], wanted)).min())
    best: list[Record] = []
    with progress.task("Trying tooth counts", total=len(work)) as advance:
        for stage, ends in work:
            full = order == "error" and len(best) == limit
            if full and abs(stage.error(ends, wanted)).min() > abs(best[-1]["error"]) + 1e-12:
                break
            # The central wheels alone decide assembly, even of a paired stage.
            number = planet_sets(stage.train)[0].assembly_number(ends)
            for batch in stage.completed(
                ends[:, np.any([number % count == 0 for count in copies], axis=0)], counts
            ):
                best += _best(stage, batch, copies, wanted, torque, material, order, limit)
            best = sorted(
                best,
                key=lambda row: _rank(
                    order, abs(row["error"]), row["mass"], row["size"], row["misfit"]
                ),
            )[:limit]
            advance(1)
    if not best:
        raise WorkError(_failure(stages, work, wanted, counts, copies))
    return best


def _rank(order: str, error: Array, mass: Array, size: Array, misfit: Array) -> tuple[Array, ...]:
    error, mass = np.round(error, 12), np.round(np.log(mass), 12)
    return {
        "error": (error, size, misfit, mass),
        "mass": (mass, error, size, misfit),
        "size": (size, error, misfit, mass),
    }[order]


def _best(
    stage: Stage,
    z: Teeth,
    copies: list[int],
    wanted: Fraction,
    torque: float,
    material: Material,
    order: str,
    limit: int,
) -> list[Record]:
    """The first designs of a batch that meet every condition, each with as many planets as it can
    take.
    """
    train, (fixed, source, output) = stage.train, stage.roles
    count = planet_sets(train)[0].most_planets(z, copies, max(stage.slack))
    z, count = z[:, count > 0], count[count > 0]
    equations = Equations.of(train, z, Friction().of(train))
    forces = torque * equations.forces(equations.loads([fixed], source, output))
    mass = Sizing(train, z, [count], forces, material).masses.sum(axis=0)
    error = stage.error(z, wanted)
    # The pitch circle that holds everything, in modules.
    size = np.max(
        [abs(z[0]), abs(z[-1]), abs(z[0] + z[1]) + z[1], abs(z[-1] + z[-2]) + z[-2]], axis=0
    )
    first = np.lexsort(_rank(order, abs(error), mass, size, stage.misfit(z))[::-1])[:limit]
    z = z[:, first]
    clear, misfit = tips_clear(train, z), stage.misfit(z)
    _, efficiency = Equations.of(train, z, Friction().of(train)).drive([fixed], source, output)
    fractions = [
        Fraction(int(above), int(below)) for above, below in zip(*stage.fraction(z), strict=True)
    ]
    return [
        {
            "central": stage.central,
            "teeth": abs(z[:, n]).tolist(),
            "planets": int(count[row]),
            "ratio": float(fractions[n]),
            "exact": str(fractions[n]),
            "error": float(fractions[n] / wanted - 1),
            "size": int(size[row]),
            "efficiency": float(efficiency[n]),
            "mass": float(mass[row]),
            "tips_clear": bool(clear[n]),
            "misfit": misfit[n],
        }
        for n, row in enumerate(first)
    ]


def _failure(
    stages: list[Stage],
    work: list[tuple[Stage, Teeth]],
    wanted: Fraction,
    counts: range,
    copies: list[int],
) -> str:
    """Which condition leaves no design: the first at which the last candidates drop out."""
    start = (
        f"no {stages[0].form} stage with {counts[0]} to {counts[-1]} teeth gives the ratio "
        f"{float(wanted):g}"
    )
    if not work:
        errors = [
            (stage, stage.error(ends, wanted)) for stage in stages for ends in stage.ends(counts)
        ]
        nearest = min(
            (min(error, key=abs) for _, error in errors if error.size), key=abs, default=np.inf
        )
        if np.isinf(nearest):
            return f"{start}: the coaxiality condition cannot be met in this range of teeth"
        return (
            f"{start}: the range of teeth, with the coaxiality condition, "
            f"comes no nearer than {float(wanted) * (1 + nearest):.6g}"
            + "; the output turns the other way, so change the ratio's sign or the fixed link"
            * bool(nearest < -1)
        )
    # Whether any candidate is coaxial; is so and assembles; is so and clears its neighbours.
    passed = dict.fromkeys(CONDITIONS, False)
    for (stage, ends), count in itertools.product(work, copies):
        for batch in stage.completed(ends, counts):
            met = planet_sets(stage.train)[0].conditions(batch, count, slack=max(stage.slack))
            for name in CONDITIONS:
                passed[name] |= bool((met[name] & met["coaxiality"]).any())
    planets = " or ".join(map(str, copies))
    failed = [name for name in CONDITIONS if not passed[name]][: 2 if passed["coaxiality"] else 1]
    if not failed:
        return (
            f"{start}: all counts that meet the assembly condition for {planets} planets "
            "fail the neighbour condition"
        )
    return f"{start}: " + ", and ".join(
        f"the {name} condition fails ({_RULES[name].format(planets)})" for name in failed
    )
