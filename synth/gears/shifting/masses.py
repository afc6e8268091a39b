"""A transmission sized for the worst of its gears. Lengths are in mm."""

import math
from collections.abc import Sequence

import numpy as np

from synth.gears.equations import Equations
from synth.gears.rated.loading import Gearset, Loading
from synth.gears.rated.parts import LEAST_PLATE, Gearbox
from synth.gears.shifting.arrangement import AxialRow
from synth.gears.shifting.shift_table import Gear, Transmission

LINING_FRICTION, LINING_PRESSURE, RESERVE = 0.12, 2.0, 1.5
"""Of wet plates: the coefficient, the pressure in MPa, and the capacity over the torque."""
FACE = 1.8
"""The thickness of plate for each rubbing face."""
BRAKE_PISTON, CLUTCH_PISTON = 8.0, 16.0
"""The piston and its cylinder as a further thickness of plate. A clutch has a drum as well."""
STATION = 0.1
"""The length of drum that passes one part, over the diameter."""


def sized(
    transmission: Transmission,
    gears: Sequence[Gear],
    gearset: Gearset,
    meshes: Equations,
    torque: float,
    arrangement: AxialRow | None,
) -> tuple[Gearbox, dict[str, float]]:
    """The gearbox for an input torque, and the kilograms of each kind of part."""
    count, elements = len(meshes.meshes), transmission.controls.elements
    forces = [torque * transmission.forces(gear, meshes) for gear in gears]
    on_meshes = np.array([own[:count] for own in forces])
    worst = np.take_along_axis(on_meshes, abs(on_meshes).argmax(axis=0)[None], axis=0)[0]
    duty = transmission.design.duty
    box = Gearbox(Loading(gearset, list(worst)), duty.fixed, duty.inputs, duty.outputs)
    held = [0.0] * len(elements)
    for gear, own in zip(gears, forces, strict=True):
        for element, value in zip(gear.engaged[::-1], own[::-1, 0], strict=False):
            held[element] = max(held[element], abs(float(value)))
    diameter, density = float(box.diameter[0]), gearset.rules.density * 1e-9
    packs = [
        _pack(own, diameter, BRAKE_PISTON if element.is_brake else CLUTCH_PISTON)
        for element, own in zip(elements, held, strict=True)
    ]
    parts = {name: float(mass[0]) for name, mass in box.parts.items()}
    parts["elements"] = density * sum(packs)
    parts["drums"] = density * _drums(arrangement, diameter) if arrangement else 0.0
    return box, parts


def _pack(torque: float, diameter: float, piston: float) -> float:
    """The volume of a pack of plates, with the length of housing that it takes."""
    radius = 0.4 * diameter
    area = 2 * math.pi * radius * 0.2 * radius
    per_face = LINING_FRICTION * LINING_PRESSURE * area * radius / 1000
    faces = 2 * max(1, math.ceil(RESERVE * torque / per_face / 2))
    return (area + math.pi * diameter * LEAST_PLATE) * (FACE * faces + piston)


def _drums(arrangement: AxialRow, diameter: float) -> float:
    """The volume of the webs, and of the drums and sleeves between the parts."""
    webs = sum(station.kind == "web" for station in arrangement.stations)
    tubes = sum((run.last - run.first) * (0.9 if run.is_drum else 0.3) for run in arrangement.runs)
    return math.pi * diameter**2 * LEAST_PLATE * (webs * 0.16 + tubes * STATION)
