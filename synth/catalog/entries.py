"""Single structures going into the catalogue, with the parents they refer to."""

import json
from collections.abc import Container, Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any, NamedTuple

from synth.catalog import columns, schema, specializations
from synth.catalog.store import Cells, Store
from synth.generate.work import row_of
from synth.structure.fields import fields_of, record_of
from synth.structure.model import Structure

_OTHER_COLUMNS = tuple(schema.TABLES["others"].columns)


class PendingRow(NamedTuple):
    """A row that is ready to be stored."""

    kind: str  # or "others" or "specializations"
    names: tuple[str, ...]
    cells: Cells


def get(store: Store, structure: Structure) -> dict[str, Any] | None:
    table, names = schema.table_of(structure.kind), fields_of(structure.kind)
    wanted = ", ".join(columns.sql_of(store, structure.kind, names))
    for row in store.run(f"SELECT {wanted} FROM {table} WHERE id = ?", [structure.id]):
        return record_of(names, row)
    return next(iter(others(store, structure.id)), None)


def others(store: Store, id: str | None = None) -> list[dict[str, Any]]:
    """The records of the structures that belong to no kind, or of the one with this id."""
    source = f"SELECT {schema.listed('others')} FROM others"
    if id is None:
        rows = store.run(f"{source} ORDER BY rowid")
    else:
        rows = store.run(f"{source} WHERE id = ?", [id])
    return [dict(zip(_OTHER_COLUMNS, row, strict=True)) for row in rows]


@contextmanager
def adding(store: Store, structure: Structure) -> Iterator[None]:
    """A transaction in which a user's structure is stored."""
    store.prepare()
    rows = []
    if structure.roles:
        if specializations.get(store, structure) is None:
            cells = (specializations.UNNAMED, structure.id, "")
            rows = [PendingRow(specializations.TABLE, (), cells)]
    elif get(store, structure) is None:
        columns.make_room(store, structure.kind, structure.size)
        names = tuple(columns.stored(store, structure.kind))
        own = _pending(Structure._listed(structure.id), names, trusted=False)
        rows = [own, *parent_rows(store, own.names, [own.cells])]
    with store.transaction():
        insert(store, rows)
        yield


def parent_rows(
    store: Store, fields: Sequence[str], children: Sequence[Cells], held: Container[str] = ()
) -> list[PendingRow]:
    """The parents of these rows that are not stored yet, nor `held` for storing."""
    rows = []
    for place, field in enumerate(fields):
        if (parent := schema.PARENTS.get(field)) is None:
            continue
        ids = _absent(store, parent, dict.fromkeys([child[place] for child in children]))
        names = tuple(columns.stored(store, parent)) if ids else ()
        # A chain is as sound as its mechanism, but sliders that suit a group may lock its truss.
        trusted = parent != "trusses"
        rows += [_pending(Structure._listed(id), names, trusted) for id in ids if id not in held]
    return rows


def insert(store: Store, rows: Iterable[PendingRow]) -> None:
    alike: dict[tuple[str, tuple[str, ...]], list[Cells]] = {}
    for kind, names, cells in rows:
        alike.setdefault((kind, names), []).append(cells)
    for (kind, names), found in alike.items():
        if kind in ("others", specializations.TABLE):
            store.insert(kind, found)
        else:
            columns.insert(store, kind, names, found)


def _absent(store: Store, table: str, ids: Iterable[str | None]) -> list[str]:
    stored = f"EXISTS (SELECT 1 FROM {table} WHERE {table}.id = value)"
    listed = json.dumps(list(filter(None, ids)))
    return [
        id for (id,) in store.run(f"SELECT value FROM json_each(?) WHERE NOT {stored}", [listed])
    ]


def _pending(structure: Structure, names: tuple[str, ...], trusted: bool) -> PendingRow:
    """A structure's row. An unsound structure would falsify counts, so it goes among the others."""
    if not trusted:
        from synth.catalog.soundness import fault

        if reason := fault(structure):
            cells = (*row_of(structure, _OTHER_COLUMNS[:-1]), reason)
            return PendingRow("others", _OTHER_COLUMNS, cells)
    return PendingRow(structure.kind, names, row_of(structure, names))
