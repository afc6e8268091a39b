"""`fit` on each task. Every figure of a design is checked again through `analyze`."""

import json
import signal
import threading

import numpy as np
import pytest
from fit_cases import (
    EGG,
    LAW,
    POSES,
    TARGETS,
    at_targets,
    curve_error,
    dyad_transmission,
    hinges,
    path_of,
    ratio_of,
    run_of,
    table,
)

import synth

pytestmark = pytest.mark.filterwarnings("ignore::synth.SynthWarning")


def fitted(task, target, drives=None, **options):
    return synth.fit(task, target, drives, **{"effort": 0.1, "jobs": 1, **options})


def assert_in_order(design):
    steps = np.diff(design["at"])
    assert (steps > 0).all() or (steps < 0).all()
    assert abs(steps.sum()) < 360


@pytest.mark.parametrize(
    ("name", "transmission", "ratio", "squares"),
    [("line6", 45, 5, 1e-9), ("arc5", 19, 2.2, 1.28e-6), ("loop18", 10, 15, 0.0194)],
)
def test_published_points(name, transmission, ratio, squares):
    limits = {"min_transmission": transmission, "max_ratio": ratio}
    (design,) = fitted("points", TARGETS / f"{name}.csv", links=4, **limits)
    x, y, *inputs = table(f"{name}.csv").T
    misses = np.hypot(at_targets(design, "T.x") - x, at_targets(design, "T.y") - y)
    assert (misses**2).sum() <= squares
    assert design["error"] == pytest.approx(np.sqrt(np.mean(misses**2)), abs=1e-10)
    assert design["worst"] == pytest.approx(misses.max(), abs=1e-10)
    assert transmission <= dyad_transmission(design) == pytest.approx(design["transmission"], 1e-3)
    assert ratio >= ratio_of(design) == pytest.approx(design["ratio"], 1e-5)
    assert design["full_turn"] and synth.cycle(design["linkage"])["full_turn"]
    assert_in_order(design)
    assert not inputs or np.ptp(design["at"] - inputs[0]) < 1e-9


def test_each_drive_has_one_design_and_the_best_is_first():
    designs = fitted("curve", EGG, links="4-6", effort=0.3)
    errors = [design["error"] for design in designs]
    assert errors == sorted(errors) and errors[0] < 0.005
    assert len({design["id"] for design in designs}) == len(designs) == 9
    assert {design["assur_class"] for design in designs} == {2, 3, 4}
    assert "1 with links that would have no part" in synth.notes(designs)[0]
    for design in designs[::2]:
        assert synth.Linkage.from_dict(design["linkage"]).structure.id == design["id"]
        assert design["error"] == pytest.approx(curve_error(design, np.append(EGG, EGG[0])), 0.03)
        assert design["transmission"] >= 30 and ratio_of(design) <= 10
        assert design["assur_class"] > 2 or dyad_transmission(design) >= 30


def test_the_path_of_a_six_bar_of_class_three_is_found_again():
    (first,) = fitted("curve", TARGETS / "heart.csv", "d3n6-ntadr-6")
    path = path_of(run_of(first, 181))[:-1] * (3 - 2j) + 100
    (again,) = fitted("curve", path[::-1], "d3n6-ntadr-6", seed=5, effort=0.3)
    assert again["error"] < 0.001 * np.hypot(np.ptp(path.real), np.ptp(path.imag))


def test_a_stretch_of_a_curve_with_a_rocking_input():
    (design,) = fitted("curve", [(0, 0), (100, 0)], links=4, open=True, rocking=True)
    path = path_of(synth.analyze(design["linkage"]))  # the file knows its range
    assert abs(path.imag).max() < 0.05
    assert (path.real.min(), path.real.max()) == pytest.approx((0, 100), abs=0.2)
    assert dyad_transmission(design) >= 30


def test_poses_give_the_body_its_own_angle():
    (design,) = fitted("poses", POSES, links=4, rocking=True)
    found = [at_targets(design, column) for column in ("T.x", "T.y", design["output"])]
    found[2] = (found[2] + 180) % 360 - 180
    assert np.transpose(found) == pytest.approx(np.array(POSES), abs=1e-6)
    assert_in_order(design)


def test_six_links_give_a_function_better_than_four():
    inputs, outputs = table("log10.csv").T
    four, six = (fitted("function", TARGETS / "log10.csv", links=n, limit=1)[0] for n in (4, 6))
    assert six["error"] < four["error"] / 5 < 0.01
    for design in (four, six):
        assert np.ptp(design["at"] - inputs) < 1e-9
        found = np.unwrap(at_targets(design, design["output"]), period=360)
        assert np.std(found - outputs) == pytest.approx(design["error"], 1e-4)


def test_a_function_of_lengths_takes_sliders():
    inputs, outputs = np.transpose(LAW)
    ram = fitted("function", {"input": inputs, "output (mm)": outputs}, links=4, sliders=1)[0]
    assert ram["output"].endswith(".travel") and ram["linkage"]["length_unit"] == "mm"
    travel = at_targets(ram, "T.x") + 1j * at_targets(ram, "T.y")
    assert abs(travel - travel[0]) == pytest.approx(outputs, abs=0.3)
    jack = fitted("function", {"input (mm)": inputs, "output": outputs}, links=4, sliders=1)[0]
    angles = np.unwrap(at_targets(jack, jack["output"]), period=360)
    assert not jack["full_turn"] and np.std(angles - outputs) == pytest.approx(jack["error"], 1e-4)


def test_boxes_hold():
    boxes = {"pivot_box": (-100, 90, 100, 200), "box": "-150,-3,150,250"}
    for design in fitted("points", TARGETS / "foot.csv", links="4-6", limit=3, **boxes):
        motion = run_of(design)
        for name, joint in hinges(design).items():
            path = path_of(motion, name)
            assert abs(path.real).max() <= 150 and -3 <= path.imag.min() <= path.imag.max() <= 250
            if "ground" in joint["links"]:
                assert abs(path[0].real) <= 100 and 90 <= path[0].imag <= 200


def test_the_limit_that_cannot_be_met_is_named():
    with pytest.raises(synth.WorkError, match=r"--min-transmission 80, .*|--max-ratio 2, where"):
        fitted("curve", EGG, links=4, min_transmission=80, max_ratio=2)
    designs = fitted("curve", TARGETS / "heart.csv", links=4, min_transmission=60)
    assert "min_transmission" in designs[0]["binds"]
    assert "--min-transmission" in synth.notes(designs)[-1]


def test_the_same_seed_and_effort_give_the_same_designs_on_any_cores():
    seen = []
    one = fitted("curve", EGG, links=6, limit=2, seed=3)
    assert fitted("curve", EGG, links=6, limit=2, seed=3, jobs=3, found=seen.append) == one
    assert fitted("curve", EGG, links=6, limit=2, seed=4) != one
    errors = [design["error"] for design in seen]
    assert errors == sorted(errors, reverse=True) and errors[-1] == one[0]["error"]


@pytest.mark.parametrize("how", ["cancel", "interrupt"])
def test_a_stopped_search_gives_its_best(how):
    cancel = threading.Event()

    def watch(description, done, total):
        if "best error" in description:
            cancel.set()
            if how == "interrupt":
                cancel.clear()
                for _ in range(2):  # as `timeout` sends it
                    signal.raise_signal(signal.SIGINT)

    designs = fitted("curve", EGG, links=6, limit=2, effort=1e6, progress=watch, cancel=cancel)
    assert designs[0]["error"] < 0.2 and "stopped" in synth.notes(designs)[0]


def test_files_catalogue_and_atlas(cli, tmp_path):
    call = ["fit", "curve", TARGETS / "heart.csv", "--links", "4-6", "--jobs", 1, "--db", "c.db"]
    files = ["--save", "best.toml", "--plot", "best.svg", "--animate", "best.html"]
    (best,) = json.loads(cli(*call, "--effort", 0.2, "--limit", 1, "--format", "json", *files).out)
    assert synth.Linkage.load("best.toml").to_dict() == best["linkage"]
    assert "path of T" in (tmp_path / "best.svg").read_text("utf-8")
    assert "#8fc7a4" in (tmp_path / "best.html").read_text("utf-8")  # the target
    for words in (
        ["draw", "best.toml", "--out", "a.svg"],
        ["convert", "best.toml", "--out", "a.dxf"],
    ):
        assert cli(*words).code == 0
    with synth.Catalog("c.db") as catalog:
        before = {row["id"]: row["values"]["error"] for row in catalog.results(None, "fit")}
        assert cli(*call, "--effort", 0.05, "--seed", 1).code == 0
        after = {row["id"]: row["values"]["error"] for row in catalog.results(None, "fit")}
    assert len(after) == 9 and all(after[id] <= error for id, error in before.items())
    ranked = ["--links", "4-6", "--db", "c.db", "--sort", "fit.error", "--out", "atlas.html"]
    assert cli("atlas", "drives", *ranked).code == 0
    page = (tmp_path / "atlas.html").read_text("utf-8")
    assert sorted(after, key=page.index) == sorted(after, key=after.get)


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("--links 12", "up to 10 links"),
        ("--links 5 --dof 2", "one input"),
        ("--links 5", "no drive"),
        ("--min-transmission 90", "below 90"),
        ("--max-ratio 1", "above 1"),
        ("--seconds x", "--seconds must be a number"),
        ("--box 0,0,1", "two corners"),
        ("--box 0,0,1,1", "must hold the target"),
        ("--open", "no meaning"),
        ("--plot a.doc", "must end in"),
        ("--save no/such.toml", "no folder"),
        ("d3n4-ntc-6 --links 4", "either"),
        ("watt", "only a drive or a mechanism"),
    ],
)
def test_wrong_calls(cli, words, message):
    outcome = cli("fit", "points", TARGETS / "line6.csv", *words.split())
    assert outcome.code == 2 and message in outcome.err
