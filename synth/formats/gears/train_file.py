"""The TOML file that describes a gear train."""

import json
from collections.abc import Mapping, Sequence
from typing import Any

from synth._base.checks import did_you_mean, excerpt, whole
from synth._base.errors import InputError
from synth.gears import arguments
from synth.gears.arguments import MOST_PLANETS, Record
from synth.gears.design import (
    MOST_LINKS,
    Design,
    Duty,
    check_meshes,
    check_structure,
    links_named,
    main_axis,
    signed_teeth,
)
from synth.gears.geometry import planet_sets
from synth.model.train import Train, Wheel

MAX_BYTES = 1 << 20
_DUTY = ("fixed", "input", "output", "speeds", "torque")
_KEYS = ("name", "axes", "meshes", "wheels", "planets", *_DUTY)


def parse(table: Mapping[str, Any], place: str) -> Design:
    """The design that a file's tables describe. Errors start with ``place``."""
    try:
        return _design(table)
    except InputError as error:
        raise InputError(f"{place}: {error}") from None


def describe(design: Design) -> Record:
    """The tables that `parse` reads back."""
    train, duty = design.train, design.duty
    roles = {"fixed": duty.fixed, "input": duty.inputs, "output": duty.outputs}
    return {
        "axes": [[train.links[link] for link in axis] for axis in train.axes],
        "meshes": [[train.wheels[wheel].name for wheel in mesh] for mesh in train.meshes],
        **{role: [train.links[link] for link in links] for role, links in roles.items()},
        "torque": duty.torque,
        "wheels": {
            wheel.name: {"link": train.links[wheel.link], "teeth": count}
            for wheel, count in zip(train.wheels, train.teeth[:, 0], strict=True)
        },
        "planets": {train.links[link]: count for link, count in design.planets.items()},
    }


def to_toml(tables: Record) -> str:
    """The tables of `describe`, a wheel to a line as one would type them. JSON's lists and strings are TOML's too."""
    text = json.dumps
    lines = [
        f"{key} = {text(value)}" for key, value in tables.items() if not isinstance(value, Mapping)
    ]
    lines += ["", "[wheels]"]
    lines += [
        f"{text(name)} = {{ link = {text(wheel['link'])}, teeth = {wheel['teeth']} }}"
        for name, wheel in tables["wheels"].items()
    ]
    lines += [
        "",
        "[planets]",
        *(f"{text(link)} = {count}" for link, count in tables["planets"].items()),
    ]
    return "\n".join(lines) + "\n"


def _design(table: Mapping[str, Any]) -> Design:
    _known_keys(table, _KEYS, "")
    axes = [
        [_name(link, "axes") for link in axis]
        for axis in _rows(table, "axes", "the links on each axis")
    ]
    links = tuple(dict.fromkeys(link for axis in axes for link in axis))
    if len(links) > MOST_LINKS:
        raise InputError(f"a train may have {MOST_LINKS} links at most, not {len(links)}")
    for axis in axes:
        if len(set(axis)) < len(axis):
            raise InputError(f"axes: the axis of {', '.join(axis)} names a link twice")
    wheels = {name: _wheel(name, entry, links) for name, entry in _table(table, "wheels").items()}
    meshes, efficiencies = [], {}
    for number, row in enumerate(_rows(table, "meshes", "the two wheels of each mesh")):
        if len(row) > 3:
            raise InputError(
                f"meshes: mesh {number + 1} must be two wheels and, if you wish, an efficiency"
            )
        names = [_name(name, "meshes") for name in row[:2]]
        for name in names:
            if name not in wheels and name not in links:
                raise InputError(
                    f"meshes: there is no wheel or link {excerpt(name)}{did_you_mean(name, [*wheels, *links])}"
                )
            wheels.setdefault(name, Wheel(name, links.index(name) if name in links else 0))
        if wheels[names[0]].link == wheels[names[1]].link:
            raise InputError(
                f"meshes: {names[0]} and {names[1]} are on one link, so they cannot mesh"
            )
        meshes.append((list(wheels).index(names[0]), list(wheels).index(names[1])))
        if len(row) == 3:
            efficiencies[number] = arguments.number(
                f"the efficiency of mesh {number + 1}", row[2], 0.01, 1
            )
    if idle := set(range(len(wheels))).difference(*meshes):
        raise InputError(f"wheels: {list(wheels)[min(idle)]} is in no mesh")
    if len({wheel.teeth is None for wheel in wheels.values()}) > 1:
        bare = ", ".join(name for name, wheel in wheels.items() if wheel.teeth is None)
        raise InputError(f"wheels: give teeth to all wheels or to none; {bare} lack them")

    duty = Duty().amended(links, **{key: table.get(key) for key in _DUTY})
    counts = {
        links_named("planets", name, links)[0]: whole(count, f"planets.{name}", 1, MOST_PLANETS)
        for name, count in _table(table, "planets").items()
    }
    numbered = tuple(tuple(map(links.index, axis)) for axis in axes)
    train = Train(
        links,
        numbered,
        tuple(wheels.values()),
        tuple(meshes),
        main_axis(numbered, duty.terminals, counts),
    )
    check_structure(train.structure)
    check_meshes(train)
    return Design(
        train,
        _set_counts(train, counts),
        duty,
        efficiencies,
        str(table.get("name", "")).strip() or None,
    )


def _set_counts(train: Train, counts: Mapping[int, int]) -> tuple[int, ...]:
    if central := [link for link in train.axes[train.main] if link in counts]:
        raise InputError(
            f"planets: {train.links[central[0]]} turns on the main axis, so it is no planet"
        )
    train.wheel_axes  # noqa: B018 (refuses a wheel on two axes while the file's name is at hand)
    found = []
    for planets in planet_sets(train):
        given = {counts[link] for link in planets.own if link in counts}
        if len(given) > 1:
            names = " and ".join(train.links[link] for link in planets.own)
            raise InputError(f"planets: {names} go round together, so they need the same count")
        found.append(max(given, default=1))
    return tuple(found)


def _wheel(name: str, entry: object, links: Sequence[str]) -> Wheel:
    fields = entry if isinstance(entry, Mapping) else {"teeth": entry}
    _known_keys(fields, ("link", "teeth", "internal"), f"wheels.{name}.")
    if "link" not in fields and name not in links:
        raise InputError(
            f'wheels.{name} is not named after a link, so it needs link = "…"{did_you_mean(name, links)}'
        )
    (link,) = links_named(
        f"wheels.{name}", _name(fields.get("link", name), f"wheels.{name}.link"), links
    )
    teeth = signed_teeth(f"the teeth of {name}", fields["teeth"]) if "teeth" in fields else None
    negative = teeth is not None and teeth < 0
    internal = fields.get("internal", negative)
    if not isinstance(internal, bool) or (negative and not internal):
        raise InputError(
            f"wheels.{name}.internal must be true or false, and negative teeth are internal"
        )
    return Wheel(name, link, internal, teeth and abs(teeth))


def _known_keys(table: Mapping[str, Any], keys: Sequence[str], prefix: str) -> None:
    for key in table:
        if key not in keys:
            hint = did_you_mean(str(key), keys) or f"; the keys are {', '.join(keys)}"
            raise InputError(f"unknown key {excerpt(f'{prefix}{key}')}{hint}")


def _rows(table: Mapping[str, Any], key: str, meaning: str) -> Sequence[Sequence[object]]:
    rows = table.get(key)
    if not (
        isinstance(rows, list | tuple)
        and rows
        and all(isinstance(r, list | tuple) and len(r) > 1 for r in rows)
    ):
        raise InputError(
            f'{key} must list {meaning}, above the first [table], as in {key} = [["a", "b"], ["b", "c"]]'
        )
    if len(rows) > MOST_LINKS:
        raise InputError(f"a train may have {MOST_LINKS} {key} at most, not {len(rows)}")
    return rows


def _table(table: Mapping[str, Any], key: str) -> dict[str, Any]:
    entries = table.get(key, {})
    if not isinstance(entries, Mapping):
        raise InputError(f"{key} must be a table: a line [{key}], then name = value for each")
    if misplaced := [
        name for name, value in entries.items() if name in _KEYS and isinstance(value, str | list)
    ]:
        raise InputError(f"{misplaced[0]} has fallen into [{key}]; move it above the first [table]")
    return {_name(name, key): value for name, value in entries.items()}


def _name(value: object, key: str) -> str:
    if isinstance(value, bool) or not isinstance(value, str | int) or not str(value).strip():
        raise InputError(f"{key}: {excerpt(value)} is not a name")
    return str(value).strip()
