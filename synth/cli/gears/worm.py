"""synth gears worm"""

from typing import Any

import click

from synth.api.gears.parts import worm
from synth.cli.gears.options import OptionSpec, numbers, options_of
from synth.cli.output import print_rows


@click.command()
@options_of(
    worm,
    quotient="Diameter quotient q of the worm.",
    starts="Threads of the worm.",
    teeth="Teeth of the wheel.",
    pressure_angle="Axial pressure angle, degrees.",
    at=OptionSpec("Heights above the pitch cylinder, modules.", numbers, "H,H…"),
    pair=OptionSpec("One pair: ZJ, ZN2 or ZK2 with GJ, GN2 or GK2.", str, "WORM+WHEEL"),
    worm_radius=OptionSpec("Radius of your own worm profile, mm.", float),
    wheel_radius=OptionSpec("Radius of your own wheel profile, mm.", float),
    concave="Your worm profile is concave.",
)
def command(format: str, **options: Any) -> None:
    """Rank worm pairs by reduced profile curvature (1/mm): the lower, the closer the contact.

    \b
    Examples:
      synth gears worm --pair ZK2+GJ
      synth gears worm --module 5 --quotient 10 --starts 1 --teeth 40
    """
    print_rows(worm(**options), format)
