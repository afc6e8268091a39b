# The cycles of a skeleton, and the contour class that each place of the frame leaves.
#
# The cycles of a chain are those of its skeleton, and only their lengths depend on the strings. An
# element of the cycle space is a number, with a bit for each fundamental cycle. A *place* of the
# frame is a string (all its links leave the same cycles), a vertex, or nowhere. The cycles that
# avoid it span a subspace of dimension α, whose largest basic cycle butterfly.h finds.
#
# Places share work. Three cycles that avoid many places span a *core*, and the subspace of each of
# those places is a union of cosets of it. The minima within a coset are then found once for all.

cdef extern from "butterfly.h" nogil:
    enum:
        ABSENT
        CORE_LOOPS
        MINIMA
    void coset_minima(Batch* out, const Batch* lengths, int coset, const int* span) noexcept
    Batch largest_of_elements(int k, Batch* lengths, Batch* spare) noexcept
    Batch largest_of_cosets(int k, const Batch* minima, const int* cosets, Batch* spare) noexcept
    Batch largest_present(int k, const Batch* x, Batch* spare) noexcept

cdef enum:
    MAX_STRINGS = 36  # the places below this number are strings
    FIRST_VERTEX = MAX_STRINGS
    NOWHERE = FIRST_VERTEX + MAX_VERTICES
    PLACES = NOWHERE + 1  # a set of them fits 64 bits


cdef inline uint64_t only(int member) noexcept nogil:
    return <uint64_t>1 << member


cdef struct Place:
    uint64_t strings  # those that no contour can use
    int degree, alpha
    int basis[MAX_LOOPS]
    int* cosets  # where the minima of each of its cosets are; with no core, its elements


cdef struct Cycle:
    uint64_t strings, places  # that it passes
    int element


cdef struct Core:
    uint64_t places
    int span[8]
    int* cosets  # an element of each that the places need
    int count


@cython.final
cdef class CycleSpace(Workspace):
    cdef int loops, strings, cycle_count, core_count
    cdef int first_string[MAX_BUNDLES]
    cdef int bundle_of[MAX_STRINGS]
    cdef Place places[PLACES]
    cdef Core cores[PLACES]
    cdef uint64_t coreless  # the planned places with fewer than three contours
    cdef Cycle* cycles
    cdef uint64_t* members  # element → its strings
    cdef int* position      # element → where the minima of its coset are, or −1
    cdef int* lists         # room for the cosets of all places and cores
    cdef Batch* sums        # [four strings][a subset of them] → its pairs
    cdef Batch* lengths     # by element
    cdef Batch* minima
    cdef Batch* spare

    def __init__(self, int loops):
        if not 2 <= loops <= MAX_LOOPS:
            raise ValueError(f"a skeleton has 2 to {MAX_LOOPS} loops")
        cdef size_t size = 1 << loops
        self.loops = loops
        self.cycles = <Cycle*>self.take(size * sizeof(Cycle))
        self.members = <uint64_t*>self.take(size * sizeof(uint64_t))
        self.position, self.lists = self.ints(size), self.ints(PLACES * (size // 4 + 4))
        self.sums, self.lengths = new_batches(self, 4 * MAX_STRINGS), new_batches(self, size)
        self.minima, self.spare = new_batches(self, 2 * size), new_batches(self, 4 * size)

    cdef void load(self, const Skeleton* skeleton) noexcept nogil:
        """Number the strings bundle by bundle, and list the cycles."""
        cdef int b, v, _
        cdef Place* vertices = self.places + FIRST_VERTEX
        self.strings = 0
        for v in range(skeleton.vertices):
            vertices[v].strings, vertices[v].degree = 0, skeleton.degree[v]
        for b in range(skeleton.bundles):
            self.first_string[b] = self.strings
            for _ in range(skeleton.edges[b]):
                self.bundle_of[self.strings] = b
                self.places[self.strings].strings = only(self.strings)
                self.places[self.strings].degree = 2
                vertices[skeleton.a[b]].strings |= only(self.strings)
                vertices[skeleton.b[b]].strings |= only(self.strings)
                self.strings += 1
        self.list_elements(skeleton)
        self.list_cycles(skeleton)

    cdef void list_elements(self, const Skeleton* skeleton) noexcept nogil:
        cdef uint64_t path[MAX_VERTICES]  # from vertex 0, in a spanning tree
        cdef uint64_t cycle, left = only(self.strings) - 1
        cdef uint32_t reached = 1
        cdef int string, a, b, i, size = 1
        path[0] = self.members[0] = 0
        while left:
            for string in range(self.strings):
                a, b = skeleton.a[self.bundle_of[string]], skeleton.b[self.bundle_of[string]]
                if not reached >> a & 1:
                    a, b = b, a
                if not (left >> string & 1 and reached >> a & 1):
                    continue
                left ^= only(string)
                if reached >> b & 1:
                    cycle = path[a] ^ path[b] ^ only(string)
                    for i in range(size):
                        self.members[size + i] = self.members[i] ^ cycle
                    size *= 2
                else:
                    path[b] = path[a] | only(string)
                    reached |= 1U << b

    cdef void list_cycles(self, const Skeleton* skeleton) noexcept nogil:
        """An element is a cycle if a walk that never has a choice uses it up."""
        cdef uint64_t left, onward, places
        cdef int element, b, v
        self.cycle_count, self.lengths[0] = 0, batch_of(ABSENT)
        for element in range(1, 1 << self.loops):
            places = left = self.members[element]
            onward = only(lowest_bit(left))
            v = skeleton.a[self.bundle_of[lowest_bit(left)]]
            while onward and not onward & (onward - 1):
                b = self.bundle_of[lowest_bit(onward)]
                left ^= onward
                v ^= skeleton.a[b] ^ skeleton.b[b]
                if places >> (FIRST_VERTEX + v) & 1:
                    left = 1  # round a loop on the way
                    break
                places |= only(FIRST_VERTEX + v)
                onward = left & self.places[FIRST_VERTEX + v].strings
            self.lengths[element] = batch_of(ABSENT)
            if not left:
                self.cycles[self.cycle_count] = Cycle(self.members[element], places, element)
                self.cycle_count += 1

    cdef void find_subspace(self, Place* place) noexcept nogil:
        """Start from the whole space, and eliminate each of the place's strings in turn."""
        cdef uint64_t left = place.strings
        cdef int i, string, pivot, kept
        place.alpha = self.loops
        for i in range(self.loops):
            place.basis[i] = 1 << i
        while left:
            string, pivot, kept = lowest_bit(left), 0, 0
            left &= left - 1
            for i in range(place.alpha):
                place.basis[kept] = place.basis[i]
                if not self.members[place.basis[i]] >> string & 1:
                    kept += 1
                elif pivot:
                    place.basis[kept] ^= pivot
                    kept += 1
                else:
                    pivot = place.basis[i]
            place.alpha = kept

    cdef void plan(self, uint64_t wanted) noexcept nogil:
        """Find the subspaces of those places, and cores that serve them all."""
        cdef int* free_list = self.lists
        cdef uint64_t left = wanted
        cdef Place* place
        cdef int p
        self.coreless = self.core_count = 0
        while left:
            p = lowest_bit(left)
            left &= left - 1
            place = self.places + p
            self.find_subspace(place)
            place.cosets = free_list
            if place.alpha < CORE_LOOPS:
                self.coreless |= only(p)
                free_list += list_span(free_list, place.basis, place.alpha)
            else:
                free_list += 1 << (place.alpha - CORE_LOOPS)
        left = wanted & ~self.coreless
        while left:
            self.cores[self.core_count].cosets = free_list
            self.choose_core(self.cores + self.core_count, left)
            self.list_cosets(self.cores + self.core_count)
            free_list += self.cores[self.core_count].count
            left &= ~self.cores[self.core_count].places
            self.core_count += 1

    cdef void choose_core(self, Core* core, uint64_t places) noexcept nogil:
        """Greedily, three cycles that avoid the first of the places and most of the others."""
        cdef uint64_t first = only(lowest_bit(places))
        cdef int basis[3]
        cdef int rank, i, element, lost, least, best = 0
        basis[0] = basis[1] = 0
        for rank in range(CORE_LOOPS):
            least = PLACES + 1
            for i in range(self.cycle_count):
                lost, element = popcount(self.cycles[i].places & places), self.cycles[i].element
                if lost < least and not self.cycles[i].places & first:
                    if element not in (basis[0], basis[1], basis[0] ^ basis[1]):
                        least, best = lost, i
            basis[rank] = self.cycles[best].element
            places &= ~self.cycles[best].places
        core.places = places
        list_span(core.span, basis, CORE_LOOPS)

    cdef void list_cosets(self, Core* core) noexcept nogil:
        """Give each coset that a place of the core needs a position. Its least element names it."""
        cdef int reduced[MAX_LOOPS + 1]  # the core's basis, then the rest of a place's
        cdef uint64_t left = core.places
        cdef Place* place
        cdef int i, coset, rank = 0
        for i in range(CORE_LOOPS):
            rank = extend_basis(reduced, rank, core.span[1 << i])
        memset(self.position, 255, sizeof(int) << self.loops)
        core.count = 0
        while left:
            place, rank = self.places + lowest_bit(left), CORE_LOOPS
            left &= left - 1
            for i in range(place.alpha):
                rank = extend_basis(reduced, rank, place.basis[i])
            for i in range(list_span(place.cosets, reduced + CORE_LOOPS, rank - CORE_LOOPS)):
                coset = place.cosets[i]
                if self.position[coset] < 0:
                    self.position[coset], core.cosets[core.count] = MINIMA * core.count, coset
                    core.count += 1
                place.cosets[i] = self.position[coset]

    cdef void set_strings(self, const Batch* pairs) noexcept nogil:
        """Take the number of pairs along each string; ABSENT takes the string away."""
        cdef Batch* sums
        cdef Batch own
        cdef int part, bit, i
        for part in range((self.strings + 3) // 4):
            sums = self.sums + 16 * part
            for bit in range(4):
                own = pairs[4 * part + bit]
                for i in range(1 << bit):
                    sums[(1 << bit) + i] = batch_add(sums[i], own)

    cdef inline Batch pairs_along(self, uint64_t strings) noexcept nogil:
        return sum_of_parts(self.sums, strings, (self.strings + 3) // 4)

    cdef void measure_cycles(self) noexcept nogil:
        # A constant number of parts unrolls the sums.
        if self.strings <= 16:
            measure(self.lengths, self.cycles, self.cycle_count, self.sums, 4)
        elif self.strings <= 20:
            measure(self.lengths, self.cycles, self.cycle_count, self.sums, 5)
        else:
            measure(self.lengths, self.cycles, self.cycle_count, self.sums, MAX_STRINGS // 4)

    cdef void find_contours(self, Batch* contours, uint64_t wanted) noexcept nogil:
        """Set contours[p] for some of the planned places, from the measured cycles."""
        cdef uint64_t left = wanted & self.coreless
        cdef const Place* place
        cdef const Batch* lengths = self.lengths
        cdef Batch* minima = self.minima
        cdef Core core
        cdef int c, i, p
        while left:
            p = lowest_bit(left)
            left &= left - 1
            place = self.places + p
            for i in range(1 << place.alpha):
                minima[i] = lengths[place.cosets[i]]
            contours[p] = largest_of_elements(place.alpha, minima, self.spare)
        for c in range(self.core_count):
            core = self.cores[c]
            left = wanted & core.places
            for i in range(core.count if left else 0):
                coset_minima(minima + MINIMA * i, lengths, core.cosets[i], core.span)
            while left:
                p = lowest_bit(left)
                left &= left - 1
                place = self.places + p
                contours[p] = largest_of_cosets(
                    place.alpha - CORE_LOOPS, minima, place.cosets, self.spare
                )

    cdef Batch contour_of_rest(self, int p) noexcept nogil:
        """The contour class at a planned place, when strings have been taken away as well."""
        cdef const Place* place = self.places + p
        cdef int i, size = list_span(self.position, place.basis, place.alpha)
        for i in range(size):
            self.minima[2 * i] = self.lengths[self.position[i]]
            self.minima[2 * i + 1] = batch_of(ABSENT)
        return largest_present(place.alpha, self.minima, self.spare)


cdef Batch* new_batches(Workspace owner, size_t count) except NULL:
    return <Batch*>aligned(owner.take(count * sizeof(Batch) + 64))


cdef inline int list_span(int* out, const int* basis, int rank) noexcept nogil:
    cdef int bit, i
    out[0] = 0
    for bit in range(rank):
        for i in range(1 << bit):
            out[(1 << bit) + i] = out[i] ^ basis[bit]
    return 1 << rank


cdef inline int extend_basis(int* basis, int rank, int element) noexcept nogil:
    """Add the element unless it depends on the basis. None has the top bit of an earlier one."""
    cdef int i
    for i in range(rank):
        element = min(element, element ^ basis[i])
    basis[rank] = element
    return rank + (element != 0)


cdef inline Batch sum_of_parts(const Batch* sums, uint64_t strings, int parts) noexcept nogil:
    cdef Batch total = sums[strings & 15]
    cdef int _
    for _ in range(1, parts):
        sums += 16
        strings >>= 4
        total = batch_add(total, sums[strings & 15])
    return total


cdef inline void measure(
    Batch* lengths, const Cycle* cycles, int count, const Batch* sums, int parts
) noexcept nogil:
    cdef int i
    for i in range(count):
        lengths[cycles[i].element] = sum_of_parts(sums, cycles[i].strings, parts)
