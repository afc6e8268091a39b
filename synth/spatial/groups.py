"""The groups of a spatial linkage, and its idle freedoms, from the rank of its constraints.

Counting would miss overconstrained groups, so the links are taken one at a time while a basis of
their possible twists is kept. A link whose twist has become zero is held by those taken so far.
"""

from collections.abc import Collection, Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from synth._base.errors import InputError
from synth._base.progress import check_cancelled
from synth.spatial.geometry import (
    AT,
    Array,
    JointPair,
    SpatialGeometry,
    cross,
    placed,
    turned,
    wrenches,
)
from synth.structure.pair_types import NAMED_PAIRS

NEGLIGIBLE = 1e-7
MAX_GROUP = 100  # links


class Hold(NamedTuple):
    """What keeps an idle freedom still: a link has no speed about, or else along, an axis.

    The point and the axis are those of the link's sketch.
    """

    link: int
    is_spin: bool
    point: Array
    axis: Array
    together: tuple[int, ...]

    def placed(self, geometry: SpatialGeometry) -> tuple[Array, Array]:
        pose = geometry.drawn[self.link]
        return placed(pose, self.point), turned(pose, self.axis)


class SpatialGroup(NamedTuple):
    """Links that are held once the earlier groups are, with the pairs and holds that do it."""

    links: tuple[int, ...]
    pairs: tuple[JointPair, ...]
    holds: tuple[Hold, ...]
    redundant: int


class Freedom(NamedTuple):
    """The links that can still move, and a basis of their twists: link, component, freedom."""

    links: list[int]
    twists: Array

    @property
    def count(self) -> int:  # type: ignore[override]
        return int(self.twists.shape[2])

    def of(self, link: int) -> Array:
        if link in self.links:
            return np.asarray(self.twists[self.links.index(link)])
        return np.zeros((6, self.count))

    @property
    def moving(self) -> list[int]:
        sizes = abs(self.twists).max(axis=(1, 2), initial=0)
        return [link for link, size in zip(self.links, sizes, strict=True) if size > NEGLIGIBLE]


def null_space(matrix: Array) -> Array:
    """An orthonormal basis, in columns."""
    if not matrix.size:
        return np.eye(matrix.shape[1])
    _, values, right = np.linalg.svd(matrix)
    return np.asarray(right[int((values > NEGLIGIBLE).sum()) :].T)


def _about_origin(point: Array, forces: Array, couples: Array) -> Array:
    return np.concatenate([couples + cross(point, forces), forces], axis=-1)


class Constraints:
    """The constraints of a linkage in its reference pose, as rows that annul its twists."""

    def __init__(
        self, geometry: SpatialGeometry, holds: Iterable[Hold] = (), driven: bool = True
    ) -> None:
        self.geometry, still = geometry, np.eye(3, 4)
        self.rows = []
        for pair in geometry.pairs:
            forces, couples = wrenches(
                geometry, pair if driven else pair._replace(input=-1), still, still
            )
            self.rows.append(_about_origin(geometry.vectors[pair.number, AT], forces, couples))
        self.holds: dict[int, list[Hold]] = {}
        for hold in holds:
            self.holds.setdefault(hold.link, []).append(hold)

    def _hold_row(self, hold: Hold) -> Array:
        point, axis = hold.placed(self.geometry)
        return _about_origin(point, axis * (not hold.is_spin), axis * hold.is_spin)[None]

    def _with(self, freedom: Freedom, link: int, known: Collection[int]) -> Freedom:
        """The freedom that is left when one more link is joined on."""
        count, blocks = freedom.count, [np.zeros((0, freedom.count + 6))]
        for pair in self.geometry.pairs_of[link]:
            other, rows = pair.a + pair.b - link, self.rows[pair.number]
            if other in known or other in freedom.links:
                blocks.append(np.hstack([-rows @ freedom.of(other), rows]))
        for hold in self.holds.get(link, ()):
            blocks.append(np.hstack([np.zeros((1, count)), self._hold_row(hold)]))
        basis = null_space(np.vstack(blocks))
        twists = np.concatenate([freedom.twists @ basis[:count], basis[None, count:]])
        return Freedom([*freedom.links, link], twists)

    def _held(self, links: Iterable[int], known: Collection[int]) -> list[int]:
        """The most of these links that hold each other without the rest."""
        links = list(links)
        while links:
            freedom = Freedom([], np.zeros((0, 6, 0)))
            for link in links:
                freedom = self._with(freedom, link, known)
            if not (moving := freedom.moving):
                break
            links = [link for link in links if link not in moving]
        return links

    def _smallest(self, links: list[int], known: set[int]) -> Iterator[SpatialGroup]:
        """Split links that are held into groups, and add them to `known`."""
        while links:
            part = links
            for link in reversed(links):
                check_cancelled()
                if link in part:
                    part = self._held((other for other in part if other != link), known) or part
            known.update(part)
            links = [link for link in links if link not in known]
            yield self.group(part, known)

    def group(self, links: Sequence[int], known: Collection[int]) -> SpatialGroup:
        """The group of some links, which are among the known ones."""
        pairs = {
            pair.number: pair
            for link in links
            for pair in self.geometry.pairs_of[link]
            if pair.a in known and pair.b in known
        }
        holds = tuple(hold for link in links for hold in self.holds.get(link, ()))
        rows = sum(len(self.rows[number]) for number in pairs) + len(holds)
        ordered = tuple(pairs[number] for number in sorted(pairs))
        return SpatialGroup(tuple(sorted(links)), ordered, holds, rows - 6 * len(links))

    def whole(self) -> SpatialGroup:
        count = len(self.geometry.names)
        return self.group(range(1, count), range(count))

    def decompose(self) -> tuple[list[SpatialGroup], Freedom]:
        """The groups in solving order, and the freedom of the links that are in none."""
        groups: list[SpatialGroup] = []
        known, freedom = {0}, Freedom([], np.zeros((0, 6, 0)))
        for link in _from_inputs(self.geometry):
            if len(freedom.links) >= MAX_GROUP:
                raise InputError(
                    f"more than {MAX_GROUP} links, the limit in space, would have to be solved "
                    f"together with {self.geometry.names[link]}; is an input missing?"
                )
            freedom = self._with(freedom, link, known)
            moving = freedom.moving
            held = [other for other in freedom.links if other not in moving]
            groups += self._smallest(self._held(held, known) if moving else held, known)
            left = [at for at, other in enumerate(freedom.links) if other not in known]
            freedom = Freedom([freedom.links[at] for at in left], freedom.twists[left])
        return groups, freedom

    def lone_holds(self) -> list[Hold]:
        """The holds of the freedoms in which one link moves alone."""
        holds = []
        for link, pairs in enumerate(self.geometry.pairs_of[1:], 1):
            twists = null_space(np.vstack([self.rows[pair.number] for pair in pairs]))
            if not self._is_arm(link, twists):
                holds += self._holds_of(Freedom([link], twists[None]))
        return holds

    def _is_arm(self, link: int, twists: Array) -> bool:
        """Whether a link ends an open chain and moves a point, so that it needs an input."""
        geometry, (pair, *others) = self.geometry, self.geometry.pairs_of[link]
        if others or twists.shape[1] != 1:
            return False
        tracers = [at for name, at in geometry.shapes[link].items() if name != pair.joint.name]
        points = placed(geometry.drawn[link], np.reshape(tracers, (-1, 3)))
        return bool(abs(twists[3:, 0] + cross(twists[:3, 0], points)).max(initial=0) > NEGLIGIBLE)

    def swivel_holds(self, freedom: Freedom) -> list[Hold]:
        """The holds of the freedoms in which some links spin as one between two balls."""
        blocks = []
        for pair in {
            p.number: p for n in freedom.links for p in self.geometry.pairs_of[n]
        }.values():
            first, second = freedom.of(pair.a), freedom.of(pair.b)
            if NAMED_PAIRS[pair.joint.type].turns == "xyz":
                centre = self.geometry.vectors[pair.number, AT]
                blocks += [own[3:] + cross(own[:3].T, centre).T for own in (first, second)]
            else:
                blocks.append(first - second)
        return self._holds_of(
            freedom._replace(twists=freedom.twists @ null_space(np.vstack(blocks)))
        )

    def _holds_of(self, freedom: Freedom) -> list[Hold]:
        holds = []
        for part in (slice(0, 3), slice(3, 6)) if freedom.count else ():
            for at, link in enumerate(freedom.links):
                while abs(block := freedom.twists[at, part]).max(initial=0) > 100 * NEGLIGIBLE:
                    left, _, right = np.linalg.svd(block)
                    own = freedom._replace(twists=freedom.twists @ right[:1].T)
                    axis = self.geometry.drawn[link, :, :3].T @ left[:, 0]
                    point = next(iter(self.geometry.shapes[link].values()))
                    holds.append(Hold(link, not part.start, point, axis, tuple(own.moving)))
                    freedom = freedom._replace(twists=freedom.twists @ right[1:].T)
        return holds


def decompose(geometry: SpatialGeometry) -> tuple[Constraints, list[SpatialGroup], Freedom]:
    """The constraints with every idle freedom held, the groups, and the freedom that is left."""
    constraints = Constraints(geometry)
    for hold in constraints.lone_holds():
        constraints.holds.setdefault(hold.link, []).append(hold)
    groups, freedom = constraints.decompose()
    if freedom.links and (holds := constraints.swivel_holds(freedom)):
        for hold in holds:
            constraints.holds.setdefault(hold.link, []).append(hold)
        groups, freedom = constraints.decompose()
    return constraints, groups, freedom


def _from_inputs(geometry: SpatialGeometry) -> list[int]:
    """The moving links by their distance from the inputs, so that few are in hand at a time."""
    order: list[int] = []
    seen = {0}
    driven = [link for pair in geometry.input_pairs for link in (pair.a, pair.b)]
    for seeds in (driven, *([link] for link in range(len(geometry.names)))):
        queue = [link for link in dict.fromkeys(seeds) if link not in seen]
        seen.update(queue)
        for link in queue:
            for pair in geometry.pairs_of[link]:
                if (other := pair.a + pair.b - link) not in seen:
                    seen.add(other)
                    queue.append(other)
        order += queue
    return order
