from collections.abc import Callable

def arrange(
    parts: list[list[bytes]],
    source: int,
    last_is_last: bool,
    width: int,
    hopeful: Callable[[list[int], list[int], int, int], bool],
) -> tuple[int, list[tuple[int, int]]] | None: ...
