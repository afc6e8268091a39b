"""The catalogue's file: opening it without harm, and sharing it with threads and programs.

No statement is left open between calls, so a slow reader holds no lock and may write as it reads.
Threads share one connection, and take turns for each statement or transaction.
"""

import os
import shlex
import sqlite3
import threading
import time
from collections.abc import Callable, Generator, Iterable, Iterator, Mapping, Sequence
from contextlib import closing, contextmanager, suppress
from datetime import UTC, datetime
from functools import lru_cache
from itertools import chain, count
from pathlib import Path
from typing import Any, TypeVar

from synth._base import progress
from synth._base.errors import InputError, SynthError, WorkError
from synth._base.notes import note
from synth.catalog import failures, location, migrations, schema
from synth.generate import evaluator
from synth.generate.expressions import literal, quoted
from synth.structure.fields import field_of, value_of
from synth.structure.model import Structure

T = TypeVar("T")
Cells = tuple[Any, ...]  # one row of a table
Parameters = Sequence[Any] | Mapping[str, Any]
DEFAULT_PATH = "catalog.db"
PATIENCE = 600.0  # seconds to wait for another program's lock
PAGE = 2000  # rows read at a time
FIELD_OF_ID = "_field_of_id"  # an SQL function of a field's name and an id
_BOUND_CELLS = 999  # in one statement, as every SQLite allows
CACHE_KB = 48_000


def now() -> str:
    return datetime.now(UTC).strftime("%Y-%m-%d %H:%M:%S")


class Store:
    """One catalogue file. It is opened on first use, and made by the first write."""

    def __init__(self, path: str | os.PathLike[str] | None) -> None:
        if not isinstance(path, str | os.PathLike | None):
            raise InputError(f"a catalogue is given by its file name, not by {path!r}")
        self.name = _default_name() if path is None else os.fspath(path)
        if not self.name or "\0" in self.name:
            raise InputError(f"{self.name!r} is not a file name")
        self.path = Path(os.path.realpath(os.path.expanduser(self.name)))
        self._lock = threading.RLock()
        self._connection: sqlite3.Connection | None = None
        self._prepared = False
        self._long_writes = 0
        self._scratch_numbers = count()
        self._swallowed: list[BaseException] = []  # raised in an SQL function; SQLite hides it

    @property
    def option(self) -> str:
        """What a command needs to find this file."""
        return "" if self.name == _default_name() else f" --db {shlex.quote(self.name)}"

    def exists(self) -> bool:
        """Whether there is a catalogue. Any other file is refused."""
        with self._lock:
            if self._connection is None and os.path.lexists(self.path):
                self._open(create=False)
            return self._connection is not None

    def close(self) -> None:
        with self._lock:
            if self._connection is not None:
                self._connection.close()
            self._connection, self._prepared = None, False

    @property
    def connection(self) -> sqlite3.Connection:
        with self._lock:
            if not self.exists():
                advice = f"make the standard one with: synth build{self.option}"
                raise InputError(f"there is no catalogue {self.name}; {advice}")
            assert self._connection is not None
            return self._connection

    def run(self, sql: str, parameters: Parameters = ()) -> list[Cells]:
        with self._lock:
            connection = self.connection
            return self._patiently(lambda: connection.execute(sql, parameters).fetchall())

    def value(self, sql: str, parameters: Sequence[Any] = ()) -> Any:
        return self.run(sql, parameters)[0][0]

    def run_many(self, sql: str, rows: Iterable[Sequence[Any]]) -> int:
        """Return the number of rows changed. A change of the file needs a transaction round it."""
        with self._lock, self.explaining():
            return self.connection.executemany(sql, rows).rowcount

    def run_users(self, sql: str) -> list[Cells]:
        """Run a statement that holds a user's SQL. It can fill a scratch table, and no other."""
        with self._lock:
            connection = self.connection
            connection.set_authorizer(evaluator.only_reading)
            try:
                return self.run(sql)
            finally:
                connection.set_authorizer(None)

    def insert(
        self,
        table: str,
        rows: Sequence[Cells],
        shared: Mapping[str, Any] | None = None,
        *,
        names: Sequence[str] | None = None,
        replace: bool = False,
    ) -> int:
        """Store the rows that are new, and return their number.

        `shared` fills some columns for all rows. The rows hold the cells of `names`, by default
        all other columns.
        """
        shared = shared or {}
        if names is None:
            names = [name for name in schema.TABLES[table].columns if name not in shared]
        columns = ", ".join(map(quoted, [*names, *shared]))
        start = f"INSERT OR {'REPLACE' if replace else 'IGNORE'} INTO {table} ({columns}) VALUES "
        one = f"({', '.join(['?'] * len(names) + list(map(literal, shared.values())))})"
        together = min(_BOUND_CELLS // len(names), 50)
        grouped = len(rows) - len(rows) % together
        groups = (
            tuple(chain.from_iterable(rows[at : at + together]))
            for at in range(0, grouped, together)
        )
        added = self.run_many(start + ", ".join([one] * together), groups) if grouped else 0
        return added + (self.run_many(start + one, rows[grouped:]) if len(rows) > grouped else 0)

    def pages(
        self, table: str, columns: str, size: int = PAGE
    ) -> Generator[list[Cells], None, None]:
        """All rows of a table, in their order."""
        last = -(2**63)
        sql = f"SELECT {columns}, rowid FROM {table} WHERE rowid > ? ORDER BY rowid LIMIT {size}"
        while rows := self.run(sql, [last]):
            last = rows[-1][-1]
            yield [row[:-1] for row in rows]

    @contextmanager
    def scratch(self, columns: str) -> Iterator[str]:
        """Yield the name of a temporary table. It lies outside the catalogue and spills to disk."""
        name, connection = f"scratch{next(self._scratch_numbers)}", self.connection
        self.run(f"CREATE TEMP TABLE {name} ({columns})")
        try:
            yield name
        finally:
            with self._lock, suppress(sqlite3.Error):
                connection.execute(f"DROP TABLE temp.{name}")

    def fill(self, scratch: str, rows: Sequence[Cells]) -> None:
        """Add rows to a scratch table. That takes no lock on the catalogue."""
        if not rows:
            return
        marks = ", ".join("?" * len(rows[0]))
        with self._lock:
            self.run("SAVEPOINT filling")  # or each row would be a transaction of its own
            try:
                self.run_many(f"INSERT INTO {scratch} VALUES ({marks})", rows)
            finally:
                with suppress(sqlite3.Error):
                    self.connection.execute("RELEASE filling")

    @contextmanager
    def transaction(self) -> Iterator[None]:
        """All of the block's changes or none. Creates the catalogue if there is none."""
        with self._lock:
            self.prepare()
            with self._transaction(self.connection):
                yield

    @contextmanager
    def long_write(self) -> Iterator[None]:
        """On a local disk, keep a write-ahead log meanwhile, so that readers need not wait.

        Elsewhere SQLite's rollback journal stays in use. At rest a catalogue is a single file.
        """
        if self.exists() and (faults := self.damage("quick_check")):
            raise failures.damaged(self.name, faults[0])
        self.prepare()
        mode = "WAL" if location.is_local(self.path) else "DELETE"
        with self._lock:
            self._long_writes += 1
        try:
            if self.value(f"PRAGMA main.journal_mode = {mode}") == "wal":
                self.run("PRAGMA synchronous = NORMAL")
            yield
        finally:
            self._end_long_write()

    def _end_long_write(self) -> None:
        steps = ("synchronous = FULL", "wal_checkpoint(PASSIVE)", "journal_mode = DELETE")
        with self._lock:
            self._long_writes -= 1
            # These fail while another program has the file open. The last to close it clears up.
            for pragma in () if self._long_writes else steps:
                with suppress(sqlite3.Error):
                    self.connection.execute(f"PRAGMA main.{pragma}").fetchall()

    def damage(self, check: str) -> list[str]:
        """What one of SQLite's own checks finds.

        While it walks the pages SQLite calls no handler. So it runs in another thread, and this
        one interrupts it on Ctrl-C or `cancel`.
        """
        from concurrent.futures import ThreadPoolExecutor, wait

        _ = self.connection  # refuses a file that is missing or no catalogue
        with (
            progress.task(f"Checking {self.path.name}"),
            closing(self._connect(self._reading_mode())) as connection,
            ThreadPoolExecutor(1) as thread,
        ):

            def check_pages() -> list[Cells]:
                connection.execute(f"PRAGMA cache_size = -{CACHE_KB}")
                return connection.execute(f"PRAGMA main.{check}(5)").fetchall()

            def findings() -> list[Cells]:
                future = thread.submit(check_pages)
                while not wait([future], timeout=0.1).done:
                    progress.check_cancelled()
                return future.result()

            try:
                rows = self._patiently(findings)
            finally:
                connection.interrupt()
        return [" ".join(text.split()) for (text,) in rows if text != "ok"]

    def prepare(self) -> None:
        """Make sure of a catalogue in the present format that can be written."""
        if not self.path.parent.is_dir():
            folder = Path(self.name).parent
            raise InputError(f"cannot write {self.name}: there is no folder {folder}")
        with self._lock:
            if not self.exists():
                self._open(create=True)
            elif not os.access(self.path, os.W_OK):
                raise WorkError(f"cannot write {self.name}: it is read-only")
            elif not self._prepared:
                self._upgrade(self.connection)
            self._prepared = True

    def forget_preparation(self) -> None:
        """Make the next write look again for what the file lacks."""
        self._prepared = False

    def _open(self, create: bool) -> None:
        if os.path.lexists(self.path):
            self._refuse_foreign()
        connection = self._connect("mode=rwc" if create else self._reading_mode())
        try:
            if create:
                self._upgrade(connection)
            elif self._version(connection) == 0:
                connection.close()
                return
            self._patiently(lambda: self._require_tables(connection))
        except BaseException:
            connection.close()
            raise
        self._connection = connection

    def _connect(self, mode: str) -> sqlite3.Connection:
        with self.explaining():
            connection = sqlite3.connect(
                location.address(self.path, mode),
                timeout=0.2,
                isolation_level=None,
                uri=True,
                check_same_thread=False,
            )
        evaluator.make_interruptible(connection)
        connection.create_function(
            FIELD_OF_ID, 2, _field_finder(self._swallowed), deterministic=True
        )
        return connection

    def _refuse_foreign(self) -> None:
        """Read the header alone first: a plain opening would play back another's journal."""
        if not self.path.is_file():
            what = "a folder" if self.path.is_dir() else "no file"
            raise InputError(f"{self.name} is not a catalogue: it is {what}")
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
        # SQLite would create a log for a file that was left in that mode. Closing the file drops
        # this process's locks on it, but no connection that can write holds one.
        with self.path.open("rb") as file:
            return "immutable=1" if file.read(19)[18:] == b"\2" else "mode=ro"

    def _version(self, connection: sqlite3.Connection) -> int:
        """The format version; 0 for an empty file."""

        def header() -> tuple[bool, int, int]:
            empty = self.path.stat().st_size == 0
            mark = connection.execute("PRAGMA application_id").fetchall()[0][0]
            version = connection.execute("PRAGMA user_version").fetchall()[0][0]
            # Another program may be creating it, or this read may have undone a killed creation.
            return (empty or self.path.stat().st_size == 0) and not mark, mark, version

        empty, mark, version = self._patiently(header)
        if empty:
            return 0
        if mark != schema.APPLICATION_ID or version < 1:
            raise failures.foreign(self.name)
        if version > schema.FORMAT_VERSION:
            reason = (
                f"it has format {version}, and this version reads up to {schema.FORMAT_VERSION}"
            )
            raise failures.newer(self.name, reason)
        return version

    def _upgrade(self, connection: sqlite3.Connection) -> None:
        current = self._version(connection) == schema.FORMAT_VERSION
        if current and self._patiently(lambda: migrations.is_current(connection)):
            # Another program may have upgraded the file since it was opened.
            self._patiently(lambda: migrations.drop_stand_ins(connection))
            return
        # Only an empty file heeds the page size.
        self._patiently(lambda: connection.execute("PRAGMA page_size = 8192"))
        with self._transaction(connection), self.explaining():
            migrations.upgrade(connection, self._version(connection))

    def _require_tables(self, connection: sqlite3.Connection) -> None:
        for table in sorted(schema.FIRST_TABLES):
            present = migrations.columns_of(connection, table)
            if not present:
                raise failures.damaged(self.name, f"its table {table} is gone")
            # Any field can be found again from the id.
            needed = ["id"] if table in schema.KIND_TABLES else schema.TABLES[table].columns
            for column in needed:
                if column not in present:
                    raise failures.damaged(self.name, f"its table {table} has no column {column}")
        migrations.stand_in(connection)
        connection.execute(f"PRAGMA cache_size = -{CACHE_KB}")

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
        """Try again while another program holds a lock. SQLite's own wait is deaf to Ctrl-C."""
        start, told = time.monotonic(), False
        with self.explaining():
            while True:
                try:
                    return action()
                except sqlite3.OperationalError as error:
                    waited = time.monotonic() - start
                    busy = (sqlite3.SQLITE_BUSY, sqlite3.SQLITE_PROTOCOL)
                    if failures.code_of(error) not in busy or waited > PATIENCE:
                        raise
                if waited > 5 and not told:
                    note(f"waiting for another program that has locked {self.name}")
                    told = True
                progress.check_cancelled()
                time.sleep(0.005)

    @contextmanager
    def explaining(self) -> Iterator[None]:
        try:
            yield
        except OverflowError:
            raise InputError(evaluator.TOO_LARGE) from None
        except sqlite3.Error as error:
            if failures.code_of(error) == sqlite3.SQLITE_INTERRUPT:
                raise evaluator.interruption() from None
            if not self._swallowed:
                raise failures.explained(error, self.name) from None
            cause = self._swallowed.pop()
            if isinstance(cause, Exception) and not isinstance(cause, SynthError | MemoryError):
                raise self.damaged_row() from None
            raise cause from None

    def damaged_row(self) -> InputError:
        """Anyone can edit a catalogue, so a cell may hold anything."""
        return InputError(f"{self.name} has a damaged row; find it with: synth verify{self.option}")


def _default_name() -> str:
    return os.environ.get("SYNTH_DB") or DEFAULT_PATH


def _field_finder(swallowed: list[BaseException]) -> Callable[[str, str], Any]:
    """The SQL function FIELD_OF_ID. It notes in `swallowed` why it failed."""
    structure_of = lru_cache(maxsize=1)(Structure._listed)  # a row's fields are asked in a run

    def field_of_id(name: str, id: str | None) -> Any:
        try:
            progress.check_cancelled()
            cell = None if id is None else field_of(name).cell(value_of(structure_of(id), name))
            if isinstance(cell, int) and cell >= 2**63:
                raise InputError(evaluator.TOO_LARGE)
            return cell
        except BaseException as error:
            swallowed.append(error)
            raise

    return field_of_id
