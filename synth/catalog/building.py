"""Filling the catalogue.

Units finish in a fixed order, so one number says how far a case has got. It is committed with the rows it covers, and
an id is stored once, so work may be cut off or repeated at any point, also by two programs at once.
"""

import time
from collections.abc import Mapping, Sequence
from contextlib import closing, suppress
from dataclasses import dataclass
from itertools import product
from typing import Any

from synth import __version__
from synth._base import progress
from synth._base.errors import InputError
from synth._base.notes import note
from synth.catalog import coverage, entries, schema
from synth.catalog.coverage import KEY, Build
from synth.catalog.fingerprint import fingerprint
from synth.catalog.store import Row, Store, now
from synth.generate.cases import Case, cases
from synth.generate.executor import execute
from synth.generate.listing import Predicate
from synth.generate.selection import Selection
from synth.generate.values import spell
from synth.generate.work import PLAN_VERSION, Order, Unit, units_of
from synth.structure.fields import FIELDS, fields_of
from synth.structure.joint import pair_type
from synth.structure.model import Structure

BATCH = 50_000  # rows held for one transaction
INTERVAL = 1.0  # seconds after which finished units are committed, however few their rows
_PARENT_KINDS = {
    "mechanisms": "chains",
    "drives": "mechanisms",
    "schemes": "mechanisms",
    "groups": "trusses",
}


@dataclass(frozen=True)
class Builder:
    store: Store
    jobs: int | None = None
    scheduler: str | None = None
    named: str = ""
    predicate: Predicate | None = None

    def build(self, selection: Selection) -> int:
        """Store what is missing of a selection, and return the number of structures added."""
        wanted, shard = cases(selection), coverage.shard_text(selection)
        if self.predicate is None and not shard:
            wanted = coverage.missing(self.store, wanted)
            if wanted and (parents := _parents(selection, wanted)):
                self.build(parents)
        definition = "" if self.predicate is None else fingerprint(self.predicate)
        planned = [(case, units_of(case, selection.shard)) for case in wanted]
        with self.store.transaction():
            retired = self._retire(definition)
            records = [
                self._enrol(selection, case, len(units), definition) for case, units in planned
            ]
        keys = {record.key for record in records}
        if stale := ", ".join(
            dict.fromkeys(record.selection for record in retired if record.key not in keys)
        ):
            note(f"the predicate of {self.named} has changed; build it again for {stale}")
        settled = [_settled(case) for case in wanted]
        fields = tuple(
            name
            for name in fields_of(selection.kind)
            if not all(name in cells for cells in settled)
        )
        left: list[tuple[_Writer, Unit]] = []
        for record, cells, (_, units) in zip(records, settled, planned, strict=True):
            if record.state != "complete":
                writer = _Writer(
                    self, record, fields, {name: cells[name] for name in cells.keys() - fields}
                )
                left += [(writer, unit) for unit in units[record.units_done :]]
        if any(writer.done for writer, _ in left):
            total = sum(record.units for record in records)
            note(f"resuming {selection}: {total - len(left)} of {total} units are done")
        if left:
            self._perform(left, Order("rows", fields), f"Building {selection.kind}")
        return sum(writer.added for writer in dict(left))

    def _retire(self, definition: str) -> list[Build]:
        """What another predicate built under this name no longer counts as built."""
        other, names = (
            "named = :named AND definition != :definition",
            {"named": self.named, "definition": definition},
        )
        retired = coverage.builds(self.store, other, names)
        self.store.run(
            f"UPDATE builds SET state = 'partial', units_done = 0, definition = :definition WHERE {other}",
            names,
        )
        return retired

    def _enrol(self, selection: Selection, case: Case, units: int, definition: str) -> Build:
        """The record to go on from."""
        fresh = Build(
            kind=case.kind,
            links=case.links,
            family=case.family,
            dof=case.dof,
            state="partial" if units else "complete",
            structures=0,
            selection=str(selection),
            conditions=coverage.conditions_text(case),
            shard=coverage.shard_text(selection),
            named=self.named,
            definition=definition,
            units=units,
            units_done=0,
            plan=PLAN_VERSION,
            version=__version__,
            updated=now(),
        )
        for old in coverage.builds(self.store, KEY, fresh.key):
            fits = (old.plan, old.units, old.definition) == (
                fresh.plan,
                units,
                definition,
            ) and old.units_done
            # A predicate may depend on more than its fingerprint sees, so it is asked again whenever it is given.
            if fits and not (old.state == "complete" and self.predicate is not None):
                return old
        self.store.insert("builds", [fresh], replace=True)
        return fresh

    def _perform(
        self, left: Sequence[tuple["_Writer", Unit]], order: Order, description: str
    ) -> None:
        results = execute(
            [unit for _, unit in left], order, jobs=self.jobs, scheduler=self.scheduler
        )
        writer = left[0][0]
        with progress.task(description, len(left)) as advance, closing(results):
            try:
                for index, rows in results:
                    writer = left[index][0]
                    if rows is None:
                        writer.finish_unit()
                        advance(1)
                    else:
                        writer.take(rows)
            except KeyboardInterrupt:
                writer.save_finished()
                raise


class _Writer:
    """The rows of one case on their way into the file. The lock is held only while they are written.

    A row has the cells of `fields`, the id first. `settled` has those of the other columns.
    """

    def __init__(
        self, builder: Builder, record: Build, fields: Sequence[str], settled: Mapping[str, Any]
    ) -> None:
        self.store, self.predicate = builder.store, builder.predicate
        self.record, self.fields, self.settled = record, fields, settled
        self.rows: list[Row] = []
        self.rejected: list[str] = []
        self.parents: dict[str, tuple[str, Row]] = {}  # by id, with their tables
        # The finished units, their structures, and how many of `rows` are theirs: one value, which Ctrl-C cannot part.
        self.reached = record.units_done, record.structures, 0
        self.in_unit = self.added = 0
        self.committed = time.monotonic()

    @property
    def done(self) -> int:
        return self.reached[0]

    def take(self, rows: list[Row]) -> None:
        if self.predicate is not None:
            verdicts = [(row, bool(self.predicate(Structure._listed(row[0])))) for row in rows]
            self.rejected += [row[0] for row, kept in verdicts if not kept]
            rows = [row for row, kept in verdicts if kept]
        # Parents are slow to work out, so that is not left for the commit, which Ctrl-C has to wait for.
        for table, found in entries.parent_rows(
            self.store, self.fields, rows, self.parents
        ).items():
            self.parents |= {row[0]: (table, row) for row in found}
        self.rows += rows
        self.in_unit += len(rows)
        if len(self.rows) + len(self.parents) + len(self.rejected) >= BATCH:
            self.commit()

    def finish_unit(self) -> None:
        self.reached, self.in_unit = (
            (self.done + 1, self.reached[1] + self.in_unit, len(self.rows)),
            0,
        )
        if self.done == self.record.units or time.monotonic() - self.committed > INTERVAL:
            self.commit()
            self.committed = time.monotonic()

    def save_finished(self) -> None:
        """The unit that was cut off will be done again, so its rows need not be waited for."""
        del self.rows[self.reached[2] :]
        self.commit()

    def commit(self) -> None:
        store, record, (done, structures, _) = self.store, self.record, self.reached
        parents: entries.Rows = {}
        for table, row in self.parents.values():
            parents.setdefault(table, []).append(row)
        with store.transaction():
            entries.insert(store, parents)
            added = store.insert(schema.table_of(record.kind), self.rows, self.settled)
            if record.named:
                added = store.insert(
                    "members", [row[:1] for row in self.rows], {"named": record.named}
                )
                store.run_many(
                    "DELETE FROM members WHERE named = ? AND id = ?",
                    product([record.named], self.rejected),
                )
            state = "complete" if done == record.units else "partial"
            store.run(
                "UPDATE builds SET state = ?, units_done = ?, structures = ?, version = ?, updated = ? "
                f"WHERE {KEY} AND plan = ? AND definition = ? AND units_done < ?",
                [
                    state,
                    done,
                    structures,
                    __version__,
                    now(),
                    *record.key,
                    record.plan,
                    record.definition,
                    done,
                ],
            )
        self.rows, self.rejected, self.parents = [], [], {}
        self.reached = done, structures, 0
        self.added += added


def _settled(case: Case) -> dict[str, Any]:
    """The cells that all rows of a case share. They are written into the statement, which saves a third of the time."""
    cells = {
        name: min(allowed)
        for name, allowed in coverage.cells_of(case.all_conditions()).items()
        if len(allowed) == 1
    }
    cells |= {"kind": case.kind, "moving": case.size - 1}
    if case.compound == 0:
        cells["hinges"] = None
    if cells.get("sliders") == 0 and sum(case.pairs) == cells["p5"]:
        plain = {"subfamily": [5], "pair_types": [pair_type(0, case.family)] * cells["p5"]}
        cells |= {name: FIELDS[name].cell(value) for name, value in plain.items()}
    return cells


def _parents(selection: Selection, wanted: Sequence[Case]) -> Selection | None:
    """The parents of a selection that needs about all of them: the kernels list them faster than they are looked up."""
    given: dict[str, Any] = {name: text for name, text in selection.selectors if name != "inputs"}
    if selection.kind in _PARENT_KINDS and given.keys() <= coverage.INHERITED:
        given |= {"links": spell({case.size for case in wanted}), "moving": None}
        with suppress(InputError):  # a lone slider has no chain, and a group of one link no truss
            parents = Selection.of(_PARENT_KINDS[selection.kind], **given)
            return parents.replace(links={case.links for case in cases(parents)})
    return None
