"""synth draw"""

from typing import Any

import click

from synth.api.drawings import draw
from synth.cli.options import F
from synth.cli.reading import reading_options
from synth.drawing.structures.views import VIEWS


def look_options(command: F) -> F:
    view = click.option(
        "--view",
        type=click.Choice(VIEWS, case_sensitive=False),
        help="The view; only gear trains have a section.  [default: sketch; for a gear train, "
        "section or else graph]",
    )
    labels = click.option(
        "--labels/--no-labels", default=True, help="Write the links' numbers, names or roles."
    )
    colour = click.option(
        "--colour/--no-colour", default=True, help="Use colour, or only black and grey."
    )
    return view(labels(colour(command)))


@click.command()
@click.argument("source", metavar="ID|NAME|FILE|-")
@click.option(
    "--out", metavar="FILE", required=True, help="The drawing: .svg, .pdf, .png or TikZ .tex."
)
@look_options
@click.option(
    "--dpi", type=int, metavar="N", default=300, show_default=True, help="The resolution of a PNG."
)
@reading_options
def command(source: str, out: str, **options: Any) -> None:
    """Draw one structure, given by its id or name, or in a file. For several, use `synth atlas`.

    \b
    Examples:
      synth draw examples/stephenson.csv --out stephenson.svg
      synth draw examples/stephenson.csv --view graph --out graph.tex
    """
    draw(source, out, **options)
