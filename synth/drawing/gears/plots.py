"""Plots of objectives and profiles, as files."""

import contextlib
import os
from collections.abc import Iterator
from typing import TYPE_CHECKING, TypeAlias

if TYPE_CHECKING:
    from matplotlib.axes import Axes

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
