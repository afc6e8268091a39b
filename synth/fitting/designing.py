"""A whole fit over a selection: the budget, the exact answers, and the report."""

import math
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from synth._base.errors import Cancelled, InputError, WorkError
from synth._base.notes import note, withheld
from synth._base.progress import task, uncancellable
from synth.fitting import exact, kernel
from synth.fitting.drives import DrivePlans
from synth.fitting.jobs import LARGEST_RATIO, Limits, ScaledJob
from synth.fitting.loops import LoopPlan
from synth.fitting.records import record_of
from synth.fitting.search import EXACT, FINISH, FitSearch, TrialDesign
from synth.fitting.stopping import Budget
from synth.model.linkage import Linkage
from synth.model.target import CURVE, FUNCTION, POINTS, POSES
from synth.planar.mode_choice import branch_for

Record = dict[str, Any]
SECONDS_PER_REPORT = 0.02  # to finish and check one design


def default_effort(drives: int) -> float:
    """1 for the four-bar, 2 for six links, 16 for eight and 120 for ten."""
    return float(min(120, round(1 + drives / 10)))


def option(limit: str) -> str:
    return "--" + limit.replace("_", "-")


def _dyads(job: ScaledJob) -> list[Record] | None:
    target = job.target
    if target.task == POSES and len(target.points) == 5 and not target.inputs:
        with suppress(InputError):
            return exact.burmester_dyads(job)
    return None


def _report(job: ScaledJob, plan: LoopPlan, numbers: Any) -> Record | None:
    """The record of a design. That of a four-bar has the exact answers to its problem too."""
    record, target = record_of(job, plan, numbers), job.target
    if record and exact.is_four_bar(plan):
        with suppress(InputError), withheld():
            if target.task in (POINTS, CURVE):
                branch = branch_for(Linkage.from_dict(record["linkage"]), None)
                record["cognates"] = [one.to_dict() for one in exact.cognates_of(branch, None)]
            elif target.task == FUNCTION and len(target.inputs) == 3:
                record["freudenstein"] = exact.freudenstein_four_bar(target)
            elif (dyads := _dyads(job)) is not None:
                record["dyads"] = dyads
    return record


def _burmester_four_bar(job: ScaledJob, plan: LoopPlan, stated: Limits) -> Record | None:
    """The exact four-bar with the best transmission, held only to the limits that were stated."""
    loose, found = ScaledJob(job.target, stated, job.length), []
    solver, loops = kernel.Solver(loose), kernel.Loops(plan)
    for numbers in exact.burmester_designs(loose, plan, _dyads(job) or ()):
        solver.polish(loops, numbers, FINISH[-1]._replace(steps=0, margin=1e-12))
        if numbers[kernel.SCORE] < EXACT and numbers[kernel.EXCESSES].max() <= 0:
            found.append(_report(loose, plan, numbers))
    return max(filter(None, found), key=lambda r: (r["full_turn"], r["transmission"]), default=None)


def stated_limits(limits: Limits, stated: set[str]) -> Limits:
    """The limits with every default lifted. `stated` names the fields that the caller gave."""
    lifted = Limits(0.0, LARGEST_RATIO, 1e6, None, None, True)._asdict()
    return limits._replace(**{name: value for name, value in lifted.items() if name not in stated})


def _waived(record: Record, limits: Limits) -> str:
    faults = [
        "its crank does not turn fully" * (not record["full_turn"] and not limits.rocking),
        f"its transmission angle falls to {record['transmission']:.1f}°"
        * (record["transmission"] < limits.transmission),
        f"its ratio is {record['ratio']:.3g}" * (record["ratio"] > limits.ratio),
        f"it reaches {record['reach']:.3g} diagonals away" * (record["reach"] > limits.reach),
    ]
    return " and ".join(filter(None, faults))


def _why_none(search: FitSearch, limits: Limits) -> str:
    miss = search.nearest_miss
    if miss is None:
        moves = "runs" if limits.rocking else "turns fully"
        return f"no design was found that {moves}; give it more time, or looser limits"
    numbers = miss.numbers
    reached = {
        "min_transmission": f"{limits.transmission:g}, where it has "
        f"{math.degrees(math.asin(min(numbers[kernel.SINE], 1))):.1f}°",
        "max_ratio": f"{limits.ratio:g}, where it has {numbers[kernel.RATIO]:.3g}",
        "max_reach": f"{limits.reach:g}, where it has {numbers[kernel.REACH]:.3g}",
    }
    excesses = sorted(zip(numbers[kernel.EXCESSES], kernel.LIMIT_NAMES, strict=True), reverse=True)
    broken = [
        "one turn of the input" if name == "one_turn" else f"{option(name)} {reached.get(name, '')}"
        for excess, name in excesses
        if excess > 0.02 * excesses[0][0]
    ]
    return (
        f"no design was found within the limits. The nearest, of {miss.entrant.plan.structure.id}, "
        f"breaks {', and '.join(map(str.strip, broken))}; loosen that, or select more drives"
    )


class Designer:
    """Runs a search to the end of its budget, and reports its designs."""

    def __init__(
        self, search: FitSearch, plans: DrivePlans, found: Callable[[Record], object] | None
    ) -> None:
        self.search, self.plans, self.job, self.found = search, plans, search.job, found
        self._records: dict[TrialDesign, Record | None] = {}
        self._announced: float | None = None

    def _record(self, design: TrialDesign) -> Record | None:
        if design not in self._records:
            self._records[design] = _report(self.job, design.entrant.plan, design.numbers)
        return self._records[design]

    def _announce(self, record: Record | None) -> None:
        is_first = self._announced is None
        if self.found and record and (is_first or record["error"] < (self._announced or 0)):
            self._announced = record["error"]
            self.found(record)

    def _description(self) -> str:
        best = self.search.best
        return f"Fitting: best error {best.error * self.job.error_unit:.3g}" if best else "Fitting"

    def _search(self, budget: Budget, wanted: int) -> None:
        search, done = self.search, 0.0
        with task(self._description, 100) as advance:
            while done < 1 and not search.is_exhausted():
                search.advance(wanted)
                if self.found and search.best:
                    self._announce(self._record(search.best))
                share = min(1, budget.spent(search.effort, wanted * SECONDS_PER_REPORT))
                advance(100 * (share - done))
                done = share

    def designs(self, budget: Budget, wanted: int, stated: Limits) -> list[Record]:
        """One for each of the best drives, the best first."""
        search, job = self.search, self.job
        first, dyads = search.upcoming, _dyads(job)
        four_bar = first if first and dyads and exact.is_four_bar(first.plan) else None
        if four_bar and dyads:
            for numbers in exact.burmester_designs(job, four_bar.plan, dyads):
                search.offer(four_bar, numbers)
        wanted = min(wanted, len(self.plans.drives))
        try:
            self._search(budget, wanted)
        except (KeyboardInterrupt, Cancelled):
            if not any(entrant.designs for entrant in search.entrants):
                raise
            note("the search was stopped; these are the best designs found so far")
        self.plans.note_gaps()
        spent, records = search.effort, []
        with uncancellable():
            for designs in search.results(wanted)[: wanted + 2]:
                records += [record for record in map(self._record, designs) if record][:1]
        floor = EXACT * job.error_unit  # below it, the fewer links the better
        records.sort(key=lambda record: (max(record["error"], floor), record["links"]))
        is_exact = bool(records) and records[0]["error"] <= floor
        if four_bar and len(self.plans.drives) == 1 and not is_exact:
            record = _burmester_four_bar(job, four_bar.plan, stated)
            if record and (faults := _waived(record, job.limits)):
                note(
                    f"Burmester's exact four-bar is given, though {faults}; for the best within "
                    "the limits state them, as with --full-turn --min-transmission 30"
                )
            records = [record] if record else records
        if not records:
            raise WorkError(_why_none(search, job.limits))
        self._announce(records[0])
        if records[0]["binds"] and records[0]["error"] > floor:
            binding = ", ".join(map(option, records[0]["binds"]))
            note(f"the best design is at the limit of {binding}; a looser one may lower its error")
        return [record | {"effort": spent} for record in records[:wanted]]
