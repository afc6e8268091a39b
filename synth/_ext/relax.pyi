from array import array

import numpy as np
from numpy.typing import NDArray

def relax(
    xy: NDArray[np.float64],
    springs: array[float],
    angles: array[float],
    offsets: array[float],
    walls: array[float],
    reach: array[float],
    symmetries: array[float],
    steps: int,
    tolerance: float,
) -> float:
    """Move the points `xy` downhill in place, and return the energy: infinite for a bad start.

    Each table is flat, row after row:

    springs     a, b, length, weight
    angles      a, b, c, target, weight, limit, bend: the angle at b, anticlockwise from a to c,
                stays under `limit`; `bend` is the cost of a straight angle
    offsets     i, j, difference, weight: between two entries of the flattened `xy`
    walls       a, b: a segment that keeps other points at the least `reach` of the three points
    reach       one number a point; 0 lets it pass through walls
    symmetries  a 2 × 2 matrix, then the image of each point: a group without its identity

    A call ends after `steps`, or once three steps in a row each gain less than `tolerance`.
    """

def crossings(xy: NDArray[np.float64], walls: array[float]) -> int:
    """How many pairs of walls cross."""

def clearances(boxes: array[float], strokes: array[float]) -> list[float]:
    """Each box's distance from the nearest stroke.

    A box is (x, y, half width, half height), and a stroke (x, y, x, y, radius).
    """
