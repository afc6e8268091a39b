"""One rated design as rows of plain values."""

import math
from dataclasses import replace

import numpy as np

from synth._base.errors import InputError
from synth._base.notes import note
from synth.gears.geometry import planet_sets
from synth.gears.rated.loading import Gearset, Loading, SizingRules
from synth.gears.rated.toothing import toothing
from synth.model.train import Array, Record, Train
from synth.model.train_design import Design

_OF_A_PAIR = (
    *("centre_distance", "working_angle", "contact_ratio", "overlap_ratio", "sliding"),
    *("contact_stress", "root_stress", "efficiency", "contact_safety", "root_safety"),
)
_REMEDIES = {
    "undercut": "give it more shift or more teeth",
    "pointed tip": "give it less shift or a smaller tip",
    "contact ratio": "it is below 1, so the teeth lose contact",
    "involute interference": "a tip reaches below a base circle; give the pinion more shift",
    "fillet interference": "a tip runs into its mate's root fillet; shorten it, "
    "or leave its shift open",
    "tip interference": "the tips collide as they part; give the ring more teeth",
    "clearance": "a tip comes within 0.1 modules of its mate's root; shorten it",
    "centre distance": "the shifts do not fit it; leave one of them open",
}


def gearset_of(design: Design, rules: SizingRules, distance: float | None = None) -> Gearset:
    """One design with its geometry complete."""
    train = design.train
    geometry = toothing(train, train.teeth, distance=distance)
    return Gearset(train, train.teeth, design.counts, geometry, rules)


def _one(values: Array) -> float | None:
    value = float(values.flat[0])
    return value + 0.0 if math.isfinite(value) else None


def wheel_geometry(gears: Gearset) -> list[Record]:
    """What does not depend on the load."""
    return [
        {
            "shift": _one(flanks.shift),
            "helix": round(math.degrees(flanks.helix), 10),
            "faults": gears.toothing.wheel_faults(wheel),
        }
        for wheel, flanks in sorted(gears.toothing.flanks.items())
    ]


def mesh_geometry(gears: Gearset) -> list[Record]:
    """What does not depend on the load."""
    return [
        {
            "working_angle": _one(mesh.angle * 180 / math.pi),
            "contact_ratio": _one(mesh.contact_ratio),
            "sliding": [
                _one(1 - 1 / speed) if speed[0] > 0 else None for speed in mesh.root_speeds
            ],
            "faults": gears.toothing.mesh_faults(number),
        }
        for number, mesh in sorted(gears.toothing.meshes.items())
    ]


def mesh_loads(loading: Loading) -> list[Record]:
    """The sizes and stresses of each mesh. Its torque is that of one copy of its first wheel."""
    gears, rows = loading.gears, []
    for mesh, (first, _) in enumerate(gears.train.meshes):
        safeties = [loading.safeties(mesh, side) for side in (0, 1)]
        torque = abs(loading.forces[mesh] * float(gears.teeth[first, 0])) / gears.paths[mesh]
        bevel = gears.train.wheels[first].bevel
        rows.append(
            {
                "centre_distance": None if bevel else _one(loading.extents.distances[mesh]),
                "overlap_ratio": _one(gears.strengths[mesh].overlap(loading.face(mesh))),
                "torque": _one(torque),
                "load_sharing": _one(gears.sharing[mesh]),
                "contact_stress": _one(loading.contact_stress(mesh)),
                "root_stress": [_one(loading.root_stress(mesh, side)) for side in (0, 1)],
                "contact_safety": [_one(contact) for contact, _ in safeties],
                "root_safety": [_one(root) for _, root in safeties],
            }
        )
    return rows


def wheel_loads(loading: Loading) -> list[Record]:
    """The sizes of each wheel, and the worst of its meshes' figures."""
    gears, meshes, rows = loading.gears, mesh_loads(loading), []
    for wheel, own in enumerate(gears.meshes_of):
        ends = [(meshes[mesh], gears.train.meshes[mesh].index(wheel)) for mesh in own]
        row = {
            "module": _one(loading.modules[wheel]),
            "width": _one(loading.widths[wheel]),
            "tip": _one(2 * abs(gears.toothing.tips[wheel]) * loading.modules[wheel]),
            "contact_stress": max(mesh["contact_stress"] or 0.0 for mesh, _ in ends),
            "root_stress": max(mesh["root_stress"][side] or 0.0 for mesh, side in ends),
        }
        for key in ("contact_safety", "root_safety"):
            row[key] = min(filter(None, (mesh[key][side] for mesh, side in ends)), default=None)
        rows.append(row)
    return rows


def verdict(wheels: list[Record], rules: SizingRules) -> Record:
    """The least safety factors of the wheels, and whether they are enough."""
    wanted = {"contact_safety": rules.contact_safety, "root_safety": rules.root_safety}
    least = {key: min(filter(None, (row[key] for row in wheels)), default=None) for key in wanted}
    short = [key for key, value in least.items() if value is not None and value < wanted[key]]
    for key in short:
        note(f"the {key.replace('_', ' ')} is {least[key]:.3g}, below the {wanted[key]:g} wanted")
    return least | {"safe": not short}


def note_faults(gears: Gearset) -> list[str]:
    """Make a note of each fault of the geometry, and return them with their places."""
    train, geometry = gears.train, gears.toothing
    places = [
        (f"wheel {wheel.name}", geometry.wheel_faults(number))
        for number, wheel in enumerate(train.wheels)
    ]
    places += [
        (f"mesh {train.mesh_name(mesh)}", geometry.mesh_faults(mesh))
        for mesh in range(len(train.meshes))
    ]
    for place, faults in places:
        for fault in faults:
            note(f"{place}: {fault} ({_REMEDIES[fault]})")
    return [f"{place}: {fault}" for place, faults in places for fault in faults]


def conditions(loading: Loading) -> list[dict[str, bool]]:
    """Coaxiality, assembly and neighbours of each planet set, with the true teeth."""
    gears, found = loading.gears, []
    for planets, count in zip(planet_sets(gears.train), gears.counts, strict=True):
        met = planets.conditions(gears.teeth, int(count), turns=720, extents=loading.spaced)
        found.append({name: bool(holds[0]) for name, holds in met.items()})
        meshes = [mesh for span in planets.spans.values() for mesh in span]
        faults = {fault for mesh in meshes for fault in gears.toothing.mesh_faults(mesh)}
        # Teeth that close only with shifts that ruin them do not close.
        forced = "contact ratio" in faults and not planets.fits(gears.teeth)[0]
        found[-1]["coaxiality"] &= not (forced or "centre distance" in faults)
    return found


def as_cut(loading: Loading) -> Train:
    """The train with the shifts and sizes of its wheels written down, as a workshop needs them."""
    gears = loading.gears
    rows = zip(gears.train.wheels, wheel_geometry(gears), wheel_loads(loading), strict=True)
    wheels = []
    for (wheel, shape, size), material in zip(rows, gears.materials, strict=True):
        shift = round(shape["shift"], 5) + 0.0
        cut = {"module": size["module"], "width": size["width"], "tip": round(size["tip"], 4)}
        wheels.append(wheel._replace(shift=shift, material=material, **cut))
    return replace(gears.train, wheels=tuple(wheels))


def pair_report(
    design: Design, rules: SizingRules, distance: float | None, torque: float
) -> tuple[Record, Loading]:
    """The rating of a pair or a planetary set, with ``torque`` on its first wheel."""
    train, gears = design.train, gearset_of(design, rules, distance)
    if not gears.toothing.meshing[0]:
        raise InputError(
            "these teeth do not mesh: the contact ratio is not from 0.5 to 3, or the base circles "
            "overlap; check the shifts, tips and centre distance"
        )
    # An idler passes on the force that it takes.
    force = np.array([torque / abs(float(gears.teeth[0, 0]))])
    loading = Loading(gears, [force] * len(train.meshes))
    rows = zip(mesh_geometry(gears), mesh_loads(loading), gears.efficiencies, strict=True)
    meshes = [shape | loads | {"efficiency": _one(own)} for shape, loads, own in rows]
    wheels = wheel_loads(loading)
    result = {key: meshes[0][key] for key in _OF_A_PAIR} | {
        "safe": verdict(wheels, rules)["safe"],
        "faults": note_faults(gears),
        "module": wheels[0]["module"],
        "width": [row["width"] for row in wheels],
        "shift": [row["shift"] for row in wheel_geometry(gears)],
        "tips": [row["tip"] for row in wheels],
        "id": train.structure.id,
    }
    return (result | {"meshes": meshes} if len(meshes) > 1 else result), loading
