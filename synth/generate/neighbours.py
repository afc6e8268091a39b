"""The generators of two classes that people compare with ours. docs/research.md defines them."""

from dataclasses import replace
from typing import Any

from synth._ext.bars import BarStage
from synth._ext.ears import EarSearch
from synth._ext.frames import Frames
from synth._ext.stage import Stage
from synth.generate.cases import Case
from synth.structure.joint import WEDGE_FAMILY

_FEW_LINKS = 8  # up to here a search is too short to be worth cutting
_CUT_LOOPS = 5
_ATOMS = 251  # a prime suits any number of shards


class GeneralisedChains:
    """An atom is a share of the graphs of a few loops, with all that grow from them by ears."""

    framed = False

    def __init__(self, case: Case) -> None:
        loops = case.pairs[0] - case.size + 1
        small = case.size <= _FEW_LINKS or loops < 4
        self.atoms = 1 if small else _ATOMS
        # Each unit repeats the search down to the cut, so a short search gets few.
        self.units = 1 if small else min(2 ** max(case.size + min(loops, 7) - 15, 0), _ATOMS)
        cut = max(1, min(loops - 1, _CUT_LOOPS))
        self._search = case.size, loops, case.max_degree(), cut, self.atoms

    def run(self, atoms: range, stage: Stage) -> None:
        EarSearch(*self._search).run(atoms, stage)


def wedge_groups(case: Case) -> Case:
    """The groups of family 4 that stand for some Assur graphs: a link a hinge, a pair a bar."""
    outputs = tuple(item for item in case.conditions if item[0] == "outputs")
    return replace(
        case,
        kind="groups",
        size=case.links // 2 + 1,
        family=WEDGE_FAMILY,
        pairs=(case.links, 0, 0, 0, 0),
        compound=0,
        conditions=outputs,
    )


class AssurGraphs:
    """The atoms are those of `groups`, the source of the case's `wedge_groups`."""

    framed = True

    def __init__(self, groups: Any) -> None:
        self._groups, self.atoms, self.units = groups, groups.atoms, groups.units

    def run(self, atoms: range, stage: Stage) -> None:
        bars = BarStage(stage)
        self._groups.run(atoms, bars if self._groups.framed else Frames(bars))
