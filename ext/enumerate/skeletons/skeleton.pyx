"""One skeleton: how it is edited, which of its edges can go, and its symmetries.

Sets of vertices are words of bits, and every edit keeps `degree` and `near` true. The symmetries
are found by extending a partial mapping a vertex at a time, among vertices of the same colour.
"""

from libc.stdlib cimport realloc
from libc.string cimport memset

from synth._ext.graph cimport lowest_bit


cdef void add_bundle(Skeleton* skeleton, int a, int b, int edges) noexcept nogil:
    cdef int bundle = skeleton.bundles
    skeleton.a[bundle], skeleton.b[bundle], skeleton.edges[bundle] = min(a, b), max(a, b), edges
    skeleton.bundles += 1
    skeleton.degree[a] += edges
    skeleton.degree[b] += edges
    if a != b:
        skeleton.near[a] |= 1U << b
        skeleton.near[b] |= 1U << a


cdef int join(Skeleton* skeleton, int a, int b) noexcept nogil:
    """Add an edge or a loop, and return its bundle."""
    cdef int bundle
    if a == b or skeleton.near[a] >> b & 1:
        for bundle in range(skeleton.bundles):
            if skeleton.a[bundle] == min(a, b) and skeleton.b[bundle] == max(a, b):
                skeleton.edges[bundle] += 1
                skeleton.degree[a] += 1
                skeleton.degree[b] += 1
                return bundle
    add_bundle(skeleton, a, b, 1)
    return skeleton.bundles - 1


cdef int subdivide(Skeleton* skeleton, int bundle) noexcept nogil:
    """Put a new vertex on one edge of a bundle, and return it. Other bundles keep their numbers."""
    cdef int a = skeleton.a[bundle], b = skeleton.b[bundle], middle = skeleton.vertices
    skeleton.vertices += 1
    skeleton.degree[a] -= 1
    skeleton.degree[b] -= 1
    if skeleton.edges[bundle] > 1:
        skeleton.edges[bundle] -= 1
        add_bundle(skeleton, a, middle, 1)
    else:
        skeleton.b[bundle], skeleton.degree[middle], skeleton.near[middle] = middle, 1, 1U << a
        skeleton.degree[a] += 1
        skeleton.near[a] = skeleton.near[a] & ~(1U << b) | 1U << middle
        skeleton.near[b] &= ~(1U << a)
    join(skeleton, b, middle)
    return middle


cdef inline uint32_t neighbours(const Skeleton* skeleton, uint32_t vertices) noexcept nogil:
    cdef uint32_t found = 0
    while vertices:
        found |= skeleton.near[lowest_bit(vertices)]
        vertices &= vertices - 1
    return found


cdef inline bint detour(
    const Skeleton* skeleton, int a, int b, uint32_t barred, uint32_t* inner
) noexcept nogil:
    """Is there a path from a to b through other, unbarred vertices? `inner` gets a shortest."""
    cdef uint32_t layers[MAX_VERTICES]
    cdef uint32_t seen = barred | 1U << a | 1U << b, layer = skeleton.near[a] & ~seen
    cdef int depth = 0
    while not layer & skeleton.near[b]:
        if not layer:
            return False
        layers[depth] = layer
        depth += 1
        seen |= layer
        layer = neighbours(skeleton, layer) & ~seen
    if inner != NULL:
        layers[depth], inner[0] = layer, 0
        while depth >= 0:
            b = lowest_bit(layers[depth] & skeleton.near[b])
            inner[0] |= 1U << b
            depth -= 1
    return True


cdef bint is_bridge(const Skeleton* skeleton, int bundle) noexcept nogil:
    cdef int a = skeleton.a[bundle], b = skeleton.b[bundle]
    return a != b and skeleton.edges[bundle] == 1 and not detour(skeleton, a, b, 0, NULL)


cdef bint is_removable(const Skeleton* skeleton, int bundle) noexcept nogil:
    """A loop is, or an edge whose ends stay on a common cycle without it. One always exists."""
    cdef int a = skeleton.a[bundle], b = skeleton.b[bundle], edges = skeleton.edges[bundle]
    cdef uint32_t inner = 0
    if a == b or edges > 2 or (edges == 2 and skeleton.blocks == 1):
        return True
    if not detour(skeleton, a, b, 0, &inner):
        return False
    if edges == 2 or detour(skeleton, a, b, inner, NULL):
        return True
    # By Menger's theorem there are two disjoint paths unless one vertex of this path lies on all.
    while inner:
        if not detour(skeleton, a, b, inner & (~inner + 1), NULL):
            return False
        inner &= inner - 1
    return True


cdef inline uint32_t mix(uint32_t x) noexcept nogil:
    x *= 0x9E3779B1U
    return x ^ (x >> 15)


cdef void colour_vertices(const Skeleton* skeleton, uint32_t* colour) noexcept nogil:
    """A hash of each vertex's surroundings, equal for vertices that a symmetry exchanges."""
    cdef uint32_t total[MAX_VERTICES]
    cdef uint32_t weight
    cdef int v, bundle, a, b, _
    for v in range(MAX_VERTICES):
        colour[v] = mix(skeleton.degree[v] + 1)
    for _ in range(3):
        for v in range(MAX_VERTICES):
            total[v] = colour[v] * 0x85EBCA6BU
        for bundle in range(skeleton.bundles):
            a, b, weight = skeleton.a[bundle], skeleton.b[bundle], 2 * skeleton.edges[bundle] + 1
            weight += 64 * ((skeleton.near[a] & skeleton.near[b]) != 0)
            total[a] += weight * colour[b]
            total[b] += weight * colour[a]
        for v in range(MAX_VERTICES):
            colour[v] = mix(total[v])


cdef struct Mapping:
    const Skeleton* skeleton
    Group* group
    Symmetry partial
    uint32_t alike[MAX_VERTICES]
    uint8_t bundle_of[MAX_VERTICES][MAX_VERTICES]


cdef int find_group(const Skeleton* skeleton, const uint32_t* colour, Group* group) except -1 nogil:
    cdef Mapping mapping
    cdef uint32_t fixed = 0, alike
    cdef int u, v, n = skeleton.vertices
    group.count = 0
    for v in range(n):
        alike = 0
        for u in range(n):
            alike |= <uint32_t>(colour[u] == colour[v]) << u
        mapping.alike[v], mapping.partial.vertex[v] = alike, v
        fixed |= 0 if alike & (alike - 1) else alike
    if fixed == (1U << n) - 1:
        return 0
    mapping.skeleton, mapping.group = skeleton, group
    memset(mapping.bundle_of, MAX_BUNDLES, sizeof(mapping.bundle_of))
    for v in range(skeleton.bundles):
        mapping.bundle_of[skeleton.a[v]][skeleton.b[v]] = v
        mapping.bundle_of[skeleton.b[v]][skeleton.a[v]] = v
    return extend_mapping(&mapping, fixed, fixed, False)


cdef int extend_mapping(
    Mapping* mapping, uint32_t mapped, uint32_t used, bint moved
) except -1 nogil:
    cdef const Skeleton* skeleton = mapping.skeleton
    cdef uint32_t choices, known, images = 0, left = ((1U << skeleton.vertices) - 1) & ~mapped
    cdef int v, u
    if not left:
        return keep_mapping(mapping) if moved else 0
    # A vertex beside those already mapped has the fewest choices.
    v = lowest_bit(neighbours(skeleton, mapped) & left or left)
    known = skeleton.near[v] & mapped
    while known:
        images |= 1U << mapping.partial.vertex[lowest_bit(known)]
        known &= known - 1
    choices = mapping.alike[v] & ~used
    while choices:
        u = lowest_bit(choices)
        choices &= choices - 1
        if skeleton.near[u] & used == images:
            mapping.partial.vertex[v] = u
            extend_mapping(mapping, mapped | 1U << v, used | 1U << u, moved or u != v)
    return 0


cdef int keep_mapping(Mapping* mapping) except -1 nogil:
    """Colours are only hashes, so the bundles decide whether this is a symmetry."""
    cdef const Skeleton* skeleton = mapping.skeleton
    cdef const uint8_t* vertex = mapping.partial.vertex
    cdef Group* group = mapping.group
    cdef Symmetry* grown
    cdef int bundle, image
    for bundle in range(skeleton.bundles):
        image = mapping.bundle_of[vertex[skeleton.a[bundle]]][vertex[skeleton.b[bundle]]]
        if image == MAX_BUNDLES or skeleton.edges[image] != skeleton.edges[bundle]:
            return 0
        mapping.partial.bundle[bundle] = image
    if group.count == group.room:
        grown = <Symmetry*>realloc(group.others, (2 * group.room + 16) * sizeof(Symmetry))
        if grown == NULL:
            raise MemoryError
        group.others, group.room = grown, 2 * group.room + 16
    group.others[group.count] = mapping.partial
    group.count += 1
    return 0
