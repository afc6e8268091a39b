"""`fit`."""

import math
import os
import time
from collections.abc import Callable, Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

from synth._base.calls import public_call
from synth._base.checks import check_jobs, did_you_mean, excerpt, whole
from synth._base.errors import InputError
from synth._base.files import check_target
from synth._base.progress import Cancel, Progress, uncancellable
from synth.api.fitting.cycles import Settings, fit_cycle
from synth.api.fitting.results import File, Fit, digest, keep_best
from synth.api.planar.source import LinkageSource
from synth.api.sources import structures_in
from synth.fitting.designing import Designer, default_effort, stated_limits
from synth.fitting.drives import DrivePlans
from synth.fitting.jobs import Limits, ScaledJob, checked_limits, number_within
from synth.fitting.loops import MAX_LINKS
from synth.fitting.search import FitSearch
from synth.fitting.stopping import Budget, interrupt_cancels
from synth.formats.targets import TargetSource, read_target
from synth.generate.listing import structures
from synth.generate.values import numbers
from synth.model.target import CURVE, CYCLE, POSES, TASKS, Target
from synth.structure.model import Structure

DEFAULT_LINKS, DEFAULT_LIMIT = "4-8", 10
_ENDINGS = {"plot": (".png", ".svg", ".pdf"), "animate": (".gif", ".html", ".htm")}


@public_call
def fit(
    task: str,
    target: TargetSource | LinkageSource,
    drives: Any = None,
    *,
    seconds: float | None = None,
    effort: float | None = None,
    seed: int = 0,
    limit: int | None = None,
    min_transmission: float | None = None,
    max_ratio: float | None = None,
    max_reach: float | None = None,
    pivot_box: str | Sequence[float] | None = None,
    box: str | Sequence[float] | None = None,
    rocking: bool | None = None,
    open: bool = False,
    length: float | None = None,
    vary: Settings | None = None,
    want: Settings | None = None,
    about: str | Sequence[float] | None = None,
    output: str | None = None,
    tolerance: float | None = None,
    window: float | None = None,
    save: File | None = None,
    plot: File | None = None,
    animate: File | None = None,
    db: File | None = None,
    job: str = "fit",
    found: Callable[[Fit], object] | None = None,
    jobs: int | None = None,
    progress: Progress | None = None,
    cancel: Cancel | None = None,
    **selectors: Any,
) -> list[Fit]:
    """Search a selection of planar drives for the linkages that do a job best.

    A design keeps one assembly mode and meets its targets in order. The same seed and effort give
    the same designs on any number of cores. A search that is cancelled or interrupted returns the
    best designs that it has found.

    Args:
        task: "points" to pass, a "curve" to trace, "poses" of a body, a "function" from input to
            output, or the figures of the "cycle" of one linkage.
        target: A table with the columns x, y and perhaps input; x, y, angle; or input, output. It
            may be a file, rows of numbers, or columns by name. A curve may be an SVG or DXF file.
            For "cycle" it is a linkage.
        drives: An id, a Structure, a file of structures or a list of them, in place of selectors.
            A mechanism stands for all its drives.
        seconds: The most time to take.
        effort: The work to do; 1 is about a second of one core. Without either, it follows from
            the size of the selection.
        seed: Chooses the random candidates.
        limit: The most designs to return; 10 by default.
        min_transmission: The least transmission angle, in degrees; 30 by default.
        max_ratio: Of the longest distance between two hinges of a link to the shortest; 10 by
            default.
        max_reach: How far a joint may go from the middle of the target, in diagonals of the
            target's box; 10 by default, unless a box is given.
        pivot_box: (x1, y1, x2, y2), which must hold the hinges on the ground.
        box: The same for all hinges and the tracer, over the whole run.
        rocking: True if the input need not turn fully, as a slider never does. False insists on
            a full turn, even of the exact four-bar for five poses.
        open: The curve is a stretch, which a part of the path follows.
        length: For poses, the distance that counts as much as a radian; half the diagonal of the
            target's box by default.
        vary: For "cycle": `{"A-B": (low, high)}` or `["A-B=LO:HI"]`, with names as in `sweep`.
        want: For "cycle": `{"stroke": 200}` or `["stroke=200"]`, with the figures of `cycle`.
        about: For "cycle": the pole of a radius and an angle in `vary`, as in `sweep`.
        output: For "cycle": the quantity that is measured, as in `cycle`.
        tolerance: For "cycle": the width of the band of a dwell.
        window: For "cycle": the span of the input for `dwell_error`.
        save: A linkage file for the best design.
        plot: A .png, .svg or .pdf file for its picture.
        animate: A .gif or .html file for its animation.
        db: A catalogue, in which every drive keeps its best design for this target and limits.
        job: The name under which they are kept there.
        found: A function that is called, in the caller's thread, with each design that is better
            than all before it.
        jobs: The number of cores; all by default.
        progress: A function that is called with (description, done, total). The description
            holds the best error so far.
        cancel: An object such as a threading.Event, which ends the search once it is set.
        **selectors: The selection of drives; `links="4-8"` by default, and at most 10 links.

    Returns:
        One design for each of the best drives, the best first. Errors are in the target's units,
        and come from moving the design's own file.

    Raises:
        InputError: The target or an argument is wrong, or no selected drive suits the job.
        WorkError: No design keeps to the limits. The message says which one binds.
        Cancelled: The search was cancelled before it had any design.

    Example:
        >>> import synth
        >>> (design,) = synth.fit("points", "examples/fit/line6.csv", links=4, effort=0.2)
        >>> design["error"] < 1e-5, design["full_turn"], design["transmission"] >= 30
        (True, True, True)

    References:
        Levenberg (1944) and Marquardt (1963). The task "cycle" is the first stage of Khorunzhin
        and Sakhabutdinova (2013).
    """
    began, seed, cores = time.monotonic(), whole(seed, "seed", 0), check_jobs(jobs)
    if task not in TASKS:
        advice = did_you_mean(task, TASKS, listing="the tasks are")
        raise InputError(f"there is no task {excerpt(task)}{advice}")
    selectors = {name: value for name, value in selectors.items() if value is not None}
    of_search = {"max_reach": max_reach, "pivot_box": pivot_box, "box": box, "rocking": rocking}
    of_cycle: dict[str, Any] = {"vary": vary, "want": want, "about": about, "output": output}
    of_cycle |= {"tolerance": tolerance, "window": window}
    _refuse(task, {"open": open or None} if task != CURVE else {})
    _refuse(task, {"length": length} if task != POSES else {})
    _refuse(task, of_search | selectors | {"drives": drives} if task == CYCLE else of_cycle)
    _check_files({"save": save, "plot": plot, "animate": animate, "db": db}, job)
    if found is not None and not callable(found):
        raise InputError("found must be a function of one design")
    wanted = DEFAULT_LIMIT if limit is None else whole(limit, "limit", 1)
    limits = checked_limits(min_transmission, max_ratio, max_reach, (pivot_box, box), rocking)
    given = (min_transmission, max_ratio, max_reach, pivot_box, box, rocking)
    stated = {name for name, value in zip(Limits._fields, given, strict=True) if value is not None}
    budget = Budget(
        math.inf if effort is None else number_within(effort, "--effort", 0),
        math.inf if seconds is None else number_within(seconds, "--seconds", 0),
        began,
    )
    is_unbounded = effort is None and seconds is None
    goal: Target | None = None
    if task == CYCLE:
        budget = budget._replace(effort=1.0) if is_unbounded else budget
        with interrupt_cancels():
            record, parameters = fit_cycle(target, limits, stated, budget, seed, **of_cycle)
        records = [record]
        if found:
            found(Fit(records[0]))
    else:
        goal = read_target(task, target, is_open=bool(open))  # type: ignore[arg-type]
        weight = None if length is None else number_within(length, "--length", 0)
        scaled = ScaledJob(
            goal, limits._replace(rocking=limits.rocking or goal.input_slides), weight
        )
        plans = DrivePlans(_selection(drives, selectors), scaled, seed)
        budget = (
            budget._replace(effort=default_effort(len(plans.drives))) if is_unbounded else budget
        )
        with interrupt_cancels(), FitSearch(scaled, plans, seed, cores) as search:
            designer = Designer(
                search, plans, None if found is None else lambda record: found(Fit(record, goal))
            )
            count = wanted if db is None else len(plans.drives)
            records = designer.designs(budget, count, stated_limits(limits, stated))
        parameters = {"target": digest(goal._replace(name="", rows=())), "length": weight}
    designs = [Fit(record, goal) for record in records[:wanted]]
    with uncancellable():
        if save is not None:
            designs[0].save(save)
        if db is not None:
            keep_best(db, job, {"task": task, **parameters, **limits._asdict()}, records)
        if plot is not None:
            designs[0].plot(plot)
        if animate is not None:
            designs[0].animate(animate)
    return designs


def _refuse(task: str, options: Mapping[str, Any]) -> None:
    for name, value in options.items():
        if value is not None:
            shown = "an id" if name == "drives" else f"--{name.replace('_', '-')}"
            raise InputError(f"{shown} has no meaning for `fit {task}`")


def _check_files(files: Mapping[str, File | None], job: str) -> None:
    """Whatever can be wrong with them is found before the search."""
    for name, path in files.items():
        if path is not None:
            check_target(path)
            if name in _ENDINGS and Path(path).suffix.lower() not in _ENDINGS[name]:
                endings = " or ".join(ending for ending in _ENDINGS[name] if ending != ".htm")
                raise InputError(f"cannot {name} to {path}: the name must end in {endings}")
    if files["db"] is not None:
        from synth.catalog.attached import check_name
        from synth.catalog.catalog import Catalog

        check_name(job, "a job")
        if os.path.exists(files["db"]):
            with Catalog(files["db"]) as catalog:
                catalog.results(None, job)


def _selection(drives: Any, selectors: dict[str, Any]) -> Iterable[Structure]:
    if drives is not None:
        if selectors:
            raise InputError("give either drives by their ids, or selectors")
        return structures_in(drives)
    if not selectors.keys() & {"links", "moving", "id"}:
        selectors = {"links": DEFAULT_LINKS, **selectors}
    for name, most in (("links", MAX_LINKS), ("moving", MAX_LINKS - 1)):
        if name in selectors and max(numbers(name, selectors[name])) > most:
            raise InputError(f"drives of up to {MAX_LINKS} links can be fitted, and no larger")
    return structures("drives", jobs=1, **selectors)
