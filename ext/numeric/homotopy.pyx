# distutils: define_macros=CYTHON_CCOMPLEX=0
"""Homotopy continuation for 2n equations x·M·y = 0 in two projective spaces of dimension n.

The start system is (a·x)(b·y) = 0 for each equation. Every path stays in the charts p·x = 1 and q·y
= 1.
"""

cimport cython
from cpython.exc cimport PyErr_CheckSignals
from libc.string cimport memcpy

from synth._ext.dense cimport factorise, magnitude, substitute

ctypedef double complex Complex

cdef enum:
    MOST = 24  # coordinates of x and y together

cdef double END = 1e-13  # a path to a singular point stops this close to it


@cython.final
@cython.auto_pickle(False)
cdef class Tracker:
    cdef const Complex[:, :, ::1] forms
    cdef const Complex[:, ::1] factors
    cdef int half, size
    cdef Complex matrix[MOST * MOST]
    cdef Complex value[MOST]
    cdef Complex drift[MOST]
    cdef int swaps[MOST]

    def __init__(self, const Complex[:, :, ::1] forms, const Complex[:, ::1] factors):
        """`factors` has a row (a, b) for each equation, and then the charts (p, q)."""
        self.forms, self.factors = forms, factors
        self.half, self.size = forms.shape[1], 2 * forms.shape[1]
        if self.size > MOST or len(forms) != self.size - 2 or len(factors) != self.size - 1:
            raise ValueError("the system is too large, or not square")

    cdef void linearise(self, const Complex* z, double left) noexcept nogil:
        """Evaluate left · start + (1 - left) · target and its derivative by `left`; factorise its
        Jacobian.
        """
        cdef int n = self.size, h = self.half, k, i, j
        cdef Complex first, second, target
        cdef Complex* row
        cdef const Complex* form
        cdef const Complex* factor
        for k in range(n - 1):
            row, factor, first, second = self.matrix + k * n, &self.factors[k, 0], 0, 0
            for i in range(h):
                first += factor[i] * z[i]
                second += factor[h + i] * z[h + i]
                row[i] = row[h + i] = 0
            if k == n - 2:
                for i in range(h):
                    row[i], row[n + i], row[n + h + i] = factor[i], 0, factor[h + i]
                self.value[k], self.value[k + 1] = first - 1, second - 1
                self.drift[k] = self.drift[k + 1] = 0
                break
            form, target = &self.forms[k, 0, 0], 0
            for i in range(h):
                for j in range(h):
                    row[i] += form[i * h + j] * z[h + j]
                    row[h + j] += form[i * h + j] * z[i]
                target += row[i] * z[i]
            self.drift[k] = first * second - target
            self.value[k] = target + left * self.drift[k]
            for i in range(h):
                row[i] += left * (second * factor[i] - row[i])
                row[h + i] += left * (first * factor[h + i] - row[h + i])
        factorise(&self.matrix[0], n, self.swaps)

    cdef void predict(self, Complex* z, double left, double step) noexcept nogil:
        """A step of the classical Runge-Kutta method towards left = 0."""
        cdef Complex base[MOST]
        cdef Complex stage[MOST]
        cdef double[5] leads = [0, 0.5, 0.5, 1, 0]
        cdef double[4] weights = [1 / 6.0, 1 / 3.0, 1 / 3.0, 1 / 6.0]
        cdef int k, i
        memcpy(base, z, self.size * sizeof(Complex))
        memcpy(stage, z, self.size * sizeof(Complex))
        for k in range(4):
            self.linearise(stage, left - leads[k] * step)
            substitute(&self.matrix[0], self.size, self.swaps, &self.drift[0])
            for i in range(self.size):
                z[i] += weights[k] * step * self.drift[i]
                stage[i] = base[i] + leads[k + 1] * step * self.drift[i]

    cdef double correct(self, Complex* z, double left) noexcept nogil:
        """A step of Newton's method; return its relative size."""
        cdef double change = 0, length = 0
        cdef int i
        self.linearise(z, left)
        substitute(&self.matrix[0], self.size, self.swaps, &self.value[0])
        for i in range(self.size):
            z[i] -= self.value[i]
            change += magnitude(self.value[i])
            length += magnitude(z[i])
        return change / length

    cdef double follow(self, Complex* z) noexcept nogil:
        cdef Complex trial[MOST]
        cdef double left = 1, step = 0.02, first, second
        cdef int _
        for _ in range(20000):
            step = min(step, 0.8 * left)
            memcpy(trial, z, self.size * sizeof(Complex))
            self.predict(trial, left, step)
            first = self.correct(trial, left - step)
            second = self.correct(trial, left - step) if 1e-9 < first < 1e-3 else first
            if second < 1e-7 or second < 1e-2 * first:
                memcpy(z, trial, self.size * sizeof(Complex))
                left -= step
                step *= 2 if first < 2e-5 else 1.2 if first < 2e-4 else 1
            else:
                step /= 2
            if left < END or step < 1e-9 * left or (left < 1e-6 and step < 1e-2 * left):
                break
            if left < 1e-3 and first < 1e-9:
                # The path is straight now, so it may end at a regular point.
                memcpy(trial, z, self.size * sizeof(Complex))
                self.predict(trial, left, left)
                if self.correct(trial, 0) < 1e-8 and self.correct(trial, 0) < 1e-12:
                    memcpy(z, trial, self.size * sizeof(Complex))
                    return 0
        return left

    def track(self, Complex[:, ::1] points, double[::1] left):
        """Move each start solution to its end.

        `left` takes the share of the path not done: 0 at a regular end.
        """
        cdef Py_ssize_t k
        if points.shape[1] != self.size or len(left) != len(points):
            raise ValueError("the points do not fit the system")
        for k in range(len(points)):
            with nogil:
                left[k] = self.follow(&points[k, 0])
            PyErr_CheckSignals()
