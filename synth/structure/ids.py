"""The id of a structure: its canonical form in text. docs/ids.md defines it; it never changes."""

import re
from collections.abc import Iterator, Sequence
from functools import lru_cache
from math import factorial
from typing import NamedTuple

from synth._ext.graph import Label
from synth._ext.identifier import ALPHABET, decode, encode
from synth.structure import tags
from synth.structure.joint import Joint, Pair, kernel_graph, pair_type
from synth.structure.placements import PointGraph
from synth.structure.tags import Tag

KIND_LETTERS = {
    "chains": "c",
    "mechanisms": "m",
    "drives": "d",
    "trusses": "t",
    "groups": "g",
    "schemes": "s",
    "gear-trains": "e",
    "generalised-chains": "y",
    "assur-graphs": "a",
}
# Kinds of other schools. A structure is of one only if it is said to be.
GENERALISED, ASSUR_GRAPHS = NEIGHBOURS = "generalised-chains", "assur-graphs"
# Kinds whose link 0 only takes the outer pairs, and is not counted among their links.
ON_A_BASE = ("groups", ASSUR_GRAPHS)
PATTERN = re.compile(
    rf"([{''.join(KIND_LETTERS.values())}])([0-4])n[0-9]{{1,4}}((?:-[{ALPHABET}]+){{1,3}})"
    rf"({tags.EXTENSION})"
)


class Parts(NamedTuple):
    """All that an id spells."""

    size: int
    joints: tuple[Joint, ...]
    family: int
    frame: int | None
    inputs: tuple[Pair, ...]
    embedding: tuple[tuple[int, ...], ...] | None
    tags: tuple[Tag, ...] = ()


def prefix(kind: str, family: int, size: int) -> str:
    return f"{KIND_LETTERS[kind]}{family}n{size - (kind in ON_A_BASE)}-"


def spell(kind: str, parts: Parts) -> tuple[str, tuple[int, ...]]:
    """The id, and the number that each link has in it."""
    plain, number = _spell_plain(kind, parts)
    if not parts.tags:
        return plain, number
    graph = _point_graph(plain, tags.on_pairs(parts.tags))
    points = {place: point for point, place in enumerate(graph.places)}
    placement = [[points[tags.moved(place, number)] for place in tag.places] for tag in parts.tags]
    symmetry = graph.least(placement)
    least = [
        tag._replace(places=tuple(sorted(graph.places[symmetry[point]] for point in own)))
        for tag, own in zip(parts.tags, placement, strict=True)
    ]
    return plain + tags.spell(least), tuple(symmetry[link] for link in number)


@lru_cache(maxsize=64)
def _point_graph(plain: str, with_pairs: bool) -> PointGraph:
    size, joints, family, frame, inputs, *_ = read(plain)
    return PointGraph(size, joints, family, frame, inputs, with_pairs=with_pairs)


def _spell_plain(kind: str, parts: Parts) -> tuple[str, tuple[int, ...]]:
    graph = kernel_graph(parts.size, parts.joints, parts.family, parts.frame, parts.inputs)
    if parts.embedding is None:
        pairs, labels, number = encode(graph)
        sections = [pairs, labels]
    else:
        spellings = []
        for rank, rotations in _walks(parts):
            pairs, labels, number = encode(graph, rank)
            spellings.append(([pairs, _spell_rotations(rotations, number), labels], number))
        sections, number = min(spellings)
    number = number[: parts.size]
    place = {node: index for index, node in enumerate(sorted(number))}
    text = prefix(kind, parts.family, parts.size) + "-".join(filter(None, sections))
    return text, tuple(map(place.__getitem__, number))


def embedded_symmetry(parts: Parts) -> int:
    """How many permutations of a scheme's links keep it, or turn it into its mirror image."""
    graph = kernel_graph(parts.size, parts.joints, parts.family, parts.frame, parts.inputs)
    numberings: dict[tuple[str, ...], set[tuple[int, ...]]] = {}
    for rank, rotations in _walks(parts):
        pairs, labels, number = encode(graph, rank)
        spelling = pairs, _spell_rotations(rotations, number), labels
        numberings.setdefault(spelling, set()).add(tuple(number[: parts.size]))
    return len(numberings[min(numberings)])


def _walks(parts: Parts) -> Iterator[tuple[list[int], list[list[int]]]]:
    """The breadth-first order that each first pair of the frame and each direction gives."""
    assert parts.embedding is not None and parts.frame is not None
    hinges = [index for index, joint in enumerate(parts.joints) if len(joint.links) > 2]
    node_of = {index: parts.size + place for place, index in enumerate(hinges)}
    rotations = [
        [node_of.get(index, sum(parts.joints[index].links) - link) for index in rotation]
        for link, rotation in enumerate(parts.embedding)
    ] + [list(parts.joints[index].links) for index in hinges]
    for turned in (rotations, [rotation[::-1] for rotation in rotations]):
        for first in turned[parts.frame]:
            rank = {parts.frame: 0}
            queue = [(parts.frame, first)]
            for node, start in queue:
                for near in _from(turned[node], start):
                    if near not in rank:
                        rank[near] = len(rank)
                        queue.append((near, node))
            yield [rank[node] for node in range(len(turned))], turned


def _from(cycle: list[int], start: int) -> list[int]:
    at = cycle.index(start)
    return cycle[at:] + cycle[:at]


def _spell_rotations(rotations: Sequence[list[int]], number: Sequence[int]) -> str:
    """One whole number whose mixed-radix digits are the nodes' rotations, each as a Lehmer code."""
    code, weight = 0, 1
    for node in sorted(range(len(rotations)), key=number.__getitem__):
        cycle = [number[near] for near in rotations[node]]
        left = sorted(cycle)[1:]
        for near in _from(cycle, min(cycle))[1:]:
            code += weight * left.index(near)
            weight *= len(left)
            left.remove(near)
    return "".join(ALPHABET[code >> shift & 31] for shift in range(0, max(code.bit_length(), 1), 5))


def _read_rotations(text: str, neighbours: Sequence[list[int]]) -> list[list[int]]:
    code = sum(ALPHABET.index(digit) << 5 * place for place, digit in enumerate(text))
    rotations = []
    for first, *left in map(sorted, neighbours):
        code, own = divmod(code, factorial(len(left)))
        rotations.append([first])
        while left:
            own, index = divmod(own, len(left))
            rotations[-1].append(left.pop(index))
    return rotations


def read(text: str) -> Parts:
    """What a lower-case id spells.

    Raises ValueError for some texts that are no id; spelling it again finds all.
    """
    match = PATTERN.fullmatch(text)
    if match is None:
        raise ValueError(
            "an id looks like c3n6-mmt6: a letter, the family, n, the links, a dash, "
            "letters and digits"
        )
    if match[4]:
        return read(text[: match.start(4)])._replace(tags=tags.read(match[4]))
    letter, family, sections = match[1], int(match[2]), match[3][1:].split("-")
    rotations = sections.pop(1) if letter == "s" and len(sections) > 1 else None
    nodes, edges = decode(sections[0].encode(), "".join(sections[1:]).encode())
    frame = 0 if letter in "mdgsa" else None
    if rotations is None and len(sections) == 1:
        kind = pair_type(Label.LOWER, family)
        return Parts(
            nodes, tuple([Joint((a, b), kind) for a, b, _ in edges]), family, frame, (), None
        )
    try:
        return _read_marked(nodes, edges, family, frame, rotations)
    except (KeyError, IndexError):
        raise ValueError("its pair types do not fit its graph") from None


def _read_marked(
    nodes: int,
    edges: Sequence[tuple[int, int, int]],
    family: int,
    frame: int | None,
    rotations: str | None,
) -> Parts:
    is_hinge = {0: False}
    neighbours: list[list[int]] = [[] for _ in range(nodes)]
    for a, b, label in edges:
        is_hinge.setdefault(b, label == Label.ARM and not is_hinge[a])
        if label != Label.INPUT:
            neighbours[a].append(b)
            neighbours[b].append(a)
    if rotations is not None:
        neighbours = _read_rotations(rotations, neighbours)
    link = {
        node: index
        for index, node in enumerate(node for node in range(nodes) if not is_hinge[node])
    }
    pairs = [
        (Joint((link[a], link[b]), pair_type(label, family)), (a, b))
        for a, b, label in edges
        if label < Label.ARM
    ]
    hinges = [
        (Joint(tuple(link[near] for near in neighbours[node])), (node, node))
        for node in range(nodes)
        if is_hinge[node]
    ]
    joints = sorted(
        pairs + hinges, key=lambda item: item[0].links
    )  # parallel pairs stay in the order of their labels
    embedding = None
    if rotations is not None:
        index = {place: at for at, (_, place) in enumerate(joints)}
        embedding = tuple(
            tuple(
                index[(near, near) if is_hinge[near] else (min(node, near), max(node, near))]
                for near in neighbours[node]
            )
            for node in link
        )
    inputs = tuple((link[a], link[b]) for a, b, label in edges if label == Label.INPUT)
    return Parts(len(link), tuple(joint for joint, _ in joints), family, frame, inputs, embedding)
