"""Speeds, torques and losses from the mesh equations (Willis), over many designs at once.

With signed tooth counts every mesh obeys za·(ωa − ωc) + zb·(ωb − ωc) = 0. Its *force* is the torque
per tooth that its wheels put into it, so the torques on the links are the transposed equations
times the forces.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple, TypeAlias

import numpy as np

from synth._base.arguments import number
from synth.model.train import Array, Teeth, Train

EXTERNAL_EFFICIENCY, INTERNAL_EFFICIENCY = 0.98, 0.99
_ROUNDS = 12

Given: TypeAlias = Mapping[int, float | Array]


@dataclass(frozen=True)
class Friction:
    external: float = EXTERNAL_EFFICIENCY
    internal: float = INTERNAL_EFFICIENCY

    def __post_init__(self) -> None:
        number("external_efficiency", self.external, 0.01, 1)
        number("internal_efficiency", self.internal, 0.01, 1)

    def of(self, train: Train) -> list[float]:
        """The efficiency of each mesh."""
        inner = [train.wheels[a].internal or train.wheels[b].internal for a, b in train.meshes]
        return [self.internal if internal else self.external for internal in inner]


class Running(NamedTuple):
    """The state with friction.

    Where it is not ``steady``, no directions of power agree with the torques they cause.
    """

    forces: Array
    torques: Array
    steady: Array


@dataclass(frozen=True)
class Equations:
    """Arrays have a row for each mesh (or link) and a column for each design."""

    links: int
    meshes: Sequence[Sequence[int]]
    """Links a, b and the carrier."""
    za: Array
    zb: Array
    efficiency: Array

    @classmethod
    def of(cls, train: Train, teeth: Teeth, efficiency: Sequence[float | Array]) -> "Equations":
        """The equations of a train. A mesh has one efficiency, or one for each design."""
        pairs = [train.mesh_teeth(mesh, teeth) for mesh in range(len(train.meshes))]
        za, zb = (np.array(side, dtype=float) for side in zip(*pairs, strict=True))
        own = np.array(np.broadcast_arrays(*map(np.atleast_1d, efficiency)))
        return cls(len(train.links), [path[:3] for path in train.paths], za, zb, own)

    def speeds(self, given: Given) -> Array:
        """The speed of every link, from as many as there are freedoms; NaN where they do not decide
        it.
        """
        speeds = np.zeros((self.links, self.za.shape[1]))
        for link, speed in given.items():
            speeds[link] = speed
        a, b, c = np.transpose(self.meshes)
        known = self.za * (speeds[a] - speeds[c]) + self.zb * (speeds[b] - speeds[c])
        others = [link for link in range(self.links) if link not in given]
        speeds[others] = _solve(self._columns(others), -known)
        return speeds

    def forces(self, loads: Given) -> Array:
        """The force of each mesh, from the torques on as many links as there are meshes."""
        known = np.array(
            [np.broadcast_to(torque, self.za.shape[1]) for torque in loads.values()], dtype=float
        )
        return _solve(self._columns(list(loads)).swapaxes(0, 1), known)

    def torques(self, forces: Array) -> Array:
        """The outside torque on every link."""
        torques = np.zeros((self.links, self.za.shape[1]))
        for (a, b, c), on_a, on_b in zip(
            self.meshes, forces * self.za, forces * self.zb, strict=True
        ):
            torques[a] += on_a
            torques[b] += on_b
            torques[c] -= on_a + on_b
        return torques

    def rolling(self, speeds: Array) -> Array:
        """The power that each mesh passes from wheel a to wheel b in its carrier's frame, for a
        unit force.
        """
        a, _, c = np.transpose(self.meshes)
        return np.asarray(self.za * (speeds[a] - speeds[c]))

    def running(self, speeds: Array, loads: Given) -> Running:
        """Scale each driven wheel's torque by its mesh's efficiency, until the directions of power
        agree.
        """
        rolling = self.rolling(speeds)
        forces = self.forces(loads)
        directions = _directions(forces * rolling)
        for _ in range(_ROUNDS):
            lossy = replace(self, zb=self.zb * self.efficiency**directions)
            forces = lossy.forces(loads)
            assumed, directions = directions, _directions(forces * rolling)
            steady = (assumed == directions).all(axis=0)
            if steady.all():
                break
        return Running(forces, lossy.torques(forces), steady & np.isfinite(forces).all(axis=0))

    def loads(self, fixed: Sequence[int], source: int, output: int) -> Given:
        """The known outside torques when the output resists with 1 N·m."""
        return {
            link: -1.0 if link == output else 0.0
            for link in range(self.links)
            if link not in (*fixed, source)
        }

    def drive(self, fixed: Sequence[int], source: int, output: int) -> tuple[Array, Array]:
        """The ratio and the efficiency when the fixed links leave one freedom.

        The efficiency is 0 where it locks.
        """
        speeds = self.speeds(dict.fromkeys(fixed, 0.0) | {output: 1.0})
        state = self.running(speeds, self.loads(fixed, source, output))
        power = state.torques[source] * speeds[source]
        moves = state.steady & (power > 0)
        return speeds[source], np.minimum(
            1, np.divide(1, power, out=np.zeros_like(power), where=moves)
        )

    def _columns(self, links: Sequence[int]) -> Array:
        matrix = np.zeros((len(self.meshes), len(links), self.za.shape[1]))
        for row, mesh in enumerate(self.meshes):
            za, zb = self.za[row], self.zb[row]
            for link, value in zip(mesh, (za, zb, -za - zb), strict=True):
                if link in links:
                    matrix[row, links.index(link)] = value
        return matrix


def _directions(power: Array) -> Array:
    """+1 where wheel a drives, −1 where b does, and 0 in a mesh that idles."""
    idle = 1e-12 * abs(power).max(axis=0)
    return np.asarray((power > idle).astype(np.int8) - (power < -idle))


def _solve(matrix: Array, known: Array) -> Array:
    """Solve one square system for each design; NaN where it is singular."""
    if len(matrix) > 2:
        stack = np.moveaxis(matrix, -1, 0)
        with np.errstate(divide="ignore", invalid="ignore"):
            regular = np.linalg.slogdet(stack)[1] > np.log(abs(stack).max(axis=2)).sum(axis=1) - 30
        solved = np.full(known.shape, np.nan)
        solved[:, regular] = np.linalg.solve(stack[regular], known.T[regular, :, None])[..., 0].T
        return solved
    # Cramer's rule is many times faster than a stack of tiny factorisations.
    if len(matrix) == 1:
        determinant, numerators = matrix[0, 0], known
    else:
        (a, b), (c, d) = matrix
        determinant = np.where(abs(a * d - b * c) > 1e-13 * abs(a * d), a * d - b * c, 0)
        numerators = np.array([d * known[0] - b * known[1], a * known[1] - c * known[0]])
    return np.asarray(numerators / np.where(determinant == 0, np.nan, determinant))
