"""The DXF drawing of Jansen's leg."""

import io
import warnings
from pathlib import Path

import ezdxf
from ezdxf.addons.drawing import Frontend, RenderContext, config
from ezdxf.addons.drawing.matplotlib import MatplotlibBackend
from matplotlib.figure import Figure

import synth


def render_dxf(text: str, path: Path) -> None:
    document = ezdxf.read(io.StringIO(text))
    figure = Figure(figsize=(6, 6.5))
    backend = MatplotlibBackend(figure.add_axes((0, 0, 1, 1)), adjust_figure=False)
    on_white = config.Configuration(background_policy=config.BackgroundPolicy.WHITE)
    Frontend(RenderContext(document), backend, on_white).draw_layout(document.modelspace())
    figure.savefig(path, dpi=110, metadata={"Software": None})


def main(images: Path) -> None:
    with warnings.catch_warnings(action="ignore", category=synth.SynthWarning):
        text = synth.convert("examples/jansen.toml", format="dxf", width=12, hole=4)
    render_dxf(text, images / "jansen-dxf.png")
