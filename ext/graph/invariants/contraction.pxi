# The skeleton, or contracted graph: what is left when each string of binary links becomes an edge.
#
# Links that hang free are dropped first. A compound hinge is a vertex like a link, and types and
# marks are forgotten. A Graph has no loops, so a string that returns to its vertex is kept as an
# edge to a leaf of its own; no other vertex has fewer than three ends. A lone ring keeps one of its
# links as its vertex. The id is that of this graph. Successive structures often have the same
# skeleton, numbered alike, so we label it only when its list of edges has changed.

@cython.final
cdef class Contraction(Workspace):
    cdef Graph graph, skeleton
    cdef Labeller labeller
    cdef Encoder encoder
    cdef int vertices
    cdef int* degree  # node → its ends, once the free links are gone
    cdef int* vertex  # node → its number in the skeleton, or −1
    cdef int* walked  # edge → whether it is in a string already, or gone
    cdef char* text

    def __init__(self, Graph graph not None):
        self.graph, self.skeleton = graph, Graph(graph.node_room, graph.edge_room)
        self.labeller, self.encoder = Labeller(self.skeleton), Encoder(self.skeleton)
        self.degree, self.vertex = self.ints(graph.node_room), self.ints(graph.node_room)
        self.walked = self.ints(graph.edge_room)
        self.text = <char*>self.take(3 * graph.edge_room + graph.node_room + 4)

    cdef bint run(self) noexcept nogil:
        """Contract the graph, and return whether the skeleton differs from the last one."""
        cdef int v, i, end, ring = -1, edges = 0, nodes = 0
        cdef bint changed = False
        self.graph.index()
        self.drop_free_links()
        for v in range(self.graph.nodes):
            self.vertex[v] = nodes if self.degree[v] > 2 else -1
            nodes += self.degree[v] > 2
            if self.degree[v] == 2:
                ring = v
        if not nodes and ring >= 0:
            self.vertex[ring], nodes = 0, 1
        self.vertices = nodes
        for v in range(self.graph.nodes):
            if self.vertex[v] < 0:
                continue
            for i in range(self.graph.first[v], self.graph.first[v + 1]):
                if not self.walked[self.graph.via[i]]:
                    end = self.vertex[self.walk(i)]
                    if end == self.vertex[v]:
                        end = nodes
                        nodes += 1
                    changed |= self.skeleton.a[edges] != self.vertex[v]
                    changed |= self.skeleton.b[edges] != end
                    self.skeleton.a[edges], self.skeleton.b[edges] = self.vertex[v], end
                    edges += 1
        changed |= edges != self.skeleton.edges
        self.skeleton.nodes = self.skeleton.links = nodes
        self.skeleton.edges = edges
        return changed

    cdef void drop_free_links(self) noexcept nogil:
        cdef int v, node, i
        memset(self.walked, 0, self.graph.edges * sizeof(int))
        for v in range(self.graph.nodes):
            self.degree[v] = degree_of(self.graph, v)
        for v in range(self.graph.nodes):
            node = v
            while self.degree[node] == 1:
                i = self.way_on(node)
                self.walked[self.graph.via[i]], self.degree[node] = True, 0
                node = self.graph.to[i]
                self.degree[node] -= 1

    cdef inline int way_on(self, int node) noexcept nogil:
        cdef int i = self.graph.first[node]
        while self.walked[self.graph.via[i]]:
            i += 1
        return i

    cdef inline int walk(self, int i) noexcept nogil:
        """Follow a string from this place in the index to the vertex at its end."""
        while True:
            self.walked[self.graph.via[i]] = True
            if self.vertex[self.graph.to[i]] >= 0:
                return self.graph.to[i]
            i = self.way_on(self.graph.to[i])

    cdef int spell(self) except -1 nogil:
        """Write the last section of the id to `text`, and return its length."""
        if not self.skeleton.edges:
            return 0
        self.labeller.run(NULL)
        self.encoder.run(self.labeller.rank)
        return self.encoder.write_graph(self.text) - self.text

    cdef object id(self, int length):
        cdef int loops = self.skeleton.edges - self.vertices + 1
        return f"k{loops}n{self.vertices}-{self.text[:length].decode('ascii')}" if length else None
