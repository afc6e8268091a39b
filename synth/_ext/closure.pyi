from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

class Closure:
    def __init__(
        self,
        pairs: NDArray[np.intc],
        groups: NDArray[np.intc],
        inputs: int,
        size: float,
        cams: Sequence[tuple[int, NDArray[Any], int, float]] = (),
    ) -> None: ...
