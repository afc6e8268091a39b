"""Ids and `compare` agree with igraph on which structures are the same."""

import itertools
import json
import random
from pathlib import Path

import igraph
import networkx as nx
import pytest
from hypothesis import given
from hypothesis import strategies as st

import synth
from synth import InputError

DATA = Path(__file__).parents[1] / "data"
EXAMPLES = Path(__file__).parents[2] / "examples"
FOUR_BAR = "a b\nb c\nc d\nd a\n"


def shuffled(pairs, draw):
    """The same structure as a file with other names, in another order."""
    links = sorted({link for pair in pairs for link in pair[:2]})
    names = dict(zip(links, draw.sample(range(10 * len(links)), len(links)), strict=True))
    rows = [[*draw.sample([names[a], names[b]], 2), *kind] for a, b, *kind in pairs]
    return draw.sample(rows, len(rows))


def id_of(pairs):
    return next(synth.identify(pairs, fields=["id"]))["id"]


def pairs_of(graph):
    return list(nx.convert_node_labels_to_integers(graph).edges)


def shrikhande():
    steps = [(1, 0), (0, 1), (1, 1)]
    return nx.Graph(
        ((x, y), ((x + a) % 4, (y + b) % 4)) for x in range(4) for y in range(4) for a, b in steps
    )


def chang(switched):
    """Three of the four strongly regular graphs (28, 12, 6, 4) come from the fourth by Seidel
    switching.
    """
    cells = list(map(frozenset, itertools.combinations(range(8), 2)))
    side = set(map(frozenset, switched))
    return nx.Graph(
        (a, b)
        for a, b in itertools.combinations(cells, 2)
        if bool(a & b) != ((a in side) != (b in side))
    )


def cfi(base, twisted):
    """The pair of Cai, Fürer and Immerman, which no refinement of colours tells apart."""
    graph = nx.Graph()
    for node in base:
        for bits in itertools.product((0, 1), repeat=len(base[node])):
            if sum(bits) % 2 == 0:
                graph.add_edges_from(
                    ((node, bits), (node, near, bit))
                    for near, bit in zip(base[node], bits, strict=True)
                )
    for at, (a, b) in enumerate(base.edges):
        graph.add_edges_from(((a, b, bit), (b, a, bit ^ (twisted and at == 0))) for bit in (0, 1))
    return graph


def ring(*links):
    return list(zip(links, links[1:] + links[:1], strict=True))


def petersen(size, step):
    inner = [(size + at, size + (at + step) % size) for at in range(size)]
    return nx.Graph([*ring(*range(size)), *inner, *((at, size + at) for at in range(size))])


FAMILIES = {
    "cubic": [nx.random_regular_graph(3, 10, seed) for seed in range(40)],
    "quartic": [nx.random_regular_graph(4, 9, seed) for seed in range(30)],
    "circulant": [
        nx.circulant_graph(16, steps) for steps in itertools.combinations(range(1, 9), 2)
    ],
    "petersen": [petersen(13, step) for step in range(1, 7)],
    "strongly regular": [
        shrikhande(),
        nx.line_graph(nx.complete_bipartite_graph(4, 4)),
        *map(
            chang,
            (
                [],
                [(0, 1), (2, 3), (4, 5), (6, 7)],
                ring(*range(8)),
                ring(0, 1, 2) + ring(3, 4, 5, 6, 7),
            ),
        ),
    ],
    "cfi": [
        cfi(base, twisted)
        for base in (nx.complete_graph(4), nx.petersen_graph())
        for twisted in (False, True)
    ],
    "symmetric": [
        nx.hypercube_graph(4),
        nx.grid_2d_graph(4, 4, periodic=True),
        nx.hypercube_graph(7),
        nx.complete_graph(30),
        nx.complete_bipartite_graph(2, 198),
        nx.cycle_graph(200),
        nx.star_graph(199),
        nx.balanced_tree(3, 4),
        nx.dodecahedral_graph(),
        nx.desargues_graph(),
        nx.hoffman_singleton_graph(),
    ],
}


@pytest.mark.parametrize("family", FAMILIES)
def test_ids_agree_with_igraph_on_hard_graphs(family):
    draw = random.Random(0)
    graphs = [pairs_of(graph) for graph in FAMILIES[family] if nx.is_connected(graph)]
    ids = [id_of(pairs) for pairs in graphs]
    assert [id_of(shuffled(pairs, draw)) for pairs in graphs] == ids
    for (a, id_a), (b, id_b) in itertools.combinations(
        zip(map(igraph.Graph, graphs), ids, strict=True), 2
    ):
        assert (id_a == id_b) == a.isomorphic(b)


@st.composite
def two_typings(draw):
    graph = pairs_of(
        draw(
            st.sampled_from(
                [nx.cycle_graph(6), nx.cubical_graph(), nx.complete_bipartite_graph(2, 4)]
            )
        )
    )
    types = ["P", "p4", *draw(st.sampled_from([["R"], ["P"]])), *["R"] * (len(graph) - 3)]
    return [
        [(*pair, kind) for pair, kind in zip(graph, draw(st.permutations(types)), strict=True)]
        for _ in "ab"
    ]


@given(two_typings(), st.randoms(use_true_random=False))
def test_compare_agrees_with_igraph_and_its_mapping_holds(typings, draw):
    graphs = [igraph.Graph([pair[:2] for pair in pairs]) for pairs in typings]
    colours = [[len(kind) + (kind == "R") * 2 for *_, kind in pairs] for pairs in typings]
    same = graphs[0].isomorphic_vf2(graphs[1], edge_color1=colours[0], edge_color2=colours[1])
    first = typings[0]
    for second, expected in ((shuffled(typings[1], draw), same), (shuffled(first, draw), True)):
        result = synth.compare(first, second)
        assert result["same"] == expected == (result["reason"] is None)
        if expected:
            mapped = {
                (frozenset(result["mapping"][link] for link in pair[:2]), pair[2]) for pair in first
            }
            assert mapped == {(frozenset(pair[:2]), pair[2]) for pair in second}


@pytest.mark.parametrize(
    ("first", "second", "options", "reason"),
    [
        (FOUR_BAR, "1 2\n2 3\n3 1", {}, "number of links is 4 in the first and 3"),
        (FOUR_BAR, FOUR_BAR + "a c", {}, "number of pairs is 4 in the first and 5"),
        (FOUR_BAR, "a b P\nb c\nc d\nd a", {}, "pairs of type R is 4 in the first and 3"),
        (FOUR_BAR, "a b\nb c\nc a\nd a", {}, "ternary links is 0 in the first and 1"),
        (FOUR_BAR, "a b c R\nc d\nd a", {}, "hinges that join 3 links"),
        (
            FOUR_BAR,
            '{"edges": [[0, 1], [1, 2], [2, 3], [3, 0]], "family": 0}',
            {},
            "family is 3 in the first and 0",
        ),
        ("a b P\nb c P\nc d\nd a", "a b P\nb c\nc d P\nd a", {}, "types are in different places"),
        (FOUR_BAR, FOUR_BAR, {"other_frame": "a"}, "same chain, but only the second has a frame"),
        ("a b P\nb c\nc d\nd a",) * 2
        + ({"frame": "a", "other_frame": "c"}, "one frame to the other"),
        ("a b P\nb c\nc d\nd a",) * 2
        + ({"frame": "a", "inputs": ["b"], "other_inputs": ["d"]}, "different pairs"),
    ],
)
def test_reasons(first, second, options, reason):
    result = synth.compare(first.encode(), second.encode(), **options)
    assert (result["same"], result["mapping"]) == (False, None) and reason in result["reason"]


def test_graphs_that_no_count_tells_apart():
    assert (
        "ids differ" in synth.compare(*map(pairs_of, FAMILIES["strongly regular"][3:5]))["reason"]
    )


def test_the_mapping_keeps_the_frame_unless_told_not_to():
    text = b"a b P\nb c\nc d\nd a"
    assert synth.compare(text, text, frame="a", other_frame="b")["mapping"] == {
        "a": "b",
        "b": "a",
        "c": "d",
        "d": "c",
    }
    assert synth.compare(text, text, frame="a", other_frame="c", as_chains=True)["same"]


def test_command(cli):
    watt_and_stephenson = cli("compare", DATA / "two-six-bars.txt")
    assert (
        watt_and_stephenson.code == 0
        and "ternary and ternary links is 1 in the first and 0" in watt_and_stephenson.out
    )
    files = EXAMPLES / "stephenson.csv", EXAMPLES / "stephenson-matrix.txt"
    assert json.loads(cli("compare", *files, "--format", "json").out) == synth.compare(*files)
    assert cli("compare", *files).out.startswith("The same")


def test_wrong_numbers_of_structures():
    with pytest.raises(InputError, match="only one structure"):
        synth.compare(FOUR_BAR.encode())
    with pytest.raises(InputError, match="several structures"):
        synth.compare(FOUR_BAR.encode(), DATA / "two-six-bars.txt")
    with pytest.raises(InputError, match="only once"):
        synth.compare("-", "-")
