# The instantaneous motions of a structure in general position: linear algebra modulo a 61-bit
# prime, on geometry drawn from a fixed pseudo-random sequence. A motion gives each link a twist,
# rotations first; a constraint is a wrench that must do no work on the relative twist of two links.
#
# A constraint found independent certainly is. One found redundant is not so with a chance below
# links / 10^16.

from libc.stdint cimport uint64_t

from synth._ext.graph cimport Graph, Workspace


# A named pair's freedoms in its own axes x, y and z: a bit for each, from these on.
cpdef enum Shape:
    TURNS = 1
    SLIDES = 8
    ADVANCES = 64  # a screw's turn about z carries it along z


cdef class Motions(Workspace):
    cdef Graph graph
    cdef int freedoms
    # A basis: `count` motions of `width` numbers each, with the first link placed held still.
    cdef uint64_t* rows
    cdef int count, width
    cdef int redundant   # the constraints that build() found to remove nothing
    cdef int placed
    # Link → where its twist starts in a motion; compound hinge → the first link placed on it.
    cdef int* column
    cdef int* order
    cdef uint64_t* work  # motion → the work of the wrench being imposed
    # Joint → its Shape, 0 for a pair known by its class, and its wrenches followed by its twists.
    # Both are NULL until allow_shapes(). A compound hinge counts from the graph's `edge_room`.
    cdef int* shapes
    cdef uint64_t* wrenches

    cdef int allow_shapes(self) except -1
    # For 6 freedoms, or for the 4 of Schoenflies motion. The shape must fit the edge's class.
    cdef void set_shape(self, int joint, int shape) noexcept nogil
    # For a search with `nested` room, after start(). add_link() places the next link of `order`
    # free, and push_link() on a named pair with an earlier link. push_pair() adds all of an edge's
    # constraints, or none if one is redundant. Each push is taken back by its pop.
    cdef void add_link(self) noexcept nogil
    cdef void push_link(self, int edge) noexcept nogil
    cdef void pop_link(self, int edge) noexcept nogil
    cdef bint push_pair(self, int edge) noexcept nogil
    cdef void pop_pair(self, int edge) noexcept nogil
    # The motions in which this link alone moves. The graph must be indexed, and have no inputs.
    cdef int idle_of(self, int link) noexcept nogil

    # The motions without link `skipped`, which may be −1. If `undecided`, each LOWER pair takes
    # only the constraint that a planar hinge and a planar slider have in common.
    cdef void build(self, int skipped, bint undecided) noexcept nogil
    # With `nested` room: add the constraint that makes an undecided pair what its label says, or
    # that locks an INPUT edge. False, and nothing is changed, if it is redundant; otherwise pop()
    # takes it back.
    cdef bint push(self, int edge) noexcept nogil
    cdef void pop(self) noexcept nogil
    # Fill `work` for the constraint that makes an undecided pair a slider, or a hinge.
    cdef void measure_pair(self, int edge, bint slider) noexcept nogil
    cdef bint locks_links(self) noexcept nogil
    # For the graph as it is labelled: whether its mobility is the formula's and no links are locked
    # that should move.
    cdef bint sliders_fit(self) noexcept nogil

    cdef int start(self, int skipped) noexcept nogil
    cdef void place(self, bint undecided) noexcept nogil
    cdef void wrench_of(self, int key, int index, bint slider, uint64_t* wrench) noexcept nogil
    cdef int measure(self, int a, int b, int key, int index, bint slider) noexcept nogil
    cdef bint impose(
        self, int a, int b, int key, int index, bint slider, uint64_t* out
    ) noexcept nogil
    cdef bint together(self, int first, int second) noexcept nogil
