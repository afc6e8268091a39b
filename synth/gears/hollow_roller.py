"""The allowable deformation of a hollow roller between two line loads (Strelnikov, 2008)."""

import math

from synth._base.notes import note
from synth.model.train import Record

_SERIES = math.pi**2 / 16 - 1 / 2  # Σ 1/(n² − 1)² over even n
METHODS = {"ring": 4 * _SERIES, "paper": 0.38}


def pinched(
    a: float,
    h: float,
    stress: float,
    modulus: float,
    poisson: float,
    coefficient: float,
    length: float | None,
    load: float | None,
    *,
    short: bool,
) -> Record:
    """The figures of a tube of mid-wall radius ``a`` and wall ``h`` between two line loads."""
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
        stiffness = math.pi * length * h**3 / (24 * compliance * a**3 * _SERIES)
        result |= {"stiffness": stiffness, "allowable_load": stiffness * allowed}
        if load is not None:
            used = load / result["allowable_load"]
            result |= {
                "load_deformation": used * allowed,
                "load_stress": used * stress,
                "safety": 1 / used,
            }
    if result["bore_factor"] > 1.1:
        excess = result["bore_factor"] - 1
        note(f"the wall is not thin: the stress at the bore is {excess:.0%} higher than assumed")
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
