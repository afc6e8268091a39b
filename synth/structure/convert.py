"""To and from the graphs of networkx and igraph.

An edge has the attributes `type` and `joint`, its joint's index, and on a compound hinge `hinge`,
all that joint's links. The graph has `family`, `frame`, `inputs` and `embedding`. Only the edges
themselves are needed on the way in.
"""

from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from typing import Any

from synth._base.errors import InputError
from synth.structure.ids import Parts
from synth.structure.joint import Joint
from synth.structure.pair_names import joined
from synth.structure.pair_types import HINGE

_MARKS = ("family", "frame", "inputs", "embedding")
_Edge = tuple[Any, Any, Mapping[str, Any]]


def _edges(parts: Parts) -> Iterator[_Edge]:
    for index, (links, kind) in enumerate(joined(parts.joints, parts.tags)):
        for link in links[1:]:
            yield (
                links[0],
                link,
                {"type": kind, "joint": index, **({"hinge": links} if len(links) > 2 else {})},
            )


def _marks(parts: Parts) -> dict[str, Any]:
    return {name: value for name in _MARKS if (value := getattr(parts, name)) not in (None, ())}


def to_networkx(parts: Parts, names: Sequence[str] | None) -> Any:
    import networkx as nx

    edges = list(_edges(parts))
    simple = len({frozenset(edge[:2]) for edge in edges}) == len(edges)
    graph = (nx.Graph if simple else nx.MultiGraph)(**_marks(parts))
    graph.add_nodes_from(
        (link, {"name": names[link]} if names else {}) for link in range(parts.size)
    )
    graph.add_edges_from(edges)
    return graph


def to_igraph(parts: Parts, names: Sequence[str] | None) -> Any:
    import igraph

    edges = list(_edges(parts))
    keys = dict.fromkeys(key for edge in edges for key in edge[2])
    return igraph.Graph(
        n=parts.size,
        edges=[edge[:2] for edge in edges],
        graph_attrs=_marks(parts),
        vertex_attrs={"name": list(names)} if names else {},
        edge_attrs={key: [edge[2].get(key) for edge in edges] for key in keys},
    )


def from_networkx(graph: Any, marks: Mapping[str, Any]) -> dict[str, Any]:
    """The arguments of a Structure. The frame and the inputs are given as the graph's own nodes."""
    numbered = set(graph) == set(range(len(graph)))
    nodes = list(range(len(graph)) if numbered else graph)
    named = not numbered or all("name" in graph.nodes[node] for node in nodes)
    names = [graph.nodes[node].get("name", node) for node in nodes] if named else None
    return _arguments(nodes, names, graph.edges(data=True), graph.graph, marks)


def from_igraph(graph: Any, marks: Mapping[str, Any]) -> dict[str, Any]:
    names = graph.vs["name"] if "name" in graph.vs.attributes() else None
    edges = [(*edge.tuple, edge.attributes()) for edge in graph.es]
    return _arguments(
        range(graph.vcount()), names, edges, {key: graph[key] for key in graph.attributes()}, marks
    )


def _arguments(
    nodes: Sequence[Hashable],
    names: Sequence[object] | None,
    edges: Iterable[_Edge],
    attributes: Mapping[str, Any],
    marks: Mapping[str, Any],
) -> dict[str, Any]:
    numbers = {node: number for number, node in enumerate(nodes)}

    def link(node: Hashable) -> int:
        if node not in numbers:
            raise InputError(f"the graph has no node {node!r}")
        return numbers[node]

    ordered = list(edges)
    if all(isinstance(edge[2].get("joint"), int) for edge in ordered):
        ordered.sort(key=lambda edge: edge[2]["joint"])
    joints = []
    hinges_seen = set()
    for a, b, data in ordered:
        hinge = tuple(data.get("hinge") or ())
        if not hinge or (data.get("joint"), hinge) not in hinges_seen:
            hinges_seen.add((data.get("joint"), hinge))
            joints.append(Joint(tuple(map(link, hinge or (a, b))), data.get("type") or HINGE))
    if loose := set(numbers.values()).difference(*(joint.links for joint in joints)):
        raise InputError(f"the structure is disconnected: node {nodes[min(loose)]!r} is in no pair")
    arguments = {
        "names": names,
        **{name: attributes[name] for name in _MARKS if name in attributes},
        **marks,
    }
    if arguments.get("frame") is not None:
        arguments["frame"] = link(arguments["frame"])
    arguments["inputs"] = [tuple(map(link, pair)) for pair in arguments.get("inputs") or ()]
    return {**arguments, "joints": joints}
