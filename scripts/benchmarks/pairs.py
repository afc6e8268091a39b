"""Named spatial pairs: the exact test of rank, and how many drives `survey` moves."""

import tempfile
from functools import partial
from pathlib import Path

from harness import Report, best_time, one_core

import synth
from synth.catalog.named_soundness import named_fault

_CASES = {
    "6 links of R, P, C, U, S": {"links": 6, "pairs": "R,P,C,U,S"},
    "6 links of all lower pairs": {"links": 6, "pairs": "R,P,H,C,U,S,E"},
}


def _rank(report: Report) -> None:
    """The rate counts only the labellings that stand and are distinct; more are tested."""
    for name, selectors in list(_CASES.items())[: 1 if report.quick else None]:
        count = partial(synth.count, "chains", family=0, jobs=1, **selectors)
        rate = count() / best_time(count)
        report.figure(f"labellings a second, {name}", rate, "/s", at_least=50_000)
        some = list(synth.chains(family=0, limit=30, jobs=1, **selectors))
        python = len(some) / best_time(lambda some=some: [named_fault(one) for one in some], 1)
        report.figure("  against the same test in Python", rate / python, "×")


def _without_sharing(report: Report) -> None:
    """With one name for each class, each chain by classes is one labelling, tested from scratch."""
    links = 7 if report.quick else 8
    tested = synth.count("chains", family=0, links=links, classes="5,3")
    seconds = best_time(partial(synth.count, "chains", family=0, links=links, pairs="R,S", jobs=1))
    name = f"labellings a second, {links} links of R and S"
    report.figure(name, tested / seconds, "/s", at_least=50_000)


def _survey(report: Report) -> None:
    selectors = {"family": 0, "pairs": "R,P,C,U,S", "links": "3-4" if report.quick else "3-5"}
    with tempfile.TemporaryDirectory() as folder:
        done = synth.survey("drives", db=Path(folder, "survey.db"), **selectors)
    share = 100 * done["analysed"] / done["selected"]
    report.figure(f"survey moves, of {done['selected']} spatial drives", share, "%", at_least=95)


def run(report: Report) -> None:
    with one_core():
        _rank(report)
        _without_sharing(report)
    _survey(report)
