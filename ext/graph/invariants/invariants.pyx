"""The facts of a structure that are found only on request.

They are its symmetry, subtype, variety and skeleton, and the parts that it contains. Each included
file states its problem and method. The same code serves an enumeration, through `Invariants`, and
a single structure, through the functions at the end. Only the symmetry and the parts see inputs.
"""

cimport cython
from libc.stdint cimport int64_t, uint8_t, uint32_t, uint64_t
from libc.string cimport memset

from synth._ext.canon cimport Labeller
from synth._ext.graph cimport ARM, CLASS4, INPUT, LOWER, Graph, Workspace, lowest_bit, popcount
from synth._ext.identifier cimport Encoder
from synth._ext.pebbles cimport constraints
from synth._ext.tally cimport PARTS, SKELETON, SUBTYPE, SYMMETRY, VARIETY, WIDE, Facts, Finder


cdef inline int degree_of(Graph graph, int node) noexcept nogil:
    return graph.first[node + 1] - graph.first[node]


include "symmetry.pxi"
include "subtype.pxi"
include "set_mobility.pxi"
include "contraction.pxi"
include "parts.pxi"


@cython.final
cdef class PartList:
    """A linked list, which can be walked without the GIL."""

    cdef Part part
    cdef PartList rest

    def __init__(self, parts):
        self.part, self.rest = parts[0], PartList(parts[1:]) if len(parts) > 1 else None

    cdef uint32_t found_by(self, PartSearch search) noexcept nogil:
        """A bit for each part, the first part's lowest."""
        cdef uint32_t later = 0 if self.rest is None else self.rest.found_by(search)
        return later << 1 | search.holds(self.part)


@cython.final
cdef class Invariants(Finder):
    """Finds what `needs` asks for, for links with so many freedoms. `parts` are 32 at most."""

    cdef int needs, freedoms
    cdef Graph graph
    cdef GroupOrder group
    cdef Assembly assembly
    cdef SetMobility mobility
    cdef Contraction contraction
    cdef PartSearch search
    cdef PartList parts
    cdef dict numbers     # the id of a skeleton → its place in `skeletons`
    cdef list skeletons
    cdef uint32_t last_skeleton

    def __init__(self, int needs, int freedoms, parts=()):
        if len(parts) > 32 or bool(parts) != bool(needs & PARTS):
            raise ValueError("give 1 to 32 parts if they are needed, and none if not")
        self.needs, self.freedoms = needs, freedoms
        self.parts = PartList(parts) if parts else None
        self.numbers, self.skeletons = {None: 0}, [None]

    cdef int attach(self, Graph graph) except -1:
        self.graph, self.group, self.assembly = graph, GroupOrder(graph), Assembly(graph)
        self.mobility, self.contraction = SetMobility(graph, self.freedoms), Contraction(graph)
        self.search = PartSearch(graph)
        return 0

    cdef int find(self, Facts* facts) except -1 nogil:
        cdef int i, variety = 0, inputs = facts.labels[<int>INPUT]
        if self.needs & SYMMETRY:
            facts.symmetry[0] = facts.symmetry[1] = 1
            for i in range(self.group.run(False)):
                facts.symmetry[facts.symmetry[0] >> 56 != 0] *= self.group.factors[i]
        if self.needs & PARTS:
            self.search.load()
            facts.parts = self.parts.found_by(self.search)
        if self.needs & WIDE:
            facts.wide = self.drives_a_wide_pair(inputs)
        self.graph.edges -= inputs
        if self.needs & SUBTYPE:
            facts.subtype = self.assembly.run()
        if self.needs & VARIETY:
            facts.variety = variety = self.mobility.variety()
        if self.needs & SKELETON:
            if self.contraction.run():
                self.look_up_skeleton()
            facts.skeleton = self.last_skeleton
        self.graph.edges += inputs
        if variety < 0:
            raise OverflowError("the search for the variety of a structure is too long")
        return 0

    cdef bint drives_a_wide_pair(self, int inputs) noexcept nogil:
        cdef const int* a = self.graph.a
        cdef const int* b = self.graph.b
        cdef int e, i, pairs = self.graph.edges - inputs
        for e in range(pairs):
            if CLASS4 <= self.graph.label[e] < ARM:
                for i in range(pairs, self.graph.edges):
                    if (a[e] == a[i] and b[e] == b[i]) or (a[e] == b[i] and b[e] == a[i]):
                        return True
        return False

    cdef int look_up_skeleton(self) except -1 nogil:
        cdef int length = self.contraction.spell()
        with gil:
            id = self.contraction.id(length)
            self.last_skeleton = self.numbers.setdefault(id, len(self.skeletons))
            if self.last_skeleton == len(self.skeletons):
                self.skeletons.append(id)
        return 0

    cdef dict read(self, const Facts* facts):
        return {
            "symmetry": <object>facts.symmetry[0] * <object>facts.symmetry[1],
            "skeleton": self.skeletons[facts.skeleton],
            "parts": facts.parts,
            "subtype": facts.subtype,
            "variety": facts.variety,
            "wide": bool(facts.wide),
        }


def symmetry(Graph graph not None, colours=None):
    """How many permutations of the links keep the labelled graph and its frame, or its colours."""
    cdef GroupOrder group = GroupOrder(graph)
    cdef int i, count
    cdef bint coloured = colours is not None
    for i in range(graph.nodes if coloured else 0):
        group.colours[i] = colours[i]
    with nogil:
        count = group.run(coloured)
    order = 1
    for i in range(count):
        order *= group.factors[i]
    return order


def subtype(Graph graph not None):
    """The subtype of a graph with a frame and no inputs."""
    if graph.frame < 0:
        raise ValueError("a subtype needs a frame")
    return Assembly(graph).run()


def variety(Graph graph not None, int freedoms):
    """The variety of a graph with no inputs, or None if the search for it is too long."""
    cdef SetMobility mobility = SetMobility(graph, freedoms)
    cdef int found
    with nogil:
        found = mobility.variety()
    return None if found < 0 else found


def connectivity(Graph graph not None, int freedoms):
    """For each two links, the least mobility of a set that holds both; 0 on the diagonal."""
    cdef SetMobility mobility = SetMobility(graph, freedoms)
    cdef int a, b
    mobility.start()
    matrix = [[0] * graph.links for _ in range(graph.links)]
    for b in range(graph.links):
        for a in range(b):
            mobility.given[0], mobility.given[1] = a, b
            matrix[a][b] = matrix[b][a] = mobility.least(2, freedoms)
    return matrix


def skeleton(Graph graph not None):
    """The id of the skeleton of a graph with no inputs, or None if the graph has no loop."""
    cdef Contraction contraction = Contraction(graph)
    contraction.run()
    return contraction.id(contraction.spell())


def contains(Graph graph not None, Part part not None):
    """Whether some links of a graph, with some of their joints, form the part."""
    cdef PartSearch search = PartSearch(graph)
    cdef bint found
    if graph.links > MOST_LINKS:
        raise ValueError(f"a graph to be searched has {MOST_LINKS} links at most")
    with nogil:
        search.load()
        found = search.holds(part)
    return found
