import sys
from collections.abc import Iterable
from contextlib import closing
from itertools import chain, islice
from typing import Any

import click

from synth._base import progress
from synth._base.notes import note
from synth.cli import options
from synth.cli.output import table_columns
from synth.cli.tables import print_cells
from synth.generate.listing import batches, check_limit
from synth.generate.selection import Selection
from synth.generate.work import Order
from synth.structure.fields import fields_of


@click.command(epilog=options.KIND_HELP)
@options.kind_argument
@options.selector_options
@options.limit_option
@options.format_option("graph6", "edges", "ids")
@options.jobs_option
@options.scheduler_option
def command(
    kind: str,
    limit: int | None,
    format: str,
    jobs: int | None,
    scheduler: str | None,
    **selectors: Any,
) -> None:
    """Stream the structures of a kind; no catalogue is needed.

    A table shows the main fields, and json, jsonl and csv all of them. In graph6 and edges the frame is link 0.

    \b
    Examples:
      synth list mechanisms --links 8 --tau 4 --contour 5
      synth list chains --links 12 --format graph6 > chains.g6
    """
    selection, limit = Selection.of(kind, **selectors), check_limit(limit)
    if sys.stdout.isatty():
        progress.display.set(None)  # the rows themselves show that it is going
    note_lost_marks(selection, format)
    if format in ("graph6", "ids"):
        with closing(batches(selection, Order(format), jobs=jobs, scheduler=scheduler)) as lines:  # type: ignore[arg-type]
            _write(lines, limit)
        return
    names = columns_for(selection, format)
    with closing(
        batches(selection, Order("rows", tuple(names)), jobs=jobs, scheduler=scheduler)
    ) as found:
        rows = islice(chain.from_iterable(found), limit)
        if format == "edges":
            sys.stdout.writelines(edges + "\n" for (edges,) in rows)
        else:
            print_cells(rows, format, names)


def columns_for(selection: Selection, format: str) -> list[str]:
    """The fields that a format prints."""
    if format == "table":
        return table_columns(selection.kind, dict(selection.conditions))
    return {"ids": ["id"], "edges": ["edges"], "graph6": ["edges"]}.get(
        format, fields_of(selection.kind)
    )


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
