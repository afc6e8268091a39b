"""The analysis of any gear train: ratios for every choice of links, tooth conditions, and the train at work."""

import itertools
from collections.abc import Iterator, Sequence
from typing import TypeAlias

from synth._base import progress
from synth._base.errors import InputError
from synth._base.notes import note
from synth.gears.defaults import TORQUE
from synth.gears.equations import Equations, Friction
from synth.gears.exact import Ratios, symbols
from synth.gears.geometry import LEAST_DIFFERENCE, planet_sets, tips_clear
from synth.gears.operation import circulating, operate
from synth.gears.sizing import Material, Sizing
from synth.model.train import Record
from synth.model.train_design import (
    Design,
)

MOST_CHOICES = 2000
MOST_SYMBOLIC_MESHES = 12

Choice: TypeAlias = tuple[tuple[int, ...], int, int]


def analysis(design: Design, friction: Friction, material: Material) -> Record:
    """The tables of a train, and its figures at work if it has an input and an output."""
    gears, duty, names = design.train, design.duty, design.train.links
    efficiencies = [
        design.efficiencies.get(mesh, usual) for mesh, usual in enumerate(friction.of(gears))
    ]
    equations = Equations.of(gears, gears.teeth, efficiencies) if gears.wheels[0].teeth else None
    load = duty.torque or TORQUE
    roles = {
        link: role
        for role, links in (("fixed", duty.fixed), ("input", duty.inputs), ("output", duty.outputs))
        for link in links
    }
    tables: Record = {
        "links": [{"link": name, "role": roles.get(link)} for link, name in enumerate(names)],
        "wheels": [
            {
                "wheel": wheel.name,
                "link": names[wheel.link],
                "symbol": symbol,
                "teeth": wheel.teeth,
                "internal": wheel.internal,
            }
            for wheel, symbol in zip(gears.wheels, symbols(gears), strict=True)
        ],
        "meshes": [
            {
                "wheels": [gears.wheels[wheel].name for wheel in wheels],
                "links": [names[path.a], names[path.b]],
                "carrier": names[path.carrier],
                "efficiency": efficiency,
            }
            for wheels, path, efficiency in zip(
                gears.meshes, gears.paths, efficiencies, strict=True
            )
        ],
        "planets": _planet_rows(design),
        "ratios": _ratio_rows(design, equations, load, material),
    }
    result: Record = {"name": design.name, "id": gears.structure.id, "dof": gears.structure.dof}
    if equations is None:
        return result | tables
    result["torque"] = load
    if duty.inputs and duty.outputs:
        work = operate(design, equations, load, material)
        for key in ("links", "wheels", "meshes"):
            tables[key] = [row | more for row, more in zip(tables[key], work.pop(key), strict=True)]
        result |= work
    return result | tables


def _planet_rows(design: Design) -> list[Record]:
    train = design.train
    rows = []
    for planets, count in zip(planet_sets(train), design.counts, strict=True):
        members = [train.links[link] for link in planets.own]
        rows.append({"links": members, "carrier": train.links[planets.carrier], "count": count})
        if train.wheels[0].teeth:
            met = {
                name: bool(holds[0])
                for name, holds in planets.conditions(train.teeth, count, turns=720).items()
            }
            rows[-1] |= met if met["coaxiality"] else met | {"neighbour": None}
            for name in (name for name, holds in met.items() if not holds):
                message = f"the {name} condition fails for {count} × {' + '.join(members)} (unshifted, one module)"
                note(message)
    if train.wheels[0].teeth and not tips_clear(train, train.teeth)[0]:
        message = f"an internal mesh differs by fewer than {LEAST_DIFFERENCE} teeth: check it for tip interference"
        note(message)
    return rows


def _choices(design: Design) -> Iterator[Choice]:
    """Fixed links, an input and an output on one axis; for a train without such an axis, hinged to one link.

    Once a link has a role only the choices that agree remain. Those of a differential hold all its inputs but one.
    """
    train, duty = design.train, design.duty
    freedoms = train.structure.dof
    if len(duty.fixed) + len(duty.inputs) == freedoms + 1 and duty.inputs and duty.outputs:
        for source, output in itertools.product(duty.inputs, duty.outputs):
            yield tuple(link for link in duty.fixed + duty.inputs if link != source), source, output
        return
    groups: list[tuple[Sequence[int], Sequence[int]]] = [
        ((), axis) for axis in train.axes if len(axis) > freedoms + 1
    ]
    if not groups:
        for frame in range(len(train.links)):
            groups.append(
                (
                    (frame,),
                    [
                        link
                        for axis in train.axes
                        if frame in axis
                        for link in axis
                        if link != frame
                    ],
                )
            )
    for frame_links, links in groups:
        held = [link for link in duty.fixed if link in links]
        if len(held) + len(frame_links) > freedoms or not set(duty.fixed) <= {*held, *frame_links}:
            continue
        for source, output in itertools.permutations(
            [link for link in links if link not in held], 2
        ):
            if source in (duty.inputs or links) and output in (duty.outputs or links):
                others = [link for link in links if link not in (source, output, *held)]
                for more in itertools.combinations(others, freedoms - len(held) - len(frame_links)):
                    yield (*frame_links, *held, *more), source, output


def _ratio_rows(
    design: Design, equations: Equations | None, torque: float, material: Material
) -> list[Record]:
    train = design.train
    choices = list(itertools.islice(_choices(design), MOST_CHOICES + 1))
    if len(choices) > MOST_CHOICES:
        raise InputError(
            f"there are over {MOST_CHOICES} choices of links, which is the limit; name the fixed ones"
        )
    formulas = Ratios(train, symbolic=True) if len(train.meshes) <= MOST_SYMBOLIC_MESHES else None
    if formulas is None:
        note(f"formulas are given for up to {MOST_SYMBOLIC_MESHES} meshes")
    values = equations and Ratios(train, symbolic=False)
    rows = []
    with progress.task("Solving for ratios", total=len(choices)) as advance:
        for fixed, source, output in sorted(choices):
            held = [train.links[link] for link in fixed]
            row: Record = {
                "fixed": held,
                "input": train.links[source],
                "output": train.links[output],
            }
            if equations and values:
                ratio = values.value(fixed, source, output)
                row |= {"ratio": ratio and float(ratio), "exact": ratio and str(ratio)}
                row |= dict.fromkeys(("efficiency", "self_locking", "circulating", "mass"))
                if ratio:
                    efficiency = float(equations.drive(fixed, source, output)[1][0])
                    forces = equations.forces(equations.loads(fixed, source, output))
                    speeds = equations.speeds(dict.fromkeys(fixed, 0.0) | {output: 1.0})
                    mass = Sizing(
                        train, train.teeth, design.counts, torque * forces, material
                    ).masses.sum()
                    row |= {"efficiency": efficiency, "self_locking": not efficiency}
                    row |= {
                        "circulating": circulating(equations, forces, speeds),
                        "mass": float(mass),
                    }
            rows.append(row | {"formula": formulas and formulas.formula(fixed, source, output)})
            advance(1)
    return rows
