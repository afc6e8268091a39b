from libc.stdint cimport uint64_t


cdef class KeySet:
    # Keys of `words` words each, kept in the order they came. Emptying it takes time in step with
    # what it holds.
    cdef uint64_t* keys
    cdef int* slots  # twice `room` of them: a key's number plus one, or 0
    cdef size_t words, count, room

    cdef int add(self, const uint64_t* key) except -1 nogil  # whether it is new; `keys` may move
    cdef void clear(self) noexcept nogil

    cdef size_t find(self, const uint64_t* key) noexcept nogil
    cdef int grow(self) except -1 nogil
