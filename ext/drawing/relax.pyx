"""Relax a drawing: move its points to a minimum of an energy that measures how untidy it is.

The energy is a sum of springs, angles, offsets and barriers at walls; relax.pyi describes each. The
method is L-BFGS with a backtracking line search, and gradients are averaged over the symmetries.

Invariant: no step lets a point or a wall cover half the distance between them. So no point ever
passes through a wall, and a drawing that starts without a crossing ends without one.
"""

from libc.math cimport INFINITY, M_PI, atan2, fabs, fmax, fmin, log, sqrt
from libc.stdlib cimport calloc, free
from libc.string cimport memcpy, memset

cdef enum:
    MEMORY = 8

cdef double BARRIER = 6.0
cdef double NARROW = 0.85  # radians; a smaller angle looks pinched
cdef double SLIVER = 0.58  # radians; and one smaller than this makes a sliver
cdef double FLAT = 0.6  # radians; an angle this close to its limit seems to have reached it
cdef double BENT = 1.1  # radians; two bars that turn by less look near a dead point

cdef struct Terms:
    int points, n_springs, n_angles, n_offsets, n_walls, n_symmetries
    const double *springs
    const double *angles
    const double *offsets
    const double *walls
    const double *reach
    const double *symmetries
    double stride  # the longest move of a point in one step
    double *gap  # per point: the least distance in any pair of point and wall that it is part of
    double *scratch


cdef inline void push(double *g, int a, int b, double x, double y) noexcept nogil:
    g[a] += x
    g[a + 1] += y
    g[b] -= x
    g[b + 1] -= y


cdef double spring_energy(const Terms *t, const double *x, double *g) noexcept nogil:
    cdef double total = 0, dx, dy, square, strain, slope
    cdef int i, a, b
    cdef const double *row
    for i in range(t.n_springs):
        row = t.springs + 4 * i
        a, b = 2 * <int>row[0], 2 * <int>row[1]
        dx, dy = x[a] - x[b], x[a + 1] - x[b + 1]
        square = dx * dx + dy * dy + 1e-300
        strain = 0.5 * log(square / (row[2] * row[2]))
        total += row[3] * strain * strain
        slope = 2 * row[3] * strain / square
        push(g, a, b, slope * dx, slope * dy)
    for i in range(t.n_offsets):
        row = t.offsets + 4 * i
        a, b = <int>row[0], <int>row[1]
        strain = x[a] - x[b] - row[2]
        total += row[3] * strain * strain
        g[a] += 2 * row[3] * strain
        g[b] -= 2 * row[3] * strain
    return total


cdef inline double barrier(double room, double enough, double weight, double *slope) noexcept nogil:
    if room >= enough:
        return 0
    cdef double excess = log(room / enough)
    slope[0] += 2 * weight * excess / room
    return weight * excess * excess


cdef inline double hump(double offset, double width, double height, double *slope) noexcept nogil:
    cdef double part = 1 - offset * offset / (width * width)
    if part <= 0:
        return 0
    slope[0] -= 4 * height * part * offset / (width * width)
    return height * part * part


cdef double angle_energy(const Terms *t, const double *x, double *g) noexcept nogil:
    cdef double total = 0, ux, uy, vx, vy, angle, slope, part
    cdef int i, a, b, c
    cdef const double *row
    for i in range(t.n_angles):
        row = t.angles + 7 * i
        a, b, c = 2 * <int>row[0], 2 * <int>row[1], 2 * <int>row[2]
        ux, uy, vx, vy = x[a] - x[b], x[a + 1] - x[b + 1], x[c] - x[b], x[c + 1] - x[b + 1]
        angle = atan2(ux * vy - uy * vx, ux * vx + uy * vy)
        if angle < 0:
            angle += 2 * M_PI
        if angle == 0 or angle >= row[5]:
            return INFINITY
        total += row[4] * (angle - row[3]) * (angle - row[3])
        slope = 2 * row[4] * (angle - row[3])
        total += barrier(angle, fmin(NARROW, row[3]), BARRIER, &slope)
        total += barrier(angle, fmin(SLIVER, row[3]), 20 * BARRIER, &slope)
        part = 0
        total += barrier(row[5] - angle, fmin(FLAT, row[5] - row[3]), BARRIER, &part)
        slope -= part
        if row[6]:
            total += (
                hump(angle - M_PI, BENT, row[6], &slope)
                + hump(angle - M_PI, BENT / 3, row[6], &slope)
            )
        part = slope / (ux * ux + uy * uy)
        push(g, a, b, part * uy, -part * ux)
        part = slope / (vx * vx + vy * vy)
        push(g, c, b, -part * vy, part * vx)
    return total


cdef double wall_energy(const Terms *t, const double *x, double *g) noexcept nogil:
    cdef double total = 0, reach, least, left, right, low, high
    cdef double ux, uy, inverse, along, dx, dy, square, excess, slope
    cdef int i, a, b, p
    for p in range(t.points):
        t.gap[p] = INFINITY
    for i in range(t.n_walls):
        a, b = <int>t.walls[2 * i], <int>t.walls[2 * i + 1]
        reach = fmin(t.reach[a], t.reach[b])
        ux, uy = x[2 * b] - x[2 * a], x[2 * b + 1] - x[2 * a + 1]
        left, low = x[2 * a] + min(ux, 0.0) - reach, x[2 * a + 1] + min(uy, 0.0) - reach
        right, high = x[2 * a] + max(ux, 0.0) + reach, x[2 * a + 1] + max(uy, 0.0) + reach
        inverse = 1 / (ux * ux + uy * uy + 1e-300)
        for p in range(t.points):
            dx, dy = x[2 * p], x[2 * p + 1]
            if (dx < left) | (dx > right) | (dy < low) | (dy > high) | (p == a) | (p == b):
                continue
            dx, dy = dx - x[2 * a], dy - x[2 * a + 1]
            along = min(max((dx * ux + dy * uy) * inverse, 0.0), 1.0)
            dx, dy = dx - along * ux, dy - along * uy
            square, least = dx * dx + dy * dy, min(reach, t.reach[p])
            if square >= least * least:
                continue
            if square == 0:
                return INFINITY
            excess = 0.5 * log(square / (least * least))
            total += BARRIER * excess * excess
            slope = 2 * BARRIER * excess / square
            push(g, 2 * p, 2 * a, slope * dx * (1 - along), slope * dy * (1 - along))
            push(g, 2 * p, 2 * b, slope * dx * along, slope * dy * along)
            least = sqrt(square)
            t.gap[p] = min(t.gap[p], least)
            t.gap[a], t.gap[b] = min(t.gap[a], least), min(t.gap[b], least)
    return total


cdef void symmetrise(const Terms *t, double *v) noexcept nogil:
    """Average a field of vectors over the symmetry group."""
    cdef int i, p, q
    cdef const double *row
    if not t.n_symmetries:
        return
    memcpy(t.scratch, v, 2 * t.points * sizeof(double))
    for i in range(t.n_symmetries):
        row = t.symmetries + (4 + t.points) * i
        for p in range(t.points):
            q = 2 * <int>row[4 + p]
            v[q] += row[0] * t.scratch[2 * p] + row[1] * t.scratch[2 * p + 1]
            v[q + 1] += row[2] * t.scratch[2 * p] + row[3] * t.scratch[2 * p + 1]
    for p in range(2 * t.points):
        v[p] /= t.n_symmetries + 1


cdef double energy(const Terms *t, const double *x, double *g) noexcept nogil:
    memset(g, 0, 2 * t.points * sizeof(double))
    cdef double total = angle_energy(t, x, g) + spring_energy(t, x, g) + wall_energy(t, x, g)
    symmetrise(t, g)
    return total


cdef inline double dot(const double *u, const double *v, int n) noexcept nogil:
    cdef double even = 0, odd = 0
    cdef int i
    for i in range(0, n, 2):
        even += u[i] * v[i]
        odd += u[i + 1] * v[i + 1]
    return even + odd


cdef inline void add(double *u, double factor, const double *v, int n) noexcept nogil:
    cdef int i
    for i in range(n):
        u[i] += factor * v[i]


cdef double safe_step(const Terms *t, const double *direction) noexcept nogil:
    """The longest step, up to 1, in which no point or wall covers half the gap between them."""
    cdef double step = 1, move, room
    cdef int p
    for p in range(t.points):
        move = sqrt(dot(direction + 2 * p, direction + 2 * p, 2))
        room = min(t.stride, 0.48 * t.gap[p])
        if move * step > room:
            step = room / move
    return step


cdef double minimise(
    const Terms *t, double *x, double *work, int steps, double tolerance
) noexcept nogil:
    cdef int n = 2 * t.points, held = 0, head = 0, calm = 0, i, k, slot, _attempt
    cdef double *g = work
    cdef double *direction = work + n
    cdef double *trial = work + 2 * n
    cdef double *trial_g = work + 3 * n
    cdef double *moves = work + 4 * n
    cdef double *changes = moves + MEMORY * n
    cdef double[MEMORY] curvature, share
    cdef double now, after = 0, step, slope, scale = 0.01
    symmetrise(t, x)
    now = energy(t, x, g)
    while steps > 0 and calm < 3 and now < INFINITY:
        steps -= 1
        for i in range(n):
            direction[i] = -g[i]
        for k in range(held):
            slot = (head - 1 - k + MEMORY) % MEMORY
            share[slot] = dot(moves + slot * n, direction, n) / curvature[slot]
            add(direction, -share[slot], changes + slot * n, n)
        for i in range(n):
            direction[i] *= scale
        for k in range(held - 1, -1, -1):
            slot = (head - 1 - k + MEMORY) % MEMORY
            share[slot] -= dot(changes + slot * n, direction, n) / curvature[slot]
            add(direction, share[slot], moves + slot * n, n)
        slope, step = dot(g, direction, n), safe_step(t, direction)
        for _attempt in range(20):
            memcpy(trial, x, n * sizeof(double))
            add(trial, step, direction, n)
            after = energy(t, trial, trial_g)
            if after <= now + 1e-4 * step * slope:
                break
            step *= 0.4
        else:
            break
        for i in range(n):
            moves[head * n + i], changes[head * n + i] = trial[i] - x[i], trial_g[i] - g[i]
        curvature[head] = dot(moves + head * n, changes + head * n, n)
        if curvature[head] > 1e-14:
            scale = curvature[head] / dot(changes + head * n, changes + head * n, n)
            head, held = (head + 1) % MEMORY, min(held + 1, MEMORY)
        else:
            held, scale = 0, 2 * scale
        calm = calm + 1 if now - after < tolerance else 0
        now = after
        memcpy(x, trial, n * sizeof(double))
        memcpy(g, trial_g, n * sizeof(double))
    return now


cdef const double *first(const double[::1] rows) noexcept:
    return &rows[0] if rows.shape[0] else NULL


def relax(
    double[:, ::1] xy,
    const double[::1] springs,
    const double[::1] angles,
    const double[::1] offsets,
    const double[::1] walls,
    const double[::1] reach,
    const double[::1] symmetries,
    int steps,
    double tolerance,
):
    cdef Terms t
    cdef double result
    cdef int p
    t.points = xy.shape[0]
    t.springs, t.n_springs = first(springs), springs.shape[0] // 4
    t.angles, t.n_angles = first(angles), angles.shape[0] // 7
    t.offsets, t.n_offsets = first(offsets), offsets.shape[0] // 4
    t.walls, t.n_walls = first(walls), walls.shape[0] // 2
    t.symmetries, t.n_symmetries = first(symmetries), symmetries.shape[0] // (4 + t.points)
    t.reach, t.stride = first(reach), 1
    for p in range(t.points):
        if reach[p] > 0:
            t.stride = fmin(t.stride, 0.48 * reach[p])
    cdef double *work = <double *>calloc((6 + 2 * MEMORY) * 2 * t.points, sizeof(double))
    if not work:
        raise MemoryError
    t.gap, t.scratch = work, work + 2 * t.points
    with nogil:
        result = minimise(&t, &xy[0, 0], work + 4 * t.points, steps, tolerance)
    free(work)
    return result


cdef inline double side(const double[:, ::1] xy, int a, int b, int p) noexcept nogil:
    cdef double ux = xy[b, 0] - xy[a, 0], uy = xy[b, 1] - xy[a, 1]
    return ux * (xy[p, 1] - xy[a, 1]) - uy * (xy[p, 0] - xy[a, 0])


def crossings(const double[:, ::1] xy, const double[::1] walls):
    cdef int i, j, a, b, c, d, count = 0
    with nogil:
        for i in range(0, walls.shape[0], 2):
            a, b = <int>walls[i], <int>walls[i + 1]
            for j in range(0, i, 2):
                c, d = <int>walls[j], <int>walls[j + 1]
                if a != c and a != d and b != c and b != d:
                    if side(xy, a, b, c) * side(xy, a, b, d) < 0:
                        count += side(xy, c, d, a) * side(xy, c, d, b) < 0
    return count


def clearances(const double[::1] boxes, const double[::1] strokes):
    cdef int i, j
    cdef double least, ax, ay, ux, uy
    cdef const double *box
    cdef const double *stroke
    result = []
    for i in range(0, boxes.shape[0], 4):
        box, least = &boxes[i], INFINITY
        for j in range(0, strokes.shape[0], 5):
            stroke = &strokes[j]
            ax, ay = stroke[0] - box[0], stroke[1] - box[1]
            ux, uy = stroke[2] - stroke[0], stroke[3] - stroke[1]
            least = fmin(least, box_distance(ax, ay, ux, uy, box[2], box[3]) - stroke[4])
        result.append(least)
    return result


cdef double box_distance(
    double ax, double ay, double ux, double uy, double w, double h
) noexcept nogil:
    """From the segment a, a + u to the box of half-sizes w, h about the origin."""
    cdef double least = INFINITY, inverse = 1 / (ux * ux + uy * uy + 1e-300), dx, dy, along
    cdef int k
    if (
        fabs(2 * ax + ux) <= 2 * w + fabs(ux)
        and fabs(2 * ay + uy) <= 2 * h + fabs(uy)
        and fabs(ax * uy - ay * ux) <= w * fabs(uy) + h * fabs(ux)
    ):
        return 0
    for k in range(2):
        dx, dy = fmax(fabs(ax + k * ux) - w, 0), fmax(fabs(ay + k * uy) - h, 0)
        least = min(least, dx * dx + dy * dy)
    for k in range(4):
        dx, dy = (w if k & 1 else -w) - ax, (h if k & 2 else -h) - ay
        along = min(max((dx * ux + dy * uy) * inverse, 0.0), 1.0)
        dx, dy = dx - along * ux, dy - along * uy
        least = min(least, dx * dx + dy * dy)
    return sqrt(least)
