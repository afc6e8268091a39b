"""Wheels and racks with their teeth in mesh."""

import math
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from synth.drawing.linkages.pieces import (
    CIRCLE,
    Piece,
    SceneDraft,
    closed,
    colour_of,
    hatching,
    solid,
)
from synth.model.linkage import GEAR, TOOTHED, LinkageJoint
from synth.planar.geometry import Array, cross, dot, placed

FEWEST, MOST, USUAL = 8, 240, 18  # teeth of a wheel in a picture
TIP, ROOT = 1.0, 1.25  # in modules


class DrawnWheel(NamedTuple):
    """A ring has negative teeth, and a wheel that is shown by its pitch circle has none."""

    link: int
    centre: complex
    radius: float
    teeth: int


def _counts(joint: LinkageJoint) -> tuple[int, ...]:
    """Teeth that only state a ratio, such as 1 and 2, are multiplied until they can be drawn."""
    teeth = joint.teeth or (USUAL,)
    fractions = [Fraction(count).limit_denominator(20) for count in teeth]
    if any(
        abs(near - count) > 1e-9 or not near for near, count in zip(fractions, teeth, strict=True)
    ):
        return (0,) * len(teeth)
    whole = [int(count * math.lcm(*(f.denominator for f in fractions))) for count in fractions]
    least = min(map(abs, whole))
    whole = [count * (1 if least >= FEWEST else math.ceil(14 / least)) for count in whole]
    return tuple(count * (max(map(abs, whole)) <= MOST) for count in whole)


def _wheels(draft: SceneDraft, joint: LinkageJoint) -> list[DrawnWheel]:
    geometry, counts = draft.geometry, _counts(joint)
    distance = abs(geometry.centre_distances[joint.name])
    shares = [abs(own / sum(joint.teeth)) for own in joint.teeth] if joint.type == GEAR else [1]
    return [
        DrawnWheel(link, geometry.point(joint, link), float(f"{distance * share:.6g}"), teeth)
        for link, share, teeth in zip(
            draft.links_of(joint)[-len(counts) :], shares, counts, strict=True
        )
    ]


def _outline(wheel: DrawnWheel, pressure: float) -> Array:
    """Involute teeth about the origin. Along x lies a tooth, or for a ring a gap."""
    count = abs(wheel.teeth)
    low, high = (ROOT, TIP) if wheel.teeth > 0 else (0.8 * TIP, ROOT)
    radii = 1 + 2 / count * np.linspace(-low, high, 5 if count < 100 else 2)
    roll = np.arccos((math.cos(pressure) / radii).clip(max=1))
    half = math.pi / (2 * count) + math.tan(pressure) - pressure - (np.tan(roll) - roll)
    flank = radii * np.exp(-1j * half.clip(0.1 / count, 0.95 * math.pi / count))
    turns = np.exp(2j * np.pi * np.arange(count) / count)
    return closed(wheel.radius * np.outer(turns, [*flank, *flank[::-1].conj()]).ravel())


def _draw_wheel(draft: SceneDraft, wheel: DrawnWheel, phase: float, pressure: float) -> None:
    link, centre, radius, teeth = wheel
    colour, turn = colour_of(link), np.exp(1j * phase)
    if not teeth:
        draft.back.append(Piece(link, centre + radius * CIRCLE, colour, 1.5, dashed=True))
    elif teeth > 0:
        draft.back.append(
            Piece(link, centre + turn * _outline(wheel, pressure), colour, 1.2, colour, 0.2)
        )
    else:
        inner, rim = turn * _outline(wheel, pressure), turn * radius * (1 - 7 / teeth) * CIRCLE
        draft.back.append(
            Piece(link, centre + closed(np.append(inner, rim[::-1])), colour, 0, colour, 0.2)
        )
        draft.back += [Piece(link, centre + line, colour, 1.2) for line in (inner, rim)]
    if link and teeth >= 0:  # a spoke shows how it turns
        draft.back.append(Piece(link, centre + turn * radius * np.array([0.45, 0.7]), colour, 3))


def _bearing(draft: SceneDraft, joint: LinkageJoint, wheel: DrawnWheel) -> float:
    """The direction of the pitch point from a wheel's centre, in its link, in the first pose."""
    geometry, poses, (a, b) = draft.geometry, draft.poses[0], draft.links_of(joint)
    if joint.type == GEAR:
        line = placed(poses, b, geometry.point(joint, b)) - placed(
            poses, a, geometry.point(joint, a)
        )
        share = joint.teeth[0] / sum(joint.teeth)
        line *= share if wheel.link == a else share - 1
    else:
        along = geometry.direction(joint, a) * np.exp(1j * poses[a, 2])
        line = -1j * along * geometry.centre_distances[joint.name]
    return float(np.angle(line) - poses[wheel.link, 2])


def _passed(draft: SceneDraft, joint: LinkageJoint, wheel: DrawnWheel, phase: float) -> float:
    """How many pitches the pitch point lies beyond the wheel's first tooth."""
    return (_bearing(draft, joint, wheel) - phase) * abs(wheel.teeth) / math.tau


def _phases(
    draft: SceneDraft, meshes: dict[LinkageJoint, list[DrawnWheel]]
) -> dict[DrawnWheel, float]:
    """Turn each wheel so that a tooth of its mate stands in one of its gaps."""
    phases: dict[DrawnWheel, float] = {}
    for start in (wheel for wheels in meshes.values() for wheel in wheels):
        waiting = [] if start in phases else [start]
        phases.setdefault(start, 0.0)
        while waiting:
            wheel = waiting.pop()
            for joint, wheels in meshes.items():
                for mate in (w for w in wheels if wheel in wheels and w not in phases):
                    passed = _passed(draft, joint, wheel, phases[wheel])
                    wanted = 0.5 - passed if wheel.teeth * mate.teeth > 0 else passed
                    pitch = math.tau / (abs(mate.teeth) or 1)
                    phases[mate] = _bearing(draft, joint, mate) - wanted * pitch
                    waiting.append(mate)
    return phases


def _draw_rack(draft: SceneDraft, joint: LinkageJoint, pinion: DrawnWheel, phase: float) -> None:
    geometry, (link, _) = draft.geometry, draft.links_of(joint)
    side = math.copysign(1, geometry.centre_distances[joint.name])
    start, along = geometry.point(joint, link), side * geometry.direction(joint, link)
    way = dot(draft.seen_from(link, placed(draft.poses, pinion.link, pinion.centre)) - start, along)
    module = 2 * pinion.radius / (pinion.teeth or USUAL)
    pitch, slope = math.pi * module, math.tan(math.radians(min(joint.pressure_angle, 30)))
    middle = way[0] - pitch * (_passed(draft, joint, pinion, phase) - 0.5)  # of a tooth
    ends = (np.array([way.min(), way.max()]) + np.array([-1, 1]) * pinion.radius - middle) / pitch
    numbers = np.arange(*np.round(ends + np.arange(2)).clip(-MOST, MOST))
    flank = module * (np.array([-ROOT, TIP]) * (slope + 1j) - math.pi / 4)
    tooth = np.array([*flank, *-flank[::-1].conj()]) * (1 if pinion.teeth else 0)
    top = (middle + pitch * numbers[:, None] + tooth).ravel()
    back = top[[-1, 0]].real - 3j * module
    draft.back.append(solid(link, start + along * closed(np.append(top, back)), 1.2))
    if not link:
        draft.back += hatching(start + along * back[1], start + along * back[0], draft.mark)
        return
    others = [geometry.point(own, link) for own in geometry.joints_of[link] if own.measures]
    hub = np.mean(others) - start if others else 0j
    if cross(along, hub) < -3 * module or not back[1].real <= dot(along, hub) <= back[0].real:
        reach = np.clip(dot(along, hub), *back.real[::-1]) - 3j * module
        draft.corners[link].append(start + along * reach)


def draw_teeth(draft: SceneDraft) -> None:
    joints = (joint for joint in draft.geometry.linkage.joints if joint.type in TOOTHED)
    meshes = {joint: _wheels(draft, joint) for joint in joints}
    phases = _phases(draft, meshes)
    pressures = {wheel: joint.pressure_angle for joint, own in meshes.items() for wheel in own}
    for joint, wheels in meshes.items():
        if joint.type != GEAR:
            _draw_rack(draft, joint, wheels[0], phases[wheels[0]])
    for wheel, phase in phases.items():
        _draw_wheel(draft, wheel, phase, math.radians(min(max(pressures[wheel], 14), 30)))
