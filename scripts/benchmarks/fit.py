"""Fitting on one core: the published targets in a tenth of their time, beside pylinkage."""

import math
import time
import warnings

import numpy as np
from harness import ROOT, Report, one_core

import synth

TARGETS = ROOT / "examples" / "fit"
# The least transmission angle, the greatest ratio, and the published sum of squares. Each has 2 s.
POINTS = {"line6": (45, 5, 1e-9), "arc5": (19, 2.2, 1.28e-6), "loop18": (10, 15, 0.0194)}
# The error in per cent of the diagonal, in 10 s. The four-link target is missed: thousands of
# random starts all end at 2.548 or above. That design shows 2.46 if its path has only 64 samples.
HEART = {4: 2.5, 6: 1.2, 8: 0.2}


def _table(name: str) -> np.ndarray:
    return np.loadtxt(TARGETS / f"{name}.csv", delimiter=",", skiprows=1)


def _best(task: str, target: object, **options: object) -> synth.Fit:
    source = TARGETS / f"{target}.csv" if isinstance(target, str) else target
    return synth.fit(task, source, jobs=1, limit=1, **options)[0]


def _diagonal(points: np.ndarray) -> float:
    return math.hypot(*np.ptp(points, axis=0))


def _squares(design: synth.Fit) -> float:
    return design["error"] ** 2 * len(design["at"])


def _pylinkage(report: Report, name: str) -> None:
    from pylinkage.synthesis import Pose, motion_generation, path_generation

    rows, start = _table(name).tolist(), time.perf_counter()
    if name == "poses5":
        poses = [Pose(x, y, math.radians(angle)) for x, y, angle in rows]
        result = motion_generation(poses, require_grashof=False)
    else:
        result = path_generation([tuple(row[:2]) for row in rows])
    seconds = time.perf_counter() - start
    report.figure(f"{name}: pylinkage gives {len(result.solutions)} designs in", seconds, "s")


def _points(report: Report) -> None:
    for name, (transmission, ratio, published) in POINTS.items():
        limits = {"links": 4, "min_transmission": transmission, "max_ratio": ratio}
        for seconds in (0.2,) if report.quick else (0.2, 2):
            found = _squares(_best("points", name, seconds=seconds, **limits))
            report.figure(f"{name}: sum of squares in {seconds} s", found, "", at_most=published)
    nine = _best("points", "nine", links=4, seconds=2, min_transmission=0, max_ratio=100)
    report.figure("nine: sum of squares in 2 s, with loose limits", _squares(nine), "")
    report.figure("nine: its transmission angle", nine["transmission"], "°")
    usable = _best("points", "nine", links=4, seconds=0.2)
    report.figure("nine: sum of squares in 0.2 s, with the default limits", _squares(usable), "")


def _poses_and_function(report: Report) -> None:
    dyads = _best("poses", "poses5", links=4, seconds=0.2)["dyads"]
    found = np.array([[*dyad["fixed"], dyad["radius"]] for dyad in dyads])
    gap = abs(found - [[-7.997, 0.001, 7.999], [7.983, 0.028, 13.972]]).max()
    report.figure("poses5: greatest gap from the published pivots and radii", gap, "", at_most=1e-3)
    four, six = (_best("function", "log10", links=links, seconds=1)["error"] for links in (4, 6))
    report.figure("log10: error of four links in 1 s", four, "°")
    report.figure("log10: error of six links in 1 s", six, "°", at_most=four)


def _heart(report: Report) -> None:
    limits = {"min_transmission": 10, "max_ratio": 100, "max_reach": 3}
    for links, goal in HEART.items():
        for seconds in (1, 10) if links > 4 and not report.quick else (1,):
            error = _best("curve", "heart", links=links, seconds=seconds, **limits)["error"]
            share = 100 * error / _diagonal(_table("heart"))
            report.figure(f"heart: {links} links in {seconds} s", share, "%", at_most=goal)


def _random_path(drive: synth.Structure, random: np.random.Generator) -> np.ndarray:
    """The closed path of a point of the ternary link of a triad, with random dimensions."""
    names = ["ground" if link == drive.frame else f"link{link}" for link in range(drive.size)]
    ends = [[names[link] for link in joint.links] for joint in drive.joints]
    pivot = next(at for at, j in enumerate(drive.joints) if {*j.links} == {*drive.inputs[0]})
    crank = next(name for name in ends[pivot] if name != "ground")
    plate = max(sorted({*names} - {"ground", crank}), key=lambda n: sum(n in e for e in ends))
    while True:
        points = random.uniform(-1, 1, (len(ends) + 1, 2))
        pins = [at for at, links in enumerate(ends) if crank in links and at != pivot]
        points[pins] = points[pivot] + 0.45 * points[pins]
        joints = {
            f"J{at}": {"links": links, "at": point}
            for at, (links, point) in enumerate(zip([*ends, [plate]], points.tolist(), strict=True))
        }
        tables = {"joints": joints, "inputs": [{"joint": f"J{pivot}"}]}
        try:
            motion = synth.analyze(tables, from_=0, to=360, steps=181)
        except synth.SynthError:
            continue
        path = np.column_stack([motion[f"J{len(ends)}.{part}"] for part in "xy"])
        if len(path) == 181 and np.allclose(path[0], path[-1]):
            return path[:-1]


def _class_three(report: Report) -> None:
    random, drives = np.random.default_rng(1), list(synth.drives(links=6, assur_class=3))
    paths = [_random_path(drive, random) for drive in drives * (1 if report.quick else 4)]
    limits = {"links": 6, "assur_class": 3, "min_transmission": 5, "max_ratio": 50}
    worst = max(_best("curve", p, seconds=1, **limits)["error"] / _diagonal(p) for p in paths)
    name = f"paths of {len(paths)} random six-bars of class III: the worst, in 1 s each"
    report.figure(name, 100 * worst, "%", at_most=0.5)


def run(report: Report) -> None:
    with one_core(), warnings.catch_warnings():
        warnings.simplefilter("ignore")
        _best("points", "line6", links=4, effort=0.01)  # imports
        _points(report)
        _poses_and_function(report)
        _heart(report)
        _class_three(report)
        for name in ("poses5",) if report.quick else ("line6", "loop18", "nine", "poses5"):
            _pylinkage(report, name)
