"""Analysing a whole selection of the catalogue."""

import os
from contextlib import nullcontext
from functools import partial
from typing import Any

from synth._base.calls import public_call
from synth._base.checks import check_jobs, whole
from synth._base.errors import Cancelled, InputError, WorkError
from synth._base.notes import note
from synth._base.pool import each
from synth._base.progress import Cancel, Progress
from synth.api.planar import attachments
from synth.catalog.catalog import Catalog
from synth.generate.selection import Selection
from synth.planar.dimensions import check_plane, find_dimensions
from synth.planar.mode_counts import count_modes
from synth.structure.model import Structure

ANALYSES = {"mechanisms": "motion", "drives": "motion", "trusses": "modes", "groups": "modes"}


def _analysed(structure: Structure, seed: int) -> attachments.Result | str:
    """The result for a structure, or why there is none."""
    try:
        if ANALYSES[structure.kind] == "modes":
            return "modes", {}, {"complex": count_modes(structure)}
        return attachments.of_cycle(find_dimensions(structure, seed), {"seed": seed})
    except Cancelled:
        raise
    except (InputError, WorkError) as error:
        return str(error)


@public_call
def survey(
    kind: str,
    *,
    db: str | os.PathLike[str] | None = None,
    where: str | None = None,
    seed: int = 0,
    jobs: int | None = None,
    progress: Progress | None = None,
    cancel: Cancel | None = None,
    **selectors: Any,
) -> dict[str, int]:
    """Analyse a whole selection, and attach the results in the catalogue.

    The selection is built if need be. Mechanisms and drives are dimensioned and get `motion`;
    trusses and groups get `modes`. A structure that has its result is passed over, so a survey
    that was stopped resumes.

    Args:
        kind: "mechanisms", "drives", "trusses" or "groups".
        db: The catalogue; `$SYNTH_DB` or catalog.db by default.
        where: A condition in SQL, as `query` takes it.
        seed: Picks the dimensions.
        jobs: The number of cores; all by default.
        progress: A function that is called with (description, done, total).
        cancel: An object such as a threading.Event, which stops the work once it is set.
        **selectors: The selection, such as `links=8`.

    Returns:
        How many structures were `selected`, were `done_before`, were `analysed` now, and `failed`.

    Raises:
        InputError: The selection is wrong, or holds other pairs than planar hinges and sliders.

    Example:
        >>> import synth
        >>> synth.survey("drives", links=4, db="survey.db")["selected"]
        1
    """
    kind, seed, cores = (
        Selection.of(kind, **selectors).kind,
        whole(seed, "seed", 0),
        check_jobs(jobs),
    )
    if kind not in ANALYSES:
        raise InputError(f"a survey is of {', '.join(ANALYSES)}, not of {kind}")
    with Catalog(db) as catalog:
        if not catalog.is_complete(kind, **selectors):
            catalog.build(kind, jobs=jobs, **selectors)
        selected = catalog.query(kind, where=where, **selectors)
        done = {
            result["id"]
            for result in catalog.results(None, ANALYSES[kind])
            if ANALYSES[kind] == "modes" or result["parameters"].get("seed") == seed
        }
        waiting = [structure for structure in selected if structure.id not in done]
        for structure in waiting:
            check_plane(structure, "a survey")
        failures = []
        results = each(partial(_analysed, seed=seed), waiting, cores, "Analysing", 4)
        with catalog._store.long_write() if waiting else nullcontext():
            for structure, result in zip(waiting, results, strict=True):
                if isinstance(result, str):
                    failures.append(result)
                else:
                    catalog.attach(structure, *result)
    if failures:
        note(f"{len(failures)} got no result; the first: {failures[0]}")
    return {
        "selected": len(selected),
        "done_before": len(selected) - len(waiting),
        "analysed": len(waiting) - len(failures),
        "failed": len(failures),
    }
