from libc.stdint cimport uint8_t, uint64_t


# Facts that cost something to find; pairs are always counted.
cpdef enum Need:
    DEGREES = 1
    CONTOURS = 2
    PLANAR = 4
    BLOCKS = 8
    CLASS = 16


# All that classifies a structure. What was not needed stays 0.
# The size is a multiple of 8, with no padding.
cdef struct Facts:
    uint8_t degrees[32]   # degree → moving links that have it
    uint8_t contours[48]  # size → contours that have it; for a scheme, a copy of Graph.faces
    uint8_t labels[9]     # label → edges that have it
    uint8_t hinges, outputs, planar, fractionated, assur_class, floating, scheme


cdef struct Entry:
    Facts facts
    uint64_t count
    int verdict  # an index into Tally.verdicts, −1 for a rejected profile, 0 in an empty slot


cdef class Tally:
    cdef readonly int needs
    cdef object judge
    cdef list verdicts
    cdef Entry* slots
    cdef size_t mask, used
    # The entry of these facts, valid until the next call.
    cdef Entry* find(self, const Facts* facts) except NULL nogil
    cdef Entry* enter(self, const Facts* facts) except NULL
