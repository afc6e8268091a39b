from libc.stdint cimport uint64_t

from synth._ext.graph cimport Graph, Workspace


cdef struct Candidate:
    int tree, edge  # the cycle that this edge closes in that tree
    int following   # the next candidate of its length


cdef class ContourFinder(Workspace):
    cdef int* sizes  # the result of run(), ascending, in links

    cdef Graph graph, moving
    cdef int words
    cdef size_t tree_room, candidate_room, basis_room
    cdef int* degree    # among the nodes not yet removed; 0 once removed
    cdef int* depth
    cdef int* branch
    cdef int* queue
    cdef int* shortest  # length → its first candidate, or −1
    cdef int* row_of    # edge → the basis row whose pivot it is, or −1
    cdef int* trees     # a row a root: node → the edge towards the root
    cdef Candidate* candidates
    cdef uint64_t* basis

    # The number of independent contours among the moving links.
    cdef int run(self) except -1 nogil

    cdef int copy_moving(self) noexcept nogil
    cdef void remove(self, int v) noexcept nogil
    cdef int grow_tree(self, int root, int tree, int count) noexcept nogil
    cdef bint add_cycle(self, Candidate candidate, int rank) noexcept nogil
    cdef int count_loops(self) noexcept nogil
