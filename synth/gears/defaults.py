"""The defaults that the gear methods share."""

from synth._base.checks import whole

MIN_TEETH, MAX_TEETH = 18, 180
TORQUE = 1000.0
TOLERANCE = 0.01


def tooth_range(min_teeth: int, max_teeth: int, most: int = 300) -> range:
    """The tooth counts that a search may use."""
    low = whole(min_teeth, "min_teeth", 3, most)
    return range(low, whole(max_teeth, "max_teeth", low, most) + 1)
