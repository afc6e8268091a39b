"""The kernel against differences, and against the solver of `analyze`."""

from functools import cache

import numpy as np
import pytest
from fit_cases import EGG, LAW, POSES

import synth
from synth._base.notes import withheld
from synth._ext import fitting
from synth.fitting import kernel
from synth.fitting.drives import DrivePlans
from synth.fitting.jobs import Limits, ScaledJob
from synth.fitting.records import record_of
from synth.fitting.search import HEAT
from synth.formats.targets import read_target

TIGHT = Limits(transmission=50, ratio=2, reach=1.5, pivot_box=(8, 0, 12, 3), box=(0, 0, 16, 10))
ROCKING = Limits(transmission=60, ratio=2, reach=1, rocking=True)
TIMED = [(p.real, p.imag, 30 * at) for at, p in enumerate(EGG[::6])]
JOBS = {
    "closed": ("curve", EGG, TIGHT),
    "open": ("curve", EGG[:30], ROCKING),
    "timed": ("points", TIMED, TIGHT),
    "poses": ("poses", POSES, ROCKING),
    "function": ("function", LAW, Limits(transmission=60, ratio=2)),
    "travel": (
        "function",
        dict(zip(("in", "out (mm)"), zip(*LAW, strict=True), strict=True)),
        Limits(transmission=60),
    ),
    "cylinder": (
        "function",
        dict(zip(("in (mm)", "out"), zip(*LAW, strict=True), strict=True)),
        ROCKING,
    ),
}
SELECTIONS = [
    {"links": "4-6"},
    {"links": 8, "sample": 8},
    {"links": 10, "sample": 4},
    {"links": "4-6", "sliders": "1-3", "sample": 30},
    {"links": 6, "compound": 1},
    {"links": "4-6", "inputs": "any", "sliders": "0-1", "sample": 20},
]


@cache
def many_drives():
    return [drive for selection in SELECTIONS for drive in synth.drives(jobs=1, **selection)]


@cache
def raced(name):
    """A rough design for most plans of many sorts of drive."""
    task, rows, limits = JOBS[name]
    job = ScaledJob(read_target(task, rows, is_open=name == "open"), limits)
    with withheld():
        plans = list(DrivePlans(many_drives(), job))
    solver, found = kernel.Solver(job), []
    for seed, plan in enumerate(plans):
        loops = kernel.Loops(plan)
        numbers = solver.race(loops, seed, None, 0, (200, 20, 1), HEAT)
        if numbers is not None:
            for steps in (3, 0):  # the second run starts afresh from the drawn pose
                solver.polish(loops, numbers, kernel.Polish(128, steps))
            if numbers[kernel.SCORE] < 10 and numbers[kernel.SINE] > 0.1:
                found.append((job, solver, plan, loops, numbers))
    assert len(found) > 0.6 * len(plans) > 2
    return found


@pytest.mark.parametrize("name", JOBS)
def test_derivatives_are_those_of_differences(name):
    random, checked, misses = np.random.default_rng(0), 0, []
    for job, solver, plan, loops, numbers in raced(name):
        values, slopes = solver.derivatives(loops, numbers, 128)
        change = np.zeros(len(numbers))
        change[kernel.POINTS] = random.normal(size=28)
        change[kernel.OFFSET] = 1
        change[kernel.SPAN] = name == "open"
        points, moves = (array[kernel.POINTS].view(complex) for array in (numbers, change))
        for at, role in enumerate(plan.roles):
            moves[at] = 1j * points[at] if role == 2 else moves[at]  # a guide only turns
        try:
            ahead, behind = (
                solver.derivatives(loops, numbers + step * change, 128)[0] for step in (1e-5, -1e-5)
            )
            found = (ahead - values) / 2e-5 + (values - behind) / 2e-5
        except ValueError:  # on an edge, where a limit leaves the list or the run ends
            continue
        exact = slopes @ change[kernel.PARAMETERS]
        band = slopes[:, 2] == 0  # the band of lengths is centred anew in each call
        band[0] = job.target.task != "curve"  # the feet on a curve are found only nearly
        band &= abs(ahead + behind - 2 * values) < 1e-8  # not across a kink
        assert exact[band] == pytest.approx(found[band], rel=2e-3, abs=1e-4), plan.structure.id
        misses.append(abs(exact[0] / found[0] - 1))
        checked += band.sum()
    assert checked > 20
    assert np.median(misses) < 0.01


@pytest.mark.parametrize("name", JOBS)
def test_the_kernel_moves_a_design_as_analyze_does(name):
    for job, _, plan, _, numbers in raced(name)[::3]:
        record = record_of(job, plan, numbers)
        assert record, plan.structure.id
        assert synth.Linkage.from_dict(record["linkage"]).structure.id == plan.structure.id
        error = numbers[kernel.ERROR] * job.error_unit
        if job.target.task == "curve":  # the kernel's neighbours are in order, so not nearer
            assert record["error"] < 1.05 * error + 1e-4
        elif (
            job.target.task == "function"
        ):  # the record has the best offset, and the kernel its own
            assert record["error"] < 1.001 * error + 1e-6
        else:
            assert record["error"] == pytest.approx(error, rel=1e-3, abs=1e-6)


def test_the_portable_build_finds_the_same_design():
    job = ScaledJob(read_target("curve", EGG), Limits())
    for plan in DrivePlans(synth.drives(links=6, assur_class=3), job):
        one, other = (
            build.Solver(job).race(build.Loops(plan), 1, None, 0, (200, 40, 2), HEAT)
            for build in (fitting, kernel)
        )
        assert one[kernel.PARAMETERS] == pytest.approx(other[kernel.PARAMETERS], abs=1e-6)
