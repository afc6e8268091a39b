"""The reference of the Python API, from its Google-style docstrings."""

import inspect
import re
import textwrap
from collections.abc import Iterator
from functools import cached_property
from types import ModuleType

from prose import GENERATED, fenced, inline, table

import synth
from synth.structure.fields import FIELDS

OPENING = """\
Every public function and class, as `help()` describes it. [Working in Python](../api.md) explains
what they share: notes, errors, progress and threads. An example uses the name that it describes
without `synth.` in front. The files in `examples/` come from `synth examples`."""
SECTION = re.compile(r"^(Args|Attributes|Returns|Yields|Raises|Examples?|References):\n", re.M)
TABLES = {"Args": "Argument", "Attributes": "Attribute"}
WIDTH = 76


def page() -> str:
    groups = {
        "Functions": _public(synth, classes=False),
        "Gear functions": _public(synth.gears, classes=False),
        "Classes": _public(synth, classes=True) | _public(synth.gears, classes=True),
    }
    parts = ["# Python API", GENERATED.format("docstrings"), OPENING]
    for title, members in groups.items():
        links = (f"[`{name.removeprefix('synth.')}`](#{_anchor(name)})" for name in members)
        parts.append(f"**{title}:** {', '.join(links)}")
    for title, members in groups.items():
        parts.append(f"## {title}")
        for name, found in members.items():
            parts += _class(name, found) if inspect.isclass(found) else _entry("###", name, found)
    return "\n\n".join(parts) + "\n"


def _public(module: ModuleType, *, classes: bool) -> dict[str, object]:
    members = {f"{module.__name__}.{name}": getattr(module, name) for name in module.__all__}
    return {name: one for name, one in sorted(members.items()) if inspect.isclass(one) == classes}


def _heading(name: str, found: object) -> str:
    """A class says that it is one, or `Table` and `table` would have the same anchor."""
    return f"class {name}" if inspect.isclass(found) else name


def _anchor(name: str) -> str:
    prefix = "class-" if name.rpartition(".")[2][0].isupper() else ""
    return prefix + name.replace(".", "").lower()


def _entry(level: str, name: str, found: object) -> Iterator[str]:
    yield f"{level} {_heading(name, found)}"
    text = inspect.getdoc(found) or ""
    # A class that lists no arguments is a result: users do not construct it.
    if not inspect.isclass(found) or "Args:" in text:
        yield fenced("py", _signature(name, found))
    yield from _docstring(text)


def _class(name: str, kind: type) -> Iterator[str]:
    yield from _entry("###", name, kind)
    if issubclass(kind, BaseException):
        yield f"It derives from {' and '.join(f'`{base.__name__}`' for base in kind.__bases__)}."
        return
    members = {
        member: inspect.getattr_static(kind, member)
        for base in kind.__mro__
        if base.__module__.startswith("synth")
        for member in vars(base)
        if not member.startswith("_")
    }
    if kind is synth.Structure:
        yield "The [fields](../fields.md#all-fields) are listed on their own page."
        members = {member: found for member, found in members.items() if member not in FIELDS}
    properties = [
        [f"`{member}`", inline(found.__doc__)]
        for member, found in sorted(members.items())
        if isinstance(found, property | cached_property) and found.__doc__
    ]
    if properties:
        yield table(["Property", "Meaning"], properties)
    for member, found in sorted(members.items()):
        if inspect.isfunction(found) or isinstance(found, classmethod | staticmethod):
            yield from _entry("####", f"{kind.__name__}.{member}", getattr(kind, member))


def _signature(name: str, found: object) -> str:
    """The call without its types, which the descriptions give in words."""
    parameters = [
        one.replace(annotation=one.empty)
        for one in inspect.signature(found).parameters.values()
        if one.name != "self" and not one.name.startswith("_")
    ]
    call = f"{name}{inspect.Signature(parameters)}"
    return textwrap.fill(call, WIDTH, subsequent_indent="    ", break_on_hyphens=False)


def _docstring(text: str) -> Iterator[str]:
    description, *sections = SECTION.split(text)
    for paragraph in filter(str.strip, description.split("\n\n")):
        indented = paragraph.startswith("    ")
        yield fenced("text", textwrap.dedent(paragraph)) if indented else inline(paragraph)
    for title, body in zip(sections[::2], sections[1::2], strict=True):
        body = textwrap.dedent(body).strip()
        if title in TABLES:
            yield table([TABLES[title], "Meaning"], _items(body))
        elif title == "Raises":
            errors = (f"{error}: {when}" for error, when in _items(body))
            yield f"**Raises:** {' '.join(errors)}"
        elif title.startswith("Example"):
            yield fenced("pycon", re.sub(r" *# doctest: .*", "", body))
        else:
            yield f"**{title}:** {inline(body)}"


def _items(body: str) -> Iterator[list[str]]:
    """The entries `name: meaning` of a section. An entry goes on in the indented lines below it."""
    for item in re.split(r"\n(?=\S)", body):
        names, _, meaning = item.partition(":")
        yield [", ".join(f"`{name.strip()}`" for name in names.split(",")), inline(meaning)]
