"""Generalised chains: all 2-connected graphs with given numbers of links and loops, each once.

Every such graph grows from a ring by ears (Whitney, 1932). An ear is a string of binary links,
perhaps none, between two links that are there already, and it adds one loop.

The search is McKay's canonical augmentation (1998). A parent tries one pair of ends from each
orbit of its symmetries. A child is kept only if its new ear is, up to symmetry, the one that would
be taken off it: of the strings whose removal leaves it 2-connected, the longest, then the one with
the most complex ends, then the first in canonical order. Two strings with the same ends and length
are symmetric, so orbits of pairs of links are all that is needed.

Invariant: `near` holds a simple 2-connected graph on the links below `size`.
"""

from libc.stdint cimport uint32_t
from libc.string cimport memcpy, memset

from synth._ext.canon cimport Labeller
from synth._ext.graph cimport LOWER, Graph, add_edge, lowest_bit, popcount
from synth._ext.stage cimport Stage

cdef enum:
    ROOM = 32
    PAIR_ROOM = 496


cdef inline uint32_t bit(int link) noexcept nogil:
    return <uint32_t>1 << link


cdef bint hangs_together(const uint32_t* near, uint32_t links) noexcept nogil:
    cdef uint32_t fresh, waiting = bit(lowest_bit(links))
    links ^= waiting
    while waiting:
        fresh = near[lowest_bit(waiting)] & links
        links ^= fresh
        waiting = waiting & (waiting - 1) | fresh
    return links == 0


cdef class EarSearch:
    """Feeds a stage. The graphs of `cut` loops are dealt out in turn to `atoms` atoms."""

    cdef int links, loops, max_degree, cut, atoms, size
    cdef long long dealt
    cdef const unsigned char* wanted
    cdef uint32_t near[ROOM]
    cdef Graph graph
    cdef Labeller labeller
    cdef Stage stage

    def __init__(self, int links, int loops, int max_degree, int cut, int atoms):
        if not (3 <= links < ROOM and 1 <= cut <= loops and atoms > 0):
            raise ValueError("no such search")
        self.links, self.loops, self.max_degree = links, loops, max_degree
        self.cut, self.atoms = cut, atoms
        self.graph = Graph(ROOM, PAIR_ROOM)
        self.labeller = Labeller(self.graph)

    def run(self, atoms, Stage stage not None):
        cdef bytes wanted = bytes([atom in atoms for atom in range(self.atoms)])
        cdef int link, ring
        if self.links > stage.graph.node_room or self.links + self.loops > stage.graph.edge_room:
            raise ValueError("the graphs are too large for this pipeline")
        self.stage, self.wanted, self.dealt = stage, wanted, 0
        with nogil:
            for ring in range(3 if self.loops > 1 else self.links, self.links + 1):
                memset(self.near, 0, sizeof(self.near))
                self.size = ring
                for link in range(ring):
                    self.flip(link, (link + 1) % ring)
                self.extend(1)

    cdef inline void flip(self, int a, int b) noexcept nogil:
        self.near[a] ^= bit(b)
        self.near[b] ^= bit(a)

    cdef void flip_ear(self, int a, int b, int first, int length) noexcept nogil:
        cdef int link
        for link in range(first, first + length):
            self.flip(a, link)
            a = link
        self.flip(a, b)

    cdef void write(self, Graph graph) noexcept nogil:
        cdef int link
        cdef uint32_t lower
        graph.nodes, graph.links, graph.edges, graph.frame = self.size, self.size, 0, -1
        graph.assur_class = 0
        for link in range(self.size):
            lower = self.near[link] & (bit(link) - 1)
            while lower:
                add_edge(graph, lowest_bit(lower), link, LOWER)
                lower &= lower - 1

    cdef int extend(self, int loops) except -1 nogil:
        cdef uint32_t seen[ROOM]
        cdef int ends[PAIR_ROOM]
        cdef int a, b, k, length, count = 0, size = self.size, left = self.links - self.size
        if loops == self.cut:
            self.dealt += 1
            if not self.wanted[(self.dealt - 1) % self.atoms]:
                return 0
        if loops == self.loops:
            self.write(self.stage.graph)
            return self.stage.accept()
        self.stage.poll()
        self.write(self.graph)
        self.labeller.run(NULL)
        memset(seen, 0, sizeof(seen))
        for b in range(size):
            for a in range(b):
                if seen[a] & bit(b):
                    continue
                self.mark_orbit(a, b, seen)
                if max(popcount(self.near[a]), popcount(self.near[b])) < self.max_degree:
                    ends[count] = a * ROOM + b
                    count += 1
        for length in range(left if loops + 1 == self.loops else 0, left + 1):
            for k in range(count):
                a, b = ends[k] // ROOM, ends[k] % ROOM
                if length == 0 and self.near[a] & bit(b):
                    continue
                self.size = size + length
                self.flip_ear(a, b, size, length)
                if self.is_last_ear(a, b, length):
                    self.extend(loops + 1)
                self.flip_ear(a, b, size, length)
        self.size = size
        return 0

    cdef void mark_orbit(self, int a, int b, uint32_t* seen) noexcept nogil:
        """Mark, both ways round, the pairs of links that the labeller's generators make of a, b."""
        cdef int queue[PAIR_ROOM]
        cdef int k, head = 0, tail = 1
        cdef const int* generator
        queue[0] = a * ROOM + b
        seen[a] |= bit(b)
        seen[b] |= bit(a)
        while head < tail:
            for k in range(self.labeller.generator_count):
                generator = self.labeller.generators + k * self.size
                a, b = generator[queue[head] // ROOM], generator[queue[head] % ROOM]
                if not seen[a] & bit(b):
                    seen[a] |= bit(b)
                    seen[b] |= bit(a)
                    queue[tail] = a * ROOM + b
                    tail += 1
            head += 1

    cdef inline int merit(self, int a, int b, int length) noexcept nogil:
        cdef int first = popcount(self.near[a]), second = popcount(self.near[b])
        return (length * ROOM + max(first, second)) * ROOM + min(first, second)

    cdef int is_last_ear(self, int a, int b, int length) except -1 nogil:
        cdef int rivals[PAIR_ROOM]
        cdef int start, before, end, merit, count = 0, own = self.merit(a, b, length)
        cdef uint32_t ways, inner
        for start in range(self.size):
            ways = self.near[start] if popcount(self.near[start]) > 2 else 0
            while ways:
                before, end, inner = start, lowest_bit(ways), 0
                ways &= ways - 1
                while popcount(self.near[end]) == 2:
                    inner |= bit(end)
                    before, end = end, lowest_bit(self.near[end] ^ bit(before))
                merit = self.merit(start, end, popcount(inner))
                if end < start or merit < own or (merit == own and start == a and end == b):
                    continue
                if self.can_remove(start, end, inner):
                    if merit > own:
                        return False
                    rivals[count] = start * ROOM + end
                    count += 1
        return count == 0 or self.comes_first(a, b, rivals, count)

    cdef int comes_first(self, int a, int b, const int* rivals, int count) except -1 nogil:
        """Whether a, b is in the orbit of the canonically first of itself and its rivals."""
        cdef uint32_t seen[ROOM]
        cdef int k, first = a * ROOM + b
        self.write(self.graph)
        self.labeller.run(NULL)
        for k in range(count):
            if self.ranked(rivals[k]) < self.ranked(first):
                first = rivals[k]
        memset(seen, 0, sizeof(seen))
        self.mark_orbit(first // ROOM, first % ROOM, seen)
        return seen[a] & bit(b) != 0

    cdef inline int ranked(self, int ends) noexcept nogil:
        cdef int first = self.labeller.rank[ends // ROOM], second = self.labeller.rank[ends % ROOM]
        return min(first, second) * ROOM + max(first, second)

    cdef bint can_remove(self, int a, int b, uint32_t inner) noexcept nogil:
        """If what is left has a cut vertex, it has one with three or more pairs."""
        cdef uint32_t near[ROOM]
        cdef uint32_t rest = (bit(self.size) - 1) ^ inner
        cdef int link
        memcpy(near, self.near, sizeof(near))
        if not inner:
            near[a] ^= bit(b)
            near[b] ^= bit(a)
        for link in range(self.size):
            if popcount(near[link] & rest) > 2 and not hangs_together(near, rest ^ bit(link)):
                return False
        return True
