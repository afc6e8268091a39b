"""A train under load: the modules and face widths that it needs, and the stresses in its teeth."""

import functools
import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from synth.gears.geometry import Extents, planet_sets
from synth.gears.rated.strength import IDLER, TEST_GEAR, Strength, load_sharing
from synth.gears.rated.toothing import Toothing, given_modules, module_groups, wheels_in
from synth.gears.sizing import DENSITY, WIDTH_RATIO, copies_of, module_above
from synth.model.materials import MATERIAL, MATERIALS, GearMaterial
from synth.model.train import Array, Teeth, Train

FRICTION = 0.05
SERVICE_FACTOR = 1.3
CONTACT_SAFETY, ROOT_SAFETY = 1.1, 1.4
MIN_MODULE = 0.5
LEAST_FACE = 4.0
"""In modules."""
RIM = 2.7
"""Modules of metal under the teeth of an external wheel: 1.2 tooth heights, so that YB is 1."""
PIN = 0.75
"""A pin's diameter over the bore of its planet. Needles fill the rest."""
PIN_PRESSURE = 30.0
"""MPa on the projected area of a pin."""
_HEADROOM = 1.003  # lets a design keep its safety when its shifts are rounded


@dataclass(frozen=True)
class SizingRules:
    """What a designer chooses before sizing a train. ``service_factor`` is KA·Kv·Kβ·Kα."""

    material: GearMaterial = MATERIALS[MATERIAL]
    friction: float = FRICTION
    service_factor: float = SERVICE_FACTOR
    contact_safety: float = CONTACT_SAFETY
    root_safety: float = ROOT_SAFETY
    min_module: float = MIN_MODULE
    density: float = DENSITY
    width_ratio: float = WIDTH_RATIO


def greatest(values: Iterable[Array | float]) -> Array:
    """The greatest of arrays that broadcast together."""
    return np.asarray(functools.reduce(np.maximum, values))


@dataclass(frozen=True)
class Gearset:
    """Designs of one train with their geometry complete, before any load is put on them."""

    train: Train
    teeth: Teeth
    counts: Sequence[int | Array]
    toothing: Toothing
    rules: SizingRules

    @cached_property
    def copies(self) -> list[Array]:
        """How many there are of each wheel."""
        return copies_of(self.train, self.counts, self.teeth.shape[1])

    @cached_property
    def paths(self) -> list[Array]:
        """How many copies of each mesh share its load."""
        return [np.maximum(self.copies[a], self.copies[b]) for a, b in self.train.meshes]

    @cached_property
    def sharing(self) -> list[Array]:
        return [load_sharing(paths) for paths in self.paths]

    @cached_property
    def materials(self) -> list[GearMaterial]:
        return [wheel.material or self.rules.material for wheel in self.train.wheels]

    @cached_property
    def strengths(self) -> list[Strength]:
        return [
            Strength(self.toothing.meshes[mesh], (self.materials[a], self.materials[b]))
            for mesh, (a, b) in enumerate(self.train.meshes)
        ]

    @cached_property
    def meshes_of(self) -> list[list[int]]:
        """The meshes of each wheel."""
        return [
            [mesh for mesh, wheels in enumerate(self.train.meshes) if wheel in wheels]
            for wheel in range(len(self.train.wheels))
        ]

    def root_limit(self, wheel: int) -> float:
        """σFE in MPa. A wheel with two mates is taken to be bent both ways."""
        both_ways = len(self.meshes_of[wheel]) > 1
        return TEST_GEAR * self.materials[wheel].root * (IDLER if both_ways else 1)

    @property
    def efficiencies(self) -> list[Array]:
        """Of each mesh, by Ohlendorf."""
        losses = (self.rules.friction * one.mesh.loss_factor for one in self.strengths)
        return [np.clip(1 - loss, 0.01, 1) for loss in losses]

    def bore(self, wheel: int) -> Array:
        """The greatest diameter, in modules, that leaves an external wheel its rim."""
        root = self.toothing.flanks[wheel].root
        return np.asarray(2 * np.maximum(root - RIM, root / 3))


@dataclass(frozen=True)
class Loading:
    """A gearset under the ideal ``forces`` of its meshes, in N·m per tooth. Lengths are in mm.

    The forces may have further leading dimensions, for several loads at once.
    """

    gears: Gearset
    forces: Sequence[Array]

    @cached_property
    def _pulls(self) -> list[Array]:
        """The nominal tangential force in N of one copy of each mesh, times its module."""
        gears = self.gears
        return [
            2000 * abs(force) * math.cos(strength.helix) / paths
            for force, strength, paths in zip(
                self.forces, gears.strengths, gears.paths, strict=True
            )
        ]

    def _factor(self, mesh: int) -> Array:
        return self.gears.sharing[mesh] * self.gears.rules.service_factor

    def pin_pull(self, wheel: int) -> Array:
        """The most that a wheel's teeth can press on its bearing, in N, times its module."""
        meshes = self.gears.meshes_of[wheel]
        return np.asarray(sum(self._pulls[mesh] * self.gears.sharing[mesh] for mesh in meshes))

    def _section(self, plane: Sequence[int], face: Array) -> Array:
        """The b·m² in mm³ that a plane needs, if its face is so many modules wide."""
        gears, rules = self.gears, self.gears.rules
        needs = []
        for wheel in plane:
            flank = gears.materials[wheel].contact / rules.contact_safety
            root = gears.root_limit(wheel) / rules.root_safety
            for mesh in gears.meshes_of[wheel]:
                strength, side = gears.strengths[mesh], gears.train.meshes[mesh].index(wheel)
                contact = strength.contact(face) * strength.single_pair(side, face) / flank
                worst = np.maximum(contact**2, strength.root(side, face) / root)
                needs.append(self._pulls[mesh] * (self._factor(mesh) * worst))
            if not (gears.train.wheels[wheel].internal or gears.train.wheels[wheel].bevel):
                on_pin = gears.copies[wheel] > 1
                room = PIN_PRESSURE * PIN * gears.bore(wheel)
                needs.append(self.pin_pull(wheel) * (on_pin / room))
        return greatest(needs) * _HEADROOM

    def _widest(self, plane: Sequence[int]) -> Array:
        """The greatest face in modules. That of bevel wheels is a third of the cone distance."""
        gears = self.gears
        if gears.train.wheels[plane[0]].bevel:
            a, b = gears.train.meshes[gears.meshes_of[plane[0]][0]]
            widest = np.hypot(*gears.teeth[[a, b]].astype(float)) / 6
        else:
            radii = [abs(gears.toothing.flanks[wheel].radius) for wheel in plane]
            widest = 2 * np.min(radii, axis=0) * gears.rules.width_ratio
        return np.asarray(np.maximum(widest, LEAST_FACE))

    @cached_property
    def modules(self) -> dict[int, Array]:
        """As given; else the smallest standard module with which the faces are not too wide."""
        train = self.gears.train
        found: dict[int, Array] = {}
        for meshes in module_groups(train):
            if given := given_modules(train, meshes):
                ones = np.ones(self.forces[0].shape)
                found |= {wheel: module * ones for wheel, module in given.items()}
                continue
            wheels = wheels_in(train, meshes)
            needs: list[Array | float] = [self.gears.rules.min_module]
            for plane in (plane for plane in train.planes if plane[0] in wheels):
                widths = [width for wheel in plane if (width := train.wheels[wheel].width)]
                face = np.zeros(1) if widths else self._widest(plane)
                section = self._section(plane, face)
                needs.append(np.sqrt(section / min(widths)) if widths else np.cbrt(section / face))
            found |= dict.fromkeys(wheels, module_above(greatest(needs)))
        return found

    @cached_property
    def widths(self) -> dict[int, Array]:
        """As given; else what the wheel's plane needs, rounded up."""
        train, found = self.gears.train, {}
        for plane in train.planes:
            module, face = self.modules[plane[0]], np.zeros(1)
            # Wider helical teeth need less. Every other round is on the safe side, as the first is.
            for _ in range(7 if train.in_plane(plane[0], "helix") else 1):
                face = np.maximum(self._section(plane, face) / module**3, LEAST_FACE)
            step = np.where(face * module < 20, 0.5, 1)
            rounded = np.ceil(face * module / step - 1e-9) * step
            for wheel in plane:
                given = train.wheels[wheel].width or train.in_plane(wheel, "width")
                found[wheel] = np.full_like(rounded, given) if given else rounded
        return found

    def face(self, mesh: int) -> Array:
        """The width in contact, in modules."""
        a, b = self.gears.train.meshes[mesh]
        return np.asarray(np.minimum(self.widths[a], self.widths[b]) / self.modules[a])

    def _intensity(self, mesh: int, face: Array) -> Array:
        module = self.modules[self.gears.train.meshes[mesh][0]]
        return np.asarray(self._pulls[mesh] / (face * module**3))

    def contact_stress(self, mesh: int) -> Array:
        """Nominal: every K factor is 1."""
        face = self.face(mesh)
        return np.asarray(
            self.gears.strengths[mesh].contact(face) * self._intensity(mesh, face) ** 0.5
        )

    def root_stress(self, mesh: int, side: int) -> Array:
        """Nominal. Of a wider wheel, a module at each end of the contact helps to carry."""
        wheel, face = self.gears.train.meshes[mesh][side], self.face(mesh)
        carrying = np.minimum(self.widths[wheel] / self.modules[wheel], face + 2)
        factor = self.gears.strengths[mesh].root(side, face)
        return np.asarray(factor * self._intensity(mesh, carrying))

    def safeties(self, mesh: int, side: int) -> tuple[Array, Array]:
        """SH and SF of one wheel in one mesh, with every factor; infinite if the mesh idles."""
        gears, factor = self.gears, self._factor(mesh)
        wheel = gears.train.meshes[mesh][side]
        inner = gears.strengths[mesh].single_pair(side, self.face(mesh))
        flank = self.contact_stress(mesh) * inner * np.sqrt(factor)
        root = self.root_stress(mesh, side) * factor
        with np.errstate(divide="ignore"):
            return gears.materials[wheel].contact / flank, gears.root_limit(wheel) / root

    @cached_property
    def extents(self) -> Extents:
        """Centre distances and outer radii. Bevel wheels count as discs on their pitch circles."""
        gears, train = self.gears, self.gears.train
        distances = [
            abs(gears.toothing.meshes[mesh].distance) * self.modules[a]
            for mesh, (a, _) in enumerate(train.meshes)
        ]
        radii = []
        for wheel, module in sorted(self.modules.items()):
            flanks = gears.toothing.flanks[wheel]
            # A ring's rim is 3.5 modules thick, so that YB is 1, and 3% of its diameter at least.
            rim = np.maximum(3.5, -0.06 * flanks.root)
            radius = rim - flanks.root if flanks.internal else gears.toothing.tips[wheel]
            if train.wheels[wheel].bevel:
                radius = gears.teeth[wheel].astype(float) / 2 + 1
            radii.append(radius * module)
        for mesh, wheels in enumerate(train.meshes):
            if train.wheels[wheels[0]].bevel:
                distances[mesh] = greatest(radii[wheel] for wheel in wheels)
        return Extents(distances, radii)

    @property
    def spaced(self) -> Extents:
        """The extents with half a module of air between the tips of neighbours."""
        distances, radii = self.extents
        return Extents(distances, [r + self.modules[w] / 4 for w, r in enumerate(radii)])

    def neighbours_clear(self) -> Array:
        """Which designs have room for their planets."""
        gears = self.gears
        good = np.ones(gears.teeth.shape[1], dtype=bool)
        for planets, counts in zip(planet_sets(gears.train), gears.counts, strict=True):
            at = planets.place(gears.teeth, extents=self.spaced)
            for count in np.unique(counts).tolist():
                clear = planets.clears(gears.teeth, at, count, extents=self.spaced)
                good &= clear | (counts != count)
        return good
