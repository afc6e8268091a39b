from libc.stdint cimport uint8_t, uint32_t

from synth._ext.canon cimport Labeller
from synth._ext.graph cimport Graph, Workspace
from synth._ext.planarity cimport PlanarityTest
from synth._ext.skeleton cimport MAX_LOOPS, Group, Skeleton


cdef class Visitor(Workspace):
    cdef int visit(self, const Skeleton* skeleton, const Group* group) except -1 nogil


cdef class Roots(Visitor):
    cdef Skeleton* skeletons
    cdef readonly int count, loops
    cdef int room


cdef class SkeletonTree(Workspace):
    cdef int loops, max_blocks
    cdef int slices, sliced_loops, turn
    cdef bint track_planarity, planar_only, limited
    cdef uint8_t limits[32]  # degree → how many vertices may have that degree or more
    cdef Visitor visitor
    cdef Skeleton path[MAX_LOOPS + 1]  # by number of loops
    cdef Group groups[MAX_LOOPS + 1]
    cdef Graph graph
    cdef Labeller labeller
    cdef PlanarityTest planarity

    cdef int start(self, int loops) except -1 nogil
    cdef int grow(self, int loops) except -1 nogil
    cdef int add_ears(self, int loops) except -1 nogil
    cdef int add_loops(self, int loops) except -1 nogil
    cdef int consider(self, int loops, int added) except -1 nogil
    cdef bint within_limits(self, const Skeleton* skeleton) noexcept nogil
    cdef int first_of(
        self, const Skeleton* skeleton, const uint8_t* rivals, int count
    ) except -1 nogil
    cdef void load(self, const Skeleton* skeleton) noexcept nogil
