"""The choices of fixed, input and output links that a train offers."""

import itertools
from collections.abc import Iterator, Sequence
from typing import TypeAlias

from synth.gears.equations import Equations
from synth.gears.exact import speed_relations
from synth.model.train_design import Design

Choice: TypeAlias = tuple[tuple[int, ...], int, int]
"""The fixed links, the input and the output."""


def choices(design: Design) -> Iterator[Choice]:
    """Fixed links, an input and an output on one axis, or failing that hinged to one frame.

    Once a link has a role only the choices that agree remain. Those of a differential hold all its
    inputs but one.
    """
    train, duty = design.train, design.duty
    freedoms = train.structure.dof
    if len(duty.fixed) + len(duty.inputs) == freedoms + 1 and duty.inputs and duty.outputs:
        for source, output in itertools.product(duty.inputs, duty.outputs):
            yield tuple(link for link in duty.fixed + duty.inputs if link != source), source, output
        return
    groups: list[tuple[Sequence[int], Sequence[int]]] = [
        ((), axis) for axis in train.axes if len(axis) > freedoms + 1
    ]
    if not groups:
        for frame in range(len(train.links)):
            hinged = [link for axis in train.axes if frame in axis for link in axis]
            groups.append(((frame,), [link for link in hinged if link != frame]))
    for frame_links, links in groups:
        held = [link for link in duty.fixed if link in links]
        if len(held) + len(frame_links) > freedoms or not set(duty.fixed) <= {*held, *frame_links}:
            continue
        for source, output in itertools.permutations(
            [link for link in links if link not in held], 2
        ):
            if source in (duty.inputs or links) and output in (duty.outputs or links):
                others = [link for link in links if link not in (source, output, *held)]
                for more in itertools.combinations(others, freedoms - len(held) - len(frame_links)):
                    yield (*frame_links, *held, *more), source, output


def greatest_reduction(design: Design) -> Choice | None:
    """Of the first hundred choices, that with the greatest ratio; None if none can turn."""
    equations = Equations.of(design.train, design.train.teeth, [])
    ratios = {}
    for fixed, source, output in itertools.islice(choices(design), 100):
        speeds = equations.speeds(dict.fromkeys(fixed, 0.0) | {output: 1.0})
        if (ratio := abs(speeds[source, 0])) > 1e-12:
            ratios[fixed, source, output] = ratio
    return max(ratios, key=ratios.__getitem__, default=None)


def some_speeds(design: Design) -> list[float]:
    """A speed for each link: those of the duty, and plausible ones where it leaves them open."""
    duty = design.duty
    fixed, driving = duty.fixed, [*duty.speeds, *duty.inputs]
    if not (duty.inputs and duty.outputs) and (choice := greatest_reduction(design)):
        fixed, driving = choice[0], [choice[1]]
    relations = speed_relations(design.train, fixed, driving)
    free = dict.fromkeys([*driving, *(link for relation in relations for link in relation)])
    speeds = {link: duty.speeds.get(link, 1000 / (1 + 2 * n)) for n, link in enumerate(free)}
    return [
        sum(float(factor) * speeds[link] for link, factor in relation.items())
        for relation in relations
    ]
