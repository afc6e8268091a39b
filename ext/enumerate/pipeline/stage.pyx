"""The steps between a generator and the sink.

A generator fills `graph` and calls accept() on the first stage. A stage marks that graph in each
distinct way, calls following.accept() for each, and leaves the graph as it found it. Any stage may
have overwritten the graph's index. All stages of a pipeline share one graph and belong to one
thread. INPUT edges come after all others.
"""


class Stopped(Exception):
    """The work was told to stop."""


cdef class StopFlag:
    def set(self):
        self.raised = True

    def is_set(self):
        return bool(self.raised)


cdef class Stage(Workspace):
    """Passes each graph on unchanged. A subclass's __init__ calls this one first."""

    def __init__(self, Stage following not None):
        self.following, self.graph, self.stop = following, following.graph, following.stop

    cdef int accept(self) except -1 nogil:
        return self.following.accept()

    cdef int poll(self) except -1 nogil:
        if self.stop.raised:
            with gil:
                raise Stopped
        return 0

    def only_counts(self, int needs):
        """Whether this is a sink that writes nothing and needs no facts beyond these.

        The stage before it may then add to its tally directly.
        """
        return False

    def feed(self, Graph source not None):
        """Take one graph that no generator made."""
        cdef Graph graph = self.graph
        cdef int e
        if source.nodes > graph.node_room or source.edges > graph.edge_room:
            raise ValueError("the graph is too large for this pipeline")
        graph.nodes, graph.links = source.nodes, source.links
        graph.edges, graph.frame = source.edges, source.frame
        graph.assur_class = 0
        for e in range(source.edges):
            graph.a[e], graph.b[e], graph.label[e] = source.a[e], source.b[e], source.label[e]
        with nogil:
            self.accept()
