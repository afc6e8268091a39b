"""Basic racks with a varying profile angle (Shishov, Nosko and Mukhovaty, 2011).

Lengths are in modules.
g is the distance of a point from the pitch line, up to ``height``.
"""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np

from synth.model.train import Array


@dataclass(frozen=True)
class Rack(ABC):
    """The profile angle, in radians, grows from ``pitch_angle`` at the pitch line to ``tip_angle``
    at ``height``.
    """

    pitch_angle: float
    tip_angle: float
    height: float

    @abstractmethod
    def slope(self, g: Array) -> Array:
        """The tangent of the profile angle."""

    @abstractmethod
    def offset(self, g: Array) -> Array:
        """How far the flank lies sideways from its place at the pitch line."""

    @abstractmethod
    def travel(self, g: Array) -> Array:
        """W: how fast the rack moves as the point of contact rises."""

    def half_tip_width(self) -> float:
        return math.pi / 4 - float(self.offset(np.array(self.height)))

    def contact_ratio(self, teeth: tuple[float, float] = (math.inf, math.inf)) -> float:
        """Of two wheels cut by the rack; by default of two racks."""
        ends = np.array([self._last_contact(count / 2) for count in teeth])
        return float((ends / self.slope(ends) + self.offset(ends)).sum() / math.pi)

    def _last_contact(self, radius: float) -> float:
        """Where the path of contact leaves the tip circle."""
        from scipy.optimize import brentq

        def outside(g: float) -> float:
            return float(np.hypot(g / self.slope(np.array(g)), radius + g) - radius - self.height)

        return (
            self.height
            if radius == math.inf or outside(self.height) <= 0
            else float(brentq(outside, 0, self.height))
        )

    def cusp_teeth(self, g: Array) -> Array:
        """The tooth count at which the rack's point g generates a cusp."""
        return np.asarray(2 * g * self.travel(g) / self.slope(g))

    def undercut_limit(self) -> tuple[float, float]:
        """The least tooth count without a cusp anywhere on the flank, and the g that decides it."""
        grid = np.linspace(0, self.height, 100_001)
        counts = self.cusp_teeth(grid)
        return float(counts.max()), float(grid[counts.argmax()])

    def criteria(
        self, f1: float, teeth: tuple[int, int], friction: float
    ) -> dict[str, float] | None:
        """Figures of merit, each up to a constant, for contact at the height f1; None where a flank
        is undercut.
        """
        g = np.array(abs(f1))
        t, w = float(self.slope(g)), float(self.travel(g))
        normal, (r1, r2) = math.hypot(1, t), (count / 2 for count in teeth)
        tau1, tau2 = r1 + f1 * w / t, r2 - f1 * w / t
        if min(tau1, tau2) <= 0:
            return None
        v1, v2 = normal * tau1 / w, normal * tau2 * r1 / (r2 * w)
        curvature = (r1 + r2) * t * w**2 / (tau1 * tau2 * normal**3)
        # The factor |f1|·(1 + 1/u) is common to all racks; without it their ratios hold at the
        # pitch point too.
        sliding = normal / t
        mu = (
            (friction + math.log10(curvature))
            * curvature**0.25
            / ((v1 + v2) ** 0.1 * sliding**0.35)
        )
        return {
            "curvature": curvature,
            "v1": v1,
            "v2": v2,
            "friction": mu,
            "capacity": 1 / (normal * curvature),
            "wear1": mu**2 * sliding / v1,
            "wear2": mu**2 * sliding / v2,
            "scuffing": mu * sliding * curvature**0.25 / (math.sqrt(v1) + math.sqrt(v2)),
            "film": (v1 + v2) ** 0.75 / curvature**0.4,
            "loss": mu * sliding,
            "work1": mu * sliding / v1,
            "work2": mu * sliding / v2,
        }


class Logarithmic(Rack):
    """The cotangent of the angle falls linearly. With equal angles this is the involute rack."""

    @property
    def k(self) -> float:
        return 2 * (1 / math.tan(self.tip_angle) - 1 / math.tan(self.pitch_angle)) / self.height

    def slope(self, g: Array) -> Array:
        return 1 / (1 / math.tan(self.pitch_angle) + self.k * g / 2)

    def offset(self, g: Array) -> Array:
        straight = g * math.tan(self.pitch_angle)
        return np.asarray(2 / self.k * np.log1p(self.k * straight / 2)) if self.k else straight

    def travel(self, g: Array) -> Array:
        return np.asarray(self.k * g + 1 / math.tan(self.pitch_angle) + self.slope(g))


class Conchoidal(Rack):
    """The flank is a circular arc: the sine of the angle grows linearly."""

    @property
    def curvature(self) -> float:
        return (math.sin(self.tip_angle) - math.sin(self.pitch_angle)) / self.height

    def _angle(self, g: Array) -> Array:
        return np.asarray(np.arcsin(math.sin(self.pitch_angle) + self.curvature * g))

    def slope(self, g: Array) -> Array:
        return np.asarray(np.tan(self._angle(g)))

    def offset(self, g: Array) -> Array:
        # A chord of the arc lies at the mean of the angles at its ends.
        return np.asarray(g * np.tan((self.pitch_angle + self._angle(g)) / 2))

    def travel(self, g: Array) -> Array:
        angle = self._angle(g)
        return np.asarray(math.sin(self.pitch_angle) / (np.sin(angle) ** 2 * np.cos(angle)))
