"""Checking a catalogue without the enumerator."""

import csv
import json
import multiprocessing
import os
import signal
import sys
import threading
from collections import Counter, deque
from collections.abc import Generator, Iterable, Iterator, Sequence
from concurrent.futures import BrokenExecutor, Future, ProcessPoolExecutor
from contextlib import closing
from dataclasses import dataclass, field
from multiprocessing.connection import Connection, wait

from synth._base import progress
from synth._base.checks import check_jobs
from synth._base.errors import InputError, WorkError
from synth.catalog import coverage, recipes, schema
from synth.catalog.isomorphism import certificate, inversions
from synth.catalog.soundness import fault
from synth.catalog.store import Row, Store
from synth.generate.cases import cases
from synth.generate.work import row_of
from synth.structure.fields import KINDS, fields_of
from synth.structure.model import Structure

CHECKS = (
    "file",
    "ids",
    "fields",
    "definitions",
    "isomorphism",
    "inversions",
    "references",
    "stored counts",
    "known counts",
)
LISTED = 20  # faults described for each check
_CHUNK = 200  # rows for one task
_WORTH_PROCESSES = 2000  # rows

_abandoned = threading.Event()  # set in a child process whose findings are no longer wanted

Fault = tuple[str, str]  # the check, and what it found
Task = tuple[str, list[Row]]
Findings = tuple[
    list[Fault], list[Row], int
]  # faults; each id with its certificate and inversions; rows checked


@dataclass
class Verification:
    """True if nothing is wrong. `checked` and `failed` count by check, and `faults` describes the first of each."""

    checked: dict[str, int] = field(default_factory=lambda: dict.fromkeys(CHECKS, 0))
    failed: dict[str, int] = field(default_factory=lambda: dict.fromkeys(CHECKS, 0))
    faults: list[str] = field(default_factory=list)
    unfinished: list[str] = field(
        default_factory=list
    )  # selections whose build was cut off; that is no fault

    def __bool__(self) -> bool:
        return not self.faults

    def _add(self, check: str, description: str) -> None:
        self.failed[check] += 1
        if self.failed[check] <= LISTED:
            self.faults.append(description)


def verify(store: Store, jobs: int | None) -> Verification:
    report, cores = Verification(), check_jobs(jobs)
    report.checked["file"] = 1
    for description in store.damage("integrity_check"):
        report._add("file", f"the file is damaged: {description}")
    if report:
        with store.scratch("id, form, inversions") as forms:
            _check_rows(store, report, forms, cores)
            _check_references(store, report)
            try:
                _check_inversions(store, report, forms)
                _check_stored_counts(store, report)
                _check_known_counts(store, report)
            except (ValueError, TypeError, AttributeError) as error:
                report._add("stored counts", f"the table builds has a damaged row: {error}")
    return report


def _check_rows(store: Store, report: Verification, forms: str, cores: int) -> None:
    tables = {kind: schema.table_of(kind) for kind in KINDS}
    total = sum(store.value(f"SELECT count(*) FROM {table}") for table in tables.values())
    tasks = (
        (kind, rows)
        for kind, table in tables.items()
        for rows in store.pages(table, schema.listed(table), _CHUNK)
    )
    in_processes = cores > 1 and total > _WORTH_PROCESSES
    findings = (
        _in_processes(tasks, cores) if in_processes else (_inspect_here(task) for task in tasks)
    )
    with progress.task("Verifying", total) as advance, closing(findings):
        for faults, certificates, checked in findings:
            for check, description in faults:
                report._add(check, description)
            store.run_many(f"INSERT INTO {forms} VALUES (?, ?, ?)", certificates)
            report.checked["ids"] += checked
            for check in ("fields", "definitions", "isomorphism"):
                report.checked[check] += len(certificates)
            advance(checked)
        for one, other in store.run(
            f"SELECT min(id), max(id) FROM {forms} GROUP BY form HAVING count(*) > 1"
        ):
            report._add("isomorphism", f"{one} and {other} are isomorphic")


def _inspect_here(task: Task) -> Findings:
    """Ctrl-C is put off to the end of a row, since igraph may crash if it is raised inside BLISS."""
    handler = signal.getsignal(signal.SIGINT)
    if (
        threading.current_thread() is not threading.main_thread()
        or handler is not signal.default_int_handler
    ):
        return _inspect(task, threading.Event())
    pressed = threading.Event()
    signal.signal(signal.SIGINT, lambda *_: pressed.set())
    try:
        findings = _inspect(task, pressed)
    finally:
        signal.signal(signal.SIGINT, handler)
    if pressed.is_set():
        raise KeyboardInterrupt
    return findings


def _inspect(task: Task, stop: threading.Event = _abandoned) -> Findings:
    kind, rows = task
    names = fields_of(kind)
    faults, certificates = [], []
    for row in rows:
        if stop.is_set():
            break
        try:
            structure = Structure.from_id(row[0])
            if (structure.id, structure.kind) != (row[0], kind):
                raise InputError(f"{row[0]!r} is not an id of {kind}")
        except InputError as error:
            faults.append(("ids", str(error)))
            continue
        certificates.append(
            (
                structure.id,
                certificate(structure),
                inversions(structure) if kind == "chains" else None,
            )
        )
        if reason := fault(structure):
            faults.append(
                ("definitions", f"{structure.id} does not belong among the {kind}: {reason}")
            )
        elif (right := row_of(structure, names)) != row:
            wrong = [
                f"{name} is {a!r} and should be {b!r}"
                for name, a, b in zip(names, row, right, strict=True)
                if a != b
            ]
            faults.append(("fields", f"{structure.id}: {'; '.join(wrong)}"))
    return faults, certificates, len(rows)


def _in_processes(tasks: Iterable[Task], cores: int) -> Generator[Findings, None, None]:
    # A fork needs no main guard in the user's script. The children never touch the file.
    context = multiprocessing.get_context("fork" if sys.platform == "linux" else "spawn")
    listening, stopping = context.Pipe(duplex=False)
    pool = ProcessPoolExecutor(
        min(cores, 61), context, _follow_parent, (listening,)
    )  # Windows allows no more
    waiting: deque[Future[Findings]] = deque()
    try:
        for task in tasks:
            waiting.append(pool.submit(_inspect, task))
            if len(waiting) > 2 * cores:
                yield waiting.popleft().result()
        for future in waiting:
            yield future.result()
    except BrokenExecutor:
        raise WorkError("a process of the check ended abruptly; try again with --jobs 1") from None
    finally:
        with listening, stopping:
            stopping.send(None)
            pool.shutdown(cancel_futures=True)


def _follow_parent(listening: Connection) -> None:
    """Leave Ctrl-C to the parent: stop when it says so, and end if it dies."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    parent = multiprocessing.parent_process()
    assert parent is not None

    def follow() -> None:
        wait([listening, parent.sentinel])
        _abandoned.set()
        parent.join()
        os._exit(1)

    threading.Thread(target=follow, daemon=True).start()


def _check_inversions(store: Store, report: Verification, forms: str) -> None:
    """Where mechanisms are complete, a chain has one for each of its distinct links. This needs no known count."""
    records = coverage.builds(store, "kind = 'mechanisms' AND named = '' AND state = 'complete'")
    found = "(SELECT count(*) FROM mechanisms WHERE chain = chains.id)"
    for first, *_ in coverage.wholes(records):
        if first.cells.keys() <= coverage.INHERITED:
            selected = coverage.matching("chains", first.cells)
            source = f"FROM {forms} CROSS JOIN chains USING (id) WHERE {selected}"
            report.checked["inversions"] += coverage.stored(store, "chains", first.cells)
            for id, right, stored in store.run(
                f"SELECT id, inversions, {found} {source} AND inversions != {found}"
            ):
                report._add(
                    "inversions", f"the chain {id} has {right} mechanisms, but {stored} are stored"
                )


def _check_references(store: Store, report: Verification) -> None:
    homes = [*map(schema.table_of, KINDS), "others"]
    links = [
        (table, name, [parent, "others"])
        for table in homes
        for name, parent in schema.TABLES[table].references.items()
    ]
    for table, name, targets in [
        *links,
        *((table, "id", homes) for table in ("members", "computed", "results")),
    ]:
        absent = " AND ".join(
            f"NOT EXISTS (SELECT 1 FROM {target} WHERE id = own.{name})" for target in targets
        )
        report.checked["references"] += store.value(f"SELECT count({name}) FROM {table}")
        for (id,) in store.run(
            f"SELECT DISTINCT {name} FROM {table} AS own WHERE {name} IS NOT NULL AND {absent}"
        ):
            report._add(
                "references", f"the table {table} refers to {id}, which is not in the catalogue"
            )
    for rows in store.pages("results", "id, analysis, parameters, result", _CHUNK):
        for id, analysis, *texts in rows:
            if not all(map(_is_object, texts)):
                report._add("fields", f"the {analysis} result of {id} is not a JSON object")


def _is_object(text: str) -> bool:
    try:
        return isinstance(json.loads(text), dict)
    except (ValueError, TypeError):
        return False


def _check_stored_counts(store: Store, report: Verification) -> None:
    records = coverage.builds(store)
    finished = [record for record in records if record.state != "partial"]
    for parts, exact in _claims(finished):
        first, claimed = parts[0], sum(part.structures for part in parts)
        found = coverage.stored(store, first.kind, first.cells, first.named)
        report.checked["stored counts"] += 1
        if found < claimed or (exact and found > claimed):
            what = (
                f"the class {first.named} of {first.selection}" if first.named else first.selection
            )
            report._add(
                "stored counts",
                f"{what} was built with {claimed} of {first.links} links, but {found} are stored",
            )
    for words, named in Counter(
        (record.selection, record.named) for record in records if record.state != "complete"
    ):
        selection = coverage.selection_of(words)
        if coverage.missing(store, cases(selection), coverage.shard_text(selection), named):
            report.unfinished.append(f"{words} --named {named}" if named else words)


def _claims(finished: Sequence[coverage.Build]) -> Iterator[tuple[list[coverage.Build], bool]]:
    """Builds, and whether their count is exact: a shard alone gives only a lower bound."""
    wholes = coverage.wholes(finished)
    yield from ((parts, True) for parts in wholes)
    joined = {part for parts in wholes for part in parts}
    yield from (([record], False) for record in finished if record not in joined)


def _check_known_counts(store: Store, report: Verification) -> None:
    with recipes.shipped("counts.csv").open(encoding="utf-8", newline="") as file:
        for known in csv.DictReader(file):
            selection = coverage.selection_of(f"{known['kind']} {known['selectors']}")
            if not coverage.missing(store, cases(selection)):
                report.checked["known counts"] += 1
                found = coverage.stored(
                    store, selection.kind, coverage.cells_of(selection.conditions)
                )
                if found != int(known["count"]):
                    report._add(
                        "known counts",
                        f"{selection}: {found} are stored, but there are {known['count']} ({known['source']})",
                    )
