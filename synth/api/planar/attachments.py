"""What an analysis leaves in the catalogue."""

import os
from collections.abc import Iterable, Mapping
from typing import Any, TypeAlias

import numpy as np

from synth.api.spatial.solvers import figures_and_peaks
from synth.model.inputs import input_labels
from synth.model.linkage import CAM
from synth.planar.branch import Branch
from synth.planar.motion import MotionTable, reactions
from synth.structure.model import Structure

Result: TypeAlias = tuple[str, dict[str, Any], dict[str, Any]]
"""The name of an analysis, its parameters and its values."""


def attach(db: str | os.PathLike[str], structure: Structure, results: Iterable[Result]) -> None:
    from synth.catalog.catalog import Catalog

    with Catalog(db) as catalog:
        for result in results:
            catalog.attach(structure, *result)


def of_cycle(branch: Branch, parameters: Mapping[str, Any]) -> Result:
    """The range of the input, the cycle figures of the default output, and the peak rates."""
    figures = figures_and_peaks(branch)
    figures["range"] = figures["input_to"] - figures["input_from"]
    known = {name: value for name, value in figures.items() if value is not None}
    tables = branch.geometry.linkage.to_dict()
    return "motion", {**parameters, "linkage": tables}, known


def of_forces(motion: MotionTable, parameters: Mapping[str, Any]) -> Result:
    """The peak forces of the rows."""
    inputs = motion["input"]
    rows = {"from": inputs[0], "to": inputs[-1], "steps": len(inputs)}
    return "forces", {**parameters, **rows, "linkage": motion.linkage.to_dict()}, peaks(motion)


def of_motion(motion: MotionTable, parameters: Mapping[str, Any]) -> list[Result]:
    """The figures of the whole cycle, and the peak forces of the rows."""
    results = [of_cycle(motion._branch, parameters)] if motion.linkage.inputs else []
    if motion.power_error is not None:
        results.append(of_forces(motion, parameters))
    return results


def peaks(motion: MotionTable) -> dict[str, Any]:
    """The greatest efforts of a run."""
    labels = input_labels(motion.linkage)
    drives = [f"{label}.drive" for label in labels[:1] if f"{label}.drive" in motion]
    efforts, moments = ["shaking.m", *drives], [n for n in motion if n.startswith("shaking.m")]
    names = [name for name in motion if name.endswith((".fx", ".fy", ".fz"))]
    forces: dict[str, float] = {}
    for block in motion.blocks([*names, *moments, *drives]):
        block["shaking.m"] = np.linalg.norm([block[name] for name in moments], axis=0)
        for name, values in (reactions(block) | {name: block[name] for name in efforts}).items():
            forces[name] = float(
                np.max(abs(values[np.isfinite(values)]), initial=forces.get(name, 0))
            )
    moment, *drive = (forces.pop(name) for name in efforts)
    shaking, _ = forces.pop("shaking"), forces.pop("ground")
    worst = max(forces, key=forces.__getitem__, default=None)
    return {
        "peak_drive": drive[0] if drive else None,
        "peak_reaction": None if worst is None else forces[worst],
        "peak_reaction_in": worst,
        "peak_shaking_force": shaking,
        "peak_shaking_moment": moment,
        "redundant_constraints": motion.redundant,
        "indeterminate": list(motion.indeterminate),
        "peak_reactions": forces,
        **_of_contacts(motion),
    }


def _of_contacts(motion: MotionTable) -> dict[str, Any]:
    """The figures of friction and of cams, if the linkage has any."""
    found: dict[str, Any] = {}
    if motion.efficiency is not None:
        names = ("efficiency", "reverse_efficiency", "self_locking")
        found |= {name: getattr(motion, name) for name in names}
    if any(joint.type == CAM for joint in motion.linkage.joints):
        found |= {"undercut": bool(motion.undercut), "contact_lost": bool(motion.contact_lost)}
    return found
