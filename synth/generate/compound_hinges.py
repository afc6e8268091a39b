"""Planar chains with compound hinges, from skeletons whose vertices are links or hinges."""

from functools import lru_cache
from typing import Literal

from synth._ext.compound_hinges import MOST_LOOPS, CompoundSearch
from synth._ext.skeleton_tree import Roots, SkeletonTree
from synth._ext.stage import Stage
from synth.generate.cases import Case
from synth.generate.rules import rules_of

_MOST_ROOT_LOOPS = 6
_UNITS = {6: 64, 7: 256}  # by the number of loops


class CompoundSkeletons:
    """An atom is a skeleton with all that descend from it, and every choice of hinges in them."""

    framed = False

    @staticmethod
    def serves(case: Case) -> bool:
        """Whether the case is a movable one of hinges alone, some compound, in few enough loops."""
        only_hinges = case.family == 3 and sum(case.pairs) == case.pairs[0]
        movable = bool(case.compound) and case.dof > 0
        if not (only_hinges and movable and 2 <= _loops(case) <= MOST_LOOPS):
            return False
        # Where nearly all links must be binary, a search link by link prunes far sooner.
        if _loops(case) == MOST_LOOPS and (case.compound or 0) >= 2 * MOST_LOOPS - 3:
            return False
        rules = rules_of(case)
        return rules.framed or max(rules.most_links[3:], default=0) > 1

    def __init__(self, case: Case) -> None:
        self._rules, self._loops = rules_of(case), _loops(case)
        # A block adds a freedom, but a hinge that lies on bridges alone adds one fewer than it has
        # bridges. With k such hinges there are 3k + 2 freedoms at least.
        self._blocks = case.dof + max(case.dof - 2, 0) // 3
        if case.allowed("fractionated") == frozenset([False]):
            self._blocks = 1
        self._roots = _roots(min(self._loops, _MOST_ROOT_LOOPS), self._blocks, self._rules.planar)
        self.atoms = self._roots.count
        self.units = _UNITS.get(min(self._loops + (case.dof > 1), MOST_LOOPS), 1)

    def run(self, atoms: range, stage: Stage) -> None:
        tree = _tree(self._loops, self._blocks, self._rules.planar)
        tree.run(self._roots, atoms, CompoundSearch(self._rules, stage))


def _loops(case: Case) -> int:
    return case.pairs[0] - case.size + 1


def _tree(loops: int, blocks: int, planar: bool) -> SkeletonTree:
    planarity: Literal["only", "any"] = "only" if planar else "any"
    return SkeletonTree(loops, blocks, (), planarity)


@lru_cache(maxsize=4)
def _roots(loops: int, blocks: int, planar: bool) -> Roots:
    """Shared by the cases that differ only in `compound`."""
    return Roots(_tree(loops, blocks, planar))
