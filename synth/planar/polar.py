"""The dimensions of a sweep, among which a point may be given by its radius and angle."""

from collections.abc import Sequence

import numpy as np

from synth._base.checks import did_you_mean, excerpt
from synth._base.errors import InputError
from synth.model.linkage import GROUND, Linkage, real_number
from synth.planar.geometry import Array

RADIUS, ANGLE = "radius", "angle"
_KEYS = {RADIUS: RADIUS, "r": RADIUS, ANGLE: ANGLE}


def _pole(linkage: Linkage, about: str | Sequence[float] | None) -> complex:
    if about is None:
        return 0j
    fixed = {joint.name: joint.at for joint in linkage.joints if GROUND in joint.holders}
    if isinstance(about, str) and about in fixed:
        return fixed[about]
    parts = about.split(",") if isinstance(about, str) else about
    if not isinstance(parts, Sequence | np.ndarray) or len(parts) != 2:
        hint = did_you_mean(str(about), fixed, listing="those are")
        raise InputError(f"about is X,Y or a joint of the ground, not {excerpt(about)}{hint}")
    return complex(*(real_number(part, "each coordinate of about") for part in parts))


class PolarDimensions:
    """Turns some dimensions into `plain` ones, with `D.x` and `D.y` for `D.radius` and `D.angle`.

    A polar coordinate that is not varied stays as it is drawn.
    """

    def __init__(
        self, linkage: Linkage, names: Sequence[str], about: str | Sequence[float] | None = None
    ) -> None:
        self.linkage, self.names, self.pole = linkage, names, _pole(linkage, about)
        self._points: dict[str, dict[str, int]] = {}  # the column of each polar coordinate
        self._others: list[int] = []
        for column, name in enumerate(names):
            joint, _, key = name.rpartition(".")
            if joint in linkage.joint and key in _KEYS:
                self._points.setdefault(joint, {})[_KEYS[key]] = column
            else:
                self._others.append(column)
        self.plain = [names[column] for column in self._others]
        self.plain += [f"{joint}.{key}" for joint in self._points for key in "xy"]
        polar = sum(map(len, self._points.values()))
        if len({*self.plain}) < len(self.plain) or polar + len(self._others) < len(names):
            raise InputError("vary a point by x and y, or else by radius and angle")
        if about is not None and not polar:
            raise InputError("about is the pole of D.radius and D.angle, but neither is varied")
        for joint, columns in self._points.items():
            if len(columns) == 1 and linkage.joint[joint].at == self.pole:
                raise InputError(
                    f"{joint} is drawn at the pole, so it has no radius or angle to keep; "
                    "vary both, or name another pole with --about"
                )

    def check(self, least: Sequence[float]) -> None:
        """Refuse a wrong name, or a negative length among the least values."""
        values = self.to_plain(np.array([least]))[0].tolist()
        self.linkage.adjusted(dict(zip(self.plain, values, strict=True)))

    def to_plain(self, values: Array) -> Array:
        """The same for rows of values."""
        found = [values[:, column] for column in self._others]
        for joint, columns in self._points.items():
            drawn = self.linkage.joint[joint].at - self.pole
            radius = values[:, columns[RADIUS]] if RADIUS in columns else abs(drawn)
            angle = np.radians(values[:, columns[ANGLE]]) if ANGLE in columns else np.angle(drawn)
            point = self.pole + radius * np.exp(1j * angle)
            found += [point.real, point.imag]
        return np.column_stack(found)
