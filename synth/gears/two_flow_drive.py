"""The two-flow planetary drive of least mass (Shekhov, 2014), with any number of stages in each branch."""

import math
from collections.abc import Iterable, Mapping, Sequence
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
    TOLERANCE,
    TORQUE,
    Ratio,
    Record,
)
from synth.gears.equations import Equations
from synth.gears.geometry import planet_sets
from synth.gears.sizing import DENSITY, LOAD_FACTOR, RING_FILL, Material, Sizing, cylinder_mass
from synth.gears.ties import Variables
from synth.gears.tooth_counts import Stage
from synth.model.train import Array, Train, Wheel, planetary

OBJECTIVES = ("output", "paper")
MOST_STAGES = 8

_PLANETARY = Stage("simple", planetary("simple", [False, False, True]))
_SPUR = Train(
    ("pinion", "wheel", "frame"), ((0, 2), (1, 2)), (Wheel("z1", 0), Wheel("z2", 1)), ((0, 1),)
)
_COMBINATIONS = 300_000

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
        """For a unit output torque, the torque on each sun (on the wheel of the spur pair), and the power put in.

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


def two_flow(
    ratio1: Ratio,
    ratio2: Ratio | None = None,
    *,
    tied: bool = False,
    planets: int | Iterable[int] = 3,
    objective: str = "output",
    stages1: int = 1,
    stages2: int = 1,
    output_stages: int = 1,
    bounds: Mapping[str, float | tuple[float, float]] | None = None,
    ties: Iterable[str] = (),
    torque: float = TORQUE,
    load_factor: float = LOAD_FACTOR,
    density: float = DENSITY,
    tolerance: float = TOLERANCE,
    min_teeth: int = MIN_TEETH,
    max_teeth: int = MAX_TEETH,
    plot: FileName | None = None,
) -> Record:
    """The stage ratios of least mass for a drive in which a differential adds two motors, and whole teeth near them.

    ``ratio1`` and ``ratio2`` are motor speeds over the output speed. Motor 1 drives the sun of the differential u3
    through the stages u1; motor 2 drives its ring through the stages u2 and a spur pair up; the stages u4 follow.
    Without ``ratio2`` the stages u1 and u4 are simply in series. ``planets`` is one count, or one for each planetary
    stage in the order u1, u2, u3, u4. ``tied`` stands for the ties "u1=u2" and "up=u3-1".

    >>> round(two_flow(30, 30, tied=True)["u4"], 3)
    4.377
    """
    motors = [_motor("ratio1", ratio1)] + ([] if ratio2 is None else [_motor("ratio2", ratio2)])
    names = _stage_names(len(motors), stages1, stages2, output_stages)
    planetary_stages = len(names) - ("up" in names)
    counts = arguments.wholes("planets", planets, 1, MOST_PLANETS)
    if len(counts) not in (1, planetary_stages):
        raise InputError(
            f"give one planet count, or one for each of {', '.join(names[:planetary_stages])}"
        )
    paper = arguments.choice("objective", objective, OBJECTIVES) == "paper"
    drive = Drive(names, motors, counts * (planetary_stages // len(counts)), paper)
    variables = _variables(
        names, bounds or {}, [*(("u1=u2", "up=u3-1") if tied else ()), *arguments.several(ties)]
    )
    torque, material = arguments.positive("torque", torque), Material(load_factor, density)
    allowed, teeth = (
        float(arguments.relative(tolerance)),
        arguments.tooth_range(min_teeth, max_teeth),
    )

    best = _minimum(drive, variables, variables.low, variables.high)
    if best is None:
        raise WorkError(
            "no stage ratios above 2 within the bounds and ties give "
            + " and ".join(map("{:g}".format, motors))
        )
    u = variables.ratios(best)
    kilograms = 2000 * cylinder_mass(material.density) * torque / material.load_factor
    result: Record = {
        name: float(math.prod(u[stage] for stage in drive.branch(name)))
        for name in ("u1", "u2", "u3", "u4", "up")
        if drive.branch(name)
    }
    result |= {name: float(ratio) for name, ratio in zip(names, u, strict=True)}
    result |= {
        "objective": float(drive.objective(u)),
        "torque": torque,
        "mass": float(kilograms * sum(drive.masses(u))),
    }
    result["whole"] = _whole(drive, variables, teeth, allowed, torque, material)
    if result["whole"] is None:
        message = (
            f"no whole counts of {teeth[0]} to {teeth[-1]} teeth were found within {100 * allowed:g}% of the ratios; "
            "add stages, or widen the tolerance, the bounds or the range of teeth"
        )
        note(message)
    if plot is not None:
        _plot(plot, drive, variables, best)
    return result


def _motor(name: str, ratio: Ratio) -> float:
    return arguments.positive(name, float(arguments.exact(name, ratio)))


def _stage_names(motors: int, stages1: int, stages2: int, output_stages: int) -> list[str]:
    given = {"stages1": stages1, "stages2": stages2, "output_stages": output_stages}
    first, second, last = (whole(count, name, 0, MOST_STAGES) for name, count in given.items())
    branches = (
        {"u1": first, "u2": second, "u3": 1, "u4": last, "up": 1}
        if motors == 2
        else {"u1": first, "u4": last}
    )
    names = [
        name if count == 1 else f"{name}.{n + 1}"
        for name, count in branches.items()
        for n in range(count)
    ]
    if not names:
        raise InputError("a drive with one motor needs at least one stage")
    return names


def _variables(
    names: list[str], bounds: Mapping[str, float | tuple[float, float]], ties: list[str]
) -> Variables:
    variables = Variables(
        names, [1e-4 if name == "up" else 2 + 1e-6 for name in names], [1e12] * len(names)
    )
    for name, given in bounds.items():
        ends = [
            arguments.number(f"a bound of {name}", end, 0, math.inf)
            for end in arguments.several(given)
        ]
        if len(ends) not in (1, 2):
            raise InputError(f"give {name} one value, or its least and its greatest")
        variables.bound(name, ends[0], ends[-1])
    for tie in ties:
        variables.tie(tie)
    return variables


def _minimum(drive: Drive, variables: Variables, least: Array, most: Array) -> Array | None:
    """The independent ratios of the lightest drive whose ratios lie within the limits, if there is one."""
    from scipy.optimize import minimize

    low, high = variables.intervals(least, most)
    if (low > high * (1 + 1e-12)).any():
        return None
    low, high = np.log(low), np.log(np.maximum(low, high))

    def imbalance(x: Array) -> float:
        return math.log(drive.flow(variables.ratios(np.exp(x)))[1])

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


def _available(planets: int | None, counts: range) -> dict[Fraction, list[int]]:
    """Every ratio of a simple stage, or without planets of a spur pair, and its smallest wheels."""
    if planets is None:
        return {
            Fraction(wheel, pinion): [pinion, wheel]
            for pinion in reversed(counts)
            for wheel in counts
        }
    (z,) = _PLANETARY.ends(counts)
    z = abs(z[:, planet_sets(_PLANETARY.train)[0].most_planets(z, [planets]) > 0])
    return {
        Fraction(sun + ring, sun): [sun, planet, ring]
        for sun, planet, ring in reversed(z.T.tolist())
    }


def _whole(
    drive: Drive,
    variables: Variables,
    counts: range,
    allowed: float,
    torque: float,
    material: Material,
) -> Record | None:
    """The lightest combination of the whole-tooth ratios nearest to the optimum. Ties and bounds hold exactly."""
    planets = [*drive.planets, None][: len(drive.names)]
    tables = {count: _available(count, counts) for count in set(planets)}
    choices = []
    for root in variables.roots:
        values = [*tables[planets[root]]]
        for stage, (own, scale, offset) in enumerate(variables.forms):
            if own == root:
                low, high, table = (
                    variables.low[stage] - 1e-9,
                    variables.high[stage] + 1e-9,
                    tables[planets[stage]],
                )
                values = [
                    x
                    for x in values
                    if (tied := scale * x + offset) in table and low <= float(tied) <= high
                ]
        choices.append(sorted(values, key=float))
    if not all(choices):
        return None
    # Teeth reach only part of the continuous range, so the optimum is found again within that part.
    ends = (
        np.array(variables.ratios([np.array(float(values[end])) for values in choices]))
        for end in (0, -1)
    )
    picked = _combine(
        drive,
        variables,
        [np.array(values, dtype=float) for values in choices],
        *ends,
        allowed=allowed,
    )
    if picked is None:
        return None
    roots = {
        root: values[pick]
        for root, values, pick in zip(variables.roots, choices, picked, strict=True)
    }
    exact = [scale * roots[root] + offset for root, scale, offset in variables.forms]
    u = [np.array(float(ratio)) for ratio in exact]
    torques, power = drive.flow(u)
    stages: list[Record] = [
        {"stage": name, "ratio": float(ratio)}
        | _sized(tables[count][ratio], count, torque * float(share), material)
        for name, ratio, count, share in zip(drive.names, exact, planets, torques, strict=True)
    ]
    mass = sum(stage["mass"] for stage in stages)
    return {
        "error": float(1 / power - 1),
        "objective": float(drive.objective(u)),
        "mass": mass,
        "stages": stages,
    }


def _combine(
    drive: Drive,
    variables: Variables,
    choices: list[Array],
    low: Array,
    high: Array,
    *,
    allowed: float,
) -> list[int] | None:
    """An index into each list of choices. The centre of the search is the optimum at the light end of the tolerance."""
    best: tuple[float, list[int] | None] = (math.inf, None)
    width = max(2, int(_COMBINATIONS ** (1 / len(choices))))
    for stretch in (1 - 0.9 * allowed, 1, 1 + 0.9 * allowed):
        relaxed = Drive(
            drive.names, [stretch * ratio for ratio in drive.motors], drive.planets, drive.paper
        )
        centre = _minimum(relaxed, variables, low, high)
        if centre is None:
            continue
        near = [
            np.argsort(abs(np.log(values / x)))[:width]
            for values, x in zip(choices, centre, strict=True)
        ]
        total = math.prod(map(len, near))
        tried = np.unravel_index(
            np.arange(0, total, max(1, total // _COMBINATIONS) | 1), [*map(len, near)]
        )
        picks = [indices[at] for indices, at in zip(near, tried, strict=True)]
        u = variables.ratios([values[pick] for values, pick in zip(choices, picks, strict=True)])
        mass = np.where(
            abs(1 / drive.flow(u)[1] - 1) <= allowed + 1e-13, drive.objective(u), np.inf
        )
        if mass.min() < best[0]:
            best = mass.min(), [int(pick[mass.argmin()]) for pick in picks]
    return best[1]


def _sized(counts: list[int], planets: int | None, torque: float, material: Material) -> Record:
    """A stage with this torque on its sun, or a spur pair with it on its wheel."""
    train, loads = (
        (_SPUR, {1: torque}) if planets is None else (_PLANETARY.train, {0: torque, 3: 0.0})
    )
    teeth = train.with_teeth(counts).teeth
    sizing = Sizing(
        train, teeth, [planets or 1], Equations.of(train, teeth, []).forces(loads), material
    )
    module = float(sizing.modules[0, 0])
    width = float(sizing.sections[0, 0]) / module**2
    return {
        "teeth": counts,
        "planets": planets,
        "module": module,
        "width": width,
        "mass": float(sizing.masses.sum()),
    }


def _plot(path: FileName, drive: Drive, variables: Variables, best: Array) -> None:
    """The least objective against each independent ratio, with the others chosen anew."""
    symbol = "Mp" if drive.paper else "Mo"
    with panels(path, f"Least {symbol} with one ratio held", len(best)) as axes:
        for panel, root, centre in zip(axes, variables.roots, best, strict=True):
            points = []
            for held in np.unique(
                np.clip(
                    centre * np.geomspace(0.7, 1.6, 13), variables.low[root], variables.high[root]
                )
            ):
                low, high = variables.low.copy(), variables.high.copy()
                low[root] = high[root] = held
                if (others := _minimum(drive, variables, low, high)) is not None:
                    points.append((held, float(drive.objective(variables.ratios(others)))))
            least = float(drive.objective(variables.ratios(best)))
            panel.plot(
                *np.transpose(sorted([(centre, least), *(p for p in points if p[1] < 2 * least)]))
            )
            panel.plot(centre, least, "o", label=f"{centre:.3f}")
            panel.set(xlabel=drive.names[root], ylabel=symbol)
