"""Which pairs a spatial structure is built with, and which of them are driven."""

import math
from collections.abc import Iterator
from itertools import product

import numpy as np

from synth._base.errors import WorkError
from synth._base.notes import note
from synth.structure import rank
from synth.structure.joint import Joint, Pair
from synth.structure.model import Structure
from synth.structure.pair_names import GENERAL_SPACE, SCHOENFLIES, letters_in
from synth.structure.pair_types import (
    BALL_IN_GROOVE,
    BALL_ON_PLANE,
    CLASS_OF,
    CLASS_TYPES,
    HINGE,
    NAMED_PAIRS,
    SCREW,
    SLIDER,
)

MOST_LABELLINGS = 1500
# Where the other pairs keep all axes parallel, these do the work of classes 4 and 3 in family 2.
STAND_INS = {CLASS_TYPES[4]: BALL_IN_GROOVE, CLASS_TYPES[3]: BALL_ON_PLANE}
# A designer's order. A screw comes before a slider, which would change the plain id.
_COSTS = dict(zip("RSUCPEHBLF", (0, 0, 0, 1, 4, 3, 3, 0, 2, 0), strict=True))
_COSTS |= dict.fromkeys(STAND_INS, 8)


def options(structure: Structure, letters: str) -> list[list[str]]:
    """For each joint, the pairs among `letters` that it may be, the plainest first."""
    by_class = structure.pairs is None and structure.family != GENERAL_SPACE
    found = []
    for links, kind in structure.named_joints:
        is_open = kind not in NAMED_PAIRS or (by_class and kind == HINGE and len(links) == 2)
        alike = [letter for letter in letters if CLASS_OF[letter] == CLASS_OF[kind]]
        alike += [kind] * (structure.family == SCHOENFLIES and kind in STAND_INS)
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
    generic = _by_class(structure)
    rigid_anyway, mobility = rank.locked_parts(generic), rank.mobility(generic)
    for joints in _constructions(structure, random):
        if found and len(joints) > len(structure.joints):
            return
        named = structure.replace(joints=joints, embedding=None)
        if named.pairs is None or not _holds_its_space(named):
            continue
        if rank.locked_parts(named) != rigid_anyway:
            continue
        if structure.pair_set is None and rank.mobility(named) != mobility:
            continue
        if (inputs := _inputs(named)) is None:
            reason = (
                "its inputs do not determine its motion"
                if structure.inputs
                else "it has more freedoms than its hinges, sliders and screws can drive"
            )
            continue
        if len(joints) > len(structure.joints):
            note("no named pairs of its classes move it, so some are built of balls on planes")
        found = True
        yield named.replace(inputs=inputs)
    if not found:
        raise WorkError(reason)


def _constructions(structure: Structure, random: np.random.Generator) -> Iterator[list[Joint]]:
    """Named pairs of its classes; then with more and more of them built of point contacts.

    In general space, k balls on planes between two links make a pair of class k that has nothing
    special about it, so they move whatever the formula lets move.
    """
    choices = options(structure, letters_in(structure.family))
    ends = [links for links, _ in structure.joints]
    for letters in labellings(choices, random):
        yield list(map(Joint, ends, letters))
    vague = [at for at, joint in enumerate(structure.named_joints) if joint.type not in NAMED_PAIRS]
    vague.sort(key=lambda at: CLASS_OF[choices[at][0]])
    trials = [[at] for at in vague] + [vague[:count] for count in range(2, len(vague) + 1)]
    for built in trials if structure.family == GENERAL_SPACE else ():
        yield [
            joint
            for at, (links, (letter, *_)) in enumerate(zip(ends, choices, strict=True))
            for joint in (
                [Joint(links, BALL_ON_PLANE)] * CLASS_OF[letter]
                if at in built
                else [Joint(links, letter)]
            )
        ]


def _holds_its_space(named: Structure) -> bool:
    """Whether the pairs that have names join all the links."""
    joints = [set(links) for links, kind in named.named_joints if kind in NAMED_PAIRS]
    reached = {0}
    while beside := [links for links in joints if links & reached and links - reached]:
        reached.update(*beside)
    return len(reached) == named.size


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
