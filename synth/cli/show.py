"""The command `synth show`."""

import click

from synth.cli.options import format_option
from synth.cli.output import print_record
from synth.structure.describe import show


@click.command()
@click.argument("id")
@format_option()
def command(id: str, format: str) -> None:
    """Give all that is known of the structure with an id or a name; no catalogue is needed.

    That is every field, the connectivity of each two links, the characteristic polynomial and, for
    a drive, its Assur groups. The id of a skeleton is accepted too.

    \b
    Examples:
      synth show c3n6-n576
      synth show stephenson-3 --format json
    """
    print_record(show(id), format)
