"""synth convert"""

from typing import Any

import click

from synth.cli.reading import reading_options, skip_bad_option
from synth.formats.structures.reader import read
from synth.formats.structures.writer import FORMATS, write


@click.command()
@click.argument("source", metavar="FILE|ID|-")
@click.option(
    "--out", metavar="FILE", default="-", help="The file to write.  [default: standard output]"
)
@click.option(
    "--format",
    type=click.Choice(list(FORMATS), case_sensitive=False),
    help="The format to write.  [default: by the suffix of --out, else edges]",
)
@click.option("--canonical", is_flag=True, help="Number the links as the id does.")
@click.option(
    "--unique", is_flag=True, help="Leave out a structure that is isomorphic to an earlier one."
)
@reading_options
@skip_bad_option
def command(
    source: str, out: str, format: str | None, canonical: bool, unique: bool, **options: Any
) -> None:
    """Write the structures of a file in another format.

    \b
    Examples:
      synth convert examples/stephenson.csv --format matrix
      synth convert chains.g6 --unique --out chains.graphml
    """
    write(read(source, **options), out, format=format, canonical=canonical, unique=unique)
