"""The kinematic schemes of transmissions, and the combinations of elements that they admit.

Shaft 0 is the housing, 1 the input and 2 the output. A set is a lever on three shafts: its middle,
then its two ends. Which of them are sun, carrier and ring is settled later, with the teeth.
"""

import itertools
from collections.abc import Iterator
from functools import cache
from typing import NamedTuple, TypeAlias

import numpy as np

from synth.model.train import Array

HOUSING, INPUT, OUTPUT = range(3)
MOST_ENGAGED = 3

Levers: TypeAlias = tuple[tuple[int, ...], ...]


class Combinations(NamedTuple):
    """The ways to engage some elements. A combination is a bit mask of places in ``pairs``."""

    pairs: list[tuple[int, int]]
    """The shafts of every possible element. A brake joins a shaft to the housing."""
    joinings: Array
    """The class of each shaft: −1 with the housing, 0 with the input, then 1 with the output."""
    starts: Array
    """Where the combinations of each joining begin in ``engaged``."""
    engaged: Array


def shaft_count(sets: int, engaged: int) -> int:
    """With the housing: each set and each engaged element takes a freedom, and one remains."""
    return sets + engaged + 2


@cache
def combinations(sets: int, engaged: int) -> Combinations:
    """All that join as many shafts as they have elements, and hold neither input nor output."""
    shafts = range(shaft_count(sets, engaged))
    pairs = [pair for pair in itertools.combinations(shafts, 2) if pair[0] or pair[1] > OUTPUT]
    found: dict[tuple[int, ...], list[int]] = {}
    for chosen in itertools.combinations(range(len(pairs)), engaged):
        leaders = list(shafts)
        for element in chosen:
            kept, gone = sorted(leaders[shaft] for shaft in pairs[element])
            leaders = [kept if leader == gone else leader for leader in leaders]
        classes = sorted(set(leaders))
        if len(classes) == sets + 2 and leaders[INPUT] and leaders[OUTPUT]:
            joining = tuple(classes.index(leader) - 1 for leader in leaders)
            found.setdefault(joining, []).append(sum(1 << element for element in chosen))
    return Combinations(
        pairs,
        np.array(list(found), dtype=np.int8),
        np.cumsum([0, *map(len, found.values())]).astype(np.intc),
        np.array(list(itertools.chain(*found.values())), dtype=np.uint32),
    )


@cache
def schemes(sets: int, engaged: int) -> list[Levers]:
    """One of each scheme, up to the names of the inner shafts.

    The input may bear no wheel, and a set may be fixed to the housing.
    """
    count = shaft_count(sets, engaged)
    renamings = [(0, 1, 2, *inner) for inner in itertools.permutations(range(3, count))]
    seen: set[Levers] = set()
    found: list[Levers] = []
    for triples in itertools.combinations(itertools.combinations(range(count), 3), sets):
        if triples in seen or not _sound(triples, count):
            continue
        images = [
            tuple(sorted(tuple(sorted(new[shaft] for shaft in triple)) for triple in triples))
            for new in renamings
        ]
        seen.update(images)
        symmetries = [new for new, image in zip(renamings, images, strict=True) if image == triples]
        found += _with_middles(triples, symmetries)
    return found


def _sound(triples: Levers, count: int) -> bool:
    shafts = set().union(*triples)
    return (
        len(shafts | {HOUSING, INPUT}) == count
        and len(shafts) >= len(triples) + 2  # or the sets lock one another
        and (HOUSING, INPUT, OUTPUT) not in triples
    )


def _with_middles(triples: Levers, symmetries: list[tuple[int, ...]]) -> Iterator[Levers]:
    seen: set[Levers] = set()
    for middles in itertools.product(*triples):
        ends = [set(triple) - {middle} for triple, middle in zip(triples, middles, strict=True)]
        images = [
            tuple(
                sorted(
                    (new[middle], *sorted(new[end] for end in own))
                    for middle, own in zip(middles, ends, strict=True)
                )
            )
            for new in symmetries
        ]
        if images[0] not in seen:
            seen.update(images)
            yield images[0]
