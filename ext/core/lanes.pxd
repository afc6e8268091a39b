from libc.stdint cimport int8_t, uint32_t, uint64_t


cdef extern from "lanes.h" nogil:
    int widest_lanes() noexcept
    void copy_lanes(void* out, const void* a) noexcept
    void add_lanes(void* out, const void* a, const void* b) noexcept
    void subtract_lanes(void* out, const void* a, const void* b) noexcept
    uint64_t lanes_above(const int8_t* a, int8_t bound) noexcept
    bint any_lane_above(const int8_t* a, const int8_t* b, int8_t bound) noexcept
    int intersect_rows(
        uint64_t* out, const uint64_t* first, const uint64_t* table, const uint32_t* rows, int count
    ) noexcept
    int select_rows(
        uint32_t* rows, const int8_t* deficits, const uint32_t* masks, int shift
    ) noexcept


cdef inline void* aligned(void* memory) noexcept nogil:
    return <void*>((<size_t>memory + 63) & ~<size_t>63)
