from typing import Any

import click

from synth._base.notes import note
from synth.api.planar.dimensions import dimension, range_remark
from synth.cli.linkages import seed_option
from synth.cli.reading import reading_options


@click.command()
@click.argument("structure", metavar="ID|FILE|-")
@seed_option
@click.option(
    "--out", metavar="FILE", help="Write the linkage file here.  [default: standard output]"
)
@reading_options
def command(structure: str, out: str | None, **options: Any) -> None:
    """Write a linkage file that moves, for a planar mechanism or drive of hinges and sliders.

    FILE is any file of one structure that `synth identify` reads. Its links keep their names; the
    frame becomes ground.

    \b
    Examples:
      synth dimension d3n4-ntc-6 --seed 1 --out four-bar.toml
      synth dimension examples/stephenson.csv --frame frame --input frame-crank --out six-bar.toml
    """
    linkage = dimension(structure, **options)
    if remark := range_remark(linkage):
        note(remark)
    if out is None:
        print(linkage.to_toml(), end="")
    else:
        linkage.save(out)
