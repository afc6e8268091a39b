# Dvornikov's subtype: the least k such that the moving links can be assembled, from a link with
# the most joints, with no later link bringing more than k joints that no earlier link has.
#
# Placing a link never raises what another one brings. So for a given k and first link we may place
# any neighbour that brings k or fewer, in any order, and see whether all get placed. If the moving
# links fall into parts without the frame, each further part starts with a link that brings all its
# joints.

@cython.final
cdef class Assembly(Workspace):
    cdef Graph graph
    cdef int* brings  # link → the joints it would bring, or −1 once placed; the same for a hinge
    cdef int* queue
    cdef int* part    # link → the first link of its part
    cdef int* size    # the first link of a part → its links
    cdef int* starts  # the first link of a part → whether it can be a further part

    def __init__(self, Graph graph not None):
        cdef int n = graph.node_room
        self.graph, self.brings, self.queue = graph, self.ints(n), self.ints(n)
        self.part, self.size, self.starts = self.ints(n), self.ints(n), self.ints(n)

    cdef int run(self) noexcept nogil:
        cdef int v, i, most, tau = 0, parts = 0, links = self.graph.links
        self.graph.index()
        for v in range(links):
            self.part[v] = -1
        for v in range(links):
            if v != self.graph.frame:
                tau = max(tau, degree_of(self.graph, v))
                if self.part[v] < 0:
                    self.size[v] = self.place_from(v, self.graph.edges)
                    for i in range(self.size[v]):
                        self.part[self.queue[i]] = v
                    parts += 1
        for most in range(tau):
            if self.is_possible(most, tau, parts):
                return most
        return tau

    cdef bint is_possible(self, int most, int tau, int parts) noexcept nogil:
        cdef int v, ready = 0, links = self.graph.links
        memset(self.starts, 0, links * sizeof(int))
        for v in range(links if parts > 1 else 0):
            if v != self.graph.frame and degree_of(self.graph, v) <= most:
                if not self.starts[self.part[v]] and self.completes(v, most):
                    self.starts[self.part[v]] = True
                    ready += 1
        for v in range(links):
            if v != self.graph.frame and degree_of(self.graph, v) == tau:
                if ready - self.starts[self.part[v]] == parts - 1 and self.completes(v, most):
                    return True
        return False

    cdef inline bint completes(self, int first, int most) noexcept nogil:
        return self.place_from(first, most) == self.size[self.part[first]]

    cdef int place_from(self, int first, int most) noexcept nogil:
        """Place all the links that can be, put them in the queue, and return their number."""
        cdef int v, i, j, node, head = 0, count = 1
        for v in range(self.graph.nodes):
            self.brings[v] = degree_of(self.graph, v)
        self.brings[first] = self.brings[self.graph.frame] = -1
        self.queue[0] = first
        while head < count:
            v = self.queue[head]
            head += 1
            for i in range(self.graph.first[v], self.graph.first[v + 1]):
                node = self.graph.to[i]
                if node < self.graph.links:
                    count = self.meet(node, most, count)
                elif self.brings[node] >= 0:
                    self.brings[node] = -1
                    for j in range(self.graph.first[node], self.graph.first[node + 1]):
                        count = self.meet(self.graph.to[j], most, count)
        return count

    cdef inline int meet(self, int link, int most, int count) noexcept nogil:
        """One more joint of this link is there. Returns the new length of the queue."""
        if self.brings[link] < 0:
            return count
        self.brings[link] -= 1
        if self.brings[link] > most:
            return count
        self.brings[link], self.queue[count] = -1, link
        return count + 1
