"""The ways to use a structure as a gearbox, and to give it wheels."""

import itertools
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

import numpy as np

from synth.gears.equations import Equations
from synth.gears.geometry import planet_sets
from synth.model.train import Train, Wheel
from synth.model.train_design import Duty, of_structure
from synth.structure.model import Structure
from synth.structure.pair_types import SLIDER

Terminals = tuple[int, ...]


def schemes(structures: Iterable[Structure]) -> Iterator[tuple[Train, Terminals]]:
    """Each different choice of three terminals on one axis that loads every mesh.

    With an idle mesh the train would be a smaller one that drags spare wheels along.
    """
    seen = set()
    for structure in structures:
        bare = of_structure(structure, Duty(), None).train
        general = np.random.default_rng(0).uniform(1, 2, (len(bare.wheels), 1))
        equations = Equations.of(bare, general, [])
        for main, links in enumerate(bare.axes):
            for terminals in itertools.combinations(links, 3):
                forces = equations.forces(equations.loads(terminals[:1], *terminals[1:]))
                if not (abs(forces) > 1e-9).all():
                    continue
                # A further link on the three terminals marks them, so that the id tells choices
                # apart.
                marked = Structure(
                    [*structure.joints, *((link, structure.size, SLIDER) for link in terminals)]
                ).id
                if marked not in seen:
                    seen.add(marked)
                    yield replace(bare, main=main), terminals


def is_coupled(train: Train) -> bool:
    """Whether the train consists of plain sets: one planet each, between two central wheels."""
    return all(
        len(one.planets) == 1 and [len(meshes) for meshes in one.spans.values()] == [2]
        for one in planet_sets(train)
    )


def layouts(bare: Train, *, stepped: bool, lone_planets: bool) -> Iterator[Train]:
    """Every choice of the internal wheels, and of the meshes that share a planet's rim.

    A planet can enclose a central wheel only if it is alone on its carrier.
    """
    centres = {
        mesh: one.centre
        for one in planet_sets(bare)
        for meshes in one.spans.values()
        for mesh in meshes
    }
    options = [
        [
            None,
            *(
                w
                for w, mate in (pair, pair[::-1])
                if lone_planets or bare.wheel_axes[mate] != centres[mesh]
            ),
        ]
        for mesh, pair in enumerate(bare.meshes)
    ]
    for internal in itertools.product(*options):
        rims: dict[object, list[int]] = {}
        for wheel, axis in sorted(bare.wheel_axes.items()):
            key = wheel if axis == bare.main else (bare.wheels[wheel].link, axis, wheel in internal)
            rims.setdefault(key, []).append(wheel)
        for parts in itertools.product(*map(_partitions, rims.values())):
            shared = [block for part in parts for block in part]
            number = {wheel: n for n, block in enumerate(shared) for wheel in block}
            wheels = [
                Wheel(f"z{n}", bare.wheels[block[0]].link, block[0] in internal)
                for n, block in enumerate(shared)
            ]
            train = replace(
                bare,
                wheels=tuple(wheels),
                meshes=tuple((number[a], number[b]) for a, b in bare.meshes),
            )
            if stepped or not any(steps(train)):
                yield train


def steps(train: Train) -> Iterator[tuple[int, int]]:
    """The pairs of separate rims on one planet."""
    for a, b in itertools.combinations(range(len(train.wheels)), 2):
        if (
            train.wheels[a].link == train.wheels[b].link
            and train.wheel_axes[a] == train.wheel_axes[b] != train.main
        ):
            yield a, b


def _partitions(items: Sequence[int]) -> Iterator[list[list[int]]]:
    if not items:
        yield []
        return
    for rest in _partitions(items[1:]):
        yield [[items[0]], *rest]
        for n, block in enumerate(rest):
            yield [[items[0], *block], *rest[:n], *rest[n + 1 :]]
