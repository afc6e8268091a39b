"""Fields that are found on request: the kernel against a Python predicate, and samples."""

from collections.abc import Callable
from functools import partial
from typing import Any

from harness import SYNTH, Report, best_time, one_core, process, release_python

import synth
from synth import Structure

# Each predicate is the fastest that a user can write: it calls the same kernel for one structure.
_CASES: dict[str, tuple[dict[str, Any], Callable[[Structure], object]]] = {
    "by symmetry": ({"by": "symmetry"}, lambda chain: chain.symmetry),
    "by skeleton": ({"by": "skeleton"}, lambda chain: chain.skeleton),
    "that contain watt": ({"contains": "watt"}, lambda chain: chain.contains("watt")),
}
_SHARDS = 16  # the predicate is timed on one of so many parts


def _against_predicates(report: Report) -> None:
    links = 12 if report.quick else 14
    count = partial(synth.count, "chains", links=links, jobs=1)
    part = partial(count, shard=(0, _SHARDS))
    scale = count() / part()
    for name, (options, predicate) in _CASES.items():
        kernel = best_time(partial(count, **options))
        python = best_time(partial(part, by=predicate), 2) * scale
        report.figure(f"count the {links}-link chains {name}", kernel, "s")
        report.figure("  against a Python predicate", python / kernel, "×", at_least=20)


def _sample(report: Report) -> None:
    links = 14 if report.quick else 18
    counting = best_time(lambda: synth.count("chains", links=links), 1)
    sampling = best_time(lambda: list(synth.chains(links=links, sample=1000, seed=1)), 1)
    report.figure(f"sample 1,000 of the {links}-link chains", sampling, "s")
    report.figure("  against the time of their count", sampling / counting, "×", at_most=10)


def _cost_to_others(report: Report) -> None:
    links = 10 if report.quick else 14
    for form in ("ids", "jsonl"):
        words = ("list", "chains", "--links", links, "--format", form, "--jobs", 1)
        now = process([*SYNTH, *words], repeat=3).seconds
        before = process([*release_python(), "-m", "synth", *words], repeat=3).seconds
        name = f"list the {links}-link chains as {form}: time against release 1.0"
        report.figure(name, now / before, "×", at_most=1.15)


def run(report: Report) -> None:
    with one_core():
        _against_predicates(report)
        _cost_to_others(report)
    _sample(report)
