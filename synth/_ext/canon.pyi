from collections.abc import Sequence

from synth._ext.graph import Graph

def label(
    graph: Graph, colours: Sequence[int] | None = None
) -> tuple[list[int], list[int], list[list[int]]]: ...
