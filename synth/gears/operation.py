"""One train at work: its speeds, torques, flow of power and sizes."""

import graphlib
import math
from collections.abc import Mapping, Sequence
from fractions import Fraction

import numpy as np

from synth._base.errors import InputError
from synth._base.notes import note
from synth.gears import exact
from synth.gears.equations import Equations
from synth.gears.models import ClassicModel, RatedModel
from synth.model.train import Array, Record
from synth.model.train_design import Design

SPEED = 1000.0
_WATTS = math.pi / 30  # for 1 N·m at 1 rev/min


def circulating(equations: Equations, forces: Array, speeds: Array) -> float:
    """The largest power that goes round a closed loop of links and meshes in one design, without
    friction.
    """
    flows = []
    for mesh, links in enumerate(equations.meshes):
        za, zb = equations.za[mesh, 0], equations.zb[mesh, 0]
        for link, teeth in zip(links, (za, zb, -za - zb), strict=True):
            power = float(forces[mesh, 0] * teeth * speeds[link, 0])
            flows.append((abs(power), (link, ~mesh) if power > 0 else (~mesh, link)))
    flows.sort(reverse=True)
    sources: dict[int, list[int]] = {}
    for power, (source, sink) in flows:
        sources.setdefault(sink, []).append(source)
        try:
            graphlib.TopologicalSorter(sources).prepare()
        except graphlib.CycleError:
            return power if power > 1e-12 * flows[0][0] else 0.0
    return 0.0


def operate(design: Design, model: ClassicModel | RatedModel, torque: float) -> Record:
    """Summary figures, and under "links", "meshes" and "wheels" further columns for their rows.

    The first output resists with ``torque``. What the equations leave open is None, and a note says
    why.
    """
    train, duty, equations = design.train, design.duty, model.equations
    output, names = duty.outputs[0], train.links
    given = {duty.inputs[0]: SPEED} if len(duty.inputs) == 1 and not duty.speeds else duty.speeds
    relations = exact.speed_relations(train, duty.fixed, [*given, *duty.inputs, *duty.outputs])
    independent = {link for relation in relations for link in relation}
    if not independent:
        raise InputError(f"with {_listed(duty.fixed, names)} fixed, no link can turn")
    speeds = _speeds(relations, given, names)
    if len(independent) > len(duty.inputs) and None in speeds:
        note(
            f"the speeds need {len(independent)} inputs, "
            f"so {_listed(duty.inputs, names)} alone does not decide them"
        )

    against = 1 if (speeds[output] or 0) < 0 else -1
    loads = {link: 0 for link in range(len(names)) if link not in duty.terminals} | {
        output: against
    }
    balanced, unit = exact.unit_forces(train, loads)
    if not balanced:
        note(
            f"with torque on {_listed(duty.terminals, names)} alone there is no steady equilibrium "
            "without friction"
        )
    elif unit is None:
        note(
            "more links take torque than the train has freedoms for, "
            "so the balance does not decide the torques"
        )
    source = duty.inputs[0]
    ratio = 1 / relations[output][source] if list(relations[output]) == [source] else None
    result: Record = {
        "freedoms": len(independent),
        "determined": None not in speeds,
        "equilibrium": balanced,
        "ratio": ratio and float(ratio),
        "exact": ratio and str(ratio),
        "torque": torque,
        **dict.fromkeys(("efficiency", "self_locking", "back_efficiency", "back_self_locking")),
        **dict.fromkeys(("circulating", "mass", "diameter")),
        "links": [
            {"relation": _combination(relation, names), "speed": speed}
            for relation, speed in zip(relations, speeds, strict=True)
        ],
        "meshes": [{} for _ in train.meshes],
        "wheels": [{} for _ in train.wheels],
    }
    if unit is None:
        return result

    forces = torque * np.array(unit, dtype=float)[:, None]
    for link, ideal in enumerate(equations.torques(forces)[:, 0]):
        result["links"][link]["ideal_torque"] = float(ideal) if link in duty.terminals else 0.0
    result |= model.sizes(forces, duty)
    if result["determined"] and speeds[output]:
        turning = np.array(speeds, dtype=float)[:, None]
        result["circulating"] = circulating(equations, forces, turning) / (
            torque * abs(float(turning[output, 0]))
        )
        if len(loads) == len(train.meshes):
            _add_losses(
                result,
                design,
                equations,
                turning,
                {link: torque * load for link, load in loads.items()},
            )
    elif speeds[output] == 0:
        note(f"the output {names[output]} stands still")
    return result


def _add_losses(
    result: Record, design: Design, equations: Equations, speeds: Array, loads: Mapping[int, float]
) -> None:
    duty = design.duty
    state = equations.running(speeds, loads)
    result |= {"efficiency": 0.0, "self_locking": not state.steady[0]}
    if len(duty.inputs) == len(duty.outputs) == result["freedoms"] == 1:
        back = float(equations.drive(duty.fixed, duty.outputs[0], duty.inputs[0])[1][0])
        result |= {"back_efficiency": back, "back_self_locking": not back}
    if not state.steady[0]:
        note("the train locks: friction takes more power than the input can give")
        return
    torques = np.where(np.isin(range(equations.links), duty.terminals), state.torques[:, 0], 0)
    powers = torques * speeds[:, 0] * _WATTS + 0.0
    result["efficiency"] = min(1.0, float(-powers[powers < 0].sum() / powers[powers > 0].sum()))
    for row, torque, power in zip(result["links"], torques.tolist(), powers.tolist(), strict=True):
        row |= {"torque": torque, "power": power}
    rolling = (state.forces * equations.rolling(speeds))[:, 0] * _WATTS
    for row, power, efficiency in zip(
        result["meshes"], rolling.tolist(), equations.efficiency[:, 0].tolist(), strict=True
    ):
        driving = abs(power) / (1 if power > 0 else efficiency)
        row |= {"power": driving, "loss": driving * (1 - efficiency)}


def _speeds(
    relations: Sequence[Mapping[int, Fraction]], given: Mapping[int, float], names: Sequence[str]
) -> list[float | None]:
    speeds = [
        float(sum(factor * Fraction(given[link]) for link, factor in relation.items()))
        if relation.keys() <= given.keys()
        else None
        for relation in relations
    ]
    for link, speed in given.items():
        if not math.isclose(found := speeds[link] or 0, speed, rel_tol=1e-9, abs_tol=1e-9):
            raise InputError(
                f"link {names[link]} cannot turn at {speed:g}: "
                f"the other conditions make it {found:.10g}"
            )
    return speeds


def _combination(relation: Mapping[int, Fraction], names: Sequence[str]) -> str:
    terms = [
        f"{factor}*n({names[link]})" if factor != 1 else f"n({names[link]})"
        for link, factor in relation.items()
    ]
    return " + ".join(terms).replace(" + -", " - ") or "0"


def _listed(links: Sequence[int], names: Sequence[str]) -> str:
    return " and ".join(names[link] for link in links)
