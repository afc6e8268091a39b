"""From an empty file or an older format to the present one. The caller holds a transaction."""

import sqlite3
from collections.abc import Callable, Sequence

from synth.catalog import schema
from synth.generate.work import row_of
from synth.structure.fields import FIELDS, KINDS
from synth.structure.model import Structure

# STEPS[n] turns format n into n + 1. New fields, tables and indexes need no step: `upgrade` supplies them.
STEPS: dict[int, Callable[[sqlite3.Connection], None]] = {}
_SQL_TYPES = {int: "INTEGER", str: "TEXT"}


def upgrade(connection: sqlite3.Connection, version: int) -> None:
    """Version 0 is an empty file."""
    for step in range(version, schema.FORMAT_VERSION):
        if step in STEPS:
            STEPS[step](connection)
    for table in map(schema.table_of, KINDS):
        present = columns_of(connection, table)
        if present and (
            new := [name for name in schema.TABLES[table].columns if name not in present]
        ):
            _add_fields(connection, table, new)
    existing = {name for (name,) in connection.execute("SELECT name FROM sqlite_master")}
    for name, sql in schema.statements().items():
        if name not in existing:
            connection.execute(sql)
    connection.execute(f"PRAGMA application_id = {schema.APPLICATION_ID}")
    connection.execute(f"PRAGMA user_version = {schema.FORMAT_VERSION}")


def columns_of(connection: sqlite3.Connection, table: str) -> set[str]:
    return {row[1] for row in connection.execute(f"PRAGMA table_info({table})")}


def _add_fields(connection: sqlite3.Connection, table: str, names: Sequence[str]) -> None:
    """An id spells its whole structure, so any field can be found later."""
    for name in names:
        connection.execute(
            f"ALTER TABLE {table} ADD {schema.quoted(name)} {_SQL_TYPES[FIELDS[name].form.column]}"
        )
    cells = ", ".join(f"{schema.quoted(name)} = ?" for name in names)
    connection.executemany(
        f"UPDATE {table} SET {cells} WHERE id = ?",
        (
            (*row_of(Structure._listed(id), names), id)
            for (id,) in connection.execute(f"SELECT id FROM {table}")
        ),
    )
