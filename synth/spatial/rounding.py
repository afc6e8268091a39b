"""Making an overconstrained linkage move whose dimensions are special only up to their rounding.

The linkage is posed at several inputs by least squares. What is left of the errors there only other
dimensions can remove. The least change that does so at all the poses together is found by the
method of Levenberg and Marquardt.
"""

from collections.abc import Iterable
from decimal import Decimal

import numpy as np

from synth.model.spatial_linkage import SpatialLinkage
from synth.spatial.closing import CLOSED, WholeLinkage
from synth.spatial.geometry import AT, AXIS, Array, SpatialGeometry, directions
from synth.spatial.groups import Constraints

ROUGHEST = 1e-3  # of the size: digits alone never excuse more
FARTHEST = 0.02  # a greater change makes another linkage
_MOST_PAIRS, _POSES, _REACH = 30, 5, 2.5
_NUDGE = 1e-7


def _last_digit(numbers: Iterable[float]) -> float:
    """A unit of the last decimal that any of them has; 0 if all are whole."""
    exponents = [int(Decimal(repr(x)).as_tuple().exponent) for x in numbers if x != round(x)]
    return 10.0 ** min(exponents) if exponents else 0.0


def tolerance_of(linkage: SpatialLinkage) -> float:
    """How far a point or a unit axis may be off, in units of the linkage's size."""
    if linkage.tolerance is not None:
        return linkage.tolerance / linkage.size
    joints = linkage.joints[len(linkage.dh) :]
    lengths = [part for joint in joints for part in (*joint.at, *(joint.at2 or ()))]
    lengths += [length.value for length in linkage.lengths]
    lengths += [part for row in linkage.dh for part in (row.a, row.d)]
    axes = _last_digit(part for joint in joints for part in (*joint.axis, *joint.axis2))
    twists = _last_digit(row.alpha for row in linkage.dh) / 57
    return min(ROUGHEST, max(_last_digit(lengths) / linkage.size, axes, twists))


def _rough_states(whole: WholeLinkage, slopes: Array) -> list[Array]:
    """Poses by least squares, spread over the way that the inputs can go."""
    kernel, width, states = whole.plan.march(slopes, FARTHEST), len(whole.plan.start), []
    for goal in (-_REACH, _REACH):
        knots = np.frombuffer(kernel.march(goal, 2000)[0]).reshape(-1, 2 + 3 * width)
        if len(knots) and abs(knots[-1, 0]) > 0.1:
            for t in abs(knots[-1, 0]) * np.linspace(0.15, 0.85, _POSES):
                states.append(knots[abs(abs(knots[:, 0]) - t).argmin(), 2 : 2 + width].copy())
    return states


def reconciled(constraints: Constraints, slopes: Array) -> tuple[SpatialGeometry, float] | None:
    """The nearest linkage that moves along the slopes, and how far it is; None if none is near."""
    geometry = constraints.geometry
    if len(geometry.pairs) > _MOST_PAIRS:
        return None
    whole = WholeLinkage(constraints)
    if not (states := _rough_states(whole, slopes)):
        return None
    vectors = geometry.vectors.copy()
    is_used = vectors.any(axis=2) | (np.arange(3) == AT)
    free, before = np.flatnonzero(np.repeat(is_used, 3)), np.inf
    for _ in range(40):
        whole.loops = whole.plan.loops(vectors)
        states = [whole.closed(state)[0] for state in states]
        errors = np.array([whole.errors(state) for state in states])
        size = float(np.linalg.norm(errors))
        distance = float(abs(vectors - geometry.vectors).max())
        if size < CLOSED / 3 or size > 0.9 * before or distance > FARTHEST:
            break
        change = _least_change(whole, vectors, free, states, errors)
        vectors.flat[free] += change
        vectors[:, AXIS:], before = directions(vectors[:, AXIS:]), size
    if size > 100 * CLOSED or distance > FARTHEST:
        return None
    return geometry.changed(vectors=vectors), distance


def _least_change(
    whole: WholeLinkage, vectors: Array, free: Array, states: list[Array], errors: Array
) -> Array:
    slopes = np.empty((*errors.shape, len(free)))
    for column, entry in enumerate(free):
        nudged = vectors.copy()
        nudged.flat[entry] += _NUDGE
        loops = whole.plan.loops(nudged)
        slopes[..., column] = ([whole.errors(state, loops) for state in states] - errors) / _NUDGE
    for own, state in zip(slopes, states, strict=True):  # what the joints can take up is no error
        basis = np.linalg.qr(whole.jacobian(state))[0]
        own -= basis @ (basis.T @ own)
    left, values, right = np.linalg.svd(slopes.reshape(-1, len(free)), full_matrices=False)
    damping = np.linalg.norm(errors) ** 1.5 + 1e-11
    return np.asarray(-right.T @ (values / (values**2 + damping) * (left.T @ errors.ravel())))
