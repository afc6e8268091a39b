"""`flywheel`."""

import os
from collections.abc import Sequence
from typing import Any

import numpy as np

from synth._base.calls import public_call
from synth._base.checks import did_you_mean, excerpt
from synth._base.errors import InputError
from synth.api.planar import attachments
from synth.api.planar.source import LinkageSource, resolve
from synth.formats.linkages.load_table import read_curve
from synth.formats.text import Source
from synth.model.inputs import InputNames
from synth.model.linkage import real_number
from synth.planar.flywheels import (
    METHODS,
    RPM,
    FlywheelFigures,
    Motor,
    reduced_machine,
    size_flywheel,
)
from synth.planar.mode_choice import branch_for


class Flywheel(FlywheelFigures):
    """The result of `flywheel`: its figures by name.

    Attributes:
        curves: Arrays over the cycle: `input`, the reduced `inertia` and `torque`, and `speed`.

    Example:
        >>> import synth
        >>> list(synth.flywheel("examples/press.toml", delta=0.02).curves)
        ['input', 'inertia', 'torque', 'speed']
    """

    @public_call
    def plot(self, path: str | os.PathLike[str]) -> None:
        """Draw the reduced inertia and torque and the true speed.

        Args:
            path: A .png, .svg or .pdf file.

        Raises:
            InputError: The file cannot be written.

        Example:
            >>> import synth
            >>> synth.flywheel("examples/press.toml", delta=0.02).plot("speed.svg")
        """
        from synth.drawing.linkages.plots import plot_flywheel

        plot_flywheel(self, path)


@public_call
def flywheel(
    linkage: LinkageSource,
    *,
    delta: float,
    method: str = "exact",
    motor: Source | Sequence[Sequence[float]] | None = None,
    loads: Source | None = None,
    mode: int | None = None,
    input: InputNames | None = None,
    seed: int = 0,
    tolerance: float | None = None,
    plot: str | os.PathLike[str] | None = None,
    db: str | os.PathLike[str] | None = None,
    **choices: Any,
) -> Flywheel:
    """Find the inertia to add at the crank that keeps its speed within an allowed fluctuation.

    Args:
        linkage: A Linkage, a file, a dictionary with the keys of the file, or a structure or
            its id, which is dimensioned first.
        delta: The allowed (ω_max − ω_min) / ω_mean, such as 0.02.
        method: "exact" or "zakabunin". The result has the inertias of both.
        motor: Points or a table of rpm and torque at the crank. The motor then sets the speed.
            By default a constant torque drives, at the speed of the input.
        loads: A table of more loads.
        mode: A row of `assemble`, in place of the mode of the sketch.
        input: What drives the linkage in place of its own inputs: a joint, as "A", two links,
            as "ground-crank", or a list of such.
        seed: Picks the dimensions, if `linkage` is a structure.
        tolerance: How far a coordinate may be moved to make redundant constraints
            agree. By default it is half a unit of the last digit.
        plot: A .png, .svg or .pdf file for the curves.
        db: A catalogue, in which the figures are attached to the structure.
        **choices: If `linkage` is a structure: `frame`, `contacts` and `space`, as in `dimension`.

    Returns:
        `inertia`, `drive_torque` and further figures by name.

    Raises:
        InputError: The linkage has no single crank, or neither masses nor loads.
        WorkError: The motor cannot carry the load, or the crank has no steady cycle.

    Example:
        >>> import synth
        >>> round(synth.flywheel("examples/press.toml", delta=0.02)["inertia"], 2)
        75.86

    References:
        Wittenbauer's construction for the exact method; Zakabunin (2013) for the other.
    """
    delta = real_number(delta, "delta")
    if not 1e-9 <= delta < 2:
        raise InputError(
            "delta is a share of the mean speed, such as 0.02, above 0 and below 2; "
            f"it cannot be {delta:g}"
        )
    if method not in METHODS:
        hint = did_you_mean(method, METHODS, listing="choose from")
        raise InputError(f"there is no method {excerpt(method)}{hint}")
    if motor is not None and method != "exact":
        raise InputError(
            "Zakabunin's method assumes a constant driving torque; "
            "with a motor use the exact method"
        )
    resolved = resolve(
        linkage,
        seed=seed,
        input=input,
        loads=loads,
        tolerance=tolerance,
        planar_only="flywheel",
        **choices,
    )
    machine = reduced_machine(branch_for(resolved.linkage, mode))
    points: Any = motor
    if motor is not None and not isinstance(motor, list | tuple | np.ndarray):
        points = read_curve(points, "rpm", "N·m" if machine.in_si else None)
    drive = None if points is None else Motor(machine, points)
    result = Flywheel(*size_flywheel(machine, drive, delta, method))
    result._in_si = machine.in_si
    if plot is not None:
        result.plot(plot)
    if db is not None:
        tables = resolved.linkage.to_dict()
        parameters = {"linkage": tables, "delta": delta, "method": method, "mode": mode}
        if drive:
            parameters["motor"] = np.column_stack([drive.rates / RPM, drive.torques])
        attachments.attach(db, resolved.structure, [("flywheel", parameters, dict(result))])
    return result
