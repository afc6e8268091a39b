"""A selector's value, as typed on the command line or given in Python or TOML."""

import re
from collections.abc import Iterable
from itertools import groupby, islice
from typing import Any

from synth._base.checks import whole
from synth._base.errors import InputError

LARGEST = 1000
_RANGE = re.compile(r"([0-9]{1,30})(?:\s*(?:-|–|\.\.)\s*([0-9]{1,30}))?")


def option(name: str) -> str:
    return "--" + name.replace("_", "-")


def numbers(name: str, value: Any) -> frozenset[int]:
    """A number, a collection of them, or text such as `4,8` or `4-12`.

    Of a huge range, only the two ends count.
    """
    found: set[int] = set()
    if isinstance(value, str):
        for part in value.split(","):
            match = _RANGE.fullmatch(part.strip())
            if match is None:
                raise InputError(
                    f"{option(name)} takes whole numbers from 0, such as 6, 4,8 or 4-12, "
                    f"not {value!r}"
                )
            low, high = int(match[1]), int(match[2] or match[1])
            if low > high:
                raise InputError(
                    f"{option(name)} {part.strip()} is an empty range; write {high}-{low}"
                )
            found.update(range(low, min(high, LARGEST)), [high])
    elif isinstance(value, Iterable) and getattr(value, "ndim", None) != 0:
        for item in islice(value, LARGEST + 2):
            found |= numbers(name, item)
    else:
        found.add(whole(value, option(name)))
    if not found:
        raise InputError(f"{option(name)} is empty")
    if min(found) < 0:
        raise InputError(f"{option(name)} cannot be negative")
    return frozenset(found)


def sequence(name: str, value: Any) -> tuple[int, ...]:
    """Numbers whose order matters."""
    if isinstance(value, str):
        if not re.fullmatch(r"\s*[0-9]{1,9}(\s*,\s*[0-9]{1,9})*\s*", value):
            raise InputError(
                f"{option(name)} takes whole numbers with commas between, such as 5,2,1, "
                f"not {value!r}"
            )
        return tuple(map(int, value.split(",")))
    found = tuple(
        whole(item, option(name)) for item in (value if isinstance(value, Iterable) else [value])
    )
    if not found or min(found) < 0:
        raise InputError(f"{option(name)} takes one or more whole numbers from 0")
    return found


def flag(name: str, value: object) -> bool:
    word = str(value).strip().lower()
    if word not in ("yes", "true", "1", "no", "false", "0"):
        raise InputError(f"{option(name)} takes yes or no, not {value!r}")
    return word in ("yes", "true", "1")


def shard(value: Any) -> tuple[int, int]:
    text = "/".join(map(str, value)) if isinstance(value, tuple | list) else str(value)
    match = re.fullmatch(r"\s*([0-9]{1,9})\s*/\s*([0-9]{1,9})\s*", text)
    if match is None or int(match[1]) >= int(match[2]):
        raise InputError(f"--shard takes I/N with I from 0 to N − 1, such as 0/8, not {value!r}")
    return int(match[1]), int(match[2])


def spell(values: Iterable[int]) -> str:
    """The text that numbers() reads back."""
    runs = [
        [value for _, value in run]
        for _, run in groupby(enumerate(sorted(values)), lambda at: at[1] - at[0])
    ]
    return ",".join(
        f"{run[0]}-{run[-1]}" if len(run) > 2 else ",".join(map(str, run)) for run in runs
    )
