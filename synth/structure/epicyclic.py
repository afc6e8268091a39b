"""A structure read as an epicyclic gear train: its hinges are the axes of its wheels."""

from __future__ import annotations

import itertools
import math
import random
from collections import deque
from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple

from synth._base.errors import InputError
from synth.structure.pair_types import HINGE, MESH

if TYPE_CHECKING:
    from synth.structure.model import Structure

_PRIME = (1 << 61) - 1
_MOST_SUBSETS = 100_000


class Mesh(NamedTuple):
    """Wheels on links `a` and `b` turn about `axis_a` and `axis_b`, both fixed in `carrier`."""

    a: int
    b: int
    carrier: int
    axis_a: int
    axis_b: int


def axes(structure: Structure) -> tuple[tuple[int, ...], ...]:
    """The links on each axis, in joint order. A `Mesh` numbers the axes in this order."""
    return tuple(joint.links for joint in structure.joints if joint.type == HINGE)


def meshes(structure: Structure) -> tuple[Mesh, ...]:
    """Each mesh with its carrier, in joint order.

    Raises:
        InputError: The axes are no tree, or a mesh has no carrier.
    """
    for joint in structure.joints:
        if joint.type not in (HINGE, MESH):
            raise InputError(
                f"a gear train has only axes ({HINGE}) and meshes ({MESH}), "
                f"not a pair of type {joint.type}"
            )
    names = _names(structure)
    all_axes = axes(structure)
    axes_of = _tree(all_axes, names)
    found = []
    for joint in structure.joints:
        if joint.type == HINGE:
            continue
        if len(joint.links) != 2:
            raise InputError(f"a mesh joins two links, not {_listed(joint.links, names)}")
        a, b = joint.links
        if set(axes_of[a]) & set(axes_of[b]):
            raise InputError(
                f"links {names[a]} and {names[b]} turn on one axis, so they cannot mesh"
            )
        beside_b = {link: axis for axis in axes_of[b] for link in all_axes[axis]}
        paths = [
            Mesh(a, b, c, axis, beside_b[c])
            for axis in axes_of[a]
            for c in all_axes[axis]
            if c in beside_b
        ]
        if not paths:
            raise InputError(
                f"the mesh of {names[a]} and {names[b]} has no carrier: "
                "no link holds an axis of each"
            )
        found.append(paths[0])
    return tuple(found)


def fault(structure: Structure) -> str | None:
    """Why the structure is not a gear train, or None if it is one."""
    try:
        all_meshes = meshes(structure)
    except InputError as error:
        return str(error)
    names = _names(structure)
    if locked := locked_part(structure):
        return (
            f"links {_listed(locked, names)} are locked together: "
            "j meshes need at least j + 2 links"
        )
    if idle := set(range(structure.size)).difference(*(mesh[:3] for mesh in all_meshes)):
        return f"link {names[min(idle)]} is in no mesh, as a wheel or as a carrier"
    return None


def locked_part(structure: Structure) -> tuple[int, ...] | None:
    """The links of a part in which j meshes involve fewer than j + 2 links, or None.

    It is a smallest such part whenever 100,000 subsets settle the matter, which covers 16 links.
    """
    triples = [frozenset(mesh[:3]) for mesh in meshes(structure)]
    part = _hall_violator(triples)
    if part is None:
        return None
    budget = _MOST_SUBSETS
    for size in range(3, len(part)):
        budget -= math.comb(structure.size, size)
        if budget < 0:
            break
        for links in map(frozenset, itertools.combinations(range(structure.size), size)):
            if sum(triple <= links for triple in triples) > size - 2:
                return tuple(sorted(links))
    return tuple(sorted(part))


def mobility(structure: Structure) -> int:
    """Freedoms with one link held, by the rank of the mesh equations at general tooth counts."""
    draw = random.Random(0).randrange
    pivots: dict[int, dict[int, int]] = {}
    for mesh in meshes(structure):
        ratio = draw(2, _PRIME - 1)
        row = {mesh.a: 1, mesh.b: ratio, mesh.carrier: _PRIME - 1 - ratio}
        while row and (lead := min(row)) in pivots:
            factor = row[lead]
            for link, value in pivots[lead].items():
                row[link] = (row.get(link, 0) - factor * value) % _PRIME
                if not row[link]:
                    del row[link]
        if row:
            inverse = pow(row[lead], -1, _PRIME)
            pivots[lead] = {link: value * inverse % _PRIME for link, value in row.items()}
    return structure.size - 1 - len(pivots)


def _names(structure: Structure) -> list[str]:
    return [str(name) for name in structure.names or range(structure.size)]


def _listed(links: Sequence[int], names: Sequence[str]) -> str:
    return ", ".join(names[link] for link in links)


def _tree(all_axes: Sequence[Sequence[int]], names: Sequence[str]) -> list[list[int]]:
    """The axes of each link, once links and axes are known to form a tree."""
    axes_of: list[list[int]] = [[] for _ in names]
    piece = list(range(len(names)))
    for axis, links in enumerate(all_axes):
        joined = {piece[link] for link in links}
        if len(joined) < len(links):
            raise InputError(f"the axis of {_listed(links, names)} closes a loop of hinges")
        merged = piece[links[0]]
        piece = [merged if label in joined else label for label in piece]
        for link in links:
            axes_of[link].append(axis)
    for link, label in enumerate(piece):
        if label != piece[0]:
            raise InputError(f"no path of hinges joins links {names[0]} and {names[link]}")
    return axes_of


def _hall_violator(triples: Sequence[frozenset[int]]) -> set[int] | None:
    """The links of some j meshes that involve fewer than j + 2, or None.

    By Hall's theorem there are none if each mesh in turn can take three links while every earlier
    one keeps one.
    """
    owner: dict[int, int] = {}
    for mesh in range(len(triples)):
        for _ in range(3):
            if reached := _take_link(mesh, triples, owner):
                return reached
        for link in sorted(triples[mesh])[1:]:
            del owner[link]
    return None


def _take_link(
    mesh: int, triples: Sequence[frozenset[int]], owner: dict[int, int]
) -> set[int] | None:
    """Give the mesh one more link along an augmenting path, or else return the links reached."""
    before: dict[int, int | None] = dict.fromkeys(triples[mesh])
    queue = deque(before)
    while queue:
        link = queue.popleft()
        if link not in owner:
            while (previous := before[link]) is not None:
                owner[link] = owner[previous]
                link = previous
            owner[link] = mesh
            return None
        for other in triples[owner[link]] - before.keys():
            before[other] = link
            queue.append(other)
    return set(before)
