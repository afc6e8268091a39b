"""Every field as a selector and a key, the values known for the newer ones, and samples."""

import json
from collections import Counter
from itertools import combinations

import networkx as nx
import pytest
from scipy.stats import chisquare

import synth
from synth import InputError, Structure
from synth.generate.listing import batches
from synth.generate.selection import Selection
from synth.generate.work import Order, row_of
from synth.structure.classify import partition_rank
from synth.structure.fields import FIELDS, fields_of
from synth.structure.pair_types import PAIR_CLASS

SELECTIONS = [
    ("chains", {"links": 9, "dof": 2}),
    ("chains", {"links": 6, "compound": "any"}),
    ("mechanisms", {"links": "2-8"}),
    ("mechanisms", {"links": 7, "dof": 2}),
    ("drives", {"links": 6, "inputs": "any", "outputs": 3}),
    ("drives", {"links": 4, "classes": "5,4", "assur": "any"}),
    ("groups", {"links": "2-6"}),
    ("trusses", {"links": 9}),
    ("schemes", {"moving": 4, "family": 4}),
    ("gear-trains", {"links": 5, "dof": "1-2"}),
]
# These say which structures are made, and other tests cover them.
MAKING = ("links", "moving", "dof", "family", "subfamily", "sliders", "compound")


def ids(kind, **options):
    return [structure.id for structure in synth.structures(kind, jobs=1, **options)]


@pytest.mark.parametrize(("kind", "selectors"), SELECTIONS, ids=str)
def test_every_field_selects_and_groups(kind, selectors):
    everything = list(synth.structures(kind, jobs=1, **selectors))
    for name in fields_of(kind, every=True):
        expected = Counter(getattr(structure, name) for structure in everything)
        assert synth.count(kind, by=name, jobs=1, **selectors) == expected, name
        if not FIELDS[name].selector or name in MAKING or name[1:].isdigit():
            continue
        for value in [value for value in expected if value is not None][-2:]:
            chosen = selectors | {name: value}
            wanted = [one.id for one in everything if getattr(one, name) == value]
            assert sorted(ids(kind, **chosen)) == sorted(wanted), name
            assert synth.count(kind, jobs=1, **chosen) == len(wanted), name
            selection = Selection.of(kind, **chosen)
            assert selection.replace() == selection  # its spelling reads back


@pytest.mark.parametrize(("kind", "selectors"), SELECTIONS, ids=str)
def test_the_kernel_writes_the_rows_of_the_model(kind, selectors):
    names = tuple(fields_of(kind, every=True))
    found = batches(Selection.of(kind, **selectors), Order("rows", names), jobs=1)
    rows = [row for batch in found for row in batch]
    assert rows == [row_of(Structure.from_id(row[0]), names) for row in rows] != []


def test_sides_and_branches_of_five_wedges():
    schemes = list(synth.schemes(family=4, moving=5))
    assert {(scheme.branches, scheme.sides) for scheme in schemes} == {(5, 13)}
    outer = {scheme.contours: scheme.outer_sides for scheme in schemes}
    assert [outer[sizes] for sizes in [(), (3,), (4,), (5,), (3, 4)]] == [13, 11, 10, 9, 8]
    assert all(sum(scheme.order) == scheme.outer_sides for scheme in schemes)
    assert all(sum(scheme.contours) == scheme.inner_sides for scheme in schemes)


def test_subtypes():
    wedges = {"family": 4, "by": "tau,subtype"}
    assert synth.count("schemes", moving=5, **wedges) == {(3, 2): 7, (4, 2): 53, (5, 1): 29}
    assert synth.count("schemes", moving=4, **wedges) == {(3, 2): 5, (4, 1): 7}
    assert synth.count("mechanisms", links=8, by="subtype") == {1: 31, 2: 40}
    assert synth.count("mechanisms", links=2, by="subtype") == {0: 1}


def test_order_numbers():
    orders = [(2, 2, 2, 2, 5), (2, 2, 3, 2, 4), (2, 3, 2, 3, 3), (2, 3, 2, 4)]
    assert list(map(partition_rank, orders)) == [1, 2, 3, 2]
    for total, count in [(12, 2), (13, 3), (17, 5)]:
        cuts = ((0, *inner, total) for inner in combinations(range(1, total), count - 1))
        splits = {tuple(sorted(map(int.__sub__, cut[1:], cut))) for cut in cuts}
        ranks = [partition_rank(parts) for parts in sorted(splits) if parts[0] >= 2]
        assert ranks == list(range(1, len(ranks) + 1))


def test_a_code_of_the_paper_can_be_looked_up():
    [scheme] = synth.schemes(family=4, moving=5, paper_code="s4v3/2 k1  p1")
    assert (scheme.paper_code, scheme.code) == ("S4 V3/2 K1 P1", "S4 V3 K1 P2-2-2-2-5")
    [turned] = synth.schemes(family=4, moving=5, tau=3, order="4-2-3-2", contours="3")
    assert turned.paper_code == "S4 V3/2 K3/1 P2"
    assert synth.count("schemes", family=4, moving=5, tau=3, contours="4+3") == 1


def test_wide_inputs():
    counts = synth.count("drives", links="3-5", classes="5,4", inputs="wide", by="links,assur")
    assert counts == {(3, False): 1, (4, False): 14, (5, False): 333}
    assert synth.count("drives", links=4, family=0, classes="5,4,3", inputs="wide") == 45
    assert synth.count("drives", links=5, family=4, inputs="wide") == 0
    assert synth.count("drives", links=5, classes="5,4", by="assur").keys() == {True}


@pytest.mark.parametrize("selectors", [{"links": 5, "dof": 2}, {"links": 4, "dof": "1-3"}], ids=str)
def test_wide_drives_are_those_that_lock_with_nothing_to_spare(selectors):
    def locks(mechanism, inputs):
        weights = [
            (set(links), PAIR_CLASS[kind] - 3 + (links in inputs))
            for links, kind in mechanism.joints
        ]
        return all(
            sum(weight for links, weight in weights if links <= set(part)) <= 3 * (size - 1)
            for size in range(2, mechanism.size + 1)
            for part in combinations(range(mechanism.size), size)
        )

    expected = set()
    for mechanism in synth.mechanisms(classes="5,4", **selectors):
        on_frame = {links: kind for links, kind in mechanism.joints if mechanism.frame in links}
        for inputs in combinations(on_frame, mechanism.dof):
            if "p4" in map(on_frame.get, inputs) and locks(mechanism, inputs):
                expected.add(mechanism.replace(inputs=inputs).id)
    assert sorted(ids("drives", classes="5,4", inputs="wide", **selectors)) == sorted(expected)


def test_symmetry_of_the_eight_link_chains():
    assert synth.count("chains", links=8, by="symmetry") == {1: 2, 2: 6, 4: 2, 8: 4, 12: 1, 16: 1}
    wedges = {"links": 9, "family": 4, "dof": 2, "assortment": "7,0,0,0,0,2"}
    assert synth.count("chains", symmetry="2000-20000", **wedges) == 1  # 2 · 7!


def test_variety_and_freedom():
    whole = {"fractionated": False, "by": "variety"}
    assert synth.count("chains", links=9, dof=2, **whole) == {0: 6, 1: 29}
    assert synth.count("chains", links=10, dof=3, **whole) == {0: 3, 1: 18, 2: 53}
    freedoms = synth.count("chains", links=9, dof=2, by="freedom")
    assert freedoms == {"fractionated": 5, "partial": 29, "total": 6}


def test_parts_of_the_eight_link_chains(tmp_path):
    parts = ["four-bar", "watt", "stephenson"]
    assert [synth.count("chains", links=8, contains=part) for part in parts] == [15, 6, 7]
    assert ids("chains", links=8, without="four-bar") == ["c3n8-n54kbp"]
    path = tmp_path / "two loops, six links.txt"
    path.write_text("a b\nb c\nc d\nd a\na e\ne f\nf b\n")
    assert synth.count("chains", links=8, contains=path) == 6
    assert synth.count("chains", links=8, without=str(path)) == 10


@pytest.mark.parametrize("kind", ["chains", "mechanisms", "drives"])
def test_parts_agree_with_subgraphs(kind):
    def holds(structure, name):
        part = Structure.from_id(name).to_networkx()
        return nx.isomorphism.GraphMatcher(structure.to_networkx(), part).subgraph_is_monomorphic()

    everything = list(synth.structures(kind, links=8))
    wanted = [one.id for one in everything if holds(one, "watt") and not holds(one, "stephenson")]
    assert ids(kind, links=8, contains="four-bar,watt", without=["stephenson"]) == wanted != []


def test_skeletons():
    assert synth.count("skeletons", loops="1-6", by="loops") == {
        1: 1, 2: 1, 3: 4, 4: 17, 5: 118, 6: 1198,
    }  # fmt: skip
    assert [synth.count("skeletons", links=links) for links in (6, 8, 10, 12)] == [1, 4, 15, 97]
    assert set(ids("skeletons", links=12)) < set(ids("skeletons", alpha=5))
    fractionated = ids("skeletons", loops=3, fractionated=True)
    assert sorted(fractionated) == sorted(ids("skeletons", links=13, dof=6, fractionated=True))


def test_skeletons_are_drawn_edge_for_edge(tmp_path):
    for skeleton in [*synth.skeletons(loops="1-3"), *synth.skeletons(loops=3, fractionated=True)]:
        picture = synth.svg(skeleton.id)
        assert picture.count("<circle") == skeleton.vertices
        assert picture.count("<path") == len(skeleton.edges)
    assert synth.atlas("skeletons", tmp_path / "a.html", links=8, by="tau", jobs=1) == 4
    assert all(id in (tmp_path / "a.html").read_text("utf-8") for id in ids("skeletons", links=8))


def test_the_symmetry_of_a_skeleton():
    for skeleton in synth.skeletons(links=13, dof=6):
        graph = nx.MultiGraph(skeleton.edges)
        maps = nx.isomorphism.MultiGraphMatcher(graph, graph).isomorphisms_iter()
        assert skeleton.symmetry == len(list(maps))


@pytest.mark.parametrize(
    ("kind", "selectors", "message"),
    [
        ("chains", {"subtype": 1}, "no meaning for chains"),
        ("chains", {"contains": "wat"}, "did you mean 'watt'"),
        ("chains", {"contains": "watt-1"}, "has a frame, and chains have none; give c3n6"),
        ("chains", {"contains": "watt", "without": "watt"}, "both name"),
        ("chains", {"freedom": "some"}, "total, partial or fractionated"),
        ("chains", {"code": "V3"}, "takes a code like"),
        ("chains", {"skeleton": "k3n4-0"}, "not the id of any skeleton"),
        ("chains", {"loops": 2}, "use --alpha"),
        ("chains", {"seed": 2}, "give --sample"),
        ("chains", {"symmetry": "2-999999999"}, "at most"),
        ("mechanisms", {"chain": "watt-1"}, "its chain is c3n6"),
        ("schemes", {"order": "2-x"}, "takes a cycle"),
        ("drives", {"inputs": "wide"}, "--classes 5,4"),
        ("drives", {"inputs": "frame", "grounded": False}, "give one of the two"),
    ],
)
def test_selectors_without_meaning_are_refused(kind, selectors, message):
    with pytest.raises(InputError, match=message):
        synth.structures(kind, links=8, **selectors)


def test_a_sample_is_uniform():
    drawn = Counter(
        id for seed in range(150) for id in ids("chains", links=10, sample=23, seed=seed)
    )
    assert drawn.total() == 150 * 23
    assert chisquare([drawn[id] for id in ids("chains", links=10)]).pvalue > 0.01


def test_each_subset_is_as_likely_as_another():
    for options in ({}, {"predicate": bool}):
        drawn = (ids("mechanisms", links=6, sample=2, seed=seed, **options) for seed in range(200))
        subsets = Counter(map(frozenset, drawn))
        assert len(subsets) == 10
        assert chisquare(list(subsets.values())).pvalue > 0.01


@pytest.mark.parametrize(
    ("kind", "selectors"),
    [
        *SELECTIONS,
        ("chains", {"links": 12, "tau": 4, "shard": "1/3"}),
        ("mechanisms", {"links": 10, "contour": "5-6"}),
        ("mechanisms", {"links": 7, "family": 4}),
        ("chains", {"links": 8, "family": 4}),
        ("drives", {"links": 10}),
        ("drives", {"links": 6, "chain": "watt", "inputs": "any"}),
    ],
    ids=str,
)
def test_a_sample_can_reach_every_structure(kind, selectors):
    everything = ids(kind, **selectors)
    sample = ids(kind, sample=len(everything) - 1, seed=3, **selectors)
    assert len(set(sample)) == len(sample) == len(everything) - 1
    assert set(sample) < set(everything)


def test_a_sample_depends_on_its_seed_alone():
    sample = ids("chains", links=14, sample=20, seed=5)
    assert [chain.id for chain in synth.chains(links=14, sample=20, seed=5, jobs=3)] == sample
    assert ids("chains", links=14, sample=20, seed=6) != sample
    with pytest.warns(synth.SynthWarning, match="only 2"):
        assert len(ids("chains", links=6, sample=3)) == 2


def test_list_adds_the_fields_that_are_asked_for(cli):
    def first(words):
        return json.loads(cli("list", *words.split(), "--format", "jsonl").out.splitlines()[0])

    assert "symmetry" not in first("chains --links 8")
    assert first("chains --links 8 --symmetry 12")["symmetry"] == 12
    assert first("chains --links 6 --name watt --show variety")["variety"] == 0
    assert first("drives --links 4 --classes 5,4 --inputs wide")["assur"] is False
    assert first("skeletons --loops 2")["edges"] == [[0, 1]] * 3
    everything = first("schemes --links 6 --show all --sample 1")
    assert everything == Structure.from_id(everything["id"]).record(every=True)


def test_graph6_of_a_sample_holds_its_structures(cli):
    lines = cli(
        *["list", "mechanisms", "--links", "10", "--sample", "9", "--format", "graph6"]
    ).out.split()
    read = [Structure.from_networkx(nx.from_graph6_bytes(x.encode()), frame=0) for x in lines]
    assert [structure.id for structure in read] == ids("mechanisms", links=10, sample=9)
