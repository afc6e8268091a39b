"""What users attach to entries: the results of analyses, and fields of their own."""

import json
import math
import re
import time
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from numbers import Complex, Integral, Real
from typing import Any

from synth._base import progress
from synth._base.checks import shown_value
from synth._base.errors import InputError
from synth._base.version import VERSION
from synth.catalog import entries, schema
from synth.catalog.store import Cells, Store, now
from synth.generate.expressions import KEYWORDS
from synth.structure.model import Structure

Functions = Mapping[str, Callable[[Structure], Any]]
_NAME = re.compile(r"[^\W\d][\w-]{0,63}")
# A field that came later than format 1 is no reason to refuse a name: the user's then hides it.
_TAKEN = {
    *schema.FIRST_FIELDS,
    *KEYWORDS,
    *"classes inputs shard named sort show count columns db rowid yes no".split(),  # noqa: SIM905
}


def check_name(name: object, what: str) -> str:
    if not isinstance(name, str) or not _NAME.fullmatch(name):
        raise InputError(
            f"the name of {what} is a letter and up to 63 more letters, digits, _ or -, "
            f"not {shown_value(name)}"
        )
    return name


def result_row(id: str, analysis: str, parameters: object, values: object) -> Cells:
    """A result as it is stored."""
    check_name(analysis, "an analysis")
    key = _json({} if parameters is None else parameters, "parameters", is_key=True)
    return id, analysis, key, _json(values, "values", is_key=False), VERSION, now()


def attach(
    store: Store, structure: Structure, analysis: str, parameters: object, values: object
) -> None:
    row = result_row(structure.id, analysis, parameters, values)
    with entries.adding(store, structure):
        store.insert("results", [row], replace=True)


@contextmanager
def batches(store: Store) -> Iterator[Callable[[Iterable[Cells]], None]]:
    """Yield a function that takes rows of results for stored structures.

    They are written about once a second, and also when the work is cut off.
    """
    rows: list[Cells] = []
    written = time.monotonic()

    def write() -> None:
        nonlocal written
        if rows:
            with store.transaction():
                store.insert("results", rows, replace=True)
        rows.clear()
        written = time.monotonic()

    def add(more: Iterable[Cells]) -> None:
        rows.extend(more)
        if time.monotonic() - written > 1:
            write()

    try:
        yield add
    finally:
        write()


def results(store: Store, id: str | None, analysis: str | None) -> list[dict[str, Any]]:
    given = {
        name: value for name, value in {"id": id, "analysis": analysis}.items() if value is not None
    }
    where = " AND ".join(f"{name} = ?" for name in given) or "true"
    rows = store.run(
        f"SELECT id, analysis, parameters, result FROM results WHERE {where} ORDER BY rowid",
        [*given.values()],
    )
    return [
        {
            "id": id,
            "analysis": analysis,
            "parameters": json.loads(parameters),
            "values": json.loads(result),
        }
        for id, analysis, parameters, result in rows
    ]


def fields(store: Store, id: str) -> dict[str, Any]:
    """The user's own fields of a structure."""
    return dict(store.run("SELECT field, value FROM computed WHERE id = ? ORDER BY field", [id]))


def check_functions(functions: object) -> Functions:
    if not isinstance(functions, Mapping) or not all(map(callable, functions.values())):
        raise InputError(
            'give fields as a dict of names and functions of a structure, such as {"girth": girth}'
        )
    for name in functions:
        if "-" in check_name(name, "a field") or name.lower() in _TAKEN:
            reason = "SQL reads - as a minus" if "-" in name else "the word has a meaning already"
            raise InputError(f"a field of your own cannot be called {name!r}: {reason}")
    return functions


def compute(store: Store, functions: Functions, table: str, where: str) -> int:
    """Store the functions' values for the matching rows, and return the number of rows."""
    with store.scratch("id") as chosen:
        store.run(f"INSERT INTO {chosen} SELECT id FROM {table} WHERE {where}")
        total = int(store.value(f"SELECT count(*) FROM {chosen}"))
        with progress.task(f"Computing {', '.join(functions)}", total) as advance:
            for number, page in enumerate(store.pages(chosen, "id", 500)):
                rows = list(_values(functions, (Structure._listed(id) for (id,) in page)))
                with store.transaction():
                    # The old values go with the first new ones: a run that is cut off leaves
                    # gaps, and no mixture.
                    for name in functions if number == 0 else ():
                        old = f"field = ? AND id IN {chosen}"
                        store.run(f"DELETE FROM computed WHERE {old}", [name])
                    store.insert("computed", rows, replace=True)
                advance(len(page))
    return total


def _values(functions: Functions, structures: Iterable[Structure]) -> Iterable[Cells]:
    for structure in structures:
        for name, function in functions.items():
            place = f"the field {name} of {structure.id}"
            yield name, structure.id, cell(function(structure), place)


def cell(value: object, place: str) -> Any:
    """The cell of a user's field: a number or text as it is, anything else as JSON."""
    plain = _plain(value, place)
    if isinstance(plain, int) and not -(2**63) <= plain < 2**63:
        raise InputError(f"{place} does not fit in 64 bits; return it as text or as a float")
    return _ENCODER.encode(plain) if isinstance(plain, list | dict) else plain


_ENCODER = json.JSONEncoder(ensure_ascii=False, separators=(",", ":"))


def _json(value: object, what: str, is_key: bool) -> str:
    if not isinstance(value, Mapping):
        raise InputError(f"{what} must be a dict, not {type(value).__name__}")
    return _ENCODER.encode(_plain(value, what, is_key))


def _plain(value: Any, place: str, is_key: bool = False, depth: int = 0) -> Any:
    """What JSON can hold. In a key, equal values get equal text: sorted names, and 2 for 2.0."""
    if type(value) is float and math.isfinite(value) and not (is_key and value.is_integer()):
        return value  # the usual cases first: a survey stores many thousands
    if type(value) is int or (type(value) is str and value.isascii()):
        return value
    if depth > 50:
        raise InputError(f"{place[:60]}… is nested too deeply")
    value = value.tolist() if hasattr(value, "tolist") else value
    if isinstance(value, list | tuple | range):
        return [_plain(item, place, is_key, depth + 1) for item in value]
    if isinstance(value, str):
        return value.encode(errors="backslashreplace").decode()
    if value is None or isinstance(value, bool):
        return value
    if isinstance(value, dict | Mapping):
        items = {
            _plain(str(key), place): _plain(item, f"{place}.{key}", is_key, depth + 1)
            for key, item in value.items()
        }
        return dict(sorted(items.items())) if is_key else items
    if isinstance(value, Integral):
        return int(value)
    if isinstance(value, Real):
        number = float(value)
        whole = is_key and number.is_integer() and abs(number) < 2**53
        return int(number) if whole else number if math.isfinite(number) else None
    if isinstance(value, Complex):
        return _plain([value.real, value.imag], place, is_key, depth)
    raise InputError(
        f"{place} is of type {type(value).__name__}; "
        "store numbers, text, and lists or dicts of them"
    )
