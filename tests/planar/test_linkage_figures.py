import numpy as np
import pytest
from linkage_checks import cross, driven, example, four_bar, joint, mesh, point

import synth

pytestmark = pytest.mark.filterwarnings("ignore::synth.SynthWarning")


def test_the_press_against_its_closed_form():
    figures = synth.cycle(example("press"), output="C.x")
    lead = np.degrees(np.arcsin(20 / 300) - np.arcsin(20 / 500))
    assert figures["stroke"] == pytest.approx(
        np.sqrt(500**2 - 400) - np.sqrt(300**2 - 400), abs=1e-9
    )
    assert figures["stroke"] == pytest.approx(200.267, abs=1e-3)
    assert figures["time_ratio"] == pytest.approx((180 + lead) / (180 - lead))
    assert figures["pressure_angle"] == pytest.approx(np.degrees(np.arcsin(120 / 400)))


@pytest.mark.parametrize(
    ("name", "output"), [("class4-dwell", "rocker.angle"), ("jansen", "F.y"), ("lift", "T.x")]
)
def test_dwells_against_a_literal_search(name, output):
    motion = synth.analyze(example(name), steps=3601)
    values, step = motion[output], motion["input"][1] - motion["input"][0]
    values = np.concatenate([values[:-1], values]) if motion.full_turn else values
    figures = synth.cycle(example(name), output=output, tolerance=1, window=500 * step)
    ranges = [
        np.maximum.accumulate(values[at:]) - np.minimum.accumulate(values[at:])
        for at in range(3600)
    ]
    assert figures["dwell"] == pytest.approx(
        step * max(np.sum(each <= 1) for each in ranges), abs=2.5 * step
    )
    assert figures["dwell_error"] == pytest.approx(
        min(each[500] for each in ranges if len(each) > 500), rel=0.01
    )
    assert figures["maximum"] == pytest.approx(values.max(), abs=1e-3)


def test_the_pressure_angle_of_a_class_three_group_is_that_of_its_reaction():
    motion = synth.analyze(
        example("class3-slider").to_dict() | {"loads": [{"link": "rocker", "torque": 1}]}
    )
    force, arm = point(motion, "D", "f"), point(motion, "D") - point(motion, "E")
    worst = np.degrees(np.arccos(abs(cross(arm, force)) / abs(arm * force))).max()
    assert synth.cycle(example("class3-slider"), output="rocker")[
        "pressure_angle"
    ] == pytest.approx(worst)


def test_the_travel_on_a_turning_guide():
    joints = {
        "A": joint("ground crank", 0, 0),
        "B": joint("crank block", 0, 1),
        "D": joint("ground lever", 0, -2),
    }
    linkage = driven(joints | {"S": joint("lever block", 0, 1, "P", 90)})
    assert synth.cycle(linkage, output="S", steps=50)["stroke"] == pytest.approx(2)
    lever = synth.cycle(linkage)
    assert (lever["swing"], lever["time_ratio"], lever["pressure_angle"]) == pytest.approx(
        (60, 2, 0), abs=1e-5
    )


@pytest.mark.parametrize(
    ("lengths", "kind", "crank"),
    [
        ((4, 1, 4, 3), "crank-rocker", True),
        ((1, 3, 3.5, 4), "double-crank", True),
        ((4, 3, 1.5, 4), "double-rocker", False),
        ((4, 2, 3, 2), "triple-rocker", False),
        ((3, 1, 3, 1), "change-point", True),
    ],
)
def test_grashof(lengths, kind, crank):
    figures = synth.cycle(four_bar(*lengths))
    assert (figures["grashof"], figures["full_turn"]) == (kind, crank)


def test_a_sweep_masks_what_grashof_forbids():
    result = synth.sweep(
        four_bar(4, 1, 4, 3), vary={"A-B": (0.55, 3.55, 7), "D.x": (2.1, 11.1, 10)}
    )
    crank, ground = result["A-B"], result["D.x"]
    assert ((result["status"] == "ok") == ((crank + ground < 7) & (abs(ground - crank) > 1))).all()
    assert (np.isnan(result["swing"]) == (result["status"] != "ok")).all()
    assert set(result["status"].ravel()) == {"ok", "no full turn", "does not assemble"}


@pytest.mark.parametrize(
    ("name", "vary"),
    [
        ("class3-slider", ["C-D=70:80:3", "E.y=200:210:2"]),
        ("press", ["S.axis=-5:5:3"]),
        ("lift", ["A-E=100:300:2"]),
    ],
)
def test_each_design_of_a_sweep_is_that_of_its_own_file(name, vary):
    result = synth.sweep(example(name), vary=vary, output="C.x")
    for cell in np.ndindex(result["status"].shape):
        changes = {dimension: result[dimension][cell] for dimension in result.dimensions}
        figures = synth.cycle(example(name).adjusted(changes), output="C.x")
        assert result["stroke"][cell] == pytest.approx(figures["stroke"], rel=1e-7)


def test_the_swing_runs_down_to_zero():
    swing = synth.sweep(example("zero-swing"), vary="E.x=70:120:6")["swing"]
    assert example("zero-swing").structure.assur_class == 3
    assert swing[0] > 30 and (np.diff(swing) < 0).all() and swing[-1] < 1e-9


def test_the_dwell_changes_at_constant_swing():
    result = synth.sweep(
        example("class4-dwell"), vary=["A-B=14:24:11", "G.y=66:86:11"], tolerance=1
    )
    line = result.trace("swing", 27)
    assert example("class4-dwell").structure.assur_class == 4
    assert np.allclose(line["swing"], 27, 0, 1e-6) and np.ptp(line["dwell"]) > 30
    with pytest.raises(synth.WorkError, match="nowhere 500"):
        result.trace("swing", 500)


def test_the_swing_of_a_rocker_reaches_its_limit_positions():
    # At the limit the coupler and the rocker lie on one line; at the other extreme the crank and
    # the coupler do.
    at_limit = -np.angle(4 - 3 * np.exp(1j * np.arccos((3**2 + 4**2 - 4.5**2) / 24)))
    stretched = np.arccos((4**2 + 2.5**2 - 5**2) / 20)
    figures = synth.cycle(four_bar(4, 3, 2, 2.5, b=(2, 2.2), c=(4, 2.5)))
    assert figures["swing"] == pytest.approx(np.degrees(at_limit + stretched), abs=1e-3)
    assert figures["pressure_angle"] == 90


def test_an_extreme_at_the_end_of_a_cycle_is_given_at_its_start():
    joints = {"A": joint("ground crank", 0, 0), "B": joint("yoke crank", 3, 4, "slot", 90)}
    figures = synth.cycle(driven(joints | {"S": joint("ground yoke", 10, 0, "P", 0)}))
    assert (figures["input_at_maximum"], figures["time_ratio"]) == pytest.approx((0, 1), abs=1e-6)


def geared_five_bar(x, y, drawn=(3, 7)):
    joints = {
        "A": joint("ground pinion", 0, 0),
        "E": joint("ground wheel", x, y),
        "B": joint("pinion left", 0, 1),
        "D": joint("wheel right", x, y + 1.5),
        "C": joint("left right", *drawn),
        "M": mesh("pinion wheel", "A E", 20, 30),
    }
    return driven(joints, lengths={"B-C": 6.7, "C-D": 6.5})


def test_a_rough_point_leaves_the_wheels_in_their_drawn_phase():
    for drawn in (3, 7), (4, 5):
        assert synth.analyze(geared_five_bar(6, 0, drawn), at=90)["wheel.angle"][
            0
        ] == pytest.approx(90, abs=1e-9)


def test_a_rough_arm_leaves_its_planet_in_the_drawn_phase():
    joints = {
        "A": joint("ground arm", 0, 0),
        "T": joint("planet", 4.6, 1),
        "B": joint("arm planet", 4.6, 0),
    }
    train = driven(joints | {"M": mesh("ground planet", "A B", 30, 20)}, lengths={"A-B": 5})
    assert point(synth.analyze(train, at=0), "T")[0] == pytest.approx(5 + 1j)


def test_wheels_keep_their_teeth_and_phase_when_a_sweep_moves_a_centre():
    result = synth.sweep(geared_five_bar(6, 0), vary=["E.x=5:7:2", "E.y=-2:1:2"], output="C.y")
    for x, y, stroke in zip(
        *(result[name].ravel() for name in ("E.x", "E.y", "stroke")), strict=True
    ):
        assert stroke == pytest.approx(
            synth.cycle(geared_five_bar(x, y), output="C.y")["stroke"], rel=1e-7
        )


def test_a_level_line_breaks_where_the_figure_jumps():
    result = synth.sweep(
        four_bar(4, 3, 2, 2.5, b=(2, 2.2), c=(4, 2.5)), vary=["A-B=1:3.5:9", "C-D=1:6:9"]
    )
    line = result.trace("swing", 100)
    assert len(set(line["line"])) > 1
    assert (abs(np.diff(line["A-B"]))[np.diff(line["line"]) == 0] <= 2.5 / 8 + 1e-9).all()
