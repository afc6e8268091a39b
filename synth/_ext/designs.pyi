from typing import Any

from numpy.typing import NDArray

from synth._ext.continuation import Continuation

def follow_designs(
    continuation: Continuation,
    old: NDArray[Any],
    new: NDArray[Any],
    poses: NDArray[Any],
    inputs: NDArray[Any],
    slopes: NDArray[Any],
    goals: NDArray[Any],
    links: NDArray[Any],
    points: NDArray[Any],
    rates: NDArray[Any] | None,
    watched: int,
    out: NDArray[Any],
    cosines: NDArray[Any],
    outcomes: NDArray[Any],
) -> None: ...
def spread_points(points: NDArray[Any], apart: NDArray[Any], rounds: int) -> None: ...

class SketchSearch:
    def __init__(
        self,
        continuation: Continuation,
        rows: NDArray[Any],
        radii: NDArray[Any],
        links: NDArray[Any],
        bars: NDArray[Any],
        least: NDArray[Any],
        sides: NDArray[Any],
        slopes: NDArray[Any],
        span: float,
        turns: int,
        crank: float,
        must_return: bool,
    ) -> None: ...
    def scores(self, points: NDArray[Any], axes: NDArray[Any]) -> list[float]: ...
    def climb(
        self,
        points: NDArray[Any],
        axes: NDArray[Any],
        moves: NDArray[Any],
        turns: NDArray[Any],
        enough: float,
    ) -> float: ...
