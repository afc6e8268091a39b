"""The examples in space, and the plot of one of them."""

import warnings
from pathlib import Path

import synth
from synth.drawing.spatial.plots import PATH_POSES, Painter
from synth.drawing.spatial.scene import scene_of
from synth.drawing.style import plot_file

EXAMPLES = Path(__file__).parents[2] / "examples" / "spatial"
ORDER = "hooke rssr rccc bennett sarrus spherical double-wishbone delta stewart"


def main(images: Path) -> None:
    with warnings.catch_warnings(action="ignore", category=synth.SynthWarning):
        synth.analyze(EXAMPLES / "rssr.toml", plot=images / "spatial-rssr.png")
        with plot_file(images / "spatial-examples.png", 10, 9, "") as figure:
            for axes, name in zip(figure.subplots(3, 3).flat, ORDER.split(), strict=True):
                scene = scene_of(synth.analyze(EXAMPLES / f"{name}.toml"), PATH_POSES)
                Painter(axes, scene).paint(scene.telling_row)
                axes.set_title(f"{name}.toml")
