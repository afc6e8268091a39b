"""The stages that the rated search joins, each weighed whole over a range of torques.

Every simple stage is rated, shifted ones among them. Larger trains are far too many for that, so
the classic model, which is quick, proposes the most promising.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from synth._base import progress
from synth.gears.equations import Equations
from synth.gears.geometry import planet_sets
from synth.gears.rated.loading import Gearset, Loading, SizingRules
from synth.gears.rated.parts import Gearbox
from synth.gears.rated.toothing import toothing
from synth.gears.search.families import Family
from synth.gears.search.goal import Goal, bins
from synth.gears.search.schemes import Terminals
from synth.gears.search.series import ROLES, STAGE, duty_in, stage_table
from synth.gears.stage_forms import Stage
from synth.model.train import Array, Teeth, Train, planetary
from synth.model.train_design import Design, Duty

_TRAINS, _ROWS = 24, 240  # at an effort of 1: trains proposed for each use, and designs of each
_OPTIMISM = 0.02  # proposals may fall this far short of the efficiency, which they only estimate
_BEVEL_TEETH = 40


@dataclass(frozen=True)
class Demands:
    """What the rated search is asked for beyond its `Goal`."""

    rules: SizingRules
    helix: float
    self_locking: bool
    """Whether a train that cannot be driven back will do."""
    arrangeable: Callable[[Design], bool]
    """Whether a stage's shafts can be nested, with its terminals led out."""


class Candidates(NamedTuple):
    """Designs of one train, and the numbers of the `ROLES` to try them in."""

    train: Train
    teeth: Teeth
    terminals: Terminals
    scheme: int
    roles: Sequence[int]

    def counts(self, goal: Goal, columns: Array | slice = slice(None)) -> list[Array]:
        teeth = self.teeth[:, columns]
        return [one.most_planets(teeth, goal.planets, np.inf) for one in planet_sets(self.train)]

    def design(self, column: int, role: int, goal: Goal) -> Design:
        counts = tuple(int(count[0]) for count in self.counts(goal, np.array([column])))
        return Design(
            self.train.with_teeth(self.teeth[:, column]), counts, duty_in(self.terminals, role)
        )


def plain_stages(goal: Goal, scheme: int) -> Iterator[Candidates]:
    """Simple stages whose planets have up to a tooth less than fits unshifted, and bevel ones."""
    simple = Stage("simple", planetary("simple", [False, False, True]), slack=(0, 1, 2))
    bevel = Stage("bevel", planetary("bevel", [False] * 3))
    for number, (stage, counts) in enumerate(
        [(simple, goal.teeth), (bevel, goal.teeth[:_BEVEL_TEETH])]
    ):
        teeth = np.hstack(list(stage.ends(counts)))
        yield Candidates(stage.train, teeth, (0, 1, 2), scheme + number, range(len(ROLES)))


def _useful(ratio: Array, goal: Goal) -> Array:
    low, high = sorted([1, abs(goal.ratios[0])])
    return np.asarray((abs(ratio) > low / 2.5) & (abs(ratio) < high * 2.5))


def proposals(
    families: Sequence[Family], rows: Array, goal: Goal, demands: Demands
) -> Iterator[Candidates]:
    """The trains that the classic model finds best: for the whole ratio, and as one of a series."""
    lenient = replace(goal, min_efficiency=max(0, goal.min_efficiency - _OPTIMISM))
    table = stage_table(families, rows, lenient)
    table = table[_useful(table["ratio"], goal)]
    layouts = np.zeros(len(rows), dtype=np.int64)
    for number in np.unique(rows["family"]):
        family, own = families[number], rows["family"] == number
        layouts[own] = family.layout_numbers(family.genes(rows[own]))
    trains = (layouts * len(families) + rows["family"])[table["row"]] * len(ROLES)
    trains += table["kind"] % len(ROLES)
    hits = goal.hits(table["ratio"])
    widths = np.where(hits, bins(table["ratio"], 0.001), bins(table["ratio"], 0.004))
    kept = lenient.front(table, np.unique(trains, return_inverse=True)[1], widths, 1 * hits)
    table, trains, hits = table[kept], trains[kept], hits[kept]

    # How far each row is behind the lightest of about its ratio. Each link has its price.
    links = np.array([len(family.train.links) for family in families])
    score = np.log(table["mass"]) + 0.2 * links[rows["family"][table["row"]]]
    place = np.unique(bins(abs(table["ratio"]), 0.05), return_inverse=True)[1]
    envelope = np.full(len(table), np.inf)
    np.minimum.at(envelope, place, score)
    behind = score - envelope[place]
    share = np.log(abs(table["ratio"])) / (math.log(abs(goal.ratios[0])) or 1)
    near = abs(share - 1) * (not hits.any()) + behind / 100
    uses = [(hits if hits.any() else np.isfinite(near), near)]
    if goal.stages > 1:
        uses.append(((share > 0.15) & (share < 0.9), behind))

    most = math.ceil(_TRAINS * goal.effort)
    for wanted, rank in uses:
        order = np.flatnonzero(wanted)[np.argsort(rank[wanted], kind="stable")]
        leaders = order[np.sort(np.unique(trains[order], return_index=True)[1])]
        # The best train of every scheme comes before the third of any.
        schemes = (table["kind"][leaders] // len(ROLES)).tolist()
        late = [schemes[:n].count(scheme) > 1 for n, scheme in enumerate(schemes[:2000])]
        taken = 0
        for leader in leaders[np.argsort(late, kind="stable")][: 4 * most]:
            own = rows[table["row"][order[trains[order] == trains[leader]][:_ROWS]]]
            family, role = families[own["family"][0]], int(table["kind"][leader] % len(ROLES))
            train, teeth = family.laid_out(family.genes(own))
            one = Candidates(train, teeth, family.terminals, family.scheme, [role])
            if len(train.wheels) > 3 and demands.arrangeable(one.design(0, role, goal)):
                goal.gaps.add("only the most promising stepped and compound stages were rated")
                yield one
                if (taken := taken + 1) == most:
                    break


class RatedStages:
    """A table of stages in order of ratio, with what each weighs and measures under any torque.

    ``sizes`` has the logarithms of mass and diameter. Its columns are for the last stage of a
    series, for the first, and then for an inner one at each of the ``levels``.
    """

    def __init__(self, candidates: Sequence[Candidates], goal: Goal, demands: Demands) -> None:
        self.candidates, self.goal, self.demands = candidates, goal, demands
        ends = sorted([0, -math.log(abs(goal.ratios[0]))])
        steps = math.ceil((ends[1] - ends[0]) / 0.6) + 2
        self.levels = np.linspace(ends[0] - 0.3, ends[1] + 0.3, steps)
        """Logarithms of a stage's output torque over the train's."""
        found = [(np.zeros(0, STAGE), np.zeros((2, 0, steps + 2)), np.zeros(0, dtype=int))]
        with progress.task("Rating stages", total=len(candidates)) as advance:
            for number, one in enumerate(candidates):
                found += (
                    (table, sizes, np.full(len(table), number)) for table, sizes in self._rated(one)
                )
                advance(1)
        tables, sizes, sources = zip(*found, strict=True)
        table = np.concatenate(tables)
        order = np.argsort(table["ratio"], kind="stable")
        self.table, self.sources = table[order], np.concatenate(sources)[order]
        self.sizes = np.concatenate(sizes, axis=1)[:, order]

    def design(self, stage: int) -> Design:
        row = self.table[stage]
        one: Candidates = self.candidates[self.sources[stage]]
        return one.design(int(row["row"]), row["kind"] % len(ROLES), self.goal)

    def inner(self, stages: Array, share: Array) -> Array:
        """Masses and diameters at these shares of the torque."""
        place = (np.log(share) - self.levels[0]) / (self.levels[1] - self.levels[0])
        below = np.clip(place, 0, len(self.levels) - 2).astype(int)
        low, high = (self.sizes[:, stages, below + column] for column in (2, 3))
        return np.asarray(np.exp(low + (high - low) * np.maximum(place - below, 0)))

    def _rated(self, one: Candidates) -> Iterator[tuple[Array, Array]]:
        goal, train = self.goal, one.train.with_helix(self.demands.helix)
        (columns,) = np.nonzero(np.all(one.counts(goal), axis=0))
        if not len(columns):
            return
        teeth = one.teeth[:, columns]
        geometry = toothing(train, teeth)
        gears = Gearset(train, teeth, one.counts(goal, columns), geometry, self.demands.rules)
        for role in one.roles:
            with np.errstate(all="ignore"):  # unsound designs are dropped at the end
                table, sizes, good = self._in_role(gears, duty_in(one.terminals, role))
            table["row"], table["kind"] = columns, len(ROLES) * one.scheme + role
            yield table[good], sizes[:, good]

    def _in_role(self, gears: Gearset, duty: Duty) -> tuple[Array, Array, Array]:
        goal, (source,), (output,) = self.goal, duty.inputs, duty.outputs
        equations = Equations.of(gears.train, gears.teeth, gears.efficiencies)
        table = np.zeros(gears.teeth.shape[1], STAGE)
        table["ratio"], table["efficiency"] = equations.drive(duty.fixed, source, output)
        good = gears.toothing.sound & _useful(table["ratio"], goal)
        good &= table["efficiency"] >= max(goal.min_efficiency, 1e-9)
        if not self.demands.self_locking:
            good &= equations.drive(duty.fixed, output, source)[1] > 0
        if not good.any():
            return table, np.zeros((2, len(table), len(self.levels) + 2)), good
        forces = goal.torque * equations.forces(equations.loads(duty.fixed, source, output))
        links = duty.fixed, duty.inputs, duty.outputs
        last = Gearbox(Loading(gears, list(forces)), *links)
        shares = np.vstack(
            np.broadcast_arrays(abs(table["ratio"] / goal.ratios[0]), *np.exp(self.levels)[:, None])
        )
        inner = Gearbox(Loading(gears, [force * shares for force in forces]), *links, inner=True)
        sizes = np.log(
            [np.vstack([last.mass, inner.mass]).T, np.vstack([last.diameter, inner.diameter]).T]
        )
        table["mass"], table["capacity"] = last.mass, np.inf
        good &= last.loading.neighbours_clear() & np.isfinite(sizes).all(axis=(0, 2))
        return table, sizes, good
