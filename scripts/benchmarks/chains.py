"""Planar chains on the fast path, whole processes, against nauty's geng and labelg."""

import os
import shutil
import sys
import tempfile
from pathlib import Path

from harness import GENG_CHAINS, SYNTH, Report, Usage, one_core, process

from synth.generate.fast_path import usable_vectors

BY_CLASS = [
    ("mechanisms", "--by tau,contour"),
    ("mechanisms", "--by outputs,alpha,contour"),
    ("mechanisms", "--contour 6 --by tau"),
    ("mechanisms", "--alpha 5 --outputs 3 --by contour"),
    ("chains", "--by tau,contour"),
]


def synth(
    command: str, links: int, *options: object, kind: str = "chains", jobs: int = 1, repeat: int = 5
) -> Usage:
    return process(
        [*SYNTH, command, kind, "--links", links, "--jobs", jobs, *options], repeat=repeat
    )


def run(report: Report) -> None:
    links = 14 if report.quick else 16
    with one_core():
        against_geng(report, links)
        against_labelg(report, links - 2)
    one, two = (synth("count", links + 2, jobs=jobs, repeat=3) for jobs in (1, 2))
    report.figure(f"count, {links + 2} links, one core", one.seconds, "s")
    report.figure(
        f"count, {links + 2} links, two cores against one",
        one.seconds / two.seconds,
        "×",
        at_least=1.8,
    )
    for command, options in (("count", ()), ("list", ("--format", "graph6"))):
        for size in (links - 2, links, links + 2):
            usage = synth(command, size, *options, jobs=2, repeat=1)
            report.figure(
                f"{command}, {size} links, two cores: peak memory",
                usage.megabytes,
                "MB",
                at_most=200,
            )


def against_geng(report: Report, links: int) -> None:
    process([GENG_CHAINS, 4, 1])  # compiles it
    # Writing graph6 is a small part of geng's time, so one run serves for both; it counts, which is
    # the faster.
    geng = process([GENG_CHAINS, links, 1, 3, "-u"]).seconds
    report.figure(f"geng-chains, {links} links", geng, "s")
    for name, command, options, target in [
        ("count", "count", (), 300),
        ("count --by assortment", "count", ("--by", "assortment"), 300),
        ("list --format graph6", "list", ("--format", "graph6"), 80),
    ]:
        seconds = synth(command, links, *options).seconds
        report.figure(
            f"{name}: {seconds:.2f} s, against geng-chains", geng / seconds, "×", at_least=target
        )
    for kind, words in BY_CLASS:
        usage = synth("count", links, *words.split(), kind=kind, repeat=2)
        name = f"count {kind} {words}"
        ratio = geng / usage.seconds
        report.figure(f"{name}: {usage.seconds:.2f} s", ratio, "×", at_least=30)
        report.figure("  peak memory", usage.megabytes, "MB", at_most=200)
    for vectors in usable_vectors()[:-1]:
        os.environ["SYNTH_VECTORS"] = vectors
        counting, listing = (
            synth("count", links).seconds,
            synth("list", links, "--format", "graph6").seconds,
        )
        classes = synth("count", links, "--by", "tau,contour", kind="mechanisms", repeat=2).seconds
        del os.environ["SYNTH_VECTORS"]
        report.figure(
            f"count mechanisms --by tau,contour, {vectors} build: {classes:.2f} s",
            geng / classes,
            "×",
        )
        report.figure(f"count, {vectors} build: {counting:.2f} s", geng / counting, "×")
        report.figure(
            f"list --format graph6, {vectors} build: {listing:.2f} s", geng / listing, "×"
        )


def against_labelg(report: Report, links: int) -> None:
    labelg = (
        shutil.which("nauty-labelg")
        or shutil.which("labelg")
        or sys.exit("this benchmark needs nauty's labelg")
    )
    with tempfile.TemporaryDirectory() as folder:
        graphs = Path(folder, "chains.g6")
        process([*SYNTH, "list", "chains", "--links", links, "--format", "graph6"], output=graphs)
        theirs = process([labelg, "-q", graphs], repeat=3).seconds
    ours = synth("list", links, "--format", "ids").seconds
    report.figure(
        f"list --format ids, {links} links: {ours:.2f} s, against labelg",
        theirs / ours,
        "×",
        at_least=1,
    )
