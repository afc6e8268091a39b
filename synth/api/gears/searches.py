"""The search for the lightest train."""

import os
from collections.abc import Iterable, Sequence
from contextlib import closing, nullcontext

from synth._base import arguments
from synth._base.arguments import Ratio
from synth._base.calls import public_call
from synth._base.checks import whole
from synth._base.errors import InputError
from synth._base.files import replacing
from synth._base.progress import Cancel, Progress
from synth.api.gears.storing import FileName
from synth.catalog.catalog import Catalog
from synth.catalog.store import Store
from synth.formats.toml_writer import toml_text
from synth.gears.defaults import MAX_TEETH, MIN_TEETH, TOLERANCE, TORQUE, tooth_range
from synth.gears.equations import EXTERNAL_EFFICIENCY, INTERNAL_EFFICIENCY, Friction
from synth.gears.search.goal import Goal
from synth.gears.search.results import DIRECTIONS, MOST_LINKS, notes, parameters, search
from synth.gears.search.series import MOST_STAGES
from synth.gears.sizing import DENSITY, LOAD_FACTOR, WIDTH_RATIO, Material
from synth.model.train import MOST_PLANETS, Record


@public_call
def lightest(
    ratio: Ratio,
    *,
    tolerance: float = TOLERANCE,
    torque: float = TORQUE,
    direction: str = "any",
    links: int | Iterable[int] = (3, 4, 5, 6),
    stages: int = 3,
    planets: int | Iterable[int] = 3,
    stepped: bool = True,
    min_efficiency: float = 0.0,
    max_diameter: float | None = None,
    min_teeth: int = MIN_TEETH,
    max_teeth: int = MAX_TEETH,
    external_efficiency: float = EXTERNAL_EFFICIENCY,
    internal_efficiency: float = INTERNAL_EFFICIENCY,
    load_factor: float = LOAD_FACTOR,
    density: float = DENSITY,
    width_ratio: float = WIDTH_RATIO,
    effort: float = 1.0,
    limit: int = 10,
    db: str | os.PathLike[str] | None = None,
    save: FileName | None = None,
    progress: Progress | None = None,
    cancel: Cancel | None = None,
) -> list[Record]:
    """The lightest design found for each structure, lightest first, with ``torque`` N·m at the output.

    Up to ``stages`` stages are joined in series, each a structure with a number of ``links``. ``ratio`` is a magnitude
    unless it is negative or a ``direction`` is given. "exhaustive" says whether the first design is proved lightest.
    If the ratio cannot be reached the nearest designs are returned, with "within_tolerance" false.
    The designs are attached to the catalogue ``db``, and the first is written to the train file ``save``.

    >>> lightest(5, tolerance=0, links=4, stages=1, stepped=False, direction="same")[0]["teeth"]
    [[27, -72], [27, 18]]
    """
    wanted = arguments.exact("ratio", ratio)
    direction = arguments.choice("direction", direction, DIRECTIONS)
    if wanted < 0:
        if direction == "same":
            raise InputError("a negative ratio turns the output the opposite way, not the same")
        direction = "opposite"
    sizes = sorted(set(arguments.wholes("links", links, 3, MOST_LINKS)))
    goal = Goal(
        ratios=[sign * float(abs(wanted)) for sign in DIRECTIONS[direction]],
        tolerance=float(arguments.relative(tolerance)),
        torque=arguments.positive("torque", torque),
        stages=whole(stages, "stages", 1, MOST_STAGES),
        teeth=tooth_range(min_teeth, max_teeth, 250),
        planets=sorted(set(arguments.wholes("planets", planets, 1, MOST_PLANETS))),
        stepped=bool(stepped),
        min_efficiency=arguments.number("min_efficiency", min_efficiency, 0, 1),
        max_diameter=None
        if max_diameter is None
        else arguments.positive("max_diameter", max_diameter),
        friction=Friction(external_efficiency, internal_efficiency),
        material=Material(load_factor, density, width_ratio),
        effort=arguments.number("effort", effort, 0.01, 20),
    )
    limit = whole(limit, "limit", 1, 1000)

    # Both files are opened first, so that a wrong name does not cost a search.
    if db is not None:
        with closing(Store(db)) as store:
            store.prepare()
    with nullcontext() if save is None else replacing(save) as temporary:
        results = search(goal, sizes, limit, abs(wanted))
        if temporary is not None:
            temporary.write_text(toml_text(results[0]["train"]), encoding="utf-8")
    notes(results, goal)
    if db is not None and results[0]["within_tolerance"]:
        _attach(results, db, parameters(goal, direction, sizes))
    return results


def _attach(results: Sequence[Record], db: str | os.PathLike[str], parameters: Record) -> None:
    with Catalog(db) as catalog:
        for result in results:
            catalog.attach(
                result["id"],
                "lightest",
                parameters,
                {key: result[key] for key in result if key != "id"},
            )
