"""Wedges, screws, friction and springs against closed forms and separate solutions."""

import itertools
import math
from dataclasses import replace

import numpy as np
import pytest
from linkage_checks import check_equilibrium, check_rates, driven, example, joint, mesh, point

import synth

pytestmark = pytest.mark.filterwarnings("ignore::synth.SynthWarning")


def rubbing(linkage, friction, **sizes):
    joints = (
        j._replace(friction=friction, **sizes) if len(j.links) > 1 else j for j in linkage.joints
    )
    return replace(linkage, joints=tuple(joints))


def wedge(angle, friction):
    return rubbing(example("wedge").adjusted({"W.axis": -angle}), friction)


def test_the_wedge_has_its_family_4_id_and_its_test_values(tmp_path):
    assert example("wedge").structure.id == "d4n3-q6-c"
    assert synth.cycle(example("wedge"))["stroke"] == pytest.approx(10.718, abs=5e-4)
    dry = synth.analyze(example("wedge"), at=0)
    assert dry["X.drive"][0] == pytest.approx(267.949, abs=5e-4)
    assert dry.efficiency is None
    assert "efficiency" not in dry
    motion = synth.analyze(example("wedge-friction"), db=tmp_path / "c.db")
    assert motion["X.drive"] == pytest.approx(496.87, abs=5e-3)
    with synth.Catalog(tmp_path / "c.db") as catalog:
        (stored,) = catalog.results("d4n3-q6-c", "forces")
    assert stored["values"]["efficiency"] == pytest.approx(267.949 / 496.865, abs=1e-5)
    assert stored["values"]["self_locking"] is False


@pytest.mark.parametrize("friction", [0.02, 0.1, 0.3])
@pytest.mark.parametrize("angle", [2, 11.3, 11.5, 30, 50])
def test_a_wedge_follows_its_closed_form_both_ways(angle, friction):
    a, rho = math.radians(angle), math.atan(friction)
    motion = synth.analyze(wedge(angle, friction), at=3)
    assert motion["X.drive"][0] == pytest.approx(1000 * math.tan(a + 2 * rho))
    assert motion.efficiency == pytest.approx(math.tan(a) / math.tan(a + 2 * rho))
    assert motion.self_locking == (a < 2 * rho)
    if a > rho:  # below that the plunger bears on the other side of its guide
        assert motion["X.reverse_drive"][0] == pytest.approx(1000 * math.tan(a - 2 * rho))
    back = max(0, math.tan(a - 2 * rho) / math.tan(a))
    assert motion["reverse_efficiency"][0] == pytest.approx(back)
    lifting = 1000 * motion["Y.vy"] / 1000
    assert motion["X.drive"] * 10 / 1000 == pytest.approx(lifting + motion["loss"])


def test_a_steep_wedge_jams():
    with pytest.warns(synth.SynthWarning, match="friction jams the linkage at input -20 to 20"):
        motion = synth.analyze(wedge(80, 0.1), steps=3)
    assert np.isnan(motion["X.drive"]).all()
    assert (motion.efficiency, motion["jamming"][0], motion.self_locking) == (0, 1, False)
    rho = math.degrees(math.atan(0.1))
    assert motion["X.reverse_drive"] == pytest.approx(1000 * math.tan(math.radians(80 - 2 * rho)))


def literal_wedge_drives(linkage, motion):
    """Every drive for which some choice of sides in the guides balances the forces."""
    links, joints, found = linkage.links[1:], linkage.joints, []
    load = np.zeros(len(links), complex)
    for own in linkage.loads:
        load[links.index(own.link)] += own.force
    speed = {j.links[1]: point(motion, j.name, "v")[0] for j in joints} | {"ground": 0}
    for sides in itertools.product([1, -1], repeat=len(joints)):
        matrix = np.zeros((len(joints) + 1, len(links)), complex)
        for at, (pair, side) in enumerate(zip(joints, sides, strict=True)):
            along = np.exp(1j * math.radians(pair.axis))
            slip = np.sign(((speed[pair.links[1]] - speed[pair.links[0]]) / along).real)
            for link, sign in zip(pair.links, (-1, 1), strict=True):
                if link != "ground":
                    matrix[at, links.index(link)] = (
                        sign * along * (side * 1j - pair.friction * slip)
                    )
        matrix[-1, 0] = 1
        *normals, drive = np.linalg.solve(matrix.view(float).T, -load.view(float))
        found += [drive] if min(normals) >= 0 else []
    return found


def test_random_wedges_agree_with_a_search_over_all_sides():
    pairs = ["ground a", "a b", "b c", "ground c", "c d", "a d", "d b"]
    random, jams = np.random.default_rng(1), 0
    for _ in range(40):
        joints = {
            name: joint(
                links, *random.uniform(0, 99, 2), "P", 0 if name == "A" else random.uniform(0, 180)
            )
            | {"friction": random.uniform(0, 0.25)}
            for name, links in zip("ABCDEFG", pairs, strict=True)
        }
        loads = [{"link": link, "force": random.normal(size=2).tolist()} for link in "abcd"]
        linkage = synth.Linkage.from_dict(driven(joints, loads=loads))
        motion = synth.analyze(linkage, at=0)
        drives = literal_wedge_drives(linkage, motion)
        if np.isnan(motion["A.drive"][0]):
            assert not drives
            jams += 1
        else:
            assert any(drive == pytest.approx(motion["A.drive"][0]) for drive in drives)
    assert 0 < jams < 30


def test_a_slider_with_a_length_sticks_like_a_drawer():
    def pull(height, **length):
        slider = joint("ground drawer", 0, 0, "P", 0) | {"friction": 0.25} | length
        load = {"link": "drawer", "at": [0, height], "force": [-100, -8]}
        return synth.analyze(driven({"A": slider}, loads=[load]), at=0)["A.drive"][0]

    assert pull(30) == pytest.approx(100 + 0.25 * 8)
    assert pull(1, length=40) == pytest.approx(100 + 0.25 * 8)
    assert pull(30, length=40) == pytest.approx(100 + 0.25 * 2 * 3000 / 40)


def test_friction_that_depends_on_an_indeterminate_reaction_is_refused():
    with pytest.raises(synth.WorkError, match=r"friction in X, W, Y .* leave out the key length"):
        synth.analyze(rubbing(example("wedge"), 0.1, length=30))


@pytest.mark.parametrize("name", ["press", "four-bar-loaded"])
def test_each_link_is_in_equilibrium_with_coulomb_friction_in_its_pairs(name):
    linkage = example(name)
    linkage = replace(linkage, loads=tuple(load._replace(scale=()) for load in linkage.loads))
    radius = 0.008 / linkage.metre
    motion = synth.analyze(rubbing(linkage, 0.15, radius=radius), from_=3, to=353, steps=15)
    omega = {link: motion.get(f"{link}.omega", 0) for link in linkage.links}
    for pair in (j for j in linkage.joints if len(j.links) == 2):
        force = point(motion, pair.name, "f")
        if pair.type == "R":
            spin = omega[pair.links[1]] - omega[pair.links[0]]
            assert motion[f"{pair.name}.m"] == pytest.approx(
                -0.15 * 0.008 * abs(force) * np.sign(spin)
            )
            assert motion[f"{pair.name}.loss"] == pytest.approx(-motion[f"{pair.name}.m"] * spin)
        else:
            assert force.real == pytest.approx(
                -0.15 * abs(force.imag) * np.sign(motion[f"{pair.name}.vx"])
            )
    check_equilibrium(motion)


def test_the_pin_of_a_compound_hinge_rubs_as_two_hinges_would():
    def drive(hinges):
        joints = {"A": joint("ground crank", 0, 0)} | hinges
        joints |= {"C": joint("rod ram", 90, 0), "S": joint("ground ram", 90, 0, "P", 0)}
        joints |= {"D": joint("bar lift", 0, 90), "T": joint("ground lift", 0, 90, "P", 90)}
        loads = [{"link": "ram", "force": [50, 0]}, {"link": "lift", "force": [0, -70]}]
        return synth.analyze(driven(joints, loads=loads), steps=8)

    rubs = {"friction": 0.2, "radius": 4}
    one = drive({"B": joint("crank rod bar", 20, 0) | rubs})
    two = drive({"B": joint("crank rod", 20, 0) | rubs, "E": joint("crank bar", 20, 0) | rubs})
    assert one["A.drive"] == pytest.approx(two["A.drive"])
    assert one["B.loss"] == pytest.approx(two["loss"])


def test_a_flat_face_and_a_slot_lose_friction_times_slip():
    motion = synth.analyze(example("cam-eccentric"), steps=9)
    slip = 4 * math.pi * motion["K.y"] / 1000
    assert motion["loss"] == pytest.approx(0.08 * 500 * slip)
    assert motion.efficiency == 0
    joints = {
        "A": joint("ground crank", 0, 0),
        "K": joint("yoke crank", 10, 0, "slot", 90) | {"friction": 0.2},
        "S": joint("ground yoke", 40, 0, "P", 0),
    }
    yoke = synth.analyze(driven(joints, loads=[{"link": "yoke", "force": [30, 0]}]), steps=8)
    angle = np.radians(yoke["input"])
    assert yoke["A.drive"] == pytest.approx(300 * (np.sin(angle) + 0.2 * abs(np.cos(angle))))


@pytest.mark.parametrize("teeth", [40, -60])
def test_a_mesh_has_its_mean_sliding_loss(teeth):
    joints = {"A": joint("ground a", 0, 0), "B": joint("ground b", abs(20 + teeth), 0)}
    joints["G"] = mesh("a b", "A B", 20, teeth) | {"friction": 0.05}
    load = {"link": "b", "torque": math.copysign(10, teeth)}
    motion = synth.analyze(driven(joints, loads=[load]), at=0)
    loss = 0.05 * math.pi / 2 * (1 / 20 + 1 / teeth)
    assert 1 - motion.efficiency == pytest.approx(loss, rel=0.01)
    assert 1 - motion.reverse_efficiency == pytest.approx(loss, rel=0.01)


def jack(lead, input="A", collar=0, **keys):
    joints = {
        "A": joint("ground spindle", 0, 0) | {"friction": collar, "radius": 12},
        "H": joint("nut spindle", 40, 0, "H") | {"lead": lead, "radius": 9} | keys,
        "S": joint("ground nut", 70, 0, "P"),
    }
    loads = [{"link": "nut", "force": [5000, 0]}]
    return driven(joints, input, loads=loads, length_unit="mm")


def test_two_screws_move_a_nut_by_the_difference_of_their_leads():
    linkage = example("differential-screw")
    motion = synth.analyze(linkage, from_=0, to=720, steps=3)
    assert motion["S.travel"] == pytest.approx([0, 0.5, 1])
    assert motion["A.travel"] == pytest.approx([0, 2, 4])
    assert motion["B.x"] == pytest.approx([40, 40.5, 41])
    assert (linkage.structure.id, motion.redundant, motion.indeterminate) == ("d4n3-q6-c", 0, ())
    assert synth.assemble(linkage, at=720)["S.x"] == pytest.approx([66])
    check_rates(linkage, 100)


@pytest.mark.parametrize("lead", [4, 40, -4])
def test_a_jack_needs_the_torque_of_the_textbook(lead):
    slope, rho = math.atan(abs(lead) / (18 * math.pi)), math.atan(0.1 / math.cos(math.radians(15)))
    tables = jack(lead, collar=0.05, friction=0.1, thread_angle=30)
    tables["inputs"][0]["speed"] = math.copysign(1, lead)
    motion = synth.analyze(tables, at=0)
    up, down = (5 * (9 * math.tan(slope + way * rho) + way * 0.05 * 12) for way in (1, -1))
    assert motion["A.drive"][0] * np.sign(lead) == pytest.approx(up)
    assert motion["A.reverse_drive"][0] * np.sign(lead) == pytest.approx(down)
    assert motion.self_locking == (down < 0) == (abs(lead) == 4)


def test_a_screw_is_driven_by_its_nut_only_if_it_is_steep():
    def pushed(lead):
        tables = jack(lead, "S", friction=0.1)
        return synth.analyze(tables | {"loads": [{"link": "spindle", "torque": 2}]}, at=1)

    slope, rho = math.atan(40 / (18 * math.pi)), math.atan(0.1)
    assert pushed(40)["spindle.angle"][0] == pytest.approx(-9)
    assert pushed(40).efficiency == pytest.approx(math.tan(slope - rho) / math.tan(slope))
    assert pushed(4)["jamming"][0] == 1


def test_screws_that_cannot_move_say_why():
    tables = jack(4)
    tables["joints"]["S"] = joint("ground nut", 70, 0)
    with pytest.raises(synth.InputError, match="not fully driven"):
        synth.analyze(jack(4) | {"joints": jack(4)["joints"] | {"T": joint("nut cap", 80, 0)}})
    tables["joints"]["T"] = joint("ground nut", 80, 0, "P")
    with pytest.raises(synth.WorkError, match="cannot move"):
        synth.analyze(tables)


def energy(motion):
    """That of the springs and the moving masses below, from positions and velocities alone."""
    stretch = abs(point(motion, "B") - point(motion, "Q")) / 1000 - 0.15
    travel = (motion["S.x"] - motion["S.x"][0]) / 1000
    twist = np.radians(motion["rod.angle"] - motion["crank.angle"] - 25)
    kinetic = 3 * (motion["S.vx"] / 1000) ** 2 / 2
    return 900 * stretch**2 / 2 + 400 * travel**2 / 2 + 30 * travel + 2 * twist**2 / 2 + kinetic


def sprung():
    joints = {
        "A": joint("ground crank", 0, 0),
        "B": joint("crank rod", 50, 0),
        "C": joint("rod ram", 250, 0),
        "S": joint("ground ram", 250, 0, "P", 0),
        "Q": joint("ground", -100, 200),
    }
    return driven(joints, length_unit="mm", links={"ram": {"mass": 3}}) | {
        "inputs": [{"joint": "A", "speed": 7}],
        "springs": [
            {"between": ["B", "Q"], "stiffness": 900, "free": 150},
            {"joint": "S", "stiffness": 400, "preload": 30},
            {"joint": "B", "stiffness": 2, "free": 25},
        ],
        "dampers": [{"joint": "S", "damping": 60}, {"joint": "A", "damping": 0.5}],
    }


def test_the_drive_supplies_what_springs_store_and_dampers_take():
    motion = synth.analyze(sprung(), steps=3601)
    stored = np.gradient(energy(motion), np.radians(motion["input"]))
    damped = 60 * (motion["S.vx"] / 1000) ** 2 / 7 + 0.5 * 7
    assert motion["A.drive"][1:-1] == pytest.approx((stored + damped)[1:-1], abs=1e-4)
    assert motion["A.spring"] == pytest.approx(3.5)


@pytest.mark.parametrize("name", ["cam-roller", "cam-rocker", "rack-doubler", "differential-screw"])
def test_virtual_work_by_differences_gives_the_drive(name):
    linkage = rubbing(example(name), 0)
    last, force = linkage.links[-1], 70 - 40j * (not linkage.is_coaxial)
    load = example("wedge").loads[0]._replace(link=last, force=force, torque=3)
    linkage = replace(linkage, loads=(load,), masses=(), springs=())
    origin = next(j.name for j in linkage.joints if last in j.holders and j.type != "H")
    origin = next((j.name for j in linkage.joints if j.is_point_of(last)), origin)
    for at in (31, 222):
        motion = synth.analyze(linkage, from_=at - 0.001, to=at + 0.001, steps=3)
        moved = motion[f"{origin}.x"] * force.real + motion.get(f"{origin}.y", 0) * force.imag
        work = moved / 1000 + 3 * np.radians(motion[f"{last}.angle"])
        drive = motion[f"{linkage.inputs[0].joint}.drive"][1]
        assert drive == pytest.approx((work[0] - work[2]) / math.radians(0.002), rel=1e-5)


def test_a_flywheel_is_driven_against_friction_and_damping_too():
    tables = sprung()
    del tables["springs"][2]  # it would wind up
    linkage = rubbing(synth.Linkage.from_dict(tables), 0.1, radius=5)
    drive = synth.analyze(linkage, steps=3601)["A.drive"][:-1].mean()
    assert synth.flywheel(linkage, delta=0.05)["drive_torque"] == pytest.approx(drive, rel=1e-4)


def test_a_long_run_and_few_rows_give_the_same_efficiency():
    linkage = rubbing(example("press"), 0.1, radius=10)
    figures = [synth.analyze(linkage, steps=steps).efficiency for steps in (3, 361, 20_001)]
    assert figures == pytest.approx([figures[1]] * 3, rel=1e-3)
    assert 0.5 < figures[0] < 1


def test_screws_with_three_coordinates_have_the_same_motion_and_may_have_friction():
    flat = example("differential-screw")
    tables = flat.to_dict() | {"loads": [{"link": "nut", "force": [0, -1200, -1600]}]}
    for own in tables["joints"].values():
        own |= {"at": [5, 0.6 * own["at"][0], 0.8 * own["at"][0]], "axis": [0, 3, 4]}
    wanted = synth.analyze(flat, at=500)
    with pytest.warns(synth.SynthWarning, match="side view"):
        motion = synth.analyze(tables, at=500)
    for name in ("S.travel", "B.angle", "A.drive", "efficiency"):
        assert motion[name] == pytest.approx(wanted[name])
    tables["joints"]["B"]["at"][0] = 6
    with pytest.raises(synth.InputError, match=r"joints\.B\.at: .*off the axis"):
        synth.analyze(tables)
    tables["joints"]["B"]["at"][0] = 5
    for name in "AB":
        del tables["joints"][name]["friction"], tables["joints"][name]["radius"]
    in_space, dry = synth.analyze(tables, at=500), synth.analyze(rubbing(flat, 0), at=500)
    for name in ("S.travel", "B.angle", "A.drive"):
        assert in_space[name] == pytest.approx(dry[name])


def test_the_angle_of_a_wedge_can_be_swept():
    grid = synth.sweep(example("wedge"), vary={"W.axis": (-25, -5, 3)})
    assert grid["stroke"] == pytest.approx(40 * np.tan(np.radians([25, 15, 5])))


def test_a_compound_hinge_among_screws_is_a_hinge_for_each_further_link():
    tables = jack(4)
    tables["joints"]["A"]["links"].append("idler")
    tables["joints"]["Z"] = joint("idler nut", 99, 0, "H") | {"lead": 3}
    tables["inputs"][0]["links"] = ["ground", "spindle"]
    motion = synth.analyze(tables, at=360)
    assert motion["idler.angle"][0] == pytest.approx(480)
    assert (motion.linkage.structure.family, motion.linkage.structure.dof) == (4, 1)
