"""Reaches given places in a list of chains without listing the skeletons that lie between.

Counting the chains of a skeleton is many times faster than listing them. So each skeleton is
counted first, and listed only if the running total passes a wanted place. The counter must have
added a skeleton's whole count to the tally by the time its visit returns.
"""

from libc.stdint cimport UINT64_MAX, uint64_t

from synth._ext.skeleton cimport Group, Skeleton
from synth._ext.skeleton_tree cimport Visitor
from synth._ext.tally cimport Tally


cdef class Skipper(Visitor):
    """`picks` are the places, ascending. `skip_to` is told the place at which a listing starts."""

    cdef Visitor counter, lister
    cdef Tally tally
    cdef object skip_to
    cdef uint64_t* picks
    cdef uint64_t place

    def __init__(
        self, Visitor counter not None, Tally tally not None, Visitor lister not None,
        picks, skip_to,
    ):
        cdef size_t i
        self.counter, self.tally, self.lister, self.skip_to = counter, tally, lister, skip_to
        self.picks = <uint64_t*>self.take((len(picks) + 1) * sizeof(uint64_t))
        for i, place in enumerate([*picks, UINT64_MAX]):
            self.picks[i] = place

    cdef int visit(self, const Skeleton* skeleton, const Group* group) except -1 nogil:
        cdef uint64_t total = 0
        cdef size_t i
        self.counter.visit(skeleton, group)
        for i in range(self.tally.mask + 1):
            if self.tally.slots[i].verdict > 0:
                total += self.tally.slots[i].count
        if self.picks[0] < total:
            with gil:
                self.skip_to(self.place)
            self.lister.visit(skeleton, group)
            while self.picks[0] < total:
                self.picks += 1
        self.place = total
        return 0
