"""The link-by-link generator at sizes that literal enumeration cannot reach: against the fast path,
and itself.
"""

import threading
from collections import Counter

import pytest
from generate.general.forcing import use_source

import synth
from synth._ext.sink import Sink
from synth._ext.stage import StopFlag, Stopped
from synth._ext.tally import Tally
from synth.generate.cases import cases
from synth.generate.fast_path import FastPath
from synth.generate.link_by_link import LinkByLink
from synth.generate.selection import Selection
from synth.structure import epicyclic, sparsity


def ids(kind, **selectors):
    return Counter(structure.id for structure in synth.structures(kind, **selectors))


def words(value):
    return (
        " ".join(f"{name}={given}" for name, given in value.items())
        if isinstance(value, dict)
        else None
    )


@pytest.mark.parametrize(
    ("kind", "selectors"),
    [
        ("chains", {"links": "4-12", "dof": "1-9"}),
        ("chains", {"links": 24, "dof": "19-21"}),
        ("chains", {"family": 2, "links": "5-14", "dof": "1-6"}),
        ("chains", {"family": 1, "links": "6-16", "dof": "1-7"}),
        ("chains", {"family": 0, "links": "7-19", "dof": "1-8"}),
        ("chains", {"family": 4, "links": "5-10", "dof": "3-8"}),
        ("mechanisms", {"family": 4, "links": 9, "dof": 3, "tau": 4, "planar": True}),
        ("mechanisms", {"links": 10, "tau": 3}),
        ("mechanisms", {"links": 11, "dof": 4, "outputs": 3}),
        ("drives", {"links": 8, "tau": 3, "sliders": 1}),
        ("schemes", {"links": 10, "outputs": 2}),
        ("trusses", {"links": "3-11"}),
        ("trusses", {"family": 0, "links": "6-21"}),
        ("groups", {"links": "2-10"}),
        ("groups", {"links": 10, "tau": 3}),
        ("groups", {"links": 6, "outputs": 3, "sliders": 2}),
        ("groups", {"family": 2, "links": 12, "outputs": 3}),
        ("groups", {"family": 1, "links": "4-12"}),
        pytest.param("chains", {"links": 14}, marks=pytest.mark.slow),
        pytest.param("chains", {"links": 15, "dof": 4}, marks=pytest.mark.slow),
        pytest.param(
            "chains", {"family": 0, "links": "22-24", "dof": "1-3"}, marks=pytest.mark.slow
        ),
        pytest.param("chains", {"family": 4, "links": 12, "dof": "5-6"}, marks=pytest.mark.slow),
        pytest.param("groups", {"family": 1, "links": 16, "tau": 3}, marks=pytest.mark.slow),
    ],
    ids=words,
)
def test_the_two_generators_agree(monkeypatch, kind, selectors):
    use_source(monkeypatch, FastPath)
    expected = ids(kind, **selectors)
    use_source(monkeypatch, LinkByLink)
    assert set(expected.values()) == {1}
    assert ids(kind, **selectors) == expected


SELECTIONS = [
    ("chains", {"family": 4, "links": 9}),
    ("chains", {"family": 4, "links": 9, "dof": 4}),
    ("chains", {"links": 10, "compound": "any"}),
    ("chains", {"family": 1, "links": 7, "classes": "5,3", "dof": 2}),
    ("mechanisms", {"family": 4, "links": 8, "dof": "1-2"}),
    ("mechanisms", {"links": 6, "classes": "5,4", "dof": "1-6"}),
    ("mechanisms", {"links": 8, "compound": "any", "dof": "1-5"}),
    ("schemes", {"family": 4, "links": 7}),
    ("trusses", {"links": 7, "classes": "5,4"}),
    ("groups", {"family": 4, "links": 8}),
    ("groups", {"links": 8, "compound": "any"}),
    ("groups", {"links": 5, "classes": "5,4", "compound": "any"}),
    ("groups", {"links": 6, "p5": 6, "p4": 6}),
    ("groups", {"family": 0, "links": 5, "classes": "5,3"}),
    ("gear-trains", {"links": 8, "dof": "1-4"}),
]


@pytest.mark.parametrize(("kind", "selectors"), SELECTIONS, ids=words)
def test_pruning_loses_nothing(monkeypatch, kind, selectors):
    """A bound on τ or the outputs also makes the search start from the frame, so it walks quite
    another tree.
    """
    use_source(monkeypatch, LinkByLink)
    fields = ["tau", "planar", "assortment"]
    fields += {"chains": [], "trusses": [], "gear-trains": ["compound"]}.get(kind, ["outputs"])
    for field in fields:
        counts = synth.count(kind, by=field, **selectors)
        assert counts
        for value in list(counts)[:: len(counts) // 8 + 1]:
            assert synth.count(kind, **{**selectors, field: value}) == counts[value], (field, value)


@pytest.mark.parametrize(
    ("kind", "selectors"),
    [
        ("chains", {"family": 4, "links": 9}),
        ("chains", {"links": 10, "compound": 2}),
        ("groups", {"links": 5, "p5": 5, "p4": 5}),
        ("gear-trains", {"links": 8}),
    ],
    ids=words,
)
@pytest.mark.parametrize("atoms", [1, 7, 300])
def test_any_cut_into_atoms_and_shards_gives_each_structure_once(
    monkeypatch, kind, selectors, atoms
):
    expected = ids(kind, **selectors)
    monkeypatch.setattr("synth.generate.link_by_link._ATOMS", atoms)
    use_source(monkeypatch, LinkByLink)
    assert set(expected.values()) == {1}
    assert (
        sum((ids(kind, shard=(index, 3), **selectors) for index in range(3)), Counter()) == expected
    )


@pytest.mark.parametrize(
    ("kind", "selectors"),
    [
        ("chains", {"family": 4}),
        ("chains", {"family": 4, "dof": 8}),
        ("chains", {"p4": 2}),
        ("chains", {"compound": 20}),
        ("chains", {"family": 0, "classes": 1}),
        ("groups", {"family": 4}),
        ("groups", {"family": 0, "classes": 1}),
    ],
    ids=words,
)
def test_the_largest_structures_are_sound(kind, selectors):
    found = list(synth.structures(kind, links=24, limit=40, jobs=1, **selectors))
    assert len({structure.id for structure in found}) == 40
    for structure in found:
        rebuilt = synth.Structure.from_id(structure.id)
        assert (rebuilt.kind, rebuilt.links, rebuilt.dof) == (
            kind,
            24,
            selectors.get("dof", int(kind == "chains")),
        )
        assert len(sparsity.rigid_part(rebuilt) or ()) == (25 if kind == "groups" else 0)


@pytest.mark.parametrize(("links", "dof"), [(10, 1), (12, 4), (24, 15), (24, 1)])
def test_the_largest_gear_trains_are_sound(links, dof):
    trains = list(synth.gear_trains(links=links, dof=dof, limit=40, jobs=1))
    assert len({train.id for train in trains}) == 40
    assert {
        (epicyclic.fault(train), epicyclic.mobility(train), train.size) for train in trains
    } == {(None, dof, links)}


@pytest.mark.parametrize(
    "selectors",
    [
        {"links": 5, "p4": 9, "dof": 3, "compound": 1},
        {"links": 6, "compound": 3},
        {"links": 6, "compound": 99},
    ],
    ids=words,
)
def test_more_compound_hinges_than_fit_give_nothing(selectors):
    assert synth.count("chains", **selectors) == 0


@pytest.mark.parametrize(
    ("kind", "selectors"), [("chains", {"family": 4}), ("gear-trains", {})], ids=words
)
def test_an_endless_search_stops_when_told(kind, selectors):
    source, stop = LinkByLink(*cases(Selection.of(kind, links=24, **selectors))), StopFlag()
    threading.Timer(0.05, stop.set).start()
    with pytest.raises(Stopped):
        source.run(range(source.atoms), Sink(Tally(0, lambda **facts: None), stop))
