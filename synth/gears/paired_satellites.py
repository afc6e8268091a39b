"""The lightest planetary mechanisms with paired satellites (Abramov and Dovgopolaya, 2002)."""

import math
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from synth._base.errors import InputError, WorkError
from synth._base.notes import note
from synth.gears.geometry import planet_sets
from synth.gears.paired_schemes import Interval, Scheme
from synth.model.train import Array, Record, Teeth

STRENGTHS = ("bending", "contact")


@dataclass(frozen=True)
class SchemeMass:
    """The mass function of one scheme."""

    scheme: Scheme
    planets: int
    housing: float
    contact: bool
    constant: float
    """Kilograms for a unit objective and a unit ratio; under bending, also for each tooth of wheel
    1.
    """

    def objective(self, u: float, y: Array) -> Array:
        u1 = self.scheme.first_ratio(u, y) * np.ones_like(y)
        return self.scheme.objective(u, u1, y, self.planets, self.housing, self.contact)

    def minimum(self, u: float, interval: Interval) -> tuple[float, float]:
        """The least objective in the interval, ends included, and its y."""
        from scipy.optimize import minimize_scalar

        grid = np.linspace(*interval, 201)
        at = int(self.objective(u, grid).argmin())
        around = grid[max(at - 1, 0)], grid[min(at + 1, 200)]
        inner = minimize_scalar(
            lambda y: self.objective(u, y), bounds=around, options={"xatol": 1e-10}
        ).x
        return min((float(self.objective(u, y)), float(y)) for y in (grid[at], inner))

    def weigh(self, z: Teeth) -> tuple[Array, Array, Array]:
        """The ratio, objective and kilograms of whole designs."""
        u = np.divide(*self.scheme.stage.fraction(z))
        objective = self.scheme.objective(
            u, -z[1] / z[0], abs(z[2] / z[1]), self.planets, self.housing, self.contact
        )
        return u, objective, self.kilograms(u, objective, abs(z[0]))

    def kilograms(self, u: float | Array, objective: float | Array, first: int | Array) -> Array:
        return np.asarray(self.constant / np.abs(u) * objective * (1 if self.contact else first))

    def lightest(self, ratio: Fraction, allowed: float, counts: range) -> Teeth | None:
        """The lightest whole design among all that have the scheme's layout and meet every
        condition.
        """
        z = self._coaxial(ratio, allowed, counts)
        z = z[:, planet_sets(self.scheme.stage.train)[0].most_planets(z, [self.planets]) > 0]
        z = z[:, np.lexsort((abs(z).max(axis=0), self.weigh(z)[2].round(12)))]
        for column, u in enumerate(self.weigh(z)[0].tolist()):
            y = abs(z[2, column] / z[1, column])
            if self.scheme.limits is None or any(
                low + 1e-12 < y < high - 1e-12 for low, high in self.scheme.ranges(u, 1)
            ):
                return z[:, [column]]
        return None

    def _coaxial(self, ratio: Fraction, allowed: float, counts: range) -> Teeth:
        """The central wheels give the ratio. One satellite is free, and fixes the other."""
        stage, factors = self.scheme.stage, self.scheme.coaxial
        (ends,) = stage.ends(counts)
        ends = abs(ends[:, abs(stage.error(ends, ratio)) <= allowed + 1e-14])
        free, solved = (1, 2) if factors[2] else (2, 1)
        z = np.repeat(ends, len(counts), axis=1)
        z[free] = np.tile(counts, ends.shape[1])
        z[solved], rest = np.divmod(
            z[3] - factors[0] * z[0] - factors[free] * z[free], factors[solved]
        )
        return np.asarray(
            z[:, (rest == 0) & (z[solved] >= counts[0]) & (z[solved] <= counts[-1])]
            * stage.train.signs
        )

    def describe(self, z: Teeth) -> Record:
        u, objective, mass = (float(value[0]) for value in self.weigh(z))
        (satellites,) = planet_sets(self.scheme.stage.train)
        at = satellites.place(z)
        apart = abs(float(np.angle(at[satellites.axes[1]][0, 0], deg=True)))
        counts = abs(z[:, 0]).tolist()
        return {
            "teeth": counts,
            "ratio": u,
            "y": counts[2] / counts[1],
            "angle": round(apart, 4),
            "objective": objective,
            "mass": mass,
        }


def ranked(
    problems: list[SchemeMass], wanted: Fraction, allowed: float, counts: range
) -> list[Record]:
    """A row for each scheme, the lightest first."""
    rows = sorted(
        (_solve(problem, wanted, allowed, counts) for problem in problems), key=_objective
    )
    if rows[0]["y"] is None:
        reason = (
            f"scheme {rows[0]['scheme']}: {rows[0]['reason']}"
            if len(problems) == 1
            else "none of the nine schemes reaches it"
        )
        raise WorkError(f"the ratio {float(wanted):g} cannot be built; {reason}")
    if rows[0]["whole"] is None:
        note(f"scheme {rows[0]['scheme']}: {rows[0]['reason']}")
    return rows


def _objective(row: Record) -> float:
    return math.inf if row["objective"] is None else float(row["objective"])


def _solve(problem: SchemeMass, ratio: Fraction, allowed: float, counts: range) -> Record:
    scheme, u = problem.scheme, float(ratio)
    row: Record = {"scheme": scheme.name, "planets": problem.planets}
    row |= dict.fromkeys(("y", "y_min", "y_max", "objective", "mass", "whole", "reason"))
    ranges = scheme.ranges(u, problem.planets)
    if not ranges:
        low, high = scheme.domain
        if low < u < high:
            return row | {"reason": "no y meets the limits on diameters, coaxiality and neighbours"}
        ends = [f"above {low:g}"] * (low > -math.inf) + [f"below {high:g}"] * (high < math.inf)
        return row | {"reason": f"it gives only ratios {' and '.join(ends)}"}
    (objective, y), (low, high) = min(
        (problem.minimum(u, interval), interval) for interval in ranges
    )
    row |= {"y": y, "y_min": low, "y_max": high, "objective": objective}
    z = problem.lightest(ratio, allowed, counts)
    if z is None:
        row["reason"] = (
            f"no counts of {counts[0]} to {counts[-1]} teeth come within {100 * allowed:g}% of "
            "the ratio"
        )
    else:
        row["whole"] = problem.describe(z)
    row["mass"] = float(problem.kilograms(u, objective, counts[0] if z is None else abs(z[0, 0])))
    return row


def weighed(problem: SchemeMass, counts: list[int], torque: float) -> Record:
    """The figures of given teeth, once they are found to meet every condition."""
    scheme, train = problem.scheme, problem.scheme.stage.train
    if len(counts) != 4:
        raise InputError(f"teeth must be the four counts z1 to z4, not {len(counts)}")
    z = np.array(counts)[:, None] * train.signs
    needed = int(np.dot(scheme.coaxial, counts[:3]))
    if needed != counts[3]:
        raise WorkError(
            f"the coaxiality condition of scheme {scheme.name} fails: z4 would have to be {needed}"
        )
    for name, met in planet_sets(train)[0].conditions(z, problem.planets).items():
        if not met[0]:
            raise WorkError(
                f"the {name} condition fails for these teeth and {problem.planets} pairs of "
                "satellites"
            )
    return (
        {"scheme": scheme.name, "planets": problem.planets}
        | problem.describe(z)
        | {"torque": torque}
    )


def curves(problem: SchemeMass, u: float) -> list[tuple[Array, Array, tuple[float, float]]]:
    """For each range of y: values of y, the objective at them, and the y and value of its least."""
    found = []
    for interval in problem.scheme.ranges(u, problem.planets):
        y = np.geomspace(*interval, 200)
        least, at = problem.minimum(u, interval)
        found.append((y, problem.objective(u, y), (at, least)))
    return found
