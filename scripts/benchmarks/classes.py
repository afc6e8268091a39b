"""Classes against release 1.0; drives, sliders and schemes against Python; decomposition."""

import random
from collections.abc import Callable
from itertools import product

from harness import SYNTH, Report, best_time, one_core, process, release_python

import synth
from synth.structure import assur, rank


def _drives(links: int) -> int:
    drives = (
        one.replace(inputs=inputs)
        for one in synth.mechanisms(links=links)
        for inputs in assur.input_sets(one)
    )
    return sum(drive.assur_class is not None for drive in drives)


def _sliders(links: int) -> int:
    labelled = (
        synth.Structure(joints)
        for chain in synth.chains(links=links)
        for joints in product(*([(a, b, "R"), (a, b, "P")] for a, b in chain.edges))
    )
    return len({chain.id for chain in labelled if rank.sliders_fit(chain)})


def _machine(links: int) -> synth.Structure:
    """A crank and a stack of dyads."""
    rng = random.Random(0)
    joints = [(0, 1)]
    for link in range(2, links, 2):
        joints += [(link - 1, link), (link, link + 1), (link + 1, rng.randrange(link - 1))]
    return synth.Structure(joints, frame=0, inputs=[(0, 1)])


def _time_each(count: Callable[[], int]) -> float:
    return best_time(count, 2) / count()


def _against_release(report: Report) -> None:
    links = 12 if report.quick else 14
    for command, target in [
        (f"count groups --links {links} --by assur_class", 20),
        (f"count drives --links {links} --by assur_class", 8),
        (f"list mechanisms --links {links} --contour 9 --format ids", 10),
    ]:
        words = [*command.split(), "--jobs", 1]
        ours = process([*SYNTH, *words], repeat=3).seconds
        theirs = process([*release_python(), "-m", "synth", *words]).seconds
        report.figure(f"{command}: {ours:.2f} s, against 1.0", theirs / ours, "×", at_least=target)
    drives, mechanisms = (
        process([*SYNTH, "count", kind, "--links", links + 2, "--jobs", 1], repeat=5).seconds
        for kind in ("drives", "mechanisms")
    )
    name = f"count drives --links {links + 2}: {drives:.2f} s, against its mechanisms"
    report.figure(name, drives / mechanisms, "×", at_most=2)


def run(report: Report) -> None:
    with one_core():
        _against_release(report)
    large, small = (10, 6) if report.quick else (12, 8)
    drive = _time_each(
        lambda: sum(synth.count("drives", links=large, by="assur_class", jobs=1).values())
    )
    report.figure(f"count a {large}-link drive by its Assur class", drive * 1e6, "µs")
    report.figure(
        f"  against a {small}-link one in Python", _time_each(lambda: _drives(small)) / drive, "×"
    )
    slider = _time_each(lambda: synth.count("chains", links=large - 2, sliders="any", jobs=1))
    report.figure(f"count a {large - 2}-link chain with any sliders", slider * 1e6, "µs")
    report.figure(
        f"  against a {small}-link one in Python", _time_each(lambda: _sliders(small)) / slider, "×"
    )
    scheme = _time_each(
        lambda: sum(synth.count("schemes", links=large, by="code", jobs=1).values())
    )
    report.figure(f"count a {large}-link scheme by its code", scheme * 1e6, "µs")
    hundred, thousand = _machine(100), _machine(1000)
    seconds = best_time(lambda: assur.decompose(hundred))
    report.figure("Assur groups of a 100-link machine", seconds * 1e3, "ms")
    report.figure(
        "  time for 1000 links against that",
        best_time(lambda: assur.decompose(thousand)) / seconds,
        "×",
    )
