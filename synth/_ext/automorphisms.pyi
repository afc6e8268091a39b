from synth._ext.graph import Graph

class Automorphisms:
    def __init__(self, graph: Graph, most: int) -> None: ...
