"""Structures with roles in the catalogue. They have a table of their own, so no kind counts them.

A row is an id, the name that it is stored under, and a digest of the rules that made it. Its
fields are worked out from the id when they are asked for.
"""

from collections import Counter
from collections.abc import Mapping, Sequence
from itertools import islice
from typing import Any

from synth._base.checks import did_you_mean, excerpt
from synth._base.errors import InputError
from synth._base.notes import note
from synth.catalog.store import Store
from synth.generate.evaluator import evaluate
from synth.generate.expressions import Term, Words, terms
from synth.generate.listing import check_limit
from synth.generate.selection import Conditions, Selection, satisfies
from synth.structure.fields import CONTAINS, FIELDS
from synth.structure.model import Structure

TABLE = "specializations"
UNNAMED = ""  # of a structure that was added singly, or that holds results
_SETS = {
    "moving": ["links"],
    "inputs": ["grounded", "assur"],
    "classes": ["p5", "p4", "p3", "p2", "p1"],
}


def is_specializations(kind: object) -> bool:
    words = (TABLE, TABLE[:-1])
    return isinstance(kind, str) and kind.lower().replace("lis", "liz") in words


def add(store: Store, ids: Sequence[str], named: str, rules: str) -> None:
    """Store the results of the rules with this digest, in place of those of other rules."""
    store.prepare()
    stale = "named = ? AND rules != ?", [named, rules]
    with store.transaction():
        if replaced := store.value(f"SELECT count(*) FROM {TABLE} WHERE {stale[0]}", stale[1]):
            store.run(
                f"INSERT OR IGNORE INTO {TABLE} SELECT '{UNNAMED}', id, rules FROM {TABLE} "
                f"WHERE {stale[0]} AND id IN (SELECT id FROM results)",
                stale[1],
            )
            store.run(f"DELETE FROM {TABLE} WHERE {stale[0]}", stale[1])
        store.insert(TABLE, [(named, id, rules) for id in ids])
    if replaced:
        note(f"{replaced:,} results of other rules had the name {named!r}; they are replaced")


def get(store: Store, structure: Structure) -> dict[str, Any] | None:
    rows = store.run(f"SELECT named FROM {TABLE} WHERE id = ? ORDER BY named", [structure.id])
    names = [name for (name,) in rows if name != UNNAMED]
    return structure.canonical().record() | {"named": names} if rows else None


def totals(store: Store) -> list[tuple[Any, ...]]:
    """Each name with its number of results."""
    return list(store.run(f"SELECT named, count(*) FROM {TABLE} GROUP BY named"))


def query(
    store: Store,
    selectors: Mapping[str, Any],
    *,
    where: str | None = None,
    named: str | None = None,
    sort: Words = None,
    limit: int | None = None,
) -> list[Structure]:
    """The stored results that meet the selectors given. No default hides any."""
    if not store.exists():
        raise InputError(f"there is no catalogue {store.name}; make it with synth specialize")
    if sort or selectors.get("shard") is not None:
        raise InputError(f"--sort and --shard do not apply to {TABLE}")
    names = [name for name, _ in totals(store) if name != UNNAMED]
    if named is not None and named not in names:
        hint = did_you_mean(named, names, listing="it has")
        raise InputError(f"{store.name} has no {TABLE} named {excerpt(named)}{hint}")
    rows = store.run(
        f"SELECT id FROM {TABLE} WHERE ? IS NULL OR named = ? GROUP BY id ORDER BY min(rowid)",
        [named, named],
    )
    try:
        found = [Structure._listed(id) for (id,) in rows]
    except (KeyError, IndexError, TypeError):
        raise store.damaged_row() from None
    if given := {name: value for name, value in selectors.items() if value is not None}:
        conditions = {kind: _conditions(kind, given) for kind in {one.kind for one in found}}
        found = [one for one in found if satisfies(one, conditions[one.kind])]
    if where is not None:
        passing = evaluate(found, [], "--where", where)
        found = [one for one in found if one.id in passing]
    return list(islice(found, check_limit(limit)))


def _conditions(kind: str, given: Mapping[str, Any]) -> Conditions:
    """The selectors' own conditions. A kind that lacks one of their fields meets none."""
    if any(name in FIELDS and kind not in FIELDS[name].kinds for name in given):
        return (("kind", frozenset()),)
    asked = {field for name in given for field in _SETS.get(name, [name])}
    return tuple(
        (name, allowed)
        for name, allowed in Selection.of(kind, **given).conditions
        if name in asked or name.startswith(CONTAINS)
    )


def count(found: Sequence[Structure], by: Sequence[Term]) -> dict[tuple[Any, ...], int]:
    """The number of structures for each value of the terms, in the order of the values."""
    if not by:
        return {(): len(found)}
    counts = Counter(evaluate(found, by, "--by").values())
    in_order = sorted(counts, key=lambda key: [(str(type(value)), value) for value in key])
    return {key: counts[key] for key in in_order}


def records(found: Sequence[Structure], columns: Words, show: Words) -> list[dict[str, Any]]:
    """The structures' records, or just their `columns`, and the values of the terms in `show`."""
    own = shown(found, columns) if columns else [structure.record() for structure in found]
    return [record | more for record, more in zip(own, shown(found, show), strict=True)]


def shown(found: Sequence[Structure], show: Words) -> list[dict[str, Any]]:
    """For each structure, the values of the terms in `show`."""
    wanted = terms(show, "--show")
    values = evaluate(found, wanted, "--show") if wanted else {}
    headings = [term.heading for term in wanted]
    return [dict(zip(headings, values.get(one.id, ()), strict=True)) for one in found]
