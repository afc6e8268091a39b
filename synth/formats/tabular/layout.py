"""What every format is told of a table."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import chain, islice

from synth.formats.tabular.cells import SAMPLE, Record, numeric_columns, printable, shown


@dataclass(frozen=True)
class TableStream:
    """A table whose rows can be read once. `head` holds the first of them."""

    columns: Sequence[str]
    head: Sequence[Record]
    rows: Iterator[Record]
    keys: int = 1  # the leading columns that name a row
    across: str | None = None  # in a pivot, the field whose values head the other columns

    @classmethod
    def of(
        cls,
        rows: Iterable[Record],
        columns: Sequence[str] | None = None,
        keys: int = 1,
        across: str | None = None,
    ) -> "TableStream":
        """Without `columns`, they are the keys of the first rows."""
        rest = iter(rows)
        head = list(islice(rest, SAMPLE))
        columns = columns or list(dict.fromkeys(key for row in head for key in row))
        return cls(columns, head, chain(head, rest), keys, across)

    @property
    def numeric(self) -> list[bool]:
        return numeric_columns(self.head, self.columns)

    @property
    def headings(self) -> list[str]:
        """For people. The corner of a pivot names both its rows and its columns."""
        headings = list(map(printable, self.columns))
        if self.across is not None and self.keys:
            headings[self.keys - 1] += "\\" + printable(self.across)
        return headings

    def texts(self, row: Record) -> list[str]:
        """The cells of a row, for people."""
        return [shown(name, row.get(name)) for name in self.columns]
