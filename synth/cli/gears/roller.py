"""synth gears roller"""

from typing import Any

import click

from synth.api.gears.parts import roller
from synth.cli.gears.options import OptionSpec, choice, options_of
from synth.cli.output import print_record
from synth.gears.hollow_roller import METHODS


@click.command()
@options_of(
    roller,
    radius=OptionSpec("Radius at the middle of the wall, mm.", float),
    wall=OptionSpec("Wall thickness, mm.", float),
    stress=OptionSpec("Allowable stress, MPa.", float),
    poisson="Poisson ratio.",
    length=OptionSpec("Length, mm; gives the allowable load.", float),
    load=OptionSpec("A load to check, N.", float),
    short="Treat the roller as a short ring.",
    method=choice("The coefficient of ring theory, or the 0.38 of the paper.", METHODS),
)
def command(format: str, **options: Any) -> None:
    """Find the allowable deformation of a hollow roller between two line loads.

    \b
    Example:
      synth gears roller --radius 7 --wall 1.5 --stress 200 --length 20
    """
    print_record(roller(**options), format)
