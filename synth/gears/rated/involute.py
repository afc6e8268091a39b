"""Involute wheels cut by basic rack A of ISO 53, and two of them in mesh (ISO 21771).

Lengths are in normal modules and angles in radians. A ring's teeth, radii and centre distance are
negative, so one formula serves both kinds of mesh, and a positive shift thickens any tooth.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from synth.model.train import Array

PRESSURE_ANGLE = math.radians(20)
DEDENDUM, CLEARANCE, RACK_RADIUS = 1.25, 0.25, 0.38
RING_FILLET = 0.15
LEAST_TIP_WIDTH = 0.2
_STRAIGHT_DEPTH = DEDENDUM - RACK_RADIUS * (1 - math.sin(PRESSURE_ANGLE))
_TAN = math.tan(PRESSURE_ANGLE)


def involute(angle: Array | float) -> Array:
    return np.asarray(np.tan(angle) - angle)


def inverse_involute(value: Array) -> Array:
    """The angle with this involute, by Newton's method."""
    value = np.clip(value, 2e-5, 1.5)
    angle = np.cbrt(3 * value) - 0.3 * value
    for _ in range(5):
        angle = angle - (involute(angle) - value) / np.tan(angle) ** 2
    return np.asarray(angle)


def transverse_angle(helix: float) -> float:
    """The pressure angle in the plane of rotation."""
    return math.atan(_TAN / math.cos(helix))


def distance_for(teeth: Array, shifts: Array, helix: float) -> Array:
    """The centre distance without backlash, from the sums of the teeth and of the shifts."""
    angle = transverse_angle(helix)
    working = inverse_involute(involute(angle) + 2 * _TAN * shifts / teeth)
    return np.asarray(teeth / (2 * math.cos(helix)) * math.cos(angle) / np.cos(working))


def working_angle(teeth: Array, distance: Array, helix: float) -> Array:
    """NaN where the base circles overlap."""
    cosine = teeth / (2 * math.cos(helix)) * math.cos(transverse_angle(helix)) / distance
    return np.asarray(np.arccos(np.where((cosine > 0) & (cosine < 1), cosine, np.nan)))


def shifts_for(teeth: Array, distance: Array, helix: float) -> Array:
    """The sum of the shifts that leaves no backlash at a centre distance."""
    gain = involute(working_angle(teeth, distance, helix)) - involute(transverse_angle(helix))
    return np.asarray(gain * teeth / (2 * _TAN))


@dataclass(frozen=True)
class Flanks:
    """One wheel, but for its tip circle, which depends on its mates."""

    teeth: Array
    shift: Array
    helix: float
    internal: bool

    @property
    def sign(self) -> int:
        return -1 if self.internal else 1

    @cached_property
    def angle(self) -> float:
        return transverse_angle(self.helix)

    @property
    def base_helix(self) -> float:
        return math.asin(math.sin(self.helix) * math.cos(PRESSURE_ANGLE))

    @property
    def base_pitch(self) -> float:
        return math.pi * math.cos(self.angle) / math.cos(self.helix)

    @cached_property
    def radius(self) -> Array:
        return self.teeth / (2 * math.cos(self.helix))

    @cached_property
    def base(self) -> Array:
        return self.radius * math.cos(self.angle)

    @cached_property
    def root(self) -> Array:
        return np.asarray(self.radius + self.shift - DEDENDUM)

    @cached_property
    def form(self) -> Array:
        """The roll length at which an external wheel's fillet ends; negative if it is undercut."""
        sine = math.sin(self.angle)
        return np.asarray(self.radius * sine - (_STRAIGHT_DEPTH - self.shift) / sine)

    def roll(self, radius: Array) -> Array:
        """The length of the tangent from a point of the flank to the base circle."""
        return np.asarray(self.sign * np.sqrt(np.maximum(radius**2 - self.base**2, 0)))

    def half_angle(self, radius: Array) -> Array:
        """Half the angle that a tooth takes up at a radius; negative for a ring."""
        slope = self.roll(radius) / self.base
        at_base = (math.pi / 2 + 2 * _TAN * self.shift) / self.teeth + involute(self.angle)
        return np.asarray(at_base - slope + np.arctan(slope))

    def margins(self, tip: Array) -> dict[str, Array]:
        """How far the wheel is from each of its own faults. A negative margin is a fault."""
        helix = np.arctan(math.tan(self.helix) * tip / self.radius)
        width = 2 * tip * self.half_angle(tip) * np.cos(helix)
        found = {"pointed tip": width - LEAST_TIP_WIDTH}
        if not self.internal:
            found["undercut"] = self.form * math.sin(self.angle)
        return found


@dataclass(frozen=True)
class Engagement:
    """Two wheels in mesh, with their tip radii. Pairs of values are in the order of the wheels."""

    wheels: tuple[Flanks, Flanks]
    tips: tuple[Array, Array]
    distance: Array

    @cached_property
    def angle(self) -> Array:
        """The working pressure angle."""
        a, b = self.wheels
        return working_angle(a.teeth + b.teeth, self.distance, a.helix)

    @cached_property
    def line(self) -> Array:
        """The length of the line of action between the base circles."""
        return np.asarray(self.distance * np.sin(self.angle))

    @cached_property
    def rolls(self) -> list[Array]:
        return [wheel.roll(tip) for wheel, tip in zip(self.wheels, self.tips, strict=True)]

    @cached_property
    def tip_ratios(self) -> list[Array]:
        """The parts ε1 and ε2 of the contact ratio."""
        slope = np.tan(self.angle)
        return [
            (roll - wheel.base * slope) / wheel.base_pitch
            for wheel, roll in zip(self.wheels, self.rolls, strict=True)
        ]

    @cached_property
    def contact_ratio(self) -> Array:
        return np.asarray(self.tip_ratios[0] + self.tip_ratios[1])

    @cached_property
    def root_speeds(self) -> list[Array]:
        """Each flank's rolling speed over its mate's, where the mate's tip touches it.

        The specific sliding is 1 less the inverse of this, which has a pole at the base circle.
        """
        return [
            (self.line - roll) / wheel.teeth * mate.teeth / np.where(roll == 0, 1e-3, roll)
            for wheel, mate, roll in zip(
                self.wheels, self.wheels[::-1], self.rolls[::-1], strict=True
            )
        ]

    @cached_property
    def loss_factor(self) -> Array:
        """Ohlendorf's Hv: the share of the rolling power lost, for a unit friction coefficient."""
        (a, b), (first, second) = self.wheels, self.tip_ratios
        path = 1 - self.contact_ratio + first**2 + second**2
        return np.asarray(math.pi * (1 / a.teeth + 1 / b.teeth) / math.cos(a.base_helix) * path)

    def depths(self) -> list[tuple[Flanks, Array]]:
        """Each external wheel, with the least roll length that its mate's tip reaches on it."""
        return [
            (wheel, self.line - roll)
            for wheel, roll in zip(self.wheels, self.rolls[::-1], strict=True)
            if not wheel.internal
        ]

    def clearance(self) -> Array:
        """The smaller of the gaps between a tip and its mate's root."""
        (a, b), (first, second) = self.wheels, self.tips
        return np.asarray(self.distance - np.maximum(first + b.root, second + a.root))

    def involute_margin(self) -> Array:
        """Negative where a tip reaches below a base circle, where there is no involute."""
        margins = [depth for _, depth in self.depths()]
        margins += [
            wheel.base - tip
            for wheel, tip in zip(self.wheels, self.tips, strict=True)
            if wheel.internal
        ]
        return np.asarray(np.minimum(*margins))

    def fillet_margin(self) -> Array:
        """Negative where a tip runs into its mate's root fillet."""
        margins = [depth - wheel.form for wheel, depth in self.depths()]
        return np.asarray(np.minimum(margins[0], margins[-1]))

    def tip_margin(self) -> Array:
        """The gap between the corners of the teeth where a pinion leaves its ring."""
        inner = int(self.wheels[0].internal)
        pinion, ring = self.wheels[inner], self.wheels[1 - inner]
        small, large, apart = self.tips[inner], -self.tips[1 - inner], -self.distance
        on_pinion = (large**2 - small**2 - apart**2) / (2 * apart * small)
        on_ring = (large**2 - small**2 + apart**2) / (2 * apart * large)
        lag = [
            involute(np.arctan(self.rolls[side] / self.wheels[side].base)) - involute(self.angle)
            for side in (inner, 1 - inner)
        ]
        turned = (np.arccos(np.clip(on_pinion, -1, 1)) + lag[0]) * pinion.teeth / -ring.teeth
        gap = large * (turned - lag[1] - np.arccos(np.clip(on_ring, -1, 1)))
        # The tip circles must also part on the far side.
        return np.asarray(np.minimum(gap, large + apart - small))
