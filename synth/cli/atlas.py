"""synth atlas"""

import os
from typing import Any

import click

from synth.api.atlases import MAX_ENTRIES, atlas
from synth.cli import options
from synth.cli.draw import look_options


@click.command(epilog=options.KIND_HELP)
@click.argument("kind", metavar="KIND|ID|FILE|-")
@click.option("--out", metavar="FILE", required=True, help="The atlas: .html or .pdf.")
@options.selector_options
@options.loops_option
@click.option("--where", metavar="SQL", help="A further condition on the catalogue's columns.")
@click.option("--named", metavar="NAME", help="Only this named class of the catalogue.")
@click.option(
    "--by",
    metavar="FIELD,…",
    multiple=True,
    help="The headings; paper_code gives Dvornikov's own layout.  [default: tau,contour]",
)
@click.option(
    "--sort",
    metavar="SQL",
    multiple=True,
    help="Rank by this, such as forces.peak_reaction; a leading minus puts the greatest first.",
)
@click.option("--limit", type=int, metavar="N", help="Draw only the first N.")
@click.option(
    "--motion/--no-motion",
    default=True,
    help="Play attached linkages in a web page.  [default: on]",
)
@options.sample_options
@click.option("--title", metavar="TEXT", help="The title.  [default: from the selection]")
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
def command(kind: str, out: str, db: str, by: tuple[str, ...], **arguments: Any) -> None:
    """Draw the structures of a kind, or those in a file, grouped under headings.

    They come from the catalogue if it holds them all, and are enumerated otherwise. The kind
    `specializations` is what `synth specialize` has stored.

    \b
    Examples:
      synth atlas mechanisms --links 8 --out mechanisms.html
      synth atlas schemes --family 4 --moving 4 --by paper_code --out wedges.pdf
      synth atlas drives --links 6 --sort forces.peak_reaction --out ranked.html
    """
    source = click.get_current_context().get_parameter_source("db")
    asked = source is click.core.ParameterSource.COMMANDLINE
    entries = atlas(
        kind, out, by=by or None, db=db if asked or os.path.exists(db) else None, **arguments
    )
    click.echo(f"Drew {entries:,} structure{'s' * (entries != 1)} in {out}", err=True)
