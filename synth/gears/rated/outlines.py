"""The true outlines of teeth, and every wheel of a train in its place and phase.

Points are complex numbers in mm, in the plane of rotation.
"""

import cmath
import itertools
import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from synth._base.errors import InputError, WorkError
from synth._base.notes import note
from synth.gears.geometry import PlanetSet, planet_sets
from synth.gears.rated.involute import DEDENDUM, PRESSURE_ANGLE, RACK_RADIUS, RING_FILLET, Flanks
from synth.gears.rated.loading import Loading
from synth.gears.rated.report import conditions
from synth.model.train import Array

BACKLASH = 0.04
"""In modules, along the line of action."""
MOST_DRAWN_TEETH = 20_000
_FLANK, _FILLET, _ARC = 24, 12, 4  # points


class WheelOutline(NamedTuple):
    """A closed polygon about the origin. Along +x lies a tooth, or for a ring a gap."""

    name: str
    link: int
    teeth: int
    module: float
    points: Array
    rim: float | None
    """The outer radius of a ring."""
    speed: float


class PlacedWheel(NamedTuple):
    """One copy of a wheel. Its centre is the sum of ``arms``, each turning at its own speed."""

    wheel: int
    arms: tuple[tuple[complex, float], ...]
    phase: float

    def centre(self, time: float = 0.0) -> complex:
        return sum((arm * cmath.exp(1j * speed * time) for arm, speed in self.arms), 0j)


class Gearwork(NamedTuple):
    """The wheels of a train. Speeds are in radians a unit of time, in which one tooth passes."""

    outlines: list[WheelOutline]
    placed: list[PlacedWheel]
    planes: list[list[int]]

    def points(self, one: PlacedWheel, time: float = 0.0) -> Array:
        outline = self.outlines[one.wheel]
        return one.centre(time) + outline.points * cmath.exp(
            1j * (one.phase + outline.speed * time)
        )


def _cut_flank(wheel: Flanks, tip: float) -> tuple[Array, Array]:
    """The flank that the rack leaves, root to tip: radii, and angles from the tooth's middle."""
    radius, base, shift = (float(value[0]) for value in (wheel.radius, wheel.base, wheel.shift))
    stretch, undercut = 1 / math.cos(wheel.helix), wheel.form[0] < 0
    normal = np.linspace(math.pi / 2, PRESSURE_ANGLE, 8 * _FILLET if undercut else _FILLET)
    corner = math.pi / 4 + (DEDENDUM - RACK_RADIUS) * math.tan(PRESSURE_ANGLE)
    along = (corner + RACK_RADIUS * (1 / math.cos(PRESSURE_ANGLE) - np.cos(normal))) * stretch
    height = shift - DEDENDUM + RACK_RADIUS * (1 - np.sin(normal))
    # A point of the rack cuts when its normal passes through the pitch point.
    aside = height / np.tan(normal) / stretch
    radii = np.hypot(aside, radius + height)
    angles = (along - aside) / radius + np.arctan2(aside, radius + height)
    kept = radii < tip
    if undercut:
        kept &= (radii < base) | (angles < wheel.half_angle(radii) - 1e-12)
    radii, angles = radii[kept], angles[kept]
    first, last = wheel.roll(np.array([radii[-1], tip]))
    flank = np.hypot(base, np.linspace(first, last, _FLANK)[1:])
    return np.append(radii, flank), np.append(angles, wheel.half_angle(flank))


def _ring_flank(wheel: Flanks, tip: float) -> tuple[Array, Array]:
    """The same for a ring, with angles from the middle of a gap. Its fillet is a circle."""
    base, root = -float(wheel.base[0]), -float(wheel.root[0])

    def gap(radius: Array) -> Array:
        return np.asarray(wheel.half_angle(-radius) - math.pi / wheel.teeth)

    for fillet in RING_FILLET * np.array([1, 0.7, 0.4, 0.1, 0]):
        middle = float(gap(np.array([root - fillet]))[0]) - fillet / base
        if middle >= 0:
            break
    last = math.sqrt((root - fillet) ** 2 - base**2) + fillet
    flank = np.hypot(base, np.linspace(-wheel.roll(np.array(tip))[0], last, _FLANK))
    flank[0] = -tip
    centre = cmath.rect(root - fillet, middle)
    start = cmath.phase(cmath.rect(flank[-1], gap(flank)[-1]) - centre)
    arc = centre + fillet * np.exp(1j * np.linspace(start, middle, _FILLET)[1:])
    return np.append(flank, abs(arc)), np.append(gap(flank), np.angle(arc))


def outline(wheel: Flanks, tip: float, backlash: float) -> Array:
    """A wheel's polygon, in modules. Its teeth give up half of the backlash."""
    teeth = round(abs(float(wheel.teeth[0])))
    radii, angles = (_ring_flank if wheel.internal else _cut_flank)(wheel, tip)
    thinning = backlash / (4 * float(wheel.base[0]) * math.cos(wheel.base_helix))
    angles = np.clip(angles - thinning, 0, math.pi / teeth)
    pitch, steps = 2 * math.pi / teeth, np.linspace(0, 1, _ARC + 1)[1:-1]
    one = np.concatenate(
        [
            radii * np.exp(-1j * angles),
            radii[-1] * np.exp(1j * angles[-1] * (2 * steps - 1)),
            (radii * np.exp(1j * angles))[::-1],
            radii[0] * np.exp(1j * (angles[0] + steps * (pitch - 2 * angles[0]))),
        ]
    )
    points = np.outer(np.exp(1j * pitch * np.arange(teeth)), one).ravel()
    return np.asarray(points[abs(points - np.roll(points, 1)) > 1e-9])


def gearwork(loading: Loading, speeds: Sequence[float], backlash: float | None) -> Gearwork:
    """Every wheel with its outline, place and phase. ``backlash`` is in mm."""
    gears, train = loading.gears, loading.gears.train
    if any(wheel.bevel for wheel in train.wheels):
        raise InputError("bevel wheels have no outline in a plane, so they cannot be drawn")
    counts = [wheel.teeth or 0 for wheel in train.wheels]
    if (
        sum(z * copies[0] for z, copies in zip(counts, gears.copies, strict=True))
        > MOST_DRAWN_TEETH
    ):
        raise InputError(f"a drawing may have {MOST_DRAWN_TEETH} teeth at most")
    for met in conditions(loading):
        for name in (name for name, holds in met.items() if not holds):
            raise WorkError(f"the wheels cannot be put in their places: the {name} condition fails")
    passing = max(
        abs(counts[a] * (speeds[path.a] - speeds[path.carrier])) / (2 * math.pi)
        for (a, _), path in zip(train.meshes, train.paths, strict=True)
    )
    speeds = [speed / (passing or 10 * max(map(abs, speeds)) or 1) for speed in speeds]
    tips, outlines = gears.toothing.cleared_tips(train), []
    for number, wheel in enumerate(train.wheels):
        module = float(loading.modules[number][0])
        if not tips[number][0] - gears.toothing.flanks[number].root[0] > 0.5:
            raise WorkError(f"wheel {wheel.name} interferes so deeply that no tooth would be left")
        if gears.toothing.tips[number][0] - tips[number][0] > 0.005:
            diameter = 2 * module * abs(tips[number][0])
            note(
                f"to clear its mate, {wheel.name} is drawn with a tip diameter of {diameter:.5g} mm"
            )
        play = BACKLASH if backlash is None else backlash / module
        points = module * outline(gears.toothing.flanks[number], float(tips[number][0]), play)
        rim = float(loading.extents.radii[number][0]) if wheel.internal else None
        outlines.append(
            WheelOutline(
                wheel.name, wheel.link, counts[number], module, points, rim, speeds[wheel.link]
            )
        )
    return Gearwork(outlines, _placed(loading, speeds), train.planes)


def _positions(loading: Loading, planets: PlanetSet, count: int) -> dict[int, complex]:
    """A placing of one set's axes in which its copies clear each other."""
    teeth = loading.gears.teeth
    at = planets.place(teeth, turns=720, extents=loading.spaced)
    ways = {axis: position.T for axis, position in at.items()}
    way = int(planets.clears(teeth, ways, count, loading.spaced).argmax())
    found = {axis: complex(at[axis][way, 0]) for axis in planets.axes}
    if min(map(abs, found.values())) > 5e5:  # no mesh ties the set to its centre
        room = 3 * max(float(radius[0]) for radius in loading.extents.radii)
        found = {axis: position - 1e6 + room for axis, position in found.items()}
    return found


Copy = tuple[int, tuple[int, ...]]
"""An axis or a wheel, and which copy it is of each set that it rides on."""


def _placed(loading: Loading, speeds: Sequence[float]) -> list[PlacedWheel]:
    train = loading.gears.train
    arms: dict[Copy, tuple[tuple[complex, float], ...]] = {(train.main, ()): ()}
    mates: list[tuple[Copy, Copy]] = []
    sets = planet_sets(train)
    for number, (planets, count) in enumerate(zip(sets, loading.gears.counts, strict=True)):
        at = _positions(loading, planets, int(count))
        # Sets of one carrier stand in one another's gaps.
        siblings = [n for n, one in enumerate(sets) if one.carrier == planets.carrier]
        lead = siblings.index(number) / len(siblings)
        homes = [home for axis, home in arms if axis == planets.centre]
        for home, copy in itertools.product(homes, range(int(count))):
            turn = cmath.exp(2j * math.pi * (copy + lead) / int(count))
            for axis, position in at.items():
                arm = position * turn, speeds[planets.carrier]
                arms[axis, (*home, copy)] = (*arms[planets.centre, home], arm)
            for mesh in itertools.chain(*planets.spans.values()):
                a, b = (
                    (wheel, (*home, copy) if train.wheel_axes[wheel] in at else home)
                    for wheel in train.meshes[mesh]
                )
                mates += [(a, b), (b, a)]
    wheels = {
        (wheel, copy): PlacedWheel(wheel, own, 0.0)
        for wheel, centre in sorted(train.wheel_axes.items())
        for (axis, copy), own in arms.items()
        if axis == centre
    }
    return list(_phased(wheels, mates, loading.gears.teeth[:, 0].tolist()))


def _phased(
    wheels: dict[Copy, PlacedWheel], mates: Sequence[tuple[Copy, Copy]], teeth: Sequence[int]
) -> Iterator[PlacedWheel]:
    """Turn each wheel so that its teeth stand in the middle of its mate's gaps."""
    while wheels:
        first = next(iter(wheels))
        reached = [(first, wheels.pop(first))]
        for key, one in reached:
            yield one
            for other in (b for a, b in mates if a == key and b in wheels):
                mate = wheels.pop(other)
                own, theirs = teeth[one.wheel], teeth[mate.wheel]
                # The pitch point lies in this direction from the first wheel.
                towards = cmath.phase((mate.centre() - one.centre()) * (-1 if theirs < 0 else 1))
                rolled = abs(own) * (towards - one.phase)
                if own > 0 and theirs > 0:
                    phase = towards + math.pi + (rolled - math.pi) / theirs
                else:
                    phase = towards - rolled / abs(theirs)
                reached.append((other, mate._replace(phase=phase)))
