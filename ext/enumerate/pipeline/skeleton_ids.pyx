"""The ids of the skeletons that a tree visits.

An id is the canonical form of the skeleton's multigraph, in which each edge that returns to its
vertex leads to a leaf of its own instead. It is the id that contracting a chain gives.
"""

from synth._ext.canon cimport Labeller
from synth._ext.graph cimport LOWER, Graph, add_edge
from synth._ext.identifier cimport Encoder
from synth._ext.skeleton cimport MAX_BUNDLES, MAX_LOOPS, MAX_VERTICES, Group, Skeleton
from synth._ext.skeleton_tree cimport Visitor


cdef class SkeletonIds(Visitor):
    """Gathers them in `ids`."""

    cdef readonly list ids
    cdef Graph graph
    cdef Labeller labeller
    cdef Encoder encoder

    def __init__(self):
        self.ids, self.graph = [], Graph(MAX_VERTICES + MAX_LOOPS, MAX_BUNDLES)
        self.labeller, self.encoder = Labeller(self.graph), Encoder(self.graph)

    cdef int visit(self, const Skeleton* skeleton, const Group* group) except -1 nogil:
        cdef char text[4 * MAX_BUNDLES + 4]
        cdef int bundle, a, b, _, length, loops, nodes = skeleton.vertices
        self.graph.edges = 0
        for bundle in range(skeleton.bundles):
            a, b = skeleton.a[bundle], skeleton.b[bundle]
            for _ in range(skeleton.edges[bundle]):
                add_edge(self.graph, a, nodes if a == b else b, LOWER)
                nodes += a == b
        self.graph.nodes = self.graph.links = nodes
        self.labeller.run(NULL)
        self.encoder.run(self.labeller.rank)
        length = self.encoder.write_graph(text) - text
        loops = self.graph.edges - skeleton.vertices + 1
        with gil:
            self.ids.append(f"k{loops}n{skeleton.vertices}-{text[:length].decode('ascii')}")
        return 0
