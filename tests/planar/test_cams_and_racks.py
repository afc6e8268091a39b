"""Cams and racks against closed forms, literal geometry and differences."""

import math

import numpy as np
import pytest
from linkage_checks import check_rates, driven, example, joint, point

import synth
from synth.model.cams import LAWS
from synth.planar.branch import branch_of

pytestmark = pytest.mark.filterwarnings("ignore::synth.SynthWarning")

FOLLOWERS = {
    "roller": {"follower": "roller", "radius": 8},
    "point": {"follower": "point"},
    "flat": {"follower": "flat", "axis": 0},
}
SLIDING, SWINGING = joint("ground follower", 7, 120, "P", 90), joint("ground follower", 110, 65)
OVAL = [[0, 42], [-28, 30], [-42, 0], [-33, -35], [0, -52], [34, -36], [44, 0], [30, 30]]


def strokes(law="cycloidal", rise=12, angle=120):
    return [
        {"law": law, "angle": angle, "rise": rise},
        {"angle": 50},
        {"law": law, "angle": angle, "rise": -rise},
    ]


def cam(follower="roller", guide=SLIDING, at=(7, 55), more=None, **profile):
    contact = {"type": "cam", "links": ["cam", "follower"], "at": list(at)}
    joints = {"A": joint("ground cam", 0, 0), "S": guide}
    joints["K"] = contact | FOLLOWERS[follower] | profile
    return synth.Linkage.from_dict(driven(joints, **more or {}))


def lift(motion):
    if motion.linkage.joint["S"].type == "P":
        return motion["S.y"] - motion["S.y"][0]
    return motion["follower.angle"][0] - motion["follower.angle"]


def test_a_circle_lifts_a_flat_face_by_its_eccentricity():
    motion = synth.analyze(example("cam-eccentric"))
    angle, omega = np.radians(motion["input"]), motion["cam.omega"]
    assert motion["K.y"] - 23 == pytest.approx(12 * (1 - np.cos(angle)), abs=1e-10)
    assert motion["K.ay"] / omega**2 == pytest.approx(12 * np.cos(angle), abs=1e-6)
    assert motion["K.curvature_radius"] == pytest.approx(35)
    assert motion["K.pressure_angle"] == pytest.approx(0, abs=1e-9)


def test_a_circle_and_a_roller_move_as_a_slider_crank():
    motion = synth.analyze(cam(circle={"centre": [15, 0], "radius": 40}))
    centre = 15 * np.exp(1j * np.radians(motion["input"]))
    across = 7 - centre.real
    assert motion["K.y"] == pytest.approx(centre.imag + np.sqrt(48**2 - across**2), abs=1e-9)
    slant = np.degrees(np.arcsin(abs(across) / 48))
    assert motion["K.pressure_angle"] == pytest.approx(slant, abs=1e-7)
    assert synth.cycle(motion.linkage)["pressure_angle"] == pytest.approx(slant.max())


@pytest.mark.parametrize(
    ("law", "speed", "acceleration"),
    [
        ("uniform", 1, 0),
        ("parabolic", 2, 4),
        ("harmonic", math.pi / 2, math.pi**2 / 2),
        ("cycloidal", 2, 2 * math.pi),
        ("3-4-5", 1.875, 10 / math.sqrt(3)),
        ("4-5-6-7", 2.1875, 7.5132),
        ("modified-sine", 1.7596, 5.528),
        ("modified-trapezoid", 2, 4.8881),
    ],
)
def test_each_law_has_its_known_peaks_and_is_continuous(law, speed, acceleration):
    assert law in LAWS
    motion = synth.analyze(cam(lift=strokes(law)), from_=1e-4, to=120 - 1e-4, steps=961)
    stroke = math.radians(120)
    assert motion["S.vy"].max() * stroke / 12 == pytest.approx(speed, rel=1e-4)
    assert motion["S.ay"].max() * stroke**2 / 12 == pytest.approx(acceleration, abs=1e-3)
    mean = (motion["S.vy"][1:] + motion["S.vy"][:-1]) / 2
    assert np.diff(motion["S.y"]) / np.radians(np.diff(motion["input"])) == pytest.approx(
        mean, abs=1e-3
    )
    whole = synth.analyze(motion.linkage, steps=37)
    assert lift(whole)[[12, 15, 29, 36]] == pytest.approx([12, 12, 0, 0], abs=1e-9)
    assert not whole.crossings
    assert not whole.limits


@pytest.mark.parametrize("guide", [SLIDING, SWINGING])
@pytest.mark.parametrize("follower", FOLLOWERS)
def test_a_follower_obeys_its_law_and_the_outline_alone_gives_it_again(follower, guide):
    linkage = cam(follower, guide, lift=strokes(rise=8))
    motion = synth.analyze(linkage, from_=0, to=120, steps=25)
    x = motion["input"] / 120
    assert lift(motion) == pytest.approx(8 * (x - np.sin(2 * np.pi * x) / (2 * np.pi)), abs=1e-8)
    assert not motion.undercut
    check_rates(linkage, 41.3)
    outline = branch_of(linkage).geometry.profiles["K"].outline
    cut = cam(follower, guide, points=[[at.real, at.imag] for at in outline])
    again = synth.analyze(cut, from_=0, to=120, steps=25)
    assert lift(again) == pytest.approx(lift(motion), abs=1e-4)
    assert again["K.curvature_radius"] == pytest.approx(motion["K.curvature_radius"], rel=0.03)
    assert again["K.pressure_angle"] == pytest.approx(motion["K.pressure_angle"], abs=0.01)
    backwards = cam(follower, guide, lift=strokes(rise=8), clockwise=True)
    assert lift(synth.analyze(backwards, from_=0, to=-120, steps=25)) == pytest.approx(lift(motion))


@pytest.mark.parametrize("follower", FOLLOWERS)
def test_a_follower_rests_on_a_spline_as_on_a_fine_polygon(follower):
    from scipy.interpolate import CubicSpline

    knots = np.array([complex(*at) for at in [*OVAL, OVAL[0]]])
    lengths = np.concatenate([[0], np.cumsum(abs(np.diff(knots)))])
    fine = CubicSpline(lengths, knots, bc_type="periodic")(np.linspace(0, lengths[-1], 20_000))
    for points in (OVAL, OVAL[::-1]):
        linkage = cam(follower, SWINGING, at=(0, 48), points=points)
        motion = synth.analyze(linkage, steps=10)
        gaps = (
            point(motion, "K")[:, None] - np.exp(1j * np.radians(motion["input"]))[:, None] * fine
        )
        if follower == "flat":
            turn = np.radians(motion["follower.angle"])
            assert (gaps * np.exp(-1j * turn)[:, None]).imag.min(axis=1) == pytest.approx(
                0, abs=1e-5
            )
        else:
            assert abs(gaps).min(axis=1) == pytest.approx(linkage.joint["K"].radius, abs=0.01)
        assert synth.analyze(linkage, steps=901)["K.x"][::100] == pytest.approx(motion["K.x"])
    check_rates(linkage, 200.3)


@pytest.mark.parametrize("follower", FOLLOWERS)
def test_a_cam_that_is_carried_round_pushes_a_rocker(follower):
    joints = {
        "A": joint("ground crank", 0, 0),
        "B": joint("crank coupler", 10, 0),
        "C": joint("coupler rocker", 70, -40),
        "D": joint("ground rocker", 20, -70),
        "E": joint("ground arm", 120, 60),
        "K": {"type": "cam", "links": ["coupler", "arm"], "at": [0, 48], "points": OVAL},
    }
    joints["K"] |= FOLLOWERS[follower]
    for at in (20.1, 250.7):
        check_rates(synth.Linkage.from_dict(driven(joints)), at)


def test_a_table_of_lift_is_met_and_its_dwells_are_kept(tmp_path):
    (tmp_path / "lift.csv").write_text("angle;lift\n30;0\n90;6,5\n150;14\n200;14\n300;0\n")
    text = cam(lift=[[0, 0], [180, 1]]).to_toml().replace("[[0, 0], [180, 1]]", '"lift.csv"')
    (tmp_path / "cam.toml").write_text(text)
    heights = lift(synth.analyze(tmp_path / "cam.toml"))
    assert heights[[30, 90, 150, 200, 300]] == pytest.approx([0, 6.5, 14, 14, 0], abs=1e-9)
    assert np.ptp(heights[150:201]) + np.ptp(heights[:31]) + np.ptp(heights[300:]) < 1e-9
    angles = np.arange(-180, 181, 10)
    table = np.column_stack([angles, 5 * np.sin(np.radians(angles)).round(14) + 3])
    motion = synth.analyze(cam(lift=table.tolist()))
    assert lift(motion) == pytest.approx(5 * np.sin(np.radians(motion["input"])), abs=1e-4)


def test_undercut_begins_where_the_radius_of_curvature_vanishes():
    # Under a flat face the radius is base + s + s''; at the top of a harmonic rise s'' = -18 h.
    for base, is_undercut in ((84, True), (86, False)):
        guide = joint("ground follower", 0, 150, "P", 90)
        linkage = cam("flat", guide, (0, base), lift=strokes("harmonic", 5, 30))
        motion = synth.analyze(linkage, at=30 - 1e-5)
        assert motion["K.curvature_radius"][0] == pytest.approx(base + 5 - 18 * 5, abs=1e-3)
        assert bool(motion.undercut) == is_undercut
    with pytest.warns(synth.SynthWarning, match=r"cam K is undercut at 2\d.*smaller roller"):
        sharp = synth.analyze(cam(at=(7, 25), lift=strokes(rise=20, angle=35)))
    assert sharp["K.curvature_radius"].min() < 0
    assert synth.analyze(cam(lift=strokes("uniform"))).undercut == ("K",)
    assert synth.analyze(cam("point", lift=strokes("uniform"))).undercut == ()


@pytest.mark.parametrize("follower", ["roller", "flat"])
def test_a_follower_bridges_a_hollow(follower):
    dented = [[40 * math.cos(a), 40 * math.sin(a)] for a in np.radians(np.arange(0, 360, 10))]
    dented[0] = [34, 0]
    with pytest.warns(synth.SynthWarning, match="hollow near .* cannot enter"):
        motion = synth.analyze(
            cam(follower, joint("ground follower", 0, 120, "P", 90), (0, 45), points=dented)
        )
    assert len(motion["input"]) == 361
    assert not motion.crossings
    assert 36 < motion["K.y"].min() - motion.linkage.joint["K"].radius < 40


def test_a_follower_leaves_the_cam_when_its_spring_is_too_weak():
    # It needs m e ω² at the top, which is 2 · 0.01 · 50² = 50 N.
    def run(preload):
        more = {
            "length_unit": "mm",
            "links": {"follower": {"mass": 2}},
            "springs": [{"joint": "S", "stiffness": 0, "preload": preload}],
            "inputs": [{"joint": "A", "speed": 50}],
        }
        return synth.analyze(
            cam("flat", at=(0, 30), more=more, circle={"centre": [0, -10], "radius": 40})
        )

    assert run(50.1).contact_lost == {}
    with pytest.warns(synth.SynthWarning, match="leaves the cam K at input 121 to 239.* up to 25;"):
        assert run(25).contact_lost == {"K": [(121, 239)]}


def test_a_cam_that_is_geared_down_makes_the_cycle_longer():
    tables = cam(lift=strokes(angle=60)).to_dict()
    tables["joints"]["M"] = joint("ground motor", -60, 0)
    mesh = {"type": "gear", "links": ["motor", "cam"], "centres": ["M", "A"], "teeth": [20, 40]}
    tables["joints"]["G"], tables["inputs"] = mesh, [{"joint": "M"}]
    assert synth.cycle(tables)["input_to"] == 720


def test_a_cam_can_be_swept():
    grid = synth.sweep(example("cam-rocker"), vary={"D.x": (80, 90, 3)})
    assert grid["swing"][1] == pytest.approx(synth.cycle(example("cam-rocker"))["swing"])


def rack(guide_axis, side=1, **keys):
    return driven(
        {
            "A": joint("ground pinion", 0, 0),
            "R": joint("rack pinion", 0, -20 * side, "rack", 0) | {"centre": "A"} | keys,
            "S": joint("ground rack", 50, -30 * side, "P", guide_axis),
        },
        loads=[{"link": "rack", "force": [-100, 0]}],
    )


@pytest.mark.parametrize("side", [1, -1])
def test_a_pinion_rolls_on_its_rack_and_pushes_it_away(side):
    motion = synth.analyze(rack(0, side), from_=0, to=900, steps=6)
    assert motion["S.x"] - 50 == pytest.approx(side * 20 * np.radians(motion["input"]))
    assert motion["A.drive"] == pytest.approx(side * 2000)
    assert motion["R.fy"] == pytest.approx(side * 100 * math.tan(math.radians(20)))
    assert synth.cycle(rack(0, side))["pressure_angle"] == pytest.approx(20)


@pytest.mark.parametrize("flank", [1, -1])
def test_a_rack_that_leaves_its_pinion_keeps_to_the_line_of_action(flank):
    motion = synth.analyze(rack(5, flank=flank), at=10)
    travel = abs(point(motion, "S")[0] - (50 - 30j))
    rolled = 20 * math.cos(math.radians(20)) * math.radians(10)
    assert travel == pytest.approx(rolled / math.cos(math.radians(20 * flank - 5)))


def test_racks_double_a_stroke_and_may_swing():
    assert synth.cycle(example("rack-doubler"))["stroke"] == pytest.approx(120)
    joints = {
        "A": joint("ground crank", 0, 0),
        "B": joint("crank rack", 15, -20),
        "O": joint("ground pinion", 100, 0),
        "P": joint("ground yoke", 100, 0),
        "S": joint("yoke rack", 100, -25, "P", 0),
        "R": joint("rack pinion", 100, -20, "rack", 0) | {"centre": "O"},
    }
    swinging = synth.Linkage.from_dict(driven(joints))
    check_rates(swinging, 33)
    assert np.ptp(synth.analyze(swinging, steps=2)["pinion.angle"]) < 1e-8
