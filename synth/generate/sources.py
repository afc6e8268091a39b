"""Which generator serves a case."""

from functools import lru_cache
from typing import Protocol

from synth._ext.graph import Graph, Label
from synth._ext.stage import Stage
from synth.generate.cases import Case


class Source(Protocol):
    """A search, cut into atoms that can each run alone and that are the same on every machine.

    It makes each chain or truss of its case once, with plain class-5 pairs, and leaves sliders, frames and inputs to
    the stages. It is built in well under a second and never changes after, so threads share it.
    """

    atoms: int
    units: int  # how many parts to run the atoms in: one for small work, else thousands at most
    framed: bool  # whether it marks the frame itself

    def run(self, atoms: range, stage: Stage) -> None: ...


class LoneSlider:
    """One link on its frame: the only mechanism that is not a closed chain."""

    units, framed = 1, True

    def __init__(self, case: Case) -> None:
        self.atoms = int(not case.compound)

    def run(self, atoms: range, stage: Stage) -> None:
        for _ in atoms:
            stage.feed(Graph.of(2, [(0, 1, Label.LOWER)], frame=0))


@lru_cache(maxsize=16)
def source_of(case: Case) -> Source:
    if sum(case.pairs) == 1:
        return LoneSlider(case)
    if (
        case.compound == 0
        and sum(case.pairs) == case.pairs[0]
        and (case.family < 4 or _is_sparse(case))
    ):
        from synth.generate.fast_path import FastPath

        return FastPath(case)
    from synth.generate.link_by_link import LinkByLink

    return LinkByLink(case)


def _is_sparse(case: Case) -> bool:
    """In family 4 skeletons pay only if there are spare freedoms, and so binary links, and not too many loops."""
    return case.dof >= 3 and case.pairs[0] - case.size + 1 <= 9
