"""The mobility of sets of links: rigid and over-constrained parts."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

from synth._base.notes import note
from synth._ext import pebbles
from synth._ext.graph import Graph
from synth._ext.rigid import smallest_rigid
from synth.structure.joint import Joint, Pair, kernel_graph
from synth.structure.rank import freedoms, locked_graph, locked_parts

if TYPE_CHECKING:
    from synth.structure.model import Structure

SEARCH_STEPS = 200_000_000  # for a smallest rigid part among redundant constraints; a few seconds


def is_degenerate(structure: Structure) -> bool:
    """Whether some set of two or more links, perhaps the whole, is rigid."""
    if structure.sliders:
        return bool(locked_parts(structure))
    return smallest_rigid(structure._graph, freedoms(structure), 0) is not None


def rigid_part(structure: Structure) -> tuple[int, ...] | None:
    """A smallest set of two or more links with mobility 0 or less, or None.

    The formula misjudges sliders, so with them the part is sought among the links that rank shows
    to be locked. Where the formula sees nothing rigid among these, all the links locked to each
    other are given.
    """
    if not structure.sliders:
        return _smallest(structure._graph, structure)
    parts = [
        _smallest(
            kernel_graph(structure.size, _inside(structure, set(part)), structure.family), structure
        )
        or part
        for part in locked_parts(structure)
    ]
    return min(parts, key=len, default=None)


def overconstrained_part(
    structure: Structure, inputs: Sequence[Pair] = ()
) -> tuple[int, ...] | None:
    """A set of links whose mobility by formula is negative with the `inputs` locked, or None."""
    return pebbles.overconstrained(locked_graph(structure, inputs), freedoms(structure))


def _inside(structure: Structure, links: set[int]) -> list[Joint]:
    cut = (
        Joint(tuple(link for link in on if link in links), kind) for on, kind in structure.joints
    )
    return [joint for joint in cut if len(joint.links) > 1]


def _smallest(graph: Graph, structure: Structure) -> tuple[int, ...] | None:
    found = smallest_rigid(graph, freedoms(structure), SEARCH_STEPS)
    if found is None:
        return None
    part, proved = found
    if not proved:
        remark = (
            "there are too many redundant constraints to rule out a rigid part of fewer "
            f"than {len(part)} links"
        )
        note(remark)
    return part
