"""The public face of the catalogue."""

import os
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal, Self, overload

from synth._base.checks import check_jobs
from synth._base.errors import InputError
from synth.catalog import attached, coverage, entries, merging, recipes, schema
from synth.catalog.attached import Functions
from synth.catalog.building import Builder
from synth.catalog.querying import Query, Words, checked_fields, split
from synth.catalog.store import Store
from synth.catalog.summary import built, summary
from synth.generate.listing import Predicate
from synth.generate.selection import Selection
from synth.structure.fields import FIELDS
from synth.structure.model import Structure, as_structure

if TYPE_CHECKING:
    from synth.catalog.verification import Verification

File = str | os.PathLike[str]


class Catalog:
    """Structures and their results in one SQLite file: `path`, or else $SYNTH_DB, or else catalog.db.

    The file is made by the first call that writes. Several programs may use it at once; each thread needs a Catalog of
    its own. Kinds and selectors are those of `synth.structures`.
    """

    def __init__(self, path: File | None = None) -> None:
        self._store = Store(path)
        self._store.exists()

    @property
    def path(self) -> Path:
        return self._store.path

    def close(self) -> None:
        """Let go of the file. Every change is saved already."""
        self._store.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def __repr__(self) -> str:
        return f"Catalog({self._store.name!r})"

    def build(
        self,
        kind: File | None = None,
        *,
        predicate: Predicate | None = None,
        named: str | None = None,
        fields: Functions | None = None,
        jobs: int | None = None,
        scheduler: str | None = None,
        **selectors: Any,
    ) -> list[dict[str, Any]]:
        """Store what is missing of a selection, with its parents. A build that was cut off resumes.

        In place of a kind, give a recipe: a TOML file, the name of one that comes with the package, or nothing for the
        standard one. With a `predicate`, only the structures that pass are stored, as the class `named`. `fields` are
        computed for the selection, as by `compute`. Returns `selection`, `structures` and `added` for each selection.
        """
        selections = recipes.selections(kind, selectors)
        functions = {} if fields is None else attached.check_functions(fields)
        check_jobs(jobs)
        builder = Builder(self._store, jobs, scheduler, _class_name(predicate, named), predicate)
        rows = []
        with self._store.long_write():
            for selection in selections:
                added = builder.build(selection)
                if functions:
                    self._compute(selection, functions, builder.named)
                structures, _ = built(self._store, selection, builder.named)
                rows.append({"selection": str(selection), "structures": structures, "added": added})
        return rows

    def compute(
        self, kind: str, fields: Functions, *, named: str | None = None, **selectors: Any
    ) -> int:
        """Store fields of your own, given as names and functions of a structure, for the stored part of a selection.

        They can then be used like any field in queries. Returns the number of structures.
        """
        functions = attached.check_functions(fields)
        selection = Selection.of(kind, **selectors)
        Query(self._store, kind, selectors, named=named).warn()
        if selection.shard:
            raise InputError("fields are computed for whole selections; leave the shard out")
        with self._store.long_write():
            return self._compute(selection, functions, named)

    def _compute(self, selection: Selection, functions: Functions, named: str | None) -> int:
        where = coverage.matching(selection.kind, coverage.cells_of(selection.conditions), named)
        return attached.compute(self._store, functions, schema.table_of(selection.kind), where)

    def query(
        self,
        kind: str,
        *,
        where: str | None = None,
        sort: Words = None,
        limit: int | None = None,
        named: str | None = None,
        **selectors: Any,
    ) -> list[Structure]:
        """The stored structures of a selection, by size. Warns if the selection is not completely built.

        `where` and `sort` are SQL on the fields, your own fields and attached results, as in
        `where="assur_class = 4 and motion.full_turn"` or `sort="lightest.mass, tau desc"`. `named` is a class that
        `build` made from a predicate.
        """
        found = Query(self._store, kind, selectors, where=where, named=named, sort=sort).rows(
            ["id"], limit
        )
        return [Structure._listed(row[0]) for row in found]

    def records(
        self,
        kind: str,
        *,
        where: str | None = None,
        sort: Words = None,
        show: Words = None,
        columns: Words = None,
        limit: int | None = None,
        named: str | None = None,
        **selectors: Any,
    ) -> Iterator[dict[str, Any]]:
        """What `query` finds, streamed as records of the fields, or of the `columns` among them, and your own fields.

        They also hold the results that `where`, `sort` or `show` name; an analysis in `show` gives all its values.
        """
        fields = checked_fields(kind, columns)
        return Query(
            self._store, kind, selectors, where=where, named=named, sort=sort, show=show
        ).records(fields, limit)

    @overload
    def count(
        self,
        kind: str,
        *,
        by: None = None,
        where: str | None = None,
        named: str | None = None,
        **selectors: Any,
    ) -> int: ...

    @overload
    def count(
        self,
        kind: str,
        *,
        by: str | Iterable[str],
        where: str | None = None,
        named: str | None = None,
        **selectors: Any,
    ) -> dict[Any, int]: ...

    def count(
        self,
        kind: str,
        *,
        by: str | Iterable[str] | None = None,
        where: str | None = None,
        named: str | None = None,
        **selectors: Any,
    ) -> int | dict[Any, int]:
        """How many structures `query` would find. With `by`, the count for each value, as in `synth.count`."""
        given = split(by if by is None or isinstance(by, str) else list(by))
        names = [
            name.replace("-", "_") if name.replace("-", "_") in FIELDS else name for name in given
        ]
        rows = Query(self._store, kind, selectors, where=where, named=named).count(names)
        if by is None:
            return int(rows[0][0])
        counts = {tuple(map(_value, names, row)): row[-1] for row in rows}
        return (
            {values[0]: n for values, n in counts.items()}
            if isinstance(by, str) and len(names) == 1
            else counts
        )

    def is_complete(self, kind: str, *, named: str | None = None, **selectors: Any) -> bool:
        """Whether finished builds cover the selection. One with no bound on its links is never complete."""
        return self._store.exists() and Query(self._store, kind, selectors, named=named).complete

    def summary(self) -> list[dict[str, Any]]:
        """What the catalogue holds: its selections, classes, totals, own fields and results, a row each."""
        return summary(self._store)

    def get(self, structure: Structure | str) -> dict[str, Any] | None:
        """The stored record of a structure or id, with your own fields; None if it is not in the catalogue."""
        found = as_structure(structure)
        record = entries.get(self._store, found)
        return record and record | attached.fields(self._store, found.id)

    def add(self, structure: Structure | str) -> str:
        """Store one structure and its parents, and return its id.

        One that breaks the definition of its kind, such as an open chain, is kept apart with its `fault`: it can hold
        results, and no query counts it.
        """
        found = as_structure(structure)
        with entries.adding(self._store, found):
            return found.id

    def attach(
        self,
        structure: Structure | str,
        analysis: str,
        parameters: Mapping[str, Any] | None,
        values: Mapping[str, Any],
    ) -> str:
        """Store the `values` that an analysis gave for a structure, which is added if need be. Returns its id.

        They replace those with the same analysis and parameters. Both dicts hold what JSON can; a number that is not
        finite becomes None. Links in them should be numbered as in the id, or named.
        """
        found = as_structure(structure)
        attached.attach(self._store, found, analysis, parameters, values)
        return found.id

    def results(
        self, structure: Structure | str | None = None, analysis: str | None = None
    ) -> list[dict[str, Any]]:
        """The results of one structure or of all, oldest first, each with `id`, `analysis`, `parameters`, `values`."""
        return attached.results(
            self._store, None if structure is None else as_structure(structure).id, analysis
        )

    def merge(self, files: File | Iterable[File]) -> None:
        """Take in other catalogues. Shards must make up whole selections: gaps, overlaps and mixtures are refused."""
        merging.merge(self._store, [files] if isinstance(files, str | os.PathLike) else list(files))

    def verify(self, *, jobs: int | None = None) -> "Verification":
        """Check everything again without the enumerator. The result is true if it has no `faults`."""
        from synth.catalog.verification import verify

        return verify(self._store, jobs)


def _class_name(predicate: Predicate | None, named: str | None) -> str:
    if predicate is None:
        if named is not None:
            raise InputError(f"the class {named!r} needs its predicate")
        return ""
    if not callable(predicate):
        raise InputError("the predicate must be a function of a structure")
    name = getattr(predicate, "__name__", "") if named is None else named
    if named is None and not name.isidentifier():
        raise InputError(
            'a build with a predicate makes a class; give it a name, as in named="my-class"'
        )
    return attached.check_name(name, "a class")


def _value(name: str, cell: object) -> object:
    field = FIELDS.get(name)
    return (
        field.form.value(cell) if field is not None and field.groups and cell is not None else cell
    )


def build(
    kind: File | None = None, *, db: File | None = None, **options: Any
) -> list[dict[str, Any]]:
    """Fill the catalogue `db`. The other arguments are those of `Catalog.build`."""
    with Catalog(db) as catalog:
        return catalog.build(kind, **options)


@overload
def query(
    kind: str, *, db: File | None = None, count: Literal[False] = False, **options: Any
) -> list[Structure]: ...


@overload
def query(kind: str, *, db: File | None = None, count: Literal[True], **options: Any) -> Any: ...


def query(kind: str, *, db: File | None = None, count: bool = False, **options: Any) -> Any:
    """Read the catalogue `db`: `Catalog.query`, or with `count`, `Catalog.count`."""
    with Catalog(db) as catalog:
        return catalog.count(kind, **options) if count else catalog.query(kind, **options)


def merge(files: File | Iterable[File], *, db: File | None = None) -> list[dict[str, Any]]:
    """Join catalogues into `db`, as `Catalog.merge` does, and return its summary."""
    with Catalog(db) as catalog:
        catalog.merge(files)
        return catalog.summary()


def verify(*, db: File | None = None, jobs: int | None = None) -> "Verification":
    """Check the catalogue `db`, as `Catalog.verify` does."""
    with Catalog(db) as catalog:
        return catalog.verify(jobs=jobs)
