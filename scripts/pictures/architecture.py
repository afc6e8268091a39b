"""The layers of the package, drawn from the contract that import-linter enforces."""

import tomllib
from pathlib import Path

from matplotlib.figure import Figure
from matplotlib.patches import Rectangle

JOBS = {
    "cli": "commands: parse, call one function, print",
    "web": "the workbench and the catalogue's browser",
    "api": "public functions: read, solve, draw, attach",
    "drawing": "every sketch, plot, animation and atlas",
    "fitting": "dimensions that do a job",
    "spatial": "motion and forces in space",
    "planar": "motion, forces",
    "gears": "ratios, masses",
    "identification": "findings",
    "catalog": "SQLite",
    "generate": "selections, work units, executors",
    "formats": "readers and writers",
    "model": "Linkage and Train: plain values",
    "structure": "Structure, fields, ids, pair types",
    "_base": "errors, notes, progress, pool",
    "_ext": "compiled kernels",
}


def main(images: Path) -> None:
    settings = tomllib.loads(Path("pyproject.toml").read_text("utf-8"))
    layers = settings["tool"]["importlinter"]["contracts"][0]["layers"]
    figure = Figure(figsize=(7, 0.48 * len(layers)))
    axes = figure.add_axes((0, 0, 1, 1), xlim=(-0.07, 1), ylim=(len(layers), -0.1))
    axes.axis("off")
    for row, layer in enumerate(layers):
        names = layer.split(" | ")
        width = 1 / len(names)
        for column, name in enumerate(names):
            corner, middle = (column * width, row), (column + 0.5) * width
            axes.add_patch(Rectangle(corner, width - 0.01, 0.88, fc="#eaf1f8", ec="#4a6f94"))
            axes.text(middle, row + 0.27, name, ha="center", va="center", weight="bold")
            axes.text(middle, row + 0.65, JOBS[name], ha="center", va="center", size=9)
    axes.annotate("", (-0.02, len(layers) - 0.2), (-0.02, 0), arrowprops={"arrowstyle": "->"})
    axes.text(-0.045, len(layers) / 2, "imports", rotation=90, ha="center", va="center")
    figure.savefig(images / "layers.png", dpi=100, metadata={"Software": None})
