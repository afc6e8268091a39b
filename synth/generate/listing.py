"""Streams of structures."""

from collections.abc import Callable, Generator, Iterator
from contextlib import closing
from itertools import islice
from typing import Any

from synth._base import progress
from synth._base.checks import whole
from synth._base.errors import InputError
from synth.generate.executor import execute
from synth.generate.selection import Selection
from synth.generate.work import Order, plan
from synth.structure.model import Structure

Predicate = Callable[[Structure], object]


def batches(
    selection: Selection, order: Order, *, jobs: int | None = None, scheduler: str | None = None
) -> Generator[Any, None, None]:
    """The batches of a selection. A bad request is refused at once, not at the first batch."""
    units = plan(selection)
    results = execute(units, order, jobs=jobs, scheduler=scheduler)

    def stream() -> Generator[Any, None, None]:
        with progress.task(f"Listing {selection.kind}", len(units)) as advance, closing(results):
            for _, batch in results:
                if batch is None:
                    advance(1)
                else:
                    yield batch

    return stream()


def check_limit(limit: int | None) -> int | None:
    if limit is not None and whole(limit, "--limit") < 0:
        raise InputError("--limit cannot be negative")
    return None if limit is None else min(limit, 2**62)


def structures(
    kind: str,
    *,
    predicate: Predicate | None = None,
    limit: int | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    **selectors: Any,
) -> Iterator[Structure]:
    """Each selected structure of a kind once, in an order that is the same on every machine.

    Selectors are those of the command line, with `_` for `-`. `predicate` is a further filter of
    your own; it runs in the calling thread.

    >>> next(structures("mechanisms", links=6, contour=4, outputs=2)).code
    'S3 V3 K4/1'
    """
    if predicate is not None and not callable(predicate):
        raise InputError("the predicate must be a function of a structure")
    limit = check_limit(limit)
    lines = batches(Selection.of(kind, **selectors), Order("ids"), jobs=jobs, scheduler=scheduler)

    def stream() -> Iterator[Structure]:
        with closing(lines):
            listed = (Structure._listed(id) for batch in lines for id in batch.decode().split())
            yield from islice(filter(predicate, listed), limit)

    return stream()


def chains(**options: Any) -> Iterator[Structure]:
    """Closed, non-degenerate chains. The options are those of `structures`."""
    return structures("chains", **options)


def mechanisms(**options: Any) -> Iterator[Structure]:
    """Chains with a frame. The options are those of `structures`."""
    return structures("mechanisms", **options)


def drives(**options: Any) -> Iterator[Structure]:
    """Mechanisms with inputs. The options are those of `structures`."""
    return structures("drives", **options)


def trusses(**options: Any) -> Iterator[Structure]:
    """Baranov trusses. The options are those of `structures`."""
    return structures("trusses", **options)


def groups(**options: Any) -> Iterator[Structure]:
    """Assur groups. The options are those of `structures`."""
    return structures("groups", **options)


def schemes(**options: Any) -> Iterator[Structure]:
    """Mechanisms drawn in the plane with no crossing. The options are those of `structures`."""
    return structures("schemes", **options)


def gear_trains(**options: Any) -> Iterator[Structure]:
    """Epicyclic gear trains. The options are those of `structures`."""
    return structures("gear-trains", **options)
