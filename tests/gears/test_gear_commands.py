import csv
import inspect
import io
import json
import shlex
from pathlib import Path

import pytest
from pytest import approx

import synth
from synth import gears
from synth.cli.gears import COMMANDS
from synth.structure import epicyclic

WOLFROM = Path(__file__).parents[2] / "examples" / "gears" / "wolfrom.toml"
CALLS = {
    "analyze": (WOLFROM,),
    "shifts": (WOLFROM.with_name("simpson.toml"),),
    "transmission": ("--ratios", "2.45,1.45,1,-2.2", "--limit", 1),
    "teeth": ("--ratio", "21/5", "--planets", "3-4"),
    "lightest": (
        "--ratio",
        20,
        "--links",
        "3-4",
        "--no-stepped",
        "--stages",
        2,
        "--max-teeth",
        100,
        "--limit",
        2,
    ),
    "rate": ("--teeth", "19,-56", "--module", 2, "--torque", 50),
    "design": ("e3n4-mmvg-bvbbvg", "--ratio", 4, "--effort", 0.3),
    "two-flow": (
        "--ratio1",
        30,
        "--ratio2",
        30,
        "--tied",
        "--bound",
        "u1=3:5",
        "--bound",
        "u3=4",
        "--bound",
        "u4=:6",
    ),
    "paired": (
        "--scheme",
        "B-r",
        "--ratio",
        -4,
        "--planets",
        3,
        "--housing",
        7,
        "--strength",
        "contact",
    ),
    "spur": ("--ratio", 100),
    "rack": ("--at", "1,-1"),
    "roller": ("--radius", 7, "--wall", 1.5, "--stress", 200),
    "worm": (),
}


def test_each_function_has_its_command():
    assert {name.replace("-", "_") for name in COMMANDS} == set(gears.__all__) and set(
        CALLS
    ) == set(COMMANDS)
    assert all(inspect.isfunction(getattr(gears, name)) for name in gears.__all__)


@pytest.mark.parametrize("name", CALLS)
def test_every_format(cli, name):
    assert f"synth gears {name} " in cli("gears", name, "--help").out
    outcomes = {
        form: cli("gears", name, *CALLS[name], "--format", form)
        for form in ("table", "json", "csv")
    }
    assert [outcome.code for outcome in outcomes.values()] == [0, 0, 0]
    assert (
        outcomes["table"].out
        and json.loads(outcomes["json"].out)
        and list(csv.DictReader(io.StringIO(outcomes["csv"].out)))
    )
    assert not list(Path().iterdir())


def test_lightest_gives_the_query_that_finds_its_designs(cli):
    search = ("gears", "lightest", "--links", 4, "--stages", 1, "--no-stepped", "--format", "json")
    found = cli(*search, "--ratio", -4, "--torque", 200, "--db", "my gears.db")
    cli(*search, "--ratio", 5, "--torque", 200, "--db", "my gears.db")
    cli(*search, "--ratio", -4, "--torque", 20, "--db", "my gears.db")
    words = shlex.split(found.err.partition("again: synth ")[2])
    rows = json.loads(cli(*words, "--format", "json").out)
    assert [row["lightest.mass"] for row in rows] == approx(
        [one["mass"] for one in json.loads(found.out)]
    )
    (a, b), (c, d) = json.loads(found.out)[0]["teeth"]
    assert f"{a}:{b},{c}:{d}" in cli(*words, "--show", "lightest.teeth").out
    assert "nothing was stored" in cli(*search[:-2], "--ratio", 5).err


@pytest.mark.parametrize("name", CALLS)
def test_every_command_attaches_its_result(cli, name):
    for _ in range(2 if name in ("rate", "worm") else 1):  # the second run replaces the first
        assert cli("gears", name, *CALLS[name], "--model", "classic", "--db", "g.db").code == 0
    with synth.Catalog("g.db") as catalog:
        stored = catalog.results()
    assert {row["analysis"] for row in stored} == {name.replace("-", "_")}
    assert len({row["id"] for row in stored}) == len(stored)
    assert all(epicyclic.fault(synth.Structure.from_id(row["id"])) is None for row in stored)


def test_the_fixed_keys(cli):
    def answer(name):
        return json.loads(cli("gears", name, *CALLS[name], "--format", "json").out)

    flow, paired = answer("two-flow"), answer("paired")
    assert [flow[key] for key in ("u1", "u2", "u3", "u4", "up", "objective")] == approx(
        [3.436, 3.436, 4, 4.365, 3, 2.3455], abs=0.002
    )
    assert [paired["y"], paired["objective"]] == approx([1.6355, 22.4082], abs=1e-3)
    assert answer("lightest")[0].keys() >= {"id", "ratio", "mass", "efficiency", "teeth", "roles"}


@pytest.mark.parametrize(
    ("name", "suffix", "mark"),
    [
        ("two-flow", "png", b"PNG"),
        ("paired", "svg", b"<svg"),
        ("spur", "pdf", b"%PDF"),
        ("rack", "svg", b"<svg"),
    ],
)
def test_plots(cli, name, suffix, mark):
    assert cli("gears", name, *CALLS[name], "--plot", f"plot.{suffix}").code == 0
    assert mark in Path(f"plot.{suffix}").read_bytes()[:400]


def test_rack_points_are_in_millimetres(cli):
    cli("gears", "rack", "--module", 4, "--steps", 3, "--points", "flank.csv")
    rows = list(csv.DictReader(Path("flank.csv").read_text().splitlines()))
    assert [float(rows[-1]["x"]), float(rows[-1]["y"])] == approx([4 * 0.33103, 4], abs=1e-3)


def test_a_listed_design_can_be_analysed(cli):
    header, first = (
        line.split() for line in cli("gears", "lightest", *CALLS["lightest"]).out.splitlines()[:2]
    )
    row = dict(zip(header, first, strict=True))
    options = [
        word
        for key in ("fixed", "input", "output", "planets", "teeth")
        for word in (f"--{key}", row[key])
    ]
    result = json.loads(
        cli("gears", "analyze", row["id"], *options, "--model", "rated", "--format", "json").out
    )
    assert result["mass"] == approx(float(row["mass"]), rel=1e-5)


def test_an_unreachable_ratio_lists_the_nearest_and_fails(cli):
    outcome = cli("gears", "lightest", *CALLS["lightest"], "--ratio", 5000, "--format", "json")
    assert outcome.code == 1 and "nearest reachable" in outcome.err
    assert [design["within_tolerance"] for design in json.loads(outcome.out)] == [False]


@pytest.mark.parametrize(
    ("words", "code", "message"),
    [
        (("teeth", "--ratio", 8, "--planets", 4), 1, "neighbour"),
        (("teeth", "--ratio", 5, "--planets", "5-3"), 2, "range such as 3-5"),
        (("two-flow", "--ratio1", 30, "--bound", "u1"), 2, "NAME=VALUE"),
        (("two-flow", "--ratio1", 30, "--bound", "u1=a:b"), 2, "--bound"),
        (("spur", "--ratio", 9, "--plot", "plot.doc"), 2, ".png, .svg or .pdf"),
        (("roller", "--radius", "nan", "--wall", 1, "--stress", 1), 2, "radius must be a number"),
        (("analyze", "missing.toml"), 2, "cannot read missing.toml"),
        (("lightest", "--ratio", 3, "--db", "none/c.db"), 2, "no folder none"),
        (("lightest", "--ratio", 3, "--save", "none/a.toml"), 2, "no folder none"),
        (("paired", "--ratio", 3), 2, "--housing"),
    ],
)
def test_errors(cli, words, code, message):
    outcome = cli("gears", *words)
    assert (outcome.code, outcome.out) == (code, "") and message in outcome.err
