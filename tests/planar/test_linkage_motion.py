import warnings
from itertools import islice

import numpy as np
import pytest
from linkage_checks import (
    EXAMPLES,
    check_lengths,
    check_rates,
    driven,
    example,
    four_bar,
    joint,
    mesh,
    point,
)

import synth

pytestmark = pytest.mark.filterwarnings("ignore::synth.SynthWarning")
MOVING = [
    "jansen",
    "press",
    "four-bar-loaded",
    "class3-slider",
    "class4-dwell",
    "zero-swing",
    "lift",
    "wedge",
    "hypocycloid",
    "self-aligning",
]
DYADS = {
    "RRR": four_bar(5, 1, 5, 3)["joints"],
    "RRP": {
        "B": joint("crank a", 0, 1),
        "C": joint("a b", 4, 2),
        "D": joint("b ground", 5, 1, "P", 20),
    },
    "RPR": {
        "B": joint("crank a", 0, 1),
        "C": joint("b a", 1, 2, "P", -20),
        "D": joint("ground b", 5, 0),
    },
    "PRP": {
        "B": joint("crank a", 1, 1, "P", 80),
        "C": joint("a b", 2, 3),
        "D": joint("ground b", 3, 4, "P", 5),
    },
    "RPP": {
        "B": joint("crank a", 0, 1),
        "C": joint("b a", 1, 1, "P", 70),
        "D": joint("ground b", 4, 0, "P", 10),
    },
    "slot": {"B": joint("b crank", 0, 1, "slot", -10), "D": joint("ground b", 5, 0)},
    "three slots": {
        "B": joint("crank a", 1, 0.2, "slot", 10),
        "C": joint("ground a", 3, 3, "slot", 80),
        "D": joint("a ground", 5, -1, "slot", -40),
    },
}


def test_jansen_leg():
    motion = synth.analyze(EXAMPLES / "jansen.toml", from_=0, to=270, steps=4)
    expected = [
        [-43.1601, -91.7569, 141.7134, 0.2546],
        [-7.6891, -90.3894, 97.4552, 19.5014],
        [-33.7297, -73.5171, -236.4752, 198.4397],
        [-70.6706, -89.6428, 44.5730, -33.5782],
    ]
    assert np.allclose(
        np.transpose([motion[f"F.{part}"] for part in ("x", "y", "vx", "vy")]), expected, 0, 1e-3
    )


@pytest.mark.parametrize("name", MOVING)
def test_ten_steps_give_the_poses_of_ten_thousand(name):
    coarse, fine = (
        synth.analyze(example(name), steps=10),
        synth.analyze(example(name), steps=9 * 1111 + 1),
    )
    check_lengths(fine)
    for column in coarse:
        assert np.allclose(
            coarse[column], fine[column][::1111], 1e-7, 1e-7 * (1 + abs(fine[column]).max())
        ), column
    check_rates(example(name), coarse["input"][3])


@pytest.mark.parametrize("form", DYADS)
def test_each_dyad_keeps_its_drawn_pose_and_has_true_rates(form):
    linkage = synth.Linkage.from_dict(driven({"A": joint("ground crank", 0, 0)} | DYADS[form]))
    modes = synth.assemble(linkage)
    drawn = modes["input"][0]
    if form != "RRR":
        motion = synth.analyze(linkage, at=drawn)
        assert all(abs(point(motion, each.name)[0] - each.at) < 1e-12 for each in linkage.joints)
    check_rates(linkage, drawn + 7)
    # The homotopy shares nothing with the closed forms.
    moved, modes = synth.analyze(linkage, at=drawn + 7), synth.assemble(linkage, at=drawn + 7)
    assert all(
        abs(point(moved, each.name)[0] - point(modes, each.name)[0]) < 1e-9
        for each in linkage.joints
    )


@pytest.mark.parametrize("margin", [1e-2, 1e-5, 1e-7])
def test_no_jump_to_another_mode_near_a_dead_point(margin):
    linkage = four_bar(4, 2, 3, 3 + margin)
    for steps in (3, 8, 361):
        motion = synth.analyze(linkage, from_=0, to=720, steps=steps)
        assert len(motion["input"]) == steps and not motion.crossings
        assert (
            ((point(motion, "C") - point(motion, "B")) / (4 - point(motion, "B"))).imag > 0
        ).all()


@pytest.mark.parametrize("gap", [1, 1e-3, 1e-7])
def test_a_limit_is_found_however_narrow_the_gap(gap):
    with pytest.warns(
        synth.SynthWarning,
        match=r"limit position: input 1\d\d.*\{coupler, rocker\}.*2 of the 4 rows",
    ):
        motion = synth.analyze(four_bar(4, 2, 3, 3 - gap), from_=0, to=300, steps=4)
    assert motion["input"].tolist() == [0, 100] and not motion.full_turn
    assert motion.limits == pytest.approx(
        [np.degrees(np.arccos((20 - (6 - gap) ** 2) / 16))], abs=1e-6
    )
    check_lengths(motion)


def test_the_limits_of_a_class_four_group_are_the_extremes_of_its_inverse():
    tables = example("class4-dwell").to_dict()
    figures, rocking = synth.cycle(tables, output="rocker"), synth.analyze(tables, input="G")
    assert len(rocking.groups[-1]) == 4
    assert (
        min(
            abs(np.subtract.outer(rocking.limits, [figures["minimum"], figures["maximum"]])).ravel()
        )
        < 1e-6
    )
    check_lengths(rocking)


def test_a_rocking_input_is_reached_by_any_name_of_its_angle():
    linkage = example("four-bar-loaded")
    assert synth.analyze(linkage, input="D", at=-240)["C.x"] == pytest.approx(14)
    with pytest.raises(synth.WorkError, match=r"input 30 is out of reach.*99\.237.*161\.805"):
        synth.analyze(linkage, input="D", at=30)
    assert synth.analyze(linkage, input="D", from_=0, to=360, steps=37)["input"].tolist() == list(
        range(100, 161, 10)
    )


@pytest.mark.parametrize("drawn", [{}, {"b": (1, 0), "c": (4, 0)}, {"b": (-1, 0), "c": (2, 0)}])
def test_a_parallelogram_goes_on_smoothly_and_says_so(drawn):
    with pytest.warns(synth.SynthWarning, match="branches cross at input 0; 180; 360"):
        motion = synth.analyze(four_bar(3, 1, 3, 1, **drawn), from_=0, to=360, steps=3601)
    assert np.allclose(point(motion, "C") - point(motion, "B"), 3, 0, 1e-9)
    assert np.allclose(motion["rocker.omega"], 1, 0, 1e-7) and np.allclose(
        motion["rocker.alpha"], 0, 0, 1e-5
    )


def test_a_kite_needs_two_turns():
    motion = synth.analyze(four_bar(1, 1, 2, 2, c=(2, 2)))
    assert motion["input"][-1] == 720 and abs(np.diff(motion["rocker.omega"])).max() < 0.02
    check_lengths(motion)


def double_parallelogram(third=1.0):
    return four_bar(3, 1, 3, 1)["joints"] | {
        "E": joint("ground third", 1, 2),
        "F": joint("third coupler", 1, 2 + third),
    }


def test_a_double_parallelogram_turns_and_a_false_one_is_locked():
    motion = synth.analyze(driven(double_parallelogram()))
    assert (
        motion.redundant == 1
        and motion.full_turn
        and np.allclose(motion["third.omega"], 1, 0, 1e-6)
    )
    check_lengths(motion)
    with pytest.raises(synth.WorkError, match=r"cannot move.*redundant constraints"):
        synth.analyze(driven(double_parallelogram(1.2)))


def test_a_double_parallelogram_moves_as_part_of_a_larger_group():
    more = {
        "G": joint("ground motor", -3, 1),
        "H": joint("motor rod", -3, 1.3),
        "I": joint("rod coupler", -0.5, 1.2),
    }
    linkage = synth.Linkage.from_dict(driven(double_parallelogram() | more, "G"))
    motion = synth.analyze(linkage)
    assert motion.full_turn and np.ptp(motion["coupler.angle"]) < 1e-9
    check_rates(linkage, 40)


def test_three_planets_follow_willis_even_from_a_rough_sketch():
    tables = example("three-planets").to_dict() | {"lengths": {f"H-P{n}": 50 for n in (1, 2, 3)}}
    tables["joints"]["P2"]["at"] = [-40, -27]
    motion = synth.analyze(tables)
    assert motion.redundant == 2 and motion["input"][-1] == 5 * 360
    assert np.allclose(motion["carrier.omega"] * 5, motion["sun.omega"])
    assert np.allclose(motion["planet2.angle"] - motion["planet2.angle"][0], -motion["input"] / 3)


def test_the_pin_of_the_hypocycloid_runs_straight():
    motion = synth.analyze(example("hypocycloid"))
    assert np.allclose(point(motion, "C"), 60 * np.cos(np.radians(motion["input"])), 0, 1e-9)


def test_a_mesh_whose_centres_part_has_true_rates():
    joints = {"A": joint("ground a", 0, 0), "E": joint("a", 1, 0), "B": joint("ground b", 50, 0)}
    check_rates(synth.Linkage.from_dict(driven(joints | {"G": mesh("a b", "E B", 20, 30)})), 70)


def test_points_drawn_on_one_line():
    motion = synth.analyze(EXAMPLES / "slider-crank.pyslvs.txt", at=90)
    assert motion["P2.x"] == pytest.approx(np.sqrt(70**2 - 20**2))
    flat = four_bar(4, 1, 4, 3, b=(1, 0), c=(6, 0))
    flat["joints"]["M"] = joint("coupler", 3.5, 0)
    motion = synth.analyze(flat)
    check_lengths(motion)
    assert np.allclose(point(motion, "M"), (point(motion, "B") + point(motion, "C")) / 2)


def test_a_rough_sketch_picks_the_nearest_mode():
    random, tables = np.random.default_rng(3), example("triad").to_dict()
    for _ in range(12):
        sketch = {name: complex(*random.uniform(-25, 25, 2)) for name in ("B1", "B2", "B3")}
        for name, at in sketch.items():
            tables["joints"][name]["at"] = [at.real, at.imag]
        try:
            modes = synth.assemble(tables)
        except synth.WorkError:  # the plate is drawn as its mirror image
            continue
        nearest = np.argmin(sum(abs(point(modes, name) - at) ** 2 for name, at in sketch.items()))
        assert synth.analyze(tables)["B1.x"] == pytest.approx(modes["B1.x"][nearest])


def test_a_lift_moves_by_its_cylinder():
    motion = synth.analyze(example("lift"))
    assert np.allclose(abs(point(motion, "F") - point(motion, "E")), 1300 + motion["input"])
    assert synth.simpler_inputs(motion.linkage) == {"A": 2, "B": 2}


def test_a_sketch_beyond_a_limit_is_moved_within_reach():
    with pytest.warns(synth.SynthWarning, match="does not close at the drawn input, 180"):
        motion = synth.analyze(four_bar(4, 2, 3, 2, b=(-2, 0), c=(2, 1)), at=0)
    check_lengths(motion)


def test_the_group_that_cannot_be_assembled_is_named():
    with pytest.raises(synth.WorkError, match=r"group \{foot, shin\}"):
        synth.analyze(example("jansen").adjusted({"D-E": 300}))


def test_a_linkage_with_too_few_inputs_names_the_loose_links():
    joints = four_bar(5, 1, 5, 3)["joints"] | {"D": joint("ground rokcer", 5, 0)}
    with pytest.raises(
        synth.InputError, match=r"not fully driven.*in one joint only; did you mean"
    ):
        synth.analyze(driven(joints))


def test_two_inputs():
    joints = {
        "A": joint("ground a", 0, 0),
        "B": joint("a b", 0, 1),
        "C": joint("b c", 2, 4),
        "D": joint("c d", 4, 1),
    }
    inputs = [{"joint": "A", "speed": 2}, {"joint": "E", "speed": -1}]
    linkage = synth.Linkage.from_dict(
        {"joints": joints | {"E": joint("ground d", 4, 0)}, "inputs": inputs}
    )
    check_rates(linkage, 20)
    assert synth.analyze(linkage)["input"][-1] == 720
    line = synth.analyze(linkage, from_=[0, 10], to="90,-50", steps=3)
    assert np.allclose(line["d.angle"], [10, -20, -50])
    assert synth.analyze(linkage, at=[45, -20])["C.x"] == pytest.approx(line["C.x"][1])


def test_a_slider_that_runs_away_stops_short_of_infinity():
    motion = synth.analyze(driven({"A": joint("ground crank", 0, 0)} | DYADS["PRP"]))
    assert (
        np.diff(motion.limits) == pytest.approx(180, abs=1e-4) and abs(motion["C.x"]).max() < 1000
    )
    check_lengths(motion)


def test_a_linkage_that_stays_singular_comes_to_an_end():
    places = {"C": (120, 0), "D": (200, 40), "E": (200, 120), "F": (200, 120), "G": (200, 220)}
    tables = example("zero-swing").to_dict() | {"lengths": {}}
    for name, at in places.items():
        tables["joints"][name]["at"] = at
    assert synth.analyze(tables, steps=5).limits


@pytest.mark.parametrize("scale", [1e-6, 1e6])
def test_size_and_place_do_not_matter(scale):
    tables = example("class3-slider").to_dict()
    expected = synth.analyze(tables, steps=9)["plate.angle"]
    for each in tables["joints"].values():
        each["at"] = [(value + 1e5) * scale for value in each["at"]]
    tables["lengths"] = {name: value * scale for name, value in tables["lengths"].items()}
    assert np.allclose(synth.analyze(tables, steps=9)["plate.angle"], expected, 0, 1e-7)


def check_dimensions(structure):
    linkage = synth.dimension(structure)
    assert structure.id in (linkage.structure.id, linkage.structure.mechanism)
    motion = synth.analyze(synth.Linkage.load(linkage.to_toml().encode()), steps=25)
    assert len(motion["input"]) == 25
    check_lengths(motion)
    check_rates(linkage, motion["input"][11])
    return motion


def test_every_eight_link_drive_is_dimensioned_and_turns_fully():
    with warnings.catch_warnings(action="error"):
        assert [
            check_dimensions(drive).full_turn for drive in synth.structures("drives", links=8)
        ] == [True] * 153


OTHERS = [
    ("mechanisms", {"links": "2,4,6"}),
    ("drives", {"links": "4,6", "sliders": "any", "inputs": "any"}),
    ("drives", {"links": "6,8", "compound": "any"}),
    ("drives", {"links": "5,7", "dof": 2}),
    ("drives", {"links": 10}),
]


@pytest.mark.parametrize("most", [3, pytest.param(20, marks=pytest.mark.slow)])
@pytest.mark.parametrize(("kind", "selectors"), OTHERS)
def test_other_structures_are_dimensioned(kind, selectors, most):
    found = list(synth.structures(kind, **selectors))
    for structure in islice(found, 0, None, max(1, len(found) // most)):
        check_dimensions(structure)


def test_the_seed_decides_the_dimensions():
    drive = example("class4-dwell").structure
    assert (
        synth.dimension(drive.id, seed=1)
        == synth.dimension(drive.id, seed=1)
        != synth.dimension(drive.id, seed=2)
    )


@pytest.mark.parametrize(
    ("working", "asked", "ends"),
    [
        (None, {"from_": 350}, (350, 438.585)),
        (None, {"to": 350}, (281.415, 350)),
        ([300, 400], {}, (300, 400)),
    ],
)
def test_a_rocker_runs_to_its_limit_in_the_turn_that_is_named(working, asked, ends):
    rocker = four_bar(4, 3, 2, 2.5, b=(2, 2.2), c=(4, 2.5))
    rocker["inputs"][0] |= {"range": working} if working else {}
    inputs = synth.analyze(rocker, steps=3, **asked)["input"]
    assert (len(inputs), *inputs[[0, -1]]) == pytest.approx((3, *ends), abs=1e-3)


def test_a_crank_runs_to_the_end_of_its_working_range():
    crank = four_bar(4, 1, 4, 3) | {"inputs": [{"joint": "A", "range": [30, 100]}]}
    assert synth.analyze(crank, from_=50, steps=2)["input"].tolist() == [50, 100]


def test_inputs_may_be_listed_with_commas():
    places = {"A": ("ground a", 0, 0), "B": ("a b", 0, 1), "C": ("b c", 2, 4), "D": ("c d", 4, 1)}
    joints = {name: joint(*place) for name, place in places.items()} | {
        "E": joint("ground d", 4, 0)
    }
    assert "E.input" in synth.analyze({"joints": joints}, input=["A, E"], at=90)
