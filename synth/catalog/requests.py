"""The calls of a Catalog that take several steps: their checks, and the order of the steps."""

import os
from collections.abc import Mapping, Sequence
from typing import Any

from synth._base.checks import check_jobs
from synth._base.errors import InputError
from synth.catalog import attached, columns, coverage, recipes, schema, specializations
from synth.catalog.attached import Functions
from synth.catalog.building import Builder
from synth.catalog.querying import Query, checked_fields
from synth.catalog.store import Store
from synth.catalog.summary import built
from synth.formats.tabular.table import Table, of_counts
from synth.generate.expressions import Words, split, with_pivot
from synth.generate.listing import Predicate
from synth.generate.selection import Selection
from synth.structure.fields import KINDS


def builder(
    store: Store,
    predicate: Predicate | None,
    named: str | None,
    jobs: int | None,
    scheduler: str | None,
) -> Builder:
    check_jobs(jobs)
    if predicate is None:
        if named is not None:
            raise InputError(f"the class {named!r} needs its predicate")
        return Builder(store, jobs, scheduler)
    if not callable(predicate):
        raise InputError("the predicate must be a function of a structure")
    name = getattr(predicate, "__name__", "") if named is None else named
    if named is None and not name.isidentifier():
        raise InputError(
            'a build with a predicate makes a class; give it a name, as in named="my-class"'
        )
    return Builder(store, jobs, scheduler, attached.check_name(name, "a class"), predicate)


def build(
    builder: Builder,
    what: str | os.PathLike[str] | None,
    selectors: dict[str, Any],
    fields: Functions | None,
    kept: Words,
) -> list[dict[str, Any]]:
    """Build a kind or a recipe. `kept` are the fields that the user wants as columns."""
    store, kind = builder.store, recipes.kind_named(what)
    functions = {} if fields is None else attached.check_functions(fields)
    names = split(kept, "--columns")
    selecting = builder.named or functions or any(one is not None for one in selectors.values())
    only_columns = kind is not None and bool(names) and not selecting
    selections = [] if only_columns else recipes.selections(what, selectors)
    kinds = [kind] if kind else list(dict.fromkeys(one.kind for one in selections))
    wanted = _columns_by_kind(names, kinds)
    rows = []
    with store.long_write():
        for one, own in wanted.items():
            columns.add(store, one, own, kept=True, jobs=builder.jobs)
        for selection in selections:
            added = builder.build(selection)
            if functions:
                _compute(store, selection, functions, builder.named)
            structures, _ = built(store, selection, builder.named)
            rows.append({"selection": str(selection), "structures": structures, "added": added})
        for one in KINDS:
            columns.complete_if_small(store, one)
    if kind is not None and only_columns:
        rows.append({"selection": kind, "structures": coverage.stored(store, kind, {}), "added": 0})
    return rows


def _columns_by_kind(names: Sequence[str], kinds: Sequence[str]) -> dict[str, list[str]]:
    """A field goes to those of a recipe's kinds that have it."""
    declared = {kind: list(schema.TABLES[schema.table_of(kind)].columns) for kind in kinds}
    if [name.lower() for name in names] == ["all"]:
        return declared
    wanted: dict[str, list[str]] = {}
    for name in names:
        having = [kind for kind in kinds if name.replace("-", "_") in declared[kind]]
        for kind in having or kinds:
            wanted.setdefault(kind, []).extend(checked_fields(kind, name))
    return wanted


def compute(
    store: Store, kind: str, selectors: dict[str, Any], fields: Functions, named: str | None
) -> int:
    functions = attached.check_functions(fields)
    selection = Selection.of(kind, **selectors)
    Query(store, kind, selectors, named=named).warn()
    if selection.shard:
        raise InputError("fields are computed for whole selections; leave the shard out")
    with store.long_write():
        return _compute(store, selection, functions, named)


def _compute(store: Store, selection: Selection, functions: Functions, named: str | None) -> int:
    where = coverage.matching(store, selection.kind, coverage.cells_of(selection.conditions), named)
    return attached.compute(store, functions, schema.table_of(selection.kind), where)


def table(
    store: Store, kind: str, by: Words, pivot: str | None, options: Mapping[str, Any]
) -> Table:
    """Counts if there is something to count by, and otherwise records."""
    selectors = dict(options)
    narrowing = {name: selectors.pop(name, None) for name in ("where", "named")}
    listing = {name: selectors.pop(name, None) for name in ("sort", "show", "columns", "limit")}
    keys, across = with_pivot(by, pivot)
    if not keys and specializations.is_specializations(kind):
        narrowing |= {name: listing[name] for name in ("sort", "limit")}
        stored = specializations.query(store, selectors, **narrowing)
        rows = specializations.records(stored, listing["columns"], listing["show"])
        return Table(rows, dict.fromkeys(key for row in rows for key in row))
    if not keys:
        fields = checked_fields(kind, listing["columns"])
        query = Query(
            store, kind, selectors, sort=listing["sort"], show=listing["show"], **narrowing
        )
        fields = fields if listing["columns"] else query.selection.fields
        fields = list(dict.fromkeys([*fields, *query.shown_fields]))
        return Table(query.records(fields, listing["limit"]), dict.fromkeys(fields + query.extras))
    for name, value in listing.items():
        if value is not None:
            raise InputError(f"--{name} has no meaning in a count")
    if specializations.is_specializations(kind):
        counts = specializations.count(specializations.query(store, selectors, **narrowing), keys)
    else:
        counts = Query(store, kind, selectors, **narrowing).count(keys)
    found = of_counts(counts, [key.heading for key in keys])
    return found if across is None else found.pivot(across)
