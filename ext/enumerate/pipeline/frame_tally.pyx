"""Counts the mechanisms of a chain without passing each one to the sink.

A frame changes only the degrees and the contours, so the other facts are found once. The contours
of all frames come from one list of cycles. A cycle with a chord is the sum of two shorter cycles on
the same links, so a minimum cycle basis has none: the chordless cycles of the chain that avoid a
frame hold a minimum basis of its mechanism. They are taken shortest first and kept if independent.
The elimination is the same for each frame but for the cycles left out, so each frame has a lane of
a vector, in which those cycles are zero.
"""

cimport cython
from libc.stdint cimport int16_t, uint8_t, uint16_t, uint32_t
from libc.string cimport memset

from synth._ext.automorphisms cimport SymmetryStage
from synth._ext.canon cimport Labeller
from synth._ext.frame_facts cimport ChainFacts, describe_chain, put_on_frame
from synth._ext.graph cimport lowest_bit
from synth._ext.sink cimport Sink
from synth._ext.stage cimport Stage
from synth._ext.tally cimport CONTOURS, Facts


cdef extern from "cycle_lanes.h" nogil:
    enum:
        FRAME_LANES
    ctypedef struct CycleLanes:
        int16_t lane[16]
    void spread_cycle(CycleLanes* out, unsigned links, int coordinates) noexcept
    void eliminate_cycle(CycleLanes* cycles, int count, uint8_t* kept) noexcept

cdef enum:
    MOST_LOOPS = 15  # coordinates in the cycle space fill the positive part of a lane
    MOST_CYCLES = 256
    FRAMES = 32  # more than the links of any chain


cdef struct Cycle:
    uint16_t links, coordinates
    int following  # the next one of the same length, or −1


@cython.final
cdef class FrameTally(SymmetryStage):
    """Marks one link of each orbit as the frame, and counts the result in the sink's tally."""

    cdef Sink sink
    cdef Labeller labeller
    cdef uint32_t near[FRAME_LANES]
    cdef uint16_t coordinate[FRAME_LANES][FRAME_LANES]  # of the pair between two links
    cdef Cycle cycles[MOST_CYCLES]
    cdef int cycle_count, longest
    cdef int first[FRAME_LANES + 1]  # length → a cycle, or −1
    cdef int start  # the least link of the path being followed
    cdef CycleLanes lanes[MOST_CYCLES]
    cdef uint8_t contours[FRAME_LANES + 1][FRAME_LANES]  # length, frame → contours

    def __init__(self, Sink sink not None):
        Stage.__init__(self, sink)
        self.sink, self.labeller = sink, Labeller(self.graph)

    cdef int accept(self) except -1 nogil:
        cdef uint32_t frames = (1U << self.graph.links) - 1
        cdef int link
        if self.stop.raised:
            self.poll()
        if not self.asymmetric:
            self.labeller.run(NULL)
            for link in range(self.graph.links):
                frames ^= <uint32_t>(self.labeller.orbit[link] != link) << link
        self.longest = 0
        if not self.sink.tally.needs & CONTOURS or self.find_contours():
            return self.count_frames(frames)
        while frames:
            self.graph.frame = lowest_bit(frames)
            frames &= frames - 1
            self.sink.accept()
        self.graph.frame = -1
        return 0

    cdef int count_frames(self, uint32_t frames) except -1 nogil:
        # Facts are written in bytes and read in words. Filling all before any is looked up keeps
        # the processor from waiting for those bytes.
        cdef Facts facts[FRAMES]
        cdef ChainFacts chain
        cdef int link, length, largest, loops, count = 0
        describe_chain(&chain, self.sink)
        while frames:
            link = lowest_bit(frames)
            frames &= frames - 1
            put_on_frame(&facts[count], &chain, link)
            if chain.coarse:
                largest = loops = 0
                for length in range(3, self.longest + 1):
                    loops += self.contours[length][link]
                    largest = length if self.contours[length][link] else largest
                facts[count].contours[largest] = loops
            else:
                for length in range(3, self.longest + 1):
                    facts[count].contours[length] = self.contours[length][link]
            count += 1
        for link in range(count):
            self.sink.tally.find(&facts[link]).count += 1
        return 0

    cdef bint find_contours(self) noexcept nogil:
        """Fill `contours` and `longest`. False if the chain does not fit the lanes."""
        cdef int length, i, count = 0, done = 0
        cdef int end[FRAME_LANES + 1]
        if not (self.number_pairs() and self.list_cycles()):
            return False
        for length in range(3, self.longest + 1):
            i = self.first[length]
            while i >= 0:
                spread_cycle(&self.lanes[count], self.cycles[i].links, self.cycles[i].coordinates)
                count += 1
                i = self.cycles[i].following
            end[length] = count
        for length in range(3, self.longest + 1):
            memset(self.contours[length], 0, FRAME_LANES)
            while done < end[length]:
                eliminate_cycle(&self.lanes[done], count - done, self.contours[length])
                done += 1
        return True

    cdef bint number_pairs(self) noexcept nogil:
        """Each link's first pair with a lower link lies in a forest. The others are coordinates."""
        cdef uint32_t attached = 0, outside
        cdef int edge, low, high, loops = 0
        if self.graph.nodes > self.graph.links or not 2 < self.graph.links <= FRAME_LANES:
            return False
        memset(self.near, 0, sizeof(self.near))
        for edge in range(self.graph.edges):
            low = min(self.graph.a[edge], self.graph.b[edge])
            high = max(self.graph.a[edge], self.graph.b[edge])
            outside = attached >> high & 1
            attached |= 1U << high
            self.coordinate[low][high] = self.coordinate[high][low] = outside << loops
            loops += outside
            if loops > MOST_LOOPS:
                return False
            self.near[low] |= 1U << high
            self.near[high] |= 1U << low
        return True

    cdef bint list_cycles(self) noexcept nogil:
        """Find each chordless cycle once: from its least link, towards the lesser neighbour."""
        cdef uint32_t later, ends
        cdef int start, second
        self.cycle_count = 0
        memset(self.first, -1, sizeof(self.first))
        for start in range(self.graph.links - 2):
            self.start, later = start, ~1U << start
            ends = self.near[start] & later
            while ends & (ends - 1):
                second = lowest_bit(ends)
                ends &= ends - 1
                self.extend(
                    second, later & ~self.near[start], ends, 1U << start | 1U << second,
                    self.coordinate[start][second], 3,
                )
        return self.cycle_count <= MOST_CYCLES

    cdef void extend(
        self, int last, uint32_t free, uint32_t ends, uint32_t links, int coordinates, int length
    ) noexcept nogil:
        """Go on from a chordless path. It may pass through `free` links and close at `ends`."""
        cdef uint32_t closing = self.near[last] & ends, onward = self.near[last] & free
        cdef int link, closed
        ends ^= closing
        free ^= onward
        while closing:
            link = lowest_bit(closing)
            closing &= closing - 1
            if self.cycle_count < MOST_CYCLES:
                closed = self.coordinate[last][link] ^ self.coordinate[link][self.start]
                self.cycles[self.cycle_count] = Cycle(
                    links | 1U << link, coordinates ^ closed, self.first[length]
                )
                self.first[length], self.longest = self.cycle_count, max(self.longest, length)
            self.cycle_count += 1
        while onward and ends:
            link = lowest_bit(onward)
            onward &= onward - 1
            if self.near[link] & (free | ends):
                self.extend(
                    link, free, ends, links | 1U << link,
                    coordinates ^ self.coordinate[last][link], length + 1,
                )
