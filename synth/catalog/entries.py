"""Single structures going into the catalogue, with the parents they refer to."""

import json
from collections import defaultdict
from collections.abc import Container, Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from synth.catalog import schema
from synth.catalog.store import Row, Store
from synth.generate.work import row_of
from synth.structure.fields import fields_of, record_of
from synth.structure.model import Structure

Rows = dict[str, list[Row]]  # by table
_OTHER_COLUMNS = list(schema.TABLES["others"].columns)


def get(store: Store, structure: Structure) -> dict[str, Any] | None:
    table = schema.table_of(structure.kind)
    for row in store.run(
        f"SELECT {schema.listed(table)} FROM {table} WHERE id = ?", [structure.id]
    ):
        return record_of(fields_of(structure.kind), row)
    for row in store.run(
        f"SELECT {schema.listed('others')} FROM others WHERE id = ?", [structure.id]
    ):
        return dict(zip(_OTHER_COLUMNS, row, strict=True))
    return None


def others(store: Store) -> list[dict[str, Any]]:
    rows = store.run(f"SELECT {schema.listed('others')} FROM others ORDER BY rowid")
    return [dict(zip(_OTHER_COLUMNS, row, strict=True)) for row in rows]


@contextmanager
def adding(store: Store, structure: Structure) -> Iterator[None]:
    """A transaction in which a user's structure is stored."""
    store.prepare()
    rows: Rows = defaultdict(list)
    if get(store, structure) is None and (
        row := _enter(rows, Structure._listed(structure.id), trusted=False)
    ):
        rows |= parent_rows(store, fields_of(structure.kind), [row])
    with store.transaction():
        insert(store, rows)
        yield


def parent_rows(
    store: Store, fields: Sequence[str], children: Sequence[Row], held: Container[str] = ()
) -> Rows:
    """The parents of these rows that are not stored yet, nor `held` for storing."""
    rows: Rows = defaultdict(list)
    for place, parent in [
        (place, schema.PARENTS[name]) for place, name in enumerate(fields) if name in schema.PARENTS
    ]:
        for id in _absent(store, parent, dict.fromkeys(child[place] for child in children)):
            # A chain is as sound as its mechanism, but sliders that suit a group may not suit its truss.
            if id not in held:
                _enter(rows, Structure._listed(id), trusted=parent != "trusses")
    return rows


def insert(store: Store, rows: Rows) -> None:
    for table, found in rows.items():
        store.insert(table, found)


def _absent(store: Store, table: str, ids: Iterable[str | None]) -> list[str]:
    sql = f"SELECT value FROM json_each(?) WHERE NOT EXISTS (SELECT 1 FROM {table} WHERE {table}.id = value)"
    return [id for (id,) in store.run(sql, [json.dumps(list(filter(None, ids)))])]


def _enter(rows: Rows, structure: Structure, trusted: bool) -> Row | None:
    """File a structure under its kind and return its row. An unsound one would falsify counts, so it goes apart."""
    if not trusted:
        from synth.catalog.soundness import fault

        if reason := fault(structure):
            rows["others"].append((*row_of(structure, _OTHER_COLUMNS[:-1]), reason))
            return None
    row = row_of(structure, fields_of(structure.kind))
    rows[schema.table_of(structure.kind)].append(row)
    return row
