"""Turns hinges into sliders in a planar chain of simple hinges, by exact rank.

A hinge and a slider share one constraint, a force in general position. The hinge adds a second
force, and the slider forbids relative rotation. Take the motions that obey the shared forces alone,
and keep of each only how fast it turns each pair. They have a basis of the chain's W own motions
and one *release* for each hinge, which breaks that hinge's second force and no other. To make a
hinge a slider, add its release to the chain's motions and eliminate its rotation: one pivot.

The labelling stands if every remaining hinge still turns in some motion. That is the definition:
a hinge that turned can lose its rotation without a redundant constraint, and a locked part that has
no redundant constraint holds a hinge. A slider is a special hinge, so what fails with some sliders
fails with more, and a search that adds sliders one at a time never tries a failed one again.

Sets of pairs are words, and a set is kept if no automorphism maps it to a lesser one.
"""

cimport cython
from libc.stdint cimport uint8_t, uint64_t
from libc.string cimport memcpy, memset

from synth._ext.automorphisms cimport LISTED_NODES, Automorphisms, automorphism
from synth._ext.graph cimport LOWER, SLIDER, lowest_bit
from synth._ext.motions cimport Motions
from synth._ext.sink cimport Sink
from synth._ext.stage cimport Stage
from synth._ext.tally cimport Facts


cdef extern from "field.h" nogil:
    uint64_t field_dot(uint64_t a, uint64_t b, uint64_t c, uint64_t d) noexcept
    uint64_t field_difference(uint64_t a, uint64_t b) noexcept

cdef enum:
    PLANAR_FREEDOMS = 3
    PAIRS = 36    # more than a chain of 24 links has
    MOTIONS = 24  # and more than its freedoms
    MOST_SYMMETRIES = 512


cdef struct Tableau:
    # Rotations by pair, which are meaningless for the pairs that are sliders already.
    uint64_t motion[MOTIONS][PAIRS]
    uint64_t release[PAIRS][PAIRS]
    uint64_t image[MOST_SYMMETRIES]  # the sliders under each automorphism
    int pivot  # the motion of the tableau above that was used up


cdef inline uint64_t cancel(
    uint64_t* out, const uint64_t* row, const uint64_t* pivot, int pair, uint64_t columns
) noexcept nogil:
    """Combine a row with the pivot so that the pair does not turn. Returns the zero columns."""
    cdef uint64_t lead = pivot[pair], factor = field_difference(0, row[pair]), zeros = 0, rate
    cdef int column
    while columns:
        column = lowest_bit(columns)
        rate = field_dot(row[column], lead, pivot[column], factor)
        out[column] = rate
        zeros |= 0 if rate else columns & (~columns + 1)
        columns &= columns - 1
    return zeros


@cython.final
cdef class ChainSliders(Stage):
    """Passes on each chain with each distinct set of sliders whose size is among `counts`.

    With `in_bulk`, the following stage is a sink that only counts and that cannot tell one set from
    another of its size. A chain with very many symmetries goes to `general`, which does the same
    work for any structure.
    """

    cdef Stage general
    cdef Sink sink
    cdef Motions motions
    cdef Automorphisms group
    cdef Tableau* tableaux  # by the number of sliders
    cdef int freedoms
    cdef int wanted[PAIRS + 2]  # a number of sliders → the least allowed that is no smaller
    cdef uint64_t found[PAIRS + 1]
    cdef uint8_t moved[PAIRS][MOST_SYMMETRIES]  # pair, automorphism → pair

    def __init__(self, Stage following not None, Stage general not None, counts, bint in_bulk):
        cdef int count
        Stage.__init__(self, following)
        self.general, self.sink = general, following if in_bulk else None
        self.motions = Motions(self.graph, PLANAR_FREEDOMS)
        self.group = Automorphisms(self.graph, MOST_SYMMETRIES)
        self.tableaux = <Tableau*>self.take((PAIRS + 1) * sizeof(Tableau))
        self.wanted[PAIRS + 1] = 2 * PAIRS
        for count in range(PAIRS, -1, -1):
            allowed = counts is None or count in counts
            self.wanted[count] = count if allowed else self.wanted[count + 1]

    cdef int accept(self) except -1 nogil:
        cdef Facts facts
        cdef int count, pairs = self.graph.edges
        cdef uint64_t every = (1ULL << min(pairs, <int>PAIRS)) - 1
        # Sliders form a forest, and one that spanned the chain would lock every hinge.
        if self.wanted[0] > self.graph.links - 2:
            return 0
        if pairs > PAIRS or not self.group.run() or not self.find_releases():
            return self.general.accept()
        self.map_pairs()
        memset(self.found, 0, sizeof(self.found))
        self.keep(0)
        self.add_sliders(0, every, every, pairs)
        if self.sink is not None:
            self.sink.describe(&facts, self.sink.tally.needs)
            for count in range(pairs + 1):
                facts.labels[<int>LOWER], facts.labels[<int>SLIDER] = pairs - count, count
                if self.found[count]:
                    self.sink.tally.find(&facts).count += self.found[count]
        return 0

    cdef bint find_releases(self) noexcept nogil:
        """Fill the first tableau, by Gauss–Jordan elimination on the work of the second forces."""
        cdef uint64_t turn[PAIRS + MOTIONS][PAIRS]
        cdef uint64_t work[PAIRS + MOTIONS][PAIRS]
        cdef int owner[PAIRS + MOTIONS]  # motion → the pair that it releases, or −1
        cdef int pair, row, pivot, column, pairs = self.graph.edges
        cdef uint64_t lead, factor
        self.motions.build(-1, True)
        cdef int rows = self.motions.count
        if not 0 < rows - pairs <= MOTIONS:
            return False
        for pair in range(pairs):
            self.motions.measure_pair(pair, True)
            for row in range(rows):
                turn[row][pair], owner[row] = self.motions.work[row], -1
            self.motions.measure_pair(pair, False)
            for row in range(rows):
                work[row][pair] = self.motions.work[row]
        for pair in range(pairs):
            pivot = 0
            while pivot < rows and (owner[pivot] >= 0 or not work[pivot][pair]):
                pivot += 1
            if pivot == rows:
                return False
            owner[pivot], lead = pair, work[pivot][pair]
            for row in range(rows):
                factor = field_difference(0, work[row][pair])
                for column in range(pairs if factor and row != pivot else 0):
                    turn[row][column] = field_dot(
                        turn[row][column], lead, turn[pivot][column], factor
                    )
                    work[row][column] = field_dot(
                        work[row][column], lead, work[pivot][column], factor
                    )
        self.freedoms = 0
        for row in range(rows):
            if owner[row] >= 0:
                memcpy(self.tableaux.release[owner[row]], turn[row], pairs * sizeof(uint64_t))
            else:
                memcpy(self.tableaux.motion[self.freedoms], turn[row], pairs * sizeof(uint64_t))
                self.freedoms += 1
        return True

    cdef void map_pairs(self) noexcept nogil:
        cdef uint8_t between[LISTED_NODES][LISTED_NODES]
        cdef const uint8_t* image
        cdef const int* a = self.graph.a
        cdef const int* b = self.graph.b
        cdef int pair, number
        for pair in range(self.graph.edges):
            between[a[pair]][b[pair]] = between[b[pair]][a[pair]] = pair
        for number in range(self.group.order):
            image = automorphism(self.group, number)
            for pair in range(self.graph.edges):
                self.moved[pair][number] = between[image[a[pair]]][image[b[pair]]]

    cdef int add_sliders(
        self, int sliders, uint64_t hinges, uint64_t candidates, int choices
    ) except -1 nogil:
        """Try each of the `choices` candidates as one more slider, and after it the lower ones.

        A set that is the least of its orbit stays so without its lowest pair, so the sets that are
        not least need no following.
        """
        cdef Tableau* above = self.tableaux + sliders
        cdef Tableau* below = above + 1
        cdef uint64_t fitting = 0, rest
        cdef int pair, fitting_count = 0, wanted = self.wanted[sliders + 1]
        cdef bint deeper = self.wanted[sliders + 2] <= PAIRS
        if sliders + choices < wanted:
            return 0
        if self.stop.raised:
            self.poll()
        while candidates:
            pair = lowest_bit(candidates)
            candidates &= candidates - 1
            if not self.slide(above, pair, hinges ^ 1ULL << pair):
                continue
            if self.is_least(above, pair):
                self.graph.label[pair] = SLIDER
                self.keep(sliders + 1)
                if fitting and deeper:
                    rest = fitting
                    while rest:
                        cancel(
                            below.release[lowest_bit(rest)], above.release[lowest_bit(rest)],
                            above.motion[below.pivot], pair, hinges ^ 1ULL << pair,
                        )
                        rest &= rest - 1
                    self.add_sliders(sliders + 1, hinges ^ 1ULL << pair, fitting, fitting_count)
                self.graph.label[pair] = LOWER
            fitting |= 1ULL << pair
            fitting_count += 1
        return 0

    cdef inline bint slide(self, Tableau* above, int pair, uint64_t hinges) noexcept nogil:
        """Write the motions with one more slider to the next tableau. Do all `hinges` turn?"""
        cdef Tableau* below = above + 1
        cdef const uint64_t* row
        cdef uint64_t locked = hinges
        cdef int i, pivot = 0
        while pivot < self.freedoms - 1 and not above.motion[pivot][pair]:
            pivot += 1
        below.pivot = pivot
        for i in range(self.freedoms):
            row = &above.release[pair][0] if i == pivot else &above.motion[i][0]
            locked &= cancel(below.motion[i], row, above.motion[pivot], pair, hinges)
        return not locked

    cdef inline bint is_least(self, Tableau* above, int pair) noexcept nogil:
        """With one more slider. The lesser of two sets is the greater word."""
        cdef uint64_t* image = (above + 1).image
        cdef int number
        for number in range(self.group.order):
            image[number] = above.image[number] | 1ULL << self.moved[pair][number]
            if image[number] > image[0]:
                return False
        return True

    cdef inline int keep(self, int sliders) except -1 nogil:
        if self.wanted[sliders] != sliders:
            return 0
        self.found[sliders] += 1
        return self.following.accept() if self.sink is None else 0
