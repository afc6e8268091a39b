from synth._ext.skeleton_tree import Visitor
from synth._ext.stage import Stage

MOST_LOOPS: int

class CompoundSearch(Visitor):
    def __init__(
        self, stage: Stage, size: int, dof: int, compound: int, most_joints: int
    ) -> None: ...
