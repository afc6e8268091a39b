from libc.stdint cimport uint8_t, uint32_t

cdef enum:
    MAX_LOOPS = 12
    MAX_VERTICES = 24  # a skeleton has 2·loops − 2 at most
    MAX_BUNDLES = 36   # and 3·loops − 3 edges


# A chain without its binary links: a connected multigraph of minimum degree 3. Parallel edges form
# one bundle, and so do the loops at a vertex, for which a == b. Always a <= b.
cdef struct Skeleton:
    uint8_t vertices, bundles, blocks, planar
    uint8_t a[MAX_BUNDLES]
    uint8_t b[MAX_BUNDLES]
    uint8_t edges[MAX_BUNDLES]
    uint8_t degree[MAX_VERTICES]
    uint32_t near[MAX_VERTICES]  # the other vertices that share a bundle with it


cdef struct Symmetry:
    uint8_t vertex[MAX_VERTICES]
    uint8_t bundle[MAX_BUNDLES]


# Every automorphism but the identity. They are few enough to list: 30,239 at most within MAX_LOOPS.
cdef struct Group:
    Symmetry* others
    int count, room


cdef void add_bundle(Skeleton* skeleton, int a, int b, int edges) noexcept nogil
cdef int join(Skeleton* skeleton, int a, int b) noexcept nogil
cdef int subdivide(Skeleton* skeleton, int bundle) noexcept nogil
cdef bint is_bridge(const Skeleton* skeleton, int bundle) noexcept nogil
cdef bint is_removable(const Skeleton* skeleton, int bundle) noexcept nogil
cdef void colour_vertices(const Skeleton* skeleton, uint32_t* colour) noexcept nogil
cdef int find_group(const Skeleton* skeleton, const uint32_t* colour, Group* group) except -1 nogil
