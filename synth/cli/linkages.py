"""What the commands for linkages share."""

import sys
from collections.abc import Iterable, Iterator, Mapping, Sequence
from fnmatch import fnmatchcase
from typing import Any

import click

from synth._base.checks import did_you_mean
from synth._base.errors import InputError
from synth.cli.options import F
from synth.cli.output import print_rows, to_json

_PRINTED_ROWS = 4096  # that are turned into text at a time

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
_TOLERANCE_HELP = (
    "How far a coordinate may move to make redundant constraints agree.  [default: its rounding]"
)
tolerance_option = click.option(
    "--tolerance", "--point-tolerance", "tolerance", type=float, metavar="T", help=_TOLERANCE_HELP
)


def linkage_argument(command: F) -> F:
    driven = click.option(
        "--input",
        metavar="JOINT|A-B",
        multiple=True,
        help="Drive this joint, or the joint of these two links, instead of the file's.",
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
    points = click.option("--point-tolerance", type=float, metavar="T", help=_TOLERANCE_HELP)
    return output(tolerance(window(steps(mode_option(points(command))))))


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
    """Print arrays as rows."""
    print_blocks([columns], list(columns), format)


def print_blocks(blocks: Iterable[Mapping[str, Any]], names: Sequence[str], format: str) -> None:
    """Print one block of columns after another as rows. NaN is an empty cell."""
    import numpy as np

    def cells(values: Any) -> list[Any]:
        if values.dtype.kind != "f":
            return list(values.tolist())
        if format in ("table", "markdown", "latex"):  # these leave out rounding errors
            values = values.round(10) + 0.0
        gaps = np.isnan(values)
        return list((np.where(gaps, np.array(None), values) if gaps.any() else values).tolist())

    def rows() -> Iterator[dict[str, Any]]:
        for block in blocks:
            arrays = [np.ravel(block[name]) for name in names]
            for at in range(0, len(arrays[0]), _PRINTED_ROWS):
                columns = [cells(values[at : at + _PRINTED_ROWS]) for values in arrays]
                for row in zip(*columns, strict=True):
                    yield dict(zip(names, row, strict=True))

    print_rows(rows(), format, names)


def print_object(columns: Iterable[tuple[str, Any]]) -> None:
    """Print named arrays as one JSON object, a column to a line."""
    for number, (name, values) in enumerate(columns):
        sys.stdout.write((",\n" if number else "{\n") + to_json(name) + ": [")
        for at in range(0, len(values), _PRINTED_ROWS):
            sys.stdout.write(", " * bool(at) + to_json(values[at : at + _PRINTED_ROWS])[1:-1])
        sys.stdout.write("]")
    print("\n}")
