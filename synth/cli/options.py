"""The options that several commands share. Values pass on as typed: the library checks them."""

from collections.abc import Callable
from typing import Any, TypeVar

import click

from synth.structure.fields import CYCLE, FIELDS, FLAG, KINDS, NUMBER, NUMBERS, TEXT, Field
from synth.structure.pair_types import NAMED_PAIRS

F = TypeVar("F", bound=Callable[..., Any])
ROW_FORMATS = ("table", "json", "jsonl", "csv", "markdown", "latex")
KIND_HELP = (
    f"KIND is {', '.join(KINDS[:-1])} or {KINDS[-1]}; count, list and atlas also take skeletons. "
    "Numbers accept lists and ranges: 4,8 or 4-12."
)


def format_option(*more: str) -> Callable[[F], F]:
    choice = click.Choice([*ROW_FORMATS, *more], case_sensitive=False)
    return click.option(
        "--format",
        type=choice,
        default="table",
        show_default=True,
        help="How to print the results.",
    )


def port_option(default: int) -> Callable[[F], F]:
    return click.option(
        "--port",
        type=int,
        metavar="N",
        default=default,
        show_default=True,
        help="The port; 0 takes a free one.",
    )


kind_argument = click.argument("kind")
db_option = click.option(
    "--db",
    metavar="FILE",
    envvar="SYNTH_DB",
    default="catalog.db",
    help="The catalogue.  [default: $SYNTH_DB, else catalog.db]",
)
jobs_option = click.option(
    "--jobs", type=click.IntRange(min=1), metavar="N", help="Cores to use.  [default: all]"
)
limit_option = click.option(
    "--limit", type=click.IntRange(min=0), metavar="N", help="Stop after N structures."
)
scheduler_option = click.option(
    "--scheduler", metavar="ADDRESS", help="Run on this Dask scheduler, such as tcp://HOST:8786."
)

loops_option = click.option(
    "--loops", metavar="N", help="For skeletons: all those with so many independent loops."
)


def sample_options(command: F) -> F:
    """Add --sample and --seed."""
    sample = click.option(
        "--sample",
        type=click.IntRange(min=0),
        metavar="N",
        help="Only N different ones, drawn uniformly at random without listing the class.",
    )
    seed = click.option("--seed", type=int, metavar="S", help="Chooses the sample.  [default: 0]")
    return sample(seed(command))


_DEFAULTS = {"dof": 1, "family": 3, "sliders": 0, "compound": 0, "grounded": "yes", "assur": "yes"}
_VALUES = {NUMBER: "N", FLAG: "yes|no", NUMBERS: "N,N…", CYCLE: "N-N…", TEXT: "TEXT"}
_OTHER_SELECTORS = (
    ("classes", "N,N…", "The pair classes allowed.  [default: 5, and those with an exact number]"),
    (
        "pairs",
        "R,S…|any",
        "The named pairs allowed, in family 0 or 2: "
        + ", ".join(f"{pair.letter} {pair.title}" for pair in NAMED_PAIRS.values())
        + ".",
    ),
    (
        "inputs",
        "frame|any|wide",
        "A drive's inputs: class-5 pairs on the frame, or anywhere, or also one on a frame pair of "
        "more freedoms.  [default: frame]",
    ),
    ("contains", "ID|NAME|FILE", "Only those that contain this structure. May be repeated."),
    ("without", "ID|NAME|FILE", "Only those that do not contain it. May be repeated."),
    ("shard", "I/N", "Only part I, from 0, of N disjoint parts."),
)


def _selector(field: Field) -> tuple[str, str, str]:
    """The name of a field's option, the form of its value, and its help."""
    value, meaning = _VALUES[field.form], f"{field.meaning}."
    if field.name in _DEFAULTS:
        value += "|any" if _DEFAULTS[field.name] in (0, "yes") else ""
        meaning += f"  [default: {_DEFAULTS[field.name]}]"
    return field.name, value, meaning


def selector_options(command: F) -> F:
    """Add every selector. The command takes them as `**selectors`, None where not given."""
    of_fields = [_selector(field) for field in FIELDS.values() if field.selector]
    for name, value, meaning in reversed([*of_fields, *_OTHER_SELECTORS]):
        command = click.option(
            f"--{name.replace('_', '-')}",
            metavar=value,
            help=meaning,
            multiple=True,
            callback=_all if name in ("contains", "without") else _once,
        )(command)
    return command


def _all(context: click.Context, option: click.Parameter, values: tuple[str, ...]) -> Any:
    return values[0] if len(values) == 1 else values or None


def _once(context: click.Context, option: click.Parameter, values: tuple[str, ...]) -> str | None:
    if len(values) > 1:
        raise click.UsageError(
            f"{option.opts[0]} is given twice. Give it once; a list is written 4,8.", context
        )
    return values[0] if values else None
