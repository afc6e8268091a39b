"""synth convert"""

from typing import Any

import click

from synth.api.conversion import FORMATS, convert
from synth.cli.reading import reading_options, skip_bad_option


@click.command()
@click.argument("source", metavar="FILE|ID|-")
@click.option(
    "--out", metavar="FILE", default="-", help="The file to write.  [default: standard output]"
)
@click.option(
    "--format",
    type=click.Choice(FORMATS, case_sensitive=False),
    help="The format to write.  [default: by the suffix of --out, else edges]",
)
@click.option("--canonical", is_flag=True, help="Number the links as the id does.")
@click.option(
    "--unique", is_flag=True, help="Leave out a structure that is isomorphic to an earlier one."
)
@click.option("--width", type=float, metavar="W", help="For dxf: the width of a bar.")
@click.option("--hole", type=float, metavar="D", help="For dxf: the diameter of the holes.")
@reading_options
@skip_bad_option
def command(source: str, out: str, **options: Any) -> None:
    """Write a linkage, or the structures of a file, in another format.

    The formats from toml on hold a linkage with its dimensions, and the others its structure. FILE
    may also come from Pyslvs, PMKS, Linkage, pylinkage, mec2 or LINKS, or be URDF, SDF or MJCF.

    \b
    Examples:
      synth convert examples/stephenson.csv --format matrix
      synth convert chains.g6 --unique --out chains.graphml
      synth convert examples/press.toml --format mjcf --out press.xml
      synth convert examples/jansen.toml --hole 3 --out jansen.dxf
    """
    convert(source, out, **options)
