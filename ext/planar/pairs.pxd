# Links and pairs in the plane, and the equations of a pair. Points, vectors and rotations are
# complex numbers.

from libc.math cimport fabs, sqrt

from synth._ext.profiles cimport ROLLER, Profile, Touch, touch
from synth._ext.vectors cimport Vector, angle_between, cross, dot, normal, relative, scaled, vector

cdef enum:
    HINGE, SLIDER, SLOT, MESH, RACK, CAM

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
    # The guide's direction in each link's axes; for a mesh, (base radii) and (flank, 0). A rack
    # has its pitch line, with the pinion on the left, and the pitch radius turned by the pressure
    # angle. A cam has the x axis of its profile, and the normal that points into a flat face.
    Vector along_a, along_b
    Profile profile

# One equation. Its gradient is a force on b at `at_b`, the opposite force on a at `at_a`, and a
# couple on each.
cdef struct Constraint:
    int a, b
    double error, couple_a, couple_b
    double curvature  # of the path of a roller's centre; for a flat face, the cam's radius
    Vector force, at_a, at_b


cdef inline Vector placed(const Pose* pose, Vector point) noexcept nogil:
    return pose.origin + pose.rotation * point


cdef inline Vector velocity_at(const Pose* pose, const Rate* rate, Vector point) noexcept nogil:
    return rate.velocity + scaled(normal(point - pose.origin), rate.omega)


cdef inline Vector acceleration_at(const Pose* pose, const Rate* rate, Vector point) noexcept nogil:
    return rate.acceleration + (point - pose.origin) * vector(-rate.omega * rate.omega, rate.alpha)


cdef inline int rows_of(int kind) noexcept nogil:
    return 2 if kind == HINGE or kind == SLIDER else 1


cdef inline bint is_toothed(int kind) noexcept nogil:
    return kind == MESH or kind == RACK


cdef inline Vector line_of_action(const LinkPair* rack, const Pose* poses) noexcept nogil:
    cdef Vector along = poses[rack.a].rotation * rack.along_a * rack.along_b
    return scaled(along, 1 / sqrt(dot(along, along)))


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
    if pair.kind == RACK:
        return (
            dot(line_of_action(pair, now), line)
            - dot(line_of_action(pair, before), old_line)
            + pair.along_b.real * angle_between(before[b].rotation, now[b].rotation)
            - pair.along_b.real * angle_between(before[a].rotation, now[a].rotation)
        )
    cdef Vector new = obliquity(pair, sqrt(dot(line, line)))
    cdef Vector old = obliquity(pair, sqrt(dot(old_line, old_line)))
    cdef double involute = new.imag / new.real - old.imag / old.real - angle_between(old, new)
    return (
        pair.along_a.real * angle_between(before[a].rotation, now[a].rotation)
        + pair.along_a.imag * angle_between(before[b].rotation, now[b].rotation)
        + (pair.along_a.real + pair.along_a.imag) * (involute - angle_between(old_line, line))
    )


cdef inline void write_cam(const LinkPair* pair, const Pose* poses, Constraint* row) noexcept nogil:
    """The gap under a follower, whose point is `at_b`. The profile's origin is `at_a`."""
    cdef Vector axes = poses[pair.a].rotation * pair.along_a, point
    cdef bint is_roller = pair.profile.follower == ROLLER
    cdef Touch found = touch(
        &pair.profile,
        relative(row.at_b - row.at_a if is_roller else poses[pair.b].rotation * pair.along_b, axes),
    )
    point, row.force = row.at_a + axes * found.point, axes * found.normal
    row.error = dot(row.force, row.at_b - point)
    if is_roller:
        row.at_a, row.curvature = row.at_b, found.curvature / (1 + found.curvature * row.error)
    else:
        row.at_a, row.at_b, row.curvature = point, point, 1 / found.curvature
    row.error -= pair.profile.offset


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
    elif pair.kind == RACK:
        row.force, row.error = line_of_action(pair, poses), 0
        row.couple_b = pair.along_b.real
        row.couple_a = -cross(gap, row.force) - row.couple_b
    elif pair.kind == CAM:
        write_cam(pair, poses, row)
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
    elif pair.kind == CAM and pair.profile.follower == ROLLER:
        swing = 2 * rates[row.a].omega + row.curvature * cross(row.force, speed)
    elif pair.kind == CAM:
        # The centre of curvature moves as a pin in a slot of the follower.
        swing, square = 2 * rates[row.b].omega, rates[row.b].omega - rates[row.a].omega
        rate -= row.curvature * square * square
    else:
        swing = 2 * rates[row.a].omega  # Coriolis
    return rate + swing * cross(row.force, speed)
