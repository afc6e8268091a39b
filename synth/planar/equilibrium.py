"""The reactions that hold some loads, from the last group back to the first.

A redundant constraint lets the pairs hold forces with no load at all. Each such state of
self-stress is carried along as one more load case, and a reaction that any of them reaches is
indeterminate. The friction of each pair is a load case too.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from synth._base.errors import WorkError
from synth.model.inputs import input_labels
from synth.model.linkage import CAM, GEAR, TOOTHED, TURNING, LinkageJoint
from synth.planar.branch import Branch
from synth.planar.friction import Rub
from synth.planar.geometry import Geometry
from synth.planar.groups import Group
from synth.planar.plane import Array, Constraint, LinkPair, cross, dot, placed, point_rates
from synth.structure.pair_types import HINGE, SLIDER


class LoadedRows(NamedTuple):
    """Some rows of a run, and what acts on the links in them."""

    branch: Branch
    poses: Array
    wrenches: Array
    rubs: Sequence[Rub]
    rolling: set[str]
    """The meshes that may bear on either flank."""
    singular: Array
    """By group and row: whether branches cross there."""


def reaction_parts(geometry: Geometry, joint: LinkageJoint) -> tuple[str, ...]:
    """The columns of a joint of two links."""
    if geometry.linkage.is_coaxial:
        return "fx", "fy", "m"
    has_moment = joint.type == SLIDER or (joint.type == HINGE and joint.friction > 0)
    return ("fx", "fy") + ("m",) * has_moment + ("normal",) * (joint.type == CAM)


class Equilibrium:
    """The reactions by row and load case: the loads, each rub's unit wrench, then self-stresses.

    `weights` tell how much of the first two kinds acts, and so on which flanks teeth bear.
    """

    def __init__(self, loading: LoadedRows, weights: Array) -> None:
        branch, self.poses, wrenches, rubs, self.rolling, singular = loading
        self.geometry, groups, self.weights = branch.geometry, branch.assembly.groups, weights
        self.cases, self.inputs = 1 + len(rubs), np.zeros(len(branch.slopes))
        width = self.cases + sum(group.redundant for group in groups)
        self.wrenches = np.zeros((*wrenches.shape, width))
        self.wrenches[..., 0] = wrenches
        self.reactions: dict[str, Array] = {}
        self.shares: dict[str, list[Array]] = {}  # by joint: the reaction of each equation
        self.flanks: list[Array] = []
        self.labels = input_labels(self.geometry.linkage)
        # The size of the terms that must cancel in the balance of power.
        self.effort = np.zeros(len(wrenches))
        for case, rub in enumerate(rubs, 1):
            self._pass_on(rub.row, np.tile(np.eye(width)[case], (len(wrenches), 1)))
        for number in reversed(range(len(groups))):
            rows, shares = self._solve(groups[number], singular[number])
            for row, share in zip(rows, shares.swapaxes(0, 1), strict=True):
                self._pass_on(row, share)
                self.shares.setdefault(row.pair.joint.name, []).append(share)
                self.effort += abs(share[:, 0]) * self.geometry.size

    def _solve(self, group: Group, singular: Array) -> tuple[list[Constraint], Array]:
        geometry, links, count = self.geometry, list(group.links), len(self.poses)
        load = self.wrenches[:, links].copy()
        load[:, :, 2] /= geometry.radii[links, None]
        load = load.reshape(count, 3 * len(links), -1)
        meshes = (pair for pair in group.pairs if pair.joint.name in self.rolling)
        flanks = {pair: np.full(count, pair.joint.flank) for pair in meshes}
        for _ in range(8):
            rows = [
                row
                for pair in group.pairs
                for row in geometry.rows(pair, self.poses, self.inputs, flanks.get(pair))
            ]
            matrix = geometry.jacobian(rows, self.poses, links).swapaxes(1, 2)
            matrix[singular] = np.eye(*matrix.shape[1:])
            if group.redundant:
                left, values, right = np.linalg.svd(matrix)
                right, rank = right.swapaxes(1, 2), values.shape[1]
                shares = right[..., :rank] @ (-left.swapaxes(1, 2) @ load / values[..., None])
                shares[..., self.cases : self.cases + group.redundant] = right[..., rank:]
            else:
                shares = np.linalg.solve(matrix, -load)
            shares[singular] = np.nan
            if not flanks or not _turn_flanks(flanks, rows, weighed(shares, self.weights)):
                break
        else:
            if not group.redundant:
                raise WorkError(
                    f"no flanks of the teeth in {geometry.listed(links)} can hold this load"
                )
        self.cases += group.redundant
        self.flanks += flanks.values()
        return rows, shares

    def _pass_on(self, row: Constraint, share: Array) -> None:
        """Load the two links of an equation with its reaction, and add that to the columns."""
        joint, metre = row.pair.joint, self.geometry.linkage.metre
        for link, force, point, couple in row.ends:
            moment = cross(point - placed(self.poses, link), force) + couple
            for axis, part in enumerate((np.real(force), np.imag(force), moment)):
                self.wrenches[:, link, axis] += _by_case(part) * share
            if len(joint.links) > 2 and not row.drives:
                name = f"{joint.name}.{self.geometry.names[link]}"
                self._add(f"{name}.fx", np.real(force), share)
                self._add(f"{name}.fy", np.imag(force), share)
        if row.drives and row.pair.input >= 0:
            arm = row.couple_b * metre if joint.type in TURNING else 1
            self._add(f"{self.labels[row.pair.input]}.drive", arm, share)
        elif not row.drives and len(joint.links) == 2:
            parts = {"fx": np.real(row.force), "fy": np.imag(row.force), "m": row.couple_b * metre}
            for part in reaction_parts(self.geometry, joint):
                if part in parts:
                    self._add(f"{joint.name}.{part}", parts[part], share)

    def _add(self, column: str, factor: float | Array, share: Array) -> None:
        self.reactions[column] = self.reactions.get(column, 0) + _by_case(factor) * share

    def column(self, name: str) -> Array:
        """A reaction by row and load case."""
        joint, _, part = name.rpartition(".")
        if part == "fy" and self.geometry.linkage.is_coaxial:  # nothing acts across the axis
            return np.zeros_like(self.reactions[name])
        return self.shares[joint][0] if part == "normal" else self.reactions[name]


def weighed(values: Array, weights: Array) -> Array:
    """The sum over the first load cases, which are the last axis, with weights by row."""
    return np.array(np.einsum("r...c,rc->r...", values[..., : weights.shape[1]], weights))


def _by_case(value: float | Array) -> Array:
    return np.asarray(value)[..., None]


def _turn_flanks(flanks: dict[LinkPair, Array], rows: Sequence[Constraint], shares: Array) -> bool:
    """Teeth can only push.

    Go over to the other flank wherever they would pull, and say whether any did.
    """
    turned, noise = False, 1e-10 * abs(shares).max(axis=1)
    for row, share in zip(rows, shares.T, strict=True):
        if row.pair in flanks:
            side = np.sign(min(row.pair.joint.teeth, default=1))
            pulling = share * flanks[row.pair] * side < -noise
            flanks[row.pair][pulling] *= -1
            turned |= bool(pulling.any())
    return turned


def rolling_meshes(geometry: Geometry, coefficients: Sequence[Array]) -> set[str]:
    """The meshes and racks that keep their centre distance, and so move alike on either flank."""
    rolling = set()
    for joint in geometry.linkage.joints:
        if joint.type in TOOTHED and all(_rolls(geometry, joint, own) for own in coefficients):
            rolling.add(joint.name)
    return rolling


def _rolls(geometry: Geometry, joint: LinkageJoint, states: Array) -> bool:
    first, second = (
        (link, geometry.point(joint, link))
        for link in map(geometry.number.__getitem__, joint.links)
    )
    line = placed(states, *second) - placed(states, *first)
    speed = point_rates(states, *second)[0] - point_rates(states, *first)[0]
    if joint.type == GEAR:
        parting = dot(line, speed) / abs(line)
    else:
        along = geometry.direction(joint, first[0]) * np.exp(1j * states[:, first[0], 2])
        parting = cross(along, speed - 1j * states[:, first[0], 5] * line)
    return bool(abs(parting).max() < 1e-9 * (abs(states[..., 3:5]).max() or 1))
