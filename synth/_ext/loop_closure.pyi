from typing import Any

from numpy.typing import NDArray

class Loops:
    def __init__(
        self,
        nodes: NDArray[Any],
        node_vectors: NDArray[Any],
        ties: NDArray[Any],
        tie_vectors: NDArray[Any],
        groups: NDArray[Any],
        width: int,
    ) -> None: ...
    def evaluate(
        self,
        state: NDArray[Any],
        poses: NDArray[Any],
        residual: NDArray[Any],
        columns: NDArray[Any] | None = None,
    ) -> None: ...
    def step(self, state: NDArray[Any], change: NDArray[Any]) -> None: ...
