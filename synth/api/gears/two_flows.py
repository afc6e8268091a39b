"""The two-flow planetary drive of least mass."""

import math
from collections.abc import Iterable, Mapping

from synth._base import arguments
from synth._base.arguments import Ratio
from synth._base.calls import public_call
from synth._base.checks import whole
from synth._base.errors import InputError, WorkError
from synth._base.notes import note
from synth.api.gears.storing import Entries, FileName, attaching
from synth.drawing.gears import plots
from synth.gears.defaults import MAX_TEETH, MIN_TEETH, TOLERANCE, TORQUE, tooth_range
from synth.gears.sizing import DENSITY, LOAD_FACTOR, Material, cylinder_mass
from synth.gears.ties import Variables
from synth.gears.two_flow_drive import (
    LEAST_STAGE,
    MOST_STAGES,
    OBJECTIVES,
    SPUR_RANGE,
    Drive,
    mass_map,
    minimum,
    unmet,
)
from synth.gears.two_flow_teeth import whole_teeth
from synth.model.train import MOST_PLANETS, Record


def _on_the_drive(given: Record, result: Record) -> Entries:
    motors = [1.0] * (1 if given["ratio2"] is None else 2)
    names = _stage_names(len(motors), given["stages1"], given["stages2"], given["output_stages"])
    return [(Drive(names, motors, (), paper=False).structure, result)]


@public_call
@attaching("two_flow", _on_the_drive)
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
    db: FileName | None = None,
) -> Record:
    """Find the stage ratios of the lightest drive in which a differential adds two motors.

    Motor 1 drives the sun of the differential u3 through the stages u1. Motor 2 drives its ring
    through the stages u2 and a spur pair up. The stages u4 lead to the output.

    Args:
        ratio1: The speed of motor 1 over that of the output.
        ratio2: The same for motor 2. Without it the stages u1 and u4 are simply in series.
        tied: Whether to add the ties "u1=u2" and "up=u3-1".
        planets: One count, or one for each planetary stage in the order u1, u2, u3, u4.
        objective: "output" for the mass at a given output torque, or "paper" for the printed one.
        stages1: The number of stages u1.
        stages2: The number of stages u2.
        output_stages: The number of stages u4.
        bounds: For a ratio's name, its value or its least and greatest.
        ties: Linear ties between ratios, such as "up=u3-1".
        torque: The output torque in N·m.
        load_factor: The allowable contact load factor k0 in MPa.
        density: The density in kg/m³.
        tolerance: The relative error allowed to whole teeth.
        min_teeth: The fewest teeth on a wheel.
        max_teeth: The most teeth on a wheel.
        plot: A .png, .svg or .pdf file for level lines of the mass over two ratios.
        db: A catalogue in which to attach the result to the drive's structure.

    Returns:
        The ratios by name, "objective", "mass" in kg, and the lightest "whole" teeth near them.

    Raises:
        InputError: An argument is out of range, or a tie cannot be read.
        WorkError: The bounds cannot be met. The message names them.

    Example:
        >>> round(two_flow(30, 30, tied=True)["u4"], 3)
        4.377

    References:
        Shekhov (2014).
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
        tooth_range(min_teeth, max_teeth),
    )

    best = minimum(drive, variables, variables.low, variables.high)
    if best is None:
        raise WorkError(unmet(drive, variables))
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
    result["whole"] = whole_teeth(drive, variables, teeth, allowed, torque, material)
    if result["whole"] is None:
        message = (
            f"no whole counts of {teeth[0]} to {teeth[-1]} teeth were found "
            f"within {100 * allowed:g}% of the ratios; "
            "add stages, or widen the tolerance, the bounds or the range of teeth"
        )
        note(message)
    if plot is not None:
        plots.two_flow(plot, mass_map(drive, variables, best), "Mp" if paper else "Mo")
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
    limits = [SPUR_RANGE if name == "up" else (LEAST_STAGE, SPUR_RANGE[1]) for name in names]
    variables = Variables(names, *zip(*limits, strict=True))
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
