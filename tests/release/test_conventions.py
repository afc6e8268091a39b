"""What every public name promises: a full docstring, and the shared behaviour of calls."""

import ast
import inspect
import re
from collections import defaultdict
from pathlib import Path

import pytest

import synth

PACKAGE = Path(synth.__file__).parent
PUBLIC = {
    f"{module.__name__}.{name}": getattr(module, name)
    for module in (synth, synth.gears)
    for name in module.__all__
}
FUNCTIONS = {name: found for name, found in PUBLIC.items() if inspect.isfunction(found)}
CLASSES = {name: found for name, found in PUBLIC.items() if inspect.isclass(found)}
METHODS = {
    f"{name}.{member}": found
    for name, kind in CLASSES.items()
    for member, found in inspect.getmembers(kind, inspect.isroutine)
    if not member.startswith("_") and (getattr(found, "__module__", "") or "").startswith("synth")
}


def unnamed_arguments(function):
    described = inspect.getdoc(function).partition("Args:")[2]
    return [
        name
        for name in inspect.signature(function).parameters
        if name != "self"
        and not name.startswith("_")
        and not re.search(
            rf"^\s+(\*?\*?\w+, )*\*?\*?{name}(, \*?\*?\w+)*:", described, re.MULTILINE
        )
    ]


@pytest.mark.parametrize("name", FUNCTIONS)
def test_a_function_documents_its_arguments_result_and_use(name):
    function = FUNCTIONS[name]
    text = inspect.getdoc(function)
    assert unnamed_arguments(function) == []
    assert ">>> " in text
    returns_nothing = inspect.signature(function).return_annotation in (None, "None")
    assert returns_nothing or "Returns:" in text or "Yields:" in text


def test_classes_and_methods_are_documented():
    assert [name for name, found in (CLASSES | METHODS).items() if not found.__doc__] == []
    assert {name: left for name in METHODS if (left := unnamed_arguments(METHODS[name]))} == {}


def test_every_function_keeps_its_own_notes():
    bare = [name for name, function in FUNCTIONS.items() if not hasattr(function, "__wrapped__")]
    assert bare == ["synth.notes"]


def test_no_two_classes_share_a_name():
    homes = defaultdict(list)
    for path in PACKAGE.rglob("*.py"):
        for node in ast.parse(path.read_text("utf-8")).body:
            if isinstance(node, ast.ClassDef) and not node.name.startswith("_"):
                homes[node.name].append(path.relative_to(PACKAGE).as_posix())
    assert {name: paths for name, paths in homes.items() if len(paths) > 1} == {}
