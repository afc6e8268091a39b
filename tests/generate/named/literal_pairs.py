"""Named pairs as the definitions have them: every labelling, real numbers, every renumbering."""

from itertools import combinations, permutations, product

import numpy as np

FREEDOMS = dict(zip("RPHCUSEBLF", [1, 1, 1, 2, 2, 3, 3, 4, 4, 5], strict=True))


def twists(letter, family, random):
    centre, (x, y, z) = random.normal(size=3), np.linalg.qr(random.normal(size=(3, 3)))[0]
    if family == 2 and letter != "P":
        x, y, z = np.eye(3)

    def turn(axis):
        return np.r_[axis, np.cross(centre, axis)]

    def slide(axis):
        return np.r_[0, 0, 0, axis]

    ball = [turn(x), turn(y), turn(z)]
    return {
        "R": [turn(z)],
        "P": [slide(z)],
        "H": [turn(z) + random.normal() * slide(z)],
        "C": [turn(z), slide(z)],
        "U": [turn(z), turn(x)],
        "S": ball,
        "E": [turn(z), slide(x), slide(y)],
        "B": [*ball, slide(z)],
        "L": [turn(z), turn(x), slide(x), slide(y)],
        "F": [*ball, slide(x), slide(y)],
    }[letter]


class Labelling:
    def __init__(self, size, edges, letters, family):
        random = np.random.default_rng(0)
        self.size, self.edges, self.letters = size, edges, letters
        self.rows = []  # for each pair, the wrenches that it carries, on all links
        for (a, b), letter in zip(edges, letters, strict=True):
            carried = np.linalg.svd(np.array(twists(letter, family, random)))[2][FREEDOMS[letter] :]
            self.rows.append(self.between(a, b, carried))

    def between(self, a, b, wrenches):
        rows = np.zeros((len(wrenches), self.size, 6))
        rows[:, a], rows[:, b] = wrenches, -wrenches
        return rows.reshape(len(wrenches), -1)

    def mobility(self, *welded):
        """With each of these pairs of links made one body."""
        rows = np.vstack([*self.rows, *(self.between(a, b, np.eye(6)) for a, b in welded)])
        return 6 * (self.size - 1) - np.linalg.matrix_rank(rows, 1e-9)

    def stands(self, dof):
        pairs = combinations(range(self.size), 2)
        return self.mobility() == dof and all(self.mobility(pair) < dof for pair in pairs)

    def idle(self, link):
        others = [other for other in range(self.size) if other != link]
        return self.mobility(*((others[0], other) for other in others[1:]))

    def form(self, frame=None, inputs=()):
        return min(
            (
                sorted(
                    (sorted((new[a], new[b])), letter, (a, b) in inputs)
                    for (a, b), letter in zip(self.edges, self.letters, strict=True)
                ),
                None if frame is None else new[frame],
            )
            for new in permutations(range(self.size))
        ).__repr__()


def graphs(size):
    """The connected graphs whose links have two pairs at least, each once."""
    import networkx as nx

    for graph in nx.graph_atlas_g():
        if len(graph) == size and min(dict(graph.degree).values()) > 1 and nx.is_connected(graph):
            yield list(graph.edges)


def is_non_degenerate(size, edges, letters, family):
    free = 6 - family
    for count in range(2, size + 1):
        for links in map(set, combinations(range(size), count)):
            inside = [c for edge, c in zip(edges, letters, strict=True) if links >= set(edge)]
            if free * (count - 1) - sum(free - FREEDOMS[letter] for letter in inside) < 1:
                return False
    return True


def chains(size, dof, family, allowed):
    found, free = {}, 6 - family
    most = max(FREEDOMS[letter] for letter in allowed)
    for edges in graphs(size):
        needed = dof + free * (len(edges) - size + 1)
        for letters in product(allowed, repeat=len(edges)) if needed <= most * len(edges) else ():
            if sum(map(FREEDOMS.get, letters)) != needed:
                continue
            if is_non_degenerate(size, edges, letters, family):
                labelling = Labelling(size, edges, letters, family)
                if labelling.stands(dof):
                    found.setdefault(labelling.form(), labelling)
    return list(found.values())


def mechanisms(found):
    """The idle freedoms of each."""
    return {
        chain.form(frame): sum(chain.idle(link) for link in range(chain.size) if link != frame)
        for chain in found
        for frame in range(chain.size)
    }


def drives(found, dof, anywhere):
    forms = set()
    for chain in found:
        for frame in range(chain.size):
            idle = [chain.idle(link) * (link != frame) for link in range(chain.size)]
            candidates = [
                (a, b)
                for (a, b), letter in zip(chain.edges, chain.letters, strict=True)
                if letter in "RPH" and (anywhere or frame in (a, b)) and not idle[a] + idle[b]
            ]
            for inputs in combinations(candidates, dof - sum(idle)):
                if inputs and chain.mobility(*inputs) == sum(idle):
                    forms.add(chain.form(frame, inputs))
    return forms
