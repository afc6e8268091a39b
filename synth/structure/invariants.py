"""The properties of a structure that are found only on request. Their kernel loads late."""

from typing import TYPE_CHECKING

from synth._base.errors import InputError
from synth._base.notes import note
from synth._ext.graph import Graph, Label
from synth.structure.ids import ON_A_BASE, Parts, embedded_symmetry
from synth.structure.joint import WEDGE_FAMILY, kernel_edges, kernel_graph, pair_type
from synth.structure.pair_types import PAIR_TYPES, SLIDER

if TYPE_CHECKING:
    from synth._ext.invariants import Part

MOST_LINKS_IN_MATRIX = 100
MOST_LINKS_TO_SEARCH = 64
_ANY_TYPE, _NO_TYPE = -1, -2  # labels of a part's pair that match every pair, and none


def _marked_graph(parts: Parts) -> Graph:
    return kernel_graph(parts.size, parts.joints, parts.family, parts.frame, parts.inputs)


def symmetry(parts: Parts) -> int:
    """How many permutations of the links keep the pairs, their types and the marks."""
    from synth._ext import invariants

    if parts.embedding is not None:
        return embedded_symmetry(parts)
    if not parts.tags:
        return invariants.symmetry(_marked_graph(parts))
    # Each place of a role becomes a node in that role's colour.
    hinges = sum(len(links) > 2 for links, _ in parts.joints)
    edges = kernel_edges(parts.size, parts.joints, parts.family, parts.inputs)
    colours = [int(link != parts.frame) for link in range(parts.size)] + [2] * hinges
    for colour, tag in enumerate(parts.tags, 3):
        for place in tag.places:
            edges += [(link, len(colours), Label.ARM) for link in place[:2]]
            colours.append(colour)
    return invariants.symmetry(Graph.of(len(colours), edges, len(colours) - parts.size), colours)


def subtype(graph: Graph) -> int:
    """The least, over all orders of assembly, of the most joints that an added link brings."""
    from synth._ext import invariants

    return invariants.subtype(graph)


def skeleton(graph: Graph) -> str | None:
    """The id of the contracted graph; None if there is no loop."""
    from synth._ext import invariants

    return invariants.skeleton(graph)


def variety(graph: Graph, family: int) -> int | None:
    """The mobility less the least mobility of a set of links that holds a loop."""
    from synth._ext import invariants

    found = invariants.variety(graph, 6 - family)
    if found is None:
        note("the variety is left out: there are too many long loops to search")
    return found


def connectivity(parts: Parts) -> tuple[tuple[int, ...], ...] | None:
    """For each two links, the least mobility of a set that holds both."""
    from synth._ext import invariants

    if parts.size > MOST_LINKS_IN_MATRIX:
        return None
    graph = kernel_graph(parts.size, parts.joints, parts.family)
    return tuple(map(tuple, invariants.connectivity(graph, 6 - parts.family)))


def polynomial(parts: Parts) -> tuple[int, ...] | None:
    """The characteristic polynomial, from the traces of the powers by Newton's identities."""
    size = parts.size
    if size > MOST_LINKS_IN_MATRIX:
        return None
    near: list[set[int]] = [set() for _ in range(size)]
    for links, _ in parts.joints:
        for link in links:
            near[link].update(other for other in links if other != link)
    # A row of a power is one whole number, with room in it for each entry, so that rows add fast.
    width = (max(map(len, near)) ** size).bit_length()
    rows, entry = [1 << width * link for link in range(size)], (1 << width) - 1
    coefficients, traces = [1], list[int]()
    for power in range(1, size + 1):
        rows = [sum([rows[other] for other in others]) for others in near]
        traces.insert(0, sum([row >> width * link & entry for link, row in enumerate(rows)]))
        coefficients.append(-sum(map(int.__mul__, coefficients, traces)) // power)
    return tuple(coefficients)


def contains(parts: Parts, part: "Part") -> bool:
    """Whether some links of a structure, with some of their joints, form the part."""
    from synth._ext import invariants

    _check_size(parts)
    return invariants.contains(_marked_graph(parts), part)


def part_of(parts: Parts, kind: str, family: int) -> "Part":
    """A structure as the kernel seeks it in those of a family. A group loses its base."""
    from synth._ext.invariants import Part

    _check_size(parts)
    if parts.embedding is not None:
        raise InputError("a scheme's drawing cannot be sought; give its mechanism")
    if parts.tags:
        raise InputError("roles and named pairs cannot be sought; give the id up to its two dashes")
    base = parts.frame if kind in ON_A_BASE else None
    frame = parts.frame if base is None else None
    plain = all(type_ == pair_type(Label.LOWER, parts.family) for _, type_ in parts.joints)
    joints = [
        ([link for link in links if link != base], _ANY_TYPE if plain else _label(type_, family))
        for links, type_ in parts.joints
    ]
    joints += [(list(pair), Label.INPUT) for pair in parts.inputs]
    order = _search_order([links for links, _ in joints], frame)
    numbered = [([order.index(link) for link in links], label) for links, label in joints]
    return Part(len(order), numbered, -1 if frame is None else 0)


def _check_size(parts: Parts) -> None:
    if parts.size > MOST_LINKS_TO_SEARCH:
        raise InputError(f"the search for parts is limited to {MOST_LINKS_TO_SEARCH} links")


def _label(type_: str, family: int) -> int:
    if family == WEDGE_FAMILY:
        return Label.LOWER if type_ == SLIDER else _NO_TYPE
    return PAIR_TYPES[type_].label


def _search_order(joints: list[list[int]], first: int | None) -> list[int]:
    """The links, each as tightly joined to the earlier ones as can be, so that loops close soon."""
    order = [] if first is None else [first]
    left = sorted({link for links in joints for link in links} - {first})

    def ties(link: int) -> tuple[int, int]:
        own = [links for links in joints if link in links]
        return sum(not set(order).isdisjoint(links) for links in own), len(own)

    while left:
        order.append(max(left, key=ties))
        left.remove(order[-1])
    return order
