"""The faces of a scheme, and what Dvornikov reads from them: contours and order."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

from synth._base.errors import InputError

if TYPE_CHECKING:
    from synth.structure.model import Structure

Side = tuple[int, int]  # a link, and the index of the joint at which a walk leaves it


def faces(structure: Structure) -> list[tuple[Side, ...]]:
    """Each face as the sides that bound it, in order.

    A link with i joints has i sides, each in one face.
    """
    following = _following(structure)
    found = []
    while following:
        walk = [next(iter(following))]
        while (side := following.pop(walk[-1])) != walk[0]:
            walk.append(side)
        found.append(tuple(walk))
    return found


def is_plane(structure: Structure) -> bool:
    """Whether the embedding can be drawn with no crossing, by Euler's formula."""
    return structure.size - len(structure.edges) + len(faces(structure)) == 2


def scheme_contours(structure: Structure) -> tuple[int, ...]:
    """The number of sides of each face that does not touch the frame, ascending."""
    return tuple(
        sorted(
            len(face)
            for face in faces(structure)
            if all(link != structure.frame for link, _ in face)
        )
    )


def scheme_order(structure: Structure) -> tuple[int, ...]:
    """The link sides from each output to the next round the outside.

    The cycle is written in its least rotation or reflection.

    >>> ring, joints = [(0, 1), (1, 2), (2, 3), (3, 0)], [(0, 3), (0, 1), (1, 2), (2, 3)]
    >>> scheme_order(synth.Structure(ring, frame=0, embedding=joints))
    (3, 3)
    """
    return min(tuple(runs[at:] + runs[:at]) for runs in _runs(structure) for at in range(len(runs)))


def _runs(structure: Structure) -> Iterator[list[int]]:
    """The lengths of the walks that leave the frame at each output, then those of the mirror."""
    following = _following(structure)
    assert structure.embedding is not None and structure.frame is not None
    outputs = structure.embedding[structure.frame]
    leaving, arriving = {}, {}
    for output in outputs:
        side, length = (structure.frame, output), 0
        while following[side][0] != structure.frame:
            side, length = following[side], length + 1
        leaving[output] = arriving[side[1]] = length
    yield [leaving[output] for output in outputs]
    yield [arriving[output] for output in reversed(outputs)]


def _following(structure: Structure) -> dict[Side, Side]:
    """The side after each side in its face.

    Cross the joint to its next link, and go on to that link's next joint.
    """
    if structure.embedding is None:
        raise InputError("only a scheme has faces, and this structure has no embedding")
    after = {
        (link, joint): joints[(at + 1) % len(joints)]
        for link, joints in enumerate(structure.embedding)
        for at, joint in enumerate(joints)
    }
    return {
        (link, index): (other, after[other, index])
        for index, (links, _) in enumerate(structure.joints)
        for link, other in zip(links, links[1:] + links[:1], strict=True)
    }
