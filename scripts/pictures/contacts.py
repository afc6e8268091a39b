"""Cams, a rack, gears, a wedge and screws, and the diagrams of a cam."""

import warnings
from pathlib import Path

import synth
from synth.drawing.linkages.plots import draw_labels, draw_linkage
from synth.drawing.linkages.scene import scene_of
from synth.drawing.style import plot_file

SHOWN = {
    "cam-roller": 40,
    "cam-eccentric": 110,
    "cam-rocker": 100,
    "d4n4-q76-c": 180,
    "rack-doubler": 300,
    "hypocycloid": 40,
    "wedge-friction": 180,
    "differential-screw": 100,
}
"""Examples and an id, each with the row of its pose."""


def main(images: Path) -> None:
    with warnings.catch_warnings(action="ignore", category=synth.SynthWarning):
        with plot_file(images / "contacts.png", 13, 6.4, "") as figure:
            grid = figure.subplots(2, 4, height_ratios=[1.3, 1])
            for axes, (name, row) in zip(grid.flat, SHOWN.items(), strict=True):
                file = Path("examples", f"{name}.toml")
                motion = synth.analyze(file if file.exists() else name)
                scene = scene_of(motion._branch.geometry, motion._poses_to_draw(361)[1])
                draw_linkage(axes, scene, row)
                draw_labels(axes, scene, row)
                axes.set_title(file.name if file.exists() else name, pad=16)
                axes.set_axis_off()
        synth.analyze("examples/cam-roller.toml", plot=images / "cam-roller.png")
