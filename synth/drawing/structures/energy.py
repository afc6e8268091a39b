"""What makes a drawing tidy, as an energy: even sides, regular polygons, open angles, room between
the parts.
"""

import cmath
import itertools
import math
from array import array
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from synth._ext import relax
from synth.drawing.structures.plane import Dart, EdgeRole, Plane, Points

LEG = 0.45
GROUND = 1.45
REACH = 0.62
FOOT_REACH = 0.42
STEPS_PER_CALL = 200  # so that Ctrl-C is heard between calls


@dataclass(frozen=True)
class Style:
    """The weights that tell a sketch from a graph."""

    stretch: float
    openness: float
    straight: float  # two bars in line look like a dead point, but two edges in line are fine


SKETCH = Style(stretch=5.0, openness=0.45, straight=1.1)
GRAPH = Style(stretch=3.0, openness=0.6, straight=0.0)


def side_length(corners: int) -> float:
    """Polygons get shorter sides as they get more, so that all links are of a size."""
    return 1.0 if corners < 4 else 2.3 * math.sin(math.pi / corners) * corners**0.5 / 3.6


class Energy:
    def __init__(self, plane: Plane, style: Style, xy: Points) -> None:
        self.plane, self.style, self.xy = plane, style, xy
        self.springs, self.angles, self.offsets = array("d"), array("d"), array("d")
        self.walls, self.symmetries = array("d"), array("d")
        self.reach = array("d", [REACH]) * len(xy)
        self.value = math.inf
        for points, role in zip(plane.bodies, plane.roles, strict=True):
            if len(points) > 1:
                self._add_body(points, role)
        for point, foot in plane.feet.items():
            self.reach[foot] = FOOT_REACH
            if point in plane.base:
                self.align(point, foot, 0, 20)
                self.align(point, foot, 1, 20, LEG)
            elif plane.base:
                # Without this pull, a string of bars to a lone support would stick straight out.
                for standing in plane.base[0], plane.base[-1]:
                    self.springs.extend((point, standing, 1.5, 0.5))
        for right, left in zip(plane.base, plane.base[1:], strict=False):
            self.align(right, left, 1, 20)

    def _add_body(self, points: list[int], role: EdgeRole) -> None:
        size = len(points)
        if size == 2:
            self.walls.extend(points)
            length, weight = ((1.0, self.style.stretch), (LEG, 10.0), (GROUND, 0.7))[role]
            self.springs.extend((*points, length, weight))
            return
        length, angle = side_length(size), math.pi - 2 * math.pi / size
        for k, point in enumerate(points):
            before, after = points[k - 1], points[k + 1 - size]
            self.walls.extend((before, point))
            self.springs.extend((before, point, length, 0.5 * self.style.stretch))
            self.angles.extend((after, point, before, angle, 1.0, math.pi, 0))

    def align(self, a: int, b: int, axis: int, weight: float, difference: float = 0) -> None:
        self.offsets.extend((2 * a + axis, 2 * b + axis, difference, weight))

    def open_faces(self, outer: list[Dart]) -> None:
        """Ask each face to be a regular polygon."""
        bodies, roles = self.plane.bodies, self.plane.roles
        for face in self.plane.faces:
            sides = max(3, sum(roles[body] != EdgeRole.LEG for body, _ in face))
            outside = face is outer
            regular = math.pi + (2 if outside else -2) * math.pi / sides
            weight = self.style.openness * (0.4 if outside else 1)
            for k, (body, point) in enumerate(face):
                last, before = face[k - 1]
                after = face[k + 1 - len(face)][1]
                if before == after or EdgeRole.GROUND in (roles[body], roles[last]):
                    continue
                if roles[body] or roles[last]:
                    size = len(bodies[last if roles[body] else body])
                    standing = point in self.plane.base and not outside
                    target = regular + math.pi / 2 if standing else math.pi * (0.5 + 1 / size)
                    self.angles.extend((before, point, after, target, weight, 2 * math.pi, 0))
                else:
                    bars = (
                        len(bodies[body]) == len(bodies[last]) == len(self.plane.around[point]) == 2
                    )
                    self.angles.extend(
                        (
                            before,
                            point,
                            after,
                            regular,
                            weight,
                            2 * math.pi,
                            bars * self.style.straight,
                        )
                    )

    def open_gaps(self) -> None:
        """Where links cross there are no faces: share the room round each point evenly instead."""
        bodies = self.plane.bodies
        for point, star in enumerate(self.plane.around):
            if len(star) > 1 and EdgeRole.GROUND not in (self.plane.roles[body] for body in star):
                gap = (
                    2 * math.pi - sum(math.pi - 2 * math.pi / len(bodies[body]) for body in star)
                ) / len(star)
                for k, body in enumerate(star):
                    first, second = bodies[star[k - 1]], bodies[body]
                    before, after = (
                        first[first.index(point) - 1],
                        second[second.index(point) + 1 - len(second)],
                    )
                    bend = self.style.straight * (len(first) == len(second) == len(star) == 2)
                    bend *= point not in self.plane.feet
                    self.angles.extend(
                        (before, point, after, max(gap, 0.9), 0.15, 2 * math.pi, bend)
                    )

    def pass_through(self) -> None:
        """Let all parts overlap, and only push points apart."""
        self.walls = array("d")
        for a, b in itertools.combinations(range(len(self.xy)), 2):
            self.springs.extend((a, b, 2 * math.sqrt(len(self.xy)), 0.5 / len(self.xy)))

    def keep(
        self, symmetries: Sequence[tuple[int, bool, list[int]]], size: int, phase: float
    ) -> None:
        """Hold the drawing to the symmetries of `Plane.symmetries`, as `Plane.barycentric` shows
        them.
        """
        for place, mirrored, images in symmetries:
            angle = 2 * math.pi * place / size + 2 * phase * mirrored
            cos, sin = math.cos(angle), math.sin(angle)
            self.symmetries.extend((cos, sin, sin, -cos) if mirrored else (cos, -sin, sin, cos))
            self.symmetries.extend(images)

    def turn(self, angle: float) -> None:
        matrix = np.array([[math.cos(angle), -math.sin(angle)], [math.sin(angle), math.cos(angle)]])
        self.xy[:] = self.xy @ matrix.T
        for row in range(0, len(self.symmetries), 4 + len(self.xy)):
            turned = matrix @ np.reshape(self.symmetries[row : row + 4], (2, 2)) @ matrix.T
            self.symmetries[row : row + 4] = array("d", turned.ravel())

    def relax(self, steps: int, tolerance: float = 1e-5) -> float:
        tables = self.springs, self.angles, self.offsets, self.walls, self.reach, self.symmetries
        before = math.inf
        for done in range(0, steps, STEPS_PER_CALL):
            self.value = relax.relax(self.xy, *tables, min(steps - done, STEPS_PER_CALL), tolerance)
            if not self.value < before - 100 * tolerance:
                break
            before = self.value
        return self.value

    def straight_dyads(self) -> list[int]:
        """The points at which two bars lie in line."""
        found = []
        for row in range(0, len(self.angles), 7):
            if self.angles[row + 6]:
                a, b, c = (complex(*self.xy[int(point)]) for point in self.angles[row : row + 3])
                if abs(cmath.phase((c - b) / (b - a))) < 0.01:
                    found.append(int(self.angles[row + 1]))
        return sorted(set(found))

    def crossings(self) -> int:
        return relax.crossings(self.xy, self.walls)
