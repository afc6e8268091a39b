"""The picture of a skeleton: parallel edges bow out, and an edge that returns is a petal."""

import cmath
import math
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import pairwise

from synth._base.errors import InputError
from synth.drawing.figure import MEDIUM, WHITE, Disc, Figure, Ink, Path, Shape, Text, placed, unit
from synth.drawing.structures.energy import GRAPH
from synth.drawing.structures.graph import DOT, EDGE, VERTEX
from synth.drawing.structures.look import Look
from synth.drawing.structures.pieces import arrange
from synth.structure.skeleton import Skeleton

MAX_EDGES = 400
_SPREAD = 1.45
_GAP = 0.2  # between the middles of two parallel edges
_PETAL = 0.65  # the length of a returning edge
_STEPS = [step / 24 for step in range(25)]


def skeleton_figure(skeleton: Skeleton, view: str | None, look: Look) -> Figure:
    """A skeleton as a graph, which is its only view."""
    if view not in (None, "graph"):
        raise InputError(f"a skeleton has no {view}; use the view graph")
    if len(skeleton.edges) > MAX_EDGES:
        raise InputError(f"a drawing may have {MAX_EDGES} edges at most")
    bundles = Counter(skeleton.edges)
    bars = [[a, b] for a, b in bundles if a != b]
    laid = arrange(dict(enumerate(bars)), GRAPH).points if bars else [0j]
    points = [point * _SPREAD for point in laid[: skeleton.vertices]]
    shapes: list[Shape] = []
    for (a, b), edges in bundles.items():
        if a == b:
            others = [points[sum(bar) - a] for bar in bars if a in bar]
            shapes += _petals(points[a], others, edges)
        else:
            shapes += _bows(points[a], points[b], edges)
    for vertex, at in enumerate(points):
        ink = Ink("link", width=MEDIUM, fill=WHITE if look.labels else EDGE.stroke)
        shapes.append(Disc(at, VERTEX if look.labels else DOT, ink))
        shapes += [Text(at, str(vertex), 0.2)] * look.labels
    return Figure(shapes, f"Graph of {skeleton.id}")


def _bows(start: complex, end: complex, edges: int) -> Iterator[Path]:
    across = 1j * unit(end - start)
    for edge in range(edges):
        height = _GAP * (edge - (edges - 1) / 2)
        steps = _STEPS if height else (0, 1)
        yield Path(
            [start + (end - start) * t + across * height * 4 * t * (1 - t) for t in steps], EDGE
        )


def _petals(vertex: complex, neighbours: Sequence[complex], edges: int) -> Iterator[Path]:
    """They share the widest angle that the other edges leave free."""
    angles = sorted(cmath.phase(point - vertex) for point in neighbours) or [math.pi]
    first, last = max(pairwise([*angles, angles[0] + math.tau]), key=lambda gap: gap[1] - gap[0])
    share = (last - first) / edges
    width = min(0.75 * share, 1.7)
    petal = [cmath.rect(_PETAL * math.sin(math.pi * t), width * (t - 0.5)) for t in _STEPS]
    for edge in range(edges):
        yield Path(placed(vertex, cmath.rect(1, first + share * (edge + 0.5)), petal), EDGE)
