from synth._ext.graph cimport Graph, Workspace


cdef extern from *:
    ctypedef int flag_t "volatile int"


cdef class StopFlag:
    cdef flag_t raised


cdef class Stage(Workspace):
    # One step of an enumeration. A generator fills `graph` and calls accept() on the first stage. A stage marks that
    # graph in each distinct way, calls following.accept() for each, and leaves the graph as it found it. Any stage may
    # have overwritten the graph's index. All stages of a pipeline share one graph and belong to one thread.
    # INPUT edges come after all others.
    cdef Graph graph
    cdef Stage following
    cdef StopFlag stop
    cdef int accept(self) except -1 nogil
    # Raises Stopped once the flag is up. Call it at least every few milliseconds.
    cdef int poll(self) except -1 nogil
