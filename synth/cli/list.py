"""The command `synth list`."""

import sys
from collections.abc import Iterable
from contextlib import closing
from itertools import chain, islice
from typing import Any

import click

from synth._base import progress
from synth._base.errors import InputError
from synth._base.notes import note
from synth.cli import options
from synth.cli.output import print_rows, table_columns
from synth.cli.tables import print_cells
from synth.generate.listing import batches, check_limit, skeletons
from synth.generate.selection import Selection
from synth.generate.work import Order
from synth.structure.fields import FIELDS, JSON, check_field, fields_of
from synth.structure.skeleton import SKELETON_FIELDS, Skeleton, is_skeletons


@click.command(epilog=options.KIND_HELP)
@options.kind_argument
@options.selector_options
@options.loops_option
@click.option(
    "--show", metavar="FIELD,…", multiple=True, help="Add these fields, or all of them with 'all'."
)
@options.sample_options
@options.limit_option
@options.format_option("graph6", "edges", "ids")
@options.jobs_option
@options.scheduler_option
def command(
    kind: str,
    show: tuple[str, ...],
    sample: int | None,
    seed: int | None,
    limit: int | None,
    format: str,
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
    """
    run: dict[str, Any] = {"sample": sample, "seed": seed, "jobs": jobs, "scheduler": scheduler}
    shown = [name for names in show for name in names.split(",")]
    if shown and format in ("graph6", "edges", "ids"):
        raise InputError(f"--show has no meaning for --format {format}, which has no columns")
    if is_skeletons(kind):
        _print_skeletons(skeletons(limit=limit, **run, **selectors), format)
        return
    selection, limit = Selection.of(kind, **selectors), check_limit(limit)
    if sys.stdout.isatty():
        progress.display.set(None)  # the rows themselves show that it is going
    note_lost_marks(selection, format)
    if format in ("graph6", "ids"):
        with closing(batches(selection, Order(format), **run)) as lines:  # type: ignore[arg-type]
            _write(lines, limit)
        return
    names = columns_for(selection, format, shown)
    with closing(batches(selection, Order("rows", tuple(names)), **run)) as found:
        rows = islice(chain.from_iterable(found), limit)
        if format == "edges":
            sys.stdout.writelines(edges + "\n" for (edges,) in rows)
        else:
            print_cells(rows, format, names)


def columns_for(selection: Selection, format: str, shown: Iterable[str] = ()) -> list[str]:
    """The fields that a format prints: its usual ones, and those selected by or asked for."""
    kind = selection.kind
    if format in ("ids", "edges", "graph6"):
        return ["id" if format == "ids" else "edges"]
    usual = fields_of(kind)
    if format == "table":
        usual = table_columns(kind, dict(selection.conditions))
    every, given = fields_of(kind, every=True), dict(selection.selectors)
    asked = [name for name in every if name in given and not FIELDS[name].standard]
    asked += ["assur"] * (given.get("inputs") == "wide")
    for name in shown:
        asked += every if name.strip().lower() == "all" else [check_field(name, kind, "--show")]
    return list(dict.fromkeys([*usual, *asked]))


def _print_skeletons(found: Iterable[Skeleton], format: str) -> None:
    if format == "graph6":
        raise InputError("graph6 cannot hold the parallel edges of a skeleton; use --format edges")
    if format == "ids":
        sys.stdout.writelines(skeleton.id + "\n" for skeleton in found)
    elif format == "edges":
        sys.stdout.writelines(JSON.cell(skeleton.edges) + "\n" for skeleton in found)
    else:
        print_rows((skeleton.record() for skeleton in found), format, SKELETON_FIELDS)


def note_lost_marks(selection: Selection, format: str) -> None:
    plain = all(
        selection.allowed(name) == frozenset([0])
        for name in ("sliders", "compound", "p4", "p3", "p2", "p1")
    )
    if format in ("graph6", "edges") and (not plain or selection.kind in ("drives", "schemes")):
        lost = "pair types, compound hinges, inputs and embeddings"
        note(f"{format} holds only the graph; ids and jsonl also keep {lost}")


def _write(batches: Iterable[bytes], limit: int | None) -> None:
    sys.stdout.flush()
    for lines in batches if limit != 0 else ():
        if limit is not None:
            kept = lines.splitlines(keepends=True)[:limit]
            lines, limit = b"".join(kept), limit - len(kept)
        sys.stdout.buffer.write(lines)
        sys.stdout.buffer.flush()
        if limit == 0:
            break
