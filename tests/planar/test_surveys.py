"""Surveys, what each analysis attaches, and how an atlas shows it."""

import json
import os
import shutil
from pathlib import Path

import numpy as np
import pytest
from linkage_checks import example

import synth

pytestmark = [
    pytest.mark.usefixtures("run"),
    pytest.mark.filterwarnings("ignore::synth.SynthWarning"),
]
DUTY = {"torque": 10, "mass": 0.1, "rpm": 120}


def results(analysis, id=None):
    with synth.Catalog() as catalog:
        return catalog.results(id, analysis)


def run_again(result):
    return synth.analyze(result["parameters"]["linkage"])


def test_class_three_six_bars_with_a_full_turn_by_least_peak_reaction(run):
    selection = "drives --links 6 --sliders 0-1"
    assert run(f"survey {selection} --assur-class 3 --torque 10 --mass 0.1 --jobs 1").code == 0
    query = "--assur-class 3 --where motion.full_turn --sort forces.peak_reaction"
    rows = json.loads(run(f"query {selection} {query} --format json").out)
    peaks = [row["forces.peak_reaction"] for row in rows]
    assert len(rows) > 2 and peaks == sorted(peaks)
    for row in rows:
        motion = run_again(*results("forces", row["id"]))
        assert motion.full_turn and motion.linkage.structure.assur_class == 3
        names = (joint.name for joint in motion.linkage.joints)
        worst = max(np.hypot(motion[f"{j}.fx"], motion[f"{j}.fy"]).max() for j in names)
        assert row["forces.peak_reaction"] == pytest.approx(worst)


def test_the_peaks_are_those_of_the_columns():
    synth.survey("drives", links=6, jobs=1, **DUTY)
    for result in results("motion"):
        motion, found = run_again(result), result["values"]
        joints, links = motion.linkage.joint, motion.linkage.links[1:]
        assert motion.linkage.inputs[0].speed == pytest.approx(4 * np.pi)
        for name, rate in (("speed", "v"), ("acceleration", "a")):
            peak = max(
                np.hypot(motion[f"{j}.{rate}x"], motion[f"{j}.{rate}y"]).max() for j in joints
            )
            assert found[f"peak_{name}"] == pytest.approx(peak)
        for name in ("omega", "alpha"):
            peak = max(abs(motion[f"{link}.{name}"]).max() for link in links)
            assert found[f"peak_{name}"] == pytest.approx(peak)
        assert synth.cycle(motion.linkage)["swing"] == pytest.approx(found["swing"])


def test_the_driving_torque_follows_from_virtual_work():
    synth.survey("drives", links="3-4", classes="5,4", p4="0-1", torque=10, jobs=1)
    for moved, loaded in zip(results("motion"), results("forces"), strict=True):
        motion, (name, part) = run_again(moved), moved["values"]["output"].split(".")
        if part == "travel":  # the torque on an arm of 60 mm
            omega = np.hypot(motion[f"{name}.vx"], motion[f"{name}.vy"]) / 60
        else:
            omega = abs(motion[f"{name}.omega"])
        assert loaded["values"]["peak_drive"] == pytest.approx(10 * omega.max())


def test_wedges_with_friction_get_an_efficiency():
    assert not synth.survey("drives", family=4, moving="2-3", force=100, friction=0.05)["failed"]
    assert all(0 < result["values"]["efficiency"] < 1 for result in results("forces"))


def test_a_table_loads_the_output(run):
    Path("load.csv").write_text("input,output.torque\n0,5\n360,5\n")
    assert run("survey drives --links 4 --loads load.csv").code == 0
    (moved,), (loaded,) = results("motion"), results("forces")
    omega = run_again(moved)[moved["values"]["output"].replace("angle", "omega")]
    assert loaded["values"]["peak_drive"] == pytest.approx(5 * abs(omega).max())
    Path("load.csv").write_text("input,ram.fx,rod.fy\n0,5,1\n360,5,1\n")
    result = run("survey drives --links 4 --loads load.csv")
    assert result.code == 2 and "is called output" in result.err


def test_each_duty_and_choice_is_a_survey_of_its_own():
    asked = [{}, {"torque": 1}, {"torque": 2}, {"contacts": "cam"}, {"seed": 1}]
    for before in (0, 2):
        for more in asked:
            assert synth.survey("drives", links=3, classes="5,4", **more)["done_before"] == before


def test_chains_groups_and_schemes_are_surveyed():
    for kind, more in (("chains", {"frame": 0}), ("schemes", {})):
        assert not synth.survey(kind, links=6, jobs=1, **more)["failed"]
    assert not synth.survey("groups", links=4, frame=0, jobs=1)["failed"]
    assert {result["id"][0] for result in results("motion")} == {"c", "s", "g"}
    assert [result["values"]["complex"] for result in results("modes")] == [6, 6]


def test_a_failure_keeps_its_reason():
    assert synth.survey("chains", links=4, frame=9)["failed"] == 1
    assert "no link 9" in results("failure")[0]["values"]["reason"].replace("'", "")


def test_a_gear_train_gets_its_formulas_and_its_lightest_design():
    id, duty = "e3n4-mmvg-bvbbvg", {"torque": 200, "effort": 0.4}
    assert synth.survey("gear-trains", links=4, id=id, ratio=4, **duty)["analysed"] == 1
    assert len(results("ratios")[0]["values"]["formulas"]) == 6
    assert results("design")[0]["values"]["mass"] == synth.gears.design(id, 4, **duty)["mass"]
    assert [one.id for one in synth.query("gear-trains", where="design.mass > 0")] == [id]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("selectors", "count"),
    [({"family": 4, "moving": "1-6"}, 1141), ({"classes": "5,4", "links": "2-5"}, 315)],
)
def test_every_small_drive_moves(selectors, count):
    assert synth.survey("drives", **selectors)["analysed"] == count


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("survey drives --links 4 --ratio 3", "duty of gear-trains"),
        ("survey drives --links 4 --friction 0.1", "needs a load"),
        ("survey drives --links 4 --space screws", "is of family 3"),
        ("survey trusses --links 5 --torque 1", "cannot move"),
        ("sweep press.toml --vary A.radius=1:2:3", "drawn at the pole"),
        ("sweep press.toml --vary S.radius=1:2:3 --vary S.x=1:2:3", "or else by radius"),
        ("sweep press.toml --vary S.angle=1:2:3 --about Q", "X,Y or a joint of the ground"),
        ("sweep press.toml --vary A-B=1:2:3 --about A", "neither is varied"),
        ("atlas drives --links 4 --sort tau --out a.html", "needs a catalogue"),
    ],
)
def test_a_wrong_survey_sweep_or_ranking(run, line, message):
    result = run(line)
    assert (result.code, result.out) == (2, "") and message in result.err


def test_a_pivot_is_swept_by_radius_and_angle():
    six_bar = example("zero-swing")
    vary = {"E.radius": (80, 100, 3), "E.angle": (215, 235, 3)}
    designs = synth.sweep(six_bar, vary=vary, about="G")
    # As far from G as the rocker is long, E can hold the rocker's end still.
    assert designs["swing"][0] == pytest.approx([0] * 3, abs=1e-6)
    for radius, angle, swing in zip(
        *(designs[n][1:].ravel() for n in (*vary, "swing")), strict=True
    ):
        pivot = six_bar.joint["G"].at + radius * np.exp(1j * np.radians(angle))
        plain = {"E.x": (pivot.real, pivot.real, 1), "E.y": (pivot.imag, pivot.imag, 1)}
        assert synth.sweep(six_bar, vary=plain)["swing"].item() == pytest.approx(swing)
    line = synth.sweep(six_bar, vary="E.radius=82:100:4", about=(168, 184)).trace("swing", 5)
    assert line["swing"] == pytest.approx([5])


def test_cycle_sweep_and_assemble_attach(run):
    for line in ("cycle", "sweep --vary A-B=100:500:2", "assemble"):
        assert run(f"{line} press.toml --db catalog.db").code == 0
    id = example("press").structure.id
    assert results("cycle", id)[0]["values"]["stroke"] == pytest.approx(200.267, abs=1e-3)
    assert results("assembly", id)[0]["values"]["real"] == 2
    swept = results("sweep", id)[0]["values"]
    assert (swept["feasible"], swept["grid"]["status"]) == (1, ["ok", "no full turn"])
    assert swept["greatest_stroke"] == pytest.approx(200.267, abs=1e-3)


def entries_of(path):
    data = Path(path).read_text("utf-8").split('type="application/json">')[1]
    return json.loads(data.split("</script>")[0])["entries"]


def test_an_atlas_ranks_by_an_attached_figure():
    selectors = {"links": "3-4", "classes": "5,4", "p4": "0-1"}
    synth.survey("drives", torque=10, jobs=1, **selectors)
    peaks = {result["id"]: result["values"]["peak_reaction"] for result in results("forces")}
    ranked, options = sorted(peaks, key=peaks.get), {"db": "catalog.db", "motion": False}
    synth.atlas("drives", "a.html", sort="forces.peak_reaction", limit=2, **options, **selectors)
    synth.atlas(sorted(peaks), "b.html", sort="-forces.peak_reaction", **options)
    for path, wanted in (("a.html", ranked[:2]), ("b.html", ranked[::-1])):
        entries = entries_of(path)
        assert [entry["fields"]["id"] for entry in entries] == wanted
        assert entries[0]["label"].endswith(f"{peaks[wanted[0]]:.6g}")


def test_an_atlas_plays_an_attached_linkage_with_no_network(tmp_path, require):
    browser = require(shutil.which("chromium"), "Chromium")
    from playwright.sync_api import sync_playwright

    name = "</script><b>$x$"
    synth.analyze(example("press").to_dict() | {"name": name}, steps=3, db="catalog.db")
    synth.atlas([example("press").structure], "a.html", db="catalog.db")
    with sync_playwright() as playwright:
        # Chromium hangs under the sanitizer that scripts/test can preload.
        launched = playwright.chromium.launch(
            executable_path=browser, env=os.environ | {"LD_PRELOAD": ""}
        )
        page = launched.new_context(offline=True).new_page()
        page.goto((tmp_path / "a.html").as_uri())
        assert "▶ motion, forces" in page.inner_text(".card")
        page.click(".card")
        frame = page.frame_locator("#motion iframe")
        frame.locator("#place").fill("30")
        assert frame.locator("#input").inner_text() == "input 90°"
        assert frame.locator("h1").inner_text() == name
        assert "peak_reaction" in page.inner_text("#results")
