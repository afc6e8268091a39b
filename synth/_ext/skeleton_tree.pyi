from collections.abc import Sequence
from typing import Literal

class Visitor: ...

class Roots(Visitor):
    count: int
    loops: int
    def __init__(self, tree: SkeletonTree) -> None: ...

class SkeletonTree:
    def __init__(
        self,
        loops: int,
        max_blocks: int,
        limits: Sequence[int] = (),
        planar: Literal["any", "track", "only"] = "any",
    ) -> None: ...
    def run(self, roots: Roots, atoms: range, visitor: Visitor, slices: int = 1) -> None: ...
