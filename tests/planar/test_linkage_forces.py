import numpy as np
import pytest
from linkage_checks import EXAMPLES, check_equilibrium, example, four_bar, point
from scipy.integrate import solve_ivp
from scipy.interpolate import CubicSpline

import synth

pytestmark = pytest.mark.filterwarnings("ignore::synth.SynthWarning")
FOUR_BAR = {"coupler.alpha": 120.897, "rocker.alpha": 276.289, "A.drive": 243.23}
FOUR_BAR_FORCES = {
    "A": -117.65 - 107.84j,
    "B": -118.13 - 100.34j,
    "C": 1.34 - 87.43j,
    "D": -20.23 + 77.71j,
}


@pytest.mark.parametrize(
    ("name", "at", "values", "forces"),
    [
        ("four-bar-loaded", 60, FOUR_BAR, FOUR_BAR_FORCES),
        (
            "press",
            90,
            {"C.x": 391.918, "C.vx": -1500, "C.ax": 4592.79, "A.drive": -6.20},
            {"A": 62 + 47.28j},
        ),
        (
            "press",
            300,
            {"C.ax": -7432.68, "A.drive": 291.86},
            {"A": 2871.53 + 941.94j, "C": 2910.81 + 775.51j},
        ),
        ("press", -60, {"C.x": 435.533, "C.vx": 1506.42, "A.drive": 291.86}, {}),
    ],
)
def test_reference_values(name, at, values, forces):
    motion = synth.analyze(example(name), at=at)
    assert {column: motion[column][0] for column in values} == pytest.approx(values, abs=0.01)
    assert {name: point(motion, name, "f")[0] for name in forces} == pytest.approx(forces, abs=0.01)


def loaded(linkage, random):
    tables, links = linkage.to_dict(), linkage.links[1:]
    tables["gravity"] = [1, -9.81]
    tables["links"] = {
        link: {
            "mass": random.uniform(0, 5),
            "inertia": random.uniform(0, 0.02),
            "centre": random.normal(0, 30, 2),
        }
        for link in links
    }
    tables["loads"] = [
        {
            "link": link,
            "at": random.normal(0, 30, 2),
            "force": random.normal(0, 90, 2),
            "torque": random.normal(),
        }
        for link in links[::2]
    ]
    for drive in tables["inputs"]:
        drive |= {"speed": 9 * drive["speed"], "acceleration": random.normal(0, 20)}
    return tables


@pytest.mark.parametrize(
    "selectors",
    [
        {"links": "4-8"},
        {"links": 10},
        {"links": 6, "sliders": "1-2", "inputs": "any"},
        {"links": 8, "compound": "1-2"},
        {"links": 7, "dof": 2},
    ],
)
def test_every_link_of_a_random_linkage_is_in_equilibrium(selectors):
    random, drives = np.random.default_rng(5), list(synth.structures("drives", **selectors))
    for at in random.choice(len(drives), 5):
        linkage = synth.dimension(drives[at])
        # The check reads a link's axes from its hinges.
        if all(
            any(joint.is_point_of(link) for joint in linkage.joints) for link in linkage.links[1:]
        ):
            inputs = synth.analyze(linkage, steps=11)["input"]
            motion = synth.analyze(loaded(linkage, random), from_=inputs[1], to=inputs[-2], steps=9)
            check_equilibrium(motion)
            assert motion.power_error < 1e-10


def test_the_lift_and_a_truss_are_in_equilibrium():
    check_equilibrium(synth.analyze(example("lift"), steps=7))
    check_equilibrium(
        synth.analyze(example("triad").to_dict() | {"loads": [{"link": "plate", "force": [3, 4]}]})
    )


def test_the_frame_takes_what_its_pairs_pass_on():
    motion = synth.analyze(example("press"), steps=13)
    assert np.allclose(
        point(motion, "ground", "f"), -point(motion, "A", "f") - point(motion, "S", "f")
    )
    moment = (
        (point(motion, "S").conj() / 1000 * point(motion, "S", "f")).imag
        + motion["S.m"]
        + motion["A.drive"]
    )
    assert np.allclose(motion["ground.m"], -moment)
    rod = point(motion, "B", "a") * 250 / 400 + point(motion, "C", "a") * 150 / 400
    assert np.allclose(
        point(motion, "shaking", "f"), -(4 * rod + 12 * point(motion, "C", "a")) / 1000
    )


def test_indeterminate_reactions_are_named_and_the_drive_is_still_given():
    with pytest.warns(synth.SynthWarning, match="2 redundant constraints.*indeterminate.*S1.fx"):
        motion = synth.analyze(example("three-planets"), steps=4)
    assert (
        np.allclose(motion["O.drive"], 60)
        and "P1.fx" in motion.indeterminate
        and "P1.fx" not in motion
    )
    with pytest.raises(KeyError, match="indeterminate"):
        motion["S2.fy"]
    wedge = synth.analyze(example("wedge"), at=0)
    assert wedge.indeterminate == ("X.m", "W.m", "Y.m")
    assert (wedge["X.drive"][0], wedge["X.fy"][0]) == pytest.approx(
        (1000 * np.tan(np.radians(15)), 1000)
    )


def test_the_sharing_of_the_self_aligning_train():
    tangential = np.cos(np.radians(20))
    for name, shares, drive in (
        ("self-aligning", [3000, 0, 0], 60),
        ("self-aligning-shared", [5000 / 3] * 3, 100),
    ):
        motion = synth.analyze(example(name), steps=8)
        assert motion.redundant == 0 and np.allclose(motion["O.drive"], drive)
        assert motion.groups[1:] == (("carrier", "planet1"), ("yoke", "planet2", "planet3", "rod"))
        for planet, share in enumerate(shares, 1):
            assert np.allclose(
                abs(point(motion, f"S{planet}", "f")) * tangential, share, 1e-6, 1e-6
            )


@pytest.mark.parametrize("torque", [300, -300])
def test_teeth_push_whichever_way_they_are_loaded(torque):
    motion = synth.analyze(
        example("self-aligning").to_dict() | {"loads": [{"link": "carrier", "torque": torque}]},
        at=0,
    )
    radial = 3000 * np.tan(np.radians(20))
    assert (motion["S1.fy"][0], motion["R1.fy"][0]) == pytest.approx((radial, -radial))


def test_reactions_at_a_crossing_are_not_guessed():
    with pytest.warns(synth.SynthWarning, match="reactions are indeterminate"):
        motion = synth.analyze(
            four_bar(3, 1, 3, 1, loads=[{"link": "rocker", "torque": 2}]), from_=90, to=270, steps=3
        )
    assert np.allclose(motion["A.drive"], -2) and np.isnan(motion["B.fx"]).tolist() == [
        False,
        True,
        False,
    ]


def test_flywheel_of_the_press():
    exact, approximate = (
        synth.flywheel(example("press"), delta=0.02, method=name) for name in ("exact", "zakabunin")
    )
    figures = exact["drive_torque"], exact["mean_inertia"], exact["inertia"], approximate["inertia"]
    assert figures == pytest.approx((90.006, 0.5909, 75.86, 73.74), rel=2e-4)
    assert approximate["true_delta"] > exact["true_delta"] == pytest.approx(0.02)


@pytest.mark.parametrize(
    ("delta", "speed", "motor"),
    [(0.02, 15, None), (0.3, -40, None), (0.05, 15, [[100, 400], [150, 0]])],
)
def test_the_flywheel_gives_its_fluctuation_in_a_time_integration(delta, speed, motor):
    tables = example("press").to_dict()
    result = synth.flywheel(
        tables | {"inputs": [{"joint": "A", "speed": speed}]}, delta=delta, motor=motor
    )

    def drive(**rates):
        motion = synth.analyze(tables | {"inputs": [{"joint": "A", **rates}]}, steps=1441)
        return np.append(motion["A.drive"][:-1], motion["A.drive"][0])

    # The driving torque is linear in the acceleration and in the square of the speed.
    still = drive(speed=0)
    parts = np.column_stack([still, drive(speed=0, acceleration=1) - still, drive(speed=1) - still])
    machine = CubicSpline(np.linspace(0, 2 * np.pi, 1441), parts, bc_type="periodic")

    def slope(_, state):
        static, inertia, centrifugal = machine(state[0])
        torque = (
            result["drive_torque"]
            if motor is None
            else np.interp(state[1] * 30 / np.pi, *np.transpose(motor))
        )
        return state[1], (torque - static - centrifugal * state[1] ** 2) / (
            inertia + result["inertia"]
        )

    times = np.linspace(0, 14 / result["mean_speed"], 3000)
    start = [0, np.sign(speed) * result.curves["speed"][0]]
    speeds = abs(solve_ivp(slope, times[[0, -1]], start, t_eval=times, rtol=1e-9, atol=1e-9).y[1])
    assert (speeds.max() + speeds.min()) / 2 == pytest.approx(result["mean_speed"], rel=1e-4)
    assert np.ptp(speeds) / result["mean_speed"] == pytest.approx(delta, rel=1e-3)


def test_a_heavy_crank_needs_no_flywheel():
    result = synth.flywheel(
        example("press").to_dict() | {"links": {"crank": {"inertia": 500}}}, delta=0.02
    )
    assert result["inertia"] == 0 and 0 < result["true_delta"] == result["delta_without"] < 0.02


@pytest.mark.parametrize(
    "table",
    [
        b"input,ram.fx\n0,0\n200,0\n220,-3000\n340,-3000\n360,0\n",
        "Пресс\r\n\r\n;угол, град;C.fx (N)\r\n;0;0\r\n;200;0\r\n;220;-3 "
        "000,0\r\n;340;−3000\r\n;360;0\r\n".encode("utf-16"),
        b"input;ram.fx;remark\n0;0;idle\n200;0\n220;-3.000,0;pressing\n340;-3000\n360;0\nFrom "
        b"the rig\n",
        b"INPUT;RAM.FX\n0;0\n200,0;0\n220;-3.000\n340;-3.000\n360;0\n",
        b'input,ram.fx\n360,0\n340,"-3,000.0"\n220,-3000\n200,0\n0,0\n',
    ],
)
def test_loads_from_a_table(table):
    result = synth.flywheel(example("press").to_dict() | {"loads": []}, delta=0.02, loads=table)
    assert result["inertia"] == pytest.approx(75.86, rel=2e-4)


def test_a_load_of_two_turns_makes_a_cycle_of_two(tmp_path):
    (tmp_path / "gas.csv").write_text("0,0\n200,0\n220,1\n340,1\n360,0\n720,0\n")
    text = (EXAMPLES / "press.toml").read_text()
    (tmp_path / "press.toml").write_text(
        text.replace("[[0, 0], [200, 0], [220, 1], [340, 1], [360, 0]]", '"gas.csv"')
    )
    assert synth.flywheel(tmp_path / "press.toml", delta=0.02)["drive_torque"] == pytest.approx(
        45.003, rel=1e-4
    )


@pytest.mark.parametrize(
    ("name", "options", "message"),
    [
        ("four-bar-loaded", {"input": "D"}, "full turn, but D moves only from 99.2"),
        ("lift", {}, "H is a slider"),
        ("jansen", {}, "needs masses or loads"),
        ("press", {"delta": 0}, "above 0 and below 2"),
        ("press", {"loads": b"input,rma.fx\n0,1\n"}, "did you mean 'ram.fx'"),
        ("press", {"loads": b"0;1,000\n9;2,500\n"}, "decimals or thousands"),
        ("press", {"loads": b"0,1\n9,x\n20,3\n"}, "line 2: expected a number, found 'x'"),
        ("press", {"loads": b"input,ram.fx,ram.fy\n0,1,\n9,2,\n"}, "'ram.fy' has no numbers"),
        ("press", {"motor": [[0, 10], [100, 0]]}, "needs a mean torque of 90"),
    ],
)
def test_a_flywheel_that_cannot_be_sized(name, options, message):
    with pytest.raises(synth.SynthError, match=message):
        synth.flywheel(example(name), **{"delta": 0.02} | options)


@pytest.mark.parametrize("at", [-20, 340])
@pytest.mark.parametrize(
    "scale", [[[-60, 0], [60, 3]], [[300, 0], [420, 3]], [[0, 0], [340, 1], [360, 0]]]
)
def test_the_load_on_a_rocker_is_the_same_by_any_name_of_its_angle(at, scale):
    rocker = four_bar(
        4,
        3,
        2,
        2.5,
        b=(2, 2.2),
        c=(4, 2.5),
        loads=[{"link": "crank", "torque": -1, "scale": scale}],
    )
    assert synth.analyze(rocker, at=at)["A.drive"][0] == pytest.approx(1)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"loads": b"input,ram.fx (kN)\n0,0\n90,3\n"}, "column 2 is in kN, but must be in N;"),
        ({"loads": b"input,ram.fx\ndeg,kN\n0,0\n90,3\n"}, "column 2 is in kN"),
        (
            {"loads": "угол, рад;ram.fx\n0;0\n3;3\n".encode()},
            "column 1 is in рад, but must be in deg",
        ),
        ({"loads": b"angle,torque [N*mm]\n0,0\n90,3\n"}, "must be in N·m"),
        ({"motor": b"speed (rad/s),torque (Nm)\n10,200\n20,0\n"}, "must be in rpm"),
    ],
)
def test_a_table_in_other_units_is_refused(options, message):
    with pytest.raises(synth.InputError, match=message):
        synth.flywheel(example("press"), delta=0.02, **options)


def test_a_point_that_may_mark_thousands_is_noted():
    with pytest.warns(
        synth.SynthWarning, match="line 3: the point in 3.000 is read as a decimal one"
    ):
        synth.analyze(example("press"), at=90, loads=b"input;ram.fx\n0;0\n90;3.000\n")
