"""Face widths, module, diameter and mass of wheels sized for contact strength (after Shekhov,
2014).
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from synth._base.arguments import positive
from synth.gears.geometry import ADDENDUM, offsets, planet_sets
from synth.model.train import Array, Teeth, Train, components

LOAD_FACTOR = 3.0
DENSITY = 7850.0
WIDTH_RATIO = 1.0
RING_FILL = 0.3

# The preferred series from 1 mm up, with the usual fine pitches below it; tens continue it past 50.
_FINE = (0.1, 0.12, 0.15, 0.2, 0.25, 0.3, 0.4, 0.5, 0.6, 0.8)
_MODULES = np.array([*_FINE, 1, 1.25, 1.5, 2, 2.5, 3, 4, 5, 6, 8, 10, 12, 16, 20, 25, 32, 40, 50])


@dataclass(frozen=True)
class Material:
    """The contact load factor k0 in MPa, the density in kg/m³, and the greatest face width over a
    pinion's diameter.
    """

    load_factor: float = LOAD_FACTOR
    density: float = DENSITY
    width_ratio: float = WIDTH_RATIO

    def __post_init__(self) -> None:
        for name, value in vars(self).items():
            positive(name, value)


def cylinder_mass(density: float) -> float:
    """Kilograms for each mm³ of b·d²."""
    return math.pi / 4 * density * 1e-9


def module_above(least: Array) -> Array:
    """The smallest standard module that is large enough."""
    least = least * (1 - 1e-12)
    return np.where(
        least > 50, np.ceil(least / 10) * 10, _MODULES[np.searchsorted(_MODULES[:-1], least)]
    )


def module_below(most: Array) -> Array:
    """The largest standard module that is small enough, or 0."""
    most = most * (1 + 1e-12)
    return np.where(
        most > 50, most // 10 * 10, np.append(0, _MODULES)[np.searchsorted(_MODULES, most, "right")]
    )


def copies_of(train: Train, counts: Sequence[int | Array], designs: int) -> list[Array]:
    """How many there are of each wheel, with ``counts`` of each planet set."""
    copies = [np.ones(designs) for _ in train.wheels]
    for planets, count in zip(planet_sets(train), counts, strict=True):
        for wheel, axis in train.wheel_axes.items():
            if axis in planets.riders:
                copies[wheel] *= count
    return copies


@dataclass(frozen=True)
class Sizing:
    """A train sized for the ideal ``forces`` of its meshes (N·m per tooth), with ``counts`` of each
    planet set.
    """

    train: Train
    teeth: Teeth
    counts: Sequence[int | Array]
    forces: Array
    material: Material

    @cached_property
    def copies(self) -> list[Array]:
        """How many there are of each wheel."""
        return copies_of(self.train, self.counts, self.teeth.shape[1])

    @cached_property
    def _z(self) -> Array:
        return self.teeth.astype(float)

    @cached_property
    def sections(self) -> Array:
        """b·m² of each wheel in mm³, which contact strength fixes whatever the module.

        A plane has one width.
        """
        sections = np.zeros(self.teeth.shape)
        for (a, b), force in zip(self.train.meshes, self.forces, strict=True):
            paths = np.maximum(self.copies[a], self.copies[b])
            needed = (
                2000
                * abs(force * (1 / self._z[a] + 1 / self._z[b]))
                / (paths * self.material.load_factor)
            )
            sections[a] = np.maximum(sections[a], needed)
        for plane in self.train.planes:
            sections[plane] = sections[plane].max(axis=0)
        return sections

    @cached_property
    def masses(self) -> Array:
        """Kilograms of all copies of each wheel."""
        fill = np.where(self.train.signs < 0, RING_FILL, 1)
        return np.asarray(
            cylinder_mass(self.material.density) * fill * self.copies * self._z**2 * self.sections
        )

    @cached_property
    def _pitches(self) -> list[tuple[list[int], Array, Array]]:
        """For each set of wheels with one module: the wheels, the cube of the least module, the
        diameter in modules.
        """
        train = self.train
        on_axis = [
            [w for w, axis in train.wheel_axes.items() if axis == a] for a in range(len(train.axes))
        ]
        del on_axis[train.main]
        apart = offsets(train, self.teeth, train.main)
        # A ring's rim holds the metal that its fill factor stands for.
        outside = np.where(train.signs < 0, -self._z * math.sqrt(1 + RING_FILL), self._z + ADDENDUM)
        found = []
        for wheels in components(range(len(train.wheels)), [*train.meshes, *on_axis]):
            cube = (self.sections[wheels] / abs(self._z[wheels])).max(
                axis=0
            ) / self.material.width_ratio
            span = np.max(
                [outside[wheel] + apart.get(train.wheel_axes[wheel], 0) for wheel in wheels], axis=0
            )
            found.append((wheels, cube, span))
        return found

    @cached_property
    def modules(self) -> Array:
        """Each wheel's smallest standard module that keeps the faces within the width ratio."""
        modules = np.zeros(self.teeth.shape)
        for wheels, cube, _ in self._pitches:
            modules[wheels] = module_above(np.cbrt(cube))
        return modules

    @property
    def diameter(self) -> Array:
        """Of the circle about the main axis that holds every wheel, in mm."""
        return np.asarray(
            np.max([self.modules[wheels[0]] * span for wheels, _, span in self._pitches], axis=0)
        )

    def capacity(self, diameter: float) -> Array:
        """How many times the present load the train can carry within a diameter."""
        with np.errstate(divide="ignore", invalid="ignore"):
            limits = [module_below(diameter / span) ** 3 / cube for _, cube, span in self._pitches]
        return np.asarray(np.min(limits, axis=0))
