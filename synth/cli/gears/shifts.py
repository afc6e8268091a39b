"""synth gears shifts"""

from collections.abc import Sequence
from typing import Any

import click

from synth.api.gears.transmissions import shifts
from synth.cli.gears.options import OptionSpec, options_of
from synth.cli.gears.report import flattened
from synth.cli.output import print_rows
from synth.model.train import Record

PLOT = OptionSpec("Plot the lever diagram and the shift table: .png, .svg or .pdf.", str, "FILE")
_FIGURES = ("ratio", "exact", "step", "efficiency", "circulating", "planet_speed")


def _figure(value: float | None) -> str:
    if value is None:
        return "free"
    return f"{value:.0f}" if value >= 100 else f"{value:.2f}"


def print_shift_table(rows: Sequence[Record], format: str) -> None:
    """A column for each element: its torque where it is engaged, else its slip speed."""
    table = []
    for row in rows:
        cells = {name: f"[{_figure(torque)}]" for name, torque in row["torques"].items()}
        cells |= {name: _figure(slip) for name, slip in row["slips"].items()}
        figures = {key: row[key] for key in _FIGURES}
        front = {"gear": row["gear"], "engaged": " ".join(row["engaged"])} | figures
        table.append(front | {name + " " * (name in front): cells[name] for name in sorted(cells)})
    print_rows(table, format, list(table[0]))
    if format == "table":
        click.echo("Note: [torque] of an engaged element, slip speed of an open one", err=True)


@click.command()
@click.argument("train", metavar="FILE")
@options_of(
    shifts,
    train=None,
    input=OptionSpec("The link that drives.  [default: the file's]", str, "LINK"),
    output=OptionSpec("The link that is driven.  [default: the file's]", str, "LINK"),
    torque="Input torque; at 1, torques are multiples of it.",
    speed="Input speed; at 1, speeds are multiples of it.",
    plot=PLOT,
)
def command(train: str, format: str, **options: Any) -> None:
    """List the gears that a train's brakes and clutches give.

    The rows run from the highest ratio down. Each has the torque of every engaged element, in
    brackets, and the slip speed of every open one. A note names the combinations that give no
    drive.

    \b
    Examples:
      synth gears shifts examples/gears/eight-speed.toml
      synth gears shifts examples/gears/simpson.toml --torque 300 --speed 6000 --plot levers.png
    """
    rows = shifts(train, **options)
    if format == "csv":
        names = sorted(rows[0]["torques"] | rows[0]["slips"])
        columns = ["gear", "engaged", *_FIGURES, "changes"]
        columns += [f"{key}.{name}" for key in ("torques", "slips") for name in names]
        print_rows([dict.fromkeys(columns) | dict(flattened(row)) for row in rows], format, columns)
    elif format.startswith("json"):
        print_rows(rows, format)
    else:
        print_shift_table(rows, format)
