"""The greatest speeds and accelerations of a linkage over its cycle."""

from typing import Any

import numpy as np

from synth.planar.branch import Branch, Cycle, Samples, Tracers
from synth.planar.figures import CycleAnalysis, figures_of

MARGIN = 0.1  # of a range between limit positions, at each end
TURN = np.linspace(0, 360, 361)
NAMES = ("peak_speed", "peak_acceleration", "peak_omega", "peak_alpha")


def working_range(branch: Branch) -> tuple[float, float]:
    """The cycle, but clear of its limit positions, where rates and forces have no bound."""
    start, end, *_, limits = branch.cycle
    margin = MARGIN * (end - start) * bool(limits)
    return start + margin, end - margin


def _one_turn(branch: Branch, tracers: Tracers, watched: int) -> Samples | None:
    """The rows of a turn, if it brings every link back. That is then the cycle, and no run is
    needed to find it.
    """
    linkage = branch.geometry.linkage
    if (
        "cycle" in vars(branch)
        or not branch.is_one_hinge
        or linkage.inputs[0].range
        or linkage.loads
    ):
        return None
    samples = branch.sample(TURN, tracers, branch.unit_rates(), watched=watched)
    if samples.limits:
        return None
    moved = samples.values[-1, :, :3] - samples.values[0, :, :3]
    if abs(moved[:, :2]).max() + abs(np.sin(moved[:, 2] / 2)).max() > 1e-8:
        return None
    branch.cycle = Cycle(0.0, 360.0, True, True, [])
    return samples


def figures_and_peaks(branch: Branch) -> dict[str, Any]:
    """The figures of the default output, and the peak rates at the inputs' own speeds.

    One run gives both, if the inputs keep their speeds.
    """
    geometry, analysis = branch.geometry, CycleAnalysis(branch, None, None, None, None)
    own, marks = analysis.output.points(geometry), [*geometry.marks().values()]
    followed = {link for link, _ in marks}
    others = [(link, 0j) for link in range(1, len(geometry.names)) if link not in followed]
    tracers = Tracers.of(own + marks + others)
    samples = _one_turn(branch, tracers, analysis.watched) or branch.sample(
        analysis.goals(branch.cycle), tracers, branch.unit_rates(), watched=analysis.watched
    )
    drives = geometry.linkage.inputs
    values, speed = samples.values, drives[0].speed / float(branch.slopes[0])
    if branch.cycle.limits or not speed or any(drive.acceleration for drive in drives):
        rates = np.array(
            [[drive.speed for drive in drives], [d.acceleration for d in drives]], float
        )
        goals = np.linspace(*working_range(branch), len(values))
        values, speed = branch.sample(goals, tracers, rates).values, 1.0
    squares = values[:, len(own) :, 3:] ** 2
    points = squares[:, : len(marks)]
    curves = (
        points[..., 0] + points[..., 1],
        points[..., 3] + points[..., 4],
        squares[..., 2],
        squares[..., 5],
    )
    scales = (abs(speed), speed**2) * 2
    return figures_of(branch, analysis, samples) | {
        name: scale * float(np.fmax.reduce(curve, axis=None, initial=0)) ** 0.5
        for name, curve, scale in zip(NAMES, curves, scales, strict=True)
    }
