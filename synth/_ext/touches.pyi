from typing import Any

from numpy.typing import NDArray

def touches(
    pieces: NDArray[Any],
    follower: int,
    targets: NDArray[Any],
    points: NDArray[Any],
    normals: NDArray[Any],
    curvatures: NDArray[Any],
) -> None: ...
