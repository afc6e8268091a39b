"""One call on a catalogue file, for those who need no Catalog of their own."""

from collections.abc import Iterable
from typing import TYPE_CHECKING, Any, Literal, overload

from synth._base.calls import public_call
from synth._base.progress import Cancel, Progress
from synth.catalog.catalog import Catalog, File
from synth.formats.tabular.table import Table
from synth.structure.model import Structure

if TYPE_CHECKING:
    from synth.catalog.verification import Verification


@public_call
def build(
    kind: File | None = None,
    *,
    db: File | None = None,
    progress: Progress | None = None,
    cancel: Cancel | None = None,
    **options: Any,
) -> list[dict[str, Any]]:
    """Store what is missing of a selection or a recipe in a catalogue.

    Args:
        kind: A kind, or a recipe. By default it is the standard recipe.
        db: The catalogue. By default it is $SYNTH_DB, or else catalog.db.
        progress: Called with a description, the amount done and the total.
        cancel: An event that stops the work when it is set.
        **options: The selectors and the other arguments of `Catalog.build`.

    Returns:
        For each selection a dict of `selection`, `structures` and `added`.

    Raises:
        InputError: If the selection or the recipe is wrong, or the file is no catalogue.
        WorkError: If the file cannot be written.

    Example:
        >>> import synth
        >>> synth.build("chains", links=8, db="chains.db")[0]["structures"]
        16
    """
    with Catalog(db) as catalog:
        return catalog.build(kind, **options)


@overload
def query(
    kind: str, *, db: File | None = None, count: Literal[False] = False, **options: Any
) -> list[Structure]: ...


@overload
def query(kind: str, *, db: File | None = None, count: Literal[True], **options: Any) -> Any: ...


@public_call
def query(
    kind: str,
    *,
    db: File | None = None,
    count: bool = False,
    progress: Progress | None = None,
    cancel: Cancel | None = None,
    **options: Any,
) -> Any:
    """Read a selection from a catalogue, with a note if it is not completely built.

    Args:
        kind: The kind.
        db: The catalogue. By default it is $SYNTH_DB, or else catalog.db.
        count: Whether to count the structures instead of returning them.
        progress: Called with a description, the amount done and the total.
        cancel: An event that stops the work when it is set.
        **options: The selectors and the other arguments of `Catalog.query` or `Catalog.count`.

    Returns:
        A list of structures; with `count`, their number, or a dict of numbers if `by` is given.

    Raises:
        InputError: If there is no catalogue, or the selection or the SQL is wrong.

    Example:
        >>> import synth
        >>> _ = synth.build("chains", links=8, db="chains.db")
        >>> synth.query("chains", links=8, where="tau > 3", count=True, db="chains.db")
        7
    """
    with Catalog(db) as catalog:
        return catalog.count(kind, **options) if count else catalog.query(kind, **options)


@public_call
def census(
    recipe: File | None = None,
    *,
    db: File | None = None,
    pivot: str | None = None,
    progress: Progress | None = None,
    cancel: Cancel | None = None,
    **options: Any,
) -> Table:
    """Count mechanisms by family, size, τ and contour class, and keep the counts in a catalogue.

    Args:
        recipe: A TOML file of [[census]] tables, or "largest-census", in place of selectors.
        db: The catalogue. By default it is $SYNTH_DB, or else catalog.db.
        pivot: A column whose values go across, with totals. Dvornikov's is "contour".
        progress: Called with a description, the amount done and the total.
        cancel: An event that stops the work when it is set.
        **options: The selectors and the other arguments of `Catalog.census`. By default the sizes
            of all five families are counted that take a few seconds together.

    Returns:
        Rows of `family`, `links`, `tau`, `contour` and `count`; also `dof`, if it varies.

    Raises:
        InputError: If the selection or the recipe is wrong, or the file is no catalogue.

    Example:
        >>> import synth
        >>> synth.census(family=3, links=4, db="census.db")
        [{'family': 3, 'links': 4, 'tau': 2, 'contour': 0, 'count': 1}]

    References:
        Dvornikov and Baklushin (2013), for the classification by τ and contours.
    """
    with Catalog(db) as catalog:
        return catalog.census(recipe, pivot=pivot, **options)


@public_call
def merge(
    files: File | Iterable[File],
    *,
    db: File | None = None,
    progress: Progress | None = None,
    cancel: Cancel | None = None,
) -> list[dict[str, Any]]:
    """Join catalogues into one.

    Args:
        files: The catalogues to take in. Shards must make up whole selections.
        db: The catalogue that gets them. By default it is $SYNTH_DB, or else catalog.db.
        progress: Called with a description, the amount done and the total.
        cancel: An event that stops the work when it is set.

    Returns:
        What it then holds, as `Catalog.summary` gives it.

    Raises:
        InputError: For a gap, an overlap or mixed specifications. Nothing is then written.

    Example:
        >>> import synth
        >>> _ = synth.build("chains", links=6, db="six.db")
        >>> synth.merge(["six.db"], db="joined.db")[0]["count"]
        2
    """
    with Catalog(db) as catalog:
        catalog.merge(files)
        return catalog.summary()


@public_call
def verify(
    *,
    db: File | None = None,
    jobs: int | None = None,
    progress: Progress | None = None,
    cancel: Cancel | None = None,
) -> "Verification":
    """Check a catalogue without the enumerator.

    Args:
        db: The catalogue. By default it is $SYNTH_DB, or else catalog.db.
        jobs: The number of cores. By default all are used.
        progress: Called with a description, the amount done and the total.
        cancel: An event that stops the work when it is set.

    Returns:
        A report, which is true if its list `faults` is empty.

    Raises:
        InputError: If there is no catalogue.

    Example:
        >>> import synth
        >>> _ = synth.build("chains", links=6, db="six.db")
        >>> bool(synth.verify(db="six.db"))
        True
    """
    with Catalog(db) as catalog:
        return catalog.verify(jobs=jobs)
