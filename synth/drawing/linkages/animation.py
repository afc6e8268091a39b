"""Animations of a motion: a page that needs nothing else, or a GIF."""

import math
import os
from collections.abc import Callable, Sequence
from importlib.resources import files
from pathlib import Path
from typing import Any

import numpy as np

from synth._base.errors import InputError
from synth._base.files import replacing
from synth._base.progress import task
from synth.drawing.linkages.pieces import Piece, colour_of
from synth.drawing.linkages.scene import scene_of
from synth.planar.geometry import Array, placed
from synth.planar.motion import MotionTable

PAGE_FRAMES, GIF_FRAMES = 1441, 73
VIEW = 1000  # the page's drawing is this wide or high, whatever the linkage's size


def _loops(motion: MotionTable, poses: Array) -> bool:
    """Whether the motion comes back to its start. If not, it is played there and back."""
    geometry = motion._branch.geometry
    places = np.array([placed(poses[[0, -1]], *mark) for mark in geometry.marks().values()])
    is_back = abs(np.diff(places)).max() < 1e-6 * geometry.size
    return bool(not motion.limits and motion.full_turn and is_back)


def animate(
    motion: MotionTable, path: str | os.PathLike[str], behind: Sequence[Piece] = ()
) -> None:
    """`behind` is drawn on the ground, under the linkage."""
    write_animation(path, lambda: _page(motion, behind), lambda file: _gif(motion, file, behind))


def write_animation(
    path: str | os.PathLike[str], page: Callable[[], str], gif: Callable[[Path], None]
) -> None:
    """Write the text of a page, or a GIF, as the name asks."""
    suffix = Path(path).suffix.lower()
    if suffix not in (".html", ".htm", ".gif"):
        raise InputError(f"cannot animate to {path}: the name must end in .html or .gif")
    with replacing(path) as temporary:
        if suffix == ".gif":
            gif(temporary)
        else:
            temporary.write_text(page(), encoding="utf-8")


def page_data(
    motion: MotionTable, most_frames: int, behind: Sequence[Piece] = ()
) -> dict[str, Any]:
    """What a page needs to play a motion, in its own axes.

    A frame has, for each body, x, y and the angle in degrees, and then the stretch if it has any.
    """
    geometry, (inputs, poses) = motion._branch.geometry, motion._poses_to_draw(most_frames)
    scene, loops = scene_of(geometry, poses), _loops(motion, poses)
    scene.pieces[:0] = behind
    low, high = scene.bounds()
    scale = VIEW / max((high - low).real, (high - low).imag)

    def on_page(points: Array) -> Array:
        return np.stack([points.real * scale, -points.imag * scale], axis=-1)

    x, y, angles, stretches = np.moveaxis(scene.frames, -1, 0)
    origins = on_page(x + 1j * y - complex(low.real, high.imag)).round(2)
    frames = np.dstack([origins, -np.degrees(angles).round(2), stretches.round(3)]).tolist()
    return {
        "title": motion.linkage.name or "Linkage",
        "size": ((high - low).real * scale, (high - low).imag * scale),
        "pieces": [
            (piece, " ".join(f"{x:.1f},{y:.1f}" for x, y in on_page(piece.points)))
            for piece in scene.pieces
        ],
        "labels": [
            (name, link, *on_page(np.array(at)).round(1))
            for name, (link, at) in scene.labels.items()
        ],
        "links": [(name, colour_of(link)) for link, name in enumerate(geometry.names) if link],
        "unit": "°" if geometry.turning[:1].any() else f" {motion.linkage.length_unit or ''}",
        "motion": {
            "frames": [[body[: 3 + (body[3] != 1)] for body in frame] for frame in frames],
            "inputs": [f"{value:.5g}" for value in inputs],
            "loops": loops,
        },
        "seconds": 4 * max(1, math.sqrt(np.ptp(inputs) / 360)) if motion.full_turn else 3,
    }


def _page(motion: MotionTable, behind: Sequence[Piece]) -> str:
    from jinja2 import Environment

    template = (
        files("synth.drawing.linkages").joinpath("animation.html").read_text(encoding="utf-8")
    )
    environment = Environment(autoescape=True, trim_blocks=True)
    return environment.from_string(template).render(page_data(motion, PAGE_FRAMES, behind))


def _gif(motion: MotionTable, path: Path, behind: Sequence[Piece]) -> None:
    from matplotlib.figure import Figure

    from synth.drawing.linkages.plots import corners, draw_linkage

    poses = motion._poses_to_draw(GIF_FRAMES)[1]
    scene, loops = scene_of(motion._branch.geometry, poses), _loops(motion, poses)
    scene.pieces[:0] = behind
    figure = Figure(dpi=100)
    axes = figure.add_axes((0, 0, 1, 1))
    axes.set_axis_off()
    patches = draw_linkage(axes, scene, 0)

    def show(row: int) -> None:
        for patch, piece in zip(patches, scene.pieces, strict=True):
            patch.set_xy(corners(scene, piece, row))

    save_gif(figure, show, len(poses), loops, path)


def save_gif(figure: Any, show: Callable[[int], None], count: int, loops: bool, path: Path) -> None:
    """Write a figure of one axes in each of its poses, which `show` puts on it."""
    from matplotlib.backends.backend_agg import FigureCanvasAgg
    from PIL import Image

    canvas, axes = FigureCanvasAgg(figure), figure.axes[0]
    shape = float(np.clip(np.ptp(axes.get_ylim()) / np.ptp(axes.get_xlim()), 0.2, 5))
    canvas.figure.set_size_inches(6 / max(1, shape), 6 * min(1, shape))
    images = []
    with task("Animating", total=count) as advance:
        for row in range(count):
            show(row)
            canvas.draw()  # type: ignore[no-untyped-call]
            images.append(Image.fromarray(np.array(canvas.buffer_rgba())[..., :3]))  # type: ignore[no-untyped-call]
            advance(1)
    images = images[:-1] if loops and len(images) > 1 else images + images[-2:0:-1]
    palette = images[0].quantize(128)
    images = [image.quantize(palette=palette, dither=Image.Dither.NONE) for image in images]
    images[0].save(path, "GIF", save_all=True, append_images=images[1:], duration=50, loop=0)
