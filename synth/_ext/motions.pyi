from collections.abc import Sequence
from enum import IntEnum

from synth._ext.graph import Graph

class Shape(IntEnum):
    TURNS = 1
    SLIDES = 8
    ADVANCES = 64

def idle_freedoms(graph: Graph, freedoms: int, shapes: Sequence[int]) -> list[int]: ...
def solve(graph: Graph, freedoms: int, shapes: Sequence[int] = ()) -> tuple[int, list[int]]: ...
def sliders_fit(graph: Graph, freedoms: int, shapes: Sequence[int] = ()) -> bool: ...
