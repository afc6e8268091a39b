"""Growing structures one link at a time, each along one path (McKay, 1998).

A subclass proposes steps. A step is kept if no automorphism of the parent maps it to a lesser one,
and if its link is the one that would be removed first. Hashes decide most ties between links, and
the canonical labelling the rest. Every step is taken back in reverse order, so one set of arrays
serves the whole search, and nothing that has been made is remembered. growth.pxd has the details.
"""

cimport cython
from libc.limits cimport INT_MAX
from libc.stdlib cimport free, realloc
from libc.string cimport memset

from synth._ext.graph cimport ARM, LOWER, add_edge, popcount


cdef uint32_t first_pair_hash(Growth self, int link) noexcept nogil:
    cdef uint32_t total = 0, rest = self.near[link]
    while rest:
        total += mix(self.bond[link][lowest_bit(rest)] << 8 | self.degree[lowest_bit(rest)])
        rest &= rest - 1
    return total


cdef uint32_t second_pair_hash(Growth self, int link) noexcept nogil:
    cdef uint32_t total = 0, rest = self.near[link]
    while rest:
        total += mix(first_pair_hash(self, lowest_bit(rest)) + self.bond[link][lowest_bit(rest)])
        rest &= rest - 1
    return total


cdef inline void record_bonds(Growth self, const Step* step) noexcept nogil:
    cdef int i, link, new = self.links
    cdef uint32_t rest
    self.bond[new][0] = 0
    for i in range(step.count):
        rest = self.members[step.point[i]]
        while rest:
            link = lowest_bit(rest)
            rest &= rest - 1
            self.bond[new][link] = (0 if link else self.bond[new][0]) + (1 << 3 * step.kind[i])
            self.bond[link][new] = self.bond[new][link]


cdef inline void join(Growth self, const Step* step) noexcept nogil:
    """Make the joints of a step whose points have been met."""
    cdef int i, point, kind, new = self.links
    self.graph.edges = self.edges
    for i in range(step.count):
        point, kind = step.point[i], step.kind[i]
        self.left[kind] -= 1
        if point >= LINKS:
            self.members[point] |= 1U << new
            self.compound += 1
        elif self.hinged and kind == 0:
            self.members[LINKS + self.hinges] = 1U << point | 1U << new
            self.hinges += 1
        else:
            add_edge(self.graph, point, new, self.label[kind])
    self.edges = self.graph.edges
    self.pairs += step.count
    self.links += 1


cdef inline void unjoin(Growth self, const Step* step) noexcept nogil:
    cdef int i
    self.links -= 1
    self.pairs -= step.count
    for i in range(step.count):
        self.left[step.kind[i]] += 1
        if step.point[i] >= LINKS:
            self.members[step.point[i]] &= ~(1U << self.links)
            self.compound -= 1
        elif self.hinged and step.kind[i] == 0:
            self.hinges -= 1
        else:
            self.edges -= 1


cdef inline void lay_out(Growth self) noexcept nogil:
    """Complete the stage's graph."""
    cdef int hinge, node = self.links
    cdef uint32_t rest
    self.graph.edges = self.edges
    for hinge in range(LINKS, LINKS + self.hinges):
        rest = self.members[hinge]
        if popcount(rest) == 2:
            add_edge(self.graph, lowest_bit(rest), lowest_bit(rest & (rest - 1)), LOWER)
            continue
        while rest:
            add_edge(self.graph, lowest_bit(rest), node, ARM)
            rest &= rest - 1
        node += 1
    self.graph.nodes, self.graph.links, self.graph.frame = node, self.links, self.framed - 1


cdef int keep_symmetries(Growth self) except -1 nogil:
    """Keep the labeller's generators for the structure so far, as permutations of its points."""
    cdef Symmetries* group = &self.symmetries[self.links]
    cdef const int* generator
    cdef uint8_t* image
    cdef uint32_t rest, moved
    cdef int g, point
    group.count = self.labeller.generator_count
    if group.first + group.count > self.image_room:
        image = <uint8_t*>realloc(self.images, 2 * (group.first + group.count) * POINTS)
        if image == NULL:
            raise MemoryError
        self.images, self.image_room = image, 2 * (group.first + group.count)
    for g in range(group.count):
        generator = self.labeller.generators + g * self.graph.nodes
        image = self.images + (group.first + g) * POINTS
        for point in range(self.links):
            image[point] = generator[point]
        for point in range(LINKS, LINKS + self.hinges):
            rest, moved = self.members[point], 0
            while rest:
                moved |= 1U << generator[lowest_bit(rest)]
                rest &= rest - 1
            image[point] = LINKS
            while self.members[image[point]] != moved:
                image[point] += 1
    return 0


cdef int is_least(Growth self, const Step* step) except -1 nogil:
    """Whether no automorphism maps the step to a lesser one. A step's key holds a set of points for
    each kind.
    """
    cdef const Symmetries* group = &self.symmetries[self.links]
    cdef uint64_t key[KINDS]
    cdef uint64_t moved[KINDS]
    cdef const uint8_t* image
    cdef uint64_t rest
    cdef size_t done = 0
    cdef int i, g, kind, order
    memset(key, 0, sizeof(key))
    for i in range(step.count):
        key[step.kind[i]] |= 1ULL << step.point[i]
    self.orbit.clear()
    # Number 0 is the key itself, and the rest of its orbit follows in the set.
    while done <= self.orbit.count:
        tick(self)
        for g in range(group.first, group.first + group.count):
            image, order = self.images + g * POINTS, 0
            for kind in range(self.kinds):
                rest = self.orbit.keys[(done - 1) * self.kinds + kind] if done else key[kind]
                moved[kind] = 0
                while rest:
                    moved[kind] |= 1ULL << image[lowest_bit(rest)]
                    rest &= rest - 1
                order = order or (moved[kind] > key[kind]) - (moved[kind] < key[kind])
            if order < 0:
                return False
            if order:
                self.orbit.add(moved)
        done += 1
    return True


cdef inline bint all_twins(Growth self, int link, uint32_t rivals) noexcept nogil:
    """Whether each rival can swap with the link while all others stay. The bonds settle the hinges
    too.
    """
    cdef uint32_t rest
    cdef int rival
    while rivals:
        rival = lowest_bit(rivals)
        rivals &= rivals - 1
        rest = self.near[link] & ~(1U << rival)
        if rest != self.near[rival] & ~(1U << link):
            return False
        while rest and self.kinds + self.framed > 1:
            if self.bond[link][lowest_bit(rest)] != self.bond[rival][lowest_bit(rest)]:
                return False
            rest &= rest - 1
    return True


cdef inline bint ranks_first(Growth self, int link, uint32_t rivals) noexcept nogil:
    cdef int best = link
    while rivals:
        if self.labeller.rank[lowest_bit(rivals)] < self.labeller.rank[best]:
            best = lowest_bit(rivals)
        rivals &= rivals - 1
    return self.labeller.orbit[best] == self.labeller.orbit[link]


cdef bint within_bounds(Growth self) noexcept nogil:
    """Test the conditions that no further link can mend."""
    cdef uint8_t count[FRAME]
    cdef int link, degree, above = 0
    if self.assorted:
        memset(count, 0, sizeof(count))
        for link in range(self.framed, self.links):
            count[self.degree[link]] += 1
        for degree in range(self.tau, 2, -1):
            above += count[degree]
            if above > self.most_links[degree]:
                return False
    if self.planar and self.links < self.size:
        lay_out(self)
        self.planarity.count_blocks()
        return self.planarity.is_planar()
    return True


cdef int progress(Growth self) noexcept nogil:
    """Each pair that is placed leaves fewer choices, and a rare pair or a compound hinge fewer
    still.

    The weights were fitted so that the largest atom is about a hundredth of the work or less.
    """
    cdef int kind, rare = self.others + self.compound
    for kind in range(self.kinds):
        rare -= self.left[kind] * (kind != self.commonest)
    return self.links + 4 * self.pairs + 3 * rare


cdef inline int descend(Growth self, const Step* step, uint32_t rivals) except -1 nogil:
    """Go on from a step that has been made, if its link is the one to remove."""
    cdef int new = self.links - 1
    cdef bint tied = not all_twins(self, new, rivals)
    if tied:
        lay_out(self)
        self.labeller.run(NULL)
        if not ranks_first(self, new, rivals):
            return 0
    if self.links == self.size:
        lay_out(self)
        return self.stage.accept()
    if self.planning is not None:
        return self.planning.add(step, self.links, progress(self))
    cdef int first = self.symmetries[new].first + self.symmetries[new].count
    self.symmetries[self.links] = Symmetries(first, -1)
    if tied:
        keep_symmetries(self)
    self.occupy(step)
    self.expand()
    self.vacate(step)
    return 0


cdef class Growth(Workspace):
    """A search that feeds `stage`. It belongs to one thread, and is of no more use once it has been
    stopped.
    """

    def __init__(self, rules, Stage stage not None):
        cdef int i
        fitting = 0 < len(rules.pairs) <= KINDS and 0 < len(rules.most_links) <= FRAME
        if not (fitting and 2 <= rules.size <= LINKS):
            raise ValueError("these rules are beyond the search's limits")
        self.size, self.kinds, self.tau = rules.size, len(rules.pairs), len(rules.most_links) - 1
        self.framed, self.hinged, self.planar = rules.framed, rules.compound > 0, rules.planar
        for i in range(self.kinds):
            self.label[i], self.left[i] = rules.pairs[i].label, rules.pairs[i].number
        numbers = [pairs.number for pairs in rules.pairs]
        self.commonest, self.others = numbers.index(max(numbers)), sum(numbers) - max(numbers)
        for i in range(self.tau + 1):
            self.most_links[i] = rules.most_links[i]
        self.assorted = len(set(rules.most_links)) > 1
        self.stage, self.stop, self.graph = stage, stage.stop, stage.graph
        self.labeller, self.planarity = Labeller(self.graph), PlanarityTest(self.graph)
        self.orbit = KeySet(self.kinds)
        for i in range(LINKS):
            self.members[i] = 1U << i
        for i in range(256):
            self.mark[i] = -(min(i, 3) << 24 | mix(i + 1) >> 6)
        self.links, self.degree[0] = 1, FRAME * self.framed

    def __dealloc__(self):
        free(self.images)

    def run(self, Atoms atoms not None, chosen):
        """Search below a rising range of the atoms."""
        if not chosen:
            return
        cdef int i, first = chosen[0], last = chosen[len(chosen) - 1], count = len(chosen)
        cdef int stride = chosen.step if count > 1 else 0
        if not 0 <= first <= last < len(atoms):
            raise IndexError(f"the atoms are {range(len(atoms))}, not {chosen}")
        with nogil:
            for i in range(count):
                self.follow(atoms.nodes, atoms.atoms[first + i * stride])

    cdef int expand(self) except -1 nogil:
        return 0

    cdef bint promising(self) noexcept nogil:
        return True

    cdef void occupy(self, const Step* step) noexcept nogil:
        pass

    cdef void vacate(self, const Step* step) noexcept nogil:
        pass

    cdef bint weigh(self, const Step* step, uint32_t* rivals) noexcept nogil:
        """Narrow the rivals further, now that the kinds of the step's pairs are chosen."""
        if self.kinds + self.framed == 1:
            return True
        record_bonds(self, step)
        if self.kinds == 1:
            return True
        return leads(self, first_pair_hash, rivals) and leads(self, second_pair_hash, rivals)

    cdef int offer(self, const Step* step, uint32_t rivals) except -1 nogil:
        """Take a step that locks nothing, unless another path leads to the same structure."""
        if self.symmetries[self.links].count < 0:
            lay_out(self)
            self.labeller.run(NULL)
            keep_symmetries(self)
        if self.symmetries[self.links].count and not is_least(self, step):
            return 0
        join(self, step)
        if self.promising() and (not (self.assorted or self.planar) or within_bounds(self)):
            descend(self, step, rivals)
        unjoin(self, step)
        return 0

    cdef int follow(self, const SearchNode* nodes, int node) except -1 nogil:
        """Rebuild the structure of a node, expand it, and take it down again."""
        cdef int path[LINKS]
        cdef int depth = 0
        while node:
            path[depth], node = node, nodes[node].parent
            depth += 1
        return self.retrace(nodes, path, depth)

    cdef int retrace(self, const SearchNode* nodes, const int* path, int depth) except -1 nogil:
        # Planning may move the nodes, so they are not read after expand().
        cdef Step step
        cdef int i
        if not depth:
            self.symmetries[self.links] = Symmetries(0, -1)
            return self.expand()
        step = nodes[path[depth - 1]].step
        step.count = 0
        for i in range(nodes[path[depth - 1]].step.count):
            meet(self, &step, step.point[i])
        record_bonds(self, &step)
        join(self, &step)
        self.occupy(&step)
        self.retrace(nodes, path, depth - 1)
        self.vacate(&step)
        unjoin(self, &step)
        while step.count:
            part(self, &step)
        return 0


@cython.final
cdef class Atoms(Workspace):
    """Opens the search tree, largest branches first, until `wanted` nodes are open, or they lack
    only two links, or it has taken `effort` steps. Nothing but the search decides the result, so it
    is the same on every machine.
    """

    def __init__(self, Growth search not None, int wanted, size_t effort):
        cdef Step root
        cdef int first, node, level = 0, following, opened = 0
        memset(&root, 0, sizeof(root))
        self.add(&root, 1, 0)
        search.planning = self
        with nogil:
            while level < INT_MAX:
                following, node = INT_MAX, 0
                while node < self.count and self.count - opened < wanted and search.effort < effort:
                    if self.nodes[node].children < 0 and self.nodes[node].links < search.size - 2:
                        if self.nodes[node].progress == level:
                            self.opening, first = node, self.count
                            search.follow(self.nodes, node)
                            self.nodes[node].first = first
                            self.nodes[node].children = self.count - first
                            opened += 1
                        else:
                            following = min(following, self.nodes[node].progress)
                    node += 1
                level = following
        search.planning = None
        self.atoms = self.ints(self.count - opened)
        self.collect(0)

    def __dealloc__(self):
        free(self.nodes)

    def __len__(self):
        return self.atom_count

    def sizes(self):
        """The number of links that each atom starts from."""
        return [self.nodes[self.atoms[atom]].links for atom in range(self.atom_count)]

    cdef int add(self, const Step* step, int links, int progress) except -1 nogil:
        cdef SearchNode* node
        if self.count == self.room:
            node = <SearchNode*>realloc(self.nodes, (2 * self.room + 64) * sizeof(SearchNode))
            if node == NULL:
                raise MemoryError
            self.nodes, self.room = node, 2 * self.room + 64
        node = self.nodes + self.count
        node.parent, node.links, node.progress = self.opening, links, progress
        node.children, node.step = -1, step[0]
        self.count += 1
        return 0

    cdef void collect(self, int node) noexcept nogil:
        cdef int child
        if self.nodes[node].children < 0:
            self.atoms[self.atom_count] = node
            self.atom_count += 1
        for child in range(self.nodes[node].children):
            self.collect(self.nodes[node].first + child)
