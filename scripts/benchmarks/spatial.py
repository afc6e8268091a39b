"""Moving linkages in space, against our planar four-bar and a loop of SciPy's fsolve."""

import warnings
from functools import partial
from pathlib import Path

import numpy as np
from harness import Report, best_time

import synth
from synth.spatial.assembly import branch_of

EXAMPLES = Path(__file__).parents[2] / "examples"


def bare(name: str) -> synth.Linkage:
    """An example without its masses and loads."""
    tables = synth.Linkage.load(EXAMPLES / f"{name}.toml").to_dict()
    return synth.Linkage.from_dict({key: tables[key] for key in ("joints", "inputs")})


def rockers(count: int) -> synth.Linkage:
    """A crank and a row of rockers on skew axes, each driven by a rod with two balls."""
    joints = {"A": {"links": ["ground", "link0"], "at": [0, 0, 0], "axis": [0, 0.1, 1]}}
    for n in range(1, count + 1):
        start, axis = [10 * n - 10, 1 if n == 1 else 5, 1], [0.1, (-1) ** n / 4, 1]
        joints[f"B{n}"] = {"type": "S", "links": [f"link{n - 1}", f"rod{n}"], "at": start}
        joints[f"C{n}"] = {"type": "S", "links": [f"rod{n}", f"link{n}"], "at": [10 * n, 5.1, 1]}
        joints[f"D{n}"] = {"links": ["ground", f"link{n}"], "at": [10 * n, 0, 0], "axis": axis}
    return synth.Linkage.from_dict({"joints": joints, "inputs": [{"joint": "A"}]})


def first_call(linkage: synth.Linkage, steps: int) -> None:
    """A whole call of `analyze` that finds nothing kept from an earlier one."""
    branch_of.cache_clear()
    assert len(synth.analyze(linkage, steps=steps)["input"]) == steps


def fsolve_loop(steps: int) -> np.ndarray:
    """The rocker's angle of the RSSR example, from the length of its rod alone."""
    from scipy.optimize import fsolve

    def error(angle: np.ndarray, x: float, y: float) -> float:
        across, up = 80 + 50 * np.sin(angle[0]), 70 - 50 * np.cos(angle[0])
        return (30 - x) ** 2 + (across - y) ** 2 + up**2 - 6900

    angles, angle = [], np.zeros(1)
    for turn in np.linspace(0, 2 * np.pi, steps):
        angle = fsolve(error, angle, (20 * np.cos(turn), 20 * np.sin(turn)))
        angles.append(angle[0])
    return np.degrees(angles)


def run(report: Report) -> None:
    warnings.simplefilter("ignore", synth.SynthWarning)
    steps, few = (10_000, 200) if report.quick else (100_000, 2000)
    rssr, four_bar = bare("spatial/rssr"), bare("four-bar-loaded")
    assert np.allclose(fsolve_loop(few), synth.analyze(rssr, steps=few)["D.angle"], atol=1e-5)
    # Taking turns exposes both to the same changes in the machine's load.
    rounds = [
        [best_time(partial(first_call, linkage, steps), 5) for linkage in (rssr, four_bar)]
        for _ in range(3)
    ]
    ours, planar = np.min(rounds, axis=0)
    peer = best_time(partial(fsolve_loop, few)) * steps / few
    report.figure("RSSR, positions", steps / ours, "/s")
    report.figure("RSSR, against our planar four-bar", planar / ours, "×", at_least=0.1)
    report.figure("RSSR, against a loop of fsolve", peer / ours, "×", at_least=20)
    for name in ("bennett", "delta", "stewart"):
        linkage = synth.Linkage.load(EXAMPLES / f"spatial/{name}.toml").to_dict()
        linkage = synth.Linkage.from_dict(linkage | {"links": {}})
        seconds = best_time(partial(first_call, linkage, steps // 2))
        report.figure(f"{linkage.name}, positions", steps // 2 / seconds, "/s")
    small, large = (best_time(partial(first_call, rockers(n), 4000), 5) for n in (10, 100))
    report.figure("100 RSSR loops in a row, against 10", large / small, "×", at_most=15)
