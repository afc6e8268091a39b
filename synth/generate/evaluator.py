"""A user's SQL run by SQLite, where it can only read: here on rows from the enumerator."""

import sqlite3
from collections.abc import Iterable, Sequence
from contextlib import closing
from typing import Any

from synth._base import progress
from synth._base.checks import did_you_mean, excerpt
from synth._base.errors import InputError
from synth.generate.expressions import Term, quoted, translate
from synth.structure.fields import FIELDS, fields_of
from synth.structure.model import Structure

MAX_CELL = 10_000_000  # bytes of a value that an expression makes
TOO_LARGE = "a value, such as a symmetry, exceeds the 64 bits of SQL; list and show can give it"
_READING = (
    sqlite3.SQLITE_SELECT,
    sqlite3.SQLITE_READ,
    sqlite3.SQLITE_FUNCTION,
    sqlite3.SQLITE_RECURSIVE,
)


def only_reading(
    action: int, table: str | None, _: str | None, database: str | None, __: str | None
) -> int:
    """An authorizer under which a statement can fill a temporary table and change nothing else."""
    # SQLite asks to update its schema table when it first sets up json_each(), and does not do it.
    setting_up = action == sqlite3.SQLITE_UPDATE and table == "sqlite_master"
    filling = action == sqlite3.SQLITE_INSERT and database == "temp"
    allowed = action in _READING or setting_up or filling
    return sqlite3.SQLITE_OK if allowed else sqlite3.SQLITE_DENY


def make_interruptible(connection: sqlite3.Connection) -> None:
    """Let Ctrl-C and `cancel` end a long statement, which then fails with SQLITE_INTERRUPT.

    Python handles Ctrl-C only when it gets control, and any exception in the handler stops SQLite.
    """
    connection.set_progress_handler(progress.check_cancelled, 200_000)


def interruption() -> BaseException:
    """What SQLITE_INTERRUPT stood for."""
    progress.check_cancelled()
    return KeyboardInterrupt()


class Evaluator:
    """Applies a condition and expressions to rows of cells, with no catalogue.

    `fields` are those that the expressions need, in the order in which rows must hold their cells.
    """

    def __init__(self, kind: str, shown: Sequence[Term], option: str, where: str | None) -> None:
        self.kind = kind
        self.fields: list[str] = []
        self._condition = "true" if where is None else translate(where, "--where", self._resolve)
        self._columns = [translate(term.text, option, self._resolve) for term in shown]
        self._options = " or ".join([option] * bool(shown) + ["--where"] * (where is not None))
        self._connection = connection = sqlite3.connect(":memory:", check_same_thread=False)
        connection.setlimit(sqlite3.SQLITE_LIMIT_LENGTH, MAX_CELL)
        make_interruptible(connection)
        columns = [
            f"{quoted(name)} {'TEXT' if FIELDS[name].form.column is str else 'INTEGER'}"
            for name in self.fields
        ]
        # A subquery would see one batch of rows, so the table has a name that none would guess.
        connection.execute(f"CREATE TABLE _batch ({', '.join(['_place INTEGER', *columns])})")
        # WHERE refuses an aggregate, which among the columns would merge all rows into one.
        self._select(
            f"SELECT 1 FROM _batch WHERE {' AND '.join([self._condition, *self._columns])}"
        )

    def __call__(self, rows: Iterable[Sequence[Any]]) -> list[tuple[Any, ...]]:
        """For each row that passes: its place among `rows`, then the value of each expression."""
        marks = ", ".join("?" * (1 + len(self.fields)))
        self._connection.execute("DELETE FROM _batch")
        numbered = ((place, *row) for place, row in enumerate(rows))
        try:
            self._connection.executemany(f"INSERT INTO _batch VALUES ({marks})", numbered)
        except OverflowError:
            raise InputError(TOO_LARGE) from None
        columns = ", ".join(["_place", *self._columns])
        return self._select(f"SELECT {columns} FROM _batch WHERE {self._condition}")

    def close(self) -> None:
        self._connection.close()

    def _resolve(self, parts: list[str]) -> str | None:
        *table, name = (part.lower() for part in parts)
        if name not in fields_of(self.kind, every=True) or table not in (
            [],
            [self.kind.replace("-", "_")],
        ):
            return None
        if name not in self.fields:
            self.fields.append(name)
        return f"_batch.{quoted(name)}"

    def _select(self, sql: str) -> list[tuple[Any, ...]]:
        self._connection.set_authorizer(only_reading)
        try:
            return self._connection.execute(sql).fetchall()
        except sqlite3.Error as error:
            if getattr(error, "sqlite_errorcode", None) == sqlite3.SQLITE_INTERRUPT:
                raise interruption() from None
            raise InputError(f"{self._options}: {self._explained(str(error))}") from None
        finally:
            self._connection.set_authorizer(None)

    def _explained(self, message: str) -> str:
        if message.startswith("no such table"):
            return f"{message}; only synth query has tables to look into"
        if not message.startswith("no such column: "):
            return " ".join(message[:200].split())
        name, known = message.removeprefix("no such column: "), fields_of(self.kind, every=True)
        if name.lower() in FIELDS:
            return f"{self.kind} have no field {name!r}; try {', '.join(known)}"
        hint = did_you_mean(name, known) or f"; try {', '.join(known)}"
        return f"there is no field {excerpt(name)}{hint}"


def evaluate(
    structures: Sequence[Structure], shown: Sequence[Term], option: str, where: str | None = None
) -> dict[str, tuple[Any, ...]]:
    """The values of the expressions by id, for those of some structures that meet `where`."""
    values: dict[str, tuple[Any, ...]] = {}
    for kind in dict.fromkeys(structure.kind for structure in structures):
        own = [structure for structure in structures if structure.kind == kind]
        with closing(Evaluator(kind, shown, option, where)) as evaluator:
            fields = [FIELDS[name] for name in evaluator.fields]
            rows = ([field.cell(getattr(one, field.name)) for field in fields] for one in own)
            values |= {own[place].id: tuple(cells) for place, *cells in evaluator(rows)}
    return values
