"""Tooth counts of one planetary stage."""

from collections.abc import Iterable

from synth._base import arguments
from synth._base.arguments import Ratio
from synth._base.calls import public_call
from synth._base.checks import whole
from synth._base.progress import Cancel, Progress
from synth.api.gears.storing import Entries, FileName, attaching, best_of
from synth.gears.defaults import MAX_TEETH, MIN_TEETH, TOLERANCE, TORQUE, tooth_range
from synth.gears.sizing import DENSITY, LOAD_FACTOR, Material
from synth.gears.tooth_counts import ORDERS, stages_of, tooth_counts
from synth.model.train import MOST_PLANETS, Record


def _on_the_stage(given: Record, rows: list[Record]) -> Entries:
    stage = stages_of(given["form"], given["central"], given["fixed"], given["input"])[0]
    return [(stage.train.structure, best_of(rows))]


@public_call
@attaching("teeth", _on_the_stage)
def teeth(
    ratio: Ratio,
    *,
    form: str = "simple",
    planets: int | Iterable[int] = 3,
    tolerance: float = TOLERANCE,
    central: str | None = None,
    fixed: str = "last",
    input: str = "first",
    min_teeth: int = MIN_TEETH,
    max_teeth: int = MAX_TEETH,
    torque: float = TORQUE,
    load_factor: float = LOAD_FACTOR,
    density: float = DENSITY,
    sort: str = "error",
    limit: int = 10,
    db: FileName | None = None,
    progress: Progress | None = None,
    cancel: Cancel | None = None,
) -> list[Record]:
    """Tooth counts that give the signed ratio and meet the coaxiality, assembly and neighbour conditions.

    The planets are "simple", "stepped" or "paired". They join the "first" central wheel to the "last"; ``central``
    says which of the two are suns and which rings (by default a sun and a ring for simple planets, otherwise any).
    The one of "first", "last" and "carrier" that is neither fixed nor the input is the output, with ``torque`` N·m.
    If there are no counts, a `WorkError` names the condition that fails.

    >>> teeth(5)[0]["teeth"]
    [18, 27, 72]
    """
    wanted, allowed = arguments.exact("ratio", ratio), float(arguments.relative(tolerance)) + 1e-14
    counts = tooth_range(min_teeth, max_teeth)
    copies = sorted(set(arguments.wholes("planets", planets, 1, MOST_PLANETS)))
    stages = stages_of(form, central, fixed, input)
    order = arguments.choice("sort", sort, ORDERS)
    limit = whole(limit, "limit", 1, 100_000)
    torque, material = arguments.positive("torque", torque), Material(load_factor, density)

    return tooth_counts(stages, wanted, allowed, counts, copies, torque, material, order, limit)
