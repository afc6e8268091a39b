# distutils: define_macros=CYTHON_CCOMPLEX=0
"""Many designs of one linkage in one call.

Designs share the tables of a plan and differ only in the vectors of their pairs, so one
continuation serves them all in turn. `follow_designs` gives the motion of each. `SketchSearch`
scores sketches by how well they move, and improves one by random changes; `spread_points` gives it
sketches to start from.

Every design starts afresh: its result does not depend on those before it.
"""

cimport cython
from cpython.exc cimport PyErr_CheckSignals
from libc.math cimport M_PI, NAN, cos, floor, isnan, rint, sin, sqrt

from synth._ext.continuation cimport Continuation
from synth._ext.pairs cimport Vector, cross, dot, scaled, vector

cdef enum:
    MOVES, OPEN, STOPS, CROSSES

cdef enum:
    SAMPLES = 24  # poses of a sketch over its span

cdef double BEYOND = 0.0055  # a crossing so near to the last row would spoil its rates


def follow_designs(
    Continuation continuation,
    const double complex[:, :, ::1] old,
    const double complex[:, :, ::1] new,
    double[:, :, ::1] poses,
    const double[::1] inputs,
    const double[::1] slopes,
    const double[::1] goals,
    const int[::1] links,
    const double complex[:, ::1] points,
    const double[:, ::1] rates,
    int watched,
    double[:, :, :, ::1] out,
    double[::1] cosines,
    int[::1] outcomes,
):
    """Carry each design from the dimensions `old` and its `poses` to `new`, and run it.

    The first axis of an array is the design. `goals` rise, and are 0 at the start. The other
    arguments are those of `Continuation.run`. `cosines` takes the least of each design, and
    `outcomes` says whether it moves (0), is open (1), stops (2) or passes a crossing (3).
    """
    cdef Py_ssize_t design, row, count = len(outcomes), rows = len(goals), split = 0
    cdef int tracers = len(links), sense
    cdef const double* speeds = NULL
    cdef double cosine
    cdef bint fits = (
        old.shape[0] == new.shape[0] == poses.shape[0] == points.shape[0] == out.shape[0] == count
        and old.shape[1] == new.shape[1] == continuation.pair_count
        and poses.shape[1] == continuation.link_count
        and len(inputs) == len(slopes) == continuation.input_count > 0
        and out.shape[1] == rows and len(cosines) == count
        and points.shape[1] == out.shape[2] == tracers > 0
        and out.shape[3] == (2 if rates is None else 9)
    )
    if not fits:
        raise ValueError("the arrays do not fit the linkage")
    if rates is not None:
        speeds = &rates[0, 0]
    while split < rows and goals[split] < 0:
        split += 1
    for design in range(count):
        PyErr_CheckSignals()
        continuation.crossings = []
        with nogil:
            outcomes[design], cosines[design] = OPEN, 1
            if continuation.start_at(
                <const Vector*> &old[design, 0, 0], &poses[design, 0, 0], &inputs[0]
            ) and continuation.carry(
                <const Vector*> &old[design, 0, 0],
                <const Vector*> &new[design, 0, 0],
                &poses[design, 0, 0],
            ):
                outcomes[design] = MOVES
            for sense in range(1, -2, -2):
                row = split if sense > 0 else split - 1
                if outcomes[design] != MOVES or not 0 <= row < rows:
                    continue
                continuation.rewind(&slopes[0])
                while 0 <= row < rows and continuation.advance(goals[row], sense):
                    cosine = continuation.record(
                        tracers, &links[0], <const Vector*> &points[design, 0], speeds, watched,
                        &out[design, row, 0, 0],
                    )
                    if isnan(cosine) or cosine < cosines[design]:
                        cosines[design] = cosine
                    row += sense
                if 0 <= row < rows:
                    outcomes[design] = STOPS
                elif speeds != NULL:
                    continuation.advance(continuation.place_now + sense * BEYOND, sense)
        if continuation.crossings and outcomes[design] == MOVES:
            outcomes[design] = CROSSES


cdef inline double length(Vector z) noexcept nogil:
    return sqrt(dot(z, z))


def spread_points(double complex[:, ::1] points, const double[:, ::1] apart, int rounds):
    """Bring each row of points nearer to these distances, by stress majorisation."""
    cdef Py_ssize_t row, i, j, count = points.shape[1]
    cdef Vector pull
    cdef double complex[::1] before
    if not apart.shape[0] == apart.shape[1] == count:
        raise ValueError("the distances do not fit the points")
    if not len(points):
        return
    before = points[0].copy()
    with nogil:
        for row in range(points.shape[0]):
            for _ in range(rounds):
                for i in range(count):
                    before[i], points[row, i] = points[row, i], 0
                for i in range(count):
                    for j in range(i):
                        pull = before[i] - before[j]
                        pull = scaled(pull, apart[i, j] / count / (length(pull) + 1e-9))
                        points[row, i] = points[row, i] + pull
                        points[row, j] = points[row, j] - pull


cdef inline double merit(double a, double b, double c, double d) noexcept nogil:
    """Halfway between the least and the mean of four merits, each of which counts up to 1."""
    a, b, c, d = min(a, 1), min(b, 1), min(c, 1), min(d, 1)
    return (min(a, b, c, d) + (a + b + c + d) / 4) / 2


@cython.final
@cython.auto_pickle(False)
cdef class SketchSearch:
    """Sketches of one drive: a point and the direction of a guide, in degrees, for each joint.

    Every link's axes are the ground's in a sketch, so its points are the vectors of the pairs.
    `rows` has three joints for each pair: they give its two points and its direction. Teeth have
    `radii` besides: those of a rack as they are, and those of gears, which have no direction, for
    a unit of their centre distance. `links` has a link of each joint. Each of the `bars`, two
    joints of one link, should have its `least` length. The `sides` of a scheme's polygons must
    keep their embedding. The inputs run along `slopes` for `turns` times `span`.
    """

    cdef Continuation continuation
    cdef const int[::1] links
    cdef const int[:, ::1] rows, bars, sides
    cdef const double complex[::1] radii
    cdef const double[::1] least, slopes
    cdef double span, crank
    cdef bint must_return
    cdef int joints, samples
    cdef Vector* vectors
    cdef Vector* trial
    cdef Vector* places
    cdef Vector* last
    cdef double* trial_axes
    cdef double* strokes
    cdef double* zeros

    def __init__(
        self, Continuation continuation, rows, radii, links, bars, least, sides, slopes,
        double span, int turns, double crank, bint must_return,
    ):
        self.continuation, self.rows, self.links, self.bars = continuation, rows, links, bars
        self.least, self.slopes, self.joints = least, slopes, len(links)
        self.radii, self.sides, self.samples = radii, sides, turns * <int> SAMPLES
        self.span, self.crank, self.must_return = turns * span, crank, must_return
        if not (
            len(rows) == len(radii) == continuation.pair_count
            and 0 < len(slopes) == continuation.input_count
        ):
            raise ValueError("the arrays do not fit the linkage")
        self.vectors = <Vector*> continuation.allocate(4 * len(rows), sizeof(Vector))
        self.trial = <Vector*> continuation.allocate(self.joints, sizeof(Vector))
        self.places = <Vector*> continuation.allocate(self.joints, sizeof(Vector))
        self.last = <Vector*> continuation.allocate(self.joints, sizeof(Vector))
        self.trial_axes = <double*> continuation.allocate(self.joints, sizeof(double))
        self.strokes = <double*> continuation.allocate(self.joints, sizeof(double))
        self.zeros = <double*> continuation.allocate(3 * continuation.link_count, sizeof(double))
        # A score needs neither short steps nor exact limit positions.
        continuation.first_step, continuation.longest_step = 0.02, 0.27
        continuation.shortest_step, continuation.longest_move = 1e-3, 0.5

    def scores(self, const double complex[:, ::1] points, const double[:, ::1] axes):
        """The score of each of some sketches."""
        if not points.shape[1] == axes.shape[1] == self.joints or len(points) != len(axes):
            raise ValueError("the arrays do not fit the linkage")
        self.continuation.crossings = []
        return [
            self.score(<const Vector*> &points[k, 0], &axes[k, 0], -1) for k in range(len(points))
        ]

    def climb(
        self,
        double complex[::1] points,
        double[::1] axes,
        const double complex[:, ::1] moves,
        const double[:, ::1] turns,
        double enough,
    ):
        """Try each change on the sketch, keep those that raise its score, and return the score."""
        cdef Py_ssize_t change
        cdef int k
        cdef double best, score, axis
        cdef Vector point
        cdef bint fits = len(points) == len(axes) == moves.shape[1] == turns.shape[1] == self.joints
        if not fits or len(moves) != len(turns):
            raise ValueError("the arrays do not fit the linkage")
        self.continuation.crossings = []
        with nogil:
            best = self.score(<const Vector*> &points[0], &axes[0], -1)
            for change in range(moves.shape[0]):
                if best > enough:
                    break
                for k in range(self.joints):  # round numbers are easier to read
                    point, axis = points[k] + moves[change, k], rint(axes[k] + turns[change, k])
                    self.trial[k] = vector(rint(10 * point.real) / 10, rint(10 * point.imag) / 10)
                    self.trial_axes[k] = axis - 180 * floor(axis / 180)
                score = self.score(self.trial, self.trial_axes, best)
                if score > best:
                    best = score
                    for k in range(self.joints):
                        points[k], axes[k] = self.trial[k], self.trial_axes[k]
        return best

    cdef double score(
        self, const Vector* points, const double* axes, double rival
    ) except? -2 nogil:
        """Up to 1 for the share of the span that is run. If that is whole, up to 1 more for looks.

        It is -1 as soon as it cannot be above `rival`.
        """
        cdef int k, row, moving = 0
        cdef double spacing = 1, jump = 1e-9, stroke = NAN, smooth = 1, clear = 1
        cdef double even_step = 4 * self.crank * 2 * M_PI / <int> SAMPLES
        for k in range(self.bars.shape[0]):
            spacing = min(
                spacing, length(points[self.bars[k, 0]] - points[self.bars[k, 1]]) / self.least[k]
            )
        if spacing < 0.1 or 1 + merit(spacing, 1, 1, 1) <= rival:
            return -1
        if not self.is_embedded(points):
            return -1
        self.set_vectors(points, axes)
        if not self.continuation.start_at(self.vectors, self.zeros, self.zeros):
            return -1
        self.continuation.rewind(&self.slopes[0])
        for k in range(self.joints):
            self.last[k], self.strokes[k] = points[k], 0
        for row in range(1, self.samples + 1):
            if not self.continuation.advance(self.span * row / self.samples, 1):
                return -1 if rival >= 0.99 else self.share_of_span(spacing)
            self.continuation.record(
                self.joints, &self.links[0], points, NULL, 0, <double*> self.places
            )
            for k in range(self.joints):
                jump = max(jump, length(self.places[k] - self.last[k]))
                self.strokes[k] = max(self.strokes[k], length(self.places[k] - points[k]))
                self.last[k] = self.places[k]
            smooth, clear = even_step / jump, self.continuation.weakest / 0.4
            if 1 + merit(spacing, clear, smooth, 1) <= rival:
                return -1
        for k in range(self.joints):
            if self.must_return and length(self.last[k] - points[k]) > 1e-6:
                return 0.995
            if self.links[k]:
                stroke = min(stroke, self.strokes[k]) if moving else self.strokes[k]
                moving += 1
        return 1 + merit(spacing, clear, smooth, 2 * stroke / self.crank) if moving else 2

    cdef void set_vectors(self, const Vector* points, const double* axes) noexcept nogil:
        cdef int k
        cdef double angle
        cdef Vector* row
        cdef Vector radii
        for k in range(self.rows.shape[0]):
            row, radii = self.vectors + 4 * k, self.radii[k]
            row[0], row[1] = points[self.rows[k, 0]], points[self.rows[k, 1]]
            if self.rows[k, 2] < 0:
                row[2], row[3] = scaled(radii, length(row[1] - row[0])), vector(1, 0)
            else:
                angle = axes[self.rows[k, 2]] * M_PI / 180
                row[2] = vector(cos(angle), sin(angle))
                row[3] = radii if radii.real else row[2]

    cdef double left_of(self, const Vector* points, int side, int joint) noexcept nogil:
        """How far a joint lies to the left of a side."""
        cdef Vector start = points[self.sides[side, 0]]
        cdef Vector along = points[self.sides[side, 1]] - start
        return cross(along, points[joint] - start) / (length(along) + 1e-30)

    cdef bint straddles(self, const Vector* points, int side, int other) noexcept nogil:
        return (
            self.left_of(points, side, self.sides[other, 0])
            * self.left_of(points, side, self.sides[other, 1])
        ) < -1e-9

    cdef bint is_embedded(self, const Vector* points) noexcept nogil:
        """Whether no sides cross, each polygon runs anticlockwise, and each link is convex and
        clear of the other joints.

        A side has its two joints, its polygon, and 1 if that is a link.
        """
        cdef int first = 0, last, side, other, joint, count = self.sides.shape[0]
        cdef double area, least, margin = self.crank / 4
        cdef bint is_own
        while first < count:
            last, area = first, 0
            while last < count and self.sides[last, 2] == self.sides[first, 2]:
                area += cross(points[self.sides[last, 0]], points[self.sides[last, 1]])
                last += 1
            if last - first > 2 and area <= self.crank * margin:
                return False
            if last - first > 2 and self.sides[first, 3]:
                for joint in range(self.joints):
                    least, is_own = margin, False
                    for side in range(first, last):
                        least = min(least, self.left_of(points, side, joint))
                        is_own = is_own or self.sides[side, 0] == joint
                    if least < -1e-9 if is_own else least > -margin:
                        return False
            for side in range(first, last):
                for other in range(first):
                    if self.straddles(points, side, other) and self.straddles(points, other, side):
                        return False
            first = last
        return True

    cdef double share_of_span(self, double spacing) except? -2 nogil:
        """The score of a sketch whose run has just stopped at a limit position."""
        cdef double ahead = self.continuation.place_now, back
        self.continuation.rewind(&self.slopes[0])
        self.continuation.advance(-self.span, -1)
        back = -self.continuation.place_now
        if min(ahead, back) <= 0.01:
            return 0
        return min((ahead + back) / self.span, 0.99) * min(1, 0.7 + spacing)
