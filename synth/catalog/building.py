"""Filling the catalogue.

Units finish in a fixed order, so one number says how far a case has got. It is committed with the
rows it covers, and an id is stored once. So work may be cut off or repeated at any point, also by
two programs at once.
"""

from collections.abc import Sequence
from contextlib import closing, suppress
from dataclasses import dataclass
from typing import Any

from synth._base import progress
from synth._base.errors import Cancelled, InputError
from synth._base.notes import note
from synth._base.version import VERSION
from synth.catalog import columns, coverage
from synth.catalog.coverage import KEY, Build
from synth.catalog.fingerprint import fingerprint
from synth.catalog.store import Store, now
from synth.catalog.writing import CaseWriter, Transactions
from synth.generate.cases import Case, cases
from synth.generate.executor import execute
from synth.generate.listing import Predicate
from synth.generate.selection import Selection
from synth.generate.values import spell
from synth.generate.work import PLAN_VERSION, Order, Unit, units_of
from synth.structure.fields import FIELDS
from synth.structure.joint import pair_type

_PARENT_KINDS = {
    "mechanisms": "chains",
    "drives": "mechanisms",
    "schemes": "mechanisms",
    "groups": "trusses",
}

Plan = list[tuple[CaseWriter, Case, list[Unit]]]


@dataclass(frozen=True)
class Builder:
    """Builds selections into a store; with a predicate, as the class `named`."""

    store: Store
    jobs: int | None = None
    scheduler: str | None = None
    named: str = ""
    predicate: Predicate | None = None

    def build(self, selection: Selection) -> int:
        """Store what is missing of a selection, and return the number of structures added."""
        wanted = cases(selection)
        if self.predicate is None and selection.shard is None:
            wanted = coverage.missing(self.store, wanted)
            if wanted and (parents := _parents(selection, wanted)):
                self.build(parents)
        units = [units_of(case, selection.shard) for case in wanted]
        records = self._enrol_all(selection, wanted, units)
        most_links = max((case.size for case in wanted), default=0)
        columns.make_room(self.store, selection.kind, most_links)
        transactions = Transactions(self.store, selection.kind, may_hold=self.predicate is None)
        plan = [
            (CaseWriter(transactions, record, self.predicate), case, own)
            for record, case, own in zip(records, wanted, units, strict=True)
            if record.state != "complete"
        ]
        if any(writer.done for writer, _, _ in plan):
            total = sum(record.units for record in records)
            note(f"resuming {selection}: {total - len(_left(plan))} of {total} units are done")
        try:
            while _left(plan):
                self._perform(plan, transactions)
        except BaseException:
            with progress.uncancellable(), suppress(Exception):
                transactions.close(finished=False)
            raise
        transactions.close(finished=True)
        return sum(writer.added for writer, _, _ in plan)

    def _enrol_all(
        self, selection: Selection, wanted: Sequence[Case], units: Sequence[Sequence[Unit]]
    ) -> list[Build]:
        definition = "" if self.predicate is None else fingerprint(self.predicate)
        with self.store.transaction():
            retired = self._retire(definition)
            records = [
                self._enrol(selection, case, len(own), definition)
                for case, own in zip(wanted, units, strict=True)
            ]
        keys = {record.key for record in records}
        if stale := dict.fromkeys(old.selection for old in retired if old.key not in keys):
            note(
                f"the predicate of {self.named} has changed; build it again for {', '.join(stale)}"
            )
        return records

    def _retire(self, definition: str) -> list[Build]:
        """What another predicate built under this name no longer counts as built."""
        other = "named = :named AND definition != :definition"
        names = {"named": self.named, "definition": definition}
        retired = coverage.builds(self.store, other, names)
        reset = "state = 'partial', units_done = 0, definition = :definition"
        self.store.run(f"UPDATE builds SET {reset} WHERE {other}", names)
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
            version=VERSION,
            updated=now(),
        )
        for old in coverage.builds(self.store, KEY, fresh.key):
            same_work = (old.plan, old.units, old.definition) == (fresh.plan, units, definition)
            # A predicate may depend on more than its fingerprint sees, so it is asked again.
            ask_again = old.state == "complete" and self.predicate is not None
            if same_work and old.units_done and not ask_again:
                return old
        self.store.insert("builds", [fresh], replace=True)
        return fresh

    def _perform(self, plan: Plan, transactions: Transactions) -> None:
        """Do the units that are left. Return early, with fewer columns, if the table gets large."""
        kind, left = transactions.kind, _left(plan)
        order = Order("rows", _share_out(plan, columns.stored(self.store, kind)))
        may_shed = bool(columns.spare(self.store, kind))
        units = [unit for _, unit in left]
        results = execute(units, order, jobs=self.jobs, scheduler=self.scheduler)
        writer = left[0][0]
        with progress.task(f"Building {kind}", len(left)) as advance, closing(results):
            try:
                for index, rows in results:
                    writer = left[index][0]
                    if rows is None:
                        writer.finish_unit()
                        advance(1)
                    else:
                        writer.take(rows)
                    if may_shed and self._outgrown(plan, transactions.before):
                        break
                else:
                    return
            except (KeyboardInterrupt, Cancelled):
                if transactions.intact:
                    with progress.uncancellable():
                        writer.abandon_unit()
                raise
        writer.abandon_unit()
        columns.shed(self.store, kind)

    @staticmethod
    def _outgrown(plan: Plan, before: int) -> bool:
        """Whether the table will be large. The units of a case are about equal."""
        return before + sum(writer.expected for writer, _, _ in plan) > columns.SMALL


def _left(plan: Plan) -> list[tuple[CaseWriter, Unit]]:
    return [(writer, unit) for writer, _, units in plan for unit in units[writer.done :]]


def _share_out(plan: Plan, stored: Sequence[str]) -> tuple[str, ...]:
    """Tell each writer the cells that its case settles, and return the fields that rows hold."""
    settled = [_settled(case) for _, case, _ in plan]
    fields = tuple(
        name for name in stored if name == "id" or not all(name in cells for cells in settled)
    )
    for (writer, _, _), cells in zip(plan, settled, strict=True):
        writer.fields = fields
        writer.settled = {name: cell for name, cell in cells.items() if name not in fields}
    return fields


def _settled(case: Case) -> dict[str, Any]:
    """The cells that all rows of a case share. Writing them into the statement saves a third."""
    allowed = coverage.cells_of(case.all_conditions())
    cells = {name: min(values) for name, values in allowed.items() if len(values) == 1}
    cells |= {"kind": case.kind, "moving": case.size - 1, "frame": 0}
    if case.compound == 0:
        cells["hinges"] = None
    if cells.get("sliders") == 0 and sum(case.pairs) == cells["p5"]:
        plain = {"subfamily": [5], "pair_types": [pair_type(0, case.family)] * cells["p5"]}
        cells |= {name: FIELDS[name].cell(value) for name, value in plain.items()}
    return cells


def _parents(selection: Selection, wanted: Sequence[Case]) -> Selection | None:
    """The parents, if about all are needed: the kernels list them faster than they are found."""
    given: dict[str, Any] = {name: text for name, text in selection.selectors if name != "inputs"}
    if selection.kind in _PARENT_KINDS and given.keys() <= coverage.INHERITED:
        given |= {"links": spell({case.size for case in wanted}), "moving": None}
        with suppress(InputError):  # a lone slider has no chain, and a group of one link no truss
            parents = Selection.of(_PARENT_KINDS[selection.kind], **given)
            return parents.replace(links={case.links for case in cases(parents)})
    return None
