"""The README's overview, and the pictures that only docs/gallery.md shows."""

import tempfile
import warnings
from pathlib import Path

from matplotlib.axes import Axes
from matplotlib.image import imread
from structures import first

import synth
from synth.drawing.linkages.plots import draw_linkage
from synth.drawing.linkages.scene import scene_of
from synth.drawing.style import plot_file


def sketch(axes: Axes, structure: synth.Structure | str) -> None:
    with tempfile.TemporaryDirectory() as folder:
        synth.draw(structure, Path(folder, "sketch.png"))
        axes.imshow(imread(Path(folder, "sketch.png")))


def pose(axes: Axes, file: str, row: int) -> None:
    motion = synth.analyze(file)
    draw_linkage(axes, scene_of(motion._branch.geometry, motion._poses_to_draw(361)[1]), row)


def overview(path: Path) -> None:
    with plot_file(path, 12, 3.1, "") as figure:
        panels = figure.subplots(1, 4, width_ratios=[1, 1.2, 1.1, 1])
        sketch(panels[0], first("chains", links=8, assortment="6,0,2"))
        sketch(panels[1], first("drives", links=8, assur_class=3, contour=4, outputs=3))
        pose(panels[2], "examples/jansen.toml", 60)
        sketch(panels[3], "examples/gears/wolfrom.toml")
        titles = "Enumerate", "Classify", "Move and load", "Design gear trains"
        for axes, title in zip(panels, titles, strict=True):
            axes.set_title(title, fontsize=14)
            axes.set_anchor("N")
            axes.set_axis_off()


def main(images: Path) -> None:
    with warnings.catch_warnings(action="ignore", category=synth.SynthWarning):
        overview(images / "overview.png")
        synth.analyze("examples/jansen.toml", steps=37, animate=images / "jansen.gif")
        synth.analyze("examples/press.toml", plot=images / "press.png")
        vary = {"A-B": (14, 24, 21), "G.y": (66, 86, 21)}
        designs = synth.sweep("examples/class4-dwell.toml", vary=vary, tolerance=1)
        designs.plot(images / "dwell-map.png", figures=["swing", "dwell"])
