"""The picture of a fitted design: the linkage over its target, and how near it comes."""

import cmath
import math
import os
from collections.abc import Mapping
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from synth.drawing.linkages.pieces import CIRCLE, Piece
from synth.drawing.linkages.plots import draw_labels, draw_linkage
from synth.drawing.linkages.scene import scene_of
from synth.drawing.style import plot_file
from synth.model.target import CURVE, FUNCTION, POSES, Target
from synth.planar.geometry import Array
from synth.planar.motion import MotionTable
from synth.planar.outputs import find_output

TARGET, PATH = "#8fc7a4", "#c0392b"
DARK_TARGET = "#1b7a43"


def _size(target: Target) -> float:
    points = np.array(target.points)
    return math.hypot(np.ptp(points.real), np.ptp(points.imag)) or 1.0


def target_pieces(target: Target | None) -> list[Piece]:
    """The target as marks on the ground; a function has none."""
    if target is None or not target.points:
        return []
    if target.task == CURVE:
        points = target.points[:: math.ceil(len(target.points) / 2000)]
        ends = target.points[:1] if target.is_closed else target.points[-1:]
        return [Piece(0, np.array(points + ends), TARGET, 6)]
    size = _size(target)
    pieces = [Piece(0, p + size / 70 * CIRCLE[::2], DARK_TARGET, 1.5) for p in target.points]
    for p, angle in zip(target.points, target.values if target.task == POSES else (), strict=False):
        arrow = np.array([0, 1, 0.8 + 0.08j, 1, 0.8 - 0.08j])
        pieces.append(
            Piece(0, p + cmath.rect(size / 5, math.radians(angle)) * arrow, DARK_TARGET, 1.5)
        )
    return pieces


def _output(motion: MotionTable, name: str, inputs: Array) -> Array:
    branch = motion._branch
    output = find_output(branch, name)
    values = branch.sample(inputs, output.tracers(branch.geometry), branch.unit_rates()).values
    return output.curve(branch.geometry, values)[:, 0]


def _close_up(axes: Axes, motion: MotionTable, design: Mapping[str, Any], target: Target) -> None:
    for at, piece in enumerate(target_pieces(target)):
        style: dict[str, Any] = {"color": piece.colour, "linewidth": 0.8 * piece.width}
        axes.plot(piece.points.real, piece.points.imag, label="_" * (at > 0) + "target", **style)
    inputs = np.linspace(design["input_from"], design["input_to"], 721)
    x, y = (_output(motion, f"T.{part}", inputs) for part in "xy")
    axes.plot(x, y, color=PATH, linewidth=1.2, label="path of T")
    axes.set_aspect("equal", adjustable="datalim")
    axes.legend(frameon=False, ncols=2, loc="lower left", bbox_to_anchor=(0, 1))


def _function(
    upper: Axes, lower: Axes, motion: MotionTable, design: Mapping[str, Any], target: Target
) -> None:
    order = np.argsort(target.inputs)
    given, wanted = np.array(target.inputs)[order], np.array(target.values)[order]
    shift, inputs = design["input_from"] - given[0], np.linspace(given[0], given[-1], 361)
    dense, found = (
        _output(motion, design["output"], at + shift) - design["offset"] for at in (inputs, given)
    )
    units = [
        target.unit if slides else "°" for slides in (target.input_slides, target.output_slides)
    ]
    upper.plot(
        given, wanted, "o", color=DARK_TARGET, fillstyle="none", markersize=4, label="target"
    )
    upper.plot(inputs, dense, color=PATH, linewidth=1.2, label=design["output"])
    upper.legend(frameon=False, ncols=2, loc="lower left", bbox_to_anchor=(0, 1))
    upper.set_ylabel(f"output ({units[1]})")
    lower.plot(given, found - wanted, ".-", color=PATH, linewidth=0.8)
    lower.set(xlabel=f"input ({units[0]})", ylabel=f"error ({units[1]})")


def _cycle(axes: Axes, motion: MotionTable, figures: Mapping[str, Any]) -> None:
    inputs = motion["input"]
    axes.plot(inputs, _output(motion, figures["output"], inputs), color=PATH, linewidth=1.4)
    start, end = figures["dwell_start"], figures["dwell_start"] + figures["dwell"]
    axes.axvspan(start, min(end, inputs[-1]), color=TARGET, alpha=0.5, linewidth=0, label="dwell")
    if end > inputs[-1]:
        axes.axvspan(inputs[0], inputs[0] + end - inputs[-1], color=TARGET, alpha=0.5, linewidth=0)
    axes.legend(frameon=False, loc="lower left", bbox_to_anchor=(0, 1))
    axes.set(xlabel="input", ylabel=figures["output"])


def plot_fit(
    motion: MotionTable,
    design: Mapping[str, Any],
    target: Target | None,
    path: str | os.PathLike[str],
) -> None:
    """A design of `fit cycle` has no target."""
    title = f"{design['id']}: error {design['error']:.3g}, worst {design['worst']:.3g}"
    if design["transmission"] is not None:
        title += f", transmission angle {design['transmission']:.0f}°"
    with plot_file(path, 10, 5, f"{title}, ratio {design['ratio']:.3g}") as figure:
        is_function = target is not None and target.task == FUNCTION
        layout = [["linkage", "upper"], ["linkage", "lower" if is_function else "upper"]]
        panels = figure.subplot_mosaic(layout, width_ratios=[3, 2])  # type: ignore[arg-type]
        axes, geometry = panels.pop("linkage"), motion._branch.geometry
        poses = motion._poses_to_draw(721)[1]
        gaps = motion["input"] - design.get("input_from", 0)
        row = int(abs((gaps + 180) % 360 - 180 if design["full_turn"] else gaps).argmin())
        row = row * (len(poses) - 1) // (len(motion["input"]) - 1)
        scene = scene_of(geometry, poses)
        scene.pieces[:0] = target_pieces(target)
        draw_linkage(axes, scene, row)
        draw_labels(axes, scene, row)
        if target is None:
            _cycle(panels["upper"], motion, design["figures"])
        elif is_function:
            _function(panels["upper"], panels["lower"], motion, design, target)
        else:
            _close_up(panels["upper"], motion, design, target)
        for panel in panels.values():
            panel.grid(alpha=0.3)
