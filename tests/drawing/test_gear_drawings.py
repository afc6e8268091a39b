import itertools

import networkx as nx
import pytest
from pictures import Picture, assert_labels_clear, crossings, distance, gap, sides

import synth
from synth import InputError, Structure, SynthWarning
from synth.drawing.structures import columns
from synth.formats.structures.reader import only_entry

PLANETARY = Structure(
    [(0, 1, 2), (2, 3), (0, 3, "G"), (1, 3, "G")], names=["sun", "ring", "carrier", "planet"]
)


def read_section(picture):
    """The links, as sets of lines that touch; the pairs of links in mesh; and the pin that runs
    through each hub.
    """
    hubs = [(sum(hub) / 4, abs(hub[0] - hub[1]) / 2) for hub in picture.shapes("hub")]
    lines = picture.lines("link")
    parts = [(centre - half, centre + half) for centre, half in hubs]
    pins = [
        next(line for line in lines if all(distance(end, line) < 0.005 for end in part))
        for part in parts
    ]
    touching = nx.Graph()
    touching.add_nodes_from(lines + parts)
    for one, other in itertools.combinations(lines + parts, 2):
        # Inside a hub a line belongs to the hub, not to the pin.
        hidden = any(
            pin in (one, other) and gap(part, one) + gap(part, other) < 0.005
            for pin, part in zip(pins, parts, strict=True)
        )
        if gap(one, other) < 0.005 and not hidden:
            touching.add_edge(one, other)
    link_of = {
        line: link for link, piece in enumerate(nx.connected_components(touching)) for line in piece
    }
    level = [line for line in lines if line[0].imag == line[1].imag]
    meshes = [
        (link_of[one], link_of[other])
        for one, other in itertools.combinations(level, 2)
        if abs(sum(one) - sum(other)) / 2 < 0.07
    ]
    axes = {pin: {link_of[pin]} for pin in pins}
    for pin, part in zip(pins, parts, strict=True):
        axes[pin].add(link_of[part])
    central = set(link_of.values()) - {link_of[part] for part in parts}
    return Structure(
        [*map(tuple, axes.values()), tuple(central), *((*mesh, "G") for mesh in meshes)]
    )


def assert_section_true(train):
    picture = Picture(synth.svg(train, view="section"))
    assert read_section(picture).id == train.id
    assert sorted(map(int, picture.texts())) == list(range(train.size))
    assert_labels_clear(picture)
    for one, other in itertools.combinations(picture.shapes("hub"), 2):
        assert min(gap(a, b) for a in sides(one) for b in sides(other)) > 0.05


def test_a_half_section_reads_back_as_its_train():
    for train in [*synth.gear_trains(links="3-6"), *synth.gear_trains(links=5, dof=2)]:
        assert_section_true(train)


@pytest.mark.slow
def test_every_seven_link_train_has_a_true_half_section():
    for train in synth.gear_trains(links=7):
        assert_section_true(train)


def test_the_simple_planetary_train_has_one_planet_between_sun_and_ring():
    [gears] = [column for column in columns.arrange_train(PLANETARY).columns if column.wheels]
    assert [stop.level for stop in gears.stops] == [columns.SHAFT, 1, columns.DRUM]
    assert sorted(Picture(synth.svg(PLANETARY)).texts()) == sorted(PLANETARY.names)


@pytest.mark.parametrize("names", [("Sun 1", "ring_gear"), ("annulus", "солнце")])
def test_suns_and_rings_are_drawn_as_they_are_named(names):
    named = PLANETARY.replace(names=[*names, "carrier", "planet"])
    sun, ring = names if names[0] == "Sun 1" else names[::-1]
    [gears] = [
        column for column in columns.arrange_train(named, named.names).columns if column.wheels
    ]
    assert [named.names[stop.link] for stop in gears.stops] == [sun, "planet", ring]


STEPPED = """
axes = [["a", "b", "c", "arm"], ["arm", "p"]]
meshes = [["a", "small"], ["large", "b"], ["small", "c"]]
fixed = "b"
input = "a"
output = "c"
[wheels]
a = 18
b = -90
c = -84
large = { link = "p", teeth = 39 }
small = { link = "p", teeth = 33 }
"""


def wheel_columns(text):
    structure, _, _, gearing = only_entry(text.encode())
    train = columns.arrange_train(structure, structure.names, gearing)
    side = {columns.SHAFT: "sun ", columns.DRUM: "ring "}
    return sorted(
        [side.get(stop.level, "") + structure.names[stop.link] for stop in column.stops]
        for column in train.columns
        if column.wheels
    )


def test_a_train_file_is_drawn_with_its_own_suns_rings_and_shared_wheels():
    assert wheel_columns(STEPPED) == [["p", "ring b"], ["sun a", "p", "ring c"]]
    assert wheel_columns(STEPPED.replace("b = -90", "b = 12")) == [
        ["sun a", "p", "ring c"],
        ["sun b", "p"],
    ]


def test_a_train_file_shows_its_roles(tmp_path):
    file = tmp_path / "train.toml"
    file.write_text(STEPPED)
    picture = Picture(synth.svg(file))
    assert read_section(picture).id == only_entry(file).structure.id
    assert picture.shapes("frame")
    assert picture.texts("key") == ["fixed: b", "input: a", "output: c"]
    assert synth.draw(str(file), tmp_path / "train.svg").read_text() == synth.svg(file) + "\n"


def test_a_ring_on_a_planets_axis_is_not_drawn_as_another_train(tmp_path):
    file = tmp_path / "train.toml"
    file.write_text(STEPPED.replace("b = -90", "b = 18").replace("39", "-57"))
    with pytest.warns(SynthWarning, match="drawn as a graph"):
        assert synth.svg(file) == synth.svg(file, view="graph")


def test_a_held_link_is_hatched():
    assert Picture(synth.svg(PLANETARY.replace(frame=1), view="section")).shapes("frame")


def test_the_graph_shows_meshes_and_axes():
    for train in synth.gear_trains(links="3-5"):
        picture = Picture(synth.svg(train, view="graph"))
        axes = sorted(len(joint.links) for joint in train.joints if joint.type == "R")
        assert len(picture.shapes("mesh")) == train.size - 2
        assert sorted(map(len, picture.shapes("pair"))) == axes and len(
            set(picture.texts("note"))
        ) == len(axes)
        assert crossings(picture.lines("pair", "mesh")) == 0 or not train.planar


def test_a_train_with_no_half_section_gets_its_graph():
    idlers = Structure(
        [*((0, link) for link in range(1, 9)), *((link, link + 1, "G") for link in range(1, 8))]
    )
    large = Structure(
        [*((0, link) for link in range(1, 20)), *((link, link + 1, "G") for link in range(1, 19))]
    )
    assert_section_true(idlers)
    assert synth.svg(large) == synth.svg(large, view="graph")
    with pytest.raises(InputError, match="found no half-section"):
        synth.svg(large, view="section")
    with pytest.raises(InputError, match="only a gear train"):
        synth.svg(next(synth.chains(links=4)), view="section")
