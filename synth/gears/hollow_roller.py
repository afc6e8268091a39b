"""The allowable deformation of a hollow elastic roller between two line loads (Strelnikov, 2008)."""

import math

from synth._base.errors import InputError
from synth._base.notes import note
from synth.gears import arguments
from synth.gears.arguments import Record

_SERIES = math.pi**2 / 16 - 1 / 2  # Σ 1/(n² − 1)² over even n
METHODS = {"ring": 4 * _SERIES, "paper": 0.38}


def roller(
    *,
    radius: float,
    wall: float,
    stress: float,
    modulus: float = 2.1e5,
    poisson: float = 0.3,
    length: float | None = None,
    load: float | None = None,
    short: bool = False,
    method: str = "ring",
) -> Record:
    """How far one side of a thin tube may move inward before its hoop stress reaches ``stress``.

    ``radius`` is that of the middle of the wall. Units are mm, MPa and N. A ``length`` gives the allowable load, and a
    ``load`` is checked against it. A ``short`` ring is free to contract along its axis.

    >>> round(roller(radius=7, wall=1.5, stress=200)["deformation"], 6)
    0.013233
    """
    a, h = arguments.positive("radius", radius), arguments.positive("wall", wall)
    stress, modulus = arguments.positive("stress", stress), arguments.positive("modulus", modulus)
    poisson = arguments.number("poisson", poisson, 0, 0.5)
    coefficient = METHODS[arguments.choice("method", method, METHODS)]
    if h >= 2 * a:
        raise InputError(f"a wall of {h:g} mm leaves no bore at a mid-wall radius of {a:g} mm")
    if load is not None and length is None:
        raise InputError("a load needs the length of the roller")
    compliance = (1 if short else 1 - poisson**2) / modulus
    allowed = coefficient * compliance * a**2 * stress / h
    result: Record = {
        "coefficient": coefficient,
        "compliance": coefficient * compliance,
        "deformation": allowed,
        "diameter_change": 2 * allowed,
        "axial_stress": 0.0 if short else poisson * stress,
        "bore_factor": _bore_factor(h / a),
    }
    if length is not None:
        stiffness = (
            math.pi
            * arguments.positive("length", length)
            * h**3
            / (24 * compliance * a**3 * _SERIES)
        )
        result |= {"stiffness": stiffness, "allowable_load": stiffness * allowed}
        if load is not None:
            used = arguments.positive("load", load) / result["allowable_load"]
            result |= {
                "load_deformation": used * allowed,
                "load_stress": used * stress,
                "safety": 1 / used,
            }
    if result["bore_factor"] > 1.1:
        message = f"the wall is not thin: the stress at the bore is {result['bore_factor'] - 1:.0%} higher than assumed"
        note(message)
    if allowed > h / 2:
        note("the deformation exceeds half the wall, which is beyond linear theory")
    return result


def _bore_factor(thickness: float) -> float:
    """The bending stress at the bore of a curved bar (Winkler) over that of a straight one."""
    if thickness < 1e-3:
        return 1 + thickness / 3  # the full formula cancels to noise
    inner = 1 - thickness / 2
    neutral = thickness / math.log((1 + thickness / 2) / inner)
    return thickness * (neutral - inner) / (6 * (1 - neutral) * inner)
