"""The nine planetary schemes with paired satellites of Abramov and Dovgopolaya (2002).

Wheel 1 drives satellite 2, which drives satellite 3, which rolls on the fixed wheel 4; the carrier
is the output. U is the ratio, y = d3/d2, and U1 = ±d2/d1 is positive if the first mesh is internal.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from synth.gears.geometry import Extents, placeable, planet_sets
from synth.gears.stage_forms import Stage
from synth.model.train import Array, planetary

_SPREAD = 10.0  # the largest diameter over the smallest

Interval = tuple[float, float]


@dataclass(frozen=True)
class Scheme:
    name: str
    internal: int | None
    """The satellite with internal teeth, 2 or 3. Such a scheme has room for one pair only."""
    rings: tuple[bool, bool]
    coaxial: tuple[int, int, int]
    """z4 as a combination of z1, z2 and z3."""
    first_ratio: Callable[[float, Array], Array | float]
    widths: tuple[float, float]
    """b2/b1 and b3/b2."""
    domain: Interval
    limits: Callable[[float], Interval] | None = None

    @cached_property
    def stage(self) -> Stage:
        return Stage(
            "paired",
            planetary(
                "paired", [self.rings[0], self.internal == 2, self.internal == 3, self.rings[1]]
            ),
        )

    def objective(
        self, u: float | Array, u1: Array, y: Array, planets: int, housing: float, contact: bool
    ) -> Array:
        """MF for bending, MH for contact."""
        first, second = self.widths
        bending = (
            1 / planets + first * u1**2 * (1 + second * y**2) + housing / planets * (1 - u1) ** 2
        )
        return np.asarray(abs((u1 - 1) / u1) * bending if contact else bending)

    def ranges(self, u: float, planets: int) -> list[Interval]:
        """The intervals of y in which the scheme can be built."""
        if not self.domain[0] < u < self.domain[1]:
            return []
        if self.limits is not None:
            low, high = self.limits(u)
            return [(low, high)] if low <= high else []
        # The grid runs past both ends of what the spread allows, so that every interval has two
        # edges in it.
        grid = np.geomspace(0.99 / _SPREAD, 1.01 * _SPREAD, 20_000)
        inside = self._fits(u, grid, planets)
        (edges,) = np.nonzero(inside[1:] != inside[:-1])
        good, bad = grid[edges + inside[edges + 1]], grid[edges + inside[edges]]
        for _ in range(45):
            middle = (good + bad) / 2
            fits = self._fits(u, middle, planets)
            good, bad = np.where(fits, middle, good), np.where(fits, bad, middle)
        return [(round(low, 7), round(high, 7)) for low, high in good.reshape(-1, 2).tolist()]

    def _fits(self, u: float, y: Array, planets: int) -> Array:
        train = self.stage.train
        u1 = self.first_ratio(u, y) * np.ones_like(y)
        diameters = np.array([np.ones_like(y), abs(u1), abs(u1) * y, np.full_like(y, abs(1 - u))])
        teeth, (satellites,) = diameters * train.signs, planet_sets(train)
        at = satellites.place(teeth)
        pitch_circles = Extents.unshifted(train, teeth)._replace(radii=list(diameters))
        sound = ((u1 > 0) == self.rings[0]) & (
            diameters.max(axis=0) <= _SPREAD * diameters.min(axis=0) * (1 + 1e-12)
        )
        return np.asarray(
            sound
            & satellites.fits(teeth)
            & placeable(at)[0]
            & satellites.clears(teeth, at, planets, pitch_circles)
        )


def _limits_d(u: float) -> Interval:
    return 2 * (u - 1) / (u - 2), min(10, 20 / (u - 2))


def _limits_e(u: float) -> Interval:
    low = max((2 - u) / 2, 0.1, (u - 1) / (6 * u - 1), (u - 4) / (4 * (u - 1)))
    return low, min((1.9 * u - 2) / (2 * (u - 1)), (20 - u) / 20)


def _limits_f(u: float) -> Interval:
    return 0.4 * (1 - u) / (2 - u), 0.9


_SUNS, _SUN_RING, _RINGS = (False, False), (False, True), (True, True)
SCHEMES = {
    scheme.name: scheme
    for scheme in (
        Scheme("A-r", None, _SUNS, (1, 2, 0), lambda u, y: (2 - u) / 2, (1, 2), (2, math.inf)),
        Scheme(
            "A-c", None, _SUNS, (1, 1, -1), lambda u, y: (u - 2) / (y - 1), (2, 1), (1, math.inf)
        ),
        Scheme(
            "B-r",
            None,
            _SUN_RING,
            (1, 2, 2),
            lambda u, y: u / (2 * (1 + y)),
            (1, 1),
            (-math.inf, 0),
        ),
        Scheme("B-c", None, _SUN_RING, (1, 1, 1), lambda u, y: u / (1 + y), (2, 1), (-math.inf, 0)),
        Scheme(
            "C-r", None, _RINGS, (1, 0, 2), lambda u, y: (u - 2) / (2 * y), (2, 0.5), (2, math.inf)
        ),
        Scheme(
            "C-c", None, _RINGS, (1, -1, 1), lambda u, y: (u - 2) / (y - 1), (2, 1), (1, math.inf)
        ),
        Scheme("D", 3, _SUNS, (1, 2, 0), lambda u, y: (2 - u) / 2, (1, 2), (2.25, 11), _limits_d),
        Scheme(
            "E", 2, _SUNS, (-1, 2, -2), lambda u, y: u / (2 * (1 - y)), (2, 1), (1.1, 11), _limits_e
        ),
        Scheme(
            "F", 2, _SUN_RING, (-1, 2, 0), lambda u, y: (2 - u) / 2, (2, 1), (-8, -0.11), _limits_f
        ),
    )
}
