"""Pictures of a motion, a flywheel's cycle and a sweep."""

import math
import os
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import TYPE_CHECKING

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import to_rgba
from matplotlib.patches import Polygon

from synth._base.checks import did_you_mean
from synth._base.errors import InputError
from synth.drawing.linkages.pieces import COLOURS, INK, Piece
from synth.drawing.linkages.scene import Scene, scene_of
from synth.drawing.style import plot_file
from synth.model.linkage import TURNING, Linkage
from synth.planar.geometry import Array
from synth.planar.motion import MotionTable, reactions
from synth.planar.outputs import find_output

if TYPE_CHECKING:
    from synth.planar.flywheels import FlywheelFigures
    from synth.planar.sweeps import DesignGrid

Panels = dict[str, dict[str, Array]]
"""The curves of each diagram, by its label."""
MOST_POINTS = 4000
UNITS = {
    **dict.fromkeys(("x", "y", "z", "travel", "curvature_radius"), "{}"),
    **dict.fromkeys(("vx", "vy", "vz", "speed"), "{}/s"),
    **dict.fromkeys(("ax", "ay", "az", "acceleration"), "{}/s²"),
    **dict.fromkeys(("fx", "fy", "fz", "normal"), "N"),
    "loss": "W",
    **dict.fromkeys(("m", "mx", "my", "mz"), "N·m"),
}
RATES = {"": "position", "v": "velocity", "a": "acceleration"}
DRIVES = ("drive", "reverse_drive")
ANGULAR = {"angle": "°", "omega": "rad/s", "alpha": "rad/s²"}
_IN_SPACE = {
    name: key
    for key, letter in zip(ANGULAR, "rwe", strict=True)
    for name in (f"{key}2", *(letter + axis for axis in "xyz"))
}


def _label(linkage: Linkage, name: str) -> str:
    joint, _, part = name.rpartition(".")
    if name == "input" or part in ("input", *DRIVES):
        joint = joint if joint in linkage.joint else joint.rpartition(".")[0]
        driven = joint or (linkage.inputs[0].joint if linkage.inputs else "")
        turning = not driven or linkage.joint[driven].type in TURNING
        part = ("m" if turning else "fx") if part in DRIVES else "angle" if turning else "x"
    part = _IN_SPACE.get(part, part)
    unit = ANGULAR.get(part.removeprefix("pressure_")) or (
        UNITS.get(part, "").format(linkage.length_unit) if linkage.length_unit else ""
    )
    return f"{name} ({unit})" if unit else name


def draw_linkage(axes: Axes, scene: Scene, row: int) -> list[Polygon]:
    """Draw the paths over all the poses, and the linkage in that of one row."""
    patches = []
    for piece in scene.pieces:
        patch = Polygon(
            corners(scene, piece, row),
            closed=bool(piece.points[0] == piece.points[-1]),
            edgecolor=piece.colour,
            facecolor="none" if piece.fill == "none" else to_rgba(piece.fill, piece.opacity),
            linewidth=0.8 * piece.width,
            linestyle="--" if piece.dashed else "-",
            joinstyle="round",
            capstyle="round",
        )
        axes.add_patch(patch)
        patches.append(patch)
    low, high = scene.bounds()
    axes.set(xlim=(low.real, high.real), ylim=(low.imag, high.imag), aspect="equal")
    return patches


def draw_labels(axes: Axes, scene: Scene, row: int) -> None:
    names: dict[tuple[float, float], list[str]] = {}
    for name, mark in scene.labels.items():
        point = complex(scene.shown(*mark, row)) / scene.size
        names.setdefault((round(point.real, 3), round(point.imag, 3)), []).append(name)
    for (x, y), together in names.items():
        at = x * scene.size, y * scene.size
        axes.annotate(", ".join(together), at, xytext=(7, 8), textcoords="offset points")


def corners(scene: Scene, piece: Piece, row: int) -> Array:
    points = scene.shown(piece.link, piece.points, row)
    return np.column_stack([points.real, points.imag])


def _diagram(
    axes: Axes, inputs: Array, curves: Mapping[str, Array], label: str, unbounded: bool = False
) -> None:
    for name, values in curves.items():
        axes.plot(
            inputs, values, label=f" {name}", linewidth=1.4, marker="o" if len(inputs) < 3 else ""
        )
    values = np.concatenate(list(curves.values()))
    values = values[np.isfinite(values)]
    if unbounded and len(values):  # a few rows at a limit position would flatten all the others
        low, high = np.percentile(values, [3, 97])
        if 0 < 2 * (high - low) < np.ptp(values):
            axes.set_ylim(max(values.min(), 2 * low - high), min(values.max(), 2 * high - low))
    if len(values) and 0 < np.ptp(values) < 1e-9 * max(abs(values).max(), 1):
        axes.set_ylim(
            values[0] - max(abs(values[0]) / 10, 1e-3), values[0] + max(abs(values[0]) / 10, 1e-3)
        )
    if len(curves) > 1:
        axes.legend(
            fontsize=7,
            ncols=min(4, len(curves)),
            frameon=False,
            loc="lower left",
            bbox_to_anchor=(0, 1),
        )
    if np.ptp(inputs) == 360:
        axes.set_xticks(np.linspace(inputs[0], inputs[-1], 7))
    axes.set_ylabel(label)
    axes.grid(alpha=0.3)


def _ending(motion: MotionTable, suffix: str) -> dict[str, Array]:
    return {name: motion[name] for name in motion if name.endswith(suffix)}


def column_panels(motion: MotionTable, columns: Sequence[str]) -> Panels:
    for name in columns:
        if name not in motion:
            raise InputError(
                f"there is no column {name!r} to plot{did_you_mean(name, list(motion))}"
            )
    return {_label(motion.linkage, name): {name: motion[name]} for name in columns[:12]}


def point_panels(motion: MotionTable, owner: str, axes: str) -> Panels:
    return {
        _label(motion.linkage, f"{owner}.{rate}x").replace(f".{rate}x", f" {word}", 1): {
            axis: motion[f"{owner}.{rate}{axis}"] for axis in axes
        }
        for rate, word in RATES.items()
    }


def _panels(motion: MotionTable, columns: Sequence[str] | None) -> Panels:
    linkage = motion.linkage
    if columns or not linkage.inputs:
        return column_panels(motion, columns or ())
    tracers = [name for name, (link, _) in motion._branch.geometry.marks().items() if link]
    tracers = [name for name in tracers if len(linkage.joint[name].links) == 1]
    branch = motion._branch
    output = find_output(branch, None)
    owner, _, part = output.name.rpartition(".")
    if tracers and not linkage.is_coaxial:
        panels = point_panels(motion, tracers[-1], "xy")
    elif part == "travel":
        values = branch.sample(motion._goals, output.tracers(branch.geometry), motion._rates).values
        panels = {
            _label(linkage, f"{owner}.{rate}x").replace(
                f".{rate}x", f" {word if rate else part}", 1
            ): {word: curve}
            for (rate, word), curve in zip(
                RATES.items(), output.curve(branch.geometry, values).T, strict=True
            )
        }
    else:
        panels = {
            _label(linkage, f"{owner}.{key}"): {key: motion[f"{owner}.{key}"]} for key in ANGULAR
        }
    if angles := _ending(motion, ".pressure_angle"):
        panels["pressure angle (°)"] = angles
    return panels | force_panels(motion)


def force_panels(motion: MotionTable) -> Panels:
    linkage, panels = motion.linkage, Panels()
    if motion.power_error is not None:
        forces, newtons = reactions(motion), " (N)" * bool(linkage.length_unit)
        frame = {name: forces.pop(name) for name in ("shaking", "ground")}
        drives = _ending(motion, ".drive")
        label = _label(linkage, next(iter(drives))) if len(drives) == 1 else "drives"
        if drives:
            panels[label] = drives | _ending(motion, ".reverse_drive")
        largest = sorted(forces, key=lambda name: -np.nan_to_num(forces[name]).max())[:8]
        if largest:
            panels[f"reactions{newtons}"] = {
                name: values for name, values in forces.items() if name in largest
            }
        if normals := _ending(motion, ".normal"):
            panels[f"force on the follower{newtons}"] = normals
        if "efficiency" in motion:
            panels["efficiency"] = {
                "forward": motion["efficiency"],
                "reverse": motion["reverse_efficiency"],
            }
        if not normals and ("efficiency" not in motion or linkage.masses):
            on_frame = {"shaking": frame["shaking"], "in all": frame["ground"]}
            panels[f"force on the frame{newtons}"] = on_frame
    return panels


def plot_motion(
    motion: MotionTable, path: str | os.PathLike[str], columns: Sequence[str] | None
) -> None:
    """Draw the linkage with its paths, and diagrams of some columns or of its output."""
    poses = motion._poses_to_draw(MOST_POINTS)[1]
    motion = motion._thinned(MOST_POINTS)
    panels, geometry = _panels(motion, columns), motion._branch.geometry
    with beside_diagrams(motion, path, panels) as axes:
        # At a limit position the links lie on one another, so such a motion is shown halfway.
        row = len(poses) // 2 if motion.limits else 0
        scene = scene_of(geometry, poses)
        draw_linkage(axes, scene, row)
        draw_labels(axes, scene, row)
        axes.set(
            xlabel=_label(motion.linkage, ".x").lstrip("."),
            ylabel=_label(motion.linkage, ".y").lstrip("."),
        )


@contextmanager
def beside_diagrams(
    motion: MotionTable, path: str | os.PathLike[str], panels: Panels
) -> Iterator[Axes]:
    """The axes for a linkage, in a figure that is written with its diagrams on leaving."""
    across = math.ceil(len(panels) / 3)
    with plot_file(path, 6.5 + 4.2 * across, 6.5, motion.linkage.name) as figure:
        grid = figure.add_gridspec(
            min(3, len(panels)) or 1, 1 + across, width_ratios=[1.55] + [1] * across
        )
        yield figure.add_subplot(grid[:, 0])
        for number, (label, curves) in enumerate(panels.items()):
            axes = figure.add_subplot(grid[number % 3, 1 + number // 3])
            _diagram(axes, motion["input"], curves, label, bool(motion.limits or motion.crossings))
            if number % 3 == 2 or number == len(panels) - 1:
                axes.set_xlabel(_label(motion.linkage, "input"))


def plot_flywheel(result: "FlywheelFigures", path: str | os.PathLike[str]) -> None:
    inertia, torque = (" (kg·m²)", " (N·m)") if result._in_si else ("", "")
    size = f"{result['inertia']:.4g}{' kg·m²' * result._in_si}"
    title = f"A flywheel of {size} ({result['method']}) gives δ = {result['true_delta']:.4g}"
    curves, flat = result.curves, np.ones(len(result.curves["input"]))
    with plot_file(path, 7, 7, title) as figure:
        top, middle, bottom = figure.subplots(3, sharex=True)
        _diagram(
            top, curves["input"], {"": curves["inertia"]}, f"reduced inertia{inertia},\nno flywheel"
        )
        torques = {"resisting": -curves["torque"], "mean driving": result["drive_torque"] * flat}
        _diagram(middle, curves["input"], torques, f"reduced torque{torque}")
        _diagram(bottom, curves["input"], {"": curves["speed"]}, "true speed (rad/s)")
        bottom.axhspan(
            *(result["mean_speed"] * (1 + way * result["delta"] / 2) for way in (-1, 1)), alpha=0.1
        )
        bottom.set_xlabel("input (°)")


def _map(axes: Axes, sweep: "DesignGrid", name: str) -> None:
    x, y = (sweep[dimension] for dimension in sweep.dimensions)
    axes.patch.set(facecolor="#eeeeee", hatch="///", edgecolor="#bbbbbb")
    # A feasible design may lack the figure, as a rocker lacks a time ratio; it is left white.
    if (feasible := sweep["status"] == "ok").any():
        axes.contourf(x, y, np.ma.masked_array(0 * x, ~feasible), [-1, 1], colors="white")
    values = np.ma.masked_invalid(sweep[name])
    if values.count() and np.ptp(values.compressed()) > 1e-9:
        bands = axes.contourf(
            x, y, values, 12, cmap="YlGnBu", vmax=values.max() + 0.6 * np.ptp(values.compressed())
        )
        axes.clabel(axes.contour(bands, colors=INK, linewidths=0.6), fontsize=7)
    elif values.count():
        name = f"{name} = {values.max():.4g}"
    axes.set(xlim=(x.min(), x.max()), ylim=(y.min(), y.max()), title=name)
    axes.set(xlabel=sweep.dimensions[0], ylabel=sweep.dimensions[1])


def plot_sweep(
    sweep: "DesignGrid",
    path: str | os.PathLike[str],
    names: Sequence[str],
    trace: Mapping[str, Array] | None,
) -> None:
    varied = [name for name in sweep.dimensions if np.ptp(sweep[name])] or [sweep.dimensions[0]]
    along = trace is not None and len(varied) == 2
    across = len(names) if along or len(names) < 4 else math.ceil(len(names) / 2)
    down = 2 if along else math.ceil(len(names) / across)
    hatched = " (hatched: infeasible)" * bool((sweep["status"] != "ok").any())
    with plot_file(path, 4.4 * across, 3.7 * down + 0.3, sweep.output + hatched) as figure:
        for number, name in enumerate(names, 1):
            axes = figure.add_subplot(down, across, number)
            if len(varied) == 1:
                x, infeasible = sweep[varied[0]].ravel(), sweep["status"].ravel() != "ok"
                _diagram(axes, x, {name: sweep[name].ravel()}, name)
                band = {
                    "transform": axes.get_xaxis_transform(),
                    "facecolor": "#eeeeee",
                    "edgecolor": "#bbbbbb",
                }
                axes.fill_between(x, 0, 1, where=infeasible.tolist(), hatch="///", **band)  # type: ignore[arg-type]
                axes.set_xlabel(varied[0])
                if trace is not None:
                    axes.plot(trace[varied[0]], trace[name], "o", color=COLOURS[1])
                continue
            _map(axes, sweep, name)
            if trace is not None:
                below = figure.add_subplot(down, across, across + number)
                lead = max(
                    varied,
                    key=lambda dimension: np.ptp(trace[dimension]) / np.ptp(sweep[dimension]),
                )
                for on in (trace["line"] == line for line in np.unique(trace["line"])):
                    axes.plot(
                        trace[varied[0]][on],
                        trace[varied[1]][on],
                        color=COLOURS[1],
                        linewidth=2,
                    )
                    below.plot(trace[lead][on], trace[name][on].round(6), color=COLOURS[1])
                below.set(xlabel=lead, ylabel=f"{name} along the level line")
                below.grid(alpha=0.3)
