"""Family-4 chains of one DOF, from what remains when all their binary links are removed at once.

A binary link may join any two links of such a chain: it brings two freedoms, takes two, and locks
nothing. No two binary links are neighbours, so without them a smaller chain remains, the base, or a
lone pair. A chain with k binary links is therefore a base and a layer: a multiset of k couples of
its links that touches every binary link of the base. The base is unique, so two layers give the
same chain only if an automorphism of the base exchanges them.

A listing keeps the least layer of each orbit. A count builds none: by Burnside's lemma it is the
mean, over the automorphisms, of the layers that each leaves unchanged.
"""

cimport cython
from libc.stdint cimport int64_t, uint8_t, uint32_t, uint64_t
from libc.string cimport memset

from synth._ext.automorphisms cimport Automorphisms, SymmetryStage, automorphism
from synth._ext.graph cimport LOWER, add_edge, lowest_bit, popcount
from synth._ext.sink cimport Sink
from synth._ext.stage cimport Stage
from synth._ext.tally cimport DEGREES, Entry, Facts


cpdef enum:
    MOST_LINKS = 16

cdef enum:
    # The most symmetric base that a layer can cover has nine binary links on one pair.
    MOST_SYMMETRIES = 1 << 20


cdef struct Cycles:
    # The cycles of an automorphism on the links of a base. Those of binary links come first.
    int count, binary
    int length[MOST_LINKS]


cdef class BinaryLayer(SymmetryStage):
    """Adds `added` binary links to each base in every distinct way."""

    cdef Automorphisms group
    cdef SymmetryStage told  # the following stage, if it cares for symmetry
    cdef int added, base
    cdef uint32_t binary  # the binary links of the base
    cdef int couple[MOST_LINKS]  # the layer so far, ascending, each as 16 · higher + lower link

    def __init__(self, Stage following not None, int added):
        Stage.__init__(self, following)
        if not 0 < added <= MOST_LINKS - 2:
            raise ValueError(f"a layer has 1 to {MOST_LINKS - 2} links")
        self.group, self.added = Automorphisms(self.graph, MOST_SYMMETRIES), added
        self.told = following if isinstance(following, SymmetryStage) else None

    cdef int accept(self) except -1 nogil:
        cdef uint32_t once = 0, twice = 0, thrice = 0, ends
        cdef int edge
        self.base = self.graph.links
        if self.base + self.added > MOST_LINKS:
            raise ValueError("the chain is too large for layers")
        for edge in range(self.graph.edges):
            ends = 1U << self.graph.a[edge] | 1U << self.graph.b[edge]
            thrice |= twice & ends
            twice |= once & ends
            once |= ends
        self.binary = twice & ~thrice
        if popcount(self.binary) > 2 * self.added:
            return 0
        self.poll()
        if self.asymmetric:
            self.group.assume_trivial()
        elif not self.group.run():
            raise ValueError("the base has too many symmetries")
        return self.cover()

    cdef int cover(self) except -1 nogil:
        return self.add(0, self.binary)

    @cython.final
    cdef int add(self, int placed, uint32_t untouched) except -1 nogil:
        """Choose the later couples, none less than the one before."""
        if placed == self.added:
            return self.finish()
        cdef int start = self.couple[placed - 1] if placed else 16, link = self.base + placed
        cdef int high, low, room = 2 * (self.added - placed - 1)
        cdef uint32_t lows, left
        self.graph.nodes = self.graph.links = link + 1
        for high in range(start >> 4, self.base):
            left, lows = untouched & ~(1U << high), (1U << high) - 1
            if high == start >> 4:
                lows &= ~0U << (start & 15)
            if popcount(left) > room:
                lows &= left if popcount(left) == room + 1 else 0
            while lows:
                low = lowest_bit(lows)
                lows &= lows - 1
                self.couple[placed] = 16 * high + low
                add_edge(self.graph, low, link, LOWER)
                add_edge(self.graph, high, link, LOWER)
                self.add(placed + 1, left & ~(1U << low))
                self.graph.edges -= 2
        self.graph.nodes = self.graph.links = link
        return 0

    @cython.final
    cdef int finish(self) except -1 nogil:
        cdef bint symmetric = False
        cdef int number, order
        for number in range(1, self.group.order):
            order = self.compare(automorphism(self.group, number))
            if order < 0:
                return self.poll() if self.stop.raised else 0
            symmetric |= order == 0
        return self.keep(symmetric)

    cdef int keep(self, bint symmetric) except -1 nogil:
        """Pass on the chain. `symmetric`: some automorphism of the base keeps its layer."""
        cdef int i
        if self.told is None:
            return self.following.accept()
        for i in range(1, self.added):
            symmetric |= self.couple[i] == self.couple[i - 1]
        self.told.asymmetric = not symmetric
        self.told.accept()
        self.told.asymmetric = False
        return 0

    @cython.final
    cdef int compare(self, const uint8_t* image) noexcept nogil:
        """Negative, zero or positive, as the image of the layer is less, the same or greater."""
        cdef int moved[MOST_LINKS]
        cdef int i, at, a, b, couple
        for i in range(self.added):
            a, b = image[self.couple[i] >> 4], image[self.couple[i] & 15]
            couple, at = 16 * max(a, b) + min(a, b), i
            while at and moved[at - 1] > couple:
                moved[at] = moved[at - 1]
                at -= 1
            moved[at] = couple
        for i in range(self.added):
            if moved[i] != self.couple[i]:
                return moved[i] - self.couple[i]
        return 0


@cython.final
cdef class BinaryLayerByTau(BinaryLayer):
    """Counts the layers into a sink whose tally needs no more of the degrees than the greatest."""

    cdef Sink sink
    cdef int degree[MOST_LINKS]  # in the base
    cdef int tau                 # of the base
    cdef uint64_t found[MOST_LINKS]  # by τ

    def __init__(self, Sink sink not None, int added):
        BinaryLayer.__init__(self, sink, added)
        self.sink = sink

    cdef int cover(self) except -1 nogil:
        cdef Facts facts
        cdef int edge, link, tau
        memset(self.degree, 0, sizeof(self.degree))
        memset(self.found, 0, sizeof(self.found))
        for edge in range(self.graph.edges):
            self.degree[self.graph.a[edge]] += 1
            self.degree[self.graph.b[edge]] += 1
        self.tau = 0
        for link in range(self.base):
            self.tau = max(self.tau, self.degree[link])
        self.add(0, self.binary)
        self.sink.describe(&facts, 0)
        facts.labels[<int>LOWER] += 2 * self.added
        for tau in range(self.tau, min(self.tau + self.added + 1, <int>MOST_LINKS)):
            if self.found[tau]:
                facts.degrees[tau] = 1
                self.sink.tally.find(&facts).count += self.found[tau]
                facts.degrees[tau] = 0
        return 0

    cdef int keep(self, bint symmetric) except -1 nogil:
        cdef uint64_t gains = 0  # four bits a link
        cdef int i, high, low, tau = self.tau
        for i in range(self.added):
            high, low = self.couple[i] >> 4, self.couple[i] & 15
            gains += 1ULL << 4 * high | 1ULL << 4 * low
            tau = max(tau, self.degree[high] + <int>(gains >> 4 * high & 15))
            tau = max(tau, self.degree[low] + <int>(gains >> 4 * low & 15))
        self.found[tau] += 1
        return self.poll() if self.stop.raised else 0


@cython.final
cdef class BinaryLayerCount(BinaryLayer):
    """Counts the layers into a sink whose tally needs nothing but the numbers of pairs."""

    cdef Sink sink
    cdef Facts facts
    cdef int known_base  # the size of base that `facts` and `all_layers` hold for
    cdef int64_t all_layers[MOST_LINKS]  # binary links of the base → layers, −1 until needed
    cdef uint8_t common[MOST_LINKS][MOST_LINKS]  # greatest common divisors

    def __init__(self, Sink sink not None, int added):
        cdef int a, b, divisor
        BinaryLayer.__init__(self, sink, added)
        self.sink = sink
        for divisor in range(1, MOST_LINKS):
            for a in range(divisor, MOST_LINKS, divisor):
                for b in range(divisor, MOST_LINKS, divisor):
                    self.common[a][b] = divisor

    cdef int cover(self) except -1 nogil:
        cdef int number, binary = popcount(self.binary)
        cdef Entry* entry
        if self.known_base != self.base:
            self.known_base = self.base
            self.sink.describe(&self.facts, 0)
            self.facts.labels[<int>LOWER] += 2 * self.added
            for number in range(MOST_LINKS):
                self.all_layers[number] = -1
        if self.all_layers[binary] < 0:
            self.all_layers[binary] = self.unchanged_by(automorphism(self.group, 0))
        cdef int64_t total = self.all_layers[binary]
        for number in range(1, self.group.order):
            self.poll()
            total += self.unchanged_by(automorphism(self.group, number))
        entry = self.sink.tally.find(&self.facts)
        entry.count += total // self.group.order
        return 0

    cdef int64_t unchanged_by(self, const uint8_t* image) noexcept nogil:
        """The layers that an automorphism maps to themselves."""
        cdef Cycles cycles
        cdef int kept[MOST_LINKS]
        cdef int64_t series[MOST_LINKS]
        cdef uint32_t left = (1U << self.base) - 1
        cdef int link, length
        cycles.count = cycles.binary = 0
        while left:
            link, length = lowest_bit(left & self.binary or left), 0
            cycles.binary += self.binary >> link & 1
            while left >> link & 1:
                left ^= 1U << link
                link, length = image[link], length + 1
            cycles.length[cycles.count] = length
            cycles.count += 1
        for length in range(self.added + 1):
            series[length] = length == 0
        return self.sieve(&cycles, cycles.count, kept, 0, series)

    cdef int64_t sieve(
        self, const Cycles* cycles, int left, int* kept, int kept_count, const int64_t* series
    ) noexcept nogil:
        """Inclusion and exclusion over the cycles of binary links that the layer does not touch.

        `series` counts, by size, the unchanged multisets of couples within the `kept` cycles. Such
        a multiset takes each orbit of couples a whole number of times.
        """
        if not left:
            return series[self.added]
        cdef int64_t wider[MOST_LINKS]
        cdef int i, orbits, length = cycles.length[left - 1]
        for i in range(self.added + 1):
            wider[i] = series[i]
        self.admit(wider, (length - 1) // 2, length)
        self.admit(wider, length % 2 == 0, length // 2)
        for i in range(kept_count if length <= self.added else 0):
            orbits = self.common[length][kept[i]]
            self.admit(wider, orbits, length * kept[i] // orbits)
        kept[kept_count] = length
        cdef int64_t total = self.sieve(cycles, left - 1, kept, kept_count + 1, wider)
        if left <= cycles.binary:
            total -= self.sieve(cycles, left - 1, kept, kept_count, series)
        return total

    cdef inline void admit(self, int64_t* series, int orbits, int length) noexcept nogil:
        """Multiply the series by (1 − x^length)^−orbits."""
        cdef int size, _
        for _ in range(orbits):
            for size in range(length, self.added + 1):
                series[size] += series[size - length]


def layer_before(Stage following not None, int added):
    """The quickest stage that adds so many binary links for the following one."""
    if following.only_counts(0):
        return BinaryLayerCount(following, added)
    if following.only_counts(DEGREES) and (<Sink>following).tally.coarse:
        return BinaryLayerByTau(following, added)
    return BinaryLayer(following, added)
