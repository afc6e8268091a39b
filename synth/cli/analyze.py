from typing import Any

import click

from synth._base.notes import note
from synth.api.planar.analysis import analyze, simpler_inputs
from synth.cli import linkages
from synth.cli.options import format_option


@click.command()
@linkages.linkage_argument
@click.option(
    "--at", metavar="V", help="One row, at this value of the input; V,V for several inputs."
)
@click.option(
    "--from", "from_", metavar="V", help="The input in the first row.  [default: the whole cycle]"
)
@click.option("--to", metavar="V", help="The input in the last row.")
@click.option(
    "--steps", type=int, metavar="N", help="The number of rows.  [default: 361 to a turn]"
)
@linkages.mode_option
@linkages.loads_option
@click.option(
    "--columns",
    metavar="NAME,…",
    multiple=True,
    help="Print and plot only these: C.x, crank, '*.drive'.",
)
@linkages.plot_option
@click.option("--animate", metavar="FILE", help="Write an animation: .html or .gif.")
@linkages.attach_option
@format_option()
def command(
    linkage: str, columns: tuple[str, ...], plot: str | None, format: str, **options: Any
) -> None:
    """Move a linkage: positions, velocities and accelerations, and with masses or loads its forces.

    FILE is a linkage file or a Pyslvs expression. An ID is dimensioned first. Angles are in degrees.

    \b
    Examples:
      synth analyze examples/jansen.toml --steps 5 --columns F --animate jansen.html
      synth analyze examples/press.toml --at 300 --format json
    """
    motion = analyze(linkage, **options)
    names = linkages.chosen(list(motion), linkages.words(columns))
    if plot is not None:
        motion.plot(plot, columns=[name for name in names if name != "input"])
    if simpler := simpler_inputs(motion.linkage):
        others = ", ".join(f"{joint} (class {number})" for joint, number in simpler.items())
        note(
            f"another input would lower the Assur class from {motion.linkage.structure.assur_class}: {others}"
        )
    shown = {name: motion[name] for name in ["input", *names]} if names else motion
    if format == "json":
        linkages.print_object(shown)
    else:
        linkages.print_columns(shown, format)
