"""synth gears lightest"""

import math
import os
import shlex
from typing import Any

import click

from synth._base.errors import WorkError
from synth.api.gears.searches import lightest
from synth.cli.gears.options import OptionSpec, choice, options_of, wholes
from synth.cli.gears.report import flattened
from synth.cli.output import print_rows, shown
from synth.gears.search.goal import DIRECTIONS
from synth.model.train import Record

_COLUMNS = (
    "ratio",
    "mass",
    "efficiency",
    "diameter",
    "stages",
    "id",
    "fixed",
    "input",
    "output",
    "planets",
    "teeth",
)
_TABLES = dict.fromkeys(("train", "wheels", "meshes"))  # too large for a cell


@click.command()
@options_of(
    lightest,
    direction=choice("How the output turns, against the input.", DIRECTIONS),
    links=OptionSpec("Links of one stage.", wholes, "N-N"),
    stages="Most stages in series.",
    planets=OptionSpec("Planet counts allowed; each set takes the most that fit.", wholes, "K,K…"),
    stepped="Allow planets with two or more rims.",
    min_efficiency="Least efficiency, from 0 to 1. At 0, designs below 0.9 are a last resort.",
    max_diameter=OptionSpec("Greatest diameter, mm.", float),
    pareto="List the trade between mass, efficiency and diameter.",
    nested_planets="Allow planets that ride on planets.",
    self_locking="Allow trains that cannot be driven back.",
    effort="Work to spend where the search cannot be exhaustive.",
    db=OptionSpec(
        "Attach the designs to this catalogue.  [default: $SYNTH_DB, else catalog.db if it exists]",
        str,
        "FILE",
    ),
    save=OptionSpec("Write the first design as a train file.", str, "FILE"),
)
def command(format: str, db: str | None, **options: Any) -> None:
    """Find the lightest train for a ratio and a torque.

    Lists the lightest design of each structure. The ratio is a magnitude unless it is negative or
    --direction is given. If it cannot be reached, the nearest designs are listed and the exit code
    is 1.

    \b
    Examples:
      synth gears lightest --ratio 50 --tolerance 0.01 --torque 200 --links 3-6
      synth gears lightest --ratio 50 --torque 200 --pareto
      synth gears lightest --ratio 25 --links 4 --stages 2 --no-stepped --save reducer.toml
    """
    db = (
        db or os.environ.get("SYNTH_DB") or ("catalog.db" if os.path.exists("catalog.db") else None)
    )
    designs = lightest(db=db, **options)
    if format == "table":
        rows = [
            one | one["roles"] | {"planets": ",".join(map(str, one["planets"]))} for one in designs
        ]
        print_rows(rows, format, _COLUMNS)
        if designs[0]["exhaustive"]:
            click.echo("Note: the search was exhaustive", err=True)
    elif format == "csv":
        print_rows(
            [
                dict(flattened(one | {"teeth": shown("teeth", one["teeth"]), **_TABLES}))
                for one in designs
            ],
            format,
        )
    else:
        print_rows(designs, format)
    if not designs[0]["within_tolerance"]:
        raise WorkError(f"the ratio {options['ratio']} was not reached")
    if db:
        click.echo(
            f"Note: attached to {db}; to list them again: {_query(designs, db, options['torque'])}",
            err=True,
        )
    elif format == "table":
        click.echo(
            "Note: nothing was stored; --db FILE keeps the designs for query, "
            "--save FILE the first",
            err=True,
        )


def _query(designs: list[Record], db: str, torque: float) -> str:
    """A command that leaves out the designs for other ratios and torques, whose masses do not
    compare.
    """
    ratios = [abs(one["ratio"]) for one in designs]
    low, high = math.floor(min(ratios) * 1000) / 1000, math.ceil(max(ratios) * 1000) / 1000
    where = (
        f"abs(lightest.ratio) between {low} and {high} and lightest.torque = "
        f"{str(torque).removesuffix('.0')}"
    )
    return f'synth query gear-trains --db {shlex.quote(db)} --where "{where}" --sort lightest.mass'
