"""synth census"""

from typing import Any

import click

from synth.catalog.catalog import Catalog
from synth.cli import options
from synth.cli.output import pivot_option, table_options
from synth.formats.tabular.writer import FOR_PEOPLE, Destination


@click.command()
@click.argument("recipe", required=False)
@options.selector_options
@pivot_option
@options.db_option
@table_options()
@options.jobs_option
@options.scheduler_option
def command(
    recipe: str | None, pivot: str | None, db: str, to: Destination, **choices: Any
) -> None:
    """Print Dvornikov's table: mechanisms by family, size, τ and contour class, with totals.

    With no arguments it covers all five families, to the sizes that take a few seconds. The counts
    are kept in the catalogue and read from it the next time; a long census that is stopped resumes.
    RECIPE is a TOML file of [[census]] tables, or largest-census.

    Contour classes go across, unless --pivot names another column or none. In csv, json, jsonl and
    parquet there is a row for each count, unless --pivot is given.

    \b
    Examples:
      synth census
      synth census --family 3 --links 4-12 --format latex
    """
    if pivot is None and to.format in FOR_PEOPLE:
        pivot = "contour"
    with Catalog(db) as catalog:
        to.refuse_to_replace(catalog.path)
        catalog.census(recipe, pivot=None if pivot == "none" else pivot, **choices)._send(to)
