"""The analysis of any gear train: ratios for every choice of links, tooth conditions, and the train
at work.
"""

import itertools

from synth._base import progress
from synth._base.errors import InputError
from synth._base.notes import note, withheld
from synth.gears.defaults import TORQUE
from synth.gears.equations import Friction
from synth.gears.exact import Ratios, symbols
from synth.gears.geometry import LEAST_DIFFERENCE, planet_sets, tips_clear
from synth.gears.models import ClassicModel, RatedModel
from synth.gears.operation import circulating, operate
from synth.gears.rated import report
from synth.gears.rated.loading import Loading, SizingRules
from synth.gears.roles import Choice, choices, greatest_reduction
from synth.gears.shifting.analysis import can_shift, in_all_gears
from synth.gears.sizing import Material
from synth.model.train import Record
from synth.model.train_design import (
    Design,
    Duty,
)

MOST_CHOICES = 2000
MOST_SYMBOLIC_MESHES = 12

_FIGURES = ("efficiency", "self_locking", "circulating", "mass")
_BESIDE = (
    *("mass", "efficiency", "back_efficiency", "diameter"),
    *("contact_safety", "root_safety", "safe", "parts"),
)


def analysis(
    design: Design,
    model: str | None,
    friction: Friction,
    material: Material,
    rules: SizingRules,
    *,
    ratios: bool = True,
) -> tuple[Record, Loading | None]:
    """The tables of a train and its figures at work; and its true teeth, if they can be cut.

    Without a ``model``, a design that says nothing of how it is cut gets the classic figures, with
    the rated ones beside them.
    """
    train, duty = design.train, design.duty
    result: Record = {"name": design.name, "id": train.structure.id, "dof": train.structure.dof}
    tables = _bare_tables(design)
    if not train.wheels[0].teeth:
        for mesh, (row, usual) in enumerate(zip(tables["meshes"], friction.of(train), strict=True)):
            row["efficiency"] = design.efficiencies.get(mesh, usual)
        return result | tables | {"ratios": _ratio_rows(design, None, None, TORQUE)}, None

    rated = None if model == "classic" else _rated(design, rules)
    shifting = can_shift(design)
    leads = rated is not None and (model == "rated" or design.is_cut or shifting)
    first = rated if rated and leads else ClassicModel(design, friction, material)
    beside = None if leads else rated
    result |= {"model": first.name, "torque": duty.torque or TORQUE}
    listed = ratios and not shifting
    tables["ratios"] = _ratio_rows(design, first, beside, result["torque"]) if listed else []
    _extend(tables, {"meshes": _efficiencies(first)})
    if rated:
        shapes = report.wheel_geometry(rated.gears), report.mesh_geometry(rated.gears)
        _extend(tables, dict(zip(("wheels", "meshes"), shapes, strict=True)))
    if shifting:
        tables["ratios"], sizes = in_all_gears(design, first, result["torque"])
        result |= _extend(tables, sizes)
    elif duty.inputs and duty.outputs:
        result |= _extend(tables, operate(design, first, result["torque"]))
        if beside:
            result["rated"] = _beside(design, beside, result["torque"])
    elif rated and (choice := greatest_reduction(design)):  # a drawing needs sizes
        forces = rated.equations.forces(rated.equations.loads(*choice))
        rated.loading = Loading(rated.gears, list(result["torque"] * forces))
    if rated:
        result["faults"] = report.note_faults(rated.gears)
    _extend(tables, {"planets": _conditions(design, rated)})
    return result | tables, rated.loading if rated else None


def _rated(design: Design, rules: SizingRules) -> RatedModel | None:
    gears = report.gearset_of(design, rules)
    if gears.toothing.meshing[0]:
        return RatedModel(design, gears)
    note("no shifts bring these teeth into mesh, so the figures are those of the classic model")
    return None


def _extend(tables: Record, more: Record) -> Record:
    """Add further columns to the rows of the tables, and return what is no table."""
    for key in tables.keys() & more.keys():
        tables[key] = [row | own for row, own in zip(tables[key], more[key], strict=True)]
    return {key: value for key, value in more.items() if key not in tables}


def _efficiencies(model: ClassicModel | RatedModel) -> list[Record]:
    return [{"efficiency": own} for own in model.equations.efficiency[:, 0].tolist()]


def _beside(design: Design, rated: RatedModel, torque: float) -> Record:
    """The rated figures, for a result that leads with the classic ones."""
    bare = _bare_tables(design)
    tables = {
        "wheels": [{key: row[key] for key in ("wheel", "teeth")} for row in bare["wheels"]],
        "meshes": [{"wheels": row["wheels"]} for row in bare["meshes"]],
    }
    shifts = [{"shift": row["shift"]} for row in report.wheel_geometry(rated.gears)]
    _extend(tables, {"wheels": shifts, "meshes": _efficiencies(rated)})
    with withheld():  # the classic run has made the same notes
        work = _extend(tables, operate(design, rated, torque))
    return {key: work[key] for key in _BESIDE if key in work} | tables


def _bare_tables(design: Design) -> Record:
    train, duty, names = design.train, design.duty, design.train.links
    parts = {"fixed": duty.fixed, "input": duty.inputs, "output": duty.outputs}
    roles = {link: role for role, links in parts.items() for link in links}
    return {
        "links": [{"link": name, "role": roles.get(link)} for link, name in enumerate(names)],
        "wheels": [
            {
                "wheel": wheel.name,
                "link": names[wheel.link],
                "symbol": symbol,
                "teeth": wheel.teeth,
                "internal": wheel.internal,
                **({"bevel": True} if wheel.bevel else {}),
            }
            for wheel, symbol in zip(train.wheels, symbols(train), strict=True)
        ],
        "meshes": [
            {
                "wheels": [train.wheels[wheel].name for wheel in wheels],
                "links": [names[path.a], names[path.b]],
                "carrier": names[path.carrier],
            }
            for wheels, path in zip(train.meshes, train.paths, strict=True)
        ],
        "planets": [
            {
                "links": [names[link] for link in planets.own],
                "carrier": names[planets.carrier],
                "count": count,
            }
            for planets, count in zip(planet_sets(train), design.counts, strict=True)
        ],
    }


def _conditions(design: Design, rated: RatedModel | None) -> list[Record]:
    """The three conditions of each planet set, with a note for each that fails."""
    train, sets = design.train, planet_sets(design.train)
    if rated:
        found = report.conditions(rated.loading)
    else:
        unshifted = (
            planets.conditions(train.teeth, count, turns=720)
            for planets, count in zip(sets, design.counts, strict=True)
        )
        found = [{name: bool(holds[0]) for name, holds in met.items()} for met in unshifted]
        if not tips_clear(train, train.teeth)[0]:
            note(
                f"an internal mesh differs by fewer than {LEAST_DIFFERENCE} teeth: "
                "check it for tip interference"
            )
    for planets, count, met in zip(sets, design.counts, found, strict=True):
        members = " + ".join(train.links[link] for link in planets.own)
        premise = "" if rated else " (unshifted, one module)"
        for name in (name for name, holds in met.items() if not holds):
            note(f"the {name} condition fails for {count} × {members}{premise}")
    return [{**met} if met["coaxiality"] else {**met, "neighbour": None} for met in found]


def _ratio_rows(
    design: Design,
    model: ClassicModel | RatedModel | None,
    beside: RatedModel | None,
    torque: float,
) -> list[Record]:
    train = design.train
    found = list(itertools.islice(choices(design), MOST_CHOICES + 1))
    if len(found) > MOST_CHOICES:
        raise InputError(
            f"there are over {MOST_CHOICES} choices of links, which is the limit; "
            "name the fixed ones"
        )
    formulas = Ratios(train, symbolic=True) if len(train.meshes) <= MOST_SYMBOLIC_MESHES else None
    if formulas is None:
        note(f"formulas are given for up to {MOST_SYMBOLIC_MESHES} meshes")
    values = model and Ratios(train, symbolic=False)
    rows = []
    with progress.task("Solving for ratios", total=len(found)) as advance:
        for choice in sorted(found):
            fixed, source, output = choice
            row: Record = {
                "fixed": [train.links[link] for link in fixed],
                "input": train.links[source],
                "output": train.links[output],
            }
            if model and values:
                ratio = values.value(*choice)
                row |= {"ratio": ratio and float(ratio), "exact": ratio and str(ratio)}
                row |= _figures(model, choice, torque) if ratio else dict.fromkeys(_FIGURES)
                if beside:
                    own = _figures(beside, choice, torque) if ratio else {}
                    row |= {f"rated_{key}": own.get(key) for key in ("efficiency", "mass")}
            rows.append(row | {"formula": formulas and formulas.formula(*choice)})
            advance(1)
    return rows


def _figures(model: ClassicModel | RatedModel, choice: Choice, torque: float) -> Record:
    (fixed, source, output), equations = choice, model.equations
    efficiency = float(equations.drive(*choice)[1][0])
    forces = equations.forces(equations.loads(*choice))
    speeds = equations.speeds(dict.fromkeys(fixed, 0.0) | {output: 1.0})
    mass = model.mass(torque * forces, Duty(fixed, (source,), (output,)))
    values = efficiency, not efficiency, circulating(equations, forces, speeds), mass
    return dict(zip(_FIGURES, values, strict=True))
