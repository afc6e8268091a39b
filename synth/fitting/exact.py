"""The problems of the four-bar that have exact answers."""

import cmath
import math
from collections.abc import Iterator, Sequence
from itertools import permutations
from typing import Any

import numpy as np
from numpy.polynomial import Polynomial

from synth._base.errors import InputError
from synth.fitting import kernel
from synth.fitting.jobs import ScaledJob
from synth.fitting.loops import LoopPlan
from synth.fitting.records import TRACER
from synth.model.linkage import GROUND, Input, Linkage, LinkageJoint
from synth.model.target import Target
from synth.planar.branch import Branch
from synth.planar.geometry import Array, placed
from synth.structure.pair_types import HINGE

FAR = 1e7  # a pivot this many sizes away is a guide


def _conic_meetings(first: Array, second: Array) -> Iterator[Array]:
    """The real common points of two conics, from the resultant in axes of general position."""
    axes = np.linalg.qr(np.cos(np.arange(1.0, 10) ** 2).reshape(3, 3))[0]
    conics = [axes.T @ conic @ axes for conic in (first, second)]
    (a, b, c), (d, e, f) = (  # in y, for the point (x, y, 1)
        (
            m[1, 1],
            Polynomial([2 * m[1, 2], 2 * m[0, 1]]),
            Polynomial([m[2, 2], 2 * m[0, 2], m[0, 0]]),
        )
        for m in conics
    )
    resultant = (a * f - d * c) ** 2 - (a * e - d * b) * (b * f - e * c)
    if abs(resultant.coef).max() < 1e-13:
        raise InputError("these poses are so special that endlessly many dyads guide them")
    for x in resultant.roots():
        if abs(x.imag) < 1e-7 * (1 + abs(x)):
            point = np.array([x.real, -(a * f - d * c)(x.real) / (a * e - d * b)(x.real), 1])
            point /= np.linalg.norm(point)
            for _ in range(3):  # Newton's method restores the digits that the resultant lost
                slopes = np.array([conic @ point for conic in conics])
                point -= np.linalg.lstsq(2 * slopes, slopes @ point, rcond=None)[0]
            yield axes @ point


def _pair(point: complex) -> list[float]:
    return [float(point.real), float(point.imag)]


def burmester_dyads(job: ScaledJob) -> list[dict[str, Any]]:
    """The dyads that guide a body through five poses.

    A point z of the body keeps its distance from a pivot G if five equations hold that are linear
    in 1, z, G, z times the conjugate of G, and a constant. They leave a projective plane, in which
    the two parts of that product are two conics.
    """
    p, turns = job.points, np.exp(1j * job.values)
    inner = p.conj() * turns
    rows = [abs(p) ** 2 / 2, inner.real, -inner.imag, -p.real, -p.imag, -turns.real, turns.imag]
    _, sizes, vectors = np.linalg.svd(np.column_stack([*rows, np.ones(5)]))
    if sizes[-1] < 1e-10 * sizes[0]:
        raise InputError("these poses are so special that endlessly many dyads guide them")
    one, zx, zy, gx, gy, real, imaginary, _ = basis = vectors[5:].T
    conics = (
        np.outer(one, real) - np.outer(zx, gx) - np.outer(zy, gy),
        np.outer(one, imaginary) - np.outer(zy, gx) + np.outer(zx, gy),
    )
    dyads = []
    for point in _conic_meetings(*(conic + conic.T for conic in conics)):
        scale, *parts, _ = (basis @ point).tolist()
        z, pivot, product = map(complex, parts[::2], parts[1::2])
        dyad: dict[str, Any] = dict.fromkeys(("type", "fixed", "moving", "radius", "axis"))
        if abs(scale) * FAR > max(abs(z), abs(pivot), abs(product) / FAR):
            z, pivot = p[0] + turns[0] * z / scale, pivot / scale
            dyad |= {"type": "RR", "fixed": pivot, "moving": z, "radius": job.size * abs(z - pivot)}
        elif max(abs(z), abs(pivot)) * FAR < abs(product):
            continue  # two sliders, which cannot turn the body
        elif abs(pivot) > abs(z):
            moving = p[0] + turns[0] * product / pivot.conjugate()
            dyad |= {"type": "PR", "moving": moving, "axis": cmath.phase(1j * pivot)}
        else:
            fixed = (product / z).conjugate()
            dyad |= {"type": "RP", "fixed": fixed, "axis": cmath.phase(1j * turns[0] * z)}
        for key in ("fixed", "moving"):
            dyad[key] = None if dyad[key] is None else _pair(job.centre + job.size * dyad[key])
        dyad["radius"] = dyad["radius"] and float(dyad["radius"])
        dyad["axis"] = None if dyad["axis"] is None else math.degrees(dyad["axis"]) % 180
        dyads.append(dyad)
    return sorted(dyads, key=lambda dyad: dyad["radius"] or math.inf)


def is_four_bar(plan: LoopPlan) -> bool:
    """Whether a plan is that of four hinges with a crank on the frame."""
    structure = plan.structure
    return structure.size == 4 and not structure.sliders and structure.frame in plan.input_links


def burmester_designs(
    job: ScaledJob, plan: LoopPlan, dyads: Sequence[dict[str, Any]]
) -> Iterator[Array]:
    """The kernel's numbers of each four-bar of two dyads whose crank meets the poses in order."""
    ends = [
        [(complex(*dyad[key]) - job.centre) / job.size for key in ("fixed", "moving")]
        for dyad in dyads
        if dyad["type"] == "RR"
    ]
    for crank, rocker in permutations(ends, 2):
        pins = job.points + (crank[1] - job.points[0]) * np.exp(1j * (job.values - job.values[0]))
        for way in (1, -1):
            at = way * np.angle((pins - crank[0]) / (pins[0] - crank[0])) % math.tau
            at[0] = 0
            if (np.diff(at) > 0).all():
                numbers = np.zeros(kernel.AT.start + len(at))
                numbers[[kernel.WAY, kernel.SPAN, kernel.OFFSET]] = way, at[-1], job.values[0]
                numbers[kernel.AT] = at
                numbers[kernel.POINTS].view(complex)[:5] = [
                    *(
                        (crank if point in plan.on_crank else rocker)[point in plan.by_tracer]
                        for point in range(4)
                    ),
                    job.points[0],
                ]
                yield numbers


def four_bar(name: str, hinges: Sequence[complex], tracer: complex | None = None) -> Linkage:
    """The four-bar whose crank turns about the first hinge, and whose rocker about the last."""
    links = [(GROUND, "crank"), ("crank", "coupler"), ("coupler", "rocker"), (GROUND, "rocker")]
    joints = [
        LinkageJoint(joint, ends, at=complex(at))
        for joint, ends, at in zip("ABCD", links, hinges, strict=True)
    ]
    joints += [] if tracer is None else [LinkageJoint(TRACER, ("coupler",), at=complex(tracer))]
    return Linkage(tuple(joints), inputs=(Input("A", links[0]),), name=name)


def freudenstein_four_bar(target: Target) -> dict[str, Any]:
    """Solve k1 cos(output) - k2 cos(input) + k3 = cos(input - output), for a frame of length 1."""
    inputs, outputs = np.radians(target.inputs), np.radians(target.values)
    matrix = np.column_stack([np.cos(outputs), -np.cos(inputs), np.ones(3)])
    advice = "add a constant to the inputs or the outputs"
    if abs(np.linalg.det(matrix)) < 1e-12:
        raise InputError(f"Freudenstein's equations are singular at these angles; {advice}")
    k1, k2, k3 = np.linalg.solve(matrix, np.cos(inputs - outputs)).tolist()
    if min(abs(k1), abs(k2)) * FAR < 1:
        raise InputError(f"at these angles a link would be endlessly long; {advice}")
    pins, tips = np.exp(1j * inputs) / k1, 1 + np.exp(1j * outputs) / k2
    sides = np.sign(((tips - pins).conj() * (tips - 1)).imag)
    return {
        "k1": k1,
        "k2": k2,
        "k3": k3,
        "frame": 1.0,
        "crank": 1 / k1,
        "coupler": float(abs(tips[0] - pins[0])),
        "rocker": 1 / k2,
        "one_mode": bool(abs(sides.sum()) == 3),
        "linkage": four_bar("Freudenstein's four-bar", [0, pins[0], tips[0], 1]).to_dict(),
    }


def cognates_of(branch: Branch, point: str | None) -> list[Linkage]:
    """The four-bar itself, the cognate that keeps its timing, and the third."""
    geometry, linkage = branch.geometry, branch.geometry.linkage
    hinges = [joint for joint in linkage.joints if len(joint.links) > 1]
    pivots = [joint for joint in hinges if GROUND in joint.links]
    pins = [joint for joint in hinges if GROUND not in joint.links]
    if (len(linkage.links), len(pivots), len(pins)) != (4, 2, 2) or any(
        joint.type != HINGE or len(joint.links) > 2 for joint in hinges
    ):
        raise InputError("only a four-bar of hinges has cognates here")
    pivots.sort(key=lambda joint: all(drive.joint != joint.name for drive in linkage.inputs))
    pins.sort(key=lambda joint: not set(joint.links) & set(pivots[0].links))
    coupler = tuple(set(pins[0].links) & set(pins[1].links))
    tracers = [joint.name for joint in linkage.joints if joint.links == coupler]
    name = point or (TRACER if TRACER in tracers or not tracers else tracers[0])
    if name not in tracers:
        known = f"; it has {', '.join(tracers)}" if tracers else ""
        raise InputError(f"the coupler has no tracer point {name}{known}")
    marks = geometry.marks()
    first, a, b, second, p = (
        complex(placed(branch.assembly.poses, *marks[key]))
        for key in (pivots[0].name, pins[0].name, pins[1].name, pivots[1].name, name)
    )
    shape = (p - a) / (b - a)
    if min(abs(shape), abs(1 - shape)) < 1e-9:
        raise InputError(f"{name} lies on a hinge, so it traces a circle and has no cognates")
    third, left, right = first + shape * (second - first), first + p - a, second + p - b
    return [
        linkage,
        *(
            Linkage.from_dict(
                four_bar(title, corners, p).to_dict()
                | ({"length_unit": linkage.length_unit} if linkage.length_unit else {})
            )
            for title, corners in (
                ("timed cognate", [third, right + (1 - shape) * (b - second), right, second]),
                ("third cognate", [first, left, left + shape * (a - first), third]),
            )
        ),
    ]
