"""The enumeration of gear trains, the search for the lightest one, and the rating of teeth."""

import itertools
import json
import math
import tempfile
from pathlib import Path

import numpy as np
from harness import SYNTH, Report, best_time, process

from synth import gears
from synth.gears.rated.toothing import toothing
from synth.model.train import planetary


def plain_search(ratio: float, most: int) -> float:
    """The peer: loops over two simple stages in series with their rings held. Mass is Mo."""
    stages = []
    for sun, planet in itertools.product(range(18, most), repeat=2):
        ring, u = sun + 2 * planet, 2 + 2 * planet / sun
        clear = (sun + planet) * math.sin(math.pi / 3) > planet + 2
        if ring <= most and (sun + ring) % 3 == 0 and clear:
            stages.append((u, (1 + 0.75 * (u - 2) ** 2 + 0.3 * (u - 1) ** 2) / (3 * (u - 2))))
    return min(
        last + first / v
        for u, first in stages
        for v, last in stages
        if abs(u * v / ratio - 1) <= 0.01
    )


def searches(report: Report, answer: Path) -> None:
    smaller = ["--max-teeth", 80, "--links", "3-5"] * report.quick

    def search(ratio: int, *options: object) -> tuple[float, float, float]:
        words = ["gears", "lightest", "--ratio", ratio, "--torque", 2000, "--format", "json"]
        catalogue = ["--db", answer.with_name("catalog.db")]
        usage = process([*SYNTH, *words, *catalogue, *smaller, *options], output=answer)
        return *usage, json.loads(answer.read_text())[0]["mass"]

    for ratio in (50,) if report.quick else (5, 50, 500):
        seconds, megabytes, mass = search(ratio)
        report.figure(f"lightest, ratio {ratio}", seconds, "s", at_most=60)
        report.figure("  peak memory", megabytes, "MB", at_most=1000)
        simple = search(ratio, "--links", 4, "--no-stepped", "--limit", 1)[2]
        report.figure("  mass of simple stages over that found", simple / mass, "×")
    report.figure("lightest, ratio 50, --pareto", search(50, "--pareto")[0], "s", at_most=60)


def shifts(report: Report) -> None:
    train = planetary("simple", [False, False, True])
    counts = itertools.product(range(18, 60), repeat=2)
    teeth = np.transpose([(sun, planet, -sun - 2 * planet - 1) for sun, planet in counts])
    together = best_time(lambda: toothing(train, teeth)) / teeth.shape[1]
    alone = best_time(lambda: toothing(train, teeth[:, :1]))
    report.figure("simple stages given their shifts", 1 / together, "a second")
    report.figure("  speed over one at a time", alone / together, "×")


def run(report: Report) -> None:
    with tempfile.TemporaryDirectory() as folder:
        answer, links = Path(folder) / "answer", 7 if report.quick else 9
        words = ["count", "gear-trains", "--links", links, "--jobs", 1]
        seconds = process([*SYNTH, *words], output=answer).seconds
        trains = int(answer.read_text())
        report.figure(f"count the {trains:,} gear trains of {links} links, one core", seconds, "s")
        searches(report, answer)
    shifts(report)
    plain = {"links": 4, "stages": 2, "stepped": False, "limit": 1, "model": "classic"}
    ours = best_time(lambda: gears.lightest(25, **plain))
    peer = best_time(lambda: plain_search(25, 180))
    report.figure(
        "two classic stages in all roles: speed over plain loops in one", peer / ours, "×"
    )
