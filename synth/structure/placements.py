"""Sets of links and pairs, up to the symmetry of a structure.

A placement is a list of sets of points, where a point is a link or a pair. Two placements are the
same if a symmetry carries each set of one onto that of the other.
"""

from collections.abc import Collection, Hashable, Iterable, Sequence

from synth._base.errors import InputError
from synth._ext.canon import label
from synth._ext.graph import Graph
from synth.structure.joint import Joint, Pair, kernel_edges
from synth.structure.pair_types import PAIR_TYPES
from synth.structure.tags import Place, pair_places

MAX_POINTS = 4000  # the labeller's limit, less a margin
Placement = Sequence[Collection[int]]
Permutation = Sequence[int]


class PointGraph:
    """A graph whose symmetries are those of a structure, and whose first nodes are its points.

    The links come first and then, if `with_pairs`, the pairs in the order of their places.
    """

    def __init__(
        self,
        size: int,
        joints: Sequence[Joint],
        family: int,
        frame: int | None,
        inputs: Iterable[Pair],
        *,
        with_pairs: bool,
    ) -> None:
        self.pair_types = pair_places(joints) if with_pairs else {}
        self.places: list[Place] = [*((link,) for link in range(size)), *self.pair_types]
        hinges = sum(len(joint.links) > 2 for joint in joints)
        if len(self.places) + hinges > MAX_POINTS:
            raise InputError(f"roles need a structure of {MAX_POINTS} links and pairs at most")
        pairs = len(self.pair_types)
        self._edges = [
            (a, b + pairs * (b >= size), kind)
            for a, b, kind in kernel_edges(size, joints, family, inputs)
        ]
        for point, (place, kind) in enumerate(self.pair_types.items(), size):
            self._edges += [(link, point, PAIR_TYPES[kind].label) for link in place[:2]]
        self._sorts = [int(link != frame) for link in range(size)] + [2] * pairs + [3] * hinges
        self.symmetric = bool(self._generators(()))

    def _label(
        self, placement: Placement
    ) -> tuple[list[tuple[int, ...]], list[int], list[list[int]]]:
        """Each node's colour, its canonical rank, and generators of the symmetries that remain."""
        colours: list[tuple[int, ...]] = [(sort,) for sort in self._sorts]
        for index, points in enumerate(placement):
            for point in points:
                colours[point] += (index,)
        numbers = {colour: number for number, colour in enumerate(sorted(set(colours)))}
        graph = Graph.of(len(colours), self._edges)  # a new one, since kernels write to it
        rank, _, generators = label(graph, [numbers[colour] for colour in colours])
        return colours, rank, generators

    def _generators(self, fixed: Iterable[int]) -> list[list[int]]:
        return self._label([(point,) for point in fixed])[2]

    def form(self, placement: Placement) -> Hashable:
        """A value that two placements share exactly when they are the same. It is not lasting."""
        if not self.symmetric:
            return tuple(map(frozenset, placement))
        colours, rank, _ = self._label(placement)
        edges = (
            min(rank[a], rank[b]) << 16 | max(rank[a], rank[b]) << 4 | kind
            for a, b, kind in self._edges
        )
        return tuple(sorted(colours)), tuple(sorted(edges))

    def least(self, placement: Placement) -> Permutation:
        """The symmetry that makes the sorted sets least in dictionary order.

        The least image depends on no detail of the labeller, so ids may rest on it. It is found a
        point at a time, under the symmetries that fix the points found so far (Linton, 2004).
        """
        candidates: list[Permutation] = [range(len(self._sorts))]
        fixed: list[int] = []
        for points in placement if self.symmetric else ():
            found: set[int] = set()
            for _ in points:
                generators = self._generators(fixed)
                if not generators:
                    return min(candidates, key=lambda symmetry: _image(placement, symmetry))
                orbits = _Orbits(generators)
                steps = [
                    (symmetry, symmetry[point])
                    for symmetry in candidates
                    for point in points
                    if symmetry[point] not in found
                ]
                best = min(orbits.least[point] for _, point in steps)
                found.add(best)
                fixed.append(best)
                candidates = [
                    orbits.carried_to_least(symmetry, point)
                    for symmetry, point in steps
                    if orbits.least[point] == best
                ]
                if len(candidates) > 1:
                    held = [[point] for point in fixed]
                    forms = {self.form(held + _image(placement, one)): one for one in candidates}
                    candidates = list(forms.values())
        return candidates[0]


def _image(placement: Placement, symmetry: Permutation) -> list[list[int]]:
    return [sorted(symmetry[point] for point in points) for points in placement]


class _Orbits:
    """The least point of each orbit of a group, and a way from each point to it."""

    def __init__(self, generators: Sequence[Permutation]) -> None:
        points = range(len(generators[0]))
        inverses = [sorted(points, key=generator.__getitem__) for generator in generators]
        self.least: dict[int, int] = {}
        self._back: dict[int, Permutation] = {}  # takes a point one step towards the least
        for root in points:
            if self.least.setdefault(root, root) != root:
                continue
            orbit = [root]
            for point in orbit:
                for generator, inverse in zip(generators, inverses, strict=True):
                    if (image := generator[point]) not in self.least:
                        self.least[image], self._back[image] = root, inverse
                        orbit.append(image)

    def carried_to_least(self, symmetry: Permutation, point: int) -> Permutation:
        """`symmetry`, followed by one that takes `point` to the least of its orbit."""
        while point in self._back:
            step = self._back[point]
            symmetry, point = [step[image] for image in symmetry], step[point]
        return symmetry
