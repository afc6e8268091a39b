"""Arrays of designs: linkages that differ from one in some dimensions, moved in one call."""

from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from enum import IntEnum
from typing import NamedTuple

import numpy as np

from synth._base.errors import InputError
from synth._ext.designs import follow_designs
from synth.model.linkage import GEAR, GROUND, Length
from synth.planar.branch import Branch
from synth.planar.geometry import Array, Geometry
from synth.planar.shapes import Shape


class Outcome(IntEnum):
    MOVES = 0
    OPEN = 1  # it cannot be assembled at the drawn input
    STOPS = 2  # at a limit position, before the last goal
    CROSSES = 3  # it moves through a crossing of branches, where its rates are not exact


class Start(NamedTuple):
    """The vectors of a design's pairs, and the poses in which it closes at the drawn input."""

    vectors: Array
    poses: Array


class DesignMotions(NamedTuple):
    """The first axis of each array is the design."""

    outcomes: Array
    values: Array
    """By design, goal and point, as in `Samples`; NaN if the design is open or stops."""
    cosines: Array
    """Of the worst pressure angle."""
    vectors: Array
    poses: Array
    geometry: Geometry
    """Its numbers are arrays wherever the designs differ."""


class DesignSpace:
    """The compiled plan of a linkage, with some of its dimensions left open.

    A dimension is a length `A-B`, a coordinate `D.x` or `D.y`, or the direction `S.axis` of a
    guide. When a pivot moves on the ground, the links that it carries keep their lengths.
    """

    def __init__(self, branch: Branch, names: Sequence[str]) -> None:
        self.base, self.names, self.start = branch, names, Start(branch.vectors, branch.poses)
        geometry, linkage = branch.geometry, branch.geometry.linkage
        self._keys = [linkage.dimension(name) for name in names]
        self._guides: dict[str, int] = {}
        self._shaped_by: dict[int, list[int]] = {}  # by link: the numbers of its dimensions
        self.drawn = [self._declare(at) for at in range(len(names))]
        stated = linkage.adjusted(dict(zip(names, self.drawn, strict=True)))
        self._parts = {link: geometry.parts_in(stated, link) for link in self._shaped_by}
        self._rows = [
            row
            for row, pair in branch.plan.pairs.items()
            if self._shaped_by.keys() & {pair.a, pair.b}
            or pair.joint.name in self._guides
            or pair.joint.type == GEAR
        ]

    def _is_length(self, at: int) -> bool:
        return self.names[at] != ".".join(self._keys[at])

    def _declare(self, at: int) -> float:
        """Note what a dimension shapes, and return its drawn value."""
        geometry, (first, second) = self.base.geometry, self._keys[at]
        joint = geometry.linkage.joint[first]
        if self._is_length(at):
            others = geometry.linkage.joint[second].links
            links = [link for link in joint.links if link in others and link != GROUND]
            if not links:
                raise InputError(
                    f"{self.names[at]} joins two ground points; "
                    f"vary {second}.x or {second}.y instead"
                )
            points = geometry.shapes[geometry.number[links[0]]].points
            drawn = abs(points[first] - points[second])
        elif second == "axis":
            self._guides[first] = at
            links, drawn = [], joint.axis
        else:
            links = [GROUND] if GROUND in joint.links else list(joint.links)
            drawn = joint.at.real if second == "x" else joint.at.imag
        for link in links:
            self._shaped_by.setdefault(geometry.number[link], []).append(at)
        return drawn

    def _shape(self, link: int, values: Sequence[float]) -> Shape:
        """The shape of a link for the values of its own dimensions."""
        joints, lengths = self._parts[link]
        for at, value in zip(self._shaped_by[link], values, strict=True):
            first, second = self._keys[at]
            if self._is_length(at):
                lengths = [
                    Length(a, b, value if (a, b) == (first, second) else old)
                    for a, b, old in lengths
                ]
            else:
                joints = [j.moved(second, value) if j.name == first else j for j in joints]
                lengths = lengths if link else []
        return self.base.geometry.shape(link, joints, lengths)

    def _shapes(self, link: int, values: Array) -> Shape:
        """The same for a row of values for each design. Lengths that make no link give NaN."""
        drawn, own = self.base.geometry.shapes[link], self._shaped_by[link]
        points: dict[str, Array] = {n: np.full(len(values), at) for n, at in drawn.points.items()}
        if not link:  # the ground's axes are those of the sketch
            for (joint, part), column in zip((self._keys[at] for at in own), values.T, strict=True):
                (points[joint].real if part == "x" else points[joint].imag)[:] = column
            return drawn._replace(points=points)  # type: ignore[arg-type]
        if len(points) == 2 and len(own) == 1 and self._is_length(own[0]) and self.drawn[own[0]]:
            scale = np.where(values[:, 0] < 0, np.nan, values[:, 0] / self.drawn[own[0]])
            return drawn._replace(points={name: at * scale for name, at in points.items()})  # type: ignore[misc]
        failed = [np.nan] * (len(points) + 1)
        rows = [tuple(row) for row in values.tolist()]
        found = dict.fromkeys(rows, failed)
        for row in found:
            with suppress(InputError):
                shape = self._shape(link, row)
                found[row] = [shape.angle, *map(shape.points.__getitem__, points)]  # type: ignore[list-item]
        angles, *columns = np.array([found[row] for row in rows], complex).T
        return Shape(dict(zip(points, columns, strict=True)), drawn.origin, angles.real)

    def branch(self, values: Array, start: Start) -> Branch:
        """One design by itself, from the start that `follow` found for it."""
        shapes = {
            link: self._shape(link, values[own].tolist()) for link, own in self._shaped_by.items()
        }
        axes = {name: float(values[at]) for name, at in self._guides.items()}
        return self.base.with_dimensions(self.base.geometry.with_shapes(shapes, axes), *start)

    def follow(
        self,
        values: Array,
        goals: Array,
        points: Callable[[Geometry], Iterable[tuple[int, complex]]],
        starts: Sequence[Start] | None = None,
        *,
        rates: bool = False,
        watched: int = 0,
    ) -> DesignMotions:
        """Move a design for each row of `values` through rising goals.

        `points` picks the points of links to follow. Each design takes its assembly mode from its
        start, by default the drawn design. `rates` adds derivatives by the input, and `watched` is
        a link whose pressure angle is wanted with them.
        """
        base, count = self.base, len(values)
        shapes = {link: self._shapes(link, values[:, own]) for link, own in self._shaped_by.items()}
        axes = {name: values[:, at] for name, at in self._guides.items()}
        geometry = base.geometry.with_shapes(shapes, axes)
        vectors = np.repeat(base.vectors[None], count, axis=0)
        old, poses = vectors.copy(), np.repeat(base.poses[None], count, axis=0)
        if starts is not None:
            old, poses = (np.array(part) for part in zip(*starts, strict=True))
        for row in self._rows:
            for column, vector in enumerate(base.plan.row_vectors(geometry, row)):
                vectors[:, row, column] = vector
        marks = list(points(geometry))
        tracers = np.empty((count, len(marks)), complex)
        for column, (_, point) in enumerate(marks):
            tracers[:, column] = point
        out = np.empty((count, len(goals), len(marks), 9 if rates else 2))
        outcomes, cosines = np.empty(count, np.intc), np.empty(count)
        follow_designs(
            base.plan.continuation(),
            *(old, vectors, poses, base.assembly.inputs),
            *(base.slopes * base.unit, (goals - base.origin) / base.unit),
            *(np.array([link for link, _ in marks], np.intc), tracers),
            *(base.unit_rates() if rates else None, watched),
            *(out, cosines, outcomes),
        )
        outcomes[np.isnan(vectors).any(axis=(1, 2)) | np.isnan(tracers).any(axis=1)] = Outcome.OPEN
        out[(outcomes == Outcome.OPEN) | (outcomes == Outcome.STOPS)] = np.nan
        return DesignMotions(outcomes, out, cosines, vectors, poses, geometry)
