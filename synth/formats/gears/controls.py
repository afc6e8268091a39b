"""The tables [brakes] and [clutches] of a train file."""

from collections.abc import Mapping, Sequence
from typing import Any

from synth._base import arguments
from synth._base.checks import excerpt
from synth._base.errors import InputError
from synth.model.controls import MOST_ELEMENTS, Controls, ShiftElement
from synth.model.train import Record
from synth.model.train_design import Design, Duty, links_named

KEYS = ("brakes", "clutches")
_ROLES = ("fixed", "input", "output")


def without_shafts(table: Mapping[str, Any], bare: Sequence[str]) -> Record:
    """The tables with some links left out of the axes and the duty."""

    def others(names: object) -> list[Any]:
        return [name for name in arguments.several(names) if str(name).strip() not in bare]

    plain = dict(table) | {"axes": [others(axis) for axis in table["axes"]]}
    plain |= {role: others(table[role]) for role in _ROLES if table.get(role) is not None}
    if isinstance(speeds := table.get("speeds"), Mapping):
        plain["speeds"] = {name: speeds[name] for name in others(speeds)}
    return plain


def elements_of(
    tables: Mapping[str, Mapping[str, Any]], shafts: Sequence[str], axes: Sequence[Sequence[str]]
) -> tuple[ShiftElement, ...]:
    """The elements of both tables, in the order of their names."""
    if (count := sum(map(len, tables.values()))) > MOST_ELEMENTS:
        raise InputError(
            f"a train may have {MOST_ELEMENTS} brakes and clutches at most, not {count}"
        )
    found: dict[str, ShiftElement] = {}
    for key, entries in tables.items():
        for name, value in entries.items():
            place = f"{key}.{name}"
            own = () if isinstance(value, Mapping) else links_named(place, value, shafts)
            names = [shafts[shaft] for shaft in own]
            if name in found:
                raise InputError(f"{excerpt(name)} names both a brake and a clutch")
            if key == "brakes" and len(own) != 1:
                raise InputError(f'{place}: a brake names one link, as in {name} = "ring"')
            if key == "clutches" and not len(own) == len(set(own)) == 2:
                raise InputError(
                    f'{place}: a clutch names two different links, as in {name} = ["sun", "ring"]'
                )
            if not any(set(names) <= set(axis) for axis in axes):
                raise InputError(f"{place}: {' and '.join(names)} do not turn on one axis")
            found[name] = ShiftElement(name, own)
    return tuple(found[name] for name in sorted(found))


def controls_of(
    design: Design, shafts: Sequence[str], elements: Sequence[ShiftElement], duty: Duty
) -> Controls:
    """The controls of a design, with a duty whose links are places in ``shafts``."""
    train = design.train
    standing = {
        link
        for number, axis in enumerate(train.axes)
        if number == train.main or not set(axis).isdisjoint(duty.fixed)
        for link in axis
    }
    for element in (element for element in elements if element.is_brake):
        (shaft,) = element.shafts
        if shaft in duty.fixed:
            raise InputError(f"brakes.{element.name}: {shafts[shaft]} is fixed already")
        if shaft < len(train.links) and shaft not in standing:
            raise InputError(
                f"brakes.{element.name}: {shafts[shaft]} is a planet, which no brake can reach"
            )
    if len(duty.inputs) > 1 or len(duty.outputs) > 1:
        raise InputError("a train with brakes or clutches has one input and one output")
    ends = (links[0] if links else None for links in (duty.inputs, duty.outputs))
    return Controls(tuple(shafts), tuple(elements), duty.fixed, *ends)


def with_controls(tables: Record, design: Design) -> Record:
    """The tables of a design's train, with its controls added."""
    if (controls := design.controls) is None:
        return tables
    names, train = controls.shafts, design.train
    axes = list(tables["axes"])
    axes[train.main] = [*axes[train.main], *names[len(train.links) :]]
    ends = {"input": controls.input, "output": controls.output}
    brakes = {one.name: names[one.shafts[0]] for one in controls.elements if one.is_brake}
    clutches = {
        one.name: [names[shaft] for shaft in one.shafts]
        for one in controls.elements
        if not one.is_brake
    }
    return (
        tables
        | {"axes": axes, "fixed": [names[shaft] for shaft in controls.fixed]}
        | {role: names[shaft] for role, shaft in ends.items() if shaft is not None}
        | {"brakes": brakes, "clutches": clutches}
    )
