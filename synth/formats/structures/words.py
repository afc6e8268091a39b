"""What people call pair types and table columns, in English and Russian."""

import re
import unicodedata
from functools import lru_cache

from synth.formats.table import number
from synth.structure.pair_types import NAMED_PAIRS, PAIR_LETTERS, PAIR_TYPES

_TYPE_OF = PAIR_LETTERS | {
    word.casefold(): kind.name
    for kind in PAIR_TYPES.values()
    for word in (kind.name, kind.russian, *kind.words.split())
}
del _TYPE_OF["b"]  # it may be the Russian hinge; the other codes of a structure tell
TYPE_LIST = "R (or В), P (or П), G, p4, p3, p2 and p1, and in space H, C, U, S, E, B, L and F"

_ROLES = {
    "link": "link|links|body|bodies|node|vertex|member|members|from|to|source|target|src|dst|start"
    "|end|first|second|parent|child|connects|звено|звенья|звена|звеньев|звеньями|вершина|от|до|из"
    "|начало|конец|первое|второе|glied|glieder|barra|构件",
    "type": "type|types|kind|тип|вид|typ|tipo",
    "class": "class|класс",
    "freedoms": "freedoms?|подвижность|подвижности|подвижностей|свободы",
    "axis": "axis|level|ось|уровень",
    "structure": "structure|chain|mechanism|graph|структура|цепь|механизм|схема",
    "frame": "^frame$|^стойка$",
    "input": "^input$|^вход$",
    "family": "^family$|^семейство$",
    "pair": "pair|joint|edge|пара|пары|кп|шарнир",
    "other": r"no|nr|n|№|#|id|index|number|weight|name|label|remarks?|notes?|comments?|description"
    r"|номер|вес|обозначение|название|наименование|примечани[ея]|комментарий",
}
_ROLE_PATTERNS = {
    role: re.compile(rf"(?<![^\W\d_])({_ROLES[role]})(?![^\W\d_])")
    for role in (
        "type",
        "class",
        "freedoms",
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
    r"\b(chains?|mechanisms?|linkages?|bars?|links|pairs|edges|list|matrix|table|report|figure"
    r"|fig|example|цепь|цепи|механизма?|схема|таблица|рис|рисунок|пример|вариант|\w+звенник)\b"
)
_QUALIFIER = re.compile(
    r"pair|joint|kinematic|lower|class|i?v|i{2,3}|пара|кинематическая|низшая|низш|плоская"
    r"|пространственная|(одно|двух?|тр[её]х)подвижная|класса?|кл"
)
_CLASS_ONLY = re.compile(r"higher|высшая|[pр][1-5]")
_ROMAN = ("i", "ii", "iii", "iv", "v")
_CLASS = re.compile(
    r"(?:class |класс |[pр] ?)?([1-5]|[iі]?v|[iі]{1,3})(?:-?(?:й|ый|го|th))?"
    r"(?: (?:class|класса?|кл))?(?: ?/ ?[1-5])?"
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
    """The pair type that a word or a phrase names, such as "revolute, lower pair".

    Bare numbers name none: they may be classes, weights or links.
    """
    text = plain(word)
    if text in _TYPE_OF or len(text) > 100:
        return _TYPE_OF.get(text)
    parts = [part for part in re.split(r"[\s,;/().]+", text) if part]
    named = [part for part in parts if not _QUALIFIER.fullmatch(part)]
    if len(parts) < 2 or (named and max(map(len, named)) < 2 and len(named) == len(parts)):
        return None  # "r p" may be two names
    # "Higher" and "p5" give only the class, so any other word says more.
    kinds = {_TYPE_OF.get(part) for part in named if not _CLASS_ONLY.fullmatch(part)}
    kinds = kinds or {_TYPE_OF.get(part) for part in named}
    if len(kinds) > 1:  # "ball, planar" names no one pair, but it does name a class
        kinds = {NAMED_PAIRS[kind].type if kind in NAMED_PAIRS else kind for kind in kinds}
    return kinds.pop() if len(kinds) == 1 else None


def is_vague(cell: str) -> bool:
    """Whether a cell in a column of types says something true of pairs, but names no type."""
    parts = [part for part in re.split(r"[\s,;/().]+", plain(cell)) if part]
    return bool(parts) and all(_QUALIFIER.fullmatch(part) for part in parts)


def pair_class(cell: str) -> int | None:
    """The class of a pair, written as ``5``, ``V``, ``p5``, ``5-й класс`` or ``V/1``."""
    if (value := whole(cell)) is not None:
        return value
    match = _CLASS.fullmatch(plain(cell))
    if match is None:
        return None
    return int(match[1]) if match[1].isdigit() else _ROMAN.index(match[1].replace("і", "i")) + 1


def whole(cell: str) -> int | None:
    """The whole number in a cell, however it is spelled: ``2``, ``2,0``, ``2.0e+00``."""
    if cell.isascii() and cell.isdigit() and len(cell) < 19:
        return int(cell)
    value = number(cell)
    return int(value) if value is not None and value.is_integer() and abs(value) < 1e15 else None


def link_name(cell: str) -> str:
    """The link that a cell names: ``2``, ``2,0`` and ``2.0e+00`` are the same one."""
    value = whole(cell)
    return cell if value is None else str(value)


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
