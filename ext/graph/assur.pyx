"""Assur groups in solving order, and their classes.

With the inputs locked and the spare pebbles of the game on the frame, a link depends on those to
which its covered darts lead. The strongly connected components, found by Tarjan's search, are the
groups, and they close in solving order. A group's class follows from its contours. An input between
moving links makes them one body, on which further groups may rest; those are taken out first.
"""

cimport cython
from cpython.exc cimport PyErr_CheckSignals
from libc.limits cimport INT_MAX
from libc.string cimport memset

from synth._ext.graph cimport ARM, INPUT, LOWER, MAX_NODES, add_edge


@cython.final
cdef class Decomposer(Workspace):
    def __cinit__(self, Game game not None):
        cdef int n = game.graph.node_room, m = game.graph.edge_room
        self.game, self.graph = game, game.graph
        self.piece = Graph(min(n + m, MAX_NODES), 2 * m)
        self.finder = ContourFinder(self.piece)
        self.layer = self.ints(8 * n)
        self.part = self.layer + n
        self.body = self.part + n
        self.mate = self.body + n
        self.low = self.mate + n
        self.stack = self.low + n
        self.number = self.stack + n
        self.blocked = self.number + n

    cdef int highest_class(self) except -1 nogil:
        cdef int layer, link, size, found, base = 0, group = 0, highest = 1
        cdef bint locked
        self.find_layers()
        for layer in range(1, self.layers):
            size, locked = 0, False
            for link in range(self.graph.links):
                if self.layer[link] == layer:
                    size += 1
                    locked |= self.body[link] != link
            # Only a locked input can make a rigid part of a non-degenerate chain.
            while locked:
                found = self.simplest_inner(layer, &base, &group)
                if not found:
                    break
                highest = max(highest, found)
                self.absorb(base, group)
            if size:
                found = self.classify(self.layer, layer)
                highest = max(highest, found)
        return highest

    cdef int visit(self, int node, int* label, int count) noexcept nogil:
        """One step of Tarjan's search. Return the number of components closed so far."""
        cdef int dart = self.game.first[node], other = self.mate[node], time
        self.clock += 1
        time = self.low[node] = self.clock
        self.stack[self.stack_size] = node
        self.stack_size += 1
        while True:
            if not self.low[other]:
                count = self.visit(other, label, count)
            self.low[node] = min(self.low[node], self.low[other])
            while dart >= 0 and not self.game.cover[dart]:
                dart = self.game.sibling[dart]
            if dart < 0:
                break
            other = self.game.end[dart ^ 1]
            dart = self.game.sibling[dart]
        if self.low[node] != time:
            return count
        other = -1
        while other != node:
            self.stack_size -= 1
            other = self.stack[self.stack_size]
            self.low[other] = INT_MAX
            label[other] = count
        return count + 1

    cdef int components(self, int base, int* label) noexcept nogil:
        """Label the nodes so that, with `base` held, each component needs only those before it."""
        cdef int node, count
        self.game.gather(base, base, self.game.freedoms)
        memset(self.low, 0, self.graph.nodes * sizeof(int))
        self.clock = self.stack_size = 0
        count = self.visit(base, label, 0)
        for node in range(self.graph.nodes):
            if not self.low[node]:
                count = self.visit(node, label, count)
        return count

    cdef void join(self, int a, int b) noexcept nogil:
        cdef int link = b
        if self.body[a] == self.body[b]:
            return
        while self.body[link] != self.body[a]:
            self.body[link] = self.body[a]
            link = self.mate[link]
        self.mate[a], self.mate[b] = self.mate[b], self.mate[a]

    cdef void find_layers(self) noexcept nogil:
        """Fill `layer`, then make one body of the two links of each input inside a layer."""
        cdef int node, edge, a, b
        for node in range(self.graph.nodes):
            self.body[node] = self.mate[node] = node
        self.layers = self.components(self.graph.frame, self.layer)
        for edge in range(self.graph.edges):
            a, b = self.graph.a[edge], self.graph.b[edge]
            if self.graph.label[edge] == INPUT and self.layer[a] == self.layer[b]:
                self.join(a, b)

    cdef bint repeats(self, int edge) noexcept nogil:
        """Whether an earlier arm already puts the same body on the same compound hinge."""
        cdef const int* end = self.game.end
        cdef int dart = self.game.sibling[2 * edge + 1]
        while dart >= 0 and self.body[end[dart ^ 1]] != self.body[end[2 * edge]]:
            dart = self.game.sibling[dart]
        return dart >= 0

    cdef int piece_node(self, int node) noexcept nogil:
        if self.number[node] < 0:
            self.number[node] = self.piece.nodes
            self.piece.nodes += 1
            self.piece.links += node < self.graph.links
        return self.number[node]

    cdef int classify(self, const int* label, int group) except -1 nogil:
        """A component's planar class, a body being one link. A lone hinge has 0, an input 1."""
        cdef const int* end = self.game.end
        cdef int node, edge, a, b, kind, links = 0, contours
        cdef bint higher, inner
        for node in range(self.graph.nodes):
            self.number[node] = -1
            links += label[node] == group and self.body[node] == node and node < self.graph.links
        self.piece.nodes = self.piece.links = self.piece.edges = 0
        if not links:
            return 0
        for edge in range(self.graph.edges):
            a, b = self.body[end[2 * edge]], self.body[end[2 * edge + 1]]
            if max(label[a], label[b]) != group or a == b:
                continue
            kind = self.graph.label[edge]
            if kind == INPUT or kind == ARM and self.repeats(edge):
                continue
            higher, inner = self.game.weight[edge] < self.game.freedoms - 1, label[a] == label[b]
            links += higher
            # Two links on one outer hinge are paired with each other too, so a contour may pass
            # through it.
            if self.game.freedoms != 3 or not inner and kind != ARM:
                continue
            a, b = self.piece_node(a), self.piece_node(b)
            if higher:
                add_edge(self.piece, a, self.piece.nodes, LOWER)
                a = self.piece.nodes
                self.piece.nodes += 1
                self.piece.links += 1
            add_edge(self.piece, a, b, ARM if kind == ARM else LOWER)
        if links <= 2:
            return links
        if self.piece.edges < max(1, self.piece.nodes):
            return 3
        contours = self.finder.run()
        return max(3, self.finder.sizes[contours - 1])

    cdef void free_parts(self, int base, int layer) noexcept nogil:
        """Fill `part` from `base`; block parts that leave the layer or need more than the base."""
        cdef const int* end = self.game.end
        cdef int* part = self.part
        cdef int* on_base = self.stack
        cdef int node, dart, a, b, count = self.components(base, part)
        memset(self.blocked, 0, count * sizeof(int))
        self.blocked[0] = True
        for node in range(self.graph.nodes):
            on_base[node] = part[node] == 0
            if node < self.graph.links and self.layer[node] != layer:
                self.blocked[part[node]] = True
        for dart in range(1, 2 * self.game.edges, 2):
            if end[dart] >= self.graph.links and part[end[dart ^ 1]] == 0:
                on_base[end[dart]] = True
        for dart in range(2 * self.game.edges):
            a, b = end[dart], end[dart ^ 1]
            if part[b] < part[a] and not on_base[b]:
                self.blocked[part[a]] = True

    cdef int simplest_inner(self, int layer, int* base, int* group) except -1 nogil:
        """The least class of a group on one body of the layer, or 0. It is left in `part`."""
        cdef int link, other, candidate, found, member = 0, least = 0
        for link in range(self.graph.links):
            if self.layer[link] != layer or self.body[link] != link or least == 2:
                continue
            self.free_parts(link, layer)
            for other in range(self.graph.links):
                candidate = self.part[other]
                if not self.blocked[candidate]:
                    self.blocked[candidate] = True
                    found = self.classify(self.part, candidate)
                    if not 0 < least <= found:
                        least, base[0], member = found, link, other
        if least:
            self.components(base[0], self.part)
            group[0] = self.part[member]
        return least

    cdef void absorb(self, int base, int group) noexcept nogil:
        cdef int link
        for link in range(self.graph.links):
            if self.part[link] == group:
                self.join(base, link)


cdef tuple members(int links, const int* label, int group):
    cdef int link
    return tuple([link for link in range(links) if label[link] == group])


cdef int contour_nodes(Game game):
    """Room for contours: a higher pair becomes a link, and by compound hinges each pair a node."""
    cdef int edge, label, total = game.graph.nodes
    cdef bint compound = game.graph.nodes > game.graph.links
    for edge in range(game.edges):
        label = game.graph.label[edge]
        if label != ARM and label != INPUT:
            total += 1 + 2 * compound if game.weight[edge] == 1 else compound
    return total


cdef tuple footing(Decomposer work, int layer, const int* depth):
    """The greatest depth of the layers that a layer rests on, and the link that drives it or −1."""
    cdef int dart, node, below = 0, driver = -1
    for dart in range(2 * work.game.edges):
        node = work.game.end[dart ^ 1]
        if work.layer[work.game.end[dart]] == layer and work.layer[node] < layer:
            below = max(below, depth[work.layer[node]])
            driver = node if work.graph.label[dart >> 1] == INPUT else driver
    return below, driver


def decompose(Graph graph not None, int freedoms):
    """(links, class, driving link or −1, inner groups) for each layer.

    The result is None unless the graph is just rigid as a whole. Layers nearer the frame come
    first, and among equals input links. An inner group is (links, class, the links it rests on).
    Classes have a meaning for three freedoms only.
    """
    cdef Game game = Game(graph, freedoms)
    cdef int node, layer, found, base = 0, group = 0
    if graph.frame < 0 or not game.play():
        return None
    if sum([game.spare[node] for node in range(graph.nodes)]) != freedoms:
        return None
    if freedoms == 3 and contour_nodes(game) > MAX_NODES:
        raise ValueError("the structure has too many higher pairs beside its compound hinges")
    cdef Decomposer work = Decomposer(game)
    cdef int* depth = work.ints(graph.nodes)
    work.find_layers()
    layers = []
    for layer in range(1, work.layers):
        links, inner = members(graph.links, work.layer, layer), []
        below, driver = footing(work, layer, depth)
        depth[layer] = below + bool(links)
        while len(links) > 1:
            with nogil:
                found = work.simplest_inner(layer, &base, &group)
            if not found:
                break
            riders = members(graph.links, work.part, group)
            inner.append((riders, found, members(graph.links, work.part, 0)))
            work.absorb(base, group)
            PyErr_CheckSignals()
        if links:
            found = work.classify(work.layer, layer)
            layers.append((below, driver < 0, (links, found, driver, inner)))
    return [entry[2] for entry in sorted(layers)]
