"""`analyze` and `assemble`."""

import math
import os
from collections.abc import Sequence
from dataclasses import replace
from typing import TypeAlias

import numpy as np

from synth._base.checks import whole
from synth._base.errors import InputError, SynthError
from synth._base.notes import note, withheld
from synth.api.planar import results
from synth.api.planar.source import (
    LinkageSource,
    Values,
    input_values,
    modes_at,
    mover_for,
    subject_of,
)
from synth.formats.text import Source
from synth.model.linkage import GROUND, Input, Linkage
from synth.planar.geometry import Array, placed, wrapped
from synth.planar.motion import Motion
from synth.planar.mover import Mover, Probes, Samples, whole_turns

Path: TypeAlias = str | os.PathLike[str]
MAX_CELLS = 20_000_000  # rows times links


def analyze(
    linkage: LinkageSource,
    *,
    at: Values | None = None,
    from_: Values | None = None,
    to: Values | None = None,
    steps: int | None = None,
    mode: int | None = None,
    input: str | Sequence[str] | None = None,
    loads: Source | None = None,
    seed: int = 0,
    plot: Path | None = None,
    animate: Path | None = None,
    db: Path | None = None,
) -> Motion:
    """The motion of a linkage, and its forces if it has masses or loads.

    `linkage` is a Linkage, a file, a dictionary of its keys, or a structure or id to be dimensioned with `seed`. The
    rows are one `at` a value of the input, or `steps` of them `from_` one `to` another; by default they span the
    whole cycle. With several inputs give a value for each, or for the first alone, and the others keep pace with it.
    `mode` numbers a row of `assemble` at the first of these values. `input` names the joints to drive instead of the
    file's, and `loads` a table of more loads. With `db` the result is attached to that catalogue.

    A run that meets a limit position warns, and returns the rows within reach.
    """
    if at is not None and not (from_ is None and to is None and steps is None):
        raise InputError("give either at, or from, to and steps")
    subject = subject_of(linkage, seed=seed, input=input, loads=loads)
    start = input_values(
        from_ if at is None else at, "from" if at is None else "at", subject.linkage
    )
    end = start if at is not None else input_values(to, "to", subject.linkage)
    if steps is not None:
        steps, most = whole(steps, "steps", 1), MAX_CELLS // len(subject.linkage.links)
        if steps > most:
            raise InputError(
                f"steps is {steps:,}, but the limit for {len(subject.linkage.links)} links is {most:,}"
            )
    mover = mover_for(subject.linkage, mode, start)
    motion = _run(mover, start, end, 1 if at is not None else steps)
    if plot is not None:
        motion.plot(plot)
    if animate is not None:
        motion.animate(animate)
    if db is not None:
        parameters: dict[str, object] = {"seed": seed} if subject.entry else {}
        if mode is not None:
            parameters |= {"mode": mode, "mode_at": start}
        with withheld():  # the run above has given them
            dense = _run(mover, start, end, None) if steps is not None and steps < 361 else motion
            found = results.of_motion(dense, parameters)  # a few rows would miss the peaks
        results.attach(db, subject.structure, found)
    return motion


def _run(mover: Mover, start: Array | None, end: Array | None, steps: int | None) -> Motion:
    geometry, probes = mover.geometry, Probes.of(mover.geometry.marks().values())
    if not geometry.linkage.inputs:
        return Motion(mover, np.zeros(1), np.zeros((1, 0)), mover.sample(np.zeros(1), probes))
    entire, offset = start is None and end is None, 0.0
    if max(len(values) for values in (start, end, [0]) if values is not None) > 1:
        if start is None or end is None or len(start) != len(end):
            raise InputError("give from and to a value for each input, or for the first alone")
        goals, inputs = np.linspace(0, 1, steps or 361), np.linspace(start, end, steps or 361)
        if (start == end).all():
            mover, goals = mover.towards(start * geometry.units), 0 * goals + 1
        else:
            mover = mover.moved(start * geometry.units, (end - start) * geometry.units)
        samples = mover.sample(goals, probes)
    else:
        first, last = _ends(
            mover, *(None if values is None else float(values[0]) for values in (start, end))
        )
        asked = np.linspace(
            first, last, steps or 1 + 360 * max(1, round(abs(last - first) / mover.unit / math.tau))
        )
        samples = mover.sample(asked, probes)
        if samples.limits:
            offset = _offset(mover, asked)
            samples = mover.sample(asked + offset, probes) if offset else samples
        goals = asked + offset if offset else asked
        inputs = asked[:, None]
        if len(geometry.units) > 1:
            inputs = np.column_stack([asked, (mover.inputs_at(goals) / geometry.units)[:, 1:]])
    if not len(samples.values):
        limits = samples.limits if len(geometry.units) > 1 else mover.cycle.limits or samples.limits
        raise mover.out_of_reach(goals[0], limits)
    if entire:
        samples = samples._replace(limits=mover.cycle.limits)
    _tell(mover, samples, len(goals), entire)
    return Motion(mover, goals[samples.rows], inputs[samples.rows], samples)


def _ends(mover: Mover, first: float | None, last: float | None) -> tuple[float, float]:
    """The first and the last row. The cycle supplies what is not given, in the same turn as what is."""
    if first is not None and last is not None:
        return first, last
    cycle, working = mover.cycle, mover.geometry.linkage.inputs[0].range
    if first is not None and cycle.full_turn and cycle.end - cycle.start >= 360:
        return first, first + cycle.end - cycle.start
    named = [value for value in (first, last) if value is not None] or working
    shift = float(whole_turns(np.mean(named) - cycle.middle)) if named and mover.rocks else 0.0
    return (
        cycle.start + shift if first is None else first,
        cycle.end + shift if last is None else last,
    )


def _offset(mover: Mover, goals: Array) -> float:
    """The whole turns that bring the first goal, or else most goals, within reach of a rocking input."""
    cycle = mover.cycle  # this also refuses a linkage that is locked
    if not mover.is_one_hinge:
        return 0.0
    nearest = round((cycle.middle - goals[0]) / 360)

    def merit(offset: float) -> tuple[bool, int, float]:
        inside = (cycle.start <= goals + offset) & (goals + offset <= cycle.end)
        return bool(inside[0]), int(inside.sum()) * (not inside[0]), -abs(offset)

    return max((360.0 * turns for turns in (0, nearest - 1, nearest, nearest + 1)), key=merit)


def _tell(mover: Mover, samples: Samples, asked: int, entire: bool) -> None:
    if samples.limits:
        stops = " and ".join(
            f"{mover.text(limit.at)} (group {mover.group_text(limit)})" for limit in samples.limits
        )
        kept = "" if entire else f"; {len(samples.values)} of the {asked} rows are within reach"
        positions = "a limit position" if len(samples.limits) == 1 else "limit positions"
        note(f"the linkage stops at {positions}: input {stops}{kept}")
    elif entire and not mover.cycle.full_turn and not mover.geometry.linkage.inputs[0].range:
        note(
            "the input has no limit position, so the rows span the linkage's size each way; choose with from and to"
        )
    if samples.crossings:
        places = "; ".join(
            dict.fromkeys(mover.text(round(event.at, 4)) for event in samples.crossings[:8])
        )
        note(
            f"branches cross at input {places}{'; …' * (len(samples.crossings) > 8)}: the motion goes on smoothly"
        )


def assemble(
    linkage: LinkageSource,
    *,
    at: Values | None = None,
    input: str | Sequence[str] | None = None,
    seed: int = 0,
) -> dict[str, Array]:
    """Every real assembly mode `at` a value of the input, by default the drawn one.

    The result has the position and angle columns of `analyze`, and `mode`, which counts from 1, the nearest to the
    sketch first.
    """
    linkage = subject_of(linkage, seed=seed, input=input).linkage
    values = input_values(at, "at", linkage)
    geometry, inputs, found = modes_at(linkage, values)
    modes = np.array(found)
    columns = {"mode": np.arange(1, len(modes) + 1)}
    if len(inputs):
        columns["input"] = np.full(
            len(modes), inputs[0] / geometry.units[0] if values is None else values[0]
        )
    for name, mark in geometry.marks().items():
        points = placed(modes, *mark)
        columns |= {f"{name}.x": points.real, f"{name}.y": points.imag}
    for link, name in enumerate(geometry.names[1:], 1):
        columns[f"{name}.angle"] = np.degrees(wrapped(modes[:, link, 2]))
    return columns


def simpler_inputs(linkage: Linkage) -> dict[str, int]:
    """The other joints on the ground that lower the Assur class if they drive, each with the class that it gives."""
    if len(linkage.inputs) != 1:
        return {}

    def assur_class(drive: Input) -> int | None:
        try:
            return replace(linkage, inputs=(drive,)).structure.assur_class
        except SynthError:
            return None

    present = assur_class(linkage.inputs[0]) or 0
    if present <= 2:
        return {}
    grounded = [
        j for j in linkage.joints if j.type in "RP" and len(j.links) == 2 and GROUND in j.links
    ]
    classes = {joint.name: assur_class(Input(joint.name, joint.links)) for joint in grounded}
    return {name: found for name, found in classes.items() if found is not None and found < present}
