from libc.stdint cimport uint64_t

from synth._ext.canon cimport Labeller
from synth._ext.stage cimport Stage


cdef class Frames(Stage):
    cdef Labeller labeller
    cdef uint64_t barred  # a generator may name links that it knows the sink would reject as frames
