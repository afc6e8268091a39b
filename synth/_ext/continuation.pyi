from typing import Any

from numpy.typing import NDArray

from synth._ext.closure import Closure

class Continuation(Closure):
    @property
    def stopping_group(self) -> int: ...
    @property
    def weakest(self) -> float: ...
    def begin(self, geometry: NDArray[Any], poses: NDArray[Any], inputs: NDArray[Any]) -> bool: ...
    def run(
        self,
        slopes: NDArray[Any],
        goals: NDArray[Any],
        origin: float,
        unit: float,
        beyond: float,
        links: NDArray[Any],
        points: NDArray[Any],
        out: NDArray[Any],
        rates: NDArray[Any] | None = None,
        watched: int = 0,
        cosines: NDArray[Any] | None = None,
    ) -> tuple[int, float, list[tuple[float, int]]]: ...
