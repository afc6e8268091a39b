"""The picture of a spatial motion for print: a parallel projection, with diagrams beside it."""

import os
from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.colors import to_rgb
from matplotlib.patheffects import withStroke

from synth.drawing.linkages import plots
from synth.drawing.linkages.pieces import INK
from synth.drawing.spatial.scene import FAINT, SpatialScene, scene_of, view_axes
from synth.planar.motion import MotionTable
from synth.spatial.branch import SpatialBranch
from synth.spatial.geometry import Array, directions, placed
from synth.spatial.motion import RATE_NAMES
from synth.spatial.states import find_quantity

LIGHT = (-0.35, 0.55, 0.76)  # in the axes of the view
PATH_POSES = 361


class Painter:
    """Paints a scene on axes, in one pose after another."""

    def __init__(self, axes: Axes, scene: SpatialScene) -> None:
        self.axes, self.scene, self.view = axes, scene, view_axes(*scene.best_view())
        self.colours = np.concatenate(
            [np.tile(to_rgb(colour), (len(faces), 1)) for _, colour, faces in scene.parts]
        )
        floor = self.seen(scene.floor())
        axes.add_collection(LineCollection(list(floor), colors="#e3e6ea", linewidths=0.7, zorder=0))
        for colour, path in scene.paths:
            is_faint = colour == FAINT
            width, order = (0.8, 0.5) if is_faint else (1.4, 2)
            axes.plot(*self.seen(path).T, color=colour, linewidth=width, zorder=order)
        self.solids = PolyCollection([], linewidths=0.35, joinstyle="round", zorder=1)
        axes.add_collection(self.solids)
        points = np.concatenate([self.seen(scene.outline()), floor.reshape(-1, 2)])
        low, high = points.min(axis=0) - 0.06, points.max(axis=0) + 0.06
        axes.set(xlim=(low[0], high[0]), ylim=(low[1], high[1]), aspect="equal")
        axes.set_axis_off()
        self.corner = low + 0.09 * (high - low).max()
        self.arrow = 0.06 * (high - low).max()

    def seen(self, points: Array) -> Array:
        return np.asarray(points @ self.view[:2].T)

    def paint(self, row: int) -> None:
        faces = self.scene.faces(row) @ self.view.T
        normals = directions(np.cross(faces[:, 2] - faces[:, 0], faces[:, 3] - faces[:, 1]))
        shown = np.flatnonzero(normals[:, 2] > 0)
        shown = shown[np.argsort(faces[shown, :, 2].sum(axis=1))]
        light = 0.55 + 0.45 * (normals[shown] @ LIGHT).clip(0, 1)[:, None]
        colours = (self.colours[shown] * light + 0.2 * light**6).clip(0, 1)
        self.solids.set_verts(list(faces[shown, :, :2]))
        self.solids.set(facecolor=colours, edgecolor=colours)

    def label(self, row: int) -> None:
        """Name the joints, and show the directions of the ground's axes."""
        names: dict[tuple[float, ...], list[str]] = {}
        for name, (body, at) in list(self.scene.labels.items())[:60]:
            place = self.seen(placed(self.scene.poses[row, body], at)).round(2)
            names.setdefault(tuple(place.tolist()), []).append(name)
        halo = [withStroke(linewidth=2.5, foreground="white")]
        written: list[tuple[float, float]] = []
        for (x, y), together in names.items():
            if any(
                abs(x - a) < 1.2 * self.arrow and abs(y - b) < self.arrow / 2 for a, b in written
            ):
                continue  # it would cover another name
            written.append((x, y))
            text = ", ".join(together)
            self.axes.annotate(text, (x, y), (9, 9), textcoords="offset points", path_effects=halo)
        for name, way in zip("xyz", self.arrow * self.seen(np.eye(3)), strict=True):
            self.axes.plot(*np.array([self.corner, self.corner + way]).T, color=INK, linewidth=0.8)
            x, y = self.corner + way + 0.25 * self.arrow * directions(way)
            self.axes.text(x, y, name, ha="center", va="center", style="italic", color=INK)


def _panels(motion: MotionTable) -> dict[str, dict[str, Array]]:
    """The last tracer point or else the output, with its rates, and the forces."""
    branch, linkage = motion._branch, motion.linkage
    assert isinstance(branch, SpatialBranch)
    owner, _, part = find_quantity(branch, None).name.rpartition(".")
    marks = branch.geometry.marks()
    tracers = [j.name for j in linkage.joints if len(j.links) == 1 and marks[j.name][0]]
    if tracers or part not in RATE_NAMES:
        panels = plots.point_panels(motion, tracers[-1] if tracers else owner, "xyz")
    else:
        panels = plots.column_panels(motion, [f"{owner}.{key}" for key in RATE_NAMES[part]])
    return panels | plots.force_panels(motion)


def plot_motion(
    motion: MotionTable, path: str | os.PathLike[str], columns: Sequence[str] | None
) -> None:
    """Draw the linkage with its paths, and diagrams of some columns or of its output."""
    scene = scene_of(motion, PATH_POSES)
    motion = motion._thinned(plots.MOST_POINTS)
    is_chosen = columns or not motion.linkage.inputs
    panels = plots.column_panels(motion, columns or ()) if is_chosen else _panels(motion)
    with plots.beside_diagrams(motion, path, panels) as axes:
        painter, row = Painter(axes, scene), scene.telling_row
        painter.paint(row)
        painter.label(row)
