"""The tables that the kernel works from.

In each group a tree of hinges and sliders mounts every link on an earlier one, and the other pairs
close its loops. Links that are not really there make that possible in every case: a block in each
slot that is an input, and a carriage under each link that slots and meshes alone hold.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np

from synth._base.errors import InputError
from synth._ext.continuation import Continuation
from synth.model.linkage import CAM, GEAR, LOWER_PAIRS, RACK, SLOT
from synth.planar.geometry import HELD, Array, Geometry, LinkPair, placed
from synth.planar.groups import Group
from synth.structure.pair_types import HINGE, SLIDER

KINDS = {HINGE: 0, SLIDER: 1, SLOT: 2, GEAR: 3, RACK: 4, CAM: 5}
FORMS = {"RRR": 1, "RRP": 2, "RPR": 3, "PRP": 4, "RPP": 5}


class Plan:
    """The order and the form in which the kernel solves a linkage, whatever its dimensions."""

    def __init__(self, geometry: Geometry, groups: Sequence[Group]) -> None:
        if geometry.linkage.is_coaxial:
            raise InputError(
                "coaxial screws move in proportion to their leads, so no other dimension matters"
            )
        self.size, self.inputs, self.links = geometry.size, len(geometry.units), len(geometry.names)
        self.pairs: dict[int, LinkPair] = {}  # by row of the table; the rows of carriages have none
        self.carriages: list[int] = []  # the links that stand on one
        self._blocks: dict[int, LinkPair] = {}  # by number: the slot that it runs in
        self._rows: list[tuple[int, ...]] = []
        self._constants: list[tuple[complex, ...]] = []
        groups = [self._with_blocks(group) for group in groups]
        spans, known = [], {0}
        for group in groups:
            first = len(self._rows)
            form, cuts = self._dyad(group) or (0, self._tree(geometry, group, known))
            middle = len(self._rows)
            for pair in cuts:
                self._add(pair, pair.a)
            spans.append((form, first, middle, len(self._rows)))
            known.update(group.links)
        self._tables = np.array(self._rows, dtype=np.intc), np.array(spans, dtype=np.intc)
        self._cams = [
            (row, profile.pieces, profile.follower, profile.offset)
            for row, pair in self.pairs.items()
            if (profile := geometry.profiles.get(pair.joint.name))
        ]

    def _with_blocks(self, group: Group) -> Group:
        """A slot that drives becomes a slider that drives, with a hinge on its block."""
        links, pairs = list(group.links), []
        for pair in group.pairs:
            if pair.joint.type != SLOT or not pair.driven:
                pairs.append(pair)
                continue
            block = self.links + len(self._blocks)
            self._blocks[block] = pair
            links.append(block)
            pairs.append(LinkPair(pair.joint._replace(type=SLIDER), pair.a, block, pair.input))
            pairs.append(LinkPair(pair.joint._replace(type=HINGE), block, pair.b))
        return Group(tuple(links), tuple(pairs))

    def _add(self, pair: LinkPair, parent: int) -> None:
        sense = 1 if parent == pair.a else -1
        pair = pair if sense > 0 else pair._replace(a=pair.b, b=pair.a)
        self.pairs[len(self._rows)] = pair
        # A pair that is held follows the first input, times 0.
        drive = (0, 0) if pair.input == HELD else (pair.input, sense)
        self._rows.append((KINDS[pair.joint.type], pair.a, pair.b, *drive))
        self._constants.append((0, 0, 1, 1))

    def _dyad(self, group: Group) -> tuple[int, list[LinkPair]] | None:
        if (
            len(group.links) != 2
            or len(group.pairs) != 3
            or any(pair.driven for pair in group.pairs)
        ):
            return None
        for links in (group.links, group.links[::-1]):
            # The outer pair of the first link, the inner pair, and the outer pair of the second.
            order = [
                pair
                for ends in (links[:1], links, links[1:])
                for pair in group.pairs
                if {pair.a, pair.b} & set(links) == set(ends)
            ]
            first, inner, second = order
            form = FORMS.get("".join(pair.joint.type for pair in order))
            if (
                form
                and {inner.a, inner.b} == set(links)
                and links[0] in first[1:3]
                and links[1] in second[1:3]
            ):
                self._add(first, first.a + first.b - links[0])
                self._add(second, second.a + second.b - links[1])
                return form, [inner._replace(a=links[0], b=links[1])]
        return None

    def _tree(self, geometry: Geometry, group: Group, known: set[int]) -> list[LinkPair]:
        """Mount each link, by an input if possible and else as near the ground as possible.

        Return the other pairs.
        """
        depth, rest = dict.fromkeys(known, 1) | {0: 0}, list(group.pairs)
        for _ in group.links:
            reaching = [
                pair
                for pair in rest
                if pair.joint.type in LOWER_PAIRS and (pair.a in depth) != (pair.b in depth)
            ]
            if not reaching:
                link = next(link for link in group.links if link not in depth)
                self._carriage(link)
                depth[link] = 1
                continue
            pair = min(
                reaching,
                key=lambda pair: (not pair.driven, depth.get(pair.a, 0) + depth.get(pair.b, 0)),
            )
            parent = pair.a if pair.a in depth else pair.b
            self._add(pair, parent)
            depth[pair.a + pair.b - parent] = depth[parent] + 1
            rest.remove(pair)
        for pair in rest:
            if pair.driven:
                raise InputError(
                    f"inputs: the other inputs already fix {pair.joint.name}; leave one out"
                )
        return rest

    def _carriage(self, link: int) -> None:
        """A link held by slots and meshes alone rides on two sliders and a hinge that are not
        really there.
        """
        first = self.links + len(self._blocks) + 2 * len(self.carriages)
        self.carriages.append(link)
        self._rows += [(KINDS[SLIDER], 0, first, -1, 1), (KINDS[SLIDER], first, first + 1, -1, 1)]
        self._rows.append((KINDS[HINGE], first + 1, link, -1, 1))
        self._constants += [(0, 0, 1, 1), (0, 0, 1j, 1j), (0, 0, 1, 1)]

    def row_vectors(self, geometry: Geometry, row: int) -> tuple[Any, ...]:
        """The four vectors of a row of the table."""
        if row not in self.pairs:
            return self._constants[row]
        pair = self.pairs[row]
        slot = self._blocks.get(max(pair.a, pair.b))
        if slot is None:
            return geometry.vectors(pair)
        start, pin, along, _ = geometry.vectors(slot)
        point, along = (start, along) if pair.joint.type == SLIDER else (pin, 1)
        return (point, 0, along, 1) if pair.b > pair.a else (0, point, 1, along)

    def vectors(self, geometry: Geometry) -> Array:
        return np.array(
            [self.row_vectors(geometry, row) for row in range(len(self._rows))], complex
        )

    def all_poses(self, geometry: Geometry, poses: Array) -> Array:
        """The poses of the real links, followed by those of the blocks and carriages."""
        added = []
        for slot in self._blocks.values():
            _, pin, along, _ = geometry.vectors(slot)
            at = placed(poses, slot.b, pin)
            added.append([at.real, at.imag, poses[slot.a, 2] + np.angle(along)])
        added += [poses[link] * mask for link in self.carriages for mask in ([1, 0, 0], [1, 1, 0])]
        return np.array([*poses, *added], dtype=float)

    def continuation(self) -> Continuation:
        """A kernel of its own for each caller, so that threads can share a linkage."""
        return Continuation(*self._tables, self.inputs, self.size, self._cams)
