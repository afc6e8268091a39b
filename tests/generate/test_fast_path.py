"""Skeletons and strings against a literal search, against nauty, and its short cuts against plain
listing.
"""

import os
import subprocess
from collections import Counter
from itertools import combinations
from pathlib import Path

import networkx as nx
import pytest

import synth
from synth._ext.sink import Sink
from synth._ext.skeleton_tree import Roots, SkeletonTree
from synth._ext.stage import StopFlag
from synth._ext.tally import Tally
from synth.generate import fast_path
from synth.generate.cases import cases
from synth.generate.listing import batches
from synth.generate.selection import Selection
from synth.generate.work import Order
from synth.structure.sparsity import rigid_part

GENG_CHAINS = Path(__file__).parents[2] / "scripts" / "benchmarks" / "peer" / "geng-chains"


def ids(kind, **selectors):
    return [structure.id for structure in synth.structures(kind, **selectors)]


def graph6_ids(lines, family=3):
    return sorted(
        synth.Structure.from_networkx(nx.from_graph6_bytes(line), family=family).id
        for line in lines.split()
    )


def graph6(kind, **selectors):
    return b"".join(batches(Selection.of(kind, **selectors), Order("graph6")))


@pytest.mark.parametrize(
    ("blocks", "counts"),
    [(1, [1, 4, 17, 118, 1198, 17133]), (99, [3, 15, 111, 1076, 13870])],
    ids=["2-connected", "all"],
)
def test_skeletons_number_as_the_multigraphs_of_minimum_degree_3(blocks, counts):
    assert [
        Roots(SkeletonTree(loops, blocks)).count for loops in range(2, 2 + len(counts))
    ] == counts


@pytest.mark.parametrize("family", [0, 1, 2, 3])
def test_every_graph_of_up_to_seven_links_is_judged_as_the_definition_says(family):
    freedoms = 6 - family

    def mobility(graph, links):
        return freedoms * (len(links) - 1) - (freedoms - 1) * sum(
            a in links and b in links for a, b in graph.edges
        )

    literal = {"chains": set(), "trusses": set()}
    for graph in nx.graph_atlas_g()[3:]:
        if (
            mobility(graph, graph) >= 0
            and nx.is_connected(graph)
            and min(dict(graph.degree).values()) > 1
        ):
            parts = (links for size in range(2, len(graph)) for links in combinations(graph, size))
            if all(mobility(graph, links) >= 1 for links in parts):
                structure = synth.Structure.from_networkx(graph, family=family)
                literal[structure.kind].add(structure.id)
    assert sorted(ids("chains", links="3-7", dof="1-9", family=family)) == sorted(literal["chains"])
    assert sorted(ids("trusses", links="3-7", family=family)) == sorted(literal["trusses"])


@pytest.mark.parametrize(
    ("links", "dof", "family"),
    [
        (12, 1, 3),
        (11, 0, 3),
        (11, 2, 3),
        (12, 3, 3),
        (12, 5, 3),
        (12, 2, 2),
        (13, 0, 2),
        (12, 1, 0),
    ],
)
def test_the_same_graphs_as_geng(require, links, dof, family):
    has_peer = os.name == "posix" and Path("/usr/share/nauty/geng.c").exists()
    require(has_peer, "a POSIX shell and nauty's source (Debian: libnauty2-dev)")
    theirs = subprocess.run(
        [GENG_CHAINS, str(links), str(dof), str(family), "-q"], capture_output=True, check=True
    ).stdout
    ours = graph6("chains" if dof else "trusses", links=links, dof=dof, family=family)
    assert graph6_ids(ours, family) == graph6_ids(theirs, family) != []


SIZES = [
    ("chains", {"links": "4-12"}),
    ("chains", {"links": "5-12", "dof": "2-9"}),
    ("mechanisms", {"links": "2-12"}),
    ("mechanisms", {"links": "5-11", "dof": "2-8"}),
    ("mechanisms", {"links": "13-14", "dof": "6-9"}),
    ("trusses", {"links": "3-11"}),
    ("groups", {"links": "2-10"}),
    ("groups", {"links": "3-15", "family": "0-2", "shard": "1/3"}),
    ("mechanisms", {"links": "5-14", "family": "0-2", "dof": "1-4"}),
    ("mechanisms", {"links": 24, "dof": "17-21", "shard": "0/4"}),
]


@pytest.mark.parametrize("vectors", list(fast_path.VECTORS))
@pytest.mark.parametrize(("kind", "selectors"), SIZES, ids=str)
def test_burnside_counts_what_is_listed(monkeypatch, vectors, kind, selectors):
    if vectors not in fast_path.usable_vectors():
        pytest.skip(f"this processor has no {vectors}")
    monkeypatch.setenv("SYNTH_VECTORS", vectors)
    fields = ("links", "dof", "tau", "assortment", "planar", "fractionated")
    # Asking for all the contours makes the kernel list, and classify each structure on its own.
    listed = Counter()
    for values, count in synth.count(kind, by=[*fields, "contours"], **selectors).items():
        listed[values[:-1]] += count
    assert synth.count(kind, by=fields, **selectors) == listed
    assert graph6(kind, **selectors).count(b"\n") == listed.total() > 0


@pytest.mark.parametrize(
    "selectors", [{"links": 10}, {"links": 11, "dof": 4}, {"links": 24, "dof": 19}], ids=str
)
def test_graph6_spells_the_listed_chains(selectors):
    assert graph6_ids(graph6("chains", **selectors)) == sorted(set(ids("chains", **selectors)))


@pytest.mark.parametrize("tail", [0, 1, 4, 7])
def test_the_length_of_the_tail_changes_nothing(monkeypatch, tail):
    monkeypatch.setattr(fast_path, "_tail_edges", lambda *_: tail)
    for selection, expected in [
        (Selection.of("mechanisms", links=12), 75397),
        (Selection.of("chains", links=12, dof=3), 2422),
    ]:
        source = fast_path.FastPath(*cases(selection))
        tally = Tally(0, lambda **_: True)
        source.runner(Sink(tally, StopFlag()), tally, "tally")(range(source.atoms))
        assert sum(count for _, count in tally.settle()) == expected


@pytest.mark.parametrize(
    ("links", "dof", "roots", "expected"), [(12, 1, 3, 6856), (12, 3, 2, 2422), (13, 0, 4, 20_437)]
)
@pytest.mark.parametrize("slices", [2, 31])
def test_slices_share_out_the_children_of_each_root(links, dof, roots, expected, slices):
    kind = {"kind": "chains", "dof": dof} if dof else {"kind": "trusses"}
    source = fast_path.FastPath(*cases(Selection.of(links=links, **kind)))
    source.roots, source.slices = Roots(source._tree(roots, track_planarity=True)), slices
    tally = Tally(0, lambda **_: True)
    for shard in range(3):
        source.runner(Sink(tally, StopFlag()), tally, "tally")(
            range(shard, source.roots.count * slices, 3)
        )
    assert sum(count for _, count in tally.settle()) == expected


def test_a_count_past_2_to_the_32():
    by_tau = synth.count("mechanisms", links=18, by="tau", shard="0/5")
    chains = synth.count("chains", links=18, shard="0/5")
    # Few chains of this size have a symmetry, so nearly all have 18 inversions.
    assert 2**32 < 17 * chains < sum(by_tau.values()) < 18 * chains


@pytest.mark.parametrize(
    ("kind", "links"), [("chains", 24), ("mechanisms", 24), ("trusses", 23), ("groups", 24)]
)
def test_structures_at_the_limit_of_size_are_sound(kind, links):
    for shard in ("0/1", "1/2"):
        found = list(synth.structures(kind, links=links, shard=shard, limit=30))
        assert len({structure.id for structure in found}) == 30
        for structure in found:
            fresh = synth.Structure.from_id(structure.id)
            assert (fresh.kind, fresh.links) == (kind, links)
            assert len(rigid_part(fresh) or ()) == (0 if fresh.dof else fresh.size)
