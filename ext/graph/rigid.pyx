"""A smallest rigid part.

Without redundant constraints each pair lies in one least rigid part, which the pebble game finds.
With them the problem is NP-hard, and two exact searches take turns on a growing budget: one grows
sets link by link and is quick when the answer is small; the other deletes links and is quick when
few constraints are redundant.
"""

cimport cython
from cpython.exc cimport PyErr_CheckSignals
from libc.stdlib cimport free, malloc
from libc.string cimport memset

from synth._ext.graph cimport Graph, Workspace
from synth._ext.pebbles cimport Game

cdef enum:
    OPEN
    INSIDE
    OUTSIDE


@cython.final
cdef class RigidSearch(Workspace):
    cdef Game game
    cdef int links, nodes
    cdef int* state    # by link
    # Link → the freedoms its joints with links inside remove; compound hinge → its links inside.
    cdef int* gain
    cdef int* best     # link → whether it is in the smallest part so far
    cdef int* circuit  # the links of the smallest over-constrained part met in the last game
    cdef int* trail    # the links that the open levels of grow() have decided on
    cdef int best_size, circuit_size, trail_size
    cdef int least     # no rigid part is smaller
    cdef int heaviest  # the most freedoms one pair removes
    cdef long long budget

    def __cinit__(self, Graph graph not None, int freedoms):
        self.game = Game(graph, freedoms)
        self.links, self.nodes = graph.links, graph.nodes
        self.state = self.ints(5 * self.nodes)
        self.gain = self.state + self.nodes
        self.best = self.gain + self.nodes
        self.circuit = self.best + self.nodes
        self.trail = self.circuit + self.nodes
        self.best_size, self.least = self.links + 1, 2

    cdef int links_reached(self) noexcept nogil:
        cdef int i, count = 0
        for i in range(self.game.reached):
            count += self.game.queue[i] < self.links
        return count

    cdef void try_pair(self, int a, int b) noexcept nogil:
        cdef int i, size
        if self.state[a] == OUTSIDE or self.state[b] == OUTSIDE:
            return
        self.budget -= self.nodes
        if self.game.gather(a, b, self.game.freedoms + 1) > self.game.freedoms:
            return
        size = self.links_reached()
        if size < self.best_size:
            self.best_size = size
            memset(self.best, 0, self.nodes * sizeof(int))
            for i in range(self.game.reached):
                self.best[self.game.queue[i]] = True

    cdef bint play(self) noexcept nogil:
        """Look for rigid parts among the links not outside. False if redundant constraints may hide
        a smaller one.
        """
        cdef int i, dart, other, edge, a, b
        self.game.lay_out()
        self.circuit_size = 0
        for edge in range(self.game.edges):
            a, b = self.game.end[2 * edge], self.game.end[2 * edge + 1]
            if self.state[a] == OUTSIDE or self.state[b] == OUTSIDE:
                continue
            self.budget -= self.nodes
            if self.game.cover_edge(edge) and not 0 < self.circuit_size <= self.links_reached():
                self.circuit_size = 0
                for i in range(self.game.reached):
                    if self.game.queue[i] < self.links:
                        self.circuit[self.circuit_size] = self.game.queue[i]
                        self.circuit_size += 1
        for dart in range(1, 2 * self.game.edges, 2):
            if self.game.end[dart] < self.links:
                self.try_pair(self.game.end[dart ^ 1], self.game.end[dart])
                continue
            other = self.game.sibling[dart]
            while other >= 0:
                self.try_pair(self.game.end[dart ^ 1], self.game.end[other ^ 1])
                other = self.game.sibling[other]
        return self.circuit_size == 0

    cdef void shrink(self, int kept) noexcept nogil:
        """A smaller part lacks some link of an over-constrained one: try each as the first it
        lacks.
        """
        cdef int i, count = 0
        cdef int* choices
        if self.play():
            return
        choices = <int*>malloc(self.circuit_size * sizeof(int))
        if choices == NULL:
            self.budget = -1
            return
        for i in range(self.circuit_size):
            if self.state[self.circuit[i]] == OPEN:
                choices[count] = self.circuit[i]
                count += 1
        for i in range(count):
            if self.budget < 0 or kept + i >= self.best_size or self.least >= self.best_size:
                break
            self.state[choices[i]] = OUTSIDE
            self.shrink(kept + i)
            self.state[choices[i]] = INSIDE
        for i in range(count):
            self.state[choices[i]] = OPEN
        free(choices)

    cdef void move(self, int link, int sign) noexcept nogil:
        """Update the gains as a link comes inside (sign 1) or leaves (sign -1)."""
        cdef int dart = self.game.first[link], node, other, inside, mate
        while dart >= 0:
            node = self.game.end[dart ^ 1]
            if node < self.links:
                self.gain[node] += sign * self.game.weight[dart >> 1]
            else:
                inside = self.gain[node] - (sign < 0)
                self.gain[node] += sign
                other = self.game.first[node]
                while other >= 0 and inside < 2:
                    mate = self.game.end[other ^ 1]
                    if mate != link and (inside == 0 or self.state[mate] == INSIDE):
                        self.gain[mate] += sign * self.game.weight[dart >> 1]
                    other = self.game.sibling[other]
            dart = self.game.sibling[dart]

    cdef int open_neighbour(self, int link, int* count) noexcept nogil:
        """An open link paired with this one, or -1; `count` gets their number."""
        cdef int dart = self.game.first[link], found = -1, other, node
        count[0] = 0
        while dart >= 0:
            node = self.game.end[dart ^ 1]
            other = dart if node < self.links else self.game.first[node]
            while other >= 0:
                if self.state[self.game.end[other ^ 1]] == OPEN:
                    found = self.game.end[other ^ 1]
                    count[0] += 1
                other = -1 if node < self.links else self.game.sibling[other]
            dart = self.game.sibling[dart]
        return found

    cdef int next_link(self, int missing, int mobility) noexcept nogil:
        """The link to decide on next, or -1 if `missing` more links cannot make the set rigid."""
        cdef int link, options, neighbour, chosen = -1, fewest = -1, strongest = -1
        cdef long long most
        self.budget -= 2 * self.links
        for link in range(self.links):
            if self.state[link] == OPEN and self.gain[link]:
                if strongest < 0 or self.gain[link] > self.gain[strongest]:
                    strongest = link
        if strongest < 0:
            return -1
        most = <long long>missing * (2 * self.gain[strongest] + self.heaviest * (missing - 1)) // 2
        if mobility + missing * self.game.freedoms > most:
            return -1
        if missing == 1:
            return strongest
        # In a smallest part of three or more links, the pairs of each link remove more than its
        # freedoms.
        for link in range(self.links):
            if self.state[link] == INSIDE and self.gain[link] <= self.game.freedoms:
                neighbour = self.open_neighbour(link, &options)
                if fewest < 0 or options < fewest:
                    chosen, fewest = neighbour, options
        return strongest if fewest < 0 else chosen

    cdef void grow(self, int link, int size, int mobility) noexcept nogil:
        """Take a link inside, then look for a rigid part of exactly `least` links that holds all
        those inside.
        """
        cdef int i, chosen, mark = self.trail_size
        mobility += self.game.freedoms - self.gain[link]
        size += 1
        self.state[link] = INSIDE
        if size > 1 and mobility <= 0:
            self.best_size = size
            for i in range(self.links):
                self.best[i] = self.state[i] == INSIDE
        elif size < self.least:
            self.move(link, 1)
            while self.budget >= 0 and self.least < self.best_size:
                chosen = self.next_link(self.least - size, mobility)
                if chosen < 0:
                    break
                self.grow(chosen, size, mobility)
                self.trail[self.trail_size] = chosen
                self.trail_size += 1
            while self.trail_size > mark:
                self.trail_size -= 1
                self.state[self.trail[self.trail_size]] = OPEN
            self.move(link, -1)
        self.state[link] = OUTSIDE

    cdef bint take_turns(self, long long budget) noexcept nogil:
        """Give each search the budget. True once the best part is proved smallest."""
        cdef int link
        self.budget = budget
        while self.least < self.best_size and self.budget >= 0:
            for link in range(self.links):
                if self.least < self.best_size and self.budget >= 0:
                    self.grow(link, 0, -self.game.freedoms)
            memset(self.state, 0, self.links * sizeof(int))
            if self.budget >= 0:
                self.least += 1
        if self.least >= self.best_size:
            return True
        self.budget = budget
        self.shrink(0)
        return self.budget >= 0 or self.least >= self.best_size

    cdef void minimise(self, long long budget) noexcept nogil:
        """Shrink the best part until it holds no other, or the budget is spent."""
        cdef int link, i
        self.budget = budget
        for link in range(self.links):
            if self.best[link] and self.budget >= 0:
                for i in range(self.links):
                    self.state[i] = OPEN if self.best[i] and i != link else OUTSIDE
                self.play()


def smallest_rigid(Graph graph not None, int freedoms, long long budget):
    """The links of a rigid part and whether it is proved smallest, or None. A budget of 0 takes the
    first found.
    """
    cdef RigidSearch search = RigidSearch(graph, freedoms)
    cdef long long turn = 30000
    cdef int link, edge
    cdef bint exact
    with nogil:
        exact = search.play()
    if search.best_size > graph.links:
        return None
    if not exact and budget:
        for edge in range(graph.edges):
            search.heaviest = max(search.heaviest, search.game.weight[edge])
        while not exact and turn <= budget:
            with nogil:
                exact = search.take_turns(turn)
            turn *= 4
            PyErr_CheckSignals()
        if not exact:
            with nogil:
                search.minimise(budget // 4)
    return tuple([link for link in range(graph.links) if search.best[link]]), exact
