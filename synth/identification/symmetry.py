"""The choices of frame and inputs that a chain's symmetry leaves distinct."""

from collections import Counter
from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import combinations, permutations

from synth._ext.canon import label
from synth._ext.graph import Graph, Label
from synth.structure import rank
from synth.structure.assur import input_sets
from synth.structure.joint import Pair, kernel_edges
from synth.structure.model import Structure
from synth.structure.pair_names import TAGGED
from synth.structure.pair_types import PAIR_CLASS

Drive = tuple[int, tuple[Pair, ...]]


class Symmetry:
    """The automorphisms of a structure's chain, which keep pair types but not marks."""

    def __init__(self, structure: Structure) -> None:
        self._structure = structure
        edges = kernel_edges(structure.size, structure.joints, structure.family)
        hinges = len(structure.hinges or ())
        colours = [0] * structure.size + [1] * hinges
        for links, kind in structure.named_joints if structure.pairs else ():
            if kind in TAGGED:  # a named pair is also a node, in the colour of its name
                edges += [(link, len(colours), Label.ARM) for link in links]
                colours.append(2 + sorted(TAGGED).index(kind))
        graph = Graph.of(len(colours), edges, len(colours) - structure.size)
        _, self._orbit, self._generators = label(graph, colours)

    @cached_property
    def frames(self) -> list[list[int]]:
        """The links in classes; those of one class give the same mechanism when fixed."""
        classes: dict[int, list[int]] = {}
        for link in range(self._structure.size):
            classes.setdefault(self._orbit[link], []).append(link)
        return list(classes.values())

    def search_drives(self, steps: int, anywhere: bool = False) -> tuple[list[Drive], bool]:
        """The distinct drives, and whether the steps ran out before all were found.

        They have the marked frame, or else each distinct one. Each frame that is tried takes a
        step, and so does each drive that is found.
        """
        structure = self._structure
        pairs = Counter(link for links in self._lower() for link, _ in permutations(links, 2))
        found: list[Drive] = []
        for frame in self._fixed():
            if anywhere or pairs[frame] >= structure.dof:
                steps -= 1
                if steps < len(found):
                    return found, True
                for inputs in input_sets(
                    structure.replace(frame=frame, inputs=(), embedding=None), anywhere
                ):
                    if steps == len(found):
                        return found, True
                    found.append((frame, inputs))
        return found, False

    def named_drives(self, steps: int, anywhere: bool = False) -> tuple[list[Drive], bool]:
        """The same with named pairs, where idle freedoms need no input. Each set takes a step."""
        found: dict[str, Drive] = {}
        for frame in self._fixed():
            fixed = self._structure.named.replace(frame=frame, inputs=())
            idle = fixed._idle_by_link
            candidates = [
                (b, a) if b == frame else (a, b)
                for links in self._lower()
                for a, b in combinations(links, 2)
                if (anywhere or frame in (a, b)) and not (idle[a] or idle[b])
            ]
            wanted = fixed.dof - sum(idle)
            for inputs in combinations(candidates, wanted) if wanted > 0 else ():
                if (steps := steps - 1) < 0:
                    return list(found.values()), True
                if rank.mobility(fixed, inputs) == sum(idle):
                    found.setdefault(fixed.replace(inputs=inputs).id, (frame, inputs))
        return list(found.values()), False

    def single_drives(self, locked: Sequence[Sequence[int]]) -> Iterator[Drive]:
        """The same for a chain of one freedom and no redundant constraint, given its locked parts.

        Any class-5 pair that moves can drive it, so no frame needs a search: the drives are orbits
        of ordered pairs.
        """
        fixed = set(self._fixed())
        body = {link: part[0] for part in locked for link in part}
        seen: set[Pair] = set()
        for frame, link in sorted(
            pair for links in self._lower() for pair in permutations(links, 2) if pair[0] in fixed
        ):
            if (frame, link) not in seen and body.get(frame, frame) != body.get(link, link):
                yield frame, ((frame, link),)
                waiting = [(frame, link)]
                for a, b in waiting if self._generators else ():
                    fresh = {(image[a], image[b]) for image in self._generators} - seen
                    seen |= fresh
                    waiting += fresh
                seen.add((frame, link))

    def _lower(self) -> Iterator[tuple[int, ...]]:
        return (links for links, kind in self._structure.joints if PAIR_CLASS[kind] == 5)

    def _fixed(self) -> Sequence[int]:
        frame = self._structure.frame
        return [links[0] for links in self.frames] if frame is None else [frame]
