"""`analyze` and `assemble`."""

import os
from collections.abc import Sequence
from dataclasses import replace
from typing import Any, TypeAlias

import numpy as np

from synth._base.calls import public_call
from synth._base.checks import whole
from synth._base.errors import InputError, SynthError
from synth._base.notes import note, withheld
from synth._base.progress import Cancel, Progress
from synth.api.planar import attachments
from synth.api.planar.source import LinkageSource, Values, input_values, resolve
from synth.api.spatial.solvers import branch_for
from synth.formats.text import Source
from synth.model.inputs import InputNames
from synth.model.linkage import GROUND, LOWER_PAIRS, Input, Linkage
from synth.model.spatial_linkage import SpatialLinkage
from synth.planar.geometry import Array, placed, wrapped
from synth.planar.mode_choice import modes_at
from synth.planar.motion import MotionTable
from synth.planar.remarks import sketch_remarks
from synth.planar.runs import Run, plan_run
from synth.spatial.motion import SpatialBlock

Path: TypeAlias = str | os.PathLike[str]
MAX_CELLS = 20_000_000  # rows times links


class Motion(MotionTable):
    """The result of `analyze`: its columns by name, each an array with a number for each row.

    `dict(motion)` holds them all. A column is worked out when it is first asked for.

    Attributes:
        linkage: The linkage that was moved, with the inputs and loads of the run.
        limits: The values of the first input at the limit positions that end the run.
        crossings: Its values where the run passes a crossing of branches.
        groups: The links of each group, in solving order.
        redundant: The number of redundant constraints.

    Example:
        >>> import synth
        >>> synth.analyze("examples/press.toml", at=90).groups
        (('crank',), ('rod', 'ram'))
    """

    def _block_of(self, run: Run, rows: slice) -> Any:
        if isinstance(self.linkage, SpatialLinkage):
            return SpatialBlock(run, rows)
        return super()._block_of(run, rows)

    @public_call
    def plot(self, path: Path, *, columns: Sequence[str] | None = None) -> None:
        """Draw the linkage with its paths, and diagrams against the input.

        Args:
            path: A .png, .svg or .pdf file.
            columns: The columns for the diagrams; by default those of the output, and the forces.

        Raises:
            InputError: A column is unknown, or the file cannot be written.

        Example:
            >>> import synth
            >>> synth.analyze("examples/press.toml").plot("press.svg", columns=["C.x"])
        """
        from synth.drawing.linkages import plots as planar
        from synth.drawing.spatial import plots as spatial

        (spatial if isinstance(self.linkage, SpatialLinkage) else planar).plot_motion(
            self, path, columns
        )

    @public_call
    def animate(
        self, path: Path, *, progress: Progress | None = None, cancel: Cancel | None = None
    ) -> None:
        """Write an animation.

        Args:
            path: A .gif, or an .html page that needs no network.
            progress: A function that is called with (description, done, total).
            cancel: An object such as a threading.Event, which stops the work once it is set.

        Raises:
            InputError: The name has another ending, or the file cannot be written.

        Example:
            >>> import synth
            >>> synth.analyze("examples/press.toml").animate("press.html")
        """
        from synth.drawing.linkages import animation as planar
        from synth.drawing.spatial import animation as spatial

        (spatial if isinstance(self.linkage, SpatialLinkage) else planar).animate(self, path)


@public_call
def analyze(
    linkage: LinkageSource,
    *,
    at: Values | None = None,
    from_: Values | None = None,
    to: Values | None = None,
    steps: int | None = None,
    mode: int | None = None,
    input: InputNames | None = None,
    loads: Source | None = None,
    seed: int = 0,
    tolerance: float | None = None,
    plot: Path | None = None,
    animate: Path | None = None,
    db: Path | None = None,
    progress: Progress | None = None,
    cancel: Cancel | None = None,
    **choices: Any,
) -> Motion:
    """Move a linkage, and find its forces if it has masses or loads.

    By default the rows span the whole cycle. With several inputs give a value for each, or for the
    first alone; the others then keep pace with it. A run that meets a limit position returns the
    rows within reach, with a note.

    Args:
        linkage: A Linkage, a file, a dictionary with the keys of the file, or a structure or
            its id, which is dimensioned first.
        at: The value of the input, for a single row.
        from_: The value of the input in the first row.
        to: Its value in the last row.
        steps: The number of rows; 361 to a turn by default.
        mode: A row of `assemble` at the first value, in place of the mode of the sketch.
        loads: A table of more loads.
        input: What drives the linkage in place of its own inputs: a joint, as "A", two links,
            as "ground-crank", or a list of such.
        seed: Picks the dimensions, if `linkage` is a structure.
        tolerance: How far a coordinate may be moved to make redundant constraints
            agree. By default it is half a unit of the last digit.
        plot: A .png, .svg or .pdf file for the paths and diagrams.
        animate: A .gif or .html file for an animation.
        db: A catalogue, in which the result is attached to the structure.
        progress: A function that is called with (description, done, total).
        cancel: An object such as a threading.Event, which stops the work once it is set.
        **choices: If `linkage` is a structure: `frame`, `contacts` and `space`, as in `dimension`.

    Returns:
        The columns by name: positions, velocities, accelerations and forces.

    Raises:
        InputError: The file or an argument is wrong, or the inputs leave links free to move.
        WorkError: The linkage cannot be assembled, is locked, or reaches none of the rows.

    Example:
        >>> import synth
        >>> synth.analyze("examples/press.toml", at=90)["C.x"].round(3).tolist()
        [391.918]

    References:
        Assur's groups give the order of solving. At unit speed the rates are the similarity
        invariants of Nadezhdin (2013).
    """
    if at is not None and not (from_ is None and to is None and steps is None):
        raise InputError("give either at, or from, to and steps")
    resolved = resolve(linkage, seed=seed, input=input, loads=loads, tolerance=tolerance, **choices)
    start = input_values(
        from_ if at is None else at, "from" if at is None else "at", resolved.linkage
    )
    end = start if at is not None else input_values(to, "to", resolved.linkage)
    if steps is not None:
        steps, most = whole(steps, "steps", 1), MAX_CELLS // len(resolved.linkage.links)
        if steps > most:
            raise InputError(
                f"steps is {steps:,}, but the limit for {len(resolved.linkage.links)} links is "
                f"{most:,}"
            )
    branch = branch_for(resolved.linkage, mode, start)
    motion = Motion(*plan_run(branch, start, end, 1 if at is not None else steps))
    if plot is not None:
        motion.plot(plot)
    if animate is not None:
        motion.animate(animate)
    if db is not None:
        parameters = dict(resolved.parameters)
        if mode is not None:
            parameters |= {"mode": mode, "mode_at": start}
        with withheld():  # the run above has given them
            sparse = steps is not None and steps < 361
            dense = Motion(*plan_run(branch, start, end, None)) if sparse else motion
            found = attachments.of_motion(dense, parameters)  # a few rows would miss the peaks
        attachments.attach(db, resolved.structure, found)
    return motion


@public_call
def assemble(
    linkage: LinkageSource,
    *,
    at: Values | None = None,
    input: InputNames | None = None,
    seed: int = 0,
    tolerance: float | None = None,
    db: Path | None = None,
    progress: Progress | None = None,
    cancel: Cancel | None = None,
    **choices: Any,
) -> dict[str, Array]:
    """List every real assembly mode, by homotopy continuation in isotropic coordinates.

    Args:
        linkage: A Linkage, a file, a dictionary with the keys of the file, or a structure or
            its id, which is dimensioned first.
        at: The value of the input, or one for each; the drawn one by default.
        input: What drives the linkage in place of its own inputs: a joint, as "A", two links,
            as "ground-crank", or a list of such.
        seed: Picks the dimensions, if `linkage` is a structure.
        tolerance: How far a coordinate may be moved to make redundant constraints
            agree. By default it is half a unit of the last digit.
        db: A catalogue, in which the modes are attached to the structure as `assembly`.
        progress: A function that is called with (description, done, total).
        cancel: An object such as a threading.Event, which stops the work once it is set.
        **choices: If `linkage` is a structure: `frame`, `contacts` and `space`, as in `dimension`.

    Returns:
        The position and angle columns of `analyze`, with a row for each mode. The column `mode`
        counts from 1, the nearest to the sketch first.

    Raises:
        InputError: A group has over 8 loops, or there are over 4,096 modes.
        WorkError: The linkage does not close at this input.

    Example:
        >>> import synth
        >>> len(synth.assemble("examples/triad.toml")["mode"])
        6
    """
    resolved = resolve(
        linkage, seed=seed, input=input, tolerance=tolerance, planar_only="assemble", **choices
    )
    linkage = resolved.linkage
    values = input_values(at, "at", linkage)
    geometry, inputs, found = modes_at(linkage, values)
    for text in sketch_remarks(geometry):
        note(text)
    modes = np.array(found)
    columns = {"mode": np.arange(1, len(modes) + 1)}
    if len(inputs):
        columns["input"] = np.full(
            len(modes), inputs[0] / geometry.units[0] if values is None else values[0]
        )
    for name, mark in geometry.marks().items():
        points = placed(modes, *mark) + geometry.shift(name)
        columns |= {f"{name}.x": points.real, f"{name}.y": points.imag}
    for link, name in enumerate(geometry.names[1:], 1):
        if link not in geometry.idle:
            columns[f"{name}.angle"] = np.degrees(wrapped(modes[:, link, 2]))
    if db is not None:
        parameters = {**resolved.parameters, "at": values, "linkage": linkage.to_dict()}
        counted = {"real": len(modes), "modes": columns}
        attachments.attach(db, resolved.structure, [("assembly", parameters, counted)])
    return columns


@public_call
def simpler_inputs(linkage: Linkage) -> dict[str, int]:
    """Find the other joints on the ground that lower the Assur class if they drive.

    Args:
        linkage: A linkage with one input.

    Returns:
        The name of each such joint, with the class that it gives.

    Example:
        >>> import synth
        >>> synth.simpler_inputs(synth.Linkage.load("examples/class3-slider.toml"))
        {'E': 2, 'S': 2}
    """
    if len(linkage.inputs) != 1 or isinstance(linkage, SpatialLinkage):
        return {}

    def assur_class(drive: Input) -> int | None:
        try:
            return replace(linkage, inputs=(drive,)).structure.assur_class
        except SynthError:
            return None

    present = assur_class(linkage.inputs[0]) or 0
    if present <= 2:
        return {}
    grounded = [
        j
        for j in linkage.joints
        if j.type in LOWER_PAIRS and len(j.links) == 2 and GROUND in j.links
    ]
    classes = {joint.name: assur_class(Input(joint.name, joint.links)) for joint in grounded}
    return {name: found for name, found in classes.items() if found is not None and found < present}


def simpler_remark(linkage: Linkage) -> str | None:
    """The result of `simpler_inputs` as a note, if there is any."""
    simpler = simpler_inputs(linkage)
    if not simpler:
        return None
    others = ", ".join(f"{joint} (class {number})" for joint, number in simpler.items())
    present = linkage.structure.assur_class
    return f"another input would lower the Assur class from {present}: {others}"
