"""Pyslvs: its expression, ``M[J[R, color[Green], P[0, 0], L[ground, crank]], …]``, and its project.

An expression names no inputs. Ours may end in comments such as ``# input: P3 ground rocker``, which
Pyslvs passes over and we read.
"""

import math
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import NoReturn

from synth._base.checks import excerpt
from synth._base.errors import InputError
from synth._base.notes import note
from synth.formats.linkages.documents import DocumentValue, parse_yaml
from synth.formats.linkages.draft import (
    DraftJoint,
    LinkageDraft,
    safe_names,
    spelled,
)
from synth.model.linkage import GROUND, SLOT, is_number
from synth.structure.pair_types import HINGE, SLIDER

CODES = {HINGE: "R", SLIDER: "P", SLOT: "RP"}
"""What Pyslvs and PMKS call the types of joint."""
TYPES = {code: kind for kind, code in CODES.items()}
_UNUSED = {
    "storage": "stored mechanisms",
    "path": "recorded paths",
    "collection": "graph collections",
    "triangle": "synthesis configurations",
    "algorithm": "synthesis results",
}

_PROJECT = re.compile(
    r"""^[ {]*["']?(pyslvs_ver["']? *:|mechanism["']? *:\s*(["']?M\[|- ))""", re.M
)
# The keys are sorted, so long results of synthesis may stand before the mechanism.
_FIRST_KEY = re.compile(
    r"\s*+\{?(algorithm:\s++[-\[]|collection:\s++[-\[]|background:\s|file_type: )"
)
_COMPRESSED = re.compile(r"\s*+\{.*?\b(pyslvs_ver: |mechanism: ['\"]M\[)", re.DOTALL)
_START = re.compile(r"""^[ \t]*+(?:\w++ *[:=] *["']*)?(?=M\s*\[\s*(#|J\s*\[))""", re.M | re.I)
_INPUT = re.compile(r"^# input: (\w+) (\w+) (\w+) *$", re.MULTILINE)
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
            f"{self.name}, line {self.line}: "
            f"expected {expected} in the Pyslvs expression, found {found}"
        )

    def expect(self, *tokens: str) -> None:
        for token in tokens:
            if self.next.upper() != token:
                self.fail(repr(token))
            self.take()

    def items(self, close: str = "]") -> Iterator[None]:
        """Stop at each item of a list, which may end with a comma, and take its last bracket."""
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


def find_expression(text: str) -> str:
    """The text from its first expression on, past a title or `expr = "`, on the same lines."""
    if looks_like(text):
        return text
    match = _START.search(text)
    return (
        "\n" * text.count("\n", 0, match.end()) + text[match.end() :].rstrip("\"' \n")
        if match
        else ""
    )


def is_project(head: str) -> bool:
    """Whether the text is a project, in plain or in compressed YAML."""
    return bool(_PROJECT.search(head) or _FIRST_KEY.match(head) or _COMPRESSED.match(head))


def expressions(text: str, name: str) -> Iterator[tuple[int, LinkageDraft]]:
    """The line and the linkage of each expression in clean text."""
    tokens = _Tokens(text, name, 1)
    first = True
    while first or tokens.next:
        tokens.expect("M", "[")
        line = tokens.line
        draft = _draft((_joint(tokens) for _ in tokens.items()), name)
        if first and not tokens.next:
            for joint, against, link in _INPUT.findall(text):
                found = draft.joints.get(joint)
                if found and against != link and {against, link} <= set(found.links):
                    draft.drive(found, link, against)
        first = False
        yield line, draft


def read_expression(text: str, name: str) -> list[LinkageDraft]:
    return [draft for _, draft in expressions(text, name)]


def read_project(text: str, name: str) -> list[LinkageDraft]:
    project = parse_yaml(text, name)
    mechanism = project["mechanism"]
    if isinstance(mechanism.value, str):
        draft = next(expressions(mechanism.value, f"{name}, key mechanism"))[1]
        draft.source = name
    else:
        draft = _draft(map(_listed_joint, mechanism), name)
    for entry in project["input"]:
        ends = (entry["base"], entry["drive"]) if isinstance(entry.value, dict) else entry.two()
        base, driven = (draft.joints.get(f"P{end.number():.0f}") for end in ends)
        if base is None or driven is None:
            entry.expected("two points of the mechanism")
        moving = [link for link in base.links if link in driven.links and link != GROUND]
        if not moving:
            entry.fail(f"the points {base.name} and {driven.name} share no moving link")
        draft.drive(base, moving[0])
    draft.note_unused(what for key, what in _UNUSED.items() if project[key])
    return [draft]


def _listed_joint(entry: DocumentValue) -> PyslvsJoint:
    """A joint of the early projects, which list keys and values instead of an expression."""
    links = [link.strip() for link in entry["links"].name("").split(",") if link.strip()]
    at = entry["x"].number(), entry["y"].number()
    code = list(TYPES)[entry["type"].index(len(TYPES))]
    return PyslvsJoint(code, tuple(links), at, entry["angle"].number(0), 1)


def _draft(joints: Iterable[PyslvsJoint], name: str) -> LinkageDraft:
    draft = LinkageDraft(name)
    for number, joint in enumerate(joints):
        at, kind = complex(*joint.at), TYPES[joint.type]
        if not all(map(is_number, joint.at)):
            draft.cannot_move(f"the coordinates of P{number} must be below 1e15")
        if kind == HINGE:
            draft.add(DraftJoint(f"P{number}", list(joint.links), at))
        else:
            draft.add_guide(f"P{number}", joint.links, at, kind, joint.angle or 0.0)
    return draft


def _expression(draft: LinkageDraft) -> tuple[list[str], dict[str, str]]:
    """Each joint's text, and the names that Pyslvs can hold for the links."""
    names = safe_names(draft.joints_by_link(), r"[^A-Za-z0-9_]", "pyslvs", r"\d.*")
    joints = []
    for joint in draft.joints.values():
        angle = f"A[{spelled(joint.axis)}], " * (joint.type != HINGE)
        at = f"{spelled(joint.at.real)}, {spelled(joint.at.imag)}"
        links = ", ".join(names[link] for link in joint.links)
        joints.append(f"J[{CODES[joint.type]}, {angle}color[Green], P[{at}], L[{links}]]")
    return joints, names


def write_expression(draft: LinkageDraft) -> str:
    joints, names = _expression(draft)
    number = {name: at for at, name in enumerate(draft.joints)}
    lines = ["M[", ",\n".join(f"    {joint}" for joint in joints), "]"]
    inputs = [(number[drive.joint], *map(names.get, drive.links)) for drive in draft.inputs]
    first = next(iter(draft.joints.values()))
    is_default = first.type == HINGE and inputs == [(0, GROUND, names[first.links[-1]])]
    if not is_default or len(first.links) > 2:
        lines += [f"# input: P{at} {against} {link}" for at, against, link in inputs]
    return "\n".join(lines) + "\n"


def write_project(draft: LinkageDraft) -> str:
    import yaml

    joints, names = _expression(draft)
    number = {name: at for at, name in enumerate(draft.joints)}
    on_link, inputs = draft.joints_by_link(), []
    for drive in draft.inputs:
        joint = draft.joints[drive.joint]
        link = drive.links[drive.links[1] != GROUND]
        others = [other for other in on_link[link] if other is not joint]
        driven = others[:1] if joint.type == HINGE else [joint]
        if not driven:
            note(f"a Pyslvs project cannot drive {link}, which has one point only")
        inputs += [[number[joint.name], number[point.name]] for point in driven]
    project = {
        "mechanism": f"M[{', '.join(joints)}]",
        "links": {name: "White" if name == GROUND else "Blue" for name in names.values()},
        "input": inputs,
    }
    return yaml.safe_dump(project, default_flow_style=None, sort_keys=False)


def _joint(tokens: _Tokens) -> PyslvsJoint:
    line = tokens.line
    place = f"{tokens.name}, line {line}"
    tokens.expect("J", "[")
    if tokens.next.upper() not in TYPES:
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
    if "L" not in seen:
        raise InputError(f"{place}: a joint needs L[…] with at least one link")
    if len(set(links)) < len(links):
        [(twice, _)] = Counter(links).most_common(1)
        raise InputError(f"{place}: link {excerpt(twice)} is paired with itself")
    if TYPES[kind] == HINGE and "A" in numbers:
        raise InputError(f"{place}: A[…] goes with P and RP joints only")
    if TYPES[kind] != HINGE and len(numbers.get("A", ())) != 1:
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
