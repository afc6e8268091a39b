"""synth atlas"""

import os
from collections.abc import Iterable
from typing import Any

import click

from synth.api.atlases import atlas
from synth.cli import options
from synth.cli.draw import look_options
from synth.drawing.atlas.contents import MAX_ENTRIES
from synth.formats.structures.reader import read
from synth.structure.fields import KINDS
from synth.structure.model import Structure


@click.command(epilog=options.KIND_HELP)
@click.argument("kind", metavar="KIND|FILE|-")
@click.option("--out", metavar="FILE", required=True, help="The atlas: .html or .pdf.")
@options.selector_options
@click.option("--where", metavar="SQL", help="A further condition on the catalogue's columns.")
@click.option("--title", metavar="TEXT", help="The heading.  [default: from the selection]")
@look_options
@click.option(
    "--max-entries",
    type=int,
    metavar="N",
    default=MAX_ENTRIES,
    show_default=True,
    help="Refuse a larger selection.",
)
@options.db_option
@options.jobs_option
def command(kind: str, out: str, db: str, **arguments: Any) -> None:
    """Draw the structures of a kind, or those in a file, grouped by τ and contour class.

    They come from the catalogue if it holds them all, and are enumerated otherwise.

    \b
    Examples:
      synth atlas mechanisms --links 8 --out mechanisms.html
      synth atlas schemes --family 4 --moving 4 --out wedges.pdf
    """
    source: str | Iterable[Structure] = kind
    if kind not in KINDS and (kind == "-" or os.path.isfile(kind) or "." in kind):
        source = read(kind)
    asked = (
        click.get_current_context().get_parameter_source("db")
        is click.core.ParameterSource.COMMANDLINE
    )
    entries = atlas(source, out, db=db if asked or os.path.exists(db) else None, **arguments)
    click.echo(f"Drew {entries:,} structure{'s' * (entries != 1)} in {out}", err=True)
