from libc.stdint cimport uint32_t

from synth._ext.graph cimport Graph, Workspace


cdef class Encoder(Workspace):
    # Results of run(): nodes renumbered breadth-first, and the edges
    # as sorted low << 16 | high << 4 | label.
    cdef int* number
    cdef int* queue  # number → node
    cdef uint32_t* edges
    cdef Graph graph
    cdef uint32_t* fresh

    # The graph must be connected and indexed; rank is a Labeller's.
    cdef void run(self, const int* rank) noexcept nogil
    cdef void run_small(self, const int* rank) noexcept nogil
    # Each writes a section of the id and returns its end.
    # The labels' section is empty when all are LOWER.
    cdef char* write_graph(self, char* out) noexcept nogil
    cdef char* write_labels(self, char* out) noexcept nogil
