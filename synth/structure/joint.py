"""Joints, their types, and the graph that the kernels see."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from synth._ext.graph import Graph, Label
from synth.structure.pair_types import HINGE, LABEL_TYPES, PAIR_TYPES, SLIDER

WEDGE_FAMILY = 4

Pair = tuple[int, int]
Edge = tuple[int, int, int]  # two nodes and a kernel label


class Joint(NamedTuple):
    """A pair of two links, or a compound hinge of more.

    Attributes:
        links: The numbers of its links.
        type: "R" (hinge), "P" (slider), "p4" to "p1" (a pair of that class) or "G" (a mesh of a
            gear train).

    Example:
        >>> Joint((0, 1), "P").links
        (0, 1)
    """

    links: tuple[int, ...]
    type: str = HINGE


def pair_type(label: int, family: int) -> str:
    """The type that a kernel label stands for. The plain class-5 pair of family 4 is a slider."""
    return SLIDER if family == WEDGE_FAMILY else LABEL_TYPES[label]


def kernel_edges(
    size: int, joints: Iterable[Joint], family: int, inputs: Iterable[Pair] = ()
) -> list[Edge]:
    """An edge for each pair and input. Compound hinges become nodes, from `size` on."""
    edges = []
    hinge = size
    for links, kind in joints:
        if len(links) == 2:
            label = 0 if family == WEDGE_FAMILY else PAIR_TYPES[kind].label
            edges.append((links[0], links[1], label))
        else:
            edges += [(link, hinge, Label.ARM) for link in links]
            hinge += 1
    return edges + [(a, b, Label.INPUT) for a, b in inputs]


def kernel_graph(
    size: int,
    joints: Sequence[Joint],
    family: int,
    frame: int | None = None,
    inputs: Iterable[Pair] = (),
) -> Graph:
    hinges = sum(len(joint.links) > 2 for joint in joints)
    return Graph.of(
        size + hinges,
        kernel_edges(size, joints, family, inputs),
        hinges,
        -1 if frame is None else frame,
    )
