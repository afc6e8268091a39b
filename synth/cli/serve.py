"""synth serve"""

import click

from synth.cli import options
from synth.web.datasette_browser import PORT, serve


@click.command()
@options.db_option
@options.port_option(PORT)
@click.option("--open", is_flag=True, help="Show it in a web browser.")
def command(db: str, port: int, open: bool) -> None:
    """Browse the catalogue in Datasette, with facets and drawings.

    It is read-only, and only this machine reaches it. It needs Datasette: pip install datasette, or
    this package's serve extra.

    \b
    Example:
      synth serve --db catalog.db --open
    """
    serve(
        db,
        port=port,
        open=open,
        ready=lambda address: click.echo(f"Serving {db} at {address} (Ctrl-C stops it)"),
    )
