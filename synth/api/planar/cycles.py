"""`cycle` and `sweep`."""

import math
import os
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from synth._base.calls import public_call
from synth._base.checks import excerpt, whole
from synth._base.errors import InputError
from synth._base.progress import Cancel, Progress
from synth.api.planar import attachments
from synth.api.planar.source import LinkageSource, Resolved, resolve
from synth.api.spatial.solvers import branch_for, cycle_analysis
from synth.model.inputs import InputNames
from synth.model.linkage import real_number
from synth.planar.figures import CycleAnalysis, figures_of
from synth.planar.geometry import Array
from synth.planar.polar import PolarDimensions
from synth.planar.sweeps import OK, DesignGrid, SweptDesigns

MAX_CELLS = 100_000
Ranges = Mapping[str, Sequence[float]] | Sequence[str] | str


@public_call
def cycle(
    linkage: LinkageSource,
    *,
    output: str | None = None,
    tolerance: float | None = None,
    window: float | None = None,
    steps: int | None = None,
    mode: int | None = None,
    input: InputNames | None = None,
    seed: int = 0,
    point_tolerance: float | None = None,
    db: str | os.PathLike[str] | None = None,
    **choices: Any,
) -> dict[str, Any]:
    """Measure an output over the whole cycle: stroke, time ratio, dwell and pressure angle.

    Args:
        linkage: A Linkage, a file, a dictionary with the keys of the file, or a structure or
            its id, which is dimensioned first.
        output: A coordinate, angle or travel, such as `C.x`, `rocker.angle` or `S.travel`. By
            default it is the last link to be solved of those on the ground.
        tolerance: The width of the band within which the output dwells; 1 % of its stroke by
            default.
        window: The span of the input for `dwell_error`; a sixth of the cycle by default.
        steps: The positions in a cycle; 361 to a turn by default.
        mode: A row of `assemble`, in place of the mode of the sketch.
        input: What drives the linkage in place of its own inputs: a joint, as "A", two links,
            as "ground-crank", or a list of such.
        seed: Picks the dimensions, if `linkage` is a structure.
        point_tolerance: How far a coordinate may be moved to make redundant constraints
            agree. By default it is half a unit of the last digit.
        db: A catalogue, in which the figures are attached to the structure as `cycle`.
        **choices: If `linkage` is a structure: `frame`, `contacts` and `space`, as in `dimension`.

    Returns:
        The figures by name; None for one that does not apply. `dwell` is the longest span of the
        input over which the output keeps within the band. `dwell_error` is the least range of the
        output over the window.

    Raises:
        InputError: The linkage has no input or no such output, or an argument is wrong.
        WorkError: The linkage cannot be assembled, or is locked.

    Example:
        >>> import synth
        >>> round(synth.cycle("examples/press.toml")["stroke"], 3)
        200.267
    """
    resolved = resolve(linkage, seed=seed, input=input, tolerance=point_tolerance, **choices)
    branch = branch_for(resolved.linkage, mode)
    analysis = cycle_analysis(branch, output, tolerance, window, steps)
    figures = figures_of(branch, analysis)
    if db is not None:
        parameters = _parameters(resolved, analysis, mode)
        attachments.attach(db, resolved.structure, [("cycle", parameters, figures)])
    return figures


def _parameters(resolved: Resolved, analysis: CycleAnalysis, mode: int | None) -> dict[str, Any]:
    given = {"tolerance": analysis.tolerance, "window": analysis.window, "steps": analysis.steps}
    return {
        **resolved.parameters,
        **{name: value for name, value in (given | {"mode": mode}).items() if value is not None},
        "output": analysis.output.name,
        "linkage": resolved.linkage.to_dict(),
    }


class Sweep(DesignGrid):
    """The result of `sweep`: the dimensions, `status` and the figures, as arrays by name.

    Each array has the shape of the grid. A figure is NaN where the design is infeasible, or where
    it does not apply.

    Attributes:
        dimensions: The names of the dimensions that were varied.
        output: The name of the output that was measured.

    Example:
        >>> import synth
        >>> synth.sweep("examples/press.toml", vary="A-B=50:100:3")["stroke"].round().tolist()
        [100.0, 150.0, 200.0]
    """

    @public_call
    def plot(
        self,
        path: str | os.PathLike[str],
        *,
        figures: Sequence[str] | None = None,
        trace: Mapping[str, Array] | None = None,
    ) -> None:
        """Draw some figures: as curves over one dimension, or as maps of level lines over two.

        Args:
            path: A .png, .svg or .pdf file.
            figures: Their names; stroke, time ratio, dwell and pressure angle by default.
            trace: A result of `trace`, to be marked, with the figures along it.

        Raises:
            InputError: A figure is unknown, or the file cannot be written.

        Example:
            >>> import synth
            >>> designs = synth.sweep("examples/press.toml", vary="A-B=50:100:3")
            >>> designs.plot("stroke.svg", figures=["stroke"])
        """
        from synth.drawing.linkages.plots import plot_sweep

        names = figures or ("stroke", "time_ratio", "dwell", "pressure_angle")
        plot_sweep(self, path, [self._figure(name) for name in names], trace)


def _axes(vary: Ranges) -> dict[str, Array]:
    if isinstance(vary, Mapping):
        entries: list[tuple[str, Sequence[float | str]]] = list(vary.items())
    else:
        parts = [str(text).rpartition("=") for text in ([vary] if isinstance(vary, str) else vary)]
        entries = [(name.strip() or span, span.split(":")) for name, _, span in parts]
    if not 1 <= len(entries) <= 2 or len(
        {frozenset(str(name).split("-")) for name, _ in entries}
    ) < len(entries):
        raise InputError("vary one dimension, or two different ones")
    spans = {}
    for name, span in entries:
        if not isinstance(span, Sequence | np.ndarray) or len(span) != 3:
            raise InputError(
                f"vary {excerpt(name)}: give a name with a low end, a high end and a count, "
                "as A-B=10:20:11"
            )
        low, high, count = (real_number(value, f"each number of {name}") for value in span)
        spans[str(name)] = (
            low,
            high,
            whole(int(count) if count.is_integer() else count, f"the count of {name}", 1),
        )
    if (cells := math.prod(count for _, _, count in spans.values())) > MAX_CELLS:
        raise InputError(f"the grid has {cells:,} designs; the limit is {MAX_CELLS:,}")
    return {name: np.linspace(*span) for name, span in spans.items()}


@public_call
def sweep(
    linkage: LinkageSource,
    *,
    vary: Ranges,
    about: str | Sequence[float] | None = None,
    output: str | None = None,
    tolerance: float | None = None,
    window: float | None = None,
    steps: int | None = None,
    mode: int | None = None,
    input: InputNames | None = None,
    seed: int = 0,
    point_tolerance: float | None = None,
    db: str | os.PathLike[str] | None = None,
    progress: Progress | None = None,
    cancel: Cancel | None = None,
    **choices: Any,
) -> Sweep:
    """Measure the figures of `cycle` for each design on a grid of one or two dimensions.

    The assembly mode is carried from each design to its neighbours. If the linkage has a crank, a
    design whose input cannot turn fully is infeasible.

    Args:
        linkage: A Linkage, a file, a dictionary with the keys of the file, or a structure or
            its id, which is dimensioned first.
        vary: `{"A-B": (low, high, count)}` or `["A-B=LO:HI:N"]`. A dimension is a length `A-B`, a
            coordinate `D.x` or `D.y`, a polar coordinate `D.radius` or `D.angle`, or the direction
            `S.axis` of a guide.
        about: The pole of polar coordinates: a joint or point of the ground, or x and y. By
            default it is the origin.
        output: A coordinate, angle or travel, such as `C.x`, `rocker.angle` or `S.travel`. By
            default it is the last link to be solved of those on the ground.
        tolerance: The width of the band within which the output dwells; 1 % of its stroke by
            default.
        window: The span of the input for `dwell_error`; a sixth of the cycle by default.
        steps: The positions in a cycle; 361 to a turn by default.
        mode: A row of `assemble`, in place of the mode of the sketch.
        input: What drives the linkage in place of its own inputs: a joint, as "A", two links,
            as "ground-crank", or a list of such.
        seed: Picks the dimensions, if `linkage` is a structure.
        point_tolerance: How far a coordinate may be moved to make redundant constraints
            agree. By default it is half a unit of the last digit.
        db: A catalogue, in which the grid is attached to the structure as `sweep`.
        progress: A function that is called with (description, done, total).
        cancel: An object such as a threading.Event, which stops the work once it is set.
        **choices: If `linkage` is a structure: `frame`, `contacts` and `space`, as in `dimension`.

    Returns:
        The dimensions, the status and the figures of every design.

    Raises:
        InputError: A dimension or output is unknown, or the grid has over 100,000 designs.
        WorkError: The linkage itself cannot be assembled, or is locked.

    Example:
        >>> import synth
        >>> designs = synth.sweep("examples/press.toml", vary={"A-B": (100, 500, 2)})
        >>> designs["status"].tolist()
        ['ok', 'no full turn']

    References:
        Nadezhdin (2013), and Khorunzhin and Sakhabutdinova (2013), on adjustable linkages.
    """
    axes = _axes(vary)
    resolved = resolve(
        linkage, seed=seed, input=input, tolerance=point_tolerance, planar_only="sweep", **choices
    )
    polar = PolarDimensions(resolved.linkage, list(axes), about)
    polar.check([float(axis.min()) for axis in axes.values()])
    branch = branch_for(resolved.linkage, mode)
    analysis = CycleAnalysis(branch, output, tolerance, window, steps)
    result = Sweep(SweptDesigns(branch, analysis, polar), list(axes.values()))
    if db is not None:
        parameters = _parameters(resolved, analysis, mode)
        parameters["vary"] = {name: [axis[0], axis[-1], len(axis)] for name, axis in axes.items()}
        parameters |= {} if about is None else {"about": polar.pole}
        found = _summary(result, analysis.names)
        attachments.attach(db, resolved.structure, [("sweep", parameters, found)])
    return result


def _summary(result: Sweep, figures: Sequence[str]) -> dict[str, Any]:
    """The least and the greatest of each figure, for queries, and the whole grid."""
    found: dict[str, Any] = {
        "designs": result["status"].size,
        "feasible": int((result["status"] == OK).sum()),
    }
    for name in figures:
        if len(known := result[name][np.isfinite(result[name])]):
            found |= {f"least_{name}": known.min(), f"greatest_{name}": known.max()}
    return found | {"grid": dict(result)}
