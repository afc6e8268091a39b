"""synth gears rate"""

from typing import Any

import click

from synth.api.gears.rating import rate
from synth.cli.gears.options import MATERIAL, OptionSpec, numbers, options_of, signed_wholes
from synth.cli.gears.report import print_report


@click.command()
@click.argument("train", metavar="[FILE]", required=False)
@options_of(
    rate,
    train=None,
    teeth=OptionSpec(
        "Two wheels, or sun, planet and ring; negative if internal.", signed_wholes, "Z1,Z2"
    ),
    module=OptionSpec("Normal module, mm.  [default: sized]", float),
    width=OptionSpec("Face width of all wheels or of each, mm.  [default: sized]", numbers, "B"),
    shift=OptionSpec("Profile shifts.  [default: chosen to balance sliding]", numbers, "X1,X2"),
    centre_distance=OptionSpec("Working centre distance, mm.", float),
    tips=OptionSpec("Tip diameters, mm.  [default: shortened for clearance]", numbers, "D1,D2"),
    torque=OptionSpec(
        "Torque of the first wheel, or of a file's output, N·m.  [default: 1000]", float
    ),
    planets=OptionSpec("Planets that share the torque of the sun.  [default: 1]", int),
    material=MATERIAL._replace(
        help=f"{MATERIAL.help} Repeat it for each wheel.", repeated="material"
    ),
    service_factor=OptionSpec("Product of the K factors.  [default: 1; 1.3 for a file]", float),
)
def command(format: str, **options: Any) -> None:
    """Rate wheels in mesh by ISO 6336, method B: a pair, a planetary set, or a train file.

    Stresses are nominal, in MPa. The safety factors include the service factor.

    \b
    Examples:
      synth gears rate --teeth 19,17 --module 45 --width 491 --shift 0.617,0.802 --torque 333217
      synth gears rate --teeth 17,103 --module 8 --helix 15.8 --width 100 --shift 0.145 \\
        --centre-distance 500 --torque 9000
      synth gears rate examples/gears/wolfrom.toml
    """
    print_report(rate(**options), format)
