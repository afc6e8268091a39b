"""The clutches and brakes with which up to three planetary sets give some ratios.

A set ties three shafts: the middle one turns at t times the speed of the first plus 1 − t times
that of the second. A combination of engaged elements joins shafts into one class more than there
are sets. The speeds of input and output are then minors of the sets' equations, and so linear in
each t.

The range of the three t is a box of 8 × 8 × 8 cells. A linear function takes its extremes
at corners, so the corners of a cell show for certain when a combination cannot give a ratio in it.
The cells that remain are the bits of eight words. A depth-first search gives each ratio a
combination, the ratio with the fewest choices first. It drops the choices that share no cell with
those made, or that cost too much. At the end a minimax fit finds the t (Lawson's reweighting).

The cost is the number of elements, plus one for each further element that a shift between
neighbouring forward gears must change.

Cells in which both speeds change sign are left out. Any ratio can be had there, but as a quotient
of two small differences, which means that far more power circulates than is passed on.
"""

from libc.math cimport fabs, sqrt
from libc.stdint cimport uint32_t, uint64_t
from libc.stdlib cimport calloc, free, malloc
from libc.string cimport memcpy, memset

cdef extern from "bits.h" nogil:
    int popcount(unsigned long long word) noexcept
    int lowest_bit(unsigned long long word) noexcept

cdef enum:
    MOST_RATIOS = 12
    MOST_FOUND = 512

cdef struct Cells:
    uint64_t words[8]

cdef struct Speeds:  # bit i of a coefficient's place says whether it multiplies the t of set i
    double source[8]
    double output[8]
    Cells singular  # where both speeds change sign
    bint singular_known

cdef struct Choice:
    uint32_t elements
    int cells  # the place of its cells: its joining times the number of ratios, plus its ratio

cdef struct Found:
    uint32_t elements
    uint32_t engaged[MOST_RATIOS]
    double t[3]
    double error

cdef struct Search:
    int sets, ratios, forward, budget, most_extra, combinations, count
    long long work, allowance
    double tolerance, least, most
    double targets[MOST_RATIOS]
    double side
    Speeds* speeds
    Cells* cells
    Choice* choices  # a list for each depth and ratio
    int lengths[MOST_RATIOS + 1][MOST_RATIOS]
    Choice chosen[MOST_RATIOS]  # without elements while the ratio is open
    Found found[MOST_FOUND]


cdef inline double minor(double[3][4] m, int a, int b, int c) noexcept nogil:
    return (
        m[0][a] * (m[1][b] * m[2][c] - m[1][c] * m[2][b])
        - m[0][b] * (m[1][a] * m[2][c] - m[1][c] * m[2][a])
        + m[0][c] * (m[1][a] * m[2][b] - m[1][b] * m[2][a])
    )


cdef inline double value(const double* c, double x, double y, double z) noexcept nogil:
    return c[0] + x * c[1] + y * (c[2] + x * c[3]) + z * (c[4] + x * c[5] + y * (c[6] + x * c[7]))


cdef void cancel(Speeds* speeds, int bit) noexcept nogil:
    """Fix a t on which the ratio does not depend. That takes out a factor of both speeds."""
    cdef double t[3]
    cdef double cross
    cdef int place
    t[0], t[1], t[2] = 0.3183, 0.5772, 0.7071  # no equation with small whole factors ties these
    cdef double source = value(speeds.source, t[0], t[1], t[2])
    cdef double output = value(speeds.output, t[0], t[1], t[2])
    t[bit] += 1
    cross = source * value(speeds.output, t[0], t[1], t[2])
    if fabs(cross - output * value(speeds.source, t[0], t[1], t[2])) > 1e-12:
        return
    for place in range(8):
        if place >> bit & 1:
            speeds.source[place ^ 1 << bit] += (t[bit] - 1) * speeds.source[place]
            speeds.output[place ^ 1 << bit] += (t[bit] - 1) * speeds.output[place]
            speeds.source[place] = speeds.output[place] = 0


cdef bint solve(
    const int[:, ::1] sets, const signed char* classes, Speeds* speeds
) noexcept nogil:
    """The speeds under one joining. False if the input or the output can never turn."""
    cdef double m[3][4]
    cdef double weights[3]
    cdef int corner, row, k, bit
    cdef bint drives = False, driven = False
    for corner in range(8):
        memset(m, 0, sizeof(m))
        for row in range(3):
            if row >= sets.shape[0]:
                m[row][row + 1] = 1
                continue
            weights[0], weights[1] = -1, corner >> row & 1
            weights[2] = 1 - weights[1]
            for k in range(3):
                if classes[sets[row, k]] >= 0:
                    m[row][classes[sets[row, k]]] += weights[k]
        speeds.source[corner] = minor(m, 1, 2, 3)
        speeds.output[corner] = -minor(m, 0, 2, 3) if classes[2] else speeds.source[corner]
        drives |= speeds.source[corner] != 0
        driven |= speeds.output[corner] != 0
    for bit in range(3):
        for corner in range(8):
            if corner >> bit & 1:
                speeds.source[corner] -= speeds.source[corner ^ 1 << bit]
                speeds.output[corner] -= speeds.output[corner ^ 1 << bit]
    for bit in range(3):
        cancel(speeds, bit)
    return drives and driven


cdef inline uint32_t positive(double first, double last) noexcept nogil:
    """Which of nine points on a line are positive, as bits, from the values at its ends."""
    if (first > 0) == (last > 0):
        return 511 if first > 0 else 0
    cdef uint32_t before = (2u << min(7, <int>(8 * first / (first - last)))) - 1
    return before if first > 0 else 511 ^ before


cdef bint straddle(
    Search* s, double* first, double* second, bint both, Cells* cells
) noexcept nogil:
    """The cells of the box in which two functions are neither both positive nor both negative;
    or with `both`, those in which each changes its sign. False if there are none.
    """
    cdef uint32_t signs[9][9]  # from bit 0 and from bit 16, the points of a row that pass a test
    cdef uint32_t a, b, same = 0xFFFFFFFFu, some
    cdef uint64_t found = 0
    cdef int i, j, step
    cdef double x, y, near = s.least, far = s.most
    for step in range(8, 0, -7):  # the corners of the box settle most cases
        i, some = 0, 0
        while i < 9:
            x, j = s.least + s.side * i / 8, 0
            while j < 9:
                y = s.least + s.side * j / 8
                a = positive(value(first, x, y, near), value(first, x, y, far))
                b = positive(value(second, x, y, near), value(second, x, y, far))
                signs[i][j] = a | b << 16 if both else (a & b) | (511 ^ (a | b)) << 16
                same &= signs[i][j]
                some |= signs[i][j]
                j += step
            i += step
        if same & 511 == 511 or same >> 16 == 511 or (both and not (some & 511 and some >> 16)):
            return False
    for i in range(8):
        cells.words[i] = 0
        for j in range(8):
            a = signs[i][j] & signs[i + 1][j] & signs[i][j + 1] & signs[i + 1][j + 1]
            a = ~(a & a >> 1)
            if both:
                b = signs[i][j] | signs[i + 1][j] | signs[i][j + 1] | signs[i + 1][j + 1]
                a &= b | b >> 1
            cells.words[i] |= <uint64_t>(a & a >> 16 & 255) << 8 * j
        found |= cells.words[i]
    return found != 0


cdef bint mark(Search* s, Speeds* speeds, double target, Cells* cells) noexcept nogil:
    """Find the cells of the box in which the ratio may be near the target. False if none."""
    cdef double low[8]
    cdef double high[8]
    cdef uint64_t found = 0
    cdef int i
    for i in range(8):
        low[i] = speeds.source[i] - target * (1 - s.tolerance) * speeds.output[i]
        high[i] = speeds.source[i] - target * (1 + s.tolerance) * speeds.output[i]
    if not straddle(s, low, high, False, cells):
        return False
    if not speeds.singular_known:
        speeds.singular_known = True
        if not straddle(s, speeds.source, speeds.output, True, &speeds.singular):
            memset(&speeds.singular, 0, sizeof(Cells))
    for i in range(8):
        cells.words[i] &= ~speeds.singular.words[i]
        found |= cells.words[i]
    return found != 0


cdef double residuals(Search* s, double* t, double* errors, double[3]* slopes) noexcept nogil:
    """The relative error of each ratio and its slopes. Returns the greatest error."""
    cdef int gear, axis
    cdef double source, output, worst = 0
    cdef double moved[3]
    cdef Speeds* speeds
    for gear in range(s.ratios):
        if not s.chosen[gear].elements:
            errors[gear] = slopes[gear][0] = slopes[gear][1] = slopes[gear][2] = 0
            continue
        speeds = s.speeds + s.chosen[gear].cells // s.ratios
        source = value(speeds.source, t[0], t[1], t[2])
        output = value(speeds.output, t[0], t[1], t[2])
        if fabs(output) < 1e-9:
            return 1e9
        errors[gear] = source / (output * s.targets[gear]) - 1
        worst = max(worst, fabs(errors[gear]))
        for axis in range(3):
            memcpy(moved, t, sizeof(moved))
            moved[axis] += 1
            slopes[gear][axis] = (
                value(speeds.source, moved[0], moved[1], moved[2])
                - value(speeds.output, moved[0], moved[1], moved[2]) * source / output
            ) / (output * s.targets[gear])
    return worst


cdef double newton(
    Search* s, double* t, double* errors, double[3]* slopes, double* weights
) noexcept nogil:
    """One step of weighted least squares within the bounds. Returns its length."""
    cdef double m[3][4]
    cdef double step[3]
    cdef double length, determinant
    cdef int gear, i, j
    memset(m, 0, sizeof(m))
    for gear in range(s.ratios):
        for i in range(3):
            m[i][3] -= weights[gear] * slopes[gear][i] * errors[gear]
            for j in range(3):
                m[i][j] += weights[gear] * slopes[gear][i] * slopes[gear][j]
    for i in range(3):
        m[i][i] += 1e-5
        if (t[i] <= s.least and m[i][3] < 0) or (t[i] >= s.most and m[i][3] > 0):
            m[i][i] += 1e9
    determinant = minor(m, 0, 1, 2)
    step[0], step[1], step[2] = minor(m, 3, 1, 2), minor(m, 0, 3, 2), minor(m, 0, 1, 3)
    length = max(fabs(step[0]), fabs(step[1]), fabs(step[2])) / determinant
    for i in range(3):
        t[i] = min(s.most, max(s.least, t[i] + step[i] / determinant / max(1, length / 0.1)))
    return length


cdef double fit(Search* s, Cells* cells, int chosen, double* best) noexcept nogil:
    """The least greatest error of the choices, from the middle of their cells.

    While some ratios are open, any error within the tolerance will do.
    """
    cdef double t[3]
    cdef double errors[MOST_RATIOS]
    cdef double weights[MOST_RATIOS]
    cdef double slopes[MOST_RATIOS][3]
    cdef double worst, total, least = 1e9, moved = 1
    cdef int i, bit, turn, count = 0
    cdef uint64_t word
    t[0] = t[1] = t[2] = 0
    for i in range(8):
        word = cells.words[i]
        while word:
            bit, word = lowest_bit(word), word & (word - 1)
            t[0], t[1], t[2], count = t[0] + i, t[1] + (bit >> 3), t[2] + (bit & 7), count + 1
    for i in range(3):
        t[i] = s.least + s.side * (t[i] / count + 0.5) / 8
    for i in range(s.ratios):
        weights[i] = 1.0 / chosen if s.chosen[i].elements else 0
    for turn in range(30):
        s.work += 100
        worst = residuals(s, t, errors, slopes)
        if worst > 1e8:
            break
        if worst < least:
            least = worst
            memcpy(best, t, sizeof(t))
        if chosen < s.ratios and least <= s.tolerance:
            break
        if moved < 3e-3 or turn > 5:
            total = 0
            for i in range(s.ratios):
                total += weights[i] * errors[i] * errors[i]
            # A least weighted mean square bounds the least greatest error from below.
            if sqrt(total) > min(1.05 * s.tolerance + 1e-4, 0.99 * worst - 1e-5):
                break
            total = 0
            for i in range(s.ratios):
                weights[i] = weights[i] * fabs(errors[i]) + 1e-9
                total += weights[i]
            for i in range(s.ratios):
                weights[i] /= total
        moved = newton(s, t, errors, slopes, weights)
    return least


cdef void keep(Search* s, Cells* cells, uint32_t elements) noexcept nogil:
    """Fit the choices, and keep them if they are the best yet with these elements."""
    cdef Found one
    cdef int i
    one.elements, one.error = elements, fit(s, cells, s.ratios, one.t)
    if one.error > s.tolerance + 1e-4:  # the fit stops a little short of the least error
        return
    for i in range(s.ratios):
        one.engaged[i] = s.chosen[i].elements
    for i in range(s.count):
        if s.found[i].elements == elements:
            if one.error < s.found[i].error - 1e-6:
                s.found[i] = one
            return
    if s.count < MOST_FOUND:
        s.found[s.count] = one
        s.count += 1
    else:
        s.work = s.allowance + 1


cdef inline int extra_changes(Search* s, int gear, uint32_t elements) noexcept nogil:
    """The elements beyond one that change between a gear and its chosen neighbours."""
    cdef int extra = 0
    if 0 < gear < s.forward and s.chosen[gear - 1].elements:
        extra += popcount(elements & ~s.chosen[gear - 1].elements) - 1
    if gear + 1 < s.forward and s.chosen[gear + 1].elements:
        extra += popcount(elements & ~s.chosen[gear + 1].elements) - 1
    return extra


cdef inline Choice* listed(Search* s, int depth, int gear) noexcept nogil:
    return s.choices + (depth * s.ratios + gear) * s.combinations


cdef bint narrow(
    Search* s, int depth, Cells* cells, uint32_t last, uint32_t used, int extra
) noexcept nogil:
    """List for the next depth the choices that remain. False if some ratio has none."""
    cdef int gear, i, k, count, more
    cdef uint64_t common
    cdef Choice* old
    cdef Choice* new
    cdef int room = s.budget - popcount(used) - extra
    cdef int fresh
    for gear in range(s.ratios):
        if s.chosen[gear].elements:
            continue
        old, new, count = listed(s, depth, gear), listed(s, depth + 1, gear), 0
        s.work += s.lengths[depth][gear]
        for i in range(s.lengths[depth][gear]):
            fresh = popcount(old[i].elements & ~used)
            if fresh > room or old[i].elements == last:
                continue
            more = extra_changes(s, gear, old[i].elements)
            if fresh + more > room or extra + more > s.most_extra:
                continue
            common = 0
            for k in range(8):
                common |= cells.words[k] & s.cells[old[i].cells].words[k]
            if common:
                new[count] = old[i]
                count += 1
        if not count:
            return False
        s.lengths[depth + 1][gear] = count
    return True


cdef void descend(Search* s, int depth, Cells* cells, uint32_t used, int extra) noexcept nogil:
    cdef int i, k, more, gear = -1
    cdef Choice choice
    cdef Cells left
    cdef double t[3]
    if depth == s.ratios:
        if popcount(used) + extra == s.budget:
            keep(s, cells, used)
        return
    if depth > s.sets and fit(s, cells, depth, t) > 1.05 * s.tolerance + 1e-4:
        return
    for i in range(s.ratios):
        if not s.chosen[i].elements and (gear < 0 or s.lengths[depth][i] < s.lengths[depth][gear]):
            gear = i
    for i in range(s.lengths[depth][gear]):
        if s.work > s.allowance:
            break
        choice = listed(s, depth, gear)[i]
        more = extra + extra_changes(s, gear, choice.elements)
        for k in range(8):
            left.words[k] = cells.words[k] & s.cells[choice.cells].words[k]
        s.chosen[gear] = choice
        if narrow(s, depth, &left, choice.elements, used | choice.elements, more):
            descend(s, depth + 1, &left, used | choice.elements, more)
    s.chosen[gear].elements = 0


cdef void search_box(
    Search* s, const char* usable, const uint32_t[::1] engaged, const int[::1] starts
) noexcept nogil:
    cdef int gear, joining, i, place, count
    cdef Cells everywhere
    for gear in range(s.ratios - 1, -1, -1):  # a reverse is the likeliest to be missing
        count = 0
        for joining in range(starts.shape[0] - 1):
            place = joining * s.ratios + gear
            if usable[joining] and mark(s, s.speeds + joining, s.targets[gear], s.cells + place):
                for i in range(starts[joining], starts[joining + 1]):
                    listed(s, 0, gear)[count] = Choice(engaged[i], place)
                    count += 1
        if not count:
            return
        s.lengths[0][gear] = count
    memset(&everywhere, 255, sizeof(Cells))
    descend(s, 0, &everywhere, 0, 0)


def schedules(
    const int[:, ::1] sets,
    const signed char[:, ::1] joinings,
    const int[::1] starts,
    const uint32_t[::1] engaged,
    const double[::1] targets,
    double tolerance,
    tuple bounds,
    int budget,
    int most_extra,
    long long allowance,
):
    """Every choice of elements that costs `budget`, and the work that the search took.

    Shaft 1 is the input and shaft 2 the output. A joining gives the class of each shaft: −1 for
    the housing's, 0 for the input's, and 1 for the output's unless that is 0. Its combinations,
    as bit masks of elements, are `engaged[starts[i]:starts[i + 1]]`. The targets descend.
    Each t lies within `bounds`. Work above `allowance` means that the search was cut short.

    A result has the combination of each target, the t of each set, and the greatest error.
    """
    cdef int i, k, count = joinings.shape[0], ratios = targets.shape[0]
    if not (0 < ratios <= MOST_RATIOS and 0 < sets.shape[0] <= 3):
        raise ValueError("too many ratios or sets")
    cdef Search* s = <Search*>calloc(1, sizeof(Search))
    if s == NULL:
        raise MemoryError
    cdef char* usable = <char*>calloc(count + 1, 1)
    s.speeds = <Speeds*>calloc(count + 1, sizeof(Speeds))
    s.cells = <Cells*>malloc((count + 1) * ratios * sizeof(Cells))
    s.choices = <Choice*>malloc((ratios + 1) * ratios * (engaged.shape[0] + 1) * sizeof(Choice))
    try:
        if usable == NULL or s.speeds == NULL or s.cells == NULL or s.choices == NULL:
            raise MemoryError
        s.sets, s.ratios, s.combinations = sets.shape[0], ratios, engaged.shape[0]
        s.budget, s.most_extra, s.allowance, s.tolerance = budget, most_extra, allowance, tolerance
        s.least, s.most = bounds
        s.side = s.most - s.least
        with nogil:
            for i in range(ratios):
                s.targets[i] = targets[i]
                s.forward += targets[i] > 0
            for i in range(count):
                usable[i] = solve(sets, &joinings[i, 0], s.speeds + i)
            search_box(s, usable, engaged, starts)
        found = []
        for i in range(s.count):
            found.append((
                tuple([s.found[i].engaged[k] for k in range(ratios)]),
                tuple([s.found[i].t[k] for k in range(s.sets)]),
                s.found[i].error,
            ))
        return found, s.work
    finally:
        free(usable)
        free(s.speeds)
        free(s.cells)
        free(s.choices)
        free(s)
