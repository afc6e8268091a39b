"""Selectors, shards, jobs and records."""

from collections import Counter

import pytest

import synth
from synth import InputError
from synth.generate.listing import batches
from synth.generate.selection import Selection
from synth.generate.work import Order
from synth.structure.fields import FIELDS, fields_of, record_of

SELECTIONS = [
    ("chains", {"links": 10}),
    ("chains", {"links": "9-10", "dof": "2-3"}),
    ("chains", {"links": 5, "classes": "5,4"}),
    ("chains", {"links": 8, "compound": "any"}),
    ("mechanisms", {"links": "2-8"}),
    ("mechanisms", {"links": 9, "dof": 2}),
    ("mechanisms", {"links": 6, "sliders": "any"}),
    ("mechanisms", {"links": "2-6", "family": 4}),
    ("drives", {"links": "2-8"}),
    ("drives", {"links": 7, "dof": 2, "inputs": "any"}),
    ("trusses", {"links": "3-9"}),
    ("groups", {"links": "2-8"}),
    ("groups", {"links": "1-3", "classes": "5,4"}),
    ("schemes", {"links": "2-8"}),
    ("schemes", {"moving": 5, "family": 4}),
    ("gear-trains", {"links": "3-6"}),
]
FILTERS = (
    "tau",
    "outputs",
    "alpha",
    "contour",
    "assur_class",
    "assortment",
    "planar",
    "fractionated",
)


@pytest.mark.parametrize(("kind", "selectors"), SELECTIONS, ids=str)
def test_the_kernel_and_the_model_give_the_same_records(kind, selectors):
    names = tuple(fields_of(kind))
    rows = [
        row
        for batch in batches(Selection.of(kind, **selectors), Order("rows", names))
        for row in batch
    ]
    assert (
        [record_of(names, row) for row in rows]
        == [synth.Structure.from_id(row[0]).record() for row in rows]
        != []
    )


@pytest.mark.parametrize(("kind", "selectors"), SELECTIONS, ids=str)
def test_a_selector_that_prunes_selects_what_a_filter_would(kind, selectors):
    everything = list(synth.structures(kind, **selectors))
    for name in FILTERS:
        if kind in FIELDS[name].kinds and getattr(everything[0], name) is not None:
            expected = Counter(getattr(structure, name) for structure in everything)
            assert synth.count(kind, by=name, **selectors) == expected
            for value, count in expected.items():
                assert synth.count(kind, **selectors, **{name: value}) == count
                found = {
                    structure.id
                    for structure in synth.structures(kind, **selectors, **{name: value})
                }
                assert found == {
                    structure.id for structure in everything if getattr(structure, name) == value
                }


@pytest.mark.parametrize(("kind", "selectors"), [*SELECTIONS, ("chains", {"links": 12})], ids=str)
def test_shards_are_disjoint_and_complete_and_cores_do_not_change_the_order(kind, selectors):
    whole = [structure.id for structure in synth.structures(kind, jobs=1, **selectors)]
    assert [structure.id for structure in synth.structures(kind, jobs=5, **selectors)] == whole
    parts = [
        [structure.id for structure in synth.structures(kind, shard=(i, 3), **selectors)]
        for i in range(3)
    ]
    assert sorted(id for part in parts for id in part) == sorted(whole)
    assert [synth.count(kind, shard=f"{i}/3", **selectors) for i in range(3)] == list(
        map(len, parts)
    )


def test_shards_are_balanced():
    counts = [synth.count("chains", links=16, shard=(i, 8)) for i in range(8)]
    assert sum(counts) == 19819281
    assert max(counts) < 1.3 * sum(counts) / 8


def test_values_come_as_text_or_as_python():
    same = [
        {"links": "4, 6-8"},
        {"links": range(4, 9)},
        {"links": [4, "6", 8]},
        {"moving": (3, 5, 7)},
    ]
    assert [synth.count("chain", **selectors) for selectors in same] == [19] * 4
    assert synth.count("chains", p5=10) == 16
    assert synth.count("chains", links=4, subfamily="4,5") == 5
    assert synth.count("chains", links=8, fractionated=True) == 0
    selection = Selection.of(
        "groups", links=[2, 3, 4, 8], planar=True, assortment=[4, 4, 0], classes={4, 5}
    )
    assert str(selection) == "groups --links 2-4,8 --assortment 4,4 --planar yes --classes 5,4"
    assert selection.replace() == selection


def test_a_predicate_and_a_function_to_count_by():
    def quaternary(chain):
        return chain.tau == 4

    assert synth.count("chains", links=10, predicate=quaternary) == 155
    assert synth.count("chains", links=10, by=quaternary) == {False: 75, True: 155}
    assert synth.count("chains", links=10, by=["planar", quaternary])[False, False] == 11


@pytest.mark.parametrize(
    ("kind", "selectors", "message"),
    [
        ("chains", {"links": 7}, r"no solution.*--links 6, --links 8, --dof 2"),
        ("chains", {"moving": 6}, "--moving 5, --moving 7"),
        ("chains", {"links": 2}, "no closed chain.*--links 4"),
        ("groups", {"links": 3}, "--links 2, --links 4"),
        ("chains", {"links": 4, "p5": 5}, "numbers of pairs given"),
        ("chains", {"links": 6, "dof": 10**9}, "--dof 3"),
        ("chains", {}, "how many links"),
        ("chains", {"links": 26}, "limited to 24 links"),
        ("chains", {"links": "4-1000000000000"}, "limited to 24 links"),
        ("chains", {"links": range(10**12)}, "limited to 24 links"),
        ("chains", {"links": "8-4"}, "empty range"),
        ("chains", {"links": -4}, "negative"),
        ("chains", {"links": "six"}, "whole numbers"),
        ("chains", {"links": 4.0}, "whole number"),
        ("chains", {"links": 4, "moving": 3}, "not both"),
        ("chains", {"links": 4, "tua": 3}, "did you mean 'tau'"),
        ("chians", {"links": 4}, "no kind"),
        ("chains", {"links": 4, "family": 5}, "no family 5"),
        ("chains", {"links": 4, "classes": "5,3"}, "class 3 pairs have no meaning in the plane"),
        ("chains", {"links": 4, "classes": 5, "p4": 1}, "does not allow"),
        ("chains", {"links": 7, "family": 0, "sliders": 1}, "no meaning in family 0"),
        ("chains", {"links": 4, "family": 4, "sliders": 0}, "every pair is a slider"),
        ("chains", {"links": 4, "family": 4, "compound": "any"}, "no meaning in family 4"),
        ("chains", {"links": 4, "outputs": 2}, "no meaning for chains"),
        ("chains", {"links": 3, "dof": 0}, "ask for trusses"),
        ("trusses", {"links": 3, "dof": 1}, "mobility 0"),
        ("mechanisms", {"links": 4, "assur_class": 2}, "drives and groups"),
        ("mechanisms", {"links": 4, "inputs": "any"}, "applies to drives"),
        ("drives", {"links": 4, "family": 4, "assur_class": 2}, "no meaning in family 4"),
        ("gear-trains", {"links": 4, "sliders": 1}, "no meaning for gear trains"),
        ("chains", {"links": 4, "shard": "2/2"}, "I from 0"),
        ("chains", {"links": 4, "planar": "maybe"}, "yes or no"),
        ("chains", {"links": 4, "by": "order"}, "chains have no field"),
        ("chains", {"links": 4, "jobs": 0}, "--jobs"),
    ],
)
def test_a_request_without_meaning_says_why(kind, selectors, message):
    with pytest.raises(InputError, match=message):
        synth.count(kind, **selectors)
