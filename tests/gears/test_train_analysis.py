import random
import tomllib
import warnings
from fractions import Fraction
from pathlib import Path

import literal_gears as literal
import literal_trains
import pytest
import sympy
from pytest import approx

from synth import InputError, Structure, SynthWarning, gears
from synth.structure import epicyclic

EXAMPLES = Path(__file__).parents[2] / "examples" / "gears"
SIMPLE = EXAMPLES / "simple.toml"
REDUCER = {"fixed": "ring", "input": "sun", "output": "carrier"}


def tables(name):
    return tomllib.loads((EXAMPLES / f"{name}.toml").read_text())


def column(rows, key):
    return {next(iter(row.values())): row.get(key) for row in rows}


def test_the_six_ratios_of_a_simple_stage():
    rows = gears.analyze(SIMPLE)["ratios"]
    assert sorted(Fraction(row["exact"]) for row in rows) == [
        Fraction(x) for x in ("-4", "-1/4", "1/5", "4/5", "5/4", "5")
    ]
    for row in rows:
        assert sympy.sympify(row["formula"]).subs({"z_sun": 18, "z_ring": 72}) == sympy.Rational(
            row["exact"]
        )


def test_efficiency_torques_and_mass_of_a_simple_stage():
    result = gears.analyze(
        SIMPLE, **REDUCER, torque=1000, external_efficiency=0.97, internal_efficiency=1
    )
    assert (
        result["efficiency"] == approx(0.976)
        and result["circulating"] == 0
        and not result["self_locking"]
    )
    assert column(result["links"], "ideal_torque") == approx(
        {"sun": 200, "ring": 800, "carrier": -1000, "planet": 0}
    )
    assert sum(row["torque"] for row in result["links"]) == approx(0, abs=1e-9)
    assert sum(row["power"] for row in result["links"]) == approx(
        sum(row["loss"] for row in result["meshes"])
    )
    assert result["mass"] == approx(3.14159265 * 7.85e-6 * 1e6 / 6 * 6.972222 / 5)
    sun = result["wheels"][0]
    assert sun["width"] * (18 * sun["module"]) ** 2 == approx(2 * 2e5 * 5 / (3 * 3 * 3))
    assert sun["module"] == 2.5 and sun["width"] <= 18 * 2.5 < result["diameter"] == approx(
        2.5 * 72 * 1.3**0.5
    )


def test_a_stepped_planet_can_lock():
    close = {
        "axes": [["a", "b", "c"], ["c", "p"]],
        "meshes": [["a", "p1"], ["p2", "b"]],
        "planets": {"p": 1},
    }
    close["wheels"] = {
        "a": 100,
        "b": 101,
        "p1": {"link": "p", "teeth": 101},
        "p2": {"link": "p", "teeth": 100},
    }
    forward = gears.analyze(close, fixed="b", input="c", output="a")
    basic = Fraction(101 * 101, 100 * 100)
    assert Fraction(forward["exact"]) == 1 / (1 - basic)
    assert forward["efficiency"] == approx((basic - 1) / (basic / 0.98**2 - 1))
    assert (
        forward["back_self_locking"] and not forward["self_locking"] and forward["circulating"] > 90
    )
    with pytest.warns(SynthWarning, match="locks"):
        backward = gears.analyze(close, fixed="b", input="a", output="c")
    assert backward["self_locking"] and backward["efficiency"] == 0


def test_a_differential_adds_its_inputs():
    result = gears.analyze(
        SIMPLE, input=["sun", "ring"], output="carrier", speeds={"sun": 1000, "ring": -100}
    )
    assert result["freedoms"] == 2 and column(result["links"], "speed")["carrier"] == approx(120)
    assert column(result["links"], "relation")["carrier"] == "1/5*n(sun) + 4/5*n(ring)"
    assert column(result["links"], "power")["ring"] < 0 < result["efficiency"] < 1
    locked = gears.analyze(
        SIMPLE, input=["sun", "ring"], output="carrier", speeds={"sun": 10, "ring": 10}
    )
    assert locked["efficiency"] == approx(1)


def test_a_differential_splits_torque_whatever_its_speeds():
    with pytest.warns(SynthWarning, match="need 2 inputs"):
        result = gears.analyze(SIMPLE, input="carrier", output=["ring", "sun"], torque=80)
    assert column(result["links"], "ideal_torque") == approx(
        {"sun": -20, "ring": -80, "carrier": 100, "planet": 0}
    )


@pytest.mark.parametrize("alike", [False, True])
def test_the_closed_differential(alike):
    train = tables("closed-differential")
    if alike:
        train["wheels"] |= {
            "sun2": {"link": "suns", "teeth": 24},
            "planet2": 36,
            "ring2": {"link": "rings", "teeth": -96},
        }
    with pytest.warns(SynthWarning) as notes:
        result = gears.analyze(train)
    assert result["freedoms"] == 2 and not result["determined"] and result["equilibrium"] == alike
    assert any("no steady equilibrium" in str(note.message) for note in notes) != alike
    assert result["ratio"] == (1 if alike else None)


def test_an_ordinary_train_and_its_own_mesh_efficiencies():
    train = {
        "axes": [["box", "in"], ["box", "lay"], ["box", "out"]],
        "meshes": [["in", "big", 0.9], ["small", "out"]],
        "wheels": {
            "in": 20,
            "big": {"link": "lay", "teeth": 60},
            "small": {"link": "lay", "teeth": 20},
            "out": 50,
        },
    }
    (row,) = gears.analyze(train, input="in", fixed="box", output="out")["ratios"]
    assert row["exact"] == "15/2" and row["efficiency"] == approx(0.9 * 0.98)
    assert {row["exact"] for row in gears.analyze(train)["ratios"]} >= {"-3", "15/2", "-2/5"}


def test_formulas_without_teeth():
    train = {key: tables("simple")[key] for key in ("axes", "meshes")} | {
        "wheels": {"ring": {"internal": True}}
    }
    (row,) = gears.analyze(train, **REDUCER)["ratios"]
    assert sympy.simplify(sympy.sympify(row["formula"]) - sympy.sympify("1 + z_ring/z_sun")) == 0


def random_trains(count):
    draw = random.Random(3)
    pool = sorted(literal_trains.trains(4) | literal_trains.trains(5) | literal_trains.trains(5, 2))
    for _ in range(count):
        structure = Structure.from_id(draw.choice(pool))
        teeth = [
            draw.sample([draw.randint(18, 40), draw.choice((1, -1)) * draw.randint(41, 60)], 2)
            for _ in epicyclic.meshes(structure)
        ]
        yield structure, teeth


def test_random_trains_agree_with_separate_code():
    locked = compared = 0
    for structure, teeth in random_trains(50):
        with warnings.catch_warnings(action="ignore"):
            result = gears.analyze(
                structure.id,
                teeth=teeth,
                planets=1,
                external_efficiency=0.9,
                internal_efficiency=0.93,
            )
        signed = {
            row["wheel"]: row["teeth"] * (-1 if row["internal"] else 1) for row in result["wheels"]
        }
        counts = {row["symbol"]: row["teeth"] for row in result["wheels"]}
        axes = [list(map(str, axis)) for axis in epicyclic.axes(structure)]
        for row in (row for row in result["ratios"][::3] if row["exact"]):
            assert eval_formula(row["formula"], counts) == Fraction(row["exact"])
            if structure.dof == 1 and any(
                {*row["fixed"], row["input"], row["output"]} <= set(axis) for axis in axes
            ):
                train = literal.Gearing(
                    {
                        "axes": axes,
                        "meshes": [mesh["wheels"] for mesh in result["meshes"]],
                        "planets": {},
                    }
                    | {
                        "wheels": {
                            w["wheel"]: {"link": w["link"], "teeth": signed[w["wheel"]]}
                            for w in result["wheels"]
                        }
                    }
                    | {"fixed": row["fixed"], "input": [row["input"]], "output": [row["output"]]}
                )
                assert train.ratio() == Fraction(row["exact"])
                assert row["efficiency"] == approx(train.efficiency(0.9, 0.93))
                locked, compared = locked + row["self_locking"], compared + 1
    assert compared > 40 and locked


def eval_formula(formula, counts):
    return Fraction(
        str(sympy.sympify(formula, locals={name: sympy.Integer(z) for name, z in counts.items()}))
    )


def test_the_diameter_does_not_depend_on_the_order_of_meshes():
    train = {
        "axes": [["a", "b", "c"], ["c", "p"], ["c", "q"], ["c", "r"]],
        "fixed": "b",
        "input": "a",
        "output": "c",
    }
    train["wheels"] = {"a": 20, "p": 20, "q": 60, "r": 20, "b": -140}
    meshes = [["a", "p"], ["p", "q"], ["q", "r"], ["r", "b"]]
    assert (
        len(
            {
                gears.analyze(train | {"meshes": order})["diameter"]
                for order in (meshes, meshes[::-1])
            }
        )
        == 1
    )


def test_a_failed_condition_is_a_result():
    with pytest.warns(SynthWarning, match="assembly condition fails"):
        (row,) = gears.analyze(SIMPLE, planets=4)["planets"]
    assert (row["coaxiality"], row["assembly"], row["neighbour"]) == (True, False, True)


def test_a_file_as_windows_saves_it():
    text = SIMPLE.read_text().replace("\n", "\r\n")
    assert gears.analyze(text.encode("utf-16")) == gears.analyze(SIMPLE)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("meshes", "meshs", "did you mean 'meshes'"),
        ("sun = 18", "sun = 18.5", "teeth of sun must be a whole number"),
        ("sun = 18", "sun = 0", "cannot be 0"),
        ("sun = 18", "", "sun lack them"),
        ("sun = 18", "sum = 18", "did you mean 'sun'"),
        ("sun = 18", "sun = 18\nspare = { link = 'sun', teeth = 20 }", "spare is in no mesh"),
        ("planet = 27", "planet = -27", "two wheels with internal teeth"),
        ("-72", "-20", "more teeth than its pinion"),
        ("planet = 3", "sun = 3\nplanet = 3", "no planet"),
        ("planet = 3", "planet = 3\nfixed = 'ring'", "move it above"),
        ('["planet", "ring"]', '["sun", "ring"]', "turn on one axis"),
        ('["planet", "ring"]', '["planet", "ring", 97]', "efficiency of mesh 2"),
        ('["carrier", "planet"]', '["planet", "other"]', "no path of hinges"),
        ('"carrier"], [', '"carrier", "sun"], [', "names a link twice"),
        ("name =", "fixed = 'sun'\ninput = 'sun'\nname =", "named twice"),
        ("name =", "fixed = 'box'\nname =", "no link 'box'"),
    ],
)
def test_a_bad_file_gets_its_cause_and_place(tmp_path, old, new, message):
    path = tmp_path / "train.toml"
    path.write_text(SIMPLE.read_text().replace(old, new))
    with pytest.raises(InputError, match=f"train.toml: .*{message}"):
        gears.analyze(path)


@pytest.mark.parametrize(
    ("train", "options", "message"),
    [
        (SIMPLE, REDUCER | {"speeds": {"sun": 100, "carrier": 30}}, "make it 20"),
        (SIMPLE, REDUCER | {"speeds": {"ring": 1}}, "is fixed"),
        (SIMPLE, REDUCER | {"fixed": ["ring", "planet"]}, "no link can turn"),
        (SIMPLE, {"teeth": "18:27,27:-72"}, "has its own"),
        ("e3n4-mmvg-bvbbvg", {"teeth": "18:27"}, "must be 2 pairs"),
        ("e3n4-mmvg-bvbbvg", {"teeth": "18,27,72"}, "two counts for each mesh"),
        (Structure([(0, 1), (1, 2), (2, 3), (3, 0)]), {}, "not a gear train"),
    ],
)
def test_bad_calls(train, options, message):
    with pytest.raises(InputError, match=message):
        gears.analyze(train, **options)
