"""The true mobility in general position: the links' freedoms less the rank of the constraints."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from typing import TYPE_CHECKING

from synth._ext import motions, pebbles
from synth._ext.graph import Graph
from synth.structure.joint import Pair, kernel_graph
from synth.structure.pair_types import HINGE

if TYPE_CHECKING:
    from synth.structure.model import Structure

PLANAR_FAMILY = 3


def freedoms(structure: Structure) -> int:
    """The freedoms of a free link of its family."""
    return 6 - structure.family


def locked_graph(structure: Structure, locked: Sequence[Pair]) -> Graph:
    """The kernels' view, with one more constraint for each locked pair."""
    return kernel_graph(structure.size, structure.joints, structure.family, structure.frame, locked)


def is_special(structure: Structure) -> bool:
    """Whether it has sliders or named pairs, whose constraints are not in general position."""
    return bool(structure.sliders) or (structure._has_geometry and structure.pair_set != HINGE)


def mobility(structure: Structure, locked: Sequence[Pair] = ()) -> int:
    """The independent motions in general position, with the `locked` class-5 pairs held still.

    >>> wedge = synth.Structure([(0, 1, "P"), (1, 2, "P"), (2, 0, "P")])
    >>> wedge.dof, mobility(wedge), redundant(wedge)
    (0, 1, 1)
    """
    graph = locked_graph(structure, locked)
    # Counting gives the rank for plain pairs (Tay, 1984), and for compound hinges in the plane
    # (Laman, 1970).
    if is_special(structure) or (structure.compound and structure.family != PLANAR_FAMILY):
        return motions.solve(graph, freedoms(structure), structure._shapes)[0]
    return structure.dof - len(locked) + pebbles.redundant(graph, freedoms(structure))


def redundant(structure: Structure) -> int:
    """The constraints that the others make needless: the true mobility less the formula's."""
    return mobility(structure) - structure.dof


def locked_parts(structure: Structure) -> list[tuple[int, ...]]:
    """The largest sets of two or more links that move as one body in general position."""
    bodies = defaultdict(list)
    shapes = structure._shapes if is_special(structure) else ()
    for link, body in enumerate(motions.solve(structure._graph, freedoms(structure), shapes)[1]):
        bodies[body].append(link)
    return [tuple(links) for links in bodies.values() if len(links) > 1]


def sliders_fit(structure: Structure) -> bool:
    """Whether, in general position, the mobility is the formula's and no two links move as one.

    A group must have no locked links once it is taken off its base, and a truss once any one link
    is taken away.
    """
    return motions.sliders_fit(structure._graph, freedoms(structure), structure._shapes)
