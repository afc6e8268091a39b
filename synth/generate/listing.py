"""Streams of structures."""

from collections.abc import Callable, Generator, Iterator
from contextlib import closing
from itertools import islice
from typing import Any, cast

from synth._base.calls import public_call
from synth._base.checks import did_you_mean, excerpt, whole
from synth._base.errors import InputError
from synth._base.progress import Cancel, Progress, task
from synth.generate.executor import execute
from synth.generate.sampling import check_sample, reservoir, sampled_units
from synth.generate.selection import Selection
from synth.generate.work import Order, plan
from synth.structure.fields import check_field, check_kind
from synth.structure.model import Structure
from synth.structure.skeleton import SKELETON_FIELDS, Skeleton, is_skeletons

Predicate = Callable[[Structure], object]


def batches(
    selection: Selection,
    order: Order,
    *,
    sample: int | None = None,
    seed: int | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
) -> Generator[Any, None, None]:
    """The batches of a selection. A bad request is refused at once, not at the first batch."""
    check_sample(sample, seed)
    units = plan(selection)
    if sample is not None:
        units = sampled_units(units, sample, seed or 0, jobs=jobs, scheduler=scheduler)
    results = execute(units, order, jobs=jobs, scheduler=scheduler)

    def stream() -> Generator[Any, None, None]:
        with task(f"Listing {selection.kind}", len(units)) as advance, closing(results):
            for _, batch in results:
                if batch is None:
                    advance(1)
                else:
                    yield batch

    return stream()


def check_limit(limit: int | None) -> int | None:
    """A limit that `islice` takes."""
    if limit is not None and whole(limit, "--limit") < 0:
        raise InputError("--limit cannot be negative")
    return None if limit is None else min(limit, 2**62)


def checked_field(name: object, kind: str, option: str) -> str:
    """The name of a field of any kind that can be listed. `option` says where it was given."""
    if not is_skeletons(kind):
        return check_field(name, check_kind(kind), option)
    spelt = str(name).strip().lower()
    if spelt not in SKELETON_FIELDS:
        hint = did_you_mean(spelt, SKELETON_FIELDS, listing="they have")
        raise InputError(f"{option}: skeletons have no field {excerpt(spelt)}{hint}")
    return spelt


@public_call
def structures(
    kind: str,
    *,
    predicate: Predicate | None = None,
    limit: int | None = None,
    sample: int | None = None,
    seed: int | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    progress: Progress | None = None,
    cancel: Cancel | None = None,
    **selectors: Any,
) -> Iterator[Structure]:
    """List each selected structure of a kind once, in an order that is the same on every machine.

    Args:
        kind: Such as "chains", "mechanisms" or "groups".
        predicate: A further filter of your own: a function of a structure. It runs in the calling
            thread.
        limit: Stop after so many.
        sample: Give only so many different ones, each subset being equally likely. They are found
            by counting, without a list of the class, unless there is a predicate.
        seed: Chooses the sample; 0 by default.
        jobs: The number of cores to use; all by default.
        scheduler: The address of a Dask scheduler to run on.
        progress: A function to call with a description, the work done and the total.
        cancel: An object such as a `threading.Event`. Setting it stops the work.
        **selectors: Those of the command line, with `_` for `-`, such as `links=8, tau=4`.

    Returns:
        An iterator of structures, which are made as it is read.

    Raises:
        InputError: A selector has no meaning, or no structure can have such a size.
        Cancelled: `cancel` was set.

    Example:
        >>> [chain.name for chain in structures("chains", links=8, without="four-bar")]
        ['double-butterfly']
        >>> len(list(structures("chains", links=12, sample=5, seed=1)))
        5

    References:
        B. D. McKay, Isomorph-free exhaustive generation, Journal of Algorithms 26 (1998).
    """
    if predicate is not None and not callable(predicate):
        raise InputError("the predicate must be a function of a structure")
    limit = check_limit(limit)
    check_sample(sample, seed)
    listed: Generator[Any, None, None]
    if is_skeletons(kind):
        from synth.generate.skeletons import list_skeletons

        listed = list_skeletons(selectors, jobs, scheduler)
    else:
        early = {} if predicate else {"sample": sample, "seed": seed}
        selection = Selection.of(kind, **selectors)
        lines = batches(selection, Order("ids"), jobs=jobs, scheduler=scheduler, **early)
        listed, sample = _decoded(lines), None if early else sample

    def stream() -> Iterator[Structure]:
        with closing(listed):
            kept: Iterator[Any] = filter(predicate, listed) if predicate else listed
            yield from islice(kept if sample is None else reservoir(kept, sample, seed or 0), limit)

    return stream()


def _decoded(lines: Generator[bytes, None, None]) -> Generator[Structure, None, None]:
    with closing(lines):
        for batch in lines:
            yield from map(Structure._listed, batch.decode().split())


@public_call
def chains(**options: Any) -> Iterator[Structure]:
    """List kinematic chains.

    A chain is connected, has every link in two pairs or more, and has no rigid part.

    Args:
        **options: Selectors such as `links=8`, and the other keywords of `structures`.

    Returns:
        An iterator of structures.

    Raises:
        InputError: A selector has no meaning for this kind, or none can have such a size.

    Example:
        >>> sorted(chain.name for chain in chains(links=6))
        ['stephenson', 'watt']
    """
    return structures("chains", **options)


@public_call
def mechanisms(**options: Any) -> Iterator[Structure]:
    """List mechanisms: chains with one link as the frame.

    Choices of the frame that a symmetry of the chain exchanges count once.

    Args:
        **options: Selectors such as `links=8`, and the other keywords of `structures`.

    Returns:
        An iterator of structures.

    Raises:
        InputError: A selector has no meaning for this kind, or none can have such a size.

    Example:
        >>> len(list(mechanisms(links=6)))
        5
    """
    return structures("mechanisms", **options)


@public_call
def drives(**options: Any) -> Iterator[Structure]:
    """List drives: mechanisms with as many input pairs as they have freedoms.

    The inputs are class-5 pairs on the frame, unless `inputs` is "any" or "wide".

    Args:
        **options: Selectors such as `links=8`, and the other keywords of `structures`.

    Returns:
        An iterator of structures.

    Raises:
        InputError: A selector has no meaning for this kind, or none can have such a size.

    Example:
        >>> len(list(drives(links=4)))
        1
    """
    return structures("drives", **options)


@public_call
def trusses(**options: Any) -> Iterator[Structure]:
    """List Baranov trusses.

    A truss has mobility 0, and every smaller set of its links can move.

    Args:
        **options: Selectors such as `links=8`, and the other keywords of `structures`.

    Returns:
        An iterator of structures.

    Raises:
        InputError: A selector has no meaning for this kind, or none can have such a size.

    Example:
        >>> len(list(trusses(links=7)))
        3
    """
    return structures("trusses", **options)


@public_call
def groups(**options: Any) -> Iterator[Structure]:
    """List Assur groups.

    A group is rigid on its base, and no part of it is. `links` counts its own links.

    Args:
        **options: Selectors such as `links=8`, and the other keywords of `structures`.

    Returns:
        An iterator of structures.

    Raises:
        InputError: A selector has no meaning for this kind, or none can have such a size.

    Example:
        >>> [group.assur_class for group in groups(links=2)]
        [2]
    """
    return structures("groups", **options)


@public_call
def schemes(**options: Any) -> Iterator[Structure]:
    """List schemes: mechanisms drawn in the plane with no crossing.

    All frame pairs lie outside, and mirror images count once.

    Args:
        **options: Selectors such as `links=8`, and the other keywords of `structures`.

    Returns:
        An iterator of structures.

    Raises:
        InputError: A selector has no meaning for this kind, or none can have such a size.

    Example:
        >>> len(list(schemes(family=4, moving=4)))
        12

    References:
        Dvornikov and Baklushin (2013), the atlas of wedge mechanisms.
    """
    return structures("schemes", **options)


@public_call
def gear_trains(**options: Any) -> Iterator[Structure]:
    """List epicyclic gear trains.

    A train is a tree of links and axes with meshes, no part of which is locked.

    Args:
        **options: Selectors such as `links=8`, and the other keywords of `structures`.

    Returns:
        An iterator of structures.

    Raises:
        InputError: A selector has no meaning for this kind, or none can have such a size.

    Example:
        >>> len(list(gear_trains(links=3)))
        1
    """
    return structures("gear-trains", **options)


@public_call
def skeletons(**options: Any) -> Iterator[Skeleton]:
    """List skeletons, the contracted graphs of chains.

    With `loops`, or its synonym `alpha`, these are all the 2-connected ones with so many loops.
    With `links` or `moving`, they are those of the chains that the selectors choose.

    Args:
        **options: Selectors such as `links=8`, and the other keywords of `structures`.

    Returns:
        An iterator of skeletons.

    Raises:
        InputError: A selector has no meaning for this kind, or none can have such a size.

    Example:
        >>> len(list(skeletons(loops=4))), len(list(skeletons(links=10)))
        (17, 15)
    """
    return cast(Iterator[Skeleton], structures("skeletons", **options))
