"""Animations of a spatial motion: a page that can be turned with the mouse, or a GIF."""

import math
import os
from functools import partial
from importlib.resources import files
from pathlib import Path

import numpy as np

from synth.drawing.linkages.animation import GIF_FRAMES, save_gif, write_animation
from synth.drawing.linkages.pieces import colour_of
from synth.drawing.spatial.scene import scene_of
from synth.planar.motion import MotionTable
from synth.spatial.geometry import Array

PAGE_FRAMES = 361


def _flat(numbers: Array) -> list[float]:
    return list((numbers.round(4) + 0.0).ravel().tolist())


def animate(motion: MotionTable, path: str | os.PathLike[str]) -> None:
    write_animation(path, partial(_page, motion), partial(_gif, motion))


def _page(motion: MotionTable) -> str:
    from jinja2 import Environment

    scene, linkage = scene_of(motion, PAGE_FRAMES), motion.linkage
    points = scene.outline()
    middle = (points.min(axis=0) + points.max(axis=0)) / 2
    turns = bool(motion._branch.geometry.turning[:1].any())
    data = {
        "parts": [(body, colour, _flat(faces)) for body, colour, faces in scene.parts],
        "frames": [_flat(poses) for poses in scene.poses],
        "paths": [(colour, _flat(path)) for colour, path in scene.paths],
        "floor": [_flat(line) for line in scene.floor()],
        "labels": [(name, body, _flat(at)) for name, (body, at) in scene.labels.items()],
        "inputs": [f"{value:.5g}" for value in scene.inputs],
        "unit": "°" if turns else f" {linkage.length_unit or ''}",
        "middle": _flat(middle),
        "radius": float(np.linalg.norm(points - middle, axis=1).max()),
        "view": scene.best_view(),
        "loops": scene.loops,
        "seconds": 4 * max(1, math.sqrt(np.ptp(scene.inputs) / 360)) if turns else 3,
    }
    source = files("synth.drawing.spatial").joinpath("animation.html").read_text(encoding="utf-8")
    links = [(name, colour_of(link)) for link, name in enumerate(linkage.links) if link]
    template = Environment(autoescape=True, trim_blocks=True).from_string(source)
    return template.render(title=linkage.name or "Linkage", links=links, scene=data)


def _gif(motion: MotionTable, path: Path) -> None:
    from matplotlib.figure import Figure

    from synth.drawing.spatial.plots import Painter

    scene, figure = scene_of(motion, GIF_FRAMES), Figure(dpi=100)
    painter = Painter(figure.add_axes((0, 0, 1, 1)), scene)
    save_gif(figure, painter.paint, len(scene.poses), scene.loops, path)
