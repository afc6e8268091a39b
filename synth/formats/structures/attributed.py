"""Structures as graphs with attributes, the common ground of GraphML and DOT.

A compound hinge is a node of ``kind`` "hinge", joined to its links. An edge may have a ``type``,
and ``input``, its place among the inputs. A node may have a ``label`` and be the ``frame``. The
graph may have a ``family``.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from synth._base.checks import excerpt
from synth.formats.structures import words
from synth.formats.structures.draft import Draft, Pair, Reading
from synth.structure.model import Structure
from synth.structure.pair_types import CLASS_OF, CLASS_TYPES, HINGE, PAIR_TYPES, SLIDER

Attributes = dict[str, str]
# The labels of an edge that are taken for its type.
_TYPE_LABELS = (SLIDER, PAIR_TYPES[SLIDER].russian, *(CLASS_TYPES[k] for k in range(1, 5)))


@dataclass
class Graph:
    line: int = 1
    attributes: Attributes = field(default_factory=dict)
    nodes: dict[str, Attributes] = field(default_factory=dict)
    edges: list[tuple[int, tuple[str, ...], Attributes]] = field(default_factory=list)
    """Line, ends and attributes."""


def to_draft(graph: Graph, reading: Reading) -> Draft:
    """The structure that a graph stands for."""
    hinges: dict[str, list[str]] = {
        node: [] for node, data in graph.nodes.items() if data.get("kind") == "hinge"
    }
    labels = {
        node: data.get("label") or data.get("name") or node
        for node, data in graph.nodes.items()
        if node not in hinges
    }
    name = labels if len(set(labels.values())) == len(labels) else {node: node for node in labels}
    codes = {code for _, _, data in graph.edges if (code := _code(data))}
    pairs: list[Pair] = []
    inputs = []
    for line, ends, data in graph.edges:
        for end in ends:
            if end not in graph.nodes:
                reading.fail(
                    line, f"an edge ends at {excerpt(end)}, which is not a node of the graph"
                )
        links = tuple(name[end] for end in ends if end in name)
        if len(links) == 1 and len(ends) == 2:
            hinges[next(end for end in ends if end in hinges)].append(links[0])
            continue
        if len(links) < max(2, len(ends)):
            reading.fail(line, "an edge must join two links, or a link and a hinge")
        kind = CLASS_TYPES.get(words.whole(data.get("class", "")) or 0) if not _code(data) else None
        pairs.append((line, links, kind or reading.pair_type(line, _code(data), codes)))
        if words.is_set(data.get("input")):
            inputs.append((words.whole(data["input"]) or 0, links))
    for node, links_on_it in hinges.items():
        if len(links_on_it) < 2:
            reading.fail(graph.line, f"hinge {excerpt(node)} joins fewer than two links")
        pairs.append((graph.line, tuple(links_on_it), HINGE))
        for pair in graph.nodes[node].get("drives", "").split():
            ends = tuple(pair.split("/"))
            if len(ends) != 2 or not all(end in name for end in ends):
                reading.fail(
                    graph.line,
                    f"hinge {excerpt(node)} drives {excerpt(pair)}, which is no pair of nodes",
                )
            inputs.append((len(graph.edges), tuple(name[end] for end in ends)))
    frames = [name[node] for node in name if words.is_set(graph.nodes[node].get("frame"))]
    if len(frames) > 1:
        reading.fail(
            graph.line,
            f"both {excerpt(frames[0])} and {excerpt(frames[1])} are marked as the frame",
        )
    return Draft(
        graph.line,
        pairs,
        links=list(name.values()),
        frame=frames[0] if frames else None,
        inputs=[(links[0], links[1]) for _, links in sorted(inputs, key=lambda entry: entry[0])],
        family=reading.family(graph.line, graph.attributes.get("family")),
    )


def _code(data: Attributes) -> str:
    """The pair type. Editors use ``type`` for the direction; ``label`` may be anything."""
    code = next((data[key] for key in ("pair_type", "joint", "pair", "type") if data.get(key)), "")
    if code.lower() in ("directed", "undirected"):
        code = ""
    return code or (data["label"] if data.get("label") in _TYPE_LABELS else "")


def from_structure(structure: Structure) -> Graph:
    """The graph that stands for a structure."""
    graph = Graph(attributes={"family": str(structure.family)})
    for link in range(structure.size):
        graph.nodes[f"n{link}"] = {"label": str(structure.names[link] if structure.names else link)}
    if structure.frame is not None:
        graph.nodes[f"n{structure.frame}"]["frame"] = "true"
    inputs = dict(enumerate(structure.inputs, 1))
    for at, joint in enumerate(structure.named_joints):
        driven = [
            place
            for place, pair in inputs.items()
            if set(pair) <= set(joint.links) and may_be_driven(structure, pair, joint.type)
        ]
        if len(joint.links) == 2:
            data = {"type": joint.type} | ({"input": str(driven[0])} if driven else {})
            links = inputs.pop(driven[0]) if driven else joint.links
            graph.edges.append((0, tuple(f"n{link}" for link in links), data))
        else:
            drives = " ".join("n{}/n{}".format(*inputs.pop(place)) for place in driven)
            graph.nodes[f"h{at}"] = {"kind": "hinge"} | ({"drives": drives} if drives else {})
            graph.edges += _spokes(f"h{at}", joint.links)
    return graph


def _spokes(
    hinge: str, links: tuple[int, ...]
) -> Iterator[tuple[int, tuple[str, ...], Attributes]]:
    return ((0, (f"n{link}", hinge), {}) for link in links)


def may_be_driven(structure: Structure, links: Sequence[int], kind: str) -> bool:
    """Whether an input between two links is at a pair of this type, their narrowest."""
    between = (joint for joint in structure.joints if set(links) <= set(joint.links))
    return CLASS_OF[kind] == max(CLASS_OF[joint.type] for joint in between)
