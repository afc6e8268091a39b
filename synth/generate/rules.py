"""A case in the terms of the kernels, with the bounds that its conditions put on any part."""

from typing import NamedTuple

from synth._ext.graph import Label
from synth.generate.cases import Case
from synth.structure.fields import FRAMED
from synth.structure.pair_types import CLASS_TYPES, PAIR_TYPES

_LABELS = tuple(PAIR_TYPES[CLASS_TYPES[pair_class]].label for pair_class in range(5, 0, -1))


class PairsOfType(NamedTuple):
    label: int
    weight: int  # the freedoms that one of them removes
    number: int


class Rules(NamedTuple):
    size: int
    freedoms: int
    dof: int
    pairs: tuple[PairsOfType, ...]  # the types in use, the highest class first
    compound: int  # exactly; for a gear train, at most
    framed: bool  # link 0 is the frame from the start; otherwise every link counts as moving
    outer: int  # the most pairs between one link and the frame
    outputs: tuple[int, int]  # the least and the most joints on the frame
    # Degree → the most moving links with that many joints or more; it ends at τ.
    # Degree → the most moving links with that many joints or more. It ends at τ.
    most_links: tuple[int, ...]
    planar: bool
    least_degree: int = 2  # the fewest joints that a link of the whole may have


def rules_of(case: Case) -> Rules:
    freedoms = 6 - case.family
    labels = (Label.LOWER, Label.MESH) if case.kind == "gear-trains" else _LABELS
    compound = (
        min(case.size, max(case.allowed("compound") or [case.size]))
        if case.compound is None
        else case.compound
    )
    pairs = tuple(
        PairsOfType(label, freedoms - 1 - place, number)
        for place, (label, number) in enumerate(zip(labels, case.pairs, strict=False))
        if number or (compound and label == Label.LOWER)
    )
    outer = _most_outer(case, pairs) if case.kind == "groups" else 1
    # A frame that is placed afterwards is cheaper, but leaves no way to bound the moving links
    # apart from it.
    apart = ("tau", "outputs", "assortment") if case.kind == "groups" else ("tau", "outputs")
    framed = case.kind in FRAMED and (outer > 1 or any(map(case.allowed, apart)))
    most_links = _most_links(case, case.size - 1 - framed + outer * framed)
    outputs = case.allowed("outputs") or [2, sum(case.pairs)]
    beyond_moving = 2 * sum(case.pairs) - compound - (len(most_links) - 1) * (case.size - 1)
    return Rules(
        size=case.size,
        freedoms=freedoms,
        dof=case.dof,
        pairs=pairs,
        compound=compound,
        framed=framed,
        outer=outer * framed,
        outputs=(
            max(2, beyond_moving, min(*outputs, sum(case.pairs) + 1)),
            min(max(outputs), sum(case.pairs)),
        ),
        most_links=most_links,
        planar=case.kind == "schemes" or case.allowed("planar") == frozenset([True]),
    )


def _most_outer(case: Case, pairs: tuple[PairsOfType, ...]) -> int:
    """A group's link must stay free to move on the frame, unless it is the whole group."""
    room, count = 6 - case.family - (case.size > 2), 0
    for _, weight, number in reversed(pairs):
        fitting = min(number, room // weight)
        room, count = room - fitting * weight, count + fitting
    return count


def _most_links(case: Case, most: int) -> tuple[int, ...]:
    tau = min(most, max(case.allowed("tau") or [most]))
    assortments = case.allowed("assortment")
    if assortments is None:
        return (case.size,) * (tau + 1)
    tau = min(tau, max(map(len, assortments)) + 1)
    return tuple(
        min(case.size, max(sum(counts[max(0, degree - 2) :]) for counts in assortments))
        for degree in range(tau + 1)
    )
