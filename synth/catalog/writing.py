"""The rows of one case on their way into the file.

Ids arrive in no order, so a commit writes each page of a large table's key anew. Small builds
commit every second, and hold the lock only while they write. A large one keeps the key in the page
cache, commits every few seconds, and builds the indexes of the parents once, at the end.
"""

import time
from collections.abc import Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from itertools import product
from typing import Any

from synth._base import progress
from synth._base.version import VERSION
from synth.catalog import columns, entries, schema
from synth.catalog.coverage import KEY, Build
from synth.catalog.store import CACHE_KB, Cells, Store, now
from synth.generate.listing import Predicate
from synth.structure.model import Structure

BATCH = 10_000  # rows held in memory
INTERVAL = 1.0  # seconds after which finished units are committed, however few their rows
BULK_ROWS = 100_000  # written by one build, from which it counts as large
BULK_INTERVAL = 8.0  # seconds between the commits of a large build
_BULK_CACHE_KB = 115_000
_SORTING_KB = 8_000  # SQLite sorts in as much memory again as its cache has


class Transactions:
    """Decides when the rows that go into one table are committed."""

    def __init__(self, store: Store, kind: str, may_hold: bool) -> None:
        """Without `may_hold` no transaction outlasts a write, since a user's code runs between."""
        self.store, self.kind, self.may_hold = store, kind, may_hold
        self.before = columns.size(store, kind)
        self.written = 0
        self._bulk = self._unindexed = self._uncommitted = False
        self._open: ExitStack | None = None
        self._began = self._wrote = time.monotonic()

    @property
    def intact(self) -> bool:
        """False if a failure has undone earlier blocks, which their writer takes for stored."""
        return self._open is not None or not self._uncommitted

    @contextmanager
    def writing(self, rows: int) -> Iterator[None]:
        """A block whose changes are committed together, at its end or with a later block."""
        # Rows that come slowly, or in the last batch of a case, are not worth holding the lock for.
        flowing = rows >= BATCH and time.monotonic() - self._wrote < INTERVAL
        self.written += rows
        if self.written >= BULK_ROWS and self.may_hold:
            self._enter_bulk()
        if self._open is None:
            self._open, self._began = ExitStack(), time.monotonic()
            self._open.enter_context(self.store.transaction())
        try:
            yield
        except BaseException as error:
            held, self._open = self._open, None
            held.__exit__(type(error), error, error.__traceback__)
            raise
        if self._bulk and flowing and time.monotonic() - self._began < BULK_INTERVAL:
            self._uncommitted = True
        else:
            self.commit()
        self._wrote = time.monotonic()

    def commit(self) -> None:
        held, self._open = self._open, None
        if held is not None:
            held.close()
            self._uncommitted = False

    def _enter_bulk(self) -> None:
        if not self._bulk:
            self.store.run(f"PRAGMA cache_size = -{_BULK_CACHE_KB}")
            self._bulk = True
        if not self._unindexed and self.written >= self.before // 4:
            self._unindexed = True
            for name in schema.parents_of(self.kind):
                self.store.run(f"DROP INDEX IF EXISTS {schema.table_of(self.kind)}_by_{name}")

    def close(self, finished: bool) -> None:
        """Commit. A build that is cut off leaves the indexes to the next write."""
        self.commit()
        if self._unindexed:
            self.store.forget_preparation()
        if self._unindexed and finished:
            self.store.run(f"PRAGMA cache_size = -{_SORTING_KB}")
            with progress.task(f"Indexing {self.kind}"):
                self.store.prepare()
        if self._bulk:
            self.store.run(f"PRAGMA cache_size = -{CACHE_KB}")


class CaseWriter:
    """Takes the rows of a case, unit by unit, and records how far it has got.

    A row has the cells of `fields`, the id first. `settled` has those of the other columns.
    """

    def __init__(
        self, transactions: Transactions, record: Build, predicate: Predicate | None
    ) -> None:
        self.transactions, self.store = transactions, transactions.store
        self.record, self.predicate = record, predicate
        self.fields: Sequence[str] = ()
        self.settled: Mapping[str, Any] = {}
        self.rows: list[Cells] = []
        self.rejected: list[str] = []
        self.parents: dict[str, entries.PendingRow] = {}  # by id
        # The finished units, their structures, and how many of `rows` are theirs. It is one value,
        # so that Ctrl-C cannot part them.
        self.reached = record.units_done, record.structures, 0
        self.in_unit = self.added = 0
        self.flushed = time.monotonic()

    @property
    def done(self) -> int:
        return self.reached[0]

    @property
    def expected(self) -> int:
        """About how many structures the case has at least, by the units seen so far."""
        done, structures, _ = self.reached
        return max(structures + self.in_unit, structures * self.record.units // (done + 2))

    def take(self, rows: list[Cells]) -> None:
        if self.predicate is not None:
            verdicts = [(row, bool(self.predicate(Structure._listed(row[0])))) for row in rows]
            self.rejected += [row[0] for row, kept in verdicts if not kept]
            rows = [row for row, kept in verdicts if kept]
        # Parents are slow to work out, so that is not left for the commit, which Ctrl-C waits for.
        for parent in entries.parent_rows(self.store, self.fields, rows, self.parents):
            self.parents[parent.cells[0]] = parent
        self.rows += rows
        self.in_unit += len(rows)
        if len(self.rows) + len(self.parents) + len(self.rejected) >= BATCH:
            self.flush()

    def finish_unit(self) -> None:
        self.reached = self.done + 1, self.reached[1] + self.in_unit, len(self.rows)
        self.in_unit = 0
        if self.done == self.record.units or time.monotonic() - self.flushed > INTERVAL:
            self.flush()

    def abandon_unit(self) -> None:
        """The unit that was cut off will be done again, so its rows need not be waited for."""
        del self.rows[self.reached[2] :]
        self.in_unit = 0
        self.flush()
        self.transactions.commit()

    def flush(self) -> None:
        store, record, (done, structures, _) = self.store, self.record, self.reached
        with self.transactions.writing(len(self.rows)):
            entries.insert(store, self.parents.values())
            added = columns.insert(store, record.kind, self.fields, self.rows, self.settled)
            if record.named:
                members = [row[:1] for row in self.rows]
                added = store.insert("members", members, {"named": record.named})
                store.run_many(
                    "DELETE FROM members WHERE named = ? AND id = ?",
                    product([record.named], self.rejected),
                )
            state = "complete" if done == record.units else "partial"
            cells = [state, done, structures, VERSION, now()]
            store.run(
                "UPDATE builds SET state = ?, units_done = ?, structures = ?, version = ?, "
                f"updated = ? WHERE {KEY} AND plan = ? AND definition = ? AND units_done < ?",
                [*cells, *record.key, record.plan, record.definition, done],
            )
        self.rows, self.rejected, self.parents = [], [], {}
        self.reached = done, structures, 0
        self.added += added
        self.flushed = time.monotonic()
