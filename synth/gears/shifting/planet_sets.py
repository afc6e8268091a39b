"""The planetary sets that can stand for a scheme's levers, and their tooth counts."""

import itertools
from collections.abc import Iterator, Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from synth.gears.geometry import Extents, planet_sets
from synth.gears.shifting.schemes import Levers
from synth.model.train import Array, Train, Wheel

SIMPLE, DOUBLE, RAVIGNEAUX = "simple", "double-planet", "Ravigneaux"
LEVER_RANGE = 0.2, 0.8
"""The places of a lever's middle. At either end a simple set's ring is four times its sun."""
_AIR = 1.0  # modules round each planet, which leaves room for shifts and the carrier's posts
_NEAR = 0.012
_REACH = {SIMPLE: (0.19, 0.44), DOUBLE: (0.24, 0.62)}


class SetForm(NamedTuple):
    """The wheels of a kind of set. Links are its carrier, ring and suns, and then its planets."""

    suns: int
    wheels: tuple[tuple[str, int], ...]
    meshes: tuple[tuple[int, int], ...]

    @property
    def planets(self) -> range:
        return range(2 + self.suns, 1 + max(link for _, link in self.wheels))

    @property
    def train(self) -> Train:
        links = tuple(map(str, range(self.planets.stop)))
        axes = (tuple(range(self.planets.start)), *((0, planet) for planet in self.planets))
        wheels = tuple(Wheel(name, link, link == 1) for name, link in self.wheels)
        return Train(links, axes, wheels, self.meshes)


FORMS = {
    SIMPLE: SetForm(1, (("S", 2), ("P", 3), ("R", 1)), ((0, 1), (1, 2))),
    DOUBLE: SetForm(1, (("S", 2), ("Q", 3), ("P", 4), ("R", 1)), ((0, 1), (1, 2), (2, 3))),
    # The long planet is one toothing, but meshes in two planes: as P and as L.
    RAVIGNEAUX: SetForm(
        2,
        (("S", 2), ("P", 4), ("R", 1), ("T", 3), ("Q", 5), ("L", 4)),
        ((0, 1), (1, 2), (3, 4), (4, 5)),
    ),
}


class PlacedSet(NamedTuple):
    """A set on the shafts of a scheme."""

    form: str
    shafts: tuple[int, ...]
    """Those of its carrier, its ring and its suns."""
    levers: tuple[int, ...]
    """The lever of each sun."""


class ToothTable(NamedTuple):
    """Sets that assemble, one in each column."""

    teeth: Array
    planets: Array
    shares: Array
    """For each sun, its weight in the speed of its lever's middle."""

    def near(self, shares: Sequence[float], count: int) -> Array:
        """The columns nearest to some shares, and the smallest sets that are fairly near."""
        distance = abs(self.shares - np.array(shares)[:, None]).max(axis=0)
        close = np.flatnonzero(distance < _NEAR)
        among = close if len(close) >= count else np.arange(len(distance))
        return np.union1d(among[np.argsort(distance[among], kind="stable")[:count]], close[:count])


def embodiments(levers: Levers, places: Sequence[float]) -> Iterator[tuple[PlacedSet, ...]]:
    """The sets that have about these levers.

    The middle of a lever is the carrier of a simple set, or the ring of one with double planets.
    One of each kind on the same carrier and ring are Ravigneaux's set.
    """
    choices = []
    for number, ((middle, *ends), place) in enumerate(zip(levers, places, strict=True)):
        own = []
        for (sun, other), share in ((ends, place), (ends[::-1], 1 - place)):
            for form, shafts in ((SIMPLE, (middle, other, sun)), (DOUBLE, (other, middle, sun))):
                if _REACH[form][0] < share < _REACH[form][1]:
                    own.append(PlacedSet(form, shafts, (number,)))
        choices.append(own)
    for sets in itertools.product(*choices):
        yield sets
        for a, b in itertools.permutations(sets, 2):
            if (a.form, b.form) == (SIMPLE, DOUBLE) and a.shafts[:2] == b.shafts[:2]:
                both = PlacedSet(RAVIGNEAUX, (*a.shafts, b.shafts[2]), a.levers + b.levers)
                yield both, *(other for other in sets if other not in (a, b))


@lru_cache(maxsize=12)
def tooth_table(form: str, teeth: range, counts: tuple[int, ...]) -> ToothTable:
    """The unshifted sets of a form, smallest first, each with the most planets that fit."""
    wheels = _counts(form, teeth)
    wheels = wheels[:, (wheels >= teeth.start).all(axis=0)]
    train = FORMS[form].train
    signed = wheels * train.signs
    extents = Extents(
        [abs(signed[a] + signed[b]) / 2 for a, b in train.meshes], list(wheels / 2 + 1 + _AIR)
    )
    (planets,) = planet_sets(train)
    most = np.zeros(wheels.shape[1], dtype=int)
    for count in sorted(counts) if most.size else ():
        met = planets.conditions(signed, count, extents=extents)
        most[np.all(list(met.values()), axis=0)] = count
    wheels, most = wheels[:, most > 0], most[most > 0]
    sun, ring = wheels[0], wheels[3 if form == DOUBLE else 2]
    shares = [sun / ring] if form == DOUBLE else [sun / (sun + ring)]
    if form == RAVIGNEAUX:
        shares.append(wheels[3] / ring)
    return ToothTable(wheels, most, np.array(shares))


def _counts(form: str, teeth: range) -> Array:
    """Counts that close, in the order of a form's wheels."""
    every = np.array(teeth)
    ring, sun = (grid.ravel() for grid in np.meshgrid(every, every, indexing="ij"))
    if form == DOUBLE:
        # The planets span the gap with a quarter to spare, and each clears the wheel it misses.
        inner = np.maximum((5 * (ring - sun) + 15) // 16, teeth.start)
        good = (sun + 2 * inner + 8 <= ring) & (ring <= 4 * sun)
        return np.array([sun, inner, inner + 1, ring])[:, good]
    good = ((ring - sun) % 2 == 0) & (ring - sun >= 2 * teeth.start) & (ring <= 4 * sun)
    simple = np.array([sun, (ring - sun) // 2, ring])[:, good]
    if form == SIMPLE:
        return simple
    # The long planet passes over the small sun, and the short one bridges the gap between them.
    column, place = np.nonzero(
        (every <= simple[0, :, None] - 6) & (4 * every >= simple[2, :, None])
    )
    (sun, long, ring), small = simple[:, column], every[place]
    short = np.maximum((sun - small) // 2 + 6, teeth.start)
    return np.array([sun, long, ring, small, short, long])
