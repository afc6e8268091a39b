# distutils: define_macros=CYTHON_CCOMPLEX=0
"""One position of a linkage: closing the loops of each group, and the rates that follow.

Every link is mounted on an earlier one by a hinge or a slider, so the unknowns are the turns and
travels of those mounts, and the equations are those of the other pairs. A dyad is closed by
formula, any other group by Newton's method, and a redundant one by least squares. Velocities and
accelerations solve the same Jacobian.

The mounts hold exactly at all times. A group moves none but its own links.
"""

cimport cython
from libc.math cimport NAN, cos, fabs, sin, sqrt
from libc.string cimport memset

from synth._ext.dense cimport factorise, substitute
from synth._ext.dyads cimport GENERAL, guide, pin, slide, solve_dyad
from synth._ext.pairs cimport (
    HINGE,
    MESH,
    RACK,
    acceleration_at,
    cross,
    dot,
    first_rate,
    is_toothed,
    normal,
    placed,
    relative,
    rolled,
    rows_of,
    scaled,
    second_rate,
    vector,
    velocity_at,
    write_rows,
)

cdef double CLOSED = 2e-14
cdef double CONSISTENT = 1e-9  # how well redundant constraints must agree with the others
cdef int ITERATIONS = 12


cdef inline Vector turned(Vector rotation, double angle) noexcept nogil:
    cdef double square = angle * angle
    if square > 1e-3:
        rotation = rotation * vector(cos(angle), sin(angle))
    else:
        rotation = rotation * vector(
            1 - square * (1 / 2.0 - square * (1 / 24.0 - square * (1 / 720.0))),
            angle * (1 - square * (1 / 6.0 - square * (1 / 120.0 - square * (1 / 5040.0)))),
        )
    return scaled(rotation, 1.5 - 0.5 * dot(rotation, rotation))


cdef inline double effort(
    const LinkPair* mount, Vector pivot, Vector force, double moment, Vector near, double size
) noexcept nogil:
    """A force times the speed of its line's point nearest `near`, while a link moves on its mount
    at unit rate.
    """
    cdef double square = dot(force, force)
    if square == 0 or mount.kind != HINGE:
        return sqrt(square) * size
    near = near - pivot - scaled(normal(force), (moment - cross(near, force)) / square)
    return sqrt(square * dot(near, near))


@cython.auto_pickle(False)
cdef class Closure:
    """`pairs` has rows (kind, a, b, input, sense) and `groups` rows (form, first, cuts, end).

    Link 0 is the ground. `cams` has (pair, pieces, follower, offset) for the profile of each cam.
    """

    def __init__(
        self, const int[:, ::1] pairs, const int[:, ::1] groups, int inputs, double size, cams=()
    ):
        cdef const double complex[:, ::1] pieces
        cdef int g, k, most = 1
        cdef Group* group
        self.blocks = []
        self.pair_count, self.group_count = len(pairs), len(groups)
        self.input_count, self.size = inputs, size
        self.link_count = 1 + sum([groups[g, 2] - groups[g, 1] for g in range(self.group_count)])
        self.pairs = <LinkPair*> self.allocate(self.pair_count, sizeof(LinkPair))
        self.groups = <Group*> self.allocate(self.group_count, sizeof(Group))
        self.mount = <int*> self.allocate(self.link_count, sizeof(int))
        self.unknown = <int*> self.allocate(self.pair_count, sizeof(int))
        self.mount[0] = -1
        for k in range(self.pair_count):
            self.pairs[k].kind = pairs[k, 0]
            self.pairs[k].a, self.pairs[k].b = pairs[k, 1], pairs[k, 2]
            self.pairs[k].input, self.pairs[k].sense = pairs[k, 3], pairs[k, 4]
            self.meshed |= is_toothed(pairs[k, 0])
        for k, pieces, follower, offset in cams:
            self.blocks.append(pieces)
            self.pairs[k].profile.pieces = <const Vector*> &pieces[0, 0]
            self.pairs[k].profile.count, self.pairs[k].profile.follower = len(pieces), follower
            self.pairs[k].profile.offset, self.cammed = offset, True
        for g in range(self.group_count):
            group = self.groups + g
            group.form, group.first = groups[g, 0], groups[g, 1]
            group.cuts, group.end = groups[g, 2], groups[g, 3]
            for k in range(group.first, group.cuts):
                self.mount[self.pairs[k].b] = k
                self.unknown[k] = group.unknowns if self.pairs[k].input < 0 else -1
                group.unknowns += self.pairs[k].input < 0
            for k in range(group.cuts, group.end):
                group.rows += rows_of(self.pairs[k].kind)
            most = max(most, group.rows, group.unknowns)
        self.inputs = <double*> self.allocate(inputs, sizeof(double))
        self.poses = <Pose*> self.allocate(self.link_count, sizeof(Pose))
        self.before = <Pose*> self.allocate(self.link_count, sizeof(Pose))
        self.slip = <double*> self.allocate(self.pair_count, sizeof(double))
        self.rates = <Rate*> self.allocate(self.link_count, sizeof(Rate))
        self.rows = <Constraint*> self.allocate(most, sizeof(Constraint))
        self.jacobian = <double*> self.allocate(most * most, sizeof(double))
        self.matrix = <double*> self.allocate(most * most, sizeof(double))
        self.errors = <double*> self.allocate(most, sizeof(double))
        self.solution = <double*> self.allocate(most, sizeof(double))
        self.swaps = <int*> self.allocate(most, sizeof(int))
        self.turns = <double*> self.allocate(self.link_count, sizeof(double))
        self.forces = <Vector*> self.allocate(self.link_count, sizeof(Vector))

    cdef void* allocate(self, size_t count, size_t size) except NULL:
        """Zeroed memory that lives as long as this object."""
        cdef bytearray block = bytearray(count * size + 16)
        self.blocks.append(block)
        return <char*> block

    cdef void place(self, int k, double turn, double travel) noexcept nogil:
        """Put the link of a mount on its parent, further by `turn` or `travel` unless an input
        decides.
        """
        cdef LinkPair* pair = self.pairs + k
        cdef Pose* pose = self.poses + pair.b
        cdef Vector rotation
        cdef double value = pair.sense * self.inputs[pair.input] if pair.input >= 0 else 0
        if pair.kind != HINGE:
            slide(pose, guide(pair, self.poses), value if pair.input >= 0 else pose.travel + travel)
            return
        if pair.input >= 0:
            rotation = self.poses[pair.a].rotation * vector(cos(value), sin(value))
        else:
            rotation = turned(pose.rotation, turn)
        pin(pair, self.poses, placed(self.poses + pair.a, pair.on_a), rotation)

    cdef double evaluate(self, const Group* group) noexcept nogil:
        """Write the group's equations, and return their error against the size of the numbers in
        them.
        """
        cdef int k, r = 0
        cdef double error = 0, scale = self.size
        for k in range(group.cuts, group.end):
            r += write_rows(self.pairs + k, self.poses, self.size, self.rows + r)
            if is_toothed(self.pairs[k].kind):
                self.rows[r - 1].error = (
                    self.slip[k] + rolled(self.pairs + k, self.poses, self.before)
                )
            scale = max(scale, fabs(self.rows[r - 1].at_b.real) + fabs(self.rows[r - 1].at_b.imag))
        for r in range(group.rows):
            self.errors[r] = self.rows[r].error
            error += fabs(self.errors[r])
        return error / (scale * group.rows) if group.rows else 0

    cdef double linearise(self, const Group* group) noexcept nogil:
        """Factorise the Jacobian of the equations last written, and return its determinant."""
        cdef int n = group.unknowns, r, i, j, k, _
        cdef bint square = group.rows == n
        cdef double* jacobian = self.matrix if square else self.jacobian
        cdef Constraint* row
        cdef LinkPair* pair
        cdef Vector force, point, pivot
        cdef double couple, total, unit = 1 / self.size
        memset(jacobian, 0, group.rows * n * sizeof(double))
        for r in range(group.rows):
            row = self.rows + r
            k, force, point, couple = self.mount[row.b], row.force, row.at_b, row.couple_b
            for _ in range(2):
                while k >= group.first:
                    pair = self.pairs + k
                    if pair.input < 0:
                        pivot = placed(self.poses + pair.b, pair.on_b)
                        jacobian[r * n + self.unknown[k]] += (
                            unit * (cross(point - pivot, force) + couple)
                            if pair.kind == HINGE
                            else dot(force, self.poses[pair.b].rotation * pair.along_b)
                        )
                    k = self.mount[pair.a]
                k, force, point, couple = self.mount[row.a], -row.force, row.at_a, row.couple_a
        if square:
            return factorise(self.matrix, n, self.swaps)
        for i in range(n):  # redundant equations: least squares
            for j in range(n):
                total = 0
                for r in range(group.rows):
                    total += jacobian[r * n + i] * jacobian[r * n + j]
                self.matrix[i * n + j] = total
        return sqrt(fabs(factorise(self.matrix, n, self.swaps)))

    cdef void solve(self, const Group* group) noexcept nogil:
        """Find the `solution` that cancels `errors`."""
        cdef int n = group.unknowns, i, r
        cdef double unit = -1 / self.size
        for i in range(n):
            if group.rows == n:
                self.solution[i] = unit * self.errors[i]
            else:
                self.solution[i] = 0
                for r in range(group.rows):
                    self.solution[i] += unit * self.jacobian[r * n + i] * self.errors[r]
        substitute(self.matrix, n, self.swaps, self.solution)

    cdef bint close(self, Group* group) noexcept nogil:
        """Close a dyad on its mode, or correct another group's poses for as long as Newton's method
        contracts.
        """
        cdef int _, k
        cdef double error, step, change, last = 0.5
        cdef LinkPair* pair
        if group.form != GENERAL:
            group.determinant = solve_dyad(
                group.form, self.pairs + group.first, self.poses, group.mode
            )
            return group.determinant != 0
        if group.unknowns == 0:
            group.determinant = 1
            return group.rows == 0 or self.evaluate(group) <= CONSISTENT
        self.evaluate(group)
        for _ in range(ITERATIONS):
            group.determinant = self.linearise(group)
            self.solve(group)
            step = 0
            for k in range(group.first, group.cuts):
                pair = self.pairs + k
                change = self.solution[self.unknown[k]] if pair.input < 0 else 0
                step += change * change
                self.turns[pair.b] = change if pair.kind == HINGE else 0
                if self.mount[pair.a] >= group.first:
                    self.turns[pair.b] += self.turns[pair.a]
                self.place(k, self.turns[pair.b], change * self.size)
            error = self.evaluate(group)
            if not step <= last / 2:
                return group.rows > group.unknowns and step < 1e-16 and error <= CONSISTENT
            if error <= CLOSED:
                return True
            if step < 1e-26:
                return error <= CONSISTENT
            last = step
        return False

    cdef void spread(
        self, const Group* group, int order, const double* given, const double* found
    ) noexcept nogil:
        """Carry velocities (order 1) or accelerations (2) out along the mounts.

        Unknowns not `found` count as 0.
        """
        cdef int k
        cdef LinkPair* pair
        cdef Pose* pose
        cdef Rate* parent
        cdef Rate* rate
        cdef Vector arm, along
        cdef double change
        for k in range(group.first, group.cuts):
            pair = self.pairs + k
            pose, parent, rate = self.poses + pair.b, self.rates + pair.a, self.rates + pair.b
            if pair.input >= 0:
                change = pair.sense * given[pair.input]
            elif found == NULL:
                change = 0
            else:
                change = found[self.unknown[k]] * (1 if pair.kind == HINGE else self.size)
            if pair.kind == HINGE:
                arm = pose.rotation * pair.on_b
                if order == 1:
                    rate.omega = parent.omega + change
                    rate.velocity = velocity_at(self.poses + pair.a, parent, pose.origin + arm)
                    rate.velocity = rate.velocity - scaled(normal(arm), rate.omega)
                else:
                    rate.alpha = parent.alpha + change
                    rate.acceleration = acceleration_at(
                        self.poses + pair.a, parent, pose.origin + arm
                    )
                    arm = arm * vector(-rate.omega * rate.omega, rate.alpha)
                    rate.acceleration = rate.acceleration - arm
                continue
            along = scaled(pose.rotation * pair.along_b, change)
            arm = velocity_at(self.poses + pair.a, parent, pose.origin)
            if order == 1:
                rate.omega, rate.velocity = parent.omega, arm + along
            else:
                rate.alpha = parent.alpha
                rate.acceleration = (
                    acceleration_at(self.poses + pair.a, parent, pose.origin)
                    + along
                    + scaled(normal(rate.velocity - arm), 2 * rate.omega)
                )

    cdef void differentiate(
        self, const double* speeds, const double* accelerations, int watched, double* cosine
    ) noexcept nogil:
        """Find every link's rates, and the cosine of the pressure angle of the link `watched`,
        unless that is 0.
        """
        cdef int g, k, r, _
        cdef Group* group
        for g in range(self.group_count):
            group = self.groups + g
            self.spread(group, 1, speeds, NULL)
            if group.unknowns:
                self.evaluate(group)
                self.linearise(group)
                for r in range(group.rows):
                    self.errors[r] = first_rate(self.rows + r, self.poses, self.rates)
                self.solve(group)
                self.spread(group, 1, speeds, self.solution)
            self.spread(group, 2, accelerations, NULL)
            if group.unknowns:
                r = 0
                for k in range(group.cuts, group.end):
                    for _ in range(rows_of(self.pairs[k].kind)):
                        self.errors[r] = second_rate(
                            self.pairs + k, self.rows + r, self.poses, self.rates
                        )
                        r += 1
                self.solve(group)
                self.spread(group, 2, accelerations, self.solution)
            if group.first <= self.mount[watched] < group.cuts:
                cosine[0] = self.transmission(group, watched)

    cdef double transmission(self, const Group* group, int link) noexcept nogil:
        """The power that a load on the link alone takes, over the sum of force times speed at the
        pairs that drive it.

        With one such pair this is the cosine of the pressure angle. `turns` holds moments about the
        ground's origin.
        """
        cdef LinkPair* mount = self.pairs + self.mount[link]
        cdef LinkPair* pair
        cdef Constraint* row = self.rows
        cdef Vector pivot = placed(self.poses + link, mount.on_b), force
        cdef double total = 0, moment, share
        cdef int k, _
        if group.rows != group.unknowns or mount.input >= 0:
            return NAN
        for k in range(group.first, group.cuts):
            self.forces[self.pairs[k].b], self.turns[self.pairs[k].b] = vector(0, 0), 0
        for k in range(group.cuts, group.end):
            pair, force, moment = self.pairs + k, vector(0, 0), 0
            for _ in range(rows_of(pair.kind)):
                memset(self.errors, 0, group.rows * sizeof(double))
                self.errors[row - self.rows] = 1
                self.solve(group)
                share = self.solution[self.unknown[self.mount[link]]]
                force = force + scaled(row.force, share)
                moment += share * (cross(row.at_b, row.force) + row.couple_b)
                row += 1
            self.forces[pair.b] = self.forces[pair.b] + force
            self.forces[pair.a] = self.forces[pair.a] - force
            self.turns[pair.b] += moment
            self.turns[pair.a] -= moment
            if pair.a == link or pair.b == link:
                total += effort(mount, pivot, force, moment, _contact(pair, row - 1), self.size)
        for k in range(group.cuts - 1, self.mount[link], -1):
            pair = self.pairs + k
            self.forces[pair.a] = self.forces[pair.a] + self.forces[pair.b]
            self.turns[pair.a] += self.turns[pair.b]
            if pair.a == link:
                force, moment = self.forces[pair.b], self.turns[pair.b]
                total += effort(
                    mount, pivot, force, moment, placed(self.poses + pair.b, pair.on_b), self.size
                )
        return 1 / total


cdef inline Vector _contact(const LinkPair* pair, const Constraint* row) noexcept nogil:
    """The point of a pair; that of a mesh is its pitch point."""
    if pair.kind == RACK:
        return row.at_b - normal(relative(row.force, pair.along_b))
    if pair.kind != MESH:
        return row.at_b
    return row.at_a + scaled(row.at_b - row.at_a, row.couple_a / (row.couple_a + row.couple_b))
