# The least mobility, by formula, of a set of links that holds some given ones.
#
# This is a minimum cut. A link has a token for each of its freedoms, and a compound hinge one
# fewer. Each constraint of a pair takes a token from one of its two ends, as far as a maximum flow
# allows; the rest are redundant. Then we draw as many free tokens to the given nodes as paths
# permit. The least mobility is their number, less the redundant constraints and the freedoms of one
# link, and the nodes that the last search reached are a set that has it. Any such flow serves for
# the next question, so nothing is ever undone. Unlike the pebble game, this keeps no tokens in
# reserve, and so it is exact for over-constrained structures too.
#
# For the least set that holds a loop, we grow paths. The answer for a path bounds the answer for
# any loop along it, and a path ends as soon as its least set holds a loop.

cdef enum:
    MOST_STEPS = 20_000_000  # nodes that the search for one variety may visit


@cython.final
cdef class SetMobility(Workspace):
    cdef Graph graph
    cdef int freedoms, redundant, reached, stamp, best
    cdef int64_t steps
    cdef int* spare    # node → its free tokens
    cdef int* cover    # 2e and 2e + 1 → the tokens that the ends a and b have put on edge e
    cdef int* queue    # the given nodes, then the others that a search reached
    cdef int* arrival  # node → the place in `cover` by which the search came, or −1
    cdef int* seen     # node → the stamp of the last search that reached it
    cdef int* given

    def __init__(self, Graph graph not None, int freedoms):
        cdef int n = graph.node_room + 1
        self.graph, self.freedoms, self.cover = graph, freedoms, self.ints(2 * graph.edge_room)
        self.spare, self.queue, self.arrival = self.ints(n), self.ints(n), self.ints(n)
        self.seen, self.given = self.ints(n), self.ints(n)

    cdef int start(self) noexcept nogil:
        """Cover the constraints, and return the mobility of the whole."""
        cdef int v, e, end, _, mobility = -self.freedoms
        self.graph.index()
        self.redundant = self.stamp = self.steps = 0
        for v in range(self.graph.nodes):
            self.spare[v], self.seen[v] = self.freedoms - (v >= self.graph.links), 0
            mobility += self.spare[v]
        memset(self.cover, 0, 2 * self.graph.edges * sizeof(int))
        for e in range(self.graph.edges):
            self.given[0], self.given[1] = self.graph.a[e], self.graph.b[e]
            for _ in range(constraints(self.graph.label[e], self.freedoms)):
                mobility -= 1
                if self.spare[self.given[0]] or self.spare[self.given[1]] or self.draw(2):
                    end = self.spare[self.given[0]] < self.spare[self.given[1]]
                    self.spare[self.given[end]] -= 1
                    self.cover[2 * e + end] += 1
                else:
                    self.redundant += 1
        return mobility

    cdef bint draw(self, int count) noexcept nogil:
        """Bring one free token to the first `count` given nodes, if there is a way."""
        cdef int i, v, node, place, head = 0
        self.stamp += 1
        for i in range(count):
            v = self.queue[i] = self.given[i]
            self.seen[v], self.arrival[v] = self.stamp, -1
        self.reached = count
        while head < self.reached:
            v = self.queue[head]
            head += 1
            self.steps += 1
            for i in range(self.graph.first[v], self.graph.first[v + 1]):
                node = self.graph.to[i]
                place = 2 * self.graph.via[i] + (self.graph.b[self.graph.via[i]] == v)
                if self.cover[place] and self.seen[node] != self.stamp:
                    self.seen[node], self.arrival[node] = self.stamp, place
                    if self.spare[node]:
                        self.pass_back(node)
                        return True
                    self.queue[self.reached] = node
                    self.reached += 1
        return False

    cdef void pass_back(self, int node) noexcept nogil:
        cdef int place
        self.spare[node] -= 1
        while self.arrival[node] >= 0:
            place = self.arrival[node]
            self.cover[place] -= 1
            self.cover[place ^ 1] += 1
            node = self.graph.b[place >> 1] if place & 1 else self.graph.a[place >> 1]
        self.spare[node] += 1

    cdef int least(self, int count, int enough) noexcept nogil:
        """The least mobility of a set with the given nodes, or any bound of it from `enough` up."""
        cdef int i, mobility = -self.freedoms - self.redundant
        for i in range(count):
            mobility += self.spare[self.given[i]]
        while mobility < enough and self.draw(count):
            mobility += 1
        return mobility

    cdef int variety(self) noexcept nogil:
        """Return −1 if the search is too long."""
        cdef int link, limit = 2, mobility = self.start()
        if self.graph.edges < self.graph.nodes:
            return 0
        # Short paths come first, since most structures have a small loop.
        while True:
            self.best = min(limit, mobility)
            for link in range(self.graph.links):
                self.given[0] = link
                self.extend(1)
            if self.steps > MOST_STEPS:
                return -1
            if self.best < limit:
                return mobility - self.best
            limit *= 2

    cdef void extend(self, int count) noexcept nogil:
        """Lower `best` by the loops that begin with the given path and have no lower node."""
        cdef int i, j, node, last = self.given[count - 1], mobility = self.least(count, self.best)
        self.steps += count
        if mobility >= self.best or self.steps > MOST_STEPS:
            return
        if self.redundant or self.reached_a_loop():
            self.best = mobility
            return
        for i in range(self.graph.first[last], self.graph.first[last + 1]):
            node, j = self.graph.to[i], 0
            while j < count and self.given[j] != node:
                j += 1
            if j == count and node > self.given[0]:
                self.given[count] = node
                self.extend(count + 1)

    cdef bint reached_a_loop(self) noexcept nogil:
        cdef int i, j, ends = 0
        for j in range(self.reached):
            for i in range(self.graph.first[self.queue[j]], self.graph.first[self.queue[j] + 1]):
                ends += self.seen[self.graph.to[i]] == self.stamp
        return ends >= 2 * self.reached
