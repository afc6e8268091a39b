"""Whole teeth near the optimum of a two-flow drive."""

import math
from fractions import Fraction

import numpy as np

from synth.gears.equations import Equations
from synth.gears.geometry import planet_sets
from synth.gears.sizing import Material, Sizing
from synth.gears.stage_forms import Stage
from synth.gears.ties import Variables
from synth.gears.two_flow_drive import Drive, minimum
from synth.model.train import Array, Record, Train, Wheel, planetary

_PLANETARY = Stage("simple", planetary("simple", [False, False, True]))
_SPUR = Train(
    ("pinion", "wheel", "frame"), ((0, 2), (1, 2)), (Wheel("z1", 0), Wheel("z2", 1)), ((0, 1),)
)
_COMBINATIONS = 300_000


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


def whole_teeth(
    drive: Drive,
    variables: Variables,
    counts: range,
    allowed: float,
    torque: float,
    material: Material,
) -> Record | None:
    """The lightest combination of the whole-tooth ratios nearest to the optimum.

    Ties and bounds hold exactly.
    """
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
    """An index into each list of choices.

    The centre of the search is the optimum at the light end of the tolerance.
    """
    best: tuple[float, list[int] | None] = (math.inf, None)
    width = max(2, int(_COMBINATIONS ** (1 / len(choices))))
    for stretch in (1 - 0.9 * allowed, 1, 1 + 0.9 * allowed):
        relaxed = Drive(
            drive.names, [stretch * ratio for ratio in drive.motors], drive.planets, drive.paper
        )
        centre = minimum(relaxed, variables, low, high)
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
