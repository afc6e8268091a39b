from typing import Any

import click

from synth.api.planar.surveys import survey
from synth.cli.choices import choice_options, duty_options
from synth.cli.linkages import seed_option
from synth.cli.options import db_option, format_option, jobs_option, kind_argument, selector_options
from synth.cli.output import print_record
from synth.gears.defaults import TOLERANCE


@click.command()
@kind_argument
@selector_options
@click.option("--where", metavar="SQL", help="Only the structures that meet this condition.")
@seed_option
@choice_options
@duty_options
@click.option("--loads", metavar="TABLE", help="More loads: the input, then output.torque or such.")
@click.option("--ratio", metavar="U", help="Design each gear train for this ratio and --torque.")
@click.option(
    "--tolerance", type=float, default=TOLERANCE, show_default=True, help="Of that ratio, relative."
)
@click.option("--effort", type=float, default=1.0, show_default=True, help="For each design.")
@db_option
@jobs_option
@format_option()
def command(kind: str, format: str, **options: Any) -> None:
    """Analyse a whole selection and attach the results in the catalogue.

    A survey that is stopped resumes.

    Whatever can move is dimensioned and moved, and with a load or masses gets its peak forces.
    Trusses and groups have their complex modes counted. Gear trains get their ratios' formulas,
    and with --ratio their lightest design.

    \b
    Examples:
      synth survey drives --links 6 --torque 10 --mass 0.1 --rpm 120
      synth query drives --links 6 --where motion.full_turn --sort forces.peak_reaction
      synth survey gear-trains --links 4 --ratio 5 --torque 200
    """
    print_record(survey(kind, **options), format)
