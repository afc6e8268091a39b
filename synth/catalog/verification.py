"""Checking a catalogue without the enumerator."""

import csv
import json
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import closing
from dataclasses import dataclass, field

from synth._base import pool, progress
from synth._base.checks import check_jobs
from synth.catalog import census, columns, coverage, recipes, schema
from synth.catalog.inspection import RowBatch, inspect
from synth.catalog.store import Store
from synth.generate.cases import cases
from synth.structure.fields import KINDS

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
_CHUNK = 2000  # rows for one task


@dataclass
class Verification:
    """What `verify` found. It is true if nothing is wrong.

    Attributes:
        checked: For each check, how many things it looked at.
        failed: For each check, how many faults it found.
        faults: The descriptions of the first 20 faults of each check.
        unfinished: The selections whose build was cut off. That is no fault.

    Example:
        >>> import synth
        >>> _ = synth.build("chains", links=6, db="two-chains.db")
        >>> synth.verify(db="two-chains.db").checked["ids"]
        2
    """

    checked: dict[str, int] = field(default_factory=lambda: dict.fromkeys(CHECKS, 0))
    failed: dict[str, int] = field(default_factory=lambda: dict.fromkeys(CHECKS, 0))
    faults: list[str] = field(default_factory=list)
    unfinished: list[str] = field(default_factory=list)

    def __bool__(self) -> bool:
        return not self.faults

    def _add(self, check: str, description: str) -> None:
        self.failed[check] += 1
        if self.failed[check] <= LISTED:
            self.faults.append(description)


def verify(store: Store, jobs: int | None) -> Verification:
    """Run every check, unless the file itself is damaged."""
    report, cores = Verification(), check_jobs(jobs)
    report.checked["file"] = 1
    for description in store.damage("integrity_check"):
        report._add("file", f"the file is damaged: {description}")
    if report:
        with store.scratch("id TEXT, form, inversions") as forms:
            _check_rows(store, report, forms, cores)
            store.run(f"CREATE INDEX temp.{forms}_of_chains ON {forms} (id) WHERE inversions > 0")
            _check_references(store, report)
            try:
                _check_inversions(store, report, forms)
                _check_stored_counts(store, report)
                _check_known_counts(store, report)
                _check_census(store, report)
            except (ValueError, TypeError, AttributeError) as error:
                report._add("stored counts", f"the table builds has a damaged row: {error}")
    return report


def _check_rows(store: Store, report: Verification, forms: str, cores: int) -> None:
    def batches() -> Iterator[RowBatch]:
        for table, kind in schema.KIND_TABLES.items():
            names = [name for name in columns.stored(store, kind) if name not in schema.REVISABLE]
            for rows in store.pages(table, ", ".join(columns.sql_of(store, kind, names)), _CHUNK):
                yield RowBatch(kind, names, rows)

    total = sum(store.value(f"SELECT count(*) FROM {table}") for table in schema.KIND_TABLES)
    findings = pool.parallel_map(inspect, batches(), total // _CHUNK + len(KINDS), cores)
    with progress.task("Verifying", total) as advance, closing(findings):
        for faults, found, checked in findings:
            for check, description in faults:
                report._add(check, description)
            store.fill(forms, found)
            report.checked["ids"] += checked
            for check in ("fields", "definitions", "isomorphism"):
                report.checked[check] += len(found)
            advance(checked)
        copies = f"SELECT min(id), max(id) FROM {forms} GROUP BY form HAVING count(*) > 1"
        for one, other in store.run(copies):
            report._add("isomorphism", f"{one} and {other} are isomorphic")


def _check_inversions(store: Store, report: Verification, forms: str) -> None:
    """Where mechanisms are complete, a chain has one for each of its distinct links."""
    records = coverage.builds(store, "kind = 'mechanisms' AND named = '' AND state = 'complete'")
    with store.scratch("parent TEXT PRIMARY KEY, number") as children:
        tally = "SELECT chain, count(*) FROM mechanisms WHERE chain IS NOT NULL GROUP BY chain"
        store.run(f"INSERT OR IGNORE INTO {children} {tally}")
        found = f"coalesce((SELECT number FROM {children} WHERE parent = chains.id), 0)"
        for first, *_ in coverage.wholes(records):
            if not first.cells.keys() <= coverage.INHERITED:
                continue
            selected = coverage.matching(store, "chains", first.cells)
            source = (
                f"FROM chains CROSS JOIN {forms} USING (id) WHERE inversions > 0 AND {selected}"
            )
            report.checked["inversions"] += coverage.stored(store, "chains", first.cells)
            wrong = f"SELECT id, inversions, {found} {source} AND inversions != {found}"
            for id, right, stored in store.run(wrong):
                description = f"the chain {id} has {right} mechanisms, but {stored} are stored"
                report._add("inversions", description)


def _check_references(store: Store, report: Verification) -> None:
    homes = [*map(schema.table_of, KINDS), "others", "specializations"]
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
        references = [row for row in csv.DictReader(file) if row["kind"] in KINDS]
    for known in references:
        selection = coverage.selection_of(f"{known['kind']} {known['selectors']}")
        found = {}
        if not coverage.missing(store, cases(selection)):
            cells = coverage.cells_of(selection.conditions)
            found["stored"] = coverage.stored(store, selection.kind, cells)
        if (total := census.stored_total(store, selection)) is not None:
            found["in the census"] = total
        for place, number in found.items():
            report.checked["known counts"] += 1
            if number != int(known["count"]):
                report._add(
                    "known counts",
                    f"{selection}: {number} are {place}, "
                    f"but there are {known['count']} ({known['source']})",
                )


def _check_census(store: Store, report: Verification) -> None:
    """Each part adds up to its total, and agrees with the rows where those are complete."""
    for part in census.stored_parts(store):
        report.checked["stored counts"] += 1
        selection, counts = part.selection, census.stored_counts(store, part)
        if counts is None:
            report._add("stored counts", f"the census of {selection} has lost or changed a row")
        elif not coverage.missing(store, cases(selection)):
            rows = coverage.matching(store, "mechanisms", coverage.cells_of(selection.conditions))
            tally = f"SELECT tau, contour, count(*) FROM mechanisms WHERE {rows} GROUP BY 1, 2"
            if {(tau, contour): number for tau, contour, number in store.run(tally)} != counts:
                report._add("stored counts", f"the census of {selection} differs from its rows")
