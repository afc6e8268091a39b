"""What a designer checks on a cam: its pressure angle and its curvature."""

import numpy as np

from synth.model.linkage import GROUND, LOWER_PAIRS, LinkageJoint
from synth.planar.branch import Branch
from synth.planar.equations import cam_contact
from synth.planar.geometry import Geometry
from synth.planar.plane import Array, LinkPair, cross, dot, placed
from synth.structure.pair_types import HINGE


def _pair(geometry: Geometry, joint: LinkageJoint) -> LinkPair:
    return LinkPair(joint, *map(geometry.number.__getitem__, joint.links))


def pressure_angles(branch: Branch, joint: LinkageJoint, goals: Array) -> Array:
    """The angle between the normal at the contact and the way in which the driven link gives.

    That is the follower, unless it is the follower that pushes the cam.
    """
    geometry, states = branch.geometry, branch.states(goals, branch.unit_rates())
    pair = _pair(geometry, joint)
    row = geometry.rows(pair, states, None)[0]
    order = {link: at for at, group in enumerate(branch.assembly.groups) for link in group.links}
    driven = pair.b if order.get(pair.b, -1) >= order.get(pair.a, -1) else pair.a
    grounded = (
        j for j in geometry.joints_of[driven] if j.type in LOWER_PAIRS and GROUND in j.links
    )
    bearings = geometry.cam_bearings(joint)
    guide = bearings[driven == pair.b] if bearings else next(grounded, None)
    if not isinstance(guide, LinkageJoint):
        _, _, _, vx, vy, omega = states[:, driven, :6].T
        heading = vx + 1j * vy + 1j * omega * (row.at_b - placed(states, driven))
    elif guide.type == HINGE:
        heading = 1j * (row.at_b - placed(states, driven, geometry.point(guide, driven)))
    else:
        heading = geometry.direction(guide, driven) * np.exp(1j * states[:, driven, 2])
    across, along = abs(cross(row.force, heading)), abs(dot(row.force, heading))
    return np.array(np.degrees(np.arctan2(across, along)))


def curvature_radii(geometry: Geometry, joint: LinkageJoint, poses: Array) -> Array:
    """The radius of the cam's outline at the contact; negative where it is hollow or undercut."""
    pair, profile = _pair(geometry, joint), geometry.profiles[joint.name]
    curvature = cam_contact(pair, geometry.vectors(pair), poses, profile).curvature
    straight = 1e-12 / geometry.size
    return np.array(1 / np.where(abs(curvature) > straight, curvature, straight) - profile.inset)
