"""What acts on the links from outside: loads, weight and inertia."""

import numpy as np

from synth._base.errors import InputError
from synth.model.linkage import Load
from synth.planar.branch import Branch, whole_turns
from synth.planar.geometry import Array, Geometry, cross, dot, point_rates


def _factor(load: Load, branch: Branch, inputs: Array) -> Array:
    if not load.scale:
        return np.ones(len(inputs))
    if not branch.geometry.linkage.inputs:
        raise InputError(f"loads: the load on {load.link} has a scale, which needs an input")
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
    arm = np.exp(1j * states[:, link, 2]) * point
    wrenches[:, link] += np.column_stack([force.real, force.imag, torque + cross(arm, force)])


def applied(branch: Branch, states: Array, inputs: Array) -> Array:
    """Loads and weight by row and link: a force, and its moment about the link's origin in the file's length unit."""
    geometry, wrenches, ones = (
        branch.geometry,
        np.zeros((*states.shape[:2], 3)),
        np.ones(len(states)),
    )
    linkage = geometry.linkage
    for load in linkage.loads:
        factor = _factor(load, branch, inputs)
        torque = factor * load.torque / linkage.metre
        _add(wrenches, states, geometry.number[load.link], load.at, factor * load.force, torque)
    for link, mass, _, centre in linkage.masses:
        _add(
            wrenches, states, geometry.number[link], centre, mass * linkage.gravity * ones, 0 * ones
        )
    return wrenches


def inertial(geometry: Geometry, states: Array) -> Array:
    """D'Alembert's forces, in the form of `applied`."""
    wrenches, metre = np.zeros((*states.shape[:2], 3)), geometry.linkage.metre
    for name, mass, inertia, centre in geometry.linkage.masses:
        link = geometry.number[name]
        force = -mass * metre * point_rates(states, link, centre)[1]
        _add(wrenches, states, link, centre, force, -inertia * states[:, link, 8] / metre)
    return wrenches


def power(wrenches: Array, states: Array) -> Array:
    return np.array(np.einsum("rlk,rlk->r", wrenches, states[:, :, 3:6]))


def reduced_inertia(geometry: Geometry, states: Array) -> tuple[Array, Array]:
    """The inertia at an input that turns at unit speed in these states, and its derivative by the input's angle."""
    total, slope = np.zeros((2, len(states)))
    for name, mass, inertia, centre in geometry.linkage.masses:
        link, mass = geometry.number[name], mass * geometry.linkage.metre**2
        velocity, acceleration = point_rates(states, link, centre)
        total += mass * dot(velocity, velocity) + inertia * states[:, link, 5] ** 2
        slope += 2 * (
            mass * dot(velocity, acceleration) + inertia * states[:, link, 5] * states[:, link, 8]
        )
    return total, slope
