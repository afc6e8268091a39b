"""An atlas: the drawings of many structures, grouped under headings."""

import os
import re
import shlex
import time
from collections.abc import Callable, Iterable, Mapping
from contextlib import nullcontext
from dataclasses import replace
from functools import partial
from itertools import islice
from pathlib import Path
from typing import Any

from synth._base.calls import public_call
from synth._base.checks import check_jobs, whole
from synth._base.errors import Cancelled, InputError
from synth._base.files import replacing
from synth._base.notes import withheld
from synth._base.pool import each
from synth._base.progress import Cancel, Progress, check_cancelled
from synth.api.drawings import suffix_of
from synth.api.sources import is_kind, structures_in
from synth.catalog.catalog import Catalog
from synth.catalog.specializations import is_specializations
from synth.drawing.atlas.contents import Contents
from synth.drawing.atlas.headings import Key, Ranked, arrangement_of, ranked_by
from synth.drawing.atlas.skeletons import skeleton_arrangement, skeleton_entry
from synth.drawing.structures.contracted import skeleton_figure
from synth.drawing.structures.look import Look
from synth.drawing.structures.views import check_view
from synth.generate.counting import count
from synth.generate.evaluator import evaluate
from synth.generate.expressions import Term, Words, split
from synth.generate.listing import structures
from synth.generate.selection import Selection
from synth.generate.values import option
from synth.structure.model import Structure
from synth.structure.pair_types import MESH
from synth.structure.rank import PLANAR_FAMILY
from synth.structure.skeleton import SKELETONS, is_skeletons

MAX_ENTRIES = 10_000
PATIENCE = 4.0  # seconds to spend on counting a selection only to refuse it
_BATCH = 16

File = str | os.PathLike[str]


@public_call
def atlas(
    kind: File | Structure | Iterable[Structure | str],
    out: File,
    *,
    by: Key | Iterable[Key] | None = None,
    db: File | None = None,
    where: str | None = None,
    named: str | None = None,
    sort: Words = None,
    limit: int | None = None,
    sample: int | None = None,
    seed: int | None = None,
    title: str | None = None,
    view: str | None = None,
    labels: bool = True,
    colour: bool = True,
    motion: bool = True,
    max_entries: int = MAX_ENTRIES,
    jobs: int | None = None,
    progress: Progress | None = None,
    cancel: Cancel | None = None,
    **selectors: Any,
) -> int:
    """Draw many structures into one web page or PDF file, grouped under headings.

    Args:
        kind: A kind or "skeletons"; "specializations" for the stored results of `specialize`; or
            else an id, a file of structures, or a list of structures and ids.
        out: The file to write: .html or .pdf.
        by: The headings: fields, expressions or functions of a structure. The default is
            "tau,contour". "paper_code" lays schemes out as Dvornikov and Baklushin do.
        db: A catalogue. Structures come from it if it holds them all, and are enumerated
            otherwise. A web page shows its attached results, and plays their linkages.
        where: An SQL condition on the catalogue.
        named: A named class of the catalogue, or the name of stored specializations.
        sort: SQL to rank the entries by, as in `query`, such as "forces.peak_reaction". Each is
            labelled with its figure. There are then no headings, unless `by` asks for some.
        limit: Draw only the first so many.
        sample: Draw only this many, chosen uniformly from the whole selection.
        seed: Makes the sample the same each time.
        title: The title. By default it is made from the structures.
        view: The view that a PDF shows and that a page opens with, as for `draw`.
        labels: Whether to write the links' numbers, names or roles.
        colour: False draws in black and grey.
        motion: False leaves the animations out of a web page.
        max_entries: A larger selection is refused.
        jobs: The number of cores; all by default.
        progress: A function of (description, done, total), called as the work goes on.
        cancel: An event that stops the work once it is set.
        **selectors: Those of `structures`.

    Returns:
        The number of structures drawn.

    Raises:
        InputError: The selection is wrong, empty or too large, or the file cannot be written.
        Cancelled: `cancel` was set.

    Example:
        >>> atlas("mechanisms", "six-bars.html", links=6, by="chain")
        5

    References:
        L. T. Dvornikov and A. A. Baklushin, 2013: the atlas of the mechanisms of family 4.
    """
    suffix = suffix_of(out, "an atlas", (".html", ".pdf"))
    check_view(view)
    cores, look = check_jobs(jobs), Look(labels, colour)
    if whole(max_entries, "--max-entries") < 1:
        raise InputError(f"--max-entries must be 1 or more, not {max_entries}")
    if db is not None and not os.path.exists(db):
        raise InputError(f"there is no catalogue {db}; build it, or leave --db out")
    if limit is not None:
        limit = whole(limit, "--limit", 1)
    if sort and db is None:
        raise InputError("--sort needs a catalogue; run `synth survey`, or name one with --db")
    sort = ", ".join(split(sort, "--sort")) if sort else None
    selectors = {name: value for name, value in selectors.items() if value is not None}
    stored: dict[str, Any] = {"named": named, "where": where}
    stored = {option: text for option, text in stored.items() if text is not None}
    with replacing(out) as temporary, nullcontext() if db is None else Catalog(db) as catalog:
        temporary.touch()  # find out now, not after the drawing, if it cannot be written
        if is_skeletons(kind):
            if stored or sort:
                raise InputError(f"skeletons take no --{max(stored, default='sort')}")
            listed = structures(SKELETONS, sample=sample, seed=seed, jobs=jobs, **selectors)
            contents = Contents(
                _listed(islice(listed, limit), max_entries),
                skeleton_arrangement(by),
                title or "Skeletons",
                shlex.join([SKELETONS, *_options({**selectors, "sample": sample, "seed": seed})]),
            )
            _write(contents, suffix, view, look, cores, temporary)
            return len(contents.structures)
        if sample is not None or seed is not None:
            if stored or not is_kind(kind):
                raise InputError("--sample takes a kind with selectors, and no --where or --named")
            origin, found = _sampled(str(kind), selectors, sample, seed, max_entries, jobs)
        elif is_kind(kind):
            order = {"sort": sort} if sort else {}
            origin, found = _selected(
                str(kind), selectors, stored | order, catalog, max_entries, jobs, limit
            )
        elif stored or selectors:
            raise InputError("selectors and --where apply to a kind, not to structures of your own")
        else:
            origin, found = "", _listed(structures_in(kind), max_entries)
        ranking = {}
        if catalog is not None and sort:
            ranking = _ranking(catalog, kind, found, sort, stored | selectors)
            found.sort(key=lambda one: ranking.get(one.id, (len(ranking),))[0])
        found = found[:limit]
        if view == "section" and not any(MESH in one.pair_types for one in found):
            raise InputError("only gear trains have half-sections; use the view sketch or graph")
        records = None
        if catalog is not None and is_kind(kind) and not is_specializations(kind):
            records = partial(catalog.records, str(kind), **stored, **selectors)
        arrangement = arrangement_of(by, found, partial(_values_of, found, records))
        arrangement = ranked_by(sort) if sort and by is None else arrangement
        contents = Contents(found, replace(arrangement, ranking=ranking), title, origin)
        if catalog is not None and suffix == ".html":
            _attach(contents, catalog, ranking, cores if motion else 0)
        _write(contents, suffix, view, look, cores, temporary)
    return len(found)


def _ranking(
    catalog: Catalog, kind: object, found: list[Structure], sort: str, selection: dict[str, Any]
) -> dict[str, Ranked]:
    """The place and the figures of each structure that the catalogue holds."""
    if is_specializations(kind):
        return {one.id: Ranked(place, {}) for place, one in enumerate(found)}
    ids = {one.id for one in found}
    if not is_kind(kind):
        kind, selection = found[0].kind, _covering(found)
        if len({(one.kind, one.family) for one in found}) > 1:
            raise InputError("--sort ranks structures of one kind and family; these are of several")
    with withheld():  # selecting them has given the notes
        stored = catalog.records(str(kind), sort=sort, columns="id", **selection)
        records = list(islice((record for record in stored if record["id"] in ids), len(ids)))
    words = set(re.findall(r"[\w.]+", sort)) - {"id"}
    return {
        record["id"]: Ranked(place, {n: value for n, value in record.items() if n in words})
        for place, record in enumerate(records)
    }


def _covering(found: list[Structure]) -> dict[str, Any]:
    """Selectors whose defaults leave out none of these structures."""
    kind = found[0].kind
    selectors: dict[str, Any] = {
        name: sorted({getattr(one, name) for one in found}) for name in ("id", "dof", "family")
    }
    if kind != "gear-trains":
        selectors["classes"] = sorted({used for one in found for used in one.subfamily})
    for name in ("sliders", "compound") if kind != "gear-trains" else ():
        if any(getattr(one, name) for one in found if one.family == PLANAR_FAMILY):
            selectors[name] = "any"
    if kind == "drives" and not all(one.grounded for one in found):
        selectors["inputs"] = "any"
    return selectors


def _attach(contents: Contents, catalog: Catalog, ranking: dict[str, Ranked], cores: int) -> None:
    """Add the attached results, with that of the ranking first. With cores, animate them too."""

    def is_ranked(result: Mapping[str, Any]) -> bool:
        figures = ranking[result["id"]].figures if result["id"] in ranking else {}
        return any(
            value is not None and result["values"].get(name.rpartition(".")[2]) == value
            for name, value in figures.items()
        )

    contents.results = {structure.id: [] for structure in contents.structures}
    for result in sorted(catalog.results(), key=lambda result: not is_ranked(result)):
        contents.results.get(result["id"], []).append(result)
    if cores and any(contents.results.values()):
        from synth.api.planar.playback import animations, has_linkage  # slow to load

        moving = {id: results for id, results in contents.results.items() if has_linkage(results)}
        pages = each(animations, list(moving.values()), cores, "Animating", _BATCH)
        contents.animations = dict(zip(moving, list(pages), strict=True))


def _write(
    contents: Contents, suffix: str, view: str | None, look: Look, cores: int, path: Path
) -> None:
    def drawn(draw: Any) -> list[Any]:
        work = partial(draw, view=view, look=look)
        return list(each(work, contents.structures, cores, "Drawing", _BATCH))

    skeletons = is_skeletons(contents.structures[0].kind)
    # Each writer has a slow import that the other does not need.
    if suffix == ".html":
        from synth.drawing.atlas import webpage

        webpage.write(contents, drawn(skeleton_entry if skeletons else webpage.entry), view, path)
    else:
        from synth.drawing.atlas import book

        book.write(contents, drawn(skeleton_figure if skeletons else book.plate), path)


def _values_of(
    found: list[Structure], stored: Callable[..., Iterable[dict[str, Any]]] | None, term: Term
) -> dict[str, Any]:
    """The values of a heading that is no field, by id. `stored` gives the catalogue's records."""
    try:
        return {id: value for id, (value,) in evaluate(found, [term], "--by").items()}
    except InputError:
        if stored is None:
            raise
    records = stored(columns="id", show=f"{term.text} AS atlas_heading")
    return {record["id"]: record["atlas_heading"] for record in records}


def _options(given: Mapping[str, Any]) -> list[str]:
    """The words of the command line that give these values."""
    options = ((option(name), str(value)) for name, value in given.items() if value is not None)
    return [word for words in options for word in words]


def _listed(given: Iterable[Structure], most: int) -> list[Structure]:
    found = list(islice(given, most + 1))
    if len(found) > most:
        raise InputError(
            f"more than {most:,} structures are given, too many for an atlas; "
            "give fewer, or raise --max-entries"
        )
    if not found:
        raise InputError("no structure is given, so there is nothing to draw")
    return found


def _sampled(
    kind: str,
    selectors: Mapping[str, Any],
    sample: int | None,
    seed: int | None,
    most: int,
    jobs: int | None,
) -> tuple[str, list[Structure]]:
    found = _listed(structures(kind, sample=sample, seed=seed, jobs=jobs, **selectors), most)
    seeded = "" if seed is None else f" --seed {seed}"
    return f"{Selection.of(kind, **selectors)} --sample {sample}{seeded}", found


def _selected(
    kind: str,
    selectors: Mapping[str, Any],
    stored: Mapping[str, Any],
    catalog: Catalog | None,
    most: int,
    jobs: int | None,
    limit: int | None,
) -> tuple[str, list[Structure]]:
    """The selection in words, and its structures.

    They come from the catalogue if it holds them all, or if only it can tell which are meant.
    `stored` holds the conditions that need a catalogue.
    """
    with_roles = is_specializations(kind)
    if catalog is None and with_roles:
        raise InputError("specializations come from a catalogue; run `synth specialize` first")
    if catalog is None and stored:
        raise InputError(
            f"--{max(stored)} needs a catalogue; run `synth build`, or name one with --db"
        )
    selection = None if with_roles else Selection.of(kind, **selectors)
    shown = {**({} if selection else selectors), **stored}
    options = (f"--{name} {shlex.quote(str(value))}" for name, value in shown.items())
    origin = " ".join([str(selection or "specializations"), *options])
    wanted = min(most + 1, limit or most + 1)
    if catalog is not None and (
        selection is None
        or stored
        or selection.allowed("links") is None
        or catalog.is_complete(kind, **selectors)
    ):
        found = catalog.query(kind, limit=wanted, **stored, **selectors)
        if len(found) > most:
            narrowing = {name: value for name, value in stored.items() if name != "sort"}
            raise _too_many(origin, catalog.count(kind, by=None, **narrowing, **selectors), most)
    else:
        found = list(structures(kind, limit=wanted, jobs=jobs, **selectors))
        if len(found) > most:
            raise _too_many(origin, _size(kind, selectors, jobs), most)
    if not found:
        raise InputError(f"there are no {origin}, so there is nothing to draw")
    return origin, found


def _too_many(selection: str, size: int | None, most: int) -> InputError:
    amount = f"more than {most:,}" if size is None else f"{size:,}"
    return InputError(
        f"{selection} selects {amount} structures, and an atlas holds {most:,} at most. "
        "Narrow it with --links, --tau, --contour or --assortment (`synth count` with "
        "--by tau,contour gives the sizes), take a part with --shard I/N, or raise --max-entries"
    )


class _Deadline:
    """Cancels work after some seconds."""

    def __init__(self, seconds: float) -> None:
        self.end = time.monotonic() + seconds

    def is_set(self) -> bool:
        return time.monotonic() > self.end


def _size(kind: str, selectors: Mapping[str, Any], jobs: int | None) -> int | None:
    """The count, unless it takes longer than a refusal should."""
    try:
        return count(kind, by=None, jobs=jobs, cancel=_Deadline(PATIENCE), **selectors)
    except Cancelled:
        check_cancelled()  # it may have been the caller
        return None
