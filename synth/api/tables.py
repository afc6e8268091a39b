"""Counts and lists as tables, with no catalogue."""

import os
from typing import Any

from synth._base.calls import public_call
from synth._base.errors import InputError
from synth._base.progress import Cancel, Progress
from synth.formats.tabular.table import Table, call_text, of_counts
from synth.generate.counting import count
from synth.generate.expressions import Words, with_pivot
from synth.generate.listing import skeletons
from synth.generate.selection import Selection
from synth.structure.skeleton import SKELETON_FIELDS, is_skeletons


@public_call
def table(
    kind: str,
    *,
    by: Words = None,
    pivot: str | None = None,
    where: str | None = None,
    show: Words = None,
    limit: int | None = None,
    sample: int | None = None,
    seed: int | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    checkpoint: str | os.PathLike[str] | bool | None = None,
    progress: Progress | None = None,
    cancel: Cancel | None = None,
    **selectors: Any,
) -> Table:
    """Count or list structures into a table, for a paper or for pandas.

    Args:
        kind: Such as "chains" or "mechanisms".
        by: Fields or SQL expressions to count by. Without this and `pivot`, there is a row for
            each structure.
        pivot: A field or an expression whose values go across, with totals.
        where: An SQL condition on the fields.
        show: In a list, further fields or expressions; "all" stands for every field.
        limit: In a list, the most rows.
        sample: In a list, the size of a uniform sample.
        seed: Chooses the sample.
        jobs: The number of cores. By default all are used.
        scheduler: The address of a Dask scheduler to run on.
        checkpoint: In a count, as in `synth.count`.
        progress: Called with a description, the amount done and the total.
        cancel: An event that stops the work when it is set.
        **selectors: Which structures of the kind.

    Returns:
        The table. It has the methods `text`, `write`, `pivot` and `to_pandas`.

    Raises:
        InputError: If the selection or an expression is wrong.

    Example:
        >>> import synth
        >>> print(synth.table("chains", links="6-8", by="links", pivot="tau").text("csv"), end="")
        links,3,4,total
        6,2,0,2
        8,9,7,16
        total,11,7,18
    """
    keys, across = with_pivot(by, pivot)
    run: dict[str, Any] = {"jobs": jobs, "scheduler": scheduler}
    listing: dict[str, Any] = {"limit": limit, "sample": sample, "seed": seed}
    if keys:
        for name, value in {**listing, "show": show}.items():
            if value is not None:
                raise InputError(f"--{name} has no meaning in a count")
        counts = count(kind, by=keys, where=where, checkpoint=checkpoint, **run, **selectors)
        found = of_counts(counts, [key.heading for key in keys])
        found = found if across is None else found.pivot(across)
    elif checkpoint:
        raise InputError("only a count keeps a checkpoint; say what to count by")
    else:
        found = _records(kind, selectors, show, where, run | listing)
    given = {"by": by, "pivot": pivot, "where": where, "show": show}
    found.command = call_text("synth.table", kind, **selectors, **given, **listing)
    return found


def _records(
    kind: str, selectors: dict[str, Any], show: Words, where: str | None, run: dict[str, Any]
) -> Table:
    from synth.generate.derived import Listing

    if not is_skeletons(kind):
        selection = Selection.of(kind, **selectors)
        listing = Listing(selection, selection.fields, show, where)
        return Table(map(listing.record, listing.rows(**run)), listing.columns)
    if show or where is not None:
        raise InputError("skeletons take neither --show nor --where")
    return Table((one.record() for one in skeletons(**run, **selectors)), SKELETON_FIELDS)
