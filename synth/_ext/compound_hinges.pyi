from typing import Any

from synth._ext.skeleton_tree import Visitor
from synth._ext.stage import Stage

MOST_LOOPS: int

class CompoundSearch(Visitor):
    def __init__(self, rules: Any, stage: Stage) -> None: ...
