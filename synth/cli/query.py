"""synth query"""

from contextlib import closing
from typing import Any

import click

from synth._base.errors import InputError
from synth.catalog import census, specializations
from synth.catalog.catalog import Catalog
from synth.catalog.querying import Query
from synth.cli import options, output
from synth.cli.list import BARE_FORMATS, columns_for, note_lost_marks, print_bare
from synth.cli.specialize import print_specializations
from synth.formats.tabular.field_rows import write_cells
from synth.formats.tabular.writer import FOR_PEOPLE, Destination
from synth.structure.names import is_id_or_name

_PARTS = ("results", "others", "census")


@click.command(epilog=options.KIND_HELP)
@click.argument("kind", metavar="[KIND | ID | results | others | census]", required=False)
@options.selector_options
@output.where_option("A condition on fields and on results (ANALYSIS.KEY).")
@click.option(
    "--sort",
    metavar="SQL,…",
    multiple=True,
    help="Sort by these; write NAME desc for the largest first.",
)
@click.option(
    "--show",
    metavar="SQL,…",
    multiple=True,
    help="Also print these fields, results, whole analyses or expressions.",
)
@click.option(
    "--named", metavar="CLASS", help="Only the members of a class that was built from a predicate."
)
@click.option("--count", is_flag=True, help="Print only how many there are.")
@click.option("--by", metavar="SQL,…", multiple=True, help="Count for each value of these.")
@output.pivot_option
@options.limit_option
@options.db_option
@output.table_options(*BARE_FORMATS)
def command(kind: str | None, db: str, to: Destination, **choices: Any) -> None:
    """Read the catalogue. A note says if the selection is incomplete, and how to build the rest.

    With no argument, say what the catalogue holds. With an id, give that entry and its results.
    `results` lists all attached results, `others` the added structures that belong to no kind, and
    `census` the counts that synth census has stored. `specializations` serves as a kind for the
    results of synth specialize.

    \b
    Examples:
      synth query groups --links 8 --assur-class 4 --count
      synth query drives --links 8 --where "assur_class = 4 and motion.full_turn"
      synth query mechanisms --links 4-10 --by links --pivot tau --format markdown
      synth query gear-trains --sort lightest.mass --limit 5
    """
    given = {
        name: value
        for name, value in choices.items()
        if value not in (None, ()) and value is not False
    }
    with Catalog(db) as catalog:
        to.refuse_to_replace(catalog.path)
        if kind is None or kind in _PARTS or is_id_or_name(kind):
            bare = [f"format {to.format}"] * (to.format in BARE_FORMATS)
            for option in (*given, *bare):
                raise InputError(
                    f"--{option.replace('_', '-')} needs a kind, as in: synth query chains"
                )
            _describe(catalog, kind, to)
        elif given.pop("count", False) or given.keys() & {"by", "pivot"}:
            _count(catalog, kind, to, **given)
        elif specializations.is_specializations(kind):
            show = given.pop("show", None)
            found = catalog.query(kind, **given)
            print_specializations(found, to, specializations.shown(found, show))
        else:
            _list(catalog, kind, to, **given)


def _describe(catalog: Catalog, what: str | None, to: Destination) -> None:
    present = _brief if to.format in FOR_PEOPLE else dict
    if what is None:
        output.print_rows(catalog.summary(), to, ["part", "name", "count", "complete"])
    elif what == "others":
        output.print_rows(catalog.others(), to)
    elif what == "census":
        census.everything(catalog._store)._send(to)
    elif what == "results":
        output.print_rows(map(present, catalog.results()), to)
    elif (record := catalog.get(what)) is None:
        name = catalog._store.name
        raise InputError(f"{what} is not in {name}; synth show {what} needs no catalogue")
    else:
        results = [
            {key: value for key, value in present(result).items() if key != "id"}
            for result in catalog.results(what)
        ]
        output.print_record(record | {"results": results}, to)


def _brief(result: dict[str, Any]) -> dict[str, Any]:
    """A table has room for the single figures only."""

    def figures(part: dict[str, Any]) -> dict[str, Any] | None:
        return {key: one for key, one in part.items() if not isinstance(one, list | dict)} or None

    return result | {part: figures(result[part]) for part in ("parameters", "values")}


def _count(catalog: Catalog, kind: str, to: Destination, **given: Any) -> None:
    if to.format in BARE_FORMATS:
        to = Destination("table", to.target, room=to.room)
    if given.keys() & {"by", "pivot"}:
        catalog.table(kind, **given)._send(to)
        return
    for name in given.keys() & {"sort", "show"}:
        raise InputError(f"--{name} has no meaning in a count")
    limit = given.pop("limit", None)
    total = catalog.count(kind, by=None, **given)
    output.print_count(total if limit is None else min(total, limit), to)


def _list(
    catalog: Catalog, kind: str, to: Destination, limit: int | None = None, **given: Any
) -> None:
    narrowing = {name: given.pop(name, None) for name in ("where", "named", "sort", "show")}
    query = Query(catalog._store, kind, given, **narrowing)
    fields = columns_for(query.selection, to.format)
    note_lost_marks(query.selection, to.format)
    if to.format in BARE_FORMATS:
        with closing(query.rows(fields, limit)) as rows, query.decoding():
            print_bare(rows, to)
        return
    fields = list(dict.fromkeys([*fields, *query.deciding_fields, *query.shown_fields]))
    if query.extras:
        with closing(query.records(fields, limit)) as records:
            output.print_rows(records, to, list(dict.fromkeys([*fields, *query.extras])))
    else:
        with closing(query.rows(fields, limit)) as rows, query.decoding():
            write_cells(rows, to, fields)
