"""Spatial motion against closed forms, the planar solver and differences."""

import math
import re

import numpy as np
import pytest
from spatial_checks import (
    LOOPS,
    NAMES,
    analyze,
    example,
    hinges,
    random_loop,
    rotation,
    rotations,
    vectors,
)

import synth
from synth import InputError, WorkError

pytestmark = pytest.mark.filterwarnings("ignore::synth.SynthWarning")


def close(found, expected, within=1e-9):
    assert np.abs(np.subtract(found, expected)).max() < within


@pytest.mark.parametrize("degrees", [5, 30, 80])
def test_hookes_joint(degrees):
    tables, c, s = (
        example("hooke"),
        math.cos(math.radians(degrees)),
        math.sin(math.radians(degrees)),
    )
    tables["joints"]["U"]["axis2"] = [-s, c, 0]
    tables["joints"]["C"] |= {"at": [100 * c, 100 * s, 0], "axis": [c, s, 0]}
    motion = analyze(tables, steps=1001)
    turn, speed = np.radians(motion["input"]), 20 * math.pi
    close(motion["C.angle"], np.degrees(np.unwrap(np.arctan2(c * np.sin(turn), np.cos(turn)))))
    below = 1 - (s * np.sin(turn)) ** 2
    close(motion["output.omega"] / speed, c / below)
    close(motion["C.alpha"] / speed**2, c * s**2 * np.sin(2 * turn) / below**2)


def bennett(a, alpha, beta, b=None):
    b = b or a * math.sin(math.radians(beta)) / math.sin(math.radians(alpha))
    sides = [(a, alpha, 70), (b, beta, 100), (a, alpha, -70), (b, beta, -100)]
    rows = [{"a": length, "alpha": twist, "theta": theta} for length, twist, theta in sides]
    return {"dh": rows, "inputs": [{"joint": "J1"}]}


@pytest.mark.parametrize(("alpha", "beta"), [(30, 90), (25, 70), (50, 110)])
def test_bennetts_linkage(alpha, beta):
    motion = analyze(bennett(40, alpha, beta), steps=777)
    assert motion.full_turn and motion.redundant == 3
    first, second = np.radians([70 + motion["input"], 100 + motion["J2.angle"]]) / 2
    ratio = math.sin(math.radians(beta + alpha) / 2) / math.sin(math.radians(beta - alpha) / 2)
    close(np.sin(first) * np.sin(second), ratio * np.cos(first) * np.cos(second))
    close(motion["J3.angle"], -motion["input"])


def rssr_equation(turn, c, d):
    """A, B and C of the rocker's equation, for the example with other points C and D."""
    crank = 20 * np.column_stack([np.cos(turn), np.sin(turn), 0 * turn])
    arm, reach = np.subtract(c, d), d - crank
    rod = math.dist(c, (20, 0, 0))
    return (
        2 * reach @ arm,
        2 * reach @ np.cross([1, 0, 0], arm),
        rod**2 - arm @ arm - (reach**2).sum(1),
    )


def test_the_rssr_linkage():
    motion = analyze(example("rssr"), steps=5001)
    a, b, c = rssr_equation(np.radians(motion["input"]), [30, 80, 20], [30, 80, 70])
    close(motion["D.angle"], np.degrees(np.arctan2(b, a) - np.arccos(c / np.hypot(a, b))))
    assert "the spin of rod is idle" in motion.said and motion.groups[1] == ("rod", "rocker")
    rod = vectors(motion, "C.") - vectors(motion, "B.")
    close((vectors(motion, "rod.w") * rod).sum(1), 0)


def test_a_limit_position_is_found_and_ends_the_run():
    tables, c, d = example("rssr"), [30, 80, 20], [30, 80, 35]
    tables["joints"]["D"]["at"] = d
    motion = analyze(tables)
    a, b, c = rssr_equation(np.radians(motion.limits), c, d)
    close(abs(c) / np.hypot(a, b), 1)
    assert not motion.full_turn and all(np.isfinite(values).all() for values in motion.values())
    partly = analyze(tables, from_=0, to=360, steps=37)
    assert partly["input"].max() < motion.limits[1] and "limit position" in partly.said
    with pytest.raises(WorkError, match="out of reach"):
        analyze(tables, at=motion.limits[1] + 1)


def test_sarruss_linkage_draws_a_straight_line():
    motion = analyze(example("sarrus"))
    close(vectors(motion, "T.")[:, :2], 0)
    close(vectors(motion, "table.r"), 0)
    close(motion["T.z"], 100 * np.sin(np.radians(motion["input"]) + math.atan2(3, 4)))


def test_the_spherical_four_bar_and_the_rccc_obey_the_law_of_cosines():
    close(np.linalg.norm(vectors(analyze(example("spherical")), "P."), axis=1), 90)
    motion = analyze(example("rccc"))
    (s1, s2, s3, s4), (c1, c2, c3, c4) = (f(np.radians([30, 55, 45, 60])) for f in (np.sin, np.cos))
    first, third = np.radians([motion["input"], 45 + motion["C.angle"]])
    close(c1 * c4 - s1 * s4 * np.cos(first), c2 * c3 - s2 * s3 * np.cos(third))


def test_parallel_robots():
    delta = analyze(example("delta"), from_=[-10, 20, 5], to=[30, -5, 40], steps=50)
    close(vectors(delta, "platform.r"), 0)
    close([delta[f"A{k}.angle"][-1] for k in (1, 2, 3)], [30, -5, 40])
    tables, strokes = example("stewart"), [50, -30, 20, 70, 0, -40]
    pose = analyze(tables, at=strokes)
    for leg, stroke in enumerate(strokes, 1):
        drawn = math.dist(*(tables["joints"][f"{end}{leg}"]["at"] for end in "AB"))
        close(np.linalg.norm(vectors(pose, f"B{leg}.") - vectors(pose, f"A{leg}.")), drawn + stroke)


def test_legs_between_two_balls_spin_idly():
    tables = example("stewart")
    for leg in range(1, 7):
        joint = tables["joints"][f"A{leg}"]
        tables["joints"][f"A{leg}"] = {"type": "S", "links": joint["links"], "at": joint["at"]}
    balls, crosses = analyze(tables, steps=9), analyze(example("stewart"), steps=9)
    assert "tube1 with ram1" in balls.said
    for name in ("T.x", "T.vz", "T.ay", "L3.drive"):
        close(balls[name], crosses[name], 1e-7)


@pytest.mark.parametrize("name", NAMES)
def test_ten_steps_give_the_poses_of_ten_thousand(name):
    few, many = (
        analyze(example(name) | {"links": {}, "loads": [], "springs": []}, steps=n)
        for n in (11, 10001)
    )
    for column in few:
        if column[-2:] in (".x", ".y", ".z") or column.endswith((".angle", ".travel")):
            close(few[column], many[column][::1000])


@pytest.mark.parametrize("letters", LOOPS)
def test_every_pair_keeps_its_shape_and_rates_agree_with_differences(letters):
    tables = random_loop(letters, 3)
    motion = analyze(tables, steps=41)
    for name, joint in tables["joints"].items():
        first, second = (rotations(motion, link) for link in joint["links"])
        if joint["type"] in "RPHCE":
            close(first @ joint["axis"], second @ joint["axis"])
        if joint["type"] in "UL":
            close(((first @ joint["axis"]) * (second @ joint["axis2"])).sum(1), 0)
        if joint["links"][1] != "ground" and joint["links"][0] == "ground":
            moved = vectors(motion, f"{name}.") - joint["at"]
            close(np.cross(moved, joint["axis"]), 0)
    middle, step = motion["input"][17], 1e-4 * np.ptp(motion["input"])
    near = analyze(tables, from_=middle - step, to=middle + step, steps=3)
    step *= 1 if letters[0] == "P" else math.pi / 180
    for name in tables["joints"]:
        at, velocity, acceleration = (vectors(near, f"{name}.{rate}") for rate in ("", "v", "a"))
        scale = 1e-4 * (1 + abs(acceleration).max() + abs(velocity).max())
        close(velocity[1], 3 * (at[2] - at[0]) / (2 * step), scale)
        change = 3 * (velocity[2] - velocity[0]) / (2 * step)
        close(acceleration[1], change - 2 / 3 * velocity[1], scale)


def test_a_screw_advances_by_its_lead():
    joints = {
        "A": {"links": ["ground", "screw"], "at": [0, 0, 0], "axis": [0, 0, 1]},
        "H": {
            "type": "H",
            "links": ["screw", "nut"],
            "at": [0, 0, 9],
            "axis": [0, 0, 1],
            "lead": 4,
        },
        "P": {"type": "P", "links": ["ground", "nut"], "at": [5, 0, 9], "axis": [0, 0, 1]},
    }
    motion = analyze({"joints": joints}, from_=0, to=3600, steps=11)
    close(motion["P.travel"], -4 * np.arange(11))
    close(motion["H.travel"], motion["P.travel"])


@pytest.mark.parametrize("name", ["jansen", "class3-slider", "class4-dwell"])
def test_a_planar_linkage_moves_in_space_as_in_the_plane(name):
    flat = synth.Linkage.load(synth.convert(f"examples/{name}.toml", format="sdf").encode())
    tables = flat.to_dict() | {"links": {}, "gravity": [0, 0, 0]}
    for joint in tables["joints"].values():
        angle = math.radians(joint.get("axis", 0))
        axis = [math.cos(angle), math.sin(angle), 0] if "axis" in joint else [0, 0, 1]
        joint |= {"at": [*joint["at"], 0], "axis": axis}
    for drive in tables["inputs"]:
        drive.pop("range", None)
    drawn = synth.assemble(flat)["input"][0]
    plane, space = (
        analyze(flat, from_=drawn, to=drawn + 20, steps=9),
        analyze(tables, from_=0, to=20, steps=9),
    )
    assert sorted(map(sorted, plane.groups)) == sorted(map(sorted, space.groups))
    for column in (f"{joint}.{part}" for joint in flat.joint for part in ("x", "y", "vx", "ay")):
        close(space[column], plane[column], 1e-9 * (1 + abs(plane[column]).max()))


@pytest.mark.parametrize("height", [1, 0])
def test_a_parallelogram_goes_smoothly_through_its_crossings(height):
    motion = analyze(hinges([(0, 0), (1 - height, height), (4 - height, height), (3, 0)]))
    close(motion["l3.angle"], motion["input"])
    close(motion["l3.omega"], 1, 1e-8)
    close(motion["l3.alpha"], 0, 1e-6)
    assert "branches cross" in motion.said and len(motion.crossings) >= 2


def test_a_near_miss_of_a_crossing_keeps_its_branch():
    motion = analyze(hinges([(0, 0), (0, 1), (3, 1.0001), (3, 0)]), steps=13)
    rod, rocker = (vectors(motion, "C.") - vectors(motion, end) for end in ("B.", "D."))
    assert (np.cross(rod, rocker)[:, 2] > 0).all() and not motion.crossings


def test_a_linkage_that_is_drawn_at_a_dead_point_moves():
    motion = analyze(hinges([(0, 0), (0, 3), (2, 1.5), (4, 0)]))
    close(motion.limits[1], 0, 1e-8)
    close(np.linalg.norm(vectors(motion, "C.") - vectors(motion, "B."), axis=1), 2.5)


def test_shaky_rigid_and_loose_linkages_are_told_apart():
    with pytest.raises(WorkError, match="shaky"):
        analyze(hinges([(0, 0), (1, 0), (3, 0)]))
    with pytest.raises(WorkError, match="shaky"):
        analyze(hinges([(0, 0), (1, 0), (3, 0), (4, 0)]))
    with pytest.raises(WorkError, match=r"rigid.*J1, J2, J3"):
        analyze(random_loop("RRRR", 0))
    with pytest.raises(InputError, match=r"l2, l3, l4.*mobility 2"):
        analyze(hinges([(0, 0), (0, 1), (2, 3), (4, 2), (4, 0)]))
    with pytest.raises(WorkError, match="2 inputs but mobility 1"):
        analyze(example("rssr") | {"inputs": [{"joint": "A"}, {"joint": "D"}]})


def test_four_lines_of_a_regulus_that_are_no_bennett_linkage_are_shaky():
    joints = {}
    for at, angle in enumerate([0.0, 0.9, 2.5, 4.0]):
        c, s = math.cos(angle), math.sin(angle)
        links = [f"l{at}" if at else "ground", f"l{at + 1}" if at < 3 else "ground"]
        joints[f"J{at}"] = {"links": links, "at": [2 * c, s, 0], "axis": [-2 * s, c, 1.3]}
    with pytest.raises(WorkError, match="shaky"):
        analyze({"joints": joints})


def test_rounded_dimensions_are_made_to_agree_but_wrong_ones_are_not():
    motion = analyze(bennett(100, 30, 45, 141.42))
    assert motion.full_turn and "rounding" in motion.said
    with pytest.raises(WorkError, match="rigid"):
        analyze(bennett(100, 30, 45, 150))
    tables = bennett(100, 30, 45)
    tables["dh"][0]["a"] = 110
    with pytest.raises(WorkError, match="does not close at joint J4"):
        analyze(tables)
    tables = example("spherical")
    tables["joints"]["B"]["at"][0] = 0.2001
    with pytest.raises(WorkError, match="--tolerance") as refusal:
        analyze(tables)
    enough = float(re.search(r"--tolerance (\S+)", str(refusal.value))[1])
    assert analyze(tables, tolerance=enough).full_turn


def test_stated_lengths_close_a_rough_sketch():
    motion = analyze(example("rssr") | {"lengths": {"A-B": 22, "B-C": 85}})
    close(np.linalg.norm(vectors(motion, "B."), axis=1), 22)
    close(np.linalg.norm(vectors(motion, "C.") - vectors(motion, "B."), axis=1), 85)
    close(np.linalg.norm(vectors(motion, "C.") - [30, 80, 70], axis=1), 50)
    with pytest.raises(WorkError, match=r"does not close at joint [BC]"):
        analyze(example("rssr") | {"lengths": {"B-C": 400}})


@pytest.mark.parametrize("name", NAMES)
def test_default_inputs_are_as_many_as_the_freedoms(name):
    tables = example(name)
    named = [drive["joint"] for drive in tables.pop("inputs")]
    assert [drive.joint for drive in analyze(tables, steps=2).linkage.inputs] == named


def test_a_long_run_streams_the_same_rows():
    long, short = analyze(example("hooke"), steps=400_001), analyze(example("hooke"), steps=5)
    blocks = [block["C.angle"] for block in long.blocks(["C.angle"])]
    assert len(blocks) > 1
    close(np.concatenate(blocks)[::100_000], short["C.angle"])


def test_cycle_figures():
    figures, motion = synth.cycle(example("rssr")), analyze(example("rssr"), steps=20001)
    close(figures["swing"], np.ptp(motion["D.angle"]), 1e-5)
    rod, way = (
        vectors(motion, "C.") - vectors(motion, "B."),
        np.cross([1, 0, 0], vectors(motion, "C.") - [30, 80, 70]),
    )
    cosines = abs((rod * way).sum(1)) / np.linalg.norm(rod, axis=1) / 50
    close(figures["pressure_angle"], np.degrees(np.arccos(cosines.min())), 0.01)
    close(
        synth.cycle(example("sarrus"), output="T.z")["stroke"],
        np.ptp(analyze(example("sarrus"))["T.z"]),
    )


def test_the_last_link_of_an_arm_is_idle_only_if_it_moves_no_point():
    joints = {
        "A": {"links": ["ground", "arm"], "at": [0, 0, 0], "axis": [0, 0, 1]},
        "B": {"links": ["arm", "hand"], "at": [1, 0, 0], "axis": [0, 1, 0]},
    }
    assert "spin of hand is idle" in analyze({"joints": joints}, steps=2).said
    joints["T"] = {"links": ["hand"], "at": [2, 0, 0]}
    assert len(analyze({"joints": joints}, steps=2).linkage.inputs) == 2
    with pytest.raises(InputError, match="free to move"):
        analyze({"joints": joints, "inputs": [{"joint": "A"}]})


def test_bricards_linkages_move():
    rows = [(1, 40, 0.3, 50), (1.5, 70, 0.2, 60), (0.8, 100, 0.5, 70)] * 2
    keys = ("a", "alpha", "d", "theta")
    symmetric = analyze({"dh": [dict(zip(keys, row, strict=True)) for row in rows]})
    assert symmetric.full_turn and symmetric.redundant == 1
    close(np.sin(np.radians(symmetric["J4.angle"] - symmetric["J1.angle"]) / 2), 0)
    ring = [{"a": 1, "alpha": 90}, {"a": 1, "alpha": -90, "theta": 120}] * 3
    close(analyze({"dh": ring}).limits, [-120, 120], 1e-7)


def test_a_rounded_linkage_in_a_tilted_plane_moves():
    tables, tilt = hinges([(0, 0), (10, 0), (30, 20), (40, 0)]), rotation(np.array([0.3, 0.7, 0.2]))
    exact = analyze(tables, steps=13)
    for joint in tables["joints"].values():
        joint["at"] = (tilt @ joint["at"]).round(4).tolist()
        joint["axis"] = (tilt[:, 2] * math.hypot(1, *joint["at"])).round(4).tolist()
    close(analyze(tables, steps=13)["D.angle"], exact["D.angle"], 0.01)
