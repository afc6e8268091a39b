"""Closing the loops of a spatial linkage, a group at a time, and finding its rates.

Every pair is a series of elementary motions: a turn (with a pitch, for a screw), a slide, or a
ball. Each motion is a node of a tree that grows from the ground, node 0, and a node's pose is its
parent's times that motion. A loop is closed by a tie between two nodes: a common point in place of
a ball, or else a weld. An idle freedom has a tie of its own, which forbids a link's speed about or
along one of its axes, and so has no error of position.

A group has at least as many equations as unknowns, and more if it is overconstrained. It is closed
by the method of Gauss and Newton, with the Jacobian factorised by modified Gram-Schmidt. The same
factors give the velocities and accelerations.

A node comes after its parent, and a group's nodes and ties are consecutive. Lengths are in units of
the linkage's size. In `speeds` and `accelerations`, a ball has its angular rates, in its parent's
axes, in the last three of its four places.
"""

cimport cython
from libc.math cimport INFINITY, atan2, cos, sin, sqrt
from libc.string cimport memcpy, memset

from synth._ext.screws cimport (
    acceleration_at,
    compose,
    cross,
    dot,
    from_quaternion,
    minus,
    normalise,
    placed,
    plus,
    scaled,
    spin,
    turned,
    vector,
    velocity_at,
)

cdef double EXACT = 1e-15, CLOSE_ENOUGH = 1e-13  # errors, for coordinates of magnitude 1
cdef double TINY = 1e-150
cdef int MOST_ITERATIONS = 12


@cython.auto_pickle(False)
cdef class Loops:
    def __init__(
        self,
        const int[:, ::1] nodes,
        const double[:, ::1] node_vectors,
        const int[:, ::1] ties,
        const double[:, ::1] tie_vectors,
        const int[:, ::1] groups,
        int width,
    ):
        """The rows of the tables hold the fields of Node, Tie and Group in their order."""
        cdef Py_ssize_t k, most = 1
        cdef Group* group
        if len(nodes) != len(node_vectors) or len(ties) != len(tie_vectors) or not len(nodes):
            raise ValueError("the tables do not fit each other")
        self.memory = []
        self.node_count, self.group_count, self.width = len(nodes), len(groups), width
        self.magnitude, self.slack = 1, 0
        self.nodes = <Node*> self.allocate(len(nodes), sizeof(Node))
        self.ties = <Tie*> self.allocate(len(ties), sizeof(Tie))
        self.groups = <Group*> self.allocate(len(groups), sizeof(Group))
        for k in range(len(nodes)):
            memcpy(&self.nodes[k].parent, &nodes[k, 0], 4 * sizeof(int))
            self.nodes[k].point = vector_at(&node_vectors[k, 0])
            self.nodes[k].axis = vector_at(&node_vectors[k, 3])
            self.nodes[k].pitch = node_vectors[k, 6]
        for k in range(len(ties)):
            memcpy(&self.ties[k].kind, &ties[k, 0], 4 * sizeof(int))
            self.ties[k].point = vector_at(&tie_vectors[k, 0])
            self.ties[k].axis = vector_at(&tie_vectors[k, 3])
        for k in range(len(groups)):
            group = self.groups + k
            memcpy(&group.first_node, &groups[k, 0], 6 * sizeof(int))
            group.basis = <double*> self.allocate(group.rows * group.columns, sizeof(double))
            group.triangle = <double*> self.allocate(group.columns * group.columns, sizeof(double))
            most = max(most, group.rows, group.columns)
        self.poses = <Pose*> self.allocate(len(nodes), sizeof(Pose))
        self.poses[0].x.x = self.poses[0].y.y = self.poses[0].z.z = 1
        self.twists = <Twist*> self.allocate(len(nodes), sizeof(Twist))
        self.changes = <Twist*> self.allocate(len(nodes), sizeof(Twist))
        self.state = <double*> self.allocate(width, sizeof(double))
        self.speeds = <double*> self.allocate(width, sizeof(double))
        self.accelerations = <double*> self.allocate(width, sizeof(double))
        self.residual = <double*> self.allocate(most, sizeof(double))
        self.solution = <double*> self.allocate(most, sizeof(double))

    cdef void* allocate(self, Py_ssize_t count, Py_ssize_t size) except NULL:
        """Zeroed memory that lasts as long as this object."""
        cdef bytearray block = bytearray(max(count, 1) * size)
        self.memory.append(block)
        return <char*> block

    def evaluate(
        self,
        const double[::1] state,
        double[:, ::1] poses,
        double[::1] residual,
        double[:, ::1] columns=None,
    ):
        """For a linkage of one group: write the nodes' poses, the errors, and the Jacobian's
        columns in a state that need not close.
        """
        cdef Group* group = self.groups
        cdef bint fits = self.group_count == 1 and len(state) == self.width
        fits = fits and len(residual) == group.rows
        fits = fits and poses.shape[0] == self.node_count and poses.shape[1] == 12
        if fits and columns is not None:
            fits = columns.shape[0] == group.columns and columns.shape[1] == group.rows
        if not fits:
            raise ValueError("the arrays do not fit the linkage")
        memcpy(self.state, &state[0], self.width * sizeof(double))
        self.place(group)
        self.measure(group)
        memcpy(&poses[0, 0], self.poses, self.node_count * sizeof(Pose))
        if group.rows:
            memcpy(&residual[0], self.residual, group.rows * sizeof(double))
        if columns is not None and group.rows and group.columns:
            self.linearise(group)
            memcpy(&columns[0, 0], group.basis, group.rows * group.columns * sizeof(double))

    def step(self, double[::1] state, const double[::1] change):
        """For a linkage of one group: change the unknowns of a state, in place."""
        cdef Group* group = self.groups
        cdef int k
        if self.group_count != 1 or len(state) != self.width or len(change) != group.columns:
            raise ValueError("the arrays do not fit the linkage")
        memcpy(self.state, &state[0], self.width * sizeof(double))
        for k in range(group.columns):
            self.solution[k] = change[k]
        self.correct(group)
        memcpy(&state[0], self.state, self.width * sizeof(double))

    cdef void place(self, const Group* group) noexcept nogil:
        """Find the poses of a group's nodes from the state."""
        cdef int k
        cdef const Node* node
        cdef const Pose* parent
        cdef double* value
        cdef Pose motion
        for k in range(group.first_node, group.end_node):
            node = self.nodes + k
            parent, value = self.poses + node.parent, self.state + node.place
            if node.kind == SLIDE:
                self.poses[k] = parent[0]
                self.poses[k].shift = placed(parent, scaled(node.axis, value[0]))
                continue
            if node.kind == BALL:
                normalise(value)
                from_quaternion(&motion, value[0], vector_at(value + 1), node.point)
            else:
                from_quaternion(
                    &motion, cos(value[0] / 2), scaled(node.axis, sin(value[0] / 2)), node.point
                )
                motion.shift = plus(motion.shift, scaled(node.axis, node.pitch * value[0]))
            if node.parent:
                compose(parent, &motion, self.poses + k)
            else:
                self.poses[k] = motion

    cdef double measure(self, const Group* group) noexcept nogil:
        """Find the errors of a group's ties, and return the sum of their squares."""
        cdef int k
        cdef const Tie* tie
        cdef const Pose* a
        cdef const Pose* b
        cdef Vector error
        cdef double total = 0
        for k in range(group.first_tie, group.end_tie):
            tie = self.ties + k
            if tie.kind > WELD:
                self.residual[tie.row] = 0
                continue
            a, b = self.poses + tie.a, self.poses + tie.b
            error = minus(placed(a, tie.point), placed(b, tie.point))
            store(self.residual + tie.row, error)
            total += dot(error, error)
            if tie.kind == WELD:
                error = rotation_between(a, b)
                store(self.residual + tie.row + 3, error)
                total += dot(error, error)
        return total

    cdef void linearise(self, const Group* group) noexcept nogil:
        """Write the Jacobian into `basis`."""
        cdef int k
        memset(group.basis, 0, group.rows * group.columns * sizeof(double))
        for k in range(group.first_tie, group.end_tie):
            self.add_path(group, self.ties + k, self.ties[k].a, 1)
            self.add_path(group, self.ties + k, self.ties[k].b, -1)

    cdef void add_path(self, const Group* group, const Tie* tie, int k, double sign) noexcept nogil:
        """Add what the unknowns between a node and the earlier groups do to a tie."""
        cdef Vector point = placed(self.poses + k, tie.point), arm, turn, move
        cdef Vector axis = turned(self.poses + k, tie.axis)
        cdef const Node* node
        cdef const Pose* parent
        cdef double* entry
        cdef int j
        while k >= group.first_node:
            node = self.nodes + k
            k, parent = node.parent, self.poses + node.parent
            if node.column < 0:
                continue
            arm = minus(point, placed(parent, node.point))
            for j in range(3 if node.kind == BALL else 1):
                turn = vector(j == 0, j == 1, j == 2) if node.kind == BALL else node.axis
                turn = scaled(turned(parent, turn), sign)
                if node.kind == SLIDE:
                    move, turn = turn, vector(0, 0, 0)
                else:
                    move = plus(cross(turn, arm), scaled(turn, node.pitch))
                entry = group.basis + (node.column + j) * group.rows + tie.row
                if tie.kind > WELD:
                    entry[0] += dot(axis, turn if tie.kind == NO_SPIN else move)
                    continue
                store(entry, plus(vector_at(entry), move))
                if tie.kind == WELD:
                    store(entry + 3, plus(vector_at(entry + 3), turn))

    cdef void factorise(self, const Group* group) noexcept nogil:
        """Factorise the Jacobian. The diagonal of R is positive, so Q changes smoothly with the
        pose, and a column of it turns over where the group passes a singular one.
        """
        cdef int i, j, k, rows = group.rows
        cdef double* column
        cdef double* upper
        cdef double factor
        self.linearise(group)
        for j in range(group.columns):
            column, upper = group.basis + j * rows, group.triangle + j * group.columns
            for i in range(j):
                upper[i] = remove_part(column, group.basis + i * rows, rows)
            factor = 0
            for k in range(rows):
                factor += column[k] * column[k]
            upper[j] = sqrt(factor) + TINY
            factor = 1 / upper[j]
            for k in range(rows):
                column[k] *= factor

    cdef double solve(self, const Group* group) noexcept nogil:
        """Find the `solution` that cancels most of `residual`, and leave the rest there. Return
        the size of the part that it cancels.
        """
        cdef int i, j
        cdef double total = 0
        cdef double* x = self.solution
        cdef const double* upper
        for j in range(group.columns):
            x[j] = -remove_part(self.residual, group.basis + j * group.rows, group.rows)
            total += x[j] * x[j]
        for j in range(group.columns - 1, -1, -1):
            upper = group.triangle + j * group.columns
            x[j] /= upper[j]
            for i in range(j):
                x[i] -= upper[i] * x[j]
        return sqrt(total)

    cdef void correct(self, const Group* group) noexcept nogil:
        """Add `solution` to the state."""
        cdef int k, j
        cdef const Node* node
        cdef double* value
        cdef double change[4]
        for k in range(group.first_node, group.end_node):
            node = self.nodes + k
            value = self.state + node.place
            if node.column >= 0 and node.kind == BALL:
                spin(scaled(vector_at(self.solution + node.column), 0.5), value, change)
                for j in range(4):
                    value[j] += change[j]
                normalise(value)
            elif node.column >= 0:
                value[0] += self.solution[node.column]

    cdef int close(self, const Group* group) noexcept nogil:
        """Close a group from a state nearby. Its poses and factors are then those of the state."""
        cdef double square, error, before = INFINITY
        cdef double exact = EXACT * self.magnitude, enough = CLOSE_ENOUGH * self.magnitude
        cdef int _
        for _ in range(MOST_ITERATIONS):
            self.place(group)
            square = self.measure(group)
            self.factorise(group)
            error = self.solve(group)
            # Where errors are left over, the method converges only linearly.
            if error < exact + 1e-9 * sqrt(square) or (error < enough and error > before / 4):
                return CLOSED if sqrt(square) < self.slack + 2 * enough else JAMMED
            if not error < before:
                break
            before = error
            self.correct(group)
        return OPEN

    cdef void carry(self, const Group* group, bint second) noexcept nogil:
        """Find the twists of a group's nodes, or with `second` their derivatives."""
        cdef int k
        cdef const Node* node
        cdef const Twist* base
        cdef Twist own, change
        for k in range(group.first_node, group.end_node):
            node = self.nodes + k
            base = self.twists + node.parent
            own = twist_of(node, self.poses + node.parent, self.speeds)
            if not second:
                self.twists[k].turn = plus(base.turn, own.turn)
                self.twists[k].move = plus(base.move, own.move)
                continue
            change = twist_of(node, self.poses + node.parent, self.accelerations)
            change.turn = plus(change.turn, cross(base.turn, own.turn))
            change.move = plus(change.move, cross(base.turn, own.move))
            change.move = plus(change.move, cross(base.move, own.turn))
            self.changes[k].turn = plus(self.changes[node.parent].turn, change.turn)
            self.changes[k].move = plus(self.changes[node.parent].move, change.move)

    cdef void differentiate(self, const Group* group) noexcept nogil:
        """Find a factorised group's rates from the prescribed ones.

        With the unknown rates at zero the ties part at some rate, which the solution cancels.
        """
        cdef int order, k, j
        cdef double* rates
        cdef const Node* node
        for order in range(2):
            rates = self.accelerations if order else self.speeds
            for k in range(group.first_node, group.end_node):
                node = self.nodes + k
                for j in range(0 if node.column < 0 else 4 if node.kind == BALL else 1):
                    rates[node.place + j] = 0
            self.carry(group, order)
            if not group.columns:
                continue
            for k in range(group.first_tie, group.end_tie):
                parting(self.ties + k, self.poses, self.twists, self.changes, order, self.residual)
            self.solve(group)
            for k in range(group.first_node, group.end_node):
                node = self.nodes + k
                if node.column >= 0 and node.kind == BALL:
                    store(rates + node.place + 1, vector_at(self.solution + node.column))
                elif node.column >= 0:
                    rates[node.place] = self.solution[node.column]
            self.carry(group, order)


cdef inline Vector vector_at(const double* values) noexcept nogil:
    return vector(values[0], values[1], values[2])


cdef inline void store(double* values, Vector a) noexcept nogil:
    values[0], values[1], values[2] = a.x, a.y, a.z


cdef inline double remove_part(double* column, const double* unit, int rows) noexcept nogil:
    """Take from a column its part along a unit column, and return the size of that part."""
    cdef double part = 0
    cdef int k
    for k in range(rows):
        part += column[k] * unit[k]
    for k in range(rows):
        column[k] -= part * unit[k]
    return part


cdef inline Vector rotation_between(const Pose* a, const Pose* b) noexcept nogil:
    """The axis times the angle of the rotation from b to a."""
    cdef Vector twice_sine = vector(
        dot(a.z, b.y) - dot(a.y, b.z), dot(a.x, b.z) - dot(a.z, b.x), dot(a.y, b.x) - dot(a.x, b.y)
    )
    cdef double twice_cosine = dot(a.x, b.x) + dot(a.y, b.y) + dot(a.z, b.z) - 1, size
    if twice_cosine > 2 - 1e-10:
        return scaled(twice_sine, 0.5)
    size = sqrt(dot(twice_sine, twice_sine))
    if size < 1e-12:  # half a turn, about an axis that this form cannot tell
        return vector(1, 2, 2)
    return scaled(twice_sine, atan2(size, twice_cosine) / size)


cdef inline Twist twist_of(
    const Node* node, const Pose* parent, const double* rates
) noexcept nogil:
    """The twist of a node against its parent."""
    cdef Twist twist
    cdef Vector along
    if node.kind == BALL:
        along = turned(parent, vector_at(rates + node.place + 1))
    else:
        along = scaled(turned(parent, node.axis), rates[node.place])
    if node.kind == SLIDE:
        twist.turn, twist.move = vector(0, 0, 0), along
    else:
        twist.turn = along
        twist.move = plus(cross(placed(parent, node.point), along), scaled(along, node.pitch))
    return twist


cdef inline void parting(
    const Tie* tie, const Pose* poses, const Twist* twists, const Twist* changes, bint second,
    double* residual,
) noexcept nogil:
    """Write the first or the second derivative of a tie's errors."""
    cdef const Twist* rates = changes if second else twists
    cdef int a = tie.a, b = tie.b
    cdef Vector point = placed(poses + a, tie.point), axis, move
    cdef Vector turn = minus(rates[a].turn, rates[b].turn)
    if second:
        move = minus(
            acceleration_at(twists + a, changes + a, point),
            acceleration_at(twists + b, changes + b, point),
        )
    else:
        move = minus(velocity_at(twists + a, point), velocity_at(twists + b, point))
    if tie.kind <= WELD:
        store(residual + tie.row, move)
        if tie.kind == WELD:
            store(residual + tie.row + 3, turn)
        return
    axis = turned(poses + a, tie.axis)
    residual[tie.row] = dot(axis, turn if tie.kind == NO_SPIN else move)
    if second and tie.kind == NO_SLIP:  # the axis turns with the link
        residual[tie.row] += dot(cross(twists[a].turn, axis), velocity_at(twists + a, point))
