"""Check or estimate a large count of planar chains from a random sample of its work units.

python scripts/sample_units.py check 20 --units 100
python scripts/sample_units.py estimate 22 --units 300
"""

import argparse
import random
import statistics
import sys
import time
from collections.abc import Sequence

import synth
from synth.generate.executor import execute
from synth.generate.selection import Selection
from synth.generate.work import Order, Unit, plan
from synth.structure.sparsity import is_degenerate

INSPECTED = 2000  # chains of each unit


def counts(units: Sequence[Unit], form: str) -> list[int]:
    found = [0] * len(units)
    for index, batch in execute(units, Order(form)):
        if batch is not None:
            found[index] += batch.total() if form == "tally" else batch.count(b"\n")
    return found


def check(units: Sequence[Unit]) -> bool:
    """Burnside's count of each unit against the lines it lists, and its first chains against the
    pebble game.
    """
    counted, listed = counts(units, "tally"), counts(units, "graph6")
    print(f"{len(units)} units: {sum(counted):,} chains counted, {sum(listed):,} listed")
    ids: list[str] = []
    for unit in units:
        own: list[str] = []
        for _, batch in execute([unit], Order("ids")):
            own += (batch or b"").decode().split()
            if len(own) >= INSPECTED:
                break
        ids += own[:INSPECTED]
    degenerate = sum(is_degenerate(synth.Structure.from_id(id)) for id in ids)
    print(
        f"{len(ids):,} of them inspected: {len(ids) - len(set(ids))} repeated, "
        f"{degenerate} degenerate"
    )
    return counted == listed and len(set(ids)) == len(ids) and not degenerate


def estimate(units: Sequence[Unit], population: int) -> None:
    start = time.process_time()
    counted = counts(units, "tally")
    hours = (time.process_time() - start) / len(units) * population / 3600
    error = (
        statistics.stdev(counted) * population * ((1 - len(units) / population) / len(units)) ** 0.5
    )
    total = statistics.mean(counted) * population
    print(f"{len(units)} of {population} units: {total:.3g} ± {error:.1g} (standard error)")
    print(f"the whole count would take {hours:.2g} core-hours")


def main() -> int:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("task", choices=["check", "estimate"])
    parser.add_argument("links", type=int)
    parser.add_argument("--units", type=int, default=100)
    parser.add_argument("--seed", type=int, default=1)
    arguments = parser.parse_args()
    units = plan(Selection.of("chains", links=arguments.links))
    sample = random.Random(arguments.seed).sample(units, min(arguments.units, len(units)))
    if arguments.task == "estimate":
        estimate(sample, len(units))
    elif not check(sample):
        print("THE TWO ROUTES DISAGREE")
        return 1
    return 0


if __name__ == "__main__":
    sys.exit(main())
