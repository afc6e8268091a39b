"""Coaxial screws in a side view: each pair is a shaft in a sleeve that is cut open."""

import math
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from synth.drawing.linkages.pieces import INK, Piece, SceneDraft, box, colour_of, hatching, solid
from synth.model.linkage import LinkageJoint
from synth.planar.geometry import Array
from synth.structure.pair_types import HINGE, SCREW

# In radii of a shaft.
ROOT, SLEEVE, WALL, STEP = 0.72, 1.1, 2.2, 0.8
MOST_TURNS = 150  # of a thread


class Seat(NamedTuple):
    """The stretch of the axis that a link takes at one joint, as a shaft or as a sleeve."""

    start: float
    end: float
    is_shaft: bool
    place: float


class _SideView:
    def __init__(self, draft: SceneDraft) -> None:
        self.draft, self.geometry = draft, draft.geometry
        self.pairs = [joint for joint in self.geometry.linkage.joints if len(joint.links) > 1]
        places = sorted({joint.at.real for joint in self.pairs})
        gap = min(np.diff(places), default=self.geometry.size)
        self.radius = max(float(gap), self.geometry.size / 15) / 6.5
        self.seats: list[list[Seat]] = [[] for _ in self.geometry.names]
        self.spins = np.ptp(draft.poses[..., 2], axis=0) > 1e-9
        self.levels: list[tuple[float, float, int]] = []  # of the bridges drawn so far

    def pair(self, joint: LinkageJoint) -> None:
        """The ground is always the sleeve. Else the shaft is the link that turns, or the first."""
        draft, radius, place = self.draft, self.radius, joint.at.real
        links = [self.geometry.number[link] for link in joint.links]
        shaft = max(links, key=lambda link: (link > 0, self.spins[link]))
        for count, sleeve in enumerate(link for link in links if link != shaft):
            shift = draft.poses[:, sleeve, 0] - draft.poses[:, shaft, 0]
            start, end = place + shift.min() - 1.9 * radius, place + shift.max() + 1.9 * radius
            self.seats[shaft].append(Seat(start, end, True, place))
            ends = place - SLEEVE * radius, place + SLEEVE * radius
            self.seats[sleeve].append(Seat(*ends, False, place))
            self._sleeve(sleeve, ends, count)
            if joint.type == SCREW:
                self._thread(joint, shaft, start, end, shift)
            elif joint.type == HINGE:  # collars keep it from sliding
                for x in (ends[0] - 0.5 * radius, ends[1] + 0.1 * radius):
                    collar = box(x, x + 0.4 * radius, -1.6 * radius, 1.6 * radius)
                    draft.middle.append(solid(shaft, collar))
            else:  # a key keeps it from turning
                key = box(start + 0.3 * radius, end - 0.3 * radius, -0.2 * radius, 0.2 * radius)
                draft.middle.append(Piece(shaft, key, colour_of(shaft), 1, colour_of(shaft), 0.7))
        draft.labels[joint.name] = sleeve, complex(place - radius, (WALL + 0.3) * radius)

    def _sleeve(self, link: int, ends: tuple[float, float], count: int) -> None:
        inner, outer = self.radius * (np.array([1, WALL]) + count * (WALL - 1))
        for side in (1, -1):
            self.draft.front.append(solid(link, box(*ends, side * inner, side * outer)))
            if not link:
                start, end = np.array(ends[::-side]) + 1j * side * outer
                self.draft.front += hatching(start, end, self.radius / 2)

    def _thread(self, joint: LinkageJoint, link: int, start: float, end: float, nut: Array) -> None:
        """A thread that turns seems to stand still in its nut. Its two ends are hidden by rings."""
        draft, radius, colour = self.draft, self.radius, colour_of(link)
        pitch = max(float(np.clip(abs(joint.lead), radius / 2, radius)), (end - start) / MOST_TURNS)
        count = max(1, int((end - start) / pitch) - 1)
        pitch = (end - start) / (count + 1)
        along = np.array([0.5, 1, 1.5, 1, 0.5, 0, 0.5, 1])
        across = np.array([1, -1, -ROOT, -1, -ROOT, ROOT, 1, ROOT])
        turn = pitch * along + 1j * radius * math.copysign(1, joint.lead) * across
        line = (start + pitch * np.arange(count)[:, None] + turn).ravel()
        body = draft.body(draft.poses[:, link, 0] + nut % pitch - pitch / 4 + 0j)
        draft.middle.append(Piece(body, line, colour, 1.1))
        for x in (start - pitch / 4, end - 0.75 * pitch):
            draft.middle.append(solid(link, box(x, x + 1.1 * pitch, -radius, radius)))

    def link(self, link: int) -> None:
        """Join a link's seats: by its shaft where the axis is free, and else round the others."""
        draft, radius = self.draft, self.radius
        seats = sorted(self.seats[link], key=lambda seat: seat.place)
        shafts = [[seat.start, seat.end] for seat in seats if seat.is_shaft]
        for left, right in pairwise(seats):
            passed = sum(left.place < joint.at.real < right.place for joint in self.pairs)
            if left.is_shaft and right.is_shaft and not passed:
                shafts.append([left.start, right.end])
            else:
                self._bridge(link, left, right, bool(passed))
        for start, end in _merged(shafts):
            draft.back.append(solid(link, box(start, end, -radius, radius)))
        if seats and self.spins[link]:
            self._knurl(link, seats[0])

    def _bridge(self, link: int, left: Seat, right: Seat, passes: bool) -> None:
        start = left.end if left.is_shaft else left.place
        end = right.start if right.is_shaft else right.place
        height = WALL - 0.2
        if passes:
            taken = {level for low, high, level in self.levels if low <= end and start <= high}
            level = next(level for level in range(len(taken) + 1) if level not in taken)
            self.levels.append((start, end, level))
            height = WALL + 2 + STEP * level
        feet = [0 if seat.is_shaft else WALL - 0.2 for seat in (left, right)]
        heights = self.radius * np.array([feet[0], height, height, feet[1]])
        for side in (1j, -1j):
            line = np.array([start, start, end, end]) + side * heights
            self.draft.back.append(Piece(link, line, colour_of(link), 4))

    def _knurl(self, link: int, seat: Seat) -> None:
        """A ring with lines on it, which run down as the link turns by the right hand."""
        draft, radius = self.draft, self.radius
        size, end = radius * (1.7 if seat.is_shaft else WALL), seat.start
        draft.front.append(solid(link, box(end - 0.7 * radius, end, -size, size)))
        for count in range(4):
            angle = (draft.poses[:, link, 2] + count * math.pi / 4) % math.pi
            body = draft.body(draft.poses[:, link, 0] + 1j * size * np.cos(angle))
            line = np.array([end - 0.7 * radius, end + 0j])
            draft.front.append(Piece(body, line, colour_of(link), 1.2))


def _merged(spans: list[list[float]]) -> list[list[float]]:
    merged: list[list[float]] = []
    for start, end in sorted(spans):
        if merged and start <= merged[-1][1]:
            merged[-1][1] = max(merged[-1][1], end)
        else:
            merged.append([start, end])
    return merged


def draw_screws(draft: SceneDraft) -> None:
    geometry, view = draft.geometry, _SideView(draft)
    for frame in draft.frames:
        frame[:, 2] = 0  # from the side, no link is seen to turn
    draft.labels = {name: (link, geometry.shift(name)) for name, (link, _) in draft.labels.items()}
    for joint in view.pairs:
        view.pair(joint)
    for link in range(1, len(geometry.names)):
        view.link(link)
    reach = [side for seats in view.seats for seat in seats for side in seat[:2]]
    axis = np.array([min(reach) - 2 * view.radius, max(reach) + 2 * view.radius]) + 0j
    draft.back.insert(0, Piece(0, axis, INK, 0.6, dashed=True))
