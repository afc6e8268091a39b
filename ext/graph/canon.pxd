from libc.stdint cimport int32_t, uint8_t, uint32_t, uint64_t

from synth._ext.graph cimport Graph, Workspace


cdef extern from "refine.h" nogil:
    enum:
        WIDE_NODES
        WIDE_DEGREE
    ctypedef struct Neighbours:
        uint8_t node[32][32]
        uint8_t weight[32][32]
        int rows
    uint32_t split_wide(const Neighbours* near, int* cell, int n, int lanes) noexcept


cdef class Labeller(Workspace):
    # Results of run(), valid until the next one. It also leaves the graph indexed.
    # Node → its place in the canonical order, which keeps the order of the colours.
    cdef int* rank
    cdef int* orbit       # node → the least node of its orbit
    # Generator_count permutations of graph.nodes entries each; they generate the group.
    cdef int* generators
    cdef int generator_count

    cdef Graph graph
    cdef int n, best_depth
    cdef size_t generator_room
    cdef bint look_ahead
    cdef int lanes         # 0 plain, 1 AVX2, 2 AVX-512
    cdef Neighbours near   # its rows are 0 unless the wide refinement serves this graph
    cdef int* cells        # a row a depth: node → the first place of its cell
    cdef int* best_cells   # the same along the path to the best leaf
    cdef int* merged       # a row a depth: orbits under the generators that fix the path
    cdef int* path
    cdef int* best_path
    cdef uint64_t* trace
    cdef uint64_t* best_trace
    cdef uint32_t* value
    cdef uint32_t* total
    cdef int32_t* key
    cdef int* size
    cdef int* image
    cdef int* spare
    cdef int* tally
    cdef uint32_t* certificates

    # colours are small numbers, one a node; NULL colours the frame 0, other links 1 and compound
    # hinges 2.
    cdef int run(self, const int* colours) except -1 nogil

    cdef void split(self, int* cell) noexcept nogil
    cdef void list_neighbours(self) noexcept nogil
    cdef uint32_t split_by_hash(self, int* cell) noexcept nogil
    cdef uint64_t refine(self, int* cell) noexcept nogil
    cdef uint64_t descend(self, int depth, int node) noexcept nogil
    cdef int search(self, int depth, bint ahead) except -2 nogil
    cdef int leaf(self, int depth, bint ahead) noexcept nogil
    cdef bint maps_best(self, int depth) noexcept nogil
    cdef int keep_generator(self) except -1 nogil
    cdef void merge(self, int* orbit, int since, int depth) noexcept nogil
    cdef void certify(self, const int* rank, uint32_t* out) noexcept nogil
