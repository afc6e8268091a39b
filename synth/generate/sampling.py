"""Uniform samples of a class that is too large to list.

One count gives the number of structures in each atom of the search. We draw different places in
the whole list, and run again only the atoms that hold one, each as far as its last such place.
"""

from bisect import bisect_left
from collections.abc import Iterable, Sequence
from contextlib import closing
from typing import TypeVar

from synth._base.checks import whole
from synth._base.errors import InputError
from synth._base.notes import note
from synth._base.progress import task
from synth.generate.executor import execute
from synth.generate.work import Order, Unit

Item = TypeVar("Item")
MOST_SAMPLED = 10_000_000
# Each piece costs some Python and is remembered, so a search of more atoms is counted in runs.
_MOST_PIECES = 100_000


def check_sample(sample: int | None, seed: int | None) -> None:
    """Refuse a size or a seed that has no meaning."""
    if sample is not None:
        whole(sample, "--sample", 0, MOST_SAMPLED)
    if seed is not None:
        whole(seed, "--seed", 0)
        if sample is None:
            raise InputError("--seed chooses a sample; give --sample N too")


def sampled_units(
    units: Sequence[Unit], size: int, seed: int, *, jobs: int | None, scheduler: str | None
) -> list[Unit]:
    """Units that give `size` of the structures of `units`, each subset being equally likely."""
    from random import Random

    run = -(-sum(len(unit.atoms) for unit in units) // _MOST_PIECES)
    pieces = [
        Unit(unit.case, unit.atoms[first : first + run])
        for unit in units
        for first in range(0, len(unit.atoms), run)
    ]
    counts = [0] * len(pieces)
    results = execute(pieces, Order("tally"), jobs=jobs, scheduler=scheduler)
    with task("Counting for the sample", len(pieces)) as advance, closing(results):
        for index, batch in results:
            if batch is None:
                advance(1)
            else:
                counts[index] += sum(batch.values())
    total = sum(counts)
    if size >= total:
        _note_shortage(size, total)
        return list(units)
    places = sorted(Random(int(seed)).sample(range(total), size))
    picked, start = [], 0
    for piece, count in zip(pieces, counts, strict=True):
        if own := places[bisect_left(places, start) : bisect_left(places, start + count)]:
            picked.append(Unit(piece.case, piece.atoms, tuple(place - start for place in own)))
        start += count
    return picked


def reservoir(items: Iterable[Item], size: int, seed: int) -> list[Item]:
    """A uniform sample of items that can only be listed, in their order."""
    from random import Random

    random, kept = Random(int(seed)), list[tuple[int, Item]]()
    for place, item in enumerate(items):
        if place < size:
            kept.append((place, item))
        elif (slot := random.randrange(place + 1)) < size:
            kept[slot] = place, item
    _note_shortage(size, len(kept))
    return [item for _, item in sorted(kept, key=lambda entry: entry[0])]


def _note_shortage(size: int, total: int) -> None:
    if size > total:
        note(f"a sample of {size} was asked for, but there are only {total}; all are given")
