"""The tables that the kernel works from: a tree of elementary motions, and ties that close it."""

import heapq
from collections.abc import Iterator, Sequence
from functools import cache
from typing import NamedTuple

import numpy as np

from synth._ext.loop_closure import Loops
from synth._ext.marching import March
from synth.spatial.geometry import (
    AT,
    AXIS,
    AXIS2,
    Array,
    JointPair,
    SpatialGeometry,
    axes_about,
    directions,
    poses_of,
)
from synth.spatial.groups import Hold, SpatialGroup
from synth.structure.pair_types import NAMED_PAIRS

TURN, SLIDE, BALL = range(3)
POINT, WELD, NO_SPIN, NO_SLIP = range(4)
_TIE_ROWS = {POINT: 3, WELD: 6, NO_SPIN: 1, NO_SLIP: 1}
# The directions of a pair after its own three vectors: two across its axis, and those of a misfit.
_X, _Y, _SKEW, _GAP = range(3, 7)
AGREED = 1e-10  # redundant constraints that differ by less, in units of the size, agree


class ElementaryMotion(NamedTuple):
    kind: int
    direction: int


@cache
def motions_of(letter: str) -> tuple[ElementaryMotion, ...]:
    """The motions that take a pair's first link to its second. Each has a coordinate."""
    named = NAMED_PAIRS[letter]
    slides = [(SLIDE, {"x": _X, "y": _Y, "z": AXIS}[name]) for name in named.slides]
    turns = [(TURN, AXIS), (TURN, AXIS2)][: len(named.turns)]
    motions = slides + ([(BALL, AXIS)] if named.turns == "xyz" else turns)
    return tuple(ElementaryMotion(*motion) for motion in motions)


class SpatialPlan:
    """The kernel's tables for some groups. With `driven` false the inputs are unknown too.

    Attributes:
        link_nodes: The node of each link.
        coordinate_nodes: By pair, the node of each of its motions; 0 where there is none.
        cuts: The pair of each tie that closes a loop, with its rows in its group.
    """

    def __init__(
        self, geometry: SpatialGeometry, groups: Sequence[SpatialGroup], driven: bool = True
    ) -> None:
        self.geometry, self.driven = geometry, driven
        self._nodes, self._ties = [(0, TURN, 0, -1)], list[tuple[int, int, int, int]]()
        self._sources = [(0, AXIS, 0)]  # by node: its pair, its direction and its sense
        self._start, self._held = [0.0], list[tuple[int, Hold]]()
        self._tie_pairs: list[int] = []
        self._node_of = {0: 0}
        self.coordinate_nodes = np.zeros((len(geometry.pairs), 4), np.intc)
        self.cuts: list[tuple[JointPair, slice]] = []
        self.groups = np.array([self._add_group(group) for group in groups], np.intc)
        self.nodes = np.array(self._nodes, np.intc)
        self.ties = np.array(self._ties, np.intc).reshape(-1, 4)
        self.start = np.array(self._start)
        self.link_nodes = np.array(
            [self._node_of[at] for at in range(len(geometry.names))], np.intc
        )
        driven_nodes = self.coordinate_nodes[[pair.number for pair in geometry.input_pairs], 0]
        self.input_places = self.nodes[driven_nodes, 2]
        self.tables = self.tables_for(geometry.vectors)

    def _add_group(self, group: SpatialGroup) -> tuple[int, ...]:
        first_node, first_tie = len(self._nodes), len(self._ties)
        self._rows = self._columns = 0
        for pair in self._in_order(group):
            if pair.a not in self._node_of:
                self._node_of[pair.a] = self._add_motions(pair, self._node_of[pair.b], -1)
            elif pair.b not in self._node_of:
                self._node_of[pair.b] = self._add_motions(pair, self._node_of[pair.a], 1)
            else:
                kind = POINT if self._ends_in_ball(pair) else WELD
                end = self._add_motions(pair, self._node_of[pair.a], 1, skip_last=kind == POINT)
                self.cuts.append((pair, slice(self._rows, self._rows + _TIE_ROWS[kind])))
                self._add_tie(kind, end, self._node_of[pair.b], pair.number)
        for hold in group.holds:
            self._held.append((len(self._ties), hold))
            self._add_tie(NO_SPIN if hold.is_spin else NO_SLIP, self._node_of[hold.link], 0, 0)
        return first_node, len(self._nodes), first_tie, len(self._ties), self._rows, self._columns

    def _ends_in_ball(self, pair: JointPair) -> bool:
        is_closed = pair.number not in self.geometry.misfits
        return is_closed and motions_of(pair.joint.type)[-1].kind == BALL

    def _in_order(self, group: SpatialGroup) -> Iterator[JointPair]:
        """Each pair when one of its links has a node. Those that are best cut come late: a loop is
        cut where it is drawn open, or else at a ball, which saves three equations.
        """
        waiting: list[tuple[bool, bool, int, int]] = []
        left = {pair.number for pair in group.pairs}

        def offer(pairs: Sequence[JointPair]) -> None:
            for pair in pairs:
                if pair.number in left and (pair.a in self._node_of or pair.b in self._node_of):
                    left.remove(pair.number)
                    is_open = pair.number in self.geometry.misfits
                    key = is_open, self._ends_in_ball(pair), -len(left), pair.number
                    heapq.heappush(waiting, key)

        offer(group.pairs)
        while waiting:
            pair = self.geometry.pairs[heapq.heappop(waiting)[-1]]
            new = [link for link in (pair.a, pair.b) if link not in self._node_of]
            yield pair
            for link in new:
                offer(self.geometry.pairs_of[link])

    def _add_motions(self, pair: JointPair, node: int, sense: int, skip_last: bool = False) -> int:
        """Add the nodes of a pair after a node, backwards if `sense` is -1, and return the last."""
        is_given = self.driven and pair.input >= 0
        motions: list[tuple[ElementaryMotion, float | None]] = [
            (motion, 0.0 if is_given else None) for motion in motions_of(pair.joint.type)
        ]
        own = len(motions)
        if pair.number in self.geometry.misfits:
            on_b, skew = self.geometry.misfits[pair.number]
            gap = self.geometry.vectors[pair.number, AT] - on_b
            motions.append((ElementaryMotion(TURN, _SKEW), float(np.linalg.norm(skew))))
            motions.append((ElementaryMotion(SLIDE, _GAP), float(np.linalg.norm(gap))))
        for at, ((kind, direction), value) in list(enumerate(motions))[: -skip_last or None][
            ::sense
        ]:
            self._nodes.append(
                (node, kind, len(self._start), self._columns if value is None else -1)
            )
            self._sources.append((pair.number, direction, sense))
            self._start += [1.0, 0.0, 0.0, 0.0] if kind == BALL else [value or 0.0]
            self._columns += (value is None) * (3 if kind == BALL else 1)
            node = len(self._nodes) - 1
            if at < own and kind != BALL:
                self.coordinate_nodes[pair.number, at] = node
        return node

    def _add_tie(self, kind: int, a: int, b: int, pair: int) -> None:
        self._ties.append((kind, a, b, self._rows))
        self._tie_pairs.append(pair)
        self._rows += _TIE_ROWS[kind]

    def tables_for(self, vectors: Array) -> tuple[Array, Array, Array, Array, Array]:
        """The kernel's first five arguments, for these vectors of the pairs."""
        geometry, all_vectors = self.geometry, np.zeros((len(vectors), 7, 3))
        all_vectors[:, AT], all_vectors[:, AXIS:_X] = vectors[:, AT], directions(vectors[:, AXIS:])
        all_vectors[:, _X], all_vectors[:, _Y] = axes_about(all_vectors[:, AXIS])
        for number, (on_b, skew) in geometry.misfits.items():
            all_vectors[number, _SKEW:] = directions(np.array([skew, vectors[number, AT] - on_b]))
        pairs, slots, senses = np.array(self._sources).T
        pitches = np.array([geometry.pitch(pair) for pair in geometry.pairs])[pairs] * (
            slots == AXIS
        )
        axes = all_vectors[pairs, slots] * senses[:, None]
        node_vectors = np.column_stack([vectors[pairs, AT], axes, pitches])
        tie_vectors = np.zeros((len(self.ties), 6))
        tie_vectors[:, :3] = vectors[self._tie_pairs, AT]
        for tie, hold in self._held:
            tie_vectors[tie] = np.concatenate(hold.placed(geometry))
        return self.nodes, node_vectors, self.ties, tie_vectors, self.groups

    def for_inputs(self, values: Array) -> Array:
        """The last axis of the inputs' values or rates, spread over the places of a state."""
        spread = np.zeros((*values.shape[:-1], len(self.start)))
        spread[..., self.input_places] = values * self.geometry.input_scales
        return spread

    def march(self, slopes: Array, slack: float = AGREED) -> March:
        """The kernel that changes the inputs by `slopes` for a unit of its parameter."""
        return March(*self.tables, self.start, self.for_inputs(slopes), slack)

    def loops(self, vectors: Array | None = None) -> Loops:
        return Loops(
            *(self.tables if vectors is None else self.tables_for(vectors)), len(self.start)
        )

    def redrawn(self, poses: Array, values: Array) -> SpatialGeometry:
        """The geometry whose reference has these poses and coordinates of the nodes."""
        return self.geometry.redrawn(
            poses_of(poses[self.link_nodes]), values[self.coordinate_nodes]
        )
