"""The mass of a whole gearbox, part by part, by rules of proportion. Lengths are in mm.

The rules give every further planet, carrier and turning ring its price. They are no drawing.
"""

import math
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from synth.gears.geometry import PlanetSet, offsets, planet_sets
from synth.gears.rated.loading import PIN, PIN_PRESSURE, RIM, Loading, greatest
from synth.gears.rated.toothing import wheels_in
from synth.model.train import Array

PARTS = ("wheels", "rims", "pins", "bearings", "carriers", "shafts", "housing")
SHAFT_STRESS = 80.0
"""MPa in torsion, which leaves room for bending and notches."""
LEAST_SHAFT, LEAST_PIN, LEAST_PLATE, GAP = 6.0, 2.0, 2.5, 2.0

Volumes = Iterator[tuple[str, Array]]


def _disc(diameter: Array, bore: Array | float = 0.0) -> Array:
    return np.asarray(math.pi / 4 * np.maximum(diameter**2 - bore**2, 0))


def _wall(diameter: Array) -> Array:
    """The thickness of a housing or drum of this diameter."""
    return LEAST_PLATE + 0.012 * diameter


def _ball_bearing(bore: Array) -> Array:
    """The volume of metal in a bearing of the light series."""
    return np.asarray(0.62 * _disc(1.6 * bore + 12, bore) * (0.3 * bore + 5))


@dataclass(frozen=True)
class Gearbox:
    """A loaded train in its housing.

    An ``inner`` stage of a series has no cover and no shaft ends, and its output belongs to the
    next stage.
    """

    loading: Loading
    fixed: Collection[int]
    inputs: Collection[int]
    outputs: Collection[int]
    inner: bool = False

    @cached_property
    def _sets(self) -> list[tuple[PlanetSet, list[int], Array]]:
        """Each set with its meshes, and whether its wheels run on pins, not on shafts."""
        gears, found = self.loading.gears, []
        for planets, count in zip(planet_sets(gears.train), gears.counts, strict=True):
            meshes = [mesh for span in planets.spans.values() for mesh in span]
            pinned = np.asarray(count > 1) | (planets.carrier not in self.fixed)
            found.append((planets, meshes, pinned))
        return found

    @cached_property
    def _shafts(self) -> list[Array]:
        """The diameter that each link needs for the greatest torque in it."""
        gears = self.loading.gears
        train = gears.train
        shares: list[dict[int, Array]] = [{} for _ in train.links]
        for number, (_, meshes, _) in enumerate(self._sets):
            for mesh in meshes:
                za, zb = (np.asarray(z, dtype=float) for z in train.mesh_teeth(mesh, gears.teeth))
                for link, teeth in zip(train.paths[mesh][:3], (za, zb, -za - zb), strict=True):
                    # The torque of a planet passes between its own rims.
                    key = ~mesh if link in self._sets[number][0].own else number
                    torque = self.loading.forces[mesh] * teeth
                    shares[link][key] = shares[link].get(key, 0) + torque
        torques = [
            greatest(np.abs(one) for one in (sum(own.values()), *own.values())) for own in shares
        ]
        needed = (np.cbrt(16_000 * torque / (math.pi * SHAFT_STRESS)) for torque in torques)
        return [np.maximum(diameter, LEAST_SHAFT) for diameter in needed]

    @cached_property
    def _pins(self) -> dict[int, tuple[Array, Array]]:
        """The diameter of each planet's pin, and the planet's length."""
        loading, found = self.loading, {}
        gears, train = loading.gears, loading.gears.train
        for link in (link for planets, _, _ in self._sets for link in planets.own):
            own = [number for number, wheel in enumerate(train.wheels) if wheel.link == link]
            length = np.asarray(sum(loading.widths[wheel] + GAP for wheel in own))
            force = sum(loading.pin_pull(wheel) / loading.modules[wheel] for wheel in own)
            # A pin must also be stiff.
            needs = [force / (PIN_PRESSURE * np.maximum(length - GAP, 1)), length / 4, LEAST_PIN]
            pin = greatest(needs)
            for wheel in own:
                if not train.wheels[wheel].internal:
                    pin = np.minimum(pin, PIN * gears.bore(wheel) * loading.modules[wheel])
            found[link] = pin, length
        return found

    def _wheels(self) -> Volumes:
        loading = self.loading
        gears, train = loading.gears, loading.gears.train
        pinned = {link: on_pins for planets, _, on_pins in self._sets for link in planets.own}
        for number, wheel in enumerate(train.wheels):
            module, outer = loading.modules[number], 2 * loading.extents.radii[number]
            flanks, tip = gears.toothing.flanks[number], gears.toothing.tips[number]
            length = loading.widths[number] * gears.copies[number]
            if wheel.internal:
                root, middle = -2 * flanks.root * module, -(flanks.root + tip) * module
                yield "wheels", _disc(root, middle) * length
                yield "rims", _disc(outer, root) * length
                if wheel.link not in self.fixed:  # a drum and a web join it to its shaft
                    drum = math.pi * outer * (2 * GAP + _wall(outer))
                    yield "rims", (_disc(outer) + drum) * _wall(outer) * gears.copies[number]
                continue
            height = (tip - flanks.root) * module
            inside = np.maximum(outer - 2 * height - 2 * RIM * module, 0)
            bore, hub = 0.0, 1.5 * self._shafts[wheel.link]
            if wheel.link in pinned:
                bore = pinned[wheel.link] * self._pins[wheel.link][0] / PIN
                hub = np.where(pinned[wheel.link], 1.4 * bore, hub)
            # Between hub and rim there is a web a third as wide as the face.
            yield "wheels", (_disc(outer - height, bore) - 2 / 3 * _disc(inside, hub)) * length

    def _shafts_and_bearings(self) -> Volumes:
        train = self.loading.gears.train
        on_shafts = {link: ~pinned for planets, _, pinned in self._sets for link in planets.own}
        for link, diameter in enumerate(self._shafts):
            if link in self.fixed or (self.inner and link in self.outputs):
                continue
            present = on_shafts.get(link, True)
            led_out = not self.inner and (link in self.inputs or link in self.outputs)
            bearings = 2 if led_out or link not in train.axes[train.main] else 1
            yield "shafts", present * _disc(diameter) * diameter * (4 if led_out else 1.5)
            yield "bearings", present * bearings * _ball_bearing(diameter)

    @cached_property
    def _offsets(self) -> dict[int, Array]:
        gears = self.loading.gears
        return offsets(gears.train, gears.teeth, gears.train.main, self.loading.extents)

    def _carrier(self, planets: PlanetSet, pinned: Array, copies: Array, length: Array) -> Volumes:
        """The pins and needles of one set, and two cheeks with posts between them."""
        cheek, reach = self._cheek(planets), self._reach(planets, planets.centre)
        for link in planets.own:
            pin, own = self._pins[link]
            yield "pins", pinned * copies * _disc(pin) * (length + 2 * cheek)
            yield "bearings", pinned * copies * 0.6 * _disc(pin / PIN, pin) * own
        yield "carriers", pinned * _disc(2 * reach) * (2 * 0.75 * cheek + 0.1 * length)

    def _cheek(self, planets: PlanetSet) -> Array:
        return greatest([LEAST_PLATE, *(0.5 * self._pins[link][0] for link in planets.own)])

    def _reach(self, planets: PlanetSet, origin: int) -> Array:
        """The radius of a carrier's cheeks."""
        gears = self.loading.gears
        apart = offsets(gears.train, gears.teeth, origin, self.loading.extents)
        pin = greatest(self._pins[link][0] for link in planets.own)
        return np.asarray(greatest(apart.get(axis, 0.0) for axis in planets.axes) + pin)

    def _inside(self, planets: PlanetSet, wheels: list[int]) -> Array:
        """The diameter that a set needs inside the housing. A fixed ring is part of that."""
        train, radii = self.loading.gears.train, self.loading.extents.radii
        needs = [self._reach(planets, train.main) + GAP]
        for number in wheels:
            wheel, axis = train.wheels[number], train.wheel_axes[number]
            radius = self._offsets.get(axis, 0) + radii[number] + GAP
            if wheel.internal and wheel.link in self.fixed:
                radius = radii[number] - _wall(2 * radii[number])
            elif wheel.bevel and axis != planets.centre:  # it faces the axis
                radius = self._offsets.get(axis, 0) + self.loading.widths[number] + GAP
            needs.append(radius)
        return 2 * greatest(needs)

    @cached_property
    def _sections(self) -> list[tuple[Array, Array, Array]]:
        """For each set: the length of its wheels, and the bore and length of its housing."""
        loading, train, found = self.loading, self.loading.gears.train, []
        for planets, meshes, pinned in self._sets:
            wheels = wheels_in(train, meshes)
            length: Array = np.zeros(1)
            for plane in (plane for plane in train.planes if set(plane) & set(wheels)):
                length = length + greatest(loading.widths[wheel] for wheel in plane) + GAP
                if train.wheels[plane[0]].bevel:
                    across = (w for w in plane if train.wheel_axes[w] != planets.centre)
                    length = length + 2 * greatest(loading.extents.radii[w] for w in across)
            inside = self._inside(planets, wheels)
            tube = length + 2 * pinned * self._cheek(planets) + 2 * GAP
            for number in wheels:
                if train.wheels[number].internal:
                    held = train.wheels[number].link in self.fixed
                    tube = tube + (-loading.widths[number] if held else _wall(inside) + GAP)
            found.append((length, inside, np.maximum(tube, 0)))
        return found

    @cached_property
    def diameter(self) -> Array:
        """Over the housing."""
        return greatest(inside + 2 * _wall(inside) for _, inside, _ in self._sections)

    def _volumes(self) -> Volumes:
        gears = self.loading.gears
        yield from self._wheels()
        yield from self._shafts_and_bearings()
        for (planets, meshes, pinned), (length, inside, tube) in zip(
            self._sets, self._sections, strict=True
        ):
            copies = greatest([1.0, *(gears.paths[mesh] for mesh in meshes)])
            yield from self._carrier(planets, pinned, copies, length)
            outside = inside + 2 * _wall(inside)
            yield "housing", _disc(outside, inside) * tube + _disc(outside) * _wall(inside)
        if not self.inner:
            yield "housing", _disc(self.diameter) * _wall(self.diameter)

    @cached_property
    def parts(self) -> dict[str, Array]:
        """Kilograms of each kind of part."""
        density = self.loading.gears.rules.density * 1e-9
        found = dict.fromkeys(PARTS, np.zeros(1))
        for name, volume in self._volumes():
            found[name] = found[name] + density * volume
        return found

    @property
    def mass(self) -> Array:
        return np.asarray(sum(self.parts.values()))

    @property
    def wheel_masses(self) -> list[Array]:
        """Kilograms of all copies of each wheel, a ring with its rim, drum and web."""
        found: list[Array] = []
        for name, volume in self._wheels():
            mass = self.loading.gears.rules.density * 1e-9 * volume
            found.append(mass if name == "wheels" else found.pop() + mass)
        return found
