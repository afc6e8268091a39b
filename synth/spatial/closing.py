"""Closing all the loops of a linkage at once, from afar and at singular poses too.

This is the method of Levenberg and Marquardt. It serves where the kernel's continuation cannot
start: at a rough sketch, at a dead point, and to tell a finite freedom from a shaky one.
"""

import math

import numpy as np

from synth._base.errors import InputError, WorkError
from synth._base.progress import check_cancelled
from synth._ext.loop_closure import Loops
from synth.spatial.geometry import Array, SpatialGeometry
from synth.spatial.groups import Constraints, null_space
from synth.spatial.plan import TURN, SpatialPlan

CLOSED = 1e-13
MAX_PAIRS = 150  # of a linkage that is closed as a whole
_RESTARTS = 24
_LONGEST_MOVE = 0.5


class WholeLinkage:
    """A linkage as one group."""

    def __init__(self, constraints: Constraints, driven: bool = True) -> None:
        if (count := len(constraints.geometry.pairs)) > MAX_PAIRS:
            raise InputError(
                f"a spatial linkage of {count} pairs, more than {MAX_PAIRS}, must be drawn closed, "
                "with all its inputs, and away from dead points"
            )
        self.plan = SpatialPlan(constraints.geometry, [constraints.whole()], driven)
        self.loops = self.plan.loops()
        self.rows, self.columns = self.plan.groups[0, 4:].tolist()
        self.poses = np.empty((len(self.plan.nodes), 12))

    def errors(self, state: Array, loops: Loops | None = None) -> Array:
        errors = np.empty(self.rows)
        (loops or self.loops).evaluate(state, self.poses, errors)
        return errors

    def jacobian(self, state: Array) -> Array:
        columns = np.zeros((self.columns, self.rows))
        self.loops.evaluate(state, self.poses, np.empty(self.rows), columns)
        return columns.T

    def stepped(self, state: Array, change: Array) -> Array:
        state = state.copy()
        self.loops.step(state, np.ascontiguousarray(change))
        return state

    def closed(self, state: Array) -> tuple[Array, float]:
        """The state nearby that closes best, and the size of its errors."""
        check_cancelled()
        errors = self.errors(state)
        size = float(np.linalg.norm(errors))
        for _ in range(150 if self.columns else 0):
            if size < CLOSED / 100:
                break
            left, values, right = np.linalg.svd(self.jacobian(state), full_matrices=False)
            change = -right.T @ (values / (values**2 + 0.1 * size**2 + 1e-24) * (left.T @ errors))
            change *= _LONGEST_MOVE / max(_LONGEST_MOVE, abs(change).max())
            for share in (1, 0.3, 0.03):
                trial = self.stepped(state, share * change)
                if (new := float(np.linalg.norm(found := self.errors(trial)))) < size:
                    break
            else:
                break
            state, errors, size, gain = trial, found, new, 1 - new / size
            if gain < 1e-4:
                break
        return state, size

    def nudged(self, state: Array, size: float, random: np.random.Generator) -> Array:
        """The state after a step in some direction that is free to the first order."""
        basis = null_space(self.jacobian(self.plan.start))
        change = basis @ random.normal(size=basis.shape[1])
        return self.stepped(state, change * size / (abs(change).max(initial=0) or 1))

    def redrawn(self, state: Array) -> SpatialGeometry:
        self.errors(state)
        _, kinds, places, _ = self.plan.nodes.T
        values = state[places]
        is_angle = (kinds == TURN) & (self.plan.tables[1][:, 6] == 0)
        values = values - is_angle * math.tau * np.round(values / math.tau)
        return self.plan.redrawn(self.poses, values)


def closed_sketch(geometry: SpatialGeometry, tolerance: float) -> SpatialGeometry:
    """The linkage in the closed pose nearest to its sketch, at its drawn inputs if it has one.

    A gap within `tolerance` is taken for the rounding of the file's numbers.
    """
    random, constraints = np.random.default_rng(0), Constraints(geometry)
    least: tuple[float, WholeLinkage, Array] | None = None
    for driven in (True, False)[: 1 + bool(geometry.input_pairs)]:
        whole = WholeLinkage(constraints, driven)
        for attempt in range(_RESTARTS if whole.columns < 100 else 3):
            spread = 0.05 * min(attempt, 8) ** 2
            start = whole.stepped(whole.plan.start, spread * random.normal(size=whole.columns))
            state, size = whole.closed(start)
            if size < CLOSED + tolerance:
                return whole.redrawn(state)
            if least is None or size < 0.999 * least[0]:
                least = size, whole, state
    assert least is not None
    _, whole, state = least
    errors = whole.errors(state)
    pair, rows = max(whole.plan.cuts, key=lambda cut: float(np.linalg.norm(errors[cut[1]])))
    gap, skew = np.linalg.norm(errors[rows][:3]), np.linalg.norm(errors[rows][3:])
    misses = [f"{gap * geometry.size:.3g} {geometry.linkage.length_unit or ''}".strip()]
    misses += [f"{math.degrees(skew):.3g}°"] * bool(skew > 1e-3 * gap)
    raise WorkError(
        f"the linkage cannot be assembled: the loop does not close at joint {pair.joint.name}, "
        f"where {geometry.names[pair.a]} and {geometry.names[pair.b]} stay "
        f"{' and '.join(misses)} apart; check its dimensions"
    )
