"""What acts on the links from outside: loads, springs, weight and inertia."""

from typing import NamedTuple

import numpy as np

from synth._base.errors import InputError
from synth.model.linkage import DIRECTIONS, TURNING, Load, Spring
from synth.planar.branch import Branch, branch_of, whole_turns
from synth.planar.geometry import (
    HELD,
    Array,
    Constraint,
    Geometry,
    LinkPair,
    cross,
    dot,
    placed,
    point_rates,
)
from synth.planar.outputs import Output, find_output
from synth.planar.plane import turned


def _factor(load: Load, branch: Branch, states: Array, inputs: Array) -> Array:
    """What a load is multiplied by in each row."""
    drives = branch.geometry.linkage.inputs
    if not drives and (load.direction or (load.scale and not load.by)):
        has = "direction" if load.direction else "scale"
        raise InputError(f"loads: the load on {load.link} has a {has}, which needs an input")
    factor = np.ones(len(inputs))
    if load.by:
        value, rate, bend = find_output(branch, load.by).in_states(branch.geometry, states).T
    elif load.direction:
        rate = bend = np.full(len(inputs), drives[0].speed or 1.0)
    if load.scale:
        factor = scale_by_output(load, value) if load.by else scale_by_input(load, branch, inputs)
    if load.direction:
        # At the end of a stroke the next one has begun.
        still = abs(rate) <= 1e-9 * abs(states[:, :, 3:6]).max(axis=(1, 2))
        sense = np.where(np.where(still, bend, rate) >= 0, 1, -1)
        factor = factor * (sense == DIRECTIONS[load.direction])
    return factor


def scale_by_output(load: Load, values: Array) -> Array:
    places, factors = np.array(load.scale).T
    if load.is_by_angle:  # any name of an angle will do
        period = 360 * load.turns
        turns = np.round(((places[0] + places[-1]) / 2 - values) / period)
        values = values + period * turns
    return np.array(np.interp(values, places, factors))


def scale_by_input(load: Load, branch: Branch, inputs: Array) -> Array:
    places, factors = np.array(load.scale).T
    repeats = branch.cycle.full_turn
    if branch.rocks:
        # A rocker's angle and its scale may be named whole turns apart.
        middle, repeats = branch.cycle.middle, bool(np.ptp(places) == 360)
        inputs = inputs + whole_turns(middle - inputs)
        if places[0] > branch.cycle.end or places[-1] < branch.cycle.start:
            inputs = inputs + whole_turns((places[0] + places[-1]) / 2 - middle)
    if repeats:
        period = 360 * load.turns
        start = 0 if places[0] >= 0 and places[-1] <= period else places[0]
        inputs = np.where(
            (places[0] <= inputs) & (inputs <= places[-1]),
            inputs,
            start + (inputs - start) % period,
        )
    return np.array(np.interp(inputs, places, factors))


def _add(
    wrenches: Array, states: Array, link: int, point: complex, force: Array, torque: Array
) -> None:
    arm = turned(point, states[:, link, 2])
    wrenches[:, link] += np.column_stack([force.real, force.imag, torque + cross(arm, force)])


def applied(branch: Branch, states: Array, inputs: Array) -> Array:
    """Loads and weights by row and link: a force, and its moment about the link's origin.

    The moment is in the file's length unit. The rates in `states` tell which way the links move.
    """
    geometry, linkage = branch.geometry, branch.geometry.linkage
    wrenches, ones = np.zeros((*states.shape[:2], 3)), np.ones(len(states))
    for load in linkage.loads:
        factor = _factor(load, branch, states, inputs)
        torque = factor * load.torque / linkage.metre
        at = 0j if linkage.is_coaxial else load.at
        _add(wrenches, states, geometry.number[load.link], at, factor * load.force, torque)
    gravity = linkage.gravity.real if linkage.is_coaxial else linkage.gravity
    for link, mass, _, centre in geometry.masses:
        weight = mass * gravity * ones
        _add(wrenches, states, geometry.number[link], centre, weight, 0 * ones)
    return wrenches


class _Stretch(NamedTuple):
    """A spring's length or angle and its rate, and the wrench of a unit of force that parts it."""

    value: Array
    rate: Array
    row: Constraint


def _stretch(geometry: Geometry, spring: Spring, states: Array) -> _Stretch:
    joint = geometry.linkage.joint[spring.joints[0]]
    if len(spring.joints) == 1:
        pair = LinkPair(joint, *map(geometry.number.__getitem__, joint.links))._replace(input=HELD)
        output = Output(joint.name, joint.measures[0], pair.b, joint)
        row = geometry.rows(pair, states, None)[-1]
        if joint.type in TURNING:
            arm = 1 / geometry.linkage.metre
            row = row._replace(couple_a=-arm, couple_b=arm)
        value, rate, _ = output.in_states(geometry, states).T
        return _Stretch(value, rate, row)
    first, second = map(geometry.marks().__getitem__, spring.joints)
    ends = placed(states, *first), placed(states, *second)
    line = ends[1] - ends[0] + geometry.shift(spring.joints[1]) - geometry.shift(joint.name)
    along = line / np.where(line, abs(line), 1)
    speed = point_rates(states, *second)[0] - point_rates(states, *first)[0]
    row = Constraint(LinkPair(joint, first[0], second[0]), 0.0, along, *ends)
    return _Stretch(abs(line), dot(along, speed), row)


def _drawn_value(branch: Branch, spring: Spring) -> float:
    """The length or angle of a spring in the drawn pose, once that is assembled."""
    geometry = branch.geometry
    drawn = branch_of(geometry.linkage).assembly
    states = np.zeros((1, len(geometry.names), 9))
    states[0, :, :3] = geometry.sketch if drawn.notes else drawn.poses
    return float(_stretch(geometry, spring, states).value[0])


def add_springs(branch: Branch, states: Array, wrenches: Array) -> dict[str, Array]:
    """Add the springs and dampers to the wrenches, and return the pull of each as a column."""
    linkage, columns = branch.geometry.linkage, dict[str, Array]()
    for spring in linkage.springs:
        value, rate, row = _stretch(branch.geometry, spring, states)
        free = _drawn_value(branch, spring) if spring.free is None else spring.free
        turns = len(spring.joints) == 1 and row.pair.joint.type in TURNING
        unit = np.radians(1) if turns else linkage.metre
        pull = spring.preload + unit * (spring.stiffness * (value - free) + spring.damping * rate)
        for link, force, point, couple in row.ends:
            torque = cross(point - placed(states, link), force) + couple
            _add(wrenches, states, link, 0j, -pull * force, -pull * torque)
        name = f"{'-'.join(spring.joints)}.spring"
        columns[name] = columns.get(name, 0) + pull
    return columns


def inertial(geometry: Geometry, states: Array) -> Array:
    """D'Alembert's forces, in the form of `applied`."""
    wrenches, metre = np.zeros((*states.shape[:2], 3)), geometry.linkage.metre
    for name, mass, inertia, centre in geometry.masses:
        link = geometry.number[name]
        force = -mass * metre * point_rates(states, link, centre)[1]
        _add(wrenches, states, link, centre, force, -inertia * states[:, link, 8] / metre)
    return wrenches


def power(wrenches: Array, states: Array) -> Array:
    return np.array(np.einsum("rlk,rlk->r", wrenches, states[:, :, 3:6]))


def reduced_inertia(geometry: Geometry, states: Array) -> tuple[Array, Array]:
    """The inertia at an input that turns at unit speed in these states, and its derivative by the
    input's angle.
    """
    total, slope = np.zeros((2, len(states)))
    for name, mass, inertia, centre in geometry.masses:
        link, mass = geometry.number[name], mass * geometry.linkage.metre**2
        velocity, acceleration = point_rates(states, link, centre)
        total += mass * dot(velocity, velocity) + inertia * states[:, link, 5] ** 2
        slope += 2 * (
            mass * dot(velocity, acceleration) + inertia * states[:, link, 5] * states[:, link, 8]
        )
    return total, slope
