"""synth specialize"""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import click

from synth._base.errors import InputError
from synth.api.specializations import specialize
from synth.cli import options, output
from synth.formats.tabular.writer import FOR_PEOPLE, Destination
from synth.structure.model import Structure
from synth.structure.tags import roles_in_words


@click.command(epilog=options.KIND_HELP)
@click.argument("rules", metavar="RULES.toml")
@click.argument("source", metavar="[KIND|ID|FILE]", required=False)
@options.selector_options
@click.option("--count", is_flag=True, help="Print only the number of results.")
@click.option("--store/--no-store", default=True, help="Put the results in the catalogue.")
@click.option(
    "--named", metavar="NAME", help="Their name there.  [default: that of the rules or their file]"
)
@options.limit_option
@output.table_options("ids")
@options.db_option
@options.jobs_option
def command(
    rules: str, source: str | None, count: bool, store: bool, to: Destination, db: str, **given: Any
) -> None:
    """Give roles to links and pairs in every way that a rules file allows.

    The roles go to the selected chains, unless you give another kind, an id or a file. Each result
    has an id of its own, which show, draw, query and atlas accept.

    \b
    Examples:
      synth specialize examples/rules/engine.toml --links 8
      synth specialize examples/rules/suspension.toml watt --no-store
    """
    to.refuse_to_replace(Path(db))
    found = specialize(rules, source, db=db if store else None, **given)
    if count:
        output.print_count(len(found), to)
    else:
        print_specializations(found, to)
    if store:
        results = f"{len(found):,} result{'s' * (len(found) != 1)}"
        click.echo(f"Stored {results} in {db}; see `synth query specializations`", err=True)


def print_specializations(
    found: Sequence[Structure], to: Destination, shown: Sequence[Mapping[str, Any]] = ()
) -> None:
    """`shown` holds further columns for each. People get the main fields, and programs all."""
    if to.format == "ids":
        with to.text() as stream:
            stream.writelines(f"{structure.id}\n" for structure in found)
        return
    if to.format in ("graph6", "edges"):
        raise InputError(f"{to.format} cannot hold roles; use --format ids")
    rows = map(_brief if to.format in FOR_PEOPLE else Structure.record, found)
    further = shown or [{}] * len(found)
    output.print_rows(({**row, **more} for row, more in zip(rows, further, strict=True)), to)


def _brief(structure: Structure) -> dict[str, Any]:
    return {
        "id": structure.id,
        "links": structure.links,
        "code": structure.code,
        "name": structure.name,
        "roles": roles_in_words(structure.roles),
    }
