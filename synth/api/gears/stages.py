"""Tooth counts of one planetary stage."""

from collections.abc import Iterable
from dataclasses import replace

from synth._base import arguments
from synth._base.arguments import Ratio
from synth._base.calls import public_call
from synth._base.checks import whole
from synth._base.progress import Cancel, Progress
from synth.api.gears.common import (
    MaterialName,
    model_of,
    rules_of,
)
from synth.api.gears.storing import Entries, FileName, attaching, best_of
from synth.gears.defaults import MAX_TEETH, MIN_TEETH, TOLERANCE, TORQUE, tooth_range
from synth.gears.rated.loading import (
    CONTACT_SAFETY,
    FRICTION,
    MIN_MODULE,
    ROOT_SAFETY,
    SERVICE_FACTOR,
)
from synth.gears.sizing import DENSITY, LOAD_FACTOR, Material
from synth.gears.stage_forms import stages_of
from synth.gears.tooth_counts import ORDERS, tooth_counts
from synth.model.materials import MATERIAL
from synth.model.train import MOST_PLANETS, Record
from synth.model.train_design import (
    cut_value,
)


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
    model: str | None = None,
    material: MaterialName = MATERIAL,
    helix: float = 0.0,
    friction: float = FRICTION,
    service_factor: float = SERVICE_FACTOR,
    contact_safety: float = CONTACT_SAFETY,
    root_safety: float = ROOT_SAFETY,
    min_module: float = MIN_MODULE,
    db: FileName | None = None,
    progress: Progress | None = None,
    cancel: Cancel | None = None,
) -> list[Record]:
    """Find tooth counts of one planetary stage that give a ratio and can be built.

    The planets join the "first" central wheel to the "last". The one of "first", "last" and
    "carrier" that is neither fixed nor the input is the output.

    Args:
        ratio: Input speed over output speed, with its sign.
        form: "simple", "stepped", "paired" or "bevel" planets.
        planets: The planet counts allowed. A design takes the most that fit.
        tolerance: The relative error allowed in the ratio.
        central: Which central wheels are suns and which rings, such as "sun-ring". That is the
            default for simple planets; for others it is any.
        fixed: The link that is held.
        input: The link that drives.
        min_teeth: The fewest teeth on a wheel.
        max_teeth: The most teeth on a wheel.
        torque: The output torque in N·m.
        load_factor: The allowable contact load factor k0 in MPa, in the classic model.
        density: The density in kg/m³.
        sort: What comes first: the least "error", "mass" or "size".
        limit: How many designs to list.
        model: "rated", with profile shift and the mass of all parts, or "classic". By default it
            is rated unless ``load_factor`` is changed.
        material: The name of a material, or a mapping with its "contact" and "root" limits.
        helix: The helix angle in degrees.
        friction: The coefficient of friction between the teeth.
        service_factor: The product of the application, dynamic, face and transverse factors.
        contact_safety: The least safety factor against pitting.
        root_safety: The least safety factor against breaking a tooth.
        min_module: The smallest module to choose, in mm.
        db: A catalogue in which to attach the result to the stage's structure.
        progress: Called with (description, done, total) as the work goes on.
        cancel: An event that stops the work when it is set.

    Returns:
        A row for each design, with "teeth" from the first wheel to the last, "planets", "ratio",
        "efficiency" and "mass". Rated rows also have "shift", "module", "width" and "diameter".

    Raises:
        InputError: An argument is out of range.
        WorkError: There are no such counts. The message names the condition that fails.

    Example:
        >>> teeth(5)[0]["teeth"]
        [18, 27, 72]
    """
    wanted, allowed = arguments.exact("ratio", ratio), float(arguments.relative(tolerance)) + 1e-14
    counts = tooth_range(min_teeth, max_teeth)
    copies = sorted(set(arguments.wholes("planets", planets, 1, MOST_PLANETS)))
    rated = model_of(model, load_factor=load_factor != LOAD_FACTOR) == "rated"
    helix = cut_value("helix", helix, "helix")
    stages = [
        replace(stage, train=stage.train.with_helix(helix))
        for stage in stages_of(form, central, fixed, input, shifted=rated)
    ]
    order = arguments.choice("sort", sort, ORDERS)
    limit = whole(limit, "limit", 1, 100_000)
    torque, classic = arguments.positive("torque", torque), Material(load_factor, density)
    rules = rules_of(
        material,
        friction,
        service_factor=service_factor,
        contact_safety=contact_safety,
        root_safety=root_safety,
        min_module=min_module,
        density=density,
    )
    sizing = rules if rated else classic
    return tooth_counts(stages, wanted, allowed, counts, copies, torque, sizing, order, limit)
