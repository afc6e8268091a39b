"""The result of an analysis: columns of NumPy arrays."""

import math
from collections.abc import Callable, Iterator, Mapping
from functools import cached_property, partial
from typing import Any

import numpy as np

from synth._base.checks import did_you_mean
from synth.model.linkage import Linkage
from synth.planar.branch import Branch, Samples
from synth.planar.forces import Forces, forces
from synth.planar.geometry import Array, point_rates

SMOOTH = 37  # rows that are enough for a path or an animation


class MotionTable(Mapping[str, Array]):
    """The columns of `analyze` by name, each an array with a number for each row. `dict(motion)` holds them all.

    Velocities and accelerations are worked out when the first of them is asked for.
    """

    linkage: Linkage
    limits: tuple[float, ...]
    """The values of the first input at the limit positions that end the run."""
    crossings: tuple[float, ...]
    """Those at which the run passes a crossing of branches."""
    groups: tuple[tuple[str, ...], ...]
    """The links of each group, in solving order."""
    redundant: int
    """The number of redundant constraints."""

    def __init__(self, mover: Branch, goals: Array, inputs: Array, samples: Samples) -> None:
        """`inputs` has a column for each input. `samples` follow the geometry's marks."""
        branch = mover  # the name of the argument is released
        geometry, groups = branch.geometry, branch.assembly.groups
        self._branch, self._goals, self.linkage = branch, goals, geometry.linkage
        self.groups = tuple(tuple(geometry.names[link] for link in group.links) for group in groups)
        self.redundant = sum(group.redundant for group in groups)
        self.limits, self.crossings = (
            tuple(float(branch.inputs_at(event.at)[0] / geometry.units[0]) for event in events)
            for events in (samples.limits, samples.crossings)
        )
        first = inputs[:, 0] if self.linkage.inputs else goals
        self._columns: dict[str, Array | Callable[[], Array]] = {"input": first}
        if len(self.linkage.inputs) > 1:
            self._columns |= {
                f"{drive.joint}.input": inputs[:, at]
                for at, drive in enumerate(self.linkage.inputs)
            }
        for at, (name, mark) in enumerate(geometry.marks().items()):
            self._columns |= {
                f"{name}.x": samples.values[:, at, 0],
                f"{name}.y": samples.values[:, at, 1],
            }
            for part, key in enumerate(("vx", "vy", "ax", "ay")):
                self._columns[f"{name}.{key}"] = partial(self._point_rate, mark, part)
        for link, name in enumerate(geometry.names[1:], 1):
            for part, key in ((2, "angle"), (5, "omega"), (8, "alpha")):
                self._columns[f"{name}.{key}"] = partial(self._link_part, link, part)
        self._forces: Forces | None = None
        if self.linkage.masses or self.linkage.loads:
            self._forces = forces(branch, goals, first, self._states, samples.crossings)
            self._columns |= self._forces.columns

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

    @property
    def _rates(self) -> Array:
        rates = np.array(
            [(drive.speed, drive.acceleration) for drive in self.linkage.inputs], float
        ).reshape(-1, 2)
        return rates.T.copy()

    @cached_property
    def _states(self) -> Array:
        return self._branch.states(self._goals, self._rates)

    def _poses_to_draw(self, most: int) -> tuple[Array, Array]:
        """Inputs and poses from the first row to the last, for a picture. Too few rows are filled in."""
        first, last = self._goals[[0, -1]]
        turns = round(abs(last - first) / self._branch.unit / math.tau)
        count = (
            len(self._goals)
            if len(self._goals) >= SMOOTH or first == last
            else 360 * max(1, turns) + 1
        )
        count = min(count, most)
        poses = self._branch.states(np.linspace(first, last, count), self._rates)[:, :, :3]
        return np.linspace(self["input"][0], self["input"][-1], count), poses

    def _point_rate(self, mark: tuple[int, complex], part: int) -> Array:
        rate = point_rates(self._states, *mark)[part // 2]
        return np.array((rate.imag if part % 2 else rate.real) + 0.0)

    def _link_part(self, link: int, part: int) -> Array:
        values = self._states[:, link, part] + 0.0
        return np.degrees(values) if part == 2 else values

    def __getitem__(self, name: str) -> Array:
        if name in self.indeterminate:
            raise KeyError(f"{name} is indeterminate: the linkage has redundant constraints")
        if name not in self._columns:
            raise KeyError(f"there is no column {name!r}{did_you_mean(name, self._columns)}")
        column = self._columns[name]
        if callable(column):
            column = self._columns[name] = column()
        return column

    def __contains__(self, name: object) -> bool:
        return name in self._columns

    def __iter__(self) -> Iterator[str]:
        return iter(self._columns)

    def __len__(self) -> int:
        return len(self._columns)

    def __repr__(self) -> str:
        return f"<Motion of {self.linkage.name!r}: {len(self._goals)} rows, {len(self)} columns>"


def reactions(motion: MotionTable) -> dict[str, Any]:
    """The magnitude of each force that is known in full: in the pairs, and on the frame."""
    names = [name[:-3] for name in motion if name.endswith(".fx") and f"{name[:-3]}.fy" in motion]
    return {name: np.hypot(motion[f"{name}.fx"], motion[f"{name}.fy"]) for name in names}
