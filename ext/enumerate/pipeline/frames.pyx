"""The stage that turns a chain into its mechanisms, and a truss into its groups.

Two choices of the frame give isomorphic structures exactly if an automorphism takes one link to the
other, so the least link of each orbit stands for all. The graph comes and leaves with no frame.
"""

from synth._ext.canon cimport Labeller
from synth._ext.stage cimport Stage


cdef class Frames(Stage):
    """Marks one link of each orbit as the frame."""

    def __init__(self, Stage following):
        super().__init__(following)
        self.labeller = Labeller(self.graph)

    cdef int accept(self) except -1 nogil:
        cdef int link
        self.labeller.run(NULL)
        for link in range(self.graph.links):
            if self.labeller.orbit[link] == link and not self.barred >> link & 1:
                self.graph.frame = link
                self.following.accept()
        self.graph.frame = -1
        return 0
