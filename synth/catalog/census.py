"""Dvornikov's table: the number of mechanisms by family, size, τ and contour class.

Each size of each family is counted once, and its rows are then stored together. Every row carries
their sum, so a size that has lost a row, or has a changed one, is counted again.
"""

import json
import os
from collections.abc import Mapping
from typing import Any, NamedTuple

from synth._base.errors import Cancelled, InputError, WorkError
from synth._base.notes import note
from synth._base.version import VERSION
from synth.catalog import coverage, recipes
from synth.catalog.store import Store, now
from synth.formats.tabular.table import COUNT, Table
from synth.generate.cases import cases
from synth.generate.counting import count
from synth.generate.selection import PAIR_FIELDS, Selection

KEYS = ("tau", "contour")
# By family, the most links that are counted unless more are asked for: seconds in all.
DEFAULT_LINKS = {0: 17, 1: 18, 2: 17, 3: 16, 4: 10}
WEDGE_LINKS = 12  # past this family 4 takes hours, so it must be asked for by name
_SIZES = {"links", "moving"}
_MULTIPLYING = {"classes", "subfamily", "sliders", "compound", *PAIR_FIELDS}

Counts = dict[tuple[int, int], int]  # by τ and contour class


class CensusPart(NamedTuple):
    """The mechanisms of one family, size and mobility."""

    family: int
    links: int
    dof: int
    selection: Selection


def census(
    store: Store,
    recipe: str | os.PathLike[str] | None,
    selectors: Mapping[str, Any],
    jobs: int | None,
    scheduler: str | None,
) -> Table:
    """Read the parts that are stored, and count and store the others."""
    given = {name: value for name, value in selectors.items() if value is not None}
    if recipe is not None and given:
        raise InputError("a recipe has its own selectors; give either it or them")
    selections = _selections(given) if recipe is None else recipes.read(recipe, "census")
    parts = {part[:3]: part for selection in selections for part in _parts(selection)}
    if len(parts) < sum(len(_parts(selection)) for selection in selections):
        raise InputError("the recipe names one size of a family twice; a census has each once")
    rows = []
    for part in sorted(parts.values(), key=lambda part: part[:3]):
        counts = stored_counts(store, part)
        if counts is None:
            options: dict[str, Any] = {"jobs": jobs, "scheduler": scheduler}
            options.update(part.selection.selectors)
            counts = count("mechanisms", by=KEYS, checkpoint=True, **options)
            _keep(store, part, counts)
        rows += [(*part[:3], *key, number) for key, number in sorted(counts.items()) if number]
    names = ["family", "links", "dof", *KEYS, COUNT]
    one_dof = len({part.dof for part in parts.values()}) == 1
    columns = [name for name in names if name != "dof" or not one_dof]
    records = (dict(zip(names, row, strict=True)) for row in rows)
    return Table(({name: record[name] for name in columns} for record in records), columns)


def everything(store: Store) -> Table:
    """All that is stored, with the selection of each row."""
    columns = ["family", "links", "dof", *KEYS, COUNT, "selection"]
    order = "family, selection, links, dof, tau, contour"
    rows = store.run(f"SELECT {', '.join(columns)} FROM census WHERE count ORDER BY {order}")
    return Table((dict(zip(columns, row, strict=True)) for row in rows), columns)


def _selections(given: dict[str, Any]) -> list[Selection]:
    """One for each family. A family that is not named is left out if it has no such mechanisms."""
    named = "family" in given
    families = set(DEFAULT_LINKS)
    if named:
        families = set(Selection.of("mechanisms", **given).allowed("family") or ())
    found, refusals = [], {}
    for family in sorted(families):
        own = given | {"family": family}
        if given.keys().isdisjoint(_SIZES | _MULTIPLYING):
            own["links"] = range(2, DEFAULT_LINKS[family] + 1)
        try:
            selection = Selection.of("mechanisms", **own)
            sizes = {case.links for case in cases(selection)}
        except InputError as error:
            refusals[family] = error
            continue
        if family == 4 and not named and max(sizes) > WEDGE_LINKS:
            note(f"family 4 is left out past {WEDGE_LINKS} links; --family 4 asks for it")
            sizes = {size for size in sizes if size <= WEDGE_LINKS}
        if sizes:
            found.append(selection.replace(links=sizes, moving=None))
    if not found:
        raise refusals.get(3) or next(iter(refusals.values()))
    return found


def _parts(selection: Selection) -> list[CensusPart]:
    if selection.kind != "mechanisms" or selection.shard is not None:
        raise InputError("a census is of whole selections of mechanisms; use count for others")
    shapes = dict.fromkeys((case.family, case.links, case.dof) for case in cases(selection))
    return [
        CensusPart(
            family, links, dof, selection.replace(family=family, links=links, moving=None, dof=dof)
        )
        for family, links, dof in shapes
    ]


def _conditions(part: CensusPart) -> str:
    cells = coverage.cells_of(part.selection.conditions)
    allowed = {name: sorted(values) for name, values in cells.items()}
    return json.dumps(allowed, separators=(",", ":"))


def stored_parts(store: Store) -> list[CensusPart]:
    rows = store.run("SELECT DISTINCT selection, links FROM census")
    selections = (coverage.selection_of(words).replace(links=links) for words, links in rows)
    return [part for selection in selections for part in _parts(selection)]


def stored_total(store: Store, selection: Selection) -> int | None:
    """The number of structures in a selection, if the census has counted it."""
    if selection.kind != "mechanisms" or not store.run("SELECT 1 FROM census LIMIT 1"):
        return None
    total = 0
    for part in _parts(selection):
        if (counts := stored_counts(store, part)) is None:
            return None
        total += sum(counts.values())
    return total


def stored_counts(store: Store, part: CensusPart) -> Counts | None:
    """None if the part is not stored, or its rows no longer add up."""
    if not store.exists():
        return None
    sql = "SELECT tau, contour, count, total FROM census WHERE conditions = ?"
    rows = store.run(sql, [_conditions(part)])
    if any(type(cell) is not int for row in rows for cell in row):
        return None
    counts = {(tau, contour): number for tau, contour, number, _ in rows if number}
    return counts if {row[-1] for row in rows} == {sum(counts.values())} else None


def _keep(store: Store, part: CensusPart, counts: Counts) -> None:
    """Store a part. A file that cannot be written must not cost the user the counts."""
    shared = {
        "family": part.family,
        "links": part.links,
        "dof": part.dof,
        "total": sum(counts.values()),
        "selection": str(
            part.selection.replace(links=None, dof=None if part.dof == 1 else part.dof)
        ),
        "conditions": _conditions(part),
        "version": VERSION,
        "updated": now(),
    }
    rows = [(*key, number) for key, number in (counts or {(0, 0): 0}).items()]
    try:
        with store.transaction():
            store.run("DELETE FROM census WHERE conditions = ?", [shared["conditions"]])
            store.insert("census", rows, shared, names=[*KEYS, COUNT])
    except Cancelled:
        raise
    except WorkError as error:
        note(f"the census is not stored: {error}")
