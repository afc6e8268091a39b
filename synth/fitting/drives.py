"""The ways in which the drives of a selection can take on a job."""

from collections import Counter
from collections.abc import Iterable, Iterator
from random import Random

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
_IDLE = "links that would have no part in the job"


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


class DrivePlans:
    """A plan for each drive and each link of it that could do the work.

    Plans are made as they are read, since a short search may never reach most drives. Small drives
    come first, and those of one size in random order. A link is passed over if some others have
    no part in its motion: a smaller drive does the same.
    """

    def __init__(self, structures: Iterable[Structure], job: ScaledJob, seed: int = 0) -> None:
        drives: dict[str, Structure] = {}
        for drive in (drive for structure in structures for drive in _drives_of(structure)):
            check_cancelled()
            drives.setdefault(drive.id, drive)
            if len(drives) > MAX_DRIVES:
                raise InputError(
                    f"the selection has over {MAX_DRIVES:,} drives, which is the limit; "
                    "narrow it, or take a part with --shard"
                )
        if not drives:
            raise InputError("the selection holds no drive")
        shuffled = Random(seed).sample(list(drives.values()), len(drives))
        self.job, self.drives = job, sorted(shuffled, key=lambda drive: drive.size)
        self.unread = len(drives)
        self._reasons: Counter[str] = Counter()

    def __iter__(self) -> Iterator[LoopPlan]:
        job, any_useful = self.job, False
        idle: list[tuple[DriveLoops, list[tuple[int, int | None]]]] = []
        for drive in self.drives:
            check_cancelled()
            loops, self.unread = DriveLoops(drive), self.unread - 1
            if reason := _obstacle(loops, job):
                self._reasons[reason] += 1
            elif not (outputs := _outputs(loops, job)):
                kind = "slider (select --sliders 1)" if job.target.output_slides else "rocker"
                is_function = job.target.task == FUNCTION
                self._reasons[f"no {kind} as the output" if is_function else "no coupler"] += 1
            elif useful := [output for output in outputs if loops.moves_all(output[0])]:
                any_useful = True
                yield from loops.plans(useful)
            else:
                self._reasons[_IDLE] += 1
                idle += [] if any_useful else [(loops, outputs)]
        if not any_useful and not idle:
            raise InputError(f"no drive of the selection suits the job: {self._listed()}")
        if not any_useful:
            del self._reasons[_IDLE]
            note("some links of these drives have no part in the job; a smaller drive does as well")
            for loops, outputs in idle:
                yield from loops.plans(outputs)

    def _listed(self) -> str:
        return "; ".join(f"{count:,} with {reason}" for reason, count in self._reasons.items())

    def note_gaps(self) -> None:
        """Say which drives the search has left out."""
        if self._reasons:
            note(f"of {len(self.drives):,} drives, some are left out: {self._listed()}")
        if self.unread:
            note(f"{self.unread:,} drives were not tried; give more --seconds or --effort")
