from synth._ext.pairs cimport LinkPair, Pose, Rate, Constraint, Vector

# The pairs [first, cuts) of a group each mount one link, b, on an earlier one, a. Pairs [cuts, end)
# close its loops. Each mount that is no input has one unknown: a turn about its hinge, or a travel
# in units of the linkage's size.
cdef struct Group:
    int form, first, cuts, end
    int unknowns, rows
    double mode         # the sign that chooses a dyad's assembly mode
    double determinant  # it vanishes at a limit position and where branches cross


cdef class Closure:
    cdef list blocks
    cdef int link_count, pair_count, group_count, input_count
    cdef double size
    cdef bint meshed, cammed
    cdef LinkPair* pairs
    cdef Group* groups
    cdef int* mount    # by link: its pair
    cdef int* unknown  # by pair: its column in its group's Jacobian, or -1
    cdef double* inputs
    cdef Pose* poses
    cdef Pose* before  # the last poses that were accepted
    cdef double* slip  # by pair: the error of a mesh at `before`
    cdef Rate* rates
    cdef Constraint* rows
    cdef double* jacobian
    cdef double* matrix
    cdef double* errors
    cdef double* solution
    cdef double* turns
    cdef int* swaps
    cdef Vector* forces

    cdef void* allocate(self, size_t count, size_t size) except NULL
    cdef void place(self, int pair, double turn, double travel) noexcept nogil
    cdef double evaluate(self, const Group* group) noexcept nogil
    cdef double linearise(self, const Group* group) noexcept nogil
    cdef void solve(self, const Group* group) noexcept nogil
    cdef bint close(self, Group* group) noexcept nogil
    cdef void spread(
        self, const Group* group, int order, const double* given, const double* found
    ) noexcept nogil
    cdef void differentiate(
        self, const double* speeds, const double* accelerations, int watched, double* cosine
    ) noexcept nogil
    cdef double transmission(self, const Group* group, int link) noexcept nogil
