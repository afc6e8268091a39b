"""The columns of a spatial run."""

from collections.abc import Callable
from functools import cached_property, partial

import numpy as np

from synth.model.inputs import input_labels
from synth.planar.forces import Forces
from synth.planar.runs import Run
from synth.spatial.branch import SpatialBranch
from synth.spatial.forces import forces
from synth.spatial.geometry import Array
from synth.spatial.states import Coordinate, States, coordinates, input_rates

RATE_NAMES = {
    "angle": ("angle", "omega", "alpha"),
    "angle2": ("angle2", "omega2", "alpha2"),
    "travel": ("travel", "speed", "acceleration"),
}
"""The columns of a coordinate and of its two rates."""


class SpatialBlock:
    """Some rows of a run. Positions, rates and forces are each worked out when first needed."""

    def __init__(self, run: Run, rows: slice) -> None:
        assert isinstance(run.branch, SpatialBranch)
        self.branch, self.crossings, geometry = (
            run.branch,
            run.samples.crossings,
            run.branch.geometry,
        )
        self.goals, self.inputs = run.goals[rows], run.inputs[rows]
        if not run.is_long:
            self.positions = run.samples.values[rows]
        self.first = self.inputs[:, 0] if self.inputs.shape[1] else self.goals
        self.states = States(self.branch, self.goals, input_rates(geometry))
        # These take the block: bound methods would make a circle that keeps its memory.
        self.kinematics: dict[str, Callable[[SpatialBlock], Array]] = {"input": _first_input}
        for at, label in enumerate(input_labels(geometry.linkage) * (self.inputs.shape[1] > 1)):
            self.kinematics[f"{label}.input"] = partial(_input, at=at)
        self._point: tuple[int, Array] | None = None
        named = coordinates(geometry)
        for at, (name, mark) in enumerate(geometry.marks().items()):
            for order, rate in enumerate(("", "v", "a")):
                for axis, key in enumerate("xyz"):
                    column = partial(_of_point, at=at, mark=mark, order=order, axis=axis)
                    self.kinematics[f"{name}.{rate}{key}"] = column
            for measure in geometry.linkage.joint[name].measures:
                self._add_coordinate(name, measure, named.pop(f"{name}.{measure}"))
        for link, name in enumerate(geometry.names[1:], 1):
            if f"{name}.angle" in named:
                self._add_coordinate(name, "angle", named[f"{name}.angle"])
            for order, rate in enumerate("rwe"):
                for axis, key in enumerate("xyz"):
                    column = partial(_of_link, link=link, order=order, axis=axis)
                    self.kinematics[f"{name}.{rate}{key}"] = column

    def _add_coordinate(self, owner: str, measure: str, coordinate: Coordinate) -> None:
        for order, key in enumerate(RATE_NAMES[measure]):
            self.kinematics[f"{owner}.{key}"] = partial(
                _of_pair, coordinate=coordinate, order=order
            )

    @cached_property
    def positions(self) -> Array:
        return self.branch.positions(self.goals).values

    @cached_property
    def forces(self) -> Forces:
        return forces(self.states, self.first, self.crossings)

    def point(self, at: int, mark: tuple[int, Array]) -> Array:
        """The rates of a point. Its columns are mostly read together, so the last is kept."""
        last = self._point
        if last is None or last[0] != at:
            last = self._point = at, self.states.of_point(*mark)
        return last[1]

    def column(self, name: str) -> Array:
        read = self.kinematics.get(name)
        return read(self) if read else self.forces.columns.get(name, self.goals * np.nan)


def _first_input(block: SpatialBlock) -> Array:
    return block.first


def _input(block: SpatialBlock, at: int) -> Array:
    return block.inputs[:, at]


def _of_point(
    block: SpatialBlock, at: int, mark: tuple[int, Array], order: int, axis: int
) -> Array:
    return block.point(at, mark)[order, :, axis].copy() if order else block.positions[:, at, axis]


def _of_pair(block: SpatialBlock, coordinate: Coordinate, order: int) -> Array:
    return block.states.of_coordinate(coordinate, order)


def _of_link(block: SpatialBlock, link: int, order: int, axis: int) -> Array:
    states = block.states
    if not order:
        return states.rotation(link)[:, axis].copy()
    return np.asarray((states.twists if order == 1 else states.changes)[:, link, axis] + 0.0)
