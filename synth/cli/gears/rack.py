"""synth gears rack"""

from typing import Any

import click

from synth.api.gears.parts import rack
from synth.cli.gears.options import OptionSpec, numbers, options_of, wholes
from synth.cli.gears.report import print_report


@click.command()
@options_of(
    rack,
    pitch_angle="Profile angle at the pitch line, degrees.",
    tip_angle="Profile angle at the tip, degrees.",
    height="Addendum, modules.",
    teeth=OptionSpec("Teeth of the pinion and the wheel.", wholes, "Z1,Z2"),
    at=OptionSpec(
        "Heights of contact to compare, modules.  [default: ±1 and ±0.5 of the addendum]",
        numbers,
        "F,F…",
    ),
    friction="The constant A of the friction law.",
    steps="Points on the flank.",
    points=OptionSpec("Write the flank as CSV.", str, "FILE"),
    plot=OptionSpec("Plot the profiles to a .png, .svg or .pdf file.", str, "FILE"),
)
def command(format: str, **options: Any) -> None:
    """Check a logarithmic basic rack, and compare it with the conchoidal and the involute rack.

    An advantage above 1 favours the logarithmic rack.

    \b
    Example:
      synth gears rack --tip-angle 30 --teeth 20,80 --plot rack.svg --points rack.csv
    """
    result = rack(**options)
    if format == "table":
        del result["profile"]
    print_report(result, format)
