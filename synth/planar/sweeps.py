"""Cycle figures over a grid of one or two dimensions, and along a level line of one of them."""

import math
from collections.abc import Iterator, Mapping, Sequence
from itertools import product
from typing import NamedTuple

import numpy as np

from synth._base.calls import public_call
from synth._base.checks import did_you_mean, excerpt
from synth._base.errors import InputError, SynthError, WorkError
from synth._base.progress import task
from synth.model.linkage import real_number
from synth.planar.branch import Branch
from synth.planar.designs import DesignSpace, Outcome, Start
from synth.planar.figures import CycleAnalysis
from synth.planar.geometry import Array
from synth.planar.polar import PolarDimensions

OK, OPEN, ROCKS = "ok", "does not assemble", "no full turn"
BATCH = 250_000  # numbers of the motions that are found in one call


class Measured(NamedTuple):
    """The status of a design, and if it is feasible its figures and its start."""

    status: str
    figures: list[float] | None = None
    start: Start | None = None


class SweptDesigns:
    """The cycle figures of the linkages that differ from one in a few dimensions."""

    def __init__(self, branch: Branch, analysis: CycleAnalysis, varied: PolarDimensions) -> None:
        self.base, self.analysis, self.varied, self.names = branch, analysis, varied, varied.names
        self.space, self.goals = DesignSpace(branch, varied.plain), analysis.goals(branch.cycle)
        self._ratio = analysis.names.index("time_ratio")
        drawn = analysis.measure(branch, self.goals, branch.cycle)
        self._returns = drawn is not None and not math.isnan(drawn[self._ratio])

    def measure(self, values: Array, starts: Sequence[Start]) -> Iterator[Measured]:
        """Measure a row of values for each design. Its mode is carried over from its start."""
        values = self.varied.to_plain(values)
        size = max(1, BATCH // (18 * len(self.goals)))
        for at in range(0, len(values), size):
            yield from self._batch(values[at : at + size], starts[at : at + size])

    def _batch(self, values: Array, starts: Sequence[Start]) -> Iterator[Measured]:
        analysis, cycle = self.analysis, self.base.cycle
        # Without a crank each design has a cycle of its own, so it is only assembled here.
        goals = self.goals if cycle.full_turn else self.goals[:0]
        moved = self.space.follow(
            values, goals, analysis.output.points, starts, rates=True, watched=analysis.watched
        )
        curves = analysis.output.curve(moved.geometry, moved.values)
        for at, outcome in enumerate(moved.outcomes.tolist()):
            start, figures = Start(moved.vectors[at], moved.poses[at]), None
            if outcome == Outcome.OPEN:
                yield Measured(OPEN)
                continue
            if outcome == Outcome.MOVES and len(goals) and not cycle.limits:
                figures = analysis.figures(curves[at], float(moved.cosines[at]), goals, cycle)
            if outcome == Outcome.STOPS:
                yield Measured(ROCKS)
            elif figures and not self._takes_longer(figures):
                yield Measured(OK, figures, start)
            else:
                yield self._alone(values[at], start)

    def _takes_longer(self, figures: Sequence[float]) -> bool:
        """An output that does not come back, as the drawn one does, may need several turns."""
        return self._returns and math.isnan(figures[self._ratio])

    def _alone(self, values: Array, start: Start) -> Measured:
        """A design that passes a crossing of branches, or whose cycle is not the drawn one."""
        analysis, cycle = self.analysis, self.base.cycle
        branch = self.space.branch(values, start)
        try:
            figures = analysis.measure(branch, self.goals, cycle) if cycle.full_turn else None
            if not cycle.full_turn or (figures and self._takes_longer(figures)):
                figures = analysis.measure(branch, analysis.goals(branch.cycle), branch.cycle)
        except SynthError:  # it is locked
            return Measured(OPEN)
        return Measured(OK, figures, start) if figures else Measured(ROCKS)


class DesignGrid(Mapping[str, Array]):
    """The dimensions, the status and the figures of a grid of designs, as arrays by name."""

    dimensions: tuple[str, ...]
    output: str

    def __init__(self, designs: SweptDesigns, axes: Sequence[Array]) -> None:
        self._designs, self._axes = designs, axes
        self.dimensions, self.output = tuple(designs.names), designs.analysis.output.name
        shape = tuple(map(len, axes))
        status = np.empty(shape, dtype=object)
        figures = np.full((*shape, len(designs.analysis.names)), np.nan)
        cells = np.indices(shape).reshape(len(shape), -1).T
        values = np.column_stack([axis[at] for axis, at in zip(axes, cells.T, strict=True)])
        # The grid is filled in rings about the drawn design, each from the one before.
        off = abs(designs.varied.to_plain(values) - designs.space.drawn).sum(axis=1)
        rings = abs(cells - cells[off.argmin()]).sum(axis=1)
        order = np.argsort(rings, kind="stable")
        self._starts: dict[tuple[int, ...], Start] = {}
        with task("Sweeping", total=len(cells)) as advance:
            for ring in np.split(order, np.flatnonzero(np.diff(rings[order])) + 1):
                places = [tuple(cell) for cell in cells[ring].tolist()]
                measured = designs.measure(values[ring], [self._near(cell) for cell in places])
                for cell, (status[cell], found, start) in zip(places, measured, strict=True):
                    if found and start:
                        figures[cell], self._starts[cell] = found, start
                    advance(1)
        self._columns: dict[str, Array] = dict(
            zip(designs.names, np.meshgrid(*axes, indexing="ij"), strict=True)
        )
        self._columns |= {"status": status} | dict(
            zip(designs.analysis.names, np.moveaxis(figures, -1, 0), strict=True)
        )

    def _near(self, cell: tuple[int, ...]) -> Start:
        """The start of a feasible neighbour, or else that of the drawn design."""
        for axis, way in product(range(len(cell)), (-1, 1)):
            if start := self._starts.get((*cell[:axis], cell[axis] + way, *cell[axis + 1 :])):
                return start
        return self._designs.space.start

    def __getitem__(self, name: str) -> Array:
        return self._columns[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._columns)

    def __len__(self) -> int:
        return len(self._columns)

    def _figure(self, name: str) -> str:
        analysis = self._designs.analysis
        if name in ("stroke", "swing"):
            return analysis.span
        if name not in analysis.names:
            raise InputError(
                "there is no figure "
                f"{excerpt(name)}{did_you_mean(name, analysis.names, listing='choose from')}"
            )
        return name

    @public_call
    def trace(self, figure: str, level: float) -> dict[str, Array]:
        """Solve for the designs at which a figure has a level, where its line crosses the grid.

        Args:
            figure: Such as "stroke" or "dwell".
            level: The value that it must have.

        Returns:
            The dimensions and the figures, in order along each level line, which `line` numbers.

        Raises:
            InputError: There is no such figure, or a dimension has only one value.
            WorkError: The figure has this level nowhere on the grid.

        Example:
            >>> import synth
            >>> designs = synth.sweep("examples/press.toml", vary="A-B=50:100:3")
            >>> designs.trace("stroke", 120)["A-B"].round().tolist()
            [60.0]
        """
        figure, level = self._figure(figure), real_number(level, "the level")
        grid = self[figure]
        rows: list[list[float]] = []
        if min(grid.shape) < 2:
            raise InputError("a level line needs at least two values of each dimension")
        if grid.ndim == 1:
            lines = [
                np.array([[at + 0.5]])
                for at in np.flatnonzero(np.diff(grid > level) & np.isfinite(np.diff(grid)))
            ]
        else:
            from contourpy import contour_generator

            contours = contour_generator(z=np.ma.masked_invalid(grid.T), corner_mask=False)
            lines = contours.lines(level)  # type: ignore[assignment]
        with task("Tracing", total=sum(map(len, lines))) as advance:
            for line in lines:
                joined = False  # a line also ends where the figure jumps across the level
                for vertex in line:
                    if row := self._refined(vertex, figure, level):
                        number = (rows[-1][0] if rows else 0) + (not joined)
                        if not rows or rows[-1] != [number, *row]:
                            rows.append([number, *row])
                    joined = bool(row)
                    advance(1)
        if not rows:
            known = grid[np.isfinite(grid)]
            span = (
                f"it runs from {known.min():.6g} to {known.max():.6g}"
                if len(known)
                else "no design has that figure"
            )
            raise WorkError(f"{figure} is nowhere {level:g} on this grid: {span}")
        names = ["line", *self.dimensions, *self._designs.analysis.names]
        return {
            name: np.array(column)
            for name, column in zip(names, zip(*rows, strict=True), strict=True)
        }

    def _refined(self, vertex: Array, figure: str, level: float) -> list[float] | None:
        """The design on an edge of the grid that has the level exactly; None if the figure only
        jumps across it.
        """
        from scipy.optimize import brentq

        cells = [
            tuple(rounding(vertex.round(9)).astype(int).tolist())
            for rounding in (np.floor, np.ceil)
        ]
        low, high = (
            np.array([axis[at] for axis, at in zip(self._axes, cell, strict=True)])
            for cell in cells
        )
        column = self._designs.analysis.names.index(figure)

        def design(part: float) -> list[float]:
            values = low + part * (high - low)
            (measured,) = self._designs.measure(values[None], [self._near(cells[0])])
            return [*values.tolist(), *(measured.figures or [math.nan] * (column + 1))]

        def miss(part: float) -> float:
            return design(part)[len(low) + column] - level

        try:
            part = 0.0 if abs(miss(0)) < 1e-9 else brentq(miss, 0, 1, xtol=1e-10)
        except ValueError:
            return None
        return (
            design(part)
            if abs(miss(part)) <= 1e-4 * max(abs(miss(0)), abs(miss(1)), 1e-4)
            else None
        )
