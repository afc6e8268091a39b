"""A train's half-section: an order of wheels, arms and webs along the axis with no crossing.

The planets' axes lie on levels above the main axis. A link of the main axis runs under them as a
shaft or sleeve, and may run over them as a drum. Shafts nest like brackets, and so do drums. A
structure does not say which of its meshes are internal, so the search chooses unless the train's
file does.
"""

import itertools
import math
import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from synth.model.gearing import BARE, Gearing, Rim
from synth.structure import epicyclic
from synth.structure.model import Structure

SHAFT, DRUM = 0, 99  # the levels under and over all planets
LEVELS = 4
BUDGET = 60_000  # steps of the search
POLISH = 3000  # steps after the first success
BURIED = 1.5
BURIED_TERMINAL = 6.0
MISNAMED = 4.0
# A link that its user calls a sun should not be drawn as a ring, nor the other way round.
CALLED = {
    SHAFT: re.compile(r"(?<![a-z])sun|солн"),
    DRUM: re.compile(r"(?<![a-z])ring|annulus|drum|housing|корон|эпицикл"),
}
MOST_LINKS = 16


class Stop(NamedTuple):
    """Where a column meets a link: on a shaft or drum, or on the planets' axis `axis`."""

    level: int
    link: int
    axis: int | None = None


class Column(NamedTuple):
    """Wheels in mesh, or else one link's arm or web; from the bottom up."""

    stops: tuple[Stop, ...]
    wheels: bool


class TrainLayout(NamedTuple):
    columns: tuple[Column, ...]
    holders: dict[int, int]  # the link whose pin is each planets' axis


class _AxisTree(NamedTuple):
    """The axes as seen from one chosen as the main axis."""

    main: int
    homes: dict[int, int]  # the axis on which each link turns
    holders: dict[int, int]

    @classmethod
    def of(cls, axes: Sequence[Sequence[int]], main: int) -> "_AxisTree":
        tree = cls(main, dict.fromkeys(axes[main], main), {})
        waiting = list(tree.homes)
        for link in waiting:
            for axis, links in enumerate(axes):
                if link in links and axis != tree.homes[link]:
                    tree.holders[axis] = link
                    planets = [other for other in links if other != link]
                    tree.homes.update(dict.fromkeys(planets, axis))
                    waiting += planets
        return tree


def arrange_train(
    structure: Structure, names: Sequence[str] = (), gearing: Gearing = BARE
) -> TrainLayout | None:
    """The simplest arrangement that a bounded search finds, if any.

    It prices height, columns and buried links.
    """
    if structure.size > MOST_LINKS or epicyclic.fault(structure):
        return None
    if any(rim.bevel for rim in gearing.rims.values()):
        return None  # every axis of a half-section is parallel to the main one
    axes, meshes = epicyclic.axes(structure), epicyclic.meshes(structure)
    fitness = {
        main: (
            gearing.planets.isdisjoint(links),
            gearing.terminals <= set(links),
            set(gearing.fixed) <= set(links),
        )
        for main, links in enumerate(axes)
        if structure.frame in (None, *links)
    }
    trees = [_AxisTree.of(axes, main) for main in fitness if fitness[main] == max(fitness.values())]
    stages = [
        (
            0.7 * sum(levels.values())
            + 2 * sum(tree.homes[link] != tree.main for link in tree.holders.values())
            - 2 * len(axes[tree.main]),
            tree,
            levels,
        )
        for tree in trees
        for levels in itertools.islice(_levels(tree, meshes), 200)
    ]
    misnamed = {
        Stop(SHAFT + DRUM - side, link)
        for link, name in enumerate(names)
        for side, words in CALLED.items()
        if words.search(name.lower()) and not gearing.rims
    }
    budget, least, best = [BUDGET], math.inf, None
    for entry, tree, levels in sorted(stages, key=lambda stage: stage[0]):
        if best and entry + len(meshes) / 2 + 0.4 * len(tree.holders) >= least:
            continue
        choices = _designs(tree, meshes, levels, misnamed, gearing)
        designs = sorted(itertools.islice(choices, 3000), key=lambda design: design[0])
        budget[0] -= len(designs)
        for price, columns in designs:
            if entry + price >= least:
                break
            order = _ColumnSearch(columns, tree.holders, budget).best()
            if order and (price := entry + price + _burial(order, gearing)) < least:
                if best is None:
                    budget[0] = min(budget[0], POLISH)
                least, best = price, TrainLayout(order, tree.holders)
            if budget[0] <= 0:
                return best
    return best


def terminals_reachable(structure: Structure, gearing: Gearing) -> bool:
    """Whether a train can be arranged with its fixed, input and output links led outside."""
    layout = arrange_train(structure, (), gearing)
    return layout is not None and _buried(layout.columns).isdisjoint(gearing.terminals)


def _burial(columns: Sequence[Column], gearing: Gearing) -> float:
    buried = _buried(columns)
    return BURIED * len(buried) + BURIED_TERMINAL * len(buried & gearing.terminals)


def _buried(columns: Sequence[Column]) -> set[int]:
    """The links on the main axis that can be reached from outside by neither shaft nor drum."""
    places: dict[Stop, list[int]] = {}
    for place, column in enumerate(columns):
        for stop in column.stops:
            if stop.axis is None:
                places.setdefault(stop, []).append(place)
    free = {
        stop.link
        for stop, own in places.items()
        if not any(
            other.level == stop.level and span[0] < own[0] < span[-1]
            for other, span in places.items()
        )
    }
    return {stop.link for stop in places} - free


def _designs(
    tree: _AxisTree,
    meshes: Sequence[epicyclic.Mesh],
    levels: dict[int, int],
    misnamed: set[Stop],
    gearing: Gearing,
) -> Iterator[tuple[float, list[Column]]]:
    """Sets of columns, each with a price: every choice of suns and rings, and of ways to hold a
    drum.
    """
    choices = []
    for mesh in meshes:
        wheels = [
            _places(
                link, None if axis == tree.main else axis, levels, gearing.rims.get((link, mate))
            )
            for link, mate, axis in ((mesh.a, mesh.b, mesh.axis_a), (mesh.b, mesh.a, mesh.axis_b))
        ]
        choices.append([tuple(sorted(pair)) for pair in itertools.product(*wheels)])
    for pairs in itertools.product(*choices):
        rings = [pair[1].link for pair in pairs if pair[1].level == DRUM]
        surcharge = 0.1 * len(rings) + MISNAMED * sum(
            stop in misnamed for pair in pairs for stop in pair
        )
        shared = _share_wheels(pairs, gearing)
        casings = set(gearing.fixed) - {pair[0].link for pair in pairs}
        for gears in (shared, pairs) if len(shared) < len(pairs) else (pairs,):
            for frames in _frames(tree, levels, sorted(set(rings)), casings):
                columns = [Column(stops, True) for stops in gears] + [
                    Column(stops, False) for stops in frames
                ]
                yield len(gears) + 0.4 * len(frames) + surcharge, columns


def _places(link: int, axis: int | None, levels: dict[int, int], rim: Rim | None) -> list[Stop]:
    """Where a wheel may stand. A ring round a planets' axis has no place."""
    if axis is not None:
        return [] if rim and rim.internal else [Stop(levels[axis], link, axis)]
    return [
        Stop(side, link) for side in (SHAFT, DRUM) if rim is None or rim.internal == (side == DRUM)
    ]


def _levels(tree: _AxisTree, meshes: Sequence[epicyclic.Mesh]) -> Iterator[dict[int, int]]:
    """Axes whose wheels mesh lie on neighbouring levels."""
    pending: list[dict[int, int]] = [{}]
    while pending:
        levels = pending.pop()
        axis = next((axis for axis in tree.holders if axis not in levels), None)
        if axis is None:
            if set(levels.values()) == set(range(1, max(levels.values()) + 1)):
                yield levels
            continue
        mates = [
            mesh.axis_a + mesh.axis_b - axis
            for mesh in meshes
            if axis in (mesh.axis_a, mesh.axis_b)
        ]
        for level in range(LEVELS, 0, -1):
            touching = all(abs(levels[mate] - level) == 1 for mate in mates if mate in levels)
            if touching and level != levels.get(tree.homes[tree.holders[axis]]):
                pending.append(levels | {axis: level})


def _share_wheels(pairs: Sequence[tuple[Stop, ...]], gearing: Gearing) -> list[tuple[Stop, ...]]:
    """One wheel can mesh both below and above, as a simple planet does."""
    columns: list[tuple[Stop, ...]] = []
    for pair in sorted(pairs):
        wheel, mate = pair
        rim = gearing.rims.get((wheel.link, mate.link))
        below = next(
            (
                low
                for low in columns
                if low[-1] == wheel and gearing.rims.get((wheel.link, low[-2].link)) == rim
            ),
            None,
        )
        if below:
            columns.remove(below)
        columns.append((*below, pair[1]) if below else pair)
    return columns


def _frames(
    tree: _AxisTree, levels: dict[int, int], drums: Sequence[int], casings: set[int]
) -> Iterator[list[tuple[Stop, ...]]]:
    """An arm to each pin, and a web from each drum down to its shaft unless an arm reaches both.

    The drum of a link among `casings` is held from outside, and needs no shaft.
    """
    choices = []
    for axis, link in tree.holders.items():
        home = tree.homes[link]
        pin, shaft, drum = Stop(levels[axis], link, axis), Stop(SHAFT, link), Stop(DRUM, link)
        if home != tree.main:
            choices.append([tuple(sorted((pin, Stop(levels[home], link, home))))])
        elif link in casings and link in drums:
            choices.append([(pin, drum)])
        else:
            choices.append(
                [(shaft, pin), (shaft, pin, drum), (pin, drum)] if link in drums else [(shaft, pin)]
            )
    for arms in itertools.product(*choices):
        held = [arm[0].link for arm in arms if len(arm) == 3]
        if len(held) == len(set(held)):
            yield [
                *arms,
                *(
                    (Stop(SHAFT, link), Stop(DRUM, link))
                    for link in drums
                    if link not in (*held, *casings)
                ),
            ]


class _ColumnSearch:
    """The order of the columns that keeps shafts, drums and pins shortest, by memoised search from
    left to right.
    """

    def __init__(
        self, columns: Sequence[Column], holders: dict[int, int], budget: list[int]
    ) -> None:
        self.columns, self.budget = columns, budget
        budget[0] -= len(columns)
        # As a bit mask, the columns that meet each shaft, drum, pin or hub.
        self.uses: dict[Stop, int] = {}
        touched = []
        for place, column in enumerate(columns):
            parts = {*column.stops}
            parts |= {
                Stop(stop.level, holders[stop.axis], stop.axis)
                for stop in column.stops
                if stop.axis is not None
            }
            touched.append(parts)
            for part in parts:
                self.uses[part] = self.uses.get(part, 0) | 1 << place
        # A column cannot stand within the span of a pin or hub that lies in its way and is not its
        # own.
        self.obstacles = [
            [
                mask
                for part, mask in self.uses.items()
                if part.axis is not None
                and part not in parts
                and stops[0].level <= part.level <= stops[-1].level
            ]
            for (stops, _), parts in zip(columns, touched, strict=True)
        ]
        self.known: dict[
            tuple[int, tuple[Stop, ...], tuple[Stop, ...]], tuple[float, tuple[Column, ...]]
        ] = {}

    def best(self) -> tuple[Column, ...]:
        return self._finish(0, (), ())[1]

    def _nest(self, stack: tuple[Stop, ...], stop: Stop, done: int) -> tuple[Stop, ...] | None:
        if stop.axis is not None:
            return stack
        if stop in stack[:-1]:
            return None
        stack = stack[:-1] if stop in stack else stack
        return (*stack, stop) if self.uses[stop] & ~done else stack

    def _finish(
        self, done: int, shafts: tuple[Stop, ...], drums: tuple[Stop, ...]
    ) -> tuple[float, tuple[Column, ...]]:
        if done + 1 == 1 << len(self.columns):
            return 0, ()
        if (done, shafts, drums) not in self.known:
            self.budget[0] -= 1
            best: tuple[float, tuple[Column, ...]] = math.inf, ()
            length = sum(bool(mask & done and mask & ~done) for mask in self.uses.values())
            for place, column in enumerate(self.columns if self.budget[0] > 0 else ()):
                if done >> place & 1 or any(
                    mask & done and mask & ~done for mask in self.obstacles[place]
                ):
                    continue
                after, low, high = done | 1 << place, column.stops[0], column.stops[-1]
                under, over = self._nest(shafts, low, after), self._nest(drums, high, after)
                if under is not None and over is not None:
                    cost, rest = self._finish(after, under, over)
                    # A sleeve that starts on top of another's shaft cannot be led out of the train.
                    cost += length + 2 * (low.axis is None and bool(shafts) and low not in shafts)
                    if cost < best[0]:
                        best = cost, (column, *rest)
            self.known[done, shafts, drums] = best
        return self.known[done, shafts, drums]
