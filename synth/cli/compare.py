"""synth compare"""

from typing import Any

import click

from synth.api.identifying import compare
from synth.cli.options import format_option
from synth.cli.output import print_record, print_rows
from synth.cli.reading import reading_options


@click.command()
@click.argument("first", metavar="FILE|ID|-")
@click.argument("second", metavar="[FILE|ID|-]", required=False)
@click.option("--as-chains", is_flag=True, help="Set frames, inputs and embeddings aside.")
@reading_options
@click.option(
    "--other-frame", metavar="LINK", help="The second's frame, if --frame does not name it."
)
@click.option(
    "--other-input",
    "other_inputs",
    metavar="A-B",
    multiple=True,
    help="The second's input, likewise.",
)
@format_option()
def command(first: str, second: str | None, format: str, **options: Any) -> None:
    """Map the links of one structure to those of another, or say why that cannot be done.

    Give two files or ids, or one file that holds both structures. Either answer exits with 0.

    \b
    Example:
      synth compare examples/stephenson.csv examples/stephenson-matrix.txt
    """
    result = compare(first, second, **options)
    if format != "table":
        print_record(result, format)
    elif result["same"]:
        print(f"The same: {result['ids'][0]}\n")
        print_rows(({"first": a, "second": b} for a, b in result["mapping"].items()), format)
    else:
        print("Not the same: {} and {}".format(*result["ids"]))
        print(f"{result['reason'][0].upper()}{result['reason'][1:]}.")
