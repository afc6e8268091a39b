"""Contact and root stress by ISO 6336-2 and -3 (2006), method B.

Both stresses follow from the *intensity* Ft/(b·m) in MPa: the tangential force at the reference
circle, over the face width and the normal module.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from synth.gears.rated.involute import (
    DEDENDUM,
    PRESSURE_ANGLE,
    RACK_RADIUS,
    RING_FILLET,
    Engagement,
    Flanks,
)
from synth.model.materials import GearMaterial
from synth.model.train import Array

IDLER = 0.7
"""The share of its root strength that a tooth keeps when it is bent both ways."""
TEST_GEAR = 2.0
"""YST: the stress correction factor of the gears on which endurance limits are measured."""
# Kγ for 1 to 7 planets; from 3 on as in IEC 61400-4.
_LOAD_SHARING = (1.0, 1.05, 1.10, 1.25, 1.35, 1.44, 1.47)
_SIN, _COS, _TAN = (function(PRESSURE_ANGLE) for function in (math.sin, math.cos, math.tan))


def load_sharing(planets: Array | int) -> Array:
    """Kγ: the load on the worst planet over the mean. Each planet beyond seven adds 0.06."""
    listed = np.interp(planets, range(1, len(_LOAD_SHARING) + 1), _LOAD_SHARING)
    return np.asarray(listed + 0.06 * np.maximum(planets - len(_LOAD_SHARING), 0))


@dataclass(frozen=True)
class Strength:
    """The factors of one mesh. ``face`` is the width in modules, and ``side`` 0 or 1 a wheel."""

    mesh: Engagement
    materials: tuple[GearMaterial, GearMaterial]

    @property
    def helix(self) -> float:
        return self.mesh.wheels[0].helix

    def overlap(self, face: Array) -> Array:
        """εβ."""
        return face * math.sin(self.helix) / math.pi

    def _helical(self, face: Array) -> Array | float:
        return np.minimum(self.overlap(face), 1) if self.helix else 0.0

    @cached_property
    def _hertz(self) -> Array:
        """ZH·ZE·Zβ, and the part of the root in the formula that does not depend on the load."""
        (a, b), working = self.mesh.wheels, self.mesh.angle
        zone = 2 * math.cos(a.base_helix) / (math.cos(a.angle) ** 2 * np.tan(working))
        compliance = sum((1 - one.poisson**2) / one.modulus for one in self.materials)
        curvature = (1 / a.radius + 1 / b.radius) / 2
        return np.asarray(np.sqrt(zone * curvature / (math.pi * compliance * math.cos(a.helix))))

    def contact(self, face: Array) -> Array:
        """The nominal contact stress σH0 for a unit intensity. It grows with the root of that."""
        ratio, overlap = self.mesh.contact_ratio, self._helical(face)
        return np.asarray(self._hertz * np.sqrt((4 - ratio) / 3 * (1 - overlap) + overlap / ratio))

    @cached_property
    def _inner_contact(self) -> list[Array]:
        """M1 and M2: the stress at each wheel's inner point of single contact, over σH0."""
        mesh = self.mesh
        at_pitch = mesh.wheels[0].base * mesh.wheels[1].base * np.tan(mesh.angle) ** 2
        found = []
        for wheel, roll in zip(mesh.wheels, mesh.rolls, strict=True):
            own = roll - wheel.base_pitch
            share = np.clip(own * (mesh.line - own) / at_pitch, 0.01, 1)
            found.append(np.ones_like(share) if wheel.internal else share**-0.5)
        return found

    def single_pair(self, side: int, face: Array) -> Array:
        """ZB or ZD."""
        spur = self._inner_contact[side]
        return np.asarray(spur - self._helical(face) * (spur - 1))

    @cached_property
    def _forms(self) -> list[Array]:
        mesh = self.mesh
        return [
            _form_factor(wheel, tip, mesh.contact_ratio)
            for wheel, tip in zip(mesh.wheels, mesh.tips, strict=True)
        ]

    def root(self, side: int, face: Array) -> Array:
        """The nominal root stress σF0 for a unit intensity: YF·YS·Yβ."""
        relief = self._helical(face) * min(math.degrees(self.helix), 30) / 120
        return np.asarray(self._forms[side] * (1 - relief))


def _form_factor(wheel: Flanks, tip: Array, contact_ratio: Array) -> Array:
    """YF·YS, with the load at the outer point of single contact of the virtual spur wheel."""
    squared = math.cos(wheel.base_helix) ** 2
    teeth = wheel.teeth / (squared * math.cos(wheel.helix))
    virtual = Flanks(teeth, wheel.shift, 0.0, wheel.internal)
    shared = math.pi * _COS * (np.clip(contact_ratio / squared, 1, 2) - 1)
    roll = virtual.roll(virtual.radius + tip - wheel.radius) - shared
    loaded = wheel.sign * np.hypot(virtual.base, roll)
    chord, arm, fillet, slant = (_ring_root if wheel.internal else _root)(virtual, loaded)
    arm = np.maximum(arm, 0.1)
    form = 6 * arm * np.cos(slant) / (chord**2 * _COS)
    notch = np.maximum(chord / (2 * fillet), 1) ** (1 / (1.21 + 2.3 * arm / chord))
    return np.asarray(form * (1.2 + 0.13 * chord / arm) * notch)


def _root(wheel: Flanks, loaded: Array) -> tuple[Array, Array, Array | float, Array | float]:
    """The chord at the 30° tangents, the bending arm, the fillet's radius and the load's angle."""
    z = wheel.teeth
    e = math.pi / 4 - DEDENDUM * _TAN - (1 - _SIN) * RACK_RADIUS / _COS
    g = RACK_RADIUS - DEDENDUM + wheel.shift
    h = (math.pi - 2 * e) / z - math.pi / 3
    theta = np.full_like(g, math.pi / 4)
    for _ in range(6):
        slope = np.tan(theta)
        theta = theta - (theta - 2 * g / z * slope + h) / (1 - 2 * g / z * (1 + slope**2))
    cosine = np.cos(theta)
    depth = g / cosine - RACK_RADIUS
    chord = z * np.sin(math.pi / 3 - theta) + math.sqrt(3) * depth
    fillet = RACK_RADIUS + 2 * g**2 / (cosine * (z * cosine**2 - 2 * g))
    half = wheel.half_angle(loaded)
    slant = np.arccos(wheel.base / loaded) - half
    crossing = (np.cos(half) - np.sin(half) * np.tan(slant)) * loaded
    return chord, crossing - (z * np.cos(math.pi / 3 - theta) + depth) / 2, fillet, slant


def _ring_root(wheel: Flanks, loaded: Array) -> tuple[Array, Array, Array | float, Array | float]:
    """The same for a ring, whose tooth is taken as a rack's. That errs on the safe side."""
    half = math.pi / 4 + (DEDENDUM - RING_FILLET) * _TAN + RING_FILLET * (1 / _COS - 3**0.5 / 2)
    height = loaded - wheel.root
    arm = height - (math.pi / 4 + (DEDENDUM - height) * _TAN) * _TAN - RING_FILLET / 2
    return np.full_like(arm, 2 * half), arm, RING_FILLET, PRESSURE_ANGLE
