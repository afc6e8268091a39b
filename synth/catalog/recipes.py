"""Recipes: TOML files that list selections to build, or to take a census of."""

import os
from contextlib import suppress
from pathlib import Path
from typing import Any

from synth._base.errors import InputError
from synth._base.files import shipped as shipped
from synth.generate.cases import cases
from synth.generate.selection import Selection
from synth.structure.fields import KINDS, check_kind

STANDARD = "standard"
SECTIONS = ("build", "census")  # each is read by the command of its name


def kind_named(what: object) -> str | None:
    """The kind, if that is what was given in place of a recipe."""
    with suppress(InputError):
        return check_kind(what) if isinstance(what, str) else None
    return None


def selections(what: str | os.PathLike[str] | None, selectors: dict[str, Any]) -> list[Selection]:
    """What a kind with its selectors, or a recipe, asks to build. All of it is checked first."""
    if (kind := kind_named(what)) is not None:
        cases(selection := Selection.of(kind, **selectors))
        return [selection]
    found = read(STANDARD if what is None else what, "build")
    for name, value in selectors.items():
        if value is not None and name != "shard":
            option = "--" + name.replace("_", "-")
            raise InputError(
                f"{option} needs a kind, such as chains; a recipe has its own selectors"
            )
    shard = selectors.get("shard")
    return [selection.replace(shard=shard) if shard else selection for selection in found]


def read(what: str | os.PathLike[str], section: str) -> list[Selection]:
    """The selections in a recipe's tables of one name. It is a file, or one of those shipped."""
    from synth.formats.text import load_toml, source_name

    path = _find(what, section)
    recipe, name = {key.lower(): value for key, value in load_toml(path).items()}, source_name(path)
    tables = recipe.get(section)
    tables = [tables] if isinstance(tables, dict) else tables
    if not (tables and isinstance(tables, list) and all(isinstance(one, dict) for one in tables)):
        for other in recipe.keys() & set(SECTIONS) - {section}:
            raise InputError(
                f"{name} has no [[{section}]] tables; it is a recipe for synth {other}"
            )
        contents = 'kind = "…" and its selectors' if section == "build" else "its selectors"
        raise InputError(
            f"{name} is not a recipe: it needs [[{section}]] tables, each with {contents}"
        )
    for key in recipe.keys() - {*SECTIONS, "title"}:
        raise InputError(
            f"{name}: a recipe has a title and [[{section}]] tables, "
            f"and no key {key!r} outside them"
        )
    found = []
    for number, table in enumerate(tables, 1):
        try:
            found.append(_selection(table, "mechanisms" if section == "census" else None))
        except InputError as error:
            raise InputError(f"{name}, [[{section}]] number {number}: {error}") from None
    return found


def shipped_for(section: str) -> list[str]:
    """The names of the recipes that come with the package, for one command."""
    paths = sorted(shipped("").glob("*.toml"))
    return [path.stem for path in paths if f"[[{section}]]" in path.read_text("utf-8")]


def _selection(table: dict[str, Any], default_kind: str | None) -> Selection:
    given = {key.lower().replace("-", "_"): value for key, value in table.items()}
    if len(given) < len(table):
        raise InputError("a selector is given twice, in two spellings")
    if (kind := given.pop("kind", default_kind)) is None:
        raise InputError('it needs a kind, such as kind = "chains"')
    cases(selection := Selection.of(kind, **given))
    return selection


def _find(what: str | os.PathLike[str], section: str) -> str | os.PathLike[str]:
    if not isinstance(what, str | os.PathLike):
        raise InputError(f"give a kind or a recipe to {section}, not {what!r}")
    paths = {path.stem: path for path in sorted(shipped("").glob("*.toml"))}
    if what in paths:
        return paths[str(what)]
    if what == "-" or os.path.exists(what) or Path(what).suffix:
        return what
    known = f"the recipes that come with mechsynth are {', '.join(shipped_for(section))}"
    if section == "census":
        raise InputError(f"{os.fspath(what)!r} is no recipe; {known}")
    raise InputError(
        f"{os.fspath(what)!r} is no kind and no recipe; "
        f"the kinds are {', '.join(KINDS)}, and {known}"
    )
