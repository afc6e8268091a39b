from collections.abc import Mapping, Sequence

def vector_level() -> int: ...

class StringTables:
    def __init__(
        self,
        links: int,
        loops: int,
        freedoms: int,
        truss: bool,
        bundles: Mapping[
            tuple[bool, int], tuple[int, Sequence[tuple[int, int, tuple[int, ...], int, int]]]
        ],
        tail_edges: int,
        budget: int,
    ) -> None: ...
