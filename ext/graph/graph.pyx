"""The labelled multigraph that every kernel works on.

Links and compound hinges are nodes; pairs, the arms of hinges and the marks of inputs are labelled
edges. The list of edges is the truth. The lists of neighbours are an index, which a counting sort
builds on request and any change of the edges makes stale. All room is taken once, at the start, so
that no search allocates.
"""

from libc.stdlib cimport calloc, free, realloc


cdef class Workspace:
    def __dealloc__(self):
        cdef int i
        for i in range(self.block_count):
            free(self.blocks[i])
        free(self.blocks)

    cdef void* take(self, size_t size) except NULL:
        cdef void** blocks = <void**>realloc(self.blocks, (self.block_count + 1) * sizeof(void*))
        if blocks == NULL:
            raise MemoryError
        self.blocks = blocks
        blocks[self.block_count] = calloc(max(size, <size_t>1), 1)
        if blocks[self.block_count] == NULL:
            raise MemoryError
        self.block_count += 1
        return blocks[self.block_count - 1]

    cdef int* ints(self, size_t count) except NULL:
        return <int*>self.take(count * sizeof(int))


cdef class Graph(Workspace):
    """An empty graph with room for so many nodes and edges."""

    def __cinit__(self, int node_room, int edge_room):
        if not 0 < node_room <= MAX_NODES or edge_room < 0:
            raise ValueError(f"a graph has 1 to {MAX_NODES} nodes")
        self.node_room, self.edge_room, self.frame = node_room, edge_room, -1
        self.a = self.ints(6 * <size_t>edge_room + node_room + 2)
        self.b = self.a + edge_room
        self.to = self.b + edge_room
        self.via = self.to + 2 * edge_room
        self.first = self.via + 2 * edge_room
        self.label = <uint8_t*>self.take(edge_room)

    @staticmethod
    def of(int nodes, edges, int hinges=0, int frame=-1):
        """The graph of (a, b, label) edges, whose last `hinges` nodes are compound hinges."""
        cdef Graph graph = Graph(nodes, len(edges))
        cdef int a, b, label
        if not (0 <= hinges < nodes and -1 <= frame < nodes - hinges):
            raise ValueError("no such hinges or frame")
        graph.nodes, graph.links, graph.frame = nodes, nodes - hinges, frame
        for a, b, label in edges:
            if not (0 <= a < nodes and 0 <= b < nodes and a != b and 0 <= label < LABELS):
                raise ValueError(f"bad edge {(a, b, label)}")
            add_edge(graph, a, b, label)
        return graph

    cdef void index(self) noexcept nogil:
        cdef int* first = self.first
        cdef int v, e, i, a, b, nodes = self.nodes, edges = self.edges
        for v in range(nodes + 2):
            first[v] = 0
        for e in range(edges):
            first[self.a[e] + 2] += 1
            first[self.b[e] + 2] += 1
        for v in range(2, nodes + 1):
            first[v] += first[v - 1]
        for e in range(edges):
            a, b = self.a[e], self.b[e]
            i = first[a + 1]
            first[a + 1] = i + 1
            self.to[i], self.via[i] = b, e
            i = first[b + 1]
            first[b + 1] = i + 1
            self.to[i], self.via[i] = a, e
