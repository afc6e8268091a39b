"""JSON, YAML and XML from other programs, parsed within limits and never executed or followed."""

import json
import re
from collections.abc import Iterator
from itertools import accumulate
from typing import Any, NoReturn
from xml.etree.ElementTree import Element, ParseError

from synth._base.checks import excerpt
from synth._base.errors import InputError
from synth.formats.table import number
from synth.model.linkage import is_number

MAX_DEPTH = 100
"""Levels of nesting in JSON and YAML."""
MAX_XML_DEPTH = 300
"""MJCF nests each body in the one before it."""
_MAX_NAME = 200

_NO_TEXT = re.compile(r"[\x00-\x1f\x7f\ud800-\udfff]")
_JSON_SIGN = re.compile(r'"(?:[^"\\]++|\\.)*+"?|([\[\]{}])', re.DOTALL)
_XML_REMARK = re.compile(r"<!--.*?(?:-->|\Z)|<\?.*?(?:\?>|\Z)", re.DOTALL)
_XML_PREFIX = re.compile(r"(</?[\w.-]++):|(\s[\w.-]++):(?=[\w.-]++\s*+=\s*+[\"'])")
_XML_ROOT = re.compile(r"\s*+(?:<!DOCTYPE[^>\[]*+(?:\[[^\]]*+\])?\s*+>\s*+)?<([\w.:-]+)")


class DocumentValue:
    """A value of a document, which knows its own place for messages."""

    def __init__(self, value: Any, source: str, path: str = "") -> None:
        self.value, self.source, self.path = value, source, path

    def fail(self, cause: str) -> NoReturn:
        raise InputError(f"{self.source}: {self.path + ': ' if self.path else ''}{cause}") from None

    def expected(self, what: str) -> NoReturn:
        found = "nothing" if self.value is None else excerpt(self.value)
        self.fail(f"expected {what}, found {found}")

    def __bool__(self) -> bool:
        return bool(self.value)

    @property
    def given(self) -> bool:
        return self.value is not None

    def table(self) -> dict[str, Any]:
        if self.given and not isinstance(self.value, dict):
            self.expected("keys and values")
        return self.value or {}

    def __getitem__(self, key: str) -> "DocumentValue":
        path = f"{self.path}.{' '.join(key.split())[:40]}".lstrip(".")
        return DocumentValue(self.table().get(key), self.source, path)

    def first_of(self, *keys: str) -> "DocumentValue":
        """The value under the first of the keys that is there."""
        return self[next((key for key in keys if self[key].given), keys[0])]

    def __iter__(self) -> Iterator["DocumentValue"]:
        if self.given and not isinstance(self.value, list):
            self.expected("a list")
        for at, item in enumerate(self.value or ()):
            yield DocumentValue(item, self.source, f"{self.path}[{at}]")

    def number(self, default: float | None = None) -> float:
        value = self.value if self.given else default
        value = number(value.strip()) if isinstance(value, str) else value
        if value is None or not is_number(value):
            self.expected("a number below 1e15")
        return float(value)

    def index(self, count: int) -> int:
        """A place in a list of joints."""
        value = self.number()
        if not value.is_integer() or not 0 <= value < count:
            self.expected(f"the number of a joint, from 0 to {count - 1}")
        return int(value)

    def two(self) -> tuple["DocumentValue", "DocumentValue"]:
        if not isinstance(self.value, list) or len(self.value) != 2:
            self.expected("a list of two values")
        first, second = self
        return first, second

    def point(self) -> complex:
        return complex(*(part.number() for part in self.two()))

    def name(self, default: str | None = None) -> str:
        value = default if self.value in (None, "") else self.value
        name = " ".join(str(value).split()) if isinstance(value, str | int) else ""
        if (not name and default != "") or len(name) > _MAX_NAME or _NO_TEXT.search(name):
            self.expected(f"a name of up to {_MAX_NAME} letters")
        return name


def parse_json(text: str, source: str) -> DocumentValue:
    signs = (match[1] for match in _JSON_SIGN.finditer(text) if match[1])
    if max(accumulate(1 if sign in "[{" else -1 for sign in signs), default=0) > MAX_DEPTH:
        raise InputError(f"{source}: brackets are nested deeper than the limit of {MAX_DEPTH}")
    try:
        return DocumentValue(json.loads(text), source)
    except json.JSONDecodeError as error:
        raise InputError(f"{source}, line {error.lineno}: not valid JSON: {error.msg}") from None
    except ValueError:
        raise InputError(f"{source}: a number has too many digits") from None


def parse_yaml(text: str, source: str) -> DocumentValue:
    """Lists, mappings and text from the safe loader's events.

    Taking events stops at the limit of nesting, and an alias cannot multiply the document, since
    only an alias of a plain value is filled in.
    """
    import yaml

    open_lists: list[list[Any]] = [[]]
    anchors: dict[str, str] = {}
    try:
        for event in yaml.parse(text, getattr(yaml, "CSafeLoader", yaml.SafeLoader)):
            tag = getattr(event, "tag", None) or ""
            if "python/" in tag and not tag.endswith("python/tuple"):
                line = event.start_mark.line + 1 if event.start_mark else 1
                raise InputError(
                    f"{source}, line {line}: a Python object is stored here, "
                    "and such objects are never loaded; save the project again as plain YAML"
                )
            if isinstance(event, yaml.CollectionStartEvent):
                open_lists.append([])
                if len(open_lists) > MAX_DEPTH:
                    raise InputError(f"{source}: nested deeper than the limit of {MAX_DEPTH}")
            elif isinstance(event, yaml.CollectionEndEvent):
                items: Any = open_lists.pop()
                if isinstance(event, yaml.MappingEndEvent):
                    items = dict(zip(map(_yaml_key, items[::2]), items[1::2], strict=True))
                open_lists[-1].append(items)
            elif isinstance(event, yaml.ScalarEvent):
                anchors[event.anchor or ""] = event.value
                empty = not event.style and event.value in ("", "~", "null")
                open_lists[-1].append(None if empty else event.value)
            elif isinstance(event, yaml.AliasEvent):
                open_lists[-1].append(anchors.get(event.anchor or ""))
    except yaml.YAMLError as error:
        mark = getattr(error, "problem_mark", None)
        place = f", line {mark.line + 1}" if mark else ""
        cause = getattr(error, "problem", None) or "a character that it does not allow"
        raise InputError(f"{source}{place}: not valid YAML: {cause[:200]}") from None
    return DocumentValue(open_lists[0][0] if open_lists[0] else None, source)


def _yaml_key(key: Any) -> str:
    return key if isinstance(key, str) else ""


def _without_remarks(text: str) -> str:
    return _XML_REMARK.sub(lambda match: "\n" * match[0].count("\n"), text)


def xml_root(head: str) -> str | None:
    """The name of the outermost element, if the text starts as XML does."""
    match = _XML_ROOT.match(_without_remarks(head)) if head.lstrip().startswith("<") else None
    return match[1] if match else None


def parse_xml(text: str, source: str) -> Element:
    """The outermost element. A tag `gz:pose` becomes `gz__pose`.

    The simulators accept prefixes that were never declared and `--` inside a comment, and real
    files have both, so they are taken out before the strict parser sees the text.
    """
    from defusedxml import DefusedXmlException, ElementTree  # type: ignore[import-untyped]

    text = _XML_PREFIX.sub(lambda match: (match[1] or match[2]) + "__", _without_remarks(text))
    try:
        root: Element = ElementTree.fromstring(text)
    except DefusedXmlException:
        raise InputError(
            f"{source} declares XML entities, which are never expanded; write out their values"
        ) from None
    except ParseError as error:
        cause = str(error).partition(":")[0]
        raise InputError(f"{source}, line {error.position[0]}: not valid XML: {cause}") from None
    level = [root]
    for _ in range(MAX_XML_DEPTH):
        for element in level:
            element.tag = element.tag.rpartition("}")[2]
        level = [child for element in level for child in element]
    if level:
        raise InputError(f"{source}: elements are nested deeper than the limit of {MAX_XML_DEPTH}")
    return root


def attributes(element: Element, source: str) -> DocumentValue:
    """The attributes of an element, placed by its tag and name."""
    name = element.get("name") or element.get("id")
    return DocumentValue(
        element.attrib, source, element.tag[:40] + (f" {excerpt(name)}" if name else "")
    )
