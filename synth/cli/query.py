import sys
from contextlib import closing
from typing import Any

import click

from synth._base.errors import InputError
from synth.catalog import entries
from synth.catalog.catalog import Catalog
from synth.catalog.querying import Query, split
from synth.cli import options
from synth.cli.list import columns_for, note_lost_marks
from synth.cli.output import print_record, print_rows
from synth.cli.tables import print_cells
from synth.structure.fields import JSON
from synth.structure.names import is_id_or_name

_BARE_FORMATS = ("graph6", "edges", "ids")


@click.command(epilog=options.KIND_HELP)
@click.argument("kind", metavar="[KIND | ID | results | others]", required=False)
@options.selector_options
@click.option(
    "--where",
    metavar="SQL",
    multiple=True,
    help="A condition on fields and on results (ANALYSIS.KEY).",
)
@click.option(
    "--sort",
    metavar="NAME,…",
    multiple=True,
    help="Sort by these; write NAME desc for the largest first.",
)
@click.option(
    "--show",
    metavar="NAME,…",
    multiple=True,
    help="Also print these fields, results or whole analyses.",
)
@click.option(
    "--named", metavar="CLASS", help="Only the members of a class that was built from a predicate."
)
@click.option("--count", is_flag=True, help="Print only how many there are.")
@click.option("--by", metavar="NAME,…", multiple=True, help="Count for each value of these.")
@options.limit_option
@options.db_option
@options.format_option(*_BARE_FORMATS)
def command(kind: str | None, db: str, format: str, **choices: Any) -> None:
    """Read the catalogue. A note says if the selection is not completely built, and how to build it.

    With no argument, say what the catalogue holds. With an id, give that entry and its results. `results` lists all
    attached results, and `others` the added structures that belong to no kind.

    \b
    Examples:
      synth query groups --links 8 --assur-class 4 --count
      synth query drives --links 8 --where "assur_class = 4 and motion.full_turn"
      synth query gear-trains --sort lightest.mass --limit 5
    """
    given = {
        name: value
        for name, value in choices.items()
        if value not in (None, ()) and value is not False
    }
    with Catalog(db) as catalog:
        if kind is None or kind in ("results", "others") or is_id_or_name(kind):
            for option in (*given, *(f"format {format}" for _ in {format} & {*_BARE_FORMATS})):
                raise InputError(
                    f"--{option.replace('_', '-')} needs a kind, as in: synth query chains"
                )
            _describe(catalog, kind, format)
            return
        if "where" in given:
            parts = given["where"]
            given["where"] = (
                parts[0] if len(parts) == 1 else " AND ".join(f"({part}\n)" for part in parts)
            )
        if given.pop("count", False) or "by" in given:
            _count(catalog, kind, format, **given)
        else:
            _list(catalog, kind, format, **given)


def _describe(catalog: Catalog, what: str | None, format: str) -> None:
    if what is None:
        print_rows(catalog.summary(), format, ["part", "name", "count", "complete"])
    elif what == "others":
        print_rows(entries.others(catalog._store), format)
    elif what == "results":
        print_rows(map(_brief if format == "table" else dict, catalog.results()), format)
    elif (record := catalog.get(what)) is None:
        raise InputError(
            f"{what} is not in {catalog._store.name}; synth show {what} needs no catalogue"
        )
    else:
        found = [
            _brief(result) if format == "table" else result for result in catalog.results(what)
        ]
        print_record(
            record | {"results": [{k: v for k, v in one.items() if k != "id"} for one in found]},
            format,
        )


def _brief(result: dict[str, Any]) -> dict[str, Any]:
    """A table has room for the single figures only."""
    return result | {
        part: {
            key: value for key, value in result[part].items() if not isinstance(value, list | dict)
        }
        or None
        for part in ("parameters", "values")
    }


def _count(
    catalog: Catalog,
    kind: str,
    format: str,
    by: tuple[str, ...] = (),
    limit: int | None = None,
    **given: Any,
) -> None:
    for name in given.keys() & {"sort", "show"} | (
        {"limit"} if by and limit is not None else set()
    ):
        raise InputError(f"--{name} has no meaning in a count")
    if by:
        columns = [*split(by), "count"]
        counts = catalog.count(kind, by=by, **given)
        rows = (dict(zip(columns, (*values, n), strict=True)) for values, n in counts.items())
        print_rows(rows, "table" if format in _BARE_FORMATS else format, columns)
    else:
        total = catalog.count(kind, by=None, **given)
        print(total if limit is None else min(total, limit))


def _list(catalog: Catalog, kind: str, format: str, limit: int | None = None, **given: Any) -> None:
    narrowing = {name: given.pop(name, None) for name in ("where", "named", "sort", "show")}
    query = Query(catalog._store, kind, given, **narrowing)
    fields = columns_for(query.selection, format)
    if format not in _BARE_FORMATS:
        fields = list(dict.fromkeys([*fields, *query.names.fields]))
    note_lost_marks(query.selection, format)
    if query.extras and format not in _BARE_FORMATS:
        with closing(query.records(fields, limit)) as records:
            print_rows(records, format, [*fields, *query.extras])
        return
    with closing(query.rows(fields, limit)) as rows, query.decoding():
        if format == "graph6":
            from synth.formats.structures.graph6 import encode

            graphs = (JSON.value(row[0]) for row in rows)
            sys.stdout.writelines(
                encode(1 + max(map(max, edges)), edges) + "\n" for edges in graphs
            )
        elif format in _BARE_FORMATS:
            sys.stdout.writelines(row[0] + "\n" for row in rows)
        else:
            print_cells(rows, format, fields)
