"""Family 1: poses in which every loop is one of the known overconstrained ones.

In Sarrus's loop the axes of one arc are parallel, and so are those of the other arc. Nothing can
then turn about the common normal of the two directions, whatever the number and the places of the
joints. Sliders, cylinders and planes fit into an arc, and a pair with two axes joins two arcs.
Bricard's line-symmetric loop has six hinges, of which a half-turn takes three onto the others.
"""

from collections import deque
from collections.abc import Sequence
from itertools import count

import numpy as np

from synth.spatial.dimensioning.poses import JointPoses, normalised, scattered
from synth.structure.model import Structure
from synth.structure.pair_types import HINGE, NAMED_PAIRS, SCREW

LETTERS = "RPHCUEL"
Step = tuple[int, bool]  # a joint, and whether a loop passes it from its first link to its second
Axis = tuple[int, int]  # a joint, and 0 for its axis or 1 for its second axis


def loops_of(ends: Sequence[Sequence[int]]) -> list[list[Step]]:
    """The shortest loop through each joint, the shortest first, while they bring new joints."""
    loops = sorted(filter(None, (_loop(ends, joint) for joint in range(len(ends)))), key=len)
    kept, covered = [], set[int]()
    for loop in loops:
        if not covered.issuperset(joint for joint, _ in loop):
            kept.append(loop)
            covered.update(joint for joint, _ in loop)
    return kept


def _loop(ends: Sequence[Sequence[int]], closing: int) -> list[Step]:
    goal, start = ends[closing]
    ways, waiting = {start: [(closing, True)]}, deque([start])
    while waiting and goal not in ways:
        link = waiting.popleft()
        for joint, (a, b) in enumerate(ends):
            if joint != closing and link in (a, b) and a + b - link not in ways:
                ways[a + b - link] = [*ways[link], (joint, link == a)]
                waiting.append(a + b - link)
    return ways.get(goal, [])


def bricard(loops: list[list[Step]], random: np.random.Generator) -> JointPoses:
    half, poses = scattered(3, random), scattered(6, random)
    order = [joint for joint, _ in loops[0]]
    for own, first in zip(poses, half, strict=True):
        own[order] = np.vstack([first, first * [-1, -1, 1]])
    return poses


def suits_bricard(letters: Sequence[str], loops: list[list[Step]]) -> bool:
    return list(letters) == [HINGE] * 6 and len(loops[0]) == 6


def sarrus(
    letters: Sequence[str], loops: list[list[Step]], random: np.random.Generator
) -> JointPoses | None:
    """A pose in which each loop is two arcs of parallel axes; None if this attempt found none."""
    directions: dict[Axis, int] = {}
    fresh = count()
    for loop in loops:
        ring = [
            (joint, part)
            for joint, forward in loop
            for part in range(2 if NAMED_PAIRS[letters[joint]].turns == "zx" else 1)[
                :: 1 if forward else -1
            ]
        ]
        cuts = [(a, b) for a in range(len(ring)) for b in range(a + 1, len(ring))]
        random.shuffle(cuts)
        splits = ((ring[a:b], ring[b:] + ring[:a]) for a, b in cuts)
        arcs = next((arcs for arcs in splits if _fit(arcs, directions, letters)), None)
        if arcs is None:
            return None
        for arc in arcs:
            known = [directions[axis] for axis in arc if axis in directions]
            directions |= dict.fromkeys(arc, known[0] if known else next(fresh))
    poses = scattered(len(letters), random)
    vectors = normalised(random.normal(size=(next(fresh), 3)))
    if any(part for _, part in directions):  # the two axes of a pair are at right angles
        vectors[:2] = np.eye(3)[:0:-1]
    for (joint, part), direction in directions.items():
        if NAMED_PAIRS[letters[joint]].turns:
            (poses.seconds if part else poses.axes)[joint] = vectors[direction]
    return poses


def _fit(arcs: Sequence[list[Axis]], directions: dict[Axis, int], letters: Sequence[str]) -> bool:
    """Whether each arc can have one direction of its own, and enough freedoms to move."""
    known = [{directions[axis] for axis in arc if axis in directions} for arc in arcs]
    if max(map(len, known)) > 1 or known[0] & known[1]:
        return False
    hinges_only = all(letters[joint] == HINGE for arc in arcs for joint, _ in arc)
    for arc in arcs:
        joints = [joint for joint, _ in arc]
        freedoms = sum(1 + len(NAMED_PAIRS[letters[joint]].slides) for joint in joints)
        if len(set(joints)) < len(joints) or freedoms < 2 + hinges_only:
            return False
    return True


def moves_as_counted(
    drive: Structure, letters: Sequence[str], poses: JointPoses, inputs: int
) -> bool:
    """Whether the pose has just so many freedoms, and every pair takes part in the motion."""
    columns, owners = [], []
    ends = [links for links, _ in drive.joints]
    for joint, (letter, point, axis, second) in enumerate(zip(letters, *poses, strict=True)):
        pair, z = NAMED_PAIRS[letter], normalised(axis)
        x = normalised(second - second @ z * z)
        own = {"x": x, "y": np.cross(z, x), "z": z}
        pitch = 0.01 * (joint + 4) * (letter == SCREW)
        turns = [own[name] for name in pair.turns]
        columns += [np.r_[w, np.cross(point, w) + pitch * w] for w in turns]
        columns += [np.r_[0, 0, 0, own[name]] for name in pair.slides]
        owners += [joint] * pair.freedoms
    incidence = np.zeros((drive.size, len(ends)))
    for joint, (a, b) in enumerate(ends):
        incidence[[a, b], joint] = 1, -1
    cycles = np.linalg.svd(incidence)[2][drive.size - 1 :]
    closure = (cycles[:, None, owners] * np.transpose(columns)).reshape(-1, len(owners))
    _, sizes, basis = np.linalg.svd(closure)
    motions = basis[int((sizes > 1e-9).sum()) :]
    rates = np.bincount(owners, abs(motions).sum(axis=0))
    return len(motions) == inputs and bool(rates.min() > 1e-6)
