# Gaussian elimination for the small square matrices of linkage groups, stored by rows.

from libc.math cimport fabs

ctypedef fused Scalar:
    double
    double complex


cdef inline double magnitude(Scalar value) noexcept nogil:
    if Scalar is double:
        return fabs(value)
    else:
        return fabs(value.real) + fabs(value.imag)


cdef inline Scalar factorise(Scalar* matrix, int n, int* swaps) noexcept nogil:
    """Factorise in place, leaving the pivots inverted, and return the determinant."""
    cdef int i, j, k, best
    cdef Scalar determinant = 1, factor, inverse
    for k in range(n):
        best = k
        for i in range(k + 1, n):
            if magnitude(matrix[i * n + k]) > magnitude(matrix[best * n + k]):
                best = i
        swaps[k] = best
        if best != k:
            determinant = -determinant
            for j in range(k, n):
                matrix[k * n + j], matrix[best * n + j] = matrix[best * n + j], matrix[k * n + j]
        determinant = determinant * matrix[k * n + k]
        inverse = 1 / matrix[k * n + k]
        matrix[k * n + k] = inverse
        for i in range(k + 1, n):
            factor = matrix[i * n + k] * inverse
            matrix[i * n + k] = factor
            for j in range(k + 1, n):
                matrix[i * n + j] = matrix[i * n + j] - factor * matrix[k * n + j]
    return determinant


cdef inline void substitute(
    const Scalar* matrix, int n, const int* swaps, Scalar* x
) noexcept nogil:
    """Turn a right-hand side into the solution."""
    cdef int i, k
    cdef Scalar value
    for k in range(n):
        value = x[swaps[k]]
        x[swaps[k]] = x[k]
        x[k] = value
        for i in range(k + 1, n):
            x[i] = x[i] - matrix[i * n + k] * value
    for k in range(n - 1, -1, -1):
        value = x[k]
        for i in range(k + 1, n):
            value = value - matrix[k * n + i] * x[i]
        x[k] = value * matrix[k * n + k]
