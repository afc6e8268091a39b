"""Every automorphism of a graph, for stages that count orbits or pick the least member of one.

The labeller gives generators. The list starts from the identity, and each element in it is
multiplied by each generator until nothing new turns up. Nearly all chains have a few symmetries at
most, so a plain list beats a stabiliser chain; a group that is too large is not listed at all.
"""

cimport cython
from libc.stdint cimport uint64_t


cdef enum:
    WORDS = LISTED_NODES // 8


@cython.final
cdef class Automorphisms:
    """Lists the automorphisms of whatever `graph` holds, if there are `most` or fewer."""

    def __cinit__(self, Graph graph not None, size_t most):
        cdef uint64_t identity[WORDS]
        cdef int node
        self.graph, self.labeller, self.most = graph, Labeller(graph), most
        self.elements = KeySet(WORDS)
        for node in range(LISTED_NODES):
            (<uint8_t*>identity)[node] = node
        self.elements.add(identity)

    cdef int assume_trivial(self) except -1 nogil:
        cdef uint64_t identity[WORDS]
        cdef int word
        if self.elements.count > 1:
            for word in range(WORDS):
                identity[word] = self.elements.keys[word]
            self.elements.clear()
            self.elements.add(identity)
        self.order = 1
        return 1

    cdef int run(self) except -1 nogil:
        cdef uint64_t product[WORDS]
        cdef const uint8_t* element
        cdef const int* generator
        cdef int g, node, word, nodes = self.graph.nodes
        cdef size_t done = 0
        self.labeller.run(NULL)
        self.assume_trivial()
        if not self.labeller.generator_count and nodes <= LISTED_NODES:
            return 1
        self.order = 0
        if nodes > LISTED_NODES:
            return 0
        for word in range(WORDS):
            product[word] = self.elements.keys[word]
        while done < self.elements.count:
            for g in range(self.labeller.generator_count):
                element, generator = automorphism(self, done), self.labeller.generators + g * nodes
                for node in range(nodes):
                    (<uint8_t*>product)[node] = generator[element[node]]
                self.elements.add(product)
            if self.elements.count > self.most:
                return 0
            done += 1
        self.order = <int>done
        return self.order


cdef class SymmetryStage(Stage):
    """A stage that can be told when a graph has no symmetry."""
