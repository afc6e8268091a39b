"""A target with its limits, and the same in the kernel's units."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from synth._base.checks import excerpt
from synth._base.errors import InputError
from synth.model.linkage import real_number
from synth.model.target import CURVE, FUNCTION, POSES, TASKS, Target
from synth.planar.geometry import Array

OUTLINE, PROBES = 2048, 16  # as in the kernel
LEAST_TRANSMISSION = 1.0  # degrees; with less, a run could not be told from one that locks
LARGEST_RATIO = 1e6
Box = tuple[float, float, float, float]


class Limits(NamedTuple):
    """What a design must keep to. A box is its least x and y, and its greatest."""

    transmission: float = 30.0
    ratio: float = 10.0
    reach: float = 10.0
    pivot_box: Box | None = None
    box: Box | None = None
    rocking: bool = False


def number_within(value: Any, name: str, low: float, high: float = math.inf) -> float:
    """An argument that must be above `low` and below `high`."""
    found = real_number(value, name)
    if not low < found < high:
        below = f" and below {high:g}" * (high < math.inf)
        raise InputError(f"{name} must be above {low:g}{below}, not {found:g}")
    return found


def _box(value: str | Sequence[float] | None, name: str) -> Box | None:
    if value is None:
        return None
    parts = value.replace(":", ",").split(",") if isinstance(value, str) else value
    if not isinstance(parts, Sequence | np.ndarray) or len(parts) != 4:
        raise InputError(f"{name} is two corners, as X1,Y1,X2,Y2, not {excerpt(value)}")
    x1, y1, x2, y2 = (real_number(part, f"each number of {name}") for part in parts)
    if x1 == x2 or y1 == y2:
        raise InputError(f"{name} has no width or no height; give its corners as X1,Y1,X2,Y2")
    return min(x1, x2), min(y1, y2), max(x1, x2), max(y1, y2)


def checked_limits(
    transmission: float | None,
    ratio: float | None,
    reach: float | None,
    boxes: tuple[Any, Any],
    rocking: bool | None,
) -> Limits:
    """The limits of a call, with the defaults where it gives None."""
    limits = Limits(
        pivot_box=_box(boxes[0], "--pivot-box"), box=_box(boxes[1], "--box"), rocking=bool(rocking)
    )
    if transmission is not None:
        if not 0 <= (angle := real_number(transmission, "--min-transmission")) < 90:
            raise InputError(f"--min-transmission must be from 0 to below 90°, not {angle:g}")
        limits = limits._replace(transmission=angle)
    if ratio is not None:
        found = LARGEST_RATIO if ratio == math.inf else number_within(ratio, "--max-ratio", 1)
        limits = limits._replace(ratio=found)
    if reach is not None:
        limits = limits._replace(reach=number_within(reach, "--max-reach", 0.5))
    elif limits.box or limits.pivot_box:
        limits = limits._replace(reach=1000.0)  # the boxes say where the linkage belongs
    return limits


def evenly(chain: Array, count: int) -> Array:
    """Points at even distances along a chain of points, from its first to its last."""
    lengths = np.concatenate([[0], np.cumsum(abs(np.diff(chain)))])
    return np.asarray(np.interp(np.linspace(0, lengths[-1], count), lengths, chain))


def chain_of(target: Target) -> Array:
    """The points of a curve, with the first again at the end if it is closed."""
    return np.array(target.points + target.points[:1] * target.is_closed)


class ScaledJob:
    """A job with its target about the origin, the diagonal of the target's box as the unit of
    length, and angles in radians. Timed targets are in the order of their inputs.
    """

    def __init__(self, target: Target, limits: Limits, length: float | None = None) -> None:
        self.target, self.limits, self.task = target, limits, TASKS.index(target.task)
        self.is_closed, self.is_rocking = target.task == CURVE and target.is_closed, limits.rocking
        self.sine = math.sin(math.radians(max(limits.transmission, LEAST_TRANSMISSION)))
        self.log_ratio, self.reach = math.log(min(limits.ratio, LARGEST_RATIO)), limits.reach
        count = len(target.points or target.inputs)
        self.order = np.argsort(target.inputs) if target.inputs else np.arange(count)
        inputs = np.sort(target.inputs) - min(target.inputs, default=0)
        values = np.array(target.values)[self.order] if target.values else np.zeros(0)
        points = np.array(target.points or [0j] * count)[self.order]
        low = complex(points.real.min(), points.imag.min())
        high = complex(points.real.max(), points.imag.max())
        self.centre, self.size = (low + high) / 2, abs(high - low)
        self.length = length or self.size / 2
        if target.task == POSES:
            values = np.unwrap(values, period=360)
            swing = min(math.radians(np.ptp(values)), 1)
            self.size = max(self.size, self.length * swing)
        if target.task == FUNCTION:
            travel = inputs if target.input_slides else values if target.output_slides else None
            self.size = 1.0 if travel is None else float(np.ptp(travel))
        self.values = values / self.size if target.output_slides else np.radians(values)
        self.inputs = inputs / self.size if target.input_slides else np.radians(inputs)
        self.lever = self.length / self.size if target.task == POSES else 0.0
        self.error_unit = self.size  # what the kernel's error of 1 is in the target's units
        if target.task == FUNCTION:
            self.lever, self.error_unit = 1 / float(np.ptp(self.values)), float(np.ptp(values))
        if target.task == CURVE:
            points = evenly(chain_of(target), OUTLINE + 1)
        self.points = (points - self.centre) / self.size
        self.boxes = [self._scaled(box) for box in (limits.pivot_box, limits.box)]
        self.probes, self.shares = self._probes()
        self._check()

    def _scaled(self, box: Box | None) -> Box | None:
        if box is None:
            return None
        low, high = ((complex(*corner) - self.centre) / self.size for corner in (box[:2], box[2:]))
        return low.real, low.imag, high.real, high.imag

    def _probes(self) -> tuple[list[int], Array]:
        """The targets that judge a rough candidate, and how far along the way targets lie."""
        count = len(self.points)
        if self.target.task == CURVE:
            shares = np.linspace(0, 1, PROBES, endpoint=not self.is_closed)
            return np.rint(shares * OUTLINE).astype(int).tolist(), shares
        turns = self.lever * np.diff(self.values) if len(self.values) else 0
        way = np.concatenate([[0], np.cumsum(np.hypot(abs(np.diff(self.points)), turns) + 1e-9)])
        probes = np.rint(np.linspace(0, count - 1, min(count, PROBES))).astype(int).tolist()
        return probes, way / way[-1]

    def _check(self) -> None:
        target, limits = self.target, self.limits
        if target.is_closed and limits.rocking:
            advice = "give --open" if target.task == CURVE else "leave out the last row"
            raise InputError(
                f"{target.name} ends where it begins, so it needs a crank that turns fully; "
                f"{advice}, or leave out --rocking"
            )
        if target.task == FUNCTION and (limits.box or limits.pivot_box):
            raise InputError("a function has no place in the plane, so it takes no box")
        if limits.box:
            x1, y1, x2, y2 = limits.box
            for p in target.points:
                if not (x1 <= p.real <= x2 and y1 <= p.imag <= y2):
                    raise InputError(
                        f"--box must hold the target too, and ({p.real:g}, {p.imag:g}) is outside"
                    )
        if limits.box and limits.pivot_box:
            a, b = limits.box, limits.pivot_box
            if any(max(a[k], b[k]) >= min(a[k + 2], b[k + 2]) for k in (0, 1)):
                raise InputError("--pivot-box lies outside --box, which holds the pivots too")
