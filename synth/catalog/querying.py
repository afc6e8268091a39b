"""Reading a selection from the catalogue."""

import json
from collections.abc import Generator, Iterator, Sequence
from contextlib import closing, contextmanager, suppress
from functools import reduce
from typing import Any

from synth._base.errors import InputError, SynthError, WorkError
from synth._base.notes import note
from synth.catalog import attached, coverage, schema
from synth.catalog.expressions import Names
from synth.catalog.store import PAGE, BadStatement, Row, Store
from synth.generate.cases import MAX_LINKS, Case, cases
from synth.generate.listing import batches, check_limit
from synth.generate.selection import Selection
from synth.generate.values import spell
from synth.generate.work import Order
from synth.structure.fields import FIELDS, check_kind, fields_of, record_of

Words = str | Sequence[str] | None


class Query:
    """A selection, narrowed by a named class, the user's own fields and SQL."""

    def __init__(
        self,
        store: Store,
        kind: str,
        selectors: dict[str, Any],
        *,
        where: str | None = None,
        named: str | None = None,
        sort: Words = None,
        show: Words = None,
    ) -> None:
        self.store, self.named = store, named
        self.names = names = Names(store, check_kind(kind))
        self.table = names.table
        if not store.exists():
            raise _no_catalogue(store, Selection.of(kind, **selectors))
        own = {
            name: value
            for name, value in selectors.items()
            if name not in FIELDS and name in names.computed
        }
        self.selection = Selection.of(
            kind, **{name: value for name, value in selectors.items() if name not in own}
        )
        self._check_class()
        self.selected = coverage.matching(
            self.selection.kind, coverage.cells_of(self.selection.conditions), named
        )
        self.conditions = [
            self.selected,
            *(self._own_condition(name, value) for name, value in own.items()),
        ]
        if where is not None:
            self.conditions.append(names.condition(where, "--where"))
        self.ordering = [] if sort is None else names.ordering(sort)
        self._options = " or ".join(
            name for name, given in [("--where", where), ("--sort", sort)] if given is not None
        )
        for name in split(show):
            names.show(name)
        self.cases = self._cases()
        self.missing = coverage.missing(
            store, self.cases, coverage.shard_text(self.selection), named
        )

    @property
    def complete(self) -> bool:
        sizes = self.selection.allowed("links")
        return not self.missing and sizes is not None and max(sizes) <= MAX_LINKS

    @property
    def extras(self) -> list[str]:
        """The keys of a record that follow the fields."""
        return [*self.names.computed, *self.names.results]

    def count(self, by: Sequence[str] = ()) -> list[Row]:
        """A row for each value of the columns `by`, with its count last."""
        keys = []
        for name in by:
            if (column := self.names.column(name)) is None:
                raise InputError(f"--by: there is no {name!r}. {self.names.known()}")
            keys.append(column)
        tally = f"count(DISTINCT {self.table}.id)" if self.names.analyses else "count(*)"
        grouping = f"GROUP BY {', '.join(keys)} ORDER BY {', '.join(keys)}" if keys else ""
        with self._source() as source:
            rows = self._run(f"SELECT {', '.join([*keys, tally])} {source} {grouping}")
        self.warn()
        return rows

    def rows(self, fields: Sequence[str], limit: int | None = None) -> Generator[Row, None, None]:
        """The cells of `fields`, and after them what the extras are made from. A bad query is refused at once.

        A structure comes once, with the first of its results that match.
        """
        stream = self._rows(fields, check_limit(limit))
        next(stream)
        self.warn()
        return stream

    def records(
        self, fields: Sequence[str], limit: int | None = None
    ) -> Generator[dict[str, Any], None, None]:
        rows = self.rows(fields, limit)

        def stream() -> Generator[dict[str, Any], None, None]:
            documents = self._documents
            with closing(rows), self.decoding():
                for row in rows:
                    record = record_of(fields, row[: len(fields)])
                    if extras := row[len(fields) :]:
                        record |= self._extras(documents, extras)
                    yield record

        return stream()

    @contextmanager
    def decoding(self) -> Iterator[None]:
        """Anyone can edit a catalogue, so a cell may hold anything."""
        try:
            yield
        except SynthError:
            raise
        except (ValueError, TypeError, AttributeError):
            advice = f"find it with: synth verify{self.store.option}"
            raise InputError(f"{self.store.name} has a damaged row; {advice}") from None

    @property
    def _documents(self) -> list[tuple[str, str]]:
        return [
            (analysis, column)
            for analysis in self.names.analyses
            for column in ("result", "parameters")
        ]

    def _rows(self, fields: Sequence[str], limit: int | None) -> Generator[Row, None, None]:
        names, table = self.names, self.table
        found = [f"_found{number}" for number in range(len(names.analyses))]
        ordering = [
            *self.ordering,
            f"{table}.links",
            f"{table}.rowid",
            *(f"{column} DESC" for column in found),
        ]
        # The order goes to a scratch table first, so that the catalogue is not locked while the reader takes its time.
        with self.store.scratch(
            ", ".join(["_row INTEGER UNIQUE" if found else "_row INTEGER", *found])
        ) as chosen:
            with self._source() as source:
                self._run(
                    f"INSERT OR IGNORE INTO {chosen} SELECT {', '.join([f'{table}.rowid', *found])} {source} "
                    f"ORDER BY {', '.join(ordering)} LIMIT {-1 if limit is None or found else limit}"
                )
            connection = self.store.connection
            total = self.store.value(f"SELECT coalesce(max(rowid), 0) FROM {chosen}")
            total = total if limit is None else min(total, limit)
            yield ()
            columns = [
                *(f"{table}.{schema.quoted(name)}" for name in fields),
                *map(names.own_column, names.computed),
            ]
            columns += [
                f"(SELECT {column} FROM results WHERE rowid = {found[names.analyses.index(analysis)]})"
                for analysis, column in self._documents
            ]
            sql = (
                f"SELECT {', '.join(columns)} FROM {chosen} CROSS JOIN {table} ON {table}.rowid = _row "
                f"WHERE {chosen}.rowid > ? AND {chosen}.rowid <= ? ORDER BY {chosen}.rowid"
            )
            for start in range(0, total, PAGE):
                if self.store.connection is not connection:
                    raise WorkError("the catalogue was closed before all its records were read")
                yield from self.store.run(sql, [start, min(start + PAGE, total)])

    def _extras(self, documents: Sequence[tuple[str, str]], cells: Row) -> dict[str, Any]:
        own = dict(zip(self.names.computed, cells, strict=False))
        loaded = {
            place: text and json.loads(text)
            for place, text in zip(documents, cells[len(own) :], strict=True)
        }
        return own | {
            name: reduce(_step, key.path, loaded[key.analysis, key.column])
            for name, key in self.names.results.items()
        }

    @contextmanager
    def _source(self) -> Iterator[str]:
        """FROM and WHERE."""
        joins = "".join(
            f" LEFT JOIN (SELECT rowid AS _found{number}, id AS _id{number}, result AS _result{number}, "
            f"parameters AS _parameters{number} FROM results WHERE analysis = {schema.literal(analysis)}) "
            f"ON _id{number} = {self.table}.id"
            for number, analysis in enumerate(self.names.analyses)
        )
        source = f"FROM {self.table}{joins} WHERE {' AND '.join(self.conditions)}"
        if self.selection.shard is None:
            yield source
            return
        # A row does not say which shard it falls in, so the enumerator is asked.
        with (
            self.store.scratch("id TEXT PRIMARY KEY") as shard,
            closing(batches(self.selection, Order("ids"))) as lines,
        ):
            for batch in lines:
                self.store.run(
                    f"INSERT INTO {shard} SELECT value FROM json_each(?)",
                    [json.dumps(batch.decode().split())],
                )
            yield f"{source} AND {self.table}.id IN {shard}"

    def _run(self, sql: str) -> list[Row]:
        try:
            with self.store.only_reading():
                return self.store.run(sql)
        except BadStatement as error:
            if not self._options:
                raise
            hint = f". {self.names.known()}" if "no such column" in str(error) else ""
            raise InputError(f"{self._options}: {error}{hint}") from None

    def _own_condition(self, name: str, value: object) -> str:
        if value is None:
            return "true"
        allowed = value if isinstance(value, list | set | frozenset | range) else [value]
        cells = json.dumps([attached.cell(one, name) for one in allowed])
        return (
            f"{self.names.column(name)} IN (SELECT value FROM json_each({schema.literal(cells)}))"
        )

    def _check_class(self) -> None:
        if self.named is not None:
            known = [
                name
                for (name,) in self.store.run("SELECT DISTINCT named FROM builds WHERE named != ''")
            ]
            if self.named not in known:
                others = (
                    f"it has {', '.join(known)}"
                    if known
                    else "Catalog.build makes one from a predicate"
                )
                raise InputError(f"{self.store.name} has no class named {self.named!r}; {others}")

    def _cases(self) -> list[Case]:
        """Without --links, those from the smallest size that the catalogue has of the selection to the largest."""
        if given := self.selection.allowed("links"):
            sizes = [size for size in given if size <= MAX_LINKS]
            return cases(self._sized(sizes)) if sizes else []
        with suppress(InputError):
            if held := self._sizes():
                return cases(self._sized(held))
        return []

    def _sizes(self) -> range:
        cells = coverage.cells_of(self.selection.conditions)
        records = coverage.builds(
            self.store, "kind = ? AND named = ?", [self.selection.kind, self.named or ""]
        )
        sizes = {
            one.links
            for one in records
            if all(cells.get(name, own) & own for name, own in one.cells.items())
        }
        for way in ("ASC", "DESC"):
            sql = f"SELECT links FROM {self.table} WHERE {self.selected} AND links <= ? ORDER BY links {way} LIMIT 1"
            sizes.update(*self.store.run(sql, [MAX_LINKS]))
        return range(min(sizes), max(sizes) + 1) if sizes else range(0)

    def _sized(self, sizes: Sequence[int]) -> Selection:
        if frozenset(sizes) == self.selection.allowed("links"):
            return self.selection
        return self.selection.replace(links=spell(set(sizes)), moving=None)

    def warn(self) -> None:
        gap = self._gap()
        for remark in (
            gap,
            *self._gaps_in_fields(),
            *self._hidden_results(everything=gap is not None),
        ):
            if remark:
                note(remark)

    def _gap(self) -> str | None:
        sizes, name = self.selection.allowed("links"), self.store.name
        if self.missing:
            rest = self._sized([case.links for case in self.missing])
            if self.named:
                return f"the class {self.named} is not completely built for {rest}; run Catalog.build with its predicate"
            return f"{name} is incomplete for this selection; build the rest with: synth build {rest}{self.store.option}"
        if sizes is None and not self.cases:
            command = f"synth build {self.selection} --links N{self.store.option}"
            return f"nothing of this selection is built in {name}; build it with: {command}"
        if sizes is not None and max(sizes) > MAX_LINKS:
            return f"past {MAX_LINKS} links a catalogue is never complete: it has only the structures that were added"
        return None

    def _gaps_in_fields(self) -> Iterator[str]:
        for name in dict.fromkeys(self.names.own_fields):
            has = f"EXISTS (SELECT 1 FROM computed WHERE field = ? AND id = {self.table}.id)"
            if lacking := self.store.value(
                f"SELECT count(*) FROM {self.table} WHERE {self.selected} AND NOT {has}", [name]
            ):
                yield f"{name} is not computed for {lacking} of the selected structures; run Catalog.compute on them"

    def _hidden_results(self, everything: bool) -> Iterator[str]:
        """Users forget that the defaults leave out sliders, compound hinges and higher pairs.

        With `everything`, a query that names no analysis is told too: one on an unbuilt selection is after results.
        """
        given = dict(self.selection.selectors)
        cells = coverage.cells_of(self.selection.conditions)
        asked = coverage.matching(
            self.selection.kind,
            {n: v for n, v in cells.items() if n in given or n == "links"},
            self.named,
        )
        for analysis in self.names.analyses or ["attached"] * everything:
            which = f" WHERE analysis = {schema.literal(analysis)}" if self.names.analyses else ""
            hidden = self.store.value(
                f"SELECT count(*) FROM {self.table} WHERE id IN (SELECT id FROM results{which}) "
                f"AND {asked} AND NOT ({self.selected})"
            )
            if hidden:
                yield (
                    f"the defaults of --dof, --family, --classes, --sliders, --compound and --inputs leave out "
                    f"{hidden} with {analysis} results; see them with: synth query results{self.store.option}"
                )


def split(words: Words) -> list[str]:
    """Names given in a list or with commas between."""
    given = [] if words is None else [words] if isinstance(words, str) else words
    return [name.strip() for text in given for name in str(text).split(",")]


def checked_fields(kind: str, columns: Words) -> list[str]:
    known = fields_of(check_kind(kind))
    for name in split(columns):
        if name not in known:
            raise InputError(f"{kind} have no field {name!r}; they have {', '.join(known)}")
    return split(columns) or known


def _no_catalogue(store: Store, selection: Selection) -> InputError:
    words = f" {selection}" if selection.allowed("links") and cases(selection) else ""
    return InputError(
        f"there is no catalogue {store.name}; make it with: synth build{words}{store.option}"
    )


def _step(document: Any, key: str) -> Any:
    return document.get(key) if isinstance(document, dict) else None
