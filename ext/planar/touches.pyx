# distutils: define_macros=CYTHON_CCOMPLEX=0
"""Where a follower touches a cam, for many poses at once.

The method is in `profiles.pxd`, which the continuation shares, so forces and pictures find the
very contact that the motion was solved with.
"""

from synth._ext.profiles cimport WIDTH, Profile, Touch, touch
from synth._ext.vectors cimport Vector


def touches(
    const double complex[:, ::1] pieces,
    int follower,
    const double complex[::1] targets,
    double complex[::1] points,
    double complex[::1] normals,
    double[::1] curvatures,
):
    """Write the point, normal and curvature of the contact for each of the `targets`."""
    cdef Profile profile
    cdef Touch found
    cdef Py_ssize_t k, count = len(targets)
    cdef bint fits = pieces.shape[0] > 0 and pieces.shape[1] == WIDTH
    if not fits or not count == len(points) == len(normals) == len(curvatures):
        raise ValueError("the arrays do not fit the profile")
    profile.pieces, profile.count = <const Vector*> &pieces[0, 0], pieces.shape[0]
    profile.follower, profile.offset = follower, 0
    with nogil:
        for k in range(count):
            found = touch(&profile, targets[k])
            points[k], normals[k], curvatures[k] = found.point, found.normal, found.curvature
