# distutils: define_macros=CYTHON_CCOMPLEX=0
"""Moving a linkage along its assembly mode.

A group can leave its mode only where its determinant vanishes. So no step goes more than half the way to the zero that
the last step points to, whatever rows are asked for. Close to a zero the continuation tries to leap it along the tangent: that
works where branches cross, and fails at a limit position, which is then found by bisection.
"""

cimport cython
from cpython.exc cimport PyErr_CheckSignals
from libc.math cimport INFINITY, M_PI, NAN, atan2, copysign, cos, fabs, rint, sin, sqrt
from libc.string cimport memcpy, memset

from synth._ext.closure cimport Closure, Group
from synth._ext.dyads cimport GENERAL
from synth._ext.pairs cimport (
    MESH,
    SLIDER,
    Pair,
    Pose,
    Rate,
    Vector,
    acceleration_at,
    angle_between,
    cross,
    dot,
    placed,
    rolled,
    scaled,
    vector,
    velocity_at,
)

# Steps are in units that move the fastest input by a radian, or by the size of the linkage.
cdef double FIRST_STEP = 1e-5, LONGEST_STEP = 0.035, SHORTEST_STEP = 1e-13
cdef double NOISY_STEP = 1e-9  # differences over a shorter step are rounding errors
cdef double NEAR_ZERO = 3e-5
cdef double LONGEST_MOVE = 0.2  # of a link in one step
cdef int PATIENCE = 2000  # steps, within which the inputs or links must get on; else the group stays singular
cdef double HEADWAY = 0.05

cdef struct Trend:
    # Divided differences of a link's angle and travel: the predictor is a parabola.
    double turn, turn_bend, travel, travel_bend

cdef struct Watch:
    double determinant, slope


@cython.final
@cython.auto_pickle(False)
cdef class Continuation(Closure):
    cdef Trend* trends
    cdef Watch* watches
    cdef Pose* home
    cdef double* start
    cdef double* slopes
    cdef double place_now, step, last_step, to_zero, headway
    cdef int nearest
    cdef readonly int culprit
    """The group that stopped the last call."""
    cdef readonly double weakest
    """The least determinant met in the last run, as a share of that group's at the start."""
    cdef double* strengths
    cdef list crossings

    def __init__(self, pairs, groups, int inputs, double size):
        super().__init__(pairs, groups, inputs, size)
        self.trends = <Trend*> self.allocate(self.link_count, sizeof(Trend))
        self.home = <Pose*> self.allocate(self.link_count, sizeof(Pose))
        self.watches = <Watch*> self.allocate(self.group_count, sizeof(Watch))
        self.strengths = <double*> self.allocate(self.group_count, sizeof(double))
        self.start = <double*> self.allocate(inputs, sizeof(double))
        self.slopes = <double*> self.allocate(inputs, sizeof(double))

    def begin(self, const double complex[:, ::1] geometry, const double[:, ::1] poses, const double[::1] inputs):
        """Take dimensions, and a pose (x, y, angle) of each link to start from. Return whether the loops close there.

        `geometry` has the four vectors of each pair, in the order of their struct.
        """
        cdef int k
        cdef Pair* pair
        if geometry.shape[0] != self.pair_count or len(poses) != self.link_count or len(inputs) != self.input_count:
            raise ValueError("the arrays do not fit the linkage")
        self.shape(<const Vector*> &geometry[0, 0], <const Vector*> &geometry[0, 0], 0)
        for k in range(self.input_count):
            self.start[k] = self.inputs[k] = inputs[k]
        for k in range(self.link_count):
            self.poses[k].origin = vector(poses[k, 0], poses[k, 1])
            self.poses[k].rotation, self.poses[k].angle = vector(cos(poses[k, 2]), sin(poses[k, 2])), poses[k, 2]
        for k in range(1, self.link_count):
            pair = self.pairs + self.mount[k]
            self.poses[k].travel = dot(
                self.poses[k].rotation * pair.along_b,
                placed(self.poses + k, pair.on_b) - placed(self.poses + pair.a, pair.on_a),
            )
        memcpy(self.before, self.poses, self.link_count * sizeof(Pose))
        self.forget()
        for k in range(self.group_count):
            if not self.choose_mode(self.groups + k):
                self.culprit = k
                return False
        self.accept(0)
        memcpy(self.home, self.before, self.link_count * sizeof(Pose))
        return True

    def reshape(self, const double complex[:, ::1] old, const double complex[:, ::1] new, double[:, ::1] poses):
        """Carry the start from the dimensions `old`, which `begin` took, to `new`; write its poses if that works."""
        cdef double done = 0, step = 1, part
        cdef int k
        if old.shape[0] != self.pair_count or new.shape[0] != self.pair_count or len(poses) != self.link_count:
            raise ValueError("the arrays do not fit the linkage")
        while done < 1:
            part = min(1, done + step)
            self.shape(<const Vector*> &old[0, 0], <const Vector*> &new[0, 0], part)
            if self.meshed:
                self.remount()
            if self.attempt(0, False):
                self.accept(0)
                done, step = part, 2 * step
            elif step > 1e-3:
                step /= 2
            else:
                # Dyads keep their modes across dimensions that do not close.
                self.shape(<const Vector*> &new[0, 0], <const Vector*> &new[0, 0], 0)
                for k in range(self.group_count):
                    self.predict(self.groups + k, 0)
                    if not self.close(self.groups + k) or self.groups[k].determinant * self.watches[k].determinant <= 0:
                        return False
                self.accept(0)
                break
        for k in range(self.link_count):
            poses[k, 0], poses[k, 1] = self.before[k].origin.real, self.before[k].origin.imag
            poses[k, 2] = exact_angle(self.before + k)
        memcpy(self.home, self.before, self.link_count * sizeof(Pose))
        return True

    cdef void remount(self) noexcept nogil:
        """Move the links of `before` to their new mounts unturned, or a wheel would roll as its centre is moved."""
        cdef int g
        memcpy(self.poses, self.before, self.link_count * sizeof(Pose))
        for g in range(self.group_count):
            self.predict(self.groups + g, 0)
        memcpy(self.before, self.poses, self.link_count * sizeof(Pose))

    cdef void shape(self, const Vector* old, const Vector* new, double part) noexcept nogil:
        cdef int k, j
        cdef Vector* vectors
        for k in range(self.pair_count):
            vectors = &self.pairs[k].on_a
            for j in range(4):
                vectors[j] = scaled(old[4 * k + j], 1 - part) + scaled(new[4 * k + j], part)
                if j >= 2 and 0 < part < 1 and self.pairs[k].kind != MESH:
                    vectors[j] = scaled(vectors[j], 1 / sqrt(dot(vectors[j], vectors[j])))

    cdef bint choose_mode(self, Group* group) noexcept nogil:
        """Close a group on the mode nearest to `before`."""
        cdef double distance = 0
        cdef int k, _
        cdef Vector turn, shift
        group.mode = 1
        for _ in range(0 if group.form == GENERAL else 2):
            if not self.close(group):
                return False
            for k in range(group.first, group.cuts):
                turn = self.poses[self.pairs[k].b].rotation - self.before[self.pairs[k].b].rotation
                shift = scaled(self.poses[self.pairs[k].b].origin - self.before[self.pairs[k].b].origin, 1 / self.size)
                distance += group.mode * (dot(turn, turn) + dot(shift, shift))
            group.mode = -group.mode
        group.mode = -1 if distance > 0 else 1
        self.predict(group, 0)
        return self.close(group)

    cdef void forget(self) noexcept nogil:
        memset(self.trends, 0, self.link_count * sizeof(Trend))
        memset(self.slip, 0, self.pair_count * sizeof(double))
        memset(self.watches, 0, self.group_count * sizeof(Watch))
        self.place_now, self.step, self.last_step, self.to_zero = 0, FIRST_STEP, 0, INFINITY

    cdef inline void predict(self, const Group* group, double step) noexcept nogil:
        cdef int k, link
        cdef Trend* trend
        cdef double lead = step + self.last_step
        for k in range(group.first, group.cuts if group.form == GENERAL else 0):
            link = self.pairs[k].b
            trend = self.trends + link
            self.poses[link] = self.before[link]
            self.place(
                k, step * (trend.turn + lead * trend.turn_bend), step * (trend.travel + lead * trend.travel_bend)
            )

    cdef bint attempt(self, double step, bint leap) noexcept nogil:
        """Close every group a step further on, and say whether all have surely kept to their branches."""
        cdef int g, k
        cdef Group* group
        cdef Pose* old
        cdef Vector shift
        cdef double expected, ratio, move = 0.01 if leap else LONGEST_MOVE
        for k in range(self.input_count):
            self.inputs[k] = self.start[k] + self.slopes[k] * (self.place_now + step)
        for g in range(self.group_count):
            group, self.culprit = self.groups + g, g
            expected = self.watches[g].determinant + (self.watches[g].slope * step if leap else 0)
            group.mode = copysign(1, expected)
            self.predict(group, step)
            if not self.close(group):
                return False
            ratio, expected = group.determinant * group.mode, fabs(expected)
            if group.form != GENERAL:
                if not ratio > 0.3 * expected or (leap and ratio > 2 * expected):
                    return False
            elif not leap and not 0.3 * expected < ratio < 4 * expected:
                return False
            for k in range(group.first, group.cuts):
                old = self.before + self.pairs[k].b
                shift = self.poses[self.pairs[k].b].origin - old.origin
                if not dot(old.rotation, self.poses[self.pairs[k].b].rotation) > 1 - move * move / 2:
                    return False
                if not dot(shift, shift) < move * move * self.size * self.size:
                    if not dot(shift, shift) < move * move * self.farthest():
                        return False
        return True

    cdef double farthest(self) noexcept nogil:
        """The square of the greatest travel: a slider that runs far out carries other links along."""
        cdef double square = 0
        cdef int k
        for k in range(1, self.link_count):
            if self.pairs[self.mount[k]].kind == SLIDER:
                square = max(square, self.before[k].travel * self.before[k].travel)
        return square

    cdef void accept(self, double step) noexcept nogil:
        cdef int g, k, link
        cdef Group* group
        cdef Trend* trend
        cdef Watch* watch
        cdef bint telling = fabs(step) > NOISY_STEP
        cdef double turn, rate, square, per = 1 / step if telling else 0, bend = 0
        if telling:
            bend = 1 / (step + self.last_step) if self.last_step else 0
            self.last_step, self.to_zero = step, INFINITY
        for k in range(self.pair_count if self.meshed else 0):
            if self.pairs[k].kind == MESH:
                self.slip[k] += rolled(self.pairs + k, self.poses, self.before)
        for g in range(self.group_count):
            group, watch = self.groups + g, self.watches + g
            for k in range(group.first, group.cuts):
                link = self.pairs[k].b
                turn = cross(self.before[link].rotation, self.poses[link].rotation)
                square = turn * turn
                turn *= 1 + square * (1 / 6.0 + square * (3 / 40.0 + square * (5 / 112.0)))  # the arcsine
                if step == 0:
                    turn = angle_between(self.before[link].rotation, self.poses[link].rotation)
                self.poses[link].angle = self.before[link].angle + turn
                self.headway += square
                if telling and group.form == GENERAL:
                    trend = self.trends + link
                    rate = (self.poses[link].travel - self.before[link].travel) * per
                    trend.travel, trend.travel_bend = rate, (rate - trend.travel) * bend
                    trend.turn, trend.turn_bend = turn * per, (turn * per - trend.turn) * bend
            if telling:
                watch.slope = (group.determinant - watch.determinant) * per
                if watch.slope * step * group.determinant < 0:
                    if fabs(group.determinant) < self.to_zero * fabs(watch.slope):
                        self.to_zero, self.nearest = fabs(group.determinant / watch.slope), g
                    if fabs(group.determinant) < self.weakest * self.strengths[g]:
                        self.weakest = fabs(group.determinant) / self.strengths[g]
            watch.determinant = group.determinant
        self.poses, self.before = self.before, self.poses
        self.place_now += step
        self.headway += fabs(step)

    cdef int advance(self, double goal, double sense) except -1 nogil:
        """Continuation to `goal`, or past it if it lies within a leap. Return 0 at a limit."""
        cdef double left, step
        cdef bint may_leap = True
        cdef int tries = 0
        self.headway = 0
        while True:
            tries += 1
            if tries > PATIENCE:
                if self.headway < HEADWAY:
                    self.culprit = self.nearest
                    return 0
                tries, self.headway = 0, 0
                with gil:
                    PyErr_CheckSignals()
            left = (goal - self.place_now) * sense
            if left <= 0:
                return 1
            if may_leap and self.to_zero < NEAR_ZERO:
                step = sense * (self.to_zero + 2 * NEAR_ZERO)
                if self.attempt(step, True):
                    with gil:
                        self.crossings.append((self.place_now + sense * self.to_zero, self.nearest))
                    self.accept(step)
                    self.to_zero, self.step = INFINITY, NEAR_ZERO
                    continue
                may_leap = False
            elif self.to_zero > 10 * NEAR_ZERO:
                may_leap = True
            step = min(self.step, max(self.to_zero / 2, SHORTEST_STEP))
            step = left if left <= step else min(step, left / 2)
            if self.attempt(sense * step, False):
                self.accept(sense * step)
                self.step = min(LONGEST_STEP, max(self.step, 3 * step))
                if step == left:
                    self.place_now = goal
                elif step <= SHORTEST_STEP * (1 + fabs(self.place_now)):
                    self.culprit = self.nearest
                    return 0
            elif step <= SHORTEST_STEP * (1 + fabs(self.place_now)):
                return 0
            else:
                self.step = step / 2

    def run(
        self,
        const double[::1] slopes,
        const double[:] goals,
        double origin,
        double unit,
        double beyond,
        const int[::1] links,
        const double complex[::1] points,
        double[:, :, :] out,
        const double[:, ::1] rates=None,
        int watched=0,
        double[:] cosines=None,
    ):
        """Continuation from the start, the inputs changing by `slopes` a unit step, to each of (goals - origin) / unit.

        A row of `out` takes x and y of each of the `points` of `links`. With the inputs' speeds and accelerations in
        `rates`, it takes x, y, angle, their velocities and their accelerations. The continuation goes on by `beyond`, whose
        sign is its sense, to find crossings near the last row. Return the number of rows, the goal at which a limit
        stopped them, and the (goal, group) of each crossing.
        """
        cdef Py_ssize_t row = 0, count = len(goals)
        cdef int k, probes = len(links), culprit
        cdef double sense = copysign(1, beyond), per = 1 / unit, cosine = NAN, reached
        cdef bint with_rates = rates is not None, with_cosines = cosines is not None
        cdef const double* speeds = &rates[0, 0] if with_rates and self.input_count else self.slopes
        cdef bint fits = out.shape[0] == count and out.shape[1] == probes and out.shape[2] == (9 if with_rates else 2)
        if not fits or (count and probes and out.strides[2] != sizeof(double)):
            raise ValueError("the output does not fit the goals and points")
        self.crossings, self.weakest = [], 1
        for k in range(self.input_count):
            self.slopes[k], self.inputs[k] = slopes[k], self.start[k]
        with nogil:
            self.rewind()
            while row < count and self.advance((goals[row] - origin) * per, sense):
                if with_rates:
                    memcpy(self.poses, self.before, self.link_count * sizeof(Pose))
                    self.differentiate(speeds, speeds + self.input_count, watched, &cosine)
                for k in range(probes):
                    observe(self.before + links[k], self.rates + links[k], points[k], &out[row, k, 0], with_rates)
                if with_cosines:
                    cosines[row] = cosine
                row += 1
                if row % 65536 == 0:
                    with gil:
                        PyErr_CheckSignals()
            reached, culprit = self.place_now, self.culprit
            if row == count:
                self.advance(reached + beyond, sense)
            self.culprit = culprit
        return row, origin + unit * reached, [(origin + unit * at, group) for at, group in self.crossings]

    cdef void rewind(self) noexcept nogil:
        cdef int g
        memcpy(self.poses, self.home, self.link_count * sizeof(Pose))
        memcpy(self.before, self.home, self.link_count * sizeof(Pose))
        self.forget()
        for g in range(self.group_count):
            self.choose_mode(self.groups + g)
            self.strengths[g] = fabs(self.groups[g].determinant)
        self.accept(0)


cdef inline double exact_angle(const Pose* pose) noexcept nogil:
    cdef double angle = atan2(pose.rotation.imag, pose.rotation.real)
    return angle + 2 * M_PI * rint((pose.angle - angle) / (2 * M_PI))


cdef inline void observe(const Pose* pose, const Rate* rate, Vector point, double* out, bint with_rates) noexcept nogil:
    cdef Vector change
    point = placed(pose, point)
    out[0], out[1] = point.real, point.imag
    if with_rates:
        change = velocity_at(pose, rate, point)
        out[2], out[3], out[4], out[5] = exact_angle(pose), change.real, change.imag, rate.omega
        change = acceleration_at(pose, rate, point)
        out[6], out[7], out[8] = change.real, change.imag, rate.alpha
