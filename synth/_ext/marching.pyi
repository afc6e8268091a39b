from typing import Any

from numpy.typing import NDArray

from synth._ext.loop_closure import Loops

ARRIVED: str
LIMIT: str
JAM: str
FULL: str

class March(Loops):
    def __init__(
        self,
        nodes: NDArray[Any],
        node_vectors: NDArray[Any],
        ties: NDArray[Any],
        tie_vectors: NDArray[Any],
        groups: NDArray[Any],
        start: NDArray[Any],
        slopes: NDArray[Any],
        slack: float,
    ) -> None: ...
    def march(self, goal: float, most: int) -> tuple[bytes, str, int, list[tuple[float, int]]]: ...
    def rows(
        self,
        knots: NDArray[Any],
        goals: NDArray[Any],
        origin: float,
        unit: float,
        nodes: NDArray[Any],
        points: NDArray[Any],
        frame: NDArray[Any],
        out: NDArray[Any],
        rates: NDArray[Any] | None = None,
    ) -> None: ...
