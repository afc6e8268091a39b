"""Planar chains with compound hinges, from skeletons whose vertices are links or hinges."""

from functools import lru_cache
from typing import Literal

from synth._ext.compound_hinges import MOST_LOOPS, CompoundSearch
from synth._ext.skeleton_tree import Roots, SkeletonTree
from synth._ext.stage import Stage
from synth.generate.cases import Case

_UNITS = {5: 2, 6: 64, 7: 4096}  # by the number of loops


class CompoundSkeletons:
    """An atom is one skeleton, with each choice of hinges and strings."""

    framed = False

    @staticmethod
    def serves(case: Case) -> bool:
        """Whether the case is a movable one of hinges alone, some compound, in few enough loops."""
        only_hinges = case.family == 3 and sum(case.pairs) == case.pairs[0]
        movable = bool(case.compound) and case.dof > 0
        return only_hinges and movable and 2 <= _loops(case) <= MOST_LOOPS

    def __init__(self, case: Case) -> None:
        self._case = case
        # A block adds a freedom, but a hinge that lies on bridges alone adds one fewer than it has
        # bridges. With k such hinges there are 3k + 2 freedoms at least.
        blocks = case.dof + max(case.dof - 2, 0) // 3
        if case.allowed("fractionated") == frozenset([False]):
            blocks = 1
        planar = case.kind == "schemes" or case.allowed("planar") == frozenset([True])
        self._bounds = (_loops(case), blocks, planar)
        self._skeletons = _skeletons(*self._bounds)
        self.atoms = self._skeletons.count
        self.units = _UNITS.get(min(_loops(case) + (case.dof > 1), MOST_LOOPS), 1)

    def run(self, atoms: range, stage: Stage) -> None:
        case = self._case
        search = CompoundSearch(stage, case.size, case.dof, case.compound or 0, case.max_degree())
        _tree(*self._bounds).run(self._skeletons, atoms, search)


def _loops(case: Case) -> int:
    return case.pairs[0] - case.size + 1


def _tree(loops: int, blocks: int, planar: bool) -> SkeletonTree:
    planarity: Literal["only", "any"] = "only" if planar else "any"
    return SkeletonTree(loops, blocks, (), planarity)


@lru_cache(maxsize=4)
def _skeletons(loops: int, blocks: int, planar: bool) -> Roots:
    """Shared by the cases that differ only in `compound`."""
    return Roots(_tree(loops, blocks, planar))
