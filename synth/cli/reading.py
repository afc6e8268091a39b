"""The options of every command that reads structures from a file.

They pass on to `synth.read` as they are.
"""

import click

from synth.cli.options import F

_OPTIONS = (
    click.option("--frame", metavar="LINK", help="The fixed link, by its name in the file."),
    click.option(
        "--input",
        "inputs",
        metavar="A-B",
        multiple=True,
        help="A driven pair; repeat it for several.",
    ),
    click.option(
        "--family",
        type=click.IntRange(0, 4),
        metavar="M",
        help="0 spatial, 3 planar, 4 wedge.  [default: 3]",
    ),
    click.option(
        "--encoding", metavar="NAME", help="The file's code page, if it is not recognised."
    ),
    click.option(
        "--read-as",
        type=click.Choice(
            [
                "edges",
                "joints",
                "matrix",
                "triangle",
                "links-by-joints",
                "joints-by-links",
                "graph6",
            ]
        ),
        help="What the file holds, if in doubt: typed pairs, hinges of any number of links, "
        "an adjacency matrix, half of one, or an incidence matrix.",
    ),
    click.option(
        "--pair-codes",
        metavar="CODE=TYPE,…",
        help="What the file's own codes stand for, as in 1=R,2=P.",
    ),
    click.option(
        "--number-from",
        type=click.IntRange(0, 1),
        metavar="0|1",
        help="The first link of graph6 or of a matrix without headings.  [default: 0]",
    ),
    click.option("--exact-names", is_flag=True, help="Keep apart links such as Crank and crank."),
)
skip_bad_option = click.option(
    "--skip-bad",
    is_flag=True,
    help="Pass over a structure that is disconnected or otherwise unsound, with a note.",
)


def reading_options(command: F) -> F:
    for option in reversed(_OPTIONS):
        command = option(command)
    return command
