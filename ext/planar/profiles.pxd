# Where a follower touches a cam.
#
# A profile is a closed chain of quintics that runs anticlockwise. Each takes a row of WIDTH
# complex numbers: its coefficients in u from 0 to 1, then its tangent at u = 1. Every piece is
# searched, so the answer needs no first guess, and a follower bridges a hollow that it cannot
# enter.

from libc.math cimport INFINITY, M_PI, NAN, atan2, fabs, floor, sqrt

from synth._ext.vectors cimport Vector, cross, dot, normal, scaled, vector

cdef enum:
    WIDTH = 7

# The follower, and what the chain describes. A support function is the distance h of the tangent
# whose normal has the direction ψ; its chain holds ψ + ih.
cdef enum:
    ROLLER, FACE, FACE_ON_SUPPORT

cdef struct Profile:
    const Vector* pieces
    int count, follower
    double offset  # of the follower's point from the chain

cdef struct Touch:
    Vector point, normal  # the normal points out of the cam
    double curvature      # positive where the cam is convex


cdef inline void on_piece(const Vector* piece, double u, Vector* out) noexcept nogil:
    """A point of a piece, and its first two derivatives."""
    cdef Vector value = piece[5], slope = vector(0, 0), bend = vector(0, 0)
    cdef int k
    for k in range(4, -1, -1):
        bend = scaled(bend, u) + slope
        slope = scaled(slope, u) + value
        value = scaled(value, u) + piece[k]
    out[0], out[1], out[2] = value, slope, scaled(bend, 2)


cdef inline Vector away(Vector point, Vector target, bint is_face) noexcept nogil:
    """The gradient of the distance from a roller's centre, or from a face with this normal."""
    return scaled(target, -1) if is_face else point - target


cdef inline void settle(
    const Vector* piece, Vector target, bint is_face, Vector* at
) noexcept nogil:
    """The nearest point of a piece, by Newton's method within a bracket."""
    cdef double low = 0, high = 1, u = 0.5, slope, bend, step
    cdef Vector gradient
    cdef int _
    for _ in range(60):
        on_piece(piece, u, at)
        gradient = away(at[0], target, is_face)
        slope = dot(gradient, at[1])
        bend = dot(gradient, at[2]) + (0 if is_face else dot(at[1], at[1]))
        if slope < 0:
            low = u
        else:
            high = u
        step = -slope / bend if bend > 0 else INFINITY
        if fabs(step) < 1e-13 or high - low < 1e-13:
            return
        if low <= u + step <= high:
            u += step
        elif u + step < 0 and low == 0 and bend > 0:
            u = 0
        elif u + step > 1 and high == 1 and bend > 0:
            u = 1
        else:
            u = (low + high) / 2


cdef inline Touch on_support(const Profile* profile, Vector facing) noexcept nogil:
    cdef const Vector* pieces = profile.pieces
    cdef double angle = atan2(facing.imag, facing.real), width
    cdef int low = 0, high = profile.count, middle
    cdef Vector at[3]
    cdef Touch found
    angle -= 2 * M_PI * floor((angle - pieces[0].real) / (2 * M_PI))
    while high - low > 1:
        middle = (low + high) // 2
        if pieces[WIDTH * middle].real <= angle:
            low = middle
        else:
            high = middle
    pieces += WIDTH * low
    width = pieces[1].real
    on_piece(pieces, (angle - pieces[0].real) / width, at)
    found.point, found.normal = facing * vector(at[0].imag, at[1].imag / width), facing
    found.curvature = 1 / (at[0].imag + at[2].imag / (width * width))
    return found


cdef inline Touch touch(const Profile* profile, Vector target) noexcept nogil:
    """`target` is the centre of a roller, or the cam's outward normal at a flat face."""
    cdef bint is_face = profile.follower != ROLLER
    cdef const Vector* piece
    cdef const Vector* following
    cdef Vector at[3]
    cdef Vector end
    cdef double distance, speed, least = INFINITY
    cdef int k
    cdef Touch found
    if profile.follower == FACE_ON_SUPPORT:
        return on_support(profile, target)
    found.point, found.normal, found.curvature = vector(NAN, NAN), vector(NAN, NAN), NAN
    for k in range(profile.count):
        piece = profile.pieces + WIDTH * k
        if dot(away(piece[0], target, is_face), piece[1]) > 0:
            continue
        following = piece + WIDTH if k + 1 < profile.count else profile.pieces
        end = away(following[0], target, is_face)
        if dot(end, piece[6]) > 0:
            settle(piece, target, is_face, at)
        elif dot(end, following[1]) > 0:  # a corner
            on_piece(following, 0, at)
        else:
            continue
        end = away(at[0], target, is_face)
        distance = dot(end, at[0] if is_face else end)
        if distance < least:
            least, speed = distance, sqrt(dot(at[1], at[1]))
            found.point = at[0]
            found.normal = target if is_face else scaled(normal(at[1]), -1 / speed)
            found.curvature = cross(at[1], at[2]) / (speed * speed * speed)
    return found
