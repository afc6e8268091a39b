"""A canonical form by igraph's BLISS (Junttila and Kaski, 2007), which shares nothing with ids."""

from collections.abc import Sequence
from hashlib import blake2b

import igraph

from synth.structure.joint import Pair, pair_type
from synth.structure.model import Structure
from synth.structure.pair_types import CLASS_OF

_LINK, _FRAME, _INPUT, _END, _SIDE, _LINK_CORNER, _JOINT_CORNER, _FIRST_JOINT = range(8)
_JOINT_COLOURS = {kind: _FIRST_JOINT + place for place, kind in enumerate(CLASS_OF)}


def certificate(structure: Structure) -> bytes:
    """Equal for isomorphic structures, within one version of igraph."""
    if _is_plain(structure):
        return plain_certificate(structure.size, structure.edges, structure.family, structure.frame)
    graph = _coloured(structure)
    graph = graph.permute_vertices(graph.canonical_permutation(color="colour"))
    return _digest((structure.family, graph.vs["colour"], sorted(graph.get_edgelist())))


def plain_certificate(size: int, pairs: Sequence[Pair], family: int, frame: int | None) -> bytes:
    """That of a simple graph of plain pairs, which needs no vertices for its joints."""
    colours = [_LINK] * size
    if frame is not None:
        colours[frame] = _FRAME  # BLISS numbers the colours in order, so the frame comes last
    graph = igraph.GraphBase(size, pairs)
    graph = graph.permute_vertices(graph.canonical_permutation(color=colours))
    codes = sorted([a * size + b for a, b in graph.get_edgelist()])
    form = [family, frame is None, size, *codes]
    return bytes(form) if size * size <= 256 else _digest(form)


def inversions(chain: Structure) -> int:
    """The number of links that differ under its symmetries."""
    return _orbits(chain.size, _coloured(chain).automorphism_group(color="colour"))


def plain_inversions(size: int, pairs: Sequence[Pair]) -> int:
    return _orbits(size, igraph.GraphBase(size, pairs).automorphism_group())


def _orbits(size: int, generators: Sequence[Sequence[int]]) -> int:
    moves = [move for image in generators for move in enumerate(image[:size])]
    return len(set(igraph.GraphBase(size, moves).connected_components())) if moves else size


def _digest(form: object) -> bytes:
    return blake2b(repr(form).encode(), digest_size=16).digest()


def _is_plain(structure: Structure) -> bool:
    marked = structure.inputs or structure.embedding is not None or structure.compound
    marked = marked or structure.named_joints != structure.joints
    simple = len(set(map(frozenset, structure.edges))) == len(structure.edges)
    return simple and not marked and set(structure.pair_types) == {pair_type(0, structure.family)}


def _coloured(structure: Structure) -> igraph.Graph:
    """Links come first; every joint and mark is a vertex too."""
    colours = [_FRAME if link == structure.frame else _LINK for link in range(structure.size)]
    edges: list[tuple[int, int]] = []

    def node(colour: int, *neighbours: int) -> int:
        edges.extend([(len(colours), near) for near in neighbours])
        colours.append(colour)
        return len(colours) - 1

    joints = [node(_JOINT_COLOURS[kind], *links) for links, kind in structure.named_joints]
    for pair in structure.inputs:
        node(_INPUT, *pair)
    if structure.embedding is not None:
        # Where a link meets a joint there are two sides, and corners join the sides round each
        # face. Nothing says which side is the left one, so mirror images come out equal.
        ends = {
            (link, at): node(_END, link, joints[at])
            for link, own in enumerate(structure.embedding)
            for at in own
        }
        sides = {place: (node(_SIDE, end), node(_SIDE, end)) for place, end in ends.items()}
        for link, own in enumerate(structure.embedding):
            for at, following in zip(own, own[1:] + own[:1], strict=True):
                node(_LINK_CORNER, sides[link, at][1], sides[link, following][0])
        for at, (links, _) in enumerate(structure.joints):
            for link, following in zip(links, links[1:] + links[:1], strict=True):
                node(_JOINT_CORNER, sides[link, at][0], sides[following, at][1])
    return igraph.Graph(len(colours), edges, vertex_attrs={"colour": colours})
