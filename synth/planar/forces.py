"""Reactions and driving efforts by d'Alembert's principle, from the last group back to the first.

A redundant constraint lets the pairs hold forces with no load at all. Each such state of
self-stress is carried along as one more load case, and a reaction that any of them reaches is
indeterminate.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from synth._base.errors import WorkError
from synth._base.notes import note
from synth.model.inputs import input_labels
from synth.model.linkage import GEAR, TURNING
from synth.planar import loads
from synth.planar.branch import Branch, Singularity
from synth.planar.geometry import (
    Array,
    Constraint,
    Geometry,
    LinkPair,
    cross,
    dot,
    placed,
    point_rates,
)
from synth.planar.groups import Group
from synth.structure.pair_types import SLIDER

BALANCE = 1e-6
AT_CROSSING = 1e-6
BATCH = 1_000_000  # numbers in the matrices of the rows that are solved together


class Forces(NamedTuple):
    columns: dict[str, Array]
    indeterminate: tuple[str, ...]
    power_error: float


class _Equilibrium:
    """The equilibrium of some rows.

    The last axis of a wrench or reaction is the load case; case 0 is the real one.
    """

    def __init__(
        self, branch: Branch, states: Array, wrenches: Array, rolling: set[str], singular: Array
    ) -> None:
        self.geometry, self.poses, self.rolling = branch.geometry, states[:, :, :3], rolling
        groups = branch.assembly.groups
        self.wrenches = np.zeros((*wrenches.shape, 1 + sum(group.redundant for group in groups)))
        self.wrenches[..., 0] = wrenches
        self.cases, self.inputs = 1, np.zeros(len(branch.slopes))
        self.reactions: dict[str, Array] = {}
        self.labels = input_labels(self.geometry.linkage)
        # The size of the terms that must cancel in the balance of power.
        self.effort = np.zeros(len(states))
        for number in reversed(range(len(groups))):
            self._pass_on(*self._solve(groups[number], singular[number]))

    def _solve(self, group: Group, singular: Array) -> tuple[list[Constraint], Array]:
        links, count = list(group.links), len(self.poses)
        load = self.wrenches[:, links].copy()
        load[:, :, 2] /= self.geometry.radii[links, None]
        load = load.reshape(count, 3 * len(links), -1)
        flanks = {
            pair: np.full(count, pair.joint.flank)
            for pair in group.pairs
            if pair.joint.name in self.rolling
        }
        for _ in range(8):
            rows = [
                row
                for p in group.pairs
                for row in self.geometry.rows(p, self.poses, self.inputs, flanks.get(p))
            ]
            matrix = self.geometry.jacobian(rows, self.poses, links).swapaxes(1, 2)
            matrix[singular] = np.eye(*matrix.shape[1:])
            if group.redundant:
                left, values, right = np.linalg.svd(matrix)
                rank = values.shape[1]
                shares = right[:, :rank].swapaxes(1, 2) @ (
                    -left.swapaxes(1, 2) @ load / values[..., None]
                )
                shares[:, :, self.cases : self.cases + group.redundant] = right[:, rank:].swapaxes(
                    1, 2
                )
            else:
                shares = np.linalg.solve(matrix, -load)
            shares[singular] = np.nan
            if not _turn_flanks(flanks, rows, shares[..., 0]):
                break
        else:
            if not group.redundant:
                raise WorkError(
                    f"no flanks of the teeth in {self.geometry.listed(links)} can hold this load"
                )
        self.cases += group.redundant
        return rows, shares

    def _pass_on(self, rows: Sequence[Constraint], shares: Array) -> None:
        metre = self.geometry.linkage.metre
        for row, share in zip(rows, shares.swapaxes(0, 1), strict=True):
            joint, force = row.pair.joint, _by_case(row.force) * share
            ends = (
                (row.pair.a, -force, row.at_a, row.couple_a),
                (row.pair.b, force, row.at_b, row.couple_b),
            )
            for link, pull, point, couple in ends:
                moment = (
                    cross(_by_case(point - placed(self.poses, link)), pull)
                    + _by_case(couple) * share
                )
                self.wrenches[:, link] += np.stack([pull.real, pull.imag, moment], axis=1)
                if len(joint.links) > 2 and not row.drives:
                    self._add(f"{joint.name}.{self.geometry.names[link]}", pull)
            self.effort += abs(share[:, 0]) * self.geometry.size
            if row.drives and row.pair.input >= 0:
                arm = row.couple_b * metre if joint.type in TURNING else 1
                self.reactions[f"{self.labels[row.pair.input]}.drive"] = share * arm
            elif not row.drives and len(joint.links) == 2:
                self._add(joint.name, force)
                if joint.type == SLIDER:  # its last row holds the couple
                    self.reactions[f"{joint.name}.m"] = share * row.couple_b * metre

    def _add(self, name: str, force: Array) -> None:
        for column, part in ((f"{name}.fx", force.real), (f"{name}.fy", force.imag)):
            self.reactions[column] = self.reactions.get(column, 0) + part


def _by_case(value: complex | Array) -> Array:
    return np.asarray(value)[..., None]


def _turn_flanks(flanks: dict[LinkPair, Array], rows: Sequence[Constraint], shares: Array) -> bool:
    """Teeth can only push.

    Go over to the other flank wherever they would pull, and say whether any did.
    """
    turned, noise = False, 1e-10 * abs(shares).max(axis=1)
    for row, share in zip(rows, shares.T, strict=True):
        if row.pair in flanks:
            pulling = share * flanks[row.pair] * np.sign(min(row.pair.joint.teeth)) < -noise
            flanks[row.pair][pulling] *= -1
            turned |= bool(pulling.any())
    return turned


def _rolling(geometry: Geometry, coefficients: Sequence[Array]) -> set[str]:
    """The meshes that keep their centre distance, and so move alike on either flank."""
    rolling = set()
    for joint in geometry.linkage.joints:
        if joint.type == GEAR:
            ends = [
                (link, geometry.point(joint, link))
                for link in map(geometry.number.__getitem__, joint.links)
            ]
            parting = 0.0
            for states in coefficients:
                line = placed(states, *ends[1]) - placed(states, *ends[0])
                speed = point_rates(states, *ends[1])[0] - point_rates(states, *ends[0])[0]
                parting = max(
                    parting,
                    np.max(abs(dot(line, speed)) / abs(line)) / (abs(states[..., 3:5]).max() or 1),
                )
            if parting < 1e-9:
                rolling.add(joint.name)
    return rolling


def _column_order(geometry: Geometry) -> list[str]:
    names = []
    for joint in geometry.linkage.joints:
        if len(joint.links) == 2:
            names += [
                f"{joint.name}.{part}" for part in ("fx", "fy", "m")[: 2 + (joint.type == SLIDER)]
            ]
        elif len(joint.links) > 2:
            names += [
                f"{joint.name}.{link}.{part}" for link in joint.links for part in ("fx", "fy")
            ]
    return names + [f"{label}.drive" for label in input_labels(geometry.linkage)]


def _on_frame(name: str, wrenches: Array, states: Array, metre: float) -> dict[str, Array]:
    """The resultant of some wrenches, with its moment about the ground's origin."""
    moment = (
        wrenches[..., 2] + states[..., 0] * wrenches[..., 1] - states[..., 1] * wrenches[..., 0]
    )
    parts = {"fx": wrenches[..., 0], "fy": wrenches[..., 1], "m": moment * metre}
    return {f"{name}.{part}": values.sum(axis=1) for part, values in parts.items()}


def forces(
    branch: Branch, goals: Array, inputs: Array, states: Array, crossings: Sequence[Singularity]
) -> Forces:
    """`inputs` are the values that loads are scaled by, and `states` have the true rates."""
    geometry, linkage, groups = branch.geometry, branch.geometry.linkage, branch.assembly.groups
    inertial = loads.inertial(geometry, states)
    at_rest = linkage.inputs and not any(drive.speed for drive in linkage.inputs)
    moving = branch.states(goals, branch.unit_rates()) if at_rest else states
    wrenches = loads.applied(branch, moving, inputs) + inertial
    coefficients = [
        branch.states(goals, np.array([speeds, 0 * speeds]))
        for speeds in np.eye(len(linkage.inputs))
    ]
    singular = np.zeros((len(groups), len(goals)), dtype=bool)
    for at, group in crossings:
        singular[group] |= abs(goals - at) < AT_CROSSING * branch.unit
    rolling, cases = _rolling(geometry, coefficients), 1 + sum(group.redundant for group in groups)
    largest = max(len(group.links) for group in groups)
    size = max(1, BATCH // (9 * largest**2 + 6 * len(geometry.names) * cases))
    columns = {name: np.empty(len(goals)) for name in _column_order(geometry)}
    effort, indeterminate = np.empty(len(goals)), set()
    for rows in (slice(at, at + size) for at in range(0, len(goals), size)):
        batch = _Equilibrium(branch, states[rows], wrenches[rows], rolling, singular[:, rows])
        effort[rows] = batch.effort
        for name, reaction in batch.reactions.items():
            columns[name][rows] = reaction[:, 0]
            is_moment = name.endswith((".m", ".drive"))
            noise = 1e-7 * (max(1, geometry.size * linkage.metre) if is_moment else 1)
            if np.any(abs(reaction[:, 1:]) > noise):
                indeterminate.add(name)
    power_error = 0.0
    for label, turning, unit in zip(
        input_labels(linkage), geometry.turning, coefficients, strict=True
    ):
        name, scale = f"{label}.drive", linkage.metre if turning else 1
        balancing, sound = -loads.power(wrenches, unit) * scale, np.isfinite(effort)
        terms = (
            loads.power(abs(wrenches), abs(unit)) + effort / (1 if turning else geometry.size)
        ) * scale
        errors = abs(columns[name] - balancing)[sound] / np.maximum(terms[sound], 1e-300)
        power_error = max(power_error, float(errors.max(initial=0)))
        columns[name] = np.where(sound, columns[name], balancing)
        indeterminate.discard(name)
    if power_error > BALANCE:
        raise WorkError(
            f"the reactions miss the balance of power by {power_error:.1e}; "
            "a pose is too near a dead point"
        )
    named = tuple(name for name in columns if name in indeterminate)
    columns = {name: values for name, values in columns.items() if name not in indeterminate}
    has_gaps = any(np.isnan(values).any() for values in columns.values())
    _note_gaps(branch, named, cases - 1, goals[singular.any(axis=0) & has_gaps])
    columns |= _on_frame("shaking", inertial, states, linkage.metre)
    columns |= _on_frame("ground", wrenches, states, linkage.metre)
    return Forces(columns, named, power_error)


def _note_gaps(
    branch: Branch, indeterminate: Sequence[str], redundant: int, crossings: Array
) -> None:
    if indeterminate:
        note(
            f"the linkage has {redundant} redundant constraint{'s' * (redundant > 1)}, "
            "so these reactions are "
            f"indeterminate and left out: {', '.join(indeterminate)}"
        )
    if len(crossings):
        note(
            f"at input {'; '.join(map(branch.text, crossings[:6]))} branches cross and the "
            "reactions are "
            "indeterminate, so their cells are empty"
        )
