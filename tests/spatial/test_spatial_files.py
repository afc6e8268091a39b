"""The spatial linkage file, the formats of simulators, the commands and the pictures."""

import json
import shutil

import numpy as np
import pytest
from fuzzing import EFFORTS, assert_linear, fuzz
from spatial_checks import (
    EXAMPLES,
    LOOPS,
    NAMES,
    analyze,
    example,
    random_loop,
    vectors,
    with_masses,
)

import synth
from synth import InputError, Linkage, SynthError

pytestmark = pytest.mark.filterwarnings("ignore::synth.SynthWarning")
RSSR = (EXAMPLES / "rssr.toml").read_text()
ARM = """<robot name="arm"><link name="base"/><link name="post"/><link name="boom"/>
<link name="tip"/>
<joint name="yaw" type="continuous"><parent link="base"/><child link="post"/><axis xyz="0 0 1"/>
</joint><joint name="pitch" type="continuous"><parent link="post"/><child link="boom"/>
<origin xyz="0 0 1" rpy="1.5707963267948966 0 0"/><axis xyz="0 0 1"/></joint>
<joint name="end" type="fixed"><parent link="boom"/><child link="tip"/><origin xyz="2 0 0"/></joint>
</robot>"""


@pytest.fixture
def run(cli, tmp_path):
    shutil.copytree(EXAMPLES, tmp_path, dirs_exist_ok=True)
    return lambda line: cli(*line.split())


@pytest.mark.parametrize("name", NAMES)
def test_a_file_is_written_as_it_was_read(name):
    linkage = Linkage.load(EXAMPLES / f"{name}.toml")
    assert isinstance(linkage, synth.SpatialLinkage)
    assert Linkage.load(linkage.to_toml().encode()) == linkage
    assert next(synth.read(EXAMPLES / f"{name}.toml")).id == linkage.structure.id


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("axis = [1, 0, 0]", "axis = [0, 0, 0]", r"joints\.D\.axis: an axis cannot be zero"),
        (", axis = [1, 0, 0]", "", r"joints\.D: the key 'axis' is missing"),
        ("axis = [1, 0, 0]", "axis = 30", r"joints\.D\.axis: expected three numbers"),
        ("[20, 0, 0]", "[20, 0]", r"joints\.B\.at: has 2 coordinates, but joint A has 3"),
        ('"S", links = ["crank"', '"Q", links = ["crank"', r"joints\.B\.type: there is no type"),
        ('D = { type = "R"', 'D = { type = "H"', r"joints\.D: the key 'lead' is missing"),
        (
            'D = { type = "R"',
            'D = { type = "U", axis2 = [2, 0, 0]',
            r"D\.axis2: cannot be parallel",
        ),
        ('joint = "A"', 'joint = "B"', "B is no .* cannot be an input"),
        ("[0, 0, -9.81]", "[0, -9.81]", "gravity: expected three numbers"),
        ("[1e-5, 3e-5, 3e-5]", "[1, 1, 1, 5, 0, 0]", r"crank\.inertia: no body has this tensor"),
        ("[1e-5, 3e-5, 3e-5]", "[[1, 0.1, 0], [0, 1, 0], [0, 0, 1]]", "must be symmetric"),
    ],
)
def test_a_bad_file_names_the_place(old, new, message):
    assert old in RSSR
    with pytest.raises(InputError, match=message):
        Linkage.load(RSSR.replace(old, new).encode())


def test_the_family_is_that_of_the_space_in_which_it_moves():
    structures = {name: Linkage.from_dict(example(name)).structure for name in NAMES}
    families = {name: structure.family for name, structure in structures.items()}
    assert families == dict.fromkeys(NAMES, 0) | {
        "sarrus": 1,
        "spherical": 3,
        "hooke": 3,
        "bennett": 3,
    }
    assert (structures["rssr"].dof, structures["rssr"].idle) == (2, 1)
    assert Linkage.from_dict(example("bennett") | {"family": 0}).structure.dof == -2


@pytest.mark.parametrize("examples", [10, EFFORTS[1]])
def test_any_bytes_give_a_motion_or_a_clear_error(examples):
    def read(data):
        linkage = Linkage.load(data)
        try:
            analyze(linkage, steps=3)
        except SynthError as error:
            assert "\n" not in str(error)

    seeds = [
        (EXAMPLES / f"{name}.toml").read_text()
        for name in ("rssr", "hooke", "rccc", "double-wishbone")
    ]
    seeds += [synth.convert(random_loop("HSUR", 0), format=format) for format in ("mjcf", "sdf")]
    fuzz(read, [*seeds, ARM], examples)


def test_reading_takes_linear_time():
    assert_linear(Linkage.load, lambda count: "[[dh]]\na = 1\nalpha = 20\n" * count, 50)


@pytest.mark.parametrize("format", ["mjcf", "sdf"])
@pytest.mark.parametrize("name", ["delta", "stewart", "bennett", "hooke", *LOOPS])
def test_a_simulators_file_is_read_back_as_it_was(name, format):
    tables = with_masses(random_loop(name, 3) if name.isupper() else example(name))
    tables["inputs"] = [drive | {"acceleration": 0} for drive in tables["inputs"]]
    ours, back = (
        Linkage.from_dict(tables),
        Linkage.load(synth.convert(tables, format=format).encode()),
    )
    assert {j.name: (j.type, j.links) for j in back.joints} == {
        j.name: (j.type, j.links) for j in ours.joints
    }
    at = 0.01 if ours.joint[ours.inputs[0].joint].type == "P" else 0.2
    scale = ours.metre if at < 0.2 else 1
    first, second = analyze(ours, at=at), analyze(back, at=at * scale)
    drive = f"{ours.inputs[0].joint}.drive"
    assert second[drive] == pytest.approx(first[drive], rel=1e-8)
    for joint in ours.joint:
        assert np.allclose(
            vectors(second, f"{joint}."), vectors(first, f"{joint}.") * ours.metre, 0, 1e-9
        )


def test_an_open_arm_of_urdf_is_driven_at_every_joint():
    motion = analyze(ARM.encode(), at=[90, 30])
    assert np.allclose(vectors(motion, "tip."), [0, 3**0.5, 2])


def test_the_verbs_take_a_spatial_file(run):
    status, out, _ = run("analyze rssr.toml --at 90 --format json --db c.db")
    assert status == 0 and json.loads(out)["B.y"] == pytest.approx([20])
    assert "D.mz" in run("analyze rssr.toml --steps 3")[1]
    assert json.loads(run("cycle hooke.toml --format json --db c.db")[1])["full_turn"]
    assert "d0n4" in run("identify rssr.toml")[1]
    for line in (
        "draw rssr.toml --out r.svg",
        "convert rssr.toml --out r.mjcf",
        "identify r.mjcf",
        "analyze r.mjcf",
    ):
        assert run(line)[0] == 0, line
    assert run("analyze rssr.toml --input D --at 5")[0] == 0
    for line in (
        "assemble rssr.toml",
        "flywheel rssr.toml --delta 0.1",
        "sweep rssr.toml --vary A-B=19:21:2",
        "convert rssr.toml --out r.dxf",
    ):
        status, _, err = run(line)
        assert status == 2 and "planar" in err, line


@pytest.mark.parametrize("name", ["double-wishbone", "PLU"])
def test_pictures(name, tmp_path):
    from PIL import Image

    motion = analyze(random_loop(name, 3) if name.isupper() else example(name), steps=37)
    motion.plot(tmp_path / "p.png")
    assert len(Image.open(tmp_path / "p.png").getcolors(1 << 20)) > 500


@pytest.mark.slow
def test_a_gif(tmp_path):
    from PIL import Image

    analyze(example("hooke"), animate=tmp_path / "a.gif")
    assert Image.open(tmp_path / "a.gif").n_frames == 72


def test_the_page_needs_no_network_and_keeps_names_as_text(tmp_path):
    analyze(example("rssr") | {"name": "</script><b>"}, steps=3, animate=tmp_path / "a.html")
    page = (tmp_path / "a.html").read_text(encoding="utf-8")
    assert "http" not in page and "<b>" not in page


@pytest.mark.slow
def test_the_page_turns_with_the_mouse(tmp_path, require):
    api, chromium = pytest.importorskip("playwright.sync_api"), shutil.which("chromium")
    require(chromium, "chromium")
    analyze(example("stewart"), animate=tmp_path / "a.html")
    with api.sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=chromium).new_page(
            reduced_motion="reduce"
        )
        faults = []
        page.on("pageerror", faults.append)
        page.goto((tmp_path / "a.html").as_uri())
        page.wait_for_function("!stale")
        before = page.screenshot()
        page.mouse.move(500, 300)
        page.mouse.down()
        page.mouse.move(600, 320)
        page.wait_for_function("!stale")
        assert page.screenshot(path=tmp_path / "turned.png") != before and not faults


def test_mjcf_as_people_write_it():
    """The RSSR example, with turned frames, masses from its shapes, and a connect for one ball."""
    model = b"""<mujoco><worldbody>
    <body name="crank"><joint name="A"/><geom size=".005"/>
      <body name="rod" pos=".02 0 0" euler="0 0 90"><joint name="B" type="ball"/>
        <geom type="capsule" size=".002" fromto="0 0 0 .08 -.01 .02"/></body></body>
    <body name="rocker" pos=".03 .08 .07" zaxis="1 0 0"><joint name="D"/><geom size=".005"/></body>
    </worldbody>
    <equality><connect name="C" body1="rod" body2="rocker" anchor=".08 -.01 .02"/></equality>
    <actuator><motor joint="A"/></actuator></mujoco>"""
    read, ours = analyze(model, steps=9), analyze(example("rssr"), steps=9)
    assert np.allclose(read["D.angle"], ours["D.angle"], 0, 1e-9) and "A.drive" in read
