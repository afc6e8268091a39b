"""The groups of a linkage in solving order, found from its Jacobian, so that special geometry
counts.
"""

from collections.abc import Callable, Collection, Sequence
from functools import cache
from typing import NamedTuple

import numpy as np

from synth.model.linkage import CAM, JOINT_TYPES, TOOTHED
from synth.planar.geometry import Array, Constraint, Geometry, LinkPair

SINGULAR = 1e-5


class Group(NamedTuple):
    """A least set of links that the inputs and the links before it hold still."""

    links: tuple[int, ...]
    pairs: tuple[LinkPair, ...]

    @property
    def redundant(self) -> int:
        rows = sum(JOINT_TYPES[pair.joint.type].equations + pair.driven for pair in self.pairs)
        return rows - 3 * len(self.links)

    @property
    def meshed(self) -> bool:
        return any(pair.joint.type in TOOTHED for pair in self.pairs)

    @property
    def has_cam(self) -> bool:
        return any(pair.joint.type == CAM for pair in self.pairs)


def decompose(geometry: Geometry, poses: Array) -> tuple[list[Group], list[int]]:
    """The groups at these poses, and the links that are left free to move."""
    inputs = np.zeros(len(geometry.units))

    @cache
    def rows_of(pair: LinkPair) -> list[Constraint]:
        return geometry.rows(pair, poses, inputs)

    def held(links: Sequence[int], known: set[int]) -> list[int]:
        rows = [row for pair in geometry.pairs(links, known) for row in rows_of(pair)]
        if len(rows) < 3:
            return []
        matrix = geometry.jacobian(rows, poses, links)
        _, values, vectors = np.linalg.svd(
            matrix / np.linalg.norm(matrix, axis=1, keepdims=True).clip(1e-30)
        )
        null_space = vectors[np.count_nonzero(values > SINGULAR) :]
        play = np.linalg.norm(null_space, axis=0).reshape(-1, 3).max(axis=1)
        still = [link for link, amount in zip(links, play, strict=True) if amount < 100 * SINGULAR]
        # A link may stand still for an instant without being held.
        return still if len(still) in (0, len(links)) else held(still, known)

    return _in_order(geometry, held)


def groups_of_parts(geometry: Geometry, parts: Sequence[Collection[int]]) -> list[Group]:
    """What `decompose` gives for simple hinges, if the groups are known in some solving order."""
    needs, earlier = [], {0}
    for part in parts:
        joined = {
            geometry.number[n] for link in part for j in geometry.joints_of[link] for n in j.links
        }
        needs.append((set(part), joined & earlier))
        earlier.update(part)

    def held(links: Sequence[int], known: set[int]) -> list[int]:
        offered, still = set(links), set(known)
        for part, supports in needs:
            if part <= offered and supports <= still:
                still |= part
        return [link for link in links if link in still]

    return _in_order(geometry, held)[0]


def _in_order(
    geometry: Geometry, held: Callable[[Sequence[int], set[int]], list[int]]
) -> tuple[list[Group], list[int]]:
    """`held` tells which of some links cannot move while the known ones stand still."""
    known, rest = {0}, _outwards(geometry)
    groups: list[Group] = []
    while rest:
        width = 1
        while not (links := held(rest[:width], known)):
            if width >= len(rest):
                return groups, rest
            width *= 2
        for link in links[::-1]:
            if link in links and len(links) > 1:
                links = held([other for other in links if other != link], known) or links
        groups.append(Group(tuple(sorted(links)), tuple(geometry.pairs(sorted(links), known))))
        known.update(links)
        rest = [link for link in rest if link not in known]
    return groups, []


def decompose_in_general(geometry: Geometry) -> tuple[list[Group], list[int]]:
    """The same for dimensions in general position, which needs no assembled pose."""
    if geometry.linkage.is_coaxial:  # its equations are the same in every pose
        return decompose(geometry, geometry.sketch)
    shake = np.random.default_rng(0).uniform(-0.5, 0.5, geometry.sketch.shape)
    poses = geometry.sketch + shake * [geometry.size, geometry.size, 2]
    poses[0] = 0
    return decompose(geometry, poses)


def _outwards(geometry: Geometry) -> list[int]:
    """The moving links, each as firmly tied to those before it as can be.

    Groups then lie near the head of the list.
    """
    ties: dict[int, set[str]] = {link: set() for link in range(1, len(geometry.names))}
    order = [0]
    while ties:
        for joint in geometry.joints_of[order[-1]]:
            for link in map(geometry.number.__getitem__, joint.links):
                if link in ties:
                    ties[link].update(
                        [joint.name, f"{joint.name} input"][
                            : 1 + (joint.name in geometry.driven_pairs)
                        ]
                    )
        neighbours = {link: _tied_neighbours(geometry, link, ties) for link in ties if ties[link]}
        order.append(max(neighbours, key=lambda link: (len(ties[link]), neighbours[link])))
        del ties[order[-1]]
    return order[1:]


def _tied_neighbours(geometry: Geometry, link: int, ties: dict[int, set[str]]) -> bool:
    others: Collection[int] = {
        geometry.number[name]
        for joint in geometry.joints_of[link]
        if joint.name not in ties[link]
        for name in joint.links
    }
    return any(ties.get(other) for other in others if other != link)
