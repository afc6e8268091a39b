"""The order of the rows of a count."""

from collections.abc import Iterable
from typing import Any


def in_order(keys: Iterable[tuple[Any, ...]]) -> list[tuple[Any, ...]]:
    """Sorted as SQL sorts: first what has no value, then numbers, then text."""

    def rank(value: object) -> tuple[bool, bool, object]:
        return value is not None, isinstance(value, str), value

    listed = list(keys)
    try:
        return sorted(listed, key=lambda values: list(map(rank, values)))
    except TypeError:
        return listed
