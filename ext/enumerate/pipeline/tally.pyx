"""Counts by profile: the facts that classify a structure.

Millions of structures share a few hundred profiles, so Python judges each profile once. The table
is a hash table with linear probing that is never more than half full. Facts are compared as bytes,
so whoever fills them clears them first.
"""

from libc.stdlib cimport calloc, free
from libc.string cimport memcmp, memcpy


cdef enum:
    COMMON_SIZE = 96  # of the facts before those of a finder


cdef inline Entry* slot_of(Entry* slots, size_t mask, const Facts* facts, bint all) noexcept nogil:
    # Each call has a constant size, for the compiler to unroll.
    if all:
        return probe(slots, mask, facts, sizeof(Facts))
    return probe(slots, mask, facts, COMMON_SIZE)


cdef inline Entry* probe(Entry* slots, size_t mask, const Facts* facts, size_t size) noexcept nogil:
    cdef uint64_t word, digest = 0
    cdef size_t i
    for i in range(size // 8):
        memcpy(&word, <const char*>facts + 8 * i, 8)
        digest = (digest + word) * 0x9E3779B97F4A7C15ULL
        digest ^= digest >> 32
    i = digest & mask
    while slots[i].verdict and memcmp(&slots[i].facts, facts, size):
        i = (i + 1) & mask
    return slots + i


cdef Entry* empty_slots(size_t count) except NULL:
    cdef Entry* slots = <Entry*>calloc(count, sizeof(Entry))
    if slots == NULL:
        raise MemoryError
    return slots


cdef tuple expand(const uint8_t* histogram):
    return tuple([value for value in range(32) for _ in range(histogram[value])])


cdef class Finder:
    cdef int attach(self, Graph graph) except -1:
        return 0

    cdef int find(self, Facts* facts) except -1 nogil:
        return 0

    cdef dict read(self, const Facts* facts):
        return {}


cdef class Tally:
    """`judge` takes the facts as keywords. It returns a verdict to count them under, or None."""

    def __cinit__(self, int needs, judge, Finder finder=None):
        self.needs, self.judge, self.finder, self.verdicts = needs, judge, finder, [None]
        self.slots, self.mask = empty_slots(64), 63

    def __dealloc__(self):
        free(self.slots)

    cdef Entry* find(self, const Facts* facts) except NULL nogil:
        cdef Entry* entry = slot_of(self.slots, self.mask, facts, self.finder is not None)
        if entry.verdict:
            return entry
        with gil:
            return self.enter(facts)

    cdef Entry* enter(self, const Facts* facts) except NULL:
        cdef Entry* grown
        cdef Entry* entry
        cdef size_t i
        cdef bint all = self.finder is not None
        if facts.scheme:
            order, contours = map(tuple, facts.contours[:sizeof(facts.contours)].split(b"\0")[:2])
        else:
            order, contours = None, expand(facts.contours)
        verdict = self.judge(
            degrees=expand(facts.degrees),
            contours=contours,
            order=order,
            labels=[facts.labels[i] for i in range(9)],
            hinges=facts.hinges,
            outputs=facts.outputs,
            planar=bool(facts.planar),
            fractionated=bool(facts.fractionated),
            assur_class=facts.assur_class,
            floating=bool(facts.floating),
            **(self.finder.read(facts) if all else {}),
        )
        if 2 * self.used > self.mask:
            grown = empty_slots(4 * (self.mask + 1))
            for i in range(self.mask + 1):
                if self.slots[i].verdict:
                    slot_of(grown, 4 * self.mask + 3, &self.slots[i].facts, all)[0] = self.slots[i]
            free(self.slots)
            self.slots, self.mask = grown, 4 * self.mask + 3
        entry = slot_of(self.slots, self.mask, facts, all)
        entry.facts, entry.verdict = facts[0], (-1 if verdict is None else len(self.verdicts))
        self.verdicts.append(verdict)
        self.used += 1
        return entry

    def settle(self):
        """Each verdict with its count. The counts start again from 0."""
        cdef size_t i
        counts = []
        for i in range(self.mask + 1):
            if self.slots[i].verdict > 0 and self.slots[i].count:
                counts.append((self.verdicts[self.slots[i].verdict], self.slots[i].count))
            self.slots[i].count = 0
        return counts
