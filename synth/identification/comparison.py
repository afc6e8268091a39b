"""Whether two structures are the same: the mapping between their links, or the plainest reason
there is none.
"""

from collections import Counter
from collections.abc import Callable, Iterator, Mapping
from itertools import combinations
from typing import Any, TypeVar

from synth.structure.joint import Joint
from synth.structure.link_names import Name, link_names, plain_names
from synth.structure.model import Structure
from synth.structure.sparsity import is_degenerate

K = TypeVar("K", str, int, tuple[int, ...])
_ARITY = {1: "singular", 2: "binary", 3: "ternary", 4: "quaternary"}


def comparison(a: Structure, b: Structure, as_chains: bool) -> dict[str, Any]:
    """The result of `synth.compare` for two structures."""
    a, b = a.replace(kind=None), b.replace(kind=None)  # a declared kind is no difference
    if as_chains:
        a, b = _chain(a), _chain(b)
    same = a.id == b.id
    return {
        "same": same,
        "ids": [a.id, b.id],
        "mapping": _mapping(a, b) if same else None,
        "reason": None if same else next(_reasons(a, b)),
    }


def _chain(structure: Structure) -> Structure:
    return structure.replace(frame=None, inputs=(), embedding=None, roles=None)


def _mapping(a: Structure, b: Structure) -> dict[Name, Name]:
    """Links that have the same number in the id correspond."""
    order_a, order_b = (
        map(int, link_names(s.replace(names=range(s.size)).canonical())) for s in (a, b)
    )
    names_a, names_b = plain_names(a), plain_names(b)
    return {names_a[x]: names_b[y] for x, y in sorted(zip(order_a, order_b, strict=True))}


def _reasons(a: Structure, b: Structure) -> Iterator[str]:
    """The differences, from the plainest; the last one always holds."""
    if a.family != b.family:
        yield _differ("the family", a.family, b.family)
    if a.plain == b.plain and a.typed_id != b.typed_id:
        yield "their pairs are of the same classes, but differ in their names"
    if a.plain == b.plain:
        yield "they differ only in their roles; --as-chains maps their links"
    chain_a, chain_b = _chain(a), _chain(b)
    if chain_a.id == chain_b.id:
        yield f"they are the same chain, but {_marks_differ(a, b)}; --as-chains maps their links"
    a, b = chain_a, chain_b
    if a.size != b.size:
        yield _differ("the number of links", a.size, b.size)
    if len(a.edges) != len(b.edges):
        yield _differ("the number of pairs", len(a.edges), len(b.edges))
    yield from _tallies(
        Counter(a.pair_types), Counter(b.pair_types), lambda kind: f"pairs of type {kind}"
    )
    yield from _tallies(
        _hinge_sizes(a), _hinge_sizes(b), lambda size: f"hinges that join {size} links"
    )
    yield from _tallies(
        Counter(_degrees(a)), Counter(_degrees(b)), lambda degree: f"{_arity(degree)} links"
    )
    if _untyped(a).id == _untyped(b).id:
        yield "their graphs are the same, but the pair types are in different places"
    yield from _tallies(
        _neighbours(a),
        _neighbours(b),
        lambda ends: "pairs between {} and {} links".format(*map(_arity, ends)),
    )
    if a.contours != b.contours:
        yield _differ(
            "the list of contour sizes", *(", ".join(map(str, s.contours)) for s in (a, b))
        )
    for quality, in_a, in_b in (
        ("fractionated", a.fractionated, b.fractionated),
        ("planar", a.planar, b.planar),
        ("degenerate", is_degenerate(a), is_degenerate(b)),
    ):
        if in_a != in_b:
            yield f"only the {'first' if in_a else 'second'} is {quality}"
    yield from _tallies(
        _distances(a), _distances(b), lambda steps: f"ways to pick two links {steps} pairs apart"
    )
    yield (
        "their links, pairs and contours agree in number, "
        "but no renumbering turns one into the other: the ids differ"
    )


def _marks_differ(a: Structure, b: Structure) -> str:
    for mark, in_a, in_b in (
        ("a frame", a.frame is not None, b.frame is not None),
        ("inputs", bool(a.inputs), bool(b.inputs)),
        ("an embedding", a.embedding is not None, b.embedding is not None),
    ):
        if in_a != in_b:
            return f"only the {'first' if in_a else 'second'} has {mark}"
        if mark == "a frame" and (a.mechanism or a.plain) != (b.mechanism or b.plain):
            return "no symmetry of it takes one frame to the other"
    if a.embedding is not None:
        return "the same mechanism is laid out in the plane in different ways"
    return "the same mechanism is driven at different pairs"


def _differ(what: str, first: object, second: object) -> str:
    return f"{what} is {first} in the first and {second} in the second"


def _tallies(
    first: Mapping[K, int], second: Mapping[K, int], what: Callable[[K], str]
) -> Iterator[str]:
    for key in sorted(first.keys() | second.keys(), reverse=True):
        if first.get(key, 0) != second.get(key, 0):
            yield _differ(f"the number of {what(key)}", first.get(key, 0), second.get(key, 0))


def _arity(degree: int) -> str:
    return _ARITY.get(degree, f"{degree}-pair")


def _hinge_sizes(structure: Structure) -> Counter[int]:
    return Counter(map(len, structure.hinges or ()))


def _degrees(structure: Structure) -> list[int]:
    count = Counter(link for joint in structure.joints for link in joint.links)
    return [count[link] for link in range(structure.size)]


def _untyped(structure: Structure) -> Structure:
    return structure.replace(joints=[Joint(joint.links) for joint in structure.joints])


def _neighbours(structure: Structure) -> Counter[tuple[int, ...]]:
    degrees = _degrees(structure)
    pairs = (joint.links for joint in structure.joints if len(joint.links) == 2)
    return Counter(tuple(sorted(degrees[link] for link in pair)) for pair in pairs)


def _distances(structure: Structure) -> Counter[int]:
    import igraph

    pairs = [pair for joint in structure.joints for pair in combinations(joint.links, 2)]
    return Counter(
        steps for at, row in enumerate(igraph.Graph(pairs).distances()) for steps in row[:at]
    )
