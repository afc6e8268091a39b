"""`fit`, and the exact answers for four-bars."""

import hashlib
import math
import os
import time
from collections.abc import Callable, Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any, TypeAlias

from synth._base.calls import public_call
from synth._base.checks import check_jobs, did_you_mean, excerpt, whole
from synth._base.errors import InputError
from synth._base.files import check_target
from synth._base.notes import withheld
from synth._base.progress import Cancel, Progress, uncancellable
from synth.api.planar.analysis import Motion, analyze
from synth.api.planar.source import LinkageSource, resolve
from synth.api.sources import structures_in
from synth.fitting import exact
from synth.fitting.designing import Budget, Designer, Record, default_effort, stated_limits
from synth.fitting.drives import plans_for
from synth.fitting.jobs import Limits, ScaledJob, checked_limits, number_within
from synth.fitting.loops import MAX_LINKS
from synth.fitting.search import FitSearch
from synth.formats.targets import TargetSource, read_target
from synth.generate.listing import structures
from synth.generate.values import numbers
from synth.model.linkage import Linkage, real_number
from synth.model.target import CURVE, CYCLE, FUNCTION, POSES, TASKS, Target
from synth.planar.figures import CycleAnalysis
from synth.planar.mode_choice import branch_for
from synth.structure.model import Structure

File: TypeAlias = str | os.PathLike[str]
Settings: TypeAlias = Mapping[str, Any] | Sequence[str] | str
DEFAULT_LINKS, DEFAULT_LIMIT = "4-8", 10
_ENDINGS = {"plot": (".png", ".svg", ".pdf"), "animate": (".gif", ".html", ".htm")}


class Fit(dict[str, Any]):
    """One design that `fit` found: a dictionary of its figures, which can save and show itself.

    The keys are `id`, `links`, `error`, `worst`, `transmission`, `ratio`, `full_turn`, `binds` and
    `linkage`, with more for each task. `linkage` holds the tables of a linkage file, which
    `analyze` and `Linkage.from_dict` take. Its tracer is the point `T`.

    Example:
        >>> import synth
        >>> (design,) = synth.fit("points", "examples/fit/line6.csv", links=4, effort=0.05)
        >>> "T.x" in synth.analyze(design["linkage"])
        True
    """

    def __init__(self, record: Mapping[str, Any] = (), target: Target | None = None) -> None:  # type: ignore[assignment]
        super().__init__(record)
        self._target = target

    def _motion(self) -> Motion:
        with withheld():
            return analyze(self["linkage"])

    @public_call
    def save(self, path: File) -> None:
        """Write the linkage file.

        Args:
            path: The file.

        Raises:
            InputError: The file cannot be written.

        Example:
            >>> import synth
            >>> synth.fit("points", "examples/fit/line6.csv", links=4, effort=0.05)[0].save("a.toml")
        """
        Linkage.from_dict(self["linkage"]).save(path)

    @public_call
    def plot(self, path: File) -> None:
        """Draw the linkage with its path and the target, and beside it how near the two are.

        Args:
            path: A .png, .svg or .pdf file.

        Raises:
            InputError: The file cannot be written.

        Example:
            >>> import synth
            >>> synth.fit("points", "examples/fit/line6.csv", links=4, effort=0.05)[0].plot("a.svg")
        """
        from synth.drawing.fits import plot_fit

        plot_fit(self._motion(), self, self._target, path)

    @public_call
    def animate(
        self, path: File, *, progress: Progress | None = None, cancel: Cancel | None = None
    ) -> None:
        """Write an animation of the linkage over its target.

        Args:
            path: A .gif, or an .html page that needs no network.
            progress: A function that is called with (description, done, total).
            cancel: An object such as a threading.Event, which stops the work once it is set.

        Raises:
            InputError: The name has another ending, or the file cannot be written.

        Example:
            >>> import synth
            >>> (design,) = synth.fit("points", "examples/fit/line6.csv", links=4, effort=0.05)
            >>> design.animate("line.html")
        """
        from synth.drawing.fits import target_pieces
        from synth.drawing.linkages.animation import animate

        animate(self._motion(), path, target_pieces(self._target))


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
    of_cycle = dict(vary=vary, want=want, output=output, tolerance=tolerance, window=window)  # noqa: C408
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
        records = [_fit_cycle(target, limits, stated, budget, seed, **of_cycle)]
        parameters: dict[str, Any] = {"vary": _ranges(vary), "want": _figures(want)}
        if found:
            found(Fit(records[0]))
    else:
        goal = read_target(task, target, is_open=bool(open))  # type: ignore[arg-type]
        weight = None if length is None else number_within(length, "--length", 0)
        scaled = ScaledJob(
            goal, limits._replace(rocking=limits.rocking or goal.input_slides), weight
        )
        plans = plans_for(_selection(drives, selectors), scaled)
        budget = budget._replace(effort=default_effort(plans)) if is_unbounded else budget
        with FitSearch(scaled, plans, seed, cores) as search:
            designer = Designer(search, found and (lambda record: found(Fit(record, goal))))
            count = wanted if db is None else len(plans)
            records = designer.designs(budget, count, stated_limits(limits, stated))
        digest = hashlib.sha256(repr(goal._replace(name="", rows=())).encode()).hexdigest()
        parameters = {"target": digest[:16], "length": weight}
    designs = [Fit(record, goal) for record in records[:wanted]]
    with uncancellable():
        if save is not None:
            designs[0].save(save)
        if db is not None:
            _keep_best(db, job, {"task": task, **parameters, **limits._asdict()}, records)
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


def _keep_best(db: File, job: str, parameters: dict[str, Any], records: list[Record]) -> None:
    """Attach each design, unless its drive has a better one for the same job."""
    from synth.catalog.catalog import Catalog

    key = hashlib.sha256(repr(sorted(parameters.items())).encode()).hexdigest()[:16]
    with Catalog(db) as catalog:
        earlier = {
            result["id"]: result["values"]
            for result in (catalog.results(None, job) if os.path.exists(db) else ())
            if result["parameters"].get("key") == key
        }
        with catalog._store.long_write():
            for record in records:
                best = min(earlier.get(record["id"], record), record, key=lambda r: r["error"])
                catalog.attach(record["id"], job, parameters | {"key": key}, best)


def _entries(settings: Settings | None, name: str, example: str) -> dict[str, Any]:
    if isinstance(settings, Mapping):
        entries = [(str(key), value) for key, value in settings.items()]
    else:
        texts = settings if isinstance(settings, list | tuple) else [settings or ""]
        entries = [str(text).rpartition("=")[::2] for text in texts]
    if not entries or not all(key.strip() for key, _ in entries):
        raise InputError(f"`fit cycle` needs --{name} with a name and a value, such as {example}")
    if len({frozenset(key.strip().split("-")) for key, _ in entries}) < len(entries):
        raise InputError(f"--{name} has the same name twice")
    return {key.strip(): value for key, value in entries}


def _ranges(vary: Settings | None) -> dict[str, tuple[float, float]]:
    ranges = {}
    for name, span in _entries(vary, "vary", "A-B=50:150").items():
        ends = span.split(":") if isinstance(span, str) else span
        if not hasattr(ends, "__len__") or len(ends) != 2:
            raise InputError(f"vary {excerpt(name)}: give a low end and a high end, as A-B=50:150")
        low, high = sorted(real_number(end, f"each end of {name}") for end in ends)
        if low == high:
            raise InputError(f"vary {excerpt(name)}: the two ends are the same")
        ranges[name] = low, high
    return ranges


def _figures(want: Settings | None) -> dict[str, float]:
    entries = _entries(want, "want", "stroke=200")
    return {name: real_number(value, f"the wanted {name}") for name, value in entries.items()}


def _fit_cycle(
    source: Any, limits: Limits, stated: set[str], budget: Budget, seed: int, **asked: Any
) -> Record:
    from synth.fitting.cycles import CycleFit

    ranges, figures = _ranges(asked["vary"]), _figures(asked["want"])
    linkage = resolve(source, seed=seed).linkage
    linkage.adjusted({name: low for name, (low, _) in ranges.items()})  # it refuses a wrong name
    branch = branch_for(linkage, None)
    analysis = CycleAnalysis(branch, asked["output"], asked["tolerance"], asked["window"], None)
    return CycleFit(branch, analysis, ranges, figures).design(limits, stated, budget, seed)


@public_call
def burmester(poses: TargetSource) -> list[dict[str, Any]]:
    """Find every dyad that guides a body exactly through five poses. There are 0, 2 or 4.

    Args:
        poses: A table of x, y and angle, as `fit` takes it.

    Returns:
        For each dyad its `type`. "RR" is a link from the pivot `fixed` to the body's point
        `moving`, of length `radius`. In "PR" that point slides along a fixed line in the direction
        `axis`, and in "RP" such a line of the body slides through the pivot. All is given in the
        first pose.

    Raises:
        InputError: There are not five poses, or endlessly many dyads guide them.

    Example:
        >>> import synth
        >>> [round(dyad["radius"], 3) for dyad in synth.burmester("examples/fit/poses5.csv")]
        [7.999, 13.972]

    References:
        Burmester (1888).
    """
    target = read_target(POSES, poses)
    if len(target.points) != 5:
        raise InputError(f"Burmester's problem has five poses, not {len(target.points)}")
    return exact.burmester_dyads(ScaledJob(target._replace(inputs=()), Limits()))


@public_call
def freudenstein(function: TargetSource) -> dict[str, Any]:
    """Find the four-bar whose crank and rocker stand exactly at three pairs of angles.

    Both angles are measured from the frame, which runs from the crank's pivot to the rocker's.

    Args:
        function: A table of input and output, as `fit` takes it.

    Returns:
        `k1`, `k2` and `k3` of k1 cos(output) - k2 cos(input) + k3 = cos(input - output); the
        lengths `frame`, `crank`, `coupler` and `rocker`, of which a negative one points the other
        way; `one_mode`, whether the three poses have one assembly mode; and the `linkage`.

    Raises:
        InputError: There are not three pairs of angles, or no four-bar has them.

    Example:
        >>> import synth
        >>> round(synth.freudenstein([(30, 60), (60, 75), (90, 95)])["crank"], 3)
        0.806

    References:
        Freudenstein (1954).
    """
    target = read_target(FUNCTION, function)
    if len(target.inputs) != 3 or target.input_slides or target.output_slides:
        raise InputError("Freudenstein's problem has three pairs of angles")
    return exact.freudenstein_four_bar(target)


@public_call
def cognates(linkage: LinkageSource, *, point: str | None = None) -> list[Linkage]:
    """Give the three four-bars that trace the same coupler curve.

    Args:
        linkage: A four-bar of hinges with a point on its coupler, as `analyze` takes it.
        point: The name of that point; `T` or else the first by default.

    Returns:
        The four-bar itself, the cognate whose crank turns in step with its crank, and the third.

    Raises:
        InputError: The linkage is no such four-bar.

    Example:
        >>> import synth
        >>> (design,) = synth.fit("points", "examples/fit/line6.csv", links=4, effort=0.05)
        >>> [one.name for one in synth.cognates(design["linkage"])[1:]]
        ['timed cognate', 'third cognate']

    References:
        Roberts (1875) and Chebyshev (1878).
    """
    return exact.cognates_of(branch_for(resolve(linkage).linkage, None), point)
