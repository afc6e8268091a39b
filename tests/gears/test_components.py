import math

import numpy as np
import pytest
from pytest import approx

from synth import InputError, SynthWarning, gears
from synth.gears.basic_rack import CRITERIA
from synth.gears.rack_profiles import Conchoidal, Logarithmic

ROLLER = {"radius": 7, "wall": 1.5, "stress": 200}


def test_rack_geometry():
    result = gears.rack(steps=5)
    expected = {
        "k": -2.03085,
        "half_tip_width": 0.33103,
        "rack_contact_ratio": 1.39192,
        "contact_ratio": 1.32293,
        "undercut_limit": 5.1829,
        "min_teeth": 6,
        "conchoid_offset": 2.16496,
        "conchoid_radius": 6.32992,
    }
    assert {key: result[key] for key in expected} == approx(expected, abs=1e-4)
    assert result["undercut_at"] == approx(0.683, abs=1e-3)
    assert [math.pi / 4 - x for x, _ in result["profile"]] == approx(
        [-0.45437, -0.20121, 0, 0.20121, 0.45437], abs=1e-4
    )
    involute = result["others"][1]
    assert [involute["contact_ratio"], involute["undercut_limit"]] == approx(
        [1.69129, 17.0973], abs=1e-4
    )
    contact = {row["at"]: [row["curvature"], row["v1"], row["v2"]] for row in result["contact"]}
    assert contact[1] + contact[-1] == approx(
        [0.06792, 10.92367, 8.42367, 0.09579, 6.92367, 9.42367], abs=1e-4
    )
    assert Logarithmic(math.radians(20), math.radians(30), 1).cusp_teeth(1) == approx(
        4.4825, abs=1e-4
    )


@pytest.mark.parametrize(
    ("against", "at", "expected"),
    [
        ("conchoidal", 1, (1.452, 1.608, 1.695, 1.409, 1.331, 1.171, 1.374, 1.448)),
        ("conchoidal", -1, (1.574, 1.902, 1.760, 1.513, 1.414, 1.208, 1.575, 1.458)),
        ("involute", 1, (3.400, 5.860, 10.661, 4.614, 2.984, 2.231, 3.841, 6.987)),
        ("involute", 0.5, (1.614, 2.076, 2.504, 1.863, 1.562, 1.390, 1.780, 2.148)),
        ("involute", -0.5, (2.229, 4.040, 2.933, 2.468, 1.974, 1.575, 3.057, 2.219)),
        ("involute", -1, (19.961, 176.342, 28.701, 19.283, 8.789, 4.299, 59.964, 9.760)),
        ("involute", 0, (1,) * 8),
    ],
)
def test_rack_advantage(against, at, expected):
    (row,) = (row for row in gears.rack(at=at)["advantage"] if row["against"] == against)
    assert [row[name] for name in CRITERIA] == approx(expected, rel=0.002)


@pytest.mark.parametrize("shape", [Logarithmic, Conchoidal])
def test_a_profile_agrees_with_its_own_derivatives(shape):
    rack, g = shape(0.3, 0.55, 1.1), np.linspace(0, 1.1, 2001)
    assert np.gradient(rack.offset(g), g, edge_order=2) == approx(rack.slope(g), rel=1e-5)
    assert np.gradient(g / rack.slope(g) + rack.offset(g), g, edge_order=2) == approx(
        rack.travel(g), rel=1e-4
    )


def test_equal_angles_make_the_involute_rack():
    result = gears.rack(tip_angle=20)
    assert result["conchoid_radius"] is None
    assert [row[name] for row in result["advantage"] for name in CRITERIA] == approx([1] * 64)


def test_rack_limits():
    with pytest.warns(SynthWarning, match="undercut"):
        assert gears.rack(teeth=(5, 80), at=-0.7)["advantage"][1]["film"] is None
    for options, message in (
        ({"tip_angle": 10}, "tip_angle"),
        ({"height": 2}, "point"),
        ({"pitch_angle": 15, "tip_angle": 35}, "turns back"),
    ):
        with pytest.raises(InputError, match=message):
            gears.rack(**options)


def test_roller():
    ring, paper = gears.roller(**ROLLER, length=20), gears.roller(**ROLLER, method="paper")
    assert [ring["compliance"], ring["deformation"], ring["allowable_load"]] == approx(
        [2.0254e-6, 0.013233, 673.20], rel=1e-3
    )
    assert [paper["compliance"], paper["deformation"]] == approx([1.6467e-6, 0.010758], rel=1e-3)
    assert ring["bore_factor"] == approx(1.077, abs=5e-4)
    assert gears.roller(**ROLLER, short=True)["deformation"] == approx(ring["deformation"] / 0.91)
    assert gears.roller(**ROLLER, length=20, load=300)["load_stress"] == approx(
        6 * 300 * 7 / (math.pi * 20 * 1.5**2)
    )


def test_roller_limits():
    with pytest.warns(SynthWarning, match="not thin"):
        gears.roller(**ROLLER | {"wall": 4})
    with pytest.warns(SynthWarning, match="linear theory"):
        assert gears.roller(**ROLLER | {"wall": 1e-6})["bore_factor"] == approx(1)
    for options in ({"wall": 14}, {"load": 1}, {"poisson": 0.7}, {"radius": 0}):
        with pytest.raises(InputError):
            gears.roller(**ROLLER | options)


@pytest.mark.parametrize(
    ("pair", "expected"),
    [
        ("ZJ+GK2", (124.496, 107.691, 95.882, 87.639, 82.297)),
        ("ZN2+GK2", (119.301, 101.330, 87.971, 77.619, 69.324)),
        ("ZK2+GJ", (108.303, 93.020, 81.045, 71.210, 62.718)),
        ("ZK2+GN2", (120.698, 102.342, 88.699, 78.056, 69.361)),
    ],
)
def test_worm_curvatures(pair, expected):
    assert [1e4 * row["curvature"] for row in gears.worm(pair=pair)] == approx(expected, abs=0.002)


def test_involute_worm_radii():
    rows = gears.worm(pair="ZJ+GJ")
    assert [row["worm_radius"] for row in rows] == approx(
        [2300.52, 1875.31, 1504.54, 1184.57, 911.759], abs=0.01
    )
    assert [row["wheel_radius"] for row in rows] == approx(
        [91.953, 106.776, 122.020, 137.867, 154.589], abs=0.01
    )
    assert [row["curvature"] for row in gears.worm(module=5)] == approx(
        [2 * row["curvature"] for row in rows]
    )


def test_worm_of_your_own():
    assert gears.worm(worm_radius=200, wheel_radius=100, concave=True)[0]["curvature"] == approx(
        0.005
    )
    for options, message in (
        ({"worm_radius": 50, "wheel_radius": 100, "concave": True}, "larger radius"),
        ({"module": 5, "pair": "ZK2+GJ"}, "default gear set"),
        ({"teeth": 12}, "undercut"),
        ({"quotient": 4, "starts": 4}, "base cylinder"),
    ):
        with pytest.raises(InputError, match=message):
            gears.worm(**options)
