"""synth workbench"""

import click

from synth.cli import options
from synth.web.workbench_server import PORT, workbench


@click.command()
@click.option(
    "--db",
    metavar="FILE",
    help="A catalogue to browse.  [default: $SYNTH_DB, else catalog.db, if any]",
)
@options.port_option(PORT)
@click.option("--open/--no-open", default=True, help="Show it in a web browser.  [default: open]")
def command(db: str | None, port: int, open: bool) -> None:
    """Browse, draw, move and fit mechanisms, and design gears, in a web browser.

    Only this machine reaches the page, and only through the address that is printed. It needs
    Starlette and uvicorn: pip install starlette uvicorn, or this package's workbench extra.

    \b
    Example:
      synth workbench
    """
    workbench(
        db,
        port=port,
        open=open,
        ready=lambda address: click.echo(f"The workbench is at {address} (Ctrl-C stops it)"),
    )
