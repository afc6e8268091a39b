from libc.stdint cimport uint8_t


# Edge labels. They are written into ids, so their values never change; 9 to 15 are free.
cpdef enum Label:
    LOWER = 0   # the family's plain class-5 pair: a hinge, or a slider in family 4
    SLIDER = 1
    CLASS4 = 2
    CLASS3 = 3
    CLASS2 = 4
    CLASS1 = 5
    MESH = 6    # a mesh of an epicyclic gear train
    ARM = 7     # joins a link to the node of a compound hinge
    INPUT = 8   # no pair: it marks the pair between its two links as an input

cdef enum:
    LABELS = 16
    MAX_NODES = 4096  # the refinement packs a cell into 12 bits


cdef class Workspace:
    # Owns zeroed C memory for as long as the object lives.
    cdef void** blocks
    cdef int block_count
    cdef void* take(self, size_t size) except NULL
    cdef int* ints(self, size_t count) except NULL


cdef class Graph(Workspace):
    # Nodes 0 … links − 1 are links, the rest compound hinges.
    # Parallel edges are allowed, loops are not.
    cdef int node_room, edge_room
    cdef int nodes, links, edges
    cdef int frame        # a link, or −1
    cdef int assur_class  # set by the stage that knows it, else 0
    # Set for a scheme only: its order, a zero, its contours, a zero; and its id after the prefix.
    cdef const uint8_t* faces
    cdef const char* spelling
    cdef int* a
    cdef int* b
    cdef uint8_t* label
    # Valid after index(): node v meets edge via[i] and node to[i],
    # for first[v] <= i < first[v + 1].
    cdef int* first
    cdef int* to
    cdef int* via
    cdef void index(self) noexcept nogil


cdef inline void add_edge(Graph graph, int a, int b, int label) noexcept nogil:
    graph.a[graph.edges] = a
    graph.b[graph.edges] = b
    graph.label[graph.edges] = label
    graph.edges += 1


cdef extern from "bits.h" nogil:
    int popcount(unsigned long long word) noexcept
    int lowest_bit(unsigned long long word) noexcept  # word > 0
    int bit_length(unsigned int word) noexcept
