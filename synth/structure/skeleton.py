"""Skeletons, or contracted graphs: chains with their binary links taken out."""

import re
from collections import Counter
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import Any

from synth._base import providers
from synth._base.checks import excerpt
from synth._base.errors import InputError
from synth._ext.graph import Graph, Label
from synth._ext.identifier import ALPHABET, decode
from synth.structure.joint import Pair
from synth.structure.model import Structure, as_structure

SKELETONS = "skeletons"
OWN_FIELDS = {"vertices": "The links of three joints or more", "loops": "Independent loops"}
# The others mean what they mean for a structure.
SKELETON_FIELDS = (
    *("id", "kind", "vertices", "loops", "edges"),
    *("tau", "assortment", "planar", "fractionated", "symmetry"),
)
_PATTERN = re.compile(rf"k[0-9]{{1,4}}n([0-9]{{1,4}})-([{ALPHABET}]+)")


@dataclass(frozen=True)
class Skeleton:
    """A contracted graph: links of three or more joints, and an edge for each string between them.

    Two vertices may share several edges, and in a fractionated chain an edge may return to its own
    vertex. A lone ring is one vertex with one such edge. Get a skeleton from `Skeleton.from_id` or
    `synth.skeletons`.

    Attributes:
        id: Its canonical form: k, the loops, n, the vertices, a dash, and the graph.

    Example:
        >>> Skeleton.from_id("watt").edges
        ((0, 1), (0, 1), (0, 1))

    References:
        L.-W. Tsai, Mechanism Design: Enumeration of Kinematic Structures According to Function,
        2001.
    """

    id: str
    kind = SKELETONS
    name = None  # no skeleton has a common name

    @classmethod
    def from_id(cls, id: str) -> "Skeleton":
        """Return the skeleton that an id spells.

        Args:
            id: The id of a skeleton, or the id or name of a structure that has it.

        Returns:
            The skeleton.

        Raises:
            InputError: The text is no id, or the structure has no loop.

        Example:
            >>> Skeleton.from_id("watt") == Skeleton.from_id("stephenson")
            True
        """
        return skeleton_of(id)

    @cached_property
    def edges(self) -> tuple[Pair, ...]:
        """The two ends of each edge, with the vertices numbered from 0."""
        size, edges = decode(self.id.partition("-")[2].encode(), b"")
        # The id spells an edge that returns to its vertex as one that leads to a leaf.
        ends = Counter(end for a, b, _ in edges for end in (a, b))
        kept = [node for node in range(size) if ends[node] > 1] or [0]
        number = {node: place for place, node in enumerate(kept)}
        pairs = ([number[end] for end in (a, b) if end in number] for a, b, _ in edges)
        return tuple(sorted((pair[0], pair[-1]) for pair in pairs))

    @cached_property
    def _degrees(self) -> list[int]:
        return list(Counter(end for edge in self.edges for end in edge).values())

    @property
    def vertices(self) -> int:
        """The number of its links."""
        return len(self._degrees)

    @property
    def loops(self) -> int:
        """The number of independent loops, which is that of its chains."""
        return len(self.edges) - self.vertices + 1

    @property
    def tau(self) -> int:
        """The most edges at one vertex."""
        return max(self._degrees)

    @property
    def assortment(self) -> tuple[int, ...]:
        """How many vertices have two, three, four… edges."""
        return tuple(map(self._degrees.count, range(2, self.tau + 1)))

    @property
    def planar(self) -> bool:
        """Whether it can be drawn with no crossing."""
        return self._plainest.planar

    @property
    def fractionated(self) -> bool:
        """Whether its chains have a cut vertex."""
        return self._plainest.fractionated

    @property
    def symmetry(self) -> int:
        """How many permutations of its vertices keep its edges."""
        from synth._ext.invariants import symmetry

        returning = [self.edges.count((vertex, vertex)) for vertex in range(self.vertices)]
        others = [(a, b, Label.LOWER) for a, b in self.edges if a != b]
        return symmetry(Graph.of(self.vertices, others), returning)

    @cached_property
    def _plainest(self) -> Structure:
        """The graph with the fewest binary links, and no two links on two pairs, that has it."""
        pairs: list[Pair] = []
        size = self.vertices
        for place, (a, b) in enumerate(self.edges):
            added = 2 if a == b else int((a, b) in self.edges[:place])
            string = [a, *range(size, size + added), b]
            pairs += pairwise(string)
            size += added
        return Structure(pairs)

    def record(self) -> dict[str, Any]:
        """Return its fields, as JSON would hold them.

        Returns:
            The value of each field, by name.

        Example:
            >>> Skeleton.from_id("watt").record()["loops"]
            2
        """
        record = {name: getattr(self, name) for name in SKELETON_FIELDS}
        return record | {"edges": list(map(list, self.edges)), "assortment": list(self.assortment)}

    def _repr_svg_(self) -> str:
        return str(providers.provider("sketch")(self))

    def __repr__(self) -> str:
        return f"<Skeleton {self.id}>"


def is_skeletons(kind: object) -> bool:
    """Whether this names the kind `skeletons`, which is no kind of structure."""
    return str(kind).lower() in (SKELETONS, "skeleton")


def is_skeleton_id(text: object) -> bool:
    """Whether a text has the shape of a skeleton's id."""
    return isinstance(text, str) and _PATTERN.fullmatch(text.strip().lower()) is not None


def skeleton_of(source: Skeleton | Structure | str) -> Skeleton:
    """A skeleton, the one that an id spells, or that of a structure given in any way."""
    if isinstance(source, Skeleton):
        return source
    if not is_skeleton_id(source):
        structure = as_structure(source)
        if structure.skeleton is None:
            raise InputError(f"{structure.id} has no loop, and so no skeleton")
        return Skeleton(structure.skeleton)
    skeleton = Skeleton(str(source).strip().lower())
    try:
        sound = skeleton._plainest.skeleton == skeleton.id
    except (ValueError, IndexError):
        sound = False
    if not sound:
        raise InputError(f"{excerpt(source)} is not the id of any skeleton; check it for a slip")
    return skeleton
