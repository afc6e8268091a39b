"""`identify`: a record for each structure that a user brings."""

import os
from collections.abc import Iterable, Iterator, Sequence
from contextlib import AbstractContextManager, nullcontext
from typing import Any

from synth._base import progress
from synth._base.checks import excerpt
from synth._base.errors import InputError
from synth._base.notes import note
from synth.catalog.catalog import Catalog
from synth.formats.structures.reader import Entry, entries
from synth.identification.findings import Findings
from synth.structure.fields import FIELDS
from synth.structure.model import Structure

_ALWAYS = (
    "degenerate",
    "rigid_part",
    "mobility",
    "redundant",
    "open_links",
    "fault",
    "frames",
    "drives",
    "more_drives",
    "catalog",
)
_WHERE_THEY_APPLY = ("frame_name", "input_names", "meshes")
KEYS = (*FIELDS, "names", "line", "title", *_WHERE_THEY_APPLY, *_ALWAYS, "groups")
"""All that a record can have."""


def identify(
    source: object,
    *,
    fields: Sequence[str] | str | None = None,
    any_input: bool = False,
    db: str | os.PathLike[str] | None = None,
    **options: Any,
) -> Iterator[dict[str, Any]]:
    """Stream a record for each structure of a source. Sources and further options are those of `read`.

    A record has the structure's fields, and in the user's names of the links: a smallest
    ``rigid_part`` if it is ``degenerate``, the ``mobility`` by rank, the ``redundant`` constraints,
    the distinct ``frames`` and ``drives``, and with a frame and inputs the Assur ``groups``.
    ``fields`` picks the keys, and only those are worked out. ``any_input`` lets the drives have
    inputs between moving links. ``catalog`` is the entry in the catalogue ``db``, which defaults to
    $SYNTH_DB or else catalog.db, if that exists.

    >>> [found] = identify([(1, 2), (2, 3), (3, 4), (4, 1)], frame=1, inputs=[(1, 2)])
    >>> found["mobility"], found["groups"]
    (1, [{'links': [3, 4], 'assur_class': 2, 'outputs': 2}])
    """
    keys = None if fields is None else check_fields(fields)
    return describe(entries(source, **options), keys, any_input=any_input, db=db)


def check_fields(fields: Iterable[str] | str) -> list[str]:
    keys = [
        key.strip().lower().replace("-", "_")
        for key in (fields.split(",") if isinstance(fields, str) else fields)
    ]
    for key in keys:
        if key not in KEYS:
            raise InputError(f"there is no field {excerpt(key)}; the fields are {', '.join(KEYS)}")
    return list(dict.fromkeys(keys))


def describe(
    found: Iterable[Entry],
    keys: Sequence[str] | None,
    *,
    any_input: bool,
    db: str | os.PathLike[str] | None,
) -> Iterator[dict[str, Any]]:
    wanted = keys is None or "catalog" in keys
    with (
        _catalog(db) if wanted else nullcontext() as catalog,
        progress.task("Identifying") as advance,
    ):
        for entry in found:
            yield _record(Findings(entry, any_input, catalog), entry.structure, keys)
            advance(1)


def _catalog(db: str | os.PathLike[str] | None) -> AbstractContextManager[Catalog | None]:
    """A catalogue that was named must be there; the default one need not."""
    try:
        catalog = Catalog(db)
    except InputError as error:
        if db is not None:
            raise
        note(f"no catalogue was consulted: {error}")
        return nullcontext()
    if catalog.path.exists():
        return catalog
    if db is not None:
        raise InputError(f"there is no catalogue {os.fspath(db)}; synth build makes one")
    return nullcontext()


def _record(findings: Findings, structure: Structure, keys: Sequence[str] | None) -> dict[str, Any]:
    if keys is not None:
        return {
            key: _listed(getattr(structure, key)) if key in FIELDS else getattr(findings, key)
            for key in keys
        }
    record = structure.record()
    record["names"] = findings.names
    for key in ("line", "title", *_WHERE_THEY_APPLY):
        if (value := getattr(findings, key)) is not None:
            record[key] = value
    record |= {key: getattr(findings, key) for key in _ALWAYS}
    if structure.kind in ("drives", "groups"):
        record["groups"] = findings.groups
    return record


def _listed(value: object) -> object:
    return [_listed(item) for item in value] if isinstance(value, tuple) else value
