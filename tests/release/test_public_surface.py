"""Programs written against a release keep working.

Run this file to print today's surface, for surface.txt.
"""

import dataclasses
import inspect
from pathlib import Path

import click

import synth
from synth.cli.main import synth as top
from synth.generate.selection import SELECTORS
from synth.structure.fields import FIELDS, KINDS

PINNED = Path(__file__).with_name("surface.txt")
PROTOCOLS = ("__init__", "__iter__", "__len__", "__getitem__", "__contains__", "__enter__")


def parameters(name, function):
    """A line for each, so that a new keyword adds a line and changes none."""
    for place, one in enumerate(inspect.signature(function).parameters.values()):
        if one.name != "self" and not one.name.startswith("_"):
            where = {one.VAR_POSITIONAL: "*", one.VAR_KEYWORD: "**", one.KEYWORD_ONLY: ""}.get(
                one.kind, f"{place}: "
            )
            label = "" if "*" in where else one.name
            yield f"{name}({where}{label}{'' if one.default is one.empty else f'={one.default!r}'})"


def members(name, kind):
    if issubclass(kind, BaseException):
        yield from (f"{name} is a {base.__name__}" for base in kind.__mro__[1:-2])
        return
    own = {
        member
        for base in kind.__mro__
        if base.__module__.startswith("synth")
        for member in (*vars(base), *inspect.get_annotations(base))
    }
    own |= (
        {field.name for field in dataclasses.fields(kind)}
        if dataclasses.is_dataclass(kind)
        else set()
    )
    for member in own:
        if member in PROTOCOLS or not member.startswith("_"):
            yield f"{name}.{member}"
            if inspect.isroutine(found := getattr(kind, member, None)) and hasattr(
                found, "__code__"
            ):
                yield from parameters(f"{name}.{member}", found)


def api():
    for module in (synth, synth.gears):
        for word in module.__all__:
            name, found = f"{module.__name__}.{word}", getattr(module, word)
            yield name
            yield from members(name, found) if inspect.isclass(found) else parameters(name, found)


def command_line(name, command):
    yield name
    arguments = [one for one in command.params if isinstance(one, click.Argument)]
    for one in command.params:
        spellings = (
            [f"argument {arguments.index(one) + 1}"]
            if one in arguments
            else one.opts + one.secondary_opts
        )
        for spelling in spellings:
            flag = " (flag)" * getattr(one, "is_flag", False)
            yield f"{name} {spelling}{flag}{' (required)' * one.required}"
            yield from (
                f"{name} {spelling} {choice}" for choice in getattr(one.type, "choices", ())
            )
    if isinstance(command, click.Group):
        for word in command.list_commands(None):
            yield from command_line(f"{name} {word}", command.get_command(None, word))


def surface():
    words = {"kind": KINDS, "field": FIELDS, "selector": SELECTORS}
    return {
        *api(),
        *command_line("synth", top),
        *(f"{sort} {word}" for sort in words for word in words[sort]),
    }


def test_nothing_public_is_lost():
    assert sorted(set(PINNED.read_text("utf-8").splitlines()) - surface()) == []


def test_nothing_becomes_public_by_accident():
    assert sorted(surface() - set(PINNED.read_text("utf-8").splitlines())) == []


if __name__ == "__main__":
    print(*sorted(surface()), sep="\n")
