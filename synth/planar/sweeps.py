"""Cycle figures over a grid of one or two dimensions, and along a level line of one of them."""

import math
from collections.abc import Iterator, Mapping, Sequence
from functools import cache
from itertools import product

import numpy as np

from synth._base.checks import did_you_mean, excerpt
from synth._base.errors import InputError, SynthError, WorkError
from synth._base.progress import task
from synth.model.linkage import GEAR, GROUND, Length, real_number
from synth.planar.branch import Branch
from synth.planar.figures import CycleAnalysis
from synth.planar.geometry import Array
from synth.planar.shapes import Shape, shape_of

OK, OPEN, ROCKS = "ok", "does not assemble", "no full turn"


class SweptDesigns:
    """The linkages that differ from one in a few dimensions, on its assembly mode."""

    def __init__(self, branch: Branch, analysis: CycleAnalysis, names: Sequence[str]) -> None:
        self.base, self.analysis, self.names, self.goals = (
            branch,
            analysis,
            names,
            analysis.goals(branch.cycle),
        )
        geometry, linkage = branch.geometry, branch.geometry.linkage
        self.ratio, drawn = (
            analysis.names.index("time_ratio"),
            analysis.measure(branch, self.goals, branch.cycle),
        )
        self.returns = drawn is not None and not math.isnan(drawn[self.ratio])
        self.drawn: list[float] = []
        self.guides: dict[str, int] = {}
        self.shaped_by: dict[int, list[int]] = {}
        for at, name in enumerate(names):
            first, second = linkage.dimension(name)
            joint = linkage.joint[first]
            if name == f"{first}.axis":
                self.guides[first] = at
                self.drawn.append(joint.axis)
                continue
            if name == f"{first}.{second}":
                # A pivot moves on the ground, and the links that it carries keep their lengths.
                links = [GROUND] if GROUND in joint.links else list(joint.links)
                self.drawn.append(joint.at.real if second == "x" else joint.at.imag)
            else:
                links = [
                    link
                    for link in joint.links
                    if link in linkage.joint[second].links and link != GROUND
                ]
                if not links:
                    raise InputError(
                        f"{name} joins two ground points; vary {second}.x or {second}.y instead"
                    )
                points = geometry.shapes[geometry.number[links[0]]].points
                self.drawn.append(abs(points[first] - points[second]))
            for link in links:
                self.shaped_by.setdefault(geometry.number[link], []).append(at)
        # Work that every design would repeat is done here, so that a sweep costs little more than its kernel.
        sample = linkage.adjusted(dict(zip(names, self.drawn, strict=True)))
        self._parts = {link: geometry.parts_in(sample, link) for link in self.shaped_by}
        self._keys = [linkage.dimension(name) for name in names]
        self._rows = [
            row
            for row, pair in branch.plan.pairs.items()
            if self.shaped_by.keys() & {pair.a, pair.b}
            or pair.joint.name in self.guides
            or pair.joint.type == GEAR
        ]
        self._shape, self._continuation = cache(self._new_shape), branch.plan.continuation()

    def _new_shape(self, link: int, *values: float) -> Shape:
        joints, lengths = self._parts[link]
        for at, value in zip(self.shaped_by[link], values, strict=True):
            first, second = self._keys[at]
            if self.names[at] == f"{first}.{second}":
                joints = [
                    joint.moved(second, value) if joint.name == first else joint for joint in joints
                ]
                lengths = lengths if link else []
            else:
                lengths = [
                    Length(a, b, value if (a, b) == (first, second) else old)
                    for a, b, old in lengths
                ]
        return shape_of(self.base.geometry.names[link], joints, lengths)

    def measure(
        self, values: Sequence[float], near: Branch
    ) -> tuple[str, list[float] | None, Branch | None]:
        """The status and figures of a design, and its branch. Its mode is carried over from the design `near`."""
        try:
            shapes = {
                link: self._shape(link, *(values[at] for at in ats))
                for link, ats in self.shaped_by.items()
            }
            axes = {name: values[at] for name, at in self.guides.items()}
            continuation, span = self._continuation, self.base.cycle
            branch = near.reshaped(
                self.base.geometry.with_shapes(shapes, axes), self._rows, continuation
            )
            if branch is None:
                return OPEN, None, None
            figures = (
                self.analysis.measure(branch, self.goals, span, continuation)
                if span.full_turn
                else None
            )
            # An output that did not come back, as it does in the drawn design, may have a cycle of several turns.
            if not span.full_turn or (figures and self.returns and math.isnan(figures[self.ratio])):
                figures = self.analysis.measure(
                    branch, self.analysis.goals(branch.cycle), branch.cycle, continuation
                )
        except SynthError:  # lengths that make no triangle, or a linkage that is locked
            return OPEN, None, None
        return OK if figures else ROCKS, figures, branch


class DesignGrid(Mapping[str, Array]):
    """The columns of `sweep` by name: the dimensions, `status` and the figures. Each has the shape of the grid.

    A figure is NaN where the design is infeasible, or where it does not apply.
    """

    dimensions: tuple[str, ...]
    output: str

    def __init__(self, designs: SweptDesigns, axes: Sequence[Array]) -> None:
        self._designs, self._axes = designs, axes
        self.dimensions, self.output = tuple(designs.names), designs.analysis.output.name
        shape = tuple(map(len, axes))
        status, figures = (
            np.empty(shape, dtype=object),
            np.full((*shape, len(designs.analysis.names)), np.nan),
        )
        home = [
            int(abs(axis - drawn).argmin()) for axis, drawn in zip(axes, designs.drawn, strict=True)
        ]
        cells = sorted(product(*map(range, shape)), key=lambda cell: math.dist(cell, home))
        values = [axis.tolist() for axis in axes]
        self._branches: dict[tuple[int, ...], Branch] = {}
        with task("Sweeping", total=len(cells)) as advance:
            for cell in cells:
                point = [axis[at] for axis, at in zip(values, cell, strict=True)]
                status[cell], found, branch = designs.measure(point, self._near(cell))
                if found and branch:
                    figures[cell], self._branches[cell] = found, branch
                advance(1)
        self._columns: dict[str, Array] = dict(
            zip(designs.names, np.meshgrid(*axes, indexing="ij"), strict=True)
        )
        self._columns |= {"status": status} | dict(
            zip(designs.analysis.names, np.moveaxis(figures, -1, 0), strict=True)
        )

    def _near(self, cell: tuple[int, ...]) -> Branch:
        for axis, way in product(range(len(cell)), (-1, 1)):
            if branch := self._branches.get((*cell[:axis], cell[axis] + way, *cell[axis + 1 :])):
                return branch
        return self._designs.base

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
                f"there is no figure {excerpt(name)}{did_you_mean(name, analysis.names, listing='choose from')}"
            )
        return name

    def trace(self, figure: str, level: float) -> dict[str, Array]:
        """The designs at which a figure has this level, in order along each `line`, where it crosses the grid."""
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

            lines = contour_generator(z=np.ma.masked_invalid(grid.T), corner_mask=False).lines(
                level
            )  # type: ignore[assignment]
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
        """The design on an edge of the grid that has the level exactly; None if the figure only jumps across it."""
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
            values = (low + part * (high - low)).tolist()
            return [
                *values,
                *(
                    self._designs.measure(values, self._near(cells[0]))[1]
                    or [math.nan] * (column + 1)
                ),
            ]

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
