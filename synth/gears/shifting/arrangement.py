"""A transmission's sets and elements in a row along the axis, so that no shafts cross.

The input comes in on the axis at the left, and the output leaves on it at the right, or else
through the side of the housing. The kernel `nesting` finds the order.
"""

import itertools
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

from synth._ext import nesting
from synth._ext.graph import Graph
from synth._ext.planarity import blocks_and_planarity
from synth.model.controls import Controls
from synth.model.train import PlanetAxes, planet_axes
from synth.model.train_design import Design

MOST_SHAFTS = 15
_BEAMS = (12, 60)
_HOUSING, _AXIS, _END, _BEHIND = range(MOST_SHAFTS, MOST_SHAFTS + 4)  # further nodes of a graph
_SHAFT, _DRUM, _ARM_DOWN, _ARM_UP, _WEB, _OUTERMOST = range(0, 96, 16)  # the kernel's touches
_TOUCHES = {"arm": (_ARM_DOWN, _ARM_UP)} | dict.fromkeys(
    ("brake", "fixed", "takeoff"), (_SHAFT, _OUTERMOST)
)


class Station(NamedTuple):
    """What stands at one place of the row, with the shaft under it and the drum over it.

    The kinds are wheels, arm, web, clutch, brake, fixed, output, and takeoff for a side output.
    """

    kind: str
    shaft: int | None = None
    drum: int | None = None
    name: str = ""
    planets: int = -1
    """The number of the set, for its wheels and arms."""
    wheels: tuple[int, ...] = ()
    """The wheels in mesh, from the inside out."""


@dataclass
class Sleeve:
    """A length of shaft or drum between two stations. The input starts at −1."""

    link: int
    is_drum: bool
    first: int
    last: int


class AxialRow(NamedTuple):
    stations: list[Station]
    runs: list[Sleeve]

    def depth(self, run: Sleeve) -> int:
        """How many runs lie between this one and the wheels, one within the other."""
        inner = (
            other
            for other in self.runs
            if other.is_drum == run.is_drum and run.first < other.first <= other.last < run.last
        )
        return max((1 + self.depth(other) for other in inner), default=0)


def may_nest(joins: Iterable[Sequence[int]], ends: Sequence[int], *, transverse: bool) -> bool:
    """A quick test that every arrangement passes: its half-section is a plane graph.

    ``joins`` are the shafts of each element, and each central wheel's shaft with its carrier.
    ``ends`` are the housing, the input and the output, which all border on the outside.
    """
    housing, source, output = ends
    edges = [*joins, (housing, source), (housing, output)]
    if not transverse:
        edges += [(source, output), *((MOST_SHAFTS, end) for end in ends)]
    return _is_planar(edges)


def _is_planar(edges: Iterable[Sequence[int]]) -> bool:
    simple = {(min(edge), max(edge)) for edge in edges if edge[0] != edge[1]}
    number = {node: place for place, node in enumerate(set().union(*simple))}
    graph = Graph.of(len(number), [(number[a], number[b], 0) for a, b in simple])
    return blocks_and_planarity(graph)[1]


def arrange(design: Design, *, transverse: bool = False) -> AxialRow | None:
    """A good arrangement, or None if none is found or the train is no row of planetary sets."""
    controls, train = design.controls, design.train
    if controls is None or controls.input is None or controls.output is None:
        return None
    central = [*train.axes[train.main], *range(len(train.links), len(controls.shafts))]
    parts = [list(_set_ways(design, n, planets)) for n, planets in enumerate(planet_axes(train))]
    parts += _element_ways(controls, len(train.links))
    output = controls.output
    parts.append([[Station("takeoff", drum=output) if transverse else Station("output", output)]])
    used = {link for ways in parts for way in ways for one in way for link in (one.shaft, one.drum)}
    fits = len(central) <= MOST_SHAFTS and len(parts) < 32
    if not (fits and all(parts) and used <= {None, *central} and controls.input in used):
        return None
    number = {link: place for place, link in enumerate(central)}
    touches = [[bytes(_touches(way, number)) for way in ways] for ways in parts]
    joins = [list(_joins(ways[0], number)) for ways in parts]
    hopeful = partial(_can_go_on, joins, transverse)
    for width in _BEAMS:
        if found := nesting.arrange(
            touches, number[controls.input], not transverse, width, hopeful
        ):
            stations = []
            for part, way in found[1]:
                if part < 0:
                    stations.append(Station("web", central[way], central[way]))
                else:
                    stations += parts[part][way]
            return AxialRow(stations, _runs(stations, controls.input))
    return None


def _joins(way: Sequence[Station], number: dict[int, int]) -> Iterator[tuple[int, int]]:
    """The pairs of bodies that must lie next to each other in a part."""
    ends = [(one.kind, link) for one in way for link in (one.shaft, one.drum) if link is not None]
    kind, link = next((end for end in ends if end[0] == "arm"), ends[0])
    if kind in ("arm", "clutch"):
        yield from ((number[link], number[other]) for _, other in ends)
    else:
        yield number[link], _END if kind == "output" else _HOUSING


def _can_go_on(
    joins: Sequence[Sequence[tuple[int, int]]],
    transverse: bool,
    shafts: list[int],
    drums: list[int],
    joined: int,
    placed: int,
) -> bool:
    """Whether the parts that are left make a plane graph to the right of a cut.

    A path runs along the cut. Behind it a node fills each space between two joined links, so that
    nothing can be put there.
    """
    edges = [edge for part, own in enumerate(joins) if not placed >> part & 1 for edge in own]
    edges += itertools.pairwise([_AXIS, *shafts[::-1], *drums, _HOUSING])
    edges += [(_AXIS, _HOUSING)] if transverse else [(_END, n) for n in (_AXIS, _HOUSING, _BEHIND)]
    for side in [_AXIS, *shafts[::-1]], [_HOUSING, *drums[::-1]]:
        space = _BEHIND
        for link in side:
            edges.append((space, link))
            if joined >> link & 1:
                space += 1
                edges.append((space, link))
    return _is_planar(edges)


def _touches(way: Sequence[Station], number: dict[int, int]) -> Iterator[int]:
    for station in way:
        kinds = _TOUCHES.get(station.kind, (_SHAFT, _DRUM))
        for kind, link in zip(kinds, (station.shaft, station.drum), strict=True):
            if link is not None:
                yield kind + number[link]


def _element_ways(controls: Controls, links: int) -> Iterator[list[list[Station]]]:
    housing = {shaft for shaft in controls.fixed if shaft >= links}
    for shaft in controls.fixed:
        if shaft not in housing:
            yield [[Station("fixed", drum=shaft)]]
    for name, shafts in controls.elements:
        turning = [shaft for shaft in shafts if shaft not in housing] or shafts
        if len(turning) == 1:
            yield [[Station("brake", drum=turning[0], name=name)]]
        else:
            yield [[Station("clutch", a, b, name)] for a, b in itertools.permutations(turning)]


def _set_ways(design: Design, number: int, planets: PlanetAxes) -> Iterator[list[Station]]:
    """Each order of a set's wheels, with the carrier's arms up or down on either side."""
    train, rows = design.train, _wheel_rows(design, planets)
    if planets.centre != train.main or not 0 < len(rows) <= 3:
        return
    stations = []
    for row in rows:
        sun, ring = (
            train.wheels[wheel].link if train.wheel_axes[wheel] == train.main else None
            for wheel in (row[0], row[-1])
        )
        stations.append(Station("wheels", sun, ring, planets=number, wheels=row))
    arms = [
        [] if down is up is None else [Station("arm", down, up, planets=number)]
        for down, up in itertools.product((None, planets.carrier), repeat=2)
    ]
    for order in itertools.permutations(stations):
        for left, right in itertools.product(arms, repeat=2):
            if left or right:
                yield [*left, *order, *right]


def _wheel_rows(design: Design, planets: PlanetAxes) -> list[tuple[int, ...]]:
    """The wheels of a set as rows from a sun or to a ring; none if they do not stand so."""
    train = design.train
    pairs = [train.meshes[mesh] for span in planets.spans.values() for mesh in span]
    mates: dict[int, list[int]] = {}
    for a, b in (*pairs, *(pair[::-1] for pair in pairs)):
        mates.setdefault(a, []).append(b)
    central = [wheel for wheel in mates if train.wheel_axes[wheel] == train.main]
    rings = [wheel for wheel in mates if train.wheels[wheel].internal]
    plain = all(len(mates[wheel]) == 1 for wheel in central) and set(rings) <= set(central)
    if not plain or len(planets.own) > 2 or any(train.wheels[wheel].bevel for wheel in mates):
        return []
    rows = []
    for sun in [wheel for wheel in central if wheel not in rings]:
        row = [sun, *mates[sun]]
        if len(mates[row[1]]) == 2:
            row += [wheel for wheel in mates[row[1]] if wheel not in central]
        if ring := [wheel for wheel in mates[row[-1]] if wheel in rings]:
            rings.remove(ring[0])
        rows.append((*row, *ring[:1]))
    rows += [(*mates[ring], ring) for ring in rings]
    return rows if set(mates) == set().union(*rows) else []


def _runs(stations: Sequence[Station], source: int) -> list[Sleeve]:
    runs = [Sleeve(source, False, -1, -1)]
    stacks = runs[:], list[Sleeve]()
    for place, station in enumerate(stations):
        for stack, link in zip(stacks, (station.shaft, station.drum), strict=True):
            if link is None:
                continue
            links = [run.link for run in stack]
            if link in links:
                del stack[links.index(link) + 1 :]
                stack[-1].last = place
            else:
                stack.append(Sleeve(link, stack is stacks[1], place, place))
                runs.append(stack[-1])
        if station.shaft is None and station.kind in ("brake", "fixed", "takeoff"):
            del stacks[1][:-1]
    return runs
