"""The search for transmissions, from three speeds to eight."""

import json
import tempfile
from pathlib import Path

import numpy as np
from harness import SYNTH, Report, best_time, process

from synth._ext import gearshift
from synth.gears.shifting.planet_sets import LEVER_RANGE
from synth.gears.shifting.schemes import Levers, combinations, schemes

RATIOS = {
    "three speeds": "2.45,1.45,1,-2.2",
    "six speeds": "4.17,2.34,1.52,1.14,0.87,0.69,-3.40",
    "eight speeds": "4.6,2.72,1.86,1.46,1.23,1,0.82,0.685,-4.06",
}
SIX = np.array(RATIOS["six speeds"].split(","), dtype=float)


def grid_search(levers: Levers) -> int:
    """The peer: the points of a grid at which some combination is near each ratio.

    It takes 20 steps for each set, and does not yet ask for few elements.
    """
    places = np.reshape(np.meshgrid(*[np.linspace(*LEVER_RANGE, 20)] * 3), (3, -1))
    near = np.zeros((len(SIX), places.shape[1]), dtype=bool)
    for joining in combinations(3, 2).joinings:
        rows = np.zeros((places.shape[1], 3, 5))  # the last column is the housing's
        for row, (lever, place) in enumerate(zip(levers, places, strict=True)):
            for shaft, weight in zip(lever, (-1, place, 1 - place), strict=True):
                rows[:, row, joining[shaft]] += weight
        with np.errstate(all="ignore"):
            ratios = -np.linalg.det(rows[..., 1:4]) / np.linalg.det(rows[..., [0, 2, 3]])
        near |= abs(ratios / SIX[:, None] - 1) < 0.05
    return int(near.all(axis=0).sum())


def run(report: Report) -> None:
    with tempfile.TemporaryDirectory() as folder:
        answer = Path(folder) / "answer"
        for name in list(RATIOS)[: 1 if report.quick else None]:
            words = ["gears", "transmission", "--ratios", RATIOS[name], "--jobs", 2]
            seconds = process([*SYNTH, *words, "--format", "json"], output=answer).seconds
            best = json.loads(answer.read_text())[0]
            title = f"{name} and reverse, with {best['elements']} elements, two cores"
            report.figure(title, seconds, "s", at_most=120)
            report.figure("  greatest error of a ratio", 100 * best["error"], "%", at_most=2)
    some = schemes(3, 2)[:: 2000 if report.quick else 600]
    settings = *combinations(3, 2)[1:], SIX, 0.02, LEVER_RANGE, 5, 2, 10**9
    ours = best_time(lambda: [gearshift.schedules(np.intc(one), *settings) for one in some])
    peer = best_time(lambda: [grid_search(one) for one in some])
    report.figure("schemes of three sets: speed over a NumPy grid", peer / ours, "×")
