# Vectors, poses and twists in space.
#
# A pose takes a body from where it is drawn to where it is now. A twist is an angular velocity and
# the velocity of the body's point that passes through the origin; its derivative has the same form.

from libc.math cimport sqrt


cdef struct Vector:
    double x, y, z


cdef struct Pose:
    Vector x, y, z  # the rows of the rotation
    Vector shift


cdef struct Twist:
    Vector turn, move


cdef inline Vector vector(double x, double y, double z) noexcept nogil:
    cdef Vector made
    made.x, made.y, made.z = x, y, z
    return made


cdef inline Vector plus(Vector a, Vector b) noexcept nogil:
    return vector(a.x + b.x, a.y + b.y, a.z + b.z)


cdef inline Vector minus(Vector a, Vector b) noexcept nogil:
    return vector(a.x - b.x, a.y - b.y, a.z - b.z)


cdef inline Vector scaled(Vector a, double factor) noexcept nogil:
    return vector(a.x * factor, a.y * factor, a.z * factor)


cdef inline double dot(Vector a, Vector b) noexcept nogil:
    return a.x * b.x + a.y * b.y + a.z * b.z


cdef inline Vector cross(Vector a, Vector b) noexcept nogil:
    return vector(a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z, a.x * b.y - a.y * b.x)


cdef inline Vector turned(const Pose* pose, Vector a) noexcept nogil:
    return vector(dot(pose.x, a), dot(pose.y, a), dot(pose.z, a))


cdef inline Vector placed(const Pose* pose, Vector point) noexcept nogil:
    return plus(turned(pose, point), pose.shift)


cdef inline Vector turned_back(const Pose* pose, Vector a) noexcept nogil:
    return plus(plus(scaled(pose.x, a.x), scaled(pose.y, a.y)), scaled(pose.z, a.z))


cdef inline void compose(const Pose* outer, const Pose* inner, Pose* result) noexcept nogil:
    result.x = turned_back(inner, outer.x)
    result.y = turned_back(inner, outer.y)
    result.z = turned_back(inner, outer.z)
    result.shift = placed(outer, inner.shift)


cdef inline void from_quaternion(Pose* pose, double real, Vector v, Vector centre) noexcept nogil:
    """Make `pose` the rotation of a unit quaternion about `centre`."""
    cdef double c = real * real - dot(v, v)
    cdef Vector s = scaled(v, 2 * real)
    cdef Vector w = scaled(v, 2)
    pose.x = vector(c + w.x * v.x, w.x * v.y - s.z, w.x * v.z + s.y)
    pose.y = vector(w.x * v.y + s.z, c + w.y * v.y, w.y * v.z - s.x)
    pose.z = vector(w.x * v.z - s.y, w.y * v.z + s.x, c + w.z * v.z)
    pose.shift = minus(centre, turned(pose, centre))


cdef inline void normalise(double* quaternion) noexcept nogil:
    cdef double square = 0, factor
    cdef int k
    for k in range(4):
        square += quaternion[k] * quaternion[k]
    # Near unit length one step of Newton's method is exact, and saves a root and a division.
    factor = 1.5 - 0.5 * square if -1e-8 < square - 1 < 1e-8 else 1 / sqrt(square)
    for k in range(4):
        quaternion[k] *= factor


cdef inline void spin(Vector v, const double* quaternion, double* result) noexcept nogil:
    """The product of the pure quaternion v and a quaternion."""
    cdef Vector part = vector(quaternion[1], quaternion[2], quaternion[3])
    cdef Vector product = plus(scaled(v, quaternion[0]), cross(v, part))
    result[0] = -dot(v, part)
    result[1], result[2], result[3] = product.x, product.y, product.z


cdef inline Vector velocity_at(const Twist* twist, Vector point) noexcept nogil:
    return plus(twist.move, cross(twist.turn, point))


cdef inline Vector acceleration_at(
    const Twist* twist, const Twist* change, Vector point
) noexcept nogil:
    return plus(velocity_at(change, point), cross(twist.turn, velocity_at(twist, point)))
