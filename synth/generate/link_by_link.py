"""The general generator: it adds one link at a time, and serves every case."""

from collections.abc import Callable
from functools import partial

from synth._ext.graph import Graph, Label
from synth._ext.growth import Atoms, Growth
from synth._ext.linkwise import LinkSearch
from synth._ext.mobility_bounds import MobilityBounds
from synth._ext.sink import Sink
from synth._ext.stage import Stage, StopFlag
from synth._ext.tally import Tally
from synth._ext.trains import TrainSearch
from synth.generate.cases import Case
from synth.generate.rules import rules_of

# Selections with three pair classes or more fall into hundreds of cases, which are all planned
# before any runs.
_ATOMS, _ATOMS_OF_MANY = 1 << 13, 1 << 9
_EFFORT_PER_ATOM = 64
_MOST_UNITS, _WORK_PER_UNIT = 4096, 4000


class LinkByLink:
    """Chains, trusses and groups with any pairs and compound hinges, and gear trains.

    Only structures whose links all have `least_degree` joints or more are made.
    """

    def __init__(self, case: Case, least_degree: int = 2) -> None:
        rules = rules_of(case)._replace(least_degree=least_degree)
        self.framed = rules.framed
        self._search: Callable[[Stage], Growth]
        if case.kind == "gear-trains":
            self._search = partial(TrainSearch, rules)
        else:
            self._search = partial(LinkSearch, rules, bounds=MobilityBounds(rules))
        wanted = _ATOMS if len(rules.pairs) < 3 else _ATOMS_OF_MANY
        # No structure gets as far as this sink; it only lends its graph.
        planner = self._search(Sink(Tally(0, bool), StopFlag()))
        self._atoms = Atoms(planner, wanted, wanted * _EFFORT_PER_ATOM)
        self.atoms = len(self._atoms)
        # Each link multiplies the work by eight or so, and a unit should outweigh the cost of
        # starting it.
        work = sum(8 ** (case.size - links) for links in self._atoms.sizes())
        self.units = max(1, min(_MOST_UNITS, work // _WORK_PER_UNIT))

    def run(self, atoms: range, stage: Stage) -> None:
        self._search(stage).run(self._atoms, atoms)


class LonePair:
    """Two links and a pair. With a frame, it is the only mechanism that is not a closed chain."""

    units = 1

    def __init__(self, *, framed: bool, atoms: int = 1) -> None:
        self.framed, self.atoms = framed, atoms

    def run(self, atoms: range, stage: Stage) -> None:
        for _ in atoms:
            stage.feed(Graph.of(2, [(0, 1, Label.LOWER)], frame=0 if self.framed else -1))
