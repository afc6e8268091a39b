"""Moving a spatial linkage along its assembly mode, by predictor-corrector continuation.

The prescribed coordinates change in step with a parameter t. `march` goes out from t = 0 in steps
of its own choosing and leaves a knot at each: the state with its first two derivatives. `rows` then
reads any t off the quintic through the two knots beside it, and closes the loops again unless they
are closed already. So a pose does not depend on the rows that are asked for.

A group can leave its mode only where a pivot of its Jacobian vanishes. No step goes as much as half
the way to the zero that the last step points to, and none is taken if a column of Q turns over or
the corrector has far to go. Close to a zero the march tries to leap it along the tangent. That
works where branches cross, and the knots near the crossing, whose rates are poor, are then dropped.
It fails at a limit position, which is found by bisection.

A knot is t, whether a crossing lies between it and the knot before it in the march, and then the
state and its derivatives, in which a ball is a quaternion throughout.
"""

cimport cython
from cpython.exc cimport PyErr_CheckSignals
from libc.math cimport INFINITY, cbrt, copysign, fabs
from libc.string cimport memcpy

from synth._ext.loop_closure cimport BALL, CLOSED, JAMMED, OPEN, SLIDE, WELD, Group, Loops, Node
from synth._ext.screws cimport Pose, Twist, Vector, placed, scaled, spin, vector

# Steps are in units that move the fastest input by a radian, or by the size of the linkage.
cdef double FIRST_STEP = 1e-4, LONGEST_STEP = 0.03, SHORTEST_STEP = 1e-13
cdef double NOISY_STEP = 1e-9  # differences over a shorter step are rounding errors
cdef double NEAR_ZERO = 3e-5
cdef double BRIDGE = 0.004  # no knot is kept so near a crossing
cdef double LONGEST_MOVE = 0.1  # of a coordinate in one step
cdef double CORRECTION = 1e-6  # that a step aims at; the quintic then errs by about its square
cdef double ROW_ERROR = 1e-13
cdef double FARTHEST = 1e4  # a slider that has come so far runs to infinity
# Within so many steps the march must make this headway; else a group stays singular.
cdef int PATIENCE = 3000
cdef double HEADWAY = 0.02

cdef enum:
    HEAD = 2  # the numbers of a knot before its state
    POINT_WIDTH = 3
    STATE_WIDTH = 27

ARRIVED, LIMIT, JAM, FULL = "arrived", "limit", "jam", "full"


@cython.final
@cython.auto_pickle(False)
cdef class March(Loops):
    cdef double* start
    cdef double* slopes
    cdef double* knot
    cdef double* trial
    cdef double* quintic
    cdef double* guess
    cdef double** bases  # of each group at `knot`, followed by its pivots
    cdef int length, stopping_group, nearest
    cdef bint has_idle
    cdef double to_zero, correction

    def __init__(
        self, nodes, node_vectors, ties, tie_vectors, groups, const double[::1] start,
        const double[::1] slopes, double slack,
    ):
        """The state is `start` at t = 0, and its prescribed coordinates change by `slopes`.
        Redundant constraints may disagree by `slack`.
        """
        cdef int k
        super().__init__(nodes, node_vectors, ties, tie_vectors, groups, len(start))
        if len(slopes) != self.width or not self.width:
            raise ValueError("the slopes do not fit the state")
        self.slack, self.length = slack, HEAD + 3 * self.width
        self.start = <double*> self.allocate(self.width, sizeof(double))
        self.slopes = <double*> self.allocate(self.width, sizeof(double))
        self.guess = <double*> self.allocate(self.width, sizeof(double))
        memcpy(self.start, &start[0], self.width * sizeof(double))
        memcpy(self.slopes, &slopes[0], self.width * sizeof(double))
        self.knot = <double*> self.allocate(self.length, sizeof(double))
        self.trial = <double*> self.allocate(self.length, sizeof(double))
        self.quintic = <double*> self.allocate(6 * self.width, sizeof(double))
        self.bases = <double**> self.allocate(self.group_count, sizeof(double*))
        for k in range(self.group_count):
            self.bases[k] = <double*> self.allocate(
                (self.groups[k].rows + 1) * self.groups[k].columns, sizeof(double)
            )
        for k in range(len(ties)):
            self.has_idle |= self.ties[k].kind > WELD

    cdef void prescribe(self, double t) noexcept nogil:
        cdef int k, place
        for k in range(1, self.node_count):
            if self.nodes[k].column < 0:
                place = self.nodes[k].place
                self.state[place] = self.start[place] + self.slopes[place] * t

    cdef void weigh(self, const double* state) noexcept nogil:
        """Rounding errors grow with the coordinates."""
        cdef int k
        self.magnitude = 1
        for k in range(self.width):
            self.magnitude = max(self.magnitude, fabs(state[k]) / 2)

    cdef int settle(self, double t) noexcept nogil:
        """Close every group from the present state, and make it the `trial` knot."""
        cdef int g, k, j, outcome, width = self.width
        cdef double* first
        cdef double* second
        cdef const double* rate
        cdef Vector half
        cdef double part[4]
        self.prescribe(t)
        for k in range(width):
            self.speeds[k], self.accelerations[k] = self.slopes[k], 0
        for g in range(self.group_count):
            outcome = self.close(self.groups + g)
            if outcome != CLOSED:
                self.stopping_group = g
                return outcome
            self.differentiate(self.groups + g)
        self.trial[0], self.trial[1] = t, 0
        memcpy(self.trial + HEAD, self.state, width * sizeof(double))
        memcpy(self.trial + HEAD + width, self.speeds, width * sizeof(double))
        memcpy(self.trial + HEAD + 2 * width, self.accelerations, width * sizeof(double))
        for k in range(1, self.node_count):
            if self.nodes[k].kind == BALL:
                j = self.nodes[k].place
                first, second = self.trial + HEAD + width + j, self.trial + HEAD + 2 * width + j
                rate = self.speeds + j
                half = scaled(vector(rate[1], rate[2], rate[3]), 0.5)
                spin(half, self.state + j, first)
                spin(half, first, part)
                rate = self.accelerations + j
                spin(scaled(vector(rate[1], rate[2], rate[3]), 0.5), self.state + j, second)
                for j in range(4):
                    second[j] += part[j]
        return CLOSED

    cdef int attempt(self, double step, bint leap) noexcept nogil:
        """Make the `trial` knot a step further on, if every group surely keeps to its branch."""
        cdef int g, k, outcome, width = self.width
        cdef const double* old = self.knot + HEAD
        cdef const double* new = self.trial + HEAD
        cdef double move = 0, t = self.knot[0] + step
        for k in range(width):
            self.guess[k] = old[k] + step * (old[width + k] + step / 2 * old[2 * width + k])
            self.state[k] = self.guess[k]
        outcome = self.settle(t)
        if outcome != CLOSED:
            return outcome
        self.correction, self.stopping_group = 0, self.nearest
        for k in range(width):
            self.correction = max(self.correction, fabs(new[k] - self.guess[k]))
            move = max(move, fabs(new[k] - old[k]))
        self.correction /= self.magnitude
        if leap:
            return CLOSED if self.correction < 0.02 * move and move < 0.02 else OPEN
        if not self.correction < 30 * CORRECTION:
            return OPEN
        for g in range(self.group_count):
            if not is_alike(self.groups + g, self.bases[g]):
                self.stopping_group = g
                return OPEN
        if not self.has_idle:
            return CLOSED
        # No loop corrects an idle freedom, so it is integrated from the rates at both ends.
        for k in range(width):
            self.state[k] = old[k] + step / 2 * (old[width + k] + new[width + k])
            self.state[k] += step * step / 12 * (old[2 * width + k] - new[2 * width + k])
        return self.settle(t)

    cdef void accept(self, double step) noexcept nogil:
        """Go on to the `trial` knot, and see how far the pivots have to go. A `step` of 0 tells
        nothing of that.
        """
        cdef int g, j
        cdef const Group* group
        cdef double* pivots
        cdef double pivot
        cdef bint telling = step > NOISY_STEP
        if telling or not step:
            self.to_zero = INFINITY
        for g in range(self.group_count):
            group = self.groups + g
            pivots = self.bases[g] + group.rows * group.columns
            memcpy(self.bases[g], group.basis, group.rows * group.columns * sizeof(double))
            for j in range(group.columns):
                pivot = group.triangle[j * group.columns + j]
                if telling and pivot < pivots[j]:
                    if pivot * step / (pivots[j] - pivot) < self.to_zero:
                        self.to_zero, self.nearest = pivot * step / (pivots[j] - pivot), g
                pivots[j] = pivot
        self.knot, self.trial = self.trial, self.knot
        self.weigh(self.knot + HEAD)

    cdef double longest_step(self) noexcept nogil:
        """The longest step that moves no coordinate far; 0 if a slider has run away."""
        cdef int k
        cdef const Node* node
        cdef double longest = LONGEST_STEP, value, rate, move
        for k in range(1, self.node_count):
            node = self.nodes + k
            value = fabs(self.knot[HEAD + node.place])
            rate, move = fabs(self.knot[HEAD + self.width + node.place]), LONGEST_MOVE
            if node.kind == SLIDE and node.column >= 0:
                if value > FARTHEST and rate > value:
                    return 0
                move *= 1 + value
            if rate * longest > move:
                longest = move / rate
        return longest

    cdef int advance(self, double sense, double* step, bint* may_leap) noexcept nogil:
        """Take one step of at most `step`, and suggest the next."""
        cdef double size, shortest = SHORTEST_STEP * (1 + fabs(self.knot[0]))
        cdef double crossing = self.knot[0] + sense * self.to_zero
        cdef int outcome = OPEN
        if may_leap[0] and self.to_zero < NEAR_ZERO:
            if self.attempt(sense * (self.to_zero + 4 * NEAR_ZERO), True) == CLOSED:
                self.accept(0)
                self.knot[1], step[0] = crossing, NEAR_ZERO
                return CLOSED
            may_leap[0] = False
        elif self.to_zero > 10 * NEAR_ZERO:
            may_leap[0] = True
        size = min(step[0], self.longest_step(), max(0.4 * self.to_zero, 2 * shortest))
        while size > shortest:
            outcome = self.attempt(sense * size, False)
            if outcome == CLOSED:
                self.accept(size)
                step[0] = size * min(2.5, 0.9 * cbrt(CORRECTION / (self.correction + 1e-30)))
                return CLOSED
            if outcome == JAMMED and size < FIRST_STEP and self.to_zero > 10 * FIRST_STEP:
                return JAMMED
            size /= 2
        return OPEN

    def march(self, double goal, Py_ssize_t most):
        """Go from the start to t = `goal` or a little past it, with at most `most` knots.

        Return the knots as bytes, how the march ended, the group that stopped it, and the
        (t, group) of each crossing. There are no knots if the loops do not close at the start.
        """
        cdef double sense = copysign(1, goal), step = FIRST_STEP, crossing = -sense * INFINITY
        cdef double milestone = 0
        cdef bint may_leap = True, is_bridging = False
        cdef int outcome, tries = 0
        cdef Py_ssize_t size = self.length * sizeof(double)
        knots, places, crossings = [], [], []
        memcpy(self.state, self.start, self.width * sizeof(double))
        self.weigh(self.start)
        outcome = self.settle(0)
        if outcome != CLOSED:
            return b"", JAM if outcome == JAMMED else LIMIT, self.stopping_group, crossings
        self.accept(0)
        while outcome == CLOSED:
            if self.knot[1]:
                crossing, is_bridging = self.knot[1], True
                crossings.append((crossing, self.nearest))
                while len(knots) > 1 and fabs(places[len(places) - 1] - crossing) < BRIDGE:
                    del knots[len(knots) - 1], places[len(places) - 1]
            elif (self.knot[0] - crossing) * sense >= BRIDGE:
                self.knot[1], is_bridging = is_bridging, False
                knots.append((<char*> self.knot)[:size])
                places.append(self.knot[0])
                # A crossing a little further on would drop the last knots.
                if (self.knot[0] - goal) * sense > 2 * LONGEST_STEP:
                    return b"".join(knots), ARRIVED, 0, crossings
                if len(knots) >= most:
                    return b"".join(knots), FULL, 0, crossings
            tries += 1
            if tries > PATIENCE:
                if fabs(self.knot[0] - milestone) < HEADWAY:
                    self.stopping_group = self.nearest
                    break
                tries, milestone = 0, self.knot[0]
            PyErr_CheckSignals()
            with nogil:
                outcome = self.advance(sense, &step, &may_leap)
        if is_bridging:
            self.knot[1] = True
            knots.append((<char*> self.knot)[:size])
        return b"".join(knots), JAM if outcome == JAMMED else LIMIT, self.stopping_group, crossings

    cdef void span(self, const double* low, const double* high) noexcept nogil:
        """Find the coefficients of the quintics between two knots, in the share of the way."""
        cdef int k, width = self.width
        cdef double step = high[0] - low[0], rise, slope, bend
        cdef double* c = self.quintic
        low, high = low + HEAD, high + HEAD
        for k in range(width):
            c[0], c[1], c[2] = low[k], low[width + k] * step, low[2 * width + k] * step * step / 2
            rise = high[k] - c[0] - c[1] - c[2]
            slope = high[width + k] * step - c[1] - 2 * c[2]
            bend = high[2 * width + k] * step * step - 2 * c[2]
            c[3] = 10 * rise - 4 * slope + bend / 2
            c[4] = -15 * rise + 7 * slope - bend
            c[5] = 6 * rise - 3 * slope + bend / 2
            c += 6
        self.weigh(low)

    cdef void pose_at(self, double t, double share, bint is_bridge) noexcept nogil:
        """Set the state and the poses from the quintics."""
        cdef int g, k
        cdef const double* c = self.quintic
        cdef double allowed = (ROW_ERROR * self.magnitude) ** 2
        for k in range(self.width):
            self.state[k] = c[0] + share * (
                c[1] + share * (c[2] + share * (c[3] + share * (c[4] + share * c[5])))
            )
            c += 6
        self.prescribe(t)
        for g in range(self.group_count):
            self.place(self.groups + g)
            if self.measure(self.groups + g) > allowed and not is_bridge:
                memcpy(self.guess, self.state, self.width * sizeof(double))
                if self.close(self.groups + g) == OPEN:  # as on a limit position itself
                    memcpy(self.state, self.guess, self.width * sizeof(double))
                    self.place(self.groups + g)

    def rows(
        self,
        const double[:, ::1] knots,
        const double[:] goals,
        double origin,
        double unit,
        const int[::1] nodes,
        const double[:, ::1] points,
        const double[::1] frame,
        double[:, :, ::1] out,
        const double[:, ::1] rates=None,
    ):
        """Write a row of `out` for each t = (goal - origin) / unit; the knots rise, and span them.

        For each of `nodes` a row takes its coordinate if there is room for one number. With room
        for three it takes the place of its point, times frame[3] and plus frame[:3]. With the
        state's speeds and accelerations in `rates`, it takes 27: the pose, the twist and its
        derivative, and the coordinate with its rates.
        """
        cdef Py_ssize_t row, low = 0, last = len(knots) - 1, spanned = -1
        cdef int count = len(nodes), width = out.shape[2]
        cdef double t, per = 1 / unit, per_step = 0
        cdef bint is_bridge = False
        cdef bint fits = out.shape[0] == len(goals) and out.shape[1] == count == len(points)
        fits = fits and last >= 0 and knots.shape[1] == self.length and len(frame) == 4
        if rates is None:
            fits = fits and width in (1, POINT_WIDTH)
        else:
            fits = fits and width == STATE_WIDTH and len(rates) == 2
            fits = fits and rates.shape[1] == self.width
        if not fits or not all([0 <= nodes[k] < self.node_count for k in range(count)]):
            raise ValueError("the output does not fit the goals and nodes")
        with nogil:
            for row in range(len(goals) if count else 0):
                t = min(max((goals[row] - origin) * per, knots[0, 0]), knots[last, 0])
                while low + 1 < last and knots[low + 1, 0] <= t:
                    low += 1
                while low and knots[low, 0] > t:
                    low -= 1
                if low != spanned:
                    self.span(&knots[low, 0], &knots[min(low + 1, last), 0])
                    spanned = low
                    if last:
                        per_step = 1 / (knots[low + 1, 0] - knots[low, 0])
                        is_bridge = knots[low + (knots[low, 0] >= 0), 1] != 0
                self.pose_at(t, (t - knots[low, 0]) * per_step, is_bridge)
                if width == STATE_WIDTH:
                    self.write_states(count, &nodes[0], &rates[0, 0], &out[row, 0, 0])
                else:
                    self.write_places(
                        count, &nodes[0], &points[0, 0], &frame[0], width, &out[row, 0, 0]
                    )
                if row % 16384 == 16383:
                    with gil:
                        PyErr_CheckSignals()

    cdef void write_places(
        self, int count, const int* nodes, const double* points, const double* frame, int width,
        double* out,
    ) noexcept nogil:
        cdef int k
        cdef Vector at
        for k in range(count):
            if width == 1:
                out[k] = self.state[self.nodes[nodes[k]].place]
                continue
            at = placed(self.poses + nodes[k], (<const Vector*> points)[k])
            out[3 * k] = frame[0] + frame[3] * at.x
            out[3 * k + 1] = frame[1] + frame[3] * at.y
            out[3 * k + 2] = frame[2] + frame[3] * at.z

    cdef void write_states(
        self, int count, const int* nodes, const double* rates, double* out
    ) noexcept nogil:
        cdef int g, k, place
        memcpy(self.speeds, rates, self.width * sizeof(double))
        memcpy(self.accelerations, rates + self.width, self.width * sizeof(double))
        for g in range(self.group_count):
            self.factorise(self.groups + g)
            self.differentiate(self.groups + g)
        for k in range(count):
            memcpy(out, self.poses + nodes[k], sizeof(Pose))
            memcpy(out + 12, self.twists + nodes[k], sizeof(Twist))
            memcpy(out + 18, self.changes + nodes[k], sizeof(Twist))
            place = self.nodes[nodes[k]].place
            out[24], out[25] = self.state[place], self.speeds[place]
            out[26] = self.accelerations[place]
            out += STATE_WIDTH


cdef bint is_alike(const Group* group, const double* before) noexcept nogil:
    """Whether a group's factors have changed little from a basis, which its pivots follow."""
    cdef int j, k, rows = group.rows
    cdef double cosine, ratio
    for j in range(group.columns):
        cosine = 0
        for k in range(j * rows, (j + 1) * rows):
            cosine += group.basis[k] * before[k]
        ratio = group.triangle[j * group.columns + j] / before[rows * group.columns + j]
        if not (cosine > 0.7 and 0.3 < ratio < 4):
            return False
    return True
