"""The stages that mark pairs as sliders or inputs, and the one that finds the class of a group.

Pairs are decided one at a time, depth-first. Each decision adds a constraint, to the pebble game or
to a basis of motions, and a branch ends as soon as a constraint is redundant. Of the sets that the
automorphisms exchange, the least is passed on. Each stage leaves the graph as it found it.

SliderStage serves any planar structure. Chains of simple hinges have a quicker one in sliders.pyx.
"""

cimport cython
from libc.stdint cimport uint64_t
from libc.string cimport memset

from synth._ext.assur cimport Decomposer
from synth._ext.canon cimport Labeller
from synth._ext.graph cimport ARM, INPUT, LOWER, SLIDER, add_edge, lowest_bit
from synth._ext.keys cimport KeySet
from synth._ext.motions cimport Motions
from synth._ext.pebbles cimport Game
from synth._ext.stage cimport Stage

cdef enum:
    PLANAR_FREEDOMS = 3


cdef class ChoiceStage(Stage):
    """Chooses sets of pairs among candidates, and tells which set stands for all those a symmetry
    makes of it.
    """

    cdef Labeller labeller
    cdef KeySet orbit
    cdef int candidates, words
    cdef int* a        # candidate → its links
    cdef int* b
    cdef int* between  # two links → their candidate
    cdef uint64_t* chosen
    cdef uint64_t* image

    def __init__(self, Stage following not None):
        Stage.__init__(self, following)
        cdef int n = self.graph.node_room, most = n * n // 2 + 1
        self.labeller, self.words = Labeller(self.graph), most // 64 + 1
        self.orbit = KeySet(self.words)
        self.a, self.b, self.between = self.ints(most), self.ints(most), self.ints(n * n)
        self.chosen = <uint64_t*>self.take(2 * self.words * sizeof(uint64_t))
        self.image = self.chosen + self.words

    cdef int begin(self) except -1 nogil:
        self.labeller.run(NULL)
        self.candidates = 0
        memset(self.chosen, 0, self.words * sizeof(uint64_t))
        return 0

    @cython.final
    cdef void offer(self, int a, int b) noexcept nogil:
        self.a[self.candidates], self.b[self.candidates] = a, b
        self.between[a * self.graph.nodes + b] = self.candidates
        self.between[b * self.graph.nodes + a] = self.candidates
        self.candidates += 1

    @cython.final
    cdef void toggle(self, int candidate) noexcept nogil:
        self.chosen[candidate >> 6] ^= <uint64_t>1 << (candidate & 63)

    @cython.final
    cdef int is_least(self) except -1 nogil:
        """Walk the orbit of the chosen set until a lesser one turns up."""
        cdef int g, word, i, n = self.graph.nodes
        cdef size_t head = 0, size = self.words * sizeof(uint64_t)
        cdef const int* moved
        cdef uint64_t bits
        if not self.labeller.generator_count:
            return True
        self.orbit.clear()
        self.orbit.add(self.chosen)
        while head < self.orbit.count:
            self.poll()
            for g in range(self.labeller.generator_count):
                moved = self.labeller.generators + g * n
                memset(self.image, 0, size)
                for word in range(self.words):
                    bits = self.orbit.keys[head * self.words + word]
                    while bits:
                        i = 64 * word + lowest_bit(bits)
                        i = self.between[moved[self.a[i]] * n + moved[self.b[i]]]
                        self.image[i >> 6] |= <uint64_t>1 << (i & 63)
                        bits &= bits - 1
                if precedes(self.image, self.chosen, self.words):
                    return False
                self.orbit.add(self.image)
            head += 1
        return True


cdef inline bint precedes(const uint64_t* x, const uint64_t* y, int words) noexcept nogil:
    cdef int word = words - 1
    while word and x[word] == y[word]:
        word -= 1
    return x[word] < y[word]


@cython.final
cdef class SliderStage(ChoiceStage):
    """Turns hinges of a planar structure into sliders, so many as `counts` allows. A group needs
    its frame marked.

    Each hinge is first given only the constraint that it shares with a slider. Deciding it adds the
    other, which costs one elimination on a basis that shrinks as the search goes down.
    """

    cdef Motions motions, loosened
    cdef int* edge    # candidate → its edge
    cdef int* wanted  # a number of sliders → the least number allowed that is no smaller
    cdef bint rigid

    def __init__(self, Stage following not None, counts=None):
        ChoiceStage.__init__(self, following)
        cdef int count, room = self.graph.edge_room
        self.motions = Motions(self.graph, PLANAR_FREEDOMS, True)
        self.loosened = Motions(self.graph, PLANAR_FREEDOMS)
        self.edge, self.wanted = self.ints(room), self.ints(room + 2)
        self.wanted[room + 1] = room + 1
        for count in range(room, -1, -1):
            allowed = counts is None or count in counts
            self.wanted[count] = count if allowed else self.wanted[count + 1]

    cdef int accept(self) except -1 nogil:
        cdef int edge
        self.begin()
        for edge in range(self.graph.edges):
            if self.graph.label[edge] == LOWER:
                self.edge[self.candidates] = edge
                self.offer(self.graph.a[edge], self.graph.b[edge])
        self.motions.build(-1, True)
        self.rigid = self.motions.count == self.candidates
        return self.decide(0, 0) if self.wanted[0] <= self.candidates else 0

    cdef int decide(self, int candidate, int sliders) except -1 nogil:
        cdef int edge, slider, left = self.candidates - candidate - 1
        if candidate == self.candidates:
            if not self.rigid and self.motions.locks_links():
                return 0
            if self.is_least() and (not self.rigid or self.loosened.sliders_fit()):
                self.following.accept()
            return 0
        self.poll()
        edge = self.edge[candidate]
        for slider in range(2):
            if self.wanted[sliders + slider] <= sliders + slider + left and self.motions.push(edge):
                self.decide(candidate + 1, sliders + slider)
                self.motions.pop()
            self.graph.label[edge] = LOWER if slider else SLIDER
            self.toggle(candidate)
        return 0


@cython.final
cdef class InputStage(ChoiceStage):
    """Makes the drives of a mechanism. With `classify`, which needs a planar one, it sets the
    graph's Assur class.
    """

    cdef Game game
    cdef Motions motions
    cdef Decomposer decomposer
    cdef bint anywhere, classify, by_rank, wide
    cdef int first_wide  # the candidates from here on are frame pairs below class 5

    def __init__(
        self, Stage following not None, int freedoms, bint anywhere, bint classify, bint wide=False
    ):
        ChoiceStage.__init__(self, following)
        self.game, self.motions = Game(self.graph, freedoms), Motions(self.graph, freedoms, True)
        self.decomposer = Decomposer(self.game)
        self.anywhere, self.classify, self.wide = anywhere, classify, wide

    cdef int accept(self) except -1 nogil:
        cdef int node, edge, i, j, mobility = -self.game.freedoms
        cdef bint sliders = False
        self.begin()
        for edge in range(self.graph.edges):
            sliders |= self.graph.label[edge] == SLIDER
            if self.graph.label[edge] <= SLIDER:
                self.consider(self.graph.a[edge], self.graph.b[edge])
        for node in range(self.graph.links, self.graph.nodes):
            for i in range(self.graph.first[node], self.graph.first[node + 1]):
                for j in range(self.graph.first[node], i):
                    self.consider(self.graph.to[j], self.graph.to[i])
        self.first_wide = self.candidates
        for edge in range(self.graph.edges if self.wide else 0):
            i, j = self.graph.a[edge], self.graph.b[edge]
            if SLIDER < self.graph.label[edge] < ARM and self.graph.frame in (i, j):
                self.offer(i, j)
        self.game.play()
        for node in range(self.graph.nodes):
            mobility += self.game.spare[node]
        if self.graph.edges + mobility > self.graph.edge_room:
            raise ValueError("the graph has no room for its inputs")
        # No pair is locked, so any one will do for one freedom. For more, counting misjudges
        # sliders.
        self.by_rank = sliders and mobility > 1
        if self.by_rank:
            self.motions.build(-1, False)
        self.choose(0, mobility)
        self.graph.assur_class = 0
        return 0

    cdef void consider(self, int a, int b) noexcept nogil:
        if self.anywhere or a == self.graph.frame or b == self.graph.frame:
            self.offer(a, b)

    cdef int choose(self, int start, int missing) except -1 nogil:
        cdef int candidate, edge
        if not missing:
            if self.is_least():
                self.graph.assur_class = 0
                if self.classify and start <= self.first_wide:
                    self.graph.assur_class = self.decomposer.highest_class()
                self.following.accept()
            return 0
        self.poll()
        for candidate in range(start, self.candidates - missing + 1):
            add_edge(self.graph, self.a[candidate], self.b[candidate], INPUT)
            edge = self.game.add_edge()
            if not self.game.cover_edge(edge) and (not self.by_rank or self.motions.push(edge)):
                self.toggle(candidate)
                self.choose(candidate + 1, missing - 1)
                self.toggle(candidate)
                if self.by_rank:
                    self.motions.pop()
            self.game.drop_edge()
            self.graph.edges -= 1
        return 0


@cython.final
cdef class GroupClassStage(Stage):
    """Sets the Assur class of each planar group."""

    cdef Game game
    cdef Decomposer decomposer

    def __init__(self, Stage following not None):
        Stage.__init__(self, following)
        self.game = Game(self.graph, PLANAR_FREEDOMS)
        self.decomposer = Decomposer(self.game)

    cdef int accept(self) except -1 nogil:
        self.game.play()
        self.graph.assur_class = self.decomposer.highest_class()
        self.following.accept()
        self.graph.assur_class = 0
        return 0
