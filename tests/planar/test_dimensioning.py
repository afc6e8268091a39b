"""Dimensions for every kind of entry of families 3 and 4."""

from itertools import combinations

import numpy as np
import pytest
from linkage_checks import check_rates, cross

import synth

pytestmark = pytest.mark.filterwarnings("ignore::synth.SynthWarning")


def some(kind, count, **selectors):
    found = list(synth.structures(kind, jobs=1, **selectors))
    return found[:: max(1, len(found) // count)]


def saved(linkage):
    again = synth.Linkage.load(linkage.to_toml().encode())
    assert again == linkage
    return again


def types(linkage):
    return sorted(joint.type for joint in linkage.joints)


@pytest.mark.parametrize("space", ["wedges", "screws"])
def test_every_pair_of_family_4_moves(space):
    for drive in some("drives", 8, family=4, moving="2-5"):
        linkage = saved(synth.dimension(drive, space=space))
        assert linkage.structure.id == drive.id
        motion = synth.analyze(linkage, steps=2)
        for joint in linkage.joints:
            output = f"{joint.name}.{'travel' if joint.type == 'P' else 'angle'}"
            figures = synth.cycle(linkage, output=output, steps=13)
            assert figures["maximum"] - figures["minimum"] > 0.05, (drive.id, output)
        turns = [np.ptp(motion[f"{link}.angle"]) for link in linkage.links[1:]]
        assert (max(turns) < 1e-6) == (space == "wedges")


def test_three_links_make_a_screw_jack():
    jack = synth.dimension("d4n3-q6-c", space="screw", force=1000)
    assert types(jack) == ["H", "P", "R"]
    lead = abs(sum(joint.lead for joint in jack.joints))
    assert synth.cycle(jack)["stroke"] == pytest.approx(lead)
    drive = synth.analyze(jack, at=90)["A.drive"]
    assert drive == pytest.approx([1000 * lead / 1000 / (2 * np.pi)])


@pytest.mark.parametrize("contacts", ["slot", "cam", "gear"])
def test_contacts_keep_the_structure_and_move(contacts):
    for drive in some("drives", 6, classes="5,4", links="3-5"):
        linkage = saved(synth.dimension(drive, contacts=contacts))
        assert linkage.structure.id == drive.id
        assert set(types(linkage)) <= {"R", "slot", contacts}
        assert contacts == "gear" or types(linkage).count(contacts) == drive.p4
        figures = synth.cycle(linkage)
        assert figures["input_to"] - figures["input_from"] > 90
        check_rates(linkage, (figures["input_from"] + figures["input_to"]) / 2)


def test_a_cam_moves_as_the_slot_that_it_replaces():
    slot, cam = (synth.cycle("d3n3-nv-64g", contacts=c) for c in ("slot", "cam"))
    for name in ("swing", "time_ratio"):
        assert cam[name] == pytest.approx(slot[name], rel=1e-5)


def test_gears_and_racks_have_their_ratios():
    gears = synth.analyze("d3n3-nv-64g", contacts="gear", steps=3)
    assert gears["link1.omega"] == pytest.approx([-0.5] * 3)
    rack = synth.dimension("d3n3-nv-64g", contacts="rack")
    assert types(rack) == ["P", "R", "rack"]
    assert synth.cycle(rack)["stroke"] == pytest.approx(15 * 2 * np.pi)


def test_single_pairs_take_their_own_type():
    drive = synth.Structure.from_id("d3n4-q9q-c99")
    first, _ = (joint.links for joint in drive.joints if joint.type == "p4")
    mixed = synth.dimension(drive, contacts={first: "gear", "": "cam"})
    assert types(mixed) == ["R", "R", "R", "cam", "gear"]


def test_teeth_without_a_carrier_give_way_with_a_note():
    with pytest.warns(synth.SynthWarning, match="carries the hinges of both wheels.*a slot"):
        assert "slot" in types(synth.dimension("d3n4-nedv-jjc4mg", contacts="gear"))


def test_a_pair_of_class_4_on_the_frame_can_drive():
    for drive in some("drives", 3, classes="5,4", links="3-4", inputs="wide"):
        figures = synth.cycle(drive)
        assert figures["input_to"] - figures["input_from"] > 10


def rotation(points):
    """The numbers of some points in their order round their centre, from the least."""
    places = np.array(list(points.values()))
    return from_least([list(points)[at] for at in np.argsort(np.angle(places - places.mean()))])


def from_least(ring):
    start = ring.index(min(ring))
    return [*ring[start:], *ring[:start]]


def crosses(a, b, c, d):
    return (
        max(cross(b - a, c - a) * cross(b - a, d - a), cross(d - c, a - c) * cross(d - c, b - c))
        < -1e-6
    )


def test_a_scheme_is_drawn_in_its_embedding():
    for scheme in some("schemes", 10, links="6,8"):
        linkage = synth.dimension(scheme)
        assert not synth.notes(linkage) and linkage.structure.mechanism == scheme.mechanism
        at, sides = [joint.at for joint in linkage.joints], []
        for ring in scheme.embedding[1:]:
            assert rotation({joint: at[joint] for joint in ring}) == from_least(ring)
            sides += [(at[a], at[b]) for a, b in zip(ring, ring[1:] + ring[:1], strict=True)]
        assert not any(crosses(*one, *other) for one, other in combinations(sides, 2))


def test_the_wedges_of_a_scheme_have_their_faces_in_its_order():
    for scheme in some("schemes", 12, family=4, moving=4):
        joints = synth.dimension(scheme).joints
        centres = [np.mean([joints[at].at for at in ring]) for ring in scheme.embedding]
        for link, ring in enumerate(scheme.embedding[1:], 1):
            outwards = {}
            for at in ring:
                other = sum(scheme.joints[at].links) - link
                along = np.exp(1j * np.radians(joints[at].axis))
                away = (centres[other] if other else joints[at].at) - centres[link]
                outwards[at] = np.angle(1j * along * cross(along, away))
            assert from_least(sorted(ring, key=outwards.get)) == from_least(ring), scheme.id


@pytest.mark.parametrize("dof", [1, 2])
def test_a_gear_train_turns_by_willis(dof):
    for train in some("gear-trains", 6, links="3-6", dof=dof):
        linkage = saved(synth.dimension(train))
        motion = synth.analyze(linkage, at=10)
        omega = {link: motion[f"{link}.omega"][0] for link in linkage.links[1:]} | {"ground": 0}
        assert len(linkage.inputs) == dof
        for joint in linkage.joints:
            speeds = [omega[link] for link in joint.links]
            if joint.type == "R":
                assert all(abs(a - b) > 1e-4 for a, b in combinations(speeds, 2))
                continue
            (carrier,) = set.intersection(*({*linkage.joint[c].links} for c in joint.centres))
            rolled = np.dot(joint.teeth, np.array(speeds) - omega[carrier])
            assert rolled == pytest.approx(0, abs=1e-7)


def test_chains_groups_and_trains_keep_their_results(run):
    chosen = {"watt": "--frame 2", "g3n4-n4xg": "--input 0-1", "e3n4-mmvg-bvbbvg": "--frame 1"}
    chosen |= {"d4n3-q6-c": "--space screws", "watt-1": "--input 0-1"}
    for id, options in chosen.items():
        assert run(f"cycle {id} {options} --db c.db").code == 0
        with synth.Catalog("c.db") as catalog:
            (result,) = catalog.results(id)
        assert result["analysis"] == "cycle" and result["values"]["full_turn"]
    assert synth.dimension("g3n4-n4xg", inputs="0-1").structure.assur_class == 3


def test_a_file_of_sliders_attaches_to_family_4(run):
    assert run("analyze wedge.toml --db c.db").code == 0
    with synth.Catalog("c.db") as catalog:
        motion, forces = (result["values"] for result in catalog.results("d4n3-q6-c"))
    assert motion["stroke"] == pytest.approx(10.718, abs=1e-3)
    assert forces["peak_drive"] == pytest.approx(267.949, abs=1e-3)


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("dimension t3n3-mr", "is rigid, as a truss is"),
        ("analyze watt", "Give it a --frame, one of '0', '1'"),
        ("analyze g3n4-n4xg", "with --input, one of 0-1"),
        ("dimension d3n3-nv-64g --contacts cog", "no choice 'cog'"),
        ("dimension d3n3-nv-64g --contacts cam,gear", "cannot be both"),
        ("dimension d3n3-nv-64g --contacts 0-1=cam", "no class-4 pair of it; those are 1-2"),
        ("dimension d3n4-nedv-jjc4mg --contacts 0-2=gear", "carries the hinges of both"),
        ("dimension d3n3-nv-64g --space screws", "is of family 3"),
        ("dimension d3n3-nv-64g --mass -1", "0 or more"),
        ("analyze press.toml --contacts cam", "has its dimensions already"),
    ],
)
def test_what_cannot_move_gets_the_reason(run, line, message):
    result = run(line)
    assert (result.code, result.out) == (2, "") and message in result.err
