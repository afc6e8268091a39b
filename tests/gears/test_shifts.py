import copy
import csv
import io
import itertools
import json
import tomllib
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest
from click.testing import CliRunner
from fuzzing import fuzz
from pytest import approx

import synth
from synth import gears
from synth.cli.gears.shifts import command
from synth.formats.gears import train_file
from synth.gears.shifting.shift_table import Transmission

pytestmark = pytest.mark.filterwarnings("ignore::synth.SynthWarning")

EXAMPLES = Path(__file__).parents[2] / "examples" / "gears"
EIGHT, SIMPSON, SIX = (EXAMPLES / f"{n}.toml" for n in ("eight-speed", "simpson", "lepelletier"))


def tables(path):
    return tomllib.loads(path.read_text(encoding="utf-8"))


def test_the_eight_speed_has_its_published_ratios():
    with pytest.warns(synth.SynthWarning, match=r"no drive with ACE \(the input is locked\)"):
        rows = gears.shifts(EIGHT)
    assert ["".join(row["engaged"]) for row in rows] == (
        ["ABC", "ABE", "BCE", "BDE", "BCD", "CDE", "ACD", "ADE", "ABD"]
    )
    ratios = [4.6957, 3.1304, 2.1039, 1.6667, 1.2845, 1, 0.8392, 0.6667, -3.2968]
    assert [row["ratio"] for row in rows] == approx(ratios, abs=5e-5)
    assert [float(Fraction(row["exact"])) for row in rows] == [row["ratio"] for row in rows]
    assert [row["step"] for row in rows[:3]] == [None, 1.5, approx(3.1304 / 2.1039, rel=1e-4)]
    assert [row["changes"] for row in rows] == [None, *[1] * 7, None]
    assert rows[5]["efficiency"] == 1 and all(0.95 < row["efficiency"] <= 1 for row in rows)


def test_lepelletier_has_six_speeds_on_two_levers():
    ratios = [row["ratio"] for row in gears.shifts(SIX)]
    assert ratios == approx([4.171, 2.340, 1.521, 1.143, 0.867, 0.691, -3.403], abs=5e-4)
    levers = Transmission.of(train_file.parse(tables(SIX), "six")).levers()
    assert sorted(map(len, levers)) == [3, 4]


@pytest.mark.parametrize("path", [EIGHT, SIMPSON, SIX])
def test_torques_and_slips_agree_with_virtual_work(path):
    """An element that slips by 1, with the input held, turns the output by its torque over the
    output's.
    """
    design = train_file.parse(tables(path), "train")
    train, controls = design.train, design.controls
    unit = np.eye(len(controls.shafts))
    rows = [unit[shaft] for shaft in controls.fixed]
    for mesh, ends in enumerate(train.paths):
        za, zb = map(float, train.mesh_teeth(mesh, train.teeth[:, 0]))
        rows.append(za * unit[ends.a] + zb * unit[ends.b] - (za + zb) * unit[ends.carrier])
    slips = {name: unit[own[0]] - sum(unit[list(own[1:])]) for name, own in controls.elements}
    for gear in gears.shifts(path, torque=200, speed=3000):
        engaged = [slips[name] for name in gear["engaged"]]
        motions = np.linalg.inv([unit[controls.input], *engaged, *rows])
        assert gear["torques"] == {
            name: approx(abs(200 * gear["ratio"] * motions[controls.output, place]), abs=1e-7)
            for place, name in enumerate(gear["engaged"], 1)
        }
        assert gear["slips"] == {
            name: approx(abs(3000 * slip @ motions[:, 0]), abs=1e-7)
            for name, slip in slips.items()
            if name not in gear["engaged"]
        }


def test_a_braked_ring_gives_the_efficiency_of_a_simple_stage():
    train = tables(EXAMPLES / "simple.toml") | {"brakes": {"low": "ring"}}
    train["clutches"] = {"high": ["sun", "ring"]}
    low, high = gears.shifts(train, input="sun", output="carrier", external_efficiency=0.97)
    assert low["efficiency"] == approx(1 - (1 - 1 / 5) * (1 - 0.97 * 0.99))
    assert (low["torques"], high["ratio"], high["step"]) == ({"low": 4}, 1, 5)


def test_a_clutch_to_a_named_housing_is_a_brake():
    train = tables(SIMPSON) | {"fixed": "case"}
    train["axes"][0].append("case")
    train["clutches"] |= {name: ["case", link] for name, link in train.pop("brakes").items()}
    assert [(row["engaged"], row["exact"], row["torques"]) for row in gears.shifts(train)] == [
        (row["engaged"], row["exact"], row["torques"]) for row in gears.shifts(SIMPSON)
    ]


def test_a_gear_may_leave_part_of_the_train_idle():
    train = tables(SIMPSON) | {"brakes": {}, "clutches": {"through": ["in", "out"]}}
    (gear,) = gears.shifts(train)
    assert (gear["ratio"], gear["efficiency"], gear["speeds"]["sun"]) == (1, 1, None)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"brakes": {"A": "nowhere"}}, "brakes.A: there is no link"),
        ({"brakes": {"A": ["r1", "c3"]}}, "a brake names one link"),
        ({"brakes": {"A": "p1"}}, "p1 is a planet"),
        ({"brakes": {"C": "r1"}}, "both a brake and a clutch"),
        ({"brakes": ["r1"]}, "brakes must be a table"),
        ({"brakes": {"output": "out"}}, "has fallen into"),
        ({"clutches": {"C": "inp"}}, "two different links"),
        ({"clutches": {"C": ["inp", "inp"]}}, "two different links"),
        ({"clutches": {"C": ["inp", "p1"]}}, "do not turn on one axis"),
        ({"clutches": {f"K{n}": ["inp", "out"] for n in range(20)}}, "at most"),
        ({"clutches": {}}, "no combination"),
        ({"clutches": {}, "brakes": {}}, "cannot shift"),
        ({"fixed": "r1"}, "fixed already"),
        ({"input": ["inp", "c3"]}, "one input"),
        ({"input": []}, "name the input"),
    ],
)
def test_faults_are_named(change, words):
    with pytest.raises(synth.InputError, match=words):
        gears.shifts(tables(EIGHT) | change)


def test_damaged_files_give_clear_errors(tmp_path):
    def read(data):
        (tmp_path / "train.toml").write_bytes(data)
        return gears.shifts(tmp_path / "train.toml", model="classic")

    fuzz(read, [SIMPSON.read_bytes(), SIX.read_bytes()], 8)


@pytest.mark.parametrize("path", [EIGHT, SIMPSON, SIX])
def test_other_commands_take_a_transmission(path):
    rows, result = gears.shifts(path), gears.analyze(path)
    assert [row["exact"] for row in result["ratios"]] == [row["exact"] for row in rows]
    assert result["safe"] and result["mass"] == approx(sum(result["parts"].values()))
    assert result["id"] == rows[0]["id"] == next(synth.identify(path))["id"]
    assert gears.rate(path)["root_safety"] == result["root_safety"]
    design = train_file.parse(tables(path), "train")
    assert train_file.parse(train_file.describe(design), "copy").controls == design.controls
    picture = synth.svg(path)
    assert all(f">{element.name}<" in picture for element in design.controls.elements)


def test_named_links_open_every_element():
    result = gears.analyze(SIMPSON, fixed="carrier", input="ring", output="out")
    assert result["exact"] == "27/11"


def test_the_order_of_the_elements_does_not_matter():
    train = tables(EIGHT)
    for order in itertools.islice(itertools.permutations(train["clutches"].items()), 1, 3):
        changed = copy.deepcopy(train) | {"clutches": dict(order)}
        assert gears.shifts(changed, model="classic") == gears.shifts(train, model="classic")


def test_the_command_prints_every_format_and_plots(tmp_path):
    def run(*words):
        return CliRunner().invoke(command, [str(SIMPSON), *words], catch_exceptions=False).stdout

    assert json.loads(run("--format", "json")) == gears.shifts(SIMPSON)
    first = next(csv.DictReader(io.StringIO(run("--format", "csv"))))
    assert (float(first["torques.forward"]), first["slips.forward"]) == (1, "")
    assert "[1.45]" in run("--plot", str(tmp_path / "levers.svg"))
    assert "<svg" in (tmp_path / "levers.svg").read_text(encoding="utf-8")
