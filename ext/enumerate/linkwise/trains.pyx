"""The link-by-link search for epicyclic gear trains.

A link that turns on one axis only carries nothing, so it can be removed with its meshes, and trains
grow by such links. Any j meshes must involve j + 2 links, which is Hall's condition with two to
spare. So each mesh is kept matched to one of its wheels or its carrier, and a new mesh is admitted
if all three of its links can be freed.
"""

cimport cython
from libc.stdint cimport uint8_t, uint32_t
from libc.string cimport memset

from synth._ext.graph cimport lowest_bit, popcount
from synth._ext.growth cimport LINKS, Growth, Step, meet, narrow, part, tick
from synth._ext.stage cimport Stage


cdef enum:
    AXIS, MESH  # the kinds of pair


cdef struct TrainStep:
    Step step         # its axis, then its meshes
    # The other links that turn on one axis and have as many meshes, before any are picked.
    uint32_t rivals
    uint32_t carriers


@cython.final
cdef class TrainSearch(Growth):
    cdef int most_compound
    cdef uint32_t coaxial[LINKS]  # link → the others on its axes
    cdef uint32_t meshed[LINKS + 1]  # by the number of links: those that are a wheel or a carrier
    # Each mesh is matched to one of its three links. Link → the links of its mesh, or 0.
    cdef uint32_t matched[LINKS]

    def __init__(self, rules, Stage stage):
        super().__init__(rules, stage)
        self.hinged, self.most_compound = True, rules.compound

    cdef int expand(self) except -1 nogil:
        cdef TrainStep choice
        cdef uint32_t ends, rest, wheels, forced, once = 0, twice = 0, open = 0
        cdef uint32_t having[LINKS + 1]  # meshes + 1 → the links with one axis that have so many
        cdef int point, link, meshes, least, most, fewest
        cdef int used = self.pairs - (self.links - 1)
        cdef bint last = self.links + 1 == self.size
        for point in range(LINKS, LINKS + self.hinges):
            twice |= once & self.members[point]
            once |= self.members[point]
        memset(having, 0, sizeof(having))
        for link in range(self.links):
            having[self.degree[link]] |= 1U << link & ~twice
            open |= <uint32_t>(self.degree[link] < self.tau) << link
        choice.step.count, choice.step.kind[0] = 0, AXIS
        memset(choice.step.kind + 1, MESH, LINKS - 1)
        most = min(self.left[<int>MESH], self.links - 1 - used, self.tau - 1)
        fewest = max(1, self.left[<int>MESH]) if last else 0
        for meshes in range(min(most, self.left[<int>MESH] - (not last)), fewest - 1, -1):
            for point in range(LINKS + self.hinges * (self.compound < self.most_compound)):
                if point < LINKS and not open >> point & 1:
                    continue
                choice.carriers = rest = self.members[point]
                # A link that is given a second axis can no longer be removed.
                ends = once & ~twice & ~(rest if point < LINKS else 0)
                least = 1
                while least <= meshes and not having[least] & ends:
                    least += 1
                if least < meshes:
                    continue
                wheels = 0
                while rest:
                    wheels |= self.coaxial[lowest_bit(rest)]
                    rest &= rest - 1
                wheels &= open & ~choice.carriers
                forced = having[meshes] & ends
                if forced & ~wheels or popcount(forced) > meshes:
                    continue
                choice.rivals = (having[meshes + 1] | forced) & ends
                meet(self, &choice.step, point)
                rest = forced
                while rest:
                    meet(self, &choice.step, lowest_bit(rest))
                    rest &= rest - 1
                self.pick_wheels(&choice, wheels & ~forced, meshes - popcount(forced))
                while choice.step.count:
                    part(self, &choice.step)
        return 0

    cdef int pick_wheels(self, TrainStep* choice, uint32_t pool, int count) except -1 nogil:
        cdef uint32_t rivals = choice.rivals, wheel
        if not count:
            tick(self)
            if (
                self.fills(choice) and narrow(self, &rivals)
                and self.weigh(&choice.step, &rivals) and self.fits(choice)
            ):
                self.offer(&choice.step, rivals)
            return 0
        while popcount(pool) >= count:
            wheel = pool & -pool
            pool ^= wheel
            meet(self, &choice.step, lowest_bit(wheel))
            choice.rivals = rivals & ~wheel
            self.pick_wheels(choice, pool, count - 1)
            part(self, &choice.step)
        choice.rivals = rivals
        return 0

    cdef inline uint32_t mesh_links(self, int link, uint32_t carriers, int wheel) noexcept nogil:
        return 1U << link | 1U << wheel | carriers & self.coaxial[wheel]

    cdef bint fills(self, const TrainStep* choice) noexcept nogil:
        """Whether the meshes that are left can still bring every link into one."""
        cdef uint32_t meshed = self.meshed[self.links]
        cdef int i, left = self.left[<int>MESH] - (choice.step.count - 1)
        for i in range(1, choice.step.count):
            meshed |= self.mesh_links(self.links, choice.carriers, choice.step.point[i])
        # The next link to have a mesh must leave no removable link without one. It can mend two, if
        # they are on one axis: its carrier and the wheel it meets.
        if choice.step.count == 1 and (
            popcount(choice.rivals) > 1 or choice.rivals & ~choice.carriers
        ):
            return False
        return self.size - popcount(meshed) <= 3 * left

    cdef bint fits(self, const TrainStep* choice) noexcept nogil:
        """Whether any j meshes still involve j + 2 links. With its first mesh the new link brings
        itself.
        """
        cdef int count = 1
        cdef uint32_t links
        if choice.step.count <= 2:
            return True
        while count < choice.step.count:
            links = self.mesh_links(self.links, choice.carriers, choice.step.point[count])
            if not self.free_all(links):
                break
            self.matched[lowest_bit(links)] = links
            count += 1
        self.drop_meshes(self.links)
        return count == choice.step.count

    cdef bint free_all(self, uint32_t links) noexcept nogil:
        """Rematch so that none of these links has a mesh. By Hall's theorem a mesh on them then
        locks nothing.
        """
        cdef uint32_t rest = links
        while rest:
            if not self.free_link(lowest_bit(rest), links ^ rest & (rest - 1)):
                return False
            rest &= rest - 1
        return True

    cdef bint free_link(self, int link, uint32_t barred) noexcept nogil:
        cdef uint8_t before[LINKS]
        cdef uint32_t fresh, waiting = 1U << link
        cdef int at
        while waiting:
            at = lowest_bit(waiting)
            if not self.matched[at]:
                while at != link:
                    self.matched[at], at = self.matched[before[at]], before[at]
                self.matched[link] = 0
                return True
            fresh = self.matched[at] & ~barred
            barred, waiting = barred | fresh, waiting & (waiting - 1) | fresh
            while fresh:
                before[lowest_bit(fresh)] = at
                fresh &= fresh - 1
        return False

    cdef void drop_meshes(self, int link) noexcept nogil:
        cdef int other
        for other in range(link + 1):
            if self.matched[other] >> link:
                self.matched[other] = 0

    cdef void occupy(self, const Step* step) noexcept nogil:
        cdef int i, new = self.links - 1
        cdef uint32_t links, carriers = self.members[step.point[0]] & ~(1U << new), rest = carriers
        self.meshed[self.links] = self.meshed[new]
        for i in range(1, step.count):
            links = self.mesh_links(new, carriers, step.point[i])
            self.free_link(new, 1U << new)
            self.matched[new] = links
            self.meshed[self.links] |= links
        self.coaxial[new] = carriers
        while rest:
            self.coaxial[lowest_bit(rest)] |= 1U << new
            rest &= rest - 1

    cdef void vacate(self, const Step* step) noexcept nogil:
        cdef int link, new = self.links - 1
        self.drop_meshes(new)
        for link in range(new):
            self.coaxial[link] &= ~(1U << new)
