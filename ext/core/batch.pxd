from libc.stdint cimport uint8_t, uint32_t, uint64_t


cdef extern from "batch.h" nogil:
    enum:
        BATCH
    ctypedef struct Batch:
        pass
    Batch batch_of(int value) noexcept
    Batch batch_min(Batch a, Batch b) noexcept
    Batch batch_max(Batch a, Batch b) noexcept
    Batch batch_add(Batch a, Batch b) noexcept
    Batch batch_half_up(Batch a) noexcept
    Batch batch_equal(Batch a, Batch b) noexcept
    Batch batch_reaches(Batch a, int bound) noexcept
    Batch batch_and(Batch a, Batch b) noexcept
    Batch batch_or(Batch a, Batch b) noexcept
    Batch batch_unless(Batch a, Batch flag) noexcept
    uint32_t batch_bits(Batch flag) noexcept
    int batch_least(Batch a) noexcept
    int batch_greatest(Batch a) noexcept
    Batch batch_accumulate(Batch sums, Batch a) noexcept
    uint64_t batch_total(Batch sums) noexcept
    void batch_store(uint8_t* out, Batch a) noexcept
    void batch_transpose(Batch* out, const uint8_t** rows) noexcept
