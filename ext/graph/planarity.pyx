"""Blocks, and planarity by the left-right criterion of de Fraysseix and Rosenstiehl.

One depth-first search orients the edges, finds how far down each can return, and counts the blocks.
A second tries to put each return edge on the left or the right of the tree. Its stack holds pairs
of intervals of return edges that must lie on opposite sides; the graph is planar unless some
interval is forced to both. No embedding is built.
"""


cdef inline void extend(Interval* upper, Interval lower, int* below) noexcept nogil:
    if lower.high < 0:
        return
    if upper.high < 0:
        upper.high = lower.high
    else:
        below[upper.low] = lower.high
    upper.low = lower.low


cdef inline bint reaches_above(Interval interval, const int* low, int height) noexcept nogil:
    return interval.high >= 0 and low[interval.high] > height


cdef class PlanarityTest(Workspace):
    def __cinit__(self, Graph graph not None):
        cdef int n = graph.node_room, m = graph.edge_room
        self.graph = graph
        self.height = self.ints(2 * n + 6 * m)
        self.outgoing = self.height + n
        self.following = self.outgoing + n
        self.target = self.following + m
        self.low = self.target + m
        self.second_low = self.low + m
        self.nesting = self.second_low + m
        self.below = self.nesting + m
        self.stack = <Conflict*>self.take(m * sizeof(Conflict))

    cdef int count_blocks(self) noexcept nogil:
        cdef int i
        self.graph.index()
        for i in range(self.graph.nodes):
            self.height[i] = self.outgoing[i] = -1
        for i in range(self.graph.edges):
            self.target[i] = self.below[i] = -1
        self.height[0] = self.blocks = 0
        self.orient(0, -1)
        return self.blocks

    cdef bint is_planar(self) noexcept nogil:
        self.top = 0
        # K(3,3), the simplest obstacle, has four independent loops.
        return self.graph.edges - self.graph.nodes < 3 or self.test(0, -1)

    cdef void orient(self, int v, int parent) noexcept nogil:
        cdef int i, e, u, height = self.height[v]
        cdef int* low = self.low
        cdef int* second = self.second_low
        cdef int* place
        for i in range(self.graph.first[v], self.graph.first[v + 1]):
            e, u = self.graph.via[i], self.graph.to[i]
            if self.target[e] >= 0:
                continue
            self.target[e], low[e], second[e] = u, height, height
            if self.height[u] < 0:
                self.height[u] = height + 1
                self.orient(u, e)
                self.blocks += low[e] == height
            else:
                low[e] = self.height[u]
            self.nesting[e] = 2 * low[e] + (second[e] < height)
            place = &self.outgoing[v]
            while place[0] >= 0 and self.nesting[place[0]] < self.nesting[e]:
                place = &self.following[place[0]]
            self.following[e] = place[0]
            place[0] = e
            if parent < 0:
                continue
            if low[e] < low[parent]:
                second[parent] = min(low[parent], second[e])
                low[parent] = low[e]
            else:
                second[parent] = min(second[parent], low[e] if low[e] > low[parent] else second[e])

    cdef bint test(self, int v, int parent) noexcept nogil:
        cdef int bottom, e = self.outgoing[v], height = self.height[v]
        while e >= 0:
            bottom = self.top
            if self.height[self.target[e]] < height:
                self.stack[bottom] = Conflict(Interval(-1, -1), Interval(e, e))
                self.top += 1
            elif not self.test(self.target[e], e):
                return False
            if (
                self.low[e] < height and e != self.outgoing[v]
                and not self.constrain(e, parent, bottom)
            ):
                return False
            e = self.following[e]
        self.trim(height - 1)
        return True

    cdef bint constrain(self, int e, int parent, int bottom) noexcept nogil:
        """Put the return edges of `e` on one side, and the earlier ones that they would cross on
        the other.
        """
        cdef Conflict joined = Conflict(Interval(-1, -1), Interval(-1, -1)), pair
        while self.top > bottom:
            self.top -= 1
            pair = self.stack[self.top]
            if pair.left.high >= 0:
                if pair.right.high >= 0:
                    return False
                pair.right = pair.left
            if self.low[pair.right.low] > self.low[parent]:
                extend(&joined.right, pair.right, self.below)
        while self.top > 0:
            pair = self.stack[self.top - 1]
            if reaches_above(pair.right, self.low, self.low[e]):
                if reaches_above(pair.left, self.low, self.low[e]):
                    return False
                pair = Conflict(pair.right, pair.left)
            elif not reaches_above(pair.left, self.low, self.low[e]):
                break
            self.top -= 1
            extend(&joined.right, pair.right, self.below)
            extend(&joined.left, pair.left, self.below)
        if joined.left.high >= 0 or joined.right.high >= 0:
            self.stack[self.top] = joined
            self.top += 1
        return True

    cdef void trim(self, int height) noexcept nogil:
        """Drop the return edges that end at this height."""
        cdef Conflict* pair
        while self.top > 0:
            pair = &self.stack[self.top - 1]
            while reaches_above(pair.left, self.low, height - 1):
                pair.left.high = self.below[pair.left.high]
            while reaches_above(pair.right, self.low, height - 1):
                pair.right.high = self.below[pair.right.high]
            if pair.left.high >= 0 or pair.right.high >= 0:
                return
            self.top -= 1


def blocks_and_planarity(Graph graph not None):
    """How many blocks a connected graph has, and whether it is planar."""
    cdef PlanarityTest test = PlanarityTest(graph)
    blocks = test.count_blocks()
    return blocks, test.is_planar()
