"""The sizes of a minimum cycle basis of the moving links, by Horton's method (1987).

The candidates are the cycles that one edge closes in a tree of shortest paths from some root. They
are taken shortest first, and each is kept unless it is a sum of those kept before. Every minimum
basis has the same sizes, so the choice among equals does not matter.
"""

from libc.stdlib cimport free, realloc

from synth._ext.graph cimport ARM, INPUT, MAX_NODES, add_edge, lowest_bit


cdef int reserve(void** block, size_t* room, size_t size) except -1 nogil:
    cdef void* grown
    if size > room[0]:
        grown = realloc(block[0], 2 * size)
        if grown == NULL:
            raise MemoryError
        block[0], room[0] = grown, 2 * size
    return 0


cdef class ContourFinder(Workspace):
    def __cinit__(self, Graph graph not None):
        cdef int n = min(graph.node_room + graph.edge_room, MAX_NODES), m = 2 * graph.edge_room
        self.graph, self.moving = graph, Graph(n, m)
        self.degree = self.ints(5 * n + 2 * m + 1)
        self.depth = self.degree + n
        self.branch = self.depth + n
        self.queue = self.branch + n
        self.shortest = self.queue + n
        self.row_of = self.shortest + n + 1
        self.sizes = self.row_of + m

    def __dealloc__(self):
        free(self.trees)
        free(self.candidates)
        free(self.basis)

    cdef int run(self) except -1 nogil:
        cdef int step = self.copy_moving(), n = self.moving.nodes, m = self.moving.edges
        cdef int v, root, i, length, tree = 0, count = 0, rank = 0, loops = self.count_loops()
        cdef size_t size
        if loops == 0:
            return 0
        for v in range(n):
            self.degree[v] = self.moving.first[v + 1] - self.moving.first[v]
            self.shortest[v + 1] = -1
        for v in range(n):
            if self.degree[v] == 1:
                self.remove(v)
        # Every cycle through a root is a sum of that root's candidates, none longer, so the root
        # can then go.
        while True:
            root = 0
            for v in range(n):
                root = v if self.degree[v] > self.degree[root] else root
            if self.degree[root] == 0:
                break
            reserve(<void**>&self.trees, &self.tree_room, <size_t>(tree + 1) * n * sizeof(int))
            size = <size_t>(count + m) * sizeof(Candidate)
            reserve(<void**>&self.candidates, &self.candidate_room, size)
            count = self.grow_tree(root, tree, count)
            self.remove(root)
            tree += 1
        self.words = (m + 63) // 64
        size = <size_t>loops * self.words * sizeof(uint64_t)
        reserve(<void**>&self.basis, &self.basis_room, size)
        for i in range(m):
            self.row_of[i] = -1
        for length in range(2, n + 1):
            i = self.shortest[length]
            while i >= 0:
                if count == loops or self.add_cycle(self.candidates[i], rank):
                    self.sizes[rank] = length // step
                    rank += 1
                    if rank == loops:
                        return loops
                i = self.candidates[i].following
        return rank

    cdef int copy_moving(self) noexcept nogil:
        """Copy all but the frame. Return a link's steps: with compound hinges, pairs are nodes."""
        cdef int e, a, b, label, frame = self.graph.frame
        cdef bint compound = self.graph.nodes > self.graph.links
        self.moving.nodes, self.moving.edges = self.graph.nodes, 0
        for e in range(self.graph.edges):
            a, b, label = self.graph.a[e], self.graph.b[e], self.graph.label[e]
            if a == frame or b == frame or label == INPUT:
                continue
            if compound and label != ARM:
                add_edge(self.moving, a, self.moving.nodes, 0)
                a = self.moving.nodes
                self.moving.nodes += 1
            add_edge(self.moving, a, b, 0)
        self.moving.index()
        return 1 + compound

    cdef int count_loops(self) noexcept nogil:
        cdef int* part = self.branch
        cdef int v, e, a, b, loops = 0
        for v in range(self.moving.nodes):
            part[v] = v
        for e in range(self.moving.edges):
            a, b = self.moving.a[e], self.moving.b[e]
            while part[a] != a:
                a = part[a]
            while part[b] != b:
                b = part[b]
            loops += a == b
            part[self.moving.a[e]] = part[self.moving.b[e]] = part[a] = part[b] = min(a, b)
        return loops

    cdef void remove(self, int v) noexcept nogil:
        """Remove a node, and the nodes that are then on no cycle for want of a second edge."""
        cdef int i, u
        self.degree[v] = 0
        for i in range(self.moving.first[v], self.moving.first[v + 1]):
            u = self.moving.to[i]
            if self.degree[u] > 0:
                self.degree[u] -= 1
                if self.degree[u] == 1:
                    self.remove(u)

    cdef int grow_tree(self, int root, int tree, int count) noexcept nogil:
        """Search breadth-first, and file by length each edge that closes a cycle via the root."""
        cdef const int* first = self.moving.first
        cdef int* depth = self.depth
        cdef int* branch = self.branch
        cdef int* back = self.trees + <size_t>tree * self.moving.nodes
        cdef int v, u, i, e, length, head = 0, seen = 1
        for v in range(self.moving.nodes):
            depth[v] = -1 - (self.degree[v] == 0)
        depth[root], branch[root], back[root], self.queue[0] = 0, root, -1, root
        while head < seen:
            v = self.queue[head]
            head += 1
            for i in range(first[v], first[v + 1]):
                u, e = self.moving.to[i], self.moving.via[i]
                if depth[u] == -1:
                    depth[u], back[u], branch[u] = depth[v] + 1, e, (u if v == root else branch[v])
                    self.queue[seen] = u
                    seen += 1
                elif depth[u] >= 0 and branch[u] != branch[v]:
                    length = depth[u] + depth[v] + 1
                    self.candidates[count] = Candidate(tree, e, self.shortest[length])
                    self.shortest[length] = count
                    count += 1
            depth[v] = -2
        return count

    cdef bint add_cycle(self, Candidate candidate, int rank) noexcept nogil:
        """Add the cycle to the basis, which is kept fully reduced, unless it depends on it."""
        cdef const int* back = self.trees + <size_t>candidate.tree * self.moving.nodes
        cdef int words = self.words, length = 1, side, v, e, i, w, pivot = -1
        cdef uint64_t* cycle = self.basis + <size_t>rank * words
        cdef uint64_t* row
        self.queue[0] = candidate.edge
        for side in range(2):
            v = self.moving.b[candidate.edge] if side else self.moving.a[candidate.edge]
            while back[v] >= 0:
                e = self.queue[length] = back[v]
                length += 1
                v ^= self.moving.a[e] ^ self.moving.b[e]
        for w in range(words):
            cycle[w] = 0
        for i in range(length):
            e = self.queue[i]
            cycle[e >> 6] ^= <uint64_t>1 << (e & 63)
            if self.row_of[e] >= 0:
                row = self.basis + <size_t>self.row_of[e] * words
                for w in range(words):
                    cycle[w] ^= row[w]
        for w in range(words):
            if cycle[w]:
                pivot = 64 * w + lowest_bit(cycle[w])
        if pivot < 0:
            return False
        for i in range(rank):
            row = self.basis + <size_t>i * words
            if row[pivot >> 6] >> (pivot & 63) & 1:
                for w in range(words):
                    row[w] ^= cycle[w]
        self.row_of[pivot] = rank
        return True


def contour_sizes(Graph graph not None):
    """The ascending sizes, in links, of a minimum cycle basis of the graph without its frame."""
    if graph.nodes > graph.links and graph.nodes + graph.edges > MAX_NODES:
        raise ValueError(f"with compound hinges, links and pairs together may number {MAX_NODES}")
    cdef ContourFinder finder = ContourFinder(graph)
    cdef int i, count
    with nogil:
        count = finder.run()
    return tuple([finder.sizes[i] for i in range(count)])
