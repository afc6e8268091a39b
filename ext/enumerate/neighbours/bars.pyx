"""The stage that turns the Assur groups of family 4 into bar-and-joint Assur graphs.

A point in the plane has two freedoms and a bar takes one, just as a wedge has two and a slider
takes one. So the trusses of family 4 are the rigidity circuits, and its groups are the circuits
with one vertex marked. Here each pair of a group becomes a bar, each link a hinge, and the marked
vertex is split into one pin on the frame for each of its bars (Servatius, Shai and Whiteley, 2010).

Unlike other stages this one has a graph of its own, for the groups that come in. Different groups
give different Assur graphs, because the bars and hinges spell the group again.
"""

from synth._ext.graph cimport ARM, LOWER, Graph, add_edge
from synth._ext.stage cimport Stage


cdef class BarStage(Stage):
    """Link 0 of the result is the frame, and link e + 1 is the bar of edge e."""

    def __init__(self, Stage following):
        super().__init__(following)
        self.graph = Graph(following.graph.node_room, following.graph.edge_room)

    cdef int accept(self) except -1 nogil:
        cdef int vertex, arm, start, end
        self.graph.index()
        self.following.graph.links = self.following.graph.nodes = self.graph.edges + 1
        self.following.graph.edges = self.following.graph.frame = 0
        self.following.graph.assur_class = 0
        for vertex in range(self.graph.nodes):
            start, end = self.graph.first[vertex], self.graph.first[vertex + 1]
            if vertex == self.graph.frame:
                for arm in range(start, end):
                    add_edge(self.following.graph, 0, self.bar(arm), LOWER)
            elif end - start == 2:
                add_edge(self.following.graph, self.bar(start), self.bar(start + 1), LOWER)
            else:
                for arm in range(start, end):
                    add_edge(self.following.graph, self.bar(arm), self.following.graph.nodes, ARM)
                self.following.graph.nodes += 1
        return self.following.accept()

    cdef inline int bar(self, int arm) noexcept nogil:
        return self.graph.via[arm] + 1
