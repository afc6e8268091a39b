from synth._ext.graph import Graph

def smallest_rigid(
    graph: Graph, freedoms: int, budget: int
) -> tuple[tuple[int, ...], bool] | None: ...
