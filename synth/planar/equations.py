"""The equations of each type of pair, as the kernel has them, for arrays of poses."""

import cmath
from collections.abc import Sequence
from typing import Any

import numpy as np

from synth.model.linkage import GEAR, RACK
from synth.planar.plane import Array, Constraint, LinkPair, cross, dot, placed, wrapped
from synth.planar.profiles import ON_ROLLER, CamProfile, Contact
from synth.structure.pair_types import HINGE, SLIDER


def lower_rows(
    pair: LinkPair, vectors: Sequence[Any], poses: Array, value: Any, size: float
) -> list[Constraint]:
    """The equations of a hinge, a slider or a slot, and that of its input if it has a `value`."""
    on_a, on_b, along_a, along_b = vectors
    at_a, at_b = placed(poses, pair.a, on_a), placed(poses, pair.b, on_b)
    gap, kind = at_b - at_a, pair.joint.type
    turn = poses[..., pair.b, 2] - poses[..., pair.a, 2]
    if kind == HINGE:
        rows = [
            Constraint(pair, gap.real, 1 + 0j, at_a, at_b),
            Constraint(pair, gap.imag, 1j, at_a, at_b),
        ]
        if value is not None:
            error = size * wrapped(turn - value)
            rows.append(Constraint(pair, error, 0j, at_a, at_b, -size, size, drives=True))
        return rows
    along = np.exp(1j * poses[..., pair.a, 2]) * along_a
    rows = [Constraint(pair, cross(along, gap), 1j * along, at_a, at_b, -dot(along, gap))]
    if kind == SLIDER:
        error = size * wrapped(turn + cmath.phase(along_b / along_a))
        rows.append(Constraint(pair, error, 0j, at_a, at_b, -size, size))
    if value is not None:
        error, couple = dot(along, gap) - value, cross(along, gap)
        rows.append(Constraint(pair, error, along, at_a, at_b, couple, drives=True))
    return rows


def tooth_row(pair: LinkPair, vectors: Sequence[Any], poses: Array, flank: Any) -> Constraint:
    """The equation of a mesh or a rack, along the line of action. Its error counts as 0."""
    on_a, on_b, along_a, along_b = vectors
    at_a, at_b = placed(poses, pair.a, on_a), placed(poses, pair.b, on_b)
    gap, flank = at_b - at_a, pair.joint.flank if flank is None else flank
    if pair.joint.type == GEAR:
        cosine = np.minimum((along_a.real + along_a.imag) / abs(gap), 1)
        force = gap / abs(gap) * (np.sqrt(1 - cosine**2) * flank - 1j * cosine)
        return Constraint(pair, 0.0, force, at_a, at_b, along_a.real, along_a.imag)
    assert pair.joint.type == RACK
    slant = (along_b.real + 1j * abs(along_b.imag) * flank) / abs(along_b)
    force = np.exp(1j * poses[..., pair.a, 2]) * along_a * slant
    return Constraint(pair, 0.0, force, at_a, at_b, -cross(gap, force) - along_b.real, along_b.real)


def cam_contact(
    pair: LinkPair, vectors: Sequence[Any], poses: Array, profile: CamProfile
) -> Contact:
    """Where the follower is nearest to the chain of a profile, in the ground's axes."""
    on_a, on_b, along_a, along_b = vectors
    origin, axes = placed(poses, pair.a, on_a), np.exp(1j * poses[..., pair.a, 2]) * along_a
    if profile.follower == ON_ROLLER:
        target = placed(poses, pair.b, on_b) - origin
    else:
        target = np.exp(1j * poses[..., pair.b, 2]) * along_b
    point, normal, curvature = profile.touched(target / axes)
    return Contact(origin + axes * point, axes * normal, curvature)


def cam_row(
    pair: LinkPair, vectors: Sequence[Any], poses: Array, profile: CamProfile
) -> Constraint:
    """The gap under a follower. It acts at the centre of a roller, or where a face touches."""
    point, normal, _ = cam_contact(pair, vectors, poses, profile)
    own = placed(poses, pair.b, vectors[1])
    at = own if profile.follower == ON_ROLLER else point
    return Constraint(pair, dot(normal, own - point) - profile.offset, normal, at, at)
