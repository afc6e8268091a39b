"""A cam and its follower, as the linkage file describes them."""

from typing import NamedTuple

ROLLER, FLAT, TIP = "roller", "flat", "point"
FOLLOWERS = (ROLLER, FLAT, TIP)
DWELL = "dwell"
LAWS = (
    *(DWELL, "uniform", "parabolic", "harmonic", "cycloidal"),
    *("3-4-5", "4-5-6-7", "modified-sine", "modified-trapezoid"),
)


class CamStroke(NamedTuple):
    """The follower rises by a standard law while the cam turns through `angle` degrees."""

    law: str
    angle: float
    rise: float = 0.0


class Cam(NamedTuple):
    """The kind of follower, and one of four descriptions of the profile.

    A `circle` (centre, radius) and the `points` of a spline are in the axes of the sketch. A
    `table` of (angle, lift) and `strokes` start at the drawn pose.
    """

    follower: str
    circle: tuple[complex, float] | None = None
    points: tuple[complex, ...] = ()
    table: tuple[tuple[float, float], ...] = ()
    strokes: tuple[CamStroke, ...] = ()
    clockwise: bool = False

    @property
    def is_by_lift(self) -> bool:
        """Whether the profile follows from the motion of the follower."""
        return bool(self.table or self.strokes)
