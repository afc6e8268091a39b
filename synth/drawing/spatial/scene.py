"""What a spatial linkage looks like: solids on its links, for pictures and animations alike."""

import math
from typing import NamedTuple

import numpy as np

from synth.drawing.linkages.pieces import colour_of
from synth.drawing.spatial import solids
from synth.planar.motion import SMOOTH, MotionTable
from synth.spatial.branch import SpatialBranch
from synth.spatial.geometry import (
    AT,
    AXIS,
    Array,
    JointPair,
    SpatialGeometry,
    axes_about,
    directions,
    placed,
    turned,
)
from synth.spatial.states import States
from synth.structure.pair_types import HINGE, NAMED_PAIRS, SCREW, SLIDER

FRAME, STEEL, TRACE, FAINT = "#8d949c", "#d8dce1", "#c0392b", "#a9b0b8"
_UP = np.array([0.0, 0.0, 1.0])
_FARTHEST = 6  # sizes from the middle, beyond which a slider leaves the view


class SpatialScene(NamedTuple):
    """A linkage in some poses, in the solver's units. The first bodies are its links."""

    parts: list[tuple[int, str, Array]]
    """A body, a colour and faces."""
    poses: Array
    inputs: Array
    paths: list[tuple[str, Array]]
    labels: dict[str, tuple[int, Array]]
    loops: bool
    """Whether it comes back to its start. If not, it is played there and back."""

    @property
    def telling_row(self) -> int:
        """The pose for a picture: halfway, if it ends at limits where links lie on one another."""
        return 0 if self.loops else len(self.poses) // 2

    def faces(self, row: int) -> Array:
        return np.concatenate([placed(self.poses[row, body], own) for body, _, own in self.parts])

    def outline(self) -> Array:
        """Points that the view must hold."""
        rows = np.linspace(0, len(self.poses) - 1, 13).astype(int)
        points = np.concatenate([self.faces(row)[::3, 0] for row in rows])
        return np.asarray(points[abs(points).max(axis=1) < _FARTHEST])

    def floor(self) -> Array:
        """The lines of a grid under the linkage."""
        points = self.outline()
        low, high = points.min(axis=0), points.max(axis=0)
        step = (high - low)[:2].max() / 8
        xs, ys = (np.arange(low[k], high[k] + step * 0.999, step) for k in (0, 1))
        lines = [[(x, ys[0], low[2]), (x, ys[-1], low[2])] for x in xs]
        return np.array(lines + [[(xs[0], y, low[2]), (xs[-1], y, low[2])] for y in ys])

    def best_view(self) -> tuple[float, float]:
        """The azimuth and elevation, among the usual ones, that keep the joints most apart."""
        row = self.telling_row
        points = np.array([placed(self.poses[row, body], at) for body, at in self.labels.values()])

        def clearness(azimuth: float) -> float:
            seen = points[:60] @ view_axes(azimuth, 24)[:2].T
            return float(np.log(np.linalg.norm(seen[:, None] - seen, axis=2) + 0.02).sum())

        return max((-55.0, -25.0, 25.0, 55.0, -115.0, -150.0), key=clearness), 24.0


def view_axes(azimuth: float, elevation: float) -> Array:
    """The directions to the right, up and towards the eye, as rows. Angles are in degrees."""
    a, e = math.radians(azimuth), math.radians(elevation)
    eye = np.array([math.cos(e) * math.cos(a), math.cos(e) * math.sin(a), math.sin(e)])
    right = np.array([-math.sin(a), math.cos(a), 0])
    return np.array([right, np.cross(eye, right), eye])


class _Workshop:
    """Makes the solids of the pairs, and then the links between the places where they are held."""

    def __init__(self, geometry: SpatialGeometry, poses: Array) -> None:
        self.geometry, self.poses = geometry, poses
        self.radius = 0.022 / max(1, len(geometry.pairs) / 6) ** 0.45
        self.parts: list[tuple[int, str, Array]] = []
        self.corners: list[list[Array]] = [[] for _ in geometry.names]
        self.labels = geometry.marks()

    def add(self, link: int, faces: Array, colour: str = "") -> None:
        self.parts.append((link, colour or (colour_of(link) if link else FRAME), faces))

    def _others(self, link: int, pair: JointPair) -> Array:
        """The middle of a link's other pairs."""
        numbers = [own.number for own in self.geometry.pairs_of[link] if own is not pair]
        return np.asarray(self.geometry.vectors[numbers or [pair.number], AT].mean(axis=0))

    def _travel(self, pair: JointPair) -> Array:
        """Where a pair's point goes on its first link, from where it starts."""
        at, on_a = self.geometry.vectors[pair.number, AT], self.poses[:, pair.a]
        moved = placed(self.poses[:, pair.b], at) - on_a[..., 3]
        return np.asarray((turned(on_a[..., :3].swapaxes(1, 2), moved) - at).clip(-3, 3))

    def add_pair(self, pair: JointPair) -> None:
        (at, axis, axis2), named = self.geometry.vectors[pair.number], NAMED_PAIRS[pair.joint.type]
        r, a, b = self.radius, pair.a, pair.b
        if named.letter == HINGE and self._shares_its_place(pair):
            at = at + 0.5 * axis
            self.labels[pair.joint.name] = self.labels[pair.joint.name][0], at
        on_a = on_b = at
        if named.slides == "xy":
            reach = float(np.linalg.norm(self._travel(pair), axis=1).max()) + 5 * r
            on_a = at - axis * r * (0.6 if named.turns == "z" else 2)
            self.add(a, solids.plate(on_a, axis, reach, 0.6 * r))
        elif named.slides or named.letter == SCREW:
            way = self._travel(pair) @ axis
            low, high = way.min() - 4 * r, way.max() + 4 * r
            hub = (self._others(a, pair) - at) @ axis
            on_a = at + axis * (low if hub < (low + high) / 2 else high)
            sides = 4 if named.letter == SLIDER else solids.SIDES
            self.add(
                a,
                solids.bar(
                    at + low * axis, at + high * axis, (1.9 if sides == 4 else 1.15) * r, sides
                ),
            )
        if named.turns == "xyz":
            self.add(b, solids.ball(at, 2 * r), STEEL)
        elif named.turns == "zx" and not named.slides:
            on_a, on_b = self._add_yoke(pair, a, axis), self._add_yoke(pair, b, axis2)
        elif named.turns == "zx":
            self.add(b, solids.barrel(at, axis2, 4 * r, 2 * r))
        elif named.slides == "xy":
            self.add(b, solids.barrel(at, axis, 0.6 * r, 3.5 * r))
        else:
            sides = {SLIDER: 4, SCREW: 6}.get(named.letter, solids.SIDES)
            self.add(
                b, solids.barrel(at, axis, 2.4 * r, {4: 2.9, 6: 2.2}.get(sides, 1.8) * r, sides)
            )
            for end in (3.1, -3.1) if named.letter == HINGE else ():
                self.add(a, solids.barrel(at + end * r * axis, axis, 0.7 * r, 1.8 * r))
        self.corners[a].append(on_a)
        self.corners[b].append(on_b)

    def _shares_its_place(self, pair: JointPair) -> bool:
        """As the hinges of a spherical linkage may, all given at its centre."""
        at, axis = self.geometry.vectors[:, AT], self.geometry.vectors[:, AXIS]
        near = abs(at - at[pair.number]).max(axis=1) < 1e-6
        return bool((near & (abs(axis @ axis[pair.number]) < 0.999)).any())

    def _add_yoke(self, pair: JointPair, link: int, axis: Array) -> Array:
        """One arm of a cross, and the fork that holds it. Return the root of the fork."""
        at, r = self.geometry.vectors[pair.number, AT], self.radius
        away = self._others(link, pair) - at if link else at - self._others(pair.a + pair.b, pair)
        away = away - (away @ axis) * axis
        away = directions(away) if abs(away).max() > 1e-6 else axes_about(axis)[0]
        self.add(link, solids.barrel(at, axis, 3.6 * r, 0.7 * r), STEEL)
        for side in (3 * r * axis, -3 * r * axis):
            self.add(link, solids.bar(at + side - r * away, at + side + 4.5 * r * away, 0.9 * r))
        self.add(link, solids.barrel(at + 4.5 * r * away, axis, 3.9 * r, 0.9 * r))
        return np.asarray(at + 4.5 * r * away)

    def add_link(self, link: int, tracers: list[Array]) -> None:
        corners, r = np.array(self.corners[link]), self.radius
        middle = corners.mean(axis=0)
        if not link:  # the frame is a foot under each of its pairs
            floor = min(point[2] for own in self.corners for point in own) - 5 * r
            for corner in (*corners, *tracers):
                foot = np.array([*corner[:2], floor])
                if corner[2] - floor < 0.3:
                    self.add(0, solids.bar(foot, corner, 0.7 * r))
                    self.add(0, solids.barrel(foot, _UP, 0.4 * r, 4 * r, 4))
                else:
                    self.add(0, solids.bar(corner, corner + 5 * r * _UP, 0.7 * r))
                    self.add(0, solids.barrel(corner + 5 * r * _UP, _UP, 0.4 * r, 4 * r, 4))
            return
        if len(corners) > 3:
            x, y, _ = np.linalg.svd(corners - middle)[2] @ (corners - middle).T
            corners = corners[np.argsort(np.arctan2(y, x))]
        for at in range(len(corners) - (len(corners) < 3)):
            self.add(link, solids.bar(corners[at], corners[(at + 1) % len(corners)], r))
        for point in tracers:
            for corner in corners[:: 1 + len(corners) // 4][:3]:
                self.add(link, solids.bar(corner, point, 0.4 * r, 6))
            self.add(link, solids.ball(point, 0.9 * r), TRACE)

    def spring_poses(self, first: str, second: str) -> Array:
        """The maps that stretch a coil between two points."""
        start, end = (
            placed(self.poses[:, k], at) for k, at in map(self.labels.__getitem__, (first, second))
        )
        return np.stack([*axes_about(directions(end - start)), end - start, start], axis=-1)


def scene_of(motion: MotionTable, most: int) -> SpatialScene:
    """The run in at most so many poses. Too few rows are filled in."""
    branch, (first, last) = motion._branch, motion._goals[[0, -1]]
    assert isinstance(branch, SpatialBranch)
    count = len(motion._goals) if len(motion._goals) >= SMOOTH or first == last else most
    goals, geometry = np.linspace(first, last, min(count, most)), branch.geometry
    poses = States(branch, goals, branch.unit_rates()).poses
    shop, marks = _Workshop(geometry, poses), geometry.marks()
    for pair in geometry.pairs:
        shop.add_pair(pair)
    tracers = {j.name: marks[j.name] for j in geometry.linkage.joints if len(j.links) == 1}
    for link in range(len(geometry.names)):
        shop.add_link(link, [point for own, point in tracers.values() if own == link])
    for spring in (spring for spring in geometry.linkage.springs if len(spring.joints) == 2):
        shop.add(poses.shape[1], solids.coil(2.5 * shop.radius, 0.012), FRAME)
        poses = np.concatenate([poses, shop.spring_poses(*spring.joints)[:, None]], axis=1)
    paths = [
        (TRACE if name in tracers else FAINT, placed(poses[:, link], point))
        for name, (link, point) in shop.labels.items()
        if link
    ]
    ends = branch.sample(goals[[0, -1]], branch._returning()).values
    loops = first != last and abs(ends[-1] - ends[0]).max() < 1e-6 * geometry.size
    start, end = motion._run.inputs[[0, -1], :1].sum(axis=1).tolist()
    inputs = np.linspace(start, end, len(goals))
    return SpatialScene(shop.parts, poses, inputs, paths, shop.labels, bool(loops))
