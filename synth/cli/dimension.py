from typing import Any

import click

from synth._base.notes import note
from synth.api.planar.dimensions import dimension, range_remark
from synth.cli.choices import build_options, duty_options
from synth.cli.linkages import seed_option
from synth.cli.reading import reading_options


@click.command()
@click.argument("structure", metavar="ID|FILE|-")
@seed_option
@build_options
@duty_options
@click.option(
    "--out", metavar="FILE", help="Write the linkage file here.  [default: standard output]"
)
@reading_options
def command(structure: str, out: str | None, **options: Any) -> None:
    """Write a linkage file that moves, for any structure that can.

    FILE is any file of one structure that `synth identify` reads. Its links keep their names; the
    frame becomes ground. A chain needs --frame. A group needs --input, the outer pair that a crank
    is to drive.

    \b
    Examples:
      synth dimension d3n4-ntc-6 --seed 1 --out four-bar.toml
      synth dimension d3n3-q6-c9 --contacts cam --torque 5 --out cam.toml
      synth dimension d4n3-q6-c --space screws --out jack.toml
      synth dimension examples/stephenson.csv --frame frame --input frame-crank --out six-bar.toml
    """
    linkage = dimension(structure, **options)
    if remark := range_remark(linkage):
        note(remark)
    if out is None:
        print(linkage.to_toml(), end="")
    else:
        linkage.save(out)
