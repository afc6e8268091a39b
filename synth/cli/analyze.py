from typing import Any

import click

from synth._base.notes import note
from synth.api.planar.analysis import analyze, simpler_remark
from synth.cli import linkages
from synth.cli.choices import choice_options
from synth.cli.options import format_option
from synth.planar.motion import columns_in_turn, friction_remark
from synth.planar.remarks import angle_remark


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
@linkages.tolerance_option
@click.option(
    "--columns",
    metavar="NAME,…",
    multiple=True,
    help="Print and plot only these: C.x, crank, '*.drive'.",
)
@linkages.plot_option
@click.option("--animate", metavar="FILE", help="Write an animation: .html or .gif.")
@linkages.attach_option
@choice_options
@format_option()
def command(
    linkage: str, columns: tuple[str, ...], plot: str | None, format: str, **options: Any
) -> None:
    """Move a linkage: positions, velocities and accelerations, and with masses or loads its forces.

    FILE is a linkage file, ours or another program's, planar or spatial. An ID is dimensioned
    first. Angles are in degrees.

    \b
    Examples:
      synth analyze examples/jansen.toml --steps 5 --columns F --animate jansen.html
      synth analyze examples/press.toml --at 300 --format json
      synth analyze examples/spatial/rssr.toml --steps 5 --columns D.angle --animate rssr.html
    """
    motion = analyze(linkage, **options)
    names = linkages.chosen(list(motion), linkages.words(columns))
    if plot is not None:
        motion.plot(plot, columns=[name for name in names if name != "input"])
    for remark in (simpler_remark(motion.linkage), friction_remark(motion)):
        if remark:
            note(remark)
    names = list(dict.fromkeys(["input", *names])) if names else list(motion)
    if format == "table" and (remark := angle_remark(motion.linkage, names)):
        note(remark)
    if format == "json":
        linkages.print_object(columns_in_turn(motion, names))
    else:
        linkages.print_blocks(motion.blocks(names), names, format)
