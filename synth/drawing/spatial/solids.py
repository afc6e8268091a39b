"""Bars, barrels and balls as faces of four corners, anticlockwise from outside."""

import math

import numpy as np

from synth.spatial.geometry import Array, axes_about, directions

SIDES = 12


def revolved(start: Array, axis: Array, profile: Array, sides: int = SIDES) -> Array:
    """The faces of a body of revolution. `profile` lists distances along the axis, and radii."""
    x, y = axes_about(axis)
    angles = (np.arange(sides + 1) + 0.5) * math.tau / sides
    ring = np.outer(np.cos(angles), x) + np.outer(np.sin(angles), y)
    grid = start + profile[:, :1, None] * axis + profile[:, 1:, None] * ring
    corners = grid[:-1, :-1], grid[:-1, 1:], grid[1:, 1:], grid[1:, :-1]
    return np.stack(corners, axis=2).reshape(-1, 4, 3)


def bar(start: Array, end: Array, radius: float, sides: int = SIDES) -> Array:
    """Faces are painted from the back to the front, so a long bar is cut into short ones."""
    length = float(np.linalg.norm(end - start))
    if length < 1e-9:
        return np.zeros((0, 4, 3))
    stations = np.linspace(0, length, 2 + min(24, int(length / max(2.5 * radius, 0.03))))
    profile = [(0, 0), *((at, radius) for at in stations), (length, 0)]
    return revolved(start, directions(end - start), np.array(profile), sides)


def barrel(centre: Array, axis: Array, half: float, radius: float, sides: int = SIDES) -> Array:
    return bar(centre - half * axis, centre + half * axis, radius, sides)


def ball(centre: Array, radius: float) -> Array:
    angles = np.linspace(0, math.pi, 9)
    profile = radius * np.column_stack([-np.cos(angles), np.sin(angles)])
    return revolved(centre, np.array([0.0, 0.0, 1.0]), profile)


def plate(centre: Array, normal: Array, radius: float, thickness: float) -> Array:
    """A disc whose top lies in a plane."""
    rings = np.linspace(0, radius, 7)
    profile = [*((-thickness, r) for r in rings), *((0, r) for r in rings[::-1])]
    return revolved(centre, normal, np.array(profile), 2 * SIDES)


def coil(radius: float, wire: float, turns: int = 8) -> Array:
    """A spring from the origin to z = 1, as a band that stays a band when it is stretched."""
    share = np.linspace(0, 1, SIDES * turns + 1)
    angles, width = (
        share * turns * math.tau,
        radius * np.minimum(1, 12 * np.minimum(share, 1 - share)),
    )
    line = np.column_stack([width * np.cos(angles), width * np.sin(angles), share])
    low, high = line - np.array([0, 0, wire]), line + np.array([0, 0, wire])
    outside = np.stack([low[:-1], low[1:], high[1:], high[:-1]], axis=1)
    return np.concatenate([outside, outside[:, ::-1]])
