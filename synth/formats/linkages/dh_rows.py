"""From the Denavit-Hartenberg rows of a loop to its joints in ground axes.

The first joint stands at the origin, about z. If the rows do not lead back there, the last joint is
drawn open, for the solver to close.
"""

import math
from collections.abc import Sequence

from synth.model.linkage import GROUND
from synth.model.spatial_linkage import ZERO, DenavitHartenberg, SpatialJoint
from synth.structure.pair_types import BALL


def joints_of_rows(rows: Sequence[DenavitHartenberg]) -> list[SpatialJoint]:
    """The joints in the pose that the rows give."""
    if not rows:
        return []
    import numpy as np  # other linkage files are identified without it

    def screw(axis: int, degrees: float, travel: float) -> "np.typing.NDArray[np.float64]":
        matrix, (i, j) = np.eye(4), ((axis + 1) % 3, (axis + 2) % 3)
        cosine, sine = math.cos(math.radians(degrees)), math.sin(math.radians(degrees))
        if not degrees % 90:
            cosine, sine = round(cosine), round(sine)
        matrix[[i, i, j, j, axis], [i, j, i, j, 3]] = cosine, -sine, sine, cosine, travel
        return matrix

    joints, frame, before = [], np.eye(4), GROUND
    for row in rows:
        at, axis = tuple(frame[:3, 3].tolist()), tuple(frame[:3, 2].tolist())
        axis = ZERO if row.type == BALL else axis
        joints.append(
            SpatialJoint(row.joint, (before, row.link), row.type, at, axis, ZERO, row.lead)
        )
        frame, before = frame @ screw(2, row.theta, row.d) @ screw(0, row.alpha, row.a), row.link
    # `frame` now takes the true ground to where the rows have led.
    rotation, size = frame[:3, :3], max(abs(row.a) + abs(row.d) for row in rows) or 1
    if max(abs(rotation - np.eye(3)).max(), abs(frame[:3, 3]).max() / size) < 1e-14:
        return joints
    pivot = np.linalg.svd(rotation - np.eye(3))[2][2]
    sine = pivot @ (rotation - rotation.T)[[2, 0, 1], [1, 2, 0]] / 2
    skew = pivot * math.atan2(sine, (np.trace(rotation) - 1) / 2)
    at2 = rotation.T @ (np.array(joints[-1].at) - frame[:3, 3])
    joints[-1] = joints[-1]._replace(at2=tuple(at2.tolist()), skew=tuple(skew.tolist()))
    return joints
