"""The pebble game: independence of constraints in polynomial time.

A pebble is a freedom. An edge is independent of those before it if its ends can gather enough
pebbles to cover it and still keep those of one rigid body. pebbles.pxd states the invariants.
"""

cimport cython

cdef enum:
    UNSEEN = -1
    SOURCE = -2


@cython.final
cdef class Game(Workspace):
    def __cinit__(self, Graph graph not None, int freedoms):
        cdef int nodes = graph.node_room, edges = graph.edge_room
        self.graph, self.freedoms = graph, freedoms
        self.end = self.ints(7 * edges + 4 * nodes)
        self.cover = self.end + 2 * edges
        self.sibling = self.cover + 2 * edges
        self.weight = self.sibling + 2 * edges
        self.first = self.weight + edges
        self.spare = self.first + nodes
        self.arrival = self.spare + nodes
        self.queue = self.arrival + nodes

    cdef void lay_out(self) noexcept nogil:
        """Start again on what the graph now holds, with no edge covered."""
        cdef int node
        for node in range(self.graph.nodes):
            self.first[node], self.arrival[node] = -1, UNSEEN
            self.spare[node] = self.freedoms - (node >= self.graph.links)
        self.edges = 0
        while self.edges < self.graph.edges:
            self.add_edge()

    cdef int add_edge(self) noexcept nogil:
        """Take in the graph's next edge, bare, and return it."""
        cdef int edge = self.edges, dart
        self.edges += 1
        self.weight[edge] = constraints(self.graph.label[edge], self.freedoms)
        self.end[2 * edge] = min(self.graph.a[edge], self.graph.b[edge])
        self.end[2 * edge + 1] = max(self.graph.a[edge], self.graph.b[edge])
        for dart in range(2 * edge, 2 * edge + 2):
            self.cover[dart] = 0
            self.sibling[dart] = self.first[self.end[dart]]
            self.first[self.end[dart]] = dart
        return edge

    cdef void drop_edge(self) noexcept nogil:
        """Take away the newest edge and give its pebbles back."""
        cdef int dart
        self.edges -= 1
        for dart in range(2 * self.edges, 2 * self.edges + 2):
            self.spare[self.end[dart]] += self.cover[dart]
            self.first[self.end[dart]] = self.sibling[dart]

    cdef bint fetch(self, int a, int b) noexcept nogil:
        """Bring one more pebble to a or b, by turning a path of covered darts round."""
        cdef int* queue = self.queue
        cdef int* arrival = self.arrival
        cdef int i = 0, size = 1 if a == b else 2, found = -1, dart, node
        queue[0] = a
        queue[size - 1] = b
        arrival[a] = arrival[b] = SOURCE
        while i < size and found < 0:
            dart = self.first[queue[i]]
            i += 1
            while dart >= 0:
                node = self.end[dart ^ 1]
                if self.cover[dart] and arrival[node] == UNSEEN:
                    arrival[node] = dart
                    queue[size] = node
                    size += 1
                    if self.spare[node]:
                        found = node
                        break
                dart = self.sibling[dart]
        if found >= 0:
            node = found
            self.spare[node] -= 1
            while arrival[node] != SOURCE:
                dart = arrival[node]
                self.cover[dart] -= 1
                self.cover[dart ^ 1] += 1
                node = self.end[dart]
            self.spare[node] += 1
        for i in range(size):
            arrival[queue[i]] = UNSEEN
        self.reached = size
        return found >= 0

    cdef int gather(self, int a, int b, int wanted) noexcept nogil:
        """Collect up to `wanted` pebbles on a and b, maybe one node. Return what they hold."""
        cdef int held = self.spare[a] + (self.spare[b] if a != b else 0)
        while held < wanted and self.fetch(a, b):
            held += 1
        return held

    cdef int cover_edge(self, int edge) noexcept nogil:
        """Put pebbles on a bare edge. Return its redundant constraints, which get none."""
        cdef int a = self.end[2 * edge], b = self.end[2 * edge + 1], weight = self.weight[edge]
        cdef int taken = min(weight, self.gather(a, b, self.freedoms + weight) - self.freedoms)
        cdef int from_b = min(taken, self.spare[b])
        self.cover[2 * edge] = taken - from_b
        self.cover[2 * edge + 1] = from_b
        self.spare[a] -= taken - from_b
        self.spare[b] -= from_b
        return weight - taken

    cdef bint play(self) noexcept nogil:
        """Lay out the graph and cover its edges in turn. False at a redundant constraint."""
        cdef int edge
        self.lay_out()
        for edge in range(self.edges):
            if self.cover_edge(edge):
                return False
        return True


def overconstrained(Graph graph not None, int freedoms):
    """The links of a part with negative mobility, or None."""
    cdef Game game = Game(graph, freedoms)
    cdef bint independent
    cdef int i
    with nogil:
        independent = game.play()
    if independent:
        return None
    nodes = [game.queue[i] for i in range(game.reached)]
    return tuple(sorted([node for node in nodes if node < graph.links]))


def redundant(Graph graph not None, int freedoms):
    """How many constraints the others make needless, by counting."""
    cdef Game game = Game(graph, freedoms)
    cdef int edge, total = 0
    with nogil:
        game.lay_out()
        for edge in range(game.edges):
            total += game.cover_edge(edge)
    return total
