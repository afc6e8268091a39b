from libc.stdint cimport uint8_t, uint16_t, uint32_t, uint64_t

from synth._ext.graph cimport Graph


# Facts that cost something to find; pairs are always counted.
cpdef enum Need:
    DEGREES = 1
    CONTOURS = 2
    PLANAR = 4
    BLOCKS = 8
    CLASS = 16
    # A Finder supplies these.
    SUBTYPE = 32
    SYMMETRY = 64
    VARIETY = 128
    SKELETON = 256
    PARTS = 512
    WIDE = 1024


# All that classifies a structure. What was not needed stays 0.
# The size is a multiple of 8, with no padding.
cdef struct Facts:
    uint8_t degrees[32]   # degree → moving links that have it
    uint8_t contours[48]  # size → contours that have it; for a scheme, a copy of Graph.faces
    uint8_t labels[9]     # label → edges that have it
    uint8_t hinges, outputs, planar, fractionated, assur_class, floating, scheme
    # The rest is looked at only if the tally has a finder.
    uint64_t symmetry[2]  # their product
    uint32_t skeleton     # a number that the finder gives it
    uint32_t parts        # a bit for each of the finder's parts that it contains
    uint16_t letters      # a bit for each named pair in use
    uint8_t subtype, variety, wide, idle
    uint8_t unused[2]


cdef struct Entry:
    Facts facts
    uint64_t count
    int verdict  # an index into Tally.verdicts, −1 for a rejected profile, 0 in an empty slot


cdef class Finder:
    # Finds the facts that few ask for, so that the others need not even load its code.
    cdef int attach(self, Graph graph) except -1
    # Fills in its facts of the attached graph; `labels` must be there already.
    cdef int find(self, Facts* facts) except -1 nogil
    # Its facts, as keywords for the judge.
    cdef dict read(self, const Facts* facts)


cdef class Tally:
    cdef readonly int needs
    # The judge reads only the greatest degree, and the number and greatest size of the contours.
    # Whoever fills facts may then leave out the other degrees and make all contours that large.
    cdef public bint coarse
    cdef object judge
    cdef Finder finder
    cdef list verdicts
    cdef Entry* slots
    cdef size_t mask, used
    # The entry of these facts, valid until the next call.
    cdef Entry* find(self, const Facts* facts) except NULL nogil
    cdef Entry* enter(self, const Facts* facts) except NULL
