# Canonical augmentation (McKay, 1998) by one link at a time: what the searches for linkages and for
# gear trains share.
#
# A subclass offers the ways to add a link. A way is kept if it is the least of its orbit under the
# automorphisms of the structure so far, and if the new link is one that would be removed first: it
# has the fewest joints, then the least hashes of its surroundings, then the least canonical rank.
# So each structure is reached along exactly one path.

from libc.stdint cimport uint8_t, uint16_t, uint32_t, uint64_t

from synth._ext.canon cimport Labeller
from synth._ext.graph cimport Graph, Workspace, lowest_bit
from synth._ext.keys cimport KeySet
from synth._ext.planarity cimport PlanarityTest
from synth._ext.stage cimport Stage, StopFlag


cdef enum:
    # A point is where a new link can attach: a link, by a new pair, or a hinge that is already
    # there.
    LINKS = 25   # points below this are links, the others hinges
    POINTS = 64
    KINDS = 5    # the types of pair in one search; if there are hinges, they are kind 0
    # The frame's degree counts from here, so it is never the least and never looks like a moving
    # link's.
    FRAME = 64


cdef struct Step:
    # The joints of a new link. Only the frame can be there twice.
    uint8_t count
    uint8_t point[LINKS]
    uint8_t kind[LINKS]


cdef struct Symmetries:
    # Rows of Growth.images that generate the group; count is −1 until they are needed.
    int first, count


cdef struct SearchNode:
    int parent, links
    int progress         # the more, the smaller the tree below is likely to be
    int first, children  # where its children are; −1 of them while it is open
    Step step


cdef class Growth(Workspace):
    cdef int size, kinds, tau
    cdef bint framed  # link 0 is the frame
    cdef bint hinged  # class-5 pairs are kept as hinges that more links can join
    cdef bint planar
    cdef uint8_t label[KINDS]
    cdef uint8_t most_links[FRAME]  # degree → how many moving links may have it or more
    cdef bint assorted         # whether that says more than tau does

    # The structure so far. Link number `links` is the one being added.
    cdef int links, edges, hinges, pairs, compound
    cdef int left[KINDS]
    cdef int commonest, others  # the kind with most pairs, and the pairs of all other kinds
    cdef uint8_t degree[LINKS]
    cdef uint32_t near[LINKS]          # link → the links it shares a joint with
    # For two such links: the pairs between them, three bits a kind.
    cdef uint16_t bond[LINKS][LINKS]
    cdef uint32_t members[POINTS]      # point → its links

    cdef Stage stage
    cdef StopFlag stop
    # The stage's; its first `edges` edges are the pairs that are not kept as hinges.
    cdef Graph graph
    cdef Labeller labeller
    cdef PlanarityTest planarity
    cdef KeySet orbit
    cdef Symmetries symmetries[LINKS + 1]  # by the number of links
    cdef uint8_t* images                   # permutations of the points, a row each
    cdef int image_room
    # Degree → a hash, negated: links beside complex ones are removed first.
    cdef uint32_t mark[256]
    # While set, accepted steps are filed there and not followed.
    cdef Atoms planning
    cdef size_t effort

    # For subclasses. expand() tries each step: meet() its points, narrow() the rivals, choose
    # kinds, weigh(), offer().
    cdef int expand(self) except -1 nogil
    cdef bint promising(self) noexcept nogil
    # Called after a step is made and before it is taken back, unless its link is the last.
    cdef void occupy(self, const Step* step) noexcept nogil
    cdef void vacate(self, const Step* step) noexcept nogil

    cdef bint weigh(self, const Step* step, uint32_t* rivals) noexcept nogil
    cdef int offer(self, const Step* step, uint32_t rivals) except -1 nogil

    cdef int follow(self, const SearchNode* nodes, int node) except -1 nogil
    cdef int retrace(self, const SearchNode* nodes, const int* path, int depth) except -1 nogil


cdef class Atoms(Workspace):
    # The top of the search tree. Its open nodes are the atoms.
    cdef SearchNode* nodes
    cdef int* atoms  # in depth-first order, which begins with the likeliest to bear fruit
    cdef int count, room, atom_count
    cdef int opening  # the node whose children are being added
    cdef int add(self, const Step* step, int links, int progress) except -1 nogil
    cdef void collect(self, int node) noexcept nogil


cdef inline void meet(Growth self, Step* step, int point) noexcept nogil:
    """Add a point to a step, and bring `degree` and `near` up to date."""
    cdef int new = self.links
    cdef uint32_t rest = self.members[point]
    step.point[step.count] = point
    step.count += 1
    self.degree[new] += 1
    self.near[new] |= rest
    if point < LINKS:
        self.degree[point] += 1
        self.near[point] |= 1U << new
        return
    while rest:
        self.near[lowest_bit(rest)] |= 1U << new
        rest &= rest - 1


cdef inline void part(Growth self, Step* step) noexcept nogil:
    """Undo the last meet(). The frame counts as left once one of its pairs is."""
    step.count -= 1
    cdef int new = self.links, point = step.point[step.count]
    cdef uint32_t rest = self.members[point]
    self.degree[new] -= 1
    self.near[new] &= ~rest
    if point < LINKS:
        self.degree[point] -= 1
        self.near[point] &= ~(1U << new)
        return
    while rest:
        self.near[lowest_bit(rest)] &= ~(1U << new)
        rest &= rest - 1


cdef inline uint32_t mix(uint32_t x) noexcept nogil:
    x *= <uint32_t>0x2C1B3C6DU
    return (x ^ (x >> 14)) * <uint32_t>0x297A2D39U >> 6


cdef inline uint32_t first_degree_hash(Growth self, int link) noexcept nogil:
    cdef uint32_t total = 0, rest = self.near[link]
    while rest:
        total += self.mark[self.degree[lowest_bit(rest)]]
        rest &= rest - 1
    return total


cdef inline uint32_t second_degree_hash(Growth self, int link) noexcept nogil:
    cdef uint32_t total = 0, rest = self.near[link]
    while rest:
        total += mix(first_degree_hash(self, lowest_bit(rest)) + self.degree[lowest_bit(rest)])
        rest &= rest - 1
    return total


ctypedef uint32_t (*Invariant)(Growth self, int link) noexcept nogil


cdef inline bint leads(Growth self, Invariant invariant, uint32_t* rivals) noexcept nogil:
    """Whether no rival has a lesser invariant than the new link. Only those that tie with it stay
    rivals.
    """
    cdef uint32_t mine, theirs, rest = rivals[0]
    if not rest:
        return True
    mine = invariant(self, self.links)
    while rest:
        theirs = invariant(self, lowest_bit(rest))
        if theirs < mine:
            return False
        rivals[0] ^= (rest & -rest) * (theirs > mine)
        rest &= rest - 1
    return True


cdef inline bint narrow(Growth self, uint32_t* rivals) noexcept nogil:
    """Compare the new link with its rivals, the removable links of the same degree, whatever the
    kinds of its pairs.
    """
    return leads(self, first_degree_hash, rivals) and leads(self, second_degree_hash, rivals)


cdef inline int tick(Growth self) except -1 nogil:
    self.effort += 1
    return self.stage.poll() if self.stop.raised else 0
