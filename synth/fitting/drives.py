"""The ways in which the drives of a selection can take on a job."""

from collections import Counter
from collections.abc import Iterable, Iterator

from synth._base.errors import InputError
from synth._base.notes import note
from synth._base.progress import check_cancelled
from synth.fitting.jobs import ScaledJob
from synth.fitting.loops import MAX_LINKS, DriveLoops, LoopPlan
from synth.model.target import FUNCTION
from synth.structure.assur import input_sets
from synth.structure.model import Structure
from synth.structure.pair_types import HINGE, SLIDER

MAX_DRIVES = 100_000
_IDLE = "idle"


def _drives_of(structure: Structure) -> Iterator[Structure]:
    """A drive itself, or a mechanism with each of its inputs."""
    if structure.kind not in ("drives", "mechanisms"):
        raise InputError(
            f"{structure.id} is one of the {structure.kind}; only a drive or a mechanism can be "
            "fitted, and `synth list drives` gives their ids"
        )
    if structure.family != 3 or not set(structure.pair_types) <= {HINGE, SLIDER}:
        raise InputError(
            f"fitting needs planar drives (family 3) of hinges and sliders, not {structure.id}"
        )
    if structure.dof != 1:
        raise InputError(
            f"fitting needs one input, but {structure.id} has {structure.dof} freedoms"
        )
    if structure.size > MAX_LINKS:
        raise InputError(f"{structure.id} has {structure.size} links; the limit is {MAX_LINKS}")
    if structure.inputs:
        yield structure
        return
    joints = [[*joint.links, joint.type] for joint in structure.joints]
    for inputs in input_sets(structure):
        yield Structure(joints, frame=structure.frame, inputs=inputs)  # type: ignore[arg-type]


def _obstacle(loops: DriveLoops, job: ScaledJob) -> str | None:
    target = job.target
    if not loops.is_regular:
        return "sliders that leave a group no way to close"
    if target.input_slides != loops.input_slides and target.inputs:
        if target.input_slides:
            return "a crank for an input that is a length (select --sliders 1)"
        return "a slider for an input that is an angle"
    if loops.input_slides and not job.is_rocking:
        return "a slider as the input, which needs --rocking"
    return None


def _outputs(loops: DriveLoops, job: ScaledJob) -> list[tuple[int, int | None]]:
    if job.target.task == FUNCTION:
        return list(loops.followers(job.target.output_slides))
    return [(link, None) for link in loops.floating_links()]


def plans_for(structures: Iterable[Structure], job: ScaledJob) -> list[LoopPlan]:
    """A plan for each drive and each link of it that could do the work, small drives first.

    A link is passed over if some others have no part in its motion: a smaller drive does the same.
    """
    plans: list[LoopPlan] = []
    idle: list[tuple[DriveLoops, list[tuple[int, int | None]]]] = []
    reasons: Counter[str] = Counter()
    seen: set[str] = set()
    for drive in (drive for structure in structures for drive in _drives_of(structure)):
        if drive.id in seen:
            continue
        seen.add(drive.id)
        if len(seen) > MAX_DRIVES:
            raise InputError(
                f"the selection has over {MAX_DRIVES:,} drives, which is the limit; "
                "narrow it, or take a part with --shard"
            )
        check_cancelled()
        loops = DriveLoops(drive)
        if reason := _obstacle(loops, job):
            reasons[reason] += 1
        elif not (outputs := _outputs(loops, job)):
            kind = "slider (select --sliders 1)" if job.target.output_slides else "rocker"
            lacks = f"no {kind} as the output" if job.target.task == FUNCTION else "no coupler"
            reasons[lacks] += 1
        elif useful := [output for output in outputs if loops.moves_all(output[0])]:
            plans += loops.plans(useful)
        else:
            idle.append((loops, outputs))
    if not seen:
        raise InputError("the selection holds no drive")
    if idle and plans:
        reasons["links that would have no part in the job"] = len(idle)
    elif idle:
        plans = [plan for loops, outputs in idle for plan in loops.plans(outputs)]
        note("some links of these drives have no part in the job; a smaller drive does as well")
    listed = "; ".join(f"{count:,} with {reason}" for reason, count in reasons.items())
    if not plans:
        raise InputError(f"no drive of the selection suits the job: {listed}")
    if reasons:
        note(f"of {len(seen):,} drives, some are left out: {listed}")
    return sorted(plans, key=lambda plan: plan.structure.size)
