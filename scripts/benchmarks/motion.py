"""Moving linkages, against pylinkage's compiled path. Needs the `benchmark` extra."""

import math
import subprocess
import sys
from functools import partial
from importlib.util import find_spec
from pathlib import Path

import numpy as np
from harness import Report, best_time, release_python

import synth
from synth.planar.branch import Tracers, branch_of
from synth.planar.designs import DesignSpace
from synth.planar.figures import CycleAnalysis

EXAMPLES = Path(__file__).parents[2] / "examples"


def peer_leg(steps: int):
    from pylinkage.actuators import Crank
    from pylinkage.components import Ground
    from pylinkage.dyads import RRRDyad
    from pylinkage.simulation import Linkage

    shaft, hip = Ground(0, 0), Ground(-38, -7.8)
    crank = Crank(shaft, 15, math.tau / steps)
    b = RRRDyad(crank.output, hip, 50, 41.5, -24, 31)
    c = RRRDyad(crank.output, hip, 61.9, 39.3, -27, -45)
    d = RRRDyad(b, hip, 55.8, 40.1, -75, 8)
    e = RRRDyad(d, c, 39.4, 36.7, -59, -28)
    return Linkage([shaft, hip, crank, b, c, d, e, RRRDyad(e, c, 65.7, 49, -43, -92)])


def rockers(count: int) -> synth.Linkage:
    """A crank that drives a row of rockers, each through a rod from the one before: a dyad for
    each.
    """
    joints = {"A": {"links": ["ground", "link0"], "at": [0, 0]}}
    for n in range(1, count + 1):
        joints[f"B{n}"] = {
            "links": [f"link{n - 1}", f"rod{n}"],
            "at": [10 * n - 10, 1 if n == 1 else 5],
        }
        joints[f"C{n}"] = {"links": [f"rod{n}", f"link{n}"], "at": [10 * n, 5.1]}
        joints[f"D{n}"] = {"links": ["ground", f"link{n}"], "at": [10 * n, 0]}
    return synth.Linkage.from_dict({"joints": joints, "inputs": [{"joint": "A"}]})


def seconds(linkage: synth.Linkage, steps: int, column: str = "input") -> float:
    """A whole call of `analyze`, which gives the positions of every joint."""
    return best_time(lambda: synth.analyze(linkage, steps=steps)[column], 7)


def run(report: Report) -> None:
    steps = 10_000 if report.quick else 100_000
    leg, six_bar = (
        synth.Linkage.load(EXAMPLES / f"{name}.toml") for name in ("jansen", "class3-slider")
    )
    ours, triad = seconds(leg, steps), seconds(six_bar, steps)
    report.figure("Jansen leg, positions", steps / ours, "/s")
    report.figure(
        "Jansen leg, with velocities and accelerations", steps / seconds(leg, steps, "F.ax"), "/s"
    )
    report.figure("class-III six-bar, positions", steps / triad, "/s")
    if find_spec("pylinkage") and find_spec("numba"):
        peer = peer_leg(steps)
        foot = synth.analyze(leg, at=0)
        assert np.allclose(
            peer.step_fast(steps)[-1, -1], [foot["F.x"][0], foot["F.y"][0]], atol=0.05
        )
        # Taking turns exposes all three to the same changes in the machine's load.
        rounds = [
            (
                seconds(leg, steps),
                seconds(six_bar, steps),
                best_time(lambda: peer.step_fast(steps), 7),
            )
            for _ in range(3)
        ]
        ours, triad, theirs = np.min(rounds, axis=0)
        report.figure("Jansen leg, against pylinkage's step_fast", theirs / ours, "×", at_least=1)
        report.figure(
            "class-III six-bar, against step_fast on the Jansen leg",
            theirs / triad,
            "×",
            at_least=0.2,
        )
    else:
        print(
            "  pylinkage or numba is missing, so there is no comparison: pip install '.[benchmark]'"
        )
    report.figure("10 times the steps take", ours / seconds(leg, steps // 10), "×", at_most=15)
    report.figure(
        "10 times the groups take",
        seconds(rockers(40), 5000) / seconds(rockers(4), 5000),
        "×",
        at_most=15,
    )

    count = 10 if report.quick else 50
    for name, vary in (
        ("class3-slider", ("C-D=72:78", "C-F=97:103")),
        ("zero-swing", ("E.x=90:130", "E.y=110:130")),
    ):
        linkage = synth.Linkage.load(EXAMPLES / f"{name}.toml")
        spans = [f"{span}:{count}" for span in vary]
        assert (synth.sweep(linkage, vary=spans)["status"] == "ok").all()
        whole = best_time(partial(synth.sweep, linkage, vary=spans))
        report.figure(f"{count} × {count} sweep of {name}", whole, "s")
        report.figure(
            "  against its bare kernel", whole / kernel_seconds(linkage, count**2), "×", at_most=2
        )
    contacts(report)
    design_arrays(report)
    surveys(report)


ALL_COLUMNS = """
import sys, time, synth
linkage, times = synth.Linkage.load(sys.argv[1]), []
for _ in range(7):
    start = time.process_time()
    dict(synth.analyze(linkage, steps=int(sys.argv[2])))
    times.append(time.process_time() - start)
print(min(times))
"""


def contacts(report: Report) -> None:
    """Cams and friction, and that a linkage without them does not pay for them."""
    steps = 2_000 if report.quick else 20_000
    press = ["-c", ALL_COLUMNS, str(EXAMPLES / "press.toml"), str(steps)]
    ours, released = (
        float(subprocess.check_output([*python, *press]))
        for python in ([sys.executable], release_python())
    )
    report.figure("press, rows with forces", steps / ours, "/s")
    report.figure("  against release 1.0", released / ours, "×", at_least=0.9)
    cam = synth.Linkage.load(EXAMPLES / "cam-roller.toml")
    report.figure("cam with friction, rows with forces", steps / seconds(cam, steps, "loss"), "/s")


def design_arrays(report: Report) -> None:
    """Random lengths of a four-bar and a six-bar, against the kernel alone on the drawn ones."""
    count = 200 if report.quick else 5000
    for name, names in (
        ("four-bar-loaded", ["A-B", "B-C", "D.x"]),
        ("class3-slider", ["A-B", "C-D"]),
    ):
        branch = branch_of(synth.Linkage.load(EXAMPLES / f"{name}.toml"))
        space, goals = DesignSpace(branch, names), branch.origin + np.linspace(0, 360, 37)
        values = space.drawn * np.random.default_rng(0).uniform(0.99, 1.01, (count, len(names)))
        follow = partial(space.follow, values, goals, lambda geometry: geometry.marks().values())
        assert not follow().outcomes.any()
        tracers = Tracers.of(branch.geometry.marks().values())
        out = np.empty((len(goals), len(tracers.links), 2))
        arguments = branch.slopes * branch.unit, goals, branch.origin, branch.unit, 0.0
        one = partial(branch.begin().run, *arguments, *tracers, out)
        ours, kernel = best_time(follow), best_time(lambda one=one: [one() for _ in range(count)])
        report.figure(f"an array of designs of {name}, each", 1e3 * ours / count, "ms")
        report.figure("  against its bare kernel", ours / kernel, "×", at_most=2)


SURVEY = """
import sys, tempfile, time, synth
with tempfile.TemporaryDirectory() as folder:
    db = folder + "/survey.db"
    synth.survey("drives", links=4, db=db, jobs=1)  # loads the modules
    synth.build("drives", links=int(sys.argv[1]), db=db, jobs=1)
    start = time.process_time()
    assert not synth.survey("drives", links=int(sys.argv[1]), db=db, jobs=1)["failed"]
    print(time.process_time() - start)
"""


def surveys(report: Report) -> None:
    links = "6" if report.quick else "8"
    ours, released = (
        min(float(subprocess.check_output([*python, "-c", SURVEY, links])) for _ in range(repeat))
        for python, repeat in (([sys.executable], 3), (release_python(), 2))
    )
    report.figure(f"survey of the drives of {links} links, CPU time", ours, "s")
    report.figure("  against release 1.0", released / ours, "×", at_least=5)


def kernel_seconds(linkage: synth.Linkage, cycles: int) -> float:
    """The kernel alone over so many cycles, with the rates and pressure angles that the figures
    need.
    """
    branch = branch_of(linkage)
    analysis, continuation = CycleAnalysis(branch, None, None, None, None), branch.begin()
    goals, tracers = analysis.goals(branch.cycle), analysis.output.tracers(branch.geometry)
    out = np.empty((len(goals), len(tracers.links), 9))
    arguments = (
        branch.slopes * branch.unit,
        goals,
        branch.origin,
        branch.unit,
        0.0,
        *tracers,
        out,
        branch.unit_rates(),
    )
    return best_time(
        lambda: [continuation.run(*arguments, analysis.watched) for _ in range(cycles)]
    )
