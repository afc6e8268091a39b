import json
import os
import re
import shutil

import numpy as np
import pytest
from linkage_checks import EXAMPLES, driven, example, joint
from PIL import Image

import synth

PRESS = (EXAMPLES / "press.toml").read_text()


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be"])
def test_a_file_reads_the_same_however_it_was_saved(encoding):
    assert synth.Linkage.load(PRESS.replace("\n", "\r\n").encode(encoding)) == example("press")


def test_what_is_written_reads_back():
    odd = driven(
        {"А-1": joint('ground к"\\', 0, 0), "B.2": joint('к"\\', 1, 0)},
        "А-1",
        lengths={"А-1-B.2": 2},
    )
    files = [path for path in EXAMPLES.glob("*.toml") if "[joints]" in path.read_text()]
    for linkage in [synth.Linkage.from_dict(odd), *map(synth.Linkage.load, files)]:
        assert (
            synth.Linkage.load(linkage.to_toml().encode())
            == linkage
            == synth.Linkage.from_dict(linkage.to_dict())
        )


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("[lengths]", "[lenghts]", "unknown key 'lenghts'; did you mean 'lengths'"),
        ("mass = 4", "mass = -4", r"links\.rod\.mass: cannot be negative"),
        ("mass = 4", "mas = 4", r"links\.rod: unknown key 'mas'; did you mean 'mass'"),
        ("mass = 4", "mass = nan", r"links\.rod\.mass: expected a number"),
        ("mass = 4", 'mass = "4"', "without quotes"),
        (
            'link = "ram"',
            'link = "rams"',
            r"loads\[1\]\.link: there is no moving link 'rams'; did you mean 'ram'",
        ),
        ("rod = {", "rood = {", "links.rood: there is no moving link"),
        ("B-C", "B-c", r"lengths\.B-c: there is no joint 'c'; did you mean 'C'"),
        ("B-C", "A-C", "A and C are not on one link"),
        ("B-C = 400", "A-S = 400", "ground points are exact"),
        ('type = "P"', 'type = "slider"', r"joints\.S\.type.*did you mean 'P'"),
        ('type = "P", ', "", r"joints\.S\.axis: goes with type = 'P' or 'slot'"),
        (", axis = 0", "", r"joints\.S: the key 'axis' is missing"),
        ("at = [100, 0]", "at = [100]", r"joints\.B\.at: expected two numbers"),
        ('"ground"', '"Ground"', "should 'Ground' be called so"),
        ('joint = "A"', 'joint = "Z"', r"inputs\[1\]\.joint: there is no joint 'Z'"),
        ("speed = 15", "speed = 15\nrpm = 3", "not both"),
        ("speed = 15", "gravity = [0, 1]", "belongs at the top"),
        ("[220, 1]", "[120, 1]", "must rise, but 120 follows 200"),
        ('"mm"', '"in"', "choose from mm, cm, m"),
    ],
)
def test_a_fault_is_named_with_its_key(old, new, message):
    with pytest.raises(synth.InputError, match=message):
        synth.analyze(PRESS.replace(old, new).encode())


def test_lengths_that_make_no_triangle():
    with pytest.raises(synth.InputError, match="link foot cannot have all of"):
        synth.analyze(example("jansen").adjusted({"E-F": 200}))


def test_the_four_sides_of_a_plate():
    joints = {
        "A": joint("ground a", 0, 0),
        "B": joint("a", 1, 0),
        "C": joint("a", 1, 1),
        "D": joint("a", 0, 1),
    }
    motion = synth.analyze(driven(joints, lengths={"A-B": 1, "B-C": 1, "C-D": 9, "D-A": 7.2}), at=0)
    assert np.hypot(motion["C.x"] - motion["D.x"], motion["C.y"] - motion["D.y"]) == pytest.approx(
        9
    )


def test_analyze_prints_columns_and_stops_at_a_limit(run):
    result = run(
        "analyze four-bar-loaded.toml --input D --from 100 --to 200 --steps 11 --format json"
    )
    assert result.code == 0 and "limit position: input 161.805" in result.err
    assert json.loads(result.out)["input"] == list(range(100, 161, 10))
    assert run("analyze press.toml --at -60 --columns C.x,*.drive --format csv").out.startswith(
        "input,C.x,A.drive\n-60.0,435.5"
    )
    assert (
        "lower the Assur class from 3: E (class 2)" in run("analyze class3-slider.toml --at 0").err
    )


@pytest.mark.parametrize(
    ("line", "code", "message"),
    [
        ("analyze nothing.toml", 2, "cannot read nothing.toml"),
        ("analyze press.toml --at 1 --steps 3", 2, "either at"),
        ("analyze press.toml --at nan", 2, "at must be a number"),
        ("analyze press.toml --at 1e12", 2, "10000 turns"),
        ("analyze press.toml --steps 0", 2, "at least 1"),
        ("analyze press.toml --steps 999999999", 2, "the limit"),
        ("analyze press.toml --plot a.doc", 2, ".png, .svg or .pdf"),
        ("analyze press.toml --columns C.z", 2, "no column"),
        ("analyze press.toml --input A --input S", 1, "cannot move"),
        ("analyze triad.toml --at 5", 2, "has none"),
        ("sweep press.toml --vary A-B=1:2", 2, "A-B=10:20:11"),
        ("sweep press.toml --vary A.z=1:2:3", 2, "joint A has x, y"),
        ("sweep press.toml --vary A-B=1:2:9999 B-C=1:2:9999", 2, "the limit"),
        ("cycle press.toml --output rma", 2, "no output"),
        ("flywheel lift.toml --delta 0.1", 2, "full turn"),
        ("dimension g3n4-n4xg", 2, "only a mechanism or drive"),
        ("dimension stephenson.csv", 2, "Give it a --frame, one of 'frame', 'crank'"),
        ("analyze stephenson.csv", 2, "synth dimension stephenson.csv --frame LINK"),
        ("survey chains --links 6", 2, "not of chains"),
    ],
)
def test_a_wrong_call(run, line, code, message):
    result = run(line)
    assert (result.code, result.out) == (code, "") and message in result.err


def test_an_id_is_dimensioned_and_its_result_attached(run):
    id = example("class4-dwell").structure.id
    assert run(f"dimension {id} --out six.toml").code == 0
    assert run("analyze six.toml --steps 5").out == run(f"analyze {id} --steps 5 --db c.db").out
    run("analyze press.toml --steps 3 --db c.db")
    run("flywheel press.toml --delta 0.02 --db c.db")
    assert json.loads(run("assemble g3n4-n4xg --db c.db --format json").out)["complex"] == 6
    with synth.Catalog("c.db") as catalog:
        (motion,) = catalog.results(id)
        assert synth.Linkage.from_dict(motion["parameters"]["linkage"]) == synth.Linkage.load(
            "six.toml"
        )
        press = {
            result["analysis"]: result["values"]
            for result in catalog.results(example("press").structure)
        }
        assert catalog.results("g3n4-n4xg")[0]["values"] == {"complex": 6}
    assert press["forces"]["peak_drive"] == abs(synth.analyze("press.toml")["A.drive"]).max()
    assert press["flywheel"]["inertia"] == pytest.approx(75.86, abs=0.01)


def test_a_spreadsheet_is_dimensioned_under_its_own_names(run):
    assert (
        run("dimension stephenson.csv --frame frame --input frame-crank --out six.toml").code == 0
    )
    linkage = synth.Linkage.load("six.toml")
    assert set(linkage.links) == {"ground", "crank", "coupler", "rocker", "rod", "lever"}
    assert linkage.inputs[0].links == ("ground", "crank")
    assert (
        linkage.structure.id
        == next(synth.read("stephenson.csv", frame="frame", inputs="frame-crank")).id
    )
    assert synth.cycle(linkage)["full_turn"]


def test_names_that_a_linkage_file_reserves_are_kept_apart():
    with pytest.warns(synth.SynthWarning, match="ground becomes ground1"):
        linkage = synth.dimension(b"ground A\nA B\nB C\nC ground", frame="B")
    assert set(linkage.links) == {"ground", "ground1", "A", "C"}
    assert [joint.name for joint in linkage.joints] == ["B", "D", "E", "F"]


def test_a_survey_resumes_and_shows_in_queries_and_the_atlas(run, tmp_path):
    first = synth.survey("drives", links=6, assur_class=4, jobs=1)
    second = json.loads(run("survey drives --links 6 --jobs 1 --format json").out)
    assert (
        second["done_before"] == first["analysed"] == second["selected"] - second["analysed"] == 1
    )
    assert len(synth.query("drives", links=6, where="assur_class = 4 and motion.full_turn")) == 1
    assert run("atlas drives --links 6 --db catalog.db --out a.html").code == 0
    assert "full_turn" in (tmp_path / "a.html").read_text()


@pytest.mark.parametrize(
    "line",
    [
        "analyze hypocycloid.toml",
        "analyze triad.toml",
        "flywheel press.toml --delta 0.05 --motor motor.csv",
        "sweep press.toml --vary A-B=50:450:5 --trace stroke=250 --figures stroke",
        "sweep press.toml --vary A-B=50:150:4 --vary S.y=0:390:4 --trace stroke=200 "
        "--figures dwell",
    ],
)
def test_plots(run, line):
    assert run(f"{line} --plot a.png").code == 0
    assert np.ptp(np.array(Image.open("a.png").convert("L"))) > 200


def test_a_gif_moves(run):
    run("analyze lift.toml --steps 37 --animate a.gif")
    assert Image.open("a.gif").n_frames == 72  # there and back


def test_few_rows_still_make_a_smooth_animation(run, tmp_path):
    run("analyze press.toml --steps 3 --animate a.html")
    assert 'max="360"' in (tmp_path / "a.html").read_text()


def test_the_diagrams_follow_a_ram_that_carries_the_guide():
    from synth.drawing.linkages.plots import _panels

    press = example("press").to_dict()
    press["joints"]["S"]["links"].reverse()
    motion = synth.analyze(press, steps=5)
    panels = _panels(motion, None)
    assert panels["S velocity (mm/s)"]["velocity"] == pytest.approx(-motion["C.vx"])
    assert panels["S acceleration (mm/s²)"]["acceleration"] == pytest.approx(-motion["C.ax"])


def test_the_page_plays_and_keeps_names_as_text(tmp_path, require):
    browser = require(shutil.which("chromium"), "Chromium")
    from playwright.sync_api import sync_playwright

    name = "</script><b>$x$"
    motion = synth.analyze(
        example("jansen").to_dict() | {"name": name}, animate=tmp_path / "a.html", steps=37
    )
    motion.plot(tmp_path / "a.svg", columns=["F.x"])
    assert not re.search("https?:|src=", (tmp_path / "a.html").read_text())
    with (
        sync_playwright() as playwright
    ):  # Chromium hangs under the sanitizer that scripts/test can preload
        page = playwright.chromium.launch(
            executable_path=browser, env=os.environ | {"LD_PRELOAD": ""}
        ).new_page()
        page.goto((tmp_path / "a.html").as_uri())
        page.wait_for_function("document.getElementById('place').value > 0")
        page.locator("#place").fill("9")
        assert (page.inner_text("h1"), page.inner_text("#input"), page.inner_text("#play")) == (
            name,
            "input 90°",
            "Play",
        )
