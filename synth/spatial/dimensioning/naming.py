"""Which pairs a spatial structure is built with, and which of them are driven."""

import math
from collections.abc import Iterator
from itertools import product

import numpy as np

from synth._base.errors import WorkError
from synth.structure import rank
from synth.structure.joint import Joint, Pair
from synth.structure.model import Structure
from synth.structure.pair_names import SCHOENFLIES, letters_in
from synth.structure.pair_types import CLASS_OF, CLASS_TYPES, HINGE, NAMED_PAIRS, SCREW, SLIDER

MOST_LABELLINGS = 1500
# A designer's order: point and line contacts wear, and a screw costs more than a slider.
_COSTS = dict(zip("RSUCPEHBLF", (0, 0, 0, 1, 3, 3, 4, 0, 2, 0), strict=True))


def options(structure: Structure, letters: str) -> list[list[str]]:
    """For each joint, the pairs among `letters` that it may be, the plainest first."""
    by_class = structure.pairs is None
    found = []
    for links, kind in structure.named_joints:
        is_open = kind not in NAMED_PAIRS or (by_class and kind == HINGE and len(links) == 2)
        alike = [letter for letter in letters if CLASS_OF[letter] == CLASS_OF[kind]]
        found.append(sorted(alike, key=_COSTS.__getitem__) if is_open else [kind])
    return found


def labellings(choices: list[list[str]], random: np.random.Generator) -> Iterator[tuple[str, ...]]:
    """All, the plainest first; or if they are too many, a sample that leans to the plain ones."""
    if math.prod(map(len, choices)) <= MOST_LABELLINGS:
        every = list(product(*choices))
        random.shuffle(every)
        yield from sorted(every, key=lambda letters: sum(map(_COSTS.__getitem__, letters)))
        return
    for chance in np.linspace(0, 1, MOST_LABELLINGS):
        yield tuple(own[random.integers(len(own)) * (random.random() < chance)] for own in choices)


def named_drives(structure: Structure, random: np.random.Generator) -> Iterator[Structure]:
    """The mechanism or drive of family 0 or 2 with names and inputs, in each way that can move.

    Raises:
        WorkError: There is none.
    """
    if all(CLASS_OF[kind] < 5 for _, kind in structure.joints) or structure.assur is False:
        raise WorkError(
            "in space an input is a hinge, slider or screw, and "
            + ("one of its inputs is none" if structure.inputs else "it has no such pair")
        )
    space = letters_in(structure.family)
    if structure.family == SCHOENFLIES and set(structure.pairs or ()) & set(NAMED_PAIRS) - {*space}:
        raise WorkError(f"family 2 has only the pairs {', '.join(space)}; give --family 0")
    found, reason = False, "no named pairs of its classes were found that leave every link free"
    if structure.pair_set:
        reason = "in general position two of its links are locked together"
    # A user's structure may have a rigid part, which then moves as one link.
    rigid_anyway = rank.locked_parts(_by_class(structure))
    for letters in labellings(options(structure, space), random):
        joints = [Joint(j.links, kind) for j, kind in zip(structure.joints, letters, strict=True)]
        named = structure.replace(joints=joints, embedding=None)
        if named.pairs is None or rank.locked_parts(named) != rigid_anyway:
            continue
        if (inputs := _inputs(named)) is None:
            reason = (
                "its inputs do not determine its motion"
                if structure.inputs
                else "it has more freedoms than its hinges, sliders and screws can drive"
            )
            continue
        found = True
        yield named.replace(inputs=inputs)
    if not found:
        raise WorkError(reason)


def _by_class(structure: Structure) -> Structure:
    joints = [Joint(links, CLASS_TYPES[CLASS_OF[kind]]) for links, kind in structure.joints]
    return Structure(joints, family=structure.family)


def by_preference(structure: Structure) -> list[Pair]:
    """The pairs that can be driven: those on the frame first, and hinges before the others."""
    order = (HINGE, SLIDER, SCREW)
    ranked = [
        (structure.frame not in pair, order.index(kind), pair)
        for links, kind in structure.named_joints
        for pair in ((links[0], link) for link in links[1:])
        if kind in order
    ]
    return [pair for *_, pair in sorted(ranked)]


def _inputs(named: Structure) -> list[Pair] | None:
    """Its own inputs, or else the best, if they leave nothing but the idle freedoms."""
    idle, left = named._idle_by_link, rank.mobility(named)
    chosen: list[Pair] = []
    for pair in named.inputs or by_preference(named):
        if not any(idle[link] for link in pair) and rank.mobility(named, [*chosen, pair]) < left:
            chosen.append(pair)
            left -= 1
    return chosen if chosen and left == sum(idle) and len(chosen) >= len(named.inputs) else None
