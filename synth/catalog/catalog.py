"""The public face of the catalogue."""

import os
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self, overload

from synth._base.calls import public_call
from synth._base.progress import Cancel, Progress
from synth.catalog import attached, census, entries, merging, requests, specializations
from synth.catalog.attached import Functions
from synth.catalog.querying import Query, checked_fields
from synth.catalog.specializations import is_specializations
from synth.catalog.store import Store
from synth.catalog.summary import summary
from synth.formats.tabular.table import Table, call_text
from synth.generate.expressions import Words, terms
from synth.generate.listing import Predicate
from synth.structure.model import Structure, as_structure

if TYPE_CHECKING:
    from synth.catalog.verification import Verification

File = str | os.PathLike[str]


class Catalog:
    """Structures and their results in one SQLite file.

    The file is made by the first call that writes. Several programs may use it at once, and several
    threads may share one Catalog. Kinds and selectors are those of `synth.structures`.

    Args:
        path: The file. By default it is $SYNTH_DB, or else catalog.db.

    Raises:
        InputError: If the file is no catalogue, is damaged, or is from a newer version.

    Example:
        >>> import synth
        >>> with synth.Catalog("chains.db") as catalog:
        ...     _ = catalog.build("chains", links=8)
        ...     catalog.count("chains", by="tau")
        {3: 9, 4: 7}
    """

    def __init__(self, path: File | None = None) -> None:
        self._store = Store(path)
        self._store.exists()

    @property
    def path(self) -> Path:
        """The absolute path of the file."""
        return self._store.path

    def close(self) -> None:
        """Let go of the file. Every change is saved already, and a later call opens it again.

        Example:
            >>> import synth
            >>> synth.Catalog("chains.db").close()
        """
        self._store.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def __repr__(self) -> str:
        return f"Catalog({self._store.name!r})"

    @public_call
    def build(
        self,
        kind: File | None = None,
        *,
        predicate: Predicate | None = None,
        named: str | None = None,
        fields: Functions | None = None,
        columns: Words = None,
        jobs: int | None = None,
        scheduler: str | None = None,
        progress: Progress | None = None,
        cancel: Cancel | None = None,
        **selectors: Any,
    ) -> list[dict[str, Any]]:
        """Store what is missing of a selection, with its parents. A build that was cut off resumes.

        Args:
            kind: A kind, or a recipe: a TOML file, or the name of one that comes with the package.
                By default it is the standard recipe.
            predicate: A function of a structure. Only those that pass are stored, as a class.
            named: The name of that class. By default it is the function's.
            fields: Fields of your own to compute for the selection, as in `compute`.
            columns: Fields that the kind's table is to store however large it gets, or "all".
                With a kind and no selectors, nothing else is done.
            jobs: The number of cores. By default all are used.
            scheduler: The address of a Dask scheduler to enumerate on.
            progress: Called with a description, the amount done and the total.
            cancel: An event that stops the work when it is set.
            **selectors: Which structures of the kind.

        Returns:
            For each selection a dict of `selection`, `structures` and `added`.

        Raises:
            InputError: If the selection or the recipe is wrong.
            WorkError: If the file cannot be written.

        Example:
            >>> import synth
            >>> with synth.Catalog("groups.db") as catalog:
            ...     catalog.build("groups", links=4)[0]["structures"]
            2
        """
        builder = requests.builder(self._store, predicate, named, jobs, scheduler)
        return requests.build(builder, kind, selectors, fields, columns)

    @public_call
    def compute(
        self,
        kind: str,
        fields: Functions,
        *,
        named: str | None = None,
        progress: Progress | None = None,
        cancel: Cancel | None = None,
        **selectors: Any,
    ) -> int:
        """Store fields of your own for the stored part of a selection. Queries can then use them.

        Args:
            kind: The kind.
            fields: The name of each field, and a function that gives its value for a structure.
            named: A class that `build` made, to compute them for its members alone.
            progress: Called with a description, the amount done and the total.
            cancel: An event that stops the work when it is set.
            **selectors: Which structures of the kind.

        Returns:
            The number of structures.

        Raises:
            InputError: If a name is taken, or a value is of a type that JSON cannot hold.

        Example:
            >>> import synth
            >>> with synth.Catalog("girths.db") as catalog:
            ...     _ = catalog.build("chains", links=8)
            ...     catalog.compute("chains", {"girth": lambda chain: min(chain.contours)}, links=8)
            16
        """
        return requests.compute(self._store, kind, selectors, fields, named)

    @public_call
    def query(
        self,
        kind: str,
        *,
        where: str | None = None,
        sort: Words = None,
        limit: int | None = None,
        named: str | None = None,
        progress: Progress | None = None,
        cancel: Cancel | None = None,
        **selectors: Any,
    ) -> list[Structure]:
        """Return the stored structures of a selection, with a note if it is not completely built.

        Args:
            kind: The kind.
            where: An SQL condition on fields, your own fields and attached results, such as
                "assur_class = 4 and motion.full_turn".
            sort: SQL for their order, such as "lightest.mass, tau desc". By default it is by size.
            limit: The most to return.
            named: A class that `build` made from a predicate.
            progress: Called with a description, the amount done and the total.
            cancel: An event that stops the work when it is set.
            **selectors: Which structures of the kind. Your own fields are selectors too.

        Returns:
            The structures.

        Raises:
            InputError: If there is no catalogue, or the selection or the SQL is wrong.

        Example:
            >>> import synth
            >>> with synth.Catalog("chains.db") as catalog:
            ...     _ = catalog.build("chains", links=8)
            ...     len(catalog.query("chains", links=8, where="tau > 3"))
            7
        """
        if is_specializations(kind):
            narrowing: dict[str, Any] = {"where": where, "named": named, "sort": sort}
            return specializations.query(self._store, selectors, limit=limit, **narrowing)
        query = Query(self._store, kind, selectors, where=where, named=named, sort=sort)
        return [Structure._listed(row[0]) for row in query.rows(["id"], limit)]

    @public_call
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
        progress: Progress | None = None,
        cancel: Cancel | None = None,
        **selectors: Any,
    ) -> Iterator[dict[str, Any]]:
        """Stream what `query` finds, as records.

        Args:
            kind: The kind.
            where: An SQL condition, as in `query`.
            sort: SQL for their order, as in `query`.
            show: More keys: fields, results, whole analyses, or SQL expressions.
            columns: The fields to give. By default they are those of the standard record.
            limit: The most to give.
            named: A class that `build` made from a predicate.
            progress: Called with a description, the amount done and the total.
            cancel: An event that stops the work when it is set.
            **selectors: Which structures of the kind.

        Returns:
            A dict for each structure, with its fields, your own fields, and the results that
            `where`, `sort` or `show` name.

        Raises:
            InputError: If there is no catalogue, or the selection or the SQL is wrong.

        Example:
            >>> import synth
            >>> with synth.Catalog("chains.db") as catalog:
            ...     _ = catalog.build("chains", links=4)
            ...     list(catalog.records("chains", links=4, columns="tau", show="2 * p5 as ends"))
            [{'tau': 2, 'ends': 8}]
        """
        if is_specializations(kind):
            found = self.query(kind, where=where, sort=sort, limit=limit, named=named, **selectors)
            return iter(specializations.records(found, columns, show))
        fields = checked_fields(kind, columns)
        query = Query(self._store, kind, selectors, where=where, named=named, sort=sort, show=show)
        fields = fields if columns else query.selection.fields
        return query.records(list(dict.fromkeys([*fields, *query.shown_fields])), limit)

    @overload
    def count(self, kind: str, *, by: None = None, **options: Any) -> int: ...

    @overload
    def count(self, kind: str, *, by: str | Iterable[str], **options: Any) -> dict[Any, int]: ...

    @public_call
    def count(
        self,
        kind: str,
        *,
        by: Words = None,
        where: str | None = None,
        named: str | None = None,
        progress: Progress | None = None,
        cancel: Cancel | None = None,
        **selectors: Any,
    ) -> int | dict[Any, int]:
        """Count the structures that `query` would find.

        Args:
            kind: The kind.
            by: Fields, results or SQL expressions, in a list or with commas between.
            where: An SQL condition, as in `query`.
            named: A class that `build` made from a predicate.
            progress: Called with a description, the amount done and the total.
            cancel: An event that stops the work when it is set.
            **selectors: Which structures of the kind.

        Returns:
            The number. With `by`, a dict of the count for each value, as in `synth.count`.

        Raises:
            InputError: If there is no catalogue, or the selection or the SQL is wrong.

        Example:
            >>> import synth
            >>> with synth.Catalog("chains.db") as catalog:
            ...     _ = catalog.build("chains", links=8)
            ...     catalog.count("chains", links=8, by="tau > 3")
            {0: 9, 1: 7}
        """
        keys = terms(by, "--by")
        if is_specializations(kind):
            found = self.query(kind, where=where, named=named, **selectors)
            counts = specializations.count(found, keys)
        else:
            counts = Query(self._store, kind, selectors, where=where, named=named).count(keys)
        if by is None:
            return counts[()]
        if isinstance(by, str) and len(keys) == 1:
            return {value: number for (value,), number in counts.items()}
        return counts

    @public_call
    def table(
        self,
        kind: str,
        *,
        by: Words = None,
        pivot: str | None = None,
        progress: Progress | None = None,
        cancel: Cancel | None = None,
        **options: Any,
    ) -> Table:
        """Return counts or records as a table, for a paper or for pandas.

        Args:
            kind: The kind.
            by: What to count by, as in `count`. Without this and `pivot`, the rows are records.
            pivot: A field or an expression whose values go across, with totals.
            progress: Called with a description, the amount done and the total.
            cancel: An event that stops the work when it is set.
            **options: The other arguments of `count`, or of `records`.

        Returns:
            The table.

        Raises:
            InputError: If there is no catalogue, or the selection or the SQL is wrong.

        Example:
            >>> import synth
            >>> with synth.Catalog("chains.db") as catalog:
            ...     _ = catalog.build("chains", links=8)
            ...     catalog.table("chains", links=8, pivot="tau")
            [{'3': 9, '4': 7, 'total': 16}]
        """
        table = requests.table(self._store, kind, by, pivot, options)
        table.command = call_text(f"{self!r}.table", kind, by=by, pivot=pivot, **options)
        return table

    @public_call
    def census(
        self,
        recipe: File | None = None,
        *,
        pivot: str | None = None,
        jobs: int | None = None,
        scheduler: str | None = None,
        progress: Progress | None = None,
        cancel: Cancel | None = None,
        **selectors: Any,
    ) -> Table:
        """Count mechanisms by family, size, τ and contour class, and keep the counts.

        What the catalogue has already is read from it. A long count that was cut off resumes.

        Args:
            recipe: A TOML file of [[census]] tables, or "largest-census", in place of selectors.
            pivot: A column whose values go across, with totals. Dvornikov's is "contour".
            jobs: The number of cores. By default all are used.
            scheduler: The address of a Dask scheduler to count on.
            progress: Called with a description, the amount done and the total.
            cancel: An event that stops the work when it is set.
            **selectors: Which mechanisms. By default, the sizes of all five families that take a
                few seconds together.

        Returns:
            Rows of `family`, `links`, `tau`, `contour` and `count`; also `dof`, if it varies.

        Raises:
            InputError: If the selection or the recipe is wrong.

        Example:
            >>> import synth
            >>> with synth.Catalog("census.db") as catalog:
            ...     catalog.census(family=3, links=8, pivot="contour")[-1]["total"]
            71

        References:
            Dvornikov and Baklushin (2013), for the classification by τ and contours.
        """
        table = census.census(self._store, recipe, selectors, jobs, scheduler)
        table.command = call_text("synth.census", *filter(None, [recipe]), pivot=pivot, **selectors)
        if pivot is None:
            return table
        by_size = [name for name in table.columns[:-3] if name != pivot]
        return table.pivot(pivot, subtotals=len(by_size) if pivot in census.KEYS else 0)

    @public_call
    def is_complete(self, kind: str, *, named: str | None = None, **selectors: Any) -> bool:
        """Say whether finished builds cover a selection.

        Args:
            kind: The kind.
            named: A class that `build` made from a predicate.
            **selectors: Which structures of the kind.

        Returns:
            True if they do. A selection with no bound on its links is never complete.

        Raises:
            InputError: If the selection is wrong.

        Example:
            >>> import synth
            >>> synth.Catalog("absent.db").is_complete("chains", links=8)
            False
        """
        return self._store.exists() and Query(self._store, kind, selectors, named=named).complete

    @public_call
    def summary(self) -> list[dict[str, Any]]:
        """Say what the catalogue holds.

        Returns:
            A dict of `part`, `name`, `count` and `complete` for each selection, class, kind, field
            of your own, analysis and census.

        Raises:
            InputError: If there is no catalogue.

        Example:
            >>> import synth
            >>> with synth.Catalog("four-bar.db") as catalog:
            ...     _ = catalog.build("chains", links=4)
            ...     catalog.summary()[0]
            {'part': 'selection', 'name': 'chains --links 4', 'count': 1, 'complete': True}
        """
        return summary(self._store)

    @public_call
    def get(self, structure: Structure | str) -> dict[str, Any] | None:
        """Return the stored record of one structure, with your own fields.

        Args:
            structure: A structure, its id or its name.

        Returns:
            The record, or None if the structure is not in the catalogue.

        Raises:
            InputError: If there is no catalogue, or the text is no id.

        Example:
            >>> import synth
            >>> with synth.Catalog("mine.db") as catalog:
            ...     catalog.get(catalog.add("m3n6-mkjc"))["tau"]
            3
        """
        found = as_structure(structure)
        record = entries.get(self._store, found) or specializations.get(self._store, found)
        return record and record | attached.fields(self._store, found.id)

    @public_call
    def add(self, structure: Structure | str) -> str:
        """Store one structure and its parents.

        One that breaks the definition of its kind, such as an open chain, is kept apart with its
        `fault`. It can hold results, and no query counts it.

        Args:
            structure: A structure, its id or its name.

        Returns:
            Its id.

        Raises:
            InputError: If the text is no id.
            WorkError: If the file cannot be written.

        Example:
            >>> import synth
            >>> with synth.Catalog("mine.db") as catalog:
            ...     catalog.add("watt-1")
            'm3n6-mkjc'
        """
        found = as_structure(structure)
        with entries.adding(self._store, found):
            return found.id

    @public_call
    def others(self) -> list[dict[str, Any]]:
        """Return the stored structures that break the definition of their kind.

        Returns:
            A dict of `id`, `kind`, `links`, `dof`, `family` and `fault` for each.

        Raises:
            InputError: If there is no catalogue.

        Example:
            >>> import synth
            >>> with synth.Catalog("open.db") as catalog:
            ...     _ = catalog.add(synth.Structure([(0, 1), (1, 2)]))
            ...     catalog.others()[0]["fault"].startswith("it is open")
            True
        """
        return entries.others(self._store)

    @public_call
    def attach(
        self,
        structure: Structure | str,
        analysis: str,
        parameters: Mapping[str, Any] | None,
        values: Mapping[str, Any],
    ) -> str:
        """Store what an analysis gave for a structure, which is added if need be.

        Both dicts hold what JSON can; a number that is not finite becomes None. Links in them
        should be numbered as in the id, or named.

        Args:
            structure: A structure, its id or its name.
            analysis: The name of the analysis.
            parameters: What it was given. An earlier result with the same ones is replaced.
            values: What it found.

        Returns:
            The id of the structure.

        Raises:
            InputError: If the name or a value cannot be stored.
            WorkError: If the file cannot be written.

        Example:
            >>> import synth
            >>> with synth.Catalog("mine.db") as catalog:
            ...     catalog.attach("watt-1", "cost", {"price": 2}, {"total": 14})
            'm3n6-mkjc'
        """
        found = as_structure(structure)
        attached.attach(self._store, found, analysis, parameters, values)
        return found.id

    @public_call
    def results(
        self, structure: Structure | str | None = None, analysis: str | None = None
    ) -> list[dict[str, Any]]:
        """Return attached results, the oldest first.

        Args:
            structure: Only those of this structure, id or name.
            analysis: Only those of this analysis.

        Returns:
            A dict of `id`, `analysis`, `parameters` and `values` for each.

        Raises:
            InputError: If there is no catalogue.

        Example:
            >>> import synth
            >>> with synth.Catalog("mine.db") as catalog:
            ...     id = catalog.attach("watt-1", "cost", {"price": 2}, {"total": 14})
            ...     catalog.results(id, "cost")[0]["values"]
            {'total': 14}
        """
        id = None if structure is None else as_structure(structure).id
        return attached.results(self._store, id, analysis)

    @public_call
    def merge(
        self,
        files: File | Iterable[File],
        *,
        progress: Progress | None = None,
        cancel: Cancel | None = None,
    ) -> None:
        """Take in other catalogues.

        Args:
            files: One file or several. Shards must make up whole selections.
            progress: Called with a description, the amount done and the total.
            cancel: An event that stops the work when it is set.

        Raises:
            InputError: For a gap, an overlap or mixed specifications. Nothing is then written.

        Example:
            >>> import synth
            >>> _ = synth.build("chains", links=6, db="six.db")
            >>> with synth.Catalog("joined.db") as catalog:
            ...     catalog.merge("six.db")
            ...     catalog.count("chains", links=6)
            2
        """
        merging.merge(self._store, [files] if isinstance(files, str | os.PathLike) else list(files))

    @public_call
    def verify(
        self,
        *,
        jobs: int | None = None,
        progress: Progress | None = None,
        cancel: Cancel | None = None,
    ) -> "Verification":
        """Check everything again without the enumerator.

        Args:
            jobs: The number of cores. By default all are used.
            progress: Called with a description, the amount done and the total.
            cancel: An event that stops the work when it is set.

        Returns:
            A report, which is true if its list `faults` is empty.

        Raises:
            InputError: If there is no catalogue.

        Example:
            >>> import synth
            >>> with synth.Catalog("six.db") as catalog:
            ...     _ = catalog.build("chains", links=6)
            ...     catalog.verify().faults
            []

        References:
            Junttila and Kaski (2007), for the canonical form by which copies are found.
        """
        from synth.catalog.verification import verify

        return verify(self._store, jobs)
