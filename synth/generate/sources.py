"""Which generator serves a case."""

from functools import lru_cache
from typing import Protocol

from synth._ext.stage import Stage
from synth.generate.cases import Case
from synth.structure.ids import GENERALISED, NEIGHBOURS


class Source(Protocol):
    """A search, cut into atoms that can each run alone and that are the same on every machine.

    It makes each chain or truss of its case once, with plain class-5 pairs, and leaves sliders,
    frames and inputs to the stages. It is built in well under a second and never changes after, so
    threads share it.
    """

    atoms: int
    units: int  # how many parts to run the atoms in: one for small work, else thousands at most
    framed: bool  # whether it marks the frame itself

    def run(self, atoms: range, stage: Stage) -> None: ...


@lru_cache(maxsize=16)
def source_of(case: Case) -> Source:
    """The quickest generator of a case. Each is imported only when it is needed."""
    if case.kind in NEIGHBOURS:
        from synth.generate import neighbours

        if case.kind == GENERALISED:
            return neighbours.GeneralisedChains(case)
        return neighbours.AssurGraphs(source_of(neighbours.wedge_groups(case)))
    plain = case.compound == 0 and sum(case.pairs) == case.pairs[0] > 1
    if plain and (case.family < 4 or _is_sparse(case)):
        from synth.generate.fast_path import FastPath

        return FastPath(case)
    if case.compound:
        from synth.generate.compound_hinges import CompoundSkeletons

        if CompoundSkeletons.serves(case):
            return CompoundSkeletons(case)
    from synth.generate.binary_layers import BinaryLayers
    from synth.generate.link_by_link import LinkByLink, LonePair

    if sum(case.pairs) == 1:
        return LonePair(framed=True, atoms=int(not case.compound))
    return BinaryLayers(case) if BinaryLayers.serves(case) else LinkByLink(case)


def _is_sparse(case: Case) -> bool:
    """In family 4 skeletons pay only if there are spare freedoms, and so binary links, and not too
    many loops.
    """
    return case.dof >= 3 and case.pairs[0] - case.size + 1 <= 9
