"""The enumeration of gear trains, and the search for the lightest one."""

import itertools
import json
import math
import tempfile
from pathlib import Path

from harness import SYNTH, Report, best_time, process

from synth import gears


def plain_search(ratio: float, most: int) -> float:
    """The peer: loops over two simple stages in series, each with its ring held. Mass in units of Mo."""
    stages = []
    for sun, planet in itertools.product(range(18, most), repeat=2):
        ring, u = sun + 2 * planet, 2 + 2 * planet / sun
        if (
            ring <= most
            and (sun + ring) % 3 == 0
            and (sun + planet) * math.sin(math.pi / 3) > planet + 2
        ):
            stages.append((u, (1 + 0.75 * (u - 2) ** 2 + 0.3 * (u - 1) ** 2) / (3 * (u - 2))))
    return min(
        last + first / v
        for u, first in stages
        for v, last in stages
        if abs(u * v / ratio - 1) <= 0.01
    )


def run(report: Report) -> None:
    with tempfile.TemporaryDirectory() as folder:
        answer = Path(folder) / "answer"
        links = 7 if report.quick else 9
        usage = process(
            [*SYNTH, "count", "gear-trains", "--links", links, "--jobs", 1], output=answer
        )
        report.figure(
            f"count the {int(answer.read_text()):,} gear trains of {links} links, one core",
            usage.seconds,
            "s",
        )

        def search(ratio: int, *options: object) -> tuple[float, float, float]:
            words = [
                "gears",
                "lightest",
                "--ratio",
                ratio,
                "--torque",
                200,
                "--db",
                Path(folder) / "catalog.db",
            ]
            smaller = ["--max-teeth", 80, "--links", "3-5"] * report.quick
            usage = process([*SYNTH, *words, *smaller, *options, "--format", "json"], output=answer)
            return *usage, json.loads(answer.read_text())[0]["mass"]

        for ratio in (50,) if report.quick else (5, 50, 500):
            seconds, megabytes, mass = search(ratio)
            report.figure(f"lightest, ratio {ratio}", seconds, "s", at_most=60)
            report.figure("  peak memory", megabytes, "MB")
            report.figure(
                "  mass of simple stages over that found",
                search(ratio, "--links", 4, "--no-stepped")[2] / mass,
                "×",
            )
            if ratio == 50 and not report.quick:
                report.figure(
                    "  mass found over that with four times the effort",
                    mass / search(50, "--effort", 4)[2],
                    "×",
                )
        limited = search(50, "--min-efficiency", 0.9, "--max-diameter", 150)[0]
        report.figure(
            "lightest, ratio 50, limits on efficiency and diameter", limited, "s", at_most=60
        )

    ours = best_time(lambda: gears.lightest(25, links=4, stages=2, stepped=False, limit=1))
    report.figure(
        "two simple stages in all roles: speed over plain loops in one",
        best_time(lambda: plain_search(25, 180)) / ours,
        "×",
    )
