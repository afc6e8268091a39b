"""Family-4 chains of one DOF, as smaller chains with layers of binary links on them."""

from dataclasses import replace
from functools import reduce
from itertools import accumulate
from typing import NamedTuple

from synth._ext.binary_links import MOST_LINKS, layer_before
from synth._ext.stage import Stage
from synth.generate.cases import Case
from synth.generate.link_by_link import LinkByLink, LonePair
from synth.generate.rules import rules_of

_LEAST_LINKS = 6  # the smallest chains with no binary link have so many
_MOST_PRUNING_TAU = 5  # a higher bound on τ drops too few chains to pay
_GROWTH_PER_LINK, _ONE_UNIT_LINKS, _MOST_UNITS = 5, 9, 4096


class LayeredPart(NamedTuple):
    """The chains that some layers make of the bases of one search."""

    bases: LinkByLink | LonePair
    layers: tuple[int, ...]  # how many binary links each adds, the innermost first


class BinaryLayers:
    """Few chains have no binary link, and only those are searched for at full size.

    Any other chain loses all its binary links at once, and does so again if it is then only one
    link smaller. What remains has no binary link or is two links smaller, so there are few of it.
    The atoms are those of the searches for the bases, one search after another.
    """

    framed = False

    @staticmethod
    def serves(case: Case) -> bool:
        """Whether layers make the case, and no selector would prune a search link by link."""
        if not (case.family == 4 and case.dof == 1 and _LEAST_LINKS <= case.size <= MOST_LINKS):
            return False
        taus = case.allowed("tau")
        low_tau = taus is not None and max(taus) <= _MOST_PRUNING_TAU
        pruned = low_tau or case.allowed("outputs") or case.allowed("assortment")
        return not (pruned or case.compound or rules_of(case).planar)

    def __init__(self, case: Case) -> None:
        size = case.size
        self._parts = []
        for links in range(size - 2, 1, -1):
            bases = LinkByLink(_resized(case, links)) if links > 2 else LonePair(framed=False)
            self._parts.append(LayeredPart(bases, (size - links,)))
            self._parts.append(LayeredPart(bases, (size - links - 1, 1)))
        for layers in ((1,), ()):
            bases = LinkByLink(_resized(case, size - sum(layers)), least_degree=3)
            self._parts.append(LayeredPart(bases, layers))
        self._starts = [0, *accumulate(part.bases.atoms for part in self._parts)]
        self.atoms = self._starts[-1]
        self.units = min(_GROWTH_PER_LINK ** max(size - _ONE_UNIT_LINKS, 0), _MOST_UNITS)

    def run(self, atoms: range, stage: Stage) -> None:
        for start, (bases, layers) in zip(self._starts, self._parts, strict=False):
            first = atoms.start - start
            own = range(
                first if first >= 0 else first % atoms.step,
                min(atoms.stop - start, bases.atoms),
                atoms.step,
            )
            if own:
                bases.run(own, reduce(layer_before, reversed(layers), stage))


def _resized(case: Case, links: int) -> Case:
    return replace(
        case, kind="chains", size=links, pairs=(2 * links - 3, 0, 0, 0, 0), conditions=()
    )
