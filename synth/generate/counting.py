"""Counts of structures."""

import os
from collections import Counter
from collections.abc import Callable, Iterable
from contextlib import closing
from typing import Any, overload

from synth._base.calls import public_call
from synth._base.errors import InputError
from synth._base.progress import Cancel, Progress, task
from synth.generate.checkpoint import Checkpoint
from synth.generate.executor import execute
from synth.generate.listing import Predicate, checked_field, structures
from synth.generate.selection import Selection
from synth.generate.work import Order, plan
from synth.structure.model import Structure
from synth.structure.skeleton import is_skeletons

Key = str | Callable[[Structure], Any]
Tally = Counter[tuple[Any, ...]]


@overload
def count(
    kind: str,
    *,
    by: None = None,
    predicate: Predicate | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    checkpoint: str | os.PathLike[str] | None = None,
    progress: Progress | None = None,
    cancel: Cancel | None = None,
    **selectors: Any,
) -> int: ...


@overload
def count(
    kind: str,
    *,
    by: Key | Iterable[Key],
    predicate: Predicate | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    checkpoint: str | os.PathLike[str] | None = None,
    progress: Progress | None = None,
    cancel: Cancel | None = None,
    **selectors: Any,
) -> dict[Any, int]: ...


@public_call
def count(
    kind: str,
    *,
    by: Key | Iterable[Key] | None = None,
    predicate: Predicate | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    checkpoint: str | os.PathLike[str] | None = None,
    progress: Progress | None = None,
    cancel: Cancel | None = None,
    **selectors: Any,
) -> int | dict[Any, int]:
    """Count the selected structures of a kind, in all or by the values of some fields.

    Args:
        kind: Such as "chains", "mechanisms", "groups" or "skeletons".
        by: A field, or a function of a structure. Give several in a list, or with commas between.
        predicate: A further filter of your own: a function of a structure. It is far slower than a
            selector, and runs in the calling thread.
        jobs: The number of cores to use; all by default.
        scheduler: The address of a Dask scheduler to run on.
        checkpoint: A file that keeps the finished part of a long count, and from which it resumes.
        progress: A function to call with a description, the work done and the total.
        cancel: An object such as a `threading.Event`. Setting it stops the work.
        **selectors: Those of the command line, with `_` for `-`, such as `links=8, tau=4`.

    Returns:
        The number. With `by`, a dictionary from each value to its count, in ascending order; the
        values of several keys are tuples.

    Raises:
        InputError: A selector or key has no meaning, or no structure can have such a size.
        Cancelled: `cancel` was set.

    Example:
        >>> count("chains", links=12)
        6856
        >>> count("chains", links=10, by="tau")
        {3: 50, 4: 155, 5: 25}

    References:
        B. D. McKay, Isomorph-free exhaustive generation, Journal of Algorithms 26 (1998).
    """
    keys = keys_of(by, kind)
    fields = tuple(key for key in keys if isinstance(key, str))
    if predicate is None and len(fields) == len(keys) and not is_skeletons(kind):
        selection = Selection.of(kind, **selectors)
        found = tally(selection, fields, jobs=jobs, scheduler=scheduler, checkpoint=checkpoint)
    elif checkpoint is not None:
        raise InputError("a count that looks at each structure in Python cannot keep a checkpoint")
    else:
        listed = structures(kind, predicate=predicate, jobs=jobs, scheduler=scheduler, **selectors)
        found = Counter(
            tuple(key(one) if callable(key) else getattr(one, key) for key in keys)
            for one in listed
        )
    if by is None:
        return found.total()
    single = callable(by) or (isinstance(by, str) and len(keys) == 1)
    return {values[0] if single else values: found[values] for values in _in_order(found)}


def keys_of(by: Key | Iterable[Key] | None, kind: str) -> list[Key]:
    """The checked keys of a count."""
    if by is None:
        return []
    given = by.split(",") if isinstance(by, str) else list(by) if isinstance(by, Iterable) else [by]
    keys = [key if callable(key) else checked_field(key, kind, "--by") for key in given]
    for key in keys:
        if keys.count(key) > 1:
            raise InputError(f"--by names {key!r} twice")
    return keys


def _in_order(found: Tally) -> list[tuple[Any, ...]]:
    try:
        return sorted(found, key=lambda values: [(value is not None, value) for value in values])
    except TypeError:
        return list(found)


def tally(
    selection: Selection,
    fields: tuple[str, ...],
    *,
    jobs: int | None = None,
    scheduler: str | None = None,
    checkpoint: str | os.PathLike[str] | None = None,
) -> Tally:
    """The count for each tuple of values of the fields."""
    units = plan(selection)
    with Checkpoint(checkpoint, selection, fields, len(units)) as state:
        left = units[state.done :]
        results = execute(left, Order("tally", fields), jobs=jobs, scheduler=scheduler)
        with task(f"Counting {selection.kind}", len(left)) as advance, closing(results):
            for _, batch in results:
                if batch is not None:
                    state.add(batch)
                    advance(1)
    return state.counts
