"""Dimensions of one linkage that give its cycle the wanted figures."""

import math
from collections.abc import Mapping
from dataclasses import replace
from itertools import combinations
from typing import Any

import numpy as np

from synth._base.checks import did_you_mean, excerpt
from synth._base.errors import Cancelled, InputError, SynthError, WorkError
from synth._base.notes import note, withheld
from synth._base.progress import check_cancelled, task, uncancellable
from synth.fitting.designing import option
from synth.fitting.jobs import Limits
from synth.fitting.stopping import Budget
from synth.model.linkage import GROUND, GUIDES, Linkage
from synth.planar.branch import Branch
from synth.planar.designs import Start
from synth.planar.figures import CycleAnalysis, figures_of
from synth.planar.geometry import Array, Geometry, placed
from synth.planar.mode_choice import branch_for
from synth.planar.polar import PolarDimensions
from synth.planar.sweeps import SweptDesigns
from synth.structure.pair_types import HINGE

DESIGNS_PER_EFFORT = 1500
DRAWS = 40  # random designs, of which the best is polished
STIFFNESS, MARGIN = 100.0, 1e-4
UNFIT = 1e3  # each miss of a design that does not run
MET = 1e-8


def _bars(geometry: Geometry) -> dict[tuple[str, str, int], float]:
    """The distance between each two hinges of each link."""
    return {
        (a.name, b.name, link): abs(geometry.point(a, link) - geometry.point(b, link))
        for link, joints in enumerate(geometry.joints_of)
        for a, b in combinations([j for j in joints if j.type == HINGE and len(j.links) > 1], 2)
    }


def _ratio(geometry: Geometry) -> float:
    lengths = [length for length in _bars(geometry).values() if length > 1e-9 * geometry.size]
    return max(lengths, default=1) / min(lengths, default=1)


def _redrawn(linkage: Linkage, moved: Branch) -> Linkage:
    """The linkage with its sketch in the pose of a branch, so that it picks that mode."""
    geometry, poses, joints = moved.geometry, moved.poses, []
    for joint in linkage.joints:
        if joint.type in (HINGE, *GUIDES):
            guide, holder = geometry.number[joint.links[0]], geometry.number[joint.links[-1]]
            place = complex(placed(poses, holder, geometry.point(joint, holder)))
            joint = joint._replace(at=joint.at if joint.is_point_of(GROUND) else place)
            if joint.type in GUIDES and guide:
                along = np.angle(geometry.direction(joint, guide)) + poses[guide, 2]
                joint = joint._replace(axis=math.degrees(along))
        joints.append(joint)
    return replace(linkage, joints=tuple(joints))


class CycleFit:
    """A search of some ranges of dimensions, each scaled to run from 0 to 1."""

    def __init__(
        self,
        branch: Branch,
        analysis: CycleAnalysis,
        varied: PolarDimensions,
        ranges: Mapping[str, tuple[float, float]],
        wanted: Mapping[str, float],
    ) -> None:
        self.branch, self.analysis, self.names = branch, analysis, list(ranges)
        self.designs = SweptDesigns(branch, analysis, varied)
        self.low, self.high = np.array(list(ranges.values())).T
        self.drawn = figures_of(branch, analysis)
        self.wanted = {self._figure(name): value for name, value in wanted.items()}
        if self.wanted.get("time_ratio", 1) < 1:
            raise InputError(
                "a time ratio is the longer stroke's over the shorter's, so at least 1"
            )
        # A wanted zero is measured against the figure as it is drawn.
        self.scales = [abs(v) or abs(self.drawn[n] or 0) or 1 for n, v in self.wanted.items()]
        self.limits, self.count = Limits(), 0
        self.best = (math.inf, self.low)

    def _figure(self, name: str) -> str:
        name = name.replace("-", "_").replace(" ", "_")
        if name in ("stroke", "swing"):
            return self.analysis.span
        if name not in self.analysis.names:
            advice = did_you_mean(name, self.analysis.names, listing="choose from")
            raise InputError(f"there is no figure {excerpt(name)}{advice}")
        return name

    def _misses(self, figures: Mapping[str, Any]) -> Array:
        found = np.array([figures[name] for name in self.wanted], float)
        return np.asarray((found - list(self.wanted.values())) / self.scales)

    def _excesses(self, figures: Mapping[str, Any], geometry: Geometry) -> dict[str, float]:
        pressure = np.nan_to_num(np.array(figures["pressure_angle"], float))
        return {
            "min_transmission": math.radians(self.limits.transmission - 90 + pressure),
            "max_ratio": math.log(_ratio(geometry) / self.limits.ratio),
        }

    def _plain(self, values: Array) -> Array:
        return np.asarray(self.designs.varied.to_plain(values[None])[0])

    def _branch(self, values: Array, start: Start) -> Branch:
        return self.designs.space.branch(self._plain(values), start)

    def _drawn_values(self) -> Array:
        varied = self.designs.varied
        drawn = dict(zip(varied.plain, self.designs.space.drawn, strict=True))
        for name, middle in zip(self.names, (self.low + self.high) / 2, strict=True):
            if name not in drawn:
                joint, _, key = name.rpartition(".")
                arm = varied.linkage.joint[joint].at - varied.pole
                angle = middle + np.angle(arm * np.exp(-1j * np.radians(middle)), deg=True)
                drawn[name] = float(angle) if key == "angle" else abs(arm)
        return np.array([drawn[name] for name in self.names])

    def _residuals(self, shares: Array) -> Array:
        check_cancelled()
        values = self.low + shares * (self.high - self.low)
        (measured,) = self.designs.measure(values[None], [self.designs.space.start])
        self.count += 1
        if not (measured.figures and measured.start):
            return np.full(len(self.wanted) + 2, UNFIT)
        figures = dict(zip(self.analysis.names, measured.figures, strict=True))
        geometry = self._branch(values, measured.start).geometry
        excesses = np.array(list(self._excesses(figures, geometry).values()))
        penalties = STIFFNESS * np.maximum(excesses + MARGIN, 0)
        residuals = np.nan_to_num(np.append(self._misses(figures), penalties), nan=UNFIT)
        self.best = min(self.best, (math.hypot(*residuals), values), key=lambda pair: pair[0])
        return np.asarray(residuals)

    def _search(self, budget: Budget, seed: int) -> None:
        from scipy.optimize import least_squares

        random, done = np.random.default_rng(seed), 0.0
        start = (self._drawn_values() - self.low) / (self.high - self.low)
        with task(lambda: f"Fitting: best error {self.best[0]:.3g}", 100) as advance:
            while done < 1 and self.best[0] > MET:
                least_squares(
                    lambda shifted: self._residuals(shifted - 1),  # its steps go with the size of x
                    start.clip(1e-6, 1 - 1e-6) + 1,
                    bounds=(1, 2),
                    diff_step=1e-6,
                    max_nfev=40,
                    **dict.fromkeys(("xtol", "gtol"), 1e-12),
                )
                if self.best[0] > MET:
                    draws = random.random((DRAWS, len(start)))
                    start = min(draws, key=lambda shares: math.hypot(*self._residuals(shares)))
                share = min(1, budget.spent(self.count / DESIGNS_PER_EFFORT))
                advance(100 * (share - done))
                done = share

    def _files(self, values: Array) -> list[Linkage]:
        """The user's file with the new dimensions, and the same with a new sketch."""
        base, names = self.branch.geometry, self.designs.varied.plain
        dimensions = dict(zip(names, self._plain(values).tolist(), strict=True))
        ends = map(base.linkage.dimension, names)
        pivots = {
            a for a, b in ends if b in ("x", "y") and base.linkage.joint[a].is_point_of(GROUND)
        }
        kept = {  # a link keeps its lengths when its pivot moves
            f"{a}-{joint.name}": abs(base.point(base.linkage.joint[a], n) - base.point(joint, n))
            for a in sorted(pivots)
            for n in map(base.number.__getitem__, base.linkage.joint[a].links)
            for joint in base.joints_of[n]
            if n and joint.name != a and joint.is_point_of(base.names[n])
        }
        plain = base.linkage.adjusted(kept).adjusted(dimensions)
        (measured,) = self.designs.measure(values[None], [self.designs.space.start])
        assert measured.start
        return [plain, _redrawn(plain, self._branch(values, measured.start))]

    def _record(self, linkage: Linkage, values: Array) -> dict[str, Any] | None:
        try:
            branch = branch_for(Linkage.from_dict(linkage.to_dict()), None)
            figures = figures_of(branch, self.analysis)
        except SynthError:
            return None
        misses, pressure = self._misses(figures), figures["pressure_angle"]
        if np.isnan(misses).any():
            return None
        excesses = self._excesses(figures, branch.geometry)
        room = np.minimum(values - self.low, self.high - values) / (self.high - self.low)
        return {
            "id": linkage.structure.id,
            "links": len(linkage.links),
            "error": float(np.sqrt(np.mean(misses**2))),
            "worst": float(abs(misses).max()),
            "transmission": None if pressure is None else 90 - pressure,
            "ratio": _ratio(branch.geometry),
            "full_turn": figures["full_turn"],
            "binds": [name for name, excess in excesses.items() if excess > -0.003]
            + [name for name, left in zip(self.names, room, strict=True) if left < 1e-4],
            "breaks": [name for name, excess in excesses.items() if excess > 1e-9],
            "dimensions": dict(zip(self.names, values.tolist(), strict=True)),
            "figures": figures,
            "linkage": linkage.to_dict(),
        }

    def design(self, limits: Limits, stated: set[str], budget: Budget, seed: int) -> dict[str, Any]:
        """The best design. A default limit that the drawn linkage breaks already is lifted."""
        drawn = 90 - (self.drawn["pressure_angle"] or 0)
        if "transmission" not in stated and drawn < limits.transmission + 0.1:
            limits = limits._replace(transmission=-1.0)
        if "ratio" not in stated and _ratio(self.branch.geometry) > 0.999 * limits.ratio:
            limits = limits._replace(ratio=1e30)
        self.limits = limits
        try:
            with withheld():
                self._search(budget, seed)
        except (KeyboardInterrupt, Cancelled):
            if self.best[0] >= UNFIT:
                raise
            note("the search was stopped; this is the best design found so far")
        cost, values = self.best
        with withheld(), uncancellable():
            files = self._files(values) if cost < UNFIT else []
            records = [r for r in (self._record(one, values) for one in files) if r]
        if not records:
            raise WorkError(
                "no design within the ranges of --vary runs through its cycle and has these figures"
            )
        record = min(records, key=lambda record: round(record["error"], 6))
        if broken := record.pop("breaks"):
            raise WorkError(
                "no design within the ranges of --vary keeps to the limits. The nearest breaks "
                f"{' and '.join(map(option, broken))}: it has a transmission angle of "
                f"{record['transmission'] or 90:.1f}° and a ratio of {record['ratio']:.3g}"
            )
        if record["worst"] > 1e-4:
            binding = [f"--vary {n}" if n in self.names else option(n) for n in record["binds"]]
            cause = f"it is at the limit of {' and '.join(binding)}" if binding else "vary more"
            note(f"the best design misses a figure by {100 * record['worst']:.3g} %; {cause}")
        return record
