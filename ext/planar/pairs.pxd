# Links and pairs in the plane, and the equations of a pair. Points, vectors and rotations are
# complex numbers.

from libc.math cimport atan2, fabs, sqrt

ctypedef double complex Vector

cdef enum:
    HINGE, SLIDER, SLOT, MESH

cdef struct Pose:
    Vector origin
    Vector rotation  # of length 1
    double angle     # counts whole turns; only `rotation` is exact
    double travel    # along the slider that the link is mounted on

cdef struct Rate:
    Vector velocity, acceleration  # of the origin
    double omega, alpha

cdef struct LinkPair:
    int kind, a, b
    int input  # that drives it, or -1
    int sense  # -1 if the file has its links the other way round; 0 if it is held
    Vector on_a, on_b  # its point in each link's axes; for a mesh, the centres
    # The guide's direction in each link's axes; for a mesh, (base radii) and (flank, 0).
    Vector along_a, along_b

# One equation. Its gradient is a force on b at `at_b`, the opposite force on a at `at_a`, and a
# couple on each.
cdef struct Constraint:
    int a, b
    double error, couple_a, couple_b
    Vector force, at_a, at_b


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


cdef inline Vector placed(const Pose* pose, Vector point) noexcept nogil:
    return pose.origin + pose.rotation * point


cdef inline Vector velocity_at(const Pose* pose, const Rate* rate, Vector point) noexcept nogil:
    return rate.velocity + scaled(normal(point - pose.origin), rate.omega)


cdef inline Vector acceleration_at(const Pose* pose, const Rate* rate, Vector point) noexcept nogil:
    return rate.acceleration + (point - pose.origin) * vector(-rate.omega * rate.omega, rate.alpha)


cdef inline int rows_of(int kind) noexcept nogil:
    return 2 if kind == HINGE or kind == SLIDER else 1


cdef inline Vector obliquity(const LinkPair* pair, double distance) noexcept nogil:
    """Cosine and sine of a mesh's working pressure angle, signed by the flank in contact."""
    cdef double cosine = (pair.along_a.real + pair.along_a.imag) / distance
    cdef double square = 1 - cosine * cosine
    if fabs(square) < 1e-12:
        square = 0
    # This is not a number once the base circles overlap.
    return vector(cosine, pair.along_b.real * sqrt(square))


cdef inline double rolled(const LinkPair* pair, const Pose* now, const Pose* before) noexcept nogil:
    """How far the involutes of a mesh have parted, along the line of action, since the poses
    `before`.
    """
    cdef int a = pair.a, b = pair.b
    cdef Vector line = placed(now + b, pair.on_b) - placed(now + a, pair.on_a)
    cdef Vector old_line = placed(before + b, pair.on_b) - placed(before + a, pair.on_a)
    cdef Vector new = obliquity(pair, sqrt(dot(line, line)))
    cdef Vector old = obliquity(pair, sqrt(dot(old_line, old_line)))
    cdef double involute = new.imag / new.real - old.imag / old.real - angle_between(old, new)
    return (
        pair.along_a.real * angle_between(before[a].rotation, now[a].rotation)
        + pair.along_a.imag * angle_between(before[b].rotation, now[b].rotation)
        + (pair.along_a.real + pair.along_a.imag) * (involute - angle_between(old_line, line))
    )


cdef inline int write_rows(
    const LinkPair* pair, const Pose* poses, double size, Constraint* row
) noexcept nogil:
    """Write a pair's equations and return their number. The error of a mesh is left to `rolled`."""
    cdef Vector gap, along
    cdef double distance
    row.a, row.b = pair.a, pair.b
    row.at_a, row.at_b = placed(poses + pair.a, pair.on_a), placed(poses + pair.b, pair.on_b)
    row.couple_a = row.couple_b = 0
    gap = row.at_b - row.at_a
    if pair.kind == HINGE:
        row[1] = row[0]
        row[0].force, row[0].error = vector(1, 0), gap.real
        row[1].force, row[1].error = vector(0, 1), gap.imag
    elif pair.kind == MESH:
        distance = sqrt(dot(gap, gap))
        row.force = scaled(normal(gap) * obliquity(pair, distance), -1 / distance)
        row.couple_a, row.couple_b, row.error = pair.along_a.real, pair.along_a.imag, 0
    else:
        along = poses[pair.a].rotation * pair.along_a
        row.force, row.error, row.couple_a = normal(along), cross(along, gap), -dot(along, gap)
        if pair.kind == SLIDER:
            row[1] = row[0]
            row[1].force, row[1].couple_a, row[1].couple_b = vector(0, 0), -size, size
            row[1].error = size * cross(along, poses[pair.b].rotation * pair.along_b)
    return rows_of(pair.kind)


cdef inline Vector parting(
    const Constraint* row, const Pose* poses, const Rate* rates
) noexcept nogil:
    cdef Vector of_b = velocity_at(poses + row.b, rates + row.b, row.at_b)
    return of_b - velocity_at(poses + row.a, rates + row.a, row.at_a)


cdef inline double first_rate(
    const Constraint* row, const Pose* poses, const Rate* rates
) noexcept nogil:
    cdef double turning = row.couple_a * rates[row.a].omega + row.couple_b * rates[row.b].omega
    return dot(row.force, parting(row, poses, rates)) + turning


cdef inline double second_rate(
    const LinkPair* pair, const Constraint* row, const Pose* poses, const Rate* rates
) noexcept nogil:
    cdef Vector gap, speed, slant
    cdef double square, swing
    cdef double rate = row.couple_a * rates[row.a].alpha + row.couple_b * rates[row.b].alpha + dot(
        row.force,
        acceleration_at(poses + row.b, rates + row.b, row.at_b)
        - acceleration_at(poses + row.a, rates + row.a, row.at_a),
    )
    if pair.kind == HINGE:
        return rate
    speed = parting(row, poses, rates)
    if pair.kind == MESH:
        # The line of action turns with the line of centres, and against it as the centres part.
        gap = row.at_b - row.at_a
        square = dot(gap, gap)
        slant = obliquity(pair, sqrt(square))
        swing = cross(gap, speed) / square
        if slant.imag != 0:
            swing += slant.real / slant.imag * dot(gap, speed) / square
    else:
        swing = 2 * rates[row.a].omega  # Coriolis
    return rate + swing * cross(row.force, speed)
