"""Enumeration straight from the definitions.

It adds one pair at a time in every way, and keeps a set of what it has seen.

A structure is a tuple of joints `(links, type)`. Isomorphism is igraph's, so nothing here rests on
the kernels.
"""

from functools import cache
from itertools import combinations

import igraph

CLASS = {"R": 5, "P": 5, "p4": 4, "p3": 3, "p2": 2, "p1": 1, "G": 4}
COLOUR = {kind: colour for colour, kind in enumerate(CLASS, 2)}


def key(size, joints, frame=None):
    """Equal exactly for isomorphic structures."""
    colours = [int(link == frame) for link in range(size)] + [COLOUR[kind] for _, kind in joints]
    edges = [(link, node) for node, (links, _) in enumerate(joints, size) for link in links]
    graph = igraph.Graph(len(colours), edges, vertex_attrs={"colour": colours})
    graph = graph.permute_vertices(graph.canonical_permutation(color=colours))
    return tuple(graph.vs["colour"]), tuple(sorted(graph.get_edgelist()))


def mobility(family, links, joints):
    removed = sum(max(0, len(links & on) - 1) * (CLASS[kind] - family) for on, kind in joints)
    return (6 - family) * (len(links) - 1) - removed


def is_connected(size, joints):
    reached = {0}
    for _ in range(size):
        reached = reached.union(*(on for on, _ in joints if on & reached))
    return len(reached) == size


def closure(size, start, successors, frame=None):
    """One of each class of the structures that `successors` leads to, one pair at a time."""
    level = list(start)
    while level:
        yield from level
        level = list(
            {
                key(size, more, frame): more for joints in level for more in successors(joints)
            }.values()
        )


@cache
def _flexible(family, size, types, compound, group):
    """All structures on these links whose proper parts have mobility 1 or more.

    A group's frame is link 0.
    """
    whole = frozenset(range(size))
    parts = [frozenset(part) for count in range(2, size) for part in combinations(whole, count)]

    def successors(joints):
        spare = [(part, mobility(family, part, joints)) for part in parts]
        spare.append((whole, mobility(family, whole, joints) + 1))
        for ends in map(frozenset, combinations(whole, 2)):
            if (group and 0 in ends) or not any(ends <= on for on, _ in joints):
                least = min(left for part, left in spare if ends <= part)
                yield from (
                    (*joints, (ends, kind)) for kind in types if CLASS[kind] - family < least
                )
        for at, (on, kind) in enumerate(joints):
            for link in whole - on if compound and kind == "R" else ():
                if all(left > 2 for part, left in spare if link in part and part & on):
                    yield (*joints[:at], (on | {link}, kind), *joints[at + 1 :])

    return list(closure(size, [()], successors, 0 if group else None))


def linkages(kind, family, size, classes, compound=False):
    """The keys of the chains of any mobility, the mechanisms, the trusses or the groups with `size`
    links in all.
    """
    types = tuple(
        "P" if family == 4 else "R" if pair_class == 5 else f"p{pair_class}"
        for pair_class in classes
    )
    frames = {"mechanisms": range(size), "groups": [0]}.get(kind, [None])
    return {
        key(size, joints, frame)
        for joints in _flexible(family, size, types, compound, kind == "groups")
        if (mobility(family, frozenset(range(size)), joints) == 0)
        == (kind in ("trusses", "groups"))
        and all(sum(link in on for on, _ in joints) >= 2 for link in range(size))
        and is_connected(size, joints)
        for frame in frames
    }


def _axis_trees(size):
    trees = [()]
    for new in range(1, size):
        grown = [(*axes, (frozenset([link, new]), "R")) for axes in trees for link in range(new)]
        grown += [
            (*axes[:at], (axes[at][0] | {new}, "R"), *axes[at + 1 :])
            for axes in trees
            for at in range(len(axes))
        ]
        trees = list({key(new + 1, axes): axes for axes in grown}.values())
    return trees


def gear_trains(size):
    """The keys of the gear trains of any mobility."""
    parts = [
        frozenset(part) for count in range(3, size + 1) for part in combinations(range(size), count)
    ]
    found = set()
    for axes in _axis_trees(size):
        involved = {
            frozenset([a, b]): frozenset([a, b]) | (first & second)
            for (first, _), (second, _) in combinations(axes, 2)
            if first & second
            for a in first - second
            for b in second - first
        }

        def successors(joints, involved=involved):
            meshes = [involved[on] for on, kind in joints if kind == "G"]
            full = [part for part in parts if sum(mesh <= part for mesh in meshes) == len(part) - 2]
            return [
                (*joints, (on, "G"))
                for on, mesh in involved.items()
                if not any(mesh <= part for part in full)
            ]

        for joints in closure(size, [axes], successors):
            if len({link for on, kind in joints if kind == "G" for link in involved[on]}) == size:
                found.add(key(size, joints))
    return found
