"""What the page asks for, without a server."""

import base64
import csv
import io
import json
import shlex
from pathlib import Path

import numpy as np
import pytest

import synth
from synth.structure.fields import KINDS
from synth.web.journeys.documents import MOST_JOINTS, to_document
from synth.web.journeys.draw import EXAMPLES
from synth.web.journeys.operations import OPERATIONS
from synth.web.worker import answer, encoded

FOLDER = Path(__file__).parents[2] / "examples"
OVAL = [[3 * np.cos(t), 2 * np.sin(t)] for t in np.linspace(0, 6, 24)]


def ask(operation, db=None, events=None, **arguments):
    """The last line of the answer, as the page would read it."""
    order = {"operation": operation, "arguments": arguments, "db": db and str(db)}
    send = [].append if events is None else lambda line: events.append(json.loads(encoded(line)))
    return json.loads(encoded(answer(order, send)))


def result(operation, **arguments):
    line = ask(operation, **arguments)
    assert "error" not in line
    return line["result"]


def dropped(content):
    return ask("open", content=base64.b64encode(content).decode())


def example(name):
    return result("example", name=name)["linkage"]


def rerun(cli, command, *more):
    outcome = cli(*shlex.split(command)[1:], *more)
    assert outcome.code == 0, outcome.err
    return outcome.out


def save_toml(linkage):
    file = result("export-linkage", linkage=linkage, format="toml")
    Path(file["name"]).write_text(file["text"], encoding="utf-8")


@pytest.mark.parametrize("kind", KINDS)
def test_the_commands_of_browse_give_the_same(cli, kind):
    links = {"trusses": "7", "gear-trains": "4"}.get(kind, "6")
    selection = {"kind": kind, "selectors": {"links": links}}
    counts = result("counts", **selection)
    assert rerun(cli, counts["csv"]["command"]) == counts["csv"]["text"]
    assert sum(int(row["count"]) for row in counts["rows"]) == synth.count(kind, links=links) > 0
    page = result("sketches", **selection, page=0)
    ids = [card["id"] for card in page["cards"]]
    assert rerun(cli, page["command"], "--format", "ids").split() == ids
    assert result("entry", id=ids[0])["record"]["kind"] == kind


def test_pages_cover_a_selection_once():
    selection = {"kind": "chains", "selectors": {"links": "8", "tau": " "}}
    first, second = (result("sketches", **selection, page=page) for page in (0, 1))
    assert (first["more"], second["more"]) == (True, False)
    ids = [card["id"] for card in first["cards"] + second["cards"]]
    assert ids == [chain.id for chain in synth.chains(links=8)]


def test_the_catalogue_is_read(cli, catalogue):
    selection = {"kind": "mechanisms", "selectors": {"links": "6"}, "stored": True, "db": catalogue}
    counts = result("counts", **selection)["csv"]
    assert counts["command"].startswith("synth query")
    assert rerun(cli, counts["command"]) == counts["text"]
    assert len(result("sketches", **selection, page=0)["cards"]) == 5
    assert result("entry", id="watt-1", db=catalogue)["results"] == ["motion"]
    assert ask("counts", **selection | {"selectors": {"links": "8"}})["notes"]


def test_a_chain_moves_with_each_of_its_drives():
    drives = result("entry", id="watt")["drives"]
    assert {synth.Structure.from_id(drive["id"]).chain for drive in drives} == {"c3n6-n576"}
    linkage = result("dimensions", id=drives[0]["id"], seed=0)["linkage"]
    assert result("findings", linkage=linkage)["id"] == drives[0]["id"]


def test_findings_name_the_mechanism_and_its_rigid_parts():
    jansen = result("findings", linkage=example("jansen"))
    assert (jansen["name"], jansen["mobility"], len(jansen["groups"])) == ("jansen", 1, 3)
    braced = example("four-bar")
    for joint in braced["joints"]:
        joint["links"] += ["brace"] * (joint["name"] in "BD")
    found = result("findings", linkage=braced)
    assert found["mobility"] == 0
    assert "brace" in found["rigid_part"]


@pytest.mark.parametrize("name", EXAMPLES)
def test_the_scene_puts_each_joint_where_analyze_does(name):
    scene = result("move", linkage=example(name))
    motion = synth.analyze(FOLDER / f"{name}.toml", steps=181)
    poses, size = np.array(scene["poses"]), np.ptp(scene["box"])
    for mark in scene["marks"]:
        x, y, angle, _ = poses[:, mark["link"]].T
        found = x + 1j * y + complex(*mark["at"]) * np.exp(1j * angle)
        wanted = motion[f"{mark['name']}.x"] + 1j * motion[f"{mark['name']}.y"]
        assert abs(found - wanted).max() < 1e-4 * size
    for diagram in scene["diagrams"]:
        columns, curves = zip(*diagram["curves"], strict=True)
        wanted = np.array([motion[column] for column in columns])
        step = 1e-5 * np.nanmax(abs(wanted))
        assert np.allclose(np.array(curves, float), wanted, 0, step, equal_nan=True)


@pytest.mark.parametrize("name", EXAMPLES)
def test_a_draft_has_the_same_pose_and_every_other_row(name):
    whole, draft = (result("move", linkage=example(name), draft=on) for on in (False, True))
    assert whole.keys() - draft.keys() == {"box", "poses"}
    assert draft["along"] == pytest.approx(whole["along"][::2])
    for key in ("marks", "subject", "subjects", "command"):
        assert draft[key] == whole[key]
    for mark in whole["marks"]:
        assert draft["drawn"][mark["link"]] == whole["drawn"][mark["link"]]
    for rough, fine in zip(draft["diagrams"], whole["diagrams"], strict=True):
        found, wanted = (np.array([v for _, v in one["curves"]], float) for one in (rough, fine))
        assert np.allclose(found, wanted[:, ::2], 0, 1e-4 * np.nanmax(abs(wanted)), equal_nan=True)


@pytest.mark.parametrize("path", sorted(FOLDER.glob("*.toml")), ids=lambda path: path.stem)
def test_a_dropped_linkage_comes_back_whole(path):
    line = dropped(path.read_bytes())
    try:
        linkage = synth.Linkage.load(path)
    except synth.InputError:
        assert "error" in line or "linkage" not in line["result"]
        return
    text = result("export-linkage", **line["result"], format="toml")["text"]
    assert synth.Linkage.load(text.encode()).to_dict() == linkage.to_dict()


def test_other_files_open_where_they_belong():
    assert dropped((FOLDER / "slider-crank.pyslvs.txt").read_bytes())["result"]["linkage"]
    assert dropped(b"a b\nb c\nc d\nd a")["result"] == {"id": "c3n4-mk"}
    assert "invented" in dropped(b"m3n4-mk")["notes"][0]
    train = dropped((FOLDER / "gears" / "simple.toml").read_bytes())["result"]
    assert "const motion" in result("turning", **train)["page"]
    spatial = dropped((FOLDER / "spatial" / "rssr.toml").read_bytes())["result"]
    assert "<script" in result("animation", **spatial)["page"]
    assert "joints.A" in dropped(b"[joints]\nA = { links = 5 }")["error"]
    assert "error" in dropped(b"")


@pytest.mark.parametrize("format", ["csv", "dxf", "svg"])
def test_the_command_of_a_download_writes_the_same(cli, format):
    linkage = example("press")
    save_toml(linkage)
    file = result("export-linkage", linkage=linkage, format=format, mode=2)
    printed = rerun(cli, file["command"])
    if format == "csv":
        ours, theirs = (list(csv.reader(io.StringIO(text))) for text in (file["text"], printed))
        assert ours[0] == theirs[0]
        assert np.allclose(np.array(ours[1:], float), np.array(theirs[1:], float))
    else:
        assert Path(file["name"]).read_text("utf-8").count("\n") == file["text"].count("\n")


def test_designs_arrive_and_improve(cli):
    events = []
    job = {"task": "curve", "links": "4", "seconds": 0.2, "transmission": 20, "points": OVAL}
    best = result("fit", events=events, **job)["designs"][0]
    command, *arrivals = [line["event"] for line in events if "event" in line]
    errors = [event["design"]["error"] for event in arrivals]
    assert errors == sorted(errors, reverse=True)
    assert best["error"] <= errors[-1]
    Path("target.csv").write_text("x,y\n" + "\n".join(f"{x},{y}" for x, y in OVAL))
    assert best["id"] in rerun(cli, command["command"], "--format", "csv")


def test_the_command_of_gears_gives_the_same(cli):
    events = []
    duty = {"ratio": 5, "torque": 100, "tolerance": 1, "links": "3-4", "stages": 1}
    designs = result("gears", events=events, **duty)["designs"]
    printed = json.loads(rerun(cli, events[0]["event"]["command"], "--format", "json"))
    assert [one["mass"] for one in designs] == [one["mass"] for one in printed]
    Path("train.toml").write_text(designs[0]["train"])
    file = result("export-train", train=designs[0]["train"], format="svg")
    rerun(cli, file["command"])
    assert Path("train.svg").read_text("utf-8") == file["text"]


def test_no_request_reads_a_file(tmp_path):
    table, edges = tmp_path / "table.csv", tmp_path / "edges.txt"
    table.write_text("x,y\n0,1\n120,1\n240,2\n360,1\n")
    edges.write_text("a b\nb c\nc d\nd a")
    press = example("press")
    press["loads"][0]["scale"] = str(table)
    cam = example("cam-roller")
    next(joint for joint in cam["joints"] if "lift" in joint)["lift"] = str(table)
    loaded = (FOLDER / "four-bar.toml").read_text()
    loaded += f"[[loads]]\nlink = 'rocker'\ntorque = 1\nscale = '{table}'\n"
    assert synth.Linkage.load(loaded.encode()).loads  # outside the workbench it is read
    for line in (
        ask("move", linkage=press),
        ask("findings", linkage=cam),
        ask("animation", spatial=loaded),
        dropped(loaded.encode()),
    ):
        assert "is not opened here" in line["error"]
    for line in (
        ask("counts", kind="chains", selectors={"links": "6", "contains": str(edges)}),
        ask("counts", kind="chains", selectors={"links": "6", "checkpoint": str(edges)}),
        ask("entry", id=str(edges)),
        ask("move", linkage=str(FOLDER / "press.toml")),
        ask("example", name="../examples/press"),
        ask("turning", train=str(FOLDER / "gears" / "simple.toml")),
        ask("fit", task="curve", links="4", seconds=1, transmission=0, points=str(table)),
    ):
        assert "failed" not in line["error"]


def test_size_is_limited():
    linkage = to_document(synth.Linkage.load(FOLDER / "four-bar.toml"))
    point = linkage["joints"][-1]
    linkage["joints"] += [point | {"name": f"P{at}"} for at in range(MOST_JOINTS)]
    assert "100 joints at most" in ask("move", linkage=linkage)["error"]


@pytest.mark.parametrize("operation", sorted(set(OPERATIONS) - {"about"}))
@pytest.mark.parametrize("value", [None, -1, 1e300, "x", [[]], {"joints": [1]}])
def test_wrong_arguments_get_a_message(operation, value):
    names = "kind selectors id linkage name content format train points task ratio".split()  # noqa: SIM905
    assert "failed" not in ask(operation, **dict.fromkeys(names, value))["error"]
