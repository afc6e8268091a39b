"""The TOML file that describes a gear train."""

import itertools
from collections import Counter
from collections.abc import Mapping, Sequence, Sized
from dataclasses import replace
from typing import Any, NamedTuple

from synth._base import arguments
from synth._base.checks import did_you_mean, excerpt, whole
from synth._base.errors import InputError
from synth.formats.gears import controls
from synth.model.materials import material_of
from synth.model.train import CUT, MOST_PLANETS, Record, Train, Wheel, planet_axes
from synth.model.train_design import (
    MOST_LINKS,
    Design,
    Duty,
    check_cut,
    check_meshes,
    check_structure,
    cut_value,
    differentials,
    links_named,
    main_axis,
    signed_teeth,
    with_bevels,
)

MAX_BYTES = 1 << 20
_DUTY = ("fixed", "input", "output", "speeds", "torque")
_KEYS = ("name", "axes", "meshes", "wheels", "planets", "material", *controls.KEYS, *_DUTY)
_WHEEL_KEYS = ("link", "teeth", "internal", "bevel", *CUT)


def parse(table: Mapping[str, Any], place: str) -> Design:
    """The design that a file's tables describe. Errors start with ``place``."""
    try:
        return _shifting(table) if shifts(table) else _design(table)
    except InputError as error:
        raise InputError(f"{place}: {error}") from None


def describe(design: Design) -> Record:
    """The tables that `parse` reads back."""
    train, duty = design.train, design.duty
    roles = {"fixed": duty.fixed, "input": duty.inputs, "output": duty.outputs}
    materials = {wheel.material for wheel in train.wheels}
    usual = materials.pop() if len(materials) == 1 else None
    doubtful = set(itertools.chain(*differentials(train)))
    wheels = {}
    for number, (wheel, count) in enumerate(zip(train.wheels, train.teeth[:, 0], strict=True)):
        entry = {"link": train.links[wheel.link], "teeth": count}
        entry |= {key: getattr(wheel, key) for key in CUT}
        entry["material"] = None if usual or not wheel.material else wheel.material.written
        entry["bevel"] = bool(wheel.bevel) if wheel.bevel or number in doubtful else None
        wheels[wheel.name] = {key: value for key, value in entry.items() if value is not None}
    tables = {
        "axes": [[train.links[link] for link in axis] for axis in train.axes],
        "meshes": [[train.wheels[wheel].name for wheel in mesh] for mesh in train.meshes],
        **{role: [train.links[link] for link in links] for role, links in roles.items()},
        "torque": duty.torque,
        **({"material": usual.written} if usual else {}),
        "wheels": wheels,
        "planets": {train.links[link]: count for link, count in design.planets.items()},
    }
    return controls.with_controls(tables, design)


class Wiring(NamedTuple):
    """The links of each axis and the wheels of each mesh. They need not make a sound train."""

    links: tuple[str, ...]
    axes: list[list[str]]
    meshes: list[list[str]]
    owners: dict[str, int]
    """The link of each wheel."""


def wiring(table: Mapping[str, Any]) -> Wiring:
    """What the tables say of the structure, whatever they say of teeth and duty."""
    axes = [
        [_name(link, "axes") for link in axis]
        for axis in _rows(table, "axes", "the links on each axis")
    ]
    links = tuple(dict.fromkeys(link for axis in axes for link in axis))
    owners = {name: _owner(name, entry, links) for name, entry in _table(table, "wheels").items()}
    meshes = [
        [_name(name, "meshes") for name in row[:2]]
        for row in _rows(table, "meshes", "the two wheels of each mesh")
    ]
    place = {link: number for number, link in enumerate(links)}
    for name in itertools.chain(*meshes):
        if name not in owners and name not in place:
            hint = did_you_mean(name, [*owners, *links])
            raise InputError(f"meshes: there is no wheel or link {excerpt(name)}{hint}")
        owners.setdefault(name, place.get(name, 0))
    return Wiring(links, axes, meshes, owners)


def wheels_of(table: Mapping[str, Any], owners: Mapping[str, int]) -> dict[str, Wheel]:
    """The wheels by name, with their teeth if the file has them."""
    entries = _table(table, "wheels")
    return {name: _wheel(name, entries.get(name, {}), link) for name, link in owners.items()}


def duty_of(table: Mapping[str, Any], links: Sequence[str]) -> Duty:
    """The links that are fixed, that drive and that are driven, with speeds and torque."""
    return Duty().amended(links, **{key: table.get(key) for key in _DUTY})


def planets_of(table: Mapping[str, Any], links: Sequence[str]) -> dict[int, int]:
    """The number of copies of each link that has one."""
    return {
        links_named("planets", name, links)[0]: whole(count, f"planets.{name}", 1, MOST_PLANETS)
        for name, count in _table(table, "planets").items()
    }


def shifts(table: Mapping[str, Any]) -> bool:
    """Whether the train has brakes or clutches."""
    return any(table.get(key) not in (None, {}) for key in controls.KEYS)


def bare_shafts(table: Mapping[str, Any]) -> list[str]:
    """The links of a transmission that bear neither wheel nor planet, and so are no part of its
    train: an input that only clutches join to it, or the housing.
    """
    if not shifts(table):
        return []
    links, axes, _, owners = wiring(table)
    named = [
        table.get("fixed", ()),
        *(v for key in controls.KEYS for v in _table(table, key).values()),
    ]
    used = {str(name).strip() for names in named for name in arguments.several(names)}
    places = Counter(itertools.chain(*axes))
    geared = {links[owner] for owner in owners.values()}
    return [link for link in links if link in used and link not in geared and places[link] == 1]


def _shifting(table: Mapping[str, Any]) -> Design:
    bare = bare_shafts(table)
    if len(bare) > MOST_LINKS:
        raise InputError(f"a train may have {MOST_LINKS} links at most")
    design = _design(controls.without_shafts(table, bare))
    shafts = (*design.train.links, *bare)
    tables = {key: _table(table, key) for key in controls.KEYS}
    elements = controls.elements_of(tables, shafts, wiring(table).axes)
    found = controls.controls_of(design, shafts, elements, duty_of(table, shafts))
    return replace(design, controls=found)


def _design(table: Mapping[str, Any]) -> Design:
    _known_keys(table, _KEYS, "")
    for key in ("axes", "meshes", "wheels"):
        if isinstance(rows := table.get(key), Sized) and len(rows) > MOST_LINKS * (
            1 + (key == "wheels")
        ):
            raise InputError(
                f"{key}: {len(rows)} are too many for a train of {MOST_LINKS} links, the limit"
            )
    links, axes, named, owners = wiring(table)
    if len(links) > MOST_LINKS:
        raise InputError(f"a train may have {MOST_LINKS} links at most, not {len(links)}")
    for axis in axes:
        if len(set(axis)) < len(axis):
            raise InputError(f"axes: the axis of {', '.join(axis)} names a link twice")
    wheels = wheels_of(table, owners)
    if "material" in table:
        usual = material_of(table["material"])
        wheels = {
            name: one._replace(material=one.material or usual) for name, one in wheels.items()
        }
    meshes, efficiencies = [], {}
    for number, ((a, b), row) in enumerate(zip(named, table["meshes"], strict=True)):
        if len(row) > 3:
            raise InputError(
                f"meshes: mesh {number + 1} must be two wheels and, if you wish, an efficiency"
            )
        if owners[a] == owners[b]:
            raise InputError(f"meshes: {a} and {b} are on one link, so they cannot mesh")
        meshes.append((list(wheels).index(a), list(wheels).index(b)))
        if len(row) == 3:
            efficiencies[number] = arguments.number(
                f"the efficiency of mesh {number + 1}", row[2], 0.01, 1
            )
    if idle := set(range(len(wheels))).difference(*meshes):
        raise InputError(f"wheels: {list(wheels)[min(idle)]} is in no mesh")
    if len({wheel.teeth is None for wheel in wheels.values()}) > 1:
        bare = ", ".join(name for name, wheel in wheels.items() if wheel.teeth is None)
        raise InputError(f"wheels: give teeth to all wheels or to none; {bare} lack them")

    duty, counts = duty_of(table, links), planets_of(table, links)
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
    check_cut(train)
    train.wheel_axes  # noqa: B018 (refuses a wheel on two axes while the file's name is at hand)
    train = with_bevels(train)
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
    found = []
    for planets in planet_axes(train):
        given = {counts[link] for link in planets.own if link in counts}
        if len(given) > 1:
            names = " and ".join(train.links[link] for link in planets.own)
            raise InputError(f"planets: {names} go round together, so they need the same count")
        found.append(max(given, default=1))
    return tuple(found)


def _owner(name: str, entry: object, links: Sequence[str]) -> int:
    given = entry.get("link") if isinstance(entry, Mapping) else None
    if given is None and name not in links:
        raise InputError(
            f'wheels.{name} is not named after a link, so it needs link = "…"'
            + did_you_mean(name, links)
        )
    link = name if given is None else _name(given, f"wheels.{name}.link")
    return links_named(f"wheels.{name}", link, links)[0]


def _wheel(name: str, entry: object, link: int) -> Wheel:
    fields = entry if isinstance(entry, Mapping) else {"teeth": entry}
    _known_keys(fields, _WHEEL_KEYS, f"wheels.{name}.")
    teeth = signed_teeth(f"the teeth of {name}", fields["teeth"]) if "teeth" in fields else None
    negative = teeth is not None and teeth < 0
    internal = fields.get("internal", negative)
    if not isinstance(internal, bool) or (negative and not internal):
        raise InputError(
            f"wheels.{name}.internal must be true or false, and negative teeth are internal"
        )
    if not isinstance(bevel := fields.get("bevel"), bool | None):
        raise InputError(f"wheels.{name}.bevel must be true or false")
    cut = {key: cut_value(key, fields[key], f"wheels.{name}.{key}") for key in CUT if key in fields}
    return Wheel(name, link, internal, teeth and abs(teeth), bevel=bevel, **cut)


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
            f'{key} must list {meaning}, above the first [table], as in {key} = [["a", "b"], '
            '["b", "c"]]'
        )
    return rows


def _table(table: Mapping[str, Any], key: str) -> dict[str, Any]:
    entries = table.get(key, {})
    if not isinstance(entries, Mapping):
        raise InputError(f"{key} must be a table: a line [{key}], then name = value for each")
    keys = set(_KEYS) - {"input", "output"} if key == "clutches" else _KEYS  # usual clutch names
    if misplaced := [
        name
        for name, value in entries.items()
        if (name in keys and isinstance(value, list)) or (name in _KEYS and isinstance(value, str))
    ]:
        raise InputError(f"{misplaced[0]} has fallen into [{key}]; move it above the first [table]")
    return {_name(name, key): value for name, value in entries.items()}


def _name(value: object, key: str) -> str:
    if isinstance(value, bool) or not isinstance(value, str | int) or not str(value).strip():
        raise InputError(f"{key}: {excerpt(value)} is not a name")
    return str(value).strip()
