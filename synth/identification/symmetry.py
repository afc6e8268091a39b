"""The choices of frame and inputs that a chain's symmetry leaves distinct."""

from collections import Counter
from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import permutations

from synth._ext.canon import label
from synth.structure.assur import input_sets
from synth.structure.joint import Pair, kernel_graph
from synth.structure.model import Structure
from synth.structure.pair_types import PAIR_CLASS

Drive = tuple[int, tuple[Pair, ...]]


class Symmetry:
    """The automorphisms of a structure's chain, which keep pair types but not marks."""

    def __init__(self, structure: Structure) -> None:
        self._structure = structure
        _, self._orbit, self._generators = label(
            kernel_graph(structure.size, structure.joints, structure.family)
        )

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
