"""The link-by-link search for chains, trusses and groups with any pairs and compound hinges.

The new link always has the fewest joints. A step chooses its degree, then the hinges and links that
it meets, then the classes of its pairs. A table of bounds drops the steps that cannot be completed,
and the pebble game (Lee and Streinu, 2008) those that lock links together. The game always holds
the structure so far, in which every set of two or more links has mobility 1 at least.
"""

cimport cython
from libc.stdint cimport int16_t, uint32_t
from libc.string cimport memcpy, memset

from synth._ext.graph cimport lowest_bit, popcount
from synth._ext.growth cimport (
    FRAME, KINDS, LINKS, Growth, Step, first_degree_hash, meet, narrow, part, tick
)
from synth._ext.mobility_bounds cimport ALIVE, MobilityBounds, bounds_at
from synth._ext.small_game cimport SmallGame, add_pebbles, cover, remove, reaches, take
from synth._ext.stage cimport Stage


cdef enum:
    DEGREES = 12  # twice the most freedoms: the link with the fewest joints has fewer


cdef struct LinkStep:
    # A step in the making, which gives the new link `degree` joints.
    Step step
    int degree
    int left[KINDS]
    uint32_t below[DEGREES + 1]  # t → the moving links that had fewer than t joints
    uint32_t open                # the moving links that may take one more
    # The look-ahead wants at least need[i] of the new pairs to go to the links needy[i].
    int needs
    int need[DEGREES]
    uint32_t needy[DEGREES]


@cython.final
cdef class LinkSearch(Growth):
    cdef MobilityBounds bounds
    cdef SmallGame game
    cdef int freedoms, dof, outer, least_outputs, most_outputs
    cdef int harmless  # a new link that takes no more freedoms than this locks nothing
    cdef int weight[KINDS]
    cdef bint tight    # whether τ is low enough for can_hold() to pay; hinges would escape it

    def __init__(self, rules, Stage stage, MobilityBounds bounds not None):
        super().__init__(rules, stage)
        self.bounds, self.freedoms = bounds, rules.freedoms
        self.dof, self.outer = rules.dof, rules.outer
        self.least_outputs, self.most_outputs = rules.outputs
        self.harmless = self.freedoms - (self.outer > 1)
        self.tight = not self.hinged and self.tau < min(self.size - 2, 2 * self.freedoms + 1)
        for kind in range(self.kinds):
            self.weight[kind] = rules.pairs[kind].weight
        add_pebbles(&self.game, 0, self.freedoms)

    cdef int expand(self) except -1 nogil:
        cdef LinkStep choice
        cdef int shortfall[DEGREES + 1]
        cdef const int16_t* allowed
        cdef int link, t, joined, need, least, lacking, turn, first, choices
        cdef int degrees = self.bounds.degrees
        cdef int joinable = min(self.bounds.compound - self.compound, self.left[0])
        if self.tight and self.links + (not self.framed) < self.size and not self.can_hold():
            return 0
        memset(choice.below, 0, sizeof(choice.below))
        memset(choice.step.kind, 0, sizeof(choice.step.kind))
        memcpy(choice.left, self.left, sizeof(self.left))
        choice.step.count = choice.open = shortfall[0] = least = 0
        for link in range(self.framed, self.links):
            if self.degree[link] < degrees:
                choice.below[self.degree[link] + 1] |= 1U << link
            choice.open |= <uint32_t>(self.degree[link] < self.tau) << link
        for t in range(1, degrees + 1):
            choice.below[t] |= choice.below[t - 1]
            shortfall[t] = shortfall[t - 1] + popcount(choice.below[t])
            least += not choice.below[t]
        if shortfall[2] == 2 and not self.can_close(choice.below[3]):
            return 0
        choices = min(least + 1, degrees - 1, self.bounds.pairs - self.pairs) + 1
        first = min(self.steady_degree(), choices - 1)
        for turn in range(choices):
            choice.degree = first - turn if turn <= first else turn
            for joined in range(min(choice.degree, joinable) + 1):
                allowed = bounds_at(
                    self.bounds, self.links + 1, self.pairs + choice.degree,
                    self.compound + joined, choice.degree,
                )
                if allowed[0] != ALIVE:
                    continue
                choice.needs, lacking = 0, shortfall[choice.degree]
                for t in range(choice.degree + 1, degrees):
                    need = shortfall[t] + t - choice.degree - allowed[t]
                    if need > 0:
                        choice.need[choice.needs] = need
                        choice.needy[choice.needs] = choice.below[t]
                        choice.needs += 1
                        lacking = max(lacking, need)
                if lacking <= choice.degree - joined:
                    choice.left[0] -= joined
                    self.pick_hinges(&choice, LINKS, joined)
                    choice.left[0] += joined
        return 0

    cdef int steady_degree(self) noexcept nogil:
        """The degree that leaves the later links just enough pairs to keep the mobility as it is.
        It is tried first: such steps are seldom in vain, so a listing that could never end still
        starts at once.
        """
        cdef int kind, weight = 0, pairs = self.bounds.pairs - self.pairs
        for kind in range(self.kinds):
            weight += self.left[kind] * self.weight[kind]
        cdef int later_freedoms = (self.size - self.links - 1) * self.freedoms
        return max(1, pairs - later_freedoms * pairs // max(weight, 1))

    cdef int pick_hinges(self, LinkStep* choice, int first, int count) except -1 nogil:
        cdef int hinge
        if not count:
            return self.pick_forced(choice)
        for hinge in range(first, LINKS + self.hinges):
            # Two links that share a hinge and another pair are locked.
            if not self.members[hinge] & (self.near[self.links] | choice.below[choice.degree]):
                meet(self, &choice.step, hinge)
                self.pick_hinges(choice, hinge + 1, count - 1)
                part(self, &choice.step)
        return 0

    cdef int pick_forced(self, LinkStep* choice) except -1 nogil:
        """Pair the new link with all that would else have fewer joints, and with the frame as often
        as it may.
        """
        cdef uint32_t forced = choice.below[choice.degree]
        cdef uint32_t pool = choice.open & ~self.near[self.links] & ~forced
        cdef int free, outer = 0, joined = choice.step.count
        while forced:
            meet(self, &choice.step, lowest_bit(forced))
            forced &= forced - 1
        free = choice.degree - choice.step.count
        if self.framed and not self.near[self.links] & 1:
            outer = min(free, self.outer, self.most_outputs + FRAME - self.degree[0])
        self.pick_links(choice, pool, free)
        while outer:
            outer, free = outer - 1, free - 1
            meet(self, &choice.step, 0)
            self.pick_links(choice, pool, free)
        while choice.step.count > joined:
            part(self, &choice.step)
        return 0

    cdef int pick_links(self, LinkStep* choice, uint32_t pool, int count) except -1 nogil:
        cdef int i, need
        for i in range(choice.needs):
            need = choice.need[i] - popcount(choice.needy[i] & self.paired(choice))
            if need > count:
                return 0
            if need == count:
                pool &= choice.needy[i]
        if not count:
            return self.rank_points(choice)
        while pool:
            meet(self, &choice.step, lowest_bit(pool))
            pool &= pool - 1
            self.pick_links(choice, pool, count - 1)
            part(self, &choice.step)
        return 0

    cdef inline uint32_t paired(self, const LinkStep* choice) noexcept nogil:
        """The links that the step gives one more joint."""
        cdef uint32_t links = self.near[self.links]
        cdef int i = 0
        while i < choice.step.count and choice.step.point[i] >= LINKS:
            links &= ~self.members[choice.step.point[i]]
            i += 1
        return links

    cdef inline int rank_points(self, LinkStep* choice) except -1 nogil:
        cdef uint32_t unpaired = choice.below[choice.degree + 1] & ~self.paired(choice)
        cdef uint32_t rivals = unpaired | choice.below[choice.degree]
        tick(self)
        if not narrow(self, &rivals):
            return 0
        if self.kinds == 1:
            return self.judge(&choice.step, rivals, choice.degree * self.weight[0])
        return self.pick_kinds(choice, rivals, 0, 0)

    cdef int pick_kinds(
        self, LinkStep* choice, uint32_t rivals, int place, int weight
    ) except -1 nogil:
        cdef Step* step = &choice.step
        cdef int kind, first = 0
        if place == step.count:
            tick(self)
            return self.judge(step, rivals, weight)
        if step.point[place] >= LINKS:
            step.kind[place] = 0
            return self.pick_kinds(choice, rivals, place + 1, weight + self.weight[0])
        if place and step.point[place] == step.point[place - 1]:
            first = step.kind[place - 1]
        for kind in range(first, self.kinds):
            if choice.left[kind]:
                step.kind[place] = kind
                choice.left[kind] -= 1
                self.pick_kinds(choice, rivals, place + 1, weight + self.weight[kind])
                choice.left[kind] += 1
        return 0

    cdef inline int judge(self, const Step* step, uint32_t rivals, int weight) except -1 nogil:
        cdef bint closing = self.dof == 0 and self.links + 1 == self.size
        cdef bint harmless = weight <= self.harmless and not closing
        if self.weigh(step, &rivals) and (harmless or self.fits(step, closing)):
            self.offer(step, rivals)
        return 0

    cdef bint fits(self, const Step* step, bint closing) noexcept nogil:
        """The exact mobility test. The new link keeps all its pebbles and the others cover its
        pairs; a link that then reaches no spare pebble is locked to it. If the step closes a truss
        or group, no pebble is spare, and the part that each link reaches must be the whole.
        """
        cdef SmallGame* game = &self.game
        cdef uint32_t links = (1U << self.links) - 1
        cdef int taken[LINKS]
        cdef int i = 0
        cdef bint fits = True
        while fits and i < step.count:
            taken[i] = 0
            while fits and taken[i] < self.weight[step.kind[i]]:
                fits = take(game, step.point[i])
                taken[i] += fits
            i += 1
        if fits and closing:
            fits = reaches(game.behind, 1, links) and reaches(game.ahead, 1, links)
        elif fits:
            fits = reaches(game.behind, game.with_spare, links)
        while i:
            i -= 1
            add_pebbles(game, step.point[i], taken[i])
        return fits

    cdef void occupy(self, const Step* step) noexcept nogil:
        cdef int i, _, point, weight, new = self.links - 1, hinge = LINKS + self.hinges
        # Backwards, since join() numbered the new hinges forwards and ended at `hinge`.
        for i in range(step.count - 1, -1, -1):
            point, weight = step.point[i], self.weight[step.kind[i]]
            for _ in range(weight):
                take(&self.game, point)
            if self.hinged and point < LINKS and step.kind[i] == 0:
                hinge -= 1
                cover(&self.game, point, hinge, weight)
                point = hinge
            cover(&self.game, point, new, weight)
        add_pebbles(&self.game, new, self.freedoms)

    cdef void vacate(self, const Step* step) noexcept nogil:
        cdef int i, hinge = LINKS + self.hinges
        remove(&self.game, self.links - 1)
        for i in range(step.count):
            if self.hinged and step.point[i] < LINKS and step.kind[i] == 0:
                hinge -= 1
                remove(&self.game, hinge)

    cdef bint promising(self) noexcept nogil:
        """Whether the pairs that are left can still make the hinges, the outputs and one connected
        whole.
        """
        cdef int links_left = self.size - self.links, pairs_left = self.bounds.pairs - self.pairs
        cdef int outputs_left = 0
        if self.bounds.compound - self.compound > self.left[0]:
            return False
        if self.framed:
            outputs_left = max(0, self.least_outputs + FRAME - self.degree[0])
            if outputs_left > min(pairs_left, links_left * self.outer):
                return False
        if self.framed and self.dof == 0 and links_left:
            # A group hangs together without its frame.
            return self.connects(1, pairs_left - outputs_left - links_left)
        # Parts that hang apart have the freedoms of a link between them, and more within.
        return self.dof <= self.freedoms or self.connects(0, pairs_left - links_left)

    cdef bint connects(self, int first, int spare) noexcept nogil:
        """Whether the links from `first` on can become one part, given `spare` pairs beyond one for
        each new link.
        """
        cdef uint32_t waiting, unseen = (1U << self.links) - (1U << first)
        cdef int link
        cdef bint open
        while unseen and spare >= 0:
            waiting, open = unseen & -unseen, self.hinged or self.links == self.size
            spare -= 1
            while waiting:
                link = lowest_bit(waiting)
                unseen ^= 1U << link
                waiting = (waiting | self.near[link]) & unseen
                open |= self.degree[link] < self.tau or self.degree[link] >= FRAME
            if not open:
                return False
        return not unseen

    cdef bint can_close(self, uint32_t plain) noexcept nogil:
        """Two loose ends can only grow and then be joined, by a link between two binary ones. That
        link must be the first to remove, so none of these links, which will be binary too, may
        stand beside anything more complex.
        """
        cdef uint32_t ring
        while plain:
            ring = first_degree_hash(self, lowest_bit(plain))
            ring += (2 - self.degree[lowest_bit(plain)]) * self.mark[2]
            if ring < 2 * self.mark[2]:
                return False
            plain &= plain - 1
        return True

    cdef bint can_hold(self) noexcept nogil:
        """Whether τ lets every set of links be held so firmly that the rest is flexible without it.

        Pairs still to come can take only so many pebbles from each link. A set that keeps as many
        as the whole has freedoms is held too loosely; in a truss or group so is one that no link
        with room to spare can draw on.
        """
        cdef SmallGame* game = &self.game
        cdef int taken[LINKS]
        cdef int kind, link, room, kept = 0, heaviest = 0
        cdef uint32_t roomy = 0
        for kind in range(self.kinds):
            heaviest = max(heaviest, self.weight[kind] * (self.left[kind] > 0))
        for link in range(self.links):
            room = (self.tau - self.degree[link]) * heaviest
            if self.framed and link == 0:
                room = LINKS * DEGREES
            taken[link] = 0
            while taken[link] < room and game.with_spare and take(game, link):
                taken[link] += 1
            roomy |= <uint32_t>(taken[link] < room) << link
        for link in range(self.links):
            kept += game.spare[link]
            add_pebbles(game, link, taken[link])
        return kept < self.dof if self.dof else reaches(game.ahead, roomy, (1U << self.links) - 1)
