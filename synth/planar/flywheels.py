"""The speed of a crank over its cycle, and the flywheel that keeps it within an allowed fluctuation."""

import math
import os
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np
from scipy.integrate import cumulative_trapezoid
from scipy.optimize import brentq

from synth._base.checks import did_you_mean, excerpt
from synth._base.errors import InputError, WorkError
from synth._base.notes import note
from synth.api.planar import results
from synth.api.planar.source import LinkageSource, mover_for, real_number, subject_of
from synth.formats.linkages.load_table import read_curve
from synth.formats.text import Source
from synth.planar import loads as loading
from synth.planar.geometry import Array
from synth.planar.mover import Mover

METHODS = ("exact", "zakabunin")
STEPS = 3600  # to a turn
RPM = math.pi / 30


class Flywheel(Mapping[str, Any]):
    """The figures of `flywheel` by name. `curves` has arrays over the cycle: input, inertia, torque and speed."""

    _in_si = False

    def __init__(self, figures: dict[str, Any], curves: dict[str, Array]) -> None:
        self._figures, self.curves = figures, curves

    def __getitem__(self, name: str) -> Any:
        return self._figures[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._figures)

    def __len__(self) -> int:
        return len(self._figures)

    def __repr__(self) -> str:
        return f"Flywheel({self._figures})"

    def plot(self, path: str | os.PathLike[str]) -> None:
        """Draw the reduced inertia and torque and the true speed."""
        from synth.drawing.linkages.plots import plot_flywheel

        plot_flywheel(self, path)


class _Machine:
    """A linkage reduced to its crank. Speeds are magnitudes."""

    def __init__(self, mover: Mover) -> None:
        drive, whole = mover.geometry.linkage.inputs[0], mover.cycle
        self.inputs = np.linspace(
            whole.start, whole.end, 1 + STEPS * min(round((whole.end - whole.start) / 360), 50)
        )
        self.angles, self.speed, self.sense = (
            np.radians(self.inputs),
            abs(drive.speed),
            math.copysign(1, drive.speed),
        )
        states = mover.states(self.inputs, np.array([[1.0], [0.0]]))
        self.inertia, self.slope = loading.reduced_inertia(mover.geometry, states)
        self.torque = (
            loading.power(loading.applied(mover, states, self.inputs), states)
            * mover.geometry.linkage.metre
        )
        self.in_si, mean = bool(mover.geometry.linkage.length_unit), self.mean(self.torque)
        # Weights do no work in a cycle, but leave some rounding.
        self.drive_torque = -mean if abs(mean) > 1e-12 * abs(self.torque).max() else 0.0
        self.work = self.integral(self.torque + self.drive_torque)

    def integral(self, values: Array) -> Array:
        return np.array(cumulative_trapezoid(values, self.angles, initial=0))

    def mean(self, values: Array) -> float:
        return float(self.integral(values)[-1] / (self.angles[-1] - self.angles[0]))

    def exact(self, delta: float) -> float:
        """The energy equation makes the speed touch each of its bounds once, which is Wittenbauer's construction."""
        fast, slow = (
            (self.speed * (1 + way * delta / 2)) ** 2 / 2 * self.inertia for way in (1, -1)
        )
        return float(np.max(self.work - fast) - np.min(self.work - slow)) / (delta * self.speed**2)

    def speeds(self, flywheel: float) -> Array | None:
        """The speed under a constant drive; None if the crank would stop or run away."""
        total = self.inertia + flywheel
        if total.min() <= 1e-12 * total.max() or self.exact(2) > flywheel:
            return None
        delta = 0.0
        if self.exact(1e-12) > flywheel:
            delta = math.exp(
                brentq(
                    lambda log: self.exact(math.exp(log)) - flywheel, math.log(1e-12), math.log(2)
                )
            )
        energy = np.min((self.speed * (1 + delta / 2)) ** 2 / 2 * total - self.work) + self.work
        return np.array(np.sqrt(2 * energy.clip(0) / total))

    def zakabunin(self, delta: float) -> float | None:
        if self.inertia.min() <= 1e-12 * self.inertia.max():
            return None
        accelerations = (
            self.torque + self.drive_torque - self.speed**2 / 2 * self.slope
        ) / self.inertia
        return max(
            0.0,
            self.mean(self.inertia)
            * (float(np.ptp(self.integral(accelerations))) / self.speed**2 - delta)
            / delta,
        )


class _Motor:
    """A drive whose torque depends on its speed."""

    def __init__(self, machine: _Machine, curve: Source | Sequence[Sequence[float]]) -> None:
        points: Any = curve
        if not isinstance(curve, list | tuple | np.ndarray):
            points = read_curve(points, "rpm", "N·m" if machine.in_si else None)
        if len(points) < 2 or any(np.shape(point) != (2,) for point in points):
            raise InputError("a motor needs two or more points [rpm, torque]")
        rpm, self.torques = np.array(
            sorted([real_number(value, "motor") for value in point] for point in points)
        ).T
        self.machine, self.rates, needed = machine, rpm * RPM, machine.drive_torque * machine.sense
        if not (np.diff(rpm) > 0).all():
            raise InputError("the motor's curve has two torques for one speed")
        falling = np.flatnonzero(
            (self.torques[:-1] >= needed)
            & (needed >= self.torques[1:])
            & (np.diff(self.torques) < 0)
        )
        if not len(falling):
            raise WorkError(
                f"the cycle needs a mean torque of {needed:.6g}, which no falling part of the motor's curve gives"
            )
        piece = slice(falling[-1], falling[-1] + 2)
        self.steady = float(np.interp(-needed, -self.torques[piece], self.rates[piece]))
        if self.steady <= 0:
            raise WorkError(f"the motor gives the mean torque of {needed:.6g} only at a standstill")

    def speeds(self, flywheel: float) -> Array | None:
        """The periodic solution of the energy equation (trapezoidal rule, Newton's method); None if it stalls."""
        from scipy.sparse import diags_array
        from scipy.sparse.linalg import spsolve

        machine = self.machine
        total, step = (
            machine.inertia[:-1] + flywheel,
            machine.sense * (machine.angles[1] - machine.angles[0]) / 2,
        )
        work, speeds = np.diff(machine.integral(machine.torque)), np.full(len(total), self.steady)
        slopes = np.diff(self.torques) / np.diff(self.rates)
        for _ in range(40):
            piece = (np.searchsorted(self.rates, speeds) - 1).clip(0, len(slopes) - 1)
            push = step * (self.torques[piece] + slopes[piece] * (speeds - self.rates[piece]))
            energy = total * speeds**2 / 2
            errors = np.roll(energy - push, -1) - energy - push - work
            here, ahead = (
                -total * speeds - step * slopes[piece],
                total * speeds - step * slopes[piece],
            )
            matrix = diags_array(
                [here, ahead[1:], ahead[:1]], offsets=[0, 1, 1 - len(total)], format="csc"
            )
            change = spsolve(matrix, errors)
            speeds = speeds - change * min(1, 0.5 / max(np.max(change / speeds), 1e-9))
            if np.max(abs(change)) < 1e-9 * self.steady:
                return np.append(speeds, speeds[0])
        return None

    def exact(self, delta: float) -> float:
        def excess(flywheel: float) -> float:
            speeds = self.speeds(flywheel)
            return 2.0 if speeds is None else _fluctuation(speeds) - delta

        machine = self.machine
        high = (np.ptp(machine.work) / self.steady**2 + np.ptp(machine.inertia)) / delta
        if not high or excess(1e-9 * high) <= 0:
            return 0.0
        for _ in range(20):
            if excess(high) < 0:
                return float(brentq(excess, 1e-9 * high, high, rtol=1e-8))
            high *= 4
        raise WorkError("no flywheel gives this motor a steady cycle")


def _fluctuation(speeds: Array) -> float:
    return float(2 * np.ptp(speeds) / (speeds.max() + speeds.min()))


def _machine(mover: Mover) -> _Machine:
    linkage = mover.geometry.linkage
    if len(linkage.inputs) != 1:
        raise InputError(
            f"a flywheel needs a linkage with one input; this has {len(linkage.inputs)}"
        )
    joint, whole = linkage.inputs[0].joint, mover.cycle
    if not whole.full_turn or whole.end - whole.start < 360:
        why = (
            f"moves only from {whole.start:.6g} to {whole.end:.6g}"
            if mover.geometry.turning[0]
            else "is a slider"
        )
        raise InputError(f"a flywheel needs an input that makes a full turn, but {joint} {why}")
    if not linkage.masses and not linkage.loads:
        raise InputError(
            "a flywheel needs masses or loads: add [links] or [[loads]] to the file, or a table of loads"
        )
    if not whole.closed:
        note("the motion does not repeat within a few turns, so one turn is taken for its cycle")
    return _Machine(mover)


def flywheel(
    linkage: LinkageSource,
    *,
    delta: float,
    method: str = "exact",
    motor: Source | Sequence[Sequence[float]] | None = None,
    loads: Source | None = None,
    mode: int | None = None,
    input: str | Sequence[str] | None = None,
    seed: int = 0,
    plot: str | os.PathLike[str] | None = None,
    db: str | os.PathLike[str] | None = None,
) -> Flywheel:
    """The `inertia` to add at the crank so that (ω_max − ω_min) / ω_mean is `delta`.

    The drive is a constant torque at the input's speed, or a `motor`: points or a table of rpm and torque at the crank,
    which then sets the speed. `method` is "exact" or "zakabunin"; the result has the inertias of both.
    """
    delta = real_number(delta, "delta")
    if not 1e-9 <= delta < 2:
        raise InputError(
            f"delta is a share of the mean speed, such as 0.02, above 0 and below 2; it cannot be {delta:g}"
        )
    if method not in METHODS:
        raise InputError(
            f"there is no method {excerpt(method)}{did_you_mean(method, METHODS, listing='choose from')}"
        )
    if motor is not None and method != "exact":
        raise InputError(
            "Zakabunin's method assumes a constant driving torque; with a motor use the exact method"
        )
    subject = subject_of(linkage, seed=seed, input=input, loads=loads)
    machine = _machine(mover_for(subject.linkage, mode))
    if motor is None and not machine.speed:
        raise InputError("inputs: a flywheel needs the input's mean speed, which is 0")
    drive = machine if motor is None else _Motor(machine, motor)
    exact = max(0.0, drive.exact(delta))
    approximate = machine.zakabunin(delta) if motor is None else None
    inertia = exact if method == "exact" else approximate
    if inertia is None:
        raise InputError(
            "Zakabunin's method divides by the reduced inertia, which falls to 0; give the crank an inertia"
        )
    speeds, bare = drive.speeds(inertia), drive.speeds(0) if machine.inertia.min() > 0 else None
    if speeds is None:
        raise WorkError(
            "the crank has no steady cycle with this flywheel; give the crank an inertia"
        )
    if isinstance(drive, _Motor) and (
        speeds.min() < drive.rates[0] or speeds.max() > drive.rates[-1]
    ):
        note("the speed leaves the motor's curve, whose end is continued as a straight line")
    mean = float(speeds.max() + speeds.min()) / 2
    figures = {
        "inertia": inertia,
        "drive_torque": machine.drive_torque,
        "method": method,
        "delta": delta,
        "true_delta": _fluctuation(speeds),
        "delta_without": None if bare is None else _fluctuation(bare),
        "mean_inertia": machine.mean(machine.inertia),
        "mean_speed": mean,
        "least_speed": float(speeds.min()),
        "greatest_speed": float(speeds.max()),
        "power": machine.drive_torque * machine.sense / machine.mean(1 / speeds),
        "excess_work": float(np.ptp(machine.work)),
        "exact": exact,
        "zakabunin": approximate,
        "zakabunin_error": approximate / exact - 1 if approximate is not None and exact else None,
    }
    curves = {
        "input": machine.inputs,
        "inertia": machine.inertia,
        "torque": machine.torque,
        "speed": speeds,
    }
    result = Flywheel(figures, curves)
    result._in_si = machine.in_si
    if plot is not None:
        result.plot(plot)
    if db is not None:
        parameters = {
            "linkage": subject.linkage.to_dict(),
            "delta": delta,
            "method": method,
            "mode": mode,
        }
        if isinstance(drive, _Motor):
            parameters["motor"] = np.column_stack([drive.rates / RPM, drive.torques])
        results.attach(db, subject.structure, [("flywheel", parameters, figures)])
    return result
