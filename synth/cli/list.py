"""The command `synth list`."""

from collections.abc import Iterable
from contextlib import closing
from typing import Any

import click

from synth._base import progress
from synth._base.errors import InputError
from synth._base.notes import note
from synth.cli import options, output
from synth.formats.tabular.field_rows import write_cells
from synth.formats.tabular.writer import Destination
from synth.generate.derived import Listing
from synth.generate.listing import batches, check_limit, skeletons
from synth.generate.selection import Selection
from synth.generate.work import Order
from synth.structure.fields import FIELDS, JSON, fields_of
from synth.structure.skeleton import SKELETON_FIELDS, Skeleton, is_skeletons

BARE_FORMATS = ("graph6", "edges", "ids")  # a line for each structure, with no columns


@click.command(epilog=options.KIND_HELP)
@options.kind_argument
@options.selector_options
@options.loops_option
@output.where_option("A condition on the fields.")
@click.option(
    "--show",
    metavar="SQL,…",
    multiple=True,
    help="Add these fields or expressions; 'all' adds every field.",
)
@options.sample_options
@options.limit_option
@output.table_options(*BARE_FORMATS)
@options.jobs_option
@options.scheduler_option
def command(
    kind: str,
    where: str | None,
    show: tuple[str, ...],
    sample: int | None,
    seed: int | None,
    limit: int | None,
    to: Destination,
    jobs: int | None,
    scheduler: str | None,
    **selectors: Any,
) -> None:
    """Stream the structures of a kind; no catalogue is needed.

    A table shows the main fields, and json, jsonl and csv the whole record. Fields that cost more
    to find, such as symmetry, come when you select by them or name them in --show. In graph6 and
    edges the frame is link 0.

    \b
    Examples:
      synth list mechanisms --links 8 --tau 4 --contour 5
      synth list chains --links 12 --format graph6 > chains.g6
      synth list chains --links 14 --sample 10 --seed 1 --show symmetry,skeleton
      synth list mechanisms --links 10 --out mechanisms.parquet
    """
    run: dict[str, Any] = {"sample": sample, "seed": seed, "jobs": jobs, "scheduler": scheduler}
    if show and to.format in BARE_FORMATS:
        raise InputError(f"--show has no meaning for --format {to.format}, which has no columns")
    if is_skeletons(kind):
        if where is not None:
            raise InputError("skeletons take no --where")
        _print_skeletons(skeletons(limit=limit, **run, **selectors), to)
        return
    selection, limit = Selection.of(kind, **selectors), check_limit(limit)
    if to.room is not None:
        progress.display.set(None)  # the rows themselves show that it is going
    note_lost_marks(selection, to.format)
    if to.format in ("graph6", "ids") and where is None:
        with closing(batches(selection, Order(to.format), **run)) as lines:  # type: ignore[arg-type]
            _write(lines, limit, to)
        return
    listing = Listing(selection, columns_for(selection, to.format), show, where)
    with closing(listing.rows(limit=limit, **run)) as rows:
        if to.format in BARE_FORMATS:
            print_bare(rows, to)
        elif listing.expressions:
            output.print_rows(map(listing.record, rows), to, listing.columns)
        else:
            write_cells(rows, to, listing.fields)


def columns_for(selection: Selection, format: str) -> list[str]:
    """The fields that a format prints: its usual ones, and those selected by."""
    kind = selection.kind
    if format in BARE_FORMATS:
        return ["id" if format == "ids" else "edges"]
    usual = selection.fields
    if format in ("table", "markdown", "latex"):
        usual = output.table_columns(kind, dict(selection.conditions))
    every, given = fields_of(kind, every=True), dict(selection.selectors)
    asked = [name for name in every if name in given.keys() - {"pairs"}]
    asked = [name for name in asked if not FIELDS[name].standard]
    asked += ["pairs", "idle"] * bool(selection.allowed("pair_set"))
    asked += ["assur"] * (given.get("inputs") == "wide")
    return list(dict.fromkeys([*usual, *asked]))


def print_bare(rows: Iterable[tuple[Any, ...]], to: Destination) -> None:
    """Write a bare format, from rows that begin with the cell of `columns_for`."""
    spell = _graph6 if to.format == "graph6" else str
    with to.text() as stream:
        stream.writelines(spell(row[0]) + "\n" for row in rows)


def _graph6(cell: str) -> str:
    from synth.formats.structures.graph6 import encode

    edges = JSON.value(cell)
    return encode(1 + max(map(max, edges)), edges)


def _print_skeletons(found: Iterable[Skeleton], to: Destination) -> None:
    if to.format == "graph6":
        raise InputError("graph6 cannot hold the parallel edges of a skeleton; use --format edges")
    if to.format == "ids":
        print_bare(((skeleton.id,) for skeleton in found), to)
    elif to.format == "edges":
        print_bare(((JSON.cell(skeleton.edges),) for skeleton in found), to)
    else:
        output.print_rows((skeleton.record() for skeleton in found), to, SKELETON_FIELDS)


def note_lost_marks(selection: Selection, format: str) -> None:
    plain = all(
        selection.allowed(name) == frozenset([0])
        for name in ("sliders", "compound", "p4", "p3", "p2", "p1")
    )
    if format in ("graph6", "edges") and (not plain or selection.kind in ("drives", "schemes")):
        lost = "pair types, compound hinges, inputs and embeddings"
        note(f"{format} holds only the graph; ids and jsonl also keep {lost}")


def _write(batches: Iterable[bytes], limit: int | None, to: Destination) -> None:
    with to.binary() as stream:
        for lines in batches if limit != 0 else ():
            if limit is not None:
                kept = lines.splitlines(keepends=True)[:limit]
                lines, limit = b"".join(kept), limit - len(kept)
            stream.write(lines)
            stream.flush()
            if limit == 0:
                break
