"""The mass of an MJCF geom: a solid of even density."""

import math

import numpy as np

from synth.formats.linkages.multibody.description import Array

SOLIDS = ("sphere", "ellipsoid", "box", "cylinder", "capsule")


def solid(kind: str, size: Array) -> tuple[float, Array]:
    """The volume, and the principal moments of a unit mass. Sizes are radii and half lengths."""
    if kind in ("sphere", "ellipsoid", "box"):
        halves = np.full(3, size[0]) if kind == "sphere" else size
        squares = halves @ halves - halves**2
        volume, share = (8, 1 / 3) if kind == "box" else (4 / 3 * math.pi, 1 / 5)
        return volume * float(halves.prod()), share * squares
    radius, half = float(size[0]), float(size[1])
    barrel = 2 * math.pi * radius**2 * half
    caps = 4 / 3 * math.pi * radius**3 if kind == "capsule" else 0.0
    across = barrel * (radius**2 / 4 + half**2 / 3)
    across += caps * (0.4 * radius**2 + half**2 + 0.75 * half * radius)
    along = (barrel / 2 + 0.4 * caps) * radius**2
    return barrel + caps, np.array([across, across, along]) / (barrel + caps or 1)
