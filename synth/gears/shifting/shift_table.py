"""The gears of a transmission: what each combination of engaged elements gives."""

import itertools
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple, TypeAlias

import numpy as np

from synth._base import progress
from synth._base.errors import InputError
from synth.gears.equations import Equations
from synth.gears.exact import reduced_rows, speed_relations
from synth.gears.operation import circulating
from synth.model.controls import Controls
from synth.model.train import Array, Record, planet_axes
from synth.model.train_design import Design

MOST_COMBINATIONS = 5000

Engaged: TypeAlias = tuple[int, ...]
"""Places among the elements."""


class Gear(NamedTuple):
    engaged: Engaged
    ratio: Fraction
    speeds: list[Fraction | None]
    """Of each shaft, for an input speed of 1; None for one that idles freely."""
    idlers: list[int]
    """Shafts whose holding would settle those speeds, at no torque."""


@dataclass(frozen=True)
class Transmission:
    """A design whose controls have an input and an output."""

    design: Design
    controls: Controls
    input: int
    output: int

    @classmethod
    def of(cls, design: Design) -> "Transmission":
        controls = design.controls
        if controls is None:
            raise InputError(
                'this train cannot shift: give it a table [brakes], with lines such as B = "ring", '
                'or a table [clutches], with lines such as C = ["sun", "ring"]'
            )
        if controls.input is None or controls.output is None:
            raise InputError('name the input and the output, as in input = "sun"')
        if not design.train.wheels[0].teeth:
            raise InputError("the ratios need teeth: give each wheel its count under [wheels]")
        return cls(design, controls, controls.input, controls.output)

    @cached_property
    def _motions(self) -> list[list[Fraction]]:
        """The speed of each shaft in terms of independent ones, with every element open."""
        train, fixed = self.design.train, self.controls.fixed
        relations = speed_relations(train, fixed, ())
        bare = range(len(train.links), len(self.controls.shafts))
        relations += [{} if shaft in fixed else {shaft: Fraction(1)} for shaft in bare]
        free = sorted(set().union(*relations))
        return [[relation.get(shaft, Fraction()) for shaft in free] for relation in relations]

    @property
    def freedoms(self) -> int:
        return len(self._motions[0])

    def _slip(self, element: int) -> list[Fraction]:
        first, *other = (self._motions[shaft] for shaft in self.controls.elements[element].shafts)
        return [a - b for a, b in zip(first, other[0], strict=True)] if other else first

    def gear(self, engaged: Engaged) -> Gear | str | None:
        """The gear, or why there is none. None if some element only repeats what the others do."""
        rows = [[*self._slip(element), Fraction()] for element in engaged]
        solved = reduced_rows([*rows, [*self._motions[self.input], Fraction(1)]])
        if self.freedoms in solved:
            return "the input is locked"
        free = [column for column in range(self.freedoms) if column not in solved]

        def share(motion: Sequence[Fraction], column: int) -> Fraction:
            return sum((motion[pivot] * row[column] for pivot, row in solved.items()), Fraction())

        speeds = [
            share(motion, -1) if all(share(motion, k) == motion[k] for k in free) else None
            for motion in self._motions
        ]
        if not (speed := speeds[self.output]):
            return "the output is free" if speed is None else "the output is held"
        if len(solved) <= len(engaged):
            return None
        idlers = [
            self._motions.index([Fraction(column == k) for column in range(self.freedoms)])
            for k in free
        ]
        return Gear(engaged, 1 / speed, speeds, idlers)

    def gears(self) -> tuple[list[Gear], dict[Engaged, str]]:
        """Every gear from the highest ratio down, and the full combinations that give none.

        A full combination takes all freedoms but one. A smaller one is a gear if it drives while
        part of the train idles, and no greater one holds it.
        """
        elements = range(len(self.controls.elements))
        full = min(self.freedoms - 1, len(elements))
        sizes = range(full, -1, -1)
        if (total := sum(math.comb(len(elements), size) for size in sizes)) > MOST_COMBINATIONS:
            raise InputError(
                f"these elements have {total} combinations; the limit is {MOST_COMBINATIONS}"
            )
        found: list[Gear] = []
        refused = {}
        with progress.task("Trying combinations", total) as advance:
            for size in sizes:
                for engaged in itertools.combinations(elements, size):
                    advance(1)
                    if any(set(engaged) < set(gear.engaged) for gear in found):
                        continue
                    outcome = self.gear(engaged)
                    if isinstance(outcome, Gear):
                        found.append(outcome)
                    elif outcome and size == full:
                        refused[engaged] = outcome
        return sorted(found, key=lambda gear: -gear.ratio), refused

    def names(self, engaged: Engaged) -> list[str]:
        return sorted(self.controls.elements[element].name for element in engaged)

    def _equations(self, gear: Gear, meshes: Equations) -> Equations:
        """To the equations an element is a mesh of equal wheels without loss.

        They gain a last link, the housing, and their last rows are those of the elements.
        """
        housing = len(self.controls.shafts)
        ties: list[tuple[int, ...]] = [(shaft,) for shaft in (*self.controls.fixed, *gear.idlers)]
        ties += [self.controls.elements[element].shafts for element in gear.engaged]
        ones = np.ones((len(ties), 1))
        return Equations(
            housing + 1,
            [*meshes.meshes, *((*shafts, housing, housing)[:3] for shafts in ties)],
            np.vstack([meshes.za, ones]),
            np.vstack([meshes.zb, -ones]),
            np.vstack([meshes.efficiency, ones]),
        )

    def forces(self, gear: Gear, meshes: Equations) -> Array:
        """The ideal forces of the meshes, and last the torques of the elements, for 1 N·m in."""
        equations = self._equations(gear, meshes)
        loads = equations.loads([equations.links - 1], self.input, self.output)
        return equations.forces(loads) * float(gear.ratio)

    def rows(
        self, gears: Sequence[Gear], meshes: Equations, torque: float = 1.0, speed: float = 1.0
    ) -> list[Record]:
        """The shift table for an input torque and speed. Torques and speeds are without losses."""
        reverses = sum(gear.ratio < 0 for gear in gears)
        forward = sorted({gear.ratio for gear in gears if gear.ratio > 0}, reverse=True)
        rows = []
        for place, gear in enumerate(gears):
            progress.check_cancelled()
            before = gears[place - 1] if place and gear.ratio > 0 else None
            label = f"R{len(gears) - place}" if reverses > 1 else "R"
            row = {
                "gear": str(forward.index(gear.ratio) + 1) if gear.ratio > 0 else label,
                "engaged": self.names(gear.engaged),
                "ratio": float(gear.ratio),
                "exact": str(gear.ratio),
                "step": before and float(before.ratio / gear.ratio),
                "changes": before and len(set(gear.engaged) - set(before.engaged)),
            }
            rows.append(row | self._loads(gear, meshes, torque) | self._speeds(gear, speed))
        return rows

    def _loads(self, gear: Gear, meshes: Equations, torque: float) -> Record:
        equations, forces = self._equations(gear, meshes), self.forces(gear, meshes)
        housing = equations.links - 1
        speeds = equations.speeds({housing: 0.0, self.input: 1.0})
        held = forces[len(forces) - len(gear.engaged) :, 0].tolist()
        efficiency = equations.drive([housing], self.input, self.output)[1]
        return {
            "efficiency": round(float(efficiency[0]), 12),
            "circulating": round(circulating(equations, forces, speeds), 12),
            "torques": {
                self.controls.elements[element].name: torque * round(abs(own), 12)
                for element, own in zip(gear.engaged, held, strict=True)
            },
        }

    def _speeds(self, gear: Gear, speed: float) -> Record:
        def between(first: int, second: int | None = None) -> float | None:
            a, b = gear.speeds[first], Fraction() if second is None else gear.speeds[second]
            return None if a is None or b is None else speed * float(a - b)

        spins = [
            between(planet, planets.carrier)
            for planets in planet_axes(self.design.train)
            for planet in planets.own
        ]
        slips = {
            element.name: between(*element.shafts)
            for place, element in enumerate(self.controls.elements)
            if place not in gear.engaged
        }
        return {
            "slips": {name: slip and abs(slip) for name, slip in slips.items()},
            "planet_speed": max((abs(spin) for spin in spins if spin is not None), default=None),
            "speeds": {name: between(shaft) for shaft, name in enumerate(self.controls.shafts)},
        }

    def levers(self) -> Iterator[dict[int, float]]:
        """The places from 0 to 1 of the links on each lever.

        The speeds of a lever's links lie on a straight line over their places, in every gear. Sets
        that share two links make one lever.
        """
        train = self.design.train
        relations = speed_relations(train, (), ())
        central = set(train.axes[train.main])
        groups: list[set[int]] = []
        for planets in planet_axes(train):
            meshes = itertools.chain(*planets.spans.values())
            group = central & {link for mesh in meshes for link in train.paths[mesh][:3]}
            while joined := next((other for other in groups if len(other & group) > 1), None):
                groups.remove(joined)
                group |= joined
            groups.append(group)
        for links in map(sorted, groups):
            free = set().union(*(relations[link] for link in links))
            solved = reduced_rows([relations[link].get(k, 0) for link in links] for k in free)
            if len(solved) == 2 < len(links):
                places = [float(place) for place in solved[max(solved)]]
                low, length = min(places), max(places) - min(places)
                yield {link: (x - low) / length for link, x in zip(links, places, strict=True)}
