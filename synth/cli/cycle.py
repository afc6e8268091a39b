from typing import Any

import click

from synth.api.planar.cycles import cycle
from synth.cli import linkages
from synth.cli.choices import choice_options
from synth.cli.options import format_option
from synth.cli.output import print_record


@click.command()
@linkages.linkage_argument
@linkages.figure_options
@choice_options
@linkages.attach_option
@format_option()
def command(linkage: str, format: str, **options: Any) -> None:
    """Give an output's stroke or swing, time ratio, dwell and worst pressure angle over the cycle.

    \b
    Example:
      synth cycle examples/press.toml --output C.x --tolerance 2
    """
    print_record(cycle(linkage, **options), format)
