"""Sharing the work of a search among drives, designs and cores.

The search goes in rounds. The moves of a round are chosen from the results of those before it and
from the seed alone, so the cores change nothing but the time. A move draws new candidates for a
drive, shakes a good design, polishes one further, or finishes one: brings it strictly within the
limits, on a fine run. The better a drive or a design ranks, the more moves it gets.
"""

import math
import threading
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from functools import cached_property, partial
from operator import attrgetter
from random import Random
from typing import NamedTuple, TypeVar

from synth.fitting.jobs import ScaledJob
from synth.fitting.kernel import ERROR, EXCESSES, SCORE, Loops, Polish, Solver
from synth.fitting.loops import LoopPlan
from synth.planar.geometry import Array

Item = TypeVar("Item")
WORK_PER_EFFORT = 6e8
EXACT = 1e-8  # a score that leaves nothing to gain
KEPT = 6  # designs of each plan
HEAT = Polish(32, 6, stiffness=1.5, patience=0.01)
JUDGE, DEEPEN = Polish(64, 10), Polish(64, 80, patience=0.001)
FINISH = (
    Polish(128, 40, 20.0, 2e-3),
    Polish(256, 15, 200.0, 2e-4),
    Polish(512, 8, 2000.0, 5e-5),
)
DRAW_SIZES, SHAKE_SIZES = (128, 32, 3), (16, 0, 2)  # draws, climbs, and the field of a race


@dataclass(eq=False)
class Entrant:
    """One plan in the search, with its best designs so far."""

    plan: LoopPlan
    designs: list["TrialDesign"] = field(default_factory=list)
    finished: "TrialDesign | None" = None
    samples: int = JUDGE.samples
    """Of a run. They grow if its designs prove worse on a finer one."""

    @cached_property
    def loops(self) -> Loops:
        return Loops(self.plan)

    @property
    def score(self) -> float:
        best = self.designs[0].score if self.designs else math.inf
        return min(best, self.finished.score) if self.finished else best


@dataclass(eq=False)
class TrialDesign:
    """A design, as the kernel's numbers."""

    entrant: Entrant
    numbers: Array
    score: float
    is_settled: bool = False
    was_finished: bool = False

    @property
    def error(self) -> float:
        return float(self.numbers[ERROR])

    @property
    def is_feasible(self) -> bool:
        return self.score < math.inf and self.numbers[EXCESSES].max() <= FINISH[-1].margin * 0.9


class _Outcome(NamedTuple):
    found: TrialDesign | None
    replaces: TrialDesign | None = None
    is_finish: bool = False


_Move = Callable[[Solver], _Outcome]
_by_score = attrgetter("score")


def _race(
    entrant: Entrant, seed: int, parent: Array | None, shake: float, bar: float, solver: Solver
) -> _Outcome:
    """A winner that comes near the score `bar` is polished a little further."""
    sizes = DRAW_SIZES if parent is None else SHAKE_SIZES
    heat = HEAT if parent is None else HEAT._replace(steps=2 * HEAT.steps)
    numbers = solver.race(entrant.loops, seed, parent, shake, sizes, heat)
    if numbers is None:
        return _Outcome(None)
    steps = JUDGE.steps if numbers[SCORE] < 1.5 * bar else 0
    solver.polish(entrant.loops, numbers, JUDGE._replace(samples=entrant.samples, steps=steps))
    return _Outcome(TrialDesign(entrant, numbers, float(numbers[SCORE])))


def _deepen(old: TrialDesign, solver: Solver) -> _Outcome:
    numbers = old.numbers.copy()
    is_settled = solver.polish(
        old.entrant.loops, numbers, DEEPEN._replace(samples=old.entrant.samples)
    )
    score = float(numbers[SCORE])
    return _Outcome(
        TrialDesign(old.entrant, numbers, score, is_settled or score > 0.98 * old.score), old
    )


def _finish(old: TrialDesign, solver: Solver) -> _Outcome:
    numbers = old.numbers.copy()
    for polish in FINISH:
        solver.polish(old.entrant.loops, numbers, polish)
    return _Outcome(TrialDesign(old.entrant, numbers, float(numbers[SCORE])), old, is_finish=True)


class FitSearch:
    """The state of a search over some plans. Use it in a `with` block, which owns its threads."""

    def __init__(self, job: ScaledJob, plans: Iterable[LoopPlan], seed: int, cores: int) -> None:
        self.job, self.random, self._waiting = job, Random(seed), map(Entrant, plans)
        self.entrants: list[Entrant] = []
        """Those that have had a move."""
        self.upcoming = next(self._waiting, None)
        self.effort, self.rounds = 0.0, 0
        self.best: TrialDesign | None = None
        """The best finished design."""
        self.nearest_miss: TrialDesign | None = None
        """Of the designs that could not be brought within the limits, the one that came nearest."""
        self._threads = ThreadPoolExecutor(cores) if cores > 1 else None
        self._local = threading.local()

    def __enter__(self) -> "FitSearch":
        return self

    def __exit__(self, *_: object) -> None:
        if self._threads:
            self._threads.shutdown(cancel_futures=True)

    @property
    def solver(self) -> Solver:
        """This thread's own."""
        if not hasattr(self._local, "solver"):
            self._local.solver = Solver(self.job)
        solver: Solver = self._local.solver
        return solver

    def _perform(self, move: _Move) -> tuple[_Outcome, float]:
        self.solver.take_work()
        return move(self.solver), self.solver.take_work()

    def _run(self, moves: Sequence[_Move]) -> None:
        done = list((self._threads.map if self._threads else map)(self._perform, moves))
        for outcome, work in done:  # only now, so that no move sees what another has found
            self.effort += work / WORK_PER_EFFORT
            if outcome.is_finish and outcome.found and outcome.replaces:
                self._take_finished(outcome.found, outcome.replaces)
            elif outcome.found:
                self._take(outcome.found, outcome.replaces)

    def _take(self, found: TrialDesign, old: TrialDesign | None) -> None:
        designs = [design for design in found.entrant.designs if design is not old]
        if found.score == math.inf:
            found.entrant.designs = designs
            return
        # Two designs with all but the same score are almost surely one, or cognates.
        twins = [design for design in designs if abs(design.score / found.score - 1) < 0.004]
        if found.score < min((twin.score for twin in twins), default=math.inf):
            designs = [*(design for design in designs if design not in twins), found]
        found.entrant.designs = sorted(designs, key=_by_score)[:KEPT]

    def _take_finished(self, found: TrialDesign, old: TrialDesign) -> None:
        entrant, old.was_finished = found.entrant, True
        if found.is_feasible:
            entrant.finished = min(entrant.finished or found, found, key=_by_score)
            self.best = min(self.best or found, found, key=_by_score)
        elif found.score < math.inf:
            self.nearest_miss = min(
                self.nearest_miss or found, found, key=lambda miss: miss.numbers[EXCESSES].max()
            )
        if not found.is_feasible or found.score > 1.1 * old.score:  # it owed its rank to a flaw
            if found.is_feasible and old.is_settled:
                entrant.samples = min(2 * entrant.samples, 256)
            old.score, old.is_settled = min(found.score, 10 * old.score + 1e-3), True
            entrant.designs.sort(key=_by_score)

    def _favoured(self, ranked: Sequence[Item]) -> Item:
        """One of some ranked items. The chance of each falls as the inverse of its rank."""
        return ranked[int(2 * (len(ranked) / 2 + 1) ** self.random.random()) - 2]

    def _moves(self, count: int, wanted: int) -> Iterator[_Move]:
        self.entrants.sort(key=_by_score)
        leaders = self.entrants[: max(40, 2 * wanted)]
        designs = sorted((d for entrant in leaders for d in entrant.designs), key=_by_score)
        bar = 0.97 * self.best.score if self.best else math.inf
        for design in [d for d in designs if not d.was_finished and d.score < bar][:1]:
            if design.is_settled or self.rounds % 4 == 1 or design.score < EXACT:
                yield partial(_finish, design)
                designs.remove(design)
        # An exact design leaves the time to the drives that have none yet.
        open_ = [entrant for entrant in self.entrants if entrant.score > EXACT] or self.entrants
        designs = [design for design in designs if design.entrant.score > EXACT] or designs
        rough = [design for design in designs if not design.is_settled]
        for _ in range(count):
            choice, seed = self.random.random(), self.random.getrandbits(63)
            if self.upcoming and (choice < 0.68 or not designs):
                self.entrants.append(entrant := self.upcoming)
                self.upcoming = next(self._waiting, None)
                yield partial(_race, entrant, seed, None, 0, math.inf)
            elif rough and choice > 0.8:
                rough.remove(design := self._favoured(rough))
                yield partial(_deepen, design)
            elif designs and choice > 0.45:
                design, shake = self._favoured(designs), 0.1 * 12 ** self.random.random()
                yield partial(_race, design.entrant, seed, design.numbers, shake, design.score)
            else:
                entrant = self._favoured(open_ or self.entrants)
                yield partial(_race, entrant, seed, None, 0, entrant.score)

    def advance(self, wanted: int) -> None:
        """Make one round of moves. `wanted` is the number of drives that will be reported."""
        self._run(list(self._moves(min(12 + self.rounds // 2, 48), wanted)))
        self.rounds += 1

    def is_exhausted(self) -> bool:
        """Whether every drive has an exact design, and has had some time to find a handsome one."""
        if self.upcoming or not self.best or self.effort < 0.15 * len(self.entrants):
            return False
        exact = {e.plan.structure.id for e in self.entrants if e.score < EXACT}
        return all(entrant.plan.structure.id in exact for entrant in self.entrants)

    def offer(self, entrant: Entrant, numbers: Array) -> None:
        """Enter a design that was found in another way."""
        self.solver.polish(entrant.loops, numbers, JUDGE._replace(steps=0))
        self._take(TrialDesign(entrant, numbers, float(numbers[SCORE])), None)

    def results(self, wanted: int) -> list[list[TrialDesign]]:
        """The finished designs of about so many of the best drives, the best of each first."""
        drives: dict[str, list[Entrant]] = {}
        for entrant in sorted(self.entrants, key=_by_score):
            if entrant.score < math.inf:
                drives.setdefault(entrant.plan.structure.id, []).append(entrant)
        chosen = list(drives.values())[: wanted + wanted // 4 + 1]
        for _ in range(3):
            moves: list[_Move] = []
            for entrants in chosen:
                bar = min((e.finished.score for e in entrants if e.finished), default=math.inf)
                waiting = [d for e in entrants for d in e.designs if not d.was_finished]
                if waiting and (design := min(waiting, key=_by_score)).score < 0.98 * bar:
                    moves.append(partial(_finish, design))
            self._run(moves)
        found = ([e.finished for e in entrants if e.finished] for entrants in drives.values())
        ranked = [sorted(designs, key=_by_score) for designs in found if designs]
        return sorted(ranked, key=lambda designs: designs[0].score)
