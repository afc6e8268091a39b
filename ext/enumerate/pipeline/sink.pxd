from synth._ext.contours cimport ContourFinder
from synth._ext.tally cimport Facts, Tally
from synth._ext.planarity cimport PlanarityTest
from synth._ext.stage cimport Stage


cdef enum:
    NODE_ROOM = 64   # of a pipeline's graph: 25 links and their compound hinges
    EDGE_ROOM = 192
    BUFFER = 1 << 19
    LONGEST = 1 << 12  # the most that one structure writes


cdef class Sink(Stage):
    cdef Tally tally
    cdef PlanarityTest planarity
    cdef ContourFinder contours
    # The facts of the graph, except a finder's. A stage that counts in bulk starts from them.
    cdef int describe(self, Facts* facts, int needs) except -1 nogil
    cdef int write(self, int verdict) except -1 nogil


cdef class Writer(Sink):
    # Text goes to `end`, and is flushed once that passes `mark`. LONGEST bytes past the mark are
    # always free.
    cdef char* start
    cdef char* end
    cdef char* mark
    cdef object deliver
    cdef int spill(self) except -1 nogil
    cdef object batch(self)


cdef class Graph6Writer(Writer):
    pass
