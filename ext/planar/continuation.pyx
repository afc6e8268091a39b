# distutils: define_macros=CYTHON_CCOMPLEX=0
"""Moving a linkage along its assembly mode, by predictor-corrector continuation.

A group can leave its mode only where its determinant vanishes. So no step goes more than half the
way to the zero that the last step points to, whatever rows are asked for. Close to a zero the
continuation tries to leap it along the tangent. That works where branches cross, and fails at a
limit position, which is then found by bisection.

`before` always holds closed poses on the branch, and `poses` those of the step that is being tried.
"""

cimport cython
from cpython.exc cimport PyErr_CheckSignals
from libc.math cimport INFINITY, M_PI, NAN, atan2, copysign, cos, fabs, rint, sin, sqrt
from libc.string cimport memcpy, memset

from synth._ext.closure cimport Closure, Group
from synth._ext.dyads cimport GENERAL
from synth._ext.pairs cimport (
    SLIDER,
    LinkPair,
    Pose,
    Rate,
    Vector,
    acceleration_at,
    angle_between,
    cross,
    dot,
    is_toothed,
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
# Within so many steps the inputs or links must make this headway; else a group stays singular.
cdef int PATIENCE = 2000
cdef double HEADWAY = 0.05


@cython.final
@cython.auto_pickle(False)
cdef class Continuation(Closure):
    def __init__(self, pairs, groups, int inputs, double size, cams=()):
        super().__init__(pairs, groups, inputs, size, cams)
        self.first_step, self.longest_step = FIRST_STEP, LONGEST_STEP
        self.shortest_step, self.longest_move = SHORTEST_STEP, LONGEST_MOVE
        self.trends = <Trend*> self.allocate(self.link_count, sizeof(Trend))
        self.home = <Pose*> self.allocate(self.link_count, sizeof(Pose))
        self.determinants = <Determinant*> self.allocate(self.group_count, sizeof(Determinant))
        self.strengths = <double*> self.allocate(self.group_count, sizeof(double))
        self.start = <double*> self.allocate(inputs, sizeof(double))
        self.slopes = <double*> self.allocate(inputs, sizeof(double))

    def begin(
        self,
        const double complex[:, ::1] geometry,
        const double[:, ::1] poses,
        const double[::1] inputs,
    ):
        """Take dimensions and poses to start from. Return whether the loops close there.

        `geometry` has the four vectors of each pair, in the order of their struct. A pose is x, y
        and the angle.
        """
        cdef bint fits = geometry.shape[0] == self.pair_count and len(poses) == self.link_count
        if not fits or len(inputs) != self.input_count:
            raise ValueError("the arrays do not fit the linkage")
        return self.start_at(
            <const Vector*> &geometry[0, 0], &poses[0, 0], &inputs[0] if len(inputs) else NULL
        )

    cdef bint start_at(
        self, const Vector* geometry, const double* poses, const double* inputs
    ) noexcept nogil:
        cdef int k
        cdef LinkPair* pair
        self.shape(geometry, geometry, 0)
        for k in range(self.input_count):
            self.start[k] = self.inputs[k] = inputs[k]
        for k in range(self.link_count):
            self.poses[k].origin = vector(poses[3 * k], poses[3 * k + 1])
            self.poses[k].angle = poses[3 * k + 2]
            self.poses[k].rotation = vector(cos(poses[3 * k + 2]), sin(poses[3 * k + 2]))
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
                self.stopping_group = k
                return False
        self.accept(0)
        memcpy(self.home, self.before, self.link_count * sizeof(Pose))
        return True

    cdef bint carry(self, const Vector* old, const Vector* new, double* poses) noexcept nogil:
        """Carry the start from the dimensions `old` to `new`; if that works, write its poses."""
        cdef double done = 0, step = 1, part
        cdef int k
        while done < 1:
            part = min(1, done + step)
            self.shape(old, new, part)
            if self.meshed:
                self.remount()
            if self.attempt(0, False):
                self.accept(0)
                done, step = part, 2 * step
            elif step > 1e-3:
                step /= 2
            else:
                # Dyads keep their modes across dimensions that do not close.
                self.shape(new, new, 0)
                for k in range(self.group_count):
                    self.predict(self.groups + k, 0)
                    if not self.close(self.groups + k):
                        return False
                    if self.groups[k].determinant * self.determinants[k].value <= 0:
                        return False
                self.accept(0)
                break
        for k in range(self.link_count):
            poses[3 * k] = self.before[k].origin.real
            poses[3 * k + 1] = self.before[k].origin.imag
            poses[3 * k + 2] = exact_angle(self.before + k)
        memcpy(self.home, self.before, self.link_count * sizeof(Pose))
        return True

    cdef void remount(self) noexcept nogil:
        """Move the links of `before` to their new mounts unturned, or a wheel would roll as its
        centre is moved.
        """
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
                if j >= 2 and 0 < part < 1 and not is_toothed(self.pairs[k].kind):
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
                shift = self.poses[self.pairs[k].b].origin - self.before[self.pairs[k].b].origin
                shift = scaled(shift, 1 / self.size)
                distance += group.mode * (dot(turn, turn) + dot(shift, shift))
            group.mode = -group.mode
        group.mode = -1 if distance > 0 else 1
        self.predict(group, 0)
        return self.close(group)

    cdef void forget(self) noexcept nogil:
        memset(self.trends, 0, self.link_count * sizeof(Trend))
        memset(self.slip, 0, self.pair_count * sizeof(double))
        memset(self.determinants, 0, self.group_count * sizeof(Determinant))
        self.place_now, self.step, self.last_step, self.to_zero = 0, self.first_step, 0, INFINITY

    cdef void predict(self, const Group* group, double step) noexcept nogil:
        cdef int k, link
        cdef Trend* trend
        cdef double lead = step + self.last_step
        for k in range(group.first, group.cuts if group.form == GENERAL else 0):
            link = self.pairs[k].b
            trend = self.trends + link
            self.poses[link] = self.before[link]
            self.place(
                k,
                step * (trend.turn + lead * trend.turn_bend),
                step * (trend.travel + lead * trend.travel_bend)
            )

    cdef bint attempt(self, double step, bint leap) noexcept nogil:
        """Close every group a step further on, and say whether all have surely kept to their
        branches.
        """
        cdef int g, k
        cdef Group* group
        cdef Pose* old
        cdef Vector shift
        cdef double expected, ratio, cosine, move = 0.01 if leap else self.longest_move
        for k in range(self.input_count):
            self.inputs[k] = self.start[k] + self.slopes[k] * (self.place_now + step)
        for g in range(self.group_count):
            group, self.stopping_group = self.groups + g, g
            expected = self.determinants[g].value
            if leap:
                expected += self.determinants[g].slope * step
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
                cosine = dot(old.rotation, self.poses[self.pairs[k].b].rotation)
                if not cosine > 1 - move * move / 2:
                    return False
                if not dot(shift, shift) < move * move * self.size * self.size:
                    if not dot(shift, shift) < move * move * self.farthest():
                        return False
        return True

    cdef bint has_crossed(self, int g) noexcept nogil:
        cdef Group* group = self.groups + g
        return group.rows > group.unknowns or group.determinant * self.determinants[g].value < 0

    cdef double farthest(self) noexcept nogil:
        """The square of the greatest travel: a slider that runs far out carries other links along.
        """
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
        cdef Determinant* last
        cdef bint telling = fabs(step) > NOISY_STEP
        cdef double turn, rate, square, per = 1 / step if telling else 0, bend = 0
        if telling:
            bend = 1 / (step + self.last_step) if self.last_step else 0
            self.last_step, self.to_zero = step, INFINITY
        for k in range(self.pair_count if self.meshed else 0):
            if is_toothed(self.pairs[k].kind):
                self.slip[k] += rolled(self.pairs + k, self.poses, self.before)
        for g in range(self.group_count):
            group, last = self.groups + g, self.determinants + g
            for k in range(group.first, group.cuts):
                link = self.pairs[k].b
                turn = cross(self.before[link].rotation, self.poses[link].rotation)
                square = turn * turn
                # The arcsine.
                turn *= 1 + square * (1 / 6.0 + square * (3 / 40.0 + square * (5 / 112.0)))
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
                last.slope = (group.determinant - last.value) * per
                if last.slope * step * group.determinant < 0:
                    if fabs(group.determinant) < self.to_zero * fabs(last.slope):
                        self.to_zero, self.nearest = fabs(group.determinant / last.slope), g
                    if fabs(group.determinant) < self.weakest * self.strengths[g]:
                        self.weakest = fabs(group.determinant) / self.strengths[g]
            last.value = group.determinant
        self.poses, self.before = self.before, self.poses
        self.place_now += step
        self.headway += fabs(step)

    cdef int advance(self, double goal, double sense) except -1 nogil:
        """Continuation to `goal`, or past it if it lies within a leap. Return 0 at a limit."""
        cdef double left, step, crossing
        cdef bint may_leap = True
        cdef int tries = 0
        self.headway = 0
        while True:
            tries += 1
            if tries > PATIENCE:
                if self.headway < HEADWAY:
                    self.stopping_group = self.nearest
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
                    # At a corner of a cam the determinant jumps, but keeps its sign.
                    if not self.cammed or self.has_crossed(self.nearest):
                        with gil:
                            crossing = self.place_now + sense * self.to_zero
                            self.crossings.append((crossing, self.nearest))
                    self.accept(step)
                    self.to_zero, self.step = INFINITY, NEAR_ZERO
                    continue
                may_leap = False
            elif self.to_zero > 10 * NEAR_ZERO:
                may_leap = True
            step = min(self.step, max(self.to_zero / 2, self.shortest_step))
            step = left if left <= step else min(step, left / 2)
            if self.attempt(sense * step, False):
                self.accept(sense * step)
                self.step = min(self.longest_step, max(self.step, 3 * step))
                if step == left:
                    self.place_now = goal
                elif step <= self.shortest_step * (1 + fabs(self.place_now)):
                    self.stopping_group = self.nearest
                    return 0
            elif step <= self.shortest_step * (1 + fabs(self.place_now)):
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
        """Go from the start to each of (goals - origin) / unit, the inputs changing by `slopes`.

        A row of `out` takes x and y of each of the `points` of `links`. With the inputs' speeds
        and accelerations in `rates`, it takes x, y, angle, their velocities and their
        accelerations. The run goes on by `beyond`, whose sign is its sense, to find crossings near
        the last row. Return the number of rows, the goal at which a limit stopped them, and the
        (goal, group) of each crossing.
        """
        cdef Py_ssize_t row = 0, count = len(goals)
        cdef int tracers = len(links), width = 2 if rates is None else 9, stopping_group
        cdef double sense = copysign(1, beyond), per = 1 / unit, cosine, reached
        cdef bint with_cosines = cosines is not None
        cdef const double* speeds = NULL
        cdef const double* given = &slopes[0] if self.input_count else NULL
        cdef bint fits = out.shape[0] == count and out.shape[1] == tracers and out.shape[2] == width
        if fits and count and tracers:
            fits = out.strides[2] == sizeof(double)
            fits &= tracers == 1 or out.strides[1] == width * out.strides[2]
        if not fits or len(points) != tracers or len(slopes) != self.input_count:
            raise ValueError("the output does not fit the goals and points")
        if rates is not None:
            speeds = &rates[0, 0] if self.input_count else self.slopes
        self.crossings = []
        with nogil:
            self.rewind(given)
            while row < count and self.advance((goals[row] - origin) * per, sense):
                if tracers:
                    cosine = self.record(
                        tracers, &links[0], <const Vector*> &points[0], speeds, watched,
                        &out[row, 0, 0],
                    )
                    if with_cosines:
                        cosines[row] = cosine
                row += 1
                if row % 65536 == 0:
                    with gil:
                        PyErr_CheckSignals()
            reached, stopping_group = self.place_now, self.stopping_group
            if row == count:
                self.advance(reached + beyond, sense)
            self.stopping_group = stopping_group
        crossings = [(origin + unit * at, group) for at, group in self.crossings]
        return row, origin + unit * reached, crossings

    cdef double record(
        self, int count, const int* links, const Vector* points, const double* rates, int watched,
        double* out,
    ) noexcept nogil:
        """Write a row of `run`, and return the cosine of the pressure angle of a link."""
        cdef double cosine = NAN
        cdef int k
        if rates == NULL:
            for k in range(count):
                observe(self.before + links[k], NULL, points[k], out + 2 * k, False)
            return cosine
        memcpy(self.poses, self.before, self.link_count * sizeof(Pose))
        self.differentiate(rates, rates + self.input_count, watched, &cosine)
        for k in range(count):
            observe(self.before + links[k], self.rates + links[k], points[k], out + 9 * k, True)
        return cosine

    cdef void rewind(self, const double* slopes) noexcept nogil:
        """Go back to the start, for a run along these slopes."""
        cdef int g, k
        for k in range(self.input_count):
            self.slopes[k], self.inputs[k] = slopes[k], self.start[k]
        self.weakest = 1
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


cdef inline void observe(
    const Pose* pose, const Rate* rate, Vector point, double* out, bint with_rates
) noexcept nogil:
    cdef Vector change
    point = placed(pose, point)
    out[0], out[1] = point.real, point.imag
    if with_rates:
        change = velocity_at(pose, rate, point)
        out[2], out[3], out[4], out[5] = exact_angle(pose), change.real, change.imag, rate.omega
        change = acceleration_at(pose, rate, point)
        out[6], out[7], out[8] = change.real, change.imag, rate.alpha
