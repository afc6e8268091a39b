"""The analysis of any gear train: ratios for every choice of links, tooth conditions, and the train at work."""

import itertools
import os
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any, TypeAlias

from synth._base import progress
from synth._base.errors import InputError
from synth._base.notes import note
from synth.formats.gears import train_file
from synth.formats.text import Source, load_toml, source_name
from synth.gears.arguments import TORQUE, Record
from synth.gears.design import Design, Duty, check_structure, link_names, mesh_order, of_structure
from synth.gears.equations import EXTERNAL_EFFICIENCY, INTERNAL_EFFICIENCY, Equations, Friction
from synth.gears.geometry import LEAST_DIFFERENCE, planet_sets, tips_clear
from synth.gears.sizing import DENSITY, LOAD_FACTOR, WIDTH_RATIO, Material, Sizing
from synth.structure.model import Structure, as_structure
from synth.structure.names import is_id_or_name

MOST_CHOICES = 2000
MOST_SYMBOLIC_MESHES = 12

Links: TypeAlias = str | int | Iterable[str | int] | None
Choice: TypeAlias = tuple[tuple[int, ...], int, int]


def analyze(
    train: Structure | Mapping[str, Any] | Source,
    *,
    teeth: str | Iterable[Sequence[int]] | None = None,
    planets: int | Iterable[int] | None = None,
    fixed: Links = None,
    input: Links = None,
    output: Links = None,
    speeds: Mapping[str, float] | None = None,
    torque: float | None = None,
    external_efficiency: float = EXTERNAL_EFFICIENCY,
    internal_efficiency: float = INTERNAL_EFFICIENCY,
    load_factor: float = LOAD_FACTOR,
    density: float = DENSITY,
    width_ratio: float = WIDTH_RATIO,
) -> Record:
    """Ratios, torques, efficiency and mass of a train: an id, a structure, a train file, or that file's tables.

    "ratios" has a row for each choice of fixed, input and output links. If inputs and outputs are named, here or in the
    file, the train is also solved at work; with nothing fixed it is a differential. A structure takes its ``teeth`` as
    two counts for each mesh, negative if internal. Without teeth the ratios are formulas only.

    >>> simple = {"axes": [["s", "r", "c"], ["c", "p"]], "meshes": [["s", "p"], ["p", "r"]],
    ...           "wheels": {"s": 18, "p": 27, "r": -72}}
    >>> analyze(simple, fixed="r", input="s", output="c")["exact"]
    '5'
    """
    from synth.gears.exact import symbols  # SymPy is slow to load
    from synth.gears.operation import operate

    friction, material = (
        Friction(external_efficiency, internal_efficiency),
        Material(load_factor, density, width_ratio),
    )
    design = _load(
        train,
        teeth,
        {"fixed": fixed, "input": input, "output": output, "speeds": speeds, "torque": torque},
    )
    if planets is not None:
        design = design.with_planets(planets)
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


def _load(
    train: Structure | Mapping[str, Any] | Source,
    teeth: str | Iterable[Sequence[int]] | None,
    duty: Record,
) -> Design:
    if isinstance(train, Structure) or (
        isinstance(train, str) and is_id_or_name(train) and not os.path.exists(train)
    ):
        structure = as_structure(train)
        check_structure(structure)
        design = of_structure(structure, Duty().amended(link_names(structure), **duty), teeth)
        if teeth is None:
            message = f"internal teeth count as negative; for figures give the teeth of links {mesh_order(structure)}"
            note(message)
        return design
    if teeth is not None:
        raise InputError(
            "teeth go with an id or a structure; a train file has its own under [wheels]"
        )
    if isinstance(train, Mapping):
        design = train_file.parse(train, "the train")
    else:
        design = train_file.parse(load_toml(train, limit=train_file.MAX_BYTES), source_name(train))
    return replace(design, duty=design.duty.amended(design.train.links, **duty))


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
    from synth.gears.exact import Ratios
    from synth.gears.operation import circulating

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
