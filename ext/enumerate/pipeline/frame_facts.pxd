# The facts of a mechanism from those of its chain, for the stages that count all frames at once.

from libc.stdint cimport uint8_t
from libc.string cimport memcpy, memset

from synth._ext.sink cimport Sink
from synth._ext.tally cimport CONTOURS, DEGREES, Facts


cdef struct ChainFacts:
    Facts common  # no contours; no degrees either if they are to be coarse
    uint8_t degree[64]
    int greatest, second  # degrees, equal if two links have the greatest
    bint with_degrees, coarse


cdef inline int describe_chain(ChainFacts* chain, Sink sink) except -1 nogil:
    cdef int edge, link, degree, greatest = 0, second = 0, needs = sink.tally.needs
    chain.with_degrees, chain.coarse = needs & DEGREES, sink.tally.coarse
    sink.describe(&chain.common, needs & ~(CONTOURS | DEGREES))
    if not chain.with_degrees:
        return 0
    memset(chain.degree, 0, sizeof(chain.degree))
    for edge in range(sink.graph.edges):
        chain.degree[sink.graph.a[edge]] += 1
        chain.degree[sink.graph.b[edge]] += 1
    for link in range(sink.graph.links):
        degree = chain.degree[link]
        greatest, second = max(greatest, degree), max(second, min(greatest, degree))
        if not chain.coarse:
            chain.common.degrees[degree] += 1
    chain.greatest, chain.second = greatest, second
    return 0


cdef inline void put_on_frame(Facts* facts, const ChainFacts* chain, int frame) noexcept nogil:
    """The facts of a mechanism, all but its contours."""
    cdef int outputs = chain.degree[frame]
    memcpy(facts, &chain.common, sizeof(Facts))
    if not chain.with_degrees:
        return
    facts.outputs = outputs
    if chain.coarse:
        facts.degrees[chain.second if outputs == chain.greatest else chain.greatest] = 1
    else:
        facts.degrees[outputs] -= 1
