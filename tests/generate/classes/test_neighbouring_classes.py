"""Generalised chains and Assur graphs, against their definitions applied to all small graphs."""

from collections import Counter
from itertools import combinations

import networkx as nx
import pytest

import synth
from synth import InputError, Structure
from synth.structure.fields import fields_of

GRAPHS = nx.graph_atlas_g()  # all graphs of up to seven vertices


def is_circuit(graph):
    """It has 2v − 2 edges, and no proper part of v vertices has more than 2v − 3."""
    parts = (part for size in range(2, len(graph)) for part in combinations(graph, size))
    return len(graph.edges) == 2 * len(graph) - 2 > 0 and all(
        len(graph.subgraph(part).edges) <= 2 * len(part) - 3 for part in parts
    )


def split(circuit, ground):
    bars = dict(enumerate(circuit.edges, 1))
    at = {vertex: [bar for bar, ends in bars.items() if vertex in ends] for vertex in circuit}
    pins = [(0, bar) for bar in at.pop(ground)]
    return Structure([*pins, *at.values()], frame=0, kind="assur-graphs")


def ids(kind, **selectors):
    return sorted(one.id for one in synth.structures(kind, jobs=1, **selectors))


def test_generalised_chains_are_the_two_connected_graphs():
    expected = [
        Structure(graph.edges, kind="generalised-chains").id
        for graph in GRAPHS
        if len(graph) > 2 and nx.is_biconnected(graph)
    ]
    assert ids("generalised-chains", links="3-7") == sorted(expected)


def test_assur_graphs_are_the_split_circuits():
    circuits = filter(is_circuit, GRAPHS)
    expected = {split(circuit, ground).id for circuit in circuits for ground in circuit}
    assert ids("assur-graphs", links="4-12") == sorted(expected)


def test_published_counts():
    assert synth.count("generalised-chains", links=6, p5="7,8", by="p5") == {7: 3, 8: 9}
    assert synth.count("generalised-chains", links=8, p5=10) == 40
    assert synth.count("generalised-chains", links=8) == 7123
    by_bars = synth.count("assur-graphs", links="2-14", by="links")
    assert by_bars == {2: 1, 6: 1, 8: 2, 10: 10, 12: 66, 14: 657}


def test_the_sound_generalised_chains_are_our_chains():
    found = {one.ordinary for one in synth.structures("generalised-chains", links=10, dof=1)}
    assert {chain.id for chain in synth.chains(links=10)} < found


@pytest.mark.parametrize(
    ("kind", "selectors", "field"),
    [
        ("generalised-chains", {"links": 9, "p5": 12}, "tau"),
        ("generalised-chains", {"links": 6}, "dof"),
        ("assur-graphs", {"links": 12}, "outputs"),
        ("assur-graphs", {"links": 12}, "contour"),
    ],
)
def test_shards_selectors_and_counts_agree_with_the_list(kind, selectors, field):
    whole = [Structure.from_id(id) for id in ids(kind, **selectors)]
    parts = [id for part in range(3) for id in ids(kind, shard=(part, 3), **selectors)]
    assert sorted(parts) == [one.id for one in whole]
    expected = Counter(getattr(one, field) for one in whole)
    assert synth.count(kind, by=field, **selectors) == expected
    for value in (value for value in expected if value >= 0):
        assert synth.count(kind, **selectors, **{field: value}) == expected[value]


def test_ids_that_must_last():
    assert Structure.from_id("y3n6-n576").ordinary == Structure.from_id("watt").id
    assert ids("assur-graphs", links=2) == ["a3n2-mr"]
    assert synth.compare("y3n6-n576", "watt")["same"]
    assert list(synth.identify("a3n2-mr")) == list(synth.identify("dyad"))


@pytest.mark.parametrize(("kind", "links"), [("generalised-chains", 5), ("assur-graphs", 10)])
def test_catalogue_and_atlas(kind, links, tmp_path):
    db = tmp_path / "catalog.db"
    synth.build(kind, links=links, db=db, jobs=1)
    with synth.Catalog(db) as catalog:
        assert catalog.is_complete(kind, links=links)
        assert sorted(one.id for one in catalog.query(kind, links=links)) == ids(kind, links=links)
        for one in catalog.query(kind, links=links):
            assert catalog.get(one.id) == one.record()
        assert not catalog.verify(jobs=1).faults
    assert synth.atlas(kind, tmp_path / "atlas.html", links=links, db=db, jobs=1) == 10


def test_what_breaks_the_definition_is_kept_apart(tmp_path):
    two_triangles = [(0, 1), (1, 2), (2, 0), (0, 3), (3, 4), (4, 0)]
    two_dyads = [(0, 1), (0, 2), (1, 2, 3), (3, 4), (4, 0)]
    with synth.Catalog(tmp_path / "catalog.db") as catalog:
        for broken in (
            Structure(two_triangles, kind="generalised-chains"),
            Structure(two_dyads, frame=0, kind="assur-graphs"),
        ):
            assert catalog.get(catalog.add(broken))["fault"]


@pytest.mark.parametrize(
    ("kind", "selectors", "message"),
    [
        ("generalised-chains", {"links": 6, "sliders": 1}, "no meaning"),
        ("generalised-chains", {"links": 6, "family": 4}, "no meaning"),
        ("generalised-chains", {"links": 4, "p5": 7}, "from N to"),
        ("generalised-chains", {"links": 20}, "limited"),
        ("assur-graphs", {"links": 7}, "even number"),
        ("assur-graphs", {"links": 6, "dof": 1}, "mobility 0"),
    ],
)
def test_refusals(kind, selectors, message):
    with pytest.raises(InputError, match=message):
        synth.count(kind, **selectors)


@pytest.mark.parametrize(("kind", "links"), [("generalised-chains", 5), ("assur-graphs", 10)])
def test_the_kernel_finds_each_field_as_the_structure_does(kind, links):
    whole = [Structure.from_id(id) for id in ids(kind, links=links)]
    for field in fields_of(kind, every=True):
        expected = Counter(getattr(one, field) for one in whole)
        assert synth.count(kind, links=links, by=field, jobs=1) == expected, field
    assert set(ids(kind, links=links, sample=4, seed=1)) < {one.id for one in whole}
    having = sorted(one.id for one in whole if one.contains("four-bar"))
    assert ids(kind, links=links, contains="four-bar") == having
