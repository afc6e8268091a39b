"""Links that turn about one axis and slide along it.

Such a link has a pose like any other: x is its travel from the drawn pose, y stays 0, and the
angle is its turn about the x axis. Every point of it counts as its origin. The equations of the
pairs are then linear, so one solution of them gives the whole motion.
"""

import math

import numpy as np

from synth.model.linkage import Linkage
from synth.planar.plane import Array, Constraint, LinkPair, placed
from synth.structure.pair_types import SLIDER


def advance_per_radian(linkage: Linkage) -> float:
    """The length that weighs as much as a radian in the equations: that of a middling screw."""
    leads = [abs(joint.lead) for joint in linkage.joints if joint.lead]
    return math.sqrt(min(leads) * max(leads)) / math.tau


def coaxial_rows(
    pair: LinkPair, poses: Array, value: Array | None, size: float
) -> list[Constraint]:
    """The equation of a pair's own kind, the one that keeps it on the axis, and its input's."""
    ends = placed(poses, pair.a), placed(poses, pair.b)
    gap, turn = ends[1] - ends[0], poses[..., pair.b, 2] - poses[..., pair.a, 2]

    def row(force: complex, couple: float, wanted: float | Array = 0.0) -> Constraint:
        error = (gap * force.conjugate()).real + couple * turn - wanted
        return Constraint(pair, error, force, *ends, -couple, couple)

    slides = pair.joint.type == SLIDER
    rows = [row(0j, size) if slides else row(1 + 0j, -pair.joint.lead / math.tau)]
    rows.append(row(1j, 0.0))
    if value is not None:
        drive = row(1 + 0j, 0.0, value) if slides else row(0j, size, size * value)
        rows.append(drive._replace(drives=True))
    return rows


def unit_motions(jacobian: Array, drives: Array, radii: Array) -> Array | None:
    """By input, link and coordinate: the motion for a unit of the input. None if it is locked.

    `drives` has a column for each input, with what a unit of it adds to each equation.
    """
    scale = np.linalg.norm(jacobian, axis=1, keepdims=True).clip(1e-300)
    jacobian, drives = jacobian / scale, drives / scale
    found = np.linalg.lstsq(jacobian, drives)[0]
    found += np.linalg.lstsq(jacobian, drives - jacobian @ found)[0]
    if (abs(jacobian @ found - drives) > 1e-9 * abs(drives).max(axis=0)).any():
        return None
    found[abs(found) < 1e-13 * abs(found).max(axis=0)] = 0
    motions = np.zeros((drives.shape[1], len(radii), 3))
    motions[:, 1:] = found.T.reshape(drives.shape[1], len(radii) - 1, 3)
    motions[..., 2] /= radii
    return motions
