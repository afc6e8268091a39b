"""The lightest train under the rated model, and the trade between mass, efficiency and diameter."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from fractions import Fraction

import numpy as np

from synth._base import progress
from synth._base.errors import WorkError
from synth._base.notes import withheld
from synth.gears.analysis import analysis
from synth.gears.equations import Equations, Friction
from synth.gears.geometry import CONDITIONS
from synth.gears.rated import report
from synth.gears.rated.loading import Loading, SizingRules
from synth.gears.search import results
from synth.gears.search.goal import Goal
from synth.gears.search.rated_stages import Demands, RatedStages, plain_stages, proposals
from synth.gears.search.series import Search
from synth.gears.sizing import Material
from synth.model.train import Array, Record
from synth.model.train_design import Design, with_bevels

GOOD_EFFICIENCY = 0.9
_USUAL = Friction(0.99, 0.996)  # about what Ohlendorf's formula gives
_RUNGS = 10
_DETAILS = (
    *("back_efficiency", "contact_safety", "root_safety", "model", "parts", "wheels", "meshes"),
)


class RatedSearch(Search):
    """Series of stages whose masses are not in proportion to their torques."""

    def __init__(self, stages: RatedStages, goal: Goal) -> None:
        self.stages = stages
        super().__init__(stages.table, goal, np.exp(stages.sizes[0, :, 1]))

    def _weighed(self, tails: Array, stages: Array, depth: int) -> tuple[Array, Array]:
        if depth == 0:
            sizes = np.exp(self.stages.sizes[:, stages, 0])
        else:
            sizes = self.stages.inner(stages, 1 / abs(tails["ratio"]))
            first = self.goal.hits(tails["ratio"] * self.ratios[stages])
            sizes[:, first] = np.exp(self.stages.sizes[:, stages[first], 1])
        return sizes[0], sizes[1] <= (self.goal.max_diameter or np.inf)


def search(
    goal: Goal, demands: Demands, sizes: list[int], limit: int, wanted: Fraction, *, pareto: bool
) -> list[Record]:
    """The lightest design of each structure; with ``pareto``, those that no other beats."""
    preferred = replace(goal, min_efficiency=goal.min_efficiency or GOOD_EFFICIENCY)
    preferred = replace(preferred, friction=_USUAL)
    # The classic model knows another diameter, and only proposes.
    rough = replace(preferred, max_diameter=None, effort=goal.effort / 3, gaps=set())
    families, rows = results.gearbox_table(rough, sizes)
    if goal.stages > 1:
        goal.gaps.add("series were ranked by estimates of their stages' masses")
    for floor in dict.fromkeys([preferred.min_efficiency, goal.min_efficiency]):
        aim = replace(preferred, min_efficiency=floor)
        candidates = list(proposals(families, rows, replace(aim, max_diameter=None), demands))
        if 4 in sizes:
            candidates += plain_stages(aim, max(family.scheme for family in families) + 1)
        stages = RatedStages(candidates, aim, demands)
        joining = RatedSearch(stages, replace(aim, effort=goal.effort / 3))
        joining.run()
        found = list(_records(joining, joining.found, wanted, 2 * limit + 6))
        if found:
            break
    else:
        found = list(_records(joining, joining.nearest, wanted, 2, reached=False))
        if not found:
            raise WorkError(results.unmet(goal))
        return found
    if pareto:
        return _unbeaten([*found, *_climbed(stages, aim, found, wanted)], limit)
    lightest = {record["id"]: record for record in sorted(found, key=lambda one: -one["mass"])}
    return sorted(lightest.values(), key=lambda one: one["mass"])[:limit]


def _records(
    joining: RatedSearch, series: Array, wanted: Fraction, most: int, *, reached: bool = True
) -> Iterator[Record]:
    """The first ``most`` series that hold when they are cut and rated as whole trains."""
    goal, stages = joining.goal, joining.stages
    with progress.task("Rating whole trains", total=min(most, len(series))) as advance:
        for row in series[: 3 * most]:
            parts = [stages.design(stage) for stage in row["stages"] if stage >= 0]
            design = results.in_series(parts, goal.torque)
            with withheld():
                train = with_bevels(design.train).with_helix(stages.demands.helix)
            record = rated_record(replace(design, train=train), stages.demands.rules, goal, wanted)
            if record and record["within_tolerance"] == reached and within_limits(record, goal):
                yield record | {"stages": len(parts)}
                advance(1)
                if not (most := most - 1):
                    return


def within_limits(record: Record, goal: Goal) -> bool:
    fits = record["diameter"] <= (goal.max_diameter or np.inf)
    return bool(fits and record["efficiency"] >= goal.min_efficiency)


def rated_record(design: Design, rules: SizingRules, goal: Goal, wanted: Fraction) -> Record | None:
    """Size a design, write its sizes down, and analyse that afresh. None if anything fails."""
    gears, duty = report.gearset_of(design, rules), design.duty
    if not gears.toothing.sound[0]:
        return None
    equations = Equations.of(design.train, design.train.teeth, gears.efficiencies)
    forces = equations.forces(equations.loads(duty.fixed, duty.inputs[0], duty.outputs[0]))
    design = replace(design, train=report.as_cut(Loading(gears, list(goal.torque * forces))))
    with withheld():
        work, _ = analysis(design, "rated", Friction(), Material(), rules, ratios=False)
    placed = all(row[name] for row in work["planets"] for name in CONDITIONS)
    if not (placed and work.get("safe") and work["efficiency"]) or work["faults"]:
        return None
    return results.record_of(design, work, goal, wanted) | {key: work[key] for key in _DETAILS}


def _climbed(
    stages: RatedStages, goal: Goal, found: Sequence[Record], wanted: Fraction
) -> Iterator[Record]:
    """The lightest designs under ever tighter limits, on efficiency and then on diameter."""
    lightest = min(found, key=lambda one: one["mass"])
    for key in ("efficiency", "diameter"):
        last = lightest
        for _ in range(_RUNGS):
            tighter = replace(goal, effort=goal.effort / 40)
            if key == "efficiency":
                tighter = replace(tighter, min_efficiency=1 - 0.93 * (1 - last[key]))
            else:
                tighter = replace(tighter, max_diameter=0.98 * last[key])
            joining = RatedSearch(stages, tighter)
            joining.run()
            better = list(_records(joining, joining.found, wanted, 1))
            if not better:
                break
            yield (last := better[0])


def _unbeaten(records: Iterable[Record], limit: int) -> list[Record]:
    """Those that no lighter one about equals in both efficiency and diameter, evenly thinned."""
    front: list[Record] = []
    for record in sorted(records, key=lambda one: (one["mass"], -one["efficiency"])):
        if not any(
            other["efficiency"] >= record["efficiency"] - 2e-4
            and other["diameter"] <= record["diameter"] * 1.003
            for other in front
        ):
            front.append(record)
    places = range(len(front))
    ends = [0, max(places, key=lambda n: front[n]["efficiency"])]
    ends.append(min(places, key=lambda n: front[n]["diameter"]))
    between = np.linspace(0, len(front) - 1, max(limit - 1, 0)).round().astype(int).tolist()
    kept = list(dict.fromkeys([*ends, *between, *places]))[:limit]
    return [front[place] for place in sorted(kept)]
