"""What people call pair types and table columns, in English and Russian."""

import re
import unicodedata
from functools import lru_cache

from synth.formats.table import number
from synth.structure.pair_types import PAIR_TYPES

_TYPE_OF = {
    word.casefold(): kind.name
    for kind in PAIR_TYPES.values()
    for word in (kind.name, kind.russian, *kind.words.split())
}
TYPE_LIST = "R (or В), P (or П), G, p4, p3, p2 and p1"

_ROLES = {
    "link": "link|links|body|node|vertex|member|from|to|source|target|src|dst|start|end|first|second|parent|child"
    "|звено|звенья|вершина|от|до|из|начало|конец|первое|второе|glied|barra|构件",
    "type": "type|types|kind|тип|вид|typ|tipo",
    "class": "class|класс",
    "axis": "axis|level|ось|уровень",
    "structure": "structure|chain|mechanism|graph|структура|цепь|механизм|схема",
    "frame": "^frame$|^стойка$",
    "input": "^input$|^вход$",
    "family": "^family$|^семейство$",
    "pair": "pair|joint|edge|пара|пары|кп|шарнир",
    "other": r"no|nr|n|№|#|id|index|number|weight|name|label|remarks?|notes?|comments?|description"
    r"|номер|вес|обозначение|название|примечани[ея]|комментарий",
}
_ROLE_PATTERNS = {
    role: re.compile(rf"(?<![^\W\d_])({_ROLES[role]})(?![^\W\d_])")
    for role in (
        "type",
        "class",
        "axis",
        "frame",
        "input",
        "family",
        "link",
        "structure",
        "pair",
        "other",
    )
}
_TITLE = re.compile(
    r"\b(chains?|mechanisms?|linkages?|bars?|links|pairs|edges|list|matrix|table|report|figure|fig|example"
    r"|цепь|цепи|механизма?|схема|таблица|рис|рисунок|пример|вариант|\w+звенник)\b"
)
_TOTAL = re.compile(r"(total|sum|degree|σ|итого|всего|сумма|степень)\b")
FORMULA = re.compile(r"'*[=+@-]")
"""The start of a name that is written with an apostrophe before it, lest a spreadsheet run it."""
FRAME_NAMES = frozenset(("ground", "frame", "base", "fixed", "стойка", "станина", "корпус"))
_LOOKALIKES = str.maketrans("аеорсухк", "aeopcyxk")


def plain(word: str) -> str:
    """A word without what typists vary: case, width and a closing full stop."""
    return unicodedata.normalize("NFKC", word).casefold().strip().rstrip(".")


def likeness(name: str) -> str:
    """Equal for two names that a reader would take for one."""
    return re.sub(r"[\s_]", "", plain(name)).replace("ё", "е").translate(_LOOKALIKES)


@lru_cache(maxsize=1024)
def pair_type(word: str) -> str | None:
    """The pair type that a word names.

    Bare numbers name none: they may be classes, weights or links.
    """
    return _TYPE_OF.get(re.sub(r" (pair|joint|пара)$", "", plain(word)))


def whole(cell: str) -> int | None:
    """The whole number in a cell, however it is spelled: ``2``, ``2,0``, ``2.0e+00``."""
    if cell.isascii() and cell.isdigit() and len(cell) < 19:
        return int(cell)
    value = number(cell)
    return int(value) if value is not None and value.is_integer() and abs(value) < 1e15 else None


def is_set(cell: str | None) -> bool:
    """Whether a cell or attribute says yes."""
    return cell is not None and plain(cell) not in (
        "",
        "0",
        "0.0",
        "-",
        "false",
        "no",
        "нет",
        "ложь",
    )


def column_role(heading: str) -> str | None:
    """What a column with this heading holds: one of the keys of ``_ROLES``."""
    text = "№" if heading.startswith("№") and len(heading) < 7 else plain(heading)
    text = re.sub("(?<=link)[ab]$", "", text)
    return next((role for role, pattern in _ROLE_PATTERNS.items() if pattern.search(text)), None)


def is_title(text: str) -> bool:
    """Whether the text has a word that titles have and link names do not."""
    return _TITLE.search(plain(text)) is not None


def is_total(cell: str) -> bool:
    """Whether a cell heads a row or column of sums."""
    return _TOTAL.match(plain(cell)) is not None
