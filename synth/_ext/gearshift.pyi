import numpy as np
from numpy.typing import NDArray

def schedules(
    sets: NDArray[np.intc],
    joinings: NDArray[np.int8],
    starts: NDArray[np.intc],
    engaged: NDArray[np.uint32],
    targets: NDArray[np.float64],
    tolerance: float,
    bounds: tuple[float, float],
    budget: int,
    most_extra: int,
    allowance: int,
) -> tuple[list[tuple[tuple[int, ...], tuple[float, ...], float]], int]: ...
