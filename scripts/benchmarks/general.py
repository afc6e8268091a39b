"""The general path: family 4 against geng, then sliders, hinges and schemes against release 1.0."""

import subprocess
import sys

from harness import GENG_CHAINS, SYNTH, Report, best_time, one_core, process, release_python

import synth

# These counts take less time than Python needs to start, so each release times its own call.
_TIMED_COUNT = """
import time, synth
synth.count("chains", links=4)
start = time.perf_counter()
synth.count({kind!r}, jobs=1, **{selectors!r})
print(time.perf_counter() - start)
"""


def run(report: Report) -> None:
    less = 2 * report.quick
    release = release_python()
    with one_core():
        _family_4(report, 12 - less, release)
        for name, kind, selectors in (
            ("chains with any sliders", "chains", {"links": 10 - less, "sliders": "any"}),
            ("chains with any compound hinges", "chains", {"links": 12 - less, "compound": "any"}),
            ("schemes by code", "schemes", {"links": 12 - less, "by": "code"}),
        ):
            ours = _first_call((sys.executable,), kind, selectors, repeat=3)
            theirs = _first_call(release, kind, selectors, repeat=1)
            report.figure(f"count the {selectors['links']}-link {name}, one core", ours, "s")
            report.figure("  speed against 1.0", theirs / ours, "×", at_least=4)

    trains = process((*SYNTH, "count", "gear-trains", "--links", 9 - less, "--jobs", 1), repeat=3)
    report.figure(f"count the {9 - less}-link gear trains, one core", trains.seconds, "s")
    for name, kind, selectors in (
        ("gear trains", "gear-trains", {"links": 10 - less}),
        ("chains of classes 5 and 4", "chains", {"links": 8 - less, "classes": "5,4"}),
        ("groups of classes 5 and 4", "groups", {"links": 6 - less, "classes": "5,4"}),
    ):
        report.figure(f"{selectors['links']}-link {name}, one core", _rate(kind, selectors), "/s")


def _family_4(report: Report, links: int, release: tuple[str, ...]) -> None:
    ours = process((*SYNTH, "count", "chains", "--family", 4, "--links", links, "--jobs", 1))
    process((GENG_CHAINS, 4, 1, 4, "-u"))  # compiles the peer
    peer = process((GENG_CHAINS, links, 1, 4, "-u"))
    report.figure(f"count the {links}-link family-4 chains, one core", ours.seconds, "s")
    report.figure("  speed against geng-chains", peer.seconds / ours.seconds, "×", at_least=5)
    report.figure("  peak memory", ours.megabytes, "MB", at_most=200)

    census = ("count", "mechanisms", "--family", 4, "--links", links - 1, "--by", "tau,contour")
    ours = process((*SYNTH, *census, "--jobs", 1))
    theirs = process((*release, "-m", "synth", *census, "--jobs", 1))
    name = f"count the {links - 1}-link family-4 mechanisms by τ and contour, one core"
    report.figure(name, ours.seconds, "s")
    report.figure("  speed against 1.0", theirs.seconds / ours.seconds, "×", at_least=4)
    report.figure("  peak memory", ours.megabytes, "MB", at_most=200)


def _first_call(
    python: tuple[str, ...], kind: str, selectors: dict[str, object], *, repeat: int
) -> float:
    """The least time of a count in a new interpreter, where nothing is cached."""
    command = (*python, "-c", _TIMED_COUNT.format(kind=kind, selectors=selectors))
    return min(float(subprocess.check_output(command)) for _ in range(repeat))


def _rate(kind: str, selectors: dict[str, object]) -> float:
    def count() -> int:
        return synth.count(kind, jobs=1, **selectors)

    return count() / best_time(count, 2)
