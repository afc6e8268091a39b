import cmath
import itertools
import random

import networkx as nx
import pytest
from pictures import (
    Picture,
    angles,
    assert_labels_clear,
    crosses,
    crossings,
    distance,
    inside,
    owner,
    sides,
)

import synth
from synth import Structure


def read_back(picture, structure):
    """The links of each hinge, as a reader finds them from the labels."""
    links, frame = picture.shapes("link"), str(structure.frame)
    named = {
        int(label.text): owner(label, links)
        for label in picture.labels["label"]
        if label.text != frame
    }
    held = {point for shape in picture.shapes("frame", "outer") for point in shape}
    return sorted(
        sorted(
            [link for link, shape in named.items() if hinge in shape]
            + [structure.frame] * (hinge in held)
        )
        for hinge in picture.centres("pair")
    )


def assert_tidy(structure):
    picture = Picture(synth.svg(structure))
    links, lines, hinges = picture.shapes("link"), picture.lines("link"), picture.centres("pair")
    supports = picture.lines("frame", "outer")
    assert read_back(picture, structure) == sorted(
        sorted(joint.links) for joint in structure.joints
    )
    assert crossings(lines) == 0
    assert not any(crosses(line, other) for line in lines for other in supports)
    assert not any(
        inside(point, link) for link in links for line in lines + supports for point in line
    )
    assert (
        min(distance(hinge, line) for hinge in hinges for line in lines if hinge not in line) > 0.3
    )
    assert all(28 < angle < 165 for link in links if len(link) > 2 for angle in angles(link)), (
        "a sliver"
    )
    lengths = [abs(b - a) for a, b in lines]
    assert max(lengths) < 5.5 * min(lengths)
    bars = [link for link in links if len(link) == 2]
    for hinge in hinges:
        ends = [point for bar in bars if hinge in bar for point in bar if point != hinge]
        if len(ends) == 2 == sum(hinge in link for link in links):
            assert abs(cmath.phase((ends[0] - hinge) / (hinge - ends[1]))) > 0.1, (
                "a dyad is drawn at its dead point"
            )
    assert_labels_clear(picture)


def assert_all_tidy(structures):
    faults, seen = {}, 0
    for structure in structures:
        seen += 1
        try:
            assert_tidy(structure)
        except AssertionError as fault:
            faults[structure.id] = str(fault).split("\n")[0][:90]
    assert seen and not faults, "\n".join(map(str, faults.items()))


@pytest.mark.parametrize(
    ("kind", "selectors"),
    [
        ("chains", {"links": "4-8"}),
        ("mechanisms", {"links": "4-8"}),
        ("mechanisms", {"links": "5,7", "dof": 2}),
        ("groups", {"links": "2-6"}),
        ("trusses", {"links": "3-7"}),
        ("schemes", {"links": "4,6"}),
        ("drives", {"links": 6, "inputs": "any"}),
    ],
)
def test_planar_sketches_are_tidy_and_true(kind, selectors):
    assert_all_tidy(synth.structures(kind, planar=True, **selectors))


def test_a_sample_of_ten_links_is_tidy():
    for kind in ("chains", "mechanisms"):
        assert_all_tidy(
            random.Random(0).sample(list(synth.structures(kind, links=10, planar=True)), 30)
        )


@pytest.mark.slow
@pytest.mark.parametrize(
    ("kind", "selectors"),
    [
        ("chains", {"links": 10}),
        ("mechanisms", {"links": 10}),
        ("mechanisms", {"links": 9, "dof": 2}),
        ("chains", {"links": "5-10", "dof": "2-7"}),
        ("mechanisms", {"links": "6-10", "dof": "3-7"}),
        ("groups", {"links": 8}),
        ("schemes", {"links": 8}),
    ],
)
def test_all_planar_sketches_to_ten_links_are_tidy(kind, selectors):
    assert_all_tidy(synth.structures(kind, planar=True, **selectors))


def test_a_non_planar_ten_link_chain_has_one_bar_over_one_link():
    chains = list(synth.chains(links=10, planar=False))
    assert len(chains) == 11
    for chain in chains:
        picture = Picture(synth.svg(chain))
        links = picture.shapes("link")
        crossed = [
            (one, other)
            for one, other in itertools.combinations(links, 2)
            if any(crosses(a, b) for a in sides(one) for b in sides(other))
        ]
        assert [min(map(len, pair)) for pair in crossed] == [2]
        assert len(picture.shapes("bridge")) == 1
        assert not any(inside(hinge, link) for hinge in picture.centres("pair") for link in links)
        assert_labels_clear(picture)


def test_wedge_schemes_and_slider_drives_have_no_crossing():
    wedges = list(synth.schemes(family=4, moving="1-5"))
    for structure in wedges + list(synth.drives(links="4,6", sliders="any"))[::9]:
        picture = Picture(synth.svg(structure))
        assert crossings(picture.lines("link")) == 0, structure.id
        assert len(picture.shapes("pair")) == structure.pair_types.count("P")
        assert sorted(map(int, picture.texts())) == list(range(structure.size))
        assert_labels_clear(picture)


def test_a_scheme_is_drawn_in_its_own_embedding():
    for scheme in list(synth.schemes(links=8))[::2]:
        picture = Picture(synth.svg(scheme))
        links = picture.shapes("link")
        named = {
            int(label.text): owner(label, links)
            for label in picture.labels["label"]
            if label.text != "0"
        }
        senses = {1, -1}
        for link, shape in named.items():
            drawn = [
                next((other for other in named if other != link and at in named[other]), 0)
                for at in shape
            ]
            given = [sum(scheme.joints[joint].links) - link for joint in scheme.embedding[link]]
            turns = [given[k:] + given[:k] for k in range(len(given))]
            senses &= {sense for sense in senses if drawn[::sense] in turns}
        assert senses, scheme.id
        assert_supports_outside(picture, scheme)


def assert_supports_outside(picture, scheme):
    """No contour of the moving links winds round the foot of a support."""
    feet = [(shape[1] + shape[2]) / 2 for shape in picture.shapes("frame") if len(shape) == 3]
    for contour in nx.cycle_basis(nx.Graph(picture.lines("link"))):
        for foot in feet:
            assert abs(sum(cmath.phase((b - foot) / (a - foot)) for a, b in sides(contour))) < 1, (
                scheme.id
            )


@pytest.mark.parametrize(
    "chain", [*synth.chains(links="4,6"), *synth.chains(links=8, assortment="6,0,2")], ids=repr
)
def test_symmetry_is_shown(chain):
    hinges = Picture(synth.svg(chain)).centres("pair")
    middle = sum(hinges) / len(hinges)
    points = [hinge - middle for hinge in hinges]
    assert any(
        all(
            min(abs(sign * point.conjugate() - other) for other in points) < 0.01
            for point in points
        )
        for sign in (1, -1)
    )


@pytest.mark.parametrize("view", ["sketch", "graph"])
def test_the_numbering_changes_only_the_labels(view):
    rng = random.Random(0)
    for structure in rng.sample(list(synth.drives(links=8)), 10):
        order = rng.sample(range(8), 8)
        shuffled = Structure(
            rng.sample([(order[b], order[a]) for a, b in structure.edges], 10),
            frame=order[0],
            inputs=[[order[link] for link in pair] for pair in structure.inputs],
        )
        assert synth.svg(shuffled, view=view, labels=False) == synth.svg(
            structure, view=view, labels=False
        )
        assert_tidy(shuffled)


def test_graphs_are_plane_and_true():
    for structure in [
        *synth.chains(links="4-8"),
        *synth.mechanisms(links=8),
        *synth.schemes(family=4, moving=4),
    ]:
        picture = Picture(synth.svg(structure, view="graph"))
        vertices, lines = picture.centres("link"), picture.lines("pair")
        names = {
            min(vertices, key=lambda at: abs(at - label.centre)): int(label.text)
            for label in picture.labels["label"]
        }
        assert sorted(sorted(map(names.get, line)) for line in lines) == sorted(
            map(sorted, structure.edges)
        )
        assert [names[at] for at in picture.centres("frame")] == [0] * (structure.frame == 0)
        assert crossings(lines) == 0
        assert min(distance(at, line) for at in vertices for line in lines if at not in line) > 0.3
