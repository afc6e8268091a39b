"""The SQL expressions of --where, --by, --show and --sort.

A user's text is split into tokens, each name of a field is replaced by the SQL that gives it, and
SQLite evaluates the result. The catalogue does this on its own tables, and
evaluator.py on rows that come from the enumerator.
"""

import re
from collections.abc import Callable, Iterable
from typing import NamedTuple

from synth._base.checks import excerpt, shown_value
from synth._base.errors import InputError
from synth.structure.fields import FIELDS, FLAG

Words = str | Iterable[str] | None
Resolve = Callable[[list[str]], str | None]  # the SQL for the parts of a dotted name, if it is ours

KEYWORDS = frozenset(
    """all and as asc between by case cast collate desc distinct else end escape exists false first
    from glob group having in is join last like limit not null nulls on or select then true union
    when where with""".split()  # noqa: SIM905
)
MAX_LENGTH = 100_000  # characters of one option's SQL
_PART = r'[^\W\d]\w*|"(?:[^"]|"")*"'
_NAME = re.compile(rf"(?:{_PART})(?:\.(?:{_PART}))*")
_TOKEN = re.compile(
    r"(?P<comment>--[^\n]*|/\*.*?(?:\*/|\Z))"
    r"|'(?:[^']|'')*'"
    rf"|(?P<name>{_NAME.pattern})"
    r"|\d[\w.]*|[<>!=]+|\S",
    re.DOTALL,
)
_FLAGS = {"yes": "1", "no": "0"}


class Term(NamedTuple):
    """One item of --by or --show: `text`, or `text AS heading`."""

    heading: str
    text: str

    @property
    def is_name(self) -> bool:
        return _NAME.fullmatch(self.text) is not None

    @property
    def is_field(self) -> bool:
        """Whether it is one plain word, which can only be meant as a field."""
        return self.heading == self.text and (self.text.isidentifier() or not self.text)


def quoted(name: str) -> str:
    """A column's name. In double quotes, SQLite would take an unknown one for a string."""
    return "`" + name.replace("`", "``") + "`"


def literal(value: int | str | None) -> str:
    if value is None:
        return "NULL"
    return "'" + value.replace("'", "''") + "'" if isinstance(value, str) else str(int(value))


def tokens(text: str, option: str) -> list[re.Match[str]]:
    """The tokens of a user's SQL, without its comments."""
    if not isinstance(text, str) or "\0" in text or text != text.encode(errors="replace").decode():
        raise InputError(f"{option} takes SQL as text, not {shown_value(text)}")
    if len(text) > MAX_LENGTH:
        raise InputError(f"{option} is limited to {MAX_LENGTH:,} characters")
    return [token for token in _TOKEN.finditer(text) if not token["comment"]]


def split(words: Words, option: str) -> list[str]:
    """Items given in a list, or with commas between them outside brackets and quotes."""
    if words is None:
        return []
    items = []
    for text in words if isinstance(words, Iterable) and not isinstance(words, str) else [words]:
        depth = start = 0
        for token in tokens(text, option):
            depth += (token[0] == "(") - (token[0] == ")")
            if token[0] == "," and depth == 0:
                items.append(text[start : token.start()].strip())
                start = token.end()
        items.append(text[start:].strip())
    return items


def terms(words: Words, option: str) -> list[Term]:
    """The items of --by or --show. A field may be spelled as its selector is, with a hyphen."""
    found: dict[str, Term] = {}
    for text in split(words, option):
        heading, parts = None, tokens(text, option)
        if len(parts) > 2 and parts[-2][0].lower() == "as" and parts[-1]["name"]:
            heading, text = ".".join(parts_of(parts[-1][0])), text[: parts[-2].start()].strip()
        if (field := text.replace("-", "_")).lower() in FIELDS:
            text = field
        term = Term(heading or text, text)
        if option != "--show" and term.heading == "count":
            raise InputError(f"{option}: count is the heading of the counts; choose another")
        if term.heading in found and (option == "--by" or found[term.heading] != term):
            raise InputError(f"{option} names {excerpt(term.heading)} twice")
        found[term.heading] = term
    return list(found.values())


def with_pivot(by: Words, pivot: str | None) -> tuple[list[Term], str | None]:
    """The keys of a count, the pivot among them, and the pivot's heading."""
    keys = terms(by, "--by")
    if pivot is None:
        return keys, None
    across, *more = terms(pivot, "--pivot") or [Term("", "")]
    if more or not across.text:
        raise InputError("--pivot takes one field or expression; give the others to --by")
    for key in keys:
        if across.heading in key:
            return keys, key.heading
    return [*keys, across], across.heading


def parts_of(name: str) -> list[str]:
    """The parts of a dotted name, without their quotes."""
    return [
        part[1:-1].replace('""', '"') if part[0] == '"' else part
        for part in re.findall(_PART, name)
    ]


def translate(text: str, option: str, resolve: Resolve) -> str:
    """One expression as real SQL, in brackets that it cannot leave."""
    found = tokens(text, option)
    words = [token[0] for token in found]
    depth, pieces = 0, []
    for place, token in enumerate(found):
        word = token[0]
        depth += (word == "(") - (word == ")")
        if word == ";" or depth < 0:
            raise InputError(f"{option} takes one SQL expression, and {word!r} would end it")
        before = words[place - 1].lower() if place else ""
        after = words[place + 1].lower() if place + 1 < len(words) else ""
        compared = FIELDS.get(words[place - 2].lower()) if place >= 2 else None
        flag = word.lower().strip("'\"") if compared and compared.form is FLAG else word.lower()
        in_place_of_value = after not in ("(", "by") and before not in ("as", "join")
        if flag in _FLAGS:
            word = _FLAGS[flag]
        elif token["name"] and word.lower() not in KEYWORDS and in_place_of_value:
            word = resolve(parts_of(word)) or word
        gap = text[found[place - 1].end() if place else 0 : token.start()]
        pieces.append(gap + word)
    if depth or not found:
        raise InputError(f"{option} {'has a ( that is never closed' if found else 'is empty'}")
    return f"({''.join(pieces)})"
