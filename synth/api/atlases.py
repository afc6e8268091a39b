"""An atlas: the drawings of many structures, grouped by τ and contour class."""

import os
from collections.abc import Iterable
from functools import partial
from typing import Any

from synth._base.checks import check_jobs, whole
from synth._base.errors import InputError
from synth._base.files import replacing
from synth._base.pool import each
from synth.api.drawings import suffix_of
from synth.drawing.atlas import contents
from synth.drawing.structures.look import Look
from synth.drawing.structures.views import check_view
from synth.generate.selection import Selection
from synth.structure.model import Structure
from synth.structure.pair_types import MESH

BATCH = 16


def atlas(
    kind: str | Iterable[Structure | str],
    out: str | os.PathLike[str],
    *,
    db: str | os.PathLike[str] | None = None,
    where: str | None = None,
    title: str | None = None,
    view: str | None = None,
    labels: bool = True,
    colour: bool = True,
    max_entries: int = contents.MAX_ENTRIES,
    jobs: int | None = None,
    **selectors: Any,
) -> int:
    """Draw the selected structures of a kind into `out`, an .html or .pdf file, and return their number.

    They come from the catalogue `db`, with their attached results, if it holds them all; else they are enumerated.
    `where` is an SQL condition on the catalogue. In place of a kind, give your own structures or ids. `view` is the
    view that a PDF shows and a page opens with; it, `labels` and `colour` are as for `draw`.
    """
    suffix = suffix_of(out, "an atlas", (".html", ".pdf"))
    check_view(view)
    cores, look = check_jobs(jobs), Look(labels, colour)
    if whole(max_entries, "--max-entries") < 1:
        raise InputError(f"--max-entries must be 1 or more, not {max_entries}")
    if db is not None and not os.path.exists(db):
        raise InputError(f"there is no catalogue {db}; build it, or leave --db out")
    with replacing(out) as temporary:
        temporary.touch()  # find out now, not after the drawing, if it cannot be written
        if isinstance(kind, str):
            found = contents.selected(Selection.of(kind, **selectors), db, where, max_entries, jobs)
        elif where is not None or any(value is not None for value in selectors.values()):
            raise InputError("selectors and --where apply to a kind, not to structures of your own")
        else:
            found = contents.listed([kind] if isinstance(kind, Structure) else kind, max_entries)
        found.title = title or found.title
        if view == "section" and not any(
            MESH in structure.pair_types for structure in found.structures
        ):
            raise InputError("only gear trains have half-sections; use the view sketch or graph")
        if suffix == ".html":
            from synth.drawing.atlas import webpage

            found.results = {} if db is None else contents.attached(found, db)
            entries = each(
                partial(webpage.entry, view=view, look=look),
                found.structures,
                cores,
                "Drawing",
                BATCH,
            )
            webpage.write(found, list(entries), view, temporary)
        else:
            from synth.drawing.atlas import book

            figures = each(
                partial(book.plate, view=view, look=look), found.structures, cores, "Drawing", BATCH
            )
            book.write(found, list(figures), temporary)
    return len(found.structures)
