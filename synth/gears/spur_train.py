"""The lightest spur train for light loads, with solid wheels and all pinions alike."""

import math
from fractions import Fraction

from synth._base.errors import WorkError
from synth._base.notes import note
from synth.model.train import MOST_TEETH, Record

MOST_STAGES = 60
_MOST_STEPS = 1_000_000
_FAR_OFF = 0.02


def objective(ratio: Fraction, stages: int) -> float:
    """The mass of a train of equal stages, in pinions."""
    return stages * (1 + math.pow(ratio, 2 / stages))


def masses_near(ratio: Fraction, best: int, chosen: int) -> dict[int, float]:
    """The objective of each number of stages that is worth comparing with the chosen one."""
    masses = {count: objective(ratio, count) for count in range(1, max(2 * best + 3, chosen + 2))}
    return {count: mass for count, mass in masses.items() if mass <= 3 * masses[chosen]}


def lightest(
    wanted: Fraction, stages: int | None, pinion: int, allowed: Fraction | None, unit: float
) -> Record:
    """The stages and their whole wheels. ``unit`` is the mass of a pinion in kg."""
    best = min(range(1, MOST_STAGES + 1), key=lambda count: objective(wanted, count))
    stages = stages or best
    each = math.pow(wanted, 1 / stages)
    wheels = [round(pinion * each)] * stages
    if wheels[0] > MOST_TEETH:
        raise WorkError(
            f"with stages = {stages} a wheel needs {wheels[0]} teeth, "
            f"and the limit is {MOST_TEETH}; allow more stages"
        )
    if allowed is not None:
        product = wanted * pinion**stages
        wheels = _wheels(
            stages, pinion, math.ceil(product * (1 - allowed)), math.floor(product * (1 + allowed))
        )
    reached = Fraction(math.prod(wheels), pinion**stages)
    if allowed is None and (miss := abs(float(reached / wanted - 1))) > _FAR_OFF:
        note(
            f"the rounded wheels miss the ratio by {miss:.1%}; "
            "give a tolerance for wheels that come closer"
        )
    whole_objective = stages + sum(wheel**2 for wheel in wheels) / pinion**2
    return {
        "stages": stages,
        "stage_ratio": each,
        "objective": objective(wanted, stages),
        "mass": unit * objective(wanted, stages),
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
    """Wheels of at least ``least`` teeth with a product from ``low`` to ``high`` and the least sum
    of squares.
    """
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
        # Wheels ascend, so this one is at most the mean of what is left; the rest weigh least when
        # they are equal.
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
