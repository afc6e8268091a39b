"""synth gears rack"""

from typing import Any

import click

from synth.cli.gears.options import Word, numbers, options_of, wholes
from synth.cli.gears.report import print_report
from synth.gears.basic_rack import rack


@click.command()
@options_of(
    rack,
    pitch_angle="Profile angle at the pitch line, degrees.",
    tip_angle="Profile angle at the tip, degrees.",
    height="Addendum, modules.",
    teeth=Word("Teeth of the pinion and the wheel.", wholes, "Z1,Z2"),
    at=Word(
        "Heights of contact to compare, modules.  [default: ±1 and ±0.5 of the addendum]",
        numbers,
        "F,F…",
    ),
    friction="The constant A of the friction law.",
    steps="Points on the flank.",
    points=Word("Write the flank as CSV.", str, "FILE"),
    plot=Word("Plot the profiles to a .png, .svg or .pdf file.", str, "FILE"),
)
def command(format: str, **options: Any) -> None:
    """Check a logarithmic basic rack, and compare it with the conchoidal and the involute rack.

    An advantage above 1 favours the logarithmic rack.

    \b
    Example:
      synth gears rack --pitch-angle 20 --tip-angle 30 --teeth 20,80 --plot rack.svg --points rack.csv
    """
    result = rack(**options)
    if format == "table":
        del result["profile"]
    print_report(result, format)
