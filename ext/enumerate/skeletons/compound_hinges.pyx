"""Planar chains with compound hinges, from skeletons and strings.

In the skeleton of such a chain a vertex is a link, with three freedoms, or a compound hinge: a
point, with two. A string of w binary links takes max(0, 2 − w) freedoms from any set that holds
its ends, whichever they are. So the search chooses which vertices are hinges, and then the length
of each string, depth-first.

Only sets of vertices that are 2-connected can be the first to lock. Each has a deficit, the binary
links that its strings still need, kept as one byte of a vector. A branch ends when a deficit
exceeds the links that are left, or what the later strings of its set can take. One link with the
hinges on it has no mobility and yet locks nothing. It forms a 2-connected set only with strings of
three links or more, so with spare freedoms a set that might be such is allowed mobility 0 and is
looked at again once all its strings are known.

Parallel strings descend in length. Of the choices that a symmetry of the skeleton exchanges, the
greatest is kept.
"""

cimport cython
from libc.stdint cimport int8_t, uint8_t, uint32_t, uint64_t
from libc.string cimport memset

from synth._ext.graph cimport ARM, LOWER, Graph, add_edge, lowest_bit, popcount
from synth._ext.lanes cimport any_lane_above, copy_lanes, subtract_lanes
from synth._ext.sink cimport Sink
from synth._ext.skeleton cimport Group, Skeleton, Symmetry
from synth._ext.skeleton_tree cimport Visitor
from synth._ext.stage cimport Stage
from synth._ext.tally cimport BLOCKS, DEGREES, PLANAR, Facts


cpdef enum:
    MOST_LOOPS = 7  # every set of vertices is tried

cdef enum:
    VERTICES = 2 * MOST_LOOPS - 2
    EDGES = 3 * MOST_LOOPS - 3
    SETS = 1 << VERTICES
    LANES = 64


cdef struct VertexSet:
    uint32_t vertices, edges


@cython.final
cdef class CompoundSearch(Visitor):
    """Feeds `stage` the chains of `size` links and `dof` freedoms whose compound hinges add up to
    `compound`, and whose links have `most_joints` joints or fewer.
    """

    cdef Stage stage
    cdef Graph graph
    cdef Sink sink  # the stage, if it only counts and cannot tell the strings apart
    cdef int size, spare, compound, most_joints

    cdef const Skeleton* skeleton
    cdef const Group* group
    cdef int edges
    cdef uint8_t bundle[EDGES]  # edge → its bundle
    cdef uint8_t first_edge[EDGES]  # bundle → its first edge
    cdef VertexSet sets[SETS]
    cdef int set_count

    # For the present choice of hinges.
    cdef uint32_t hinges
    cdef const Symmetry** symmetries  # those that keep it
    cdef int symmetry_count, symmetry_room
    cdef int lanes, watched  # the first `watched` lanes may end with mobility 0
    cdef VertexSet lane_set[SETS]
    cdef int shortest[EDGES]
    cdef int length[EDGES]
    cdef uint64_t found
    cdef Facts facts
    # By edge and lane. The stride is not a multiple of 4096, or all rows would share cache sets.
    cdef int8_t inside[EDGES][SETS + LANES]
    cdef int8_t room[EDGES][SETS + LANES]  # what the later edges can give
    cdef int8_t deficit[EDGES + 1][SETS + LANES]  # before the edge

    def __init__(self, Stage stage not None, int size, int dof, int compound, int most_joints):
        self.stage, self.graph = stage, stage.graph
        self.sink = stage if stage.only_counts(DEGREES | PLANAR | BLOCKS) else None
        self.size, self.spare, self.compound = size, dof - 1, compound
        self.most_joints = most_joints

    cdef int visit(self, const Skeleton* skeleton, const Group* group) except -1 nogil:
        cdef int bundle, _
        if sum_of(skeleton.edges, skeleton.bundles) - skeleton.vertices >= MOST_LOOPS:
            raise ValueError("the skeleton has too many loops")
        self.skeleton, self.group, self.edges, self.set_count = skeleton, group, 0, -1
        for bundle in range(skeleton.bundles):
            self.first_edge[bundle] = self.edges
            for _ in range(skeleton.edges[bundle]):
                self.bundle[self.edges] = bundle
                self.edges += 1
        if group.count > self.symmetry_room:
            self.symmetry_room = 2 * group.count
            with gil:
                self.symmetries = <const Symmetry**>self.take(self.symmetry_room * sizeof(void*))
        return self.choose_hinges(0, 0, self.compound)

    cdef int choose_hinges(self, int vertex, uint32_t hinges, int missing) except -1 nogil:
        if vertex == self.skeleton.vertices:
            self.hinges = hinges
            return self.fill_strings() if not missing and self.hinges_are_greatest() else 0
        cdef int degree = self.skeleton.degree[vertex]
        if degree - 2 <= missing:
            self.choose_hinges(vertex + 1, hinges | 1U << vertex, missing - (degree - 2))
        if degree <= self.most_joints:
            self.choose_hinges(vertex + 1, hinges, missing)
        return 0

    cdef bint hinges_are_greatest(self) noexcept nogil:
        cdef uint32_t rest, image
        cdef int number
        self.symmetry_count = 0
        for number in range(self.group.count):
            rest, image = self.hinges, 0
            while rest:
                image |= 1U << self.group.others[number].vertex[lowest_bit(rest)]
                rest &= rest - 1
            if image > self.hinges:
                return False
            if image == self.hinges:
                self.symmetries[self.symmetry_count] = self.group.others + number
                self.symmetry_count += 1
        return True

    cdef void list_sets(self) noexcept nogil:
        """The 2-connected sets of vertices. Two vertices count if parallel edges join them."""
        cdef uint32_t vertices, edges
        cdef int edge, a, b
        self.set_count = 0
        for vertices in range(3, 1U << self.skeleton.vertices):
            edges = 0
            for edge in range(self.edges):
                a, b = self.skeleton.a[self.bundle[edge]], self.skeleton.b[self.bundle[edge]]
                edges |= (vertices >> a & vertices >> b & (a != b)) << edge
            if popcount(edges) >= popcount(vertices) and has_no_cut(self.skeleton, vertices):
                self.sets[self.set_count] = VertexSet(vertices, edges)
                self.set_count += 1

    cdef int fill_strings(self) except -1 nogil:
        cdef int edge, a, b, binary = self.size - self.skeleton.vertices + popcount(self.hinges)
        self.stage.poll()
        for edge in range(self.edges):
            a, b = self.skeleton.a[self.bundle[edge]], self.skeleton.b[self.bundle[edge]]
            # A ring has four links at least, and two hinges with no link between them are one.
            self.shortest[edge] = 3 * (a == b) + (self.hinges >> a & self.hinges >> b & 1)
        if self.set_count < 0:
            self.list_sets()
        self.set_lanes()
        self.found = 0
        self.fill(0, binary)
        if self.found and self.sink is not None:
            self.sink.tally.find(&self.facts).count += self.found
        return 0

    cdef void set_lanes(self) noexcept nogil:
        cdef VertexSet chosen
        cdef int i, edge, deficit, lane = 0, watch
        for watch in range(1, -1, -1):
            self.watched = lane
            for i in range(self.set_count):
                chosen = self.sets[i]
                if watch != (self.spare > 0 and popcount(chosen.vertices & ~self.hinges) < 2):
                    continue
                # What it takes to bring the mobility up to 1.
                deficit = 4 + 2 * popcount(chosen.edges) - 3 * popcount(chosen.vertices)
                deficit += popcount(chosen.vertices & self.hinges)
                if deficit > 0:
                    self.lane_set[lane], self.deficit[0][lane] = chosen, deficit - watch
                    lane += 1
        while lane % LANES:
            self.lane_set[lane], self.deficit[0][lane] = VertexSet(0, 0), 0
            lane += 1
        self.lanes = lane
        memset(self.room[self.edges - 1], 0, self.lanes)
        for edge in range(self.edges - 1, -1, -1):
            for lane in range(self.lanes):
                self.inside[edge][lane] = self.lane_set[lane].edges >> edge & 1
            for lane in range(self.lanes if edge else 0):
                self.room[edge - 1][lane] = self.room[edge][lane] + 2 * self.inside[edge][lane]

    cdef int fill(self, int edge, int left) except -1 nogil:
        """Share out the binary links that are left among the edges from this one on."""
        if edge == self.edges:
            return self.finish()
        cdef int length, lane, longest = 2 + self.spare
        cdef int least = max(self.shortest[edge], left - longest * (self.edges - edge - 1))
        cdef const int8_t* before = self.deficit[edge]
        cdef int8_t* after = self.deficit[edge + 1]
        cdef bint hopeless
        if edge and self.bundle[edge] == self.bundle[edge - 1]:
            longest = self.length[edge - 1]
        for length in range(least, min(longest, left) + 1):
            hopeless, lane = False, 0
            while lane < self.lanes and not hopeless:
                lower(after + lane, before + lane, self.inside[edge] + lane, length)
                hopeless = any_lane_above(after + lane, self.room[edge] + lane, left - length)
                lane += LANES
            if not hopeless:
                self.length[edge] = length
                self.fill(edge + 1, left - length)
        return 0

    cdef int finish(self) except -1 nogil:
        if (self.watched and self.locks_links()) or not self.strings_are_greatest():
            return 0
        self.found += 1
        if self.sink is None:
            self.lay_out()
            return self.stage.accept()
        if self.found == 1:
            self.lay_out()
            self.sink.describe(&self.facts, self.sink.tally.needs)
        return self.stage.poll() if self.stage.stop.raised else 0

    cdef bint locks_links(self) noexcept nogil:
        """Whether a watched set has mobility 0 and two links or more."""
        cdef int lane, edge, links
        for lane in range(self.watched):
            if self.deficit[self.edges][lane] == 0:
                links = popcount(self.lane_set[lane].vertices & ~self.hinges)
                for edge in range(self.edges):
                    if self.inside[edge][lane] and self.length[edge] <= 2:
                        links += self.length[edge]
                if links > 1:
                    return True
        return False

    cdef bint strings_are_greatest(self) noexcept nogil:
        cdef int number, edge, bundle, image, difference
        for number in range(self.symmetry_count):
            for edge in range(self.edges):
                bundle = self.bundle[edge]
                image = self.first_edge[self.symmetries[number].bundle[bundle]]
                difference = self.length[image + edge - self.first_edge[bundle]] - self.length[edge]
                if difference > 0:
                    return False
                if difference:
                    break
        return True

    cdef void lay_out(self) noexcept nogil:
        cdef int node[VERTICES]
        cdef int vertex, edge, last, _, link = 0, hinge = self.size
        for vertex in range(self.skeleton.vertices):
            if self.hinges >> vertex & 1:
                node[vertex], hinge = hinge, hinge + 1
            else:
                node[vertex], link = link, link + 1
        self.graph.nodes, self.graph.links = hinge, self.size
        self.graph.edges, self.graph.frame = 0, -1
        for edge in range(self.edges):
            last = node[self.skeleton.a[self.bundle[edge]]]
            for _ in range(self.length[edge]):
                self.join(last, link)
                last, link = link, link + 1
            self.join(last, node[self.skeleton.b[self.bundle[edge]]])

    cdef inline void join(self, int a, int b) noexcept nogil:
        add_edge(self.graph, min(a, b), max(a, b), ARM if max(a, b) >= self.size else LOWER)


cdef inline void lower(
    int8_t* after, const int8_t* before, const int8_t* inside, int length
) noexcept nogil:
    """A string gives its sets a freedom for each of its first two links."""
    if length:
        subtract_lanes(after, before, inside)
    else:
        copy_lanes(after, before)
    if length > 1:
        subtract_lanes(after, after, inside)


cdef inline int sum_of(const uint8_t* numbers, int count) noexcept nogil:
    cdef int i, total = 0
    for i in range(count):
        total += numbers[i]
    return total


cdef bint has_no_cut(const Skeleton* skeleton, uint32_t vertices) noexcept nogil:
    """Whether the vertices hang together without any one of them."""
    cdef uint32_t unseen, waiting, cuts = vertices
    cdef int vertex
    while cuts:
        unseen = vertices ^ (1U << lowest_bit(cuts))
        cuts &= cuts - 1
        waiting = unseen & (~unseen + 1)
        while waiting:
            vertex = lowest_bit(waiting)
            unseen ^= 1U << vertex
            waiting = (waiting | skeleton.near[vertex]) & unseen
        if unseen:
            return False
    return True
