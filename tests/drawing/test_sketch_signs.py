import networkx as nx
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pictures import Picture, assert_labels_clear, crossings, owner

import synth
from synth import InputError, Joint, Structure
from synth.structure.assur import decompose

FOUR_BAR = [(0, 1), (1, 2), (2, 3), (3, 0)]


def sketch(joints, **marks):
    return Picture(synth.svg(Structure(joints, **marks)))


def test_the_slider_of_a_slider_crank_is_a_block_with_a_pin():
    picture = sketch([*FOUR_BAR[:3], (3, 0, "P")], frame=0)
    [block] = picture.shapes("pair")
    assert len(picture.shapes("link")) == 2
    assert min(abs(hinge - sum(block) / 4) for hinge in picture.centres("pair")) < 0.01
    assert sorted(picture.texts()) == ["0", "1", "2", "3"]


def test_a_compound_hinge_has_two_rings():
    picture = sketch([(0, 1), (1, 2, 4), (2, 3), (3, 0), (4, 5), (5, 0)], frame=0)
    assert len(picture.discs["pair"]) == 7 and len(picture.centres("pair")) == 6


def test_a_higher_pair_is_two_profiles_that_touch():
    first, second = sketch([(0, 1), (1, 2, "p4"), (2, 0)], frame=0).shapes("pair")
    assert min(abs(a - b) for a in first for b in second) < 0.01


def test_spatial_pairs_show_their_class():
    picture = sketch([(0, 1), (1, 2, "p3"), (2, 3, "p4"), (3, 0)], frame=0, family=0)
    assert sorted(picture.texts("class")) == ["III", "IV"]


@pytest.mark.parametrize("view", ["sketch", "graph"])
def test_each_input_has_an_arrow(view):
    for drive in synth.drives(links=5, dof=2, inputs="any", sliders="0,1"):
        assert (
            sum(closed for _, closed, _ in Picture(synth.svg(drive, view=view)).paths["input"]) == 2
        )


@pytest.mark.parametrize("view", ["sketch", "graph"])
def test_a_group_has_outer_pairs_and_no_frame(view):
    for group in synth.groups(links=6):
        picture = Picture(synth.svg(group, view=view))
        assert len(picture.shapes("outer")) == group.outputs
        assert not picture.shapes("frame") and len(picture.texts()) == 6


def test_a_mechanism_that_the_formula_calls_rigid_keeps_its_frame():
    joints = [(0, 1), (1, 2), (2, 3), (3, 0, "P"), (3, 4, "P"), (4, 0, "P")]
    assert Structure(joints, frame=0).dof == 0
    assert sketch(joints, frame=0).shapes("frame")


def test_assur_groups_differ_in_colour_and_are_named_for_black_and_white():
    for drive in list(synth.drives(links=8))[::10]:
        picture = Picture(synth.svg(drive))
        strokes = {tuple(points): paint["stroke"] for points, _, paint in picture.paths["link"]}
        colours = {
            int(label.text): strokes[tuple(owner(label, picture.shapes("link")))]
            for label in picture.labels["label"]
        }
        groups = decompose(drive)
        assert all(len({colours[link] for link in group.links}) == 1 for group in groups)
        assert len({colours[group.links[0]] for group in groups}) == len(groups)
        grey = Picture(synth.svg(drive, colour=False))
        assert [text.replace(" ", "") for text in grey.texts("key")] == drive.formula.split(" → ")[
            1:
        ]
        paints = {
            paint.get(part, "#000000")
            for paths in grey.paths.values()
            for *_, paint in paths
            for part in ("fill", "stroke")
        }
        assert all(paint[1:3] == paint[3:5] == paint[5:] for paint in paints)


@pytest.mark.parametrize("view", ["sketch", "graph"])
def test_names_are_written_at_their_links_or_in_a_key(view):
    short = Picture(
        synth.svg(
            Structure(FOUR_BAR, frame=0, names=["frame", "crank", "rod", "rocker"]), view=view
        )
    )
    assert sorted(short.texts()) == ["crank", "frame", "rocker", "rod"]
    assert_labels_clear(short)
    names = [f"the link that has the number {link}" for link in range(10)]
    long = Picture(
        synth.svg(next(synth.chains(links=10, planar=False)).replace(names=names), view=view)
    )
    assert long.texts("key") == [f"{link}: {name}" for link, name in enumerate(names)]
    assert_labels_clear(long)


@st.composite
def anything(draw):
    """Connected, and otherwise as odd as a user's file may be: open, rigid, with doubled pairs."""
    size = draw(st.integers(2, 7))
    kinds = st.sampled_from(["R", "R", "P", "p4", "G"])
    joints = [Joint((link, draw(st.integers(0, link - 1))), draw(kinds)) for link in range(1, size)]
    for links in draw(
        st.lists(
            st.lists(st.integers(0, size - 1), min_size=2, max_size=3, unique=True), max_size=4
        )
    ):
        joints.append(Joint(tuple(links), draw(kinds) if len(links) == 2 else "R"))
    frame = draw(st.none() | st.integers(0, size - 1))
    driven = draw(st.sampled_from(joints))
    inputs = (
        [driven.links[:2]]
        if frame is not None and driven.type in "RP" and draw(st.booleans())
        else []
    )
    return Structure(joints, frame=frame, inputs=inputs)


@given(anything(), st.sampled_from(["sketch", "graph"]))
@settings(max_examples=50)
def test_any_structure_is_drawn_with_all_its_links(structure, view):
    picture = Picture(synth.svg(structure, view=view))
    shown = sorted(map(int, picture.texts()))
    assert shown == [
        link
        for link in range(structure.size)
        if link != structure.frame or not picture.shapes("outer")
    ]


def test_a_long_ladder_stays_plane_and_even():
    lines = sketch(nx.ladder_graph(40).edges).lines("link")
    lengths = [abs(b - a) for a, b in lines]
    assert crossings(lines) == 0 and max(lengths) < 1.5 * min(lengths)


def test_a_plate_under_another_is_dashed():
    assert sketch(nx.complete_bipartite_graph(3, 3).edges, family=4).shapes("hidden")


def test_a_structure_past_the_limit_is_refused():
    with pytest.raises(
        InputError, match=r"200 links and 400 pairs at most; this structure has 300"
    ):
        synth.svg(Structure(nx.cycle_graph(300).edges))


def test_an_embedding_that_is_not_plane_is_refused():
    theta = [(0, 2), (0, 3), (0, 4), (1, 2), (1, 3), (1, 4)]
    with pytest.raises(InputError, match="without crossings"):
        synth.svg(
            Structure(theta, frame=0, embedding=[(0, 1, 2), (3, 4, 5), (0, 3), (1, 4), (2, 5)])
        )


def test_a_notebook_gets_the_sketch():
    four_bar = Structure(FOUR_BAR, frame=0)
    assert len(Picture(four_bar._repr_svg_()).centres("pair")) == 4
    assert Structure(nx.cycle_graph(300).edges)._repr_svg_() is None
