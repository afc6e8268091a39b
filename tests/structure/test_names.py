"""Each name of the table against the textbook's description of it."""

import networkx as nx
import pytest

import synth
from synth import InputError, Structure
from synth.structure.names import ids_by_name

# Single loops: the pairs in order, the first and the last on the frame if there is one.
CHAIN_LOOPS = {
    "four-bar": "RRRR",
    "five-bar": "RRRRR",
    "slider-crank-chain": "RRRP",
    "double-slider-chain": "RRPP",
    "triangle": "RRR",
}
FRAMED_LOOPS = {
    "four-bar-mechanism crank-rocker": "RRRR",
    "five-bar-mechanism": "RRRRR",
    "slider-crank slider-crank-1": "RRRP",
    "slider-crank-2 whitworth inverted-slider-crank": "RRPR",
    "slider-crank-3 oscillating-cylinder slotted-lever": "RPRR",
    "slider-crank-4 hand-pump": "PRRR",
    "scotch-yoke": "RRPP",
    "elliptic-trammel": "PRRP",
    "oldham-coupling": "RPPR",
    "tangent-mechanism": "RPRP",
    "cam-rocker": ["R", "p4", "R"],
    "cam-slider": ["R", "p4", "P"],
    "dyad dyad-rrr": "RRR",
    **{f"dyad-{pairs.lower()}": pairs for pairs in ("RRP", "RPR", "PRP", "RPP")},
}


def loop(pairs, **marks):
    return Structure([(k, (k + 1) % len(pairs), kind) for k, kind in enumerate(pairs)], **marks)


def named(name):
    return Structure.from_id(name)


def test_single_loops():
    for name, pairs in CHAIN_LOOPS.items():
        assert named(name).id == loop(pairs).id
    for names, pairs in FRAMED_LOOPS.items():
        assert {named(name).id for name in names.split()} == {loop(pairs, frame=0).id}
    assert named("sarrus").id == loop("R" * 6, frame=0, family=1).id
    assert named("wedge").id == loop("PPP", frame=0, family=4).id


@pytest.mark.parametrize(
    ("name", "ternaries_paired", "outputs", "ternaries_beside_frame"),
    [
        ("watt-1", True, 2, 1),
        ("watt-2", True, 3, 1),
        ("stephenson-1", False, 2, 2),
        ("stephenson-2", False, 2, 1),
        ("stephenson-3", False, 3, 0),
        ("klann", False, 3, 0),
    ],
)
def test_six_bars(name, ternaries_paired, outputs, ternaries_beside_frame):
    mechanism = named(name)
    graph = mechanism.to_networkx()
    ternary = [link for link, degree in graph.degree if degree == 3]
    assert mechanism.chain == named("watt" if ternaries_paired else "stephenson").id
    assert (graph.has_edge(*ternary), mechanism.outputs) == (ternaries_paired, outputs)
    assert len(set(graph[0]) & set(ternary)) == ternaries_beside_frame


def test_larger_structures():
    [without] = [one for one in synth.chains(links=8) if nx.girth(one.to_networkx()) > 4]
    assert without.name == "double-butterfly"
    groups = {group.outputs: group.name for group in synth.groups(links=4)}
    assert groups == {3: "triad", 2: "tetrad"}
    assert [truss.name for truss in synth.trusses(links=5)] == ["pentad"]
    assert [train.name for train in synth.gear_trains(links=3)] == ["gear-pair"]
    [planetary] = synth.read("examples/gears/simple.toml")
    assert planetary.replace(frame=None, inputs=()).name == "simple-planetary"
    assert next(synth.read("examples/jansen.toml")).mechanism == named("jansen").id
    bars = ["OQ", "QC", "OA", "OB", "AC", "CB", "BP", "PA"]
    hinges = [[k for k, bar in enumerate(bars) if point in bar] for point in "OQCABP"]
    assert Structure(hinges, frame=0).name == "peaucellier"


def test_every_name_spells_a_sound_structure_and_no_kind():
    from synth.catalog.soundness import fault
    from synth.structure.fields import check_kind

    for name, id in ids_by_name().items():
        assert named(name).id == id
        assert named(named(name).name).id == id
        assert not fault(named(name))
        with pytest.raises(InputError):
            check_kind(name)


def test_names_serve_as_ids():
    assert synth.show("Watt 1")["id"] == "m3n6-mkjc"
    assert next(synth.identify("STEPHENSON_3"))["id"] == "m3n6-n4x6"
    assert synth.svg("double-butterfly") == synth.svg("c3n8-n54kbp")
    listed = synth.read(b"# mine\nwatt\nc3n4-mk\nSlider-Crank\n")
    assert [one.name for one in listed] == ["watt", "four-bar", "slider-crank"]
    [pairs] = synth.read(b"frame-slider\nframe-rod\nrod-crank\nslider-crank\n")
    assert pairs.name == "four-bar"
    with pytest.raises(InputError, match="did you mean 'watt-1'"):
        synth.show("wat-1")
