import io
import json
import math
from pathlib import Path

import numpy as np
import pytest
from click.testing import CliRunner

import synth
from synth import InputError, Linkage
from synth.cli.convert import command

pytestmark = pytest.mark.filterwarnings("ignore::synth.SynthWarning")
EXAMPLES = Path(__file__).parents[2] / "examples"
FORMATS = ("toml", "pyslvs", "pyslvs-project", "pmks", "pmks-json", "pylinkage", "mjcf", "sdf")
SHAPER = b"""length_unit = "mm"
[joints]
O = { links = ["lever", "ground"], at = [0, -90] }
A = { links = ["ground", "crank"], at = [0, 0] }
B = { links = ["lever", "crank"], type = "slot", at = [30, 0], axis = 71.56505117707799 }
C = { links = ["lever", "rod"], at = [60, 90] }
D = { links = ["rod", "ram"], at = [140, 110] }
S = { links = ["ram", "ground"], type = "P", at = [140, 110], axis = 0 }
[[inputs]]
joint = "A"
"""
LINKAGES = {
    name: EXAMPLES / f"{name}.toml"
    for name in ("four-bar-loaded", "press", "jansen", "class3-slider", "lift", "wedge")
} | {"shaper": SHAPER}


def paths(linkage, values):
    motion = synth.analyze(linkage, from_=values[0], to=values[-1], steps=len(values))
    names = [joint.name for joint in linkage.joints if joint.type != "gear"]
    return {name: motion[f"{name}.x"] + 1j * motion[f"{name}.y"] for name in names}


def some_inputs(linkage, count=5):
    return synth.analyze(linkage, steps=count + 2)["input"][1:-1]


@pytest.mark.parametrize("format", FORMATS)
@pytest.mark.parametrize("name", LINKAGES)
def test_what_is_read_again_moves_the_same(name, format):
    linkage = Linkage.load(LINKAGES[name])
    if format == "pylinkage" and name in ("lift", "wedge", "shaper"):
        with pytest.raises(InputError, match=r"cannot hold .*; use toml, mjcf or sdf"):
            synth.convert(linkage, format=format)
        return
    again = Linkage.load(synth.convert(linkage, format=format).encode())
    scale, values = linkage.metre / again.metre if again.length_unit else 1, some_inputs(linkage)
    slides = linkage.joint[linkage.inputs[0].joint].type != "R"
    before, after = paths(linkage, values), paths(again, values * (scale if slides else 1))
    for old, new in zip(before.values(), after.values(), strict=format != "pylinkage"):
        assert new / scale == pytest.approx(old, abs=1e-7)


@pytest.mark.parametrize("format", ["mjcf", "sdf"])
@pytest.mark.parametrize("name", ["four-bar-loaded", "lift", "jansen", "shaper"])
def test_robot_formats_keep_names_masses_and_forces(name, format):
    tables = Linkage.load(LINKAGES[name]).to_dict() | {"loads": []}
    tables["inputs"][0].pop("acceleration", None)
    linkage = Linkage.from_dict(tables)
    again = Linkage.load(synth.convert(linkage, format=format).encode())
    assert [joint[:3] for joint in again.joints] == [joint[:3] for joint in linkage.joints]
    before, after = (synth.analyze(each, steps=3) for each in (linkage, again))
    assert list(before) == list(after)
    for column in (column for column in before if column.endswith((".drive", ".fx", ".omega"))):
        assert after[column] == pytest.approx(before[column], rel=1e-6, abs=1e-7)


@pytest.mark.parametrize("name", ["hypocycloid", "three-planets"])
def test_gears_go_to_pmks_and_nowhere_else(name):
    linkage = Linkage.load(EXAMPLES / f"{name}.toml")
    for format in ("pyslvs", "pylinkage", "mjcf", "sdf"):
        with pytest.raises(InputError, match=r"gear mesh .*; use toml or pmks"):
            synth.convert(linkage, format=format)
    again = Linkage.load(synth.convert(linkage, format="pmks").encode())
    before, after = (np.array(list(paths(each, [0, 50]).values())) for each in (linkage, again))
    assert after == pytest.approx(before)


@pytest.mark.parametrize("format", [*FORMATS, "dxf"])
def test_odd_names_stay_text(format):
    odd = SHAPER.replace(b"rod", 'шатун <&\\"/]>'.encode()).replace(b"ram", b"world")
    odd = odd.replace(b"lever", b"0") if format != "pylinkage" else LINKAGES["press"].read_bytes()
    text = synth.convert(odd, format=format)
    if format == "dxf":
        assert "шатун _&__]_" in text
    else:
        assert synth.cycle(text.encode())["full_turn"]


def test_a_graph_with_a_slider_can_be_dimensioned():
    document = json.loads(synth.convert(LINKAGES["press"], format="pylinkage"))
    graph = json.dumps({key: document[key] for key in ("nodes", "edges", "hyperedges")}).encode()
    dimensioned = synth.dimension(graph, frame="ground", inputs=["ground,crank"])
    assert dimensioned.structure.id == Linkage.load(LINKAGES["press"]).structure.id


def test_a_tolerance_is_applied_before_writing():
    joints = {}
    for link, x in (("a", 0), ("b", 50), ("c", 100)):
        joints[link.upper()] = {"links": ["ground", link], "at": [x, 0]}
        joints[f"{link}_end"] = {"links": [link, "bar"], "at": [x + 10, 20 + (x == 50) / 8]}
    linkage = Linkage.from_dict({"joints": joints, "tolerance": 0.5, "inputs": [{"joint": "A"}]})
    assert synth.cycle(synth.convert(linkage, format="pmks").encode())["full_turn"]


def test_pylinkage_gets_a_driver_and_a_warning_of_triads():
    table = synth.convert(EXAMPLES / "slider-crank.pyslvs.txt", format="pylinkage")
    assert '"driver"' in table
    for name, warned in (("jansen", False), ("press", False), ("class3-slider", True)):
        notes = synth.notes(synth.convert(LINKAGES[name], format="pylinkage"))
        assert any("higher class" in text for text in notes) == warned


def test_losses_are_noted():
    text = synth.convert(LINKAGES["four-bar-loaded"], format="pmks")
    assert all(word in synth.notes(text)[-1] for word in ("masses", "loads", "names"))


@pytest.mark.parametrize("name", ["four-bar-loaded", "press", "jansen"])
@pytest.mark.parametrize("form", ["mechanism", "graph"])
def test_pylinkage_moves_it_the_same(name, form):
    pytest.importorskip("pylinkage")
    from pylinkage.dimensions import Dimensions
    from pylinkage.hypergraph import graph_from_dict, to_mechanism
    from pylinkage.mechanism import mechanism_from_dict

    linkage = Linkage.load(LINKAGES[name])
    document = json.loads(synth.convert(linkage, format="pylinkage"))
    if form == "mechanism":
        theirs = mechanism_from_dict(document)
    else:
        theirs = to_mechanism(
            graph_from_dict(document), Dimensions.from_dict(document["dimensions"])
        )
    [driver] = [link for link in document["links"] if link["type"] == "driver"]
    turns = driver["initial_angle"] + driver["angular_velocity"] * np.arange(1, 361)
    ours = paths(linkage, np.degrees(turns))
    rows = np.array(list(theirs.step(360)))
    compared = [at for at, joint in enumerate(theirs.joints) if joint.id in ours]
    assert len(compared) == len(document["joints"])
    for at in compared:
        assert rows[:, at] @ [1, 1j] == pytest.approx(ours[theirs.joints[at].id], abs=1e-5)
    del document["joints"], document["links"]
    graph = paths(Linkage.load(json.dumps(document).encode()), np.degrees(turns))
    assert all(graph[name] == pytest.approx(ours[name]) for name in graph.keys() & ours.keys())


@pytest.mark.parametrize("name", LINKAGES)
def test_mujoco_moves_it_the_same(name):
    mujoco = pytest.importorskip("mujoco")
    linkage = Linkage.load(LINKAGES[name])
    text = synth.convert(linkage, format="mjcf")
    model, again = mujoco.MjModel.from_xml_string(text), Linkage.load(text.encode())
    data, drive = mujoco.MjData(model), again.inputs[0]
    mujoco.mj_resetDataKeyframe(model, data, 0)
    turns = again.joint[drive.joint].type == "R"
    drawn = synth.assemble(again)["input"][0]
    span = 4.0 if turns else 0.8 * max(drive.range, key=abs)
    data.ctrl[0] = span / 2
    start = {joint.name: joint.at for joint in again.joints}
    for _ in range(4):
        mujoco.mj_step(model, data, 1000)
        mujoco.mj_kinematics(model, data)
        value = data.joint(drive.joint).qpos[0]
        ours = paths(again, [drawn + (math.degrees(value) if turns else value)])
        for joint in again.joints:  # each link carries its joints as they were drawn
            if (link := joint.links[-1]) != "ground":
                body = data.body(link)
                rest = sum_of_positions(model, model.body(link))
                moved = complex(*body.xpos[:2]) + complex(*body.xmat[:4:3]) * (
                    start[joint.name] - rest
                )
                assert moved == pytest.approx(ours[joint.name][0], abs=1e-3 * model.stat.extent)
    assert value == pytest.approx(span, rel=0.1)


def sum_of_positions(model, body):
    if body.id == 0:
        return 0j
    return complex(*body.pos[:2]) + sum_of_positions(model, model.body(body.parentid[0]))


def test_dxf_parts_are_closed_apart_and_true_to_size():
    import ezdxf
    from ezdxf import bbox

    document = ezdxf.read(io.StringIO(synth.convert(SHAPER, format="dxf", width=10, hole=4)))
    assert document.units == 4 and not document.audit().has_errors
    layers = document.modelspace().groupby("layer")
    links = Linkage.load(SHAPER).links
    assert set(layers) == {*links, "ASSEMBLY", "PATHS", "LABELS"}
    for link in links:
        assert all(part.dxftype() == "CIRCLE" or part.closed for part in layers[link])
        others = [bbox.extents(layers[other]) for other in (*links, "ASSEMBLY") if other != link]
        assert not any(bbox.extents(layers[link]).has_overlap(other) for other in others)
    outline, first, second = layers["rod"]
    length = math.hypot(80, 20)
    assert first.dxf.center.distance(second.dxf.center) == pytest.approx(length)
    assert first.dxf.radius == 2
    assert tuple(bbox.extents([outline]).size)[:2] == pytest.approx((length + 10, 10), abs=0.01)
    assert bbox.extents(layers["lever"][-1:]).size.x == pytest.approx(60 + 4, abs=0.01)


def test_the_command(tmp_path):
    def run(*words):
        return CliRunner().invoke(command, [str(LINKAGES["press"]), *map(str, words)])

    for suffix in ("toml", "pyslvs", "pmks", "mjcf", "sdf"):
        assert run("--out", tmp_path / f"press.{suffix}").exit_code == 0
        assert set(Linkage.load(tmp_path / f"press.{suffix}").links) >= {"crank", "ram"}
    assert 'joint = "B"' in run("--format", "toml", "--input", "crank-rod").stdout
    assert json.loads(run().stdout)[0][:2] == ["ground", "crank"]
    for words in (["--hole", 3], ["--format", "sdf", "--unique"], ["--format", "dxf", "--hole", 0]):
        assert isinstance(run(*words).exception, InputError)


def test_an_id_is_dimensioned_first():
    assert synth.cycle(synth.convert("d3n4-ntc-6", format="pmks").encode())["full_turn"]
