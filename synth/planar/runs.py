"""The rows of an analysis: which values of the inputs are asked for, and which can be reached."""

import math
from typing import NamedTuple

import numpy as np

from synth._base.errors import InputError
from synth._base.notes import note
from synth.planar.branch import Branch, Samples, Tracers, whole_turns
from synth.planar.geometry import Array

LONG_RUN = 1_000_000  # rows times links, above which positions are not kept


class Run(NamedTuple):
    """The rows within reach: their goals on the branch, their inputs, and the positions there."""

    branch: Branch
    goals: Array
    inputs: Array
    samples: Samples

    @property
    def is_long(self) -> bool:
        """Whether the samples tell only how far the run gets."""
        return not self.samples.values.shape[1]


def _reach(branch: Branch, goals: Array) -> Samples:
    if len(goals) * len(branch.geometry.names) > LONG_RUN:
        return branch.sample(goals, Tracers.of([]))
    return branch.positions(goals)


def plan_run(branch: Branch, start: Array | None, end: Array | None, steps: int | None) -> Run:
    """The rows between two values of the inputs. The cycle supplies a value that is None."""
    geometry = branch.geometry
    if not geometry.linkage.inputs:
        return Run(branch, np.zeros(1), np.zeros((1, 0)), _reach(branch, np.zeros(1)))
    entire, offset = start is None and end is None, 0.0
    if max(len(values) for values in (start, end, [0]) if values is not None) > 1:
        if start is None or end is None or len(start) != len(end):
            raise InputError("give from and to a value for each input, or for the first alone")
        goals, inputs = np.linspace(0, 1, steps or 361), np.linspace(start, end, steps or 361)
        if (start == end).all():
            branch, goals = branch.towards(start * geometry.units), 0 * goals + 1
        else:
            branch = branch.moved(start * geometry.units, (end - start) * geometry.units)
        samples = _reach(branch, goals)
    else:
        first, last = _ends(
            branch, *(None if values is None else float(values[0]) for values in (start, end))
        )
        asked = np.linspace(
            first,
            last,
            steps or 1 + 360 * max(1, round(abs(last - first) / branch.unit / math.tau)),
        )
        samples = _reach(branch, asked)
        if samples.limits:
            offset = _offset(branch, asked)
            samples = _reach(branch, asked + offset) if offset else samples
        goals = asked + offset if offset else asked
        inputs = asked[:, None]
        if len(geometry.units) > 1:
            inputs = np.column_stack([asked, (branch.inputs_at(goals) / geometry.units)[:, 1:]])
    if not len(samples.values):
        limits = (
            samples.limits if len(geometry.units) > 1 else branch.cycle.limits or samples.limits
        )
        raise branch.out_of_reach(goals[0], limits)
    if entire:
        samples = samples._replace(limits=branch.cycle.limits)
    _note_singularities(branch, samples, len(goals), entire)
    return Run(branch, goals[samples.rows], inputs[samples.rows], samples)


def _ends(branch: Branch, first: float | None, last: float | None) -> tuple[float, float]:
    """The first and the last row.

    The cycle supplies what is not given, in the same turn as what is.
    """
    if first is not None and last is not None:
        return first, last
    cycle, working = branch.cycle, branch.geometry.linkage.inputs[0].range
    if first is not None and cycle.full_turn and cycle.end - cycle.start >= 360:
        return first, first + cycle.end - cycle.start
    named = [value for value in (first, last) if value is not None] or working
    shift = float(whole_turns(np.mean(named) - cycle.middle)) if named and branch.rocks else 0.0
    return (
        cycle.start + shift if first is None else first,
        cycle.end + shift if last is None else last,
    )


def _offset(branch: Branch, goals: Array) -> float:
    """The whole turns that bring the first goal, or else most goals, within reach of a rocking
    input.
    """
    cycle = branch.cycle  # this also refuses a linkage that is locked
    if not branch.is_one_hinge:
        return 0.0
    nearest = round((cycle.middle - goals[0]) / 360)

    def merit(offset: float) -> tuple[bool, int, float]:
        inside = (cycle.start <= goals + offset) & (goals + offset <= cycle.end)
        return bool(inside[0]), int(inside.sum()) * (not inside[0]), -abs(offset)

    return max((360.0 * turns for turns in (0, nearest - 1, nearest, nearest + 1)), key=merit)


def _note_singularities(branch: Branch, samples: Samples, asked: int, entire: bool) -> None:
    if samples.limits:
        stops = " and ".join(
            f"{branch.text(limit.at)} (group {branch.group_text(limit)})"
            for limit in samples.limits
        )
        kept = "" if entire else f"; {len(samples.values)} of the {asked} rows are within reach"
        positions = "a limit position" if len(samples.limits) == 1 else "limit positions"
        note(f"the linkage stops at {positions}: input {stops}{kept}")
    elif entire and not branch.cycle.full_turn and not branch.geometry.linkage.inputs[0].range:
        note(
            "the input has no limit position, so the rows span the linkage's size each way; "
            "choose with from and to"
        )
    if samples.crossings:
        places = "; ".join(
            dict.fromkeys(branch.text(round(event.at, 4)) for event in samples.crossings[:8])
        )
        note(
            f"branches cross at input {places}{'; …' * (len(samples.crossings) > 8)}: "
            "the motion goes on smoothly"
        )
