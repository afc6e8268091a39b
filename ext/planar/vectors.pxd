# Points, vectors and rotations in the plane, as complex numbers.

from libc.math cimport atan2

ctypedef double complex Vector


cdef inline Vector vector(double x, double y) noexcept nogil:
    cdef Vector z = 0
    z.real, z.imag = x, y
    return z


cdef inline Vector scaled(Vector z, double k) noexcept nogil:
    return vector(z.real * k, z.imag * k)


cdef inline Vector normal(Vector z) noexcept nogil:
    return vector(-z.imag, z.real)


cdef inline double dot(Vector u, Vector v) noexcept nogil:
    return u.real * v.real + u.imag * v.imag


cdef inline double cross(Vector u, Vector v) noexcept nogil:
    return u.real * v.imag - u.imag * v.real


cdef inline Vector relative(Vector u, Vector v) noexcept nogil:
    """u times the conjugate of v."""
    return vector(dot(v, u), cross(v, u))


cdef inline double angle_between(Vector u, Vector v) noexcept nogil:
    return atan2(cross(u, v), dot(u, v))
