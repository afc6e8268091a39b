"""The two-flow planetary drive of least mass (Shekhov, 2014), with any number of stages in each
branch.
"""

import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np

from synth._base.errors import InputError
from synth.gears.sizing import RING_FILL
from synth.gears.ties import Variables
from synth.model.train import Array
from synth.structure.joint import Joint
from synth.structure.model import Structure
from synth.structure.pair_types import HINGE, MESH

OBJECTIVES = ("output", "paper")
MOST_STAGES = 8

LEAST_STAGE, SPUR_RANGE = 2.001, (1e-3, 1e4)
"""Built-in bounds. The mass has a pole at each, so a drive that needs more is no solution."""
_GRID = 121

Ratios = Sequence[Array]


def stage_mass(u: Array, planets: int) -> Array:
    """S(u): the mass of a simple stage, for a unit torque on its sun."""
    mass: Array = (
        u * (1 + planets * (u - 2) ** 2 / 4 + RING_FILL * (u - 1) ** 2) / (planets * (u - 2))
    )
    return mass


def spur_mass(u: Array) -> Array:
    """P(u): the mass of a spur pair, for a unit torque on its wheel."""
    return np.asarray((u + 1) * (1 + u**2) / u**2)


@dataclass(frozen=True)
class Drive:
    """Stages in the order u1…, u2…, u3, u4…, up. With one motor there are only u1… and u4…."""

    names: Sequence[str]
    motors: Sequence[float]
    planets: Sequence[int]
    paper: bool

    def branch(self, name: str) -> list[int]:
        return [stage for stage, own in enumerate(self.names) if own[:2] == name]

    def flow(self, u: Ratios) -> tuple[list[Array], Array]:
        """For a unit output torque: that on each sun and on the spur wheel, and the power in.

        The ratios are right when that power is 1.
        """
        torques = list(u)

        def back(name: str, torque: Array) -> Array:
            for stage in reversed(self.branch(name)):
                torque = torques[stage] = torque / u[stage]
            return torque

        carrier = back("u4", np.ones(()))
        sun = back("u3", carrier)
        power = self.motors[0] * back("u1", sun)
        if len(self.motors) == 2:
            torques[-1] = carrier - sun
            power = power + self.motors[1] * back("u2", torques[-1] / u[-1])
        return torques, power

    @property
    def structure(self) -> Structure:
        """The whole drive as a gear train. Link 0 is the housing and link 1 the output."""
        main, joints = [0, 1], []
        new = itertools.count(2)

        def stages(name: str, carrier: int, ring: int = 0) -> int:
            for _ in self.branch(name):
                sun, planet = next(new), next(new)
                main.append(sun)
                joints.append(Joint((carrier, planet), HINGE))
                joints.extend(Joint((planet, central), MESH) for central in (sun, ring))
                carrier = sun
            return carrier

        ring = next(new) if len(self.motors) == 2 else 0
        stages("u1", stages("u3", stages("u4", 1), ring))
        if ring:
            pinion = next(new)
            joints += [Joint((*main, ring), HINGE), Joint((ring, pinion), MESH)]
            main[:] = [0, pinion]  # motor 2 and its stages have an axis of their own
            stages("u2", pinion)
        return Structure([*joints, Joint(tuple(main), HINGE)])

    def masses(self, u: Ratios) -> list[Array]:
        """The terms of Mo."""
        shapes = [
            stage_mass(ratio, planets) for ratio, planets in zip(u, self.planets, strict=False)
        ]
        shapes += [spur_mass(u[-1])] * (len(self.motors) - 1)
        return [shape * torque for shape, torque in zip(shapes, self.flow(u)[0], strict=True)]

    def objective(self, u: Ratios) -> Array:
        scale = math.prod(u[stage] for stage in self.branch("u4")) if self.paper else 1
        return np.asarray(sum(self.masses(u)) * scale)


def _imbalance(drive: Drive, variables: Variables, x: Array) -> float:
    """Zero when the power in is 1. `x` holds the logarithms of the independent ratios."""
    return math.log(drive.flow(variables.ratios(np.exp(x)))[1])


def minimum(drive: Drive, variables: Variables, least: Array, most: Array) -> Array | None:
    """The independent ratios of the lightest drive whose ratios lie within the limits, if there is
    one.
    """
    from scipy.optimize import minimize

    low, high = variables.intervals(least, most)
    if (low > high * (1 + 1e-12)).any():
        return None
    low, high = np.log(low), np.log(np.maximum(low, high))

    imbalance = partial(_imbalance, drive, variables)

    def mass(x: Array) -> float:
        return math.log(drive.objective(variables.ratios(np.exp(x))))

    found = [low]
    if (low < high).any():
        starts = np.log(np.random.default_rng(0).uniform(2.5, 9, (4, len(low))))
        options = {
            "bounds": list(zip(low, high, strict=True)),
            "constraints": {"type": "eq", "fun": imbalance},
        }
        for start in np.clip(starts, low, high):
            outcome = minimize(mass, start, method="SLSQP", jac="3-point", tol=1e-13, **options)
            # Two starts that meet have found the minimum.
            met = outcome.success and any(np.allclose(outcome.x, x, atol=1e-4) for x in found[1:])
            found.append(outcome.x)
            if met:
                break
    feasible = [x for x in found if abs(imbalance(x)) < 1e-8]
    return np.exp(min(feasible, key=mass)) if feasible else None


def unmet(drive: Drive, variables: Variables) -> str:
    """Why no drive exists: the bounds against which the drive that comes nearest is pressed."""
    from scipy.optimize import minimize

    low, high = np.log(variables.intervals(variables.low, variables.high))
    names = np.array(variables.names)
    if (crossed := np.flatnonzero(low > high + 1e-12)).size:
        root = variables.roots[crossed[0]]
        tied = names[[own == root for own, _, _ in variables.forms]]
        return f"the bounds and ties of {' and '.join(tied)} contradict each other"

    imbalance = partial(_imbalance, drive, variables)
    high = np.maximum(low, high)
    sign = math.copysign(1, imbalance(low))
    ends = list(zip(low, high, strict=True))
    nearest = minimize(lambda x: sign * imbalance(x), low, bounds=ends, tol=1e-14).x
    u = np.array(variables.ratios(np.exp(nearest)))
    limits, relation, advice = (
        (variables.high, "≤", "raise these bounds or add stages")
        if sign > 0
        else (variables.low, "≥", "lower these bounds, if above 2, or use fewer stages")
    )
    pressed = np.isclose(u, limits, rtol=1e-4) & ~np.isin(limits, SPUR_RANGE)
    bounds = ", ".join(
        f"{name} > 2" if limit == LEAST_STAGE else f"{name} {relation} {limit:g}"
        for name, limit in zip(names[pressed], limits[pressed], strict=True)
    )
    wanted = " and ".join(f"{ratio:g}" for ratio in drive.motors)
    return f"no drive gives {wanted} with {bounds or 'so few stages'}; {advice}"


class MassMap(NamedTuple):
    """The objective over a grid of two ratios, with a row for each value of the second."""

    names: tuple[str, str]
    x: Array
    y: Array
    objective: Array
    allowed: Array
    """Where all bounds hold."""
    best: tuple[float, float]
    solved: str | None
    """The third ratio, which keeps the motors' speeds right, if there is one."""
    power: Array
    """The speeds are right where this is 1."""


def mass_map(drive: Drive, variables: Variables, best: Array) -> MassMap:
    """The objective round the optimum. Any ratios beyond three keep their best values."""
    low, high = variables.intervals(variables.low, variables.high)
    forms = dict(zip(drive.names, variables.forms, strict=True))
    labels = [
        "=".join(name for name in forms if forms[name] == variables.forms[root])
        for root in variables.roots
    ]
    # Shekhov's axes are u1 and u3, with u4 following from them.
    order = sorted(
        range(len(best)),
        key=lambda n: (low[n] >= high[n], ("u1", "u3", "u4", "u2", "up").index(labels[n][:2])),
    )
    if len(order) < 2:
        raise InputError("a map needs two ratios that are not tied to each other")
    first, second, *others = order
    floor = variables.intervals(np.where(variables.low > 2, 2.05, 0.05), variables.high)[0]
    x, y = (
        np.linspace(min(best[n], max(0.55 * best[n], floor[n])), 1.7 * best[n], _GRID)
        for n in (first, second)
    )
    grid = [np.full((_GRID, _GRID), value) for value in best]
    grid[first], grid[second] = np.meshgrid(x, y)
    third = next((n for n in others if low[n] < high[n]), None)
    if third is not None:
        # Bisection: the power put in falls as a ratio grows.
        below, above = np.full_like(grid[0], floor[third]), np.full_like(grid[0], 1e6)
        for _ in range(40):
            grid[third] = np.sqrt(below * above)
            more = drive.flow(variables.ratios(grid))[1] > 1
            below, above = np.where(more, grid[third], below), np.where(more, above, grid[third])
    u = variables.ratios(grid)
    power, objective = drive.flow(u)[1], drive.objective(u)
    if third is not None:
        objective = np.where(abs(power - 1) < 1e-6, objective, np.nan)
    inside = [(grid[n] >= low[n]) & (grid[n] <= high[n]) for n in order if low[n] < high[n]]
    allowed = np.logical_and.reduce([np.ones_like(power, dtype=bool), *inside])
    names, solved = (labels[first], labels[second]), None if third is None else labels[third]
    return MassMap(names, x, y, objective, allowed, (best[first], best[second]), solved, power)
