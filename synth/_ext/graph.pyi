from collections.abc import Sequence
from enum import IntEnum

class Label(IntEnum):
    LOWER = 0
    SLIDER = 1
    CLASS4 = 2
    CLASS3 = 3
    CLASS2 = 4
    CLASS1 = 5
    MESH = 6
    ARM = 7
    INPUT = 8

class Graph:
    def __init__(self, node_room: int, edge_room: int) -> None: ...
    @staticmethod
    def of(
        nodes: int, edges: Sequence[tuple[int, int, int]], hinges: int = 0, frame: int = -1
    ) -> Graph: ...
