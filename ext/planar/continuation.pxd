cimport cython

from synth._ext.closure cimport Closure, Group
from synth._ext.pairs cimport Pose, Vector

# Divided differences of a link's angle and travel: the predictor is a parabola.
cdef struct Trend:
    double turn, turn_bend, travel, travel_bend

# A group's determinant at the last accepted step, and its derivative along the way.
cdef struct Determinant:
    double value, slope


@cython.final
cdef class Continuation(Closure):
    cdef Trend* trends
    cdef Determinant* determinants
    cdef double* strengths  # by group: the size of its determinant at the start
    cdef Pose* home         # the poses at the start
    cdef double* start      # the inputs there
    cdef double* slopes
    cdef double place_now, step, last_step, to_zero, headway
    cdef double first_step, longest_step, shortest_step, longest_move
    cdef int nearest        # the group whose determinant is nearest to zero
    cdef readonly int stopping_group
    cdef readonly double weakest  # the least determinant of the last run, against its strength
    cdef list crossings

    cdef bint start_at(
        self, const Vector* geometry, const double* poses, const double* inputs
    ) noexcept nogil
    cdef bint carry(self, const Vector* old, const Vector* new, double* poses) noexcept nogil
    cdef void remount(self) noexcept nogil
    cdef void shape(self, const Vector* old, const Vector* new, double part) noexcept nogil
    cdef bint choose_mode(self, Group* group) noexcept nogil
    cdef void forget(self) noexcept nogil
    cdef void predict(self, const Group* group, double step) noexcept nogil
    cdef bint attempt(self, double step, bint leap) noexcept nogil
    cdef bint has_crossed(self, int group) noexcept nogil
    cdef double farthest(self) noexcept nogil
    cdef void accept(self, double step) noexcept nogil
    cdef int advance(self, double goal, double sense) except -1 nogil
    cdef void rewind(self, const double* slopes) noexcept nogil
    cdef double record(
        self, int count, const int* links, const Vector* points, const double* rates, int watched,
        double* out,
    ) noexcept nogil
