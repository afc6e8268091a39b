"""The speed of a crank over its cycle, and the flywheel that keeps it within an allowed
fluctuation.
"""

import math
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
from scipy.integrate import cumulative_trapezoid
from scipy.optimize import brentq

from synth._base.errors import InputError, WorkError
from synth._base.notes import note, withheld
from synth.model.linkage import real_number
from synth.planar import loads as loading
from synth.planar.branch import Branch
from synth.planar.forces import forces
from synth.planar.geometry import Array
from synth.planar.remarks import spans_of, spans_text

METHODS = ("exact", "zakabunin")
STEPS = 3600  # to a turn
RPM = math.pi / 30


class FlywheelFigures(Mapping[str, Any]):
    """The figures of a flywheel by name, and the curves over the cycle that they come from."""

    curves: dict[str, Array]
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


class ReducedMachine:
    """A linkage reduced to its crank. Speeds are magnitudes."""

    def __init__(self, branch: Branch) -> None:
        drive, whole = branch.geometry.linkage.inputs[0], branch.cycle
        self.inputs = np.linspace(
            whole.start, whole.end, 1 + STEPS * min(round((whole.end - whole.start) / 360), 50)
        )
        self.angles = np.radians(self.inputs)
        self.speed, self.sense = abs(drive.speed), math.copysign(1, drive.speed)
        states = branch.states(self.inputs, np.array([[1.0], [0.0]]))
        self.inertia, self.slope = loading.reduced_inertia(branch.geometry, states)
        moving = states * np.repeat([1, self.sense, 1], 3)
        loads = loading.applied(branch, moving, self.inputs)
        steady = states * np.repeat([1, drive.speed, drive.speed**2], 3)
        loading.add_springs(branch, steady, loads)
        self.torque = loading.power(loads, states) * branch.geometry.linkage.metre
        rubs = any(joint.friction for joint in branch.geometry.linkage.joints)
        if rubs:
            self.torque -= self.sense * self._friction(branch, steady)
        if rubs or any(spring.damping for spring in branch.geometry.linkage.springs):
            note("friction and damping are taken as they are at the speed that the file gives")
        self.in_si, mean = bool(branch.geometry.linkage.length_unit), self.mean(self.torque)
        # Weights do no work in a cycle, but leave some rounding.
        self.drive_torque = -mean if abs(mean) > 1e-12 * abs(self.torque).max() else 0.0
        self.work = self.integral(self.torque + self.drive_torque)

    def _friction(self, branch: Branch, steady: Array) -> Array:
        """The torque that friction takes while the crank turns evenly."""
        crossings = branch.positions(self.inputs).crossings
        with withheld():
            losses = forces(branch, self.inputs, self.inputs, steady, crossings).losses
        assert losses is not None
        if jams := spans_of(self.inputs, np.isinf(losses.forward)):
            raise WorkError(f"friction jams the linkage at input {spans_text(jams)}")
        known = np.isfinite(losses.forward)
        return np.interp(self.inputs, self.inputs[known], losses.forward[known]) / (self.speed or 1)

    def integral(self, values: Array) -> Array:
        return np.array(cumulative_trapezoid(values, self.angles, initial=0))

    def mean(self, values: Array) -> float:
        return float(self.integral(values)[-1] / (self.angles[-1] - self.angles[0]))

    def exact(self, delta: float) -> float:
        """The energy equation makes the speed touch each of its bounds once, which is Wittenbauer's
        construction.
        """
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


class Motor:
    """A drive whose torque depends on its speed."""

    def __init__(self, machine: ReducedMachine, points: Any) -> None:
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
                f"the cycle needs a mean torque of {needed:.6g}, "
                "which no falling part of the motor's curve gives"
            )
        piece = slice(falling[-1], falling[-1] + 2)
        self.steady = float(np.interp(-needed, -self.torques[piece], self.rates[piece]))
        if self.steady <= 0:
            raise WorkError(f"the motor gives the mean torque of {needed:.6g} only at a standstill")

    def speeds(self, flywheel: float) -> Array | None:
        """The periodic solution of the energy equation (trapezoidal rule, Newton's method); None if
        it stalls.
        """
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


def reduced_machine(branch: Branch) -> ReducedMachine:
    linkage = branch.geometry.linkage
    if len(linkage.inputs) != 1:
        raise InputError(
            f"a flywheel needs a linkage with one input; this has {len(linkage.inputs)}"
        )
    joint, whole = linkage.inputs[0].joint, branch.cycle
    if not whole.full_turn or whole.end - whole.start < 360:
        why = (
            f"moves only from {whole.start:.6g} to {whole.end:.6g}"
            if branch.geometry.turning[0]
            else "is a slider"
        )
        raise InputError(f"a flywheel needs an input that makes a full turn, but {joint} {why}")
    if not linkage.is_loaded:
        raise InputError(
            "a flywheel needs masses or loads: add [links] or [[loads]] to the file, "
            "or a table of loads"
        )
    if not whole.closed:
        note("the motion does not repeat within a few turns, so one turn is taken for its cycle")
    return ReducedMachine(branch)


def size_flywheel(
    machine: ReducedMachine, motor: Motor | None, delta: float, method: str
) -> tuple[dict[str, Any], dict[str, Array]]:
    """The figures and the curves of the flywheel that keeps the fluctuation within `delta`."""
    if motor is None and not machine.speed:
        raise InputError("inputs: a flywheel needs the input's mean speed, which is 0")
    drive = motor or machine
    exact = max(0.0, drive.exact(delta))
    approximate = machine.zakabunin(delta) if motor is None else None
    inertia = exact if method == "exact" else approximate
    if inertia is None:
        raise InputError(
            "Zakabunin's method divides by the reduced inertia, which falls to 0; "
            "give the crank an inertia"
        )
    speeds, bare = drive.speeds(inertia), drive.speeds(0) if machine.inertia.min() > 0 else None
    if speeds is None:
        raise WorkError(
            "the crank has no steady cycle with this flywheel; give the crank an inertia"
        )
    if isinstance(drive, Motor) and (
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
    return figures, curves
