import itertools
import threading
from fractions import Fraction

import literal_gears as literal
import pytest
from pytest import approx

import synth
from synth import Cancelled, WorkError, gears

pytestmark = pytest.mark.filterwarnings("ignore::synth.SynthWarning")
PLAIN = {"links": 4, "stepped": False, "max_teeth": 100}
MODULES = (0.5, 0.6, 0.8, 1, 1.25, 1.5, 2, 2.5, 3, 4, 5, 6, 8, 10)


def check(design, ratio, torque):
    """Rate the design afresh: as a file, and each mesh as a pair from the listed wheels."""
    if not any(row.get("bevel") for row in design["wheels"]):
        assert literal.Gearing(design["train"]).ratio() == Fraction(design["exact"])
    assert abs(design["ratio"]) == approx(ratio, rel=0.01 + 1e-12)
    assert design["efficiency"] >= 0.9 and design["back_efficiency"] > 0
    assert design["mass"] == approx(sum(design["parts"].values()))
    whole = gears.rate(design["train"])
    assert whole["safe"] and whole["faults"] == [] and whole["torque"] == torque
    assert whole["contact_safety"] >= 1.1 and whole["root_safety"] >= 1.4
    assert gears.analyze(design["train"])["mass"] == approx(design["mass"])
    wheels = {row["wheel"]: row for row in design["wheels"]}
    for mesh in design["meshes"]:
        pair = [wheels[name] for name in mesh["wheels"]]
        assert all(one["module"] in MODULES and one["width"] >= 4 * one["module"] for one in pair)
        if not pair[0].get("bevel"):
            rated = gears.rate(
                teeth=[-one["teeth"] if one["internal"] else one["teeth"] for one in pair],
                **{key: pair[0][key] for key in ("module", "width", "helix")},
                shift=[one["shift"] for one in pair],
                tips=[one["tip"] for one in pair],
                torque=mesh["torque"],
                service_factor=1.3 * mesh["load_sharing"],
            )
            assert rated["safe"] and rated["faults"] == [] and rated["contact_ratio"] > 1.14
            assert rated["contact_stress"] == approx(mesh["contact_stress"], rel=1e-3)


@pytest.mark.slow
@pytest.mark.parametrize("torque", [50, 2000])
@pytest.mark.parametrize("ratio", [5, 50, 500])
def test_the_winner_passes_its_rating(ratio, torque, tmp_path):
    designs = gears.lightest(ratio, torque=torque, save=tmp_path / "best.toml")
    check(designs[0], ratio, torque)
    assert gears.rate(tmp_path / "best.toml")["safe"]
    assert all(len(axis) == 2 for axis in sorted(designs[0]["train"]["axes"], key=len)[:-1])


@pytest.mark.parametrize(
    ("ratio", "options"), [(20, {"stages": 2}), (2, {}), (0.25, {"helix": 15})]
)
def test_small_searches_pass_their_rating(ratio, options):
    designs = gears.lightest(ratio, torque=200, limit=2, **{"stages": 1} | PLAIN | options)
    for design in designs:
        check(design, ratio, 200)
    assert [one["mass"] for one in designs] == sorted(one["mass"] for one in designs)


def test_one_simple_stage_equals_brute_force():
    masses = []
    for sun, ring, less in itertools.product(range(18, 31), range(18, 91), (0, 1, 2)):
        planet, odd = divmod(ring - sun - less, 2)
        if not odd and planet >= 18 and (sun + ring) % 3 == 0 and abs(ring / sun - 3) <= 0.04:
            train = {
                "axes": [["s", "r", "c"], ["c", "p"]],
                "meshes": [["s", "p"], ["p", "r"]],
                "wheels": {"s": sun, "p": planet, "r": -ring},
            }
            roles = {"fixed": "r", "input": "s", "output": "c"}
            masses.append(gears.analyze(train, planets=3, model="rated", **roles)["mass"])
    (best,) = gears.lightest(4, stages=1, direction="same", **PLAIN | {"max_teeth": 90})
    assert best["exhaustive"] and best["mass"] == approx(min(masses), rel=1e-4)


def test_the_pareto_list_holds_no_beaten_design():
    options = {"torque": 200, "stages": 2, "limit": 4} | PLAIN
    front = gears.lightest(12, pareto=True, **options)
    assert len(front) > 2 and front[0]["mass"] <= gears.lightest(12, **options)[0]["mass"]
    for light, heavy in itertools.combinations(front, 2):
        assert light["mass"] <= heavy["mass"]
        assert heavy["efficiency"] > light["efficiency"] or heavy["diameter"] < light["diameter"]


def test_a_wasteful_design_is_a_last_resort():
    options = {"links": 4, "stages": 1, "max_teeth": 70, "limit": 1, "effort": 0.2}
    (only,) = gears.lightest(40, tolerance=0.02, **options)
    assert only["within_tolerance"] and only["efficiency"] < 0.9 and only["back_efficiency"] > 0


def test_limits_that_cannot_be_met_are_named():
    with pytest.raises(WorkError, match="diameter of at most 20 mm"):
        gears.lightest(4, stages=1, max_diameter=20, **PLAIN)
    (small,) = gears.lightest(4, stages=1, max_diameter=130, direction="same", **PLAIN)
    assert small["diameter"] <= 130


def test_an_option_of_the_classic_model_selects_it():
    found = gears.lightest(4, stages=1, load_factor=2, **PLAIN)
    assert found == gears.lightest(4, stages=1, load_factor=2, model="classic", **PLAIN)
    assert "classic model" in synth.notes(found)[0]


def test_a_search_can_be_cancelled():
    stop = threading.Event()
    with pytest.raises(Cancelled):
        gears.lightest(50, progress=lambda *_: stop.set(), cancel=stop)


def test_one_structure_gets_its_formulas_and_a_light_design():
    found = gears.design("e3n4-mmvg-bvbbvg", 4, torque=200)
    check(found, 4, 200)
    assert len(found["formulas"]) == 6 and all(row["formula"] for row in found["formulas"])
    assert found["mass"] < 1.15 * gears.lightest(4, torque=200, stages=1, **PLAIN)[0]["mass"]


def test_a_structure_that_cannot_reach_the_ratio_gets_the_reason():
    pair = gears.design("e3n3-mr-p", 3, torque=20)
    assert abs(pair["ratio"]) == approx(3, rel=0.011) and gears.rate(pair["train"])["safe"]
    far = gears.design("e3n3-mr-p", 5000)
    assert far["mass"] is None and "nearest ratio" in far["reason"] and far["formulas"]
