"""Planar chains with compound hinges, from skeletons and strings.

In the skeleton of such a chain a vertex is a link, with three freedoms, or a compound hinge: a
point, with two. A string of w binary links takes max(0, 2 − w) freedoms from any set that holds
its ends, whichever they are. So the search chooses which vertices are hinges, and then the length
of each string, depth-first.

Only sets of vertices that are 2-connected can be the first to lock. Each has a deficit, the binary
links that its strings still need, kept as one byte of a vector. No deficit may come to
exceed the links that are left, or what the later strings of its set can take. One link with the
hinges on it has no mobility and yet locks nothing. It forms a 2-connected set only with strings of
three links or more, so with spare freedoms a set that might be such is allowed mobility 0 and is
looked at again once all its strings are known.

Parallel strings descend in length. Of the choices that a symmetry of the skeleton exchanges, the
greatest is kept.
"""

cimport cython
from libc.stdint cimport uint8_t, uint32_t, uint64_t
from libc.string cimport memset

from synth._ext.graph cimport ARM, LOWER, Graph, add_edge, lowest_bit, popcount
from synth._ext.sink cimport Sink
from synth._ext.skeleton cimport Group, Skeleton, Symmetry
from synth._ext.skeleton_tree cimport Visitor
from synth._ext.stage cimport Stage
from synth._ext.tally cimport BLOCKS, DEGREES, PLANAR, Facts


cdef extern from "deficits.h" nogil:
    enum:
        DEFICIT_LANES
    ctypedef struct StringBounds:
        int least, reserved
    StringBounds settle_string(
        uint8_t* after, const uint8_t* before, const uint8_t* last_share, uint8_t length,
        const uint8_t* next_share, const uint8_t* room, int lanes,
    ) noexcept

cpdef enum:
    MOST_LOOPS = 7  # every set of vertices is tried

cdef enum:
    VERTICES = 2 * MOST_LOOPS - 2
    EDGES = 3 * MOST_LOOPS - 3
    SETS = 1 << VERTICES
    STRIDE = SETS + 64  # not a multiple of 4096, or all rows would compete for the same cache lines


cdef struct VertexSet:
    uint32_t vertices, edges
    int deficit  # the binary links that bring its mobility up to 1, if no vertex is a hinge


@cython.final
cdef class CompoundSearch(Visitor):
    """Feeds `stage` the chains that the rules allow. It leaves the frame to later stages."""

    cdef Stage stage
    cdef Graph graph
    cdef Sink sink  # the stage, if it only counts and cannot tell the strings apart
    cdef int size, spare, compound
    cdef int most_links[2 * EDGES + 1]  # degree → how many links may have it or more
    cdef int least_outputs              # some link must have so many joints, to be the frame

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
    cdef int lane_set[STRIDE]
    cdef uint32_t lane_edges[STRIDE]
    cdef int shortest[EDGES]
    cdef int length[EDGES]
    cdef uint64_t found
    cdef Facts facts
    # By edge and lane.
    cdef uint8_t share[EDGES][STRIDE]  # the most that the edge can give
    cdef uint8_t room[EDGES][STRIDE]   # and all later edges
    cdef uint8_t deficit[EDGES + 1][STRIDE]  # at the start, and then before each edge

    def __init__(self, rules, Stage stage not None):
        cdef int degree
        self.stage, self.graph = stage, stage.graph
        self.sink = stage if stage.only_counts(DEGREES | PLANAR | BLOCKS) else None
        self.size, self.spare, self.compound = rules.size, rules.dof - 1, rules.compound
        self.least_outputs = rules.outputs[0] if rules.framed else 0
        for degree in range(2 * EDGES + 1):
            moving = rules.most_links[degree] if degree < len(rules.most_links) else 0
            self.most_links[degree] = moving + rules.framed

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
            if not missing and self.links_fit() and self.hinges_are_greatest():
                self.fill_strings()
            return 0
        cdef int degree = self.skeleton.degree[vertex]
        if degree - 2 <= missing:
            self.choose_hinges(vertex + 1, hinges | 1U << vertex, missing - (degree - 2))
        if self.most_links[degree]:
            self.choose_hinges(vertex + 1, hinges, missing)
        return 0

    cdef bint links_fit(self) noexcept nogil:
        """Whether the vertices that are links have degrees that the rules allow."""
        cdef int links[2 * EDGES + 1]
        cdef int vertex, degree, greatest = 2, above = 0
        memset(links, 0, sizeof(links))
        for vertex in range(self.skeleton.vertices):
            if not self.hinges >> vertex & 1:
                links[self.skeleton.degree[vertex]] += 1
                greatest = max(greatest, self.skeleton.degree[vertex])
        for degree in range(greatest, 2, -1):
            above += links[degree]
            if above > self.most_links[degree]:
                return False
        return greatest >= self.least_outputs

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
        cdef uint32_t meeting[VERTICES]  # vertex → its edges, loops apart
        cdef uint32_t once, rest
        cdef int edge, a, b, deficit
        memset(meeting, 0, sizeof(meeting))
        for edge in range(self.edges):
            a, b = self.skeleton.a[self.bundle[edge]], self.skeleton.b[self.bundle[edge]]
            meeting[a] ^= 1U << edge
            meeting[b] ^= 1U << edge
        self.set_count = 0
        for vertices in range(3, 1U << self.skeleton.vertices):
            once, edges, rest = 0, 0, vertices
            while rest:
                edges |= once & meeting[lowest_bit(rest)]
                once |= meeting[lowest_bit(rest)]
                rest &= rest - 1
            if popcount(edges) >= popcount(vertices) and has_no_cut(self.skeleton, vertices):
                deficit = 4 + 2 * popcount(edges) - 3 * popcount(vertices)
                self.sets[self.set_count] = VertexSet(vertices, edges, deficit)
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
        self.found = 0
        if self.set_lanes() <= binary:
            self.fill(0, binary)
        if self.found and self.sink is not None:
            self.sink.tally.find(&self.facts).count += self.found
        return 0

    cdef int set_lanes(self) noexcept nogil:
        """Give a lane to each set that has a deficit. Returns the greatest."""
        cdef VertexSet chosen
        cdef const uint32_t* edges = self.lane_edges
        cdef uint8_t* share
        cdef uint8_t* room
        cdef uint8_t* earlier
        cdef int i, edge, deficit, watch, lane, lanes = 0, greatest = 0
        for watch in range(self.spare > 0, -1, -1):
            self.watched = lanes
            for i in range(self.set_count):
                chosen = self.sets[i]
                if self.spare and watch != (popcount(chosen.vertices & ~self.hinges) < 2):
                    continue
                deficit = chosen.deficit + popcount(chosen.vertices & self.hinges)
                self.lane_set[lanes], self.lane_edges[lanes] = i, chosen.edges
                self.deficit[0][lanes], greatest = deficit - watch, max(greatest, deficit - watch)
                lanes += deficit > 0
        while lanes % DEFICIT_LANES:
            self.lane_edges[lanes] = self.deficit[0][lanes] = 0
            lanes += 1
        self.lanes = lanes
        memset(self.room[self.edges - 1], 0, lanes)
        for edge in range(self.edges - 1, -1, -1):
            share, room = self.share[edge], self.room[edge]
            for lane in range(lanes):
                share[lane] = 2 * (edges[lane] >> edge & 1)
            earlier = self.room[max(edge - 1, 0)]
            for lane in range(lanes if edge else 0):
                earlier[lane] = room[lane] + share[lane]
        return greatest

    cdef int fill(self, int edge, int left) except -1 nogil:
        """Share out the binary links that are left among the edges from this one on."""
        cdef int length, longest = 2 + self.spare, later = self.edges - edge - 1
        cdef int previous = self.length[edge - 1] if edge else 0
        cdef StringBounds bounds = settle_string(
            self.deficit[edge + 1], self.deficit[edge], self.share[max(edge - 1, 0)], previous,
            self.share[edge], self.room[edge], self.lanes,
        )
        cdef int least = max(bounds.least, self.shortest[edge], left - longest * later)
        if edge and self.bundle[edge] == self.bundle[edge - 1]:
            longest = previous
        for length in range(least, min(longest, left - bounds.reserved) + 1):
            self.length[edge] = length
            if later:
                self.fill(edge + 1, left - length)
            else:
                self.finish()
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
        cdef VertexSet chosen
        cdef int lane, edge, links, deficit
        for lane in range(self.watched):
            chosen = self.sets[self.lane_set[lane]]
            links = popcount(chosen.vertices & ~self.hinges)
            deficit = chosen.deficit + popcount(chosen.vertices & self.hinges)
            for edge in range(self.edges):
                if self.share[edge][lane]:
                    deficit -= min(self.length[edge], 2)
                    links += self.length[edge] if self.length[edge] <= 2 else 0
            if deficit > 0 and links > 1:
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
