"""What a search is asked for, and the way it thins its tables."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from synth.gears.equations import Friction
from synth.gears.sizing import Material
from synth.model.train import Array

DIRECTIONS = {"any": (1, -1), "same": (1,), "opposite": (-1,)}
ROUNDING = 1e-12


@dataclass(frozen=True)
class Goal:
    ratios: Sequence[float]
    """The wanted ratio, with each sign that is allowed."""
    tolerance: float
    torque: float
    stages: int
    teeth: range
    planets: Sequence[int]
    stepped: bool
    min_efficiency: float
    max_diameter: float | None
    friction: Friction
    material: Material
    effort: float
    nested_planets: bool = True
    """Whether planets may ride on planets."""
    gaps: set[str] = field(default_factory=set)
    """Each way in which the search has fallen short of trying everything."""

    def hits(self, ratio: Array) -> Array:
        return np.asarray(
            np.any(
                [abs(ratio / wanted - 1) <= self.tolerance + ROUNDING for wanted in self.ratios],
                axis=0,
            )
        )

    def front(self, rows: Array, *keys: Array) -> Array:
        """The indices of the lightest row for each value of the keys, and of heavier ones with more
        room to a limit.
        """
        grades = []
        if self.min_efficiency:
            grades.append(
                -np.clip(
                    (1 - rows["efficiency"]) / (1 - self.min_efficiency + ROUNDING) * 8, 0, 10
                ).astype(int)
            )
        if self.max_diameter and "capacity" in (rows.dtype.names or ()):
            grades.append(
                np.floor(2 * np.log(np.clip(rows["capacity"] / self.torque, 1e-4, 1))).astype(int)
            )
        kept = lightest_by([*keys, *grades], rows["mass"])
        for grade in grades:
            others = [key[kept] for key in (*keys, *grades) if key is not grade]
            kept = kept[lightest_by(others, rows["mass"][kept], grade[kept])]
        return kept


def bins(ratio: Array, width: float) -> Array:
    """Bins of equal relative width, apart for the two signs."""
    return np.asarray(2 * np.floor(np.log(abs(ratio)) / width + 0.5).astype(np.int64) + (ratio < 0))


def lightest_by(keys: Sequence[Array], mass: Array, capacity: Array | None = None) -> Array:
    """The indices of the lightest row for each value of the keys, and of each heavier one with a
    greater capacity.
    """
    if not len(mass):
        return np.zeros(0, dtype=int)
    spans = [int(np.ptp(key)) + 1 for key in keys]
    if math.prod(spans) < 1 << 62:
        keys = [
            np.ravel_multi_index(tuple(key.astype(np.int64) - key.min() for key in keys), spans)
        ]
    if capacity is None and math.prod(spans) < 8 * len(mass):
        # Dense keys need no sorting.
        least, index = np.full(math.prod(spans), np.inf), np.full(math.prod(spans), -1)
        np.minimum.at(least, keys[0], mass)
        (winners,) = np.nonzero(mass == least[keys[0]])
        index[keys[0][winners]] = winners
        return np.asarray(index[index >= 0])
    order = np.lexsort((mass, *keys))
    first = np.append(True, np.any([np.diff(key[order]) != 0 for key in keys], axis=0))
    if capacity is not None:
        # Ranks, lifted group by group, let one running maximum serve all the groups.
        level = np.unique(capacity, return_inverse=True)[1][order] + np.cumsum(first) * len(order)
        first[1:] = level[1:] > np.maximum.accumulate(level)[:-1]
    return np.asarray(order[first])
