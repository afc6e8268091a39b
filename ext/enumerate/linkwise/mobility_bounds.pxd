# Which stages of a link-by-link search can still lead to a whole structure, judged by counts alone.
#
# Each link is added as one with the fewest joints, so it has at most one more than the link before
# it. A link with t joints can therefore come only when the others lack t joints or fewer, in all,
# of having t each. The shortfall at t is that sum, and working back from the last link bounds it at
# every stage.

from libc.stdint cimport int16_t

from synth._ext.graph cimport Workspace


cdef enum:
    UNKNOWN, DEAD, ALIVE


cdef class MobilityBounds(Workspace):
    cdef int size, pairs, compound, tau, outer, framed
    cdef int least_degree  # of any link of the whole
    cdef int degrees    # the link with the fewest joints has fewer than this
    cdef int* capacity  # links → the most pairs that leave them flexible
    cdef int16_t* rows

    cdef int16_t* explore(self, int links, int pairs, int compound, int degree) noexcept nogil


cdef inline int16_t* bounds_at(
    MobilityBounds self, int links, int pairs, int compound, int degree
) noexcept nogil:
    """For a stage whose newest link has `degree` joints: its state, then the most shortfall at 1,
    2, … joints.
    """
    cdef size_t stage = (<size_t>links * (self.pairs + 1) + pairs) * (self.compound + 1) + compound
    return self.rows + (stage * self.degrees + degree) * self.degrees
