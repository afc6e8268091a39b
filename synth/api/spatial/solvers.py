"""Each step of a verb, by the planar solver or the spatial one."""

from typing import Any

from synth.model.linkage import Linkage
from synth.model.spatial_linkage import SpatialLinkage
from synth.planar import default_inputs, mode_choice, peaks
from synth.planar.branch import Branch
from synth.planar.dimensioning import duties
from synth.planar.figures import CycleAnalysis, figures_of
from synth.planar.geometry import Array
from synth.spatial import assembly, figures
from synth.spatial.branch import SpatialBranch
from synth.spatial.dimensioning import duties as spatial_duties


def with_default_inputs(linkage: Linkage) -> Linkage:
    if isinstance(linkage, SpatialLinkage):
        return assembly.with_default_inputs(linkage)
    return default_inputs.with_default_inputs(linkage)


def branch_for(linkage: Linkage, mode: int | None, values: Array | None = None) -> Branch:
    if isinstance(linkage, SpatialLinkage):
        return assembly.noted_branch(linkage, mode)
    return mode_choice.branch_for(linkage, mode, values)


def on_duty(branch: Branch, duty: duties.LinkageDuty) -> Linkage:
    linkage = branch.geometry.linkage
    if isinstance(linkage, SpatialLinkage):
        return spatial_duties.on_duty(linkage, duty)
    return duties.on_duty(branch, duty)


def output_link(branch: Branch) -> str:
    linkage = branch.geometry.linkage
    if isinstance(linkage, SpatialLinkage):
        return spatial_duties.output_joint(linkage).links[1]
    return duties.output_link(branch)


def cycle_analysis(
    branch: Branch,
    output: str | None = None,
    tolerance: float | None = None,
    window: float | None = None,
    steps: int | None = None,
) -> CycleAnalysis:
    analysis = figures.SpatialCycle if isinstance(branch, SpatialBranch) else CycleAnalysis
    return analysis(branch, output, tolerance, window, steps)


def figures_and_peaks(branch: Branch) -> dict[str, Any]:
    if isinstance(branch, SpatialBranch):
        return figures_of(branch, cycle_analysis(branch)) | figures.peak_rates(branch)
    return peaks.figures_and_peaks(branch)
