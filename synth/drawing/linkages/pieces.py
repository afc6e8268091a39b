"""The pieces that a picture of a linkage is made of, and the draft that gathers them."""

from typing import NamedTuple

import numpy as np

from synth.model.linkage import LinkageJoint
from synth.planar.geometry import Array, Geometry, dot, placed

INK, PAPER = "#30343a", "#ffffff"
COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#b8860b", "#56b4e9", "#7b5ea7", "#8c564b")
CIRCLE = np.append(np.exp(2j * np.pi * np.arange(48) / 48), 1)


class Piece(NamedTuple):
    """A line in the axes of a body: a link, or a part such as a spring that moves by itself."""

    link: int
    points: Array
    colour: str
    width: float
    fill: str = "none"
    opacity: float = 1.0
    dashed: bool = False


def colour_of(link: int) -> str:
    return COLOURS[(link - 1) % len(COLOURS)] if link else INK


def closed(points: Array) -> Array:
    return np.append(points, points[0])


def box(left: float, right: float, low: float, high: float) -> Array:
    return closed(np.array([left, right, right, left]) + 1j * np.array([low, low, high, high]))


def solid(link: int, points: Array, width: float = 1.6) -> Piece:
    """A part in a pale, opaque shade of its link's colour, which hides what lies behind it."""
    colour = colour_of(link)
    shade = "".join(f"{round(185 + 0.275 * part):02x}" for part in bytes.fromhex(colour[1:]))
    return Piece(link, points, colour, width, f"#{shade}")


def hatching(start: complex, end: complex, mark: float, link: int = 0) -> list[Piece]:
    """An edge of the frame, hatched on the right of the way from `start` to `end`."""
    along = (end - start) / abs(end - start)
    feet = np.linspace(start, end, 2 + min(60, round(abs(end - start) / mark)))[1:]
    strokes = np.column_stack([feet, feet - mark * along * (1 + 1j), feet]).ravel()
    edge = Piece(link, np.array([start, end]), colour_of(link), 1.6)
    return [Piece(link, strokes, colour_of(link), 0.7), edge]


class SceneDraft:
    """The pieces of a linkage in three layers, as they are gathered.

    Attributes:
        mark: The size of the symbol of a joint.
        corners: By link, the points that its plate must reach.
        frames: By body and pose: x, y, the angle, and the stretch along its own x axis.
        labels: By joint, the link and the point where its name stands.
    """

    def __init__(self, geometry: Geometry, poses: Array) -> None:
        self.geometry, self.poses, self.mark = geometry, poses, geometry.size / 55
        self.back: list[Piece] = []
        self.middle: list[Piece] = []
        self.front: list[Piece] = []
        self.corners = [
            [geometry.point(joint, link) for joint in joints if joint.is_point_of(name)]
            for link, (name, joints) in enumerate(
                zip(geometry.names, geometry.joints_of, strict=True)
            )
        ]
        stretches = np.ones((*poses.shape[:2], 1))
        self.frames = list(np.concatenate([poses, stretches], axis=2).swapaxes(0, 1))
        self.labels = geometry.marks()

    def links_of(self, joint: LinkageJoint) -> tuple[int, int]:
        return self.geometry.number[joint.links[0]], self.geometry.number[joint.links[1]]

    def seen_from(self, link: int, points: Array) -> Array:
        """Points of the ground's axes, one for each pose, in a link's own."""
        return np.array((points - placed(self.poses, link)) * np.exp(-1j * self.poses[:, link, 2]))

    def travel(self, joint: LinkageJoint, guide: int, rider: int) -> tuple[float, float]:
        """How far the joint's point of one link goes along its direction in the other."""
        geometry, far = self.geometry, 3 * self.geometry.size
        path = self.seen_from(guide, placed(self.poses, rider, geometry.point(joint, rider)))
        way = dot(path - geometry.point(joint, guide), geometry.direction(joint, guide))
        return float(way.clip(-far, far).min()), float(way.clip(-far, far).max())

    def body(self, origins: Array, angles: Array | float = 0, stretch: Array | float = 1) -> int:
        """Add a body that is no link, and return its number."""
        parts = np.broadcast_arrays(origins.real, origins.imag, angles, stretch)
        self.frames.append(np.column_stack(parts))
        return len(self.frames) - 1
