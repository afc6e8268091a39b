"""synth gears teeth"""

from typing import Any

import click

from synth.api.gears.stages import teeth
from synth.cli.gears.options import OptionSpec, choice, options_of, wholes
from synth.cli.output import print_rows
from synth.gears.stage_forms import CENTRAL, FORMS, ROLES
from synth.gears.tooth_counts import ORDERS


@click.command()
@options_of(
    teeth,
    form=choice("The form of the planets.", FORMS),
    planets=OptionSpec("Planet counts allowed; a design takes the most that fit.", wholes, "K,K…"),
    central=choice("The first and last wheel.  [default: sun-ring if simple, else any]", CENTRAL),
    fixed=choice("The link that is held.", ROLES),
    input=choice("The link that drives.", ROLES),
    sort=choice("What comes first: the least error, mass or size.", ORDERS),
)
def command(format: str, **options: Any) -> None:
    """Find whole tooth counts of one planetary stage for a signed ratio.

    Teeth are listed from the first central wheel, through the planets, to the last. If there are
    none, the error names the condition that fails.

    \b
    Examples:
      synth gears teeth --ratio 5 --planets 3
      synth gears teeth --ratio 40 --form stepped --input carrier --tolerance 0
    """
    print_rows(teeth(**options), format)
