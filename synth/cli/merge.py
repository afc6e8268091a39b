"""synth merge"""

import click

from synth.api.catalogs import merge
from synth.cli import options
from synth.cli.output import print_rows


@click.command()
@click.argument("files", metavar="FILE…", nargs=-1, required=True)
@options.db_option
@options.format_option()
def command(files: tuple[str, ...], db: str, format: str) -> None:
    """Join the catalogues of shards into the one given by --db, and say what it then holds.

    Gaps, overlaps and mixed specifications are refused before anything is written.

    \b
    Example:
      synth merge part0.db part1.db part2.db --db chains.db
    """
    print_rows(merge(files, db=db), format)
