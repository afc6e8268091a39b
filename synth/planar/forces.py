"""Reactions, drives and losses by d'Alembert's principle, checked by the balance of power."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from synth._base.errors import WorkError
from synth._base.notes import note
from synth.model.inputs import input_labels
from synth.planar import loads
from synth.planar.branch import Branch, Singularity
from synth.planar.equilibrium import (
    Equilibrium,
    LoadedRows,
    reaction_parts,
    rolling_meshes,
    weighed,
)
from synth.planar.friction import efficiency, pressing_loads, pressing_parts, rubs_of, slips
from synth.planar.geometry import Geometry
from synth.planar.plane import Array, rate_of
from synth.planar.remarks import spans_of, spans_text

BALANCE = 1e-6
AT_CROSSING = 1e-6
BATCH = 1_000_000  # numbers in the matrices of the rows that are solved together
IDLE = 0.02  # a run whose net work is a lesser share of all its work does none
UNREACHED = 1e-7  # a state of self-stress that gives no more than this does not reach a reaction


class Losses(NamedTuple):
    """Powers by row: what the inputs would supply without friction, and what friction takes.

    A loss is infinite where the linkage jams. If the inputs stand still, they are for a unit speed.
    """

    work: Array
    forward: Array
    reverse: Array

    def means(self) -> "Losses":
        """The means over the run, by the trapezoidal rule."""
        weights = np.ones(len(self.work))
        weights[[0, -1]] = 0.5
        known = ~np.isnan(self.forward + self.reverse)
        shares = weights[known] / (weights[known].sum() or 1)
        work, forward, reverse = (np.array(power[known] @ shares) for power in self)
        # Springs and masses give back what they take, but for the error of the rule.
        is_idle = abs(work) < IDLE * (abs(self.work[known]) @ shares)
        return Losses(np.array(0.0) if is_idle else work, forward, reverse)


class Forces(NamedTuple):
    columns: dict[str, Array]
    indeterminate: tuple[str, ...]
    power_error: float
    losses: Losses | None = None


def _with_friction(
    loading: LoadedRows, state: Equilibrium, senses: Array
) -> tuple[Equilibrium, Array]:
    """The equilibrium in which friction opposes these senses of slip, and its pressing loads."""
    geometry, rubs = loading.branch.geometry, loading.rubs
    for rounds_left in range(5, -1, -1):
        found = [pressing_parts(geometry, rub, state.reactions, state.shares) for rub in rubs]
        parts = np.stack(found, axis=1)
        unknown = (abs(parts[..., 1 + len(rubs) :]) > UNREACHED).any(axis=(2, 3)) & (senses != 0)
        if unknown.any():
            raise _indeterminate(loading, unknown.any(axis=0))
        pressing = pressing_loads(rubs, parts[..., : 1 + len(rubs)], senses)
        if not loading.rolling or not rounds_left:
            break
        # Friction is a load too, and may bring teeth over to their other flanks.
        loaded = Equilibrium(loading, np.nan_to_num(_weights(pressing, senses)))
        if np.array_equal(loaded.flanks, state.flanks):
            break
        state = loaded
    return state, pressing


def _indeterminate(loading: LoadedRows, reached: Array) -> WorkError:
    joints = [
        rub.joint for rub, is_reached in zip(loading.rubs, reached, strict=True) if is_reached
    ]
    remedy = "the key length" if all(joint.length for joint in joints) else "that friction"
    return WorkError(
        f"the friction in {', '.join(dict.fromkeys(joint.name for joint in joints))} depends on "
        "reactions that redundant constraints make indeterminate; "
        f"leave out {remedy}, or remove the redundant constraints"
    )


def _weights(pressing: Array, senses: Array) -> Array:
    """Of the loads and of each rub's unit wrench; NaN in a row that jams."""
    finite = np.where(np.isinf(pressing), np.nan, pressing)
    return np.column_stack([np.ones(len(senses)), -senses * finite])


def _reaction_names(geometry: Geometry) -> list[str]:
    names = []
    for joint in geometry.linkage.joints:
        if len(joint.links) == 2:
            names += [f"{joint.name}.{part}" for part in reaction_parts(geometry, joint)]
        elif len(joint.links) > 2:
            names += [
                f"{joint.name}.{link}.{part}" for link in joint.links for part in ("fx", "fy")
            ]
    return names + [f"{label}.drive" for label in input_labels(geometry.linkage)]


class _Solution(NamedTuple):
    """The columns of some rows, before the drives are checked."""

    columns: dict[str, Array]
    indeterminate: set[str]
    effort: Array
    taken: Array
    """By row and input: the power that friction takes at a unit speed of that input."""
    losses: Array
    """By row, sense of the motion and rub."""


def _solve(loading: LoadedRows, moving: Array, coefficients: Sequence[Array]) -> _Solution:
    """`moving` has the rates that friction opposes, and `coefficients` those of each input."""
    geometry, rubs, count = loading.branch.geometry, loading.rubs, len(moving)
    weights = np.tile(np.eye(1, 1 + len(rubs)), (count, 1))
    state, reverse = Equilibrium(loading, weights), {}
    taken, losses = np.zeros((count, len(coefficients))), np.zeros((count, 2, len(rubs)))
    if rubs:
        rates, dry = slips(rubs, moving, geometry.size), state
        for way, senses in ((1, -np.sign(rates)), (0, np.sign(rates))):
            state, pressing = _with_friction(loading, dry, senses)
            weights = _weights(pressing, senses)
            losses[:, way] = np.where(np.isinf(pressing), np.inf, abs(weights[:, 1:] * rates))
            for label in state.labels if way else ():
                drive = state.column(f"{label}.drive")
                reverse[f"{label}.reverse_drive"] = weighed(drive, weights)
        for at, unit in enumerate(coefficients):
            powers = np.column_stack([rate_of(rub.row, unit) for rub in rubs])
            taken[:, at] = -(weights[:, 1:] * powers).sum(axis=1)
    columns, indeterminate = {}, set()
    for name in _reaction_names(geometry):
        reaction = state.column(name)
        columns[name] = weighed(reaction, weights) if rubs else reaction[:, 0]
        noise = max(1, geometry.size * geometry.linkage.metre) if name.endswith(".m") else 1
        if not name.endswith(".drive") and np.any(
            abs(reaction[:, 1 + len(rubs) :]) > UNREACHED * noise
        ):
            indeterminate.add(name)
    return _Solution(columns | reverse, indeterminate, state.effort, taken, losses)


def _solve_in_batches(
    branch: Branch, moving: Array, wrenches: Array, singular: Array, coefficients: Sequence[Array]
) -> _Solution:
    geometry, groups = branch.geometry, branch.assembly.groups
    rolling = rolling_meshes(geometry, coefficients)
    rubs = sum(len(joint.links) - 1 for joint in geometry.linkage.joints if joint.friction)
    cases = 1 + rubs + sum(group.redundant for group in groups)
    largest = max(len(group.links) for group in groups)
    size = max(1, BATCH // (9 * largest**2 + (6 * len(geometry.names) + 4 * rubs) * cases))
    found = []
    for rows in (slice(at, at + size) for at in range(0, len(moving), size)):
        poses = moving[rows, :, :3]
        own = rubs_of(geometry, poses)
        loading = LoadedRows(branch, poses, wrenches[rows], own, rolling, singular[:, rows])
        found.append(_solve(loading, moving[rows], [unit[rows] for unit in coefficients]))
    columns, indeterminate, *arrays = zip(*found, strict=True)
    return _Solution(
        {name: np.concatenate([part[name] for part in columns]) for name in columns[0]},
        set().union(*indeterminate),
        *map(np.concatenate, arrays),
    )


def _balance(
    geometry: Geometry, solution: _Solution, wrenches: Array, coefficients: Sequence[Array]
) -> float:
    """The worst miss of the balance of power, which also gives the drives that statics cannot."""
    linkage, worst = geometry.linkage, 0.0
    for at, (label, unit) in enumerate(zip(input_labels(linkage), coefficients, strict=True)):
        name, taken = f"{label}.drive", solution.taken[:, at]
        scale, lever = (linkage.metre, 1) if geometry.turning[at] else (1, geometry.size)
        balancing = (taken - loads.power(wrenches, unit)) * scale
        terms = loads.power(abs(wrenches), abs(unit)) + abs(taken) + solution.effort / lever
        sound = np.isfinite(terms)
        errors = abs(solution.columns[name] - balancing) / np.maximum(terms * scale, 1e-300)
        worst = max(worst, float(errors[sound].max(initial=0)))
        solution.columns[name] = np.where(sound, solution.columns[name], balancing)
    if worst > BALANCE:
        raise WorkError(
            f"the reactions miss the balance of power by {worst:.1e}; "
            "a pose is too near a dead point"
        )
    return worst


def _on_frame(geometry: Geometry, name: str, wrenches: Array, states: Array) -> dict[str, Array]:
    """The resultant of some wrenches, with its moment about the ground's origin."""
    fx, fy, moment = np.moveaxis(wrenches, -1, 0)
    moment = moment + states[..., 0] * fy - states[..., 1] * fx
    parts = {"fx": fx, "fy": fy, "m": moment * geometry.linkage.metre}
    return {f"{name}.{part}": values.sum(axis=1) for part, values in parts.items()}


def _loss_columns(geometry: Geometry, by_rub: Array, losses: Losses) -> dict[str, Array]:
    joints, columns = geometry.linkage.joints, dict[str, Array]()
    names = [f"{joint.name}.loss" for joint in joints if joint.friction for _ in joint.links[1:]]
    for name, loss in zip(names, by_rub.T, strict=True):
        columns[name] = columns.get(name, 0) + loss
    work, forward, reverse = losses
    held = np.where(work > 0, reverse, forward)  # in the sense in which the loads would drive
    return columns | {
        "loss": by_rub.sum(axis=1),
        "efficiency": efficiency(work, forward),
        "reverse_efficiency": efficiency(-work, reverse),
        "self_locking": ((held >= abs(work)) & (held > 0)).astype(float),
        "jamming": (np.isinf(forward) | np.isinf(reverse)).astype(float),
    }


def forces(
    branch: Branch, goals: Array, inputs: Array, states: Array, crossings: Sequence[Singularity]
) -> Forces:
    """`inputs` are the values that loads are scaled by, and `states` have the true rates."""
    geometry, linkage, groups = branch.geometry, branch.geometry.linkage, branch.assembly.groups
    inertial = loads.inertial(geometry, states)
    at_rest = bool(linkage.inputs) and not any(drive.speed for drive in linkage.inputs)
    moving = branch.states(goals, branch.unit_rates()) if at_rest else states
    wrenches = loads.applied(branch, moving, inputs) + inertial
    pulls = loads.add_springs(branch, states, wrenches)
    coefficients = [
        branch.states(goals, np.array([speeds, 0 * speeds]))
        for speeds in np.eye(len(linkage.inputs))
    ]
    singular = np.zeros((len(groups), len(goals)), dtype=bool)
    for at, group in crossings:
        singular[group] |= abs(goals - at) < AT_CROSSING * branch.unit
    solution = _solve_in_batches(branch, moving, wrenches, singular, coefficients)
    power_error = _balance(geometry, solution, wrenches, coefficients)
    named = tuple(name for name in solution.columns if name in solution.indeterminate)
    columns = {name: values for name, values in solution.columns.items() if name not in named}
    has_gaps = any(np.isnan(values).any() for values in columns.values())
    _note_gaps(branch, named, goals[singular.any(axis=0) & has_gaps])
    columns |= pulls
    columns |= _on_frame(geometry, "shaking", inertial, states)
    columns |= _on_frame(geometry, "ground", wrenches, states)
    losses = None
    if solution.losses.size:
        powers = solution.losses * linkage.metre
        losses = Losses(-loads.power(wrenches, moving) * linkage.metre, *powers.sum(axis=2).T)
        by_rub = np.where(np.isinf(powers[:, 0]), np.nan, powers[:, 0]) * (not at_rest)
        columns |= _loss_columns(geometry, by_rub, losses)
        if jams := spans_of(inputs, np.isinf(losses.forward)):
            note(
                f"friction jams the linkage at input {spans_text(jams)}: no effort can move it "
                "there, so the cells of its forces are empty"
            )
    for cam, spans in lost_contacts(inputs, columns).items():
        note(
            f"the follower leaves the cam {cam} at input {spans_text(spans)}, where the cam would "
            f"have to pull with up to {-np.nanmin(columns[f'{cam}.normal']):.4g}; the rows show it "
            "held on, as by a groove. Add or preload a spring, or lower the speed"
        )
    return Forces(columns, named, power_error, losses)


def lost_contacts(
    inputs: Array, columns: Mapping[str, Array]
) -> dict[str, list[tuple[float, float]]]:
    """By cam: the spans of the input in which it would have to pull on its follower."""
    lost = {}
    for name in (name for name in columns if name.endswith(".normal")):
        normal = np.nan_to_num(columns[name])
        if spans := spans_of(inputs, normal < -1e-9 * abs(normal).max()):
            lost[name.removesuffix(".normal")] = spans
    return lost


def _note_gaps(branch: Branch, indeterminate: Sequence[str], crossings: Array) -> None:
    if indeterminate:
        count = branch.redundant
        note(
            f"the linkage has {count} redundant constraint{'s' * (count > 1)}, so these reactions "
            f"are indeterminate and left out: {', '.join(indeterminate)}"
        )
    if len(crossings):
        note(
            f"at input {'; '.join(map(branch.text, crossings[:6]))} branches cross and the "
            "reactions are indeterminate, so their cells are empty"
        )
