"""The kind `skeletons`: all those with so many loops, or those that some chains have."""

from collections.abc import Generator, Iterator, Mapping
from contextlib import closing
from typing import Any

from synth._base.errors import InputError
from synth._base.progress import task
from synth._ext.skeleton_ids import SkeletonIds
from synth._ext.skeleton_tree import Roots, SkeletonTree
from synth.generate import values
from synth.generate.executor import execute
from synth.generate.selection import PAIR_FIELDS, Conditions, Selection, satisfies
from synth.generate.work import Order, plan
from synth.structure.fields import FIELDS
from synth.structure.skeleton import Skeleton

MOST_LOOPS = 12
_OWN = ("id", "tau", "assortment", "planar", "fractionated", "symmetry")


def list_skeletons(
    selectors: Mapping[str, Any], jobs: int | None, scheduler: str | None
) -> Generator[Skeleton, None, None]:
    """Each selected skeleton once. A bad request is refused at once.

    A selector that names a field of skeletons applies to them, and the others to their chains.
    """
    given = {name: value for name, value in selectors.items() if value is not None}
    if "loops" in given and "alpha" in given:
        raise InputError("--loops and --alpha mean the same for skeletons; give one of the two")
    asked = given.pop("loops", given.pop("alpha", None))
    loops = None if asked is None else values.numbers("loops", asked)
    own = {name: _allowed(name, given.pop(name)) for name in _OWN if name in given}
    if given.keys() & {"links", "moving", *PAIR_FIELDS}:
        ids = _of_chains(Selection.of("chains", **given), jobs, scheduler)
        own |= {} if loops is None else {"loops": loops}
    elif loops is None:
        raise InputError("say which skeletons: --loops N, or --links N for those of some chains")
    elif given or scheduler is not None:
        name = values.option(next(iter(given), "scheduler"))
        raise InputError(f"{name} applies to the skeletons of chains; say how many --links")
    elif not 1 <= min(loops) <= max(loops) <= MOST_LOOPS:
        raise InputError(f"skeletons can be listed for 1 to {MOST_LOOPS} loops")
    else:
        fractionated = "fractionated" in own and True in own["fractionated"]
        own = own if fractionated else {name: own[name] for name in own if name != "fractionated"}
        ids = (id for count in sorted(loops) for id in _with_loops(count, fractionated))
    conditions: Conditions = tuple(own.items())
    return (one for one in map(Skeleton, ids) if satisfies(one, conditions))


def _allowed(name: str, value: Any) -> frozenset[Any]:
    return values.allowed(FIELDS["skeleton" if name == "id" else name], value)[0]


def _of_chains(selection: Selection, jobs: int | None, scheduler: str | None) -> Iterator[str]:
    units = plan(selection)
    results = execute(units, Order("tally", ("skeleton",)), jobs=jobs, scheduler=scheduler)

    def stream() -> Iterator[str]:
        seen: set[str] = set()
        with task("Listing skeletons", len(units)) as advance, closing(results):
            for _, counts in results:
                advance(counts is None)
                fresh = sorted({id for (id,) in counts or ()} - seen)
                seen.update(fresh)
                yield from fresh

    return stream()


def _with_loops(loops: int, fractionated: bool) -> Iterator[str]:
    """The ids of the 2-connected skeletons, and if `fractionated` of all the others too."""
    if loops == 1:
        yield Skeleton.from_id("four-bar").id
        return
    blocks = 3 * loops if fractionated else 1
    roots = Roots(SkeletonTree(min(loops, 5 if fractionated else 7), blocks))
    tree = SkeletonTree(loops, blocks)
    with task("Listing skeletons", roots.count) as advance:
        for root in range(roots.count):
            visitor = SkeletonIds()
            tree.run(roots, range(root, root + 1), visitor)
            yield from visitor.ids
            advance(1)
