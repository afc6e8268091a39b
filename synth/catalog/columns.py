"""Which fields a kind's table stores, and how to get those that it does not.

A column that exists is right in every row, so plain SQL never meets a gap. A small table stores
every field. A large one stores those of the standard record, and those that were asked for and
are therefore `kept`. Any other field is worked out from the id, for the rows that a query looks at.
"""

from collections.abc import Iterable, Mapping, Sequence
from contextlib import closing
from functools import partial
from typing import Any

from synth._base import pool, progress
from synth._base.checks import check_jobs
from synth.catalog import failures, migrations, schema
from synth.catalog.store import FIELD_OF_ID, Cells, Store
from synth.generate.expressions import literal, quoted
from synth.generate.work import row_of
from synth.structure.fields import FIELDS, field_of
from synth.structure.model import Structure

SMALL = 10_000  # rows
SMALL_LINKS = 20  # past this some fields are slow to find, and a symmetry may exceed 64 bits
_KEY = "kind = ? AND field = ?"


def stored(store: Store, kind: str) -> list[str]:
    """The fields that are columns, in their declared order. A user's own column is none of them."""
    table = schema.table_of(kind)
    present = {row[1] for row in store.run(f"PRAGMA table_info({table})")}
    if store.run("SELECT 1 FROM temp.sqlite_master WHERE name = ?", [table]):
        return list(schema.TABLES[table].columns)  # an empty stand-in
    ours = schema.FIRST_FIELDS.union(_later(store, kind))
    return [name for name in schema.TABLES[table].columns if name in present and name in ours]


def absent(store: Store, kind: str) -> list[str]:
    """The fields that are not columns."""
    have = stored(store, kind)
    return [name for name in schema.TABLES[schema.table_of(kind)].columns if name not in have]


def _later(store: Store, kind: str) -> dict[str, bool]:
    """The columns that format 1 did not have, and whether each is kept."""
    return dict(store.run("SELECT field, kept FROM stored_fields WHERE kind = ?", [kind]))


def sql_of(store: Store, kind: str, names: Iterable[str]) -> list[str]:
    """The SQL for each field of a row of the kind's table."""
    table, have = schema.table_of(kind), stored(store, kind)

    def one(name: str) -> str:
        if name in have and name not in schema.REVISABLE:
            return f"{table}.{quoted(name)}"
        if name in schema.FORMER_CELLS:
            return f"({literal(schema.FORMER_CELLS[name])})"
        return from_id(name, f"{table}.id")

    return list(map(one, names))


def from_id(name: str, id_column: str) -> str:
    """The SQL that works a field out. It compares with numbers and text as its column would."""
    held = schema.SQL_TYPES[field_of(name).form.column]
    return f"CAST({FIELD_OF_ID}({literal(name)}, {id_column}) AS {held})"


def size(store: Store, kind: str) -> int:
    """The number of rows, found at once; more if some were deleted."""
    return int(store.value(f"SELECT coalesce(max(rowid), 0) FROM {schema.table_of(kind)}"))


def insert(
    store: Store,
    kind: str,
    names: Sequence[str],
    rows: Sequence[Cells],
    shared: Mapping[str, Any] | None = None,
) -> int:
    """Store the rows that are new, whatever columns the table has by now. Needs a transaction.

    The rows hold the cells of `names`, the id first, and `shared` those of further fields.
    """
    for name in _later(store, kind).keys() - FIELDS.keys():
        raise failures.newer(
            store.name, f"its {kind} have a field {name} that this one cannot fill"
        )
    have = stored(store, kind)
    shared = {name: cell for name, cell in (shared or {}).items() if name in have}
    places = [place for place, name in enumerate(names) if name in have]
    more = [name for name in have if name not in names and name not in shared]
    if more or len(places) < len(names):
        rows = [
            (*[row[place] for place in places], *row_of(Structure._listed(row[0]), more))
            for row in rows
        ]
        names = [*(names[place] for place in places), *more]
    return store.insert(schema.table_of(kind), rows, shared, names=names)


def is_small(store: Store, kind: str) -> bool:
    """Whether every field of the table is cheap to store."""
    larger = f"SELECT 1 FROM {schema.table_of(kind)} WHERE links > {SMALL_LINKS} LIMIT 1"
    return size(store, kind) <= SMALL and not store.run(larger)


def complete_if_small(store: Store, kind: str) -> None:
    """Give a small table every column, and bring the revisable ones up to date."""
    if not is_small(store, kind):
        return
    if names := absent(store, kind):
        add(store, kind, names, kept=False, jobs=1)
    table = schema.table_of(kind)
    for name in schema.REVISABLE.intersection(stored(store, kind)):
        column, found = quoted(name), from_id(name, "id")
        outdated = f"WHERE {column} IS NOT {found}"
        if store.run(f"SELECT 1 FROM {table} {outdated} LIMIT 1"):
            with store.transaction():
                store.run(f"UPDATE {table} SET {column} = {found} {outdated}")


def add(store: Store, kind: str, names: Sequence[str], *, kept: bool, jobs: int | None) -> None:
    """Make columns of these fields and fill them, in one transaction."""
    with store.transaction(), store.explaining():
        new = [name for name in absent(store, kind) if name in names]
        for name in new:
            migrations.add_column(store.connection, kind, name)
        for name in names if kept else ():
            store.run(f"UPDATE stored_fields SET kept = 1 WHERE {_KEY}", [kind, name])
        if new:
            _fill(store, kind, new, check_jobs(jobs))


def _fill(store: Store, kind: str, names: Sequence[str], cores: int) -> None:
    table, total, page = schema.table_of(kind), size(store, kind), 1000
    cells = ", ".join(f"{quoted(name)} = ?" for name in names)
    pages = store.pages(table, "id, rowid", page)
    found = pool.parallel_map(partial(_cells_of, names), pages, total // page + 1, cores)
    with progress.task(f"Adding columns to {kind}", total) as advance, closing(found):
        for rows in found:
            store.run_many(f"UPDATE {table} SET {cells} WHERE rowid = ?", rows)
            advance(len(rows))


def _cells_of(names: Sequence[str], rows: list[Cells]) -> list[Cells]:
    return [(*row_of(Structure._listed(id), names), rowid) for id, rowid in rows]


def spare(store: Store, kind: str) -> list[str]:
    """The columns that the table has only while it is small."""
    later = _later(store, kind)
    return [
        name
        for name in stored(store, kind)
        if not later.get(name, True) and name not in schema.FORMER_CELLS
    ]


def shed(store: Store, kind: str) -> None:
    """Drop the spare columns of a table that is about to become large."""
    if not spare(store, kind):
        return
    with store.transaction():
        for name in spare(store, kind):
            try:
                store.run(f"ALTER TABLE {schema.table_of(kind)} DROP {quoted(name)}")
            except failures.BadStatement:
                # A user's view or index needs it, or this SQLite is older than 3.35.
                store.run(f"UPDATE stored_fields SET kept = 1 WHERE {_KEY}", [kind, name])
            else:
                store.run(f"DELETE FROM stored_fields WHERE {_KEY}", [kind, name])


def make_room(store: Store, kind: str, links: int) -> None:
    """Prepare the tables of a kind and of its parents for a structure with so many links."""
    if links > SMALL_LINKS:
        for one in (kind, *schema.parents_of(kind).values()):
            shed(store, one)
