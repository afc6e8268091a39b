"""Tables as Parquet, a group of rows at a time. Values have the types that they have in JSON."""

import json
import tempfile
from collections.abc import Iterable, Iterator, Sequence
from itertools import islice
from typing import Any, BinaryIO, TypeVar

from synth._base.errors import WorkError
from synth.formats.tabular.cells import to_json
from synth.formats.tabular.layout import TableStream
from synth.structure.fields import CYCLE, FIELDS, FLAG, JSON, NUMBERS

T = TypeVar("T")
GROUP = 16_384  # rows held in memory
_NESTED_NUMBERS = ("edges", "hinges", "inputs", "embedding")  # lists of lists, none of them empty

Shape = tuple[int, type]  # the depth of lists, and what the innermost hold


def require_pyarrow() -> Any:
    try:
        import pyarrow
        import pyarrow.compute
        import pyarrow.parquet
    except ImportError:
        raise WorkError(
            "Parquet needs pyarrow: pip install pyarrow, or this package's tables extra"
        ) from None
    return pyarrow


def write_cells(
    rows: Iterable[Sequence[Any]], names: Sequence[str], stream: BinaryIO, made_by: str | None
) -> None:
    """Write rows of the cells of fields, whose types are declared."""
    arrow = require_pyarrow()

    def array(name: str, cells: Sequence[Any]) -> Any:
        form, shape = FIELDS[name].form, _declared(name)
        if shape[0] == 0 and form is not FLAG:
            return arrow.array(cells, _type(shape))
        if name in _NESTED_NUMBERS:
            return _nested_numbers(arrow.array(cells, arrow.string()))
        # Most columns have few distinct cells, so each is decoded once.
        places = {cell: place for place, cell in enumerate(dict.fromkeys(cells))}
        if form is JSON:
            values = json.loads(f"[{','.join(cell or 'null' for cell in places)}]")
        else:
            values = [None if cell is None else form.value(cell) for cell in places]
        return arrow.array(values, _type(shape)).take([places[cell] for cell in cells])

    groups = (list(map(array, names, zip(*group, strict=True))) for group in _groups(rows))
    _write(groups, names, list(map(_declared, names)), stream, made_by)


def write_records(table: TableStream, stream: BinaryIO, made_by: str | None) -> None:
    """Write any rows. A column's type is known only at the end, so they wait in a scratch file."""
    arrow, names = require_pyarrow(), table.columns
    seen: list[set[Shape]] = [set() for _ in names]
    with tempfile.TemporaryFile("w+", encoding="utf-8", errors="backslashreplace") as scratch:
        for group in _groups(table.rows):
            line = to_json([[row.get(name) for row in group] for name in names])
            for shapes, values in zip(seen, json.loads(line), strict=True):
                shapes.update(_shapes(values, 0))
            scratch.write(line + "\n")
        common = list(map(_common, seen))

        def array(values: list[Any], shape: Shape | None) -> Any:
            if shape is None:
                kept = (str, type(None))
                values = [value if isinstance(value, kept) else to_json(value) for value in values]
            return arrow.array(values, _type(shape or (0, str)))

        scratch.seek(0)
        groups = (list(map(array, json.loads(line), common)) for line in scratch)
        _write(groups, names, [shape or (0, str) for shape in common], stream, made_by)


def _nested_numbers(texts: Any) -> Any:
    """Texts such as [[0,1],[1,2]] as lists of lists, with no Python object for any number."""
    arrow = require_pyarrow()
    outer = arrow.compute.split_pattern(arrow.compute.ascii_trim(texts, "[]"), "],[")
    inner = arrow.compute.split_pattern(outer.values, ",").cast(_type((1, int)))
    return arrow.ListArray.from_arrays(outer.offsets, inner, mask=outer.is_null())


def _groups(rows: Iterable[T]) -> Iterator[list[T]]:
    rest = iter(rows)
    return iter(lambda: list(islice(rest, GROUP)), [])


def _declared(name: str) -> Shape:
    form = FIELDS[name].form
    if name in _NESTED_NUMBERS:
        return 2, int
    if form is JSON:
        return int(name == "pair_types"), str  # any other stays JSON text
    if form in (NUMBERS, CYCLE):
        return 1, int
    return 0, bool if form is FLAG else form.column


def _shapes(values: list[Any], depth: int) -> set[Shape]:
    """Those of the values. An empty list has only a depth, and `list` as its type."""
    types = set(map(type, values)) - {type(None)}
    if int in types and any(type(value) is int and abs(value) >= 2**63 for value in values):
        types.add(object)
    shapes = {(depth, held) for held in types}
    if list in types:
        inner = [item for value in values if type(value) is list for item in value]
        shapes |= _shapes(inner, depth + 1)
    return shapes


def _common(shapes: set[Shape]) -> Shape | None:
    """The shape that holds them all. None if there is none: the column then holds JSON text."""
    depth = max((depth + 1 for depth, held in shapes if held is list), default=0)
    leaves = {shape for shape in shapes if shape[1] is not list}
    if leaves == {(depth, int), (depth, float)}:
        return depth, float
    for held in (int, float, bool, str):
        if leaves <= {(depth, held)}:
            return depth, held
    return None


def _type(shape: Shape) -> Any:
    arrow, (depth, held) = require_pyarrow(), shape
    types = {int: arrow.int64, float: arrow.float64, bool: arrow.bool_, str: arrow.string}
    return types[held]() if depth == 0 else arrow.list_(_type((depth - 1, held)))


def _write(
    groups: Iterable[list[Any]],
    names: Sequence[str],
    shapes: Sequence[Shape],
    stream: BinaryIO,
    made_by: str | None,
) -> None:
    arrow = require_pyarrow()
    columns = list(zip(names, map(_type, shapes), strict=True))
    schema = arrow.schema(columns, metadata={"made_by": made_by} if made_by else None)
    with arrow.parquet.ParquetWriter(stream, schema) as writer:
        for arrays in groups:
            writer.write_table(arrow.table(arrays, schema=schema))
