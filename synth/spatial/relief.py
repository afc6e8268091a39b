"""The self-aligning choices of pairs for a planar linkage (Reshetov).

In a planar pose the freedoms of space fall into two independent halves: the three in the plane,
and the three out of it, which are two tilts and the shift along the normal. Each loop needs all of
the second three from its pairs, and each one that it lacks is a redundant constraint. So a pair may
be exchanged for any that has the same freedoms in the plane and some out of it. A choice stands if
these close every loop, and if what is left over is no more than the spin of single links.
"""

import cmath
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from synth._base.progress import check_cancelled
from synth.model.linkage import SLOT
from synth.planar.branch import Branch, Tracers
from synth.planar.geometry import Array
from synth.structure.pair_types import (
    BALL,
    BALL_IN_GROOVE,
    BALL_ON_PLANE,
    CYLINDER,
    CYLINDER_ON_PLANE,
    HINGE,
    HOOKE,
    PLANE,
    SLIDER,
)

# What each pair adds out of the plane: z is the shift, and a and n are the tilts about the line
# along the guide and about its normal. A hinge has no guide, so its line is any. The first of each
# table is the pair as the planar linkage has it.
_CONTACT = {CYLINDER_ON_PLANE: "zn", BALL_ON_PLANE: "zan"}
_ADDED = {
    HINGE: {HINGE: "", CYLINDER: "z", HOOKE: "a", BALL: "an", BALL_IN_GROOVE: "zan"},
    SLIDER: {SLIDER: "", CYLINDER: "a", PLANE: "zn", CYLINDER_ON_PLANE: "zan"},
    SLOT: {CYLINDER_ON_PLANE: "zn", BALL_IN_GROOVE: "an", BALL_ON_PLANE: "zan"},
}
_SHIFT = np.array([0.0, 0.0, 1.0])
_NEGLIGIBLE = 1e-8


class RelievedPair(NamedTuple):
    """A pair of the linkage, and for each letter that it may have, its twists out of the plane."""

    name: str
    links: tuple[int, int]
    twists: Mapping[str, Array]


def pairs_of(branch: Branch) -> list[RelievedPair]:
    """The pairs, in a pose inside the cycle that has nothing special about it."""
    geometry, random = branch.geometry, np.random.default_rng(0)
    goal = branch.cycle.start + 0.3183 * (branch.cycle.end - branch.cycle.start)
    origins = Tracers.of((link, 0j) for link in range(len(geometry.names)))
    poses = branch.sample(np.array([goal]), origins, branch.unit_rates()).values[0]
    marks, found = geometry.marks(), []
    home = geometry.linkage.joints[0].at
    for joint in geometry.linkage.joints:
        # Where a cam or a tooth touches changes all the time, so any point and line will do.
        at, along = complex(*random.normal(size=2)), cmath.rect(1, random.uniform(0, 6))
        if joint.type in _ADDED:
            link, point = marks[joint.name]
            x, y, angle = poses[link, :3]
            at = (complex(x, y) + point * cmath.rect(1, angle) - home) / geometry.size
        first, *others = map(geometry.number.__getitem__, joint.links)
        if joint.type in (SLIDER, SLOT):
            along = complex(geometry.direction(joint, first)) * cmath.rect(1, poses[first, 2])
        for other in others:
            own = {"z": _SHIFT, "a": _tilt(at, along), "n": _tilt(at, 1j * along)}
            twists = {
                letter: np.array([own[name] for name in added]).reshape(-1, 3)
                for letter, added in _ADDED.get(joint.type, _CONTACT).items()
            }
            name = joint.name if len(others) == 1 else f"{joint.name}.{geometry.names[other]}"
            found.append(RelievedPair(name, (first, other), twists))
            along *= cmath.rect(1, random.uniform(1, 2))
    driven = geometry.linkage.inputs[0].joint
    return _round_the_loops(sorted(found, key=lambda pair: pair.name.partition(".")[0] != driven))


def _round_the_loops(pairs: Sequence[RelievedPair]) -> list[RelievedPair]:
    """In the order of a walk from the ground, which is how a loop's letters are written."""
    left, walked, way = list(pairs), [], [0]
    while way:
        if pair := next((pair for pair in left if way[-1] in pair.links), None):
            left = [other for other in left if other is not pair]
            walked.append(pair)
            way.append(sum(pair.links) - way[-1])
        else:
            way.pop()
    return walked


def _tilt(at: complex, along: complex) -> Array:
    return np.array([along.real, along.imag, at.real * along.imag - at.imag * along.real])


def _widened(basis: Array, rows: Array) -> Array:
    """An orthonormal basis of all these rows."""
    for row in rows:
        rest = row - basis @ row @ basis
        if (length := float(np.sqrt(rest @ rest))) > _NEGLIGIBLE:
            basis = np.vstack([basis, rest / length])
    return basis


def _carried(pairs: Iterable[Array]) -> Array:
    """A basis of the loads out of the plane that some pairs carry, given the twists of each."""
    carried = np.zeros((0, 3))
    for twists in pairs:
        free = _widened(np.zeros((0, 3)), twists)
        carried = _widened(carried, np.eye(3) - free.T @ free)
    return carried


class Relief:
    """The search over the pairs of one linkage. Link 0 is the ground."""

    def __init__(self, pairs: Sequence[RelievedPair]) -> None:
        self.pairs = pairs
        size = 1 + max(max(pair.links) for pair in pairs)
        incidence = np.zeros((size, len(pairs)))
        for at, pair in enumerate(pairs):
            incidence[list(pair.links), at] = 1, -1
        loops = np.linalg.svd(incidence)[2][size - 1 :]
        self.needed = 3 * len(loops)
        # What a pair's twists do to the gaps of all loops.
        self.closing = [
            {letter: np.kron(loops[:, at], own) for letter, own in pair.twists.items()}
            for at, pair in enumerate(pairs)
        ]
        self.pairs_on = [np.flatnonzero(row).tolist() for row in incidence]

    def redundant(self, letters: Sequence[str]) -> int:
        """The constraints out of the plane that are redundant with these pairs."""
        basis = np.zeros((0, self.needed))
        for closing, letter in zip(self.closing, letters, strict=True):
            basis = _widened(basis, closing[letter])
        return self.needed - len(basis)

    def choices(self, allowed: Sequence[Sequence[str]]) -> Iterator[tuple[list[str], list[int]]]:
        """Each self-aligning choice among the letters allowed for each pair, and its idle links."""
        # What the pairs from each one on could add at most.
        reach = [np.zeros((0, self.needed))]
        for closing, letters in zip(self.closing[::-1], allowed[::-1], strict=True):
            reach.insert(0, _widened(reach[0], np.vstack([closing[one] for one in letters])))

        def extend(
            chosen: list[str], basis: Array, idle: list[int]
        ) -> Iterator[tuple[list[str], list[int]]]:
            at = len(chosen)
            if len(basis) < self.needed and not self._can_close(basis, reach[at]):
                return
            if at == len(self.pairs):
                yield chosen, idle
                return
            check_cancelled()
            for letter in allowed[at]:
                rows = self.closing[at][letter]
                wider = _widened(basis, rows)
                spare = len(basis) + len(rows) - len(wider)
                spinning = self._spinning([*chosen, letter]) if spare else []
                if spinning is not None and len(spinning) == spare:
                    yield from extend([*chosen, letter], wider, idle + spinning)

        return extend([], reach[-1], [])

    def _can_close(self, basis: Array, more: Array) -> bool:
        if len(basis) + len(more) < self.needed:
            return False
        return bool(np.linalg.matrix_rank(np.vstack([basis, more]), 1e-7) == self.needed)

    def _spinning(self, chosen: Sequence[str]) -> list[int] | None:
        """The links that the last pair lets spin alone; None if it lets one leave the plane."""
        found = []
        for link in self.pairs[len(chosen) - 1].links:
            if link and self.pairs_on[link][-1] == len(chosen) - 1:
                own = [(self.pairs[at].twists, chosen[at]) for at in self.pairs_on[link]]
                carried = _carried(twists[letter] for twists, letter in own)
                if len(carried) == 3:
                    continue
                # A spin that took a ball along its groove would swing the link out of the plane.
                centred = _carried(
                    twists.get(BALL, twists[letter]) if letter == BALL_IN_GROOVE else twists[letter]
                    for twists, letter in own
                )
                floats = abs(carried @ _SHIFT).max(initial=0) < _NEGLIGIBLE
                if floats or not len(carried) == len(centred) == 2:
                    return None
                found.append(link)
        return found
