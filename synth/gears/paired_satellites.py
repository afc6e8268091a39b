"""The lightest planetary mechanisms with paired satellites (Abramov and Dovgopolaya, 2002)."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from synth._base.checks import whole
from synth._base.errors import InputError, WorkError
from synth._base.notes import note
from synth.drawing.gears.plots import FileName, panels
from synth.gears import arguments
from synth.gears.arguments import (
    MAX_TEETH,
    MIN_TEETH,
    MOST_PLANETS,
    MOST_TEETH,
    TOLERANCE,
    TORQUE,
    Ratio,
    Record,
)
from synth.gears.geometry import planet_sets
from synth.gears.paired_schemes import SCHEMES, Interval, Scheme
from synth.gears.sizing import DENSITY, cylinder_mass
from synth.model.train import Array, Teeth

STRENGTHS = ("bending", "contact")


@dataclass(frozen=True)
class Problem:
    scheme: Scheme
    planets: int
    housing: float
    contact: bool
    constant: float
    """Kilograms for a unit objective and a unit ratio; under bending, also for each tooth of wheel 1."""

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
        """The lightest whole design among all that have the scheme's layout and meet every condition."""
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
        """The central wheels give the ratio, one satellite is free, and coaxiality gives the other."""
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


def paired(
    ratio: Ratio | None = None,
    *,
    housing: float,
    scheme: str | None = None,
    planets: int | None = None,
    strength: str = "bending",
    teeth: Iterable[int] | None = None,
    torque: float = TORQUE,
    density: float = DENSITY,
    service_factor: float = 1.5,
    form_factor: float = 4.0,
    bending_stress: float = 300.0,
    contact_stress: float = 900.0,
    modulus: float = 2.1e5,
    pressure_angle: float = 20.0,
    working_angle: float | None = None,
    tolerance: float = TOLERANCE,
    min_teeth: int = MIN_TEETH,
    max_teeth: int = MAX_TEETH,
    plot: FileName | None = None,
) -> Record:
    """The ratio y of the satellites' diameters that makes a scheme lightest, and the lightest whole teeth.

    Without ``scheme`` all nine are compared: the result is that of the best, with a row for each under "schemes".
    ``teeth`` (z1 to z4) are checked and weighed instead of searched for. ``housing`` is the factor nM that stands for
    the carrier, housing and fixed wheel. ``planets`` counts pairs: 3 by default, and always 1 for D, E and F.

    >>> round(paired(-4, scheme="B-r", housing=1)["y"], 3)
    1.8
    """
    contact = arguments.choice("strength", strength, STRENGTHS) == "contact"
    housing, torque = arguments.number("housing", housing, 0), arguments.positive("torque", torque)
    pairs = 3 if planets is None else whole(planets, "planets", 1, MOST_PLANETS)
    allowed, counts = (
        float(arguments.relative(tolerance)),
        arguments.tooth_range(min_teeth, max_teeth),
    )
    working_angle = pressure_angle if working_angle is None else working_angle
    rack = math.radians(arguments.number("pressure_angle", pressure_angle, 1, 89))
    working = math.radians(arguments.number("working_angle", working_angle, 1, 89))
    hertz = (
        0.7
        * arguments.positive("modulus", modulus)
        / arguments.positive("contact_stress", contact_stress) ** 2
    )
    lewis = (
        2
        * arguments.positive("form_factor", form_factor)
        / arguments.positive("bending_stress", bending_stress)
    )
    constant = cylinder_mass(arguments.positive("density", density)) * 1000 * torque
    constant *= arguments.positive("service_factor", service_factor)
    constant *= hertz / (math.cos(rack) ** 2 * math.tan(working)) if contact else lewis

    chosen = (
        list(SCHEMES.values())
        if scheme is None
        else [SCHEMES[arguments.choice("scheme", scheme, SCHEMES)]]
    )
    if scheme is not None and chosen[0].internal and planets not in (None, 1):
        note(f"scheme {chosen[0].name} has room for one pair of satellites only")
    problems = [
        Problem(one, 1 if one.internal else pairs, housing, contact, constant) for one in chosen
    ]
    if teeth is not None:
        if scheme is None or ratio is not None or plot is not None:
            raise InputError(
                "teeth are weighed for one scheme: give the scheme, and no ratio or plot"
            )
        return _given(problems[0], arguments.wholes("teeth", teeth, 3, MOST_TEETH), torque)
    if ratio is None:
        raise InputError("give a ratio, or a scheme and its teeth")

    wanted = arguments.exact("ratio", ratio)
    rows = sorted(
        (_solve(problem, wanted, allowed, counts) for problem in problems), key=_objective
    )
    if rows[0]["y"] is None:
        reason = (
            f"scheme {rows[0]['scheme']}: {rows[0]['reason']}"
            if scheme
            else "none of the nine schemes reaches it"
        )
        raise WorkError(f"the ratio {float(wanted):g} cannot be built; {reason}")
    if rows[0]["whole"] is None:
        note(f"scheme {rows[0]['scheme']}: {rows[0]['reason']}")
    if plot is not None:
        _plot(plot, problems, float(wanted))
    best = {key: value for key, value in rows[0].items() if key != "reason"} | {"torque": torque}
    return best if scheme else best | {"schemes": rows}


def _objective(row: Record) -> float:
    return math.inf if row["objective"] is None else float(row["objective"])


def _solve(problem: Problem, ratio: Fraction, allowed: float, counts: range) -> Record:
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
            f"no counts of {counts[0]} to {counts[-1]} teeth come within {100 * allowed:g}% of the ratio"
        )
    else:
        row["whole"] = problem.describe(z)
    row["mass"] = float(problem.kilograms(u, objective, counts[0] if z is None else abs(z[0, 0])))
    return row


def _given(problem: Problem, counts: list[int], torque: float) -> Record:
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
                f"the {name} condition fails for these teeth and {problem.planets} pairs of satellites"
            )
    return (
        {"scheme": scheme.name, "planets": problem.planets}
        | problem.describe(z)
        | {"torque": torque}
    )


def _plot(path: FileName, problems: list[Problem], u: float) -> None:
    with panels(path, f"Paired satellites, ratio {u:g}") as (panel,):
        for number, problem in enumerate(problems):
            for part, interval in enumerate(problem.scheme.ranges(u, problem.planets)):
                y = np.geomspace(*interval, 200)
                panel.plot(
                    y,
                    problem.objective(u, y),
                    f"C{number}",
                    label=None if part else problem.scheme.name,
                )
                panel.plot(*problem.minimum(u, interval)[::-1], f"C{number}o")
        panel.set(
            xlabel="y = d3/d2", ylabel="MH (contact)" if problems[0].contact else "MF (bending)"
        )
        if len(problems) > 1:
            panel.set(yscale="log")
            panel.yaxis.set_major_formatter("{x:g}")
            panel.yaxis.set_minor_formatter(
                lambda value, _: f"{value:g}" * (f"{value:e}"[0] in "25")
            )
