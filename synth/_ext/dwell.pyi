import numpy as np
from numpy.typing import NDArray

def extremes(
    rows: NDArray[np.float64], step: float, closed: bool
) -> tuple[float, float, float, float]: ...
def dwells(
    output: NDArray[np.float64], closed: bool, tolerance: float, span: float
) -> tuple[float, float, float]: ...
