"""Every skeleton once, by canonical augmentation (McKay, 1998).

A child has one more loop than its parent: an edge between two sites of one block, or at one site a
loop, alone or on a bridge. A site is a vertex or the middle of an edge. The child is kept if the
new edge is its canonical removable one.
"""

from libc.stdlib cimport free, realloc
from libc.string cimport memset

from synth._ext.graph cimport add_edge
from synth._ext.skeleton cimport (
    MAX_BUNDLES,
    MAX_VERTICES,
    Symmetry,
    add_bundle,
    colour_vertices,
    find_group,
    is_bridge,
    is_removable,
    join,
    subdivide,
)

cdef enum:
    LOOP = 16  # added to a bundle's rank: loops go before any other edge


cdef class Visitor(Workspace):
    cdef int visit(self, const Skeleton* skeleton, const Group* group) except -1 nogil:
        return 0


cdef class Roots(Visitor):
    """The skeletons of a tree's last level, from which other trees go on."""

    def __init__(self, SkeletonTree tree not None):
        cdef Skeleton* first = &tree.path[2]
        cdef int blocks
        self.loops, tree.visitor = tree.loops, self
        for blocks in range(1, min(3, tree.max_blocks) + 1):
            memset(first, 0, sizeof(Skeleton))
            first.vertices, first.blocks, first.planar = (1 if blocks == 2 else 2), blocks, True
            if blocks == 1:
                add_bundle(first, 0, 1, 3)
            elif blocks == 2:
                add_bundle(first, 0, 0, 2)
            else:
                add_bundle(first, 0, 0, 1)
                add_bundle(first, 0, 1, 1)
                add_bundle(first, 1, 1, 1)
            if tree.within_limits(first):
                with nogil:
                    tree.start(2)

    def __dealloc__(self):
        free(self.skeletons)

    cdef int visit(self, const Skeleton* skeleton, const Group* group) except -1 nogil:
        cdef Skeleton* grown
        cdef size_t room = 2 * <size_t>self.room + 64
        if self.count == self.room:
            grown = <Skeleton*>realloc(self.skeletons, room * sizeof(Skeleton))
            if grown == NULL:
                raise MemoryError
            self.skeletons, self.room = grown, room
        self.skeletons[self.count] = skeleton[0]
        self.count += 1
        return 0


cdef inline int rank_of(const Skeleton* skeleton, int bundle) noexcept nogil:
    return skeleton.edges[bundle] + LOOP * (skeleton.a[bundle] == skeleton.b[bundle])


cdef inline int key_of(const Skeleton* skeleton, int bundle) noexcept nogil:
    cdef int x = skeleton.degree[skeleton.a[bundle]], y = skeleton.degree[skeleton.b[bundle]]
    return rank_of(skeleton, bundle) << 16 | max(x, y) << 8 | min(x, y)


cdef inline int image_of(const Symmetry* symmetry, int vertices, int site) noexcept nogil:
    return symmetry.vertex[site] if site < vertices else vertices + symmetry.bundle[site - vertices]


cdef inline bint least_sites(
    const Group* group, int vertices, int first, int second
) noexcept nogil:
    cdef int g, x, y
    for g in range(group.count):
        x = image_of(group.others + g, vertices, first)
        y = image_of(group.others + g, vertices, second)
        if min(x, y) << 8 | max(x, y) < first << 8 | second:
            return False
    return True


cdef inline int vertex_at(Skeleton* child, int vertices, int site) noexcept nogil:
    return site if site < vertices else subdivide(child, site - vertices)


cdef inline bint equivalent(const Group* group, int bundle, int other) noexcept nogil:
    cdef int g
    for g in range(group.count):
        if group.others[g].bundle[bundle] == other:
            return True
    return bundle == other


cdef class SkeletonTree(Workspace):
    """The skeletons with so many loops.

    `limits` gives for each degree how many vertices may have that degree or more. `planar` is
    "any", "track" to know which skeletons are planar, or "only". Each bound holds for a skeleton's
    ancestors too, so it prunes whole branches.
    """

    def __init__(self, int loops, int max_blocks, limits=(), str planar="any"):
        cdef int degree
        if not 2 <= loops <= MAX_LOOPS:
            raise ValueError(f"a skeleton has 2 to {MAX_LOOPS} loops")
        self.loops, self.max_blocks, self.limited = loops, max_blocks, bool(limits)
        self.track_planarity, self.planar_only = planar != "any", planar == "only"
        for degree in range(32):
            limit = limits[degree] if degree < len(limits) else MAX_VERTICES
            self.limits[degree] = min(limit, MAX_VERTICES)
        self.graph = Graph(MAX_VERTICES, MAX_BUNDLES)
        self.labeller, self.planarity = Labeller(self.graph), PlanarityTest(self.graph)

    def __dealloc__(self):
        cdef int loops
        for loops in range(MAX_LOOPS + 1):
            free(self.groups[loops].others)

    def run(self, Roots roots not None, atoms, Visitor visitor not None, int slices=1):
        """Visit the skeletons of some atoms. A root's `slices` atoms take its children in turn."""
        cdef int _, atom = atoms.start, count = len(atoms)
        cdef int step = atoms.step if count > 1 else 0
        if slices < 1 or roots.loops + (slices > 1) > self.loops:
            raise ValueError("these roots cannot be sliced so")
        if count and not (0 <= atom <= atoms[count - 1] < roots.count * slices):
            raise ValueError("no such atoms")
        self.visitor, self.slices = visitor, slices
        self.sliced_loops = roots.loops + 1 if slices > 1 else 0
        with nogil:
            for _ in range(count):
                self.path[roots.loops] = roots.skeletons[atom // slices]
                # The first child goes to another slice at each root.
                self.turn = atom % slices + atom // slices
                self.start(roots.loops)
                atom += step

    cdef int start(self, int loops) except -1 nogil:
        cdef uint32_t colour[MAX_VERTICES]
        colour_vertices(&self.path[loops], colour)
        find_group(&self.path[loops], colour, &self.groups[loops])
        return self.grow(loops)

    cdef int grow(self, int loops) except -1 nogil:
        if loops == self.loops:
            return self.visitor.visit(&self.path[loops], &self.groups[loops])
        self.add_ears(loops)
        return self.add_loops(loops) if self.path[loops].blocks < self.max_blocks else 0

    cdef int add_ears(self, int loops) except -1 nogil:
        cdef const Skeleton* parent = &self.path[loops]
        cdef Skeleton* child = &self.path[loops + 1]
        cdef int n = parent.vertices, sites = n + parent.bundles
        cdef int i, first, second, bundle, rank, rival, a, b, apart, half
        cdef int top_site[4]
        cdef int top_rank[4]
        # An ear touches two bundles at most, so one of the three highest removable ones is still
        # there to beat it.
        for i in range(3):
            top_site[i], top_rank[i] = -1, 1
        for bundle in range(parent.bundles):
            rank = rank_of(parent, bundle)
            if rank > top_rank[2] and is_removable(parent, bundle):
                i = 2
                while i > 0 and rank > top_rank[i - 1]:
                    top_site[i], top_rank[i] = top_site[i - 1], top_rank[i - 1]
                    i -= 1
                top_site[i], top_rank[i] = n + bundle, rank
        for second in range(sites):
            bundle = second - n
            for first in range(second + (bundle >= 0)):
                i = 0
                while top_site[i] == first or top_site[i] == second:
                    i += 1
                rival = top_rank[i]
                if bundle < 0:
                    rank = LOOP - 1 if parent.near[first] >> second & 1 else 1
                else:
                    rank = 1 + (first == second)
                    rank += (first == parent.a[bundle]) + (first == parent.b[bundle])
                if rank < rival or not least_sites(&self.groups[loops], n, first, second):
                    continue
                # Two middles of one bundle lie on one edge or, apart, on two.
                for apart in range(1 + (first == second and parent.edges[bundle] > 1)):
                    child[0] = parent[0]
                    a = vertex_at(child, n, first)
                    if first == second and not apart:
                        half = child.bundles - 1 if child.bundles > parent.bundles else bundle
                        b = subdivide(child, half)
                    else:
                        b = vertex_at(child, n, second)
                    i = join(child, a, b)
                    if parent.blocks == 1 or is_removable(child, i):
                        self.consider(loops + 1, i)
        return 0

    cdef int add_loops(self, int loops) except -1 nogil:
        cdef const Skeleton* parent = &self.path[loops]
        cdef Skeleton* child = &self.path[loops + 1]
        cdef int site, bridged, blocks, v, n = parent.vertices
        for site in range(n + parent.bundles):
            if least_sites(&self.groups[loops], n, site, site):
                blocks = parent.blocks + 1 + (site >= n and is_bridge(parent, site - n))
                for bridged in range(min(2, self.max_blocks - blocks + 1)):
                    child[0] = parent[0]
                    child.blocks = blocks + bridged
                    v = vertex_at(child, n, site)
                    if bridged:
                        add_bundle(child, v, child.vertices, 1)
                        v = child.vertices
                        child.vertices += 1
                    self.consider(loops + 1, join(child, v, v))
        return 0

    cdef int consider(self, int loops, int added) except -1 nogil:
        """Go on from the child if `added` is its canonical bundle. Cheap keys decide first."""
        cdef Skeleton* child = &self.path[loops]
        cdef Group* group = &self.groups[loops]
        cdef uint32_t colour[MAX_VERTICES]
        cdef uint8_t rivals[MAX_BUNDLES]
        cdef uint32_t mine, theirs
        cdef int i, bundle, key, count = 0, tied = 0, least = key_of(child, added)
        cdef bint settled = True
        if loops == self.sliced_loops:
            self.turn += 1
            if self.turn % self.slices:
                return 0
        for bundle in range(child.bundles):
            key = key_of(child, bundle)
            if key > least and is_removable(child, bundle):
                return 0
            rivals[count] = bundle
            count += key == least
        if self.limited and not self.within_limits(child):
            return 0
        colour_vertices(child, colour)
        mine = colour[child.a[added]] + colour[child.b[added]]
        for i in range(count):
            bundle = rivals[i]
            theirs = colour[child.a[bundle]] + colour[child.b[bundle]]
            if bundle == added or (theirs >= mine and is_removable(child, bundle)):
                if theirs > mine:
                    return 0
                rivals[tied] = bundle
                tied += 1
        find_group(child, colour, group)
        for i in range(tied):
            settled &= equivalent(group, added, rivals[i])
        if not settled and not equivalent(group, added, self.first_of(child, rivals, tied)):
            return 0
        if self.track_planarity and child.planar and child.edges[added] == 1:
            self.load(child)
            self.planarity.count_blocks()
            child.planar = self.planarity.is_planar()
        return self.grow(loops) if child.planar or not self.planar_only else 0

    cdef bint within_limits(self, const Skeleton* skeleton) noexcept nogil:
        cdef uint8_t having[32]
        cdef int v, degree, more = 0
        memset(having, 0, 32)
        for v in range(skeleton.vertices):
            having[skeleton.degree[v]] += 1
        for degree in range(31, 2, -1):
            more += having[degree]
            if more > self.limits[degree]:
                return False
        return True

    cdef int first_of(
        self, const Skeleton* skeleton, const uint8_t* rivals, int count
    ) except -1 nogil:
        """The rival that comes first in the canonical order."""
        cdef int colours[MAX_VERTICES]
        cdef int i, x, y, least = 1 << 30
        for i in range(skeleton.vertices):
            colours[i] = skeleton.degree[i]  # with the other edges known, this tells the loops too
        self.load(skeleton)
        self.labeller.run(colours)
        for i in range(count):
            x = self.labeller.rank[skeleton.a[rivals[i]]]
            y = self.labeller.rank[skeleton.b[rivals[i]]]
            least = min(least, min(x, y) << 16 | max(x, y) << 8 | rivals[i])
        return least & 255

    cdef void load(self, const Skeleton* skeleton) noexcept nogil:
        cdef int bundle
        self.graph.nodes = self.graph.links = skeleton.vertices
        self.graph.edges = 0
        for bundle in range(skeleton.bundles):
            if skeleton.a[bundle] != skeleton.b[bundle]:
                add_edge(self.graph, skeleton.a[bundle], skeleton.b[bundle], skeleton.edges[bundle])
