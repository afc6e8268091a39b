"""synth relieve"""

from typing import Any

import click

from synth.api.planar.relieving import LIMIT, relieve
from synth.cli.options import format_option
from synth.cli.output import print_rows


@click.command()
@click.argument("linkage", metavar="FILE|ID")
@click.option("--pairs", metavar="R,S…", help="The pairs that may be used.  [default: all]")
@click.option("--keep", metavar="JOINT,…", multiple=True, help="Leave these joints as they are.")
@click.option("--idle/--no-idle", default=True, help="List choices in which a link can spin.")
@click.option(
    "--limit",
    type=click.IntRange(min=0),
    default=LIMIT,
    show_default=True,
    metavar="N",
    help="Stop the search after N choices.",
)
@format_option()
def command(linkage: str, format: str, **options: Any) -> None:
    """List the self-aligning choices of pairs for a planar linkage.

    Each leaves no redundant constraint in space, and keeps the motion. R is a hinge, P a slider,
    C a cylinder, U Hooke's joint, S a ball, E a plane on a plane, B a ball in a groove, L a
    cylinder on a plane and F a ball on a plane.

    \b
    Examples:
      synth relieve examples/four-bar-loaded.toml --pairs R,C,U,S
      synth relieve examples/press.toml --no-idle --limit 20
    """
    records = relieve(linkage, **options)
    columns = ["pairs", "joints", "redundant", "idle", "idle_links", "keeps_inputs"]
    if format not in ("json", "jsonl"):
        for record in records:
            record["joints"] = " ".join(map("=".join, record["joints"].items()))
    print_rows(records, format, columns)
