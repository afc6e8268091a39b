from libc.stdint cimport uint8_t

from synth._ext.canon cimport Labeller
from synth._ext.graph cimport Graph
from synth._ext.keys cimport KeySet
from synth._ext.stage cimport Stage


cdef enum:
    LISTED_NODES = 32  # the largest graph whose automorphisms can be listed


cdef class Automorphisms:
    cdef Graph graph
    cdef Labeller labeller
    cdef KeySet elements
    cdef size_t most
    cdef int order  # the result of run(): the size of the group, or 0 if it was not listed

    cdef int run(self) except -1 nogil
    # For a caller who knows that the graph has no symmetry.
    cdef int assume_trivial(self) except -1 nogil


cdef class SymmetryStage(Stage):
    # A stage that needs the automorphisms of each graph. The stage before it sets this for the
    # length of one call if it knows that there are none.
    cdef bint asymmetric


cdef inline const uint8_t* automorphism(Automorphisms group, size_t number) noexcept nogil:
    """Node → its image. Number 0 is the identity."""
    return <const uint8_t*>group.elements.keys + number * LISTED_NODES
