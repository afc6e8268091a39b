"""What the search for strings needs of a case, whatever the skeleton.

That is the ways to fill a bundle, and the tables of the tail. A row of those says which fillings
give some of the tail's edges a certain gain, and is built from the rows of fewer edges. Nothing
changes once it is built, so threads share it.
"""

from libc.string cimport memcpy

from synth._ext.lanes cimport aligned, widest_lanes


def vector_level():
    """The builds that this processor runs: 0 the portable one, 1 also AVX2, 2 also AVX-512."""
    return widest_lanes()


cdef int list_ways(uint8_t* out, uint8_t* way, int edge, int total, int longest) noexcept:
    """Share `total` among the edges 0 … edge. Returns the number of ways; `out` may be NULL."""
    cdef int length, count = 0
    cdef uint8_t* rest
    if edge < 0:
        if out != NULL and total == 0:
            memcpy(out, way, MAX_TAIL)
        return total == 0
    for length in range(max(0, total - edge * longest), min(total, longest) + 1):
        way[edge] = length
        rest = out + count * MAX_TAIL if out != NULL else NULL
        count += list_ways(rest, way, edge - 1, total - length, longest)
    return count


cdef class StringTables(Workspace):
    """The tables of one case.

    `bundles` maps (is it of loops, edges) to the least binary links and the sorted options. Each is
    a gain, a spend, a filling, and its orbits of binary links that stay put if the bundle is kept
    and if it is reversed. `budget` bounds what a skeleton can spend.
    """

    def __init__(
        self,
        int links,
        int loops,
        int freedoms,
        bint truss,
        dict bundles not None,
        int tail_edges,
        int budget,
    ):
        cdef int bits, i, total
        if not (0 <= budget < links <= MAX_LINKS and 0 <= tail_edges <= MAX_TAIL):
            raise ValueError("too many links")
        self.links, self.freedoms, self.truss, self.tail_edges = links, freedoms, truss, tail_edges
        self.loops = loops
        for (is_loop, edges), (least, options) in bundles.items():
            i = range(MAX_PARALLEL)[edges]
            self.fill_bundle(&self.bundles[bool(is_loop)][i], least, options)
        self.leading = <uint64_t*>aligned(self.take(514 * 64))
        for bits in range(1, 513):
            for i in range(8):
                self.leading[8 * bits + i] = self.leading[8 * (bits - 1) + i]
            self.leading[8 * bits + (bits - 1) // 64] |= <uint64_t>1 << (bits - 1) % 64
        for total in range(budget + 1):
            self.fill_tail(total)

    cdef int fill_bundle(self, Bundle* bundle, int least, options) except -1:
        cdef Choice* choice = NULL
        cdef int number, place
        bundle.least = least
        bundle.choices = <Choice*>self.take(len(options) * sizeof(Choice))
        bundle.fillings = <uint8_t*>self.take(len(options) * MAX_PARALLEL)
        for number, (gain, spend, filling, straight, exchanged) in enumerate(options):
            if choice == NULL or (choice.gain, choice.spend) != (gain, spend):
                choice = bundle.choices + bundle.choice_count
                choice.gain, choice.spend, choice.first = gain, spend, number
                bundle.choice_count += 1
            choice.ways += 1
            choice.links[<int>KEPT] += straight
            choice.links[<int>REVERSED] += exchanged
            choice.strings += len(set(filling))
            bundle.most_spend, bundle.most_gain = max(bundle.most_spend, choice.spend), choice.gain
            for place, length in enumerate(filling[:MAX_PARALLEL]):
                bundle.fillings[number * MAX_PARALLEL + place] = length
        return 0

    cdef int fill_tail(self, int total) except -1:
        cdef Tail* tail = &self.tails[total]
        cdef int longest = self.bundles[0][1].most_spend, cap = self.bundles[0][1].most_gain
        cdef int edges = self.tail_edges
        cdef uint8_t way[MAX_TAIL]
        cdef uint64_t gains[MAX_TAIL][6][8]  # [edge][gain]: the ways in which it gains that much
        cdef uint64_t* rows
        cdef uint64_t* row
        cdef const uint64_t* rest
        cdef int chunk, i, edge, gain, own, mask, chunks, length
        for edge in range(MAX_TAIL):
            way[edge] = 0
        for edge in range(edges + 1):
            tail.prefix[edge] = list_ways(NULL, way, edge - 1, total, longest)
        tail.ways = <uint8_t*>self.take(tail.prefix[edges] * MAX_TAIL + 16)
        list_ways(tail.ways, way, edges - 1, total, longest)
        chunks = (tail.prefix[edges] + 511) // 512
        tail.rows = <uint64_t*>aligned(self.take(64 * ((<size_t>chunks * total << edges) + 1)))
        for chunk in range(chunks):
            rows = tail.rows + (8 * <size_t>chunk * total << edges)
            for edge in range(edges):
                for gain in range(cap + 1):
                    for i in range(8):
                        gains[edge][gain][i] = 0
                for i in range(min(512, tail.prefix[edges] - 512 * chunk)):
                    length = tail.ways[(512 * chunk + i) * MAX_TAIL + edge]
                    for gain in range(min(length, cap) + 1):
                        gains[edge][gain][i // 64] |= <uint64_t>1 << i % 64
                # A mask gains enough if its last edge gains some and the others the rest.
                for mask in range(1 << edge):
                    for gain in range(1, min(total, cap * (edge + 1)) + 1):
                        row = rows + 8 * ((gain - 1) << edges | 1 << edge | mask)
                        for own in range(min(gain, cap) + 1):
                            rest = self.leading + 8 * 512
                            if own < gain:
                                rest = rows + 8 * ((gain - own - 1) << edges | mask)
                            for i in range(8):
                                row[i] |= gains[edge][own][i] & rest[i]
        return 0
