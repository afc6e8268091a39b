from synth._ext.graph cimport Graph, Workspace


cdef struct Interval:
    int low, high  # return edges, −1 in an empty interval; `below` links each to the next lower one

cdef struct Conflict:
    Interval left, right


cdef class PlanarityTest(Workspace):
    cdef Graph graph
    cdef int blocks, top
    cdef int* height
    cdef int* outgoing  # a node's first edge in nesting order; `following` gives the rest
    cdef int* following
    cdef int* target
    cdef int* low
    cdef int* second_low
    cdef int* nesting
    cdef int* below
    cdef Conflict* stack

    # The graph must be connected. count_blocks() indexes and orients it; is_planar() then uses that
    # orientation.
    cdef int count_blocks(self) noexcept nogil
    cdef bint is_planar(self) noexcept nogil

    cdef void orient(self, int v, int parent) noexcept nogil
    cdef bint test(self, int v, int parent) noexcept nogil
    cdef bint constrain(self, int e, int parent, int bottom) noexcept nogil
    cdef void trim(self, int height) noexcept nogil
