"""synth count"""

from typing import Any

import click

from synth.cli import options, output
from synth.formats.tabular.writer import Destination
from synth.generate.counting import count


@click.command(epilog=options.KIND_HELP)
@options.kind_argument
@options.selector_options
@options.loops_option
@output.where_option("A condition on the fields.")
@click.option(
    "--by",
    metavar="SQL,…",
    multiple=True,
    help="Give a row for each value of these fields or expressions.",
)
@output.pivot_option
@click.option(
    "--checkpoint",
    metavar="FILE",
    help="Keep a long count's progress here.  [default: in your cache folder]",
)
@output.table_options()
@options.jobs_option
@options.scheduler_option
def command(
    kind: str,
    by: tuple[str, ...],
    pivot: str | None,
    checkpoint: str | None,
    to: Destination,
    **choices: Any,
) -> None:
    """Count the structures of a kind. A long count that is stopped resumes when you run it again.

    \b
    Examples:
      synth count chains --links 14
      synth count mechanisms --links 10 --by tau,contour
      synth count mechanisms --links 10 --by tau --pivot contour --format latex
      synth count chains --links 12 --by "contour > 6 as long"
    """
    if by or pivot is not None:
        from synth.api.tables import table

        table(kind, by=by, pivot=pivot, checkpoint=checkpoint or True, **choices)._send(to)
    else:
        output.print_count(count(kind, by=None, checkpoint=checkpoint or True, **choices), to)
