"""Counts of structures."""

import os
from collections import Counter
from collections.abc import Callable, Iterable
from contextlib import closing
from typing import Any, overload

from synth._base import progress
from synth._base.errors import InputError
from synth.generate.checkpoint import Checkpoint
from synth.generate.executor import execute
from synth.generate.listing import Predicate, structures
from synth.generate.selection import Selection
from synth.generate.work import Order, plan
from synth.structure.fields import FIELDS, fields_of
from synth.structure.model import Structure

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
    **selectors: Any,
) -> dict[Any, int]: ...


def count(
    kind: str,
    *,
    by: Key | Iterable[Key] | None = None,
    predicate: Predicate | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    checkpoint: str | os.PathLike[str] | None = None,
    **selectors: Any,
) -> int | dict[Any, int]:
    """The number of selected structures of a kind.

    `by` is a field, or a function of a structure: the result then maps each value to its count.
    Several of them, in a list or with commas between, give tuples of values. `checkpoint` is a
    file that keeps the finished part of a long count, and from which it resumes.

    >>> count("chains", links=12)
    6856
    >>> count("chains", links=10, by="tau")
    {3: 50, 4: 155, 5: 25}
    """
    selection = Selection.of(kind, **selectors)
    keys = keys_of(by, selection.kind)
    fields = tuple(key for key in keys if isinstance(key, str) and FIELDS[key].groups)
    if predicate is None and len(fields) == len(keys):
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
    if by is None:
        return []
    given = by.split(",") if isinstance(by, str) else list(by) if isinstance(by, Iterable) else [by]
    keys = [key if callable(key) else str(key).strip().replace("-", "_") for key in given]
    for key in keys:
        if isinstance(key, str) and key not in fields_of(kind):
            known = ", ".join(name for name in fields_of(kind) if FIELDS[name].groups)
            reason = f"{kind} have no field" if key in FIELDS else "there is no field"
            raise InputError(f"--by: {reason} {key!r}; try {known}")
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
    units = plan(selection)
    with Checkpoint(checkpoint, selection, fields, len(units)) as state:
        left = units[state.done :]
        results = execute(left, Order("tally", fields), jobs=jobs, scheduler=scheduler)
        with progress.task(f"Counting {selection.kind}", len(left)) as advance, closing(results):
            for _, batch in results:
                if batch is not None:
                    state.add(batch)
                    advance(1)
    return state.counts
