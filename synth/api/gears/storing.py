"""Attaching the result of a gear method to the catalogue entry of its train."""

import functools
import inspect
import os
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import closing
from fractions import Fraction
from numbers import Real
from typing import Any, ParamSpec, TypeAlias, TypeVar

from synth._base.arguments import exact
from synth.model.train import Record, spur_stages
from synth.structure.model import Structure

FileName: TypeAlias = str | os.PathLike[str]
Entries: TypeAlias = Iterable[tuple[Structure | str, Record]]
"""Structures or their ids, each with the values to attach to it."""

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")

# These say where a result goes, and have no bearing on it.
_OUTLETS = (
    "db",
    "plot",
    "points",
    "save",
    "dxf",
    "svg",
    "animate",
    "backlash",
    "progress",
    "cancel",
)


def attaching(
    analysis: str, entries: Callable[[Record, Any], Entries]
) -> Callable[[Callable[Arguments, Result]], Callable[Arguments, Result]]:
    """Make a function obey its argument ``db``, which it need not read.

    ``entries`` gets the arguments by name, which it may amend, and the result. The arguments are
    stored as the parameters of the analysis.
    """

    def decorate(function: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
        @functools.wraps(function)
        def call(*positional: Arguments.args, **keywords: Arguments.kwargs) -> Result:
            db: Any = keywords.get("db")
            if db is None:
                return function(*positional, **keywords)
            from synth.catalog.catalog import Catalog  # slow to load
            from synth.catalog.store import Store

            with closing(Store(db)) as store:
                store.prepare()  # a wrong name must not cost a search
            bound = inspect.signature(function).bind(*positional, **keywords)
            bound.apply_defaults()
            for name, value in bound.arguments.items():
                if isinstance(value, Iterator) and not hasattr(value, "read"):
                    bound.arguments[name] = list(value)
            result = function(*bound.args, **bound.kwargs)
            given = {name: value for name, value in bound.arguments.items() if name not in _OUTLETS}
            found = list(entries(given, result))
            parameters = _plain(given)
            with Catalog(db) as catalog:
                for structure, values in found:
                    values = {key: value for key, value in values.items() if key != "id"}
                    catalog.attach(structure, analysis, parameters, values)
            return result

        return call

    return decorate


def on_one_mesh(_: Record, result: Record | list[Record]) -> Entries:
    """A check of a single part belongs to the train of one mesh."""
    return [(spur_stages(1).structure, best_of(result) if isinstance(result, list) else result)]


def best_of(rows: list[Record]) -> Record:
    """The first row, so that queries can sort by it, with all of them under "rows"."""
    return rows[0] | {"rows": rows}


def _plain(value: object, name: str = "") -> Any:
    """An argument as JSON can hold it. A ratio is a number, however it was written."""
    if isinstance(value, Mapping):
        return {str(key): _plain(item, str(key)) for key, item in value.items()}
    if isinstance(value, Fraction) or (isinstance(value, str) and name.startswith("ratio")):
        return float(exact(name, value))
    if isinstance(value, Iterable) and not isinstance(value, str | bytes):
        return [_plain(item) for item in value]
    return value if value is None or isinstance(value, Real) else str(value)
