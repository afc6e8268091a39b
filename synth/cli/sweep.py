from typing import Any

import click

from synth._base.errors import InputError
from synth.api.planar.cycles import sweep
from synth.cli import linkages
from synth.cli.choices import choice_options
from synth.cli.options import format_option
from synth.model.linkage import real_number


@click.command()
@linkages.linkage_argument
@click.argument("more", metavar="", nargs=-1)
@click.option(
    "--vary",
    metavar="NAME=LO:HI:N",
    multiple=True,
    required=True,
    help="A-B, D.x, D.y, D.radius, D.angle or S.axis; up to two.",
)
@click.option(
    "--about",
    metavar="JOINT|X,Y",
    help="The pole of a radius and an angle.  [default: 0,0]",
)
@linkages.figure_options
@click.option(
    "--trace",
    metavar="FIGURE=V",
    help="Print the designs along this level line instead, such as swing=30.",
)
@linkages.plot_option
@click.option("--figures", metavar="NAME,…", multiple=True, help="The figures to plot.")
@choice_options
@linkages.attach_option
@format_option()
def command(
    linkage: str,
    more: tuple[str, ...],
    vary: tuple[str, ...],
    trace: str | None,
    plot: str | None,
    figures: tuple[str, ...],
    format: str,
    **options: Any,
) -> None:
    """Give the cycle figures over one or two dimensions, as a table or a map of level lines.

    \b
    Example:
      synth sweep examples/press.toml --vary A-B=50:150:21 --vary S.y=0:200:21 --plot map.png
      synth sweep examples/press.toml --vary A-B=50:150:21 --trace stroke=200
    """
    figure, equals, level = (trace or "").partition("=")
    if trace is not None and not equals:
        raise InputError(f"--trace takes a figure and its level, such as stroke=200, not {trace!r}")
    result = sweep(linkage, vary=[*vary, *more], **options)
    line = (
        None
        if trace is None
        else result.trace(figure.strip(), real_number(level, "the level of --trace"))
    )
    if plot is not None:
        result.plot(plot, figures=linkages.words(figures), trace=line)
    linkages.print_columns(line or result, format)
