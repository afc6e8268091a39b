"""The options that several commands share. Values pass on as typed: the library checks them."""

from collections.abc import Callable
from typing import Any, TypeVar

import click

from synth.structure.fields import FIELDS, FLAG, KINDS, NUMBERS

F = TypeVar("F", bound=Callable[..., Any])
ROW_FORMATS = ("table", "json", "jsonl", "csv")
KIND_HELP = (
    f"KIND is {', '.join(KINDS[:-1])} or {KINDS[-1]}. Numbers accept lists and ranges: 4,8 or 4-12."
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

_DEFAULTS = {"dof": 1, "family": 3, "sliders": 0, "compound": 0}


def _selectors() -> list[tuple[str, str, str]]:
    selectors = []
    for field in FIELDS.values():
        if field.selector:
            value = "yes|no" if field.form is FLAG else "N,N…" if field.form is NUMBERS else "N"
            default = f"  [default: {_DEFAULTS[field.name]}]" if field.name in _DEFAULTS else ""
            selectors.append(
                (
                    field.name,
                    "N|any" if _DEFAULTS.get(field.name) == 0 else value,
                    f"{field.meaning}.{default}",
                )
            )
    return [
        *selectors,
        (
            "classes",
            "N,N…",
            "The pair classes allowed.  [default: 5, and those with an exact number]",
        ),
        ("inputs", "frame|any", "Where a drive's inputs may be.  [default: frame]"),
        ("shard", "I/N", "Only part I, from 0, of N disjoint parts."),
    ]


def selector_options(command: F) -> F:
    """Add every selector. The command takes them as `**selectors`, None where not given."""
    for name, value, meaning in reversed(_selectors()):
        option = click.option(
            f"--{name.replace('_', '-')}",
            metavar=value,
            help=meaning,
            multiple=True,
            callback=_once,
        )
        command = option(command)
    return command


def _once(context: click.Context, option: click.Parameter, values: tuple[str, ...]) -> str | None:
    if len(values) > 1:
        raise click.UsageError(
            f"{option.opts[0]} is given twice. Give it once; a list is written 4,8.", context
        )
    return values[0] if values else None
