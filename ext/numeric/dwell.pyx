"""Extremes and dwells of an output that is sampled at equal steps.

An extreme is refined between two samples from the derivatives there. Dwells come from a window
that slides over the samples, with queues that keep its greatest and least value at hand, so the
work is linear. All places and spans are in steps.
"""

from libc.math cimport floor
from libc.stdlib cimport free, malloc

cdef struct Curve:
    double* values  # a closed curve is stored three times over, and the middle copy is searched
    int first, end, count


cdef (double, double) extreme(
    const double[:, :] rows, double step, double sign, bint closed
) noexcept nogil:
    """The place and value of the greatest of sign · output.

    Peaks between samples come from quintic Hermite pieces.
    """
    cdef int i, _
    cdef double place = 0, best = sign * rows[0, 0]
    cdef double u, rise, v0, v1, a0, a1, c3, c4, c5, low, high, slope, value
    for i in range(rows.shape[0] - 1):
        v0, v1 = sign * step * rows[i, 1], sign * step * rows[i + 1, 1]
        if sign * rows[i + 1, 0] > best and not (closed and i == rows.shape[0] - 2):
            place, best = i + 1, sign * rows[i + 1, 0]
        # Rates are unbounded at the limit positions that end an open curve.
        if not v0 > 0 > v1 or (not closed and (i == 0 or i == rows.shape[0] - 2)):
            continue
        rise = sign * (rows[i + 1, 0] - rows[i, 0])
        a0, a1 = sign * step * step * rows[i, 2], sign * step * step * rows[i + 1, 2]
        c3 = 10 * rise - 6 * v0 - 4 * v1 - 1.5 * a0 + 0.5 * a1
        c4 = -15 * rise + 8 * v0 + 7 * v1 + 1.5 * a0 - a1
        c5 = 6 * rise - 3 * v0 - 3 * v1 - 0.5 * a0 + 0.5 * a1
        low, high, u = 0, 1, 0
        for _ in range(32):
            u = (low + high) / 2
            slope = v0 + u * (a0 + u * (3 * c3 + u * (4 * c4 + u * 5 * c5)))
            low, high = (u, high) if slope > 0 else (low, u)
        value = sign * rows[i, 0] + u * (v0 + u * (a0 / 2 + u * (c3 + u * (c4 + u * c5))))
        if value >= best:
            place, best = i + u, value
    return place, sign * best


def extremes(const double[:, :] rows, double step, bint closed):
    """The place and value of the least output, then of the greatest.

    A row is the output and its two derivatives.
    """
    return extreme(rows, step, -1, closed) + extreme(rows, step, 1, closed)


cdef struct Window:
    # The samples that are the greatest (side 0) or least (side 1) of the window, or may become so
    # as it moves on.
    int* queue[2]
    int head[2]
    int tail[2]


cdef inline void take(Window* window, const double* values, int i) noexcept nogil:
    while (
        window.tail[0] > window.head[0]
        and values[window.queue[0][window.tail[0] - 1]] <= values[i]
    ):
        window.tail[0] -= 1
    while (
        window.tail[1] > window.head[1]
        and values[window.queue[1][window.tail[1] - 1]] >= values[i]
    ):
        window.tail[1] -= 1
    window.queue[0][window.tail[0]] = window.queue[1][window.tail[1]] = i
    window.tail[0] += 1
    window.tail[1] += 1


cdef inline void drop(Window* window, int i) noexcept nogil:
    window.head[0] += window.queue[0][window.head[0]] == i
    window.head[1] += window.queue[1][window.head[1]] == i


cdef inline double edge(const Window* window, const double* values, int side) noexcept nogil:
    return values[window.queue[side][window.head[side]]]


cdef inline double overhang(
    const Curve* curve, int i, int way, double low, double high
) noexcept nogil:
    """How far beyond sample i, up to one step, the curve stays within a band."""
    if not 0 <= i + way < curve.count:
        return 0
    cdef double here = curve.values[i], there = curve.values[i + way]
    return 1 if low <= there <= high else ((high if there > high else low) - here) / (there - here)


cdef (double, double) longest_dwell(
    const Curve* curve, Window* window, double tolerance
) noexcept nogil:
    cdef const double* values = curve.values
    cdef int i, j = curve.first, side
    cdef double high, low, bottom, before, span, best = 0, start = 0
    take(window, values, j)
    for i in range(curve.first, curve.end):
        if j < i:
            j = i
            take(window, values, j)
        high, low = edge(window, values, 0), edge(window, values, 1)
        while (
            j + 1 < curve.count
            and max(high, values[j + 1]) - min(low, values[j + 1]) <= tolerance
        ):
            j += 1
            high, low = max(high, values[j]), min(low, values[j])
            take(window, values, j)
        for side in range(2 if j - i + 2 > best else 0):
            bottom = low if side else high - tolerance
            before = overhang(curve, i, -1, bottom, bottom + tolerance)
            span = j - i + before + overhang(curve, j, 1, bottom, bottom + tolerance)
            if span > best:
                best, start = span, i - before - curve.first
        drop(window, i)
    return start, best


cdef double spread(const Curve* curve, double start, double span) noexcept nogil:
    """The range of the curve over a span."""
    cdef const double* values = curve.values
    cdef int i = min(<int> floor(start), curve.count - 2)
    cdef int j = min(<int> floor(start + span), curve.count - 2), k
    cdef double left = values[i] + (start - i) * (values[i + 1] - values[i])
    cdef double right = values[j] + (start + span - j) * (values[j + 1] - values[j])
    cdef double high = max(left, right), low = min(left, right)
    for k in range(i + 1, j + 1):
        high, low = max(high, values[k]), min(low, values[k])
    return high - low


cdef double least_spread(const Curve* curve, Window* window, double span) noexcept nogil:
    cdef int i, _, whole = <int> span, best = curve.first
    cdef double least = -1, low, high, middle, last = curve.count - 1 - span
    for i in range(curve.first, curve.first + whole):
        take(window, curve.values, i)
    for i in range(curve.first, min(curve.end, curve.count - whole)):
        take(window, curve.values, i + whole)
        high = edge(window, curve.values, 0) - edge(window, curve.values, 1)
        if least < 0 or high < least:
            least, best = high, i
        drop(window, i)
    low, high = max(0.0, min(best - 1.5, last)), min(best + 1.0, last)
    for _ in range(12):
        middle = (low + high) / 2
        if high - low > 4e-4 and spread(curve, middle + 1e-4, span) < spread(curve, middle, span):
            low = middle
        else:
            high = middle
    return spread(curve, low, span)


def dwells(const double[:] output, bint closed, double tolerance, double span):
    """The start and length of the longest stay within a band `tolerance` wide, and the least range
    over `span`.
    """
    cdef int period = len(output) - 1, i, copy
    cdef double start, length, error, gain = output[period] - output[0]
    cdef Curve curve = Curve(
        NULL, period * closed, 2 * period if closed else period + 1, (1 + 2 * closed) * period + 1
    )
    cdef Window window
    if period < 1 or not 0 <= span <= period or not tolerance >= 0:
        raise ValueError("the span must lie within the samples")
    curve.values = <double*> malloc(curve.count * (sizeof(double) + 2 * sizeof(int)))
    if curve.values == NULL:
        raise MemoryError
    with nogil:
        for copy in range(1 + 2 * closed):
            for i in range(period + 1):
                curve.values[copy * period + i] = output[i] + copy * gain
        window.queue[0] = <int*> (curve.values + curve.count)
        window.queue[1] = window.queue[0] + curve.count
        window.head[0] = window.head[1] = window.tail[0] = window.tail[1] = 0
        start, length = longest_dwell(&curve, &window, tolerance)
        window.head[0] = window.head[1] = window.tail[0] = window.tail[1] = 0
        error = least_spread(&curve, &window, span)
        free(curve.values)
    return start, min(length, period), error
