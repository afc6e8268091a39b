import contextlib
import json
import math
import random
import tomllib
from pathlib import Path

import numpy as np
import pytest
from fuzzing import EFFORTS, assert_linear, fuzz
from pytest import approx

import synth
from synth import InputError, WorkError, gears
from synth.gears.rated.involute import Flanks
from synth.gears.rated.outlines import outline
from synth.gears.rated.strength import _root

pytestmark = pytest.mark.filterwarnings("ignore::synth.SynthWarning")
EXAMPLES = Path(__file__).parents[2] / "examples" / "gears"
REDUCER = {"fixed": "ring", "input": "sun", "output": "carrier"}
TURBINE = {"module": 45, "width": 491, "torque": 333217}


def tables(name, **wheels):
    train = tomllib.loads((EXAMPLES / f"{name}.toml").read_text())
    return train | {"wheels": train["wheels"] | wheels}


def published(value):
    return approx(value, rel=0.002)


def test_sun_and_planet_of_the_turbine():
    pair = gears.rate(teeth=(19, 17), shift=(0.617, 0.802), **TURBINE)
    keys = "centre_distance", "working_angle", "contact_ratio", "contact_stress"
    assert [pair[key] for key in keys] == published([863.0, 28.117, 1.115, 759.9])
    assert pair["root_stress"][0] == published(113.46)
    assert pair["efficiency"] == approx(0.99096, abs=1e-5)
    assert pair["safe"] and not pair["faults"]


def test_planet_and_ring_of_the_turbine():
    in_set = gears.rate(teeth=(19, 17, -56), shift=(0.617, 0.802, -0.501), **TURBINE)["meshes"][1]
    in_file = gears.analyze(EXAMPLES / "wind-turbine.toml")["meshes"][1]
    planet = TURBINE | {"torque": 333217 * 17 / 19}
    alone = gears.rate(teeth=(17, -56), shift=0.802, centre_distance=863, tips=905.46, **planet)
    for mesh in in_set, in_file, alone:
        keys = "centre_distance", "working_angle", "contact_ratio", "contact_stress"
        assert [mesh[key] for key in keys] == published([863.0, 17.161, 1.278, 588.6])
    assert alone["shift"][1] == approx(-0.501, abs=1e-3)


def test_the_first_example_of_the_standard():
    sizes = {"module": 8, "helix": 15.8, "width": 100, "centre_distance": 500}
    pair = gears.rate(teeth=(17, 103), shift=0.145, torque=9000, **sizes)
    assert pair["contact_stress"] == published(1206.6)
    assert pair["overlap_ratio"] == approx(100 * math.sin(math.radians(15.8)) / (8 * math.pi))


@pytest.mark.parametrize(("teeth", "shifts"), [((20, 63), (0.3, 0.1)), ((24, -80), (0.4, -0.2))])
def test_the_order_of_the_wheels_does_not_matter(teeth, shifts):
    sizes = {"module": 2, "width": 20}
    one = gears.rate(teeth=teeth, shift=shifts, torque=abs(teeth[0]), **sizes)
    other = gears.rate(teeth=teeth[::-1], shift=shifts[::-1], torque=abs(teeth[1]), **sizes)
    for key in ("contact_stress", "efficiency", "centre_distance", "contact_ratio"):
        assert one[key] == approx(other[key])
    for key in ("root_stress", "contact_safety", "root_safety", "sliding"):
        assert one[key] == approx(other[key][::-1])


@pytest.mark.parametrize(
    ("teeth", "tips"), [((20, 63), None), ((31, 31), None), ((24, -80), (26, 79))]
)
def test_the_loss_is_the_integral_of_sliding(teeth, tips):
    """Along the path of contact, with the load halved where two pairs of teeth share it."""
    pair = gears.rate(teeth=teeth, module=1, shift=(0, 0), tips=tips, friction=0.07)
    bases = [z / 2 * math.cos(math.radians(20)) for z in teeth]
    slope, pitch = math.tan(math.radians(pair["working_angle"])), 2 * math.pi * bases[0] / teeth[0]
    ends = [
        math.copysign(math.sqrt(tip**2 / 4 - base**2), base) - base * slope
        for tip, base in zip(pair["tips"], bases, strict=True)
    ]
    place = np.linspace(-ends[1], ends[0], 20001)
    shared = (place + pitch < ends[0]) | (place - pitch > -ends[1])
    sliding = abs(place) * (1 / bases[0] + 1 / bases[1])
    loss = 0.07 * np.mean(sliding / (1 + shared)) * sum(ends) / pitch
    assert 1 - pair["efficiency"] == approx(loss, rel=1e-3)


@pytest.mark.parametrize(("teeth", "shift"), [(14, 0.3), (25, 0), (60, -0.4), (40, 0.7)])
def test_the_root_chord_is_that_of_the_outline(teeth, shift):
    wheel = Flanks(np.array([float(teeth)]), np.array([float(shift)]), 0.0, False)
    tip = teeth / 2 + shift + 1
    points = outline(wheel, tip, 0)
    angles = np.angle(points)
    fillet = points[(angles > 0) & (angles < math.pi / teeth)]
    fillet = fillet[abs(fillet) < math.hypot(wheel.base[0], wheel.form[0])]
    tangents = -np.angle(-np.diff(fillet), deg=True)
    chord = 2 * np.interp(30, tangents, (fillet[1:] + fillet[:-1]).imag / 2)
    assert _root(wheel, np.array([tip]))[0][0] == approx(chord, rel=3e-3)


@pytest.mark.parametrize("teeth", [(17, 40), (20, 80), (30, 31), (22, 150)])
def test_chosen_shifts_balance_the_sliding(teeth):
    pair = gears.rate(teeth=teeth, module=3)
    assert pair["sliding"][0] == approx(pair["sliding"][1], rel=0.01)
    assert pair["centre_distance"] == approx(1.5 * sum(teeth), abs=0.02) and not pair["faults"]


@pytest.mark.parametrize(
    ("teeth", "shifts", "fault"),
    [
        ((18, -72), (0, 0), "involute interference"),
        ((27, -72), (0, 0), "fillet interference"),
        ((60, -66), (0, 0), "tip interference"),
        ((14, 40), (0, 0), "z1: undercut"),
        ((12, 60), (0.9, -0.9), "z1: pointed tip"),
        ((14, 14), (0.9, 0.9), "contact ratio"),
    ],
)
def test_faults_are_found_and_open_shifts_avoid_them(teeth, shifts, fault):
    faulty = gears.rate(teeth=teeth, shift=shifts)
    assert any(fault in one for one in faulty["faults"])
    assert any(fault in one for one in synth.notes(faulty))
    assert gears.rate(teeth=teeth)["faults"] == []


def test_a_given_tip_may_strike_the_root():
    pair = gears.rate(teeth=(40, 60), module=1, shift=(0, 0), tips=42.4)
    assert "mesh z1–z2: clearance" in pair["faults"]


def test_safety_factors_follow_from_the_stated_factors():
    sizes = {"teeth": (24, 30, -84), "module": 2, "width": 30, "shift": (0.1, 0.1, -0.3)}
    own = {"contact": 1000, "root": 300}
    one = gears.rate(torque=100, material=own, **sizes)
    assert one["root_safety"] == approx([600 / one["root_stress"][0], 420 / one["root_stress"][1]])
    assert 0.9 < one["contact_safety"][0] * one["contact_stress"] / 1000 <= 1
    for count, factor in zip((3, 4, 5, 6, 7), (1.10, 1.25, 1.35, 1.44, 1.47), strict=True):
        many = gears.rate(
            torque=100 * count, planets=count, service_factor=2, material=own, **sizes
        )
        assert many["root_stress"] == approx(one["root_stress"])
        assert many["root_safety"][0] == approx(one["root_safety"][0] / factor / 2)
        assert many["contact_safety"][0] == approx(one["contact_safety"][0] / (2 * factor) ** 0.5)
    assert not many["safe"]


def test_each_wheel_may_have_its_own_material():
    sizes = {"teeth": (20, 50), "module": 2, "width": 20, "torque": 20}
    steel = gears.rate(**sizes)
    mixed = gears.rate(material=["case-hardened", "contact=300,root=50,modulus=103000"], **sizes)
    assert mixed["contact_stress"] == approx(steel["contact_stress"] * (2 / 3) ** 0.5)
    assert mixed["root_safety"][1] == approx(steel["root_safety"][1] * 50 / 460)


@pytest.mark.parametrize("helix", [0, 8, 25])
@pytest.mark.parametrize("torque", [0.5, 300, 2e5])
def test_chosen_sizes_are_safe_and_not_wasteful(helix, torque):
    pair = gears.rate(teeth=(21, 58), torque=torque, helix=helix)
    module, width = pair["module"], pair["width"][0]
    assert pair["safe"] and 4 * module <= width <= 22 * module / math.cos(math.radians(helix)) + 1
    narrower = gears.rate(
        teeth=(21, 58), torque=torque, helix=helix, module=module, width=0.9 * width
    )
    assert width == 4 * module or not narrower["safe"]


def test_a_released_file_keeps_its_figures_with_the_rated_ones_beside():
    path = EXAMPLES / "bilateral.toml"
    usual, classic, rated = (gears.analyze(path, model=m) for m in (None, "classic", "rated"))
    assert [classic["efficiency"], classic["back_efficiency"]] == approx([0.808, 0.770], abs=1e-3)
    for key in ("mass", "efficiency", "back_efficiency", "diameter"):
        assert usual[key] == classic[key] != rated[key] == usual["rated"][key]
    assert "rated" not in classic and not classic["planets"][0]["coaxiality"]
    assert usual["planets"][0]["coaxiality"] and usual["faults"] == []
    assert (
        rated["mass"] == approx(sum(rated["parts"].values())) and min(rated["parts"].values()) > 0
    )
    assert sum(row["mass"] for row in rated["wheels"]) == approx(
        rated["parts"]["wheels"] + rated["parts"]["rims"]
    )
    rough = gears.analyze(path, model="rated", friction=0.1)
    assert [rough["efficiency"], rough["back_efficiency"]] == approx([0.890, 0.853], abs=0.02)


def test_the_power_split_of_the_prius_closes_with_shifts():
    train = tables("simple", sun=30, planet=23, ring=-78)
    result = gears.analyze(train, planets=4, model="rated", **REDUCER)
    assert all(result["planets"][0][name] for name in ("coaxiality", "assembly", "neighbour"))
    first, second = (mesh["centre_distance"] for mesh in result["meshes"])
    assert first == approx(second) and result["faults"] == []
    assert [30, 23, 78] in [row["teeth"] for row in gears.teeth(3.6, planets=4)]


@pytest.mark.parametrize(
    "wheels",
    [
        {"ring": -84},
        {"ring": -150},
        {"sun": {"teeth": 18, "shift": 0.3}, "planet": {"teeth": 27, "shift": 0.3}}
        | {"ring": {"teeth": -72, "shift": 0.3}},
    ],
)
def test_teeth_that_do_not_close(wheels):
    result = gears.analyze(tables("simple", **wheels), **REDUCER)
    assert not result["planets"][0]["coaxiality"]
    assert any("coaxiality" in note for note in synth.notes(result))


def test_a_stepped_planet_may_have_two_modules():
    small = {"link": "planet", "teeth": 26, "module": 1.25}
    train = tables("wolfrom", small=small, drum=-69, sun={"teeth": 18, "module": 1})
    distances = [mesh["centre_distance"] for mesh in gears.analyze(train)["meshes"]]
    assert distances == approx([distances[0]] * 3) and distances[0] == approx(27, abs=0.3)


@pytest.mark.parametrize("spider", [10, {"teeth": 10, "bevel": True}])
@pytest.mark.parametrize("model", [None, "classic"])
def test_the_sides_of_a_bevel_differential_turn_oppositely(spider, model):
    train = tables("bevel-differential", spider=spider)
    held = gears.analyze(train, fixed="cage", input="left", output="right", model=model)
    assert held["exact"] == "-1" and 0.9 < held["efficiency"] < 1
    assert all(held["planets"][0][name] for name in ("coaxiality", "assembly", "neighbour"))
    driven = gears.analyze(train, input="cage", output=["left", "right"], torque=50, model=model)
    assert [row["ideal_torque"] for row in driven["links"]] == approx([-50, -50, 100, 0])
    assert not gears.analyze(train, planets=3)["planets"][0]["assembly"]


def test_a_bevel_differential_is_not_drawn_as_a_spur_one(tmp_path):
    path = tmp_path / "axle.toml"
    path.write_text(
        (EXAMPLES / "bevel-differential.toml").read_text().replace(", bevel = true", "")
    )
    assert synth.svg(path) == synth.svg(path, view="graph")


def test_spur_wheels_can_be_insisted_on():
    train = tables("bevel-differential", spider={"teeth": 10, "bevel": False})
    assert gears.analyze(train, fixed="cage", input="left", output="right")["exact"] == "1"


def test_teeth_of_a_bevel_stage():
    (row,) = gears.teeth(2, form="bevel", planets=4, min_teeth=10, limit=1)
    assert row["teeth"][0] == row["teeth"][2] and row["exact"] == "2" and row["teeth"][0] % 2 == 0


@pytest.mark.parametrize(
    ("ratio", "options"), [(4, {}), (3, {"planets": 5, "helix": 20}), (7, {"min_teeth": 11})]
)
def test_listed_teeth_hold_when_rated(ratio, options):
    for row in gears.teeth(ratio, torque=300, limit=4, **options):
        (sun, planet, ring), helix = row["teeth"], options.get("helix", 0)
        sizes = {key: row[key] for key in ("module", "width", "shift", "planets")}
        torque = 300 / row["ratio"]
        rated = gears.rate(teeth=(sun, planet, -ring), torque=torque, helix=helix, **sizes)
        assert rated["safe"] and all("fillet" in fault for fault in rated["faults"])


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({}, "give the teeth"),
        ({"teeth": (20,)}, "two wheels"),
        ({"teeth": (-20, -40)}, "cannot mesh"),
        ({"teeth": (20, 0)}, "cannot be 0"),
        ({"teeth": (20, 40), "shift": (0, 0, 0)}, "3 values for 2 wheels"),
        ({"teeth": (20, 40), "shift": (-2, -2)}, "do not mesh"),
        ({"teeth": (20, 40), "centre_distance": 60}, "needs a module"),
        ({"teeth": (20, 40), "centre_distance": 20, "module": 2}, "do not mesh"),
        ({"teeth": (20, 40), "helix": 80}, "helix must be from"),
        ({"teeth": (20, 40), "material": "nitridded"}, "did you mean 'nitrided'"),
        ({"teeth": (20, 40), "material": "contact=9"}, "contact and root"),
        ({"train": EXAMPLES / "simple.toml"}, "an input and an output"),
        ({"train": EXAMPLES / "wolfrom.toml", "module": 2}, "its own teeth"),
    ],
)
def test_bad_ratings(options, message):
    with pytest.raises(InputError, match=message):
        gears.rate(**options)


@pytest.mark.parametrize(
    ("wheels", "message"),
    [
        ({"sun": {"teeth": 18, "module": 2}, "ring": {"teeth": -72, "module": 3}}, "same module"),
        ({"sun": {"teeth": 18, "tip": 40}}, "needs a module"),
        ({"sun": {"teeth": 18, "shfit": 0}}, "did you mean 'shift'"),
        ({"sun": {"teeth": 18, "width": 0}}, "wheels.sun.width"),
        ({"planet": {"teeth": 27, "bevel": True}}, "two equal side wheels"),
    ],
)
def test_bad_wheels(wheels, message):
    with pytest.raises(InputError, match=message):
        gears.analyze(tables("simple", **wheels))


@pytest.mark.parametrize("examples", EFFORTS)
def test_any_bytes_as_a_train_file(examples):
    def read(data):
        try:
            gears.analyze(data)
        except WorkError as error:
            raise InputError(str(error)) from None

    names = "simple", "wolfrom", "wind-turbine", "bevel-differential"
    fuzz(read, [(EXAMPLES / f"{name}.toml").read_bytes() for name in names], examples)


def test_train_files_are_read_in_linear_time():
    def chain(size):
        axes = ", ".join(f'["box", "s{n}"]' for n in range(size))
        meshes = ", ".join(f'["s{n}", "s{n + 1}"]' for n in range(size - 1))
        return f"axes = [{axes}]\nmeshes = [{meshes}]\n"

    assert_linear(gears.analyze, chain)


@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize("examples", [24, pytest.param(400, marks=pytest.mark.slow)])
def test_any_sizes_give_finite_figures_or_a_clear_error(examples, tmp_path):
    draw = random.Random(5)
    odd = {
        "teeth": (1, 2, 5, 9, 17, 40, 41, 100_000),
        "shift": (-3, -1, -0.4, 0, 0.6, 1.5, 3),
        "module": (0.001, 2, 1e6),
        "width": (0.001, 20, 1e6),
        "helix": (0, 45),
        "tip": (0.001, 40, 1e6),
    }
    for number in range(examples):
        train = tables(draw.choice(["simple", "wolfrom", "bevel-differential", "wind-turbine"]))
        for name in draw.choices(list(train["wheels"]), k=draw.randint(1, 3)):
            wheel, key = train["wheels"][name], draw.choice(list(odd))
            wheel = wheel if isinstance(wheel, dict) else {"teeth": wheel}
            sign = -1 if key == "teeth" and wheel["teeth"] < 0 else 1
            train["wheels"][name] = wheel | {key: sign * draw.choice(odd[key])}
        pair = {key: draw.choice(odd[key]) for key in draw.sample(list(odd)[1:5], 2)}
        pair["teeth"] = draw.choice(odd["teeth"]), draw.choice((1, -1)) * draw.choice(odd["teeth"])
        picture = {} if number % 4 else {"svg": tmp_path / "a.svg"}
        for call, options in ((gears.analyze, {"train": train}), (gears.rate, pair)):
            with contextlib.suppress(InputError, WorkError):
                assert json.dumps(call(**options, **picture), allow_nan=False)
