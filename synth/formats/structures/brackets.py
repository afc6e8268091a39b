"""A streaming parser for nested lists as JSON, Python, NumPy, MATLAB and Mathematica write them."""

import json
import re
from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

from synth._base.checks import excerpt
from synth.formats.structures.draft import Reading
from synth.formats.text import MAX_LINE
from synth.structure.checks import MAX_LINKS, MAX_PAIRS

_CLOSE = {"[": "]", "(": ")", "{": "}"}
_TOKEN = re.compile(
    r"""[ \t]*(?:(?:\#|%|//)[^\n]*)?(?:([\[\](){},;:=\n])"""
    r"""|("(?:[^"\\\n]|\\.)*"|'(?:[^'\\\n]|\\.)*')"""
    r"""|([^\s\[\](){},;:="'\#%][^\s\[\](){},;:="\#%]*)|(.|\Z))"""
)
_NUMBERS_ONLY = re.compile(r"[\[(][\[(][\d, \[\]()]*[\])]$", re.MULTILINE | re.ASCII)
_SQUARE = str.maketrans("()", "[]")
_CONSTANTS = {"null": None, "None": None, "true": 1, "True": 1, "false": 0, "False": 0}
_MAX_DEPTH = 12
_MAX_VALUES = 2 * MAX_LINKS**2
_JSON = json.JSONDecoder()


class Items(list[Any]):
    """A list that knows its line. Plain lists occur too, and are on the line of what holds them."""

    line = 0


class Found(NamedTuple):
    """A value that is not inside another, or one element of a long list of structures."""

    line: int
    value: Any
    title: str | None


def _is_structure(value: object) -> bool:
    if isinstance(value, dict):
        return not {"source", "target"} <= value.keys()
    return isinstance(value, list) and bool(value) and isinstance(value[-1], list)


class Parser:
    """Words and numbers come out as text, except in the plain JSON that a faster parser takes."""

    def __init__(self, pieces: Iterable[str], reading: Reading) -> None:
        self._pieces = iter(pieces)
        self._reading = reading
        self._text, self._at, self._line = "", 0, 1
        self._values = 0

    def _fill(self) -> bool:
        piece = next(self._pieces, "")
        self._text, self._at = self._text[self._at :] + piece, 0
        return bool(piece)

    def _token(self) -> tuple[str, str]:
        """A sign and "", "word" or "text" and its characters, or two empty strings at the end."""
        while True:
            match = _TOKEN.match(self._text, self._at)
            assert match is not None
            unfinished = match.end() == len(self._text) or (
                match[4] and self._text.find("\n", self._at) < 0
            )
            if not unfinished or len(self._text) - self._at > MAX_LINE // 16:
                break
            if not self._fill():
                match = _TOKEN.match(self._text)
                assert match is not None
                break
        self._at = match.end()
        if match[1]:
            self._line += match[1] == "\n"
            return match[1], ""
        if match[2]:
            return "text", _unquoted(match[2])
        if match[4]:
            self._reading.fail(self._line, "a quote is not closed")
        if not match[3] and self._fill():
            self._reading.fail(self._line, "a comment is too long")
        return ("word", match[3]) if match[3] else ("", "")

    def values(self) -> Iterator[Found]:
        """Everything at the top level.

        Words before a bracket, as in ``A = array(``, give the title.
        """
        words: list[str] = []
        title = None
        started = False
        while True:
            line = self._line
            sign, word = self._token()
            if sign in _CLOSE:
                title = title or (" ".join(words) if words and sign != "(" else None)
                started, words = True, []
                for value_line, value in self._top(sign):
                    yield Found(value_line, value, title)
                title = None
            elif sign in ("word", "text"):
                words = [*words[:20], word]
            elif sign in (":", "="):
                title, words = " ".join(words) or title, []
            elif sign in ("\n", ""):
                numbers = sum(any(map(str.isdigit, word)) for word in words)
                # Any other line of words is a title.
                if words and (started or numbers == len(words) or numbers > 5):
                    self._reading.fail(
                        line, f"expected a list in brackets, found {excerpt(' '.join(words))}"
                    )
                if not sign:
                    return
                words = []
            elif sign in ")]}":
                self._reading.fail(line, f"{sign!r} closes no bracket")

    def _top(self, sign: str) -> Iterator[tuple[int, Any]]:
        line = self._line
        self._values = 0
        whole = self._fast(sign, top=True)
        if whole is None:
            whole = Items()
            streamed = False
            items = self._items(sign, whole, 1)
            for item_line, item in items:
                if streamed and isinstance(item, _Key):
                    next(items, None)  # dtype=int8
                elif streamed or (not whole and _is_structure(item)):
                    streamed = True
                    self._values = 0
                    yield item_line, item
                else:
                    whole.append(item)
            if streamed:
                return
            whole = self._finished(whole, sign)
        elif isinstance(whole, list) and whole and _is_structure(whole[0]):
            yield from ((line, item) for item in whole)
            return
        yield line, whole

    def _fast(self, sign: str, *, top: bool = False) -> Any:
        """The value that starts at the bracket just taken, if the json module can parse it; else
        None.
        """
        try:
            if sign == "{":
                value, end = _JSON.raw_decode(self._text, self._at - 1)
                self._line += self._text.count("\n", self._at, end)
                self._at = end
                return value
            match = _NUMBERS_ONLY.match(self._text, self._at - 1) if top else None
            if match is not None and match[0].count("(") == match[0].count(")"):
                value = json.loads(match[0].translate(_SQUARE))
                self._at = match.end()
                return value
        except (ValueError, RecursionError):
            pass
        return None

    def _value(self, sign: str, depth: int) -> Any:
        if depth > _MAX_DEPTH:
            self._reading.fail(self._line, "brackets are nested too deeply")
        value = self._fast(sign) if sign == "{" and depth == 2 else None
        if value is not None:
            return value
        items = Items()
        for _, item in self._items(sign, items, depth):
            items.append(item)
        return self._finished(items, sign)

    def _items(self, opening: str, items: Items, depth: int) -> Iterator[tuple[int, Any]]:
        """The elements up to the closing bracket, with a _Break where a row ends and a _Key before
        a value.
        """
        items.line = self._line
        # A word is held back, since the next sign may make it a key or a function's name.
        word: list[Any] = []
        after_scalar = nested = False
        while True:
            line = self._line
            sign, text = self._token()
            self._values += 1
            if (
                len(items) > (_MAX_VALUES if depth == 1 and after_scalar else 4 * MAX_PAIRS)
                or self._values > _MAX_VALUES * 2
            ):
                self._reading.check_size(line, pairs=MAX_PAIRS + 1)
            if word and sign in (":", "="):
                yield line, _Key(str(word.pop()), sign == "=")
                continue
            if word == ["..."] and sign == "\n" and not nested:  # MATLAB goes on in the next line
                word = []
                continue
            if word and not (sign == "(" and str(word[0])[:1].isalpha()):
                yield line, word[0]
            word = []
            if sign in ("word", "text"):
                word = [_CONSTANTS.get(text, text) if sign == "word" else text]
                after_scalar = True
            elif sign in _CLOSE:
                after_scalar, nested = False, True
                yield line, self._value(sign, depth + 1)
            elif sign == _CLOSE[opening]:
                return
            elif after_scalar and depth == 1 and (sign == ";" or (sign == "\n" and opening == "[")):
                after_scalar = False
                yield line, _Break(line)
            elif sign == ",":
                after_scalar = False
            elif not sign:
                self._reading.fail(items.line, f"the {opening!r} opened here is not closed")
            elif sign not in "\n;":
                self._reading.fail(
                    line,
                    f"expected {_CLOSE[opening]!r} to close the {opening!r} of line {items.line}, "
                    f"found {sign!r}",
                )

    def _finished(self, items: Items, opening: str) -> Any:
        if not any(isinstance(item, _Key | _Break) for item in items):
            # np.int64(3) wraps one value.
            return (
                items[0]
                if opening == "(" and len(items) == 1 and isinstance(items[0], str)
                else items
            )
        result, row = Items(), Items()
        mapping = {}
        result.line = items.line
        rest = iter(items)
        for item in rest:
            if isinstance(item, _Key):
                value = next(rest, item)
                if isinstance(value, _Key | _Break):
                    self._reading.fail(items.line, f"{excerpt(item.name)} has no value")
                if not item.is_keyword:
                    mapping[item.name] = value
            elif isinstance(item, _Break):
                row.line = item.line
                result += [row] if row else []
                row = Items()
            else:
                row.append(item)
        if mapping and (row or result):
            self._reading.fail(items.line, "keys and plain values are mixed in one bracket")
        row.line = self._line if result else items.line
        if result and row:
            result.append(row)
        return mapping or result or row


class _Key(NamedTuple):
    name: str
    is_keyword: bool


class _Break(NamedTuple):
    line: int


def _unquoted(token: str) -> str:
    if "\\" not in token:
        return token[1:-1]
    try:
        return str(json.loads('"' + token[1:-1].replace("\\'", "'") + '"'))
    except ValueError:
        return token[1:-1]
