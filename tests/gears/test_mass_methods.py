import itertools
import math
from fractions import Fraction

import literal_gears as literal
import numpy as np
import pytest
from pytest import approx

from synth import InputError, SynthWarning, WorkError, gears
from synth.gears.paired_schemes import SCHEMES
from synth.gears.two_flow_drive import Drive, spur_mass, stage_mass

BOUNDED = {"u1": (3, 5), "u3": 4, "u4": (3, 6)}
NAMES = ("u1", "u2", "u3", "u4", "up")


def test_stage_functions():
    assert [*stage_mass(np.array([3, 4, 5]), 3), spur_mass(3)] == approx(
        [2.95, 4.46667, 6.97222, 4.44444], abs=1e-5
    )
    assert Drive(NAMES, (30, 30), [3] * 4, True).objective(
        [6.626, 6.626, 3.166, 2.861, 2.165]
    ) == approx(7.6899, abs=1e-4)


@pytest.mark.parametrize(
    ("motors", "options", "ratios", "objective"),
    [
        ((30, 30), {"objective": "paper"}, (6.547, 6.547, 3.157, 2.903, 2.157), 7.68652),
        ((30, 30), {"objective": "paper", "bounds": BOUNDED}, (5, 5, 4, 3, 3), 8.09722),
        ((40, 40), {"objective": "paper", "bounds": BOUNDED}, (5, 5, 4, 4, 3), 9.61389),
        ((30, 30), {}, (4.649, 4.649, 2.949, 4.377, 1.949), 2.20262),
        ((30, 30), {"bounds": BOUNDED}, (3.436, 3.436, 4, 4.365, 3), 2.34550),
        ((30, 60), {"tied": False}, (4.973, 6.711, 2.777, 4.513, 2.445), 2.27344),
    ],
)
def test_two_flow_optima(motors, options, ratios, objective):
    result = gears.two_flow(*motors, **{"tied": True} | options)
    assert [result[name] for name in NAMES] == approx(ratios, abs=0.002)
    assert result["objective"] == approx(objective, abs=1e-4)


def test_two_stages_in_series():
    for options, names in (
        ({}, ("u1", "u4")),
        ({"stages1": 2, "output_stages": 0}, ("u1.1", "u1.2")),
    ):
        result = gears.two_flow(25, **options)
        assert [result[name] for name in names] == approx([6.263, 3.992], abs=0.002)
        assert result["objective"] == approx(1.56402, abs=1e-4)


def test_kilograms():
    result = gears.two_flow(
        30, 30, tied=True, bounds={"u1": 5, "u3": 4, "u4": 3}, torque=1000, tolerance=0
    )
    assert result["objective"] == approx(2.69907, abs=1e-4)
    assert [result["mass"], result["whole"]["mass"]] == approx([11.094, 11.094], abs=0.001)


def test_whole_teeth_of_a_long_drive_keep_every_rule():
    planets = [3, 4, 3, 3, 5, 4]
    result = gears.two_flow(
        200,
        300,
        stages1=2,
        stages2=2,
        planets=planets,
        ties=["u1.1=u2.1", "up=u3-1"],
        bounds={"u4": (3, 4)},
        tolerance=0.002,
    )
    *stages, pair = result["whole"]["stages"]
    assert [stage["planets"] for stage in stages] == planets
    assert not any(literal.simple_faults(*stage["teeth"], stage["planets"]) for stage in stages)
    a, b, c, d, u3, u4 = (1 + Fraction(stage["teeth"][2], stage["teeth"][0]) for stage in stages)
    up = Fraction(*pair["teeth"][::-1])
    assert a == c and up == u3 - 1 and 3 <= u4 <= 4
    speed = 200 / (a * b * u3 * u4) + 300 * (u3 - 1) / (c * d * up * u3 * u4)
    assert 1 / speed - 1 == approx(result["whole"]["error"]) and abs(1 / speed - 1) <= 0.002
    last = stages[-1]
    assert last["mass"] == approx(
        literal.stage([*last["teeth"][:2], -last["teeth"][2]], 4).mass(1000)
    )
    assert result["whole"]["mass"] == approx(result["mass"], rel=0.01)


def test_a_ratio_beyond_the_teeth_keeps_its_continuous_optimum():
    with pytest.warns(SynthWarning, match="no whole counts"):
        result = gears.two_flow(1000)
    assert result["whole"] is None and result["u1"] * result["u4"] == approx(1000)


@pytest.mark.parametrize(
    ("options", "error", "message"),
    [
        ({"bounds": {"u9": 3}}, InputError, "no ratio 'u9'"),
        ({"bounds": {"u1": (5, 3)}}, InputError, "down to"),
        ({"bounds": {"u1": 1.5}}, InputError, "must lie between 2"),
        ({"ties": ["u1==u2"]}, InputError, "cannot read the tie"),
        ({"ties": ["u1=u2", "u2=u1+1"]}, InputError, "contradicts"),
        ({"tied": True, "stages1": 2}, InputError, "2 stages against 1"),
        ({"planets": [3, 4]}, InputError, "one for each"),
        ({"tied": True, "bounds": {"u1": 3, "u3": 3, "u4": (3, 4)}}, WorkError, "u3 ≤ 3, u4 ≤ 4"),
    ],
)
def test_two_flow_refusals(options, error, message):
    with pytest.raises(error, match=message):
        gears.two_flow(30, 30, **options)


@pytest.mark.parametrize(
    ("scheme", "teeth", "ratio", "bending", "contact"),
    [
        ("A-r", (30, 18, 18, 66), 3.2, 7.3867, 19.6978),
        ("A-c", (60, 30, 18, 72), 2.2, 6.2633, 18.7900),
        ("B-r", (18, 18, 18, 90), -4, 11.6667, 23.3333),
        ("B-c", (36, 36, 18, 90), -1.5, 12.1667, 24.3333),
        ("C-r", (90, 18, 27, 144), 2.6, 1.9967, 7.9867),
        ("C-c", (102, 18, 24, 108), 2.0588, 2.0888, 9.7478),
        ("D", (18, 18, 72, 54), 4, 62, 124),
        ("E", (18, 54, 18, 54), 4, 49, 32.6667),
        ("F", (18, 45, 27, 72), -3, 33.75, 20.25),
    ],
)
def test_paired_objectives(scheme, teeth, ratio, bending, contact):
    results = [
        gears.paired(scheme=scheme, teeth=teeth, housing=7, strength=strength)
        for strength in ("bending", "contact")
    ]
    assert [results[0]["ratio"], *(result["objective"] for result in results)] == approx(
        [ratio, bending, contact], abs=1e-4
    )
    assert SCHEMES[scheme].first_ratio(results[0]["ratio"], results[0]["y"]) == approx(
        teeth[1] / teeth[0] * (1 if scheme[0] in "CEF" else -1)
    )
    if angle := {"A-c": 30.93, "D": 180}.get(scheme):
        assert results[0]["angle"] == approx(angle, abs=0.005)


def test_paired_kilograms():
    common = {
        "scheme": "B-r",
        "teeth": (18, 18, 18, 90),
        "housing": 7,
        "torque": 400,
        "service_factor": 1.2,
    }
    input_torque, density, angle = 1e5, 7.85e-6, math.radians(20)
    bending = math.pi * density * input_torque * 1.2 * 4 * 18 / (2 * 300)
    contact = (
        math.pi
        * density
        / 4
        * 0.7
        * input_torque
        * 1.2
        * 2.1e5
        / (math.cos(angle) ** 2 * math.tan(angle) * 900**2)
    )
    assert gears.paired(**common)["mass"] == approx(bending * 35 / 3)
    assert gears.paired(**common, strength="contact")["mass"] == approx(contact * 70 / 3)


@pytest.mark.parametrize(
    ("scheme", "teeth", "fault"),
    [
        ("B-c", (18, 36, 36, 90), "neighbour"),
        ("B-r", (18, 18, 19, 92), "assembly"),
        ("A-r", (30, 18, 18, 60), "coaxiality"),
    ],
)
def test_paired_rejects(scheme, teeth, fault):
    with pytest.raises(WorkError, match=fault):
        gears.paired(scheme=scheme, teeth=teeth, housing=7)


@pytest.mark.parametrize(
    ("scheme", "ratio", "ends"),
    [
        ("D", 5, (2.6667, 6.6667)),
        ("E", 4, (0.1304, 0.8)),
        ("E", 10, (0.1667, 0.5)),
        ("F", -3, (0.32, 0.9)),
        ("E", 1.5, (0.25, 0.85)),
    ],
)
def test_printed_ranges_of_y(scheme, ratio, ends):
    assert SCHEMES[scheme].ranges(ratio, 1) == [approx(ends, abs=1e-4)]


@pytest.mark.parametrize(
    ("scheme", "ratio", "housing", "ends", "bending", "contact"),
    [
        ("A-c", 1.5, 7, (2, 6), (6, 3.8967), (2.2011, 23.9495)),
        ("B-r", -4, 1, (0.3333, 3), (1.8, 3.4762), (0.8574, 7.2959)),
        ("B-r", -4, 7, (0.3333, 3), (3, 8.0833), (1.6355, 22.4082)),
        ("B-c", -1.5, 1, (0.2, 2), (1.4375, 3.5256), (0.7009, 8.1802)),
        ("C-r", 3, 2, (1.0774, 2.5), (2, 1.0833), (1.0774, 1.3921)),
        ("C-c", 2.2, 7, (1.75, 2.6667), (1.75, 2.1659), (1.75, 5.9563)),
    ],
)
def test_paired_optima(scheme, ratio, housing, ends, bending, contact):
    for strength, expected in (("bending", bending), ("contact", contact)):
        result = gears.paired(ratio, scheme=scheme, housing=housing, strength=strength, tolerance=0)
        assert [result[key] for key in ("y_min", "y_max", "y", "objective")] == approx(
            [*ends, *expected], abs=1e-3
        )


@pytest.mark.parametrize(
    ("scheme", "ratio", "best"),
    [
        ("B-r", -3, lambda u, k, n: u * (2 * k + n) / (u * k + 2 * n) - 1),
        ("B-c", -1.2, lambda u, k, n: u * (4 * k + n) / (2 * u * k + n) - 1),
        ("C-r", 2.7, lambda u, k, n: (u - 2) * (2 * k + n) / (2 * n)),
        ("A-r", 4, lambda u, k, n: 0),
        ("F", -2, lambda u, k, n: 0),
    ],
)
def test_bending_optimum_is_the_closed_form_clamped(scheme, ratio, best):
    for housing in (0.5, 1.5, 3):
        result = gears.paired(ratio, scheme=scheme, housing=housing, tolerance=0, max_teeth=130)
        assert result["y"] == approx(
            np.clip(best(ratio, 3, housing), result["y_min"], result["y_max"]), abs=1e-6
        )


def test_paired_whole_teeth_are_the_lightest():
    designs = [
        (z1, z2, z3, z1 + 2 * z2 + 2 * z3)
        for z1, z2, z3 in itertools.product(range(18, 40), repeat=3)
    ]
    designs = [z for z in designs if z[3] <= 120 and abs((1 - z[3] / z[0]) / -3.5 - 1) <= 0.01]
    designs = [z for z in designs if not literal.paired_faults(*z[:3], -z[3], 3)]
    masses = [
        gears.paired(scheme="B-r", teeth=z, housing=2, strength="contact")["mass"] for z in designs
    ]
    whole = gears.paired(-3.5, scheme="B-r", housing=2, strength="contact", max_teeth=120)["whole"]
    assert tuple(whole["teeth"]) in designs and whole["mass"] == approx(min(masses))


def test_comparison_ranks_all_nine():
    result = gears.paired(3, housing=2, tolerance=0)
    rows = result["schemes"]
    assert result["scheme"] == "C-r" and {row["scheme"] for row in rows} == set(SCHEMES)
    built = [row for row in rows if row["y"]]
    assert [row["objective"] for row in built] == sorted(row["objective"] for row in built)
    assert all(row["reason"] for row in rows[len(built) :])
    for row in built:
        signs = SCHEMES[row["scheme"]].stage.train.signs[:, 0]
        stage = literal.stage((signs * row["whole"]["teeth"]).tolist(), row["planets"], paired=True)
        assert stage.ratio() == 3 and not stage.faults()


def test_a_ratio_outside_a_scheme():
    with pytest.raises(WorkError, match="it gives only ratios below 0"):
        gears.paired(4, scheme="B-r", housing=7)
    with pytest.raises(WorkError, match="no y meets"):
        gears.paired(2, scheme="A-c", housing=7)


def test_spur_values():
    three = gears.spur(100, stages=3)
    assert [three["stage_ratio"], three["objective"]] == approx([4.64159, 67.6330], abs=1e-4)
    assert gears.spur(100, stages=4)["objective"] == approx(44)
    with pytest.warns(SynthWarning, match="miss the ratio by 3.9%"):  # (33/17)⁷ = 103.87
        best = gears.spur(100)
    assert (best["stages"], best["objective"]) == (7, approx(33.0932, abs=1e-4))
    whole = gears.spur(30, stages=3, module=2, width=10)["whole"]
    assert whole["wheels"] == [53] * 3 and [whole["ratio"], whole["objective"]] == approx(
        [30.3027, 32.1592], abs=1e-4
    )
    assert whole["mass"] == approx(7.85e-6 * math.pi / 4 * 10 * 3 * (34**2 + 106**2))


@pytest.mark.parametrize(
    ("ratio", "tolerance"), [(30, 0.001), (12.345, 0.0002), (1.1, 0.02), (8, 0), (20, 0.2)]
)
def test_spur_wheels_equal_those_of_brute_force(ratio, tolerance):
    wheels = np.array(list(itertools.combinations_with_replacement(range(17, 80), 3)))
    near = wheels[abs(wheels.prod(axis=1) / 17**3 / ratio - 1) <= tolerance]
    found = gears.spur(ratio, stages=3, tolerance=tolerance)["whole"]["wheels"]
    assert found in near.tolist() and np.square(found).sum() == np.square(near).sum(axis=1).min()


def test_spur_refusals():
    with pytest.raises(InputError, match="above 1"):
        gears.spur(0.5)
    with pytest.raises(WorkError, match="widen the tolerance"):
        gears.spur("100/3", tolerance=0)


@pytest.mark.parametrize(
    ("ratios", "bounds", "named"),
    [
        ((1000, 1000), dict.fromkeys(("u1", "u2", "u3", "u4"), (3, 10)), "u1 ≤ 10, u2 ≤ 10"),
        ((1000, 1000), dict.fromkeys(("u1", "u3", "u4"), (3, 10)), "u1 ≤ 10, u3 ≤ 10, u4 ≤ 10"),
        ((4, 4), dict.fromkeys(("u1", "u2", "u3", "u4", "up"), (3, 10)), "u4 ≥ 3, up ≥ 3"),
        ((4.00001,), {}, "u1 > 2, u4 > 2"),
    ],
)
def test_bounds_that_cannot_be_met_are_named(ratios, bounds, named):
    with pytest.raises(WorkError, match=named):
        gears.two_flow(*ratios, bounds=bounds)


def test_the_advice_on_bounds_works():
    bounds = dict.fromkeys(("u1", "u2", "u3", "u4"), (3, 10))
    assert gears.two_flow(1000, 1000, bounds=bounds, output_stages=2)["mass"] < 20


def test_too_few_spur_stages_are_named():
    with pytest.raises(WorkError, match="stages = 1"):
        gears.spur(1e9, stages=1)
