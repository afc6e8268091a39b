"""Links in a loop of sliders, as blocks that lie face to face."""

from collections.abc import Sequence
from itertools import combinations
from typing import NamedTuple

import numpy as np

from synth.drawing.linkages.pieces import Piece, SceneDraft, box, closed, colour_of, hatching, solid
from synth.model.linkage import LinkageJoint
from synth.planar.geometry import Array, cross, dot, placed

# In units of the usual distance between two faces of a link.
FACE, DEPTH, ROD = 0.3, 0.4, 0.2


class Face(NamedTuple):
    """A slider as one of its links has it. `inward` is 0 for a guide through the link's middle."""

    joint: LinkageJoint
    point: complex
    along: complex
    inward: complex
    span: tuple[float, float]
    """How far the face must reach each way, to stay in touch."""


def _clipped(polygon: Array, point: complex, inward: complex) -> Array:
    """The part of a closed, convex polygon on one side of a line, unless that leaves nothing."""
    depths, kept = dot(polygon - point, inward), []
    for at in range(len(polygon) - 1):
        here, then = depths[at : at + 2]
        if here >= 0:
            kept.append(polygon[at])
        if here * then < 0:
            kept.append(polygon[at] + (polygon[at + 1] - polygon[at]) * here / (here - then))
    return closed(np.array(kept)) if len(kept) > 2 else polygon


def _block(faces: Sequence[Face], points: Sequence[complex], unit: float) -> Array:
    """A rectangle on the first face that holds all of them, cut off along each."""
    base, reached = faces[0].along, list(points)
    is_rod = not faces[0].inward
    for face in faces:
        ends = face.point + face.along * np.array((0, 0) if is_rod and face.inward else face.span)
        across = (
            [0, DEPTH * face.inward]
            if face.inward
            else [-1j * ROD * face.along, 1j * ROD * face.along]
        )
        reached += list(np.add.outer(ends, unit * np.array(across)).ravel())
    own = np.array(reached) / base
    sides = np.array([own.real.min(), own.real.max(), own.imag.min(), own.imag.max()])
    for at, outward in enumerate((-1, 1, -1j, 1j)):
        # Where a face bounds the block, let it do so from corner to corner.
        if any(dot(face.inward, outward * base) < -0.65 for face in faces):
            sides[at] += unit * (1 if at % 2 else -1) / 2
    polygon = base * box(*sides)
    for face in (face for face in faces if face.inward):
        polygon = _clipped(polygon, face.point, face.inward)
    return polygon


def _faces(
    draft: SceneDraft, joints: Sequence[LinkageJoint]
) -> tuple[dict[int, list[Face]], float]:
    """The faces of each link, that on the ground first, and the usual distance between two."""
    geometry, points = draft.geometry, dict[int, list[complex]]()
    for joint in joints:
        for link in draft.links_of(joint):
            points.setdefault(link, []).append(geometry.point(joint, link))
    gaps = [abs(a - b) for link in points if link for a, b in combinations(points[link], 2)]
    unit = max(float(np.median(gaps)), geometry.size / 10) if any(gaps) else geometry.size / 2
    faces: dict[int, list[Face]] = {link: [] for link in points}
    for joint in sorted(joints, key=lambda joint: min(draft.links_of(joint)) > 0):
        a, b = sorted(draft.links_of(joint))
        frames = {
            link: (geometry.point(joint, link), geometry.direction(joint, link)) for link in (a, b)
        }
        left = {
            link: cross(along, np.mean(points[link]) - point) * bool(link)
            for link, (point, along) in frames.items()
        }
        side = 1 if left[b] >= left[a] else -1  # of the second link
        if not a and abs(left[b]) < 0.05 * unit:
            side = 0
        for link, other, sense in ((a, b, -side), (b, a, side)):
            share = 0.5 if link and other else 0  # of the travel, for each of two wedges
            low, high = np.clip(draft.travel(joint, link, other), -unit, unit) * share
            point, along = frames[link]
            span = min(low, 0) - FACE * unit, max(high, 0) + FACE * unit
            faces[link].append(Face(joint, point, along, 1j * along * sense, span))
    return faces, unit


def _apart(
    draft: SceneDraft, faces: dict[int, list[Face]], link: int, polygon: Array, gap: float
) -> Array:
    """Cut a block back from those that it has no face with, as far as its own faces allow."""
    sketch, own = draft.geometry.sketch, np.array([face.point for face in faces[link]])
    neighbours = {other for face in faces[link] for other in draft.links_of(face.joint)}
    for other in faces.keys() - neighbours - {0}:
        theirs = placed(sketch, other, np.array([face.point for face in faces[other]]))
        theirs = (theirs - placed(sketch, link)) * np.exp(-1j * sketch[link, 2])
        if line := theirs.mean() - own.mean():
            line /= abs(line)
            near, far = dot(own, line).max(), dot(theirs, line).min()
            polygon = _clipped(polygon, line * max((near + far - gap) / 2, near + gap), -line)
    return polygon


def _is_inside(polygon: Array, points: Array, margin: float) -> Array:
    """Whether points lie within a closed, convex polygon by this much."""
    edges = np.diff(polygon)
    real = abs(edges) > 1e-9 * abs(edges).max()
    depths = cross(edges[real] / abs(edges[real]), points[..., None] - polygon[:-1][real])
    return np.array(depths.min(axis=-1) > margin)


def _bed(draft: SceneDraft, face: Face, blocks: dict[int, Array], unit: float) -> Array:
    """The ends of a face of the frame: under all of its block's way, but out of that of others."""
    geometry, link = draft.geometry, max(draft.links_of(face.joint))
    own = (blocks[link] - geometry.point(face.joint, link)) / geometry.direction(face.joint, link)
    sole = np.sort(np.append(own.real[abs(own.imag) < 1e-6 * unit], 0))[[0, -1]]
    span = np.clip(draft.travel(face.joint, 0, link), -unit, unit) + sole
    way = np.linspace(span[0] - unit / 20, span[1] + unit / 20, 60)
    points, is_taken = face.point + face.along * way, np.zeros(len(way), bool)
    for other, polygon in blocks.items():
        for pose in draft.poses[:: max(1, (len(draft.poses) - 1) // 4)] if other != link else ():
            is_taken |= _is_inside(placed(pose, other, polygon), points, -unit / 40)
    low = way[is_taken & (way < 0)].max(initial=way[0])
    high = way[is_taken & (way >= 0)].min(initial=way[-1])
    return np.array(
        face.point + face.along * np.array([min(low, -unit / 10), max(high, unit / 10)])
    )


def draw_wedges(draft: SceneDraft, joints: Sequence[LinkageJoint]) -> None:
    faces, unit = _faces(draft, joints)
    blocks = {}
    for link in sorted(faces.keys() - {0}):
        polygon = _block(faces[link], draft.corners[link], unit)
        blocks[link] = polygon = _apart(draft, faces, link, polygon, unit / 6)
        draft.corners[link].clear()
        for face in faces[link]:
            # No convex block has this face with the others, so it is a shoe on an arm.
            on_face = abs(cross(face.along, polygon - face.point)) < 1e-6 * unit
            slack = FACE if on_face.any() else 0.01
            if not _is_inside(polygon, np.array(face.point), -slack * unit):
                inward = face.inward or 1j * face.along
                shoe = face.point + unit * inward * box(0, 0.1, -FACE / 1.5, FACE / 1.5)
                arm = np.array([face.point + unit * inward / 20, polygon[:-1].mean()])
                draft.back += [Piece(link, arm, colour_of(link), 4), solid(link, shoe, 2)]
        draft.back.append(solid(link, polygon, 2))
    for face in faces.get(0, ()):
        if face.inward:
            ends = _bed(draft, face, blocks, unit)
            start, end = ends if cross(face.along, face.inward) < 0 else ends[::-1]
            draft.middle += hatching(start, end, unit / 12)
            continue
        for along in (face.along, -face.along):
            start, end = face.point + unit * along * (np.array([-0.6, 0.6]) * FACE - 1j * ROD)
            draft.middle += hatching(start, end, unit / 12)
