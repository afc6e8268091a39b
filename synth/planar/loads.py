"""What acts on the links from outside: loads, weight and inertia."""

from dataclasses import replace

import numpy as np

from synth._base.checks import did_you_mean, excerpt
from synth._base.errors import InputError
from synth._base.notes import note
from synth.formats.linkages.load_table import check_unit, read_numbers
from synth.formats.text import Source, source_name
from synth.model.linkage import GROUND, Linkage, Load
from synth.planar.geometry import Array, Geometry, cross, dot, point_rates
from synth.planar.mover import Mover, whole_turns

_PARTS = {"fx": {"force": 1 + 0j}, "fy": {"force": 1j}, "torque": {"torque": 1.0}}


def _factor(load: Load, mover: Mover, inputs: Array) -> Array:
    if not load.scale:
        return np.ones(len(inputs))
    if not mover.geometry.linkage.inputs:
        raise InputError(f"loads: the load on {load.link} has a scale, which needs an input")
    places, factors = np.array(load.scale).T
    repeats = mover.cycle.full_turn
    if mover.rocks:
        # A rocker's angle and its scale may be named whole turns apart.
        middle, repeats = mover.cycle.middle, bool(np.ptp(places) == 360)
        inputs = inputs + whole_turns(middle - inputs)
        if places[0] > mover.cycle.end or places[-1] < mover.cycle.start:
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


def applied(mover: Mover, states: Array, inputs: Array) -> Array:
    """Loads and weight by row and link: a force, and its moment about the link's origin in the file's length unit."""
    geometry, wrenches, ones = (
        mover.geometry,
        np.zeros((*states.shape[:2], 3)),
        np.ones(len(states)),
    )
    linkage = geometry.linkage
    for load in linkage.loads:
        factor = _factor(load, mover, inputs)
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


def with_table(linkage: Linkage, source: Source) -> Linkage:
    """The linkage with the loads of a table as well: the input, then columns such as `ram.fx` or `rocker.torque`."""
    name, (header, units, rows) = source_name(source), read_numbers(source)
    if not linkage.inputs:
        raise InputError(f"{name} gives loads against the input, but the linkage has none")
    if len(rows[0]) == 2 and "." not in "".join(header[1:]):
        first, second = linkage.inputs[0].links
        header = ["", f"{first if second == GROUND else second}.torque"]
        note(f"the second column of {name} is taken as {header[1]}")
    geometry = Geometry(linkage)
    places = {link: (at, 0j) for at, link in enumerate(linkage.links)} | {
        joint: mark for joint, mark in geometry.marks().items() if joint not in linkage.links
    }
    known = [f"{place}.{part}" for place, (link, _) in places.items() if link for part in _PARTS]
    if not header:
        raise InputError(f"{name} needs a row of titles, such as: input, {known[0]}, {known[2]}")
    check_unit(name, units, 0, "deg" if geometry.turning[0] else linkage.length_unit)
    loads = []
    for column, title in enumerate(header[1:], 1):
        place, _, part = title.rpartition(".")
        alike = [other for other in places if other.casefold() == place.casefold()]
        place, part = alike[0] if len(alike) == 1 else place, part.lower()
        if f"{place}.{part}" not in known:
            hint = did_you_mean(title, known, listing="choose from")
            raise InputError(
                f"{name}: the column {excerpt(title)} names no load on a moving link or its point{hint}"
            )
        check_unit(
            name, units, column, linkage.length_unit and ("N·m" if part == "torque" else "N")
        )
        link, at = places[place]
        scale = tuple((row[0], row[column]) for row in rows)
        loads.append(Load(linkage.links[link], at, scale=scale)._replace(**_PARTS[part]))  # type: ignore[arg-type]
    return replace(linkage, loads=(*linkage.loads, *loads))
