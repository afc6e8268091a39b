"""Spatial forces against free bodies, the planar solver and MuJoCo."""

import numpy as np
import pytest
from spatial_checks import (
    LOOPS,
    analyze,
    example,
    hinges,
    random_loop,
    rotations,
    spins,
    vectors,
    with_masses,
)

import synth

pytestmark = pytest.mark.filterwarnings("ignore::synth.SynthWarning")


def close(found, expected):
    assert np.abs(found - expected).max() < 1e-9 * (1 + np.abs(expected).max())


def inner_rows(tables):
    whole = analyze(tables | {"links": {}}, steps=11)["input"]
    return analyze(tables, from_=whole[2], to=whole[-3], steps=5)


@pytest.mark.parametrize("letters", LOOPS)
def test_every_link_obeys_newton_and_euler(letters):
    tables = with_masses(random_loop(letters, 3))
    pairs = dict(tables["joints"])
    for link, keys in tables["links"].items():
        tables["joints"][f"G{link}"] = {"links": [link], "at": keys["centre"]}
    motion = inner_rows(tables)
    if "set the idle freedom" in motion.said:
        assert letters == "RESR"
        return
    for link, keys in tables["links"].items():
        centre, turn = vectors(motion, f"G{link}."), rotations(motion, link)
        force, moment = keys["mass"] * np.array(tables["gravity"]) + 0 * centre, 0 * centre
        for name, joint in pairs.items():
            if link in joint["links"]:
                own, couple = vectors(motion, f"{name}.f"), vectors(motion, f"{name}.m")
                if name == "J0":
                    drive = np.outer(
                        motion["J0.drive"], joint["axis"] / np.linalg.norm(joint["axis"])
                    )
                    own, couple = (
                        (own + drive, couple) if letters[0] == "P" else (own, couple + drive)
                    )
                sign = 1 if link == joint["links"][1] else -1
                force += sign * own
                moment += sign * (couple + np.cross(vectors(motion, f"{name}.") - centre, own))
        tensor = turn @ keys["inertia"] @ turn.swapaxes(1, 2)
        omega, alpha = spins(motion, link), spins(motion, link, "e")
        momentum = np.einsum("rij,rj->ri", tensor, omega)
        close(force, keys["mass"] * vectors(motion, f"G{link}.a"))
        close(moment, np.einsum("rij,rj->ri", tensor, alpha) + np.cross(omega, momentum))


def test_a_planar_four_bar_has_its_planar_forces_and_the_rest_are_indeterminate():
    flat = hinges([(0, 0), (1, 0), (3, 2), (4, 0)])
    space = flat | {
        "links": {"l2": {"mass": 2, "inertia": [0.1, 0.3, 0.3], "centre": [1, 0.5, 0]}},
        "loads": [{"link": "l3", "at": [1, 0.2, 0], "force": [3, -4, 0], "torque": [0, 0, 2]}],
        "springs": [
            {"between": ["B", "D"], "stiffness": 5, "damping": 1},
            {"joint": "C", "stiffness": 2},
        ],
    }
    plane = space | {
        "joints": {n: {"links": j["links"], "at": j["at"][:2]} for n, j in flat["joints"].items()},
        "links": {"l2": {"mass": 2, "inertia": 0.3, "centre": [1, 0.5]}},
        "loads": [{"link": "l3", "at": [1, 0.2], "force": [3, -4], "torque": 2}],
    }
    space, plane = analyze(space, steps=13), analyze(plane, steps=13)
    for name in ("A.drive", "A.fx", "C.fy", "D.fx", "shaking.fy", "ground.fx", "B-D.spring"):
        close(space[name], plane[name])
    close(space["ground.mz"], plane["ground.m"])
    assert set(space.indeterminate) == {f"{j}.{p}" for j in "ABCD" for p in ("fz", "mx", "my")}
    assert "A.fz" not in space and "A.fz" in space.said


def test_a_load_that_would_spin_an_idle_rod_is_noted():
    assert "going" not in analyze(example("rssr"), steps=5).said
    twisted = example("rssr") | {"loads": [{"link": "rod", "torque": [0, 1, 0]}]}
    assert "idle freedom of rod going" in analyze(twisted, steps=5).said


def test_loads_from_a_table_are_those_of_the_file():
    scale = [[0, 0], [180, 5], [360, 0]]
    loads = [{"link": "rocker", "force": [0, 1, 0], "scale": scale}]
    stated = analyze(example("rssr") | {"loads": loads}, steps=9)
    table = b"input,C.fy\n0,0\n180,5\n360,0\n"
    close(
        analyze(example("rssr") | {"loads": []}, steps=9, loads=table)["A.drive"], stated["A.drive"]
    )
    with pytest.raises(synth.InputError, match="names no load in space"):
        analyze(example("rssr"), loads=b"input,C.fw\n0,0\n1,1\n")


def mujoco_state(mujoco, model, data, motion, row):
    """Give MuJoCo our coordinates and their rates."""
    linkage = motion.linkage
    for at in range(model.njnt):
        name, _, part = model.joint(at).name.partition(".")
        joint, place, dof = linkage.joint[name], model.jnt_qposadr[at], model.jnt_dofadr[at]
        if joint.type == "S":
            child = model.body(model.jnt_bodyid[at]).name
            parent = joint.links[joint.links[0] == child]
            own, other = (rotations(motion, link)[row] for link in (child, parent))
            mujoco.mju_mat2Quat(data.qpos[place : place + 4], (other.T @ own).ravel())
            omega, alpha = (
                spins(motion, child, k)[row] - spins(motion, parent, k)[row] for k in "we"
            )
            data.qvel[dof : dof + 3] = own.T @ omega
            data.qacc[dof : dof + 3] = own.T @ (alpha - np.cross(spins(motion, child)[row], omega))
        elif model.jnt_type[at] == mujoco.mjtJoint.mjJNT_SLIDE:
            values = [motion[f"{name}.{key}"][row] for key in ("travel", "speed", "acceleration")]
            data.qpos[place], data.qvel[dof], data.qacc[dof] = np.array(values) * linkage.metre
        else:
            keys = (
                f"{name}.{key}{part * (joint.type == 'U')}" for key in ("angle", "omega", "alpha")
            )
            angle, data.qvel[dof], data.qacc[dof] = (motion[key][row] for key in keys)
            data.qpos[place] = np.radians(angle)


@pytest.mark.parametrize("name", ["rssr", "double-wishbone", "delta", "stewart", "HSUR", "RCCC"])
def test_mujoco_finds_the_same_motion_and_forces(name):
    mujoco = pytest.importorskip("mujoco")
    tables = with_masses(random_loop(name, 3) if name.isupper() else example(name))
    for link, keys in tables["links"].items():
        tables["joints"][f"G{link}"] = {"links": [link], "at": keys["centre"]}
    motion, model = (
        inner_rows(tables),
        mujoco.MjModel.from_xml_string(synth.convert(tables, format="mjcf")),
    )
    model.opt.jacobian, metre = mujoco.mjtJacobian.mjJAC_DENSE, motion.linkage.metre
    data, drives = mujoco.MjData(model), [drive.joint for drive in motion.linkage.inputs]
    for row in range(5):
        mujoco_state(mujoco, model, data, motion, row)
        mujoco.mj_inverse(model, data)
        assert abs(data.efc_pos[: data.ne]).max() < 1e-9
        jacobian = data.efc_J.reshape(-1, model.nv)[: data.ne]
        close(jacobian @ data.qvel, np.zeros(data.ne))
        for link in tables["links"]:
            close(data.body(link).xipos, vectors(motion, f"G{link}.")[row] * metre)
        efforts = np.zeros(model.nv)
        mujoco.mj_rne(model, data, 1, efforts)
        driven = np.eye(model.nv)[model.jnt_dofadr[model.actuator_trnid[:, 0]]]
        shares = np.linalg.lstsq(np.vstack([driven, jacobian]).T, efforts, rcond=1e-10)[0]
        close(shares[: len(drives)], np.array([motion[f"{joint}.drive"][row] for joint in drives]))
        close(np.vstack([driven, jacobian]).T @ shares, efforts)
        for at in range(model.neq):
            joint = motion.linkage.joint.get(model.eq(at).name)
            if joint and joint.type == "S":
                pull = shares[len(drives) :][data.efc_id[: data.ne] == at]
                close(-pull, vectors(motion, f"{joint.name}.f")[row])


def test_mujoco_runs_our_model_along_our_motion():
    mujoco = pytest.importorskip("mujoco")
    tables = example("rssr") | {"inputs": [{"joint": "A", "speed": 3}]}
    model = mujoco.MjModel.from_xml_string(synth.convert(tables, format="mjcf"))
    data = mujoco.MjData(model)
    mujoco.mj_resetDataKeyframe(model, data, 0)
    mujoco.mj_step(model, data, 3000)
    crank, rocker = (np.degrees(data.joint(name).qpos[0]) for name in "AD")
    assert crank > 200 and abs(analyze(tables, at=crank)["D.angle"][0] - rocker) < 0.01
