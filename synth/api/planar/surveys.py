"""Analysing a whole selection of the catalogue."""

import os
from functools import partial
from typing import Any

from synth._base.checks import check_jobs, whole
from synth._base.errors import InputError, WorkError
from synth._base.notes import note
from synth._base.pool import each
from synth.api.planar import results
from synth.catalog.catalog import Catalog
from synth.generate.selection import Selection
from synth.planar.dimensions import check_plane, dimension
from synth.planar.mode_counts import complex_modes
from synth.planar.mover import mover_of
from synth.structure.model import Structure

ANALYSES = {"mechanisms": "motion", "drives": "motion", "trusses": "modes", "groups": "modes"}


def _analysed(id: str, seed: int) -> results.Result | str:
    """The result for a structure, or why there is none."""
    structure = Structure.from_id(id)
    try:
        if ANALYSES[structure.kind] == "modes":
            return "modes", {}, {"complex": complex_modes(structure)}
        return results.of_cycle(mover_of(dimension(structure, seed=seed)), {"seed": seed})
    except (InputError, WorkError) as error:
        return str(error)


def survey(
    kind: str,
    *,
    db: str | os.PathLike[str] | None = None,
    where: str | None = None,
    seed: int = 0,
    jobs: int | None = None,
    **selectors: Any,
) -> dict[str, int]:
    """Build a selection in the catalogue, and attach a result to each structure that lacks it. A survey resumes.

    Mechanisms and drives are dimensioned with `seed` and get `motion`; trusses and groups get `modes`. Returns how many
    were `selected`, had been `done_before`, were `analysed` now, and `failed`.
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
        ids, failures = [structure.id for structure in waiting], []
        for id, result in zip(
            ids, each(partial(_analysed, seed=seed), ids, cores, "Analysing", 1), strict=True
        ):
            if isinstance(result, str):
                failures.append(result)
            else:
                catalog.attach(id, *result)
    if failures:
        note(f"{len(failures)} got no result; the first: {failures[0]}")
    return {
        "selected": len(selected),
        "done_before": len(selected) - len(ids),
        "analysed": len(ids) - len(failures),
        "failed": len(failures),
    }
