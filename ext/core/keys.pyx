"""A hash set for kernels that must tell symmetric copies apart.

The keys lie in one array, and a table with linear probing, never more than half full, numbers them.
"""

cimport cython
from libc.limits cimport INT_MAX
from libc.stdlib cimport calloc, free, realloc
from libc.string cimport memcmp, memcpy


@cython.final
cdef class KeySet:
    def __cinit__(self, size_t words):
        self.words = words
        self.grow()

    def __dealloc__(self):
        free(self.keys)
        free(self.slots)

    cdef int add(self, const uint64_t* key) except -1 nogil:
        if self.count == self.room:
            self.grow()
        cdef size_t slot = self.find(key)
        if self.slots[slot]:
            return False
        memcpy(self.keys + self.count * self.words, key, self.words * sizeof(uint64_t))
        self.count += 1
        self.slots[slot] = <int>self.count
        return True

    cdef void clear(self) noexcept nogil:
        # Newest first, so that no search meets a gap.
        while self.count:
            self.count -= 1
            self.slots[self.find(self.keys + self.count * self.words)] = 0

    cdef size_t find(self, const uint64_t* key) noexcept nogil:
        """The slot that holds the key, or the empty one where it belongs."""
        cdef uint64_t digest = 0
        cdef size_t i, slot, last = 2 * self.room - 1, size = self.words * sizeof(uint64_t)
        for i in range(self.words):
            digest = (digest ^ key[i]) * 0x9E3779B97F4A7C15ULL
            digest ^= digest >> 32
        slot = digest & last
        while self.slots[slot]:
            if not memcmp(self.keys + (self.slots[slot] - 1) * self.words, key, size):
                break
            slot = (slot + 1) & last
        return slot

    cdef int grow(self) except -1 nogil:
        cdef size_t i, room = 2 * self.room if self.room else 4
        cdef uint64_t* keys = NULL
        cdef int* slots
        if room <= INT_MAX:
            keys = <uint64_t*>realloc(self.keys, room * self.words * sizeof(uint64_t))
        if keys == NULL:
            raise MemoryError
        self.keys, slots = keys, <int*>calloc(2 * room, sizeof(int))
        if slots == NULL:
            raise MemoryError
        free(self.slots)
        self.slots, self.room = slots, room
        for i in range(self.count):
            slots[self.find(keys + i * self.words)] = <int>i + 1
        return 0
