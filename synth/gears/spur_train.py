"""The multi-stage spur train of least mass, for light loads: solid wheels, and all pinions alike."""

import math
from fractions import Fraction

from synth._base.checks import whole
from synth._base.errors import InputError, WorkError
from synth._base.notes import note
from synth.drawing.gears.plots import FileName, panels
from synth.gears import arguments
from synth.gears.arguments import Ratio, Record
from synth.gears.sizing import DENSITY, cylinder_mass

MOST_STAGES = 60
_MOST_STEPS = 1_000_000
_FAR_OFF = 0.02


def spur(
    ratio: Ratio,
    *,
    stages: int | None = None,
    pinion: int = 17,
    tolerance: float | None = None,
    module: float = 1.0,
    width: float = 5.0,
    density: float = DENSITY,
    plot: FileName | None = None,
) -> Record:
    """The number of stages and their ratio, with whole wheels for pinions of ``pinion`` teeth.

    The objective is the mass in units of one pinion; ``module`` and ``width`` (mm) turn it into kilograms.
    Wheels are rounded, or with a ``tolerance`` they are the lightest that keep the ratio within it.

    >>> spur(100, tolerance=0.01)["stages"]
    7
    """
    wanted = arguments.exact("ratio", ratio)
    if wanted <= 1:
        raise InputError(f"the ratio of a spur reducer must be above 1, not {ratio}")
    pinion = whole(pinion, "pinion", 3, 1000)
    unit = cylinder_mass(arguments.positive("density", density)) * arguments.positive(
        "width", width
    )
    unit *= (arguments.positive("module", module) * pinion) ** 2

    def objective(count: int) -> float:
        return count * (1 + math.pow(wanted, 2 / count))

    best = min(range(1, MOST_STAGES + 1), key=objective)
    stages = best if stages is None else whole(stages, "stages", 1, MOST_STAGES)
    each = math.pow(wanted, 1 / stages)
    wheels = [round(pinion * each)] * stages
    if tolerance is not None:
        product, allowed = wanted * pinion**stages, arguments.relative(tolerance)
        wheels = _wheels(
            stages, pinion, math.ceil(product * (1 - allowed)), math.floor(product * (1 + allowed))
        )
    reached = Fraction(math.prod(wheels), pinion**stages)
    if tolerance is None and (miss := abs(float(reached / wanted - 1))) > _FAR_OFF:
        message = f"the rounded wheels miss the ratio by {miss:.1%}; give a tolerance for wheels that come closer"
        note(message)
    whole_objective = stages + sum(wheel**2 for wheel in wheels) / pinion**2
    if plot is not None:
        with panels(plot, f"Spur train, ratio {float(wanted):g}") as (panel,):
            shown = [
                n
                for n in range(1, max(2 * best + 3, stages + 2))
                if objective(n) <= 3 * objective(stages)
            ]
            panel.plot(shown, [objective(count) for count in shown], ".-")
            panel.plot(stages, objective(stages), "o", label=f"{stages} stages")
            panel.set(xlabel="stages", ylabel="mass in pinions")
            panel.locator_params("x", integer=True)
    return {
        "stages": stages,
        "stage_ratio": each,
        "objective": objective(stages),
        "mass": unit * objective(stages),
        "best_stages": best,
        "whole": {
            "pinion": pinion,
            "wheels": wheels,
            "ratio": float(reached),
            "error": float(reached / wanted - 1),
            "objective": whole_objective,
            "mass": unit * whole_objective,
        },
    }


def _wheels(count: int, least: int, low: int, high: int) -> list[int]:
    """Wheels of at least ``least`` teeth with a product from ``low`` to ``high`` and the least sum of squares."""
    best: tuple[float, list[int]] = (math.inf, [])
    steps = 0

    def extend(chosen: list[int], product: int, squares: int) -> None:
        nonlocal best, steps
        left, smallest = count - len(chosen), chosen[-1] if chosen else least
        if left == 1:
            wheel = max(smallest, -(-low // product))
            if product * wheel <= high and squares + wheel**2 < best[0]:
                best = squares + wheel**2, [*chosen, wheel]
            return
        # Wheels ascend, so this one is at most the mean of what is left; the rest weigh least when they are equal.
        mean = max(math.ceil((low / product) ** (1 / left)), smallest)
        for wheel in range(mean, smallest - 1, -1):
            steps += 1
            rest = max(wheel, (low / (product * wheel)) ** (1 / (left - 1)))
            hopeful = squares + wheel**2 + (left - 1) * rest**2 * (1 - 1e-12) < best[0]
            if steps > _MOST_STEPS or (not hopeful and wheel < mean):
                return
            if hopeful and -(-low // (product * wheel)) <= high // (product * wheel):
                extend([*chosen, wheel], product * wheel, squares + wheel**2)

    extend([], 1, 0)
    if not best[1]:
        raise WorkError(
            f"no wheels were found for {count} pinions of {least} teeth; widen the tolerance"
        )
    if steps > _MOST_STEPS:
        note("the search for wheels was cut short, so lighter ones may exist")
    return best[1]
