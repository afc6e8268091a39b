"""Drawing a scheme as it is embedded: no links cross, and the frame's pairs lie outside."""

import math

import numpy as np

from synth.planar.dimensioning.sketches import BAR, spread
from synth.planar.geometry import Array
from synth.structure.embedding import Side, faces
from synth.structure.model import Structure

BLENDS = np.array([0, 0.4, 0.7, 1])[:, None, None]  # from Tutte's drawing to an evenly spread one


def has_embedding(structure: Structure) -> bool:
    """Whether it is a scheme that could be drawn in a wrong way."""
    return structure.embedding is not None and structure.size > 3


def _regions(structure: Structure) -> list[tuple[Side, ...]]:
    """The faces. One that touches the frame is cut there, so that each part starts on it."""
    regions = []
    for face in faces(structure):
        cuts = [at for at, (link, _) in enumerate(face) if link == structure.frame] or [0]
        ends = [*cuts[1:], cuts[0] + len(face)]
        regions += [(face * 2)[start:end] for start, end in zip(cuts, ends, strict=True)]
    return regions


def tutte_drawings(
    structure: Structure, random: np.random.Generator, number: int
) -> tuple[Array, Array]:
    """Rows of the centres of the links, and rows of the points of the joints.

    The frame's pairs stand on a circle. Every other link, joint and face lies at a mean of its
    neighbours, with random weights; by Tutte (1963) and Floater (2003) nothing then crosses.
    The joints of each moving link run anticlockwise.
    """
    assert structure.embedding is not None and structure.frame is not None
    regions, size, frame = _regions(structure), structure.size, structure.frame
    first = size + len(structure.joints)
    near = np.zeros((first + len(regions),) * 2)
    outer = {}
    for node, region in enumerate(regions, first):
        for link, joint in region:
            near[node, size + joint] = 1
            if link == frame:
                outer[joint] = node
            else:
                near[link, size + joint] = near[node, link] = 1
    ring = [node for joint in structure.embedding[frame] for node in (outer[joint], size + joint)]
    weights = (near + near.T) * random.uniform(0.5, 2, (number, *near.shape))
    matrix = np.eye(len(near)) * weights.sum(axis=2, keepdims=True) - weights
    matrix[:, [frame, *ring]] = np.eye(len(near))[[frame, *ring]]
    fixed = np.zeros((number, len(near), 1), complex)
    radius = 0.6 * BAR * math.sqrt(len(structure.joints))
    fixed[:, ring, 0] = radius * np.exp(-2j * np.pi * np.arange(len(ring)) / len(ring))
    places = np.linalg.solve(matrix, fixed)[..., 0]
    return places[:, :size], places[:, size:first]


def evened(drawings: Array, apart: Array) -> Array:
    """The drawings, and copies of them that are more and more evenly spread, but may cross."""
    even = spread(drawings, apart)
    return np.array(drawings * (1 - BLENDS) + even * BLENDS).reshape(-1, len(apart))


def polygons(structure: Structure) -> Array:
    """The sides of the moving links and of the contours, anticlockwise.

    A row has two joints, the number of their polygon, and 1 if that is a link.
    """
    assert structure.embedding is not None
    rings = [(own, 1) for link, own in enumerate(structure.embedding) if link != structure.frame]
    rings += [
        (tuple(joint for _, joint in reversed(region)), 0)
        for region in _regions(structure)
        if region[0][0] != structure.frame
    ]
    sides = [
        (joint, ring[(at + 1) % len(ring)], number, is_link)
        for number, (ring, is_link) in enumerate(rings)
        for at, joint in enumerate(ring)
    ]
    return np.array(sides, np.intc).reshape(-1, 4)
