"""The fields that are found on request, each computed as its definition reads."""

from itertools import combinations, pairwise, permutations

import networkx as nx

from synth.structure.pair_types import PAIR_CLASS


def mobility(structure, links):
    removed = sum(
        max(len(set(on) & set(links)) - 1, 0) * (PAIR_CLASS[kind] - structure.family)
        for on, kind in structure.joints
    )
    return (6 - structure.family) * (len(links) - 1) - removed


def sets(structure):
    for size in range(2, structure.size + 1):
        yield from map(set, combinations(range(structure.size), size))


def incidence(structure, links=None):
    """Links and joints as the two sides of a graph."""
    graph = nx.Graph()
    for link in range(structure.size):
        if links is None or link in links:
            graph.add_node(link, mark="frame" if link == structure.frame else "link")
    for index, (on, kind) in enumerate(structure.joints):
        graph.add_node(f"joint {index}", mark=kind)
        graph.add_edges_from((link, f"joint {index}") for link in on if link in graph)
    return graph


def variety(structure):
    looped = (links for links in sets(structure) if not nx.is_forest(incidence(structure, links)))
    least = min((mobility(structure, links) for links in looped), default=structure.dof)
    return structure.dof - least


def connectivity(structure):
    found = [(links, mobility(structure, links)) for links in sets(structure)]
    return tuple(
        tuple(
            0 if a == b else min(value for links, value in found if {a, b} <= links)
            for b in range(structure.size)
        )
        for a in range(structure.size)
    )


def symmetry(structure):
    def spelt(image):
        joints = sorted((sorted(image[link] for link in on), kind) for on, kind in structure.joints)
        inputs = sorted(sorted(image[link] for link in pair) for pair in structure.inputs)
        return joints, inputs, None if structure.frame is None else image[structure.frame]

    def rotations(image, way):
        found = set()
        for link, around in enumerate(structure.embedding):
            cycle = [frozenset(image[k] for k in structure.joints[j].links) for j in around][::way]
            found |= {(image[link], *step) for step in pairwise([*cycle, cycle[0]])}
        return found

    same = range(structure.size)
    own = spelt(same)
    images = [image for image in permutations(same) if spelt(image) == own]
    if structure.embedding is not None:
        drawn = [rotations(same, 1), rotations(same, -1)]
        images = [image for image in images if rotations(image, 1) in drawn]
    return len(images)


def subtype(structure):
    moving = [link for link in range(structure.size) if link != structure.frame]
    own = {
        link: {index for index, joint in enumerate(structure.joints) if link in joint.links}
        for link in moving
    }

    def least(there, left):
        paired = [link for link in left if own[link] & there] or left
        costs = (
            max(len(own[link] - there), least(there | own[link], left - {link})) for link in paired
        )
        return min(costs, default=0)

    firsts = [link for link in moving if len(own[link]) == structure.tau]
    return min(least(own[link], set(moving) - {link}) for link in firsts)


def skeleton(structure):
    graph = nx.MultiGraph(incidence(structure))
    while len(graph) > 1 and (binary := [node for node, ends in graph.degree if ends == 2]):
        graph.add_edge(*(other for _, other in graph.edges(binary[0])))
        graph.remove_node(binary[0])
    return graph


def contains(structure, part):
    base = part.frame if part.kind == "groups" else None
    links = [link for link in range(part.size) if link != base]
    typed = set(part.pair_types) != {"R"}
    inputs = list(map(set, structure.inputs))
    for chosen in permutations(range(structure.size), len(links)):
        image = dict(zip(links, chosen, strict=True))
        if base is not None and structure.frame in chosen:
            continue
        if base is None and part.frame is not None and image[part.frame] != structure.frame:
            continue
        if any({image[a], image[b]} not in inputs for a, b in part.inputs):
            continue
        ways = [()]
        for on, kind in part.joints:
            wanted = {image[link] for link in on if link != base}
            fitting = [
                index
                for index, (own, own_kind) in enumerate(structure.joints)
                if wanted <= set(own)
                and (kind == own_kind or not typed)
                and (base not in on or not set(own) <= set(chosen))
            ]
            ways = [(*way, index) for way in ways for index in fitting if index not in way]
            if not ways:
                break
        if ways:
            return True
    return False
