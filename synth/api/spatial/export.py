"""A spatial linkage in the formats of simulators."""

from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from synth._base.errors import InputError, SynthError
from synth._base.notes import note
from synth.formats.linkages import writer
from synth.formats.linkages.multibody import from_space
from synth.model.spatial_linkage import ZERO, SpatialLinkage, SpatialMass
from synth.spatial.assembly import branch_of, closed_geometry
from synth.spatial.geometry import Array

SPATIAL_FORMATS = ("mjcf", "sdf")


def _triples(values: Array) -> Any:
    return tuple(map(_triples, values)) if values.ndim > 1 else tuple((values + 0.0).tolist())


def posed(linkage: SpatialLinkage) -> SpatialLinkage:
    """The linkage as it stands once assembled, with its masses in ground axes and no loads."""
    geometry = closed_geometry(linkage)
    with suppress(SynthError):  # a simulator needs the dimensions that agree exactly
        if (moving := branch_of(linkage).geometry).offsets.tolist() == geometry.offsets.tolist():
            geometry = moving
    axes = {pair.joint.name: geometry.vectors[pair.number, 1:] for pair in geometry.pairs}
    joints = []
    for name, (_, point) in geometry.marks().items():
        axis, axis2 = _triples(axes.get(name, np.zeros((2, 3))))
        at = _triples(geometry.outside(point).round(14 - int(np.log10(geometry.size))))
        joint = linkage.joint[name]._replace(at=at, axis=axis, axis2=axis2, at2=None, skew=ZERO)
        joints.append(joint)
    masses = []
    for link, mass, inertia, centre in linkage.masses:
        own = geometry.own_axes(geometry.number[link])[:, :3]
        at = geometry.outside(geometry.point(geometry.number[link], centre))
        masses.append(SpatialMass(link, mass, _triples(own @ inertia @ own.T), _triples(at)))
    inputs = [
        drive._replace(range=tuple(end - float(drawn) for end in drive.range))
        for drive, drawn in zip(linkage.inputs, geometry.inputs / geometry.units, strict=True)
    ]
    changed: dict[str, Any] = {"joints": (*joints,), "masses": (*masses,), "inputs": (*inputs,)}
    changed |= {"dh": (), "lengths": (), "loads": (), "in_ground_axes": linkage.links[1:]}
    return replace(linkage, **changed)


def foreign_text(linkage: SpatialLinkage, format: str) -> str:
    if format not in SPATIAL_FORMATS:
        raise InputError(f"the format {format} holds planar linkages only; use toml, mjcf or sdf")
    text = writer.robot_text(
        from_space.to_multibody(posed(linkage), format), linkage.length_unit, format
    )
    accelerations = any(drive.acceleration for drive in linkage.inputs)
    held = {"loads": linkage.loads, "springs": linkage.springs, "accelerations": accelerations}
    if lost := [name for name, has in held.items() if has]:
        note(f"the format {format} leaves out {', '.join(lost)}")
    return text
