from typing import Any

import click

from synth.api.planar.flywheels import flywheel
from synth.cli import linkages
from synth.cli.choices import choice_options
from synth.cli.options import format_option
from synth.cli.output import print_record
from synth.planar.flywheels import METHODS


@click.command()
@linkages.linkage_argument
@click.option(
    "--delta", type=float, required=True, metavar="D", help="The allowed (ω_max − ω_min) / ω_mean."
)
@click.option(
    "--method", type=click.Choice(METHODS, case_sensitive=False), default="exact", show_default=True
)
@click.option(
    "--motor",
    metavar="TABLE",
    help="The rpm and torque of a motor, at the crank.  [default: constant torque]",
)
@linkages.loads_option
@linkages.mode_option
@linkages.tolerance_option
@click.option(
    "--curves",
    is_flag=True,
    help="Print the reduced inertia and torque and the true speed instead.",
)
@linkages.plot_option
@linkages.attach_option
@choice_options
@format_option()
def command(linkage: str, curves: bool, format: str, **options: Any) -> None:
    """Size the flywheel that keeps a crank's speed within an allowed fluctuation.

    \b
    Example:
      synth flywheel examples/press.toml --delta 0.02 --plot speed.png
    """
    result = flywheel(linkage, **options)
    if curves:
        linkages.print_columns(
            {name: values[::10] for name, values in result.curves.items()}, format
        )
    else:
        print_record(dict(result), format)
