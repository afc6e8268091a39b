# The pebble game of Jacobs and Hendrickson (1997) and Lee and Streinu (2008), for links with any
# number of freedoms.
#
# A link starts with a pebble for each of its freedoms, and a compound hinge with one fewer. An edge
# takes as many pebbles from its two ends as it removes freedoms. Edge e of the graph has the darts
# 2e and 2e + 1, one for each end.
#
# Invariants: spare[v] plus the cover of the darts at v is constant, and a set of nodes that holds a
# link and that no covered dart leaves has `freedoms` more spare pebbles than its mobility.

from synth._ext.graph cimport ARM, CLASS4, INPUT, LOWER, MESH, SLIDER, Graph, Workspace


cdef inline int constraints(int label, int freedoms) noexcept nogil:
    """The freedoms that an edge removes. An INPUT edge locks its pair."""
    if label == LOWER or label == SLIDER or label == ARM:
        return freedoms - 1
    if label == INPUT or label == MESH:
        return 1
    return freedoms - 2 - (label - CLASS4)


cdef class Game(Workspace):
    cdef Graph graph
    cdef int freedoms, edges
    cdef int* end      # dart → its node; a compound hinge is always at the odd dart
    cdef int* cover    # dart → the pebbles its node has put on the edge
    cdef int* sibling  # dart → the next dart at its node, or −1
    cdef int* weight   # edge → the freedoms it removes
    cdef int* first    # node → its first dart, or −1
    cdef int* spare
    cdef int* arrival  # node → the dart a search came by
    # After a failed gather(), its first `reached` entries are the least tight set with both nodes.
    cdef int* queue
    cdef int reached

    cdef void lay_out(self) noexcept nogil
    cdef int add_edge(self) noexcept nogil
    cdef void drop_edge(self) noexcept nogil
    cdef bint fetch(self, int a, int b) noexcept nogil
    cdef int gather(self, int a, int b, int wanted) noexcept nogil
    cdef int cover_edge(self, int edge) noexcept nogil
    cdef bint play(self) noexcept nogil
