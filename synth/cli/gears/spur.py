"""synth gears spur"""

from typing import Any

import click

from synth.api.gears.least_mass import spur
from synth.cli.gears.options import OptionSpec, options_of
from synth.cli.gears.report import print_report


@click.command()
@options_of(
    spur,
    stages=OptionSpec("Number of stages.  [default: the best]", int),
    pinion="Teeth of every pinion.",
    tolerance=OptionSpec(
        "Choose the lightest wheels within this relative error.  [default: round them]", float
    ),
    width="Face width, mm.",
)
def command(format: str, **options: Any) -> None:
    """Find the lightest lightly loaded spur train for a ratio.

    \b
    Example:
      synth gears spur --ratio 100 --tolerance 0.005
    """
    print_report(spur(**options), format)
