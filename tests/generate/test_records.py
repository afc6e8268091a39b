"""The recorded count of 20-link chains: its table adds up, and slices of it are found again."""

import csv
import random
from collections import Counter
from pathlib import Path

import pytest

import synth
from synth.structure.sparsity import is_degenerate

ROOT = Path(__file__).parents[2]
SPLIT = list(csv.DictReader((ROOT / "catalogs" / "chains-20.csv").read_text().splitlines()))
RECORDS = list(csv.DictReader((ROOT / "catalogs" / "records.csv").read_text().splitlines()))


def test_each_assortment_has_20_links_and_28_pairs():
    for row in SPLIT:
        links = dict(enumerate(map(int, row["assortment"].split(",")), 2))
        assert (sum(links.values()), max(links)) == (20, int(row["tau"]))
        assert sum(pairs * number for pairs, number in links.items()) == 2 * 28


def test_the_manual_gives_the_recorded_counts():
    by_tau = Counter()
    for row in SPLIT:
        by_tau[row["tau"]] += int(row["count"])
    assert (RECORDS[0]["selectors"], int(RECORDS[0]["count"])) == ("--links 20", by_tau.total())
    manual = (ROOT / "docs" / "performance.md").read_text("utf-8")
    numbers = [*by_tau.values(), *(int(row["count"]) for row in RECORDS)]
    assert [number for number in numbers if f" {number:,} " not in manual] == []
    assert f"{by_tau.total():,}" in (ROOT / "README.md").read_text("utf-8")


def rewired(chain, draw):
    """The chain with the ends of two pairs exchanged, so with its assortment; None if no chain."""
    pairs = [draw.sample(pair, 2) for pair in chain.edges]
    draw.shuffle(pairs)
    pairs[0][0], pairs[1][0] = pairs[1][0], pairs[0][0]
    if len({frozenset(pair) for pair in pairs if pair[0] != pair[1]}) < len(pairs):
        return None
    try:
        other = synth.Structure(pairs)
    except synth.InputError:  # it has come apart
        return None
    return None if is_degenerate(other) else other


@pytest.mark.parametrize("assortment", ["16,1,1,0,0,1,0,0,1", "13,5,0,0,1,0,0,1", "15,0,0,4,1"])
def test_a_slice_is_found_again_and_no_rewiring_leaves_it(assortment):
    chains = list(synth.chains(links=20, assortment=assortment))
    ids, draw = {chain.id for chain in chains}, random.Random(0)
    assert [len(ids)] == [int(row["count"]) for row in SPLIT if row["assortment"] == assortment]
    others = {other.id for _ in range(3000) if (other := rewired(draw.choice(chains), draw))}
    assert len(others) > 40 and others <= ids
