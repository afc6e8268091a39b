"""Cycle figures: the stroke of an output, its time ratio, its dwell and its worst pressure angle."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from synth._base.checks import did_you_mean, excerpt, whole
from synth._base.errors import InputError
from synth._ext.continuation import Continuation
from synth._ext.dwell import dwells, extremes
from synth.api.planar.source import LinkageSource, mover_for, real_number, subject_of
from synth.model.linkage import GROUND, LinkageJoint
from synth.planar.geometry import Array, Geometry, Pair, dot
from synth.planar.mover import Cycle, Mover, Probes, Samples
from synth.structure.pair_types import HINGE

MAX_STEPS = 1_000_000


class Output(NamedTuple):
    """A coordinate of a point, the angle of a link or hinge, or the travel along a guide."""

    name: str
    part: str
    link: int
    joint: LinkageJoint | None

    def probes(self, geometry: Geometry) -> Probes:
        if self.joint is None:
            return Probes.of([(self.link, 0j)])
        links = (
            [self.link] if self.part in "xy" else map(geometry.number.__getitem__, self.joint.links)
        )
        return Probes.of((link, geometry.point(self.joint, link)) for link in links)

    def curve(self, geometry: Geometry, values: Array) -> Array:
        """The output and its two derivatives, from the values of its probes."""
        if self.part in "xy":
            return values[:, 0, "xy".index(self.part) :: 3]
        if self.joint is None:
            return np.array(np.degrees(values[:, 0, 2::3]))
        parted = values[:, 1] - values[:, 0]
        if self.part == "angle":
            return np.array(np.degrees(parted[:, 2::3]))
        guide = geometry.number[self.joint.links[0]]
        along = geometry.direction(self.joint, guide)
        if not guide:
            return np.array(parted[:, 0::3] * along.real + parted[:, 1::3] * along.imag)
        curve = np.array(
            dot(along * np.exp(1j * values[:, :1, 2]), parted[:, 0::3] + 1j * parted[:, 1::3])
        )
        curve[:, 2] += curve[:, 0] * values[:, 0, 5] ** 2
        return curve


def _followers(mover: Mover) -> list[Pair]:
    """The hinges and sliders on the ground that no input drives, in solving order."""
    pairs = (pair for group in mover.assembly.groups for pair in group.pairs)
    return [
        pair
        for pair in pairs
        if 0 in (pair.a, pair.b) and pair.input < 0 and pair.joint.type != "gear"
    ]


def find_output(mover: Mover, name: str | None) -> Output:
    """By default the output is the last link to be solved of those on the ground, a slider before a rocker."""
    geometry = mover.geometry
    outputs = {
        f"{link}.angle": Output(link, "angle", at, None)
        for at, link in enumerate(geometry.names)
        if at
    }
    for joint_name, (link, _) in geometry.marks().items():
        joint = geometry.linkage.joint[joint_name]
        between = [] if len(joint.links) != 2 else ["angle" if joint.type == HINGE else "travel"]
        moving = max(map(geometry.number.__getitem__, joint.links))
        for part in (*between, "x", "y"):
            own = link if part in "xy" and (link or joint.type == HINGE) else moving
            outputs.setdefault(f"{joint_name}.{part}", Output(joint_name, part, own, joint))
    if name is None:
        last = mover.assembly.groups[-1].links
        followers = sorted(
            _followers(mover), key=lambda pair: (pair.a + pair.b in last, pair.joint.type != HINGE)
        )
        if followers and followers[-1].joint.type != HINGE:
            name = f"{followers[-1].joint.name}.travel"
        else:
            name = geometry.names[followers[-1].a + followers[-1].b if followers else last[-1]]
    for key in (name, f"{name}.travel", f"{name}.angle"):
        if key in outputs:
            return outputs[key]._replace(name=key)
    raise InputError(
        f"there is no output {excerpt(name)}{did_you_mean(name, outputs, listing='choose from')}"
    )


class _Extremes(NamedTuple):
    at_low: float
    low: float
    at_high: float
    high: float
    cosine: float


class Gauge:
    """Measures the cycle of one output, on a linkage or on any with its joints."""

    def __init__(
        self,
        mover: Mover,
        output: str | None,
        tolerance: float | None,
        window: float | None,
        steps: int | None,
    ) -> None:
        if not mover.geometry.linkage.inputs:
            raise InputError("the linkage has no input, so it has no cycle")
        self.output, self.turning = find_output(mover, output), bool(mover.geometry.turning[0])
        self.tolerance, self.window = (
            None if value is None else real_number(value, name)
            for name, value in (("tolerance", tolerance), ("window", window))
        )
        if any(value is not None and value <= 0 for value in (self.tolerance, self.window)):
            raise InputError("the tolerance and the window of a dwell must be above 0")
        self.steps = steps if steps is None else whole(steps, "steps", 13)
        if (self.steps or 0) > MAX_STEPS:
            raise InputError(f"steps is {self.steps:,}, but the limit is {MAX_STEPS:,}")
        # The pressure angle is that of the output if the ground guides it, and else of the last link that it does.
        followers = [pair.a + pair.b for pair in _followers(mover) if pair.joint.type in "RP"]
        guided = self.output.link in followers or not followers or self.output.part == "travel"
        self.watched = self.output.link if guided else followers[-1]
        self.span = "swing" if self.output.part == "angle" else "stroke"
        self.names = (
            *(
                self.span,
                "minimum",
                "maximum",
                "input_at_minimum",
                "input_at_maximum",
                "time_ratio",
            ),
            *("dwell", "dwell_start", "dwell_error", "pressure_angle"),
        )

    def goals(self, cycle: Cycle) -> Array:
        turns = max(1, round((cycle.end - cycle.start) / 360)) if self.turning else 1
        return np.linspace(cycle.start, cycle.end, self.steps or 360 * turns + 1)

    def _sample(self, mover: Mover, goals: Array, continuation: Continuation | None) -> Samples:
        probes = self.output.probes(mover.geometry)
        return mover.sample(
            goals, probes, mover.unit_rates(), watched=self.watched, continuation=continuation
        )

    def _between_limits(
        self, mover: Mover, cycle: Cycle, count: int, continuation: Continuation | None
    ) -> _Extremes | None:
        """Near a limit the output goes as a square root of the input, but is smooth in t if the input is cos t."""
        start, end = mover.ends(cycle)
        half, (t, step) = (end - start) / 2, np.linspace(0, math.pi, count, retstep=True)
        samples = self._sample(mover, start + half * (1 - np.cos(t)), continuation)
        if samples.limits:
            return None
        value, slope, bend = self.output.curve(mover.geometry, samples.values).T
        pace = half * np.sin(t)
        curve = np.column_stack([value, slope * pace, bend * pace**2 + slope * half * np.cos(t)])
        at_low, low, at_high, high = extremes(curve, float(step), False)
        at_low, at_high = (start + half * (1 - np.cos([at_low * step, at_high * step]))).clip(
            cycle.start, cycle.end
        )
        cosine = float(samples.cosines.min())  # it would be 0 on the limit itself
        return _Extremes(float(at_low), low, float(at_high), high, 0.0 if cosine < 1e-3 else cosine)

    def measure(
        self, mover: Mover, goals: Array, cycle: Cycle, continuation: Continuation | None = None
    ) -> list[float] | None:
        """The figures of `names`, NaN where one does not apply; None if a limit position is in the way."""
        geometry, closed, samples = (
            mover.geometry,
            cycle.closed,
            self._sample(mover, goals, continuation),
        )
        if samples.limits:
            return None
        curve, start, period = (
            self.output.curve(geometry, samples.values),
            float(goals[0]),
            float(goals[-1] - goals[0]),
        )
        step, scale = period / (len(goals) - 1), 360 if self.span == "swing" else geometry.size
        returns = closed and abs(curve[-1, 0] - curve[0, 0]) < 1e-6 * scale
        at_low, low, at_high, high = extremes(curve, step, returns)
        # The end of a cycle that returns is its start.
        at_low, at_high = (
            start + (at * step) * (not returns or at < len(goals) - 1 - 1e-6)
            for at in (at_low, at_high)
        )
        cosine = float(samples.cosines.min())
        if cycle.limits and (found := self._between_limits(mover, cycle, len(goals), continuation)):
            at_low, low, at_high, high, cosine = found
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
            math.degrees(math.acos(0 if samples.crossings else min(cosine, 1))),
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


def figures_of(mover: Mover, gauge: Gauge) -> dict[str, Any]:
    span = mover.cycle
    values = gauge.measure(mover, gauge.goals(span), span) or [math.nan] * len(gauge.names)
    return {
        "output": gauge.output.name,
        "full_turn": span.full_turn,
        "grashof": grashof(mover.geometry),
        "input_from": span.start,
        "input_to": span.end,
        **{
            name: None if math.isnan(value) else value
            for name, value in zip(gauge.names, values, strict=True)
        },
    }


def cycle(
    linkage: LinkageSource,
    *,
    output: str | None = None,
    tolerance: float | None = None,
    window: float | None = None,
    steps: int | None = None,
    mode: int | None = None,
    input: str | Sequence[str] | None = None,
    seed: int = 0,
) -> dict[str, Any]:
    """The figures of an output over the whole cycle. It is named as `rocker.angle`, `C.x` or `S.travel`.

    `dwell` is the longest span of the input over which the output keeps within a band `tolerance` wide (1 % of
    its stroke). `dwell_error` is the least range of the output over a span `window` (a sixth of the cycle).
    """
    mover = mover_for(subject_of(linkage, seed=seed, input=input).linkage, mode)
    return figures_of(mover, Gauge(mover, output, tolerance, window, steps))
