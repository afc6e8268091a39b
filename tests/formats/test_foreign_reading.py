import io
import json
import math
import pickle
import random
import re
import shlex
from itertools import combinations
from pathlib import Path

import numpy as np
import pytest
import yaml
from click.testing import CliRunner
from fuzzing import EFFORTS, assert_linear, fuzz

import synth
from synth import InputError, Linkage
from synth.formats.linkages.draft import LinkageDraft
from synth.formats.linkages.frameworks import Framework

pytestmark = pytest.mark.filterwarnings("ignore::synth.SynthWarning")
DATA = Path(__file__).parents[1] / "data" / "foreign"
FOUR_BARS = sorted(path.name for path in DATA.iterdir() if path.name != "joints-as-nodes.json")
ROWS = "ground crank R 0 0 tfft|crank rod R 10 20|rod lever R 70 50|lever gnd R 80 0|"
JOINTS = (DATA / "joints-xy.csv").read_text()
SDF = (DATA / "fourbar.sdf").read_text()


def load(content):
    return Linkage.load((content if isinstance(content, str) else json.dumps(content)).encode())


def chain_of(source):
    [record] = synth.identify(source)
    return record.get("chain") or record["id"]


def places(source, at=60):
    motion = synth.analyze(source, at=at)
    names = [column[:-2] for column in motion if column.endswith(".x")]
    return {name: complex(motion[f"{name}.x"][0], motion[f"{name}.y"][0]) for name in names}


def assert_four_bar(linkage):
    """The hinges stand where the cosine rule puts them."""
    crank = math.sqrt(500) * np.exp(1j * math.pi / 3)
    span = 80 - crank
    turn = math.acos((4500 + abs(span) ** 2 - 2600) / (2 * math.sqrt(4500) * abs(span)))
    knee = crank + math.sqrt(4500) * span / abs(span) * np.exp(1j * turn)
    found = np.array(list(places(linkage).values())) * (100 if linkage.length_unit == "m" else 1)
    assert max(abs(found - point).min() for point in (0, crank, knee, 80)) < 1e-9


@pytest.mark.parametrize("name", FOUR_BARS)
def test_every_format_gives_the_same_four_bar(name):
    assert_four_bar(Linkage.load(DATA / name))
    assert chain_of(DATA / name) == "c3n4-mk"
    assert synth.svg(DATA / name).startswith("<svg")


@pytest.mark.parametrize(
    "text",
    [
        "https://example.org/pmks.html?set=s30|f0.5&mech=" + ROWS.replace(" ", "%20"),
        "set=s30\nts=h60v4\nmech=\n" + ROWS.replace("|", "\n"),
        "My four-bar\n" + ROWS.replace(" ", ";").replace("10", "10,0").replace("|", "\n").lower(),
        JOINTS.replace(",", ";").replace(";x;y", ";X, mm;Y [mm]").replace("ground", "Стойка"),
        "y\tx\tlinks\n0\t0\t0-1\n20\t10\t1-2\n50\t70\t2-3\n0\t80\t3-0\n60\t30\t2\n",
        'expr = "' + (DATA / "loose-point.txt").read_text().strip() + '"',
        yaml.safe_dump(
            yaml.safe_load((DATA / "project.pyslvs").read_text()) | {"algorithm": ["x" * 70000]},
            default_flow_style=True,
        ),
        json.dumps(list(json.loads((DATA / "fourbar-links.json").read_text()).values())),
        SDF.replace("<model", "<model><pose>0 0 0 1.5707963267948966 0 0</pose><x").replace(
            '"fourbar">', '"fourbar"/>'
        ),
        SDF.replace("<pose>0.7 0.5 0", '<pose relative_to="b">0.6 0.3 7'),
    ],
    ids=range(10),
)
def test_other_spellings(text):
    assert_four_bar(load(text))
    assert chain_of(text.encode()) == "c3n4-mk"


def test_a_link_to_pmks_stands_for_a_file():
    linkage = Linkage.load("http://example.org/?set=s30&mech=" + ROWS)
    assert linkage.inputs[0].speed == pytest.approx(math.pi)


def test_a_mechanism_moves_in_a_skew_plane():
    tilted = SDF.replace('"fourbar">', '"fourbar"><pose>1 2 3 0.3 -0.6 2</pose>')
    linkage = load(tilted)
    a, b, c, d = (joint.at for joint in linkage.joints)
    assert [(point - a) / (d - a) * 80 for point in (b, c)] == pytest.approx([10 + 20j, 70 + 50j])
    assert "plane of motion" in synth.notes(linkage)[0]


def test_names_units_inputs_and_masses_are_kept():
    urdf = Linkage.load(DATA / "fourbar.urdf")
    assert (urdf.name, urdf.length_unit) == ("upright", "m")
    assert urdf.links == ("ground", "crank", "rod", "lever")
    assert list(urdf.joint) == ["a", "b", "c", "d", "tip"]
    assert urdf.masses[0] == ("rod", 2, pytest.approx(0.08), pytest.approx(0.3))
    mec2 = Linkage.load(DATA / "fourbar-mec2.json")
    assert (mec2.length_unit, mec2.gravity, mec2.inputs[0].speed) == ("cm", -10j, math.pi)
    assert mec2.masses[0][:2] == ("rod", 4) and "views" in synth.notes(mec2)[0]
    assert Linkage.load(DATA / "fourbar.linkage2").inputs[0].speed == pytest.approx(-math.pi / 3)


def test_masses_of_geoms_are_those_of_mujoco():
    mujoco = pytest.importorskip("mujoco")
    model = mujoco.MjModel.from_xml_string((DATA / "fourbar.mjcf").read_text())
    data = mujoco.MjData(model)
    mujoco.mj_kinematics(model, data)
    linkage = Linkage.load(DATA / "fourbar.mjcf")
    assert linkage.gravity == -9.81j and len(linkage.masses) == 3
    for link, mass, inertia, centre in linkage.masses:
        axes, body = data.body(link).ximat.reshape(3, 3), model.body(link)
        expected = body.mass[0], axes[1] ** 2 @ body.inertia, math.hypot(*body.ipos[::2])
        assert (mass, inertia, abs(centre)) == pytest.approx(expected)


def test_a_spatial_mechanism_is_read_in_space():
    skew = SDF.replace("<xyz>0 0 1", "<xyz>0 1 1", 1).encode()
    assert next(synth.read(skew)).family == 0
    assert isinstance(Linkage.load(skew), synth.SpatialLinkage)


def test_gears_sliders_and_actuators_of_linkage():
    geared = load("""<linkage2>
        <connector id="0" x="0" y="0" anchor="true" input="true" rpm="-30"/>
        <connector id="1" x="30" y="0" anchor="true"/><connector id="2" x="30" y="10"/>
        <connector id="3" x="80" y="0" slider="true">
            <slidelimit id="0"/><slidelimit id="1"/></connector>
        <connector id="9" x="5" y="5" layer="1"/>
        <Link id="0" gear="true"><connector id="0"/></Link>
        <Link id="1" name="arm"><connector id="1"/><connector id="2"/></Link>
        <Link id="2" gear="true" fastenlink="1"><connector id="1"/></Link>
        <Link id="3"><connector id="2"/><connector id="3"/></Link>
        <ratios><ratio type="gears"><link id="0" size="1"/><link id="2" size="2"/></ratio></ratios>
        </linkage2>""")
    assert places(geared, 180)["D"] == pytest.approx(40 + math.sqrt(2600))
    assert "drawing elements" in synth.notes(geared)[0]
    lift = load("""<linkage2>
        <connector id="0" x="0" y="0" anchor="true"/><connector id="1" x="0" y="30"/>
        <connector id="2" x="40" y="0" anchor="true"/>
        <Link id="0"><connector id="0"/><connector id="1"/></Link>
        <Link id="1" actuator="true" throw="10" cpm="6">
            <connector id="2"/><connector id="1"/></Link>
        </linkage2>""")
    assert abs(places(lift, 10)["B"] - 40) == pytest.approx(60)
    assert (lift.inputs[0].range, lift.inputs[0].speed) == ((0, 10), 2)


def test_a_slider_of_mec2():
    model = json.loads((DATA / "fourbar-mec2.json").read_text())
    model["constraints"][2] |= {"len": {"type": "free"}, "ori": {"type": "const"}}
    found = places(load(model))
    assert ((found["lever_slot"] - 80) / (-10 + 50j)).imag == pytest.approx(0, abs=1e-12)
    assert abs(found["lever_slot"] - found["B"]) == pytest.approx(math.sqrt(4500))


def test_a_planetary_of_pmks():
    train = load("gnd,sun,R,0,0,tfft\ngnd,arm,R,0,0\narm,p,R,6,0\nsun,p,G,4,0\np,gnd,G,8,0\n")
    assert synth.analyze(train, at=0)["arm.omega"][0] == pytest.approx(1 / 3)


def test_an_early_pyslvs_project_and_its_input():
    points = [("ground, a", 0, 0), ("a, b", 10, 20), ("b, c", 70, 50), ("c, ground", 80, 0)]
    mechanism = [{"links": links, "type": 0, "x": x, "y": y} for links, x, y in points]
    linkage = load(yaml.safe_dump({"mechanism": mechanism, "input": [{"base": 3, "drive": 2}]}))
    assert linkage.inputs[0][:2] == ("P3", ("ground", "c"))


def test_dimension_keeps_the_coordinates_of_a_table():
    text = JOINTS.replace("ground", "bed")
    linkage = synth.dimension(io.StringIO(text), frame="bed", inputs=["bed-lever"])
    assert linkage.joint["B"].at == 10 + 20j and linkage.inputs[0].joint == "D"


def test_the_first_link_carries_the_guide_in_any_order_of_columns():
    text = "link2,link1,type,x,y,axis\n,,,mm,mm\na,ground,,0,0\nb,a,,3,0\nb,ground,slot,9,0,0\n"
    linkage = load(text)
    assert (linkage.joint["P2"].links, linkage.length_unit) == (("ground", "b"), "mm")


def test_a_workbook_of_joints(tmp_path):
    import openpyxl

    book = openpyxl.Workbook()
    for line in ["A four-bar", *JOINTS.split()]:
        book.active.append(line.split(","))
    book.save(tmp_path / "joints.xlsx")
    assert_four_bar(Linkage.load(tmp_path / "joints.xlsx"))


def welded_slowly(parts):
    parts = [set(part) for part in parts]
    while True:
        rigid = [pair for pair in combinations(parts, 2) if len(pair[0] & pair[1]) > 1]
        rigid += [
            (a, b, c) for a, b, c in combinations(parts, 3) if a & b - c and b & c - a and c & a - b
        ]
        if not rigid:
            return sorted(map(sorted, parts))
        others = [part for part in parts if all(part is not gone for gone in rigid[0])]
        parts = [*others, set().union(*rigid[0])]


def test_welding_agrees_with_trying_every_triangle():
    draw = random.Random(1)
    for _ in range(300):
        nodes = list("abcdefghi")
        parts = [draw.sample(nodes, draw.choice([2, 2, 2, 3])) for _ in range(draw.randint(3, 12))]
        framework = Framework(LinkageDraft("test"))
        for node in nodes:
            framework.add_node(node, 0j, node in parts[0])
        links = ["ground", *(framework.add_part("bar", part) for part in parts[1:])]
        framework.weld_rigid()
        found = [sorted(framework.nodes_of(link)) for link in set(map(framework.link, links))]
        assert sorted(found) == welded_slowly(parts)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        *((pickle.dumps({"mechanism": "M[]"}, protocol), "pickle") for protocol in (0, 2, 5)),
        (b"pyslvs_ver: 1\nmechanism: !!python/name:os.getcwd ''", "line 2: a Python object"),
        (b"pyslvs_ver: " + b"[" * 500, "limit of 100"),
        (b'{"nodes": [], "constraints": ' + b"[" * 500, "limit of 100"),
        (b"<mujoco>" + b"<body>" * 400 + b"</body>" * 400 + b"</mujoco>", "limit of 300"),
        (b'<!DOCTYPE robot [<!ENTITY a "b">]><robot name="&a;"/>', "entities"),
        (b'<robot><link name="${side}"/></robot>', "xacro"),
        (b'<mujoco><include file="other.xml"/></mujoco>', "never opened"),
        (SDF.replace("<pose>0.1 0.2", '<pose relative_to="b">0.1 0.2').encode(), "of itself"),
        (SDF.replace("0.1 0.2", "0.1 x").encode(), "link 'rod', pose: expected a number"),
        (ROWS.replace("70 50", "70").replace("|", "\n").encode(), "line 3: expected a PMKS joint"),
    ],
    ids=range(13),
)
def test_refusals(content, message):
    for read in (Linkage.load, chain_of):
        with pytest.raises(InputError, match=message):
            read(content)


@pytest.mark.parametrize(
    "text", [(DATA / "joints-as-nodes.json").read_text(), JOINTS.replace("ground", "bed")]
)
def test_the_advice_to_dimension_works(text, tmp_path):
    from synth.cli.dimension import command

    path = tmp_path / "my file"
    path.write_text(text)
    with pytest.raises(InputError) as error:
        synth.analyze(path)
    advice = re.search("synth dimension (.*)", str(error.value))[1].replace("LINK", "bed")
    result = CliRunner().invoke(command, shlex.split(advice))
    assert synth.cycle(load(result.stdout))["full_turn"]


def test_the_advice_to_give_an_axis_works():
    table = JOINTS.replace("ground,R,80", "ground,P,80")
    with pytest.raises(InputError, match="in a column called axis"):
        load(table)
    mended = table.replace(",y\n", ",y,axis\n").replace("80,0", "80,0,0")
    assert places(load(mended))["C"].imag == pytest.approx(50)


def read_both(data):
    next(synth.read(data))
    Linkage.load(data)


@pytest.mark.parametrize("examples", EFFORTS)
@pytest.mark.parametrize("group", ["*.json", "fourbar.*", "[jlp]*"])
def test_any_bytes(group, examples):
    seeds = [path.read_bytes() for path in sorted(DATA.glob(group))]
    formats = {"*.json": ["pylinkage", "pmks-json"], "fourbar.*": ["mjcf", "sdf"]}.get(group, [])
    seeds += [synth.convert(DATA / "fourbar.urdf", format=format) for format in formats]
    fuzz(read_both, seeds, examples // 2)


def repeated(pattern, count):
    return "".join(pattern.format(n=n, next=n + 1) for n in range(count))


CHAINS = {
    "pmks": lambda count: "ground,a0,R,0,0\n" + repeated("a{n},a{next},R,{n},1\n", count),
    "table": lambda count: "links,x,y\nground a0,0,0\n" + repeated("a{n} a{next},{n},1\n", count),
    "project": lambda count: (
        "mechanism: M[" + repeated("J[R, P[{n}, 0], L[ground, a{n}]],\n  ", count) + "]"
    ),
    "linkage2": lambda count: (
        '<linkage2><connector id="0" anchor="true"/>'
        + repeated('<connector id="{next}" x="{next}"/>', count)
        + repeated('<Link id="{n}"><connector id="{n}"/><connector id="{next}"/></Link>', count)
        + "</linkage2>"
    ),
    "mec2": lambda count: (
        '{"nodes": ['
        + repeated('{{"id": "n{next}", "x": {next}}},', count)
        + '{"id": "n0", "base": true}], "constraints": ['
        + repeated('{{"p1": "n{n}", "p2": "n{next}", "len": {{"type": "const"}}}},', count)[:-1]
        + "]}"
    ),
    "urdf": lambda count: (
        '<robot><link name="a0"/>'
        + repeated(
            '<link name="a{next}"/><joint name="j{n}" type="continuous">'
            '<parent link="a{n}"/><child link="a{next}"/></joint>',
            count,
        )
        + "</robot>"
    ),
    "sdf": lambda count: (
        '<sdf><model><link name="a0"/>'
        + repeated(
            '<link name="a{next}"><pose relative_to="a{n}"/></link><joint name="j{n}" '
            'type="revolute"><parent>a{n}</parent><child>a{next}</child></joint>',
            count,
        )
        + "</model></sdf>"
    ),
    "mjcf": lambda count: (
        "<mujoco><worldbody>" + "<body><joint/></body>" * count + "</worldbody></mujoco>"
    ),
}


@pytest.mark.parametrize("format", CHAINS)
def test_reading_takes_linear_time(format):
    assert next(synth.read(CHAINS[format](5).encode())).size >= 6
    assert_linear(lambda data: next(synth.read(data)), CHAINS[format], 30)


def test_a_graph_of_joints_without_coordinates_is_a_chain(cli):
    path = DATA / "joints-as-nodes.json"
    outcome = cli("identify", path, "--format", "ids")
    assert outcome.out == "c3n4-mk\n"
    marks = shlex.split(re.search("(--frame .*) gives", outcome.err)[1])
    assert cli("identify", path, "--format", "ids", *marks).out == "d3n4-ntc-6\n"


def test_another_programs_wedges_belong_to_family_4():
    wedge = Path(__file__).parents[2] / "examples" / "wedge.toml"
    exported = synth.convert(wedge, format="pmks").encode()
    assert [found.id for found in synth.read(exported)] == ["d4n3-q6-c"]
