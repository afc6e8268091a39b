"""The command `synth system`."""

from typing import Any

import click

from synth.cli.options import format_option, selector_options
from synth.cli.output import print_rows
from synth.generate.selection import PAIR_FIELDS, SELECTORS
from synth.generate.system import SYSTEM_SELECTORS, system


@click.command(epilog="Numbers accept lists and ranges: 4,8 or 4-12.")
@selector_options
@click.option("--limit", type=click.IntRange(min=0), metavar="N", help="Stop after N solutions.")
@format_option()
def command(limit: int | None, format: str, **selectors: Any) -> None:
    """Solve Dvornikov's universal structural system.

    Start from a link with tau pairs, and let n1 of the other moving links add one pair each, n2 add
    two, and so on. Give --dof 0 and --moving for groups.

    \b
    Examples:
      synth system --family 4 --moving 5
      synth system --family 0 --moving 2 --tau 2 --dof 6-9 --classes 1-5
    """
    rows = system(limit=limit, **selectors)
    widest = max(rows, key=len, default={})
    # A row has no nᵢ from its own τ on, and a table shows the numbers of pairs as their sum only.
    for_people = format in ("table", "markdown", "latex")
    columns = [name for name in widest if not (for_people and name in PAIR_FIELDS)]
    print_rows(rows, format, columns)


# The other selectors stay, so that the answer to one says why it does not apply.
for option in command.params:
    assert isinstance(option, click.Option)
    option.hidden = option.name in SELECTORS and option.name not in SYSTEM_SELECTORS
    if option.name == "links":
        option.help = "Links, the frame included."
