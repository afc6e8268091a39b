"""The target of a fit, from a table, from a drawing, or from rows of numbers."""

import io
import math
import os
import re
from collections.abc import Iterable, Mapping, Sequence
from itertools import pairwise
from typing import Any, NamedTuple, TypeAlias

from synth._base.checks import excerpt
from synth._base.errors import InputError
from synth._base.notes import note
from synth.formats import outlines
from synth.formats.linkages.load_table import read_numbers, unit_of
from synth.formats.text import Source, byte_chunks, gather, source_name
from synth.model.linkage import is_number
from synth.model.target import CURVE, FUNCTION, POINTS, POSES, Target

TargetSource: TypeAlias = Source | Iterable[Any] | Mapping[str, Any]
MAX_TARGETS, MAX_CURVE_POINTS, MAX_FILE = 500, 100_000, 32 << 20
_COLUMNS = {
    POINTS: ("x", "y", "input"),
    CURVE: ("x", "y"),
    POSES: ("x", "y", "angle", "input"),
    FUNCTION: ("input", "output"),
}
_NEEDED = {POINTS: 2, CURVE: 2, POSES: 3, FUNCTION: 2}
_FEWEST = {POINTS: 3, CURVE: 3, POSES: 2, FUNCTION: 3}
_TITLES = {
    "x": "x px tx х",
    "y": "y py ty у",
    "input": "input in crank crankangle inputangle вход",
    "output": "output out outputangle выход",
    "angle": "angle угол",
}
_MILLIMETRES = {"mm": 1.0, "cm": 10.0, "m": 1000.0, "in": 25.4}


class _Columns(NamedTuple):
    """Numbers and units by the meaning of their column, and the place of each row."""

    numbers: dict[str, list[float]]
    units: dict[str, str]
    places: list[str]


def read_target(task: str, source: TargetSource, *, is_open: bool = False) -> Target:
    """Read and check the target of a task other than `cycle`."""
    given: Any = source
    if isinstance(given, str | os.PathLike | bytes) or hasattr(given, "read"):
        name = source_name(given)
        columns = _of_file(task, gather(byte_chunks(given), name, MAX_FILE), name)
    else:
        name = "the target"
        columns = _of_rows(task, given)
    unit, numbers = _in_common_units(task, columns, name)
    most = MAX_CURVE_POINTS if task == CURVE else MAX_TARGETS
    if len(columns.places) > most:
        advice = "; for a dense path use `fit curve`" * (task == POINTS)
        raise InputError(
            f"{name} has {len(columns.places):,} rows, but the limit for {task} is {most:,}{advice}"
        )
    rows, kept = _without_repeats(list(zip(*numbers.values(), strict=True)), "input" in numbers)
    is_closed = "input" not in numbers and len(kept) > 2 and kept[0] == kept[-1] and not is_open
    if is_closed:
        kept.pop()
    found = dict(zip(numbers, zip(*kept, strict=True), strict=True)) if kept else {}
    fewest = 2 if is_open else _FEWEST[task]
    if len(kept) < fewest:
        raise InputError(
            f"{name} has {len(kept)} different row{'s' * (len(kept) != 1)}, "
            f"but {task} needs at least {fewest}"
        )
    target = Target(
        task,
        name,
        tuple(map(complex, found.get("x", ()), found.get("y", ()))),
        found.get("input", ()),
        found.get("angle") or found.get("output", ()),
        not is_open if task == CURVE else is_closed,
        unit,
        input_slides=unit_of(columns.units.get("input", "")) in _MILLIMETRES,
        output_slides=unit_of(columns.units.get("output", "")) in _MILLIMETRES,
        rows=() if task == CURVE else tuple(rows),
    )
    _check(target, columns.places)
    return target


def _of_file(task: str, data: bytes, name: str) -> _Columns:
    if outline := outlines.read_outline(data, name):
        if task != CURVE:
            raise InputError(f"{name} is a drawing, which only `fit curve` takes; give a table")
        numbers = {"x": [p.real for p in outline.points], "y": [p.imag for p in outline.points]}
        return _Columns(numbers, dict.fromkeys("xy", outline.unit), [""] * len(outline.points))
    stream = io.BytesIO(data)
    stream.name = name
    table = read_numbers(stream)
    chosen = _choose_columns(task, table.header, table.rows, name)
    return _Columns(
        {key: [row[at] for row in table.rows] for key, at in chosen.items()},
        {key: table.units[at] for key, at in chosen.items() if at < len(table.units)},
        [f"line {line}" for line in table.lines],
    )


def _of_rows(task: str, given: Any) -> _Columns:
    """Rows of numbers, complex points, or columns by name as in a dict or a data frame."""
    try:
        header = [str(key) for key in given] if hasattr(given, "keys") else []
        items = zip(*(given[key] for key in given), strict=True) if header else given
        rows = [[row.real, row.imag] if isinstance(row, complex) else list(row) for row in items]
    except (TypeError, ValueError):
        raise InputError(
            "the target must be a file, rows of numbers, or columns of equal length by name"
        ) from None
    for at, row in enumerate(rows, 1):
        if len(row) != len(rows[0]) or not all(map(is_number, row)):
            raise InputError(f"row {at} of the target is not {len(rows[0])} finite numbers")
    if not rows:
        raise InputError("the target has no rows")
    parts = [re.fullmatch(r"([^(\[]*)[(\[]?(.*?)[)\]]?", title, re.DOTALL) for title in header]
    titles, units = ([part[k].strip() for part in parts if part] for k in (1, 2))
    chosen = _choose_columns(task, titles, rows, "the target")
    return _Columns(
        {key: [float(row[at]) for row in rows] for key, at in chosen.items()},
        {key: units[at] for key, at in chosen.items() if units},
        [f"row {at}" for at in range(1, len(rows) + 1)],
    )


def _meaning(task: str, title: str) -> str | None:
    word = re.sub(r"[\W_]", "", re.sub(r"[\s_/](mm|cm|m|deg|rad)$", "", title.casefold()))
    found = next((key for key, words in _TITLES.items() if word in words.split()), None)
    if task == FUNCTION:
        return {"x": "input", "y": "output"}.get(found or "", found)
    return "input" if task == POINTS and found == "angle" else found


def _choose_columns(
    task: str, header: Sequence[str], rows: Sequence[Sequence[float]], name: str
) -> dict[str, int]:
    """By their titles where those are known, and else in the usual order."""
    keys, needed, width = _COLUMNS[task], _NEEDED[task], len(rows[0])
    meanings = [_meaning(task, title) for title in header]
    for key in keys:
        if meanings.count(key) > 1:
            raise InputError(f"{name} has two columns for {key}")
    chosen = {key: meanings.index(key) for key in keys if key in meanings}
    spare = [at for at in range(width) if at >= len(meanings) or meanings[at] is None]
    missing = [key for key in keys[:needed] if key not in chosen]
    counts = {row[0] - at for at, row in enumerate(rows)} in ({0}, {1})
    if counts and spare[:1] == [0] and len(spare) > (len(missing) if header else len(keys)):
        spare.pop(0)  # it numbers the rows
    if not header:
        missing = list(keys[: max(needed, len(spare))])
    if len(spare) < len(missing) or (missing and len(spare) > len(missing)):
        has = ", ".join(map(excerpt, header[:8])) or f"{width} without titles"
        more = f", and may have {keys[-1]}" * (len(keys) > needed)
        raise InputError(
            f"{name}: {task} needs the columns {', '.join(keys[:needed])}{more}; it has {has}"
        )
    for at in spare[len(missing) :]:
        if len({row[at] for row in rows}) > 1:
            note(f"the column {excerpt(header[at])} of {name} is not used")
    chosen |= dict(zip(missing, spare, strict=False))
    return {key: chosen[key] for key in keys if key in chosen}


def _in_common_units(
    task: str, columns: _Columns, name: str
) -> tuple[str | None, dict[str, list[float]]]:
    """Angles in degrees, and lengths in the unit of the first."""
    common, numbers = None, {}
    for key, values in columns.numbers.items():
        unit, factor = unit_of(columns.units.get(key, "")), 1.0
        if unit in _MILLIMETRES and (key in ("x", "y") or task == FUNCTION):
            common = common or unit
            factor = _MILLIMETRES[unit] / _MILLIMETRES[common]
        elif unit in ("deg", "rad") and key not in ("x", "y"):
            factor = math.degrees(1) if unit == "rad" else 1.0
        elif unit:
            wanted = "a length" if key in ("x", "y") else "an angle"
            raise InputError(f"{name}: the column {key} is in {unit}, but it must be {wanted}")
        numbers[key] = [value * factor for value in values]
    return common, numbers


def _without_repeats(
    given: list[tuple[float, ...]], is_timed: bool
) -> tuple[list[int], list[tuple[float, ...]]]:
    """Without timing only a row that repeats the one before is dropped: a path may cross itself."""
    rows: list[int] = []
    kept: list[tuple[float, ...]] = []
    places: dict[tuple[float, ...], int] = {}
    for row in given:
        if not (row in places if is_timed else kept[-1:] == [row]):
            places[row] = len(kept)
            kept.append(row)
        rows.append(places[row])
    return rows, kept


def _check(target: Target, places: Sequence[str]) -> None:
    name, inputs, points = target.name, target.inputs, target.points
    for at, value in enumerate(inputs):
        if (first := inputs.index(value)) < at:
            here, there = (places[target.rows.index(row)] for row in (at, first))
            raise InputError(f"{name}, {here}: the input {value:g} has another target at {there}")
    if inputs and not target.input_slides and (span := max(inputs) - min(inputs)) > 360 + 1e-6:
        raise InputError(f"{name}: the inputs span {span:g}°, but the limit is one turn")
    for column in (points, inputs, target.values):
        spread = max((abs(value - column[0]) for value in column), default=0)
        if 0 < spread < max(1e-9 * abs(column[0]), 1e-12):
            raise InputError(f"{name}: the numbers differ too little to be told apart")
    if len(set(points or target.values)) < 2:
        advice = ", so one hinge there guides the body" * (target.task == POSES)
        raise InputError(f"{name}: the {'point' if points else 'output'} never moves{advice}")
    if target.task == CURVE and target.is_closed:
        sides = [abs(b - a) for a, b in pairwise(points)]
        if (gap := abs(points[-1] - points[0])) > 3 * max(sides) and gap > sum(sides) / 8:
            note(
                f"the ends of {name} are far apart, and a straight line closes it; "
                "for a stretch of a curve give --open"
            )
