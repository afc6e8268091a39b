"""Entries of several kinds, with the dimensions that are invented for them."""

import warnings
from pathlib import Path

import numpy as np

import synth
from synth.drawing.linkages.plots import draw_linkage
from synth.drawing.linkages.scene import scene_of
from synth.drawing.style import plot_file

SHOWN = (
    ("s3n8-n4k9jc-2", {}),
    ("d4n5-q79k-c", {}),
    ("d4n3-q6-c", {"space": "screws"}),
    ("e3n4-mmvg-bvbbvg", {}),
    *(("d3n3-nv-64g", {"contacts": type}) for type in ("slot", "cam", "gear", "rack")),
)


def main(images: Path) -> None:
    with (
        warnings.catch_warnings(action="ignore", category=synth.SynthWarning),
        plot_file(images / "dimensioned.png", 12, 6, "") as figure,
    ):
        for axes, (id, choices) in zip(figure.subplots(2, 4).flat, SHOWN, strict=True):
            motion = synth.analyze(id, **choices)
            branch, poses = motion._branch, motion._poses_to_draw(361)[1]
            drawn = int(np.argmin(abs(poses - branch.assembly.poses).sum(axis=(1, 2))))
            draw_linkage(axes, scene_of(branch.geometry, poses), drawn)
            axes.set_title(" ".join([id, *(f"--{name} {word}" for name, word in choices.items())]))
            axes.set_axis_off()
