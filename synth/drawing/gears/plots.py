"""Plots of objectives and profiles, as files."""

import contextlib
import math
import os
from collections.abc import Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, TypeAlias

import numpy as np

from synth.model.train import Array

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from synth.gears.two_flow_drive import MassMap

FileName: TypeAlias = str | os.PathLike[str]


@contextlib.contextmanager
def panels(path: FileName, title: str, count: int = 1) -> Iterator[list["Axes"]]:
    """Axes to draw on, three to a row; the figure is written on leaving."""
    from synth.drawing.style import plot_file

    columns, rows = min(count, 3), (count + 2) // 3
    with plot_file(path, 3 + 3.6 * columns, 1.2 + 3.2 * rows, title) as figure:
        axes = [figure.add_subplot(rows, columns, number + 1) for number in range(count)]
        yield axes
        for panel in axes:
            panel.grid(alpha=0.3)
            if panel.get_legend_handles_labels()[0]:
                panel.legend(fontsize="small")


def two_flow(path: FileName, masses: "MassMap", symbol: str) -> None:
    """Level lines of the objective over two ratios. What the bounds rule out is shaded."""
    title = f"Mass {symbol} of the two-flow drive"
    if masses.solved:
        title += f", with {masses.solved} set to give the output speed"
    with panels(path, title) as (panel,):
        grid = masses.x, masses.y
        least = np.nanmin(masses.objective)
        levels = least * (1 + np.array([0.005, 0.02, 0.05, 0.1, 0.2, 0.35, 0.5, 0.75, 1, 1.5, 2]))
        lines = panel.contour(*grid, masses.objective, levels, colors="C0", linewidths=0.9)
        panel.clabel(lines, fmt="%.3g", fontsize="small")
        if not masses.allowed.all():
            panel.contourf(*grid, masses.allowed.astype(float), [-1, 0.5], colors="0.88")
            panel.fill([], [], "0.88", label="outside the bounds")
        if not masses.solved:
            panel.contour(*grid, masses.power, [1], colors="C2")
            panel.plot([], [], "C2", label="gives the output speed")
        panel.plot(*masses.best, "C1o", label="least: {:.3f}, {:.3f}".format(*masses.best))
        panel.set(xlabel=masses.names[0], ylabel=masses.names[1])


def paired(
    path: FileName,
    ratio: float,
    schemes: Mapping[str, Sequence[tuple[Array, Array, tuple[float, float]]]],
    *,
    contact: bool,
) -> None:
    """The objective of each scheme against y, with a dot at the least of each range."""
    with panels(path, f"Paired satellites, ratio {ratio:g}") as (panel,):
        for number, (name, ranges) in enumerate(schemes.items()):
            for part, (y, objective, least) in enumerate(ranges):
                panel.plot(y, objective, f"C{number}", label=None if part else name)
                panel.plot(*least, f"C{number}o")
        panel.set(xlabel="y = d3/d2", ylabel="MH (contact)" if contact else "MF (bending)")
        if len(schemes) > 1:
            panel.set(yscale="log")
            panel.yaxis.set_major_formatter("{x:g}")
            panel.yaxis.set_minor_formatter(
                lambda value, _: f"{value:g}" * (f"{value:e}"[0] in "25")
            )


def spur(path: FileName, ratio: float, masses: Mapping[int, float], stages: int) -> None:
    """The mass against the number of stages."""
    with panels(path, f"Spur train, ratio {ratio:g}") as (panel,):
        panel.plot(list(masses), list(masses.values()), ".-")
        panel.plot(stages, masses[stages], "o", label=f"{stages} stages")
        panel.set(xlabel="stages", ylabel="mass in pinions")
        panel.locator_params("x", integer=True)


def racks(path: FileName, curves: Mapping[str, tuple[Array, Array]], module: float) -> None:
    """A tooth of each rack, and the teeth that it undercuts."""
    edge = module * math.pi / 2
    with panels(path, "Basic racks", 2) as (outline, undercut):
        for (name, ((x, y), cusps)), style in zip(curves.items(), ("-", "--", ":"), strict=True):
            tooth = [-edge, *-x, *x[::-1], edge], [y[0], *y, *y[::-1], y[0]]
            outline.plot(*tooth, style, label=name)
            undercut.plot(*cusps, style, label=name)
        outline.set(xlabel="x, mm", ylabel="y, mm", aspect="equal")
        undercut.set(
            xlabel="depth below the pitch line, modules", ylabel="fewest teeth without undercut"
        )
