from synth._ext.graph import Graph
from synth._ext.stage import Stage

class SymmetryStage(Stage): ...

class Automorphisms:
    def __init__(self, graph: Graph, most: int) -> None: ...
