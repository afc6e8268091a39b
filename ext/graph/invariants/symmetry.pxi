# The order of the automorphism group, by the orbit-stabiliser theorem.
#
# The order is the size of one link's orbit times the order of the group that keeps that link in
# place. So we give a link that moves a colour of its own, label the graph again, and go on until
# nothing moves. Most structures have no symmetry or one generator, and need one labelling only.

@cython.final
cdef class GroupOrder(Workspace):
    cdef Graph graph
    cdef Labeller labeller
    cdef int* colours
    cdef int* factors  # after run(), their product is the order

    def __init__(self, Graph graph not None):
        self.graph, self.labeller = graph, Labeller(graph)
        self.colours, self.factors = self.ints(graph.node_room), self.ints(graph.node_room)

    cdef int run(self, bint coloured) except -1 nogil:
        """Return the number of factors. `coloured` says that `colours` are set, from 0 up."""
        cdef int v, moved, size, count = 0, links = self.graph.links
        cdef const int* orbit = self.labeller.orbit
        self.labeller.run(self.colours if coloured else NULL)
        if not self.labeller.generator_count:
            return 0
        for v in range(0 if coloured else self.graph.nodes):
            self.colours[v] = 2 if v >= links else v != self.graph.frame
        while self.labeller.generator_count:
            if self.labeller.generator_count == 1 and self.is_swap(self.labeller.generators):
                self.factors[count] = 2
                return count + 1
            moved = 0
            while moved < links and orbit[moved] == moved:
                moved += 1
            if moved == links:
                break
            size = 0
            for v in range(links):
                size += orbit[v] == orbit[moved]
            self.factors[count], self.colours[moved] = size, -1 - count
            count += 1
            self.labeller.run(self.colours)
        return count

    cdef bint is_swap(self, const int* image) noexcept nogil:
        """Whether a permutation moves some links, and applied twice moves none."""
        cdef int v
        cdef bint moves = False
        for v in range(self.graph.links):
            if image[image[v]] != v:
                return False
            moves |= image[v] != v
        return moves
