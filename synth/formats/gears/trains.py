"""The structure in a gear train's file. Only `synth.gears` checks teeth and roles, so an unsound train reads too."""

import re
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from synth._base.checks import excerpt
from synth.formats.structures import words
from synth.formats.structures.draft import Draft, Name, Pair, Reading
from synth.formats.structures.records import cell
from synth.formats.text import parse_toml
from synth.model.gearing import Gearing, Rim
from synth.structure.pair_types import HINGE, MESH


def _line_of(key: str, text: str) -> int | None:
    match = re.search(rf"""^[ \t]*["']?{key}["']?[ \t]*=""", text, re.MULTILINE)
    return None if match is None else text.count("\n", 0, match.start()) + 1


def looks_like(text: str) -> bool:
    return bool(_line_of("axes", text) or _line_of("meshes", text))


def drafts(text: str, reading: Reading) -> Iterator[Draft]:
    """Each axis is a hinge, and each mesh a pair between the links of its wheels."""
    table = parse_toml(text, reading.name)

    def rows(key: str, most: int | None = None) -> Iterator[tuple[int, list[str]]]:
        line, found = _line_of(key, text) or 1, table.get(key)
        if not isinstance(found, list) or not all(
            isinstance(row, list) and len(row) > 1 for row in found
        ):
            reading.fail(
                line, f'a gear train needs {key} = [["a", "b"], …], above the first [table]'
            )
        return ((line, [cell(line, name, reading).strip() for name in row[:most]]) for row in found)

    pairs: list[Pair] = [(line, tuple(axis), HINGE) for line, axis in rows("axes")]
    links = list(dict.fromkeys(link for _, axis, _ in pairs for link in axis))
    wheels = {
        name: wheel if isinstance(wheel, dict) else {"teeth": wheel}
        for name, wheel in _table(table, "wheels").items()
    }
    link_of = {name: wheel.get("link", name) for name, wheel in wheels.items()}
    rims = {}
    for line, mesh in rows("meshes", 2):  # a third entry is an efficiency
        ends = tuple(cell(line, link_of.get(wheel, wheel), reading).strip() for wheel in mesh)
        for wheel, link in zip(mesh, ends, strict=True):
            if link not in links:
                reading.fail(line, f"wheel {excerpt(wheel)} is on no link of the axes")
        pairs.append((line, ends, MESH))
        a, b = map(links.index, ends)
        rims[a, b], rims[b, a] = (_rim(wheel, wheels.get(wheel, {})) for wheel in mesh)
    gearing = Gearing(
        rims if any(rim.teeth or rim.internal for rim in rims.values()) else {},
        {
            role: found
            for role in ("fixed", "input", "output")
            if (found := _positions(table.get(role, []), links))
        },
        frozenset(_positions(list(_table(table, "planets")), links)),
    )
    yield Draft(1, pairs, links=links, title=str(table.get("name", "")) or None, gearing=gearing)


def _table(table: Mapping[str, Any], key: str) -> dict[str, Any]:
    entries = table.get(key)
    return (
        {name.strip(): value for name, value in entries.items()}
        if isinstance(entries, dict)
        else {}
    )


def _rim(name: str, wheel: Mapping[str, Any]) -> Rim:
    teeth = words.whole(str(wheel.get("teeth")).removeprefix("-")) or 0
    return Rim(
        name, teeth, wheel.get("internal") is True or str(wheel.get("teeth")).startswith("-")
    )


def _positions(names: object, links: Sequence[Name]) -> tuple[int, ...]:
    given = [str(name).strip() for name in (names if isinstance(names, list) else [names])]
    return tuple(links.index(name) for name in given if name in links)
