"""synth gears paired"""

from typing import Any

import click

from synth.api.gears.least_mass import paired
from synth.cli.gears.options import OptionSpec, choice, options_of, wholes
from synth.cli.gears.report import print_report
from synth.gears.paired_satellites import STRENGTHS
from synth.gears.paired_schemes import SCHEMES


@click.command()
@options_of(
    paired,
    housing=OptionSpec("The factor nM for the mass of carrier, housing and fixed wheel.", float),
    scheme=choice("One scheme.  [default: compare all]", SCHEMES),
    planets=OptionSpec("Pairs of satellites.  [default: 3; always 1 for D, E and F]", int),
    strength=choice("What sizes the first mesh.", STRENGTHS),
    teeth=OptionSpec("Check and weigh these counts, in place of a ratio.", wholes, "Z1,Z2,Z3,Z4"),
    service_factor="Product of the dynamic, face-load and load-sharing factors.",
    form_factor="Tooth form factor YF.",
    bending_stress="Allowable bending stress, MPa.",
    contact_stress="Allowable contact stress, MPa.",
    pressure_angle="Pressure angle of the rack, degrees.",
    working_angle=OptionSpec(
        "Working pressure angle, degrees.  [default: that of the rack]", float
    ),
)
def command(format: str, **options: Any) -> None:
    """Find the lightest stage with paired satellites, for one scheme or across all nine.

    y is the diameter of the second satellite over that of the first.

    \b
    Examples:
      synth gears paired --scheme B-r --ratio -4 --planets 3 --housing 7 --strength contact
      synth gears paired --ratio 3 --housing 2
    """
    print_report(paired(**options), format)
