"""Look-ahead for the link-by-link search: which partial structures can still be completed.

A stage is known only by its numbers of links, pairs and compound hinges and by the degree of its
newest link. The table is filled backwards from the whole. It may keep a stage that is hopeless, but
never drops one that is not. mobility_bounds.pxd defines its rows.
"""

cimport cython


@cython.final
cdef class MobilityBounds(Workspace):
    """Read-only once built, so the searches of one case share it."""

    def __init__(self, rules):
        cdef int links
        weights = sorted([pairs.weight for pairs in rules.pairs for _ in range(pairs.number)])
        self.size, self.pairs, self.compound = rules.size, len(weights), rules.compound
        self.tau, self.outer, self.framed = len(rules.most_links) - 1, rules.outer, rules.framed
        self.degrees, self.least_degree = 2 * rules.freedoms, rules.least_degree
        self.capacity = self.ints(self.size + 1)
        for links in range(2, self.size):
            room = rules.freedoms * (links - 1) - 1
            for weight in weights:
                room -= weight
                self.capacity[links] += room >= 0
        self.capacity[self.size] = self.pairs
        self.rows = <int16_t*>self.take(
            sizeof(int16_t) * (self.size + 1) * (self.pairs + 1) * (self.compound + 1)
            * self.degrees * self.degrees
        )
        # Whatever follows a lone frame is the first moving link, and may have any degree.
        with nogil:
            self.explore(1, 0, 0, (self.degrees - 1) * self.framed)

    cdef int16_t* explore(self, int links, int pairs, int compound, int degree) noexcept nogil:
        cdef int16_t* row = bounds_at(self, links, pairs, compound, degree)
        cdef const int16_t* after
        cdef int moving = links - self.framed, joints = 2 * pairs - compound, t, added, joined, most
        cdef int[12] allowed
        cdef bint possible
        if row[0] != UNKNOWN:
            return row
        row[0] = DEAD
        if degree * moving > joints or (not self.framed and joints > self.tau * links):
            return row
        if links == self.size:
            if pairs == self.pairs and compound == self.compound and degree >= self.least_degree:
                row[0] = ALIVE
                for t in range(degree + 1, self.degrees):
                    row[t] = (t - degree) * moving
            return row
        most = min(degree + 1, self.degrees - 1, self.tau, moving + self.outer)
        most = min(most, self.capacity[links + 1] - pairs)
        for added in range(most + 1):
            for joined in range(min(added, self.compound - compound) + 1):
                after = self.explore(links + 1, pairs + added, compound + joined, added)
                possible = after[0] == ALIVE
                for t in range(degree + 1, self.degrees):
                    # The new link gives a joint to each link it pairs with, and brings a shortfall
                    # of its own.
                    allowed[t] = after[t] + (added - joined) - (t - added)
                    possible &= allowed[t] >= max(t - degree, t * moving - joints)
                if possible:
                    row[0] = ALIVE
                    for t in range(degree + 1, self.degrees):
                        row[t] = max(row[t], allowed[t])
        return row
