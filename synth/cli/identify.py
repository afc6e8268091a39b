"""synth identify"""

import sys
from collections.abc import Iterable, Iterator, Mapping
from itertools import chain, islice
from typing import Any

import click

from synth._base import progress
from synth.api.identifying import KEYS, check_fields, describe
from synth.cli.options import format_option
from synth.cli.output import print_record, print_rows
from synth.cli.reading import reading_options, skip_bad_option
from synth.formats.structures.reader import entries
from synth.structure.pair_types import HINGE

_SUMMARY = (
    "line",
    "id",
    "kind",
    "links",
    "dof",
    "mobility",
    "redundant",
    "code",
    "degenerate",
    "rigid_part",
)
_FIRST = (
    "title",
    "id",
    "typed_id",
    "kind",
    "fault",
    "catalog",
    "links",
    "dof",
    "mobility",
    "redundant",
    "degenerate",
    "rigid_part",
)
_RESHOWN = (
    "edges",
    "pair_types",
    "pairs",
    "hinges",
    "names",
    "frame_name",
    "input_names",
    "open_links",
    "more_drives",
)


@click.command()
@click.argument("source", metavar="FILE|-")
@reading_options
@skip_bad_option
@click.option("--fields", metavar="NAME,…", help="Work out only these keys, which is quicker.")
@click.option("--any-input", is_flag=True, help="List drives with inputs between moving links too.")
@click.option("--long", is_flag=True, help="In a table of several structures, show all of each.")
@click.option(
    "--db",
    metavar="FILE",
    help="The catalogue to look in.  [default: $SYNTH_DB, else catalog.db, if any]",
)
@format_option("ids")
def command(
    source: str,
    fields: str | None,
    any_input: bool,
    long: bool,
    db: str | None,
    format: str,
    **options: Any,
) -> None:
    """Say what each structure of a file is: its id, fields, mobility and Assur groups.

    The format is told from the content: an edge list, a matrix (text or xlsx), graph6, sparse6,
    GraphML, DOT, a Pyslvs expression, a linkage file, or the output of another command. A structure
    may have 1000 links and 20,000 pairs; a file, any number of structures.

    \b
    Examples:
      synth identify examples/stephenson.csv
      synth identify examples/stephenson.csv --frame frame --input frame-crank --format json
      synth identify chains.g6 --fields id,degenerate --format csv
    """
    keys = ["id"] if format == "ids" else None if fields is None else check_fields(fields)
    found = entries(source, **options)
    head = list(islice(found, 2))
    if format == "table" and keys is None and len(head) > 1 and not long:
        keys = [*(["title"] if head[1].title else []), *_SUMMARY]
        keys += ["typed_id", "idle"] if head[0].structure.pairs else []
        keys += ["formula"] if head[0].structure.inputs else []
    if sys.stdout.isatty():
        progress.display.set(None)  # the rows themselves show that it is going
    records = describe(chain(head, found), keys, any_input=any_input, db=db)
    if format == "ids":
        sys.stdout.writelines(record["id"] + "\n" for record in records)
    elif format == "table" and keys is None:
        for place, record in enumerate(records):
            print(end="\n" * bool(place))
            print_record(_readable(record), format)
    else:
        print_rows(records, format, keys or KEYS)


def _readable(record: Mapping[str, Any]) -> dict[str, Any]:
    """A record for the eye: the answers first, and every link by its name."""
    shown = {key: record[key] for key in _FIRST if record.get(key) is not None}
    shown |= {
        key: value
        for key, value in record.items()
        if key not in (*_FIRST, *_RESHOWN, "embedding", "line")
    }
    shown |= {
        key: record[named]
        for key, named in (("frame", "frame_name"), ("inputs", "input_names"))
        if key in record
    }
    if record["rigid_part"]:
        shown["rigid_part"] = _commas(record["rigid_part"])
    if entry := record["catalog"]:
        analyses = _commas(dict.fromkeys(result["analysis"] for result in entry["results"]))
        shown["catalog"] = {"in": entry["db"], **entry["fields"]} | (
            {"results": analyses} if analyses else {}
        )
    shown["pairs"] = ", ".join(_pairs(record))
    shown["frames"] = " | ".join(map(_commas, shown.pop("frames")))
    drives = [
        {"frame": drive["frame"], "inputs": ", ".join(f"{a}-{b}" for a, b in drive["inputs"])}
        for drive in shown.pop("drives")
    ]
    shown["drives"] = drives + [{"and more": "only the first are listed"}] * record["more_drives"]
    if groups := shown.pop("groups", None):
        shown["groups"] = [group | {"links": _commas(group["links"])} for group in groups]
    return shown


def _commas(names: Iterable[object]) -> str:
    return ", ".join(map(str, names))


def _pairs(record: Mapping[str, Any]) -> Iterator[str]:
    names, hinges = record["names"], record.get("hinges", [])
    spokes = [[hinge[0], link] for hinge in hinges for link in hinge[1:]]
    for links, kind in zip(
        record["edges"] + hinges,
        record.get("pairs", record["pair_types"]) + [HINGE] * len(hinges),
        strict=True,
    ):
        if kind == HINGE and links in spokes:
            spokes.remove(links)
        else:
            yield "-".join(str(names[link]) for link in links) + f" {kind}" * (kind != HINGE)
