"""Putting a linkage together on the mode nearest to its sketch, or on every mode."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from synth._base.checks import did_you_mean
from synth._base.errors import InputError, WorkError
from synth.model.linkage import GROUND
from synth.planar.geometry import Array, Geometry, wrapped
from synth.planar.groups import Group, decompose, decompose_in_general
from synth.planar.modes import loops_of, real_modes, relax, relax_group

MAX_MODES = 4096
EXACT_SKETCH = 1e-6  # a pose this near the sketch, by Geometry.distance, is the one that was meant
SEARCH_LOOPS = 6


class Assembly(NamedTuple):
    """A closed pose that is not singular, with the inputs there, the groups, and what the user
    should be told.
    """

    poses: Array
    inputs: Array
    groups: list[Group]
    notes: tuple[str, ...] = ()


class CannotAssemble(WorkError):
    pass


def inputs_text(geometry: Geometry, inputs: Array) -> str:
    """Inputs in the kernel's units, as a user would give them."""
    return ", ".join(f"{round(value, 9) + 0.0:.8g}" for value in (inputs / geometry.units).tolist())


def cannot_assemble(geometry: Geometry, group: Group, inputs: Array) -> CannotAssemble:
    joints = ", ".join(dict.fromkeys(pair.joint.name for pair in group.pairs))
    where = f" at input {inputs_text(geometry, inputs)}" if len(inputs) else ""
    cause = (
        "has redundant constraints that disagree"
        if group.redundant
        else "does not close with these lengths"
    )
    return CannotAssemble(
        f"the linkage cannot be assembled{where}: "
        f"the group {geometry.listed(group.links)} (joints {joints}) {cause}"
    )


def all_modes(
    geometry: Geometry, groups: Sequence[Group], near: Array, inputs: Array
) -> list[Array]:
    """Every real mode, the nearest to the poses `near` first."""
    modes = [near]
    for group in groups:
        # A group depends only on the links that it stands on, which many modes have in common.
        base = sorted(
            {link for pair in group.pairs for link in (pair.a, pair.b)} - set(group.links)
        )
        solved: dict[bytes, list[Array]] = {}
        grown = []
        for poses in modes:
            key = poses[base].tobytes()
            if key not in solved:
                solved[key] = real_modes(geometry, group, poses, inputs)
            for mode in solved[key]:
                grown.append(poses.copy())
                grown[-1][list(group.links)] = mode[list(group.links)]
            if len(grown) > MAX_MODES:
                raise InputError(
                    f"the linkage has more than {MAX_MODES} assembly modes, "
                    "the limit for listing them"
                )
        if not grown:
            raise cannot_assemble(geometry, group, inputs)
        modes = grown
    links = range(1, len(geometry.names))
    return sorted(
        modes,
        key=lambda poses: (round(geometry.distance(poses, near, links), 9), *poses[:, 2].round(7)),
    )


def _nearest(
    geometry: Geometry, groups: Sequence[Group], inputs: Array, best: Array | None
) -> Array:
    """Branch and bound over the modes of each group in turn. `best` is a closed pose to beat."""
    sketch = geometry.sketch
    bound = (
        math.inf
        if best is None
        else geometry.distance(best, None, range(1, len(sketch))) * (1 - 1e-6)
    )
    stack, deepest = [(0.0, 0, sketch)], 0
    for _ in range(20 * len(groups) + 200):
        if not stack:
            break
        distance, depth, poses = stack.pop()
        if distance < bound and depth == len(groups):
            bound, best = distance, poses
        elif distance < bound:
            group, deepest = groups[depth], max(deepest, depth)
            if loops_of(group) > SEARCH_LOOPS and best is not None:
                modes = [
                    mode
                    for mode in [relax(geometry, poses, group.links, group.pairs, inputs)]
                    if mode is not None
                ]
            else:
                modes = real_modes(geometry, group, poses, inputs)
            found = [
                (distance + geometry.distance(mode, None, group.links), depth + 1, mode)
                for mode in modes
            ]
            stack += sorted(found, key=lambda entry: -entry[0])
    if best is None:
        raise cannot_assemble(geometry, groups[deepest], inputs)
    return best


def _relaxed(geometry: Geometry, poses: Array, inputs: Array | None) -> Array | None:
    links = range(1, len(poses))
    return relax(geometry, poses, links, geometry.pairs(links, {0}), inputs)


def _in_phase(geometry: Geometry, groups: Sequence[Group], inputs: Array) -> Array | None:
    """Close a geared linkage group by group, so that a rough point further on does not turn a wheel
    out of phase.
    """
    if not any(group.meshed for group in groups):
        return None
    poses = geometry.sketch
    for group in groups:
        if (closed := relax_group(geometry, group, poses, inputs)) is None:
            return None
        poses = closed
    return poses


def general_groups(geometry: Geometry) -> list[Group]:
    groups, loose = decompose_in_general(geometry)
    if loose:
        raise _underdriven(geometry, loose)
    return groups


def _underdriven(geometry: Geometry, loose: Sequence[int]) -> InputError:
    count = len(geometry.linkage.inputs)
    held = f"with its {'input' if count == 1 else 'inputs'} held" if count else "as it has no input"
    remedy = "add a joint, or a table [[inputs]] with the joint that drives it"
    for link in loose:
        others = [name for name in geometry.names if name != geometry.names[link]]
        if len(geometry.joints_of[link]) == 1 and (
            hint := did_you_mean(geometry.names[link], others)
        ):
            remedy = f"{geometry.names[link]!r} is in one joint only{hint}"
            break
    return InputError(
        f"the linkage is not fully driven: {held}, the links {geometry.listed(loose)} can move; "
        f"{remedy}"
    )


def _elsewhere(geometry: Geometry, groups: Sequence[Group], drawn: Array) -> Array | None:
    """A pose at another value of the inputs, as near to the drawn one as the search finds."""
    poses = _relaxed(geometry, geometry.sketch, None)
    if poses is not None or max(map(loops_of, groups)) > 3:
        return poses
    for turn in range(2, 25):
        shift = (
            (-1) ** turn * (turn // 2) * np.where(geometry.turning, math.pi / 12, geometry.size / 6)
        )
        try:
            return _nearest(geometry, groups, drawn + shift, None)
        except CannotAssemble:
            continue
    return None


def regular(geometry: Geometry, poses: Array, inputs: Array) -> Assembly:
    """The assembly at these poses, or just beside them if they are singular."""
    geometry.set_meshes(poses)
    groups, loose = decompose(geometry, poses)
    if not loose:
        return Assembly(poses, inputs, groups)
    general_groups(geometry)
    random, unit = np.random.default_rng(0), np.where(geometry.turning, 1, geometry.size)
    couplers = [all(GROUND not in joint.links for joint in joints) for joints in geometry.joints_of]
    for shift in (0.02, -0.02, 0.2, -0.2, 0.002, -0.002) if len(inputs) else ():
        found = []
        shake = random.normal(size=(3, *poses.shape)) * [0, 0, 2 * math.sqrt(abs(shift))]
        shake[:, 0] = 0
        for start in (poses, *(poses + shake), *(poses - shake)):
            near = _relaxed(geometry, start, inputs + shift * unit)
            if near is not None and not (parts := decompose(geometry, near))[1]:
                turns = wrapped(near - poses)[:, 2] ** 2
                found.append(((round(turns[couplers].sum(), 9), turns.sum()), near, parts[0]))
        if found:
            _, near, groups = min(found, key=lambda entry: entry[0])
            note = (
                f"the pose at input {inputs_text(geometry, inputs)} is singular, "
                "so it picks no assembly mode; "
                "the one on which the couplers turn least is taken"
            )
            return Assembly(near, inputs + shift * unit, groups, (note,))
    raise _underdriven(geometry, loose)


def from_sketch(geometry: Geometry) -> Assembly:
    inputs = geometry.input_values(geometry.sketch)
    if geometry.linkage.is_coaxial:  # it closes as it is drawn, and has no singular poses
        groups, loose = decompose(geometry, geometry.sketch)
        if loose:
            raise _underdriven(geometry, loose)
        return Assembly(geometry.sketch, inputs, groups)
    poses = _relaxed(geometry, geometry.sketch, inputs)
    if poses is not None:
        assembly = regular(geometry, poses, inputs)
        if (
            not assembly.notes
            and (phased := _in_phase(geometry, assembly.groups, inputs)) is not None
        ):
            poses, assembly = phased, regular(geometry, phased, inputs)
        if assembly.notes or geometry.distance(poses, None, range(1, len(poses))) < EXACT_SKETCH:
            return assembly
        try:
            nearest = _nearest(geometry, assembly.groups, inputs, poses)
        except WorkError:  # another mode leaves a later group free to move
            return assembly
        return assembly if nearest is poses else regular(geometry, nearest, inputs)
    groups = general_groups(geometry)
    try:
        return regular(geometry, _nearest(geometry, groups, inputs, None), inputs)
    except CannotAssemble:
        poses = _elsewhere(geometry, groups, inputs) if len(inputs) else None
        if poses is None:
            raise
    assembly = regular(geometry, poses, geometry.input_values(poses))
    drawn, taken = inputs_text(geometry, inputs), inputs_text(geometry, assembly.inputs)
    return assembly._replace(
        notes=(f"the linkage does not close at the drawn input, {drawn}; it does at {taken}",)
    )
