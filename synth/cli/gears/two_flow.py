"""synth gears two-flow"""

from typing import Any

import click

from synth.api.gears.two_flows import two_flow
from synth.cli.gears.options import OptionSpec, assignment, choice, options_of, wholes
from synth.cli.gears.report import print_report
from synth.gears.two_flow_drive import OBJECTIVES


def _bound(text: str) -> tuple[str, tuple[float, ...]]:
    name, value = assignment(text)
    ends = value.split(":")
    return name, tuple(
        click.FLOAT(end or ("inf" if place else "0")) for place, end in enumerate(ends)
    )


@click.command()
@options_of(
    two_flow,
    ratio1=OptionSpec("Speed of motor 1 over the output speed.", str, "RATIO"),
    ratio2=OptionSpec(
        "The same for motor 2. Without it the stages u1 and u4 are in series.", str, "RATIO"
    ),
    tied="Tie u1 = u2 and up = u3 − 1.",
    planets=OptionSpec(
        "Planets in every stage, or in each in the order u1, u2, u3, u4.", wholes, "K,K…"
    ),
    objective=choice("Mass for a given output torque (Mo), or as in the paper (Mp).", OBJECTIVES),
    stages1="Stages u1 after motor 1.",
    stages2="Stages u2 after motor 2.",
    output_stages="Stages u4 after the differential.",
    bounds=OptionSpec(
        "Bound a ratio, as in u1=3:5 or u4=:6, or fix it, as in u3=4.",
        _bound,
        "NAME=LO:HI",
        "bound",
    ),
    plot=OptionSpec(
        "Draw level lines of the mass over two ratios: .png, .svg or .pdf.", str, "FILE"
    ),
    ties=OptionSpec("Tie two ratios, as in u1=u2 or up=u3-1.", str, "TIE", "tie"),
)
def command(format: str, **options: Any) -> None:
    """Find the stage ratios of the lightest drive that adds two motors in a differential.

    Motor 1 drives the sun of the differential u3 through u1; motor 2 drives its ring through u2 and
    the spur pair up; u4 follows. Several stages of a branch are u1.1, u1.2 and so on, from the
    motor.

    \b
    Examples:
      synth gears two-flow --ratio1 30 --ratio2 30 --tied
      synth gears two-flow --ratio1 30 --ratio2 30 --tied --bound u1=3:5 --bound u3=4 --bound u4=3:6
    """
    options["bounds"] = dict(options["bounds"])
    print_report(two_flow(**options), format)
