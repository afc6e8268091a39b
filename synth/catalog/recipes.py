"""Recipes: TOML files that list selections to build."""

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


def selections(what: str | os.PathLike[str] | None, selectors: dict[str, Any]) -> list[Selection]:
    """What a kind with its selectors, or a recipe, asks for. All of it is checked before any is built."""
    kind = None
    with suppress(InputError):
        kind = check_kind(what) if isinstance(what, str) else None
    if kind is not None:
        cases(selection := Selection.of(kind, **selectors))
        return [selection]
    path = _find(STANDARD if what is None else what)
    for name, value in selectors.items():
        if value is not None and name != "shard":
            raise InputError(
                f"--{name.replace('_', '-')} needs a kind, such as chains; a recipe has its own selectors"
            )
    return [
        selection.replace(shard=selectors.get("shard")) if selectors.get("shard") else selection
        for selection in _read(path)
    ]


def _find(what: str | os.PathLike[str]) -> str | os.PathLike[str]:
    if not isinstance(what, str | os.PathLike):
        raise InputError(f"give a kind or a recipe to build, not {what!r}")
    names = {path.stem: path for path in sorted(shipped("").glob("*.toml"))}
    if what in names:
        return names[str(what)]
    if what == "-" or os.path.exists(what) or Path(what).suffix:
        return what
    raise InputError(
        f"{os.fspath(what)!r} is no kind and no recipe; the kinds are {', '.join(KINDS)}, "
        f"and the recipes that come with mechsynth are {', '.join(names)}"
    )


def _read(path: str | os.PathLike[str]) -> list[Selection]:
    from synth.formats.text import load_toml, source_name

    recipe, name = {key.lower(): value for key, value in load_toml(path).items()}, source_name(path)
    tables = recipe.get("build")
    tables = [tables] if isinstance(tables, dict) else tables
    if (
        not tables
        or not isinstance(tables, list)
        or not all(isinstance(table, dict) for table in tables)
    ):
        raise InputError(
            f'{name} is not a recipe: it needs [[build]] tables, each with kind = "…" and its selectors'
        )
    for key in recipe.keys() - {"build", "title"}:
        raise InputError(
            f"{name}: a recipe has a title and [[build]] tables, and no key {key!r} outside them"
        )
    found = []
    for number, table in enumerate(tables, 1):
        given = {key.lower().replace("-", "_"): value for key, value in table.items()}
        try:
            if len(given) < len(table):
                raise InputError("a selector is given twice, in two spellings")
            if "kind" not in given:
                raise InputError('it needs a kind, such as kind = "chains"')
            cases(selection := Selection.of(given.pop("kind"), **given))
        except InputError as error:
            raise InputError(f"{name}, [[build]] number {number}: {error}") from None
        found.append(selection)
    return found
