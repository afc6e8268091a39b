"""What a linkage looks like: pieces on moving bodies, for pictures and animations alike."""

from typing import NamedTuple

import numpy as np

from synth.drawing.linkages.pieces import (
    CIRCLE,
    INK,
    PAPER,
    Piece,
    SceneDraft,
    box,
    closed,
    colour_of,
    hatching,
    solid,
)
from synth.drawing.linkages.screws import draw_screws
from synth.drawing.linkages.springs import draw_springs
from synth.drawing.linkages.teeth import draw_teeth
from synth.drawing.linkages.wedges import draw_wedges
from synth.model.cams import FLAT, ROLLER
from synth.model.joints import wedge_joints
from synth.model.linkage import CAM, GUIDES, RACK, SLOT, LinkageJoint
from synth.planar.geometry import Array, Geometry, LinkPair, dot, placed
from synth.structure.pair_types import HINGE, SLIDER


class Scene(NamedTuple):
    """A linkage in some poses. The first bodies are its links."""

    pieces: list[Piece]
    """From the back to the front."""
    frames: Array
    """By pose and body: x, y, the angle, and the stretch along the body's own x axis."""
    labels: dict[str, tuple[int, complex]]
    size: float

    def shown(self, body: int, points: Array | complex, rows: int | slice) -> Array:
        """Where points of a body are, in one pose or by pose."""
        frames = self.frames[rows, None] if isinstance(rows, slice) else self.frames[rows]
        own = np.asarray(points)
        stretched = own.real * frames[..., body, 3] + 1j * own.imag
        return np.array(placed(frames, body, stretched))

    def bounds(self) -> tuple[complex, complex]:
        """The lower left and upper right corners of a view of all poses but those far away."""
        some = slice(None, None, max(1, len(self.frames) // 90))
        points = np.concatenate(
            [self.shown(p.link, p.points, some if p.link else 0).ravel() for p in self.pieces]
        )
        names = [self.shown(*label, some).ravel() for label in self.labels.values()]
        points = np.concatenate([points, *names])
        if len(self.frames) > 1:
            middle = complex(np.median(points.real), np.median(points.imag))
            points = points[abs(points - middle) < 8 * self.size]
        margin = self.size * 0.06 * (1 + 1j)
        low = complex(points.real.min(), points.imag.min())
        return low - margin, complex(points.real.max(), points.imag.max()) + margin


def _plate(link: int, points: list[complex]) -> Piece:
    corners = np.array(list(dict.fromkeys(points)))
    corners = corners[np.argsort(np.angle(corners - corners.mean()))]
    return Piece(link, closed(corners), colour_of(link), 3, colour_of(link), 0.18)


def _support(point: complex, down: complex, mark: float) -> list[Piece]:
    """The hatching under a ground point."""
    return hatching(point - 1.4j * down * mark, point + 1.4j * down * mark, 0.7 * mark)


def _guide(draft: SceneDraft, joint: LinkageJoint) -> None:
    geometry, mark, (a, b) = draft.geometry, draft.mark, draft.links_of(joint)
    if b == 0 and joint.type == SLIDER:  # the ground is the guide whichever way round it is listed
        a, b = b, a
    start, along = geometry.point(joint, a), geometry.direction(joint, a)
    span = np.array(draft.travel(joint, a, b)) + 2.5 * mark * np.array([-1, 1])
    ends = start + along * span
    if a:
        hub = np.mean(draft.corners[a]) if draft.corners[a] else start
        draft.corners[a].append(complex(start + along * np.clip(dot(hub - start, along), *span)))
    else:
        draft.middle += [piece for end in ends for piece in _support(end, -1j * along, 0.6 * mark)]
    if joint.type == SLOT:
        slot = start + along * box(span[0], span[1], -0.8 * mark, 0.8 * mark)
        draft.middle.append(Piece(a, slot, colour_of(a), 1.5))
        return
    draft.corners[b].append(geometry.point(joint, b))
    block = geometry.point(joint, b) + mark * geometry.direction(joint, b) * box(-2, 2, -1.1, 1.1)
    draft.middle += [Piece(a, ends, colour_of(a), 2), Piece(b, block, colour_of(b), 2, PAPER)]


def _stem(draft: SceneDraft, joint: LinkageJoint, cam: LinkageJoint) -> tuple[complex, complex]:
    """A follower's slider, as a rod in a fixed sleeve. Return the seats of a spring round it."""
    geometry, mark, rod = draft.geometry, draft.mark, draft.links_of(cam)[1]
    fixed, start = geometry.point(joint, 0), geometry.point(joint, rod)
    way, along = geometry.direction(joint, 0), geometry.direction(joint, rod)
    tip, span = dot(geometry.point(cam, rod) - start, along), np.array(draft.travel(joint, rod, 0))
    if tip > 0:
        way, along, tip, span = -way, -along, -tip, -span[::-1]
    half = max(joint.length / 2, 2.5 * mark)
    draft.middle.insert(
        0,
        solid(
            rod,
            start
            + along
            * box(
                tip + (1 if cam.radius or not cam.is_point_of(cam.links[1]) else 3) * mark,
                span[1] + half + mark,
                -0.7 * mark,
                0.7 * mark,
            ),
        ),
    )
    draft.corners[rod].append(start + along * tip)
    for side in (way, -way):
        middle = fixed - 1j * mark * side
        draft.middle += hatching(middle - half * side, middle + half * side, mark)
    collar = start + along * (tip + cam.radius + 2 * mark)
    if any(spring.joints == (joint.name,) for spring in geometry.linkage.springs):
        draft.middle.append(solid(rod, collar + mark * along * box(-0.6, 0, -2.2, 2.2)))
    draft.labels[joint.name] = 0, fixed - 2j * mark * way
    seats = fixed - half * way, collar
    return seats if draft.links_of(joint)[0] == 0 else seats[::-1]


def _cam(draft: SceneDraft, joint: LinkageJoint) -> None:
    geometry, mark, (a, b) = draft.geometry, draft.mark, draft.links_of(joint)
    pair, follower = LinkPair(joint, a, b), joint.cam and joint.cam.follower
    origin, point, axes, facing = geometry.vectors(pair)
    outline = origin + axes * geometry.profiles[joint.name].outline
    draft.back.append(solid(a, outline, 2))
    if a:  # a hole shows how it turns
        hub = draft.corners[a][0] if draft.corners[a] else outline.mean()
        farthest = outline[abs(outline - hub).argmax()]
        draft.back.append(
            Piece(a, (hub + farthest) / 2 + mark * CIRCLE[::2], colour_of(a), 1, PAPER)
        )
        if abs(hub - outline.mean()) > abs(outline - outline.mean()).min():
            draft.corners[a].append(complex(outline.mean()))
    row = geometry.rows(pair, draft.poses, None)[0]
    if follower == FLAT:
        way = dot(draft.seen_from(b, row.at_b) - point, -1j * facing)
        span = min(way.min(), 0) - 3 * mark, max(way.max(), 0) + 3 * mark
        draft.front.append(solid(b, point - 1j * facing * box(*span, 0, 1.5 * mark), 2))
        draft.corners[b].append(point)
    elif follower == ROLLER:
        draft.front.append(Piece(b, point + joint.radius * CIRCLE, colour_of(b), 2, PAPER))
    else:
        outward = np.mean(row.force * np.exp(-1j * draft.poses[:, b, 2]))
        if stem := _stem_of(draft, joint):
            outward = geometry.point(stem, b) - point
        tip = np.array([0, 3.5 + 1j, 3.5 - 1j, 0]) * mark * np.exp(1j * np.angle(outward))
        draft.front.append(solid(b, point + tip, 2))


def _pins(draft: SceneDraft) -> None:
    geometry, mark = draft.geometry, draft.mark
    for name, (link, point) in geometry.marks().items():
        joint = geometry.linkage.joint[name]
        if joint.type not in (HINGE, SLOT) and not (joint.cam and joint.radius):
            continue
        radius, fill = (0.6 * mark, PAPER) if len(joint.links) > 1 else (0.35 * mark, INK)
        draft.front.append(Piece(link, point + radius * CIRCLE[::2], INK, 1.2, fill))
        if link == 0:
            foot = point + mark * np.array([0, -1 - 1.8j, 1 - 1.8j, 0])
            draft.back += [Piece(0, foot, INK, 1.2), *_support(point - 1.8j * mark, -1j, mark)]


def _paths(draft: SceneDraft, hidden: list[LinkageJoint]) -> list[Piece]:
    """The paths of the moving joints; those of tracer points stand out."""
    paths = []
    for name, (link, point) in draft.geometry.marks().items():
        joint = draft.geometry.linkage.joint[name]
        colour, width = ("#c0392b", 1.4) if len(joint.links) == 1 else ("#a9b0b8", 0.8)
        is_surface = joint.type == RACK or (joint.cam is not None and not joint.radius)
        if link and joint not in hidden and not is_surface:
            paths.append(Piece(0, placed(draft.poses, link, point), colour, width))
    return paths


def _stem_of(draft: SceneDraft, cam: LinkageJoint) -> LinkageJoint | None:
    """The slider on the ground that guides a follower, if it stands clear of the cam."""
    geometry, rod = draft.geometry, draft.links_of(cam)[1]
    for joint in geometry.joints_of[rod] if rod else ():
        if joint.type == SLIDER and 0 in draft.links_of(joint):
            gap = geometry.point(cam, rod) - geometry.point(joint, rod)
            reach = max(map(abs, draft.travel(joint, 0, rod))) + cam.radius + 3 * draft.mark
            if abs(dot(gap, geometry.direction(joint, rod))) > reach:
                return joint
    return None


def scene_of(geometry: Geometry, poses: Array) -> Scene:
    """The linkage in these poses. Guides and racks are as long as their travel needs."""
    draft, linkage, plates = SceneDraft(geometry, poses), geometry.linkage, []
    if linkage.is_coaxial:
        draw_screws(draft)
        draw_springs(draft, {})
    else:
        wedges, seats = wedge_joints(linkage.joints), {}
        draw_teeth(draft)
        for cam in (joint for joint in linkage.joints if joint.type == CAM):
            _cam(draft, cam)
            if (stem := _stem_of(draft, cam)) and stem not in wedges and stem.name not in seats:
                seats[stem.name] = _stem(draft, stem, cam)
        for joint in linkage.joints:
            if joint.type in GUIDES and joint not in wedges and joint.name not in seats:
                _guide(draft, joint)
        if wedges:
            draw_wedges(draft, wedges)
        draw_springs(draft, seats)
        _pins(draft)
        plates = _paths(draft, [*wedges, *map(linkage.joint.__getitem__, seats)])
        plates += [_plate(link, own) for link, own in enumerate(draft.corners) if link and own]
    pieces = [*draft.back, *plates, *draft.middle, *draft.front]
    return Scene(pieces, np.stack(draft.frames, axis=1), draft.labels, geometry.size)
