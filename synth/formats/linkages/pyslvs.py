"""The mechanism expression of Pyslvs: ``M[J[R, color[Green], P[0, 0], L[ground, crank]], …]``."""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NoReturn

from synth._base.checks import excerpt
from synth._base.errors import InputError

GROUND = "ground"

_TOKEN = re.compile(r"\s+|#\[.*?(?:#\]|\Z)|#[^\n]*|([\[\](),]|[^\s\[\](),#]+)", re.DOTALL)
_NUMBER = re.compile(r"[+-]?(\d+(\.\d*)?|\.\d+)([eE][+-]?\d+)?", re.ASCII)


@dataclass(frozen=True)
class PyslvsJoint:
    """One ``J[…]``. Pyslvs calls the joints P0, P1, … in order."""

    type: str
    """``R``, ``P`` or ``RP`` (a pin in a slot)."""
    links: tuple[str, ...]
    """One link makes a tracer point. The first link of a P or RP carries the guide."""
    at: tuple[float, float]
    angle: float | None
    """Direction of the guide in degrees; None for R."""
    line: int


class _Tokens:
    def __init__(self, text: str, name: str, line: int) -> None:
        self.name, self.line = name, line
        self._rest = self._scan(text, line)
        self.next = ""
        self.take()

    def _scan(self, text: str, line: int) -> Iterator[tuple[str, int]]:
        for match in _TOKEN.finditer(text):
            if match[1]:
                yield match[1], line
            elif match[0].startswith("#[") and not match[0].endswith("#]"):
                raise InputError(
                    f"{self.name}, line {line}: the comment opened by #[ is not closed by #]"
                )
            else:
                line += match[0].count("\n")

    def take(self) -> str:
        token = self.next
        self.next, self.line = next(self._rest, ("", self.line))
        return token

    def fail(self, expected: str) -> NoReturn:
        found = excerpt(self.next) if self.next else "the end of the text"
        raise InputError(
            f"{self.name}, line {self.line}: expected {expected} in the Pyslvs expression, found {found}"
        )

    def expect(self, *tokens: str) -> None:
        for token in tokens:
            if self.next.upper() != token:
                self.fail(repr(token))
            self.take()

    def items(self, close: str = "]") -> Iterator[None]:
        """Stop at each item of a list, which may end with a comma, and take its closing bracket."""
        while self.next != close:
            yield
            if self.next == ",":
                self.take()
            elif self.next != close:
                self.fail(f"',' or {close!r}")
        self.take()

    def word(self, what: str) -> str:
        if self.next in "[](),":  # the empty end of the text too
            self.fail(what)
        return self.take()

    def number(self) -> float:
        text = self.next.replace("−", "-")
        if len(text) > 400 or not _NUMBER.fullmatch(text) or not math.isfinite(float(text)):
            self.fail("a number")
        self.take()
        return float(text)


def looks_like(text: str) -> bool:
    """Whether the text starts, after any comments, as an expression does."""
    tokens = (match[1] for match in _TOKEN.finditer(text) if match[1])
    return [next(tokens, "").upper(), next(tokens, "")] == ["M", "["]


def expressions(
    text: str, name: str = "the expression", line: int = 1
) -> Iterator[list[PyslvsJoint]]:
    """The joints of each expression in clean text that starts at the given line."""
    tokens = _Tokens(text, name, line)
    while True:
        tokens.expect("M", "[")
        yield [_joint(tokens) for _ in tokens.items()]
        if not tokens.next:
            return


def parse(text: str, name: str = "the expression") -> list[PyslvsJoint]:
    """The joints of the one expression in clean text."""
    found = expressions(text, name)
    joints = next(found)
    if next(found, None) is not None:
        raise InputError(f"{name} holds several Pyslvs expressions; keep one")
    return joints


def _joint(tokens: _Tokens) -> PyslvsJoint:
    line = tokens.line
    place = f"{tokens.name}, line {line}"
    tokens.expect("J", "[")
    if tokens.next.upper() not in ("R", "P", "RP"):
        tokens.fail("a joint type (R, P or RP)")
    kind = tokens.take().upper()
    tokens.expect(",")
    numbers: dict[str, list[float]] = {}
    links: list[str] = []
    seen = set()
    for _ in tokens.items():
        key = tokens.next.upper()
        if key not in ("A", "COLOR", "P", "L") or key in seen:
            tokens.fail("A[…], color[…], P[…] or L[…], once each,")
        seen.add(key)
        tokens.expect(key, "[")
        if key == "L":
            links = [tokens.word("a link name") for _ in tokens.items()]
        elif key == "COLOR":
            _skip_colour(tokens)
        else:
            numbers[key] = [tokens.number() for _ in tokens.items()]
    if len(numbers.get("P", ())) != 2:
        raise InputError(f"{place}: a joint needs P[x, y]: two numbers, with decimal points")
    if not links:
        raise InputError(f"{place}: a joint needs L[…] with at least one link")
    if len(set(links)) < len(links):
        twice = next(link for at, link in enumerate(links) if link in links[:at])
        raise InputError(f"{place}: link {excerpt(twice)} is paired with itself")
    if kind == "R" and "A" in numbers:
        raise InputError(f"{place}: A[…] goes with P and RP joints only")
    if kind != "R" and len(numbers.get("A", ())) != 1:
        raise InputError(f"{place}: a {kind} joint needs A[angle], the direction of its guide")
    x, y = numbers["P"]
    return PyslvsJoint(
        kind, tuple(links), (x, y), numbers["A"][0] if "A" in numbers else None, line
    )


def _skip_colour(tokens: _Tokens) -> None:
    if tokens.next == "(":
        tokens.take()
        for _ in tokens.items(")"):
            tokens.number()
    else:
        tokens.word("a colour")
    tokens.expect("]")
