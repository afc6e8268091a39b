"""Gives each pair of a spatial structure a name, such as ball or screw, and marks a drive's inputs.

The structure comes with the classes of its pairs, and with its frame if it has one. Pairs are named
one at a time, depth-first. Each name adds its constraints to an exact basis of motions, and a
branch ends as soon as a constraint is redundant. A labelling stands if no two links are locked
together. Of those that the automorphisms exchange, the least is passed on. The automorphisms are
listed as permutations of the pairs, which includes the exchange of two pairs of the same links.

A drive has an input for each freedom that is not idle. An idle motion moves every pair of its link,
so none of those can be an input, and the inputs must be independent by rank.

The sink sees the plain structure, in which only sliders have a label of their own. The names reach
it through a NameFinder, and in the spelling of the id, whose extension docs/ids.md defines.
"""

cimport cython
from libc.stdint cimport uint8_t, uint32_t, uint64_t
from libc.string cimport memcpy, memset

from synth._ext.canon cimport Labeller
from synth._ext.graph cimport INPUT, LOWER, SLIDER, Graph, add_edge, lowest_bit
from synth._ext.identifier cimport Encoder
from synth._ext.keys cimport KeySet
from synth._ext.motions cimport Motions
from synth._ext.sink cimport NODE_ROOM, Sink
from synth._ext.stage cimport Stage
from synth._ext.tally cimport Facts, Finder

from synth._base.errors import WorkError

cdef enum:
    PAIRS = 64  # a set of pairs is one word
    WORDS = PAIRS // 8
    CHOICES = 16
    MOST_SYMMETRIES = 1 << 20


cdef struct Choice:
    int label  # in the plain structure
    int shape
    int bit    # in Facts.letters
    char tag   # its name in an id, or 0 if its label says it all


@cython.final
cdef class NameFinder(Finder):
    """Adds the names in use and the idle freedoms to the facts that another finder supplies."""

    cdef Finder inner
    cdef int letters, idle

    def __init__(self, Finder inner):
        self.inner = Finder() if inner is None else inner

    cdef int attach(self, Graph graph) except -1:
        return self.inner.attach(graph)

    cdef int find(self, Facts* facts) except -1 nogil:
        facts.letters, facts.idle = self.letters, self.idle
        return self.inner.find(facts)

    cdef dict read(self, const Facts* facts):
        return {**self.inner.read(facts), "letters": facts.letters, "idle": facts.idle}


cdef inline char* write_number(char* out, char before, int number) noexcept nogil:
    out[0] = before
    if number > 9:
        out += 1
        out[0] = 48 + number // 10
    out[1] = 48 + number % 10
    return out + 2


@cython.final
cdef class NameStage(Stage):
    """The last stage before the sink, whose tally must have a NameFinder.

    `choices` are the label, shape, bit and tag of each name allowed, in the order of their tags.
    `inputs` is "none", "frame" or "any". With `spell` it writes each id for the sink.
    """

    cdef NameFinder finder
    cdef Motions motions, loosened
    cdef Labeller labeller
    cdef Encoder encoder
    cdef KeySet group   # each element maps a pair to a pair; the first is the identity
    cdef KeySet moves   # its generators
    cdef Choice choices[CHOICES]
    cdef int choice_count, pairs
    cdef bint driven, anywhere, spell
    cdef uint8_t order[PAIRS]   # the pairs in the order in which they are named
    cdef uint8_t needs[PAIRS]   # and how many links must be placed for each
    cdef uint8_t given[PAIRS]   # pair → the label of its class
    cdef uint8_t chosen[PAIRS]  # pair → its choice
    cdef int idle[NODE_ROOM]
    cdef char text[16 * PAIRS]

    def __init__(self, Sink sink not None, int freedoms, choices, str inputs, bint spell):
        Stage.__init__(self, sink)
        if not isinstance(sink.tally.finder, NameFinder) or len(choices) > CHOICES:
            raise ValueError("this sink cannot take these named pairs")
        self.finder, self.spell = sink.tally.finder, spell
        self.driven, self.anywhere = inputs != "none", inputs == "any"
        self.motions = Motions(self.graph, freedoms, True)
        self.loosened = Motions(self.graph, freedoms)
        self.motions.allow_shapes()
        self.loosened.allow_shapes()
        self.labeller, self.encoder = Labeller(self.graph), Encoder(self.graph)
        self.group, self.moves = KeySet(WORDS), KeySet(WORDS)
        for label, shape, bit, tag in choices:
            self.choices[self.choice_count] = Choice(label, shape, bit, tag[0] if tag else 0)
            self.choice_count += 1

    cdef int accept(self) except -1 nogil:
        cdef int turn[NODE_ROOM]
        cdef int pair, link, named = 0
        self.pairs = self.graph.edges
        if self.pairs > PAIRS:
            with gil:
                raise WorkError(f"pairs can be named in structures of {PAIRS} pairs at most")
        memcpy(self.given, self.graph.label, self.pairs)
        self.list_group()
        # Links are placed breadth-first, each with its pairs, so that the basis stays small.
        for link in range(self.motions.start(-1)):
            turn[self.motions.order[link]] = link
        for link in range(self.graph.links):
            for pair in range(self.pairs):
                if max(turn[self.graph.a[pair]], turn[self.graph.b[pair]]) == link:
                    self.order[named], self.needs[named] = pair, link + 1
                    named += 1
        self.motions.add_link()
        return self.name_pairs(0)

    cdef inline bint fits(self, int choice, int pair) noexcept nogil:
        cdef int label = self.choices[choice].label
        return self.given[pair] == (LOWER if label == SLIDER else label)

    cdef int list_group(self) except -1 nogil:
        cdef uint64_t words[WORDS]
        cdef uint8_t* product = <uint8_t*>words
        cdef const uint8_t* element
        cdef const uint8_t* move
        cdef size_t number, done = 0
        cdef int pair
        self.find_moves()
        self.group.clear()
        for pair in range(PAIRS):
            product[pair] = pair
        self.group.add(words)
        while done < self.group.count:
            for number in range(self.moves.count):
                element, move = self.element(done), <const uint8_t*>self.moves.keys + number * PAIRS
                for pair in range(self.pairs):
                    product[pair] = move[element[pair]]
                self.group.add(words)
            if self.group.count > MOST_SYMMETRIES:
                with gil:
                    raise WorkError("a structure has too many symmetries for its pairs to be named")
            done += 1
        return 0

    cdef int find_moves(self) except -1 nogil:
        """What the links' symmetries do to the pairs, and each exchange of two parallel pairs."""
        cdef uint64_t words[WORDS]
        cdef uint8_t* move = <uint8_t*>words
        cdef const int* image
        cdef uint64_t taken
        cdef int g, pair, other
        self.labeller.run(NULL)
        self.moves.clear()
        memset(move, 0, PAIRS)
        for g in range(self.labeller.generator_count):
            image, taken = self.labeller.generators + g * self.graph.nodes, 0
            for pair in range(self.pairs):
                other = 0
                while taken >> other & 1 or not self.is_pair(
                    other, image[self.graph.a[pair]], image[self.graph.b[pair]], self.given[pair]
                ):
                    other += 1
                move[pair] = other
                taken |= 1ULL << other
            self.moves.add(words)
        for pair in range(self.pairs):
            move[pair] = pair
        for pair in range(self.pairs):
            for other in range(pair):
                if self.is_pair(other, self.graph.a[pair], self.graph.b[pair], self.given[pair]):
                    move[pair], move[other] = other, pair
                    self.moves.add(words)
                    move[pair], move[other] = pair, other
        return 0

    cdef inline bint is_pair(self, int pair, int a, int b, int label) noexcept nogil:
        cdef int first = self.graph.a[pair], second = self.graph.b[pair]
        cdef bint joins = (first == a and second == b) or (first == b and second == a)
        return joins and self.given[pair] == label

    cdef inline const uint8_t* element(self, size_t number) noexcept nogil:
        return <const uint8_t*>self.group.keys + number * PAIRS

    cdef int name_pairs(self, int named) except -1 nogil:
        cdef int pair, choice
        if named == self.pairs:
            return self.pass_on() if self.is_least() and self.moves_freely() else 0
        if self.stop.raised:
            self.poll()
        pair = self.order[named]
        for choice in range(self.choice_count):
            if self.fits(choice, pair):
                self.chosen[pair], self.graph.label[pair] = choice, self.choices[choice].label
                self.motions.set_shape(pair, self.choices[choice].shape)
                if self.motions.placed < self.needs[named]:
                    self.motions.push_link(pair)
                    self.name_pairs(named + 1)
                    self.motions.pop_link(pair)
                elif self.motions.push_pair(pair):
                    self.name_pairs(named + 1)
                    self.motions.pop_pair(pair)
        self.graph.label[pair] = self.given[pair]
        return 0

    cdef inline int compare(self, size_t number) noexcept nogil:
        """Below, at or above 0, as an automorphism makes the labelling less, the same or more."""
        cdef const uint8_t* image = self.element(number)
        cdef int pair
        for pair in range(self.pairs):
            if self.chosen[image[pair]] != self.chosen[pair]:
                return <int>self.chosen[image[pair]] - <int>self.chosen[pair]
        return 0

    cdef bint is_least(self) noexcept nogil:
        cdef size_t number
        for number in range(1, self.group.count):
            if self.compare(number) < 0:
                return False
        return True

    cdef bint moves_freely(self) noexcept nogil:
        """Whether no links are locked; in a group or truss, once it is loosened."""
        cdef int pair
        if self.motions.count:
            return not self.motions.locks_links()
        for pair in range(self.pairs):
            self.loosened.set_shape(pair, self.motions.shapes[pair])
        return self.loosened.sliders_fit()

    cdef int pass_on(self) except -1 nogil:
        cdef uint64_t candidates = 0
        cdef int pair, link, a, b, frame = self.graph.frame
        # A single freedom that were idle would leave the other links locked.
        cdef bint may_idle = self.motions.count > 1
        self.finder.letters = self.finder.idle = 0
        for pair in range(self.pairs):
            self.finder.letters |= 1 << self.choices[self.chosen[pair]].bit
        if may_idle:
            self.graph.index()
        for link in range(self.graph.links):
            self.idle[link] = self.motions.idle_of(link) if may_idle and link != frame else 0
            self.finder.idle += self.idle[link]
        if not self.driven:
            return self.deliver(0)
        for pair in range(self.pairs):
            a, b = self.graph.a[pair], self.graph.b[pair]
            if self.given[pair] == LOWER and not self.idle[a] and not self.idle[b]:
                candidates |= <uint64_t>(self.anywhere or a == frame or b == frame) << pair
        if self.motions.count == self.finder.idle:
            return 0
        if self.graph.edges + self.motions.count > self.graph.edge_room:
            raise ValueError("the graph has no room for its inputs")
        return self.choose_inputs(0, candidates)

    cdef int choose_inputs(self, uint64_t inputs, uint64_t candidates) except -1 nogil:
        cdef size_t number
        cdef int pair
        if self.motions.count == self.finder.idle:
            for number in range(1, self.group.count):
                if self.image_of(inputs, number) < inputs and self.compare(number) == 0:
                    return 0
            return self.deliver(inputs)
        if self.stop.raised:
            self.poll()
        while candidates:
            pair = lowest_bit(candidates)
            candidates &= candidates - 1
            add_edge(self.graph, self.graph.a[pair], self.graph.b[pair], INPUT)
            self.motions.set_shape(self.graph.edges - 1, 0)
            if self.motions.push(self.graph.edges - 1):
                self.choose_inputs(inputs | 1ULL << pair, candidates)
                self.motions.pop()
            self.graph.edges -= 1
        return 0

    cdef inline uint64_t image_of(self, uint64_t pairs, size_t number) noexcept nogil:
        cdef const uint8_t* image = self.element(number)
        cdef uint64_t found = 0
        while pairs:
            found |= 1ULL << image[lowest_bit(pairs)]
            pairs &= pairs - 1
        return found

    cdef int deliver(self, uint64_t inputs) except -1 nogil:
        if self.spell:
            self.write_id(inputs)
            self.graph.spelling = self.text
        self.following.accept()
        self.graph.spelling = NULL
        return 0

    cdef int write_id(self, uint64_t inputs) except -1 nogil:
        cdef uint32_t keys[PAIRS]
        cdef uint32_t ends[PAIRS]  # place → its two links in the id
        cdef uint8_t place[PAIRS]  # pair → its place among the sorted pairs
        cdef uint64_t best[CHOICES]
        cdef char* out
        cdef char* labels
        cdef int pair, other, a, b
        self.labeller.run(NULL)
        self.encoder.run(self.labeller.rank)
        out = self.encoder.write_graph(self.text)
        out[0] = b"-"
        labels = self.encoder.write_labels(out + 1)
        out = labels if labels > out + 1 else out
        for pair in range(self.pairs):
            a, b = self.encoder.number[self.graph.a[pair]], self.encoder.number[self.graph.b[pair]]
            keys[pair] = min(a, b) << 24 | max(a, b) << 16 | self.graph.label[pair] << 8 | pair
        for pair in range(self.pairs):
            place[pair] = 0
            for other in range(self.pairs):
                place[pair] += keys[other] < keys[pair]
            ends[place[pair]] = keys[pair] >> 16
        self.least_tags(place, inputs, best)
        self.write_tags(out, best, ends)[0] = 0
        return 0

    cdef void least_tags(
        self, const uint8_t* place, uint64_t inputs, uint64_t* best
    ) noexcept nogil:
        """Each tag's places, in their least image under the symmetries of the plain structure.

        Place 0 is the highest bit, so the lesser of two lists is the greater word.
        """
        cdef uint64_t found[CHOICES]
        cdef const uint8_t* image
        cdef size_t number, size = self.choice_count * sizeof(uint64_t)
        cdef int pair, choice
        cdef bint keeps
        memset(best, 0, size)
        for number in range(self.group.count):
            image, keeps = self.element(number), self.image_of(inputs, number) == inputs
            memset(found, 0, size)
            for pair in range(self.pairs):
                keeps &= self.graph.label[image[pair]] == self.graph.label[pair]
                if self.choices[self.chosen[pair]].tag:
                    found[self.chosen[pair]] |= 1ULL << (PAIRS - 1 - place[image[pair]])
            choice = 0
            while choice < self.choice_count - 1 and found[choice] == best[choice]:
                choice += 1
            if keeps and found[choice] > best[choice]:
                memcpy(best, found, size)

    cdef char* write_tags(
        self, char* out, const uint64_t* tags, const uint32_t* ends
    ) noexcept nogil:
        cdef char* start = out
        cdef int choice, place, parallel
        for choice in range(self.choice_count):
            if not tags[choice]:
                continue
            if out == start:
                memcpy(out, b"--p", 3)
                out += 3
            out[0], out[1] = b"-", self.choices[choice].tag
            out += 2
            for place in range(self.pairs):
                if tags[choice] >> (PAIRS - 1 - place) & 1:
                    out = write_number(out, b"-", ends[place] >> 8)
                    out = write_number(out, b"t", ends[place] & 0xFF)
                    parallel = 0
                    while parallel < place and ends[place - parallel - 1] == ends[place]:
                        parallel += 1
                    if parallel:
                        out = write_number(out, b"t", parallel)
        return out
