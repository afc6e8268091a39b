"""Animations of a motion: a page that needs nothing else, or a GIF."""

import math
import os
from importlib.resources import files
from pathlib import Path

import numpy as np

from synth._base.errors import InputError
from synth._base.files import replacing
from synth._base.progress import task
from synth.drawing.linkages import outline
from synth.planar.geometry import Array, placed
from synth.planar.motion import MotionTable

PAGE_FRAMES, GIF_FRAMES = 1441, 73
VIEW = 1000  # the page's drawing is this wide or high, whatever the linkage's size


def animate(motion: MotionTable, path: str | os.PathLike[str]) -> None:
    suffix = Path(path).suffix.lower()
    if suffix not in (".html", ".htm", ".gif"):
        raise InputError(f"cannot animate to {path}: the name must end in .html or .gif")
    (inputs, poses), geometry = (
        motion._poses_to_draw(GIF_FRAMES if suffix == ".gif" else PAGE_FRAMES),
        motion._branch.geometry,
    )
    # A motion that does not come back to its start is played there and back.
    places = np.array([placed(poses[[0, -1]], *mark) for mark in geometry.marks().values()])
    loops = (
        not motion.limits and motion.full_turn and abs(np.diff(places)).max() < 1e-6 * geometry.size
    )
    with replacing(path) as temporary:
        if suffix == ".gif":
            _gif(motion, poses, bool(loops), temporary)
        else:
            temporary.write_text(_page(motion, poses, inputs, bool(loops)), encoding="utf-8")


def _page(motion: MotionTable, poses: Array, inputs: Array, loops: bool) -> str:
    from jinja2 import Environment

    geometry = motion._branch.geometry
    pieces = outline.paths_of(geometry, poses) + outline.pieces_of(geometry, poses)
    low, high = outline.bounds(geometry, pieces, poses)
    scale = VIEW / max((high - low).real, (high - low).imag)

    def on_page(points: Array) -> Array:
        return np.stack([points.real * scale, -points.imag * scale], axis=-1)

    origins = on_page(poses[..., 0] + 1j * poses[..., 1] - complex(low.real, high.imag))
    frames = np.concatenate([origins, -np.degrees(poses[..., 2:])], axis=-1).round(2)
    template = (
        files("synth.drawing.linkages").joinpath("animation.html").read_text(encoding="utf-8")
    )
    return (
        Environment(autoescape=True, trim_blocks=True)
        .from_string(template)
        .render(
            title=motion.linkage.name or "Linkage",
            size=((high - low).real * scale, (high - low).imag * scale),
            pieces=[
                (piece, " ".join(f"{x:.1f},{y:.1f}" for x, y in on_page(piece.points)))
                for piece in pieces
            ],
            labels=[
                (name, link, *on_page(np.array(at)).round(1))
                for name, (link, at) in geometry.marks().items()
            ],
            links=[
                (name, outline.colour_of(link)) for link, name in enumerate(geometry.names) if link
            ],
            unit="°" if geometry.turning[:1].any() else f" {motion.linkage.length_unit or ''}",
            motion={
                "frames": frames.tolist(),
                "inputs": [f"{value:.5g}" for value in inputs],
                "loops": loops,
            },
            seconds=4 * max(1, math.sqrt(np.ptp(inputs) / 360)) if loops else 3,
        )
    )


def _gif(motion: MotionTable, poses: Array, loops: bool, path: Path) -> None:
    from matplotlib.backends.backend_agg import FigureCanvasAgg
    from matplotlib.figure import Figure
    from PIL import Image

    from synth.drawing.linkages.plots import corners, draw_linkage

    canvas = FigureCanvasAgg(Figure((6, 6), dpi=100))
    axes = canvas.figure.add_axes((0, 0, 1, 1))
    axes.set_axis_off()
    patches = draw_linkage(axes, motion._branch.geometry, poses, 0)
    shape = float(np.clip(np.ptp(axes.get_ylim()) / np.ptp(axes.get_xlim()), 0.2, 5))
    canvas.figure.set_size_inches(6 / max(1, shape), 6 * min(1, shape))
    images = []
    with task("Animating", total=len(poses)) as advance:
        for pose in poses:
            for patch, piece in patches:
                patch.set_xy(corners(piece, pose))
            canvas.draw()  # type: ignore[no-untyped-call]
            images.append(Image.fromarray(np.array(canvas.buffer_rgba())[..., :3]))  # type: ignore[no-untyped-call]
            advance(1)
    images = images[:-1] if loops and len(images) > 1 else images + images[-2:0:-1]
    palette = images[0].quantize(128)
    images = [image.quantize(palette=palette, dither=Image.Dither.NONE) for image in images]
    images[0].save(path, "GIF", save_all=True, append_images=images[1:], duration=50, loop=0)
