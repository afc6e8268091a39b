import random
from itertools import product

import literal_classes as literal
import networkx as nx
import pytest

from synth import Structure, SynthWarning
from synth._ext import motions
from synth.structure import rank, sparsity

MIXES = [
    (3, ("R",), 0.0),
    (3, ("R",), 0.4),
    (3, ("R", "R", "p4"), 0.2),
    (4, ("P",), 0.0),
    (2, ("R", "p4", "p3"), 0.0),
    (1, ("R", "R", "p2"), 0.0),
    (0, ("R", "p4", "p3", "p2", "p1"), 0.0),
]
FOUR_BAR = [(0, 1), (1, 2), (2, 3), (3, 0)]


def labelled(edges, types, **marks):
    return Structure([(*edge, kind) for edge, kind in zip(edges, types, strict=True)], **marks)


@pytest.mark.parametrize(("family", "types", "compound"), MIXES)
def test_parts_agree_with_a_look_at_every_set(family, types, compound):
    rng = random.Random(family)
    for _ in range(60):
        structure = literal.random_structure(rng, rng.randint(2, 8), family, types, compound)
        mobility = {
            frozenset(s): literal.formula_mobility(structure, s)
            for s in literal.subsets(range(structure.size))
        }
        rigid = [part for part, value in mobility.items() if value <= 0]
        part = sparsity.rigid_part(structure)
        assert sparsity.is_degenerate(structure) == bool(rigid) == (part is not None)
        if part:
            assert mobility[frozenset(part)] <= 0
            assert len(part) == min(map(len, rigid))
        over = sparsity.overconstrained_part(structure)
        assert mobility[frozenset(over)] < 0 if over else min(mobility.values()) >= 0


def test_smallest_rigid_part_among_many_redundant_constraints():
    rng = random.Random(5)
    for _ in range(40):
        graph = nx.random_regular_graph(3, 12, seed=rng.randrange(10**6))
        if nx.is_connected(graph):
            structure = Structure(graph.edges)
            least = next(
                s for s in literal.subsets(range(12)) if literal.formula_mobility(structure, s) <= 0
            )
            assert len(sparsity.rigid_part(structure)) == len(least)


def test_a_search_that_runs_out_says_so_and_still_gives_a_minimal_part(monkeypatch):
    monkeypatch.setattr(sparsity, "SEARCH_STEPS", 20_000)
    structure = Structure(nx.heawood_graph().edges)
    with pytest.warns(SynthWarning, match="fewer than 13 links"):
        part = sparsity.rigid_part(structure)
    assert [s for s in literal.subsets(part) if literal.formula_mobility(structure, s) <= 0] == [
        set(part)
    ]


@pytest.mark.parametrize("text", ["I??WsLgw?", "I??H`rCp_", "I???Wzow_", "I??BGyWx?"])
def test_rigid_five_link_parts_are_found(text):
    assert len(sparsity.rigid_part(Structure(nx.from_graph6_bytes(text.encode()).edges))) == 5


@pytest.mark.parametrize(("family", "types", "compound"), MIXES)
def test_counting_gives_the_rank_without_sliders(family, types, compound):
    rng = random.Random(family)
    for _ in range(40):
        structure = literal.random_structure(rng, rng.randint(2, 30), family, types, compound)
        assert rank.mobility(structure) == motions.solve(structure._graph, 6 - family)[0]
        assert bool(rank.locked_parts(structure)) == sparsity.is_degenerate(structure)


def test_rank_agrees_with_real_geometry_in_fractions():
    rng = random.Random(2)
    for _ in range(80):
        structure = literal.random_structure(rng, rng.randint(2, 7), 3, ("R", "P", "P", "p4"), 0.2)
        assert rank.mobility(structure) == len(literal.plane_motions(structure)) - 3
        assert sparsity.is_degenerate(structure) == literal.has_locked_links(structure)
        assert rank.sliders_fit(structure) == literal.sliders_fit(structure)


def test_a_wedge_pushed_by_a_slider_crank_moves():
    structure = labelled([*FOUR_BAR, (3, 4), (4, 0)], "RRRPPP")
    assert (structure.dof, rank.mobility(structure), rank.redundant(structure)) == (0, 1, 1)
    assert sparsity.rigid_part(structure) is None


def test_three_sliders_lock_the_hinge_of_a_four_bar():
    assert sparsity.rigid_part(labelled(FOUR_BAR, "PRPP")) == (1, 2)
    assert (
        sum(rank.sliders_fit(labelled(FOUR_BAR, types)) for types in product("RP", repeat=4)) == 11
    )


def test_only_three_sliders_make_no_dyad():
    dyads = {
        types: labelled([(0, 1), (1, 2), (2, 0)], types, frame=0)
        for types in product("RP", repeat=3)
    }
    assert [types for types, dyad in dyads.items() if not rank.sliders_fit(dyad)] == [
        ("P", "P", "P")
    ]


@pytest.mark.parametrize(("family", "translations"), [(0, 3), (1, 3), (2, 3), (3, 2), (4, 2)])
def test_a_loop_of_sliders_has_only_translations(family, translations):
    loop = Structure([(link, (link + 1) % 5, "P") for link in range(5)], family=family)
    assert rank.mobility(loop) == 5 - translations
