"""A drive's loop equations in the form that the kernel takes (see ext/fitting/fit_loops.h)."""

from collections import Counter
from collections.abc import Iterator
from itertools import combinations, zip_longest
from typing import NamedTuple

from synth.structure.model import Structure
from synth.structure.pair_types import SLIDER

MAX_LINKS = 10
INPUT, STILL, CARRIED = 8, 9, 10  # the coordinates after the unknown ones
ORIGIN = 14
MOVING, PIVOT, GUIDE, UNUSED = range(4)
Term = tuple[int, int, int, int, int]
Walk = dict[tuple[int, int, int], int]
"""A sum of drawn points times rotations: the factor of each rotation, travel and point."""


class LoopPlan(NamedTuple):
    """The equations of a drive, and the link that does the work. The tracer is the last point."""

    structure: Structure
    link: int
    input_links: tuple[int, int]
    output_joint: int | None
    """The hinge or slider on the frame whose motion is the output of a function."""
    loops: list[list[Term]]
    places: list[list[Term]]
    groups: list[tuple[bool, list[list[int]]]]
    """Whether each is a dyad of hinges, and the pairs that each two of its loops share."""
    roles: list[int]
    turns: list[int]
    slides: list[int]
    bars: list[tuple[int, int]]
    on_crank: set[int]
    by_tracer: set[int]
    carrier: int
    output: int
    input_point: int


def _summed(*parts: tuple[int, Walk]) -> Walk:
    total: Walk = {}
    for factor, walk in parts:
        for key, count in walk.items():
            total[key] = total.get(key, 0) + factor * count
    return {key: count for key, count in total.items() if count}


def ordered_links(structure: Structure, joint: int) -> list[int]:
    """The links of a joint as its linkage file lists them. A slider's guide is in the first."""
    return sorted(structure.joints[joint].links, key=lambda link: (link != structure.frame, link))


class DriveLoops:
    """The loops of a planar drive with one input, group by group.

    `is_regular` is false if sliders tie rotations so that some group has too few unknowns.
    """

    def __init__(self, structure: Structure) -> None:
        assert structure.frame is not None
        self.structure, self.frame = structure, structure.frame
        self.joints = [ordered_links(structure, at) for at in range(len(structure.joints))]
        self.sliders = {at for at, joint in enumerate(structure.joints) if joint.type == SLIDER}
        self.input_point = next(
            at for at, links in enumerate(self.joints) if {*structure.inputs[0]} <= {*links}
        )
        a, b = (link for link in self.joints[self.input_point] if link in structure.inputs[0])
        self.input_links, self.input_slides = (a, b), self.input_point in self.sliders
        self.turn, self.travel = {self.frame: STILL}, {self.input_point: INPUT}
        self.origin: dict[int, Walk] = {self.frame: {}}  # where a link takes the drawn origin
        self.needs: dict[int, set[int]] = {self.frame: {self.frame}}
        self.anchor = {
            at: self.frame for at, links in enumerate(self.joints) if self.frame in links
        }
        self.unknowns, self.carrier, self.is_regular = 0, -1, True
        self.loops: list[Walk] = []
        self.groups: list[tuple[bool, list[list[int]]]] = []
        while self.is_regular and len(self.origin) < structure.size:
            self._add_group(self._next_group())

    def _next_group(self) -> tuple[int, ...]:
        """The fewest links that the input and the placed links hold still."""
        rest = [link for link in range(self.structure.size) if link not in self.origin]
        masks = [
            (sum(1 << link for link in links), at in self.anchor)
            for at, links in enumerate(self.joints)
            if any(link in rest for link in links)
        ]
        driven = sum(1 << link for link in self.input_links if link in rest)
        for size in range(1, len(rest), 1) if driven else range(2, len(rest), 2):
            for links in combinations(rest, size):
                chosen = sum(1 << link for link in links)
                pairs = sum(
                    (mask & chosen).bit_count() - 1 + held for mask, held in masks if mask & chosen
                )
                if 2 * pairs + (0 < driven == driven & chosen) >= 3 * size:
                    return links
        return tuple(rest)

    def _new_unknown(self) -> int:
        self.unknowns += 1
        return self.unknowns - 1

    def _set_turns(self, links: tuple[int, ...]) -> None:
        """The links of a slider share a rotation; those of a driven hinge differ by the input."""
        ties = [(*self.joints[at], False) for at in sorted(self.sliders)]
        ties += [] if self.input_slides else [(*self.input_links, True)]
        ties += [(b, a, is_input) for a, b, is_input in ties]
        while loose := [link for link in links if link not in self.turn]:
            tie = next((tie for tie in ties if tie[0] in self.turn and tie[1] in loose), None)
            if tie is None:
                self.turn[loose[0]] = self._new_unknown()
                continue
            a, b, is_input = tie
            self.turn[b] = self.turn[a]
            if is_input:
                self.input_links = (a, b)
                self.carrier = -1 if self.turn[a] == STILL else self.turn[a]
                self.turn[b] = INPUT if self.turn[a] == STILL else CARRIED

    def _across(self, joint: int, a: int, b: int) -> Walk:
        """The origin of link b, by way of link a and their joint."""
        if joint not in self.sliders:
            ends = [(1, {(self.turn[a], -1, joint): 1}), (-1, {(self.turn[b], -1, joint): 1})]
            return _summed((1, self.origin[a]), *ends)
        if joint not in self.travel:
            self.travel[joint] = self._new_unknown()
        sign = 1 if self.joints[joint][0] == a else -1
        return _summed((1, self.origin[a]), (sign, {(self.turn[a], self.travel[joint], joint): 1}))

    def _add_group(self, links: tuple[int, ...]) -> None:
        first = self.unknowns
        self._set_turns(links)
        waiting = [(at, b) for at, ends in enumerate(self.joints) for b in ends if b in links]
        needs = set(links).union(
            *(self.needs[self.anchor[at]] for at, _ in waiting if at in self.anchor)
        )
        slides = any(at in self.sliders for at, _ in waiting)
        crossed: dict[int, Counter[tuple[int, int]]] = {link: Counter() for link in self.origin}
        loops = []
        while pair := next((pair for pair in waiting if pair[0] in self.anchor), None):
            waiting.remove(pair)
            joint, b = pair
            if (a := self.anchor[joint]) == b:
                continue
            walk, pairs = self._across(joint, a, b), crossed[a] + Counter([pair])
            if b in self.origin:
                self.loops.append(_summed((1, walk), (-1, self.origin[b])))
                pairs.subtract(crossed[b])
                loops.append(pairs)
            else:
                self.origin[b], self.needs[b], crossed[b] = walk, needs, pairs
                self.anchor = {at: b for at, link in waiting if link == b} | self.anchor
        self.is_regular = not waiting and self.unknowns - first == 2 * len(loops)
        if loops:
            shared = [[sum(a[pair] * b[pair] for pair in a) for b in loops] for a in loops]
            self.groups.append((len(loops) == 1 and not slides and self.carrier < first, shared))

    def _terms(self, walk: Walk) -> list[Term]:
        ends: dict[tuple[int, int], tuple[list[int], list[int]]] = {}
        for (turn, travel, point), count in walk.items():
            ends.setdefault((turn, travel), ([], []))[count < 0].extend([point] * abs(count))
        return [
            (turn, self.carrier if turn == CARRIED else turn, travel, head, tail)
            for (turn, travel), (heads, tails) in ends.items()
            for head, tail in zip_longest(heads, tails, fillvalue=ORIGIN)
        ]

    def _place(self, link: int, point: int) -> list[Term]:
        return self._terms(_summed((1, self.origin[link]), (1, {(self.turn[link], -1, point): 1})))

    def moves_all(self, link: int) -> bool:
        """Whether every other link has a part in the motion of this one."""
        return len(self.needs[link]) == self.structure.size

    def floating_links(self) -> list[int]:
        """The links whose points can trace other curves than circles and lines."""
        guided = {link for links in self.joints if self.frame in links for link in links}
        return [link for link in range(self.structure.size) if link not in guided]

    def followers(self, slide: bool) -> Iterator[tuple[int, int]]:
        """Each link that a slider, or a hinge, holds on the frame, with that joint."""
        for at, links in enumerate(self.joints):
            if links[0] == self.frame and (at in self.sliders) == slide:
                for link in links[1:]:
                    is_driven = self.input_links == (self.frame, link)
                    if not is_driven and (slide or self.turn[link] not in (INPUT, STILL)):
                        yield link, at

    def plans(self, outputs: list[tuple[int, int | None]]) -> Iterator[LoopPlan]:
        """A plan for each link that carries the tracer, or with its joint is the output."""
        count = len(self.joints)
        hinges = [
            [at for at, links in enumerate(self.joints) if link in links and at not in self.sliders]
            for link in range(self.structure.size)
        ]
        roles = [
            GUIDE if at in self.sliders else PIVOT if self.frame in links else MOVING
            for at, links in enumerate(self.joints)
        ]
        places = [
            [] if at in self.sliders else self._place(self.anchor[at], at) for at in range(count)
        ]
        loops = [self._terms(loop) for loop in self.loops]
        crank = min(self.input_links, key=lambda link: (link == self.frame, len(hinges[link])))
        for link, joint in outputs:
            slides = joint is not None and joint in self.sliders
            yield LoopPlan(
                *(self.structure, link, self.input_links, joint),
                loops=loops,
                places=[*places, self._place(link, count) if joint is None else []],
                groups=self.groups,
                roles=[*roles, MOVING if joint is None else UNUSED],
                turns=[*(self.turn[self.anchor[at]] for at in range(count)), self.turn[link]],
                slides=[self.travel[at] for at in self.sliders],
                bars=[bar for points in hinges for bar in combinations(points, 2)],
                on_crank=set() if self.input_slides else set(hinges[crank]),
                by_tracer=set(hinges[link]),
                carrier=self.carrier,
                output=self.travel[joint] if slides and joint is not None else self.turn[link],
                input_point=self.input_point,
            )
