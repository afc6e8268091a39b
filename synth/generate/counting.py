"""Counts of structures."""

import os
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import closing
from itertools import repeat
from typing import Any, overload

from synth._base.calls import public_call
from synth._base.errors import InputError
from synth._base.ordering import in_order
from synth._base.progress import Cancel, Progress, task
from synth.generate.checkpoint import Automatic, Checkpoint
from synth.generate.executor import execute
from synth.generate.expressions import Term, terms
from synth.generate.listing import Predicate, checked_field, structures
from synth.generate.selection import Selection
from synth.generate.work import Order, plan
from synth.structure.fields import FIELDS, check_kind
from synth.structure.model import Structure
from synth.structure.skeleton import is_skeletons

Key = str | Term | Callable[[Structure], Any]
Tally = Counter[tuple[Any, ...]]


@overload
def count(
    kind: str,
    *,
    by: None = None,
    where: str | None = None,
    predicate: Predicate | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    checkpoint: str | os.PathLike[str] | bool | None = None,
    progress: Progress | None = None,
    cancel: Cancel | None = None,
    **selectors: Any,
) -> int: ...


@overload
def count(
    kind: str,
    *,
    by: Key | Iterable[Key],
    where: str | None = None,
    predicate: Predicate | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    checkpoint: str | os.PathLike[str] | bool | None = None,
    progress: Progress | None = None,
    cancel: Cancel | None = None,
    **selectors: Any,
) -> dict[Any, int]: ...


@public_call
def count(
    kind: str,
    *,
    by: Key | Iterable[Key] | None = None,
    where: str | None = None,
    predicate: Predicate | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    checkpoint: str | os.PathLike[str] | bool | None = None,
    progress: Progress | None = None,
    cancel: Cancel | None = None,
    **selectors: Any,
) -> int | dict[Any, int]:
    """Count the selected structures of a kind, in all or by the values of some fields.

    Args:
        kind: Such as "chains", "mechanisms", "groups" or "skeletons".
        by: A field, an SQL expression on fields, or a function of a structure. Give several in a
            list, or with commas between.
        where: An SQL condition on the fields. It is as fast as a count by those that it names.
        predicate: A further filter of your own: a function of a structure. It is far slower than a
            selector, and runs in the calling thread.
        jobs: The number of cores to use; all by default.
        scheduler: The address of a Dask scheduler to run on.
        checkpoint: A file that keeps the finished part of a long count, and from which it resumes.
            True keeps one in the user's cache folder while the count is unfinished.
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
    run = {"predicate": predicate, "jobs": jobs, "scheduler": scheduler}
    if where is None and not any(isinstance(key, Term) for key in keys):
        found = _by_keys(kind, keys, checkpoint, run, selectors)
    else:
        found = _by_expressions(kind, keys, where, checkpoint, run, selectors)
    if by is None:
        return found.total()
    single = callable(by) or (isinstance(by, str) and len(keys) == 1)
    return {values[0] if single else values: found[values] for values in in_order(found)}


def _by_keys(
    kind: str, keys: Sequence[Any], checkpoint: Any, run: dict[str, Any], selectors: dict[str, Any]
) -> Tally:
    """Count by fields and functions."""
    fields = tuple(key for key in keys if isinstance(key, str))
    if run["predicate"] is None and len(fields) == len(keys) and not is_skeletons(kind):
        selection = Selection.of(kind, **selectors)
        if isinstance(checkpoint, bool):
            wanted = checkpoint and all(FIELDS[name].groups for name in fields)
            checkpoint = Automatic(selection, fields) if wanted else None
        jobs, scheduler = run["jobs"], run["scheduler"]
        return tally(selection, fields, jobs=jobs, scheduler=scheduler, checkpoint=checkpoint)
    if not isinstance(checkpoint, bool | None):
        raise InputError("a count that looks at each structure in Python cannot keep a checkpoint")
    return Counter(_values(structures(kind, **run, **selectors), keys))


def _values(listed: Iterable[Structure], keys: Sequence[Any]) -> Iterator[tuple[Any, ...]]:
    for one in listed:
        yield tuple(key(one) if callable(key) else getattr(one, key) for key in keys)


def _by_expressions(
    kind: str,
    keys: Sequence[Key],
    where: str | None,
    checkpoint: Any,
    run: dict[str, Any],
    selectors: dict[str, Any],
) -> Tally:
    from synth.generate.derived import regrouped
    from synth.generate.evaluator import Evaluator

    if is_skeletons(kind):
        raise InputError("skeletons are counted by plain fields; they take no expressions")
    shown = [key for key in keys if isinstance(key, Term)]
    with closing(Evaluator(check_kind(kind), shown, "--by", where)) as evaluator:
        needed = [*evaluator.fields, *(key for key in keys if not isinstance(key, Term))]
        counted: Iterable[tuple[tuple[Any, ...], int]]
        if all(FIELDS[name].groups for name in evaluator.fields):
            counted = _by_keys(kind, needed, checkpoint, run, selectors).items()
        elif isinstance(checkpoint, bool | None):
            # Such a field, like the id, has too many values to count by first.
            counted = zip(_values(structures(kind, **run, **selectors), needed), repeat(1))
        else:
            raise InputError("a count that looks at each structure cannot keep a checkpoint")
        return regrouped(counted, keys, evaluator)


def keys_of(by: Key | Iterable[Key] | None, kind: str) -> list[Key]:
    """The checked keys of a count."""
    if by is None:
        return []
    given: list[Any] = []
    for item in by if isinstance(by, Iterable) and not isinstance(by, str | Term) else [by]:
        given += [item] if callable(item) or isinstance(item, Term) else terms(str(item), "--by")
    keys = [
        checked_field(key.text, kind, "--by") if isinstance(key, Term) and key.is_field else key
        for key in given
    ]
    for key in keys:
        if keys.count(key) > 1:
            raise InputError(f"--by names {key!r} twice")
    return keys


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
