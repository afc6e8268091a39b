"""Making redundant constraints agree that differ only by the rounding of coordinates.

A linkage with redundant constraints moves only if its dimensions are special. The linkage is posed
at several inputs by least squares. What is left of the errors there lies in the states of
self-stress, and only other dimensions can remove it. The least change that does so at all the poses
together is found by the method of Levenberg and Marquardt.
"""

import math
from contextlib import suppress
from dataclasses import replace
from decimal import Decimal
from functools import lru_cache

import numpy as np

from synth._base.errors import InputError, SynthError, WorkError
from synth._base.notes import note
from synth._base.progress import check_cancelled
from synth.model.linkage import GEAR, GUIDES, Linkage
from synth.planar.assembly import CannotAssemble, general_groups
from synth.planar.branch import branch_of
from synth.planar.geometry import Array, Geometry
from synth.planar.groups import Group
from synth.planar.modes import CLOSED

# All in units of the linkage's size.
AGREED = 1e-13
FARTHEST = 0.1  # a greater change makes another linkage
FAR_OFF = 0.007  # a pose with such an error may be on another branch
NEARLY_SINGULAR = 0.03
# The input between the poses of a gross mismatch, in radians: at the first step and at the last.
REACHES = ((0.7, 0.7), (0.08, 0.7), (0.3, 0.3), (0.1, 0.1))


class Mismatch(WorkError):
    """Redundant constraints that disagree. A change of `size` in each coordinate would do."""

    size = math.inf


def reconciled(linkage: Linkage) -> Linkage:
    """The linkage, or a copy within its tolerance whose redundant constraints agree."""
    groups = [] if linkage.is_coaxial else _suspects(linkage)
    found = _agreeing(linkage) if groups else None
    if found is None and groups and linkage.inputs and _is_stuck(linkage):
        found = _grossly_agreeing(linkage)
    if found is None:
        return _unless_locked(linkage) if groups and linkage.inputs else linkage
    adjusted, size = found
    if adjusted is not None:
        unit = f" {linkage.length_unit}" if linkage.length_unit else ""
        within = "the rounding of its numbers" if linkage.tolerance is None else "the tolerance"
        note(
            f"the redundant constraints agree within {within}; to make them agree exactly, "
            f"points moved by up to {size:.2g}{unit}"
        )
        return adjusted
    digit = 10.0 ** (math.floor(math.log10(size)) - 1)
    enough = f"{math.ceil(1.01 * size / digit) * digit:.2g}"
    listed = Geometry(linkage).listed(link for group in groups for link in group.links)
    fault = "cannot move: the group {} locks it" if linkage.inputs else "cannot be assembled at {}"
    error = Mismatch(
        f"the linkage {fault.format(listed)}, as it has redundant constraints that disagree. "
        f"They would agree if coordinates changed by up to {size:.2g}; to allow that, give "
        f"--tolerance {enough} (in cycle and sweep, --point-tolerance {enough})"
    )
    error.size = size
    raise error


def _is_stuck(linkage: Linkage) -> bool:
    try:
        _ = branch_of(linkage).cycle
    except WorkError:
        return True
    return False


def _unless_locked(linkage: Linkage) -> Linkage:
    """If no linkage nearby moves, the error can still say by how much this one fails to close."""
    try:
        _ = branch_of(linkage).cycle
    except CannotAssemble:
        return linkage
    except WorkError as error:
        geometry = Geometry(linkage)
        if abs(_equations(geometry, *_trial_poses(geometry))[0]).max() < CLOSED * geometry.size:
            return linkage
        gap = abs(_equations(geometry, *_poses_along(geometry, 0.3))[0]).max()
        raise Mismatch(
            f"{error}. As the input moves, its joints part by up to {gap:.2g}, "
            "and no linkage near it moves, so --tolerance cannot help; take a link or a joint away"
        ) from None
    return linkage


def _suspects(linkage: Linkage) -> list[Group]:
    """The redundant groups, unless they are seen to do no harm."""
    try:
        branch = branch_of(linkage)
    except CannotAssemble:
        return [group for group in general_groups(Geometry(linkage)) if group.redundant]
    except SynthError:  # the caller meets it again
        return []
    redundant = [group for group in branch.assembly.groups if group.redundant]
    if not redundant or not linkage.inputs:
        return []
    try:
        return redundant if branch.cycle.limits else []  # a false one may be in any group
    except WorkError:
        return redundant


def nearly_loose(geometry: Geometry) -> list[int]:
    """The links that could move a little near the sketch, with the inputs held."""
    inputs = geometry.input_values(geometry.sketch)[:, None]
    poses = _settled(geometry, geometry.sketch[None], inputs)
    _, values, vectors = np.linalg.svd(_equations(geometry, poses, inputs)[1][0])
    play = np.linalg.norm(vectors[np.count_nonzero(values > NEARLY_SINGULAR) :], axis=0)
    return [link for link, most in enumerate(play.reshape(-1, 3).max(axis=1), 1) if most > 0.01]


def rounding(numbers: list[float]) -> list[float]:
    """Half a unit of the last digit of each number, if all were written in one format.

    That may have a fixed number of decimals or of digits. Whole numbers are exact, unless most of
    the others have decimals.
    """
    written = [Decimal(repr(float(number))).normalize() for number in numbers]
    decimals = max((-int(number.as_tuple().exponent) for number in written), default=0)
    digits = max((len(number.as_tuple().digits) for number in written), default=0)
    whole = [float(number).is_integer() for number in numbers]
    exact = 2 * sum(whole) > len(whole)
    return [
        0.0 if exact and is_whole else 0.5 * 10.0 ** max(-decimals, number.adjusted() + 1 - digits)
        for number, is_whole in zip(written, whole, strict=True)
    ]


class _Dimensions:
    """The numbers of a linkage's file as one vector: coordinates, then lengths, then guides."""

    def __init__(self, geometry: Geometry) -> None:
        self.linkage = linkage = geometry.linkage
        # Joints that are drawn in one place stay together.
        self.points = list(dict.fromkeys(j.at for j in linkage.joints if j.type != GEAR))
        on_ground = geometry.parts_in(linkage, 0)[1]  # these only repeat what the points say
        self.lengths = [length for length in linkage.lengths if length not in on_ground]
        self.guides = [joint for joint in linkage.joints if joint.type in GUIDES]
        coordinates = [part for at in self.points for part in (at.real, at.imag)]
        lengths, axes = [length.value for length in self.lengths], [j.axis for j in self.guides]
        self.values = np.array([*coordinates, *lengths, *axes])
        self.rounding = np.array([*rounding(coordinates), *rounding(lengths), *rounding(axes)])
        # The change of each number that moves a point by about one unit of length.
        self.units = np.ones(len(self.values))
        self.units[len(self.values) - len(axes) :] = math.degrees(1 / geometry.size)
        self.units[len(coordinates) :][: len(lengths)] = np.sign(lengths)  # 0 is meant exactly

    def changed(self, change: Array) -> Linkage:
        values = iter((self.values + change).tolist())
        points = {at: complex(next(values), next(values)) for at in self.points}
        lengths = tuple(length._replace(value=next(values)) for length in self.lengths)
        axes = {joint.name: next(values) for joint in self.guides}
        joints = tuple(
            joint._replace(at=points.get(joint.at, 0j), axis=axes.get(joint.name, joint.axis))
            for joint in self.linkage.joints
        )
        return replace(self.linkage, joints=joints, lengths=lengths)

    def size(self, change: Array) -> float:
        return float(np.max(abs(change) / np.where(self.units, self.units, 1)))


@lru_cache(maxsize=8)
def _agreeing(linkage: Linkage) -> tuple[Linkage | None, float] | None:
    """The linkage that agrees, if the tolerance allows it, and the size of the change.

    None if the constraints agree as they are, or in no linkage nearby.
    """
    geometry = Geometry(linkage)
    dimensions = _Dimensions(geometry)
    poses, inputs = _trial_poses(geometry)
    if abs(_equations(geometry, poses, inputs)[0]).max() < 10 * AGREED * geometry.size:
        return None
    allowed = dimensions.rounding * (dimensions.units > 0)
    if linkage.tolerance is not None:
        allowed = linkage.tolerance * dimensions.units
    for bounds in (allowed, dimensions.units):
        change = _least_change(dimensions, bounds, poses, inputs) if bounds.any() else None
        if change is not None and (abs(change) <= 1.001 * allowed + AGREED * geometry.size).all():
            return dimensions.changed(change), dimensions.size(change)
    return None if change is None else (None, dimensions.size(change))


def _grossly_agreeing(linkage: Linkage) -> tuple[Linkage | None, float] | None:
    """The same for a linkage that is far from any that moves.

    The change does not depend on the tolerance, so a tolerance of its size is sure to do.
    """
    change = _gross_change(replace(linkage, tolerance=None))
    if change is None:
        return None
    dimensions = _Dimensions(Geometry(linkage))
    size = dimensions.size(change)
    return dimensions.changed(change) if size <= (linkage.tolerance or 0) else None, size


@lru_cache(maxsize=8)
def _gross_change(linkage: Linkage) -> Array | None:
    """A change that brings the linkage near to one that moves, and then the rest of the way."""
    dimensions = _Dimensions(Geometry(linkage))
    for reaches in REACHES:
        with suppress(InputError, np.linalg.LinAlgError):  # lengths that make no link
            near = _nearly_closing_change(dimensions, reaches)
            found = near and _closing_change(dimensions, dimensions.units, *near)
            if found and not _is_stuck(dimensions.changed(found[0])):
                return found[0]
    return None


def _nearly_closing_change(
    dimensions: _Dimensions, reaches: tuple[float, float]
) -> tuple[Array, ...] | None:
    """A change by least squares over poses that may close badly; and those poses and inputs.

    Over a short way many linkages all but move, so the poses should lie far apart.
    The change itself has a price that falls step by step (Tikhonov). Without it the errors would
    be removed by shrinking links to nothing.
    """
    free, change = np.flatnonzero(dimensions.units), 0 * dimensions.units
    units = dimensions.units[free]
    for price, reach in np.geomspace((0.5, reaches[0]), (0.01, reaches[1]), 10):
        check_cancelled()
        geometry = Geometry(dimensions.changed(change))
        poses, inputs = _poses_along(geometry, reach)
        errors, matrix = _equations(geometry, poses, inputs)
        stresses = np.linalg.svd(matrix)[0][..., matrix.shape[2] :].swapaxes(1, 2)
        step = 1e-7 * geometry.size
        slopes = _nudged(dimensions, change, free, step, poses, inputs, errors) / step
        slopes = (stresses @ slopes).reshape(-1, len(free))
        misses = (stresses @ errors[..., None]).ravel() - slopes @ (change[free] / units)
        left, values, right = np.linalg.svd(slopes, False)
        gains = values / (values**2 + (price * values[0]) ** 2 + 1e-300)
        change[free] = -units * (right.T @ (gains * (left.T @ misses)))
    return (change, poses, inputs) if abs(errors).max() < FAR_OFF * geometry.size else None


def _poses_along(geometry: Geometry, reach: float) -> tuple[Array, Array]:
    """The poses with the least errors at four steps each way from the sketch, and their inputs."""
    pace = reach * geometry.pace() * (1 if geometry.turning[0] else geometry.size / 2)
    drawn = geometry.input_values(geometry.sketch)[:, None]
    last = now = _settled(geometry, np.array([geometry.sketch] * 2), drawn, 4)
    found = [(now[:1], drawn)]
    for halves in range(1, 9):
        inputs = drawn + np.outer(pace, [-halves / 2, halves / 2])
        last, now = now, _settled(geometry, 2 * now - last, inputs, 2 if halves % 2 else 4)
        found += [] if halves % 2 else [(now, inputs)]
    return np.concatenate([poses for poses, _ in found]), np.hstack([at for _, at in found])


def _nudged(
    dimensions: _Dimensions,
    change: Array,
    free: Array,
    step: float,
    poses: Array,
    inputs: Array,
    errors: Array,
) -> Array:
    """What a small step of each free dimension adds to the errors."""
    nudges = step * np.diag(dimensions.units)[free]
    nudged = (Geometry(dimensions.changed(change + nudge)) for nudge in nudges)
    return np.stack([_equations(one, poses, inputs)[0] - errors for one in nudged], -1)


def _equations(geometry: Geometry, poses: Array, inputs: Array) -> tuple[Array, Array]:
    """The errors and the Jacobian at each of some poses. `inputs` has a column for each."""
    links = range(1, len(geometry.names))
    rows = geometry.all_rows(geometry.pairs(links, {0}), poses, inputs)
    errors = np.column_stack([np.broadcast_to(row.error, len(poses)) for row in rows])
    return errors, geometry.jacobian(rows, poses, links)


def _settled(geometry: Geometry, poses: Array, inputs: Array, rounds: int = 12) -> Array:
    """The nearest poses with the least errors (Gauss and Newton)."""
    poses = poses.copy()
    for _ in range(rounds):
        errors, matrix = _equations(geometry, poses, inputs)
        if not np.isfinite(matrix).all():
            break
        steps = (np.linalg.pinv(matrix, 1e-6) @ -errors[..., None]).reshape(len(poses), -1, 3)
        largest = abs(steps).max() / geometry.size
        steps[..., 2] /= geometry.radii[1:]
        poses[:, 1:] += steps / max(1, 4 * largest)
        if largest < AGREED / 10:
            break
    return poses


def _trial_poses(geometry: Geometry) -> tuple[Array, Array]:
    """Poses on both sides of the sketch, well short of any limit position, and their inputs."""
    try:
        start, drawn = branch_of(geometry.linkage).assembly[:2]
    except CannotAssemble:
        start, drawn = geometry.sketch, geometry.input_values(geometry.sketch)

    def posed(near: Array, inputs: Array) -> tuple[Array, float]:
        """A pose, and its least singular value; 0 if it is far from closing."""
        poses = _settled(geometry, near[None], inputs[:, None], 5)
        errors, matrix = _equations(geometry, poses, inputs[:, None])
        if not abs(errors).max() < FAR_OFF * geometry.size:
            return poses[0], 0.0
        return poses[0], float(np.linalg.svd(np.nan_to_num(matrix[0]), compute_uv=False)[-1])

    start, strength = posed(start, drawn)
    found = [(start, drawn)]
    for step in (0.2, 0.03, 0.005) if len(drawn) else ():
        pace = step * geometry.pace() * (1 if geometry.turning[0] else geometry.size / 2)
        for sense in (1, -1):
            last = pose = start
            for inputs in (drawn + count * sense * pace for count in range(1, 11)):
                last, (pose, weakest) = pose, posed(2 * pose - last, inputs)
                if weakest <= 0.15 * strength:
                    break
                found.append((pose, inputs))
        if len(found) > 8:
            break
    return np.array([pose for pose, _ in found]), np.array([inputs for _, inputs in found]).T


def _least_change(
    dimensions: _Dimensions, bounds: Array, poses: Array, inputs: Array
) -> Array | None:
    """The change after which all the poses close, whose greatest share of its bound is least."""
    from scipy.optimize import linprog

    try:
        found = _closing_change(dimensions, bounds, 0 * bounds, poses, inputs)
        if found is None:
            return None
        # That is the least sum of squares. Rounding errors are bounded one by one.
        change, normals = found
        free, count = bounds > 0, int(np.count_nonzero(bounds))
        shares = change[free] / bounds[free]
        scale, one, each = abs(shares).max() or 1, np.ones((count, 1)), np.eye(count)
        best = linprog(
            [0] * count + [1],
            np.block([[each, -one], [-each, -one]]),
            np.zeros(2 * count),
            np.column_stack([normals, np.zeros(len(normals))]),
            normals @ shares / scale,
            bounds=(None, None),
        )
        if not best.success:
            return change
        start = 0 * bounds
        start[free] = best.x[:count] * scale * bounds[free]
        return (_closing_change(dimensions, bounds, start, poses, inputs) or found)[0]
    except (SynthError, np.linalg.LinAlgError):  # lengths that make no link
        return None


def _closing_change(
    dimensions: _Dimensions, bounds: Array, change: Array, poses: Array, inputs: Array
) -> tuple[Array, Array] | None:
    """A change near the given one after which the poses close, and the directions that it needs."""
    free, weights = np.flatnonzero(bounds), bounds / dimensions.size(bounds)
    start, taken_at, slopes, last = change, None, np.empty(0), math.inf
    for _ in range(60):
        check_cancelled()
        geometry = Geometry(dimensions.changed(change))
        size, poses = geometry.size, _settled(geometry, poses, inputs, 4)
        errors, matrix = _equations(geometry, poses, inputs)
        if taken_at is None or dimensions.size(change - taken_at) > 1e-5 * size:
            slopes = _nudged(dimensions, change, free, 1e-7 * size, poses, inputs, errors)
            taken_at, slopes = (
                change,
                slopes * (weights / np.maximum(dimensions.units, 1e-300))[free],
            )
            slopes /= 1e-7 * size
        stresses = np.linalg.svd(matrix)[0][..., matrix.shape[2] :].swapaxes(1, 2)
        misses = (stresses @ errors[..., None]).ravel()
        left, values, right = np.linalg.svd((stresses @ slopes).reshape(len(misses), -1), False)
        miss = abs(errors).max() / size
        # Where branches cross, the least error is magnified: go on while there is any gain.
        if last / 2 <= miss < AGREED * (1 + abs(poses[..., :2]).max() / size):
            return change, right[values > 1e-4 * values[0]]
        damping = min(max(100 * miss, 1e-4), 0.2)
        gains = values / (values**2 + (damping * values[0]) ** 2 + 1e-300)
        change, last = change.copy(), miss
        change[free] -= weights[free] * (right.T @ (gains * (left.T @ misses)))
        if not dimensions.size(change - start) < FARTHEST * size:
            break
    return None
