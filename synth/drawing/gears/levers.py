"""The lever diagram of a transmission, over its shift table."""

import os
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

from synth.drawing.figure import printable
from synth.drawing.structures.look import COLOURS
from synth.gears.shifting.shift_table import Transmission
from synth.model.controls import Controls
from synth.model.train import Record
from synth.model.train_design import Design

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MOST_GEARS = 40
_LONGEST_NAME = 16


def _short(name: str) -> str:
    name = printable(name)
    return name if len(name) <= _LONGEST_NAME else name[: _LONGEST_NAME - 1] + "…"


def _colour(place: int) -> str:
    return COLOURS[place % len(COLOURS)].line


def _dashes(place: int, row: Record) -> str:
    return ":" if row["ratio"] < 0 else ("-", "--", "-.")[place // len(COLOURS) % 3]


def lever_diagram(path: str | os.PathLike[str], design: Design, rows: Sequence[Record]) -> None:
    """Each lever with a line of speeds for each gear, and under them the shift table."""
    from synth.drawing.style import plot_file

    transmission = Transmission.of(design)
    levers, controls, rows = list(transmission.levers()), transmission.controls, rows[:MOST_GEARS]
    widths = [0.4 + 0.9 * len(lever) for lever in levers]
    heights = [4.4] * bool(levers) + [0.24 * (len(rows) + 1)]
    width = max(7.5, sum(widths), 4.5 + 0.45 * len(controls.elements))
    with plot_file(path, width, sum(heights) + 0.8, design.name or "Lever diagram") as figure:
        grid = figure.add_gridspec(len(heights), 1, height_ratios=heights)
        if levers:
            panels = grid[0].subgridspec(1, len(levers), width_ratios=widths)
            axes = panels.subplots(sharey=True, squeeze=False)[0]
            axes[0].set_ylabel("speed over that of the input")
            for panel, lever in zip(axes, levers, strict=True):
                _lever(panel, lever, controls, rows)
        _table(figure.add_subplot(grid[len(heights) - 1]), controls, rows)


def _caption(link: int, controls: Controls) -> str:
    """A link's name, over its role and its elements."""
    roles = {controls.input: "input", controls.output: "output"}
    role = "fixed" if link in controls.fixed else roles.get(link)
    elements = " ".join(_short(one.name) for one in controls.elements if link in one.shafts)
    return "\n".join(filter(None, (_short(controls.shafts[link]), role, elements)))


def _lever(
    panel: "Axes", lever: Mapping[int, float], controls: Controls, rows: Sequence[Record]
) -> None:
    links = sorted(lever, key=lever.__getitem__)
    places = [lever[link] for link in links]
    panel.axhline(0, color="black", linewidth=2.2)
    panel.axhline(1, color="0.6", linewidth=0.7)
    for link in links:
        panel.axvline(lever[link], color="0.6", linewidth=1.8 if link == controls.output else 0.7)
    ends: dict[float, list[str]] = {}
    for place, row in enumerate(rows):
        source = row["speeds"][controls.shafts[controls.input or 0]]
        own = [row["speeds"][controls.shafts[link]] for link in links]
        if None not in own:
            speeds = [speed / source for speed in own]
            panel.plot(
                places, speeds, "o" + _dashes(place, row), color=_colour(place), markersize=3
            )
            near = next((y for y in ends if abs(y - speeds[-1]) < 0.09), speeds[-1])
            ends.setdefault(near, []).append(row["gear"])
    for speed, gears in ends.items():
        lines = [" ".join(gears[start : start + 5]) for start in range(0, len(gears), 5)]
        panel.annotate(
            "\n".join(lines), (1, speed), (5, 0), textcoords="offset points", va="center",
            bbox={"facecolor": "white", "edgecolor": "none", "pad": 1},
        )  # fmt: skip
    panel.set_xticks(places, [_caption(link, controls) for link in links])
    panel.set_xlim(-0.08, 1.1)


def _table(panel: "Axes", controls: Controls, rows: Sequence[Record]) -> None:
    """A dot for each engaged element."""
    names = [element.name for element in controls.elements]
    figures = {"ratio": "{:.3f}", "step": "{:.2f}", "efficiency": "{:.3f}"}
    columns = {key: len(names) + 0.7 + 1.5 * place for place, key in enumerate(figures)}
    left, right = -2.6, len(names) + 4.7
    for heading, x in (("gear", -1), *zip(names, range(len(names)), strict=True), *columns.items()):
        panel.text(x, -1, _short(heading), ha="center", va="center", fontweight="bold")
    for y, row in enumerate(rows):
        panel.axhline(y - 0.5, color="0.85" if y else "black", linewidth=0.6)
        panel.plot([left + 0.1, -1.6], [y, y], color=_colour(y), linestyle=_dashes(y, row))
        panel.text(-1, y, row["gear"], ha="center", va="center")
        engaged = [names.index(name) for name in row["engaged"]]
        panel.plot(engaged, [y] * len(engaged), "o", color="black", markersize=6)
        for key, x in columns.items():
            if row[key] is not None:
                panel.text(x, y, figures[key].format(row[key]), ha="center", va="center")
    panel.set(xlim=(left, right), ylim=(len(rows) - 0.5, -1.5))
    panel.set_axis_off()
