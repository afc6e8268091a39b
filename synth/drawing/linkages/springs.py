"""Springs and dampers, on bodies that stretch or turn to follow their two ends."""

import numpy as np

from synth.drawing.linkages.pieces import INK, Piece, SceneDraft, hatching
from synth.model.linkage import TURNING, Spring
from synth.planar.geometry import Array, placed

COILS = 7


def _between(draft: SceneDraft, spring: Spring, start: Array, end: Array) -> None:
    length, angle, mark = abs(end - start), np.angle(end - start), draft.mark
    longest, shortest = float(length.max()) or mark, float(length.min())
    if spring.stiffness or not spring.damping:
        along = np.array([0, 0.08, *np.linspace(0.11, 0.89, 2 * COILS), 0.92, 1])
        across = np.array([0, 0, *[1, -1] * COILS, 0, 0])
        body = draft.body(start, angle, length / longest)
        draft.middle.append(Piece(body, longest * along + 1.7j * mark * across, INK, 1.2))
    if spring.damping:
        foot, mouth = 0.15 * shortest, longest - 0.6 * shortest
        pot = np.array([mouth + 1j * mark, foot + 1j * mark, foot, 0, foot, foot - 1j * mark])
        piston = np.array([0, -0.7 * shortest]).repeat([1, 3]) + 0.7j * mark * np.array(
            [0, 0, 1, -1]
        )
        draft.middle.append(
            Piece(draft.body(start, angle), np.append(pot, pot[0].conj()), INK, 1.2)
        )
        draft.middle.append(Piece(draft.body(end, angle), piston, INK, 1.2))


def draw_springs(draft: SceneDraft, seats: dict[str, tuple[complex, complex]]) -> None:
    """`seats` has, for some sliders, the points of their two links that a spring should join."""
    geometry, poses, mark = draft.geometry, draft.poses, draft.mark
    is_coaxial = geometry.linkage.is_coaxial
    for spring in geometry.linkage.springs:
        joint = geometry.linkage.joint[spring.joints[0]]
        if len(spring.joints) == 2:
            marks = geometry.marks()
            ends = (placed(poses, *marks[name]) + geometry.shift(name) for name in spring.joints)
            _between(draft, spring, *ends)
            continue
        a, b = draft.links_of(joint)
        if joint.type in TURNING:
            turns = np.linspace(0, 1, 60)
            spiral = mark * (0.6 + 2.4 * turns) * np.exp(5j * np.pi * turns)
            centre = geometry.point(joint, a) + geometry.shift(joint.name)
            draft.front.append(Piece(a, centre + spiral, INK, 1))
        elif joint.name in seats:
            on_a, on_b = seats[joint.name]
            _between(draft, spring, placed(poses, a, on_a), placed(poses, b, on_b))
        elif is_coaxial:
            start, end = poses[:, b, 0] + joint.at + 7 * mark, poses[:, a, 0] + joint.at
            _between(draft, spring, start, end + np.max((start - end).real) + 12 * mark)
        else:
            along = geometry.direction(joint, a)
            wall = geometry.point(joint, a) + along * (draft.travel(joint, a, b)[1] + 14 * mark)
            draft.back += hatching(wall - 2.5j * mark * along, wall + 2.5j * mark * along, mark, a)
            if a:
                draft.corners[a].append(wall)
            block = placed(poses, b, geometry.point(joint, b))
            _between(draft, spring, block, placed(poses, a, wall))
