"""Stages in series, built up from the output: each stage nearer the input carries less torque."""

import itertools
import math
from collections.abc import Iterator, Sequence

import numpy as np

from synth._base import progress
from synth.gears.search.families import Family, terminal_torques
from synth.gears.search.goal import ROUNDING, Goal, bins, lightest_by
from synth.model.train import Array
from synth.model.train_design import Duty

MOST_STAGES = 5
ROLES = tuple(itertools.permutations(range(3)))
"""The terminals that are fixed, input and output."""
# Mass and capacity are for a unit torque at the output. A stage's kind is its scheme and roles.
STAGE = np.dtype(
    [
        ("ratio", float),
        ("mass", float),
        ("efficiency", float),
        ("capacity", float),
        ("row", np.int32),
        ("kind", np.int32),
    ]
)
SERIES = np.dtype(
    [("ratio", float), ("mass", float), ("efficiency", float), ("stages", np.int32, MOST_STAGES)]
)

_RUNNERS_UP = 1.5  # a series is listed only up to this multiple of the least mass
_PAIRS, _SCANNED, _SHORTLIST, _TAILS = 4e6, 5e7, 3000, 100_000  # at an effort of 1
_BATCH = 1 << 19


def duty_in(terminals: Sequence[int], kind: int) -> Duty:
    """The fixed, input and output links of a stage of this kind."""
    fixed, source, output = (terminals[terminal] for terminal in ROLES[kind % len(ROLES)])
    return Duty((fixed,), (source,), (output,))


def stage_table(families: Sequence[Family], gearboxes: Array, goal: Goal) -> Array:
    """Each gearbox in each of its roles that meets the limit on efficiency, in order of ratio."""
    tables = [np.zeros(0, STAGE)]
    order = np.argsort(gearboxes["family"], kind="stable")
    parts = np.split(
        order,
        np.union1d(
            np.flatnonzero(np.diff(gearboxes["family"][order])) + 1, range(0, len(order), 1 << 15)
        ),
    )
    with progress.task("Weighing stages", total=len(order)) as advance:
        for numbers in filter(len, parts):
            rows = gearboxes[numbers]
            family = families[rows["family"][0]]
            equations, torques = (
                family.equations(family.genes(rows)),
                terminal_torques(rows["basic"]),
            )
            speeds = (rows["basic"], 1, 0)
            for role, (fixed, source, output) in enumerate(ROLES):
                table, share = np.zeros(len(rows), STAGE), torques.max(axis=0) / torques[output]
                table["ratio"] = (speeds[source] - speeds[fixed]) / (speeds[output] - speeds[fixed])
                table["mass"], table["capacity"] = rows["mass"] * share, rows["capacity"] / share
                table["row"], table["kind"] = numbers, len(ROLES) * family.scheme + role
                links = [family.terminals[terminal] for terminal in (fixed, source, output)]
                table["efficiency"] = equations.drive(links[:1], *links[1:])[1]
                tables.append(
                    table[(table["efficiency"] > 0) & (table["efficiency"] >= goal.min_efficiency)]
                )
            advance(len(numbers))
    table = np.concatenate(tables)
    del tables
    return np.asarray(table[np.argsort(table["ratio"])])


class Search:
    """A *tail* is a series that still lacks its first stage.

    That stage is always taken from the whole table.
    """

    def __init__(self, table: Array, goal: Goal, first: Array | None = None) -> None:
        """``first`` ranks the stages as the first of a series, if their masses do not."""
        self.table, self.goal = table, goal
        self.ratios = table["ratio"].copy()
        self.found = np.zeros(0, SERIES)
        """The lightest series of each sequence of kinds, lightest first."""
        self.nearest = np.zeros(0, SERIES)
        """While nothing is found, the series nearest to the wanted ratio from below and from above.
        """
        # A segment tree of the index of the lightest stage.
        self.masses = np.append(table["mass"] if first is None else first, np.inf)
        self.levels = [np.arange(len(table), dtype=np.int32)]
        while len(level := self.levels[-1]) > 1:
            self.levels.append(self._lighter(level[:-1:2], level[1::2]))

    def run(self) -> None:
        goal = self.goal
        tails = np.array([(1, 0, 1, -1)], SERIES)
        with progress.task("Joining stages", total=goal.stages) as advance:
            for depth in range(goal.stages):
                self._finish(tails, depth)
                advance(1)
                if depth + 1 < goal.stages or not len(self.found):
                    tails = self._longer(tails, depth)
                    self._note_nearest(tails)

    @property
    def bound(self) -> float:
        return _RUNNERS_UP * float(self.found["mass"][0]) if len(self.found) else math.inf

    def _weighed(self, tails: Array, stages: Array, depth: int) -> tuple[Array, Array]:
        """The mass of each stage before its tail, and whether it fits within the diameter."""
        relief = abs(tails["ratio"])
        fits = self.table["capacity"][stages] * relief >= self.goal.torque
        return self.table["mass"][stages] / relief, fits

    def _joined(self, tails: Array, stages: Array, depth: int) -> tuple[Array, Array]:
        """Each tail behind its stage, and whether that meets the limits."""
        mass, carries = self._weighed(tails, stages, depth)
        series = tails.copy()
        series["mass"] += mass
        series["ratio"] *= self.ratios[stages]
        series["efficiency"] *= self.table["efficiency"][stages]
        series["stages"][:, depth] = stages
        return series, carries & (series["efficiency"] >= self.goal.min_efficiency)

    def _longer(self, tails: Array, depth: int) -> Array:
        """The tails of one more stage that may still be light enough."""
        goal = self.goal
        stages = np.arange(len(self.table))
        if depth == 0:
            stages = stages[self.table["mass"] < self.bound]
        tails = tails[tails["mass"] < self.bound]
        whole = depth == 0 or len(tails) * len(stages) <= _PAIRS * goal.effort
        if not whole:
            if depth + 1 < goal.stages:
                goal.gaps.add(f"series of {depth + 2} or more stages were built from a shortlist")
            size = int(_SHORTLIST * math.sqrt(goal.effort)) + 10
            stages = self._shortlist(self.table, size)
            tails = tails[self._shortlist(tails, size // 2)]
        batches = [tails[:0]]
        for tail, stage in _pairs(
            np.zeros(len(tails), dtype=int), np.full(len(tails), len(stages))
        ):
            series, allowed = self._joined(tails[tail], stages[stage], depth)
            series = series[allowed & (series["mass"] < self.bound)]
            batches.append(
                series if whole else series[self._thinned(series, int(_TAILS * goal.effort) + 10)]
            )
        longer = np.concatenate(batches)
        return longer if whole else longer[self._thinned(longer, int(_TAILS * goal.effort) + 10)]

    def _shortlist(self, rows: Array, size: int) -> Array:
        """Indices of the lightest rows over all ratios; of round ratios only, if they must multiply
        to an exact one.
        """
        useful = np.ones(len(rows), dtype=bool)
        if self.goal.tolerance < 1e-7:
            useful = abs(rows["ratio"] * 60 - np.rint(rows["ratio"] * 60)) < 1e-9
        if len(self.found):
            ends = sorted([1, abs(self.goal.ratios[0])])
            useful &= (abs(rows["ratio"]) > ends[0] / 2) & (abs(rows["ratio"]) < ends[1] * 2)
        (numbers,) = np.nonzero(useful)
        return np.asarray(numbers[self._thinned(rows[numbers], size)])

    def _thinned(self, rows: Array, size: int) -> Array:
        """Indices of about ``size`` rows at most: the lightest in each of the finest bins of ratio
        that allow it.
        """
        numbers = np.arange(len(rows))
        if len(rows) <= size:
            return numbers
        width = max(np.ptp(np.log(abs(rows["ratio"]))), 1e-6) / size / 2
        while len(numbers) > size and width < 10:
            kept = self.goal.front(rows, bins(rows["ratio"], width))
            rows, numbers = rows[kept], numbers[kept]
            width *= 1.5
        return numbers

    def _finish(self, tails: Array, depth: int) -> None:
        """Give each tail the lightest first stage that brings it within the tolerance."""
        goal = self.goal
        for wanted in goal.ratios:
            ends = np.outer(
                [1 - goal.tolerance - ROUNDING, 1 + goal.tolerance + ROUNDING],
                wanted / tails["ratio"],
            )
            low, high = np.searchsorted(self.ratios, np.sort(ends, axis=0))
            if not len(self.found):
                for beside in (low - 1, high):
                    exists = (beside >= 0) & (beside < len(self.table))
                    series, allowed = self._joined(tails[exists], beside[exists], depth)
                    self._note_nearest(series[allowed])
            (open_,) = np.nonzero(low < high)
            series, allowed = self._joined(
                tails[open_], self._lightest(low[open_], high[open_]), depth
            )
            self._keep(series[allowed], depth)
            # Where the lightest stage breaks a limit, look at every stage. So too for single
            # stages, to list each kind.
            again = np.flatnonzero(~allowed | (depth == 0))
            again = again[np.argsort(series["mass"][again])]
            least, rest, scanned = series["mass"][again], open_[again], 0
            for tail, stage in _pairs(low[rest], high[rest]):
                if len(self.found) and depth and least[tail[0]] >= self.found["mass"][0]:
                    break
                if scanned > _SCANNED * goal.effort:
                    goal.gaps.add(
                        f"not every series of {depth + 1} stages was tried against the limits"
                    )
                    break
                scanned += len(tail)
                series, allowed = self._joined(tails[rest[tail]], stage, depth)
                self._keep(series[allowed], depth)

    def _keep(self, series: Array, depth: int) -> None:
        if depth and len(series):
            series = series[series["mass"] < min(self.bound, _RUNNERS_UP * series["mass"].min())]
        series = np.concatenate([self.found, series])
        kinds = (
            np.where(series["stages"] < 0, -1, self.table["kind"][series["stages"]])
            if len(series)
            else series["stages"]
        )
        series = series[lightest_by(list(kinds.T), series["mass"])]
        self.found = series[np.argsort(series["mass"], kind="stable")]

    def _note_nearest(self, series: Array) -> None:
        if len(self.found):
            return
        series = np.concatenate([self.nearest, series])
        ratio = series["ratio"] if len(self.goal.ratios) == 1 else abs(series["ratio"])
        error = np.round(ratio / self.goal.ratios[0] - 1, 14)
        picks = []
        for side in (error < 0, error > 0):
            if side.any():
                (tied,) = np.nonzero(side & (abs(error) <= abs(error[side]).min() * (1 + 1e-9)))
                picks.append(tied[series["mass"][tied].argmin()])
        self.nearest = series[sorted(picks, key=lambda pick: abs(error[pick]))]

    def _lighter(self, a: Array, b: Array) -> Array:
        return np.where(self.masses[b] < self.masses[a], b, a)

    def _lightest(self, low: Array, high: Array) -> Array:
        """The index of the lightest stage in each range of the table."""
        best, low, high = np.full(len(low), len(self.table)), low.copy(), high.copy()
        for level in self.levels:
            for end, shift in ((low, 0), (high, -1)):
                (odd,) = np.nonzero((end & 1 == 1) & (low < high))
                best[odd] = self._lighter(best[odd], level[end[odd] + shift])
                end[odd] += 1 + 2 * shift
            low >>= 1
            high >>= 1
        return best


def _pairs(low: Array, high: Array) -> Iterator[tuple[Array, Array]]:
    """Batches of all (n, k) with low[n] ≤ k < high[n], in order."""
    ends = np.cumsum(high - low)
    for start in range(0, int(ends[-1]) if len(ends) else 0, _BATCH):
        flat = np.arange(start, min(start + _BATCH, ends[-1]))
        owner = np.searchsorted(ends, flat, "right")
        yield owner, flat - ends[owner] + high[owner]
