"""Coaxiality, assembly and neighbour conditions for the planets of any train, over many designs.

Unless `Extents` say otherwise, wheels are unshifted spur gears of one module. Lengths are then in
half modules, so a pitch radius is a tooth count.
"""

import itertools
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from synth._base.errors import InputError
from synth.model.train import Array, PlanetAxes, Teeth, Train, planet_axes

CONDITIONS = ("coaxiality", "assembly", "neighbour")
ADDENDUM = 2.0
LEAST_DIFFERENCE = 10
"""An internal mesh whose wheels differ by fewer teeth risks tip interference."""

_SLACK = 1e-9
_MOST_AXES = 12
_MOST_PLACEMENTS = 5000


class Extents(NamedTuple):
    """The centre distance of each mesh and the outer radius of each wheel, in any one unit."""

    distances: Sequence[Array]
    radii: Sequence[Array]

    @classmethod
    def unshifted(cls, train: Train, teeth: Teeth) -> "Extents":
        distances = [centre_distance(train, teeth, mesh) for mesh in range(len(train.meshes))]
        return cls(distances, list(abs(teeth.astype(float)) + ADDENDUM))


@dataclass(frozen=True)
class PlanetSet(PlanetAxes):
    """The conditions that the teeth of one set of planets must meet."""

    def fits(self, teeth: Teeth, slack: float = 0.0) -> Array:
        """Whether centre distances are positive, and equal between two axes but for ``slack``."""
        good = np.ones(teeth.shape[1], dtype=bool)
        for meshes in self.spans.values():
            first, *others = (centre_distance(self.train, teeth, mesh) for mesh in meshes)
            good &= first > 0
            for other in others:
                good &= abs(other - first) < slack + _SLACK
        return good

    def place(
        self,
        teeth: Teeth,
        *,
        turns: int = 12,
        loops_only: bool = False,
        extents: Extents | None = None,
    ) -> dict[int, Array]:
        """Where the axes can stand, as complex positions: a row for each way, NaN if it fails.

        An axis that the meshes leave free to swing is tried in ``turns`` directions.
        """
        distance = {
            span: extents.distances[meshes[0]]
            if extents
            else centre_distance(self.train, teeth, meshes[0])
            for span, meshes in self.spans.items()
        }
        steps = self._placing_order(loops_only)
        swings = sum(len(anchors) == 1 for _, anchors in steps[1:])
        turns = min(turns, max(2, int(_MOST_PLACEMENTS ** (1 / max(swings, 1)))))
        at = {self.centre: np.zeros((1, teeth.shape[1]), dtype=complex)}
        for number, (axis, anchors) in enumerate(steps):
            reach = [distance[frozenset((axis, anchor))] for anchor in anchors]
            if not anchors:
                ways = [at[self.centre] + 1e6]  # nothing ties the set to the centre
            elif len(anchors) == 1:
                ways = [
                    at[anchors[0]] + reach[0] * np.exp(2j * np.pi * k / turns)
                    for k in range(turns if number else 1)
                ]
            else:
                ways = _crossings(at[anchors[0]], reach[0], at[anchors[1]], reach[1])[
                    : 1 if number == 1 else 2
                ]
            at = {placed: np.tile(position, (len(ways), 1)) for placed, position in at.items()}
            at[axis] = np.concatenate(ways)
            for anchor, length in zip(anchors[2:], reach[2:], strict=True):
                at[axis][abs(abs(at[axis] - at[anchor]) - length) > 1e-6] = np.nan
        return at

    def _placing_order(self, loops_only: bool) -> list[tuple[int, list[int]]]:
        """Each axis with the earlier ones that it is tied to, the best tied first.

        Swinging about the centre comes before swinging about a planet, so the ways tried do not
        depend on numbering.
        """
        waiting, placed = list(self.axes), [self.centre]

        def tied(axis: int, others: Sequence[int]) -> list[int]:
            return [other for other in others if frozenset((axis, other)) in self.spans]

        while loops_only and (
            ends := [axis for axis in waiting if len(tied(axis, waiting + placed)) < 2]
        ):
            waiting.remove(ends[0])
        if len(waiting) > _MOST_AXES:
            name = self.train.links[self.carrier]
            raise InputError(
                f"carrier {name} has {len(waiting)} axes in one planet set; "
                f"the limit is {_MOST_AXES}"
            )
        steps = []
        while waiting:
            axis = max(
                waiting, key=lambda axis: (len(tied(axis, placed)), len(tied(axis, [self.centre])))
            )
            steps.append((axis, tied(axis, placed)))
            waiting.remove(axis)
            placed.append(axis)
        return steps

    def clears(
        self, teeth: Teeth, at: dict[int, Array], count: int, extents: Extents | None = None
    ) -> Array:
        """Whether, in some placement, ``count`` copies keep the tips of all wheels of a plane
        apart.
        """
        good = placeable(at)
        if count > 1:
            extents = extents or Extents.unshifted(self.train, teeth)
            for plane in self.train.planes:
                discs = list(self._discs(plane, teeth, extents))
                if discs and self.train.wheels[plane[0]].bevel:
                    good &= self._cones_clear(plane, teeth, count)
                    continue
                for first, second in itertools.combinations_with_replacement(discs, 2):
                    (a, axis_a, radius_a), (b, axis_b, radius_b) = first, second
                    touching = axis_a == axis_b or {(a, b), (b, a)} & set(self.train.meshes)
                    for step in range(1 if touching else 0, 2 if axis_a == axis_b else count):
                        if not good.any():
                            break
                        gap = abs(at[axis_a] - at[axis_b] * np.exp(2j * np.pi * step / count))
                        good &= gap > radius_a + radius_b + _SLACK
        return np.asarray(good.any(axis=0))

    def _cones_clear(self, plane: Sequence[int], teeth: Teeth, count: int) -> Array:
        """Whether the tip cones of bevel planets fit side by side."""
        a, b = next(mesh for mesh in self.train.meshes if mesh[0] in plane)
        spider, side = (a, b) if self.train.wheel_axes[a] in self.riders else (b, a)
        own, mate = teeth[spider].astype(float), teeth[side].astype(float)
        cone = np.arctan2(own, mate) + np.arctan2(ADDENDUM, np.hypot(own, mate))
        return np.asarray(cone < np.pi / count)

    def _discs(
        self, plane: Sequence[int], teeth: Teeth, extents: Extents
    ) -> Iterator[tuple[int, int, Array]]:
        """What each travelling wheel of the plane sweeps: the wheel, an axis of the set, and a
        radius about it.
        """
        for wheel in plane:
            axis = self.train.wheel_axes[wheel]
            if axis in self.riders:
                radius = extents.radii[wheel]
                if axis != self.riders[axis]:
                    apart = offsets(self.train, teeth, self.riders[axis], extents)
                    radius = radius + apart.get(axis, 0)
                yield wheel, self.riders[axis], radius

    def assembly_number(self, teeth: Teeth) -> Array:
        """Identical copies can be spaced equally exactly when their count divides this number.

        Seen from the next copy, the central wheels have turned by 1/count. The planets must be able
        to turn so that every mesh has moved on by whole teeth; eliminating their angles over the
        integers leaves the condition.
        """
        column = {link: number for number, link in enumerate(self.planets)}
        rows = []
        for mesh, path in enumerate(self.train.paths):
            if path.axis_a in self.riders or path.axis_b in self.riders:
                row = np.zeros(
                    (len(column) + 1, teeth.shape[1]), dtype=np.result_type(teeth, np.int64)
                )
                for count, link in zip(self.train.mesh_teeth(mesh, teeth), path[:2], strict=True):
                    for turning, sign in ((link, 1), (path.carrier, -1)):
                        if turning != self.carrier:
                            row[column.get(turning, -1)] += sign * count
                rows.append(row)
        for planet in column.values():
            holding = [row for row in rows if row[planet].any()]
            rows = [row for row in rows if not row[planet].any()] + _eliminate(holding, planet)
        return np.asarray(np.gcd.reduce([np.zeros_like(teeth[0]), *(row[-1] for row in rows)]))

    def conditions(
        self,
        teeth: Teeth,
        count: int,
        *,
        turns: int = 12,
        slack: float = 0.0,
        extents: Extents | None = None,
    ) -> dict[str, Array]:
        """For each condition, which designs meet it.

        Neighbours are judged only where the axes can be placed.
        """
        at = self.place(teeth, turns=turns, loops_only=count == 1, extents=extents)
        coaxial = self.fits(teeth, np.inf if extents else slack) & placeable(at).any(axis=0)
        assembles = (self.assembly_number(teeth) % count == 0).astype(bool)
        return dict(
            zip(
                CONDITIONS,
                (coaxial, assembles, self.clears(teeth, at, count, extents) | ~coaxial),
                strict=True,
            )
        )

    def most_planets(self, teeth: Teeth, counts: Sequence[int], slack: float = 0.0) -> Array:
        """The largest of the counts with which each design meets every condition, or 0."""
        best = np.zeros(teeth.shape[1], dtype=np.int16)
        rows = np.flatnonzero(self.fits(teeth, slack))
        number = self.assembly_number(teeth[:, rows])
        assembles = np.any([number % count == 0 for count in counts], axis=0)
        rows, number = rows[assembles], number[assembles]
        teeth = teeth[:, rows]
        at = self.place(teeth, loops_only=max(counts) == 1)
        placed = placeable(at).any(axis=0)
        for count in sorted(counts, reverse=True):
            (tried,) = np.nonzero(placed & (number % count == 0) & (best[rows] == 0))
            clear = self.clears(
                teeth[:, tried], {axis: position[:, tried] for axis, position in at.items()}, count
            )
            best[rows[tried[clear]]] = count
        return best


@lru_cache(maxsize=4096)
def planet_sets(train: Train) -> tuple[PlanetSet, ...]:
    """The planet sets of a train, each before those that ride on it."""
    return tuple(
        PlanetSet(train, one.carrier, one.centre, one.axes, one.riders)
        for one in planet_axes(train)
    )


def centre_distance(train: Train, teeth: Teeth, mesh: int) -> Array:
    """Not positive if an internal wheel is too small for its pinion."""
    a, b = train.meshes[mesh]
    total = teeth[a].astype(float) + teeth[b].astype(float)
    return np.asarray(-total if train.wheels[a].internal or train.wheels[b].internal else total)


def offsets(
    train: Train, teeth: Teeth, origin: int, extents: Extents | None = None
) -> dict[int, Array]:
    """How far at most each axis is from the origin: the least sum of centre distances along any
    path of meshes.
    """
    found = {origin: np.zeros(teeth.shape[1])}
    changed = [origin]
    for axis in changed:
        for mesh, path in enumerate(train.paths):
            other = {path.axis_a: path.axis_b, path.axis_b: path.axis_a}.get(axis)
            if other is not None and other != origin:
                apart = extents.distances[mesh] if extents else centre_distance(train, teeth, mesh)
                reach = found[axis] + abs(apart)
                if other not in found or (reach < found[other]).any():
                    found[other] = np.minimum(reach, found.get(other, reach))
                    changed.append(other)
    return found


def placeable(at: dict[int, Array]) -> Array:
    return np.asarray(~np.isnan(sum(at.values())))


def tips_clear(train: Train, teeth: Teeth) -> Array:
    """Whether the wheels of every internal mesh differ by enough teeth to need no interference
    check.
    """
    good = np.ones(teeth.shape[1], dtype=bool)
    for mesh, wheels in enumerate(train.meshes):
        if any(train.wheels[wheel].internal for wheel in wheels):
            good &= centre_distance(train, teeth, mesh) >= LEAST_DIFFERENCE
    return good


def _crossings(a: Array, from_a: Array, b: Array, from_b: Array) -> list[Array]:
    """The two points at the given distances from a and b."""
    apart = abs(b - a)
    with np.errstate(divide="ignore", invalid="ignore"):
        direction = np.where(apart > _SLACK, (b - a) / apart, 1)
        cosine = (apart**2 + from_a**2 - from_b**2) / (2 * apart * from_a)
        cosine = np.where(
            apart > _SLACK, cosine, np.where(abs(from_a - from_b) < _SLACK, 1, np.nan)
        )
        cosine = np.where(abs(cosine) <= 1 + 1e-12, np.clip(cosine, -1, 1), np.nan)
        sine = np.sqrt(1 - cosine**2)
        return [a + from_a * direction * (cosine + 1j * side * sine) for side in (1, -1)]


def _eliminate(rows: Sequence[Array], column: int) -> list[Array]:
    """A basis of the whole-number combinations of the rows that are zero in the column."""
    if len(rows) < 2:
        return []
    pivot, *middle, last = rows
    found = []
    for row in middle:
        while (active := row[column] != 0).any():
            quotient = pivot[column] // np.where(active, row[column], 1)
            pivot, row = np.where(active, row, pivot), np.where(active, pivot - quotient * row, row)
        found.append(row)
    # No pivot is needed after the last row, which spares it Euclid's loop.
    divisor = np.maximum(np.gcd(pivot[column], last[column]), 1)
    return [*found, pivot * (last[column] // divisor) - last * (pivot[column] // divisor)]
