"""A gear train as a linkage that turns: a frame, inputs, a place for each axis, and teeth."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import combinations, islice

import numpy as np

from synth._base.errors import WorkError
from synth.model.linkage import GEAR, Linkage, LinkageJoint
from synth.planar.dimensioning.sketches import (
    BAR,
    distances,
    driven,
    joints_at,
    link_names,
    paced,
    spread,
)
from synth.planar.geometry import Array
from synth.structure import epicyclic
from synth.structure.joint import Pair
from synth.structure.model import Structure
from synth.structure.pair_types import HINGE, MESH

MODULE = 2.5  # so that two wheels a BAR apart have 48 teeth between them
CANDIDATES = 200
SHARES = np.array([1 / 3, 3 / 8, 5 / 12, 1 / 2, 7 / 12, 5 / 8, 2 / 3])  # of those, on one wheel


def is_train(structure: Structure) -> bool:
    return MESH in structure.pair_types and epicyclic.fault(structure) is None


def _main_axis(structure: Structure) -> tuple[int, ...]:
    return max(epicyclic.axes(structure), key=len)


def with_frame(structure: Structure) -> Structure:
    """A link of the axis with the most links is held: a wheel, if two other links are left."""
    axis, meshes = _main_axis(structure), epicyclic.meshes(structure)
    carried = {link: sum(mesh.carrier == link for mesh in meshes) for link in range(structure.size)}
    load = carried.__getitem__
    frame = min(axis, key=load) if len(axis) > 2 else max(carried, key=load)
    return structure.replace(frame=frame)


def _input_sets(structure: Structure) -> Iterator[tuple[Pair, ...]]:
    """Wheels on the frame come first, then carriers, then the hinges of moving links."""
    carriers = {mesh.carrier for mesh in epicyclic.meshes(structure)}
    pairs = [pair for axis in epicyclic.axes(structure) for pair in combinations(axis, 2)]
    pairs.sort(key=lambda pair: (structure.frame not in pair, len(carriers.intersection(pair))))
    return islice(combinations(pairs, epicyclic.mobility(structure)), 200)


def _places(structure: Structure, random: np.random.Generator) -> Array:
    """The axes: a BAR apart if their wheels mesh, and else farther. The main one is at 0."""
    axes = epicyclic.axes(structure)
    bars = np.array([(mesh.axis_a, mesh.axis_b) for mesh in epicyclic.meshes(structure)])
    starts = BAR * random.normal(size=(6, 2 * len(axes))).view(complex)
    layouts = spread(starts, distances(len(axes), bars), 60)
    gaps = abs(layouts[:, :, None] - layouts[:, None]) + 2 * BAR * np.eye(len(axes))
    places = layouts[gaps.min(axis=(1, 2)).argmax()]
    first = places[bars[0, 1]] - places[bars[0, 0]]
    places = (places - places[axes.index(_main_axis(structure))]) * BAR / first
    return np.array(places.round(1) + 0.0)


def _teeth(structure: Structure, places: Array, random: np.random.Generator) -> Array:
    """By candidate, mesh and wheel. Wheels between the same two axes have one module.

    Of two wheels on one axis that mesh with the same link, the second is a ring about it.
    """
    meshes, main = epicyclic.meshes(structure), _main_axis(structure)
    teeth = np.empty((CANDIDATES, len(meshes), 2), int)
    sharing = defaultdict(list)
    for at, mesh in enumerate(meshes):
        total = round(2 * abs(places[mesh.axis_a] - places[mesh.axis_b]) / MODULE)
        teeth[:, at, 0] = (total * random.choice(SHARES, CANDIDATES)).round()
        teeth[:, at, 1] = total - teeth[:, at, 0]
        sharing[mesh.a, mesh.axis_b].append((mesh.b == structure.frame, at, 0, total))
        sharing[mesh.b, mesh.axis_a].append((mesh.a == structure.frame, at, 1, total))
    settled = set[int]()
    for _, around in sorted(sharing.items(), key=lambda item: item[0][0] in main):
        if len(around) > 1 and settled.isdisjoint(at for _, at, _, _ in around):
            (_, sun, side, _), *_, (_, ring, own, total) = sorted(around)
            # A stepped planet is the way out if one wheel would lock the train.
            stepped = np.arange(CANDIDATES) >= CANDIDATES // 2
            teeth[:, ring, own] = np.where(stepped, teeth[:, ring, own], teeth[:, sun, side])
            teeth[:, ring, 1 - own] = -total - teeth[:, ring, own]
            settled |= {sun, ring}
    return teeth


def _merits(structure: Structure, inputs: Sequence[Pair], teeth: Array) -> Array:
    """The least speed of a hinge over the greatest, by Willis's equations."""
    meshes, size = epicyclic.meshes(structure), structure.size
    matrix = np.zeros((len(teeth), len(meshes) + 1 + len(inputs), size))
    for at, mesh in enumerate(meshes):
        matrix[:, at, [mesh.a, mesh.b]] = teeth[:, at]
        matrix[:, at, mesh.carrier] = -teeth[:, at].sum(axis=1)
    matrix[:, len(meshes), structure.frame] = 1
    for at, pair in enumerate(inputs, len(meshes) + 1):
        matrix[:, at, pair] = -1, 1
    if matrix.shape[1] != size:
        return np.zeros(len(teeth))
    regular = abs(np.linalg.det(matrix)) > 0.5  # it is a whole number
    matrix[~regular] = np.eye(size)
    paces = np.concatenate([np.zeros(len(meshes) + 1), 1 / np.arange(1, len(inputs) + 1)])
    speeds = np.linalg.inv(matrix) @ paces
    hinges = np.array([p for axis in epicyclic.axes(structure) for p in combinations(axis, 2)])
    turning = abs(speeds[:, hinges[:, 0]] - speeds[:, hinges[:, 1]])
    return np.array(regular * turning.min(axis=1) / (turning.max(axis=1) + 1e-30))


def train(structure: Structure, random: np.random.Generator) -> Linkage:
    """A linkage in which every hinge of a train with a frame turns."""
    places = _places(structure, random)
    teeth = _teeth(structure, places, random)
    for inputs in [structure.inputs] if structure.inputs else _input_sets(structure):
        merits = _merits(structure, inputs, teeth)
        merits[CANDIDATES // 2 :] /= 3
        if merits.max() > 1e-6:
            break
    else:
        raise WorkError(
            f"no teeth were found with which the inputs of {structure.id} turn all its links; "
            f"it needs {epicyclic.mobility(structure)} that are independent"
        )
    is_axis = np.array([joint.type == HINGE for joint in structure.joints])
    points = np.zeros(len(is_axis), complex)
    points[is_axis] = places
    joints, names = joints_at(structure, points, points.real), link_names(structure)
    centres = [joint.name for joint in joints if joint.type == HINGE]
    wheels = zip(epicyclic.meshes(structure), teeth[merits.argmax()].tolist(), strict=True)
    for at, (mesh, counts) in zip(np.flatnonzero(~is_axis), wheels, strict=True):
        joints[at] = LinkageJoint(
            joints[at].name,
            (names[mesh.a], names[mesh.b]),
            GEAR,
            centres=(centres[mesh.axis_a], centres[mesh.axis_b]),
            teeth=tuple(counts),
        )
    return paced(driven(structure, joints, inputs), 1.0)
