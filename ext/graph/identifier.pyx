"""The sections of an id that spell a canonically ordered graph and its edge labels.

The nodes are renumbered breadth-first, with the canonical order breaking ties. Each edge then leads
either to the next new node or to one of the few already seen, and so takes only a few bits, which
are written five to a character. The graph must be connected. Users store ids, so not a bit of this
may change; docs/ids.md defines the format.
"""

from libc.stdint cimport INT32_MAX, int32_t, uint8_t, uint64_t
from libc.string cimport memset

from synth._ext.canon cimport Labeller
from synth._ext.graph cimport MAX_NODES, bit_length, lowest_bit

cdef const char* DIGITS = b"0123456789abcdefghjkmnpqrstvwxyz"
ALPHABET = DIGITS.decode()


cdef struct Bits:
    char* text
    uint64_t held
    int count


cdef inline void drain(Bits* bits) noexcept nogil:
    while bits.count >= 5:
        bits.count -= 5
        bits.text[0] = DIGITS[bits.held >> bits.count & 31]
        bits.text += 1


cdef inline void put(Bits* bits, uint32_t value, int width) noexcept nogil:
    bits.held = bits.held << width | value
    bits.count += width
    if bits.count >= 45:
        drain(bits)


cdef inline char* finish(Bits* bits, char* start) noexcept nogil:
    put(bits, 0, 4)
    drain(bits)
    while bits.text > start and (bits.text - 1)[0] == b"0":
        bits.text -= 1
    return bits.text


cdef inline uint32_t get(Bits* bits, int width) except? 0xFFFFFFFF:
    cdef int digit
    while bits.count < width:
        digit = 0
        if bits.text[0]:
            while DIGITS[digit] != bits.text[0]:
                digit += 1
                if digit == 32:
                    raise ValueError(f"{chr(bits.text[0])!r} is not a digit of an id")
            bits.text += 1
        bits.held = bits.held << 5 | digit
        bits.count += 5
    bits.count -= width
    return bits.held >> bits.count & ((1 << width) - 1)


cdef inline void insert(uint32_t* start, uint32_t* end, uint32_t item) noexcept nogil:
    while end > start and (end - 1)[0] > item:
        end[0] = (end - 1)[0]
        end -= 1
    end[0] = item


cdef class Encoder(Workspace):
    def __cinit__(self, Graph graph not None):
        self.graph = graph
        self.number = self.ints(3 * graph.node_room + graph.edge_room + 1)
        self.queue = self.number + graph.node_room
        self.fresh = <uint32_t*>(self.queue + graph.node_room)
        self.edges = self.fresh + graph.node_room

    cdef void run(self, const int* rank) noexcept nogil:
        cdef uint32_t label
        cdef const int* first = self.graph.first
        cdef const int* to = self.graph.to
        cdef int* number = self.number
        cdef uint32_t* end = self.edges
        cdef uint32_t* start
        cdef int v, u, i, found, head = 0, seen = 1, root = 0
        if self.graph.nodes <= 32 and self.graph.edges <= 64:
            self.run_small(rank)
            return
        for v in range(self.graph.nodes):
            number[v] = -1
            root = v if rank[v] == 0 else root
        number[root], self.queue[0] = 0, root
        while head < seen:
            v, found = self.queue[head], 0
            for i in range(first[v], first[v + 1]):
                u = to[i]
                if number[u] < 0:
                    number[u] = 0
                    insert(self.fresh, self.fresh + found, rank[u] << 16 | u)
                    found += 1
            for i in range(found):
                u = self.fresh[i] & 0xFFFF
                number[u], self.queue[seen] = seen, u
                seen += 1
            start = end
            for i in range(first[v], first[v + 1]):
                if number[to[i]] > head:
                    label = self.graph.label[self.graph.via[i]]
                    insert(start, end, head << 16 | number[to[i]] << 4 | label)
                    end += 1
            head += 1

    cdef void run_small(self, const int* rank) noexcept nogil:
        """The same on bit sets, in loops of fixed length, which spares mispredicted branches."""
        cdef uint32_t near[32]  # by rank, as are the next two
        cdef uint32_t queued[33]
        cdef uint8_t numbered[34]
        cdef int32_t keys[64]
        cdef const int* a = self.graph.a
        cdef const int* b = self.graph.b
        cdef int v, e, x, y, below, found, head = 0, seen = 1
        cdef int n = self.graph.nodes, m = self.graph.edges
        cdef uint32_t fresh, unseen = ~1U
        cdef int32_t key
        memset(near, 0, sizeof(near))
        memset(numbered, 0, sizeof(numbered))
        for e in range(m):
            x, y = rank[a[e]], rank[b[e]]
            near[x] |= 1U << y
            near[y] |= 1U << x
        queued[0] = near[0]
        # Each step numbers the head's next new neighbour, and moves on if that was its last.
        while seen < n and head < seen:
            fresh = queued[head] & unseen
            x, found = lowest_bit(fresh | <uint64_t>1 << 32), fresh != 0
            queued[seen], numbered[x] = near[x & 31], seen
            unseen ^= fresh & (~fresh + 1)
            seen += found
            head += fresh & (fresh - 1) == 0
        for v in range(n):
            self.number[v] = numbered[rank[v]]
            self.queue[numbered[rank[v]]] = v
        for e in range(m):
            x, y = self.number[a[e]], self.number[b[e]]
            keys[e] = (min(x, y) << 16 | max(x, y) << 4 | self.graph.label[e]) << 6 | e
        for e in range(m, (m + 7) // 8 * 8):
            keys[e] = INT32_MAX
        for e in range(m):
            key, below = keys[e], 0
            for v in range((m + 7) // 8 * 8):
                below += keys[v] < key
            self.edges[below] = key >> 6

    cdef char* write_graph(self, char* out) noexcept nogil:
        cdef Bits bits = Bits(out, 0, 0)
        cdef int e, low, high, width, node = 0, seen = 1
        cdef int known  # all ones for an edge to a node already met, else 0
        for e in range(self.graph.edges):
            low, high = self.edges[e] >> 16, self.edges[e] >> 4 & 0xFFF
            while low - node > 3:
                put(&bits, 0, 3)
                node += 3
            known = -<int>(high < seen)
            width = bit_length((seen - low - 2) & known)
            put(&bits, (2 - known) << width | (high - low - 1) & known, low - node + 2 + width)
            node = low
            seen += 1 + known
        return finish(&bits, out)

    cdef char* write_labels(self, char* out) noexcept nogil:
        cdef Bits bits = Bits(out, 0, 0)
        cdef int e, label = 0
        for e in range(self.graph.edges):
            label |= self.edges[e] & 15
        if not label:
            return out
        for e in range(self.graph.edges):
            label = self.edges[e] & 15
            put(&bits, 16 | label if label else 0, 5 if label else 1)
        return finish(&bits, out)


def encode(Graph graph not None, rank=None):
    """The graph's section, the labels' section, and each node's number.

    `rank` replaces the canonical order.
    """
    cdef Encoder encoder = Encoder(graph)
    cdef Labeller labeller
    cdef int* order
    cdef int v
    if rank is None:
        labeller = Labeller(graph)
        with nogil:
            labeller.run(NULL)
        order = labeller.rank
    else:
        graph.index()
        order = encoder.ints(graph.nodes)
        for v in range(graph.nodes):
            order[v] = rank[v]
    encoder.run(order)
    cdef char* text = <char*>encoder.take(3 * graph.edges + graph.nodes + 4)
    pairs = text[:encoder.write_graph(text) - text].decode("ascii")
    labels = text[:encoder.write_labels(text) - text].decode("ascii")
    return pairs, labels, [encoder.number[v] for v in range(graph.nodes)]


def decode(bytes pairs not None, bytes labels not None):
    """The node count and the sorted (low, high, label) edges that two sections spell."""
    cdef Bits bits = Bits(pairs, 0, 0), marks = Bits(labels, 0, 0)
    cdef int high, node = 0, seen = 1
    edges = []
    while node < seen:
        if not get(&bits, 1):
            node += 1
            continue
        if get(&bits, 1):
            high = node + 1 + get(&bits, bit_length(max(seen - node - 2, 0)))
        else:
            high = seen
            seen += 1
        if high >= seen or seen > MAX_NODES:
            raise ValueError("it names a link that is not there")
        edges.append((node, high, get(&marks, 4) if get(&marks, 1) else 0))
    return seen, edges
