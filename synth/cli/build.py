"""synth build"""

from typing import Any

import click

from synth.api.catalogs import build
from synth.cli import options
from synth.cli.output import print_rows


@click.command(epilog=options.KIND_HELP)
@click.argument("kind", metavar="[KIND | RECIPE]", required=False)
@options.selector_options
@click.option(
    "--columns",
    metavar="FIELD,…|all",
    multiple=True,
    help="Store these fields as columns however large the table gets.",
)
@options.db_option
@options.format_option()
@options.jobs_option
@options.scheduler_option
def command(kind: str | None, db: str, format: str, **choices: Any) -> None:
    """Fill the catalogue with a selection, or with those of a recipe. A stopped build resumes.

    RECIPE is a TOML file, or one of standard (the default), wedge-atlas, gear-and-cam-groups and
    sliders.

    \b
    Examples:
      synth build
      synth build drives --links 4-10
      synth build mechanisms --columns symmetry,subtype
      synth build chains --links 16 --shard 0/8 --db part0.db
    """
    print_rows(build(kind, db=db, **choices), format)
