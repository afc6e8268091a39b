"""synth gears design"""

from typing import Any

import click

from synth._base.errors import WorkError
from synth.api.gears.entries import design
from synth.cli.gears.options import OptionSpec, options_of, wholes
from synth.cli.gears.report import print_report


@click.command()
@click.argument("train", metavar="ID")
@options_of(
    design,
    train=None,
    planets=OptionSpec("Planet counts allowed; each set takes the most that fit.", wholes, "K,K…"),
    effort="Work to spend on sampling teeth.",
    save=OptionSpec("Write the design as a train file.", str, "FILE"),
)
def command(format: str, **options: Any) -> None:
    """Give one structure the formulas of its ratios, and the lightest design found for a duty.

    If no design is found, the formulas are printed and the exit code is 1.

    \b
    Example:
      synth gears design e3n5-mn6dw-bvbbbvvg --ratio 40 --torque 200 --save reducer.toml
    """
    result = design(**options)
    print_report(result | {"train": None} if format == "table" else result, format)
    if result["reason"]:
        raise WorkError(f"there is no design: {result['reason']}")
