from typing import Any

from numpy.typing import NDArray

class Loops:
    def __init__(self, plan: Any) -> None: ...

class Solver:
    length: int
    def __init__(self, given: Any) -> None: ...
    def take_work(self) -> float: ...
    def race(
        self,
        loops: Loops,
        seed: int,
        parent: NDArray[Any] | None,
        shake: float,
        sizes: tuple[int, int, int],
        heat: tuple[int, int, float, float, float],
    ) -> NDArray[Any] | None: ...
    def polish(
        self, loops: Loops, numbers: NDArray[Any], settings: tuple[int, int, float, float, float]
    ) -> bool: ...
    def derivatives(
        self, loops: Loops, numbers: NDArray[Any], samples: int
    ) -> tuple[NDArray[Any], NDArray[Any]]: ...

def distances(points: NDArray[Any], chain: NDArray[Any]) -> NDArray[Any]: ...
