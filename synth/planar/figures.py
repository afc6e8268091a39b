"""Cycle figures: an output's stroke, time ratio, dwell and worst pressure angle."""

import math
from typing import Any, NamedTuple

import numpy as np

from synth._base.checks import whole
from synth._base.errors import InputError
from synth._ext.dwell import dwells, extremes
from synth.model.linkage import GROUND, LOWER_PAIRS, real_number
from synth.planar.branch import Branch, Cycle, Samples
from synth.planar.geometry import Array, Geometry
from synth.planar.outputs import Output, find_output, followers
from synth.structure.pair_types import HINGE

MAX_STEPS = 1_000_000


class _Extremes(NamedTuple):
    at_low: float
    low: float
    at_high: float
    high: float
    cosine: float


class CycleAnalysis:
    """Measures the cycle of one output, on a linkage or on any with its joints."""

    def __init__(
        self,
        branch: Branch,
        output: str | None,
        tolerance: float | None,
        window: float | None,
        steps: int | None,
    ) -> None:
        if not branch.geometry.linkage.inputs:
            raise InputError("the linkage has no input, so it has no cycle")
        self.output, self.watched = self._choose(branch, output)
        self.turning = bool(branch.geometry.turning[0])
        self.tolerance, self.window = (
            None if value is None else real_number(value, name)
            for name, value in (("tolerance", tolerance), ("window", window))
        )
        if any(value is not None and value <= 0 for value in (self.tolerance, self.window)):
            raise InputError("the tolerance and the window of a dwell must be above 0")
        self.steps = steps if steps is None else whole(steps, "steps", 13)
        if (self.steps or 0) > MAX_STEPS:
            raise InputError(f"steps is {self.steps:,}, but the limit is {MAX_STEPS:,}")
        self.span = "swing" if self.output.part == "angle" else "stroke"
        self._scale = 360 if self.span == "swing" else branch.geometry.size
        self.names = (
            *(self.span, "minimum", "maximum", "input_at_minimum", "input_at_maximum"),
            *("time_ratio", "dwell", "dwell_start", "dwell_error", "pressure_angle"),
        )

    def _choose(self, branch: Branch, output: str | None) -> tuple[Output, int]:
        """The output, and the link whose pressure angle is watched."""
        found = find_output(branch, output)
        # The pressure angle is that of the output if the ground guides it, and else of the last
        # link that it does.
        guided_links = [
            pair.a + pair.b for pair in followers(branch) if pair.joint.type in LOWER_PAIRS
        ]
        guided = found.link in guided_links or not guided_links or found.part == "travel"
        return found, found.link if guided else guided_links[-1]

    def kind(self, branch: Branch) -> str | None:
        return grashof(branch.geometry)

    def goals(self, cycle: Cycle) -> Array:
        turns = max(1, round((cycle.end - cycle.start) / 360)) if self.turning else 1
        return np.linspace(cycle.start, cycle.end, self.steps or 360 * turns + 1)

    def _sample(self, branch: Branch, goals: Array) -> Samples:
        tracers = self.output.tracers(branch.geometry)
        return branch.sample(goals, tracers, branch.unit_rates(), watched=self.watched)

    def _between_limits(self, branch: Branch, cycle: Cycle, count: int) -> _Extremes | None:
        """Near a limit the output goes as a square root of the input; it is smooth in its
        arccosine.
        """
        start, end = branch.ends(cycle)
        half, (t, step) = (end - start) / 2, np.linspace(0, math.pi, count, retstep=True)
        samples = self._sample(branch, start + half * (1 - np.cos(t)))
        if samples.limits:
            return None
        value, slope, bend = self.output.curve(branch.geometry, samples.values).T
        pace = half * np.sin(t)
        curve = np.column_stack([value, slope * pace, bend * pace**2 + slope * half * np.cos(t)])
        at_low, low, at_high, high = extremes(curve, float(step), False)
        at_low, at_high = (start + half * (1 - np.cos([at_low * step, at_high * step]))).clip(
            cycle.start, cycle.end
        )
        cosine = float(samples.cosines.min())  # it would be 0 on the limit itself
        return _Extremes(float(at_low), low, float(at_high), high, 0.0 if cosine < 1e-3 else cosine)

    def measure(
        self, branch: Branch, goals: Array, cycle: Cycle, samples: Samples | None = None
    ) -> list[float] | None:
        """The figures of `names`, NaN where one does not apply; None if a limit is in the way.

        `samples` of the goals may be at hand, with the output's tracers first.
        """
        samples = samples or self._sample(branch, goals)
        if samples.limits:
            return None
        curve = self.output.curve(branch.geometry, samples.values)
        found = self._between_limits(branch, cycle, len(goals)) if cycle.limits else None
        cosine = found.cosine if found else float(samples.cosines.min())
        return self.figures(curve, 0.0 if samples.crossings else cosine, goals, cycle, found)

    def figures(
        self,
        curve: Array,
        cosine: float,
        goals: Array,
        cycle: Cycle,
        known: _Extremes | None = None,
    ) -> list[float]:
        """The figures of an output's curve. `cosine` is that of the worst pressure angle."""
        closed, start, period = cycle.closed, float(goals[0]), float(goals[-1] - goals[0])
        step, scale = period / (len(goals) - 1), self._scale
        returns = closed and abs(curve[-1, 0] - curve[0, 0]) < 1e-6 * scale
        at_low, low, at_high, high = extremes(curve, step, returns)
        # The end of a cycle that returns is its start.
        at_low, at_high = (
            start + (at * step) * (not returns or at < len(goals) - 1 - 1e-6)
            for at in (at_low, at_high)
        )
        if known:
            at_low, low, at_high, high, _ = known
        stroke, rising = high - low, (at_high - at_low) % period
        still = stroke < 1e-9 * scale
        ratio = (
            max(rising, period - rising) / min(rising, period - rising)
            if returns and rising and not still
            else math.nan
        )
        window = period / 6 if self.window is None else self.window
        tolerance = max(self.tolerance or stroke / 100, 1e-9 * scale)
        dwell_start, dwell, error = dwells(
            curve[:, 0], closed, tolerance, min(window / step, len(goals) - 1)
        )
        return [
            *(stroke, low, high),
            *(math.nan if still else at for at in (at_low, at_high)),
            *(
                ratio,
                dwell * step,
                start + dwell_start * step % period,
                error if window <= period else math.nan,
            ),
            math.degrees(math.acos(min(cosine, 1))),
        ]


def grashof(geometry: Geometry) -> str | None:
    """The kind of a four-bar with hinges, by Grashof's rule."""
    joints = [joint for joint in geometry.linkage.joints if len(joint.links) > 1]
    ends = [[joint for joint in joints if name in joint.links] for name in geometry.names]
    if (
        len(ends) != 4
        or any(joint.type != HINGE for joint in joints)
        or {len(joints), *map(len, ends)} != {4, 2}
    ):
        return None
    lengths = [
        abs(geometry.point(a, link) - geometry.point(b, link)) for link, (a, b) in enumerate(ends)
    ]
    margin, shortest = sum(lengths) - 2 * (min(lengths) + max(lengths)), lengths.index(min(lengths))
    if margin < 1e-9 * geometry.size:
        return "change-point" if margin > -1e-9 * geometry.size else "triple-rocker"
    grounded = any(GROUND in joint.links for joint in ends[shortest])
    return "double-crank" if shortest == 0 else "crank-rocker" if grounded else "double-rocker"


def figures_of(
    branch: Branch, analysis: CycleAnalysis, samples: Samples | None = None
) -> dict[str, Any]:
    span = branch.cycle
    values = analysis.measure(branch, analysis.goals(span), span, samples) or [math.nan] * len(
        analysis.names
    )
    return {
        "output": analysis.output.name,
        "full_turn": span.full_turn,
        "grashof": analysis.kind(branch),
        "input_from": span.start,
        "input_to": span.end,
        **{
            name: None if math.isnan(value) else value
            for name, value in zip(analysis.names, values, strict=True)
        },
    }
