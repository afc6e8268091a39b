"""The catalogue's file: opening it without harm, sharing it with other programs, and naming what goes wrong.

No statement is left open between calls, so a slow reader holds no lock and may write as it reads.
"""

import os
import shlex
import sqlite3
import time
from collections.abc import Callable, Generator, Iterable, Iterator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager, suppress
from datetime import UTC, datetime
from itertools import chain, count
from pathlib import Path
from typing import Any, TypeVar

from synth._base import progress
from synth._base.errors import InputError, SynthError, WorkError
from synth._base.notes import note
from synth.catalog import migrations, schema

T = TypeVar("T")
Row = tuple[Any, ...]
Parameters = Sequence[Any] | Mapping[str, Any]
DEFAULT_PATH = "catalog.db"
PATIENCE = 600.0  # seconds to wait for another program's lock
PAGE = 2000  # rows read at a time
_TOGETHER = 25  # rows in one statement
_CACHE_KB = 48_000
_READING = (
    sqlite3.SQLITE_SELECT,
    sqlite3.SQLITE_READ,
    sqlite3.SQLITE_FUNCTION,
    sqlite3.SQLITE_RECURSIVE,
)


def now() -> str:
    return datetime.now(UTC).strftime("%Y-%m-%d %H:%M:%S")


def _code(error: sqlite3.Error) -> int:
    return getattr(error, "sqlite_errorcode", sqlite3.SQLITE_ERROR) & 0xFF


class BadStatement(WorkError):
    """SQLite did not understand a statement, or was not allowed to run it."""


class Store:
    def __init__(self, path: str | os.PathLike[str] | None) -> None:
        if not isinstance(path, str | os.PathLike | None):
            raise InputError(f"a catalogue is given by its file name, not by {path!r}")
        self.name = os.environ.get("SYNTH_DB") or DEFAULT_PATH if path is None else os.fspath(path)
        if not self.name or "\0" in self.name:
            raise InputError(f"{self.name!r} is not a file name")
        self.path = Path(os.path.realpath(os.path.expanduser(self.name)))
        self._connection: sqlite3.Connection | None = None
        self._is_copy = False
        self._scratch_names = (f"scratch{number}" for number in count())

    @property
    def option(self) -> str:
        """What a command needs to find this file."""
        return (
            ""
            if self.name == (os.environ.get("SYNTH_DB") or DEFAULT_PATH)
            else f" --db {shlex.quote(self.name)}"
        )

    def exists(self) -> bool:
        """Whether there is a catalogue. Any other file is refused."""
        if self._connection is None and os.path.lexists(self.path):
            self._open(write=False)
        return self._connection is not None

    def close(self) -> None:
        if self._connection is not None:
            self._connection.close()
        self._connection, self._is_copy = None, False

    @property
    def connection(self) -> sqlite3.Connection:
        if not self.exists():
            raise InputError(
                f"there is no catalogue {self.name}; make the standard one with: synth build{self.option}"
            )
        assert self._connection is not None
        return self._connection

    def run(self, sql: str, parameters: Parameters = ()) -> list[Row]:
        connection = self.connection
        return self._patiently(lambda: connection.execute(sql, parameters).fetchall())

    def value(self, sql: str, parameters: Sequence[Any] = ()) -> Any:
        return self.run(sql, parameters)[0][0]

    def run_many(self, sql: str, rows: Iterable[Sequence[Any]]) -> int:
        """Returns the number of rows changed. A change of the catalogue needs a transaction round it."""
        with self._explaining():
            return self.connection.executemany(sql, rows).rowcount

    def insert(
        self,
        table: str,
        rows: Sequence[Row],
        shared: Mapping[str, Any] | None = None,
        *,
        replace: bool = False,
    ) -> int:
        """Store the rows that are new, and return their number. They leave out the columns that `shared` fills."""
        cells = (
            schema.literal(shared[name]) if shared and name in shared else "?"
            for name in schema.TABLES[table].columns
        )
        start = f"INSERT OR {'REPLACE' if replace else 'IGNORE'} INTO {table} ({schema.listed(table)}) VALUES "
        one, whole = f"({', '.join(cells)})", len(rows) - len(rows) % _TOGETHER
        groups = (
            tuple(chain.from_iterable(rows[at : at + _TOGETHER]))
            for at in range(0, whole, _TOGETHER)
        )
        added = self.run_many(start + ", ".join([one] * _TOGETHER), groups) if whole else 0
        return added + (self.run_many(start + one, rows[whole:]) if len(rows) > whole else 0)

    def pages(self, table: str, columns: str, size: int = PAGE) -> Generator[list[Row], None, None]:
        """All rows of a table, in their order."""
        last = -(2**63)
        sql = f"SELECT {columns}, rowid FROM {table} WHERE rowid > ? ORDER BY rowid LIMIT {size}"
        while rows := self.run(sql, [last]):
            last = rows[-1][-1]
            yield [row[:-1] for row in rows]

    @contextmanager
    def scratch(self, columns: str) -> Iterator[str]:
        """Yield the name of a temporary table. It lies outside the catalogue and spills to disk."""
        name, connection = next(self._scratch_names), self.connection
        self.run(f"CREATE TEMP TABLE {name} ({columns})")
        try:
            yield name
        finally:
            with suppress(sqlite3.Error):
                connection.execute(f"DROP TABLE temp.{name}")

    @contextmanager
    def only_reading(self) -> Iterator[None]:
        """For statements that hold a user's SQL: they can fill a scratch table and change nothing else."""

        def judge(
            action: int, table: str | None, _: str | None, database: str | None, __: str | None
        ) -> int:
            # SQLite asks to update its schema table when it first sets up json_each(), and does not do it.
            harmless = action in _READING or (
                action == sqlite3.SQLITE_UPDATE and table == "sqlite_master"
            )
            filling = action == sqlite3.SQLITE_INSERT and database == "temp"
            return sqlite3.SQLITE_OK if harmless or filling else sqlite3.SQLITE_DENY

        self.connection.set_authorizer(judge)
        try:
            yield
        finally:
            self.connection.set_authorizer(None)

    @contextmanager
    def transaction(self) -> Iterator[None]:
        """All of the block's changes or none. Creates the catalogue if there is none."""
        self.prepare()
        with self._transaction(self.connection):
            yield

    @contextmanager
    def long_write(self) -> Iterator[None]:
        """Keep a write-ahead log meanwhile, so that readers need not wait. At rest a catalogue is a single file."""
        self.prepare()
        if faults := self.damage("quick_check"):
            raise self._damaged(faults[0])
        try:
            if self.value("PRAGMA journal_mode = WAL") == "wal":
                self.run("PRAGMA synchronous = NORMAL")
            yield
        finally:
            # These fail while another program has the file open; the last one to close it then clears the log away.
            for pragma in (
                "synchronous = FULL",
                "wal_checkpoint(PASSIVE)",
                "journal_mode = DELETE",
            ):
                with suppress(sqlite3.Error):
                    self.connection.execute(f"PRAGMA {pragma}").fetchall()

    def damage(self, check: str) -> list[str]:
        """What one of SQLite's own checks finds.

        While it walks the pages SQLite calls no handler, so it runs in another thread, which Ctrl-C interrupts.
        """
        _ = self.connection  # refuses a file that is missing or no catalogue
        with (
            progress.task(f"Checking {self.path.name}"),
            closing(self._connect(self._reading_mode(), any_thread=True)) as connection,
            ThreadPoolExecutor(1) as thread,
        ):

            def findings() -> list[Row]:
                connection.execute(f"PRAGMA cache_size = -{_CACHE_KB}")
                return connection.execute(f"PRAGMA main.{check}(5)").fetchall()

            try:
                rows = self._patiently(lambda: thread.submit(findings).result())
            finally:
                connection.interrupt()
        return [" ".join(text.split()) for (text,) in rows if text != "ok"]

    def prepare(self) -> None:
        """Make sure of a catalogue in the present format that can be written."""
        if not self.path.parent.is_dir():
            raise InputError(
                f"cannot write {self.name}: there is no folder {Path(self.name).parent}"
            )
        present = self.exists()
        if present and not os.access(self.path, os.W_OK):
            raise WorkError(f"cannot write {self.name}: it is read-only")
        if self._is_copy or not present:
            self.close()
            self._open(write=True)

    def _open(self, write: bool) -> None:
        if os.path.lexists(self.path):
            self._refuse_foreign()
        connection = self._connect("mode=rwc" if write else self._reading_mode())
        try:
            version = self._version(connection)
            if version < schema.FORMAT_VERSION and write:
                self._upgrade(connection)
            elif version == 0:
                connection.close()
                return
            elif version < schema.FORMAT_VERSION:
                # Reading changes no file, so an older one is brought up to date in a temporary copy.
                with closing(connection) as original, self._explaining():
                    connection = self._connect(None)
                    original.backup(connection)
                self._upgrade(connection)
            self._patiently(lambda: self._require_tables(connection))
        except BaseException:
            connection.close()
            raise
        self._connection, self._is_copy = connection, version < schema.FORMAT_VERSION and not write

    def _connect(self, mode: str | None, any_thread: bool = False) -> sqlite3.Connection:
        address = "" if mode is None else f"{self.path.as_uri()}?{mode}"
        with self._explaining():
            connection = sqlite3.connect(
                address,
                timeout=0.2,
                isolation_level=None,
                uri=True,
                check_same_thread=not any_thread,
            )
        # Python handles Ctrl-C only when it gets control; SQLite then stops with SQLITE_INTERRUPT.
        connection.set_progress_handler(lambda: 0, 200_000)
        return connection

    def _refuse_foreign(self) -> None:
        """Look at the header alone first: a plain opening would play back another program's journal."""
        if not self.path.is_file():
            raise InputError(
                f"{self.name} is not a catalogue: it is {'a folder' if self.path.is_dir() else 'no file'}"
            )
        if not os.access(self.path, os.R_OK):
            raise InputError(f"cannot read {self.name}: permission denied")
        if self.path.stat().st_size == 0:
            return  # it may be filled at any moment, and an immutable connection would not notice
        with closing(self._connect("immutable=1")) as connection:
            # With this SQLite reads the header of a file that a build is making longer just now.
            connection.execute("PRAGMA writable_schema = ON")
            self._version(connection)

    def _reading_mode(self) -> str:
        """Write access lets SQLite recover from a killed build, and clear its own log away."""
        if all(os.access(path, os.W_OK) for path in (self.path, self.path.parent)):
            return "mode=rw"
        if any(os.path.exists(f"{self.path}-{suffix}") for suffix in ("wal", "journal")):
            return "mode=ro"
        # SQLite would create a log for a file that was left in that mode. No connection of ours holds a lock on it.
        with self.path.open("rb") as file:
            return "immutable=1" if file.read(19)[18:] == b"\2" else "mode=ro"

    def _version(self, connection: sqlite3.Connection) -> int:
        """The format version; 0 for an empty file."""

        def header() -> tuple[bool, int, int]:
            empty = self.path.stat().st_size == 0
            mark = connection.execute("PRAGMA application_id").fetchall()[0][0]
            version = connection.execute("PRAGMA user_version").fetchall()[0][0]
            # Another program may be creating it, or the reading may have undone a creation that was killed.
            return (empty or self.path.stat().st_size == 0) and not mark, mark, version

        empty, mark, version = self._patiently(header)
        if empty:
            return 0
        if mark != schema.APPLICATION_ID or version < 1:
            raise self._foreign()
        if version > schema.FORMAT_VERSION:
            raise InputError(
                f"{self.name} is from a newer mechsynth: it has format {version}, and this version reads up to "
                f"{schema.FORMAT_VERSION}. Upgrade mechsynth; the file is left as it is"
            )
        return version

    def _upgrade(self, connection: sqlite3.Connection) -> None:
        schema.statements()  # takes a moment, so not under the lock
        self._patiently(
            lambda: connection.execute("PRAGMA page_size = 8192")
        )  # only an empty file heeds it
        with self._transaction(connection), self._explaining():
            if (version := self._version(connection)) < schema.FORMAT_VERSION:
                migrations.upgrade(connection, version)

    def _require_tables(self, connection: sqlite3.Connection) -> None:
        for name, table in schema.TABLES.items():
            present = migrations.columns_of(connection, name)
            for column in table.columns:
                if column not in present:
                    raise self._damaged(
                        f"its table {name} " + (f"has no column {column}" if present else "is gone")
                    )
        connection.execute(f"PRAGMA cache_size = -{_CACHE_KB}")

    @contextmanager
    def _transaction(self, connection: sqlite3.Connection) -> Iterator[None]:
        try:
            self._patiently(lambda: connection.execute("BEGIN IMMEDIATE"))
            yield
            self._patiently(connection.commit)
        finally:
            with suppress(sqlite3.Error):
                connection.rollback()

    def _patiently(self, action: Callable[[], T]) -> T:
        """Try again while another program holds a lock. SQLite's own waiting would be deaf to Ctrl-C."""
        start, told = time.monotonic(), False
        with self._explaining():
            while True:
                try:
                    return action()
                except sqlite3.OperationalError as error:
                    waited = time.monotonic() - start
                    if (
                        _code(error) not in (sqlite3.SQLITE_BUSY, sqlite3.SQLITE_PROTOCOL)
                        or waited > PATIENCE
                    ):
                        raise
                if waited > 5 and not told:
                    note(f"waiting for another program that has locked {self.name}")
                    told = True
                time.sleep(0.005)

    @contextmanager
    def _explaining(self) -> Iterator[None]:
        try:
            yield
        except sqlite3.Error as error:
            if _code(error) == sqlite3.SQLITE_INTERRUPT:
                raise KeyboardInterrupt from None
            raise self._explained(error) from None

    def _explained(self, error: sqlite3.Error) -> SynthError:
        again = "What was finished is kept; make room and run the same command again"
        match _code(error):
            case sqlite3.SQLITE_NOTADB:
                return self._foreign()
            case sqlite3.SQLITE_CORRUPT:
                return self._damaged(str(error))
            case sqlite3.SQLITE_FULL:
                return WorkError(
                    f"the disk that holds {self.name} or the temporary files is full. {again}"
                )
            case sqlite3.SQLITE_IOERR:
                return WorkError(
                    f"{self.name}: {error}; the disk may be full, or a quota reached. {again}"
                )
            case sqlite3.SQLITE_BUSY:
                return WorkError(
                    f"another program keeps {self.name} locked; close it and try again"
                )
            case sqlite3.SQLITE_READONLY | sqlite3.SQLITE_CANTOPEN | sqlite3.SQLITE_PERM:
                return WorkError(
                    f"cannot write {self.name}: the file or its folder is read-only ({error})"
                )
        return BadStatement(str(error))

    def _foreign(self) -> InputError:
        return InputError(f"{self.name} is not a mechsynth catalogue; it is left as it is")

    def _damaged(self, reason: str) -> InputError:
        return InputError(
            f"the catalogue {self.name} is damaged ({reason}); it is left as it is. Build a new one"
        )
