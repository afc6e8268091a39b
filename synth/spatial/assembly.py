"""From a spatial linkage as it is drawn to a branch on which it moves, or to the reason why not."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import lru_cache

import numpy as np

from synth._base.errors import InputError, SynthError, WorkError
from synth._base.notes import note
from synth.model.inputs import can_drive, closes_a_ring, input_labels
from synth.model.linkage import GROUND, Input
from synth.model.spatial_linkage import SpatialLinkage
from synth.spatial import rounding
from synth.spatial.branch import Jammed, SpatialAssembly, SpatialBranch
from synth.spatial.closing import CLOSED, WholeLinkage, closed_sketch
from synth.spatial.geometry import SpatialGeometry
from synth.spatial.groups import NEGLIGIBLE, Constraints, Freedom, SpatialGroup, decompose

_AWAY = 0.03  # how far the inputs move to leave a singular pose, in radians or sizes
_FINITE = 0.02  # a shaky linkage seems to move less far than this


def closed_geometry(linkage: SpatialLinkage) -> SpatialGeometry:
    geometry = SpatialGeometry(linkage)
    return closed_sketch(geometry, rounding.tolerance_of(linkage)) if geometry.misfits else geometry


@lru_cache(maxsize=16)
def branch_of(linkage: SpatialLinkage) -> SpatialBranch:
    """The linkage assembled as it is drawn.

    Raises:
        InputError: The inputs leave links free to move.
        WorkError: A loop does not close, or the linkage is rigid or merely shaky.
    """
    branch, constraints = _regular(closed_geometry(linkage), ())
    if not linkage.inputs or not any(group.redundant for group in branch.assembly.groups):
        return branch
    try:
        _ = branch.cycle
    except WorkError as error:
        blamed = branch.assembly.groups[error.group] if isinstance(error, Jammed) else None
        return _within_rounding(branch, constraints, blamed or constraints.whole())
    return branch


def noted_branch(linkage: SpatialLinkage, mode: int | None = None) -> SpatialBranch:
    """The branch of the sketch, with its notes given."""
    if mode is not None:
        raise InputError("a spatial linkage keeps the mode of its sketch; draw it in another")
    branch = branch_of(linkage)
    for text in (*branch.assembly.notes, *_idle_notes(branch)):
        note(text)
    return branch


def _idle_notes(branch: SpatialBranch) -> Iterator[str]:
    holds = [hold for group in branch.assembly.groups for hold in group.holds]
    for word, is_spin in (("spin", True), ("sliding", False)):
        parts = dict.fromkeys(hold.together for hold in holds if hold.is_spin == is_spin)
        names = [" with ".join(branch.geometry.names[link] for link in part) for part in parts]
        if names:
            shown = ", ".join(names[:12] + ["…"] * (len(names) > 12))
            yield f"the {word} of {shown} is idle: it moves nothing else, and is held still"


def _regular(
    geometry: SpatialGeometry, notes: tuple[str, ...]
) -> tuple[SpatialBranch, Constraints]:
    """The branch from the reference pose, or from one beside it if that is singular."""
    constraints, groups, freedom = decompose(geometry)
    if freedom.links:
        constraints, groups = _beside(constraints, freedom)
        notes += (
            "the linkage is drawn at a dead point or where branches cross, "
            "so it leaves by the way on which its joints move least",
        )
    geometry = constraints.geometry
    return SpatialBranch(geometry, SpatialAssembly(groups, geometry.inputs, notes)), constraints


def _beside(constraints: Constraints, freedom: Freedom) -> tuple[Constraints, list[SpatialGroup]]:
    """A pose nearby in which the inputs hold every link."""
    geometry, random = constraints.geometry, np.random.default_rng(0)
    whole, found = WholeLinkage(constraints), []
    if geometry.input_pairs:
        step = whole.plan.for_inputs(geometry.pace())
        for sense in (1, -1):
            for size in (0.01, 0.05, 0.05, 0.2, 0.2):
                start = whole.plan.start + sense * _AWAY * step / abs(step).max()
                state, error = whole.closed(whole.nudged(start, size, random))
                if error < CLOSED:
                    found.append(state)
            if found:
                break
    if found:
        nearest = min(found, key=lambda state: float(np.linalg.norm(state - whole.plan.start)))
        constraints, groups, freedom = decompose(whole.redrawn(nearest))
        if not freedom.links:
            return constraints, groups
    raise _loose_or_shaky(constraints, freedom, random)


def _loose_or_shaky(
    constraints: Constraints, freedom: Freedom, random: np.random.Generator
) -> SynthError:
    geometry, whole = constraints.geometry, WholeLinkage(constraints)
    for _ in range(6):
        state, error = whole.closed(whole.nudged(whole.plan.start, 0.2, random))
        if error < CLOSED and abs(state - whole.plan.start).max() > _FINITE:
            left = decompose(whole.redrawn(state))[2]
            left, given = left if left.links else freedom, len(geometry.input_pairs)
            return InputError(
                f"the links {geometry.listed(left.moving)} are free to move: the linkage has "
                f"mobility {given + left.count} besides any idle spins, but {given} "
                f"input{'s' * (given != 1)}; add [[inputs]] on joints of type R, P or H"
            )
    return WorkError(
        f"the linkage cannot be moved: the links {geometry.listed(freedom.moving)} are shaky; "
        "they can move to the first order, but by no finite amount"
    )


def _within_rounding(
    branch: SpatialBranch, constraints: Constraints, blamed: SpatialGroup
) -> SpatialBranch:
    """The branch of a linkage that differs by no more than its tolerance, and moves."""
    geometry = branch.geometry
    allowed, advice = rounding.tolerance_of(geometry.linkage), ""
    found = None
    if allowed == 0 or allowed > CLOSED:  # numbers with all their digits are meant as they are
        found = rounding.reconciled(constraints, branch.slopes * branch.unit)
    if found:
        exact, distance = found
        size = f"{distance * geometry.size:.2g} {geometry.linkage.length_unit or ''}".strip()
        if distance <= allowed:
            stated = geometry.linkage.tolerance is not None
            text = (
                "the redundant constraints agree within "
                f"{'the tolerance' if stated else 'the rounding of its numbers'}; "
                f"to make them agree exactly, points and axes moved by up to {size}"
            )
            branch = _regular(exact, (*branch.assembly.notes, text))[0]
            _ = branch.cycle
            return branch
        digit = 10.0 ** (math.floor(math.log10(distance * geometry.size)) - 1)
        enough = f"{math.ceil(1.01 * distance * geometry.size / digit) * digit:.2g}"
        advice = (
            f". It would move if points and axes changed by up to {size}; to allow that, give "
            f"--tolerance {enough} (in cycle, --point-tolerance {enough})"
        )
    raise WorkError(_why_locked(constraints, blamed) + advice)


def _why_locked(constraints: Constraints, group: SpatialGroup) -> str:
    geometry = constraints.geometry
    holds = [hold for own in constraints.holds.values() for hold in own]
    mobility = Constraints(geometry, holds, driven=False).decompose()[1].count
    if mobility >= len(geometry.input_pairs):
        cause = "it is shaky, and moves to the first order but by no finite amount"
    elif mobility:
        cause = f"it has {len(geometry.input_pairs)} inputs but mobility {mobility}"
    else:
        cause = "it is rigid"
    joints = list(dict.fromkeys(pair.joint.name for pair in group.pairs))[:12]
    return (
        f"the linkage cannot move: {cause}; the loops of {geometry.listed(group.links)} "
        f"do not stay closed at the joints {', '.join(joints)}"
    )


def with_default_inputs(linkage: SpatialLinkage) -> SpatialLinkage:
    """The linkage with as many inputs as it has freedoms, on the ground if it can be."""
    drives = [
        Input(joint.name, (a, b))
        for joint, a, b in sorted(linkage.pairs, key=lambda pair: GROUND not in pair[1:])
        if can_drive(joint)  # type: ignore[arg-type]
    ]
    driven = _driven(linkage, drives, closed_geometry(linkage))
    if not driven.inputs:  # rounding may hide the freedom of an overconstrained linkage
        driven = replace(linkage, inputs=tuple(drives[:1]))
    # A singular or shaky pose shows more freedoms than there are.
    for count in range(len(driven.inputs), 0, -1):
        fewer = replace(driven, inputs=driven.inputs[:count])
        try:
            branch_of(fewer)
        except SynthError:
            if (
                count == 1
                and linkage.is_loaded
                and not decompose(closed_geometry(linkage))[2].links
            ):
                return linkage  # a truss
            continue
        driven = fewer
        break
    if driven.inputs:
        note(
            f"no input is named, so {' and '.join(input_labels(driven))} drives the linkage at "
            "unit speed; choose another with --input"
        )
    return driven


def _driven(
    linkage: SpatialLinkage, drives: Sequence[Input], closed: SpatialGeometry
) -> SpatialLinkage:
    """The linkage with each of the drives that the earlier ones leave free."""
    freedom, chosen = decompose(closed)[2], list[Input]()
    for drive in drives:
        first, second = (closed.number[link] for link in drive.links)
        parting = freedom.of(second) - freedom.of(first)
        if abs(parting).max(initial=0) > 100 * NEGLIGIBLE and not closes_a_ring(chosen, drive):
            chosen.append(drive)
            freedom = freedom._replace(twists=freedom.twists @ np.linalg.svd(parting)[2][1:].T)
    return replace(linkage, inputs=tuple(chosen))
