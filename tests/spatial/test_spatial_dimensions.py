"""Dimensions for entries of families 0 to 2 and for the sphere."""

import itertools

import numpy as np
import pytest

import synth
from synth import Structure

pytestmark = pytest.mark.filterwarnings("ignore::synth.SynthWarning")


def loop(letters, family=0, driven=True):
    size = len(letters)
    pairs = [(link, (link + 1) % size, letter) for link, letter in enumerate(letters)]
    return Structure(pairs, family=family, frame=0, inputs=[(0, 1)] * driven)


def check_moves(linkage):
    """Through its file, with the distances on each link kept."""
    motion = synth.analyze(synth.Linkage.from_dict(linkage.to_dict()), steps=25)
    paths = {j.name: np.array([motion[f"{j.name}.{k}"] for k in "xyz"]) for j in linkage.joints}
    for link in linkage.links:
        fixed = [j.name for j in linkage.joints if link in j.links and j.type in "RUS"]
        for a, b in itertools.combinations(fixed, 2):
            assert np.ptp(np.linalg.norm(paths[a] - paths[b], axis=0)) < 1e-8
    assert np.ptp(motion["input"]) > 5
    return paths


@pytest.mark.parametrize("letters", ["RSSR", "RCCC", "RSUP", "PSUR", "RRRRRRR", "RUB", "RFR"])
def test_a_named_loop_keeps_its_pairs(letters):
    drive = loop(letters)
    linkage = synth.dimension(drive.id)
    check_moves(linkage)
    assert linkage.structure.typed_id == drive.id
    assert synth.cycle(linkage)["full_turn"] == (letters[0] == "R")
    assert linkage == synth.dimension(drive.id) != synth.dimension(drive.id, seed=1)


@pytest.mark.parametrize(
    "selectors",
    [
        {"family": 0, "links": 4, "pairs": "R,P,H,C,U,S,E"},
        {"family": 0, "links": 5, "dof": 2, "pairs": "R,P,S", "inputs": "any"},
        {"family": 2, "links": 5, "pairs": "R,P,H"},
        {"family": 0, "links": "4-5", "classes": "5,4,3"},
    ],
)
def test_drives_move(selectors):
    for drive in synth.drives(sample=3, jobs=1, **selectors):
        linkage = synth.dimension(drive)
        check_moves(linkage)
        assert linkage.structure.plain == drive.plain or "classes" in selectors


def test_classes_get_names_and_a_mechanism_its_inputs():
    by_class = Structure.from_id(loop("RSUR", driven=False).plain)
    linkage = synth.dimension(by_class)
    assert (linkage.structure.mechanism, linkage.structure.idle) == (by_class.id, 0)
    schoenflies = synth.dimension(loop("RRRRR", family=2))
    check_moves(schoenflies)
    assert {joint.axis for joint in schoenflies.joints if joint.type != "P"} == {(0, 0, 1)}


def test_classes_that_no_names_can_move_get_point_contacts():
    with pytest.warns(synth.SynthWarning, match="balls on planes"):
        linkage = synth.dimension(loop("RSS").plain)
    check_moves(linkage)
    assert sorted(joint.type for joint in linkage.joints) == list("FFFRS")


@pytest.mark.parametrize("name", ["d3n4-ntc-6", "stephenson-1"])
def test_the_sphere(name):
    for path in check_moves(synth.dimension(name, space="sphere")).values():
        assert np.ptp(np.linalg.norm(path, axis=0)) < 1e-8


@pytest.mark.parametrize("letters", ["RRRRRR", "RRRRC", "RRRE", "RRURR"])
def test_overconstrained_loops(letters):
    for seed in range(2):
        linkage = synth.dimension(loop(letters, family=1), seed=seed)
        check_moves(linkage)
        assert linkage.structure.family == 1


@pytest.mark.parametrize(
    ("structure", "reason"),
    [
        (loop("RSS"), "locked"),
        (loop("CCS", driven=False), "no such pair"),
        (loop("RSRR", family=1), "Sarrus or Bricard"),
    ],
)
def test_what_cannot_move_says_why(structure, reason):
    with pytest.raises(synth.WorkError, match=reason):
        synth.dimension(structure)


def test_a_duty_does_its_work():
    linkage = synth.dimension(loop("RSUR"), torque=2)
    motion = synth.analyze(linkage, steps=721)
    rate = np.gradient(motion["D.angle"], motion["A.angle"])[1:-1]
    assert motion["A.drive"][1:-1] == pytest.approx(2 * abs(rate), abs=0.01)


def test_survey(tmp_path):
    selectors = {"family": 0, "links": 4, "pairs": "R,U,S"}
    db = tmp_path / "survey.db"
    done = synth.survey("drives", mass=1, gravity=9.81, jobs=1, db=db, **selectors)
    assert (done["analysed"], done["failed"]) == (done["selected"], 0)
    with synth.Catalog(db) as catalog:
        for drive in catalog.query("drives", **selectors):
            assert {found["analysis"] for found in catalog.results(drive)} == {"motion", "forces"}
