"""What a fitted linkage has to do."""

from typing import NamedTuple

POINTS, CURVE, POSES, FUNCTION, CYCLE = TASKS = ("points", "curve", "poses", "function", "cycle")


class Target(NamedTuple):
    """The rows of a target, without repeats. Points are complex numbers, and angles in degrees."""

    task: str
    name: str
    points: tuple[complex, ...] = ()
    inputs: tuple[float, ...] = ()
    """Empty if the timing is free."""
    values: tuple[float, ...] = ()
    """The angles of poses, or the outputs of a function."""
    is_closed: bool = False
    """Whether a curve goes on from its last point to its first, or a table ends on its first."""
    unit: str | None = None
    """Of the lengths."""
    input_slides: bool = False
    output_slides: bool = False
    rows: tuple[int, ...] = ()
    """For each row as it was given, the number of the target that it is."""
