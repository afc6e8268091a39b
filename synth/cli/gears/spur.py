"""synth gears spur"""

from typing import Any

import click

from synth.cli.gears.options import Word, options_of
from synth.cli.gears.report import print_report
from synth.gears.spur_train import spur


@click.command()
@options_of(
    spur,
    stages=Word("Number of stages.  [default: the best]", int),
    pinion="Teeth of every pinion.",
    tolerance=Word(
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
