"""What acts on the links of a spatial linkage from outside: loads, weight, springs and inertia.

A wrench is a moment about the solver's origin, in newtons times its unit of length, and a force.
"""

import math

import numpy as np

from synth._base.errors import InputError
from synth.model.linkage import DIRECTIONS, Spring
from synth.model.spatial_linkage import SpatialLoad
from synth.planar.loads import scale_by_input, scale_by_output
from synth.spatial.geometry import AT, Array, cross, directions, placed, turned, wrenches
from synth.spatial.states import States, coordinates, find_quantity


def wrench_of(at: Array, force: Array, couple: Array | float = 0.0) -> Array:
    moment = cross(at, force) + couple
    return np.concatenate([moment, np.broadcast_to(force, moment.shape)], axis=-1)


def metres(states: States) -> float:
    """The solver's unit of length, in the units of the forces."""
    return states.geometry.size * states.geometry.linkage.metre


def _factor(load: SpatialLoad, states: States, inputs: Array) -> Array:
    """What a load is multiplied by in each row."""
    branch, factor = states.branch, np.ones(len(inputs))
    if not branch.geometry.input_pairs and (load.direction or (load.scale and not load.by)):
        raise InputError(f"loads: the load on {load.link} changes with an input, but there is none")
    if not load.scale and not load.direction:
        return factor
    moving = states if states.rates[0].any() else States(branch, states.goals, branch.unit_rates())
    if load.by:
        value, rate, bend = find_quantity(branch, load.by).curve_in(moving).T
        # At the end of a stroke the next one has begun.
        rate = np.where(abs(rate) <= 1e-9 * abs(bend), bend, rate)
    else:
        rate = np.full(len(inputs), moving.rates[0, 0])
    if load.scale:
        factor = scale_by_output(load, value) if load.by else scale_by_input(load, branch, inputs)
    if load.direction:
        factor = factor * (np.where(rate >= 0, 1, -1) == DIRECTIONS[load.direction])
    return factor


def applied(states: States, inputs: Array) -> Array:
    """Loads and weights, by row and link."""
    geometry, linkage = states.geometry, states.geometry.linkage
    total = np.zeros_like(states.twists)
    for load in linkage.loads:
        link, factor = geometry.number[load.link], _factor(load, states, inputs)
        at = placed(states.poses[:, link], geometry.point(link, load.at))
        wrench = wrench_of(at, np.array(load.force), np.array(load.torque) / metres(states))
        total[:, link] += factor[:, None] * wrench
    for name, mass, _, centre in linkage.masses:
        link = geometry.number[name]
        at = placed(states.poses[:, link], geometry.point(link, centre))
        total[:, link] += wrench_of(at, mass * np.array(linkage.gravity))
    return total


def inertial(states: States) -> Array:
    """D'Alembert's forces, with the moments of Euler's equations."""
    geometry, total = states.geometry, np.zeros_like(states.twists)
    for name, mass, inertia, centre in geometry.linkage.masses:
        link = geometry.number[name]
        at, _, acceleration = states.point(link, geometry.point(link, centre))
        axes = states.poses[:, link, :, :3] @ geometry.own_axes(link)[:, :3]
        tensor = axes @ np.array(inertia) @ axes.swapaxes(1, 2)
        omega, alpha = states.twists[:, link, :3], states.changes[:, link, :3]
        couple = turned(tensor, alpha) + cross(omega, turned(tensor, omega))
        force = mass * metres(states) * acceleration
        total[:, link] -= wrench_of(at, force, couple / metres(states))
    return total


def _stretch(spring: Spring, states: States) -> tuple[Array, Array, float, int, int, Array]:
    """A spring's length or angle, its rate, and its drawn value, all in metres or radians; its two
    links; and the wrench on the second of a unit push.
    """
    geometry, metre = states.geometry, states.geometry.linkage.metre
    joint = geometry.linkage.joint[spring.joints[0]]
    if len(spring.joints) == 1:
        coordinate = coordinates(geometry)[f"{joint.name}.{joint.measures[0]}"]
        value, rate = (states.of_coordinate(coordinate, order) for order in (0, 1))
        pair, poses = coordinate.pair, states.poses
        forces, couples = wrenches(
            geometry, pair._replace(input=0), poses[:, pair.a], poses[:, pair.b]
        )
        at = placed(poses[:, pair.b], geometry.vectors[pair.number, AT])
        push = wrench_of(at, forces[:, -1], couples[:, -1] / metres(states))
        if coordinate.is_angle:
            return np.radians(value), rate, 0.0, pair.a, pair.b, push
        return value * metre, rate * metre, 0.0, pair.a, pair.b, push
    first, second = map(geometry.marks().__getitem__, spring.joints)
    (start, leaving, _), (end, arriving, _) = states.point(*first), states.point(*second)
    along, unit = directions(end - start), metres(states)
    ends = (geometry.linkage.joint[name].at for name in spring.joints)
    drawn = math.dist(*ends) * metre
    value, rate = ((end - start) * along).sum(1), ((arriving - leaving) * along).sum(1)
    return value * unit, rate * unit, drawn, first[0], second[0], wrench_of(end, along)


def add_springs(states: States, total: Array) -> dict[str, Array]:
    """Add the springs and dampers to the wrenches, and return the pull of each as a column."""
    linkage, columns = states.geometry.linkage, dict[str, Array]()
    for spring in linkage.springs:
        value, rate, free, first, second, push = _stretch(spring, states)
        if spring.free is not None:
            turns = len(spring.joints) == 1 and "angle" in linkage.joint[spring.joints[0]].measures
            free = spring.free * (np.radians(1) if turns else linkage.metre)
        pull = spring.preload + spring.stiffness * (value - free) + spring.damping * rate
        total[:, first] += pull[:, None] * push
        total[:, second] -= pull[:, None] * push
        name = f"{'-'.join(spring.joints)}.spring"
        columns[name] = columns.get(name, 0) + pull
    return columns
