from typing import Any

import click

from synth.cli.options import (
    KIND_HELP,
    format_option,
    jobs_option,
    kind_argument,
    loops_option,
    scheduler_option,
    selector_options,
)
from synth.cli.output import print_rows
from synth.generate.checkpoint import Automatic
from synth.generate.counting import count, keys_of
from synth.generate.selection import Selection
from synth.structure.fields import FIELDS
from synth.structure.skeleton import is_skeletons


@click.command(epilog=KIND_HELP)
@kind_argument
@selector_options
@loops_option
@click.option(
    "--by", metavar="FIELD,…", multiple=True, help="Give a row for each value of these fields."
)
@click.option(
    "--checkpoint",
    metavar="FILE",
    help="Keep a long count's progress here.  [default: in your cache folder]",
)
@format_option()
@jobs_option
@scheduler_option
def command(
    kind: str,
    by: tuple[str, ...],
    checkpoint: str | None,
    format: str,
    jobs: int | None,
    scheduler: str | None,
    **selectors: Any,
) -> None:
    """Count the structures of a kind. A long count that is stopped resumes when you run it again.

    \b
    Examples:
      synth count chains --links 14
      synth count mechanisms --links 10 --by tau,contour
    """
    fields = tuple(map(str, keys_of(",".join(by) if by else None, kind)))
    automatic = None
    if not is_skeletons(kind) and all(FIELDS[name].groups for name in fields):
        automatic = Automatic(Selection.of(kind, **selectors), fields)
    counts = count(
        kind,
        by=fields,
        jobs=jobs,
        scheduler=scheduler,
        checkpoint=checkpoint or automatic,
        **selectors,
    )
    if fields:
        columns = (*fields, "count")
        print_rows(
            (dict(zip(columns, (*key, n), strict=True)) for key, n in counts.items()),
            format,
            columns,
        )
    else:
        print(sum(counts.values()))
