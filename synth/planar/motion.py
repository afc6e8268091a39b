"""The result of an analysis: columns of NumPy arrays."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import cached_property, partial
from operator import attrgetter
from typing import Any

import numpy as np

from synth._base.calls import public_call
from synth._base.checks import did_you_mean
from synth._base.notes import withheld
from synth._base.progress import Cancel, Progress, task
from synth.model.inputs import input_labels
from synth.model.linkage import CAM, Linkage, LinkageJoint
from synth.planar.branch import Branch, Samples
from synth.planar.cams import curvature_radii, pressure_angles
from synth.planar.forces import Forces, Losses, forces, lost_contacts
from synth.planar.friction import efficiency
from synth.planar.geometry import Array, point_rates
from synth.planar.outputs import find_output
from synth.planar.remarks import spans_of, spans_text
from synth.planar.runs import Run

SMOOTH = 37  # rows that are enough for a path or an animation
DENSE = 361  # rows that are enough for a mean
BLOCK = 100_000  # rows times links that are worked out together in a long run
HELD_NUMBERS = 15_000_000  # of a long run, that `columns_in_turn` holds at once
_POINT_PARTS = ("x", "y", "vx", "vy", "ax", "ay")
_LINK_PARTS = {"angle": 2, "omega": 5, "alpha": 8}


def _rates(linkage: Linkage) -> Array:
    """The speeds of the inputs, and their accelerations."""
    rates = [(drive.speed, drive.acceleration) for drive in linkage.inputs]
    return np.array(rates, float).reshape(-1, 2).T.copy()


class _Block:
    """Some rows of a run. Positions, rates and forces are each worked out when first needed."""

    def __init__(self, run: Run, rows: slice) -> None:
        self.branch, self.crossings = run.branch, run.samples.crossings
        self.goals, inputs = run.goals[rows], run.inputs[rows]
        geometry = self.branch.geometry
        if not run.is_long:
            self.positions = run.samples.values[rows]
        self.inputs = inputs
        self._last_rates: tuple[int, tuple[Array, Array]] | None = None
        self.first = inputs[:, 0] if inputs.shape[1] else self.goals
        # These take the block: bound methods would make a circle that keeps its memory.
        self.kinematics: dict[str, Callable[[_Block], Array]] = {"input": attrgetter("first")}
        if inputs.shape[1] > 1:
            for at, label in enumerate(input_labels(geometry.linkage)):
                self.kinematics[f"{label}.input"] = partial(_Block._of_input, at=at)
        for at, (name, mark) in enumerate(geometry.marks().items()):
            for part, key in enumerate(_POINT_PARTS):
                self.kinematics[f"{name}.{key}"] = partial(
                    _Block._of_point, at=at, mark=mark, part=part
                )
            if geometry.linkage.is_coaxial:
                self._on_axis(geometry.linkage.joint[name])
        for name in geometry.profiles:
            cam = geometry.linkage.joint[name]
            self.kinematics[f"{name}.pressure_angle"] = partial(_Block._of_pressure, cam=cam)
            self.kinematics[f"{name}.curvature_radius"] = partial(_Block._of_curvature, cam=cam)
        for link, name in enumerate(geometry.names):
            for key, part in _LINK_PARTS.items() if link and link not in geometry.idle else ():
                self.kinematics[f"{name}.{key}"] = partial(_Block._of_link, link=link, part=part)

    def _on_axis(self, joint: LinkageJoint) -> None:
        """Among screws a joint has no y, but has its angle and travel from the drawn pose."""
        for key in ("y", "vy", "ay"):
            del self.kinematics[f"{joint.name}.{key}"]
        for name in (f"{joint.name}.{key}" for key in ("x", *joint.measures)):
            self.kinematics[name] = partial(_Block._of_output, name=name)

    def _of_output(self, name: str) -> Array:
        return find_output(self.branch, name).in_states(self.branch.geometry, self.states)[:, 0]

    @cached_property
    def positions(self) -> Array:
        return self.branch.positions(self.goals).values

    @cached_property
    def states(self) -> Array:
        return self.branch.states(self.goals, _rates(self.branch.geometry.linkage))

    @cached_property
    def forces(self) -> Forces:
        return forces(self.branch, self.goals, self.first, self.states, self.crossings)

    def _of_pressure(self, cam: LinkageJoint) -> Array:
        return pressure_angles(self.branch, cam, self.goals)

    def _of_curvature(self, cam: LinkageJoint) -> Array:
        return curvature_radii(self.branch.geometry, cam, self.states)

    def _of_input(self, at: int) -> Array:
        return self.inputs[:, at]

    def _of_point(self, at: int, mark: tuple[int, complex], part: int) -> Array:
        if part < 2:
            return self.positions[:, at, part]
        last = self._last_rates  # the four rates of a point are mostly asked for in a row
        if last is None or last[0] != at:
            last = self._last_rates = at, point_rates(self.states, *mark)
        rate = last[1][part // 2 - 1]
        return np.array((rate.imag if part % 2 else rate.real) + 0.0)

    def _of_link(self, link: int, part: int) -> Array:
        values = self.states[:, link, part] + 0.0
        return np.degrees(values) if part == _LINK_PARTS["angle"] else values

    def column(self, name: str) -> Array:
        if name in self.kinematics:
            return self.kinematics[name](self)
        return self.forces.columns.get(name, np.full(len(self.goals), np.nan))


class MotionTable(Mapping[str, Array]):
    """The columns of a run by name. A long run is worked out in blocks, as it is read."""

    linkage: Linkage
    limits: tuple[float, ...]
    crossings: tuple[float, ...]
    groups: tuple[tuple[str, ...], ...]
    redundant: int

    def __init__(self, mover: Branch, goals: Array, inputs: Array, samples: Samples) -> None:
        """The arguments are the fields of a `Run`. Use `analyze` to get one."""
        self._run, self._branch, self._goals = Run(mover, goals, inputs, samples), mover, goals
        geometry, groups = mover.geometry, mover.assembly.groups
        self.linkage = geometry.linkage
        self.groups = tuple(tuple(geometry.names[link] for link in group.links) for group in groups)
        self.redundant = mover.redundant
        self.limits, self.crossings = (
            tuple(float(mover.inputs_at(event.at)[0] / geometry.units[0]) for event in events)
            for events in (samples.limits, samples.crossings)
        )
        # Of a long run, rows that are spread evenly tell which reactions statics can give.
        self._block_rows = BLOCK // len(geometry.names)
        stride = math.ceil(len(goals) / self._block_rows) if self._run.is_long else 1
        self._block: _Block = self._block_of(self._run, slice(None, None, stride))
        self._forces = self._block.forces if self.linkage.is_loaded else None
        self._names = dict.fromkeys(self._block.kinematics)
        self._names |= dict.fromkeys(self._forces.columns if self._forces else ())
        self._known: dict[str, Array] = {}

    def _block_of(self, run: Run, rows: slice) -> Any:
        """What works out the columns of some rows."""
        return _Block(run, rows)

    @property
    def full_turn(self) -> bool:
        """Whether the first input is a crank."""
        return bool(self.linkage.inputs) and self._branch.cycle.full_turn

    @property
    def indeterminate(self) -> tuple[str, ...]:
        """The columns of reactions that are left out because statics cannot tell them."""
        return self._forces.indeterminate if self._forces else ()

    @property
    def power_error(self) -> float | None:
        """The worst relative miss of the balance of power; None without forces."""
        return self._forces.power_error if self._forces else None

    @cached_property
    def _dense(self) -> _Block:
        """The run with rows enough for a figure of the whole of it."""
        branch, goals, inputs, samples = self._run
        if len(goals) >= DENSE or goals[0] == goals[-1]:
            return self._block
        goals, inputs = (np.linspace(rows[0], rows[-1], DENSE) for rows in (goals, inputs))
        samples = samples._replace(values=branch.positions(goals).values)
        block: _Block = self._block_of(Run(branch, goals, inputs, samples), slice(None))
        with withheld():
            _ = block.forces
        return block

    @cached_property
    def _losses(self) -> Losses | None:
        losses = self._forces and self._forces.losses and self._dense.forces.losses
        return losses.means() if losses else None

    @property
    def efficiency(self) -> float | None:
        """The work that comes out of the run over that which goes in; None without friction."""
        losses = self._losses
        return float(efficiency(losses.work, losses.forward)) if losses else None

    @property
    def reverse_efficiency(self) -> float | None:
        """The same for the run made backwards under the same loads."""
        losses = self._losses
        return float(efficiency(-losses.work, losses.reverse)) if losses else None

    @property
    def self_locking(self) -> bool | None:
        """Whether friction holds the loads with no drive, all along; None without friction."""
        return bool(self._dense.column("self_locking").all()) if self._losses else None

    @property
    def undercut(self) -> tuple[str, ...]:
        """The cams that are undercut, or have a hollow that their follower cannot enter."""
        cams = (joint.name for joint in self.linkage.joints if joint.type == CAM)
        return tuple(name for name in cams if len(self._branch.geometry.profiles[name].undercut))

    @property
    def contact_lost(self) -> dict[str, list[tuple[float, float]]]:
        """For each cam that its follower would leave, the spans of the input in which it does."""
        if not self._forces or not any(joint.type == CAM for joint in self.linkage.joints):
            return {}
        return lost_contacts(self._dense.first, self._dense.forces.columns)

    @property
    def _rates(self) -> Array:
        return _rates(self.linkage)

    @public_call
    def blocks(
        self,
        columns: Sequence[str] | None = None,
        *,
        progress: Progress | None = None,
        cancel: Cancel | None = None,
    ) -> Iterator[dict[str, Array]]:
        """Go through the rows in blocks, so that millions of them need little memory.

        Args:
            columns: The names of the columns; all by default.
            progress: A function that is called with (description, done, total).
            cancel: An object such as a threading.Event, which stops the work once it is set.

        Yields:
            The columns of some consecutive rows, by name.

        Raises:
            KeyError: There is no such column.

        Example:
            >>> import synth
            >>> motion = synth.analyze("examples/press.toml", steps=1000)
            >>> round(max(float(block["C.x"].max()) for block in motion.blocks(["C.x"])))
            500
        """
        names = [self._checked(name) for name in (self if columns is None else columns)]
        if not self._run.is_long:
            yield {name: self[name] for name in names}
            return
        with task("Moving", total=len(self._goals)) as advance:
            for at in range(0, len(self._goals), self._block_rows):
                block = self._block_of(self._run, slice(at, at + self._block_rows))
                with withheld():  # they were given when the run was made
                    found = {name: block.column(name) for name in names}
                advance(len(block.goals))
                yield found

    def _whole(self, names: Sequence[str]) -> dict[str, Array]:
        """Some columns of a long run, in one pass."""
        columns, at = {name: np.empty(len(self._goals)) for name in names}, 0
        for block in self.blocks(names):
            for name, values in block.items():
                columns[name][at : at + len(values)] = values
            at += len(values)
        return columns

    def _thinned(self, most: int) -> "MotionTable":
        """The same run with no more rows than a diagram can show."""
        if len(self._goals) <= most:
            return self
        rows = slice(None, None, math.ceil(len(self._goals) / most))
        branch, goals, inputs, samples = self._run
        samples = samples._replace(values=branch.positions(goals[rows]).values)
        with withheld():
            return type(self)(branch, goals[rows], inputs[rows], samples)

    def _poses_to_draw(self, most: int) -> tuple[Array, Array]:
        """Inputs and poses from the first row to the last, for a picture.

        Too few rows are filled in.
        """
        first, last = self._goals[[0, -1]]
        turns = round(abs(last - first) / self._branch.unit / math.tau)
        smooth = len(self._goals) >= SMOOTH or first == last
        count = min(most, len(self._goals) if smooth else 360 * max(1, turns) + 1)
        poses = self._branch.states(np.linspace(first, last, count), self._rates)[:, :, :3]
        return np.linspace(self["input"][0], self["input"][-1], count), poses

    def _checked(self, name: str) -> str:
        if name in self.indeterminate:
            raise KeyError(f"{name} is indeterminate: the linkage has redundant constraints")
        if name not in self._names:
            raise KeyError(f"there is no column {name!r}{did_you_mean(name, self._names)}")
        return name

    def __getitem__(self, name: str) -> Array:
        if self._checked(name) not in self._known:
            if not self._run.is_long:
                self._known[name] = self._block.column(name)
            elif self._forces and name in self._forces.columns:  # one costs as much as all
                self._known |= self._whole(list(self._forces.columns))
            else:
                self._known |= self._whole([name])
        return self._known[name]

    def __contains__(self, name: object) -> bool:
        return name in self._names

    def __iter__(self) -> Iterator[str]:
        return iter(self._names)

    def __len__(self) -> int:
        return len(self._names)

    def __repr__(self) -> str:
        return f"<Motion of {self.linkage.name!r}: {len(self._goals)} rows, {len(self)} columns>"


def columns_in_turn(motion: MotionTable, names: Sequence[str]) -> Iterator[tuple[str, Array]]:
    """Whole columns one after another, of which only a few are held at a time."""
    width = max(1, HELD_NUMBERS // len(motion._goals))
    for some in (names[at : at + width] for at in range(0, len(names), width)):
        columns = motion._whole(some)
        for name in some:
            yield name, columns.pop(name)


def reactions(motion: Mapping[str, Array]) -> dict[str, Any]:
    """The magnitude of each force that is known in full: in the pairs, and on the frame."""
    axes = "xyz" if "ground.fz" in motion else "xy"
    names = [name[:-3] for name in motion if name.endswith(".fx")]
    return {
        name: np.linalg.norm([motion[f"{name}.f{axis}"] for axis in axes], axis=0)
        for name in names
        if all(f"{name}.f{axis}" in motion for axis in axes)
    }


def friction_remark(motion: MotionTable) -> str | None:
    """The efficiency of a run both ways, and where it is self-locking."""
    linkage, losses = motion.linkage, motion._losses
    if losses is None:
        is_idle = any(joint.friction for joint in linkage.joints) and not linkage.is_loaded
        return "friction needs a load to act on: add loads, springs or masses" if is_idle else None
    if not losses.work:
        watts = " W" * bool(linkage.length_unit)
        loss = (
            f"; friction takes {losses.forward:.4g}{watts}" if np.isfinite(losses.forward) else ""
        )
        return f"the loads do no net work in this run, so it has no efficiency{loss}"
    spans = spans_of(motion._dense.first, motion._dense.column("self_locking") > 0)
    locking = f"self-locking at input {spans_text(spans)}" if spans else "not self-locking"
    return (
        f"the efficiency of the run is {motion.efficiency:.1%}, and in reverse "
        f"{motion.reverse_efficiency:.1%}; "
        f"the linkage is {'self-locking' if motion.self_locking else locking}"
    )
