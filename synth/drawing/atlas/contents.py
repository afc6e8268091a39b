"""What goes into an atlas: the structures, where they come from, and their order."""

import itertools
import os
import shlex
import time
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, nullcontext
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from synth._base import progress
from synth._base.errors import InputError
from synth.catalog.catalog import Catalog
from synth.generate.counting import count
from synth.generate.listing import structures
from synth.generate.selection import Selection
from synth.structure.model import Structure, as_structure

MAX_ENTRIES = 10_000
PATIENCE = 4.0  # seconds to spend on counting a selection only to refuse it

Heading = tuple[int, int]  # τ and the contour class


@dataclass
class Contents:
    title: str
    origin: str  # a line that says which structures these are
    structures: list[Structure]
    results: dict[str, list[dict[str, Any]]] = field(default_factory=dict)  # by id

    def __post_init__(self) -> None:
        self.structures.sort(
            key=lambda one: (heading(one), one.links, one.contours, one.code, one.id)
        )

    @cached_property
    def counts(self) -> Counter[Heading]:
        return Counter(map(heading, self.structures))


def heading(structure: Structure) -> Heading:
    return structure.tau, structure.contour


def heading_text(key: Heading) -> str:
    tau, contour = key
    return f"τ = {tau}, " + (f"contour class {contour}" if contour else "no contour")


def listed(given: Iterable[Structure | str], most: int) -> Contents:
    found = [as_structure(one) for one in itertools.islice(given, most + 1)]
    if len(found) > most:
        raise InputError(
            f"more than {most:,} structures are given, too many for an atlas; give fewer, or raise --max-entries"
        )
    if not found:
        raise InputError("no structure is given, so there is nothing to draw")
    kinds = {one.kind for one in found}
    return Contents(_title(kinds.pop() if len(kinds) == 1 else "structures", found), "", found)


def selected(
    selection: Selection,
    db: str | os.PathLike[str] | None,
    where: str | None,
    most: int,
    jobs: int | None,
) -> Contents:
    """From the catalogue if it holds the whole selection, or if only it can tell which structures are meant."""
    kind = selection.kind
    selectors: Mapping[str, Any] = dict(selection.selectors)
    origin = str(selection) if where is None else f"{selection} --where {shlex.quote(where)}"
    if db is None and where is not None:
        raise InputError("--where needs a catalogue; run `synth build`, or name one with --db")
    with nullcontext() if db is None else Catalog(db) as catalog:
        unbounded = selection.allowed("links") is None
        if catalog is not None and (
            where is not None or unbounded or catalog.is_complete(kind, **selectors)
        ):
            found = catalog.query(kind, where=where, limit=most + 1, **selectors)
            if len(found) > most:
                raise _too_many(
                    origin, catalog.count(kind, by=None, where=where, **selectors), most
                )
        else:
            found = list(structures(kind, limit=most + 1, jobs=jobs, **selectors))
            if len(found) > most:
                raise _too_many(origin, _size(selection, jobs), most)
    if not found:
        raise InputError(f"there are no {origin}, so there is nothing to draw")
    return Contents(_title(kind, found), origin, found)


def attached(found: Contents, db: str | os.PathLike[str]) -> dict[str, list[dict[str, Any]]]:
    """The catalogue's results for these structures, by id."""
    results: dict[str, list[dict[str, Any]]] = {structure.id: [] for structure in found.structures}
    with Catalog(db) as catalog:
        for result in catalog.results():
            results.get(result["id"], []).append(result)
    return results


def _title(kind: str, found: list[Structure]) -> str:
    name = {
        "groups": "Assur groups",
        "trusses": "Baranov trusses",
        "chains": "Kinematic chains",
    }.get(kind, kind)
    low, high = min(one.links for one in found), max(one.links for one in found)
    links = f"{low} to {high} links" if low < high else f"{low} link{'s' * (low > 1)}"
    return f"{name[0].upper()}{name[1:].replace('-', ' ')} of {links}"


def _too_many(selection: str, size: int | None, most: int) -> InputError:
    amount = f"more than {most:,}" if size is None else f"{size:,}"
    return InputError(
        f"{selection} selects {amount} structures, and an atlas holds {most:,} at most. "
        f"Narrow it with --links, --tau, --contour or --assortment (`synth count` with --by tau,contour "
        "gives the sizes), take a part with --shard I/N, or raise --max-entries"
    )


def _size(selection: Selection, jobs: int | None) -> int | None:
    """The count, unless it takes longer than a refusal should."""
    deadline = time.monotonic() + PATIENCE

    def advance(_: float) -> None:
        if time.monotonic() > deadline:
            raise TimeoutError

    @contextmanager
    def watch(description: str, total: float | None) -> Iterator[progress.Advance]:
        yield advance

    selectors: Mapping[str, Any] = dict(selection.selectors)
    shown = progress.display.set(watch)
    try:
        return count(selection.kind, by=None, jobs=jobs, **selectors)
    except TimeoutError:
        return None
    finally:
        progress.display.reset(shown)
