import contextlib
import pickle
import random
import re

import networkx as nx
import pytest
from hypothesis import given
from hypothesis import strategies as st

import synth
from synth import InputError, Joint, Structure
from synth.structure.ids import ALPHABET

FOUR_BAR = [(0, 1), (1, 2), (2, 3), (3, 0)]
STEPHENSON = [(0, 1), (1, 2), (2, 3), (3, 0), (1, 4), (4, 5), (5, 3)]
WEDGE = [(0, 1), (1, 2), (2, 0), (1, 3), (3, 0)]

# These never change: users have stored and published them.
GOLDEN = {
    "m3n2-g": Structure([(0, 1)], frame=0),
    "c3n4-mk": Structure(FOUR_BAR),
    "c3n6-mmt6": Structure(STEPHENSON),
    "m3n6-mjke": Structure(STEPHENSON, frame=4),
    "d3n6-q94xg-c": Structure(STEPHENSON, frame=1, inputs=[(1, 4)]),
    "m3n4-mk-h": Structure([(0, 1), (1, 2), (2, 3), (3, 0, "P")], frame=0),
    "t3n3-mr": Structure([(0, 1), (1, 2), (2, 0)]),
    "g3n2-mr": Structure([(0, 1), (1, 2), (2, 0)], frame=0),
    "g3n1-p-9": Structure([(0, 1), (0, 1, "p4")], frame=0),
    "c0n4-mk-jnkm": Structure([(0, 1, "p4"), (1, 2, "p3"), (2, 3, "p2"), (3, 0, "p1")], family=0),
    "d3n6-mjk9k-bnxsg": Structure(
        [(0, 1), (1, 2, 4), (2, 3), (3, 0), (4, 5), (5, 0)], frame=2, inputs=[(1, 4)]
    ),
    "c4n4-n6w": Structure(WEDGE, family=4),
    "s4n4-n6c-0": Structure(
        WEDGE, family=4, frame=0, embedding=[(0, 2, 4), (0, 3, 1), (1, 2), (3, 4)]
    ),
    "e3n4-mmvg-bvbbvg": Structure([(0, 1, 2), (0, 3), (1, 3, "G"), (2, 3, "G")]),
    "c3n10-n5556q3776": Structure.from_networkx(nx.petersen_graph()),
    "m3n40-n556zaeae9t9t9t9t9t9t9t9t9t9t9t9t9t9qjer": Structure.from_networkx(
        nx.circular_ladder_graph(20), frame=0
    ),
}
SAMPLES = [
    {"selectors": selectors, "kind": kind}
    for kind, selectors in [
        ("chains", {"links": 8}),
        ("chains", {"links": 9, "dof": 2}),
        ("chains", {"links": 4, "family": 0, "classes": "1-5"}),
        ("mechanisms", {"links": 6, "sliders": "any", "compound": "any"}),
        ("drives", {"links": 6, "inputs": "any", "compound": "any"}),
        ("trusses", {"links": 9}),
        ("groups", {"links": 3, "classes": "5,4"}),
        ("schemes", {"family": 4, "moving": 5}),
        ("schemes", {"links": 6, "sliders": 1}),
        ("gear-trains", {"links": 6}),
    ]
]


def shuffled(structure, rng):
    link = rng.sample(range(structure.size), structure.size)
    order = rng.sample(range(len(structure.joints)), len(structure.joints))
    mirror = rng.choice([1, -1])
    embedding = None
    if structure.embedding:
        turned = [
            [order.index(joint) for joint in rotation[::mirror]] for rotation in structure.embedding
        ]
        embedding = [turned[link.index(new)] for new in range(structure.size)]
    return Structure(
        [
            Joint(
                tuple(link[a] for a in structure.joints[at].links[::mirror]),
                structure.joints[at].type,
            )
            for at in order
        ],
        family=structure.family,
        frame=None if structure.frame is None else link[structure.frame],
        inputs=[(link[b], link[a]) for a, b in structure.inputs],
        embedding=embedding,
    )


@pytest.mark.parametrize("id", GOLDEN)
def test_golden_ids(id):
    assert GOLDEN[id].id == id
    assert Structure.from_id(id.upper()).id == id


@pytest.mark.parametrize("sample", SAMPLES, ids=str)
def test_ids_ignore_the_numbering_and_spell_the_whole_structure(sample):
    rng = random.Random(0)
    for structure in synth.structures(sample["kind"], **sample["selectors"]):
        assert re.fullmatch(r"[a-z][a-z0-9-]*[a-z0-9]", structure.id)
        other = shuffled(structure, rng)
        assert (other.id, other.kind, other.code) == (structure.id, sample["kind"], structure.code)
        assert other.canonical() == structure == Structure.from_id(structure.id)


def test_ids_are_equal_exactly_for_the_isomorphic_graphs_of_the_atlas():
    graphs = [graph for graph in nx.graph_atlas_g()[2:] if nx.is_connected(graph)]
    structures = [Structure.from_networkx(graph) for graph in graphs]
    assert len({structure.id for structure in structures}) == len(graphs) == 995
    rng = random.Random(1)
    assert all(shuffled(structure, rng).id == structure.id for structure in structures)


@pytest.mark.parametrize(
    "graph",
    [
        nx.cycle_graph(1000),
        nx.star_graph(200),
        nx.complete_graph(60),
        nx.complete_bipartite_graph(2, 198),
        nx.grid_2d_graph(14, 14, periodic=True),
        nx.hypercube_graph(7),
        nx.random_regular_graph(3, 200, 1),
        nx.windmill_graph(60, 4),
        nx.Graph(nx.paley_graph(101)),
    ],
    ids=str,
)
def test_large_and_symmetric_structures(graph):
    structure = Structure.from_networkx(graph)
    assert shuffled(structure, random.Random(2)).id == structure.id
    assert sorted(Structure.from_id(structure.id)._degrees) == sorted(
        degree for _, degree in graph.degree
    )


@given(
    st.sampled_from(sorted(GOLDEN)),
    st.integers(0, 30),
    st.text(ALPHABET + "-i é", max_size=3),
    st.integers(0, 2),
)
def test_a_mistyped_id_is_refused_or_is_another_id(id, at, text, cut):
    typed = id[:at] + text + id[at + cut :]
    with contextlib.suppress(InputError):
        assert Structure.from_id(typed).id == typed.strip()


@pytest.mark.parametrize(
    "text",
    [
        "",
        "c3n4",
        "c3n5-mk",
        "t3n4-mk",
        "c3n4-mk0",
        "c3n4-mk-0",
        "c9n4-mk",
        "c3n4-" + "n" * 10**5,
        None,
    ],
)
def test_what_is_no_id(text):
    with pytest.raises(InputError, match="is not an id"):
        Structure.from_id(text)


def test_fields_of_a_six_bar():
    record = Structure(STEPHENSON, frame=0).record()
    assert {
        key: record[key]
        for key in ("kind", "dof", "tau", "outputs", "contours", "assortment", "code")
    } == {
        "kind": "mechanisms",
        "dof": 1,
        "tau": 3,
        "outputs": 2,
        "contours": [5],
        "assortment": [4, 2],
        "code": "S3 V3 K5/1",
    }
    assert record["chain"] == Structure(STEPHENSON).id
    assert "inputs" not in record


@pytest.mark.parametrize(
    ("joints", "marks", "message"),
    [
        ([], {}, "at least one pair"),
        ([(0, 0)], {}, "with itself"),
        ([(0, 1), (2, 3)], {}, "disconnected"),
        ([(1, 2)], {}, "disconnected"),
        ([(0, 1.5)], {}, "whole number"),
        ([3], {}, "is no joint"),
        ([(0, 1, "Q")], {}, "unknown type"),
        ([(0, 1, "p3")], {}, "family 3 has no such pairs"),
        ([(0, 1, 2, "P")], {}, "only a hinge"),
        ([(0, 1000)], {}, "1000 links at most"),
        (FOUR_BAR, {"family": 5}, "no family 5"),
        (FOUR_BAR, {"frame": 4}, "links 0 to 3"),
        (FOUR_BAR, {"inputs": [(0, 1)]}, "need a frame"),
        (FOUR_BAR, {"frame": 0, "inputs": [(0, 2)]}, "not a class-5 pair"),
        (FOUR_BAR, {"frame": 0, "inputs": [(0, 1), (1, 0)]}, "twice"),
        (FOUR_BAR, {"frame": 0, "embedding": [[0], [1], [2], [3]]}, "all its joints"),
        (FOUR_BAR, {"names": "aabb"}, "different names"),
    ],
)
def test_bad_structures_are_refused(joints, marks, message):
    with pytest.raises(InputError, match=message):
        Structure(joints, **marks)


def test_a_structure_is_an_immutable_value():
    structure = Structure(STEPHENSON, frame=4, names="abcdef")
    with pytest.raises(AttributeError):
        structure.frame = 1
    assert pickle.loads(pickle.dumps(structure)) == structure
    assert len({structure, structure.replace(), structure.replace(frame=1)}) == 2
    canonical = structure.canonical()
    assert canonical.names[0] == "e"
    named = [
        {frozenset(one.names[link] for link in edge) for edge in one.edges}
        for one in (structure, canonical)
    ]
    assert named[0] == named[1]


@pytest.mark.parametrize("id", GOLDEN)
def test_networkx_and_igraph_keep_everything(id):
    structure = Structure.from_id(id)
    assert Structure.from_networkx(structure.to_networkx()) == structure
    assert Structure.from_igraph(structure.to_igraph()) == structure


def test_a_networkx_graph_brings_its_names():
    structure = Structure.from_networkx(
        nx.cycle_graph(["base", "crank", "rod", "rocker"]), frame="base", inputs=[("base", "crank")]
    )
    assert (structure.kind, structure.names[structure.frame]) == ("drives", "base")
