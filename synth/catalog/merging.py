"""Joining the catalogues of shards."""

import os
from collections import Counter, defaultdict
from collections.abc import Collection, Iterator, Sequence
from contextlib import ExitStack, closing
from itertools import product

from synth._base import progress
from synth._base.errors import InputError, WorkError
from synth.catalog import columns, coverage, schema
from synth.catalog.coverage import KEY, Build
from synth.catalog.store import Store
from synth.generate.values import spell
from synth.structure.fields import KINDS

Held = list[tuple[Store, Build]]
_ROWS = 30_000  # for one transaction


def merge(target: Store, paths: Sequence[str | os.PathLike[str]]) -> None:
    """Join the sources. The target is untouched until they fit, and rows precede their record."""
    if not paths:
        raise InputError("give the catalogues to merge")
    with ExitStack() as stack:
        sources = [stack.enter_context(closing(Store(path))) for path in paths]
        for place, source in enumerate(sources):
            if not source.exists():
                raise InputError(f"there is no catalogue {source.name}")
            for earlier in sources[:place]:
                if os.path.samefile(earlier.path, source.path):
                    raise InputError(f"overlap: {source.name} is given twice")
            if faults := source.damage("quick_check"):
                raise InputError(
                    f"the catalogue {source.name} is damaged ({faults[0]}); build it again"
                )
        held = [(source, build) for source in sources for build in coverage.builds(source)]
        _check_fit(sources, held, coverage.builds(target) if target.exists() else [])
        for source, build in held:
            if build.state != "complete":
                continue
            if coverage.stored(source, build.kind, build.cells, build.named) < build.structures:
                raise InputError(
                    f"gap: {source.name} has lost structures of {build.selection}; build it again"
                )
        others = [
            source
            for source in sources
            if not (target.exists() and os.path.samefile(source.path, target.path))
        ]
        with target.long_write():
            _copy(others, target)
            _record(target, [build for _, build in held])


def _check_fit(sources: Sequence[Store], held: Held, present: Sequence[Build]) -> None:
    """`present` are the target's builds: they may close a gap, and are never an overlap."""
    _check_definitions([*(build for _, build in held), *present])
    divided: dict[tuple[str, str, str], Held] = defaultdict(list)
    for source, build in held:
        if build.shard:
            divided[build.kind, build.conditions, build.named].append((source, build))
    for parts in divided.values():
        _check_one_case(parts)
    for source, build in held:
        parts = [] if build.shard else divided.get((build.kind, build.conditions, build.named), [])
        if parts and all(source is not holder for holder, _ in parts):
            raise InputError(f"overlap: {_has(source, build)}, and {_has(*parts[0])}")
    _check_one_job(sources, divided.values())
    for parts in divided.values():
        first = parts[0][1]
        own = {
            one.shard
            for one in present
            if _division(one) == _division(first) and one.state == "complete"
        }
        for source, build in parts:
            if build.state != "complete" and build.shard not in own:
                command = _command(build.selection, build) + source.option
                raise InputError(f"gap: {source.name} is unfinished; finish it with: {command}")
        found = {
            int(shard.partition("/")[0]) for shard in own.union(build.shard for _, build in parts)
        }
        if len(found) < first.shards:
            raise _gap(first, found)


def _check_definitions(builds: Sequence[Build]) -> None:
    definitions: dict[str, str] = {}
    for build in builds:
        if definitions.setdefault(build.named, build.definition) != build.definition:
            raise InputError(
                f"mixed specifications: the class {build.named} was built with different predicates"
            )


def _check_one_case(parts: Held) -> None:
    holders: dict[str, Store] = {}
    first_source, first = parts[0]
    for source, build in parts:
        if build.shards != first.shards:
            raise InputError(
                f"mixed specifications: {_has(first_source, first)}, but {_has(source, build)}"
            )
        if build.plan != first.plan:
            raise InputError(
                f"mixed specifications: {first_source.name} and {source.name} are from versions "
                f"that divide the work differently ({first.version} and {build.version})"
            )
        if holders.setdefault(build.shard, source) is not source:
            both = f"{holders[build.shard].name} and {source.name}"
            raise InputError(f"overlap: {both} both have {build.selection}")


def _check_one_job(sources: Sequence[Store], divided: Collection[Held]) -> None:
    """When shards are to be joined, every file is a shard of the same job."""
    holders = [Counter(source for source, _ in parts) for parts in divided]
    jobs = list(zip(holders, divided, strict=True))
    if all(max(held.values()) >= parts[0][1].shards for held, parts in jobs):
        return
    for (held, parts), source in product(jobs, sources):
        if source not in held:
            own = coverage.builds(source)
            other = _has(source, own[-1]) if own else f"{source.name} has no build"
            raise InputError(f"mixed specifications: {_has(*parts[0])}, but {other}")


def _gap(first: Build, found: set[int]) -> InputError:
    # The count of shards is the user's, and may be huge.
    absent = [index for index in range(min(first.shards, len(found) + 1000)) if index not in found]
    whole = coverage.selection_of(first.selection)
    command = _command(str(whole.replace(shard=(absent[0], first.shards))), first)
    return InputError(
        f"gap: {first.shards - len(found)} of the {first.shards} shards of "
        f"{whole.replace(shard=None)} {'is' if len(absent) == 1 else 'are'} missing: "
        f"{spell(absent)}. Build each like this: {command} --db FILE"
    )


def _division(build: Build) -> tuple[object, ...]:
    return build.kind, build.conditions, build.named, bool(build.shard), build.shards, build.plan


def _has(source: Store, build: Build) -> str:
    return f"{source.name} has {build.selection}" + (
        f" under the class {build.named}" if build.named else ""
    )


def _command(selection: str, build: Build) -> str:
    return (
        f"Catalog.build with the predicate of {build.named}, on {selection}"
        if build.named
        else f"synth build {selection}"
    )


def _copy(sources: Sequence[Store], target: Store) -> None:
    """The target keeps its own value of a field or result that both have."""
    tables = [table for table in schema.TABLES if table not in ("builds", "stored_fields")]
    counts = (f"SELECT count(*) FROM {table}" for table in tables)
    total = sum(source.value(sql) for sql in counts for source in sources)
    for kind in KINDS:
        rows = sum(columns.size(store, kind) for store in (target, *sources))
        if rows > columns.SMALL or not all(columns.is_small(source, kind) for source in sources):
            columns.shed(target, kind)
    with progress.task("Merging", total) as advance:
        for source in sources:
            for table in tables:
                for copied in _copy_table(source, target, table):
                    advance(copied)
            source.close()  # frees its cache


def _copy_table(source: Store, target: Store, table: str) -> Iterator[int]:
    """Copy a page at a time, and yield the number of its rows."""
    kind = schema.KIND_TABLES.get(table)
    names = list(schema.TABLES[table].columns) if kind is None else columns.stored(target, kind)
    cells = schema.listed(table) if kind is None else ", ".join(columns.sql_of(source, kind, names))
    for rows in source.pages(table, cells, 500 if table == "results" else _ROWS):
        with target.transaction():
            if kind is None:
                target.insert(table, rows)
            else:
                columns.insert(target, kind, names, rows)
        yield len(rows)


def _record(target: Store, builds: Sequence[Build]) -> None:
    """Take over the records, provided that the rows add up to what they claim."""
    with target.transaction():
        for build in builds:
            kept = coverage.builds(
                target,
                f"{KEY} AND state = 'complete' AND (plan = ? OR shard = '')",
                [*build.key, build.plan],
            )
            if not kept or (build.state == "complete" and kept[0].structures != build.structures):
                target.insert("builds", [build], replace=True)
        merged = {build.key for build in builds}
        for parts in coverage.wholes(coverage.builds(target, "state = 'complete'")):
            first, claimed = parts[0], sum(part.structures for part in parts)
            if merged.isdisjoint(part.key for part in parts):
                continue
            if (found := coverage.stored(target, first.kind, first.cells, first.named)) != claimed:
                raise WorkError(
                    f"the builds of {first.selection} claim {claimed} structures of {first.links} "
                    f"links, but hold {found} different ones, so they do not count as complete. "
                    "Run synth verify on each file"
                )
