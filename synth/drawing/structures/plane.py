"""Bodies that meet at points of the plane: a drawing's topology, before it has coordinates.

In a sketch the bodies are links and the points are pairs. In a graph it is the other way round.
"""

import itertools
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from enum import IntEnum
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from synth.drawing.structures.rotations import Rotation

Points = NDArray[np.float64]
Dart = tuple[int, int]
"""The side of a body that starts at a point and runs anticlockwise round the body: (body, point).
"""

REWEIGHTINGS = 30


class EdgeRole(IntEnum):
    LINK = 0
    LEG = 1  # unseen: holds room for a support, from a pair of the frame to its foot
    GROUND = 2  # unseen: the base line between two feet


@dataclass
class Plane:
    """Bodies with their points in anticlockwise order, and points with their bodies in
    anticlockwise order.
    """

    bodies: list[list[int]]
    around: list[list[int]]
    roles: list[EdgeRole]
    feet: dict[int, int] = field(default_factory=dict)
    # The pairs that stand on the base line, right to left.
    base: list[int] = field(default_factory=list)

    @classmethod
    def from_rotation(cls, rotation: Rotation, bodies: int, points: int) -> "Plane":
        return cls(
            [list(rotation.get(~body, ())) for body in range(bodies)],
            [[~node for node in rotation.get(point, ())] for point in range(points)],
            [EdgeRole.LINK] * bodies,
        )

    def add_body(self, points: list[int], role: EdgeRole) -> int:
        self.bodies.append(points)
        self.roles.append(role)
        return len(self.bodies) - 1

    def add_leg(self, point: int, place: int) -> None:
        self.feet[point] = len(self.around)
        leg = self.add_body([point, len(self.around)], EdgeRole.LEG)
        self.around[point].insert(place, leg)
        self.around.append([leg])

    def stand(self, frame: int, first: int, count: int) -> Dart:
        """Give each pair of the frame a leg, and stand `count` of them in a row.

        Returns a dart of the outer face.
        """
        pairs = self.bodies[frame][first:] + self.bodies[frame][:first]
        self.bodies[frame] = []
        for point in pairs:
            place = self.around[point].index(frame)
            del self.around[point][place]
            self.add_leg(point, place)
        self.base = pairs[:count]
        foot = self.feet[pairs[0]]
        outer = self.around[foot][0], foot
        for right, left in zip(self.base, self.base[1:], strict=False):
            ground = self.add_body([self.feet[right], self.feet[left]], EdgeRole.GROUND)
            self.around[self.feet[right]].append(ground)
            self.around[self.feet[left]].insert(0, ground)
        return outer

    @cached_property
    def following(self) -> dict[Dart, Dart]:
        """The next dart along each face.

        The face lies to the right, so only the outer one runs anticlockwise.
        """
        following = {}
        for point, bodies in enumerate(self.around):
            bodies = [body for body in bodies if len(self.bodies[body]) > 1]
            for place, body in enumerate(bodies):
                before = self.bodies[bodies[place - 1]]
                following[bodies[place - 1], before[before.index(point) - 1]] = body, point
        return following

    @cached_property
    def faces(self) -> list[list[Dart]]:
        unseen, faces = dict(self.following), []
        for dart in self.following:
            face = []
            while dart in unseen:
                face.append(dart)
                dart = unseen.pop(dart)
            if face:
                faces.append(face)
        return faces

    def sides(self) -> Iterator[tuple[int, int]]:
        """The lines that will be seen."""
        for body, role in zip(self.bodies, self.roles, strict=True):
            if role == EdgeRole.LINK:
                yield from itertools.pairwise(body + body[:1] if len(body) > 2 else body)

    def symmetries(
        self, outer: list[Dart], colours: Sequence[int]
    ) -> list[tuple[int, bool, list[int]]]:
        """The turns and reflections that keep the outer face: (where its first point goes,
        mirrored, point images).
        """
        size = len(outer)
        kinds = [(self.roles[body], len(self.bodies[body])) for body, _ in outer]
        found = []
        for mirrored in (False, True):
            word = kinds[::-1] * 2 if mirrored else kinds * 2
            for shift in range(not mirrored, size):
                if word[shift : shift + size] == kinds:
                    place = (size - shift) % size if mirrored else shift
                    target = outer[place - mirrored][0], outer[place][1]
                    images = self._extend(outer[0], target, -1 if mirrored else 1, colours)
                    if images:
                        found.append((place, mirrored, images))
        return found

    def _extend(
        self, source: Dart, target: Dart, sense: int, colours: Sequence[int]
    ) -> list[int] | None:
        images, pending = {source: target}, [source]
        while pending:
            body, point = pending.pop()
            body2, point2 = images[body, point]
            corners, corners2 = self.bodies[body], self.bodies[body2]
            star, star2 = self.around[point], self.around[point2]
            if (
                len(corners) != len(corners2)
                or len(star) != len(star2)
                or self.roles[body] != self.roles[body2]
            ):
                return None
            if point < len(colours) and (
                point2 >= len(colours) or colours[point] != colours[point2]
            ):
                return None
            for dart, image in (
                ((body, _next(corners, point, 1)), (body2, _next(corners2, point2, sense))),
                ((_next(star, body, 1), point), (_next(star2, body2, sense), point2)),
            ):
                if dart not in images:
                    images[dart] = image
                    pending.append(dart)
                elif images[dart] != image:
                    return None
        points = {dart[1]: image[1] for dart, image in images.items()}
        return [points[point] for point in range(len(self.around))]

    def barycentric(self, outer: list[Dart], phase: float) -> Points:
        """Tutte's drawing: no crossing, convex bodies, every symmetry shown.

        Outer point k lies at phase + k turns/n.

        Unseen vertices triangulate the faces, which makes the graph 3-connected as the theorem
        needs.
        """
        size = len(self.around)
        edges = [
            (corners[k - 1], p)
            for corners in self.bodies
            for k, p in enumerate(corners)
            if len(corners) > 1
        ]
        for face in [*(face for face in self.faces if face is not outer), outer]:
            rim = [point for _, point in face]
            if face is outer or len(set(rim)) < len(rim):
                ring = list(range(size, size + len(rim)))
                size += len(rim)
                for k, point in enumerate(rim):
                    edges += (ring[k], point), (ring[k - 1], point), (ring[k - 1], ring[k])
                rim = ring
            if face is not outer and len(rim) > 3:
                edges += [(size, point) for point in rim]
                size += 1
        ends = np.array(edges)
        free = size - len(outer)
        angles = phase + (np.arange(len(outer)) + 0.5) * (2 * math.pi / len(outer))
        circle = np.array([np.cos(angles), np.sin(angles)]).T
        weights = np.ones(len(ends))
        for _ in range(REWEIGHTINGS):
            laplacian = np.zeros((size, size))
            laplacian[ends[:, 0], ends[:, 1]] = laplacian[ends[:, 1], ends[:, 0]] = -weights
            laplacian.flat[:: size + 1] = -laplacian.sum(axis=1)
            xy = np.vstack(
                [
                    np.linalg.solve(laplacian[:free, :free], -laplacian[:free, free:] @ circle),
                    circle,
                ]
            )
            lengths = np.hypot(*(xy[ends[:, 0]] - xy[ends[:, 1]]).T)
            if lengths.min() > 0.02 / size:
                break
            # Nested parts shrink exponentially. Any positive weights keep the theorem, so slacken
            # the short edges.
            weights = np.maximum(
                weights * np.clip(lengths * math.sqrt(size), 0.1, 1.0) ** 0.5, 1e-9
            )
        xy = xy[: len(self.around)]
        return np.ascontiguousarray(
            xy * (0.55 * math.sqrt(len(xy)) / np.hypot(*xy.T).max()), dtype=np.float64
        )


def _next(cycle: list[int], item: int, step: int) -> int:
    return cycle[(cycle.index(item) + step) % len(cycle)]
