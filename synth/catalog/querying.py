"""Reading a selection from the catalogue."""

import json
from collections.abc import Generator, Iterator, Sequence
from contextlib import closing, contextmanager, suppress
from functools import reduce
from typing import Any

from synth._base.errors import InputError, SynthError, WorkError
from synth._base.notes import note
from synth.catalog import attached, columns, coverage, schema
from synth.catalog.failures import BadStatement
from synth.catalog.store import PAGE, Cells, Store
from synth.catalog.vocabulary import Vocabulary
from synth.generate.cases import MAX_LINKS, Case, cases
from synth.generate.expressions import Term, Words, literal, split, terms
from synth.generate.listing import batches, check_limit
from synth.generate.selection import Selection
from synth.generate.values import spell
from synth.generate.work import Order
from synth.structure.fields import FIELDS, check_kind, fields_of, record_of

_SLOW_ROWS = 50_000  # for which working out a field takes seconds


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
        self.names = names = Vocabulary(store, check_kind(kind))
        self.kind, self.table = names.kind, names.table
        if not store.exists():
            raise _no_catalogue(store, Selection.of(kind, **selectors))
        own = {name: selectors[name] for name in names.computed if name in selectors}
        self.selection = Selection.of(
            kind, **{name: value for name, value in selectors.items() if name not in own}
        )
        self._check_class()
        self.cells = coverage.cells_of(self.selection.conditions)
        self.selected = coverage.matching(store, self.kind, self.cells, named)
        self.conditions = [self.selected, *map(self._own_condition, own, own.values())]
        self._options = [
            option for option, given in [("--where", where), ("--sort", sort)] if given is not None
        ]
        if where is not None:
            self.conditions.append(names.translate(where, "--where"))
        self.ordering = names.ordering(sort)
        self.deciding_fields = list(names.fields)  # those of --where and --sort
        self.shown_fields: list[str] = []
        self.expressions: dict[str, str] = {}  # of --show, by heading
        for term in terms(show, "--show"):
            if term.text.lower() == "all" and term.text not in names.keys:
                self.shown_fields += names.declared
            elif term.heading != term.text or not names.draw_on(term.text):
                self.expressions[term.heading] = self._term(term, "--show")
            elif field := names.field_named(term.text):
                self.shown_fields.append(field)
        self.cases = self._cases()
        shard = coverage.shard_text(self.selection)
        self.missing = coverage.missing(store, self.cases, shard, named)

    @property
    def complete(self) -> bool:
        sizes = self.selection.allowed("links")
        return not self.missing and sizes is not None and max(sizes) <= MAX_LINKS

    @property
    def extras(self) -> list[str]:
        """The keys of a record that follow the fields."""
        return [*self.names.computed, *self.names.results, *self.expressions]

    def count(self, by: Sequence[Term] = ()) -> dict[tuple[Any, ...], int]:
        """The number of structures for each value of the terms, in the order of the values."""
        keys = [self._term(term, "--by") for term in by]
        tally = f"count(DISTINCT {self.table}.id)" if self.names.analyses else "count(*)"
        places = ", ".join(str(place + 1) for place in range(len(keys)))
        grouping = f"GROUP BY {places} ORDER BY {places}" if keys else ""
        self._note_slow_fields()
        with self._source() as source:
            rows = self._run(f"SELECT {', '.join([*keys, tally])} {source} {grouping}")
        self.warn()
        fields = [self.names.field_named(term.text) for term in by]
        with self.decoding():
            return {tuple(map(_value, fields, row)): row[-1] for row in rows}

    def rows(self, fields: Sequence[str], limit: int | None = None) -> Generator[Cells, None, None]:
        """The cells of `fields`, then what the extras are made from. A bad query fails at once.

        A structure comes once, with the first of its results that match.
        """
        stream = self._rows(fields, check_limit(limit))
        if limit is None or self.ordering:
            self._note_slow_fields()
        next(stream)
        self.warn()
        return stream

    def records(
        self, fields: Sequence[str], limit: int | None = None
    ) -> Generator[dict[str, Any], None, None]:
        rows = self.rows(fields, limit)

        def stream() -> Generator[dict[str, Any], None, None]:
            with closing(rows), self.decoding():
                for row in rows:
                    record = record_of(fields, row[: len(fields)])
                    if extras := row[len(fields) :]:
                        record |= self._extras(extras)
                    yield record

        return stream()

    @contextmanager
    def decoding(self) -> Iterator[None]:
        """A block that turns cells into values."""
        try:
            yield
        except SynthError:
            raise
        except (ValueError, TypeError, AttributeError):
            raise self.store.damaged_row() from None

    def _term(self, term: Term, option: str) -> str:
        sql = self.names.translate(term.text, option)
        if term.is_name and sql == f"({term.text})" and not self.names.field_named(term.text):
            with suppress(BadStatement):
                self.store.run_users(f"SELECT {sql} FROM {self.table} LIMIT 0")
                return sql  # such as a column that the user has added
            raise InputError(f"{option}: there is no {term.text!r}. {self.names.known()}")
        if option not in self._options:
            self._options.append(option)
        return sql

    @property
    def _documents(self) -> list[tuple[str, str]]:
        parts = ("result", "parameters")
        return [(analysis, part) for analysis in self.names.analyses for part in parts]

    def _rows(self, fields: Sequence[str], limit: int | None) -> Generator[Cells, None, None]:
        """Yield an empty row once the structures are chosen, and then their rows."""
        names, table = self.names, self.table
        found = {analysis: f"_found{at}" for at, analysis in enumerate(names.analyses)}
        shown = [f"_shown{at}" for at in range(len(self.expressions))]
        layout = ["_row INTEGER UNIQUE" if found else "_row INTEGER", *found.values(), *shown]
        wanted = [
            *columns.sql_of(self.store, self.kind, fields),
            *map(names.own_column, names.computed),
            *shown,
            *(
                f"(SELECT {part} FROM results WHERE rowid = {found[analysis]})"
                for analysis, part in self._documents
            ),
        ]
        # The order goes to a scratch table first, so that a slow reader does not lock the file.
        with self.store.scratch(", ".join(layout)) as chosen:
            self._choose(chosen, list(found.values()), None if found else limit)
            connection = self.store.connection
            total = self.store.value(f"SELECT coalesce(max(rowid), 0) FROM {chosen}")
            total = total if limit is None else min(total, limit)
            yield ()
            sql = (
                f"SELECT {', '.join(wanted)} FROM {chosen} "
                f"CROSS JOIN {table} ON {table}.rowid = _row "
                f"WHERE {chosen}.rowid > ? AND {chosen}.rowid <= ? ORDER BY {chosen}.rowid"
            )
            for start in range(0, total, PAGE):
                if self.store.connection is not connection:
                    raise WorkError("the catalogue was closed before all its records were read")
                yield from self.store.run(sql, [start, min(start + PAGE, total)])

    def _choose(self, chosen: str, found: Sequence[str], limit: int | None) -> None:
        """Fill the scratch table `chosen`. `found` are the columns with the rowids of results."""
        table, shown = self.table, list(self.expressions.values())
        latest = [f"{column} DESC" for column in found]
        ordering = [*self.ordering, f"{table}.links", f"{table}.rowid", *latest]
        with self._source() as source:
            if shown:  # WHERE refuses an aggregate, which among the columns would merge all rows
                self._run(f"SELECT 1 {source} AND {' AND '.join(shown)} LIMIT 0")
            self._run(
                f"INSERT OR IGNORE INTO {chosen} "
                f"SELECT {', '.join([f'{table}.rowid', *found, *shown])} {source} "
                f"ORDER BY {', '.join(ordering)} LIMIT {-1 if limit is None else limit}"
            )

    def _extras(self, cells: Cells) -> dict[str, Any]:
        plain = [*self.names.computed, *self.expressions]
        texts = zip(self._documents, cells[len(plain) :], strict=True)
        loaded = {place: text and json.loads(text) for place, text in texts}
        return dict(zip(plain, cells, strict=False)) | {
            name: reduce(_step, key.path, loaded[key.analysis, key.column])
            for name, key in self.names.results.items()
        }

    @contextmanager
    def _source(self) -> Iterator[str]:
        """FROM and WHERE."""
        joins = "".join(
            f" LEFT JOIN (SELECT rowid AS _found{at}, id AS _id{at}, result AS _result{at}, "
            f"parameters AS _parameters{at} FROM results WHERE analysis = {literal(analysis)}) "
            f"ON _id{at} = {self.table}.id"
            for at, analysis in enumerate(self.names.analyses)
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
                ids = json.dumps(batch.decode().split())
                self.store.run(f"INSERT INTO {shard} SELECT value FROM json_each(?)", [ids])
            yield f"{source} AND {self.table}.id IN {shard}"

    def _run(self, sql: str) -> list[Cells]:
        try:
            return self.store.run_users(sql)
        except BadStatement as error:
            if not self._options:
                raise
            hint = f". {self.names.known()}" if "no such column" in str(error) else ""
            raise InputError(f"{' or '.join(self._options)}: {str(error)[:200]}{hint}") from None

    def _own_condition(self, name: str, value: object) -> str:
        if value is None:
            return "true"
        allowed = value if isinstance(value, list | set | frozenset | range) else [value]
        cells = json.dumps([attached.cell(one, name) for one in allowed])
        return f"{self.names.resolve([name])} IN (SELECT value FROM json_each({literal(cells)}))"

    def _check_class(self) -> None:
        if self.named is None:
            return
        rows = self.store.run("SELECT DISTINCT named FROM builds WHERE named != ''")
        known = [name for (name,) in rows]
        if self.named not in known:
            hint = "Catalog.build makes one from a predicate"
            others = f"it has {', '.join(known)}" if known else hint
            raise InputError(f"{self.store.name} has no class named {self.named!r}; {others}")

    def _cases(self) -> list[Case]:
        """Without --links, those from the least size that is stored to the greatest."""
        if given := self.selection.allowed("links"):
            sizes = [size for size in given if size <= MAX_LINKS]
            return cases(self._sized(sizes)) if sizes else []
        with suppress(InputError):
            if held := self._sizes():
                return cases(self._sized(held))
        return []

    def _sizes(self) -> range:
        records = coverage.builds(
            self.store, "kind = ? AND named = ?", [self.kind, self.named or ""]
        )
        sizes = {
            record.links
            for record in records
            if all(self.cells.get(name, own) & own for name, own in record.cells.items())
        }
        source = f"FROM {self.table} WHERE links <= {MAX_LINKS} AND {self.selected}"
        for way in ("ASC", "DESC"):
            sizes.update(*self.store.run(f"SELECT links {source} ORDER BY links {way} LIMIT 1"))
        return range(min(sizes), max(sizes) + 1) if sizes else range(0)

    def _sized(self, sizes: Sequence[int]) -> Selection:
        if frozenset(sizes) == self.selection.allowed("links"):
            return self.selection
        return self.selection.replace(links=spell(set(sizes)), moving=None)

    def warn(self) -> None:
        """Note what the user may take for granted, wrongly."""
        gap = self._gap()
        hidden = self._hidden_results(everything=gap is not None)
        for remark in filter(None, (gap, *self._gaps_in_fields(), *hidden)):
            note(remark)

    def _note_slow_fields(self) -> None:
        used = {*self.names.fields, *self.cells} - schema.FORMER_CELLS.keys()
        slow = [name for name in columns.absent(self.store, self.kind) if name in used]
        sizes = self.selection.allowed("links")
        within = coverage.matching(self.store, self.kind, {"links": sizes} if sizes else {})
        many = f"SELECT 1 FROM {self.table} WHERE {within} LIMIT 1 OFFSET {_SLOW_ROWS}"
        if slow and self.store.run(many):
            listed = ",".join(slow)
            note(
                f"{listed} must be worked out for each structure; to store that, run: "
                f"synth build {self.kind} --columns {listed}{self.store.option}"
            )

    def _gap(self) -> str | None:
        sizes, name, option = self.selection.allowed("links"), self.store.name, self.store.option
        if self.missing:
            rest = self._sized([case.links for case in self.missing])
            if self.named:
                return (
                    f"the class {self.named} is not completely built for {rest}; "
                    "run Catalog.build with its predicate"
                )
            return (
                f"{name} is incomplete for this selection; "
                f"build the rest with: synth build {rest}{option}"
            )
        if sizes is None and not self.cases:
            command = f"synth build {self.selection} --links N{option}"
            return f"nothing of this selection is built in {name}; build it with: {command}"
        if sizes is not None and max(sizes) > MAX_LINKS:
            return (
                f"past {MAX_LINKS} links a catalogue is never complete: "
                "it has only the structures that were added"
            )
        return None

    def _gaps_in_fields(self) -> Iterator[str]:
        has = f"EXISTS (SELECT 1 FROM computed WHERE field = ? AND id = {self.table}.id)"
        sql = f"SELECT count(*) FROM {self.table} WHERE {self.selected} AND NOT {has}"
        for name in dict.fromkeys(self.names.own_fields):
            if lacking := self.store.value(sql, [name]):
                yield (
                    f"{name} is not computed for {lacking} of the selected structures; "
                    "run Catalog.compute on them"
                )

    def _hidden_results(self, everything: bool) -> Iterator[str]:
        """Users forget that the defaults leave out sliders, compound hinges and higher pairs.

        With `everything`, a query that names no analysis is told too: one on an unbuilt selection
        is after results.
        """
        given = {"links", *dict(self.selection.selectors)}
        cells = {name: allowed for name, allowed in self.cells.items() if name in given}
        asked = coverage.matching(self.store, self.kind, cells, self.named)
        for analysis in self.names.analyses or ["attached"] * everything:
            which = f" WHERE analysis = {literal(analysis)}" if self.names.analyses else ""
            hidden = self.store.value(
                f"SELECT count(*) FROM {self.table} WHERE id IN (SELECT id FROM results{which}) "
                f"AND {asked} AND NOT ({self.selected})"
            )
            if hidden:
                yield (
                    "the defaults of --dof, --family, --classes, --sliders, --compound and "
                    f"--inputs leave out {hidden} with {analysis} results; "
                    f"see them with: synth query results{self.store.option}"
                )


def checked_fields(kind: str, names: Words, option: str = "columns") -> list[str]:
    """The fields named, which the kind must have; by default those of its standard record."""
    known = list(schema.TABLES[schema.table_of(check_kind(kind))].columns)
    given = [name.replace("-", "_") for name in split(names, option)]
    for name in given:
        if name not in known:
            raise InputError(f"{kind} have no field {name!r}; they have {', '.join(known)}")
    return given or fields_of(check_kind(kind))


def _value(field: str | None, cell: object) -> object:
    """The value of a cell, as a key of a count."""
    if field is None or cell is None or isinstance(value := FIELDS[field].form.value(cell), list):
        return cell
    return cell if isinstance(value, dict) else value


def _no_catalogue(store: Store, selection: Selection) -> InputError:
    words = f" {selection}" if selection.allowed("links") and cases(selection) else ""
    return InputError(
        f"there is no catalogue {store.name}; make it with: synth build{words}{store.option}"
    )


def _step(document: Any, key: str) -> Any:
    return document.get(key) if isinstance(document, dict) else None
