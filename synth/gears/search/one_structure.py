"""A light design for one given structure, of any size and with any number of freedoms.

Tooth counts are drawn at random for each way to lay out its wheels, and the best are mutated. The
classic mass guides this, and the rated model then judges the leaders.
"""

import itertools
import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from synth._base import progress
from synth.gears.equations import Equations
from synth.gears.geometry import planet_sets
from synth.gears.rated.loading import SizingRules
from synth.gears.roles import Choice, choices
from synth.gears.search.families import WheelLayout
from synth.gears.search.gearboxes import mutated
from synth.gears.search.goal import Goal
from synth.gears.search.rated_trains import GOOD_EFFICIENCY, rated_record
from synth.gears.search.schemes import layouts
from synth.gears.sizing import Sizing
from synth.model.train import Array, Record, Train
from synth.model.train_design import Design, Duty, main_axis, of_structure
from synth.structure.model import Structure

# At an effort of 1.
_CHOICES, _LAYOUTS, _DRAWS, _SURVIVORS, _ROUNDS, _KEPT = 12, 24, 1500, 5, 5, 40
_AXES = 3  # a longer chain of planets is not repeated round its carrier


class Trial(NamedTuple):
    """The best designs so far of one layout in one choice of roles, best first."""

    layout: WheelLayout
    choice: Choice
    genes: Array
    counts: Array
    scores: Array


def light_design(
    structure: Structure, goal: Goal, rules: SizingRules, wanted: Fraction
) -> Record | None:
    """The lightest sound design found within the tolerance; else the nearest, or None.

    If the structure offers no input and output with fixed axes, any links take these roles.
    """
    random = np.random.default_rng(0)
    trials: list[Trial] = []
    for train, own in _arrangements(structure, goal, random):
        progress.check_cancelled()
        layout = WheelLayout(0, 0, train, (), goal)
        trials += _judged(layout, own, layout.drawn(random, _DRAWS))
    trials = sorted(trials, key=lambda one: one.scores[0])[: math.ceil(_SURVIVORS * goal.effort)]
    for _, number in itertools.product(range(_ROUNDS), range(len(trials))):
        progress.check_cancelled()
        layout, choice, genes, _counts, _scores = trials[number]
        parents = genes[:, random.integers(genes.shape[1], size=(3, _DRAWS))]
        genes = np.hstack([genes, mutated(parents, layout.sizes, random)])
        (trials[number],) = _judged(layout, [choice], genes)
    found: list[Record] = []
    for trial in trials:
        records = (rated_record(design, rules, goal, wanted) for design in _designs(trial, goal))
        found += itertools.islice(filter(None, records), 1)

    def rank(record: Record) -> tuple[float, bool, float]:
        miss = 0 if record["within_tolerance"] else abs(record["error"])
        return miss, record["efficiency"] < GOOD_EFFICIENCY, record["mass"]

    return min(found, key=rank, default=None)


def _designs(trial: Trial, goal: Goal) -> Iterator[Design]:
    fixed, source, output = trial.choice
    duty = Duty(fixed, (source,), (output,), torque=goal.torque)
    teeth = trial.layout.teeth(trial.genes)
    for column in range(0, teeth.shape[1], 7):  # neighbours tend to share a fault
        train = trial.layout.train.with_teeth(teeth[:, column])
        yield Design(train, tuple(trial.counts[:, column].tolist()), duty)


def _arrangements(
    structure: Structure, goal: Goal, random: np.random.Generator
) -> Iterator[tuple[Train, list[Choice]]]:
    """Layouts of the wheels, each with the choices of roles that load the most meshes."""

    def some(items: Sequence[object], most: int) -> list[int]:
        return sorted(random.permutation(len(items))[: math.ceil(most * goal.effort)].tolist())

    bare = of_structure(structure, Duty(), None)
    general = Equations.of(bare.train, random.uniform(1, 2, (len(bare.train.wheels), 1)), [])
    loaded = {}
    for choice in list(itertools.islice(choices(bare), 500)) or _any_links(structure):
        forces = general.forces(general.loads(*choice))
        speed = general.speeds(dict.fromkeys(choice[0], 0.0) | {choice[2]: 1.0})[choice[1], 0]
        if abs(speed) > 1e-9:
            loaded[choice] = np.count_nonzero(abs(forces) > 1e-9)
    best = [choice for choice, count in loaded.items() if count == max(loaded.values())]
    by_axis: dict[int, list[Choice]] = {}
    for fixed, source, output in (best[number] for number in some(best, _CHOICES)):
        axis = main_axis(bare.train.axes, (fixed[0], output))
        by_axis.setdefault(axis, []).append((fixed, source, output))
    for axis, own in by_axis.items():
        every = layouts(replace(bare.train, main=axis), stepped=True, lone_planets=False)
        trains = list(itertools.islice(every, 2000))
        for number in {0, *some(trains, max(4, _LAYOUTS // len(by_axis)))}:
            yield trains[number], own


def _any_links(structure: Structure) -> list[Choice]:
    orders = itertools.islice(itertools.permutations(range(structure.size), structure.dof + 2), 500)
    return [(tuple(fixed), source, output) for *fixed, source, output in orders]


def _judged(layout: WheelLayout, own: Sequence[Choice], genes: Array) -> Iterator[Trial]:
    """The best of these genes in each choice of roles."""
    train, goal = layout.train, layout.goal
    genes = np.unique(genes, axis=1)
    genes = genes[:, layout.in_range(layout.teeth(genes))]
    teeth = layout.teeth(genes)
    if not teeth.size:
        return
    # Only planets are repeated, and no shaft of an ordinary train.
    repeated = all(link in train.axes[train.main] for one in own for link in one[1:])
    counts = np.array(
        [
            one.most_planets(teeth, goal.planets if repeated and len(one.axes) <= _AXES else [1])
            for one in planet_sets(train)
        ]
    )
    fit = counts.all(axis=0)
    genes, teeth, counts = genes[:, fit], teeth[:, fit], counts[:, fit]
    equations = Equations.of(train, teeth, goal.friction.of(train))
    for choice in own if fit.any() else ():
        with np.errstate(all="ignore"):
            ratio, efficiency = equations.drive(*choice)
            forces = equations.forces(equations.loads(*choice))
            mass = Sizing(train, teeth, list(counts), forces, goal.material).masses.sum(axis=0)
            error = abs(np.log(abs(ratio / goal.ratios[0])))
            miss = np.where(goal.hits(ratio), 0, 2 + 20 * error)
            waste = 10 * np.maximum(GOOD_EFFICIENCY - efficiency, 0)
            scores = np.log(mass) + 0.1 * np.log(abs(teeth).sum(axis=0)) + miss + waste
        order = np.argsort(scores)
        order = order[(np.isfinite(scores) & (efficiency > 0))[order]][:_KEPT]
        if len(order):
            yield Trial(layout, choice, genes[:, order], counts[:, order], scores[order])
