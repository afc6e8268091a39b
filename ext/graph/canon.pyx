"""Canonical labelling by individualisation and refinement (McKay, 1981).

Ids rest on the order found here, so the hash, the choice of cell and the ranking of leaves never
change. docs/ids.md defines them, and the tests hold this code against a literal version.
"""

from libc.stdint cimport INT32_MAX, UINT64_MAX
from libc.stdlib cimport free, getenv, qsort, realloc
from libc.string cimport memcpy, memset, strcmp

from synth._ext.graph cimport LABELS
from synth._ext.lanes cimport widest_lanes


cdef inline uint32_t mix(uint32_t x) noexcept nogil:
    x *= <uint32_t>0x9E3779B1U
    return x ^ (x >> 15)


cdef int ascending(const void* p, const void* q) noexcept nogil:
    cdef uint32_t x = (<const uint32_t*>p)[0], y = (<const uint32_t*>q)[0]
    return (x > y) - (x < y)


cdef inline int find(int* orbit, int v) noexcept nogil:
    while orbit[v] != v:
        orbit[v] = orbit[orbit[v]]
        v = orbit[v]
    return v


cdef class Labeller(Workspace):
    """Labels whatever `graph` holds when run() is called."""

    def __cinit__(self, Graph graph not None):
        cdef size_t n = graph.node_room, padded = n + 16
        cdef const char* vectors = getenv("SYNTH_VECTORS")
        self.graph = graph
        self.lanes = widest_lanes()
        if vectors != NULL and vectors[0] and strcmp(vectors, "avx512"):
            self.lanes = min(self.lanes, <int>(strcmp(vectors, "avx2") == 0))
        self.cells = self.ints(3 * n * n + padded)  # a vector may reach past the last row
        self.best_cells = self.cells + n * (n + 1)
        self.merged = self.best_cells + n * n
        self.orbit = self.ints((9 + LABELS) * padded)
        self.path = self.orbit + padded
        self.best_path = self.path + padded
        self.size = self.best_path + padded
        self.image = self.size + padded
        self.spare = self.image + padded
        self.key = <int32_t*>(self.spare + padded)
        self.value = <uint32_t*>(self.key + padded)
        self.total = self.value + padded
        self.tally = <int*>(self.total + padded)
        self.trace = <uint64_t*>self.take(2 * padded * sizeof(uint64_t))
        self.best_trace = self.trace + padded
        self.certificates = <uint32_t*>self.ints(2 * graph.edge_room)

    def __dealloc__(self):
        free(self.generators)

    cdef int run(self, const int* colours) except -1 nogil:
        cdef int v, n = self.graph.nodes, links = self.graph.links, frame = self.graph.frame
        self.n, self.generator_count, self.look_ahead = n, 0, False
        self.graph.index()
        self.list_neighbours()
        for v in range(n, n + 16):
            self.key[v] = INT32_MAX
        if colours == NULL:
            for v in range(n):
                self.cells[v] = links if v >= links else (frame >= 0 and v != frame)
        else:
            for v in range(n):
                self.key[v] = colours[v]
            self.split(self.cells)
        for v in range(n):
            self.orbit[v] = v
        self.trace[0] = self.refine(self.cells)
        if <int>(self.trace[0] >> 32) == n:
            self.rank = self.cells
            return 0
        self.search(0, True)
        self.rank = self.best_cells + self.best_depth * n
        self.merge(self.orbit, 0, 0)
        for v in range(n):
            self.orbit[v] = self.orbit[self.orbit[v]]
        return 0

    cdef void split(self, int* cell) noexcept nogil:
        """Give each node the number of smaller keys. Quadratic, but free of branches and in whole
        vectors.
        """
        cdef const int32_t* key = self.key
        cdef int32_t mine
        cdef int32_t below[16]
        cdef int u, v, block, n = self.n
        for block in range(0, n, 16):
            for v in range(16):
                below[v] = 0
            for u in range(n):
                mine = key[u]
                for v in range(16):
                    below[v] = below[v] + <int32_t>(mine < key[block + v])
            for v in range(min(16, n - block)):
                cell[block + v] = below[v]

    cdef void list_neighbours(self) noexcept nogil:
        cdef uint8_t degree[32]
        cdef int e, a, b, i, j, rows = 0
        for i in range(self.near.rows):
            memset(self.near.weight[i], 0, 32)
        self.near.rows = 0
        if not self.lanes or self.n > WIDE_NODES:
            return
        for a in range(self.n):
            rows = max(rows, self.graph.first[a + 1] - self.graph.first[a])
        if rows > WIDE_DEGREE:
            return
        memset(degree, 0, 32)
        for e in range(self.graph.edges):
            a, b = self.graph.a[e], self.graph.b[e]
            i, j = degree[a], degree[b]
            degree[a], degree[b] = i + 1, j + 1
            self.near.node[i][a], self.near.node[j][b] = b, a
            self.near.weight[i][a] = self.near.weight[j][b] = 2 * self.graph.label[e] + 1
        self.near.rows = rows

    cdef uint32_t split_by_hash(self, int* cell) noexcept nogil:
        """Split cells by a hash of each node's surroundings. Returns the sum of the hashes."""
        cdef uint32_t* value = self.value
        cdef uint32_t* total = self.total
        cdef const int* a = self.graph.a
        cdef const int* b = self.graph.b
        cdef const unsigned char* label = self.graph.label
        cdef int v, e, _, n = self.n, edges = self.graph.edges
        cdef uint32_t weight, digest = 0
        for v in range(n):
            value[v] = mix(cell[v] + 1)
        for _ in range(3):
            for v in range(n):
                total[v] = value[v] * <uint32_t>0x85EBCA6BU
            for e in range(edges):
                weight = 2 * label[e] + 1
                total[a[e]] += weight * value[b[e]]
                total[b[e]] += weight * value[a[e]]
            for v in range(n):
                value[v] = mix(total[v])
        for v in range(n):
            self.key[v] = cell[v] << 19 | <int32_t>(value[v] >> 13)
            digest += value[v]
        self.split(cell)
        return digest

    cdef uint64_t refine(self, int* cell) noexcept nogil:
        """Split cells until none splits. Returns the cell count and a digest."""
        cdef int* size = self.size
        cdef int v, before, count = 0, n = self.n
        cdef uint32_t digest
        for v in range(n):
            count += cell[v]
        while True:
            if self.near.rows:
                digest = split_wide(&self.near, cell, n, self.lanes)
            else:
                digest = self.split_by_hash(cell)
            before, count = count, 0
            for v in range(n):
                count += cell[v]
            # Places only grow when a cell splits, and sum to 0 + 1 + … + (n − 1) when all have.
            if count == n * (n - 1) // 2:
                return <uint64_t>n << 32 | digest
            if count == before:
                break
        memset(size, 0, n * sizeof(int))
        for v in range(n):
            size[cell[v]] += 1
        count = 0
        for v in range(n):
            count += size[v] > 0
        return <uint64_t>count << 32 | digest

    cdef uint64_t descend(self, int depth, int node) noexcept nogil:
        """Put `node` first in its cell, in the row below."""
        cdef const int* cell = self.cells + depth * self.n
        cdef int* child = self.cells + (depth + 1) * self.n
        cdef int v, target = cell[node]
        for v in range(self.n):
            child[v] = cell[v] + (cell[v] == target)
        child[node] = target
        return self.refine(child)

    cdef int search(self, int depth, bint ahead) except -2 nogil:
        """Search below a refined row. `ahead`: its path already beats the best. Returns the depth
        to go on at.
        """
        cdef int n = self.n, v, target = -1, known = 0, resume
        cdef const int* cell = self.cells + depth * n
        cdef int* orbit = self.merged + depth * n
        cdef uint64_t trace, least = UINT64_MAX
        cdef bint started = False
        if not ahead and self.maps_best(depth):
            self.keep_generator()
            v = 0
            while self.path[v] == self.best_path[v]:
                v += 1
            return v
        if <int>(self.trace[depth] >> 32) == n:
            return self.leaf(depth, ahead)
        for v in range(n):
            orbit[v] = v
            if self.size[v] > 1 and (target < 0 or self.size[v] < self.size[target]):
                target = v
        # Once siblings are seen to differ, find the best of them first, or each wrong turn doubles
        # the search.
        if self.look_ahead:
            for v in range(n):
                if cell[v] == target:
                    trace = self.descend(depth, v)
                    least = min(least, trace)
        for v in range(n):
            if cell[v] != target:
                continue
            if started and known < self.generator_count:
                self.merge(orbit, known, depth)
                known = self.generator_count
            if orbit[v] != v:
                continue
            trace = self.descend(depth, v)
            if trace > least:
                continue
            if not ahead and trace != self.best_trace[depth + 1]:
                self.look_ahead = True
                if trace > self.best_trace[depth + 1]:
                    continue
                ahead = True
            self.path[depth], self.trace[depth + 1] = v, trace
            resume = self.search(depth + 1, ahead)
            if resume < depth:
                return resume
            ahead, started = False, True
        return depth

    cdef int leaf(self, int depth, bint ahead) noexcept nogil:
        cdef int e = 0, edges = self.graph.edges, n = self.n
        cdef uint32_t* mine = self.certificates
        cdef uint32_t* best = self.certificates + edges
        if not ahead:
            self.certify(self.cells + depth * n, mine)
            self.certify(self.best_cells + depth * n, best)
            while e < edges and mine[e] == best[e]:
                e += 1
            ahead = e < edges and mine[e] < best[e]
        if ahead:
            self.best_depth = depth
            memcpy(self.best_cells, self.cells, (depth + 1) * n * sizeof(int))
            memcpy(self.best_path, self.path, depth * sizeof(int))
            memcpy(self.best_trace, self.trace, (depth + 1) * sizeof(uint64_t))
        return depth

    cdef bint maps_best(self, int depth) noexcept nogil:
        """Guess a map from the best path's row to this one, moving as few nodes as it can; is it an
        automorphism?
        """
        cdef int n = self.n, v, u, i, slot
        cdef const int* old = self.best_cells + depth * n
        cdef const int* new = self.cells + depth * n
        cdef const int* first = self.graph.first
        cdef int* image = self.image
        # A stack for each cell, of the nodes that entered it, linked through `below`.
        cdef int* waiting = self.spare
        cdef int* below = <int*>self.total
        cdef bint same = True
        for v in range(n):
            waiting[v] = -1
        for v in range(n):
            if old[v] != new[v]:
                below[v] = waiting[new[v]]
                waiting[new[v]] = v
        for v in range(n - 1, -1, -1):
            u = v
            if old[v] != new[v]:
                u = waiting[old[v]]
                if u < 0:
                    return False
                waiting[old[v]] = below[u]
            image[v] = u
        for i in range(depth):
            if image[self.best_path[i]] != self.path[i]:
                return False
        for v in range(n):
            u = image[v]
            if u == v:
                continue
            for i in range(first[v], first[v + 1]):
                slot = image[self.graph.to[i]] * LABELS + self.graph.label[self.graph.via[i]]
                self.tally[slot] += 1
            for i in range(first[u], first[u + 1]):
                slot = self.graph.to[i] * LABELS + self.graph.label[self.graph.via[i]]
                self.tally[slot] -= 1
                same &= self.tally[slot] >= 0
            if not same or first[v + 1] - first[v] != first[u + 1] - first[u]:
                memset(self.tally, 0, n * LABELS * sizeof(int))
                return False
        return True

    cdef int keep_generator(self) except -1 nogil:
        cdef size_t used = <size_t>self.generator_count * self.n
        cdef int* grown
        if used + self.n > self.generator_room:
            grown = <int*>realloc(self.generators, 2 * (used + self.n) * sizeof(int))
            if grown == NULL:
                raise MemoryError
            self.generators, self.generator_room = grown, 2 * (used + self.n)
        memcpy(self.generators + used, self.image, self.n * sizeof(int))
        self.generator_count += 1
        return 0

    cdef void merge(self, int* orbit, int since, int depth) noexcept nogil:
        """Join orbits under the generators from `since` on that fix the first `depth` nodes of the
        path.
        """
        cdef const int* image
        cdef int g, i, v, x, y
        for g in range(since, self.generator_count):
            image = self.generators + <size_t>g * self.n
            i = 0
            while i < depth and image[self.path[i]] == self.path[i]:
                i += 1
            if i == depth:
                for v in range(self.n):
                    if image[v] != v:
                        x, y = find(orbit, v), find(orbit, image[v])
                        orbit[max(x, y)] = min(x, y)

    cdef void certify(self, const int* rank, uint32_t* out) noexcept nogil:
        cdef int e, x, y
        for e in range(self.graph.edges):
            x, y = rank[self.graph.a[e]], rank[self.graph.b[e]]
            out[e] = min(x, y) << 16 | max(x, y) << 4 | self.graph.label[e]
        qsort(out, self.graph.edges, sizeof(uint32_t), ascending)


def label(Graph graph not None, colours=None):
    """Each node's canonical rank, the least node of each node's orbit, and generators of the
    automorphism group.
    """
    cdef Labeller labeller = Labeller(graph)
    cdef int* given = NULL
    cdef int g, v, n = graph.nodes
    if colours is not None:
        given = labeller.ints(n)
        for v in range(n):
            given[v] = colours[v]
    with nogil:
        labeller.run(given)
    return (
        [labeller.rank[v] for v in range(n)],
        [labeller.orbit[v] for v in range(n)],
        [
            [labeller.generators[g * n + v] for v in range(n)]
            for g in range(labeller.generator_count)
        ],
    )
