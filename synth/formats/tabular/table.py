"""A table as a value: counts or records that can be pivoted, written, or handed to pandas."""

import io
import os
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from itertools import groupby
from pathlib import Path
from typing import Any

from synth._base.checks import did_you_mean, whole
from synth._base.errors import InputError, WorkError
from synth._base.ordering import in_order
from synth.formats.tabular import writer
from synth.formats.tabular.cells import TOTAL, shown
from synth.formats.tabular.layout import TableStream

COUNT = "count"
MAX_PIVOT_COLUMNS = 1000
_ROWS_IN_NOTEBOOK = 200


class Table(list[dict[str, Any]]):
    """A list of rows, each a dict, that knows its columns and what made it.

    `synth.table`, `synth.census` and `Catalog.table` return one. You can also make one of your
    own rows, to write them in the same formats.

    Args:
        rows: The rows.
        columns: Their keys, in order. By default, all the keys that occur.
        command: The call that made the rows, for `provenance`.

    Attributes:
        columns: The headings.
        command: The call that made the table, or None.

    Example:
        >>> import synth
        >>> print(synth.Table([{"links": 6, "count": 2}]).text("csv"), end="")
        links,count
        6,2
    """

    def __init__(
        self,
        rows: Iterable[Mapping[str, Any]] = (),
        columns: Iterable[str] | None = None,
        command: str | None = None,
    ) -> None:
        super().__init__(map(dict, rows))
        self.columns = list(columns or dict.fromkeys(key for row in self for key in row))
        self.command = command
        self._keys = len(self.columns) - 1 if self.columns[-1:] == [COUNT] else 1
        self._across: str | None = None

    def pivot(self, field: str, *, subtotals: int = 0) -> "Table":
        """Spread a table of counts, so that each value of one field has a column.

        Args:
            field: The column whose values go across.
            subtotals: Add a row of sums below the rows that share their first so many columns.

        Returns:
            A new table, with the sums in its last column and its last row, both named `total`.

        Raises:
            InputError: If there is no such column, no column `count`, or over 1,000 values.

        Example:
            >>> import synth
            >>> counts = synth.table("chains", links="6-8", by="links,tau")
            >>> counts.pivot("tau")[-1]
            {'links': 'total', '3': 11, '4': 7, 'total': 18}
        """
        if COUNT not in self.columns:
            raise InputError("only a table of counts can be pivoted")
        keys = [name for name in self.columns if name != COUNT]
        if field not in keys:
            hint = did_you_mean(field, keys, listing="it has")
            raise InputError(f"--pivot: the table has no column {field!r}{hint}")
        keys.remove(field)
        subtotals = whole(subtotals, "subtotals", 0, max(len(keys) - 1, 0))
        headings = _headings(field, [row[field] for row in self], keys)
        lines: dict[tuple[Any, ...], Counter[str]] = {}
        for row in self:
            line = lines.setdefault(tuple(_frozen(row[name]) for name in keys), Counter())
            line[headings[_frozen(row[field])]] += row[COUNT]

        def summed(names: Sequence[Any], parts: Sequence[Counter[str]]) -> dict[str, Any]:
            sums = {name: sum(part[name] for part in parts) for name in headings.values()}
            blanks = [""] * (len(keys) - len(names))
            named = dict(zip(keys, [*names, *blanks], strict=True))
            return named | sums | {TOTAL: sum(sums.values())}

        rows = []
        for shared, members in groupby(in_order(lines), lambda names: names[:subtotals]):
            group = {names: lines[names] for names in members}
            rows += [summed(names, [line]) for names, line in group.items()]
            if subtotals and len(group) > 1:
                rows.append(summed([*shared, TOTAL], list(group.values())))
        if keys or not rows:
            rows.append(summed([TOTAL][: len(keys)], list(lines.values())))
        table = Table(rows, [*keys, *headings.values(), TOTAL], self.command)
        table._keys, table._across = len(keys), field
        return table

    def text(self, format: str = "table", *, provenance: bool = False) -> str:
        """Return the table as text.

        Args:
            format: `table`, `csv`, `json`, `jsonl`, `markdown` or `latex`.
            provenance: Whether the text says which call and version made it.

        Returns:
            The text, which ends with a new line.

        Raises:
            InputError: If there is no such format of text.

        Example:
            >>> import synth
            >>> print(synth.table("chains", links=8, by="tau").text("markdown"), end="")
            |  tau | count |
            | ---: | ----: |
            |    3 |     9 |
            |    4 |     7 |
        """
        if writer.check_format(format) in writer.BINARY:
            raise InputError(f"{format} is no text; use write() with a file's name")
        stream = io.StringIO()
        self._send(writer.Destination(format, stream, self._source(provenance)))
        return stream.getvalue()

    def write(
        self, path: str | os.PathLike[str], format: str | None = None, *, provenance: bool = False
    ) -> None:
        """Write the table to a file. A failure leaves an older file as it was.

        Args:
            path: The file.
            format: One of those of `text`, or `xlsx` or `parquet`. By default the suffix decides.
            provenance: Whether the file says which call and version made it.

        Raises:
            InputError: If the format is unknown, or the table is too large for a workbook.
            WorkError: If the file cannot be written, or Parquet lacks pyarrow.

        Example:
            >>> import synth
            >>> synth.table("chains", links=8, by="tau").write("chains.xlsx")
        """
        format = writer.format_for(path) if format is None else writer.check_format(format)
        self._send(writer.Destination(format, Path(path), self._source(provenance)))

    def to_pandas(self) -> Any:
        """Return the table as a data frame.

        Returns:
            A `pandas.DataFrame`. Lists become tuples, so that one can group by them.

        Raises:
            WorkError: If pandas is not installed.

        Example:
            >>> import synth
            >>> frame = synth.table("chains", links=8).to_pandas()
            >>> frame.groupby("assortment").size().to_dict()
            {(4, 4): 9, (5, 2, 1): 5, (6, 0, 2): 2}
        """
        try:
            import pandas
        except ImportError:
            raise WorkError(
                "a data frame needs pandas: pip install pandas, or this package's tables extra"
            ) from None
        columns = {name: [_frozen(row.get(name)) for row in self] for name in self.columns}
        return pandas.DataFrame(columns)

    def _source(self, provenance: bool) -> str | None:
        return (self.command or "synth.Table") if provenance else None

    def _send(self, to: writer.Destination) -> None:
        writer.write_table(TableStream.of(self, self.columns, self._keys, self._across), to)

    def __str__(self) -> str:
        return self.text().rstrip("\n")

    def _repr_markdown_(self) -> str | None:
        return self.text("markdown") if len(self) <= _ROWS_IN_NOTEBOOK else None


def of_counts(
    counts: Mapping[tuple[Any, ...], int], headings: Sequence[str], command: str | None = None
) -> Table:
    """A row for each key of `counts`."""
    columns = [*headings, COUNT]
    rows = (dict(zip(columns, (*key, count), strict=True)) for key, count in counts.items())
    return Table(rows, columns, command)


def call_text(function: str, *arguments: object, **keywords: object) -> str:
    """A Python call as its user wrote it, without the keywords that were not given."""
    named = (f"{name}={value!r}" for name, value in keywords.items() if value is not None)
    return f"{function}({', '.join([*map(repr, arguments), *named])})"


def _headings(field: str, values: Sequence[Any], keys: Sequence[str]) -> dict[Any, str]:
    """The heading of each value's column. No two are alike, and none is that of another column."""
    if TOTAL in keys:
        raise InputError(f"--pivot: {TOTAL} heads the sums; rename that column with AS")
    distinct = [value for (value,) in in_order(dict.fromkeys((_frozen(one),) for one in values))]
    if len(distinct) > MAX_PIVOT_COLUMNS:
        raise InputError(
            f"--pivot: {field} has {len(distinct):,} values, and a table has room for "
            f"{MAX_PIVOT_COLUMNS:,}; give it to --by instead"
        )
    taken, headings = {*keys, TOTAL}, {}
    for value in distinct:
        heading = shown(field, value)
        while heading in taken:
            heading += "'"
        taken.add(heading)
        headings[value] = heading
    return headings


def _frozen(value: Any) -> Any:
    return tuple(map(_frozen, value)) if isinstance(value, list | tuple) else value
