# The five dyads in closed form. `pairs` holds the outer pair of each link, then the inner pair from
# first to second. Each function poses the two links and returns the determinant of the dyad, which
# has the sign of `mode` if there are two modes; or returns 0 if the dyad cannot be closed.

from libc.math cimport sqrt

from synth._ext.pairs cimport LinkPair, Pose, Vector, cross, dot, placed, relative, scaled, vector

cdef enum:
    GENERAL, RRR, RRP, RPR, PRP, RPP


cdef inline void pin(
    const LinkPair* pair, Pose* poses, Vector pivot, Vector rotation
) noexcept nogil:
    poses[pair.b].rotation = rotation
    poses[pair.b].origin = pivot - rotation * pair.on_b


cdef inline Vector guide(const LinkPair* pair, Pose* poses) noexcept nogil:
    """Put a slider at the start of its guide, and return the guide's direction."""
    cdef Vector along = poses[pair.a].rotation * pair.along_a
    pin(pair, poses, placed(poses + pair.a, pair.on_a), relative(along, pair.along_b))
    return along


cdef inline void slide(Pose* pose, Vector along, double travel) noexcept nogil:
    pose.travel = travel
    pose.origin = pose.origin + scaled(along, travel)


cdef inline double solve_rrr(const LinkPair* pairs, Pose* poses, double mode) noexcept nogil:
    cdef Vector first = placed(poses + pairs[0].a, pairs[0].on_a)
    cdef Vector second = placed(poses + pairs[1].a, pairs[1].on_a)
    cdef Vector arm = pairs[2].on_a - pairs[0].on_b, other = pairs[2].on_b - pairs[1].on_b
    cdef Vector base = second - first
    cdef double span = dot(base, base), reach = dot(arm, arm), other_reach = dot(other, other)
    cdef double x = (span + (reach - other_reach)) / 2, y = reach * span - x * x
    if not y > 0:
        return 0
    y = mode * sqrt(y)
    cdef Vector elbow = scaled(base, 1 / span) * vector(x, y)
    pin(pairs, poses, first, relative(elbow, scaled(arm, 1 / reach)))
    pin(pairs + 1, poses, second, relative(elbow - base, scaled(other, 1 / other_reach)))
    return y


cdef inline double solve_rrp(const LinkPair* pairs, Pose* poses, double mode) noexcept nogil:
    cdef Vector pivot = placed(poses + pairs[0].a, pairs[0].on_a)
    cdef Vector arm = pairs[2].on_a - pairs[0].on_b
    cdef Vector along = guide(pairs + 1, poses)
    cdef Vector start = relative(placed(poses + pairs[1].b, pairs[2].on_b) - pivot, along)
    cdef double reach = dot(arm, arm), x = reach - start.imag * start.imag
    if not x > 0:
        return 0
    x = mode * sqrt(x)
    slide(poses + pairs[1].b, along, x - start.real)
    pin(pairs, poses, pivot, relative(along * vector(x, start.imag), scaled(arm, 1 / reach)))
    return x


cdef inline double solve_rpr(const LinkPair* pairs, Pose* poses, double mode) noexcept nogil:
    cdef Vector first = placed(poses + pairs[0].a, pairs[0].on_a)
    cdef Vector second = placed(poses + pairs[1].a, pairs[1].on_a)
    cdef Vector base = second - first
    cdef double offset = (
        cross(pairs[2].along_a, pairs[2].on_a - pairs[0].on_b)
        - cross(pairs[2].along_b, pairs[2].on_b - pairs[1].on_b)
    )
    cdef double span = dot(base, base), x = span - offset * offset
    if not x > 0:
        return 0
    x = mode * sqrt(x)
    cdef Vector along = relative(scaled(base, 1 / span), vector(x, offset))
    pin(pairs, poses, first, relative(along, pairs[2].along_a))
    pin(pairs + 1, poses, second, relative(along, pairs[2].along_b))
    return x


cdef inline double solve_prp(const LinkPair* pairs, Pose* poses) noexcept nogil:
    cdef Vector along = guide(pairs, poses), other = guide(pairs + 1, poses)
    cdef Vector gap = (
        placed(poses + pairs[1].b, pairs[2].on_b) - placed(poses + pairs[0].b, pairs[2].on_a)
    )
    cdef double sine = cross(along, other)
    if sine != 0:
        slide(poses + pairs[0].b, along, cross(gap, other) / sine)
        slide(poses + pairs[1].b, other, cross(gap, along) / sine)
    return sine


cdef inline double solve_rpp(const LinkPair* pairs, Pose* poses) noexcept nogil:
    cdef Vector outer = guide(pairs + 1, poses)
    cdef Vector inner = poses[pairs[1].b].rotation * pairs[2].along_b
    pin(pairs, poses, placed(poses + pairs[0].a, pairs[0].on_a), relative(inner, pairs[2].along_a))
    cdef Vector gap = (
        placed(poses + pairs[0].b, pairs[2].on_a) - placed(poses + pairs[1].b, pairs[2].on_b)
    )
    cdef double sine = cross(inner, outer)
    if sine != 0:
        slide(poses + pairs[1].b, outer, cross(inner, gap) / sine)
    return sine


cdef inline double solve_dyad(
    int form, const LinkPair* pairs, Pose* poses, double mode
) noexcept nogil:
    if form == RRR:
        return solve_rrr(pairs, poses, mode)
    if form == RRP:
        return solve_rrp(pairs, poses, mode)
    if form == RPR:
        return solve_rpr(pairs, poses, mode)
    return solve_prp(pairs, poses) if form == PRP else solve_rpp(pairs, poses)
