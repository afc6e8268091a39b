"""Whole tooth counts of one planetary stage for a wanted ratio."""

import itertools
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from synth._base import arguments, progress
from synth._base.errors import InputError, WorkError
from synth._base.notes import note
from synth.gears.equations import Equations, Friction
from synth.gears.geometry import CONDITIONS, LEAST_DIFFERENCE, planet_sets, tips_clear
from synth.gears.sizing import Material, Sizing
from synth.model.train import Array, Record, Teeth, Train, planetary

FORMS = ("simple", "stepped", "paired")
CENTRAL = ("sun-ring", "ring-sun", "sun-sun", "ring-ring")
ROLES = ("first", "last", "carrier")
ORDERS = ("error", "mass", "size")

_RULES = {
    "coaxiality": "the centre distances of the meshes do not close",
    "assembly": "{} planets cannot be spaced equally",
    "neighbour": "the tips of {} planets would touch",
}


@dataclass(frozen=True)
class Stage:
    """A form of planetary stage with the links that are fixed, input and output."""

    form: str
    train: Train
    roles: tuple[int, int, int] = (1, 0, 2)

    def fraction(self, teeth: Teeth) -> tuple[Array, Array]:
        """The numerator and denominator of the ratio."""
        # Speeds of the first wheel, the last wheel and the carrier, with the carrier held.
        first, last = np.ones((2, teeth.shape[1]), dtype=np.int64)
        for a, b in self.train.meshes:
            first, last = first * teeth[b], last * -teeth[a]
        fixed, source, output = ((first, last, 0)[link] for link in self.roles)
        return np.asarray(source - fixed), np.asarray(output - fixed)

    def error(self, teeth: Teeth, ratio: Fraction) -> Array:
        """The relative error of the ratio; infinite where the input or the output stands still."""
        above, below = self.fraction(teeth)
        error = np.divide(above, below, out=np.full(len(above), np.inf), where=above * below != 0)
        return np.asarray(error / float(ratio) - 1)

    def ends(self, counts: range) -> Iterator[Teeth]:
        """Batches of every choice of the counts that decide the ratio.

        Simple and stepped stages close by coaxiality. The planets of a paired stage are left at the least count.
        """
        signs = self.train.signs
        z = np.array(counts)
        a, b = (grid.ravel() for grid in np.meshgrid(z, z, indexing="ij"))
        if self.form == "paired":
            yield signs * np.array([a, np.full_like(a, z[0]), np.full_like(a, z[0]), b])
            return
        for rim in [b] if self.form == "simple" else (np.full_like(a, count) for count in z):
            distance = a + signs[0] * b
            last = distance - signs[-1] * rim
            rims = [b] if self.form == "simple" else [b, rim]
            keep = (
                (distance > 0)
                & (last >= z[0])
                & (last <= z[-1])
                & ((rim != b) | (self.form == "simple"))
            )
            yield signs * np.array([a, *rims, last])[:, keep]

    def completed(self, ends: Teeth, counts: range) -> Iterator[Teeth]:
        """Batches of the designs that share those counts."""
        if self.form != "paired":
            yield ends
            return
        planets = np.array(list(itertools.product(counts, repeat=2))).T * self.train.signs[1:3]
        for first, _, _, last in ends.T:
            yield np.array(
                [np.full(planets.shape[1], first), *planets, np.full(planets.shape[1], last)]
            )


def tooth_counts(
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
                best, key=lambda row: _rank(order, abs(row["error"]), row["mass"], row["size"])
            )[:limit]
            advance(1)
    if not best:
        raise WorkError(_failure(stages, work, wanted, counts, copies))
    if not all(row["tips_clear"] for row in best):
        message = f"some internal meshes differ by fewer than {LEAST_DIFFERENCE} teeth: check them for tip interference"
        note(message)
    return best


def stages_of(form: str, central: str | None, fixed: str, source: str) -> list[Stage]:
    form = arguments.choice("form", form, FORMS)
    held, driven = (
        ROLES.index(arguments.choice(*given, ROLES))
        for given in (("fixed", fixed), ("input", source))
    )
    if held == driven:
        raise InputError(f"{ROLES[held]} cannot be both fixed and the input")
    possible = CENTRAL[:2] if form == "simple" else CENTRAL
    default = possible[:1] if form == "simple" else possible
    stages = []
    for name in (
        default
        if central is None
        else [arguments.choice(f"central, for {form} planets,", central, possible)]
    ):
        first, last = (wheel == "ring" for wheel in name.split("-"))
        rims = [False] * (1 if form == "simple" else 2)
        stages.append(
            Stage(form, planetary(form, [first, *rims, last]), (held, driven, 3 - held - driven))
        )
    return stages


def _rank(order: str, error: Array, mass: Array, size: Array) -> tuple[Array, ...]:
    error, mass = np.round(error, 12), np.round(np.log(mass), 12)
    return {"error": (error, size, mass), "mass": (mass, error, size), "size": (size, error, mass)}[
        order
    ]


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
    """The first designs of a batch that meet every condition, each with as many planets as it can take."""
    train, (fixed, source, output) = stage.train, stage.roles
    count = planet_sets(train)[0].most_planets(z, copies)
    z, count = z[:, count > 0], count[count > 0]
    equations = Equations.of(train, z, Friction().of(train))
    forces = torque * equations.forces(equations.loads([fixed], source, output))
    mass = Sizing(train, z, [count], forces, material).masses.sum(axis=0)
    error = stage.error(z, wanted)
    # The pitch circle that holds everything, in modules.
    size = np.max(
        [abs(z[0]), abs(z[-1]), abs(z[0] + z[1]) + z[1], abs(z[-1] + z[-2]) + z[-2]], axis=0
    )
    first = np.lexsort(_rank(order, abs(error), mass, size)[::-1])[:limit]
    z = z[:, first]
    _, efficiency = Equations.of(train, z, Friction().of(train)).drive([fixed], source, output)
    fractions = [
        Fraction(int(above), int(below)) for above, below in zip(*stage.fraction(z), strict=True)
    ]
    return [
        {
            "central": "-".join("ring" if train.wheels[end].internal else "sun" for end in (0, -1)),
            "teeth": abs(z[:, n]).tolist(),
            "planets": int(count[row]),
            "ratio": float(fractions[n]),
            "exact": str(fractions[n]),
            "error": float(fractions[n] / wanted - 1),
            "size": int(size[row]),
            "efficiency": float(efficiency[n]),
            "mass": float(mass[row]),
            "tips_clear": bool(tips_clear(train, z[:, [n]])[0]),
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
    start = f"no {stages[0].form} stage with {counts[0]} to {counts[-1]} teeth gives the ratio {float(wanted):g}"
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
            met = planet_sets(stage.train)[0].conditions(batch, count)
            for name in CONDITIONS:
                passed[name] |= bool((met[name] & met["coaxiality"]).any())
    planets = " or ".join(map(str, copies))
    failed = [name for name in CONDITIONS if not passed[name]][: 2 if passed["coaxiality"] else 1]
    if not failed:
        return f"{start}: all counts that meet the assembly condition for {planets} planets fail the neighbour condition"
    return f"{start}: " + ", and ".join(
        f"the {name} condition fails ({_RULES[name].format(planets)})" for name in failed
    )
