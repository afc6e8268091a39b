from synth._ext.screws cimport Pose, Twist, Vector


cdef enum:
    # The kinds of node.
    TURN, SLIDE, BALL

cdef enum:
    # The kinds of tie.
    POINT, WELD, NO_SPIN, NO_SLIP

cdef enum:
    # What comes of closing a group.
    CLOSED, OPEN, JAMMED


cdef struct Node:
    int parent, kind
    int place  # of its coordinate in the state; a ball has the four of a quaternion
    int column  # in the Jacobian of its group; -1 if the coordinate is prescribed
    Vector point, axis
    double pitch


cdef struct Tie:
    int kind, a, b, row
    Vector point, axis


cdef struct Group:
    int first_node, end_node, first_tie, end_tie, rows, columns
    double* basis  # Q of the Jacobian, by columns
    double* triangle  # its R, by columns


cdef class Loops:
    cdef Node* nodes
    cdef Tie* ties
    cdef Group* groups
    cdef Pose* poses
    cdef Twist* twists
    cdef Twist* changes
    cdef double* state
    cdef double* speeds
    cdef double* accelerations
    cdef double* residual
    cdef double* solution
    cdef int node_count, group_count, width
    cdef double magnitude, slack
    cdef list memory

    cdef void* allocate(self, Py_ssize_t count, Py_ssize_t size) except NULL
    cdef void place(self, const Group* group) noexcept nogil
    cdef double measure(self, const Group* group) noexcept nogil
    cdef void linearise(self, const Group* group) noexcept nogil
    cdef void add_path(self, const Group* group, const Tie* tie, int k, double sign) noexcept nogil
    cdef void factorise(self, const Group* group) noexcept nogil
    cdef double solve(self, const Group* group) noexcept nogil
    cdef void correct(self, const Group* group) noexcept nogil
    cdef int close(self, const Group* group) noexcept nogil
    cdef void carry(self, const Group* group, bint second) noexcept nogil
    cdef void differentiate(self, const Group* group) noexcept nogil
