"""The number of complex assembly modes of a structure in general position."""

import math

import numpy as np

from synth._base.errors import InputError
from synth.planar.dimensioning.sketches import sketched
from synth.planar.geometry import Geometry
from synth.planar.groups import decompose
from synth.planar.modes import complex_count
from synth.structure.model import Structure
from synth.structure.pair_types import HINGE, SLIDER
from synth.structure.rank import PLANAR_FAMILY


def has_modes(structure: Structure) -> bool:
    """Whether its pairs are of the types whose modes can be counted."""
    return structure.family == PLANAR_FAMILY and set(structure.pair_types) <= {HINGE, SLIDER}


def count_modes(entry: Structure) -> int:
    """The greatest count on which two random sets of dimensions agree."""
    if not has_modes(entry):
        raise InputError(
            "counting modes needs a planar structure (family 3) of hinges and sliders, "
            f"and {entry.id} is not"
        )
    framed = entry if entry.frame is not None else entry.replace(frame=0)
    counts = []
    # Random dimensions now and then push a solution out so far that it is lost, but they never add
    # one.
    for seed in range(5):
        random, joints = np.random.default_rng(seed), len(entry.joints)
        points = random.normal(size=joints) + 1j * random.normal(size=joints)
        geometry = Geometry(sketched(framed, entry.inputs, points, random.uniform(0, 180, joints)))
        groups, loose = decompose(geometry, geometry.sketch)
        if loose:
            raise InputError(
                f"{entry.id} can move; modes are counted for a truss, a group, "
                "or a drive with its inputs"
            )
        inputs = geometry.input_values(geometry.sketch)
        counts.append(
            math.prod(complex_count(geometry, group, geometry.sketch, inputs) for group in groups)
        )
        if counts.count(max(counts)) == 2:
            break
    return max(counts)
