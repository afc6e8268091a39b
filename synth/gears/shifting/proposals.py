"""A scheme with its elements and shifts: whether it is fit to build, and its design."""

import itertools
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from synth.gears.shifting.planet_sets import FORMS, PlacedSet, ToothTable
from synth.gears.shifting.schemes import HOUSING, INPUT, OUTPUT, Levers, shaft_count
from synth.model.controls import Controls, ShiftElement
from synth.model.train import Array, Train, Wheel
from synth.model.train_design import Design, Duty

# Speeds are over that of the input or the output, whichever is faster.
MOST_SHAFT_SPEED, MOST_SLIP, MOST_PLANET_SPEED = 3.0, 3.5, 5.0
MOST_TORQUE = 1.5
"""On an element or a set, over the sum of the input and the output torque."""
MOST_POWER, MOST_REVERSE_POWER = 2.0, 3.0
"""Through a sun, carrier or ring, over that of the input."""
MOST_CIRCULATING = 1.0
"""In a forward gear, over the power of the input."""
_PRICE_OF_A_TOOTH = 4e-5  # on a ring, as an error of the ratios

Shafts = tuple[int, int]


class SetTeeth(NamedTuple):
    teeth: tuple[int, ...]
    planets: int


@dataclass(frozen=True)
class Proposal:
    levers: Levers
    places: tuple[float, ...]
    """For each lever, the weight of its first end in the speed of its middle."""
    schedule: tuple[tuple[Shafts, ...], ...]
    """The engaged elements of each gear."""
    targets: tuple[float, ...]
    error: float

    @cached_property
    def elements(self) -> list[Shafts]:
        """In the order in which the gears first use them."""
        return list(dict.fromkeys(itertools.chain(*self.schedule)))

    @cached_property
    def element_order(self) -> list[Shafts]:
        """The brakes, then the clutches, as the design has them."""
        return sorted(self.elements, key=lambda element: HOUSING not in element)

    @cached_property
    def extra_changes(self) -> int:
        """The elements beyond one that the shifts between neighbouring forward gears change."""
        forward = self.schedule[: sum(target > 0 for target in self.targets)]
        return sum(len(set(b) - set(a)) - 1 for a, b in itertools.pairwise(forward))

    def _matrices(self, places: Sequence[float]) -> Array:
        """The equations of each gear: levers, elements, the housing, and last the input."""
        sets, count = len(self.levers), shaft_count(len(self.levers), len(self.schedule[0]))
        matrices = np.zeros((len(self.schedule), count, count))
        for row, (lever, place) in enumerate(zip(self.levers, places, strict=True)):
            matrices[:, row, lever] = -1, place, 1 - place
        unit, pairs = np.eye(count), np.array(self.schedule)
        matrices[:, sets:-2] = unit[pairs[..., 0]] - unit[pairs[..., 1]]
        matrices[:, -2:] = unit[[HOUSING, INPUT]]
        return matrices

    def speeds(self, places: Sequence[float]) -> Array:
        """Of each shaft in each gear, for an input speed of 1."""
        return np.linalg.inv(self._matrices(places))[:, :, -1]

    def torques(self) -> tuple[list[float], dict[Shafts, float], float] | None:
        """The greatest torque on each lever's middle and on each element for 1 N·m in, and the
        greatest slip.

        None if a speed, a torque or a power is beyond its limit, or if a set never works.
        """
        sets, matrices = len(self.levers), self._matrices(self.places)
        if abs(np.linalg.det(matrices)).min() < 1e-6:
            return None
        inverses = np.linalg.inv(matrices)
        speeds = inverses[:, :, -1]
        output = abs(speeds[:, OUTPUT, None])
        torques = abs(inverses[:, OUTPUT, :-2]) / output
        powers = torques[:, :sets, None] * abs(matrices[:, :sets] * speeds[:, None])
        first, second = np.transpose(self.elements)
        slips = abs(speeds[:, first] - speeds[:, second])
        fastest = np.maximum(output, 1)
        most_power = np.where(np.array(self.targets) > 0, MOST_POWER, MOST_REVERSE_POWER)
        if (
            (abs(speeds) > MOST_SHAFT_SPEED * fastest).any()
            or (slips > MOST_SLIP * fastest).any()
            or (torques > MOST_TORQUE * (1 + 1 / output)).any()
            or (powers.max(axis=(1, 2)) > most_power).any()
            or torques[:, :sets].max(axis=0).min() < 1e-6
        ):
            return None
        held = dict.fromkeys(self.elements, 0.0)
        for engaged, own in zip(self.schedule, torques[:, sets:].tolist(), strict=True):
            for element, torque in zip(engaged, own, strict=True):
                held[element] = max(held[element], torque)
        return torques[:, :sets].max(axis=0).tolist(), held, float(slips.max())

    @cached_property
    def _corner_speeds(self) -> tuple[Array, Array]:
        """The speeds of input and output, where each place is 0 or 1. They are linear in each."""
        corners = itertools.product((0, 1), repeat=len(self.levers))
        matrices = np.array([self._matrices(corner) for corner in corners])
        inputs = np.linalg.det(matrices)
        matrices[..., -1, [INPUT, OUTPUT]] = 0, 1
        return inputs, np.linalg.det(matrices)

    def shares(self, placed: PlacedSet, values: Sequence[Array | float]) -> list[Array | float]:
        """The places of a set's levers as the shares of its suns, or the other way round."""
        return [
            value if self.levers[lever][1] == sun else 1 - value
            for lever, sun, value in zip(placed.levers, placed.shafts[2:], values, strict=True)
        ]

    def teeth(
        self, sets: Sequence[PlacedSet], tables: Sequence[ToothTable], tolerance: float
    ) -> Iterator[tuple[list[SetTeeth], tuple[float, ...]]]:
        """Teeth within the tolerance and their levers' places, the nearest and smallest first."""
        columns = []
        for placed, table in zip(sets, tables, strict=True):
            wanted = self.shares(placed, [self.places[lever] for lever in placed.levers])
            columns.append(table.near(np.array(wanted).tolist(), 9 ** len(wanted)))
        columns = [grid.ravel() for grid in np.meshgrid(*columns, indexing="ij")]
        places = np.zeros((len(self.levers), len(columns[0])))
        size = np.zeros(len(columns[0]))
        for placed, table, own in zip(sets, tables, columns, strict=True):
            places[list(placed.levers)] = self.shares(placed, list(table.shares[:, own]))
            size += table.teeth[:, own].max(axis=0)
        weights = [np.ones_like(size)]
        for place in places:
            weights = [weight * factor for weight in weights for factor in (1 - place, place)]
        inputs, outputs = (np.einsum("cg,cn->gn", own, weights) for own in self._corner_speeds)
        with np.errstate(all="ignore"):
            errors = abs(inputs / outputs / np.array(self.targets)[:, None] - 1)
        good = np.flatnonzero(errors.max(axis=0) <= tolerance + 1e-12)
        # The mean settles the sets that the worst gear does not depend on.
        price = errors.max(axis=0) + errors.mean(axis=0) / 2 + _PRICE_OF_A_TOOTH * size
        for best in good[np.argsort(price[good], kind="stable")]:
            chosen = [
                SetTeeth(tuple(table.teeth[:, own[best]].tolist()), int(table.planets[own[best]]))
                for table, own in zip(tables, columns, strict=True)
            ]
            yield chosen, tuple(places[:, best].tolist())

    def _element_names(self) -> dict[Shafts, str]:
        """Brakes are B1, B2…, and clutches K1, K2…"""
        brakes = [element for element in self.elements if HOUSING in element]
        clutches = [element for element in self.elements if HOUSING not in element]
        return {
            element: f"{letter}{number}"
            for letter, own in (("B", brakes), ("K", clutches))
            for number, element in enumerate(own, 1)
        }

    def design(self, sets: Sequence[PlacedSet], teeth: Sequence[SetTeeth]) -> Design:
        """The sets, numbered in this order. An inner shaft is named after its members."""
        members: dict[int, str] = {}
        for number, placed in enumerate(sets, 1):
            for shaft, letter in zip(placed.shafts, "crst", strict=False):
                members[shaft] = members.get(shaft, "") + f"{letter}{number}"
        named = members | {HOUSING: "held", INPUT: "in", OUTPUT: "out"}
        central = sorted(members)
        links, axes = [named[shaft] for shaft in central], [tuple(range(len(central)))]
        wheels: list[Wheel] = []
        meshes = []
        for number, (placed, own) in enumerate(zip(sets, teeth, strict=True), 1):
            form, local = FORMS[placed.form], [central.index(shaft) for shaft in placed.shafts]
            for planet in form.planets:
                local.append(len(links))
                axes.append((local[0], len(links)))
                letter = next(name for name, link in form.wheels if link == planet)
                links.append(f"{letter.lower()}{number}")
            meshes += [(len(wheels) + a, len(wheels) + b) for a, b in form.meshes]
            wheels += [
                Wheel(f"{name}{number}", local[link], link == 1, count)
                for (name, link), count in zip(form.wheels, own.teeth, strict=True)
            ]
        train = Train(tuple(links), tuple(axes), tuple(wheels), tuple(meshes))
        shafts = (*links, "in") if INPUT not in members else tuple(links)
        fixed = (0,) if HOUSING in members else ()
        elements = [
            ShiftElement(name, tuple(shafts.index(named[end]) for end in pair if end != HOUSING))
            for pair, name in self._element_names().items()
        ]
        source, output = shafts.index("in"), shafts.index("out")
        # A design counts its planets by carriers, and within a carrier in the order of the axes.
        order = sorted(range(len(sets)), key=lambda number: sets[number].shafts[0])
        return Design(
            train,
            tuple(teeth[number].planets for number in order),
            Duty(fixed, (source,) if INPUT in members else (), (output,)),
            controls=Controls(shafts, tuple(elements), fixed, source, output),
        )
