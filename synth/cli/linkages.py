"""What the commands for linkages share."""

from collections.abc import Iterator, Mapping, Sequence
from fnmatch import fnmatchcase
from typing import Any

import click

from synth._base.checks import did_you_mean
from synth._base.errors import InputError
from synth.cli.options import F
from synth.cli.output import print_rows, to_json

seed_option = click.option(
    "--seed", type=int, default=0, metavar="S", help="Another seed gives an ID other dimensions."
)
mode_option = click.option(
    "--mode", type=int, metavar="K", help="Row K of `synth assemble`.  [default: as drawn]"
)
loads_option = click.option(
    "--loads", metavar="TABLE", help="More loads: the input, then columns such as ram.fx."
)
plot_option = click.option("--plot", metavar="FILE", help="Plot to a .png, .svg or .pdf file.")
attach_option = click.option(
    "--db", metavar="FILE", help="Attach the result to the structure in this catalogue."
)


def linkage_argument(command: F) -> F:
    driven = click.option(
        "--input", metavar="JOINT", multiple=True, help="Drive this joint instead of the file's."
    )
    return click.argument("linkage", metavar="FILE|ID")(driven(seed_option(command)))


def figure_options(command: F) -> F:
    output = click.option(
        "--output",
        metavar="NAME",
        help="Such as rocker.angle, C.x or S.travel.  [default: the last link on the ground]",
    )
    tolerance = click.option(
        "--tolerance",
        type=float,
        metavar="T",
        help="The band of a dwell, in the output's units.  [default: 1 % of it]",
    )
    window = click.option(
        "--window",
        type=float,
        metavar="V",
        help="The span of the input for dwell_error.  [default: 1/6 of the cycle]",
    )
    steps = click.option(
        "--steps", type=int, metavar="N", help="Positions in a cycle.  [default: 361 to a turn]"
    )
    return output(tolerance(window(steps(mode_option(command)))))


def words(values: Sequence[str]) -> list[str]:
    """The words of an option that may be repeated, or given with commas."""
    return [word.strip() for value in values for word in value.split(",") if word.strip()]


def chosen(names: Sequence[str], patterns: Sequence[str]) -> list[str]:
    """The columns that some names or patterns pick. A joint or link stands for all of its own."""
    picked = []
    for pattern in patterns:
        found = [
            name
            for name in names
            if pattern in (name, name.rpartition(".")[0]) or fnmatchcase(name, pattern)
        ]
        if not found:
            raise InputError(f"there is no column {pattern!r}{did_you_mean(pattern, list(names))}")
        picked += found
    return list(dict.fromkeys(picked))


def print_columns(columns: Mapping[str, Any], format: str) -> None:
    """Print arrays as rows. NaN is an empty cell, and a table leaves out rounding errors."""
    import numpy as np

    arrays = [np.ravel(values) for values in columns.values()]
    if format == "table":
        arrays = [
            values.round(10) + 0.0 if values.dtype.kind == "f" else values for values in arrays
        ]

    def rows() -> Iterator[dict[str, Any]]:
        for at in range(0, len(arrays[0]), 4096):
            for row in zip(*(values[at : at + 4096].tolist() for values in arrays), strict=True):
                yield {
                    name: value if value == value else None
                    for name, value in zip(columns, row, strict=True)
                }

    print_rows(rows(), format, list(columns))


def print_object(columns: Mapping[str, Any]) -> None:
    """Print arrays as one JSON object, a column to a line."""
    for at, (name, values) in enumerate(columns.items()):
        print(",\n" if at else "{\n", to_json(name), ": ", to_json(values), sep="", end="")
    print("\n}")
