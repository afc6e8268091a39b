"""From an empty file or an older format to the present one.

A migration touches no structure's row, so it is quick at any size. Format 2 adds the tables
`stored_fields` and `census`. The columns of new fields come later, or never: see columns.py.
"""

import sqlite3
from collections.abc import Callable

from synth._base.notes import note
from synth.catalog import schema
from synth.structure.fields import FIELDS

# STEPS[n] turns format n into n + 1. A file that is only read does not go through them, so a step
# that changes more than `upgrade` does needs its counterpart in `stand_in`.
STEPS: dict[int, Callable[[sqlite3.Connection], None]] = {}


def upgrade(connection: sqlite3.Connection, version: int) -> None:
    """Supply whatever the file lacks, within a transaction. Version 0 is an empty file."""
    for step in range(version, schema.FORMAT_VERSION):
        if step in STEPS:
            STEPS[step](connection)
    drop_stand_ins(connection)
    for table in _taken_by_user(connection):
        connection.execute(f'ALTER TABLE main."{table}" RENAME TO "own_{table}"')
    absent, statements = lacking(connection), schema.statements()
    for name in absent:
        connection.execute(statements[name])
    for table, kind in schema.KIND_TABLES.items():
        for name in schema.TABLES[table].columns.keys() - schema.FIRST_FIELDS:
            if table in absent:
                _register(connection, kind, name)
            elif name in schema.FORMER_CELLS and not _is_registered(connection, kind, name):
                add_column(connection, kind, name, f"DEFAULT {schema.FORMER_CELLS[name]}")
    connection.execute(f"PRAGMA application_id = {schema.APPLICATION_ID}")
    connection.execute(f"PRAGMA user_version = {schema.FORMAT_VERSION}")


def add_column(connection: sqlite3.Connection, kind: str, name: str, default: str = "") -> None:
    """Add the column of a field. A user's own column of that name makes way."""
    table = schema.table_of(kind)
    if name in columns_of(connection, table):
        connection.execute(f'ALTER TABLE {table} RENAME "{name}" TO own_{name}')
        note(f"your own column {table}.{name} is now own_{name}, since {name} is a field")
    held = schema.SQL_TYPES[FIELDS[name].form.column]
    connection.execute(f'ALTER TABLE {table} ADD "{name}" {held} {default}')
    if name not in schema.FIRST_FIELDS:
        _register(connection, kind, name)


def _register(connection: sqlite3.Connection, kind: str, name: str) -> None:
    connection.execute("INSERT OR REPLACE INTO stored_fields VALUES (?, ?, 0)", [kind, name])


def _is_registered(connection: sqlite3.Connection, kind: str, name: str) -> bool:
    sql = "SELECT 1 FROM stored_fields WHERE kind = ? AND field = ?"
    return bool(connection.execute(sql, [kind, name]).fetchall())


def stand_in(connection: sqlite3.Connection) -> None:
    """Let a file be read as it is: each table that it lacks is an empty temporary one."""
    for table in schema.TABLES.keys() & {*lacking(connection), *_taken_by_user(connection)}:
        connection.execute(f'CREATE TEMP TABLE IF NOT EXISTS "{table}" {schema.definition(table)}')


def drop_stand_ins(connection: sqlite3.Connection) -> None:
    for table in schema.TABLES:
        connection.execute(f'DROP TABLE IF EXISTS temp."{table}"')


def is_current(connection: sqlite3.Connection) -> bool:
    """Whether `upgrade` has nothing to add to a file of the present format."""
    return not lacking(connection) and all(
        _is_registered(connection, kind, name)
        for name in schema.FORMER_CELLS.keys() & FIELDS.keys()
        for kind in FIELDS[name].kinds
    )


def lacking(connection: sqlite3.Connection) -> list[str]:
    """The tables, indexes and triggers that the file does not have."""
    rows = connection.execute("SELECT lower(name) FROM main.sqlite_master").fetchall()
    existing = {name for (name,) in rows}
    return [name for name in schema.statements() if name not in existing]


def columns_of(connection: sqlite3.Connection, table: str) -> set[str]:
    """The columns of a table in the file itself; none if there is no such table."""
    rows = connection.execute(f'PRAGMA main.table_info("{table}")').fetchall()
    return {row[1].lower() for row in rows}


def _taken_by_user(connection: sqlite3.Connection) -> list[str]:
    """Tables that a user added to a file of format 1, under names that format 2 needs."""
    if connection.execute("PRAGMA main.user_version").fetchall()[0][0] != 1:
        return []
    later = schema.TABLES.keys() - schema.FIRST_TABLES
    return [table for table in later if columns_of(connection, table)]
