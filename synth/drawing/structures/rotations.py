"""Plane embeddings of the graph that joins each body to its points."""

import itertools
from collections.abc import Iterator, Sequence

from synth._ext.graph import Graph
from synth._ext.planarity import blocks_and_planarity

Rotation = dict[int, list[int]]
"""The neighbours of each node, anticlockwise. Point p is node p and body b is node ~b."""

SEARCH_BUDGET = 400


def incidence(bodies: Sequence[Sequence[int]]) -> Rotation:
    return _graph_of([(~body, point) for body, points in enumerate(bodies) for point in points])


def reachable(graph: Rotation, start: int, without: int | None = None) -> set[int]:
    seen, pending = {start, without}, [start]
    while pending:
        for node in graph[pending.pop()]:
            if node not in seen:
                seen.add(node)
                pending.append(node)
    return {node for node in seen if node is not None and node != without}


def embeddings(graph: Rotation, limit: int) -> list[Rotation]:
    """Some plane embeddings of a connected graph, `limit` at most and no mirror images; none if it
    is not planar.
    """
    edges = _edges_of(graph)
    if not _is_planar(edges):
        return []
    if len(graph) <= 120 and (
        found := list(itertools.islice(_add_ears({}, _ears(graph), [SEARCH_BUDGET]), limit))
    ):
        return found
    # The search over ears gives many embeddings of a small graph, but it can lose its way in a
    # large one.
    import networkx as nx

    return [nx.check_planarity(nx.Graph(edges))[1].get_data()]


def _ears(graph: Rotation) -> list[list[int]]:
    """Paths that cover the edges, each starting on an earlier one; it ends on one too, where it
    can.
    """
    placed = {max(graph, key=lambda node: len(graph[node])): None}
    unused = {node: list(neighbours) for node, neighbours in graph.items()}
    ears = []
    while (start := next((node for node in placed if unused[node]), None)) is not None:
        ear = [start, unused[start][0]]
        before, queue = {ear[1]: start}, [ear[1]]
        for node in queue if ear[1] not in placed else ():
            end = next(
                (other for other in unused[node] if other in placed and other != before[node]), None
            )
            if end is not None:
                ear = [end, node]
                while ear[-1] != start:
                    ear.append(before[ear[-1]])
                ear.reverse()
                break
            for other in unused[node]:
                if other not in before and other not in placed:
                    before[other] = node
                    queue.append(other)
        for a, b in itertools.pairwise(ear):
            unused[a].remove(b)
            unused[b].remove(a)
            placed[b] = None
        ears.append(ear)
    return ears


def _add_ears(rotation: Rotation, ears: list[list[int]], budget: list[int]) -> Iterator[Rotation]:
    if not ears:
        yield rotation
        return
    budget[0] -= 1
    if budget[0] <= 0:
        return
    ear = ears[0]
    start, end = ear[0], ear[-1]
    inner = {node: [a, b] for a, node, b in zip(ear, ear[1:], ear[2:], strict=False)}
    star = rotation.get(start, [])
    # Until a node has three neighbours the drawing is its own mirror image, and one side is as good
    # as the other.
    sides = len(star) if any(len(neighbours) > 2 for neighbours in rotation.values()) else 1
    for place in range(sides):
        opened = [*star[: place + 1], ear[1], *star[place + 1 :]]
        if end == start:
            senses = ((ear[1], ear[-2]), (ear[-2], ear[1]))[: 1 + bool(star)]
            choices = [{start: [*star[: place + 1], *ends, *star[place + 1 :]]} for ends in senses]
        elif end not in rotation:
            choices = [{start: opened, end: [ear[-2]]}]
        else:
            choices = [
                {
                    start: opened,
                    end: [*rotation[end][: other + 1], ear[-2], *rotation[end][other + 1 :]],
                }
                for other in _corners_in_face(rotation, start, place, end)
            ]
        for choice in choices:
            yield from _add_ears(rotation | inner | choice, ears[1:], budget)


def _corners_in_face(rotation: Rotation, start: int, place: int, wanted: int) -> Iterator[int]:
    """The corners of `wanted` in the face that holds the corner of `start` after its neighbour at
    `place`.
    """
    node, index = start, place
    while True:
        star = rotation[node]
        node, before = star[(index + 1) % len(star)], node
        index = rotation[node].index(before)
        if node == start and index == place:
            return
        if node == wanted:
            yield index


def _is_planar(edges: Sequence[tuple[int, int]]) -> bool:
    numbers: dict[int, int] = {}
    numbered = [
        (numbers.setdefault(a, len(numbers)), numbers.setdefault(b, len(numbers)), 0)
        for a, b in edges
    ]
    return blocks_and_planarity(Graph.of(len(numbers), numbered))[1]


def _keep_planar(kept: list[tuple[int, int]], more: Sequence[tuple[int, int]]) -> None:
    """Add to a connected graph each edge in turn that leaves it planar."""
    if _is_planar([*kept, *more]):
        kept += more
    elif len(more) > 1:
        _keep_planar(kept, more[: len(more) // 2])
        _keep_planar(kept, more[len(more) // 2 :])


def _graph_of(edges: Sequence[tuple[int, int]]) -> Rotation:
    graph: Rotation = {}
    for a, b in edges:
        graph.setdefault(a, []).append(b)
        graph.setdefault(b, []).append(a)
    return graph


def _edges_of(graph: Rotation) -> list[tuple[int, int]]:
    return [(a, b) for a in graph for b in graph[a] if a < b]


def planar_part(order: Sequence[tuple[int, int]]) -> Rotation:
    """A maximal planar, connected subgraph that takes the edges in the given order."""
    piece = {node: node for edge in order for node in edge}
    tree, closing = [], []
    for a, b in order:
        if piece[a] == piece[b]:
            closing.append((a, b))
        else:
            tree.append((a, b))
            piece = {
                node: piece[a] if label == piece[b] else label for node, label in piece.items()
            }
    _keep_planar(tree, closing)
    return _graph_of(tree)


def opened_out(graph: Rotation, first: int | None) -> Rotation:
    """An embedding of a planar graph with as many nodes on one face as a greedy choice finds,
    `first` among them.
    """
    outside, edges = max(graph) + 1, _edges_of(graph)
    # Strings of simple links come first: they take most room if they are left inside.
    nodes = sorted(
        graph,
        key=lambda node: (node != first, sum(len(graph[other]) for other in (node, *graph[node]))),
    )
    _keep_planar(edges, [(node, outside) for node in nodes])
    [rotation] = embeddings(_graph_of(edges), 1)
    return {node: [other for other in rotation[node] if other != outside] for node in graph}
