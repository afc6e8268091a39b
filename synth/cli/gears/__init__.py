"""synth gears"""

import click

from synth.cli.main import LazyGroup

COMMANDS = {
    "analyze": "Ratios, torques, efficiency and mass of any train.",
    "teeth": "Whole tooth counts of a planetary stage for a ratio.",
    "rate": "Contact and root stress by ISO 6336, and losses.",
    "lightest": "The lightest train for a ratio and a torque.",
    "design": "Formulas and a light design for one catalogued train.",
    "shifts": "The gears that brakes and clutches give, and the lever diagram.",
    "transmission": "Planetary transmissions for a list of ratios.",
    "two-flow": "The lightest two-motor planetary drive.",
    "paired": "The lightest stage with paired satellites.",
    "spur": "The lightest multi-stage spur train.",
    "rack": "Check a logarithmic basic rack.",
    "roller": "The allowable deformation of a hollow roller.",
    "worm": "The reduced curvature of worm pairs.",
}


@click.group(cls=LazyGroup, package="synth.cli.gears", sections={"Commands": COMMANDS})
def command() -> None:
    """Analyse and design gear trains.

    \b
    Example:
      synth gears lightest --ratio 50 --torque 200
    """
