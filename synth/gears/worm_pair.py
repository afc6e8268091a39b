"""The reduced profile curvature of worm pairs whose wheel is cut by a hob of another type than the
worm.
"""

import math

from synth._base.errors import InputError
from synth.model.train import Record

WORMS = ("ZJ", "ZN2", "ZK2")
WHEELS = ("GJ", "GN2", "GK2")
PAIRS = tuple(f"{worm}+{wheel}" for worm in WORMS for wheel in WHEELS)

# Radii in mm from a study of 2014. They depend on tools that it does not describe, so they hold for
# its gear set only.
_STUDIED_SET = (10, 14, 2, 66, 20)
STUDIED_HEIGHTS = (1, 0.5, 0, -0.5, -1)
_STUDIED_RADII = {
    "ZN2": (11796.0, 9723.53, 7909.52, 6336.71, 4987.88),
    "ZK2": (22310.1, 15770.0, 11004.0, 7552.13, 5076.51),
    "GN2": (82.545, 97.110, 111.598, 125.976, 140.191),
    "GK2": (83.230, 97.696, 112.063, 126.268, 140.195),
}


def ranked(
    gear_set: tuple[float, float, int, int, float], heights: list[float], pair: str | None
) -> list[Record]:
    """The pairs, closest contact first. The gear set is module, q, starts, teeth and angle."""
    studied = gear_set == _STUDIED_SET and set(heights) <= set(STUDIED_HEIGHTS)
    pairs = PAIRS if studied else PAIRS[:1]
    if pair is not None:
        pairs = (pair,)
        if not studied and pairs != PAIRS[:1]:
            raise InputError(
                f"the radii of {pairs[0]} are known only for the default gear set and heights; "
                "give your own"
            )
    blocks: list[list[Record]] = []
    for name in pairs:
        worm_type, wheel_type = name.split("+")
        rows = []
        for height in heights:
            known = dict(zip(("ZJ", "GJ"), _involute_radii(*gear_set, height), strict=True))
            if studied:
                known |= {
                    kind: row[STUDIED_HEIGHTS.index(height)] for kind, row in _STUDIED_RADII.items()
                }
            rows.append(
                {"pair": name, "at": height}
                | contact(known[worm_type], known[wheel_type], worm_type != "ZJ")
            )
        blocks.append(rows)
    blocks.sort(key=lambda rows: sum(row["curvature"] for row in rows))
    return [row for rows in blocks for row in rows]


def contact(worm_radius: float, wheel_radius: float, concave: bool) -> Record:
    if concave and worm_radius <= wheel_radius:
        raise InputError(
            "a concave worm needs a larger radius than the wheel, "
            "or the profiles cut into each other"
        )
    curvature = 1 / wheel_radius + (-1 if concave else 1) / worm_radius
    return {"worm_radius": worm_radius, "wheel_radius": wheel_radius, "curvature": curvature}


def _involute_radii(
    module: float, quotient: float, starts: int, teeth: int, pressure_angle: float, height: float
) -> tuple[float, float]:
    """The radius of the worm's axial profile, and by Euler–Savary that of the wheel's profile in
    its mid-plane.
    """
    lead, pitch = module * starts / 2, module * quotient / 2
    radius = pitch + height * module
    base = 1 / math.hypot(math.tan(math.radians(pressure_angle)) / lead, 1 / pitch)
    if radius <= base:
        raise InputError(
            f"the height {height:g} lies inside the worm's base cylinder, where it has no flank"
        )
    roll = math.sqrt(radius**2 - base**2)
    angle = math.atan(lead * roll / (radius * base))
    own = radius**2 * roll / (lead * base * math.cos(angle) ** 3)
    path, arm = height * module / math.sin(angle), module * teeth / 2 * math.sin(angle)
    mating = arm * (own - path) / (own - path - arm) - path if own - path != arm else math.inf
    if mating * (own - path - arm) <= 0:
        raise InputError(
            f"the wheel is undercut at the height {height:g}; "
            "give it more teeth or a larger pressure angle"
        )
    return own, mating
