"""`identify` and `compare`: what the structures are that a user brings."""

import os
from collections.abc import Iterable, Iterator, Sequence
from contextlib import AbstractContextManager, nullcontext
from itertools import islice
from typing import Any

from synth._base.calls import public_call
from synth._base.checks import excerpt
from synth._base.errors import InputError
from synth._base.notes import note
from synth._base.progress import Cancel, Progress, task
from synth.catalog.catalog import Catalog
from synth.formats.structures.reader import Entry, entries, read_one
from synth.identification.comparison import comparison
from synth.identification.findings import Findings
from synth.structure.describe import MATRICES, matrices
from synth.structure.fields import FIELDS
from synth.structure.ids import NEIGHBOURS
from synth.structure.invariants import MOST_LINKS_IN_MATRIX
from synth.structure.link_names import Name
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
KEYS = (*FIELDS, "names", "line", "title", *_WHERE_THEY_APPLY, *_ALWAYS, "groups", *MATRICES)
"""All that a record can have."""


@public_call
def identify(
    source: object,
    *,
    fields: Sequence[str] | str | None = None,
    any_input: bool = False,
    db: str | os.PathLike[str] | None = None,
    progress: Progress | None = None,
    cancel: Cancel | None = None,
    **options: Any,
) -> Iterator[dict[str, Any]]:
    """Say what each structure of a source is.

    A record has the structure's fields, and findings in the user's own names of the links: a
    smallest `rigid_part` if it is `degenerate`, the `mobility` by rank, the `redundant`
    constraints, the distinct `frames` and `drives`, and with a frame and inputs the Assur `groups`.

    Args:
        source: Anything that `synth.read` takes.
        fields: The keys to give. Only these are worked out, which is quicker.
        any_input: Let the drives have inputs between moving links too.
        db: The catalogue whose entry goes under the key `catalog`. By default it is $SYNTH_DB or
            else catalog.db, if that exists.
        progress: A function of (description, done, total), called as the work goes on.
        cancel: An event that stops the work when it is set.
        **options: Those of `synth.read`, such as `frame` and `inputs`.

    Returns:
        An iterator with a record for each structure. A degenerate one is a result, not an error.

    Raises:
        InputError: The source cannot be read, or a field is unknown.

    Example:
        >>> [found] = synth.identify([(1, 2), (2, 3), (3, 4), (4, 1)], frame=1, inputs=[(1, 2)])
        >>> found["mobility"], found["groups"]
        (1, [{'links': [3, 4], 'assur_class': 2, 'outputs': 2}])
    """
    keys = None if fields is None else check_fields(fields)
    options.setdefault("skip_bad", False)
    found = entries(source, **options)
    return describe(found, keys, any_input=any_input, db=db)


@public_call
def compare(
    first: object,
    second: object = None,
    *,
    as_chains: bool = False,
    other_frame: Name | None = None,
    other_inputs: Sequence[Name | Sequence[Name]] = (),
    **options: Any,
) -> dict[str, Any]:
    """Tell whether two structures are the same, and which link of one is which of the other.

    Args:
        first: Anything that `synth.read` takes. It holds one structure, or both.
        second: The other source, if the first holds only one structure.
        as_chains: Set frames, inputs and embeddings aside. Pair types must always match.
        other_frame: The frame of the second structure, if `frame` does not name it.
        other_inputs: The inputs of the second structure, if `inputs` does not name them.
        **options: Those of `synth.read`, for both sources.

    Returns:
        A dictionary with `same`, the two `ids`, and either a `mapping` from the links of the first
        to those of the second, by their names, or the plainest `reason` that there is none.

    Raises:
        InputError: A source cannot be read, or there are not exactly two structures.

    Example:
        >>> synth.compare("c3n4-mk", b"a b\\nb c\\nc d\\nd e\\ne a")["reason"]
        'the number of links is 4 in the first and 5 in the second'
    """
    others = options | ({} if other_frame is None else {"frame": other_frame, "inputs": ()})
    others |= {"inputs": other_inputs} if other_inputs else {}
    if second is None:
        unmarked = {key: value for key, value in options.items() if key not in ("frame", "inputs")}
        both = [entry.structure for entry in islice(entries(first, **unmarked), 3)]
        if len(both) != 2:
            held = "only one structure" if len(both) < 2 else "more than two structures"
            raise InputError(
                f"the source holds {held}; compare needs two sources, or one with exactly two"
            )
        first, second = both
    elif isinstance(first, str) and first == "-" == second:
        raise InputError(
            "standard input can be read only once; give - alone if it holds both structures"
        )
    return comparison(read_one(first, **options), read_one(second, **others), as_chains)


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
        task("Identifying") as advance,
    ):
        for entry in found:
            yield _record(entry, keys, any_input, catalog)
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


def _record(
    entry: Entry, keys: Sequence[str] | None, any_input: bool, catalog: Catalog | None
) -> dict[str, Any]:
    structure = entry.structure
    if structure.kind in NEIGHBOURS:  # the findings are in the terms of our own kinds
        structure = structure.replace(kind=None)
    findings = Findings(structure, any_input)

    def value(key: str) -> Any:
        if key in FIELDS or key in MATRICES:
            return _listed(getattr(structure, key))
        if key == "catalog":
            return _catalogued(structure, catalog)
        return getattr(entry if key in ("line", "title") else findings, key)

    if keys is not None:
        return {key: value(key) for key in keys}
    record = structure.record(every=structure.size <= MOST_LINKS_IN_MATRIX) | matrices(structure)
    record["names"] = findings.names
    for key in ("line", "title", *_WHERE_THEY_APPLY):
        if (found := value(key)) is not None:
            record[key] = found
    record |= {key: value(key) for key in _ALWAYS}
    if structure.kind in ("drives", "groups"):
        record["groups"] = findings.groups
    return record


def _catalogued(structure: Structure, catalog: Catalog | None) -> dict[str, Any] | None:
    """What the catalogue's entry adds to the structure's own fields."""
    if catalog is None:
        return None
    if structure.named is not structure and catalog.get(structure.named) is not None:
        structure = structure.named
    if (entry := catalog.get(structure)) is None:
        return None
    return {
        "db": str(catalog.path),
        "id": entry["id"],
        "fields": {key: entry[key] for key in entry if key not in FIELDS and key != "fault"},
        "results": [
            {key: value for key, value in result.items() if key != "id"}
            for result in catalog.results(structure)
        ],
    }


def _listed(value: object) -> object:
    return [_listed(item) for item in value] if isinstance(value, tuple) else value
