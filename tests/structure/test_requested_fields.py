"""Symmetry, subtype, variety, skeleton, parts and the matrices, against their definitions."""

import math
import random
from collections import Counter
from itertools import combinations

import literal_fields as literal
import networkx as nx
import numpy as np
import pytest

import synth
from synth import InputError, Skeleton, Structure

SELECTIONS = [
    ("chains", {"links": 7, "dof": 2}),
    ("chains", {"links": 6, "compound": "any", "sliders": "0-1"}),
    ("chains", {"links": 6, "family": 4, "dof": "1-3"}),
    ("chains", {"links": 5, "family": 1, "classes": "5,3", "dof": "2-4"}),
    ("mechanisms", {"links": 7, "dof": 2, "compound": "any"}),
    ("mechanisms", {"links": "2-6", "family": 4, "dof": "1-2"}),
    ("drives", {"links": 5, "classes": "5,4", "dof": "1-2", "inputs": "any", "assur": "any"}),
    ("groups", {"links": "1-4", "classes": "5,4"}),
    ("trusses", {"links": 7}),
    ("schemes", {"links": "2-6", "family": 4, "dof": "1-2"}),
    ("gear-trains", {"links": 5, "dof": "1-2"}),
]


def some(kind, selectors, size=12):
    everything = list(synth.structures(kind, jobs=1, **selectors))
    return random.Random(1).sample(everything, min(size, len(everything)))


def random_structure(seed):
    """Any connected graph: open, rigid or over-constrained, with compound hinges and types."""
    draw = random.Random(seed)
    size = draw.randint(2, 7)
    joints = [(draw.randrange(link), link) for link in range(1, size)]
    for _ in range(draw.randint(0, 5)):
        links = draw.sample(range(size), min(size, draw.choice([2, 2, 2, 3])))
        if all(len(set(links) & set(joint)) < 2 for joint in joints):
            joints.append((*links, draw.choice(["R", "P", "p4"]) if len(links) == 2 else "R"))
    return Structure(joints, family=draw.choice([0, 3, 3]), frame=draw.choice([None, 0]))


def check_against_definitions(structure):
    assert structure.symmetry == literal.symmetry(structure), structure
    assert structure.connectivity == literal.connectivity(structure), structure
    if structure.frame is not None:
        assert structure.subtype == literal.subtype(structure), structure
    if structure.variety is not None:
        assert structure.variety == literal.variety(structure), structure


@pytest.mark.parametrize(("kind", "selectors"), SELECTIONS, ids=str)
def test_listed_structures_meet_the_definitions(kind, selectors):
    for structure in some(kind, selectors):
        check_against_definitions(structure)
        if structure.size > 2:
            contracted = nx.MultiGraph(Skeleton.from_id(structure.skeleton).edges)
            assert nx.is_isomorphic(contracted, literal.skeleton(structure)), structure


def test_any_structure_meets_the_definitions():
    for seed in range(80):
        check_against_definitions(random_structure(seed))


def test_parts_are_found_as_by_trying_every_map():
    rrrp = Structure([(0, 1), (1, 2), (2, 3), (3, 0, "P")])
    parts = [
        *map(Structure.from_id, ["four-bar", "dyad", "slider-crank"]),
        rrrp,
        rrrp.replace(frame=1, inputs=[(1, 0)]),
        Structure([(0, 1), (1, 2), (2, 0)]),
        Structure([(0, 1, 2), (2, 3), (3, 4), (4, 0)]),
        Structure([(0, 1), (1, 2, "p4")], frame=1),
    ]
    hosts = [random_structure(seed) for seed in range(25)]
    hosts += some("drives", {"links": 6, "sliders": 1, "compound": "any"}, 25)
    hosts += some("mechanisms", {"links": 5, "classes": "5,4"})
    for part in parts:
        found = [host.contains(part) for host in hosts]
        assert found == [literal.contains(host, part) for host in hosts], part
        assert set(found) == {True, False}, part


def test_the_polynomial_is_that_of_the_adjacency_matrix():
    for structure in map(random_structure, range(30)):
        matrix = np.zeros((structure.size, structure.size))
        for links, _ in structure.joints:
            for a, b in combinations(links, 2):
                matrix[a, b] = matrix[b, a] = 1
        assert structure.polynomial == tuple(np.rint(np.poly(matrix)))


def test_two_pairs_of_ten_link_chains_share_their_polynomial():
    shared = Counter(chain.polynomial for chain in synth.chains(links=10))
    assert Counter(shared.values()) == {1: 226, 2: 2}


def test_roles_lower_the_symmetry():
    four_bar = Structure.from_id("four-bar")
    a, b = four_bar.edges[0]
    roles = [{"crank": a}, {"crank": a, "rod": b}, {"spring": [(a, b)]}, {"any": [0, 1, 2, 3]}]
    assert [four_bar.replace(roles=given).symmetry for given in roles] == [2, 1, 2, 8]


def test_a_symmetry_beyond_64_bits():
    assert Structure([(a, b) for a in (0, 1) for b in range(2, 27)]).symmetry == 2 * math.factorial(
        25
    )


def test_a_large_structure_has_its_fields_but_no_matrices():
    ring = Structure([(link, (link + 1) % 150) for link in range(150)], frame=0)
    record = synth.show(ring)
    assert (record["symmetry"], record["variety"], record["subtype"]) == (2, 0, 1)
    assert "connectivity" not in record
    with pytest.raises(InputError, match="limited to 64 links"):
        ring.contains("four-bar")


def test_show_gives_the_matrices():
    record = synth.show("watt")
    assert record["polynomial"] == [1, 0, -7, 0, 7, 0, -1]
    assert record["connectivity"] == [[int(a != b) for b in range(6)] for a in range(6)]


def test_skeletons_of_open_chains():
    assert Structure([(0, 1), (1, 2)]).skeleton is None
    tailed = Structure([(0, 1), (1, 2), (2, 3), (3, 0), (3, 4), (4, 5)])
    assert tailed.skeleton == Structure.from_id("four-bar").skeleton
    assert Skeleton.from_id(tailed.skeleton).edges == ((0, 0),)


def test_a_slip_in_the_id_of_a_skeleton_is_caught():
    known = {skeleton.id for skeleton in synth.skeletons(loops="1-4", fractionated="yes")}
    known |= {skeleton.id for skeleton in synth.skeletons(loops="1-4")}
    for id in sorted(known)[::9]:
        for slip in {id[:-1] + letter for letter in "0159dmz"} | {id + "0", id[:-1]}:
            if slip not in known and not slip.endswith("-"):
                with pytest.raises(InputError):
                    Skeleton.from_id(slip)


def test_identify_gives_the_matrices_in_the_numbering_of_the_source():
    # A four-bar 0-1-2-3, and three links in series from 0 to 2.
    pairs = [(0, 1), (1, 2), (2, 3), (3, 0), (0, 4), (4, 5), (5, 6), (6, 2)]
    [record] = synth.identify(pairs)
    assert record["connectivity"] == list(map(list, literal.connectivity(Structure(pairs))))
    assert (record["variety"], record["freedom"], record["symmetry"]) == (1, "partial", 4)
    [record] = synth.identify(pairs, fields="polynomial")
    assert record == {"polynomial": list(Structure(pairs).polynomial)}
