"""Every assembly mode of a group, by homotopy continuation in isotropic coordinates.

The unknowns are complex: each link's origin p and rotation T, and each guide's travel S. Pairs and
inputs are linear in them. What is left, |T| = 1 and that S lies along its guide, is bilinear in the
free unknowns x and their conjugates y. With y set free there are at most C(2n, n) solutions for n
unknowns x, and the real ones have y = x̄.
"""

import cmath
import math
from collections.abc import Collection, Sequence
from itertools import combinations

import numpy as np

from synth._base.errors import InputError, WorkError
from synth._base.progress import task
from synth._ext.homotopy import Tracker
from synth.model.linkage import TOOTHED
from synth.planar.geometry import Array, Geometry, LinkPair, placed
from synth.planar.groups import Group
from synth.structure.pair_types import HINGE, SLIDER

MAX_LOOPS = 8
CLOSED = 1e-9


def relax(
    geometry: Geometry,
    poses: Array,
    links: Sequence[int],
    pairs: Sequence[LinkPair],
    inputs: Array | None,
    unturned: Collection[int] = (),
) -> Array | None:
    """Close the pairs, but for meshes, by small moves of some links (Levenberg, Marquardt); None if
    that fails.
    """
    pairs = [pair for pair in pairs if pair.joint.type not in TOOTHED]
    scale = np.column_stack([np.ones((len(links), 2)), 1 / geometry.radii[list(links)]])
    damping, rows = 1e-3, geometry.all_rows(pairs, poses, inputs)
    errors = np.array([row.error for row in rows])
    noise = 1e-15 * (geometry.size + abs(poses[:, :2]).max()) * math.sqrt(len(rows))
    for _ in range(200):
        norm = np.linalg.norm(errors)
        if norm <= noise or damping > 1e4:
            break
        matrix = geometry.jacobian(rows, poses, links)
        matrix[:, [3 * at + 2 for at, link in enumerate(links) if link in unturned]] = 0
        step = np.linalg.solve(
            matrix.T @ matrix + damping * np.eye(matrix.shape[1]), -matrix.T @ errors
        )
        trial = poses.copy()
        trial[list(links)] += step.reshape(-1, 3) * scale
        new_rows = geometry.all_rows(pairs, trial, inputs)
        new_errors = np.array([row.error for row in new_rows])
        gain = 1 - np.linalg.norm(new_errors) / norm
        if gain > 0:
            poses, rows, errors, damping = trial, new_rows, new_errors, max(damping / 30, 1e-14)
        if 0 <= gain < 1e-5 or (gain < 0.1 and norm < 100 * noise):
            break
        if gain < 0:
            damping *= 30
    return poses if np.all(abs(errors) <= CLOSED * geometry.size + noise) else None


def relax_group(geometry: Geometry, group: Group, poses: Array, inputs: Array) -> Array | None:
    """Close a group; if possible without turning its wheels, whose angles are the phases of its
    meshes.
    """
    meshes = [pair for pair in group.pairs if pair.joint.type in TOOTHED]
    wheels = {link for pair in meshes for link in (pair.a, pair.b)}
    closed = relax(geometry, poses, group.links, group.pairs, inputs, wheels) if wheels else None
    return relax(geometry, poses, group.links, group.pairs, inputs) if closed is None else closed


class _IsotropicSystem:
    """The equations of a group on links that are already in place."""

    def __init__(self, geometry: Geometry, group: Group, poses: Array, inputs: Array) -> None:
        self.geometry, self.group, self.poses = geometry, group, poses
        guides = [pair for pair in group.pairs if pair.joint.type != HINGE]
        self.basis = np.eye(1 + 2 * len(group.links) + len(guides), dtype=complex)
        self.centre = placed(poses, group.links[0])
        one, travels = self.basis[0], iter(self.basis[1 + 2 * len(group.links) :])
        linear = []
        forms = [
            np.outer(self._rotation(link), self._rotation(link)) - np.outer(one, one)
            for link in group.links
        ]
        for pair in group.pairs:
            on_a, on_b, along_a, along_b = geometry.vectors(pair)
            gap = self._point(pair.b, on_b) - self._point(pair.a, on_a)
            along, other = self._rotation(pair.a) * along_a, self._rotation(pair.b) * along_b
            value = pair.value(inputs)
            if pair.joint.type == HINGE:
                linear += [gap] if value is None else [gap, other - cmath.rect(1, value) * along]
                continue
            travel = next(travels)
            linear += [gap - travel, other - along] if pair.joint.type == SLIDER else [gap - travel]
            if value is not None:
                linear.append(travel - value / geometry.size * along)
            forms.append(1j * (np.outer(travel, along.conj()) - np.outer(along, travel)))
        _, values, vectors = np.linalg.svd(np.array(linear))
        self.free = vectors[np.count_nonzero(values > CLOSED) :].conj().T  # unknowns = free @ x
        self.loops = self.free.shape[1] - 1
        self.forms = np.array([self.free.T @ form @ self.free.conj() for form in forms])

    def _rotation(self, link: int) -> Array:
        if link in self.group.links:
            return np.array(self.basis[2 + 2 * self.group.links.index(link)])
        return np.array(self.basis[0] * cmath.rect(1, self.poses[link, 2]))

    def _point(self, link: int, point: complex) -> Array:
        if link in self.group.links:
            origin = self.basis[1 + 2 * self.group.links.index(link)]
            return np.array(origin + self._rotation(link) * point / self.geometry.size)
        return np.array(
            self.basis[0] * (placed(self.poses, link, point) - self.centre) / self.geometry.size
        )

    def solutions(self) -> tuple[Array, Array]:
        """The finite solutions (x, y), scaled so that the constant is 1: the regular ones, and the
        doubtful ones.
        """
        half, listed = self.loops + 1, self.geometry.listed(self.group.links)
        none = np.empty((0, 2 * half), complex)
        if self.loops < 0 or np.linalg.norm(self.free[0]) < CLOSED:
            return none, none
        if self.loops == 0:
            return 1 / np.array([[self.free[0, 0], self.free[0, 0].conj()]]), none
        if self.loops > MAX_LOOPS:
            raise InputError(
                f"the group {listed} has {self.loops} loops; modes are found for up to {MAX_LOOPS}"
            )
        _, values, vectors = np.linalg.svd(
            self.forms.reshape(len(self.forms), -1), full_matrices=False
        )
        forms = vectors[values > CLOSED]
        if len(forms) < 2 * self.loops:
            raise WorkError(
                f"the group {listed} can move while the inputs stand here, "
                "so its modes cannot be listed"
            )
        regular, doubtful = none, none
        # Two paths may run together and lose a solution, so start afresh until a run brings nothing
        # new.
        for seed in range(6):
            random = np.random.default_rng(seed)
            mixed = (
                _gaussian(random, 2 * self.loops, len(forms)) @ forms
                if len(forms) > 2 * self.loops
                else forms
            )
            ends, left = _track(np.ascontiguousarray(mixed.reshape(-1, half, half)), random)
            constants = np.column_stack(
                [ends[:, :half] @ self.free[0], ends[:, half:] @ self.free[0].conj()]
            )
            finite = (abs(constants) / np.linalg.norm(ends.reshape(-1, 2, half), axis=2)).min(
                axis=1
            )
            kept = finite > np.where(left == 0, 1e-9, 1e-5)
            ends, left = ends[kept] / np.repeat(constants[kept], half, axis=1), left[kept]
            before = len(regular)
            regular = _distinct(np.concatenate([regular, ends[left == 0]]))
            doubtful = np.concatenate([doubtful, ends[left > 0]])
            if len(regular) == math.comb(2 * self.loops, self.loops) or (
                seed and len(regular) == before
            ):
                break
        return regular, doubtful

    def poses_of(self, x: Array) -> Array:
        poses, links = self.poses.copy(), list(self.group.links)
        origins, rotations = (self.free @ x)[1 : 1 + 2 * len(links)].reshape(-1, 2).T
        origins = origins * self.geometry.size + self.centre
        poses[links] = np.column_stack([origins.real, origins.imag, np.angle(rotations)])
        return poses


def _gaussian(random: np.random.Generator, *shape: int) -> Array:
    return (
        random.normal(scale=(2 * shape[-1]) ** -0.5, size=(*shape, 2)).view(complex)[..., 0].copy()
    )


def _track(forms: Array, random: np.random.Generator) -> tuple[Array, Array]:
    count, half = forms.shape[:2]
    factors = _gaussian(random, count + 1, 2, half)
    choices = np.array(list(combinations(range(count), count // 2)))
    sides = []
    for side, chosen in enumerate(
        [choices, choices[::-1]]
    ):  # the reversed list holds the complements
        matrices = factors[np.column_stack([chosen, np.full(len(chosen), count)]), side]
        sides.append(np.linalg.inv(matrices)[:, :, -1])
    points, left = np.concatenate(sides, axis=1).copy(), np.empty(len(choices))
    tracker = Tracker(forms, factors.reshape(count + 1, -1))
    if len(points) < 500:
        tracker.track(points, left)
    else:
        with task("Following paths", total=len(points)) as advance:
            for at in range(0, len(points), 50):
                tracker.track(points[at : at + 50], left[at : at + 50])
                advance(len(left[at : at + 50]))
    return points, left


def _distinct(points: Array) -> Array:
    kept = np.ones(len(points), dtype=bool)
    for at, point in enumerate(points):
        if kept[at]:
            kept[at + 1 :] &= abs(points[at + 1 :] - point).max(axis=1) > 1e-7 * abs(point).max()
    return np.array(points[kept])


def loops_of(group: Group) -> int:
    """How many loops the group's hinges and guides close."""
    return sum(pair.joint.type not in TOOTHED for pair in group.pairs) - len(group.links)


def complex_count(geometry: Geometry, group: Group, poses: Array, inputs: Array) -> int:
    return len(_IsotropicSystem(geometry, group, poses, inputs).solutions()[0])


def real_modes(geometry: Geometry, group: Group, poses: Array, inputs: Array) -> list[Array]:
    """The poses with the group on each of its real modes.

    Wheels can mesh in any phase, so they keep theirs. A follower keeps to its side of a cam.
    """
    if group.meshed or group.has_cam or geometry.linkage.is_coaxial:
        guesses = [poses]
    else:
        system = _IsotropicSystem(geometry, group, poses, inputs)
        x, y = np.split(np.concatenate(system.solutions()), 2, axis=1)
        real = np.linalg.norm(y - x.conj(), axis=1) <= 0.02 * np.linalg.norm(x, axis=1)
        guesses = [system.poses_of(point) for point in ((x + y.conj()) / 2)[real]]
    modes: list[Array] = []
    for guess in guesses:
        mode = relax_group(geometry, group, guess, inputs)
        if mode is not None and all(
            geometry.distance(mode, other, group.links) > 1e-11 for other in modes
        ):
            modes.append(mode)
    return modes
