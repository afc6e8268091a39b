# Assur decomposition, after Shai, Sljoka and Whiteley (2013): with the spare pebbles of the game on
# the frame, the groups are the strongly connected components of the covered darts.

from synth._ext.contours cimport ContourFinder
from synth._ext.graph cimport Graph, Workspace
from synth._ext.pebbles cimport Game


cdef class Decomposer(Workspace):
    cdef Game game
    cdef Graph graph, piece
    cdef ContourFinder finder
    # The frame's layer is 0, and a compound hinge may be alone in its layer.
    cdef int* layer  # node → its place in the solving order
    cdef int* part   # the same, with some moving body held still in place of the frame
    cdef int* body   # node → one link that stands for all those known to be rigid with it
    cdef int* mate   # node → the next link of its body, round a ring
    cdef int* low    # the rest is scratch space
    cdef int* stack
    cdef int* number
    cdef int* blocked
    cdef int layers, stack_size, clock

    # The highest class among the groups of a non-degenerate drive, or the class of a group. The
    # game must have covered the whole graph, INPUT edges included, and have no pebbles to spare but
    # the frame's.
    cdef int highest_class(self) except -1 nogil

    cdef int visit(self, int node, int* label, int count) noexcept nogil
    cdef int components(self, int base, int* label) noexcept nogil
    cdef void join(self, int a, int b) noexcept nogil
    cdef void find_layers(self) noexcept nogil
    cdef bint repeats(self, int edge) noexcept nogil
    cdef int piece_node(self, int node) noexcept nogil
    cdef int classify(self, const int* label, int group) except -1 nogil
    cdef void free_parts(self, int base, int layer) noexcept nogil
    cdef int simplest_inner(self, int layer, int* base, int* group) except -1 nogil
    cdef void absorb(self, int base, int group) noexcept nogil
