# Whether some links of a structure, with some of their joints, form a given part.
#
# The links of the part are mapped one by one, each among the common neighbours of those before it
# that it is joined to; sets of links are the bits of a word. For plain graphs that is the whole
# answer. Otherwise each joint of the part must then find a joint of its own in the structure, of
# the right type and on the right links.

cdef enum:
    MOST_LINKS = 64
    ANY_TYPE = -1


cdef struct PartJoint:
    uint64_t links  # a single link for the outer pair of a group
    int label


@cython.final
cdef class Part(Workspace):
    """What to look for. Links are numbered in the order of the search.

    `joints` are (links, label) with the label −1 for any pair. `frame` is the link that must be the
    frame, or −1. A joint of one link leads out of the part, all of whose links must then move.
    """

    cdef int links, joint_count, frame
    cdef bint plain, moving
    cdef uint64_t earlier[MOST_LINKS]  # link → the links before it that it is joined to
    cdef int degree[MOST_LINKS]
    cdef PartJoint* joints

    def __init__(self, int links, joints, int frame):
        cdef int link, label
        cdef uint64_t on
        if not 0 < links <= MOST_LINKS or any(not 0 <= v < links for j in joints for v in j[0]):
            raise ValueError(f"a part has 1 to {MOST_LINKS} links")
        self.links, self.frame = links, frame
        self.joints = <PartJoint*>self.take(len(joints) * sizeof(PartJoint))
        self.plain = len({frozenset(joined) for joined, _ in joints}) == len(joints)
        for joined, label in joints:
            on = 0
            for link in joined:
                on |= bit(link)
            for link in joined:
                self.earlier[link] |= on & (bit(link) - 1)
                self.degree[link] += label != INPUT
            self.joints[self.joint_count] = PartJoint(on, label)
            self.joint_count += 1
            self.plain &= label == ANY_TYPE and len(joined) == 2
            self.moving |= len(joined) == 1


cdef inline uint64_t bit(int place) noexcept nogil:
    return <uint64_t>1 << place


@cython.final
cdef class PartSearch(Workspace):
    cdef Graph graph
    cdef int joint_count
    cdef PartJoint* joints
    cdef uint8_t* taken
    cdef uint64_t near[MOST_LINKS]
    cdef uint64_t allowed[MOST_LINKS]  # link of the part → the links that have enough joints
    cdef int degree[MOST_LINKS]
    cdef int image[MOST_LINKS]

    def __init__(self, Graph graph not None):
        cdef int room = graph.node_room + graph.edge_room
        self.graph, self.taken = graph, <uint8_t*>self.take(room)
        self.joints = <PartJoint*>self.take(room * sizeof(PartJoint))

    cdef void load(self) noexcept nogil:
        """List the joints of the graph, compound hinges first. Inputs count among them."""
        cdef int e, a, b, label, links = self.graph.links, hinges = self.graph.nodes - links
        cdef int count = hinges
        cdef uint64_t left
        memset(self.near, 0, links * sizeof(uint64_t))
        memset(self.degree, 0, links * sizeof(int))
        for e in range(hinges):
            self.joints[e] = PartJoint(0, LOWER)
        for e in range(self.graph.edges):
            a, b, label = self.graph.a[e], self.graph.b[e], self.graph.label[e]
            if label == ARM:
                self.joints[max(a, b) - links].links |= bit(min(a, b))
                self.degree[min(a, b)] += 1
                continue
            self.joints[count] = PartJoint(bit(a) | bit(b), label)
            count += 1
            self.near[a] |= bit(b)
            self.near[b] |= bit(a)
            self.degree[a] += 1
            self.degree[b] += 1
        for e in range(hinges):
            left = self.joints[e].links
            while left:
                self.near[lowest_bit(left)] |= self.joints[e].links
                left &= left - 1
        self.joint_count = count

    cdef bint holds(self, Part part) noexcept nogil:
        cdef uint64_t having[MOST_LINKS + 1]  # joints → the links that have so many or more
        cdef uint64_t frame = bit(self.graph.frame) if self.graph.frame >= 0 else 0
        cdef int link, most = 0
        if part.links > self.graph.links or part.joint_count > self.joint_count:
            return False
        for link in range(part.links):
            most = max(most, min(part.degree[link], MOST_LINKS))
        memset(having, 0, (most + 1) * sizeof(uint64_t))
        for link in range(self.graph.links):
            having[min(self.degree[link], most)] |= bit(link)
        for link in range(most, 0, -1):
            having[link - 1] |= having[link]
        for link in range(part.links):
            self.allowed[link] = having[min(part.degree[link], most)]
        if part.frame >= 0:
            self.allowed[part.frame] &= frame
        return self.place(part, 0, frame if part.moving else 0)

    cdef bint place(self, Part part, int link, uint64_t used) noexcept nogil:
        cdef uint64_t candidates, joined
        if link == part.links:
            if part.plain and self.graph.nodes == self.graph.links:
                return True
            memset(self.taken, 0, self.joint_count)
            return self.match(part, 0, self.image_of(~<uint64_t>0 >> (64 - link)))
        candidates, joined = self.allowed[link] & ~used, part.earlier[link]
        while joined:
            candidates &= self.near[self.image[lowest_bit(joined)]]
            joined &= joined - 1
        while candidates:
            self.image[link] = lowest_bit(candidates)
            candidates &= candidates - 1
            if self.place(part, link + 1, used | bit(self.image[link])):
                return True
        return False

    cdef inline uint64_t image_of(self, uint64_t links) noexcept nogil:
        cdef uint64_t image = 0
        while links:
            image |= bit(self.image[lowest_bit(links)])
            links &= links - 1
        return image

    cdef bint match(self, Part part, int joint, uint64_t inside) noexcept nogil:
        """Find a joint of the graph for this joint of the part and for each later one."""
        if joint == part.joint_count:
            return True
        cdef uint64_t on = self.image_of(part.joints[joint].links)
        cdef int i, wanted = part.joints[joint].label
        cdef bint outer = popcount(on) == 1
        cdef const PartJoint* own
        for i in range(self.joint_count):
            own = self.joints + i
            if self.taken[i] or on & ~own.links or (outer and not own.links & ~inside):
                continue
            if own.label == wanted or (wanted == ANY_TYPE and own.label != INPUT):
                self.taken[i] = True
                if self.match(part, joint + 1, inside):
                    return True
                self.taken[i] = False
        return False
