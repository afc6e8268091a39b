"""The kernels that every structure passes through, against literal versions and other libraries."""

import random

import igraph
import networkx as nx
import pytest
from literal_labelling import canonical_edges, relabelled

from synth import Structure
from synth._ext.canon import label
from synth._ext.graph import Graph
from synth._ext.identifier import decode, encode


def connected_graphs(seed, count, most):
    rng = random.Random(seed)
    while count:
        n = rng.randint(2, most)
        if rng.random() < 0.3 and n > 4:
            graph = nx.random_regular_graph(rng.choice([2, 4] if n % 2 else [2, 3, 4]), n, rng)
        else:
            graph = nx.gnm_random_graph(n, rng.randint(n - 1, 2 * n + 2), rng)
        if nx.is_connected(graph):
            count -= 1
            yield graph


SYMMETRIC = {
    "petersen": nx.petersen_graph(),
    "cube": nx.hypercube_graph(3),
    "K3,4": nx.complete_bipartite_graph(3, 4),
    "frucht": nx.frucht_graph(),
    "heawood": nx.heawood_graph(),
    "tree": nx.balanced_tree(2, 3),
    "prism": nx.circular_ladder_graph(6),
}


@pytest.mark.parametrize(
    "vectors", ["portable", "avx2", "avx512"]
)  # a processor that lacks one takes a narrower
def test_the_canonical_order_is_the_one_that_the_docs_define(monkeypatch, vectors):
    monkeypatch.setenv("SYNTH_VECTORS", vectors)
    rng = random.Random(1)
    larger = [nx.connected_watts_strogatz_graph(n, 4, 0.3, seed=n) for n in range(14, 36)]
    graphs = [
        *connected_graphs(1, 150, 8),
        *larger,
        *map(nx.convert_node_labels_to_integers, SYMMETRIC.values()),
    ]
    for graph in (graph for graph in graphs if nx.density(graph) < 0.9 or len(graph) < 6):
        marked = rng.random() < 0.5
        edges = [(a, b, rng.choice([0, 0, 0, 1, 2]) if marked else 0) for a, b in graph.edges]
        frame = rng.choice([-1, 0])
        rank, _, _ = label(Graph.of(len(graph), edges, frame=frame))
        assert relabelled(edges, rank) == canonical_edges(
            [node != frame for node in range(len(graph))], edges
        )


def test_nodes_are_numbered_breadth_first_in_the_canonical_order():
    for graph in connected_graphs(5, 200, 40):
        kernel = Graph.of(len(graph), [(a, b, 0) for a, b in graph.edges])
        rank = label(kernel)[0]
        met = nx.bfs_edges(
            graph,
            rank.index(0),
            sort_neighbors=lambda nodes, rank=rank: sorted(nodes, key=rank.__getitem__),
        )
        order = [rank.index(0), *(node for _, node in met)]
        pairs, labels, number = encode(kernel)
        assert number == [order.index(node) for node in range(len(graph))]
        assert decode(pairs.encode(), labels.encode())[1] == relabelled(
            [(a, b, 0) for a, b in graph.edges], number
        )


def test_orbits_and_generators_agree_with_igraph():
    for graph in connected_graphs(2, 300, 14):
        _, orbits, generators = label(Graph.of(len(graph), [(a, b, 0) for a, b in graph.edges]))
        theirs = igraph.Graph(len(graph), list(graph.edges)).automorphism_group()
        joined = nx.Graph([(v, image[v]) for image in [range(len(graph)), *theirs] for v in graph])
        assert orbits == [min(nx.node_connected_component(joined, v)) for v in range(len(graph))]
        assert all(
            graph.has_edge(image[a], image[b]) for image in generators for a, b in graph.edges
        )


def test_planarity_and_cut_vertices_agree_with_networkx():
    seen = set()
    for graph in connected_graphs(3, 1500, 16):
        structure = Structure.from_networkx(graph)
        found = structure.planar, structure.fractionated
        assert found == (nx.is_planar(graph), any(True for _ in nx.articulation_points(graph)))
        seen.add(found)
    assert len(seen) == 4


@pytest.mark.parametrize("frame", [None, 0])
def test_contours_are_a_minimum_cycle_basis(frame):
    for graph in connected_graphs(4, 80, 11):
        moving = graph.subgraph(node for node in graph if node != frame).copy()
        assert Structure.from_networkx(graph, frame=frame).contours == tuple(
            sorted(map(len, nx.minimum_cycle_basis(moving)))
        )


def test_a_compound_hinge_closes_no_contour_of_its_own():
    structure = Structure([(0, 1, 2), (1, 3), (3, 4), (4, 0), (2, 5), (5, 4)])
    assert (structure.contours, structure.compound, structure.p5, structure.tau) == (
        (4, 4),
        1,
        7,
        3,
    )
