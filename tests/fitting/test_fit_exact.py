"""Burmester's dyads, the cognates and Freudenstein's equation."""

import numpy as np
import pytest
from fit_cases import POSES, TARGETS, path_of

import synth
from synth.fitting.exact import four_bar

pytestmark = pytest.mark.filterwarnings("ignore::synth.SynthWarning")
CRANK_ROCKER = four_bar("", [0, 1j, 3 + 3j, 4], 1 + 4j)


def test_published_dyads():
    (design,) = synth.fit("poses", TARGETS / "poses5.csv", links=4, effort=0.05)
    assert design["dyads"] == synth.burmester(TARGETS / "poses5.csv")
    found = [[*dyad["fixed"], dyad["radius"]] for dyad in design["dyads"]]
    published = [[-7.997, 0.001, 7.999], [7.983, 0.028, 13.972]]
    assert np.array(found) == pytest.approx(np.array(published), abs=6e-4)
    pivots = [j["at"] for j in design["linkage"]["joints"].values() if "ground" in j["links"]]
    assert np.array(sorted(pivots)) == pytest.approx(np.array(published)[:, :2], abs=6e-4)
    assert design["error"] < 1e-9 and not design["full_turn"]


def test_a_stated_limit_binds_the_exact_four_bar_too():
    (design,) = synth.fit("poses", TARGETS / "poses5.csv", links=4, effort=0.05, rocking=False)
    assert design["full_turn"] and design["transmission"] >= 30 and design["error"] > 1e-6


def test_every_dyad_of_random_poses_keeps_its_length():
    random, counts = np.random.default_rng(0), set()
    for _ in range(200):
        poses = random.normal(size=(5, 3)) * [3, 3, 40]
        points, turns = poses[:, 0] + 1j * poses[:, 1], np.exp(1j * np.radians(poses[:, 2]))
        counts.add(len(dyads := synth.burmester(poses)))
        for dyad in dyads:
            pins = points + (complex(*dyad["moving"]) - points[0]) * turns / turns[0]
            assert abs(pins - complex(*dyad["fixed"])) == pytest.approx(dyad["radius"], 1e-7)
    assert counts == {0, 2, 4}


def test_the_dyads_of_a_slider_crank():
    angles = np.radians([10, 50, 100, 170, 240])
    pins = np.exp(1j * angles)
    rods = np.arcsin((0.5 - pins.imag) / 3)
    dyads = synth.burmester(np.column_stack([pins.real, pins.imag, np.degrees(rods)]))
    assert any(dyad["radius"] == pytest.approx(1) for dyad in dyads)
    (slider,) = (dyad for dyad in dyads if dyad["type"] == "PR")
    assert slider["moving"] == pytest.approx([pins[0].real + 3 * np.cos(rods[0]), 0.5])
    assert np.sin(np.radians(slider["axis"])) == pytest.approx(0, abs=1e-6)


def test_poses_that_are_not_burmester_s():
    with pytest.raises(synth.InputError, match="five poses, not 4"):
        synth.burmester(POSES)
    with pytest.raises(synth.InputError, match="endlessly many"):
        synth.burmester([(np.cos(t), np.sin(t), 0) for t in range(5)])


def test_cognates_trace_one_curve():
    same, timed, third = synth.cognates(CRANK_ROCKER)
    path = path_of(synth.analyze(same, from_=90, to=450, steps=3601))
    start = np.angle(timed.joint["B"].at - timed.joint["A"].at, deg=True)
    assert path_of(synth.analyze(timed, from_=start, to=start + 360, steps=3601)) == (
        pytest.approx(path)
    )
    assert abs(path_of(synth.analyze(third, steps=20))[:, None] - path).min(axis=1).max() < 5e-3
    with pytest.raises(synth.InputError, match="no tracer point"):
        synth.cognates(four_bar("", [0, 1j, 3 + 3j, 4]))


def test_freudenstein_finds_a_four_bar_again():
    motion = synth.analyze(CRANK_ROCKER, from_=40, to=160, steps=3)
    outputs = np.angle(path_of(motion, "C") - 4, deg=True)
    found = synth.freudenstein(np.column_stack([motion["input"], outputs]))
    lengths = [4 * found[link] for link in ("crank", "coupler", "rocker")]
    assert lengths == pytest.approx([1, np.sqrt(13), np.sqrt(10)]) and found["one_mode"]
    again = synth.analyze(found["linkage"], from_=40, to=160, steps=3)
    assert 4 * path_of(again, "C") == pytest.approx(path_of(motion, "C"))


def test_the_command_line(cli, tmp_path):
    CRANK_ROCKER.save(tmp_path / "bar.toml")
    (tmp_path / "law.csv").write_text("input,output\n30,60\n60,75\n90,95\n")
    assert "13.97" in cli("fit", "poses", TARGETS / "poses5.csv", "--exact").out
    assert "k3" in cli("fit", "function", "law.csv", "--exact").out
    assert len(cli("fit", "curve", "bar.toml", "--exact", "--format", "csv").out.split("\n")) == 17
