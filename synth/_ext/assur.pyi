from typing import TypeAlias

from synth._ext.graph import Graph

_Links: TypeAlias = tuple[int, ...]
_Inner: TypeAlias = tuple[_Links, int, _Links]

def decompose(
    graph: Graph, freedoms: int
) -> list[tuple[_Links, int, int, list[_Inner]]] | None: ...
