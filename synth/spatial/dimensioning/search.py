"""The search for dimensions with which a structure moves in space or on the sphere.

Random poses with short cranks are tried, and then the best is nudged. The solver judges each: a
full turn in even steps is best, and otherwise the widest range.
"""

from collections.abc import Iterator
from itertools import cycle, islice
from typing import NamedTuple

import numpy as np

from synth._base.errors import InputError, WorkError
from synth._base.progress import check_cancelled
from synth.planar.dimensioning.choices import Choices
from synth.planar.dimensions import input_choices, movable
from synth.spatial.assembly import branch_of
from synth.spatial.branch import SpatialBranch
from synth.spatial.dimensioning import naming, overconstrained
from synth.spatial.dimensioning.poses import SIZE, JointPoses, linkage_of, scattered, with_cranks
from synth.structure.model import Structure
from synth.structure.pair_names import SPACES
from synth.structure.pair_types import HINGE, HOOKE, SLIDER
from synth.structure.rank import PLANAR_FAMILY

MOST_LINKS = 60
FRESH_POSES, NUDGES = 18, 14
FAMILY_1_POSES = 200  # most are dropped by their rank, before the solver sees them
GOOD, LEAST = 0.85, 0.02  # scores at which the search ends, and below which it has failed
_THROWS = (0.45, 0.3, 0.2)


class TrialPose(NamedTuple):
    drive: Structure
    letters: tuple[str, ...]
    poses: JointPoses


def find_dimensions(structure: Structure, choices: Choices) -> SpatialBranch:
    """A linkage of family 0, 1 or 2, or one of family 3 on the sphere, that moves."""
    if choices.contacts:
        raise InputError(
            "contacts are for planar linkages; in space, pairs have names of their own"
        )
    if structure.size > MOST_LINKS:
        raise InputError(f"dimensions in space are found for {MOST_LINKS} links at most")
    structure, random = movable(structure.named), np.random.default_rng(choices.seed)
    is_free = structure.family in (*SPACES, PLANAR_FAMILY)
    proposals = _free(structure, random) if is_free else _overconstrained(structure, random)
    best: tuple[float, SpatialBranch, TrialPose] | None = None
    for candidate in islice(proposals, FRESH_POSES):
        best = _better(best, candidate)
        if best and best[0] >= GOOD:
            break
    for _ in range(NUDGES):
        if best and best[0] < GOOD:
            old = best[2].poses
            new = old.nudged(0.1, random)
            poses = new if is_free else old._replace(points=new.points)  # parallels must stay
            best = _better(best, best[2]._replace(poses=poses))
    if best is None or best[0] < LEAST:
        raise WorkError(
            "no dimensions were found with which it moves; try another --seed"
            if is_free
            else "family 1 has no one space, and no dimensions were found that make its loops "
            "those of Sarrus or Bricard"
        )
    return best[1]


def _free(structure: Structure, random: np.random.Generator) -> Iterator[TrialPose]:
    """Poses in a space, where any pose moves."""
    if structure.family == PLANAR_FAMILY:
        if structure.sliders or structure.kind == "gear-trains":
            raise InputError(
                "on the sphere a slider is a hinge; choose a structure without sliders"
            )
        # A pin in a circular slot turns about two axes through the centre, as Hooke's joint does.
        letters = tuple(HINGE if kind == HINGE else HOOKE for _, kind in structure.joints)
        plain = structure.replace(embedding=None)
        ways = [(plain.replace(inputs=inputs), letters) for inputs in input_choices(structure)[:3]]
        if not ways:
            raise WorkError("it has no pair to drive")
    else:
        drives = islice(naming.named_drives(structure, random), 2)
        ways = [
            (drive, tuple(naming.STAND_INS.get(kind, kind) for _, kind in drive.named_joints))
            for drive in drives
        ]
    for throw, (drive, letters) in zip(cycle(_THROWS), cycle(ways[:1] * 3 + ways)):
        poses = scattered(len(letters), random)
        yield TrialPose(drive, letters, with_cranks(poses, drive, throw))


def _overconstrained(structure: Structure, random: np.random.Generator) -> Iterator[TrialPose]:
    options = naming.options(structure, overconstrained.LETTERS)
    inputs = structure.inputs or naming.by_preference(structure)[: max(structure.dof, 1)]
    if structure.compound or not inputs:
        return
    drive = structure.replace(inputs=inputs, embedding=None)
    if len(drive.joints) == 1:
        yield TrialPose(drive, (options[0][0],), scattered(1, random))
    ends = [sorted(links, key=lambda n: (n != drive.frame, n)) for links, _ in drive.joints]
    loops = overconstrained.loops_of(ends)
    if not loops or not all(set(own) <= set(overconstrained.LETTERS) for own in options):
        return
    labellings = list(islice(naming.labellings(options, random), FAMILY_1_POSES // 8))
    # The plainest labelling gets the first quarter of the attempts.
    attempts = [labellings[0]] * (FAMILY_1_POSES // 4) + labellings * (
        FAMILY_1_POSES // len(labellings)
    )
    for letters in attempts:
        check_cancelled()
        poses = overconstrained.sarrus(letters, loops, random)
        if overconstrained.suits_bricard(letters, loops) and random.random() < 0.3:
            poses = overconstrained.bricard(loops, random)
        if poses and overconstrained.moves_as_counted(drive, letters, poses, len(inputs)):
            yield TrialPose(drive, letters, poses)


def _better(
    best: tuple[float, SpatialBranch, TrialPose] | None, candidate: TrialPose
) -> tuple[float, SpatialBranch, TrialPose] | None:
    check_cancelled()
    try:
        branch = branch_of(linkage_of(*candidate))
        score = _score(branch)
    except (InputError, WorkError):
        return best
    return (score, branch, candidate) if best is None or score > best[0] else best


def _score(branch: SpatialBranch) -> float:
    """Up to 1 for a full turn or a stroke of SIZE; less if a point leaps or runs far away."""
    start, end, full_turn, *_ = branch.cycle
    linkage = branch.geometry.linkage
    slides = linkage.joint[linkage.inputs[0].joint].type == SLIDER
    reach = 1.0 if full_turn else min((end - start) / (SIZE if slides else 450), 0.8 + 0.2 * slides)
    if branch.assembly.notes:  # it is drawn in a singular pose
        return 0.0
    # Near a limit position every linkage leaps, so the ends are left out.
    goals = np.linspace(0, 1, 37) if full_turn else np.linspace(0.1, 0.9, 37)
    paths = branch.positions(start + (360 if full_turn else end - start) * goals).values
    if len(paths) < 2:
        return 0.0
    leap = np.linalg.norm(np.diff(paths, axis=0), axis=-1).max() / (0.25 * SIZE)
    away = abs(paths).max() / (2.5 * SIZE)
    return float(reach / max(1.0, leap, away) ** 0.5)
