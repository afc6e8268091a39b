"""What a linkage looks like: rigid pieces in their links' own axes, for pictures and animations
alike.
"""

from typing import NamedTuple

import numpy as np

from synth.model.linkage import GEAR, SLOT, LinkageJoint
from synth.planar.geometry import Array, Geometry, dot, placed
from synth.structure.pair_types import HINGE, SLIDER

INK = "#30343a"
COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#b8860b", "#56b4e9", "#7b5ea7", "#8c564b")
CIRCLE = np.exp(2j * np.pi * np.linspace(0, 1, 49))


class Piece(NamedTuple):
    link: int
    points: Array
    colour: str
    width: float
    fill: str = "none"
    opacity: float = 1.0
    dashed: bool = False


def colour_of(link: int) -> str:
    return COLOURS[(link - 1) % len(COLOURS)] if link else INK


def _in_link(poses: Array, link: int, points: Array) -> Array:
    return np.array((points - placed(poses, link)) * np.exp(-1j * poses[:, link, 2]))


def _body(link: int, points: list[complex]) -> Piece:
    corners = np.array(list(dict.fromkeys(points)))
    corners = corners[np.argsort(np.angle(corners - corners.mean()))]
    return Piece(link, np.append(corners, corners[0]), colour_of(link), 3, colour_of(link), 0.18)


def _support(point: complex, down: complex, mark: float) -> list[Piece]:
    """The hatching under a ground point."""
    strokes = [np.array([x, x + 0.6 - 0.6j]) for x in (-1.4, -0.7, 0, 0.7)] + [
        np.array([-1.4, 1.4])
    ]
    return [Piece(0, point + mark * 1j * down * stroke, INK, 0.9) for stroke in strokes]


def _guide(
    geometry: Geometry, joint: LinkageJoint, poses: Array, mark: float, corners: list[list[complex]]
) -> list[Piece]:
    a, b = (geometry.number[link] for link in joint.links)
    if (
        b == 0 and joint.type == SLIDER
    ):  # the ground is the guide whichever way round the file has it
        a, b = b, a
    start, along, block = (
        geometry.point(joint, a),
        geometry.direction(joint, a),
        geometry.point(joint, b),
    )
    travel = dot(_in_link(poses, a, placed(poses, b, block)) - start, along).clip(
        -3 * geometry.size, 3 * geometry.size
    )
    ends = start + along * np.array([travel.min() - 2.5 * mark, travel.max() + 2.5 * mark])
    if a:
        hub = np.mean(corners[a]) if corners[a] else start
        corners[a].append(
            complex(start + along * np.clip(dot(hub - start, along), *dot(ends - start, along)))
        )
    pieces = (
        [] if a else [piece for end in ends for piece in _support(end, -1j * along, 0.6 * mark)]
    )
    if joint.type == SLOT:
        slot = np.concatenate([ends + 0.8j * mark * along, ends[::-1] - 0.8j * mark * along])
        return [*pieces, Piece(a, np.append(slot, slot[0]), colour_of(a), 1.5)]
    corners[b].append(block)
    box = block + mark * geometry.direction(joint, b) * np.array(
        [2 + 1.1j, -2 + 1.1j, -2 - 1.1j, 2 - 1.1j, 2 + 1.1j]
    )
    return [*pieces, Piece(a, ends, colour_of(a), 2), Piece(b, box, colour_of(b), 2, "#ffffff")]


def _wheels(geometry: Geometry, joint: LinkageJoint) -> list[Piece]:
    pieces = []
    for name, teeth in zip(joint.links, joint.teeth, strict=True):
        link = geometry.number[name]
        centre, radius = (
            geometry.point(joint, link),
            geometry.centre_distances[joint.name] * abs(teeth / sum(joint.teeth)),
        )
        pieces.append(Piece(link, centre + radius * CIRCLE, colour_of(link), 1.5, dashed=True))
        pieces.append(Piece(link, centre + radius * np.array([0.75, 1]), colour_of(link), 3))
    return pieces


def pieces_of(geometry: Geometry, poses: Array) -> list[Piece]:
    """From the back to the front. Guides are as long as their travel in these poses needs."""
    mark, joints = geometry.size / 55, geometry.linkage.joints
    corners = [
        [
            geometry.point(joint, link)
            for joint in geometry.joints_of[link]
            if joint.is_point_of(name)
        ]
        for link, name in enumerate(geometry.names)
    ]
    back, middle, front = [], [], []
    for joint in joints:
        if joint.type == GEAR:
            back += _wheels(geometry, joint)
        elif joint.type != HINGE:
            middle += _guide(geometry, joint, poses, mark, corners)
    for name, (link, point) in geometry.marks().items():
        joint = geometry.linkage.joint[name]
        if joint.type != SLIDER:
            radius, fill = (0.6 * mark, "#ffffff") if len(joint.links) > 1 else (0.35 * mark, INK)
            front.append(Piece(link, point + radius * CIRCLE[::2], INK, 1.2, fill))
        if link == 0 and joint.type != SLIDER and len(joint.links) > 1:
            back.append(Piece(0, point + mark * np.array([0, -1 - 1.8j, 1 - 1.8j, 0]), INK, 1.2))
            back += _support(point - 1.8j * mark, -1j, mark)
    return [
        *back,
        *(_body(link, points) for link, points in enumerate(corners) if link and points),
        *middle,
        *front,
    ]


def paths_of(geometry: Geometry, poses: Array) -> list[Piece]:
    """The paths of the moving joints; those of tracer points stand out."""
    paths = []
    for name, (link, point) in geometry.marks().items():
        tracer = len(geometry.linkage.joint[name].links) == 1
        if link:
            paths.append(
                Piece(
                    0,
                    placed(poses, link, point),
                    "#c0392b" if tracer else "#a9b0b8",
                    1.4 if tracer else 0.8,
                )
            )
    return paths


def bounds(geometry: Geometry, pieces: list[Piece], poses: Array) -> tuple[complex, complex]:
    """The lower left and upper right corners of a view of every pose, but for those that run far
    away.
    """
    some = poses[:: max(1, len(poses) // 90), None]
    points = np.concatenate(
        [placed(some[: None if p.link else 1], p.link, p.points).ravel() for p in pieces]
    )
    points = (
        points[abs(points - placed(geometry.sketch, 1)) < 8 * geometry.size]
        if len(poses) > 1
        else points
    )
    margin = geometry.size * 0.06 * (1 + 1j)
    return complex(points.real.min(), points.imag.min()) - margin, complex(
        points.real.max(), points.imag.max()
    ) + margin
