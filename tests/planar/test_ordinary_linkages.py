"""Linkages as people really write them: rounded, roughly drawn, with rollers and driven slots."""

import cmath
import json
import re
import tomllib
from pathlib import Path

import numpy as np
import pytest
from fuzzing import EFFORTS, assert_linear, fuzz
from linkage_checks import check_lengths, check_rates, driven, example, four_bar, joint, point

import synth
from synth.planar import motion as motions
from synth.planar import runs

DATA = Path(__file__).with_name("data")
pytestmark = pytest.mark.filterwarnings("ignore::synth.SynthWarning")


def tables(name):
    return tomllib.loads((DATA / name).read_text())


def notes(result):
    return "\n".join(synth.notes(result))


def parallel_cranks(digits, seed, cranks=3):
    random = np.random.default_rng(seed)
    arm, joints = cmath.rect(30, random.uniform(0.6, 2.5)), {}
    for n in range(cranks):
        pivot = complex(60 * n + random.uniform(-9, 9), 40 * (n % 2) + random.uniform(-9, 9))
        for name, links, at in (("A", f"ground c{n}", pivot), ("B", f"c{n} bar", pivot + arm)):
            joints[f"{name}{n}"] = joint(links, round(at.real, digits), round(at.imag, digits))
    return {"joints": joints}


@pytest.mark.parametrize("input", [None, "P0", "ground-crank0"])
@pytest.mark.parametrize("digits", [4, 6])
def test_a_rounded_double_parallelogram_turns_fully(digits, input):
    motion = synth.analyze(DATA / f"double-parallelogram-{digits}dp.txt", input=input)
    assert motion.full_turn and not motion.limits and len(motion["input"]) == 361
    assert np.ptp(motion["bar.angle"]) < 1e-6
    assert 0 < float(re.search(r"moved by up to (\S+)", notes(motion))[1]) <= 0.51 * 10**-digits


@pytest.mark.parametrize(("digits", "cranks"), [(1, 3), (2, 3), (2, 4), (3, 3), (5, 4), (7, 3)])
def test_any_rounding_is_made_good(digits, cranks):
    motion = synth.analyze(parallel_cranks(digits, digits + cranks, cranks), steps=13)
    assert motion.full_turn and np.ptp(motion["bar.angle"]) < 1e-6


def test_the_default_input_follows_the_true_mobility():
    motion = synth.analyze(DATA / "double-parallelogram.txt")
    assert motion.full_turn and motion.redundant == 1 and "moved" not in notes(motion)
    assert not synth.analyze(example("triad")).linkage.inputs


@pytest.mark.parametrize("y", ["45.01", "45.5", "48", pytest.param("60", marks=pytest.mark.slow)])
def test_a_real_mismatch_locks_until_the_advice_is_followed(run, tmp_path, y):
    path = tmp_path / "off.txt"
    path.write_text((DATA / "double-parallelogram.txt").read_text().replace("45", y))
    result = run(f"analyze {path} --input P0")
    assert result.code == 1 and "locks" in result.err
    size = float(re.search(r"up to (\S+);", result.err)[1])
    assert (float(y) - 45) / 8 < size < float(y) - 45
    advice, other = re.findall(r"--[a-z-]*tolerance [\d.e-]+", result.err)
    followed = run(f"analyze {path} --input P0 {advice} --columns P1.x --format json")
    assert len(json.loads(followed.out)["input"]) == 361
    assert json.loads(run(f"cycle {path} --input P0 {other} --format json").out)["full_turn"]


def test_an_offset_that_the_sketch_gives_is_noted_with_its_remedy():
    linkage = tables("inclined-guide.toml")
    motion = synth.analyze(linkage, at=60)
    assert point(motion, "B")[0] == pytest.approx(70.91 + 108.89j, abs=0.01)
    assert "6.96" in notes(motion)
    linkage["lengths"] |= tomllib.loads(re.search(r"the line (.*) under", notes(motion))[1])
    motion = synth.analyze(linkage, at=60)
    assert point(motion, "B")[0] == pytest.approx(65 + 112.58j, abs=0.01) and not notes(motion)


def test_a_link_may_name_its_axis_as_the_note_says(run):
    path = DATA / "rocker-angle.toml"
    result = run(f"analyze {path} --at 90 --columns rocker.angle")
    assert "-90" in result.out and "from C to D" in result.err
    advice = re.search(r"add (.*) under", result.err)[1]
    named = synth.Linkage.load(f"{path.read_text()}[links]\n{advice}\n".encode())
    assert synth.Linkage.load(named.to_toml().encode()) == named
    old, new = (synth.analyze(linkage, from_=90, to=200, steps=3) for linkage in (path, named))
    assert new["rocker.angle"] == pytest.approx(old["rocker.angle"] + 180)
    assert list(new) == list(old) and new["C.x"] == pytest.approx(old["C.x"])


def test_the_travel_in_a_slot_drives():
    motion = synth.analyze(DATA / "slider-crank-rp.txt", input="P2")
    assert [motion["P2.x"].min(), motion["P2.x"].max()] == pytest.approx([60, 120], abs=1e-3)
    lift = synth.analyze(DATA / "scissor.toml", from_=-200, to=100, steps=4)
    x = 800 + lift["input"]
    assert lift["T.y"] == pytest.approx(np.sqrt(1000**2 - x**2))
    assert lift["S1.drive"] == pytest.approx(-981 * x / lift["T.y"], rel=1e-5)
    assert len(synth.assemble(DATA / "scissor.toml")["mode"]) > 1


def test_a_slot_between_moving_links_drives():
    linkage = synth.Linkage.from_dict(tables("scissor.toml") | {"inputs": [{"joint": "S2"}]})
    motion = synth.analyze(linkage, from_=-200, to=100, steps=4)
    assert motion["S1.x"] == pytest.approx(800 + motion["input"])
    assert motion["S1.vx"] == pytest.approx(np.ones(4))
    check_lengths(motion)


def test_two_motors_share_a_hinge():
    linkage = tables("coaxial.toml") | {"loads": [{"link": "a", "force": [0, -1]}]}
    motion = synth.analyze(linkage, at="120,60")
    assert point(motion, "T")[0] == pytest.approx(95.98j, abs=0.01)
    assert [motion[f"O.{link}.input"][0] for link in ("left", "right")] == [120, 60]
    assert [motion[f"O.{link}.drive"][0] for link in ("left", "right")] == pytest.approx([-25, 0])
    del linkage["inputs"]
    for input in (None, ["ground-left", "ground-right"]):
        assert synth.analyze(linkage, at="120,60", input=input)["T.y"] == pytest.approx(
            motion["T.y"]
        )


def test_a_roller_spins_idly():
    linkage = tables("roller.toml")
    linkage["links"] = {"roller": {"inertia": 5}}
    linkage["loads"] = [{"link": "yoke", "force": [-1, 0]}]
    motion = synth.analyze(linkage, steps=9)
    angle = np.radians(motion["input"])
    assert motion["S.x"] - 60 == pytest.approx(20 * np.cos(angle) - 20)
    assert motion["A.drive"] == pytest.approx(-20 * np.sin(angle))
    assert motion["B.fx"] == pytest.approx(np.ones(9))
    assert "roller" in notes(motion) and "roller.angle" not in motion and not motion.redundant
    assert len(synth.assemble(linkage)["mode"]) == 1
    check_rates(synth.Linkage.load(DATA / "roller.toml"), 40)


@pytest.mark.parametrize(
    "input", ["D", "ground-rocker", "rocker-ground", "rocker", "ground,rocker"]
)
def test_an_input_is_a_joint_or_two_links(input):
    motion = synth.analyze(DATA / "rocker-angle.toml", input=input, steps=2)
    assert [drive.joint for drive in motion.linkage.inputs] == ["D"]
    structure = synth.read(DATA / "rocker-angle.toml", inputs=input)
    assert next(iter(structure)).id == motion.linkage.structure.id


def test_the_advice_for_a_loose_or_misnamed_linkage_works():
    linkage = tables("coaxial.toml")
    linkage["inputs"][1] = {"joint": "O"}
    with pytest.raises(synth.InputError) as error:
        synth.analyze(linkage)
    linkage["inputs"] = [{"joint": "O"} | tomllib.loads(str(error.value).split("as in ")[1])]
    with pytest.raises(synth.InputError, match=r"add a joint, or a table \[\[inputs"):
        synth.analyze(linkage)
    linkage["inputs"].append({"joint": "B", "speed": 0})
    assert synth.analyze(linkage, steps=3).full_turn
    with pytest.raises(synth.InputError) as error:
        synth.analyze(linkage, input="ground-lefft")
    meant = re.search("did you mean '(.*)'", str(error.value))[1]
    assert synth.analyze(linkage, input=[meant, "B"], steps=3).full_turn


def test_a_long_run_is_the_same_in_blocks(monkeypatch, run):
    line = "analyze press.toml --steps 101 --format "
    whole = synth.analyze(example("press"), steps=101)
    monkeypatch.setattr(runs, "LONG_RUN", 100)
    monkeypatch.setattr(motions, "BLOCK", 120)
    monkeypatch.setattr(motions, "HELD_NUMBERS", 1000)
    motion = synth.analyze(example("press"), steps=101)
    assert [len(block["input"]) for block in motion.blocks()] == [30, 30, 30, 11]
    rows = [json.loads(row) for row in run(line + "jsonl").out.splitlines()]
    by_rows = {name: [row[name] for row in rows] for name in rows[0]}
    for columns in (motion, json.loads(run(line + "json").out), by_rows):
        assert list(columns) == list(whole)
        assert all(np.allclose(columns[name], whole[name], atol=1e-6) for name in whole)
    rocking = synth.analyze(four_bar(100, 60, 50, 60), from_=0, to=360, steps=361)
    assert rocking.limits and len(rocking["C.vx"]) == len(rocking["input"]) < 361


@pytest.mark.parametrize("examples", EFFORTS)
def test_any_bytes_as_a_linkage_file(examples):
    seeds = [path.read_bytes() for path in sorted(DATA.glob("*.toml"))]
    seeds += [example(name).to_toml() for name in ("press", "hypocycloid")]
    seeds += [
        seeds[0] + b'[links]\na = {axis = "A-T"}\n[[loads]]\nlink = "a"\ntorque = 1\nby = "T.x"'
    ]
    fuzz(synth.Linkage.load, seeds, examples)


def test_a_linkage_file_is_read_in_linear_time():
    def chain(count):
        joints = {f"J{n}": joint(f"l{n} l{n + 1}", n, 0) for n in range(count, 0, -1)}
        joints["A"] = joint("ground l1", 0, 0)
        return synth.Linkage.from_dict(driven(joints)).to_toml()

    assert_linear(synth.Linkage.load, chain)
