"""From the kernel's numbers to a linkage file, and the errors of that very file."""

import cmath
import math
from dataclasses import replace
from typing import Any

import numpy as np

from synth._base.errors import InputError, WorkError
from synth._base.notes import withheld
from synth.fitting import kernel
from synth.fitting.jobs import ScaledJob, chain_of, evenly
from synth.fitting.loops import GUIDE, LoopPlan, ordered_links
from synth.model.linkage import GROUND, METRES, Input, Linkage, LinkageJoint
from synth.model.target import CURVE, FUNCTION, POSES
from synth.planar.branch import Branch, Tracers
from synth.planar.geometry import Array
from synth.planar.mode_choice import branch_for
from synth.planar.outputs import find_output
from synth.structure.pair_types import SLIDER

TRACER, HEADING = "T", "U"
STEPS = 1440  # of the path that is compared with a curve
BINDING = -0.003  # a limit with less room than this binds
FUNCTION_SIZE = 100.0  # the longest bar, where the job sets no scale


def _points(job: ScaledJob, plan: LoopPlan, numbers: Array) -> list[complex]:
    """The drawn points in the target's units, and the directions of the guides."""
    points = numbers[kernel.POINTS].view(complex).tolist()[: len(plan.roles)]
    target, origin, scale = job.target, job.centre, job.size
    if target.task == FUNCTION:
        if not (target.input_slides or target.output_slides):
            longest = max((abs(points[a] - points[b]) for a, b in plan.bars), default=1)
            scale = FUNCTION_SIZE / longest
        hinges = [at for at, role in enumerate(plan.roles[:-1]) if role != GUIDE]
        origin = -scale * points[plan.input_point if plan.input_point in hinges else hinges[0]]
    return [
        p if role == GUIDE else origin + scale * p
        for p, role in zip(points, plan.roles, strict=True)
    ]


def _place_sliders(plan: LoopPlan, points: list[complex], is_traced: bool) -> dict[int, complex]:
    """A slider may be drawn anywhere. It is put on a hinge of its smaller moving link."""
    structure, places = plan.structure, {}
    hinges = [
        [
            points[at]
            for at, j in enumerate(structure.joints)
            if link in j.links and j.type != SLIDER
        ]
        for link in range(structure.size)
    ]
    everywhere = [p for own in hinges for p in own]
    if is_traced and not hinges[plan.link]:
        hinges[plan.link].append(points[-1])
    for at, joint in enumerate(structure.joints):
        if joint.type == SLIDER:
            ends = [
                hinges[link] for link in joint.links if link != structure.frame and hinges[link]
            ]
            own = min(ends, key=len, default=everywhere)
            places[at] = sum(own) / len(own)
    return places


def linkage_of(job: ScaledJob, plan: LoopPlan, numbers: Array) -> Linkage:
    """The linkage of a design, drawn at the start of its run."""
    structure, target, points = plan.structure, job.target, _points(job, plan, numbers)
    names = [GROUND if n == structure.frame else f"link{n}" for n in range(structure.size)]
    sliders = _place_sliders(plan, points, target.task != FUNCTION)
    places = [sliders.get(at, p) for at, p in enumerate(points)]
    if plan.output_joint is not None:  # a pointer on the output link
        on_link = [places[at] for at, j in enumerate(structure.joints) if plan.link in j.links]
        pivot, size = places[plan.output_joint], max(abs(p - places[0]) for p in places[:-1])
        arm = max((p - pivot for p in on_link), key=abs)
        along = points[plan.output_joint] if plan.output_joint in sliders else 1
        places[-1] = pivot + (1.2 * arm if abs(arm) > size / 20 else 0.15j * (size or 1) * along)
    # Digits that change the error by less than a thousandth of itself are left out.
    share = min(max(numbers[kernel.ERROR] * numbers[kernel.SINE] * 1e-4, 1e-13), 1e-7)
    digits = -math.floor(math.log10(share * job.size))

    def rounded(p: complex) -> complex:
        return complex(round(p.real, digits) + 0.0, round(p.imag, digits) + 0.0)

    joints = [
        LinkageJoint(
            chr(ord("A") + at),
            tuple(names[link] for link in ordered_links(structure, at)),
            joint.type,
            rounded(places[at]),
            round(math.degrees(cmath.phase(points[at])), 10) if at in sliders else 0.0,
        )
        for at, joint in enumerate(structure.joints)
    ]
    ends, driven = tuple(names[link] for link in plan.input_links), joints[plan.input_point]
    others = (link for link in driven.links if link not in ends)
    joints[plan.input_point] = driven._replace(links=(*ends, *others))
    tracer = LinkageJoint(TRACER, (names[plan.link],), at=rounded(places[-1]))
    if target.task == POSES:  # the first two points of a link are its x axis
        ahead = tracer.at + cmath.rect(job.length / 2, numbers[kernel.OFFSET])
        joints = [tracer, tracer._replace(name=HEADING, at=rounded(ahead)), *joints]
    else:
        joints.append(tracer)
    return Linkage(
        tuple(joints),
        inputs=(Input(driven.name, ends, float(numbers[kernel.WAY])),),
        name=structure.id,
        length_unit=target.unit if target.unit in METRES else None,
    )


def _rms(values: Array) -> float:
    return float(np.sqrt(np.mean(values**2)))


def _curve_misses(job: ScaledJob, branch: Branch, start: float, end: float) -> Array:
    """The distances both ways, evenly along the target and along the path."""
    tracer = Tracers.of([branch.geometry.marks()[TRACER]])
    path = branch.sample(np.linspace(start, end, STEPS + 1), tracer).values[:, 0]
    chains = [path[:, 0] + 1j * path[:, 1], chain_of(job.target)]
    if len(chains[1]) > 4 * STEPS:
        chains[1] = evenly(chains[1], 4 * STEPS)
    return np.concatenate(
        [
            kernel.distances(evenly(one, STEPS + 1)[1::2].copy().view(float), other.view(float))
            for one, other in (chains, chains[::-1])
        ]
    )


def _target_figures(
    job: ScaledJob, plan: LoopPlan, branch: Branch, goals: Array
) -> tuple[Array, dict[str, Any]]:
    """The miss at each target, in the order of the goals, and what more the task reports."""
    target, geometry = job.target, branch.geometry
    if plan.output_joint is not None:
        name = f"{chr(ord('A') + plan.output_joint)}.travel" * target.output_slides
        output = find_output(branch, name or f"link{plan.link}.angle")
        values = branch.sample(goals, output.tracers(geometry), branch.unit_rates()).values
        gaps = output.curve(geometry, values)[:, 0] - np.array(target.values)[job.order]
        return abs(gaps - gaps.mean()), {"output": output.name, "offset": float(gaps.mean())}
    tracer = Tracers.of([geometry.marks()[TRACER]])
    x, y, angle = branch.sample(goals, tracer, branch.unit_rates()).values[:, 0, :3].T
    gaps = abs(x + 1j * y - np.array(target.points)[job.order])
    if target.task != POSES:
        return gaps, {}
    turns = abs(np.angle(np.exp(1j * (angle - job.values))))
    return np.hypot(gaps, job.length * turns), {
        "output": f"link{plan.link}.angle",
        "length": job.length,
        "position_error": _rms(gaps),
        "angle_error": math.degrees(_rms(turns)),
    }


def record_of(job: ScaledJob, plan: LoopPlan, numbers: Array) -> dict[str, Any] | None:
    """What `fit` reports of a design; None if its file does not run as the kernel found."""
    try:
        with withheld():
            return _measured(job, plan, numbers)
    except (InputError, WorkError):
        return None


def _measured(job: ScaledJob, plan: LoopPlan, numbers: Array) -> dict[str, Any] | None:
    target = job.target
    linkage = Linkage.from_dict(linkage_of(job, plan, numbers).to_dict())
    branch = branch_for(linkage, None)
    turning = bool(branch.geometry.turning[0])
    unit = numbers[kernel.WAY] * (math.degrees(1) if turning else job.size)
    start = branch.origin
    end = start + unit * (math.tau if job.is_closed else numbers[kernel.SPAN])
    run = np.linspace(start, end if job.is_rocking else start + unit * math.tau, 91)
    moved = branch.sample(run, Tracers.of(branch.geometry.marks().values()))
    if moved.limits or moved.crossings:
        return None
    if not job.is_rocking and abs(moved.values[-1] - moved.values[0]).max() > 1e-6 * job.size:
        return None
    more: dict[str, Any] = {}
    if target.task == CURVE:
        misses = _curve_misses(job, branch, start, end)
    else:
        goals = start + unit * numbers[kernel.AT]
        misses, more = _target_figures(job, plan, branch, goals)
        at = [*goals[np.argsort(job.order)].tolist(), float(start + unit * math.tau)]
        more = {"at": [at[row] for row in target.rows], **more}
    if not _rms(misses) < (2 * numbers[kernel.ERROR] + 1e-4) * job.error_unit:
        return None
    if job.is_rocking:
        working = linkage.inputs[0]._replace(range=(float(min(start, end)), float(max(start, end))))
        linkage = replace(linkage, inputs=(working,))
    excesses = zip(kernel.LIMIT_NAMES[:-1], numbers[kernel.EXCESSES], strict=False)
    return {
        "id": plan.structure.id,
        "links": plan.structure.size,
        "error": _rms(misses),
        "worst": float(misses.max()),
        "transmission": math.degrees(math.asin(min(numbers[kernel.SINE], 1))),
        "ratio": float(numbers[kernel.RATIO]),
        "full_turn": not job.is_rocking or bool(branch.cycle.full_turn),
        "assur_class": plan.structure.assur_class,
        "reach": None if target.task == FUNCTION else float(numbers[kernel.REACH]),
        "binds": [name for name, excess in excesses if excess > BINDING],
        "input_from": float(start),
        "input_to": float(end),
        **more,
        "linkage": linkage.to_dict(),
    }
