"""The package's one writer of TOML: a joint or a wheel to a line, as one would type it.

TOML libraries spread every list over several lines, which makes such a table hard to read and edit.
"""

import json
import re
from collections.abc import Iterable, Mapping
from numbers import Integral, Real
from typing import Any

_BARE_KEY = re.compile("[A-Za-z0-9_-]+")


def toml_text(tables: Mapping[str, Any]) -> str:
    """The text that `tomllib` reads back as `tables`.

    Plain values come first. Then each mapping becomes a `[table]` and each list of mappings a run
    of `[[tables]]`, in the order given. Whatever lies deeper is written on its key's line.

    >>> print(toml_text({"joints": {"A": {"at": [0, 0.5]}}, "name": "crank"}), end="")
    name = "crank"
    <BLANKLINE>
    [joints]
    A = { at = [0, 0.5] }
    """
    plain: dict[str, Any] = {}
    blocks = []
    for key, value in tables.items():
        if isinstance(value, Mapping):
            blocks.append([f"[{_key(key)}]", *_entries(value)])
        elif _is_list_of_tables(value):
            blocks.extend([f"[[{_key(key)}]]", *_entries(table)] for table in value)
        else:
            plain[key] = value
    return "\n\n".join("\n".join(block) for block in [_entries(plain), *blocks] if block) + "\n"


def _is_list_of_tables(value: Any) -> bool:
    if not isinstance(value, list | tuple) or not value:
        return False
    return all(isinstance(item, Mapping) for item in value)


def _entries(table: Mapping[str, Any]) -> list[str]:
    return [f"{_key(key)} = {_value(value)}" for key, value in table.items()]


def _key(key: object) -> str:
    return str(key) if _BARE_KEY.fullmatch(str(key)) else _value(str(key))


def _value(value: Any) -> str:
    if isinstance(value, str | bool):  # JSON's strings are TOML's, but for one control character
        return json.dumps(value, ensure_ascii=False).replace("\x7f", "\\u007f")
    if isinstance(value, Integral):
        return str(int(value))
    if isinstance(value, Real):
        return repr(float(value))
    if isinstance(value, Mapping):
        return "{ " + ", ".join(_entries(value)) + " }" if value else "{}"
    if isinstance(value, Iterable):
        return "[" + ", ".join(map(_value, value)) + "]"
    raise TypeError(f"TOML cannot hold {type(value).__name__}")
