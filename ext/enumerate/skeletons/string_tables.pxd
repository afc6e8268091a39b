from libc.stdint cimport uint8_t, uint64_t

from synth._ext.graph cimport Workspace

cdef enum:
    MAX_LINKS = 25
    MAX_PARALLEL = 14  # more than a bundle can hold
    MAX_TAIL = 12

# What a symmetry does to a bundle.
cdef enum:
    KEPT
    REVERSED
    MOVED


# The fillings of a bundle that cost and give the same. A filling is the lengths of the bundle's
# strings, longest first.
cdef struct Choice:
    int spend        # binary links beyond the bundle's least
    int gain         # what that adds to the mobility of a set that holds the bundle
    int first, ways  # its fillings
    # Summed over those:
    int links[3]     # KEPT, REVERSED or MOVED → the orbits of binary links that stay put
    int strings      # the distinct lengths


cdef struct Bundle:
    int least, most_spend, most_gain
    int choice_count
    Choice* choices     # by gain, then spend
    uint8_t* fillings   # MAX_PARALLEL bytes each


# The ways to share out `total` binary links among the last few single edges, the tail. Those that
# leave the later edges empty come first, so a shorter tail uses a prefix. A set of ways is a row of
# bits, kept in chunks of 512.
cdef struct Tail:
    int prefix[MAX_TAIL + 1]  # edges in use → the number of ways
    uint8_t* ways             # MAX_TAIL lengths each; 16 bytes can be read at any of them
    # [chunk][gain − 1][mask of edges]: the ways in which those edges gain that much or more
    uint64_t* rows


cdef class StringTables(Workspace):
    cdef int links, loops, freedoms, tail_edges
    cdef bint truss
    cdef Bundle bundles[2][MAX_PARALLEL]  # [is it of loops][edges]
    cdef Tail tails[MAX_LINKS]            # by total
    cdef uint64_t* leading                # 513 chunks, with the first 0, 1, … 512 bits set
    cdef int fill_bundle(self, Bundle* bundle, int least, options) except -1
    cdef int fill_tail(self, int total) except -1
