"""The structural synthesis of transmissions for a list of ratios.

The cost of a layout is its number of elements, plus one for each further element that a shift must
change. The search raises the cost, and within it the number of sets, until it has layouts that can
be built.
"""

import itertools
import math
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from functools import partial
from operator import itemgetter

import numpy as np

from synth._base import progress
from synth._ext import gearshift
from synth.gears.shifting.arrangement import arrange, may_nest
from synth.gears.shifting.brief import Brief, rated, surcharge
from synth.gears.shifting.planet_sets import (
    DOUBLE,
    FORMS,
    LEVER_RANGE,
    RAVIGNEAUX,
    SIMPLE,
    PlacedSet,
    embodiments,
    tooth_table,
)
from synth.gears.shifting.proposals import MOST_PLANET_SPEED, Proposal, SetTeeth
from synth.gears.shifting.schemes import (
    HOUSING,
    INPUT,
    MOST_ENGAGED,
    OUTPUT,
    Levers,
    combinations,
    schemes,
)
from synth.model.train import Record

Sets = tuple[PlacedSet, ...]

MOST_COST = 8
MOST_EXTRA_CHANGES = 2
WIDEST_TOLERANCE = 0.3
_WORK = 1.5e9  # steps of the kernel for one number of sets and engaged elements, at one cost
_MOST_OF_A_SCHEME, _MOST_CANDIDATES, _MOST_FAILURES = 100, 4000, 300
_SPARE = 3  # designs beyond the limit that are sized, since the first order is only an estimate
_TRIES = 6  # choices of teeth for one layout
_BATCH = 64
_SHARES = 16
# The rough mass of a set: a fixed part, and a part for each unit of torque on its levers.
_ROUGH_MASS = {SIMPLE: (1.0, 0.3), DOUBLE: (1.5, 0.45), RAVIGNEAUX: (1.8, 0.3)}


@dataclass
class TransmissionSearch:
    brief: Brief
    exhaustive: bool = True
    """False once a limit of work has cut some part of the search short."""

    def run(self) -> list[Record]:
        """The best designs. If none is within the tolerance, the nearest that a wider one has."""
        found, tolerance = self._cheapest(self.brief.tolerance, MOST_ENGAGED), self.brief.tolerance
        while not found and tolerance < WIDEST_TOLERANCE:
            tolerance = max(2 * tolerance, 0.005)
            found = sorted(self._cheapest(tolerance, 2), key=lambda one: one["error"])
        return [one | {"exhaustive": self.exhaustive} for one in found[: self.brief.limit]]

    def _cheapest(self, tolerance: float, most_engaged: int) -> list[Record]:
        brief = self.brief
        most = min(max(brief.elements) + MOST_EXTRA_CHANGES, MOST_COST)
        for cost in range(min(brief.elements), most + 1):
            found: list[Record] = []
            for sets in brief.sets:
                proposals = []
                for engaged in range(1, most_engaged + 1):
                    if math.comb(min(cost, max(brief.elements)), engaged) >= len(brief.ratios):
                        proposals += self._proposals(sets, engaged, cost, tolerance)
                found += self._designs(proposals, tolerance) if proposals else []
                if any(not one["extra_changes"] for one in found):
                    break
            if found:
                return sorted(found, key=_rank)
        return []

    def _proposals(self, sets: int, engaged: int, cost: int, tolerance: float) -> list[Proposal]:
        """Every scheme and choice of elements that gives the ratios at this cost."""
        brief, ways, every = self.brief, combinations(sets, engaged), schemes(sets, engaged)
        work_left = brief.effort * _WORK
        targets = np.array(brief.ratios)
        extra = min(MOST_EXTRA_CHANGES, cost - min(brief.elements))
        pairs = {
            mask: tuple(pair for bit, pair in enumerate(ways.pairs) if mask >> bit & 1)
            for mask in ways.engaged.tolist()
        }

        def solve(allowance: int, levers: Levers) -> tuple[list[Proposal], int]:
            scheme = np.array(levers, dtype=np.intc)
            found, work = gearshift.schedules(
                scheme, *ways[1:], targets, tolerance, LEVER_RANGE, cost, extra, allowance
            )
            if len(found) > (most := math.ceil(_MOST_OF_A_SCHEME * brief.effort)):
                found, self.exhaustive = sorted(found, key=itemgetter(2))[:most], False
            return [
                Proposal(levers, places, tuple(map(pairs.__getitem__, masks)), brief.ratios, error)
                for masks, places, error in found
            ], work

        found = []
        title = f"{sets} sets, {cost} elements, {engaged} engaged"
        with progress.task(title, len(every)) as advance, ThreadPoolExecutor(brief.jobs) as pool:
            for start in range(0, len(every), _BATCH):
                # A few schemes take most of the work, so each may have many times its share.
                share = max(work_left, 0.05 * brief.effort * _WORK) / (len(every) - start)
                allowance, batch = int(_SHARES * share), every[start : start + _BATCH]
                for own, work in (pool.map if brief.jobs > 1 else map)(
                    partial(solve, allowance), batch
                ):
                    found += [one for one in own if len(one.elements) in brief.elements]
                    work_left -= work
                    if work > allowance:
                        self.exhaustive = False
                advance(len(batch))
        return found

    def _candidates(self, proposals: list[Proposal]) -> list[tuple[Proposal, Sets]]:
        """Those within the limits that may nest, each with its sets, the most promising first."""
        most = int(_MOST_CANDIDATES * self.brief.effort)
        ranked: list[tuple[tuple[int, float], Proposal, Sets]] = []
        for proposal in sorted(proposals, key=lambda one: (one.extra_changes, one.error)):
            progress.check_cancelled()
            if len(ranked) >= most:
                self.exhaustive = False
                break
            if not self._may_nest(proposal, ()) or (torques := proposal.torques()) is None:
                continue
            on_levers, on_elements, slip = torques
            clutches = sum(HOUSING not in element for element in on_elements)
            packs = sum(0.3 * torque ** (2 / 3) for torque in on_elements.values())
            for sets in embodiments(proposal.levers, proposal.places):
                if self._may_nest(proposal, sets):
                    mass = packs + sum(_rough_mass(placed, on_levers) for placed in sets)
                    links = len({shaft for placed in sets for shaft in placed.shafts})
                    links += sum(len(FORMS[placed.form].planets) for placed in sets)
                    price = mass * surcharge(proposal.error, slip, links + clutches)
                    ranked.append(((proposal.extra_changes, price), proposal, sets))
        return [entry[1:] for entry in sorted(ranked, key=lambda entry: entry[0])]

    def _may_nest(self, proposal: Proposal, sets: Sets) -> bool:
        wheels = [(placed.shafts[0], shaft) for placed in sets for shaft in placed.shafts[1:]]
        return may_nest(
            [*proposal.elements, *wheels],
            (HOUSING, INPUT, OUTPUT),
            transverse=self.brief.transverse,
        )

    def _designs(self, proposals: list[Proposal], tolerance: float) -> list[Record]:
        """The best design of each train, for as many trains as are wanted."""
        found: dict[object, Record] = {}
        wanted, failures = self.brief.limit + _SPARE, 0
        with progress.task("Choosing teeth and sizes", wanted) as advance:
            for proposal, sets in self._candidates(proposals):
                progress.check_cancelled()
                train = _wiring(sets)
                if train in found:
                    continue
                if design := self._design(proposal, sets, tolerance):
                    found[train] = design
                    advance(1)
                else:
                    failures += 1
                if failures > _MOST_FAILURES * self.brief.effort:
                    self.exhaustive = False
                    break
                if len(found) == wanted:
                    break
        return list(found.values())

    def _design(self, proposal: Proposal, sets: Sets, tolerance: float) -> Record | None:
        brief = self.brief
        tables = [tooth_table(placed.form, brief.teeth, brief.planets) for placed in sets]
        arrangement = None
        order = list(range(len(sets)))
        for teeth, places in itertools.islice(proposal.teeth(sets, tables, tolerance), _TRIES):
            if replace(proposal, places=places).torques() is None:
                continue
            if not _planets_keep_pace(proposal, sets, teeth, places):
                continue
            if arrangement is None:  # it does not depend on the teeth
                first = proposal.design(sets, teeth)
                if (arrangement := arrange(first, transverse=brief.transverse)) is None:
                    return None
                rows = [one.wheels for one in arrangement.stations if one.wheels]
                numbers = [int(first.train.wheels[row[0]].name[1:]) - 1 for row in rows]
                order = list(dict.fromkeys(numbers))
            in_order = [sets[number] for number in order], [teeth[number] for number in order]
            if found := rated(proposal, *in_order, arrangement, brief):
                return found
        return None


def _wiring(sets: Sets) -> tuple[tuple[int, ...], ...]:
    """The same for trains that differ only in the order of their sets and inner shafts."""
    spellings = []
    for order in itertools.permutations(sets):
        shafts = [HOUSING, INPUT, OUTPUT, *(shaft for placed in order for shaft in placed.shafts)]
        number = list(dict.fromkeys(shafts)).index
        spellings.append(
            tuple((placed.form == DOUBLE, *map(number, placed.shafts)) for placed in order)
        )
    return min(spellings)


def _rough_mass(placed: PlacedSet, torques: Sequence[float]) -> float:
    fixed, rate = _ROUGH_MASS[placed.form]
    return fixed + rate * sum(torques[lever] for lever in placed.levers)


def _planets_keep_pace(
    proposal: Proposal, sets: Sets, teeth: Sequence[SetTeeth], places: Sequence[float]
) -> bool:
    speeds = proposal.speeds(places)
    limit = MOST_PLANET_SPEED * np.maximum(abs(speeds[:, OUTPUT]), 1)
    for placed, own in zip(sets, teeth, strict=True):
        links = [link for _, link in FORMS[placed.form].wheels]
        planets = FORMS[placed.form].planets
        least = min(count for count, link in zip(own.teeth, links, strict=True) if link in planets)
        carrier, ring = placed.shafts[:2]
        if (abs(speeds[:, ring] - speeds[:, carrier]) * max(own.teeth) / least > limit).any():
            return False
    return True


def _rank(design: Record) -> tuple[int, int, float]:
    return design["extra_changes"], design["sets"], design["score"]
