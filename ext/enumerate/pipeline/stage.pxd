from synth._ext.graph cimport Graph, Workspace


cdef extern from *:
    ctypedef int flag_t "volatile int"


cdef class StopFlag:
    cdef flag_t raised


cdef class Stage(Workspace):
    # One step of an enumeration; stage.pyx states the rules.
    cdef Graph graph
    cdef Stage following
    cdef StopFlag stop
    cdef int accept(self) except -1 nogil
    # Raises Stopped once the flag is up. Call it at least every few milliseconds.
    cdef int poll(self) except -1 nogil
