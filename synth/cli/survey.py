from typing import Any

import click

from synth.api.planar.surveys import survey
from synth.cli.linkages import seed_option
from synth.cli.options import db_option, format_option, jobs_option, kind_argument, selector_options
from synth.cli.output import print_record


@click.command()
@kind_argument
@selector_options
@click.option("--where", metavar="SQL", help="Only the structures that meet this condition.")
@seed_option
@db_option
@jobs_option
@format_option()
def command(kind: str, format: str, **options: Any) -> None:
    """Analyse a whole selection and attach the results in the catalogue.

    A survey that is stopped resumes.

    Mechanisms and drives are dimensioned and moved. Trusses and groups have their complex modes
    counted.

    \b
    Examples:
      synth survey drives --links 6
      synth query drives --links 6 --where "assur_class = 4 and motion.full_turn"
    """
    print_record(survey(kind, **options), format)
