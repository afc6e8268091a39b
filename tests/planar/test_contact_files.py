"""The keys of cams, racks, screws, friction and springs, and the pictures of them."""

import re

import numpy as np
import pytest
from fuzzing import fuzz
from linkage_checks import EXAMPLES, driven, example, joint, mesh

import synth
from synth.drawing.linkages.scene import scene_of
from synth.planar.geometry import cross

pytestmark = pytest.mark.filterwarnings("ignore::synth.SynthWarning")

NAMES = [
    *("cam-roller", "cam-eccentric", "cam-rocker"),
    *("rack-doubler", "differential-screw", "wedge-friction"),
]
FAULTS = {
    "cam-roller": [
        ("rise = -25", "rise = -20", "rises must add up to 0, not to 5"),
        ("angle = 40", "angle = 50", "add up to 370 degrees"),
        ('"harmonic"', '"harmonik"', r"lift\[3\]\.law: .*did you mean 'harmonic'"),
        ('law = "harmonic", ', "", r"lift\[3\]: the key 'law' is missing"),
        ("radius = 10", "", "the key 'radius' is missing"),
        ('"roller"', '"flat"', "radius: goes with follower = 'roller'"),
        ("radius = 10", "radius = 10\npoints = [[0, 0]]", "exactly one of circle, points and lift"),
        ("radius = 10", "radius = 50", "would reach the axis of the cam"),
        ("axis = 90", "axis = 0", "neither towards the axis"),
        ("O = { links", 'O = { type = "P", axis = 0, links', "rpm|a law of lift needs"),
        ('joint = "S"', 'joint = "K"', r"springs\[1\]\.joint: there is no hinge, slider"),
        ("preload = 40", "preload = 40\nfree = 1", "free or preload, not both"),
        ("[[springs]]", "[[loads]]", r"unknown key 'joint'"),
        ("friction = 0.1", "friction = -0.1", "cannot be negative"),
        ("at = [0, 0] }", "at = [0, 0], friction = 0.1 }", "needs the key radius too"),
        ("[links]", "[lengths]\nO-K = 45\n[links]", "not on one link"),
    ],
    "cam-rocker": [
        ("[-21, 21], [-30, 0], [-25, -25]", "[25, -25], [-30, 0], [21, 21]", "crosses itself"),
        ('["E", "F"]', '["E", "G"]', r"springs\[1\]\.between: there is no point 'G'"),
    ],
    "rack-doubler": [
        (
            'centre = "C"',
            'centre = "A"',
            r"joints\.L\.centre: there is no hinge or point of pinion",
        ),
        ("[150, -30]", "[100, 0]", "lies on the pitch line"),
        ("teeth = 20", "friction = 0.1", "needs the key teeth too"),
    ],
    "differential-screw": [
        ("lead = 2,", "lead = 0,", "without a lead is a hinge"),
        ("[40, 0]", "[40, 5]", r"joints\.B\.at: .*along the x axis"),
        ("[-2000, 0]", "[0, -2000]", r"loads\[1\]: .*along the x axis"),
        ("radius = 5.5, ", "", "that of the thread"),
        ("[65, 0]", "[65, 0], friction = 0.1", "needs the key length"),
    ],
}


@pytest.mark.parametrize(
    ("name", "old", "new", "message"),
    [(name, *fault) for name, faults in FAULTS.items() for fault in faults],
)
def test_a_fault_in_a_contact_is_named(name, old, new, message):
    text = (EXAMPLES / f"{name}.toml").read_text(encoding="utf-8")
    assert old in text
    with pytest.raises(synth.InputError, match=message):
        synth.analyze(text.replace(old, new, 1).encode(), at=0)


@pytest.mark.parametrize("name", NAMES)
def test_the_new_keys_are_written_back(name):
    linkage = example(name)
    assert synth.Linkage.load(linkage.to_toml().encode()) == linkage


@pytest.mark.parametrize("format", ["pmks", "mjcf", "dxf"])
def test_other_formats_refuse_what_they_cannot_hold(format):
    for name, word in {"cam-roller": "cam", "rack-doubler": "rack", NAMES[4]: "screw"}.items():
        with pytest.raises(synth.InputError, match=f"cannot hold the {word}"):
            synth.convert(example(name), format=format)


def test_other_formats_say_that_they_drop_friction():
    with pytest.warns(synth.SynthWarning, match="leaves out .*friction"):
        synth.convert(example("wedge-friction"), format="mjcf")


def scene(source, steps=41, **options):
    motion = synth.analyze(source, steps=steps, **options)
    return scene_of(motion._branch.geometry, motion._poses_to_draw(steps)[1])


def largest(shown, link, row):
    """A link's piece with the most points, in one pose."""
    own = (piece for piece in shown.pieces if piece.link == link and piece.fill != "none")
    return shown.shown(link, max(own, key=lambda piece: len(piece.points)).points, row)


def depth(polygon, points):
    """How far the deepest of the points lies within a polygon."""
    starts, edges = polygon[:-1] - points[:, None], np.diff(polygon)
    turns = np.angle((starts + edges) * starts.conj()).sum(axis=1)
    along = (-(starts * edges.conj()).real / (abs(edges) ** 2 + 1e-30)).clip(0, 1)
    return float((abs(starts + along * edges).min(axis=1) * np.where(abs(turns) > 3, 1, -1)).max())


def test_teeth_stay_in_each_other_s_gaps():
    shown = scene(example("rack-doubler"))
    for row in range(0, 41, 3):
        for rack in (0, 4):
            assert abs(depth(largest(shown, rack, row), largest(shown, 3, row))) < 0.15


@pytest.mark.parametrize("teeth", [(17, 31), (20, -50), (1, 2)])
def test_wheels_are_drawn_in_mesh(teeth):
    joints = {"A": joint("ground a", 0, 0), "B": joint("ground b", 31, 17)}
    shown = scene(driven(joints | {"G": mesh("a b", "A B", *teeth)}))
    for row in range(0, 41, 8):
        assert abs(depth(largest(shown, 2, row), largest(shown, 1, row))) < 0.05


def test_damaged_files_get_clear_errors():
    seeds = [(EXAMPLES / f"{name}.toml").read_bytes() for name in NAMES]
    fuzz(lambda data: dict(synth.analyze(data, at=10)), seeds, 30)


def test_a_wedge_is_drawn_with_its_slope_and_touches_its_plunger():
    shown = scene(example("wedge"))
    for row in (0, 20, 40):
        wedge, plunger = largest(shown, 1, row), largest(shown, 2, row)
        assert np.isclose(np.degrees(np.angle(np.diff(wedge))), 165).any()
        assert depth(wedge, plunger) == pytest.approx(0, abs=1e-9)
        assert cross(wedge[:-1], wedge[1:]).sum() > 0


@pytest.mark.parametrize("name", [*NAMES, "hypocycloid"])
def test_each_contact_is_animated(name, tmp_path):
    synth.analyze(example(name), steps=40, animate=tmp_path / "a.html")
    page = (tmp_path / "a.html").read_text(encoding="utf-8")
    assert page.count("<polyline") > 5
    assert not re.search(r"\b(nan|NaN|inf|Infinity)\b", page)


def test_screws_are_plotted(tmp_path):
    synth.analyze(example("differential-screw"), steps=5, plot=tmp_path / "a.svg")
    assert "efficiency" in (tmp_path / "a.svg").read_text(encoding="utf-8")
